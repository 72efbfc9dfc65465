"""The look that all figures share, and their saved form."""

import base64
import io
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from ghqrm.report.summary import Summary

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"
GREY = "#6b7683"
Z_95 = 1.96
STYLE: Any = {
    "text.parse_math": False,  # a user's $ is a dollar
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.limits": (-3, 5),
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.fontsize": 9,
}


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    png: bytes
    wide: bool

    @property
    def base64(self) -> str:
        return base64.b64encode(self.png).decode()


def styled() -> Any:
    return matplotlib.rc_context(STYLE)


def new_figure(wide: bool = False) -> Figure:
    return Figure(figsize=(12, 4.8) if wide else (6, 4.3), layout="constrained")


def saved(figure: Figure, name: str, caption: str) -> Picture:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=130, metadata={"Software": None})
    return Picture(name, caption, png.getvalue(), figure.get_figwidth() > 10)


def legend_below(figure: Figure, columns: int = 3) -> None:
    figure.legend(loc="outside lower center", ncols=columns)


def log_axis(axis: Any) -> None:
    """Label a logarithmic axis in plain text, since STYLE turns mathematical text off."""
    low, high = axis.get_view_interval()
    ticker = matplotlib.ticker
    if high < 8 * low:
        axis.set_major_locator(ticker.MaxNLocator(6))
    else:
        steps = (1, 2, 5) if high < 300 * low else (1,)
        axis.set_major_locator(ticker.LogLocator(subs=steps, numticks=10))
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:.4g}"))
    axis.set_minor_locator(ticker.NullLocator())


def with_unit(name: str, unit: str | None) -> str:
    return f"{name} ({unit})" if unit else name


def variable_label(summary: Summary, name: str) -> str:
    return with_unit(name, summary.variables[name].unit)


def limit_state_label(summary: Summary, name: str = "Limit state") -> str:
    return with_unit(name, summary.limit_state_unit)

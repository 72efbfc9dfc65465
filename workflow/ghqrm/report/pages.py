"""Fills the HTML templates. Every value is escaped."""

from pathlib import Path
from typing import Any

import jinja2

from ghqrm.report import answer_text, decision_text, one_run_text
from ghqrm.store.files import write_text


def write_page(template: str, target: Path, **content: Any) -> None:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    helpers = {"words": answer_text, "deciding": decision_text, "one_run": one_run_text}
    page = environment.get_template(template).render(**helpers, one_in=_one_in, **content)
    write_text(target, page)


def _one_in(pf: float) -> str:
    count = float(f"{1 / pf:.2g}")
    return f"{count:,.0f}" if count < 1e12 else f"{count:.1e}"

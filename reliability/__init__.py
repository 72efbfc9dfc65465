"""Structural reliability: arrays in, records out.

Names load on first use, so that a job pays only for the modules that it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from reliability.first_order import form
    from reliability.gaussian_process import GaussianProcess
    from reliability.inputs import Inputs
    from reliability.learning import learn
    from reliability.quadrature import gh_qrm
    from reliability.sampling import estimate
    from reliability.second_order import sorm

__all__ = ["GaussianProcess", "Inputs", "estimate", "form", "gh_qrm", "learn", "sorm"]

_MODULES = {
    "GaussianProcess": "gaussian_process",
    "Inputs": "inputs",
    "estimate": "sampling",
    "form": "first_order",
    "gh_qrm": "quadrature",
    "learn": "learning",
    "sorm": "second_order",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

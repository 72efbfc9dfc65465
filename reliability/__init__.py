"""Structural reliability: arrays in, records out.

Names load on first use, so that a job pays only for the modules that it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from reliability.approximation.first_order import form
    from reliability.approximation.second_order import sorm
    from reliability.decisions.interface import optimise, sweep
    from reliability.kriging.gaussian_process import GaussianProcess
    from reliability.propagation.quadrature import gh_qrm
    from reliability.simulation.sampling import estimate
    from reliability.trust.learning import learn
    from reliability.variables.inputs import Inputs

__all__ = [
    "GaussianProcess",
    "Inputs",
    "estimate",
    "form",
    "gh_qrm",
    "learn",
    "optimise",
    "sorm",
    "sweep",
]

_MODULES = {
    "GaussianProcess": "kriging.gaussian_process",
    "Inputs": "variables.inputs",
    "estimate": "simulation.sampling",
    "form": "approximation.first_order",
    "gh_qrm": "propagation.quadrature",
    "learn": "trust.learning",
    "optimise": "decisions.interface",
    "sorm": "approximation.second_order",
    "sweep": "decisions.interface",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

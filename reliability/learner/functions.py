"""`learn`, `optimise` and `sweep`: they run a Python function wherever a Learner asks."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from reliability.events.logic import SERIES
from reliability.inputs.joint import Inputs
from reliability.learner.learner import Learner
from reliability.learner.problem import AnyInputs
from reliability.learner.results import Learned, Optimised, Swept
from reliability.learning.loop import Margins


def learn(
    g: Callable[[np.ndarray], Margins],
    inputs: Inputs,
    budget: int = 200,
    tolerance: float = 0.05,
    seed: int = 0,
    batch: int = 1,
    system: Any = SERIES,
    *,
    target: Mapping[str, Any] | None = None,
    until_decided: bool = False,
) -> Learned:
    """P(g < 0), from at most `budget` points, until the interval is within ±tolerance·pf.

    g may return NaN for a run that failed and is to be left out, or −inf to count it as failure.
    It may return a mapping from each failure mode to its margins. `system` is then "series",
    "parallel", or a list of cut sets: the system fails if all the modes of any one of them do.

    `target` is {"beta": 3.8}, {"pf": 1e-4}, or either by mode. With `until_decided`, learning
    stops as soon as it is clear whether that is met.
    """
    settings = budget, tolerance, seed, batch, system
    learner = Learner(inputs, *settings, target=target, until_decided=until_decided)
    return _carried_out(learner, _checked(g), _names_modes(system, target))


def optimise(
    g: Callable[..., Any],
    inputs: AnyInputs,
    over: Mapping[str, Any],
    minimise: Callable[..., float],
    target: Mapping[str, Any],
    *,
    system: Any = SERIES,
    budget: int = 200,
    tolerance: float = 0.05,
    seed: int = 0,
    batch: int = 1,
) -> Optimised:
    """The design of least cost whose pf is within the target, allowing for the surrogate's error.

    `over` maps each design value to [lowest, highest], or to three or more stock sizes. `minimise`
    gets them by name. So does `inputs`, if it is a function. `g(x, ...)` gets those that it has a
    parameter for, as arrays with a value for each row of x. All else is as in `learn`.
    """
    if not callable(minimise):
        raise ValueError(f"minimise must be a function of the design values, not {minimise!r}")
    settings, taken = (budget, tolerance, seed, batch, system), _taken(g, over)
    learner = Learner(
        inputs, *settings, target=target, over=over, minimise=minimise, model_takes=taken
    )
    return _carried_out(learner, _joint(g, over, taken), _names_modes(system, target))


def sweep(
    g: Callable[..., Any],
    inputs: AnyInputs,
    over: Mapping[str, Any],
    points: int = 21,
    *,
    system: Any = SERIES,
    budget: int = 200,
    tolerance: float = 0.05,
    seed: int = 0,
    batch: int = 1,
) -> Swept:
    """pf at evenly spaced values of the one entry of `over`, or at those that it lists."""
    settings, taken = (budget, tolerance, seed, batch, system), _taken(g, over)
    learner = Learner(inputs, *settings, over=over, points=points, model_takes=taken)
    return _carried_out(learner, _joint(g, over, taken), _names_modes(system, None))


def _carried_out(learner: Learner, g: Callable[[np.ndarray], Margins], names_modes: bool) -> Any:
    """Where modes are named, one point goes first, so that a misspelt one wastes only that run."""
    most = 1 if names_modes else None
    while not learner.done:
        x, most = learner.ask()[:most], None
        with np.errstate(invalid="ignore"):  # the verdict reports where g is undefined
            margins = g(x.copy())
        learner.tell(x, margins)
    return learner.result()


def _names_modes(system: Any, target: Mapping[str, Any] | None) -> bool:
    by_mode = any(isinstance(entry, Mapping) for entry in (target or {}).values())
    return by_mode or not isinstance(system, str)


def _checked(g: Callable[..., Any]) -> Callable[..., Any]:
    if not callable(g):
        raise ValueError(f"g must be a function of an (n, d) array, not {type(g).__name__}")
    return g


def _taken(g: Callable[..., Any], over: Mapping[str, Any]) -> list[str]:
    """The design values that g has a parameter for."""
    if not isinstance(over, Mapping):
        raise ValueError("over must map the names of design values to their ranges")
    parameters = inspect.signature(_checked(g)).parameters
    takes_all = any(each.kind == each.VAR_KEYWORD for each in parameters.values())
    return [name for name in over if takes_all or name in parameters]


def _joint(
    g: Callable[..., Any], over: Mapping[str, Any], taken: list[str]
) -> Callable[[np.ndarray], Margins]:
    """g, for points whose last columns are the design values."""
    columns = {name: index - len(over) for index, name in enumerate(over) if name in taken}
    return lambda x: g(x[:, : -len(over)], **{name: x[:, i] for name, i in columns.items()})

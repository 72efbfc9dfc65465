"""`optimise` and `sweep`, for a Python function."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from reliability.arguments import check_inputs, finite_number, positive_number, whole_number
from reliability.design.choices import Choice
from reliability.design.curve import CurvePoint
from reliability.design.initial_design import first_points
from reliability.design.optimum import Optimum
from reliability.design.rounds import DesignRound, DesignRounds
from reliability.design.space import MOST_CHOICES, DesignSpace
from reliability.events.fitting import Fitter
from reliability.events.logic import SERIES
from reliability.inputs.joint import Inputs
from reliability.learning.calls import first_runs, margins_of
from reliability.learning.initial_design import default_size
from reliability.learning.review import Question
from reliability.learning.rounds import Learned, carried_out
from reliability.learning.targets import read_targets
from reliability.surrogates.kriging.training import MAX_ROWS

WIDTH = 4.0


@dataclass(frozen=True)
class Optimised(Learned):
    """pf and the verdict are those of the design in `optimum`."""

    optimum: Optimum = field(kw_only=True)


@dataclass(frozen=True)
class Swept:
    curve: tuple[CurvePoint, ...]
    calls: int
    status: str  # "converged" or "budget"


def optimise(
    g: Callable[..., Any],
    inputs: Inputs | Callable[..., Inputs],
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
    space, question = _space(inputs, over), Question(read_targets(target))

    def cost(design: np.ndarray) -> float:
        return finite_number("the cost", minimise(**space.named(design)))

    cost(space.offered(np.full(len(over), 0.5)))  # so that a mistake in it wastes no run
    asked = partial(DesignRounds, question=question, cost=cost, base={}, swept=None)
    found, last, _ = _learned(g, space, asked, question, system, budget, tolerance, seed, batch)
    assert last.optimum
    reasons = tuple(dict.fromkeys((*found["reasons"], *last.optimum.reasons)))
    found |= {"reasons": reasons, "trusted": not reasons}
    return Optimised(**found, seed=seed, optimum=last.optimum)


def sweep(
    g: Callable[..., Any],
    inputs: Inputs | Callable[..., Inputs],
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
    space, question = _space(inputs, over), Question()
    if len(space.choices) != 1:
        raise ValueError(f"a sweep is over one value, not {len(space.choices)}")
    (choice,) = space.choices
    values = choice.spread(whole_number("points", points, 2, 1000))
    space = replace(space, choices=(replace(choice, stock=tuple(values)),))
    base = {choice.name: values[len(values) // 2]}
    asked = partial(
        DesignRounds, question=question, cost=None, base=base, swept=(choice.name, values)
    )
    found, last, design_rounds = _learned(
        g, space, asked, question, system, budget, tolerance, seed, batch
    )
    assert design_rounds.curve
    curve = design_rounds.curve.points(last.surrogate.whole, np.array([*base.values()]))
    return Swept(tuple(curve), found["calls"], found["status"])


def _space(inputs: Inputs | Callable[..., Inputs], over: Mapping[str, Any]) -> DesignSpace:
    if not isinstance(over, Mapping) or not 1 <= len(over) <= MOST_CHOICES:
        raise ValueError(f"over must map from 1 to {MOST_CHOICES} names to their ranges")

    def build(design: Mapping[str, float]) -> Inputs:
        check_inputs(built := inputs(**design) if callable(inputs) else inputs)
        if taken := set(design) & set(built.names):
            raise ValueError(f"{min(taken)} is both a variable and a design value")
        return built

    return DesignSpace(tuple(Choice.of(*entry) for entry in over.items()), build)


def _learned(
    g: Callable[..., Any],
    space: DesignSpace,
    asked: Callable[..., DesignRounds],
    question: Question,
    system: Any,
    budget: int,
    tolerance: float,
    seed: int,
    batch: int,
) -> tuple[dict[str, Any], DesignRound, DesignRounds]:
    budget, batch = whole_number("budget", budget, 2, MAX_ROWS), whole_number("batch", batch)
    tolerance, seed = positive_number("tolerance", tolerance), whole_number("seed", seed, 0)
    count = space.joint.dimension - len(space.choices)
    columns = {name: count + i for i, name in enumerate(space.names) if _takes(g, name)}
    if not (columns or space.moves_inputs):
        raise ValueError(f"neither g nor the inputs take any of {', '.join(space.names)}")

    def joint(x: np.ndarray) -> Any:
        return g(x[:, :count], **{name: x[:, column] for name, column in columns.items()})

    x = first_points(space, min(default_size(count + len(columns), True), budget), WIDTH, seed)
    limits, values = first_runs(joint, x, system, question.targets)
    limits = replace(limits, reach=(*range(count), *columns.values()))
    fit = Fitter(space.joint, limits, seed=seed, is_thorough=True)
    design_rounds = asked(space=space, fit=fit, tolerance=tolerance, batch=batch)
    model = partial(margins_of, joint, earlier=values)
    return *carried_out(design_rounds, model, x, values, budget, tolerance), design_rounds


def _takes(g: Callable[..., Any], name: str) -> bool:
    if not callable(g):
        raise ValueError(f"g must be a function of an (n, d) array, not {type(g).__name__}")
    parameters = inspect.signature(g).parameters
    return name in parameters or any(p.kind == p.VAR_KEYWORD for p in parameters.values())

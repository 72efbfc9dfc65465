"""Active learning on problems with known answers: the tables of docs/learning.md.

Run it from the project's root: ./run python -m benchmarks.learning [GROUP ...] [--jobs N]
"""

import argparse
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from benchmarks.heuristics.switches import CHOICE_OF_RUNS, refitting
from benchmarks.jobs import Job, add_options, measured
from reliability import learn
from reliability.events.assembly import view_of
from reliability.events.fitting import Fitter
from reliability.events.limits import Limits
from reliability.events.names import ONLY
from reliability.learner.results import Learned
from reliability.learning.initial_design import default_size, learning_design
from tests.support import structures
from tests.support.generated import generated, kind_of
from tests.support.learning_problems import (
    BRACKET,
    FURTHER,
    HELD_OUT,
    Problem,
    reference,
    system_problem,
)
from tests.support.loops import learn_responses
from tests.support.problems import PROBLEMS, SYSTEMS
from tests.support.simulators import JUMPS, ROUGH, SIMULATORS, kind_in, simulator

MAX_VARIABLES = 10
UNSEEN_SEEDS = range(2000, 2060)  # of the generator; the defaults were tuned on seeds below 150
OUTCOME = [
    ("runs", int),
    ("error", float),
    ("trusted", bool),
    ("contains", bool),
    ("radius", float),
    ("rounds", int),
]
Outcome = tuple[int, float, bool, bool, float, int]
GROUPS = ["generated", "systems", "large", "camel", "enclosed", "awkward", "classic"]
SIMULATED = {  # the kinds, the problems of each, and the batch
    "simulators": (SIMULATORS, 4, 1),
    "batches": (SIMULATORS, 4, 8),
    "rough": (ROUGH, 12, 1),
    "jumps": (JUMPS, 6, 1),
}
GROUPS += SIMULATED
UNSEEN_SIMULATORS = range(100, 200)  # those below 50 served for tuning
HEADINGS = ["Runs", "Rounds", "Error", "Trusted", "Trusted intervals that contain the true pf"]
HEADINGS += ["Worst trusted error", "Unexplored radius"]


class Case(NamedTuple):
    row: str
    make: Callable[[], Problem]
    seeds: int = 1
    budget: int = 100
    first_seed: int = 0
    is_slow: bool = False  # to evaluate
    batch: int = 1


def cases_of(group: str) -> list[Case]:
    if group == "systems":
        found = [Case(name, partial(system_problem, name), 5) for name in SYSTEMS]
        found += [Case("ten-bar", structures.ten_bar, 5)]
        found += [Case("plastic", structures.plastic, 5, is_slow=True)]
        found += [Case("roof-truss as one margin", partial(system_problem, "roof-truss", True), 5)]
        found += [Case("truss-23", structures.warren_truss, 5), Case("bracket", lambda: BRACKET, 5)]
        return found + [Case(n, partial(reference, n), 5) for n in ("four-branch-6", "oscillator")]
    if group == "large":
        large = {"frame-21": structures.frame, "lognormal-sum-40": structures.lognormal_sum}
        large |= {"diffusion-100": structures.diffusion}
        return [Case(name, make, 3, 300) for name, make in large.items()]
    if group == "generated":
        return [Case(kind_of(seed), partial(generated, seed)) for seed in UNSEEN_SEEDS]
    if group == "enclosed":
        seeds = [seed for seed in range(3000, 3600) if kind_of(seed) == "enclosed"]
        return [Case("enclosed", partial(generated, seed), batch=4) for seed in seeds]
    if group in SIMULATED:
        kinds, count, batch = SIMULATED[group]
        named = [(kind_in(kinds, seed), seed) for seed in UNSEEN_SIMULATORS[: count * len(kinds)]]
        return [Case(each[0], partial(simulator, *each), batch=batch) for each in named]
    if group == "camel":
        return [Case("camel", partial(system_problem, "camel", True), 100, first_seed=100)]
    if group == "awkward":
        return [Case(n, partial(dict.get, FURTHER | HELD_OUT, n)) for n in FURTHER | HELD_OUT]
    small = [n for n, problem in PROBLEMS.items() if len(problem["variables"]) <= MAX_VARIABLES]
    return [Case("reference", partial(reference, name)) for name in small]


def initial_design_of(problem: Problem, seed: int) -> np.ndarray:
    view = view_of(problem.inputs, fitter_of(problem, [ONLY], seed).limits)
    return learning_design(view, default_size(view.dimension, learning=True), seed=seed)


def fitter_of(problem: Problem, modes: Sequence[str], seed: int) -> Fitter:
    limits = getattr(problem, "limits", None) or Limits.of_margins(modes, problem.system)
    return Fitter(problem.inputs, limits, seed=seed)


def answer(problem: Problem, seed: int, budget: int, batch: int = 1) -> Learned:
    if not isinstance(problem, structures.Responding):
        return learn(problem.g, problem.inputs, budget, 0.05, seed, batch, problem.system)
    fit = fitter_of(problem, [], seed)
    return learn_responses(fit, problem.g, initial_design_of(problem, seed), budget)


@cache
def case_at(group: str, place: int) -> Case:
    return cases_of(group)[place]


def outcome_of(found: Learned, problem: Problem) -> Outcome:
    radius = found.unexplored.radius if found.unexplored else np.nan
    contains = found.lower <= problem.pf <= found.upper
    return (
        found.calls,
        found.pf / problem.pf - 1,
        found.trusted,
        contains,
        radius,
        len(found.history),
    )


def measure(group: str, place: int, seed: int, without: str) -> Outcome:
    case = case_at(group, place)
    problem = case.make()
    with refitting(CHOICE_OF_RUNS.get(without, nullcontext)):
        found = outcome_of(answer(problem, seed, case.budget, case.batch), problem)
    print(case.row, place, seed, *found, file=sys.stderr)
    return found


def table_row(name: str, found: Sequence[Outcome]) -> list[str]:
    outcomes = np.array(list(map(tuple, found)), dtype=OUTCOME)
    trusted, errors = outcomes["trusted"], np.abs(outcomes["error"])
    return [
        name,
        f"{np.median(outcomes['runs']):g}",
        f"{np.median(outcomes['rounds']):g}",
        f"{np.median(errors):.1%}",
        f"{trusted.sum()}/{len(outcomes)}",
        f"{outcomes['contains'][trusted].sum()}/{trusted.sum()}",
        f"{errors[trusted].max():.1%}" if trusted.any() else "–",
        f"{np.nanmedian(outcomes['radius']):.2g}",
    ]


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    lines = [f"| {' | '.join(row)} |" for row in (headings, *rows)]
    print(lines[0], "|---" * len(headings) + "|", *lines[1:], "", sep="\n", flush=True)


def print_outcomes(jobs: Sequence[Job], outcomes: Sequence[Outcome]) -> None:
    """A table for each group."""
    groups = defaultdict(lambda: defaultdict(list))
    for (group, place, *_), outcome in zip(jobs, outcomes, strict=True):
        groups[group][case_at(group, place).row].append(outcome)
    for group, rows in groups.items():
        rows["**All**"] = [outcome for row in rows.values() for outcome in row]
        print_table([group.capitalize(), *HEADINGS], (table_row(*row) for row in rows.items()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", default=GROUPS[:3], help=", ".join(GROUPS))
    parser.add_argument("--seeds", type=int, help="how many")
    parser.add_argument("--only", action="append", metavar="ROW", help="a row to run")
    parser.add_argument("--without", choices=CHOICE_OF_RUNS, default="", help="a heuristic")
    add_options(parser)
    options = parser.parse_args()
    if unknown := set(options.groups) - set(GROUPS):
        parser.error(f"unknown group {unknown.pop()}; choose from {', '.join(GROUPS)}")
    jobs = [
        (group, place, case.first_seed + seed, options.without)
        for group in options.groups
        for place, case in enumerate(cases_of(group))
        if not options.only or case.row in options.only
        for seed in range(options.seeds or case.seeds)
    ]
    print_outcomes(jobs, measured(measure, jobs, options))


if __name__ == "__main__":
    main()

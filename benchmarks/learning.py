"""Active learning on problems with known answers: the tables of docs/learning.md.

Run it from the project's root: ./run python -m benchmarks.learning [GROUP ...] [--jobs N]
"""

import argparse
import sys
from collections import defaultdict
from collections.abc import Callable
from functools import cache, partial
from multiprocessing import Pool
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from reliability import learn
from reliability.events.assembly import view_of
from reliability.events.fitting import Fitter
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

MAX_VARIABLES = 10
UNSEEN_SEEDS = range(2000, 2060)  # of the generator; the defaults were tuned on seeds below 100
OUTCOME = [("runs", int), ("error", float), ("trusted", bool), ("holds", bool)]


class Case(NamedTuple):
    row: str
    make: Callable[[], Problem]
    seeds: int = 1
    budget: int = 100


def cases_of(group: str) -> list[Case]:
    if group == "systems":
        found = [Case(name, partial(system_problem, name), 5) for name in SYSTEMS]
        found += [Case("ten-bar", structures.ten_bar, 5), Case("plastic", structures.plastic, 5)]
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
        return [Case("enclosed", partial(generated, seed)) for seed in seeds]
    if group == "one-margin":
        return [Case(n, partial(system_problem, n, True), 20) for n in ("camel", "roof-truss")]
    small = [n for n, problem in PROBLEMS.items() if len(problem["variables"]) <= MAX_VARIABLES]
    found = [Case("reference", partial(reference, name)) for name in small]
    return found + [
        Case("awkward", partial(dict.get, FURTHER | HELD_OUT, n)) for n in FURTHER | HELD_OUT
    ]


def answer(problem: Problem, seed: int, budget: int) -> Learned:
    if not isinstance(problem, structures.Responding):
        return learn(problem.g, problem.inputs, budget, seed=seed, system=problem.system)
    size = default_size(len(problem.limits.reach or problem.inputs.names), learning=True)
    x, fit = (
        learning_design(view_of(problem.inputs, problem.limits), size, seed=seed),
        Fitter(problem.inputs, problem.limits, seed=seed),
    )
    return learn_responses(fit, problem.g, x, budget)


@cache
def case_at(group: str, place: int) -> Case:
    return cases_of(group)[place]


def measure(job: tuple[str, int, int]) -> tuple[int, float, bool, bool]:
    case, seed = case_at(*job[:2]), job[2]
    problem = case.make()
    with threadpool_limits(1):
        found = answer(problem, seed, case.budget)
    error, holds = found.pf / problem.pf - 1, found.lower <= problem.pf <= found.upper
    name = next(
        (each for each in getattr(case.make, "args", []) if isinstance(each, str | int)), ""
    )
    print(case.row, name, seed, found.calls, f"{error:+.3f}", found.trusted, holds, file=sys.stderr)
    return found.calls, abs(error), found.trusted, holds


def table_row(name: str, found: list[tuple[int, float, bool, bool]]) -> str:
    outcomes = np.array(found, dtype=OUTCOME)
    trusted = outcomes[outcomes["trusted"]]
    cells = [
        name,
        f"{np.median(outcomes['runs']):g}",
        f"{np.median(outcomes['error']):.1%}",
        f"{len(trusted)}/{len(outcomes)}",
        *(
            [f"{trusted['holds'].sum()}/{len(trusted)}", f"{trusted['error'].max():.1%}"]
            if len(trusted)
            else ["–", "–"]
        ),
    ]
    return f"| {' | '.join(cells)} |"


def report(group: str, only: list[str] | None, seeds: int | None, processes: int) -> None:
    chosen = [(n, c) for n, c in enumerate(cases_of(group)) if not only or c.row in only]
    jobs = [(group, place, seed) for place, case in chosen for seed in range(seeds or case.seeds)]
    if not jobs:
        return
    with Pool(processes) as pool:
        outcomes = pool.map(measure, jobs, chunksize=1)
    rows = defaultdict(list)
    for (_, place, _), outcome in zip(jobs, outcomes, strict=True):
        rows[case_at(group, place).row].append(outcome)
    print(f"## {group}\n")
    print("| Problem | Runs | Error | Trusted | Of those, hold the truth | Worst trusted error |")
    print("|---|---|---|---|---|---|")
    print(*(table_row(name, found) for name, found in rows.items()), sep="\n")
    print(table_row("**All**", outcomes), end="\n\n", flush=True)


def main() -> None:
    groups = ["generated", "systems", "large", "one-margin", "classic", "enclosed"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", default=groups[:-1], help=", ".join(groups))
    parser.add_argument("--seeds", type=int, help="how many, counting from 0")
    parser.add_argument("--only", action="append", metavar="ROW", help="a row to run")
    parser.add_argument("--jobs", type=int, default=1, help="how many problems at a time")
    options = parser.parse_args()
    if unknown := set(options.groups) - set(groups):
        parser.error(f"unknown group {unknown.pop()}; choose from {', '.join(groups)}")
    for group in options.groups:
        report(group, options.only, options.seeds, options.jobs)


if __name__ == "__main__":
    main()

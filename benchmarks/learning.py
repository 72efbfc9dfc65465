"""Active learning on problems with known answers: the tables of docs/learning.md.

Run it from the project's root: ./run python -m benchmarks.learning [GROUP ...] [--seeds N]
"""

import argparse

import numpy as np

from reliability.trust.learning import learn
from tests.support.learning_problems import BRACKET, FURTHER, HELD_OUT, Problem, reference
from tests.support.problems import PROBLEMS

MAX_VARIABLES = 10
SEEDS = {"headline": 10, "reference": 3, "further": 1, "held-out": 3}
OUTCOME = [("runs", int), ("error", float), ("trusted", bool), ("holds", bool)]


def problems_of(group: str) -> dict[str, Problem]:
    if group == "headline":
        return {"bracket": BRACKET} | {n: reference(n) for n in ("four-branch-6", "oscillator")}
    if group == "reference":
        small = [n for n, p in PROBLEMS.items() if len(p["variables"]) <= MAX_VARIABLES]
        return {name: reference(name) for name in small}
    return FURTHER if group == "further" else HELD_OUT


def measure(problem: Problem, seeds: int) -> np.ndarray:
    answers = [learn(problem.g, problem.inputs, seed=seed) for seed in range(seeds)]
    rows = [
        (a.calls, abs(a.pf / problem.pf - 1), a.trusted, a.lower <= problem.pf <= a.upper)
        for a in answers
    ]
    return np.array(rows, dtype=OUTCOME)


def table_row(name: str, outcomes: np.ndarray) -> str:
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


def report(problems: dict[str, Problem], seeds: int) -> None:
    print("| Problem | Runs | Error | Trusted | Of those, hold the truth | Worst trusted error |")
    print("|---|---|---|---|---|---|")
    outcomes = []
    for name, problem in problems.items():
        outcomes.append(measure(problem, seeds))
        print(table_row(name, outcomes[-1]), flush=True)
    print(table_row("**All**", np.concatenate(outcomes)), end="\n\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", default=list(SEEDS), help=", ".join(SEEDS))
    parser.add_argument("--seeds", type=int, help="how many, counting from 0")
    parser.add_argument("--only", action="append", metavar="NAME", help="a problem to run")
    options = parser.parse_args()
    if unknown := set(options.groups) - set(SEEDS):
        parser.error(f"unknown group {unknown.pop()}; choose from {', '.join(SEEDS)}")
    for group in options.groups:
        problems = problems_of(group)
        chosen = {n: p for n, p in problems.items() if not options.only or n in options.only}
        if chosen:
            print(f"## {group}\n")
            report(chosen, options.seeds or SEEDS[group])


if __name__ == "__main__":
    main()

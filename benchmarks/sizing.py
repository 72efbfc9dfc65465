"""`optimise` and `sweep` on problems with known answers: the tables of docs/decisions.md.

Run it from the project's root: ./run python -m benchmarks.sizing [NAME[:SEEDS] ...]
The names are those of tests/reference/optima.json and tests/support/sizing_jobs.py, and `curves`.
"""

import argparse
import sys
from contextlib import nullcontext

import numpy as np
from scipy.special import ndtr
from threadpoolctl import threadpool_limits

from benchmarks.heuristics.switches import OPTIMISATION
from reliability import learn, sweep
from tests.support.sizing_jobs import JOBS, least_cost, slacks
from tests.support.sizing_problems import REFERENCE, Sized

FIRST_SEED = 1
# A job, a design, and the range of one of its values.
CURVES = [
    ("weld", {"throat": 5.0, "length": 140.0}, {"throat": [3.5, 6.5]}),
    ("vessel", {"shell": 11.0, "head": 10.0}, {"shell": [9, 14]}),
    ("strut", {"D": 140.0, "t": 4.0}, {"D": [120, 160]}),
    ("mount", {"k": 1300.0, "c": 1.0}, {"k": [1100, 1500]}),
    ("ten-steps", {f"h{n}": 130.0 + 28 * n for n in range(1, 11)}, {"h9": [280, 460]}),
]


def optimum_row(name: str, seeds: int) -> str:
    problem, rows = REFERENCE.get(name) or Sized(JOBS[name]), []
    best = least_cost(name) if name in JOBS else problem.entry["optimum"]["cost"]
    for seed in range(FIRST_SEED, FIRST_SEED + seeds):
        found = problem.optimised(seed=seed, budget=150)
        design = found.optimum.values
        slack = min(slacks(name, design)) if name in JOBS else problem.least_slack(design)
        rows.append((found.calls, found.optimum.cost / best - 1, slack, found.meets_target is True))
        print(name, seed, *rows[-1], design, found.reasons, file=sys.stderr, flush=True)
    runs, excess, slack, met = np.array(rows).T
    return (
        f"| {name} | {np.median(runs):.0f} | {runs.max():.0f} | {met.sum():.0f} of {seeds} | "
        f"{excess.min():+.2%} to {excess.max():+.2%} | {slack.min():+.3f} |"
    )


def curve_row(name: str, design: dict[str, float], over: dict[str, list[float]]) -> str:
    problem, (swept,) = Sized(JOBS[name]), over
    inputs = problem.inputs()
    one = learn(lambda x: problem.margins(x, **design), inputs, seed=FIRST_SEED)
    found = sweep(
        lambda x, **at: problem.margins(x, **design | at),
        inputs,
        over,
        seed=FIRST_SEED,
        budget=3 * one.calls,
    )
    good = [point for point in found.curve if point.within_tolerance]
    betas = [slacks(name, design | {swept: point.value})[0] for point in good]
    truths = ndtr(-np.array(betas) - JOBS[name]["target_beta"])
    pf, lower, upper = (
        np.array([(point.pf, point.lower, point.upper) for point in good]).reshape(-1, 3).T
    )
    held, worst = (
        np.sum((lower <= truths) & (truths <= upper)),
        np.abs(pf / truths - 1).max(initial=0),
    )
    ends = f"{found.curve[0].pf:.0e} to {found.curve[-1].pf:.0e}"
    return f"| {name} | {ends} | {one.calls} | {found.calls} | {len(good)} | {held} | {worst:.1%} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=[*REFERENCE, *JOBS, "curves"])
    parser.add_argument("--without", choices=OPTIMISATION, help="a heuristic")
    options = parser.parse_args()
    with threadpool_limits(1), OPTIMISATION.get(options.without, nullcontext)():
        for word in options.names:
            name, _, seeds = word.partition(":")
            if name == "curves":
                for each in CURVES:
                    print(curve_row(*each), flush=True)
            else:
                print(optimum_row(name, int(seeds or 5)), flush=True)


if __name__ == "__main__":
    main()

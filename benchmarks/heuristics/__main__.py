"""What each heuristic of active learning buys: the tables of docs/heuristics.md.

Run it from the project's root: ./run python -m benchmarks.heuristics [GROUP ...] [--jobs N]
"""

import argparse
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from benchmarks.heuristics.replay import replay
from benchmarks.heuristics.switches import DIAGNOSTICS, INTERVAL, MODEL_SELECTION
from benchmarks.jobs import add_options, measured
from benchmarks.learning import cases_of, print_outcomes, print_table

WRONG_BY = 0.1  # of pf
Results = Sequence[dict[str, Any]]


def compared(pairs: Sequence[Sequence[Sequence[float]]]) -> list[str]:
    """Pairs of intervals over the true pf, with a heuristic and without it."""
    if not pairs:
        return ["0", "–", "–", "–"]
    lower, upper = np.transpose(pairs, (2, 1, 0))
    misses, widths = np.sum((lower > 1) | (upper < 1), axis=1), np.log(upper - lower)
    return [str(len(pairs)), *map(str, misses), f"{np.exp(np.mean(widths[1] - widths[0])):.2f}"]


def interval_rows(results: Results) -> Iterator[list[str]]:
    rounds = [each for result in results for each in result["intervals"]]
    for name in INTERVAL:
        runs = [sum(result["runs"][each] for result in results) for each in ("", name)]
        pairs = [(each[""], each[name]) for each in rounds]
        yield [name, *compared(pairs), f"{runs[1] / runs[0] - 1:+.1%}"]


def selection_rows(results: Results) -> Iterator[list[str]]:
    fits = [result["fits"] for result in results]
    for name in MODEL_SELECTION:
        yield [name, *compared([(each[""], each[name]) for each in fits if name in each])]


def diagnostic_rows(results: Results) -> Iterator[list[str]]:
    """An answer is wrong if its interval misses, and its pf is far off."""
    for name, words in DIAGNOSTICS.items():
        counts = {(how, wrong): 0 for how in ("learning", "fixed") for wrong in (True, False)}
        for how, (pf, lower, upper), reasons in (v for r in results for v in r["verdicts"]):
            if len(reasons) == 1 and words in reasons[0]:
                counts[how, not lower <= 1 <= upper and abs(pf - 1) > WRONG_BY] += 1
        yield [name, *map(str, counts.values())]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", default=["generated", "systems", "awkward"])
    add_options(parser)
    options = parser.parse_args()
    jobs = [(group, place, 0) for group in options.groups for place in range(len(cases_of(group)))]
    results = measured(replay, jobs, options)
    print_outcomes(jobs, [result["outcome"] for result in results])
    versus = ["Misses with it", "Misses without it", "Width without it"]
    print_table(["Correction", "Rounds", *versus, "Runs without it"], interval_rows(results))
    print_table(["Part", "Fits that it changes", *versus], selection_rows(results))
    counts = ["Learning: wrong", "Learning: right", "Fixed design: wrong", "Fixed design: right"]
    print_table(["Diagnostic", *counts], diagnostic_rows(results))


if __name__ == "__main__":
    main()

"""FORM, SORM and `estimate` on problems with known answers: the tables of docs/methods.md.

Run it from the project's root: ./run python -m benchmarks.reference_problems [--seeds N]
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliability import Inputs, estimate, sorm
from reliability.estimators.approximation.paraboloid import FORMULAS
from reliability.estimators.approximation.second_order import SormResult
from reliability.estimators.simulation.sampling import Estimate
from tests.support.hard_problems import HARD
from tests.support.problems import PROBLEMS
from tests.support.reference_cases import problem_case

COV = 0.02
HEADER = (
    "| Problem | Variables | pf | β error | FORM calls | SORM against OpenTURNS "
    "| Combined Tvedt / pf | Worst `estimate` error | `estimate` calls |"
)


@dataclass(frozen=True)
class Outcome:
    name: str
    dimension: int
    beta: float
    pf: float
    second: SormResult
    estimates: list[Estimate]

    @property
    def beta_error(self) -> float:
        found = self.second.form.beta
        return np.inf if found is None else abs(found - self.beta)

    @property
    def errors(self) -> np.ndarray:
        return np.array([(each.pf or 0) / self.pf - 1 for each in self.estimates])

    @property
    def scores(self) -> np.ndarray:
        return self.errors / [each.cov or COV for each in self.estimates]


def measure(
    name: str, case: tuple[Callable[..., Any], Inputs], beta: float, pf: float, seeds: int
) -> Outcome:
    estimates = [estimate(*case, cov=COV, seed=seed) for seed in range(seeds)]
    return Outcome(name, case[1].dimension, beta, pf, sorm(*case), estimates)


def row(outcome: Outcome) -> str:
    peer, second = PROBLEMS[outcome.name]["openturns"], outcome.second
    gaps = [abs((getattr(second, f) or 0) / peer[f] - 1) for f in FORMULAS if peer[f]]
    cells = (
        outcome.name,
        outcome.dimension,
        f"{outcome.pf:.2e}",
        f"{outcome.beta_error:.0e}",
        f"{second.form.calls:,}",
        f"{max(gaps):.2%}" if gaps else "–",
        f"{second.combined.tvedt / outcome.pf:.2f}" if second.combined.tvedt else "undefined",
        f"{np.abs(outcome.errors).max():.1%}",
        f"{np.median([each.calls for each in outcome.estimates]):,.0f}",
    )
    return f"| {' | '.join(map(str, cells))} |"


def totals(title: str, outcomes: list[Outcome]) -> str:
    errors = np.concatenate([outcome.errors for outcome in outcomes])
    scores = np.concatenate([outcome.scores for outcome in outcomes])
    cells = (
        f"{len(outcomes)} {title}",
        f"{max(outcome.beta_error for outcome in outcomes):.0e}",
        f"{len(errors)}",
        f"{np.abs(errors).max():.1%}",
        f"{scores.std():.2f}",
        f"{np.mean(np.abs(scores) < 1.96):.1%}",
    )
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    seeds = parser.parse_args().seeds
    public = [measure(n, problem_case(n), p["beta"], p["pf"], seeds) for n, p in PROBLEMS.items()]
    print(HEADER, "|---" * 9 + "|", *map(row, public), "", sep="\n", flush=True)
    harder = [measure(name, h.case(), h.beta, h.pf, seeds) for name, h in HARD.items()]
    print(
        "| Problems | Worst β error | Runs | Worst error | Std of error / cov | Within 1.96 cov |"
    )
    print("|---" * 6 + "|", totals("reference", public), totals("harder", harder), sep="\n")


if __name__ == "__main__":
    main()

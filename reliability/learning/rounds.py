"""One round of active learning: fit the surrogate, judge it, and choose the next runs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from reliability.events.fitting import Fitter
from reliability.events.limits import Limits
from reliability.events.names import ONLY
from reliability.events.system import System
from reliability.learning.acquisition import next_points, runs_due
from reliability.learning.diagnostics import find_diagnostics
from reliability.learning.initial_design import rounded
from reliability.learning.prediction import predict_pf
from reliability.learning.replicate import near_replicate
from reliability.learning.review import NO_QUESTION, Question, Review, is_flat, reviewed
from reliability.learning.stopping import Iteration
from reliability.learning.verdict import Assessment
from reliability.tuning import TUNING


@dataclass(frozen=True, eq=False)
class Round:
    surrogate: System
    assessment: Assessment | None  # None for a service life, which has no single pf
    points: np.ndarray  # to run next: physical, best first
    iteration: Iteration
    review: Review | None = None  # if the round has made that of the final verdict already


class Rounds(Protocol):
    """What the learner is after: the pf of one design, or an optimum or a curve over many."""

    @property
    def fit(self) -> Fitter: ...

    @property
    def question(self) -> Question: ...

    def __call__(self, x: ArrayLike, values: Mapping[str, ArrayLike]) -> Round: ...


@dataclass(frozen=True, eq=False)
class PfRounds:
    """They know no budget or tolerance, so a longer study replays a shorter one's points."""

    fit: Fitter
    question: Question = NO_QUESTION
    batch: int = 1

    def __call__(self, x: ArrayLike, values: Mapping[str, ArrayLike]) -> Round:
        system, seed = self.fit(x, values), self.fit.seed
        review = reviewed(system, self.fit, self.question)
        prediction, diagnostics = review.weakest
        # Equal values may be a plateau, such as no plastic strain yet.
        is_early = len(system.x) < TUNING.plateau_runs * (system.view.dimension + 2)
        if is_flat(system) and is_early and not system.inputs.discrete:
            prediction = predict_pf(_unsure(system, seed), seed)
            diagnostics = find_diagnostics(prediction)
        replicates = [] if self.fit.noise is False else near_replicate(prediction)
        u = next_points(prediction, diagnostics, self.batch, seed, replicates)
        points = rounded(self.fit.inputs.to_physical(u))
        due = None if self.fit.fidelity else runs_due(prediction, diagnostics, seed)
        return Round(system, review.assessment, points, replace(review.iteration, due=due), review)


def _unsure(flat: System, seed: int) -> System:
    """A stand-in whose σ is as large as its margin, so that it asks for runs in every gap."""
    level = np.where(np.isnan(flat.y), np.nan, 1.0)
    fit = Fitter(flat.inputs, Limits.of_margins(), seed=seed, plain={"prior_std": 1.0})
    return fit(flat.x, {ONLY: level})

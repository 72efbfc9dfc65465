"""The diagnostics of the discrepancies between levels, each with the runs that would remove it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.distance import cdist

from reliability.events.level_fitting import convergence_of, is_unchanged
from reliability.events.level_runs import LevelRuns
from reliability.events.limits import beside
from reliability.events.names import ONLY
from reliability.events.system import System
from reliability.fidelity.initial_design import FIRST_PAIRS
from reliability.learning.initial_design import rounded
from reliability.learning.prediction import Prediction
from reliability.learning.stopping import NEGLIGIBLE_PF
from reliability.learning.surface import design_point
from reliability.learning.validation import has_predicted, validation_runs
from reliability.surrogates.discrepancy import fit_delta
from reliability.tuning import TUNING

DIRECTIONS = 1000


@dataclass(frozen=True, eq=False)
class LevelCheck:
    reason: str
    points: np.ndarray  # to run up to the last level. Without any, more runs would not help.


def unvalidated(whole: System, runs: LevelRuns) -> LevelCheck | None:
    """The last level is run at those points of the others that lie farthest from its own runs.

    `runs` are those of the surrogate.
    """
    last, u = runs.fidelity.last, whole.runs.standard
    pairs, distances = runs.pairs(last), cdist(u, u)
    gaps = np.where(_may_be_repeated(runs), distances[:, pairs].min(axis=1, initial=1e3), 0)
    # Later points must not undo a test, so it is measured against those that existed then.
    tests = [n for n in range(FIRST_PAIRS, len(pairs)) if _is_far(runs, distances, pairs, n)]
    needed, label = validation_runs(whole.view.dimension), runs.fidelity.label(last)
    if (missing := needed - len(tests) + max(FIRST_PAIRS - len(pairs), 0)) > 0:
        reason = (
            f"The discrepancy between the levels has not been validated yet: it needs {missing} "
            f"more run{'s' * (missing > 1)} at {label}, far from the earlier ones."
        )
    elif _has_predicted(whole, pairs[: tests[-needed]], pairs[tests[-needed:]]):
        return None
    else:
        reason = (
            "The discrepancy between the levels failed validation: the coarser runs mispredicted "
            f"a run at {label}."
        )
    chosen = list[int]()
    while len(chosen) < max(missing, 1) and gaps.any():
        chosen.append(int(gaps.argmax()))
        gaps = np.minimum(gaps, distances[chosen[-1]])
    # If every point has a run at the last level, then nothing rests on the discrepancy.
    return LevelCheck(reason, runs.x[chosen]) if chosen else None


def _may_be_repeated(runs: LevelRuns) -> np.ndarray:
    return np.asarray(runs.has_result.any(axis=0) & ~runs.is_run[-1])


def _is_far(runs: LevelRuns, distances: np.ndarray, pairs: np.ndarray, place: int) -> bool:
    gaps = distances[:, pairs[:place]].min(axis=1)
    existed = np.any(runs.has_result & (runs.rows <= runs.rows[-1, pairs[place]]), axis=0)
    return bool(gaps[pairs[place]] >= TUNING.validation_gap * gaps[existed].max())


def one_sided(whole: System, runs: LevelRuns) -> LevelCheck | None:
    """A failure mode that only the last level has would govern in some direction, far out."""
    ways = np.random.default_rng(0).standard_normal((DIRECTIONS, whole.view.dimension))
    reaches = whole.runs.standard @ ways.T >= TUNING.fine_reach * np.linalg.norm(ways, axis=1)
    left, chosen = ~reaches[runs.is_run[-1]].any(axis=0), list[int]()
    reaches &= _may_be_repeated(runs)[:, None]
    while (gains := np.mean(reaches & left, axis=1)).max() > TUNING.unreached_share:
        chosen.append(int(gains.argmax()))
        left &= ~reaches[chosen[-1]]
    reason = (
        f"In some directions no run at {runs.fidelity.label(-1)} lies far enough out to show a "
        "failure mode that the coarser levels lack."
    )
    return LevelCheck(reason, runs.x[chosen]) if chosen else None


def _has_predicted(whole: System, earlier: np.ndarray, tests: np.ndarray) -> bool:
    is_known, last = np.isin(np.arange(len(whole.x)), earlier), whole.limits.discrepancies[-1].level
    refitted = {
        each.name: fit_delta(whole.runs, np.where(is_known, whole.values[each.name], np.nan))
        for each in whole.limits.discrepancies
        if each.level == last
    }
    before = replace(whole, responses=whole.responses | refitted)
    parts = [before, *map(before.only, whole.limits.quantities.values())][not whole.limits.modes :]
    return all(has_predicted(each, whole, tests, TUNING.harmless_error) for each in parts)


def unconfirmed(prediction: Prediction, runs: LevelRuns) -> LevelCheck | None:
    """A discrepancy can grow just where the structure fails, as with plasticity."""
    system, last = prediction.system, runs.fidelity.last
    if prediction.pf < NEGLIGIBLE_PF:
        return None
    u = design_point(system, prediction.candidates)
    points = system.view.at_standard(u.clip(-TUNING.farthest_run, TUNING.farthest_run)[None])
    if np.any(system.squares_to_runs(points.standard)[0, runs.is_run[last]] <= TUNING.near**2):
        return None
    return LevelCheck(
        f"No run at {runs.fidelity.label(last)} lies near the design point, so nothing confirms "
        "the discrepancy between the levels there.",
        rounded(beside(points.x, system.design)),
    )


def unconverged(whole: System, runs: LevelRuns) -> Iterator[LevelCheck]:
    fidelity = runs.fidelity
    last = [each for each in whole.limits.discrepancies if each.level == fidelity.last]
    if not last:
        yield LevelCheck(
            f"The answer is for {fidelity.label(fidelity.last)}, and is not extrapolated: a "
            "collapse that no mode foretells has no order of convergence.",
            runs.x[:0],
        )
    for each in (each for each in last if not convergence_of(runs, each)):
        yield LevelCheck(_without_order(runs, each.response), runs.x[:0])


def _without_order(runs: LevelRuns, response: str) -> str:
    fidelity, what = runs.fidelity, "the limit state" if response == ONLY else response
    finest = fidelity.label(fidelity.last)
    unknown = f"The answer is for {finest}, and its discretisation error is unknown."
    if is_unchanged(runs, response):
        return (
            f"The levels show no order of convergence: {what} is all but the same at "
            f"{fidelity.label(-2)} and {finest}. {unknown} Check that each level refines the "
            "model where that value is read, since a mesher may ignore a large element size."
        )
    sizes = ", ".join(f"{level:g}" for level in fidelity.levels[-3:])
    return (
        f"The levels do not converge: over {fidelity.constant} = {sizes}, the changes of {what} "
        f"do not shrink steadily. {unknown} Use finer levels, or look for a singularity."
    )

"""The strict judgement of a surrogate whose runs are still being chosen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from reliability.events.fitting import Fitter
from reliability.events.logic import SERIES, gate
from reliability.events.system import System
from reliability.learning.decision import Judgement, TargetResult
from reliability.learning.diagnostic import Diagnostic
from reliability.learning.diagnostics import find_diagnostics
from reliability.learning.levels import all_met
from reliability.learning.model_error import with_extrapolation
from reliability.learning.prediction import (
    ANSWER,
    ROUGH,
    SHARP,
    Accuracy,
    Prediction,
    predict_pf,
    sharpened,
)
from reliability.learning.stopping import Iteration
from reliability.learning.target_check import TargetCheck, check_target
from reliability.learning.targets import Target
from reliability.learning.unexplored import largest_unexplored
from reliability.learning.validation import validate
from reliability.learning.verdict import Assessment, is_settled, summarise
from reliability.surrogates.kriging.fitting import is_constant

TOO_WIDE = 1e9


@dataclass(frozen=True)
class Question:
    """What is asked beside the system's pf."""

    targets: tuple[Target, ...] = ()
    is_all: bool = False  # that is asked: pf itself may stay rough
    errors: Mapping[str, float] = field(default_factory=dict)  # that all runs share, by response


NO_QUESTION = Question()


@dataclass(frozen=True, eq=False)
class Review:
    question: Question
    prediction: Prediction
    diagnostics: list[Diagnostic]
    target_checks: list[TargetCheck]

    @cached_property
    def assessment(self) -> Assessment:
        return summarise(self.prediction, self.diagnostics)

    def judgement(self, seed: int) -> Judgement:
        system = self.prediction.system
        results = tuple(_result(check, system) for check in self.target_checks)
        own = self.assessment
        lower, upper = with_extrapolation(system, own.pf, own.lower, own.upper, seed)
        found = replace(own, lower=lower, upper=upper)
        return Judgement(found, results, largest_unexplored(system, seed))

    @property
    def meets_target(self) -> bool | None:
        return all_met(each.met for each in self.target_checks)

    @property
    def iteration(self) -> Iteration:
        found, system = self.prediction, self.prediction.system
        modes = [each for each in self.target_checks if each.met is None and each.target.mode]
        diagnostics = [each for mode in modes for each in mode.diagnostics]
        width = min(max((each.width for each in modes), default=0.0), TOO_WIDE)
        decision = self.meets_target if self.question.is_all and is_settled(system, []) else None
        settled = is_settled(system, self.diagnostics + diagnostics)
        interval = found.pf, found.lower, found.upper
        runs = len(system.whole.x)
        return Iteration(runs, *interval, settled, width, decision, noise_floor=found.noise_floor)

    @property
    def weakest(self) -> tuple[Prediction, list[Diagnostic]]:
        """Where the next runs are needed most."""
        found = [(s.prediction, s.diagnostics) for s in self.target_checks if s.met is None]
        if self.question.is_all and self.meets_target is not None:
            found = [
                (s.prediction, s.diagnostics)
                for s in self.target_checks
                if s.met is self.meets_target
            ]
        if not (self.question.is_all and found):
            found.insert(0, (self.prediction, self.diagnostics))
        doubted = [each for each in found if _has_curable(each[1])]
        if len(doubted) > 1:  # in turn, so that one that is hard to settle starves no other
            return doubted[len(self.prediction.system.x) % len(doubted)]
        return max(found, key=lambda each: need_of(*each))


def need_of(prediction: Prediction, diagnostics: list[Diagnostic]) -> tuple[bool, float]:
    return _has_curable(diagnostics), prediction.relative_half_width


def judged(
    system: System, targets: Sequence[Target], fit: Fitter | None, seed: int = 0
) -> Judgement:
    """`fit` is that of the rounds, if the runs were chosen by learning, and has its own seed."""
    question = Question(tuple(targets))
    if fit:
        return reviewed(system, fit, question).judgement(fit.seed)
    prediction = predict_pf(system, seed)
    checks = check_targets(prediction, question, seed, ANSWER)
    return Review(question, prediction, find_diagnostics(prediction), checks).judgement(seed)


def _result(check: TargetCheck, system: System) -> TargetResult:
    target, whole = check.target, system.limits.system
    own = whole if target.mode is None else system.limits.modes[target.mode]
    return TargetResult(
        mode=target.mode,
        target_pf=target.pf,
        target_beta=round(target.beta, 9),
        pf=check.pf,
        lower=check.lower,
        upper=check.upper,
        is_bound=check.is_bound,
        reasons=tuple(each.reason for each in check.diagnostics),
        fails_system=gate(SERIES, [whole, own]) == whole,
    )


def reviewed(system: System, fit: Fitter, question: Question = NO_QUESTION) -> Review:
    """Stricter than `assess`, and with validation runs, for which `fit` is asked again."""
    prediction = predict_pf(system, fit.seed, ROUGH)
    diagnostics = find_diagnostics(prediction)
    target_checks = check_targets(prediction, question, fit.seed, ROUGH)
    is_ready = [
        not _has_curable(each) for each in (diagnostics, *(s.diagnostics for s in target_checks))
    ]
    surprise = validate(system, fit) if any(is_ready) and not is_flat(system) else None
    if surprise:
        diagnostics += [surprise] * is_ready[0]
        target_checks = [
            replace(each, diagnostics=[*each.diagnostics, surprise]) for each in target_checks
        ]
    elif any(is_ready):
        prediction = sharpened(prediction, fit.seed)
        sharp = check_targets(prediction, question, fit.seed, SHARP, target_checks)
        target_checks = [
            _with_diagnostics_of(*pair) for pair in zip(sharp, target_checks, strict=True)
        ]
    return Review(question, prediction, diagnostics, target_checks)


def check_targets(
    whole: Prediction,
    question: Question,
    seed: int,
    accuracy: Accuracy,
    rough: list[TargetCheck] | None = None,
) -> list[TargetCheck]:
    """Of `rough` ones, only those are sampled again that could gain by it."""
    found = []
    for number, target in enumerate(question.targets):
        part, earlier = target.part_of(whole.system), rough[number] if rough else None
        if part.limits.system == whole.system.limits.system:
            found.append(check_target(target, whole, question.errors, seed))
        elif earlier and (earlier.is_bound or _has_curable(earlier.diagnostics)):
            found.append(earlier)
        else:
            prediction = predict_pf(part, seed, replace(accuracy, is_whole=False))
            found.append(check_target(target, prediction, question.errors, seed))
    return found


def is_flat(system: System) -> bool:
    return all(map(is_constant, system.whole.values.values()))


def _with_diagnostics_of(sharp: TargetCheck, rough: TargetCheck) -> TargetCheck:
    """Other samples ask for other probes, and a run for each would never end."""
    return (
        replace(sharp, diagnostics=rough.diagnostics) if sharp.is_bound == rough.is_bound else rough
    )


def _has_curable(diagnostics: list[Diagnostic]) -> bool:
    return any(each.curable for each in diagnostics)

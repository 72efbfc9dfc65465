"""The strict judgement of a surrogate whose runs are still being chosen."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from reliability.kriging.fitting import is_constant
from reliability.systems.fitting import Fitter
from reliability.systems.system import System
from reliability.trust.blind import untested
from reliability.trust.doubts import Doubt, find_doubts
from reliability.trust.evidence import LAST_ROUND, ROUND, Evidence, Purpose, gather_evidence
from reliability.trust.levels import all_met
from reliability.trust.standing import Standing, standing
from reliability.trust.targets import Target
from reliability.trust.verdict import Assessment, is_settled, summarise

SHARPEN_BELOW = 0.03  # relative half-width, where rough sampling would be much of the interval
TOO_WIDE = 1e9


@dataclass(frozen=True)
class Question:
    """What is asked beside the system's pf."""

    targets: tuple[Target, ...] = ()
    is_all: bool = False  # that is asked: pf itself may stay rough
    errors: Mapping[str, float] = field(default_factory=dict)  # that all runs share, by response


NO_QUESTION = Question()


@dataclass(frozen=True)
class Step:
    """What `stop_reason` needs to know of a round."""

    pf: float
    lower: float
    upper: float
    settled: bool
    open_width: float = 0.0  # the widest of the modes whose targets are open, or of a curve
    decision: bool | None = None  # on the targets, if that is all that is asked
    finished: bool = False


@dataclass(frozen=True, eq=False)
class Review:
    question: Question
    evidence: Evidence
    doubts: list[Doubt]
    standings: list[Standing]

    @cached_property
    def assessment(self) -> Assessment:
        return summarise(self.evidence, self.doubts)

    @property
    def meets_target(self) -> bool | None:
        return all_met(each.met for each in self.standings)

    @property
    def step(self) -> Step:
        found, system = self.evidence, self.evidence.system
        modes = [each for each in self.standings if each.met is None and each.target.mode]
        doubts = [doubt for each in modes for doubt in each.doubts]
        width = min(max((each.width for each in modes), default=0.0), TOO_WIDE)
        decision = self.meets_target if self.question.is_all and is_settled(system, []) else None
        settled = is_settled(system, self.doubts + doubts)
        return Step(found.pf, found.lower, found.upper, settled, width, decision)

    @property
    def weakest(self) -> tuple[Evidence, list[Doubt]]:
        """Where the next runs are needed most."""
        found = [(s.evidence, s.doubts) for s in self.standings if s.met is None]
        if self.question.is_all and self.meets_target is not None:
            found = [(s.evidence, s.doubts) for s in self.standings if s.met is self.meets_target]
        if not (self.question.is_all and found):
            found.insert(0, (self.evidence, self.doubts))
        doubted = [each for each in found if _has_curable(each[1])]
        if len(doubted) > 1:  # in turn, so that one that is hard to settle starves no other
            return doubted[len(self.evidence.system.x) % len(doubted)]
        return max(found, key=lambda each: need_of(*each))


def need_of(evidence: Evidence, doubts: list[Doubt]) -> tuple[bool, float]:
    return _has_curable(doubts), evidence.relative_half_width


def reviewed(system: System, fit: Fitter, question: Question = NO_QUESTION) -> Review:
    """As `assess` does, but more strictly, and with blind tests for which `fit` is asked again."""
    evidence = gather_evidence(system, fit.seed, ROUND)
    doubts = find_doubts(evidence)
    standings = standings_of(evidence, question, fit.seed, ROUND)

    def refit(runs: int) -> System:
        whole = system.whole
        return fit(whole.x[:runs], {name: y[:runs] for name, y in whole.values.items()})

    is_ready = [not _has_curable(each) for each in (doubts, *(s.doubts for s in standings))]
    surprise = untested(system, refit, fit.seed) if any(is_ready) and not is_flat(system) else None
    if surprise:
        doubts += [surprise] * is_ready[0]
        standings = [replace(each, doubts=[*each.doubts, surprise]) for each in standings]
    if not _has_curable(doubts) and evidence.relative_half_width < SHARPEN_BELOW:
        evidence = gather_evidence(system, fit.seed, LAST_ROUND)
        sharp = standings_of(evidence, question, fit.seed, LAST_ROUND, standings)
        standings = [_with_doubts_of(*pair) for pair in zip(sharp, standings, strict=True)]
    return Review(question, evidence, doubts, standings)


def standings_of(
    whole: Evidence,
    question: Question,
    seed: int,
    purpose: Purpose,
    rough: list[Standing] | None = None,
) -> list[Standing]:
    """Of `rough` ones, only those are sampled again that could gain by it."""
    found = []
    for number, target in enumerate(question.targets):
        part, earlier = target.part_of(whole.system), rough[number] if rough else None
        if part.limits.system == whole.system.limits.system:
            found.append(standing(target, whole, question.errors, seed))
        elif earlier and (earlier.is_bound or _has_curable(earlier.doubts)):
            found.append(earlier)
        else:
            evidence = gather_evidence(part, seed, replace(purpose, is_whole=False))
            found.append(standing(target, evidence, question.errors, seed))
    return found


def is_flat(system: System) -> bool:
    return all(map(is_constant, system.whole.values.values()))


def _with_doubts_of(sharp: Standing, rough: Standing) -> Standing:
    """Other samples ask for other probes, and a run for each would never end."""
    return replace(sharp, doubts=rough.doubts) if sharp.is_bound == rough.is_bound else rough


def _has_curable(doubts: list[Doubt]) -> bool:
    return any(doubt.curable for doubt in doubts)

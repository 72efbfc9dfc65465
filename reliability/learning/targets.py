"""The largest pf that is acceptable, for a system or for some of its modes."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from scipy.special import ndtr

from reliability.arguments import check_choice, finite_number
from reliability.events.collapse import mode_or_collapse
from reliability.events.names import ONLY
from reliability.events.system import System
from reliability.learning.levels import beta_of

TARGET_KEYS = ("beta", "pf", "per")
FORMS = "{beta: 3.8}, {pf: 1e-4}, or by mode, as in {beta: {sag: 1.5, yield: 3.8}}"
NO_STEPS = "a target with `per: step` needs `time`"
LEAST_BETA = 0.5  # a smaller one is likelier a pf under the wrong key
MOST_BETA = 6.5  # beyond, pf is too near to what counts as no failure at all


@dataclass(frozen=True)
class Target:
    mode: str | None  # None for the system
    pf: float
    per_step: bool = False  # with time: it limits each step's pf, and not that of the whole life

    @property
    def beta(self) -> float:
        return beta_of(self.pf)

    def part_of(self, system: System) -> System:
        """A collapse fails every mode."""
        return mode_or_collapse(system, self.mode)


def read_targets(
    given: Any,
    number: Callable[[Any], Any] = lambda value: value,
    modes: Sequence[str] | None = None,
    place: Callable[..., AbstractContextManager[Any]] = lambda *keys: nullcontext(),
) -> tuple[Target, ...]:
    """From {"beta": 3.8} or {"pf": 1e-4}. Either may map modes to numbers, and both may be used.

    A study file gives `number` for its expressions, and `place` to add the line of a mistake.
    """
    if not (isinstance(given, Mapping) and set(given) - {"per"}) or set(given) - set(TARGET_KEYS):
        raise ValueError(f"a target is {FORMS}, not {given!r}")
    with place("per"):
        check_choice("per", per := given.get("per", "life"), ("life", "step"))
    found: dict[str | None, Target] = {}
    for key, entry in (item for item in given.items() if item[0] != "per"):
        with place(key):
            if entry is None or entry == {}:
                raise ValueError(f"the target names no mode and no number. It is {FORMS}")
        for mode, value in entry.items() if isinstance(entry, Mapping) else [(None, entry)]:
            with place(key, *filter(None, [mode])):
                pf = target_pf(key, number(value))
                target = Target(None if mode == ONLY else mode, pf, per == "step")
                check_modes([target] * (modes is not None), modes or ())
                if found.setdefault(target.mode, target) is not target:
                    raise ValueError(
                        f"give {target.mode or 'the system'} one of beta and pf, not both"
                    )
    return tuple(found.values())


def target_pf(key: str, value: Any) -> float:
    value, least = finite_number(key, value), float(ndtr(-MOST_BETA))
    if key == "beta" and not LEAST_BETA <= value <= MOST_BETA:
        hint = ". For a probability, write pf" * (0 < value < LEAST_BETA)
        raise ValueError(f"beta must be from {LEAST_BETA} to {MOST_BETA}, not {value:g}{hint}")
    if key == "pf" and not least <= value <= 0.5:
        raise ValueError(f"pf must be from {least:.0e} to 0.5, not {value:g}")
    return float(ndtr(-value)) if key == "beta" else value


def check_modes(targets: Sequence[Target], modes: Sequence[str]) -> None:
    for target in targets:
        if target.mode is not None and target.mode not in modes:
            if list(modes) == [ONLY]:
                raise ValueError("the limit state names no modes, so give the target one number")
            close = get_close_matches(str(target.mode), list(map(str, modes)), 1)
            hint = (
                f"Did you mean {close[0]!r}?"
                if close
                else f"The modes are {', '.join(map(str, modes))}"
            )
            raise ValueError(
                f"the target names the mode {target.mode!r}, and there is no such mode. {hint}"
            )

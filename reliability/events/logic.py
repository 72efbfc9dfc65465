"""How margins combine: a part fails if any of them does, or only if all do."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import product
from typing import Any

import numpy as np

SERIES, PARALLEL = "series", "parallel"


@dataclass(frozen=True)
class Gate:
    kind: str  # a series is the least of its parts, and a parallel gate the largest
    parts: tuple["Logic", ...]


Logic = int | Gate  # a number stands for that margin


def gate(kind: str, parts: Iterable[Logic]) -> Logic:
    """Without repeats, and without a gate that changes nothing."""
    inner = (p.parts if isinstance(p, Gate) and p.kind == kind else [p] for p in parts)
    flat = tuple(dict.fromkeys(each for group in inner for each in group))
    return flat[0] if len(flat) == 1 else Gate(kind, flat)


def combine(logic: Logic, value_of: Callable[[int], np.ndarray]) -> np.ndarray:
    """For margins, or for anything that rises with them, such as whether each is safe."""
    if not isinstance(logic, Gate):
        return value_of(logic)
    join = np.minimum if logic.kind == SERIES else np.maximum
    return reduce(join, (combine(part, value_of) for part in logic.parts))


def leaves(logic: Logic) -> list[int]:
    if not isinstance(logic, Gate):
        return [logic]
    return list(dict.fromkeys(leaf for part in logic.parts for leaf in leaves(part)))


def cut_sets(logic: Logic, most: int) -> list[frozenset[int]] | None:
    """The least sets of margins whose joint failure fails the whole; None if there are too many."""
    if not isinstance(logic, Gate):
        return [frozenset([logic])]
    found: list[frozenset[int]] = [] if logic.kind == SERIES else [frozenset()]
    for part in logic.parts:
        if (sets := cut_sets(part, most)) is None:
            return None
        joined = found + sets if logic.kind == SERIES else [a | b for a, b in product(found, sets)]
        if len(joined := list(dict.fromkeys(joined))) > most:
            return None
        # In a series, both lists are minimal already, so a long one is not compared with itself.
        pairs = [(found, sets), (sets, found)] if logic.kind == SERIES else [(joined, joined)]
        needless = {each for own, others in pairs for each in own if any(o < each for o in others)}
        found = [each for each in joined if each not in needless]
    return found


def system_of(system: Any, modes: Mapping[str, Logic]) -> Logic:
    """The modes in "series", in "parallel", or in cut sets such as [["a", "b"], ["c"]]."""
    if isinstance(system, str) and system in (SERIES, PARALLEL):
        return gate(system, modes.values())
    check_cut_sets(system, list(modes))
    return gate(SERIES, (gate(PARALLEL, (modes[name] for name in names)) for names in system))


def check_cut_sets(system: Any, modes: Sequence[str] | None = None) -> None:
    """Only their form, unless the modes are given."""

    def is_list(given: Any) -> bool:
        return isinstance(given, list | tuple | set | frozenset) and len(given) > 0

    if not (is_list(system) and all(map(is_list, system))):
        raise ValueError(
            "system must be 'series', 'parallel' or a list of cut sets, each a list of modes, "
            f"such as [['a', 'b'], ['c']], not {system!r}"
        )
    named = [name for names in system for name in names]
    if modes is not None and (unknown := [name for name in named if name not in modes]):
        known = ", ".join(map(str, modes))
        raise ValueError(f"system names the mode {unknown[0]!r}, but the modes are {known}")

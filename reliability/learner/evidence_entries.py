"""A caller's `evidence`, as observations and the margins that they need."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from operator import itemgetter
from typing import Any

import numpy as np

from reliability.arguments import finite_number
from reliability.events.limits import Limits, Margin
from reliability.events.logic import SERIES, gate, leaves, system_of
from reliability.events.names import ONLY
from reliability.life.evidence import HELD, SURVIVED, Observation, Setting, kind_of, observation_of
from reliability.life.timeline import Timeline


@dataclass(frozen=True, eq=False)
class EvidenceEntries:
    survived: tuple[str, float]  # with its name
    observations: list[Observation]
    quantities: dict[str, Any]  # what each has observed: an entry of g, or a function

    @classmethod
    def of(cls, given: Any, timeline: Timeline | None, names: Sequence[str]) -> "EvidenceEntries":
        """`names` are those of the variables, the design values and the constants."""
        if not isinstance(given, Mapping):
            raise ValueError(f"evidence must map names to observations, not {given!r}")
        survived, observations, quantities = (SURVIVED, 0.0), [], {}
        for name, entry in given.items():
            try:
                if (kind := kind_of(entry, timeline)) == SURVIVED:
                    assert timeline
                    time = timeline.checked_survival(finite_number(kind, entry[kind]))
                    survived = max(survived, (name, time), key=itemgetter(1))
                    continue
                at = _settings(entry.get("at", {}), timeline, names)
                observations.append(observation_of(name, entry, at, timeline))
            except ValueError as error:
                raise ValueError(f"evidence '{name}': {error}") from None
            quantities[name] = entry[kind]
        return cls(survived, observations, quantities)

    def limits(
        self,
        entries: Sequence[str],
        modes: Sequence[str],
        system: Any,
        columns: Sequence[str],
        count: int,
    ) -> Limits:
        """`entries` are those that g returns, of which `modes` may be failure modes.

        The first `count` columns are the variables.
        """
        every = {name: number for number, name in enumerate(modes)}
        used = leaves(system_of(system, every))
        limits = Limits.of_margins([name for name in modes if every[name] in used], system)
        margins, observed = list(limits.margins), {}
        for each in self.observations:
            given = self.quantities[each.name]
            if each.kind == HELD and isinstance(given, str) and given in (*limits.modes, ONLY):
                observed[each.name] = gate(SERIES, [limits.modes.get(given, limits.system)])
                continue
            margins.append(margin := _margin(each.name, given, entries, columns, count))
            observed[each.name] = len(margins) - 1
            is_unclear = set(margin.responses) & set(modes) and len(modes) > 1
            if is_unclear and isinstance(system, str | Mapping):
                raise ValueError(
                    f"evidence '{each.name}' uses the entry {margin.responses[0]!r} of g, which "
                    "may not be a failure mode. Give `system` as cut sets, such as [['yield']], "
                    "to say which entries are"
                )
        return replace(limits, margins=tuple(margins), observed=observed)


def _settings(given: Any, timeline: Timeline | None, names: Sequence[str]) -> dict[str, Setting]:
    if not isinstance(given, Mapping):
        raise ValueError("`at` must map names to values")
    if timeline and timeline.name not in given:
        raise ValueError(f"`at` must give the time, as in {{'{timeline.name}': 0}}")
    known, found = [*names, *([timeline.name] if timeline else [])], dict[str, Setting]()
    for name, value in given.items():
        for word in (each for each in (name, value) if isinstance(each, str)):
            if word not in known:
                raise ValueError(f"`at` names {word!r}, which is not one of {', '.join(known)}")
        found[name] = itemgetter(value) if isinstance(value, str) else finite_number(name, value)
    return found


def _margin(
    name: str, given: Any, entries: Sequence[str], columns: Sequence[str], count: int
) -> Margin:
    if isinstance(given, str) and given in entries:
        return Margin((given,), lambda _, values: values[given])
    if not callable(given):
        raise ValueError(
            f"evidence '{name}' must give a function or an entry of g ({', '.join(entries)}), "
            f"not {given!r}"
        )
    function: Callable[..., Any] = given
    _, *parameters = inspect.signature(function).parameters.values()
    known = [*entries, *columns[count:]]
    if missing := [p.name for p in parameters if p.name not in known and p.default is p.empty]:
        raise ValueError(
            f"the function of evidence '{name}' takes {missing[0]!r}. After x, it may take "
            f"{', '.join(known)}"
        )
    taken = [each.name for each in parameters if each.name in known]

    def formula(x: np.ndarray, values: Mapping[str, np.ndarray]) -> np.ndarray:
        named = {**values, **dict(zip(columns[count:], x.T[count:], strict=True))}
        with np.errstate(all="ignore"):
            found = function(x[:, :count], **{each: named[each] for each in taken})
        return np.broadcast_to(np.asarray(found, dtype=float), len(x))

    return Margin(tuple(each for each in taken if each in entries), formula)

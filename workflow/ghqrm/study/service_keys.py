"""The keys `time` and `evidence`."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from ghqrm.language import limits
from ghqrm.language.expression import Expression
from ghqrm.language.fields import Mistake, check_keys, check_name, located, to_number
from ghqrm.language.names import NAME, canonical, natural_order, suggestion
from ghqrm.study.problem import Distributions
from ghqrm.study.service import Entry, Service
from reliability.events.names import ONLY
from reliability.life import timeline
from reliability.life.evidence import HELD, SURVIVED, kind_of, observation_of
from reliability.life.timeline import Renewal, Timeline

TIME_FORM = "expected a mapping such as {name: t, end: 50, step: 1, unit: year}"
EVIDENCE_FORM = "expected named observations, as in {service: {survived: 30}}"


def with_time(given: Mapping[str, Any], constants: Any) -> Any:
    """The constants as written, with the time among them at its end."""
    if (keys := given.get("time")) is None or not isinstance(constants, dict):
        return constants
    with located("time"):
        if not isinstance(keys, dict) or not isinstance(keys.get("end"), str):
            raise ValueError(TIME_FORM)
        check_keys(keys, timeline.KEYS)
        with located("name"):
            name = check_name(keys.get("name") or "t")
        variables = given["variables"] if isinstance(given.get("variables"), dict) else {}
        if canonical(name) in {canonical(str(each)) for each in (*constants, *variables)}:
            raise ValueError(
                f"{name} is already a variable, a constant or a design value. Give the time "
                "another name, as in `name: age`"
            )
        with located("end"):
            Expression(keys["end"], constants)
    return constants | {name: keys["end"]}


def read_service(
    given: Mapping[str, Any],
    constants: Mapping[str, float],
    inputs: Distributions,
    sought: Collection[str],
) -> Service | None:
    """`sought` are the design values."""
    with located("time"):
        steps = _timeline(given.get("time"), constants)
    _check_renewal(steps, inputs)
    written = {} if given.get("evidence") is None else given["evidence"]
    if not isinstance(written, dict):
        raise Mistake(EVIDENCE_FORM, "evidence")
    if len(written) > limits.OBSERVATIONS:
        raise Mistake(f"there are {len(written):,}; the limit is {limits.OBSERVATIONS}", "evidence")
    if not (steps or written):
        return None
    survived, entries = (0.0, SURVIVED), []
    for name in sorted(written, key=natural_order):
        with located("evidence", name):
            keys = _without_blanks(written[name])
            if kind_of(keys, steps) != SURVIVED:
                entries.append(_entry(name, keys, steps, constants, [*inputs.variables, *sought]))
                continue
            with located(SURVIVED):
                assert steps
                time = steps.checked_survival(_fixed(keys[SURVIVED], constants, sought))
                survived = max(survived, (time, name))
    changed = {name for each in entries for name in each.at if name in constants}
    conditions = [
        *sorted(changed - set(sought), key=natural_order),
        *([steps.name] if steps else []),
    ]
    return Service(steps, entries, conditions, *survived)


def expressions_of(service: Service | None, modes: Collection[str]) -> dict[str, str]:
    """By observation, but for a test of one of the modes or of the whole system."""
    entries = service.entries if service else []
    return {e.name: e.text for e in entries if not (e.kind == HELD and e.text in (*modes, ONLY))}


def _timeline(given: Any, constants: Mapping[str, float]) -> Timeline | None:
    if given is None:
        return None
    keys = _without_blanks(given)
    for key in {"end", "step"} & set(keys):
        with located(key):
            keys[key] = to_number(keys[key], constants)
    if not isinstance(keys.get("unit", ""), str):
        raise Mistake("expected text", "unit")
    return Timeline.of(keys)


def _check_renewal(steps: Timeline | None, inputs: Distributions) -> None:
    for name, spec in inputs.variables.items():
        if "renewed" in spec:
            with located("variables", name, "renewed"):
                if not steps:
                    raise ValueError("it needs the key `time`, such as `time: {end: 50}`")
                steps.steps_in("it", spec["renewed"])
    with located(
        "correlation" if inputs.correlation else "copulas" if inputs.copulas else "variables"
    ):
        Renewal.of(inputs.build(), steps)


def _without_blanks(given: Any) -> Any:
    return {k: v for k, v in given.items() if v is not None} if isinstance(given, dict) else given


def _entry(
    name: str,
    keys: dict[str, Any],
    steps: Timeline | None,
    constants: Mapping[str, float],
    moving: Sequence[str],
) -> Entry:
    kind, at = kind_of(keys, steps), dict[str, Any]()
    if not isinstance(keys[kind], str):
        raise Mistake("expected an expression", kind)
    with located("at"):
        if not isinstance(written := keys.get("at", {}), dict):
            raise ValueError("expected names with values, as in {t: 30, Q: 170e3}")
        known = list(dict.fromkeys([*moving, *constants]))
        for key, value in sorted(written.items()):
            with located(key):
                if key not in known:
                    raise ValueError(
                        f"there is no such variable or constant. {suggestion(key, known)}"
                    )
                if not isinstance(value, str):
                    raise ValueError("expected a number or an expression")
                is_time = steps and key == steps.name
                is_number = is_time or not Expression(value, known).names
                at[key] = _fixed(value, constants, moving) if is_number else " ".join(value.split())
    numbers = {}
    for key in {"value", "std"} & set(keys):
        with located(key):
            numbers[key] = _fixed(keys[key], constants, moving)
    found = observation_of(name, keys | numbers, at, steps)
    at = {key: at[key] for key in found.at}
    return Entry(name, kind, " ".join(keys[kind].split()), found.time, at, found.value, found.std)


def _fixed(given: Any, constants: Mapping[str, float], moving: Collection[str]) -> float:
    if found := [name for name in NAME.findall(str(given)) if name in moving]:
        raise ValueError(f"it must be a fixed number, so it cannot follow {found[0]}")
    return to_number(given, constants)

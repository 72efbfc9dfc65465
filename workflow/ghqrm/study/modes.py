"""The keys `limit_state` and `system`: from what the user wrote to margins and how they combine."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from ghqrm.language import limits
from ghqrm.language.derived import followed
from ghqrm.language.expression import Expression
from ghqrm.language.fields import Mistake, Scope, check_keys, located, to_number
from ghqrm.language.names import NAME, canonical, listing, natural_order, suggestion
from ghqrm.language.splitting import Split, split
from ghqrm.models.kinds import Model
from ghqrm.study.decision_keys import sources_of
from ghqrm.study.designs import Designs
from ghqrm.study.problem import Distributions, Gate, LimitState, Logic
from ghqrm.study.service_keys import expressions_of
from reliability.events.logic import AT_LEAST, PARALLEL, SERIES, check_system
from reliability.events.names import ONLY
from reliability.life.evidence import HELD

EXAMPLE_OF_FAILURE = "Failure is where it is below 0, as in `capacity - demand`."
System = list[list[str]] | dict[str, int]  # cut sets, or how many modes must fail
GATES = {"min": SERIES, "max": PARALLEL}
SIGN_POINTS, SIGN_REACH = 256, 6.0  # a factor has one sign if it keeps it this far out, in u


def written_modes(given: Any) -> dict[str, str]:
    """Each mode's expression by its name. A plain limit state has the name ONLY."""
    if isinstance(given, str):
        return {ONLY: " ".join(given.split())}
    if not isinstance(given, dict) or not given:
        raise ValueError("expected an expression, or a mapping such as {sag: 12 - deflection}")
    if len(given) > limits.MODES:
        raise ValueError(f"there are {len(given):,} modes; the limit is {limits.MODES:,}")
    for name, text in given.items():
        if not isinstance(text, str):
            raise Mistake(f"expected an expression. {EXAMPLE_OF_FAILURE}", name)
    return {name: " ".join(given[name].split()) for name in sorted(given, key=natural_order)}


def names_in(
    modes: Mapping[str, str], known: Sequence[str] | None = None, is_margin: bool = True
) -> list[str]:
    """All that the modes use, in order of first use."""
    found: dict[str, None] = {}
    for name, text in modes.items():
        with located(*[name] * (name != ONLY)):
            expression = Expression(text, known)
            if known is not None and is_margin and expression.is_comparison:
                raise ValueError(f"it must be a margin, not a comparison. {EXAMPLE_OF_FAILURE}")
        found |= dict.fromkeys(expression.names)
    return list(found)


def check_uses(used: Sequence[str], model: Model, scope: Scope) -> None:
    if model.is_formula and not set(used) & set(scope.variables):
        raise ValueError(f"it uses no variable. {EXAMPLE_OF_FAILURE}")
    if not model.is_formula and not set(used) & set(model.responses):
        choices = f" ({listing(model.responses)})" if model.responses else ""
        raise ValueError(f"it uses no response of the model{choices}")


def read_system(given: Any, modes: Sequence[str], constants: Mapping[str, float]) -> System:
    word = given.strip().lower() if isinstance(given, str) else given
    if word is None or word == SERIES:
        return [[name] for name in modes]
    if list(modes) in ([], [ONLY]):
        raise ValueError("it combines named modes, so limit_state must be a mapping of them")
    if word == PARALLEL:
        return [list(modes)]
    if isinstance(given, dict):
        check_keys(given, [AT_LEAST])
        with located(AT_LEAST):
            count = to_number(given.get(AT_LEAST), constants)
            check_system({AT_LEAST: int(count) if count.is_integer() else count}, modes)
        return {AT_LEAST: int(count)}
    if isinstance(word, str):
        raise ValueError(f"'{given}' is not a kind of system. {suggestion(word, GATES.values())}")
    if not (isinstance(given, list) and given and all(isinstance(s, list) and s for s in given)):
        raise ValueError(
            "expected series, parallel, {at_least: 2}, or cut sets such as [[a, b], [c]]: the "
            "system fails if a and b both do, or if c does"
        )
    if len(given) > limits.CUT_SETS:
        raise ValueError(f"there are {len(given):,} cut sets; the limit is {limits.CUT_SETS:,}")
    for row, names in enumerate(given):
        for column, name in enumerate(names):
            if name not in modes:
                raise Mistake(f"there is no such mode. {suggestion(str(name), modes)}", row, column)
    return [list(dict.fromkeys(names)) for names in given]


def idle_modes(modes: Sequence[str], system: System) -> list[str]:
    counted = modes if isinstance(system, dict) else {name for names in system for name in names}
    return [
        f"The mode {name} is in no cut set of `system`, so it does not count towards pf."
        for name in modes
        if name not in counted
    ]


def limit_state(
    written: Mapping[str, str],
    combined: System,
    is_plain: bool,
    model: Model,
    inputs: Distributions,
    constants: dict[str, float],
    designs: Designs | None = None,
    in_table: Sequence[str] = (),
    outputs: Mapping[str, str] | None = None,
) -> LimitState:
    """`in_table` are the design values that a table model has columns for."""
    margins: dict[str, int] = {}

    def logic_of(part: Split) -> Logic:
        if part.function:
            return Gate(GATES[part.function], [logic_of(each) for each in part.parts])
        return margins.setdefault(part.text, len(margins))

    sign_of, service = _signs(inputs, constants, designs), designs.service if designs else None
    if is_plain:
        parts = {name: Split(text) for name, text in written.items()}
    else:
        parts = _split_modes(written, sign_of)
    if (whole := parts.get(ONLY)) and len(parts) == 1 and whole.parts:
        system = logic_of(whole)
        parts = {part.text: part for part in whole.parts}
    elif isinstance(combined, dict):
        system = Gate(AT_LEAST, [*map(logic_of, parts.values())], combined[AT_LEAST])
    else:
        system = Gate(SERIES, [Gate(PARALLEL, [logic_of(parts[n]) for n in s]) for s in combined])
    modes = {name: logic_of(part) for name, part in parts.items()}
    count, quantities, observed = len(margins), expressions_of(service, written), {}
    for each in service.entries if service else ():
        if each.name not in quantities:
            observed[each.name] = system if each.text == ONLY else modes[each.text]
        else:
            part = split(each.text, sign_of) if each.kind == HELD else Split(each.text)
            observed[each.name] = logic_of(part)
    known = [*inputs.variables, *constants, *model.responses]
    used, seen = names_in(written, known), names_in(quantities, known, is_margin=False)
    in_cost = designs.cost.responses if designs and designs.cost else ()
    others = {name: name for name in in_cost} | dict(outputs or {})
    numbers = {name: margins.setdefault(text, len(margins)) for name, text in others.items()}
    seen += names_in(others, known, is_margin=False)
    if not written:  # its checks then apply to an output that rests on the model
        is_modelled = {
            n: bool(set(names_in({n: t}, known, False)) & set(model.responses))
            for n, t in others.items()
        }
        system = numbers[max(others, key=is_modelled.__getitem__)]
    reaching = reaching_names(model, inputs, constants, used) | set(in_table)
    reach = [name for name in inputs.variables if name in reaching]
    # The mesh's error is a response's, so a part's are learned even if they never change.
    is_direct = is_plain or model.is_formula or not (reach or model.part or service or others)
    designed = sources_of([*reaching, *used * is_direct], designs) if designs else set()
    return LimitState(
        text=_text(written, combined),
        constants=constants,
        margins=list(margins),
        modes=modes,
        system=system,
        responses=None if is_direct else sorted({*used, *seen} & set(model.responses)),
        reach=sorted([*(reach if reach and not is_plain else inputs.variables), *designed]),
        derived=designs.derived if designs else [],
        observed=observed,
        only_observed=len(margins) - count,
        quantities=numbers,
    )


def _text(written: Mapping[str, str], system: System) -> str:
    if isinstance(system, dict):
        return f"at least {system[AT_LEAST]} of ({', '.join(written.values())})"
    texts = [joined("max", [written[name] for name in names]) for names in system]
    return joined("min", texts) if texts else ""


def _split_modes(written: Mapping[str, str], sign_of: Callable[[str], int]) -> dict[str, Split]:
    parts, margins = {}, set[str]()
    for name, text in written.items():
        parts[name] = split(text, sign_of)
        margins.update(parts[name].margins)
        if len(margins) > limits.MODES:
            raise ValueError(
                f"each argument of a `min` or `max` counts as a mode, so the modes up to {name} "
                f"already make {len(margins):,}; the limit is {limits.MODES:,}"
            )
    return parts


def joined(function: str, texts: list[str]) -> str:
    return texts[0] if len(texts) == 1 else f"{function}({', '.join(texts)})"


def reaching_names(
    model: Model, inputs: Distributions, constants: Mapping[str, float], used: Sequence[str]
) -> set[str]:
    """The names on which the model's runs depend. A table cannot tell, so all variables may."""
    if model.arguments is not None:
        return set(model.arguments)
    if not model.part:
        return set(used if model.is_formula else inputs.variables)

    def words(value: Any) -> list[str]:
        if isinstance(value, str):
            return NAME.findall(value)
        inner = value.values() if isinstance(value, dict) else value
        return (
            [word for each in inner for word in words(each)]
            if isinstance(value, dict | list)
            else []
        )

    formulas = {key: value for key, value in model.part.items() if key not in ("file", "includes")}
    spoken = set(map(canonical, words(formulas)))
    return {name for name in (*inputs.variables, *constants) if canonical(name) in spoken}


def _signs(
    inputs: Distributions, constants: Mapping[str, float], designs: Designs | None
) -> Callable[[str], int]:
    @cache
    def samples() -> dict[str, Any]:
        built = designs.space(inputs).joint if designs else inputs.build()
        rng = np.random.default_rng(0)
        z = SIGN_REACH * rng.uniform(-1.5, 1.5, (built.dimension, SIGN_POINTS)).clip(-1, 1)
        columns = zip(built.names, built.marginals, z, strict=True)
        values: dict[str, Any] = {
            **constants,
            **{name: each.from_normal(at) for name, each, at in columns},
        }
        return followed(values, designs.derived if designs else [])

    @cache
    def sign_of(text: str) -> int:
        values = samples()
        try:
            found = Expression(text, values)(values)
        except ValueError:  # it holds a response
            return 0
        return int(np.all(found > 0)) - int(np.all(found < 0))

    return sign_of

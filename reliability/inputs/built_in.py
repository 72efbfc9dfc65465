"""From the keys of a built-in family, however they are spelt, to its marginal."""

import math

from reliability.inputs.families import FAMILIES, Family
from reliability.inputs.marginals import Marginal, Shifted
from reliability.inputs.spec import (
    BOUNDS,
    COMMON_KEYS,
    Spec,
    VariableError,
    number,
    refuse_unknown,
)

POSITIVE = ("std", "cov", "log_std", "median", "shape", "scale", "rate", "a", "b", "beta", "eta")


def built_in(name: str, given: Spec) -> Marginal:
    """Bounds that are not among the family's parameters are left for the caller to apply."""
    written = written_keys(name, given)
    values = {key: _value(given, word, key) for key, word in written.items()}
    form = _form(name, written)
    try:
        return _built(FAMILIES[name], form, values)
    except VariableError as error:
        blamed = "cov" if error.key == "std" and "cov" in written else error.key
        raise VariableError(str(error), written.get(str(blamed))) from None
    except (ArithmeticError, ValueError):
        raise VariableError(f"these parameters are too extreme for a {name} variable") from None


def written_keys(name: str, given: Spec) -> dict[str, str]:
    """Each parameter given, with the word that was used for it."""
    family, spellings = FAMILIES[name], FAMILIES[name].spellings
    for word in given:
        if word in family.ambiguous.split():
            message = f"'{word}' means different things for a {name} variable in different books"
            raise VariableError(f"{message}; give {_choices(family)}", word)
    allowed = (*spellings, *BOUNDS, *COMMON_KEYS)
    refuse_unknown(given, allowed, f"a {name} variable", _choices(family))
    written: dict[str, str] = {}
    for word in filter(spellings.__contains__, given):
        if (first := written.setdefault(spellings[word], word)) != word:
            raise VariableError(f"give one of '{first}' and '{word}'", word)
    return written


def _value(given: Spec, word: str, key: str) -> float:
    value = number(given, word)
    if key in POSITIVE and value <= 0:
        raise VariableError(f"'{word}' must be above 0, not {value}", word)
    return value


def _form(name: str, written: dict[str, str]) -> str:
    family = FAMILIES[name]
    if "std" in written and "cov" in written:
        raise VariableError("give one of 'std' and 'cov'", written["cov"])
    words = {"std" if key == "cov" else key: w for key, w in written.items() if key != "shift"}
    form = min(family.forms, key=lambda form: _misfit(set(words), set(form.split())))
    for key in words:
        if key not in form.split():
            mixed = ", ".join(f"'{word}'" for word in words.values())
            message = f"{mixed} do not go together; a {name} variable takes {_choices(family)}"
            raise VariableError(message, words[key])
    for key in form.split():
        if key not in words:
            message = f"'{key}' is missing; a {name} variable takes {_choices(family)}"
            raise VariableError(message, key)
    return form


def _misfit(given: set[str], wanted: set[str]) -> tuple[int, int]:
    return len(given - wanted), len(wanted - given) if given else 0


def _choices(family: Family) -> str:
    forms = [form.replace(" ", ", ").replace(", std", ", std or cov") for form in family.forms]
    return " or ".join(f"({form})" for form in forms) + ", and an optional shift" * family.shifts


def _built(family: Family, form: str, values: dict[str, float]) -> Marginal:
    """A mean, a median or a cov is that of the variable itself, shift included."""
    values, shift = dict(values), values.get("shift", 0.0)
    if "cov" in values:
        if values["mean"] == 0:
            raise VariableError("'cov' needs a mean other than 0: give 'std'", "cov")
        values["std"] = values["cov"] * abs(values["mean"])
    for key in {"mean", "median"} & set(values) if family.shifts else ():
        if values[key] <= shift:
            floor = f"its shift of {shift}" if shift else "0"
            raise VariableError(f"the {key} must be above {floor}, not {values[key]}", key)
        values[key] -= shift
    parent = family.forms[form](*(values[key] for key in form.split()))
    if not parent.std > 0 or math.isnan(parent.mean):
        raise ValueError("the parameters underflow")
    return Shifted(parent, shift) if shift else parent

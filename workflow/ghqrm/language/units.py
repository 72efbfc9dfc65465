"""Converts a table's column from the unit in its header to the study's."""

import re
from collections.abc import Callable
from functools import cache
from itertools import compress, product, starmap
from typing import Any

from ghqrm.language.names import canonical
from ghqrm.language.unit_meanings import (
    MEANINGS,
    NOT_AS_MASS,
    WORD,
    advice,
    ambiguous_words,
    respelt,
)

NO_UNIT = ("", "-", "–", "—", "1", "dimensionless")
# Only a product of named units with small powers reaches pint, whose parser does arithmetic.
FACTOR = r"\(?(?:1(?=/)|[°%]?[^\W\d]*)(?:(?:\^|\*\*)-?\d)?\)?"
UNIT = re.compile(rf"{FACTOR}(?:[*/]{FACTOR}){{0,6}}")
LONGEST_UNIT = 60
# Engineers' spellings that pint does not know, or reads as something else.
SPELLINGS = {"Nm": "N*m", "kNm": "kN*m", "MNm": "MN*m", "Nmm": "N*mm", "°": "degree"}
# A header in capitals or in small letters loses the case of these, and means no other unit.
COMMON = {
    unit.lower(): unit
    for unit in ["Pa", "kPa", "MPa", "GPa", "psi", "ksi", "N", "kN", "km", "m", "cm", "mm", "kg"]
}
DIFFERENCE = re.compile(r"(?:delta|Δ|∆)[ _]*(.+)", re.IGNORECASE)
ABSOLUTE = re.compile(r"absolute[ _]+(.+)", re.IGNORECASE)
DEGREES = re.compile(r"(?:°|o|deg(?:rees?)?)?[ _.]*(C|F)(?:elsius|ahrenheit)?")  # ANSYS writes C
SCALES = {"k": "K", "kelvin": "K", "celsius": "degC", "fahrenheit": "degF"}
SCALES |= dict.fromkeys(["r", "degr", "rankine"], "degR")


class AmbiguousUnit(ValueError):
    """A conversion that depends on what is meant by a word such as "ton"."""


@cache
def _registry() -> Any:
    import pint  # slow to import, and few tables need it

    return pint.UnitRegistry()


def _spelling(word: str) -> str:
    has_lost_case = word.isupper() or word.islower() or word.istitle()
    return SPELLINGS.get(word) or (COMMON.get(word.lower(), word) if has_lost_case else word)


def _normal_form(written: str) -> str:
    """In pint's syntax."""
    text = canonical(written).replace("−", "-").strip()
    if text in NO_UNIT:
        return "dimensionless"
    text = re.sub(r"\s*([*/^])\s*", r"\1", text)
    text = re.sub(r"/[SH](?![^\W\d])", lambda time: time[0].lower(), text)  # M/S, KM/H
    text = re.sub(r"(?<=[^\W\d])(-?\d)", r"^\1", text)  # mm2
    text = re.sub(r"[\s·⋅.]+|(?<=\w)-(?=[^\W\d])", "*", text)
    return re.sub(r"°?[^\W\d]*", lambda word: _spelling(word[0]), text)


def _parse(written: str) -> Any:
    text = _normal_form(written)
    if len(text) <= LONGEST_UNIT and UNIT.fullmatch(text):
        try:
            return _registry().parse_units(text)
        except Exception:  # pint's parser raises many kinds
            pass
    raise ValueError(f"'{written}' is not a unit that ghqrm knows")


def _scale(unit: str) -> str | None:
    """pint's name for a unit of temperature, however it is marked. None for other units."""
    text = canonical(unit).strip()
    if marked := DIFFERENCE.fullmatch(text) or ABSOLUTE.fullmatch(text):
        text = marked[1]
    if degrees := DEGREES.fullmatch(text):
        return f"deg{degrees[1]}"
    return None if text in ("k", "r", "R") else SCALES.get(text.removeprefix("°").lower())


def _pair(source: str, target: str) -> tuple[Any, Any]:
    """Both units. If either is marked as a difference of temperatures, both are."""
    old, new = _scale(source), _scale(target)
    if not (old and new):
        return _parse(source), _parse(target)
    if _is_marked(DIFFERENCE, source, target):
        if _is_marked(ABSOLUTE, source, target):
            raise ValueError("one is an absolute temperature, and the other a difference")
        old, new = (re.sub("deg(?=[CF])", "delta_deg", each) for each in (old, new))
    return _parse(old), _parse(new)


def _is_marked(mark: re.Pattern[str], *units: str) -> bool:
    return any(mark.fullmatch(canonical(unit).strip()) for unit in units)


def unsettled_offset(source: str, target: str) -> float:
    """What the conversion adds to a temperature that nobody has called absolute; else 0."""
    if _is_marked(ABSOLUTE, source, target):
        return 0.0
    convert = converter(source, target)
    return convert(0.0) if convert else 0.0


@cache
def converter(source: str, target: str) -> Callable[[float], float] | None:
    """None if the units are the same. Raises ValueError if one cannot become the other."""
    if canonical(source).strip() == canonical(target).strip():
        return None
    units = _normal_form(source), _normal_form(target)
    if all(map(UNIT.fullmatch, units)):
        _check_meanings(*units)
        if not _factor(*units):
            _check_masses(*units)
    return _converter(source, target)


def _check_meanings(source: str, target: str) -> None:
    """pint's reading stands only if every sense that has the right dimensions agrees with it."""
    words = ambiguous_words(f"{source} {target}")
    senses = [
        dict(zip(words, each, strict=True)) for each in product(*(MEANINGS[k] for k in words))
    ]
    factors = [_factor(respelt(source, sense), respelt(target, sense)) for sense in senses]
    if not set(factors) <= {None, _factor(source, target)}:
        fitting = list(compress(senses, factors))
        choices = {
            word: dict.fromkeys(each[key] for each in fitting) for key, word in words.items()
        }
        raise AmbiguousUnit(" ".join(starmap(advice, choices.items())))


def _check_masses(source: str, target: str) -> None:
    """Name the spelling that fits where a mass stands for a force, as lb does for lbf."""
    for word in WORD.findall(f"{source} {target}"):
        spelling = NOT_AS_MASS.get(word)
        if spelling and _factor(*(re.sub(rf"\b{word}\b", spelling, u) for u in (source, target))):
            raise AmbiguousUnit(f"'{word}' is a mass. Write `{spelling}`, if that is meant.")


def _factor(source: str, target: str) -> float | None:
    try:
        convert = _converter(source, target)
    except ValueError:
        return None
    return float(f"{convert(1.0):.12g}") if convert else 1.0


def _converter(source: str, target: str) -> Callable[[float], float] | None:
    old, new = _pair(source, target)
    # pint takes an angle as a plain number, and so would turn Hz into rad/s with no 2π.
    if _registry().get_root_units(old)[1] != _registry().get_root_units(new)[1]:
        raise ValueError(f"{source} cannot be converted to {target}")
    if old == new:
        return None
    try:
        _registry().convert(1.0, old, new)
    except TypeError:
        raise ValueError(f"{source} cannot be converted to {target}") from None
    # Fifteen digits drop the rounding of the product, so 0.07 GPa is exactly 7e7 Pa.
    return lambda value: float(f"{_registry().convert(value, old, new):.15g}")


def is_plain_si(unit: str) -> bool:
    """True for m, Pa or N/m, and false for mm, GPa, °C or an unknown unit."""
    try:
        one = _registry().Quantity(1.0, _parse(unit))
    except ValueError:
        return False
    return abs(one.to_base_units().magnitude - 1) < 1e-12


def is_unit(word: str) -> bool:
    return converts(word, "K") or _parses(word)


def _parses(word: str) -> bool:
    try:
        _parse(word)
    except ValueError:
        return False
    return True


def converts(source: str, target: str) -> bool:
    """Also true if it does so in one sense of an ambiguous unit, which `converter` refuses."""
    try:
        converter(source, target)
    except AmbiguousUnit:
        return len(source) > 1  # the t of "F(t)" is no tonne
    except ValueError:
        return False
    return True


def is_common(word: str) -> bool:
    """A unit that can hardly be anything else, as "min" or "A" can."""
    return len(word) > 1 and word.lower() in COMMON

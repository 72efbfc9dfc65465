"""Units that engineers use in more than one sense, with a spelling for each sense."""

import re
from collections.abc import Iterable, Mapping

WORD = re.compile(r"[^\W\d]+")
TON_FORCES = ("tf", "short_ton_force", "long_ton_force")
TONS = ("tonne", "short_ton", "long_ton", *TON_FORCES)
GALLONS = ("US_liquid_gallon", "imperial_gallon")
# In any case, and in the plural.
MEANINGS = {
    "ton": TONS,
    **dict.fromkeys(["kton", "kiloton"], tuple(f"kilo{each}" for each in TONS)),
    "megaton": tuple(f"mega{each}" for each in TONS),
    **dict.fromkeys(["mt", "mton"], ("tonne", "megatonne")),
    **dict.fromkeys(["tonf", "ton_force", "force_ton"], TON_FORCES),
    "kt": ("kilotonne", "knot"),
    "cwt": ("short_hundredweight", "long_hundredweight"),
    "gr": ("gram", "grain"),
    "mil": ("thou", "mm", "mrad"),
    "gal": (*GALLONS, "galileo"),
    "gallon": GALLONS,
    "kgal": tuple(f"kilo{each}" for each in GALLONS),
    **dict.fromkeys(["bbl", "barrel"], ("oil_barrel", "beer_barrel")),
    "grad": ("degree", "gon"),
}
# These are masses, and are often written for a force or an acceleration.
NOT_AS_MASS = {
    **dict.fromkeys(["lb", "lbs", "pound", "pounds"], "lbf"),
    **dict.fromkeys(["t", "tonne", "tonnes"], "tf"),
    "klb": "kip",
    "oz": "ozf",
    "kg": "kgf",
    "g": "standard_gravity",
}
GLOSSES = {
    "tonne": "1,000 kg",
    "short_ton": "2,000 lb",
    "long_ton": "2,240 lb",
    "tf": "1,000 kgf",
    "thou": "0.001 in",
}


def ambiguous_words(text: str) -> dict[str, str]:
    """Each one as it is written, by its key in MEANINGS."""
    return {_key(word): word for word in WORD.findall(text) if _key(word) in MEANINGS}


def respelt(unit: str, spellings: Mapping[str, str]) -> str:
    """`spellings` has one for each key in MEANINGS that the unit uses."""
    return WORD.sub(lambda word: spellings.get(_key(word[0]), word[0]), unit)


def advice(word: str, spellings: Iterable[str]) -> str:
    *others, last = (f"`{s}` ({GLOSSES[s]})" if s in GLOSSES else f"`{s}`" for s in spellings)
    choices = f"{', '.join(others)} or {last}" if others else f"{last}, if that is meant"
    return f"'{word}' is ambiguous. Write {choices}."


def _key(word: str) -> str:
    return word.lower().removesuffix("s")

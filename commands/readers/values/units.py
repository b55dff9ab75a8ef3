"""The units that a heading, title or note names in passing."""

import re
import unicodedata
from functools import lru_cache

from commands.readers.values.numbers import SCALES

# What each sort of column measures. Percentages and factors are told by their own sign.
MEASURES = {"MW": "power", "kW": "power", "$": "money", "$/kW-month": "price"}
_TIMES = "months?|mos?|mth|m|years?|yrs?|y|annum|days?|d|hours?|hr|h|season|period"
_PATTERNS = {
    "price": r"(?:\$|usd|dollars|cents|¢)? ?(?:/|\bper ) ?(?P<size>[kmg]w)"
    rf"(?:(?:[-/ ]|per){{0,5}}(?P<time>{_TIMES}))?\b"
    r"|(?:\$? ?|usd )\b(?P<bare_size>[km]w)(?:-| - |(?<=usd .w) )(?P<bare_time>month|mo|year|yr|day)\b",
    # After a number it is some plant's size, and not the table's unit; but a year is no such number.
    "power": r"(?:(?<![0-9])(?<![0-9][ -])|(?<=20[0-9]{2}[ -])|(?<=[a-z0-9]{3}-[0-9]{2} ))"
    r"\b(?:[kmg]wh?|(?:kilo|mega|giga)watts?(?:[- ]hours?)?|[km]va)\b",
    "money": r"(?:\$|\busd) ?(?:k|mm?|mn|bn?|'?000'?s?)\b|\b(?:k|mm?) ?(?:\$|usd\b)"
    r"|\b(?:cents|eur|euros|cad|gbp)\b|[€£]|(?:\$|usd|dollars),? (?:in )?(?:thousands?|millions?)\b"
    r"|(?<![0-9] )\b(?:thousands?|millions?) (?:of )?(?:dollars|usd|\$)",
    "scale": r"\b(?:thousands|millions)\b(?! of [a-z]{3})|\('?000'?s?\)|(?<![0-9,.])\b000'?s\b"
    r"|\bx ?1,?000\b|^'?000$",
}
_NAMED = {measure: re.compile(pattern) for measure, pattern in _PATTERNS.items()}


def _spaced(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text[:500]).casefold().replace("_", " ").split())


def _unit(measure: str, found: re.Match[str]) -> str:
    if measure == "price":
        size = found["size"] or found["bare_size"]
        time = found["time"] or found["bare_time"] or "month"
        if time.startswith("m") and not re.match("cents|¢", found[0]):
            return f"usd{size}month"
    elif spelled_out := re.fullmatch("(k|m|g)(?:ilo|ega|iga)watts?", found[0]):
        return f"{spelled_out[1]}w"
    return found[0].strip()


@lru_cache(maxsize=4096)
def units_named(text: str) -> dict[str, tuple[str, ...]]:
    """Give the units that a text names, by measure.

    A unit that SCALES lacks is given as written; "scale" is a factor with no unit.
    """
    rest = _spaced(text)
    named = {}
    for measure, pattern in _NAMED.items():
        units = [_unit(measure, found) for found in pattern.finditer(rest)]
        if units:
            named[measure] = tuple(dict.fromkeys(units))
            rest = pattern.sub(" ", rest)
    return named


def without_units(text: str) -> str:
    rest = _spaced(text)
    for pattern in _NAMED.values():
        rest = pattern.sub(" ", rest)
    return rest


def is_unit(text: str) -> bool:
    """Say whether a text is a unit and nothing else."""
    rest = re.sub(r"\b(?:in|usd|pct|percent|dollars)\b|[$%]", "", without_units(text))
    return len(text) < 40 and not rest.strip(" ()[].") and bool(text.strip(" ()[].")) and text.lower() != "in"


def foreign_unit(text: str, unit: str) -> str | None:
    """Find a unit in a column's own heading that no power of ten turns into the column's `unit`."""
    if unit not in MEASURES:
        return None
    if unit == "$":
        scale = re.search(r"(?i)\((?:in )?(?:k|mm?)\)", text)
        if scale:
            return scale[0]
    for names in units_named(text).values():
        for name in names:
            if name not in SCALES[unit]:
                return name
    return None

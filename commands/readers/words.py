"""A heading or a sheet's name, reduced to the words that matter."""

import re
import unicodedata
from functools import lru_cache

LONGEST = 200
_WORDS = {"percent": "pct", "percentage": "pct", "mo": "month", "dollars": "usd", "per": "", "in": ""}


@lru_cache(maxsize=4096)
def words(heading: str) -> tuple[str, ...]:
    text = unicodedata.normalize("NFKC", heading[:LONGEST]).casefold()
    found = re.findall(r"[^\W_]+", text.replace("%", " pct ").replace("$", " usd "))
    return tuple(filter(None, (_WORDS.get(word, word) for word in found)))


@lru_cache(maxsize=4096)
def key(heading: str) -> str:
    """Give a heading without its case, spacing and punctuation."""
    return "".join(words(heading))


_SHORT = {
    "account": "acct",
    "accounts": "accts",
    "amount": "amt",
    "average": "avg",
    "begin": "beg",
    "capacity": "cap",
    "change": "chg",
    "count": "cnt",
    "counterparty": "cpty ctpy cp",
    "current": "curr cur",
    "customer": "cust",
    "date": "dt",
    "delivery": "dlvry deliv",
    "demand": "dmd",
    "difference": "diff",
    "effective": "eff",
    "end": "ends ended",
    "expiry": "exp",
    "forecast": "fcst",
    "kw": "kilowatt kilowatts",
    "location": "loc",
    "month": "mo mth",
    "months": "mos",
    "mw": "megawatt megawatts mws",
    "note": "notes comment comments remark remarks memo",
    "number": "nbr num",
    "percent": "pct %",
    "plc": "plcs",
    "price": "px prc prices",
    "prior": "prev previous py ly",
    "quantity": "qty",
    "service": "svc",
    "start": "strt starts started",
    "status": "stat sts",
    "tag": "tags",
    "through": "thru",
    "total": "tot ttl totals",
    "utility": "util",
    "version": "ver rev revision",
    "volume": "vol",
    "year": "yr",
    "zone": "zn",
    "$": "usd dollars",
}
_IN_FULL = {short: word for word, shorts in _SHORT.items() for short in shorts.split()}
_UNIT_IN_A_NAME = re.compile(r"(?:(?<![A-Za-z])[kKM]|(?<=[a-z])[KM])(?:W[hH]?|wh?|VA[Rr]?[hH]?)(?![a-z])")
_INITIALS = re.compile(r"\b([A-Z]{2,4})&([A-Z])\b")  # so that CHG&E is no change
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")


@lru_cache(maxsize=16_384)
def spelled_out(text: str) -> str:
    """Write a text as plain words in lower case: IcapTagKW and ICAP_TAGS_kW are both `icap tag kw`."""
    text = unicodedata.normalize("NFKC", text[: 3 * LONGEST])
    text = _INITIALS.sub(r"\1\2", text)
    text = _UNIT_IN_A_NAME.sub(lambda unit: f" {unit[0].lower()} ", text)
    found = re.findall(r"[^\W\d_]+|[0-9]+|[$%#/°]", _CAMEL_HUMP.sub(" ", text).casefold())
    return " ".join(_IN_FULL.get(word, word) for word in found)


@lru_cache(maxsize=4096)
def whole_words(pattern: str) -> re.Pattern[str]:
    """Compile a pattern so that it matches only whole words of a text in lower case."""
    return re.compile(rf"(?<![a-z0-9])(?:{pattern})(?![a-z0-9])")


def says(text: str, pattern: str) -> bool:
    """Say whether a text, once spelled out, has whole words that match a pattern."""
    return bool(whole_words(pattern).search(spelled_out(text)))

"""Addresses."""

import re
from urllib.parse import quote, urlencode

from ledger.forms import MONTH
from ledger.kinds import Kind, Values

API = "/api/v1"


def address(path: str, /, **query: object) -> str:
    """Make an address. Blank values are left out."""
    given = {name: value for name, value in query.items() if value not in (None, "")}
    if not given:
        return quote(path)
    return f"{quote(path)}?{urlencode(given, doseq=True)}"


def is_month(text: str) -> bool:
    """Say whether a text is a month as addresses spell it, like 2021-06."""
    return re.fullmatch(str(MONTH.pattern), text) is not None


def key_words(kind: Kind, key: Values) -> list[str]:
    """Write a key as `parse_keys` reads it."""
    words = []
    for name, value in zip(kind.key, key, strict=True):
        if not value:
            words.append("-")
        elif "=" in value:
            words.append(f"{name}={value}")
        else:
            words.append(value)
    return words

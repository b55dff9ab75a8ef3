"""Addresses."""

from urllib.parse import quote, urlencode

from ledger.kinds import Kind, Values

API = "/api/v1"


def address(path: str, /, **query: object) -> str:
    """Make an address. Blank values are left out."""
    given = {name: value for name, value in query.items() if value not in (None, "")}
    return f"{quote(path)}?{urlencode(given, doseq=True)}" if given else quote(path)


def key_words(kind: Kind, key: Values) -> list[str]:
    """Write a key as `parse_keys` reads it."""
    pairs = zip(kind.key, key, strict=True)
    return [f"{name}={value}" if value and "=" in value else value or "-" for name, value in pairs]

"""One row of what `verify` says."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

MOST_FAULTS = 20


class Check(NamedTuple):
    check: str
    result: Literal["ok", "note", "unchecked", "failed"]
    detail: str


def verdict(check: str, faults: Iterable[str], passed: str) -> list[Check]:
    """Give a failed check for each fault, or else one that passed."""
    found = list(faults)
    if not found:
        return [Check(check, "ok", passed)]
    if len(found) > MOST_FAULTS:
        found[MOST_FAULTS:] = [f"and {len(found) - MOST_FAULTS:,} more"]
    return [Check(check, "failed", fault) for fault in found]

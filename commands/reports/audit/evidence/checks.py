"""One row of what `verify` says."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

MOST_FAULTS = 20


class Check(NamedTuple):
    check: str
    result: Literal["ok", "note", "unchecked", "failed"]
    detail: str


def verdict(check: str, faults: Iterable[str], passed: str) -> list[Check]:
    found = list(faults)
    if len(found) > MOST_FAULTS:
        found[MOST_FAULTS:] = [f"and {len(found) - MOST_FAULTS:,} more"]
    return [Check(check, "failed", fault) for fault in found] or [Check(check, "ok", passed)]

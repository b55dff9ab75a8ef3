"""The editions of the rules, and every difference between them.

An edition is the formulas and the tariff data that they read. Once released it never changes: a correction
is a new `Difference`, which a rule asks for by name.
"""

from dataclasses import dataclass
from enum import Enum
from functools import cache
from typing import Any

from ledger import tariff
from ledger.errors import StoreError
from ledger.exact import Q
from ledger.messages import Message
from ledger.tariff import LATEST_EDITION


class Difference(Enum):
    """The edition that brought it, and what it does."""

    NEGATIVE_LAYERS = 2, "a negative layer is credited"
    EXTERNAL_PRICE_OF_ZERO = 2, "an external price of zero prices only its awards"
    CONSTANT_DISTRICT_TOTALS = 2, "a district with no forecast keeps its total"
    HELD_SHIFTS_UNDONE = 2, "a shift that a report holds too early is undone"
    EXACT_SHORTFALLS_BEFORE_2014 = 2, "before May 2014 only a portfolio shortfall is in steps"
    INTEREST_AS_AN_ACCOUNT = 2, "interest on resettlement is a running account"
    SEASONAL_CURVE_UPDATE = 2, "the annual update gives a summer and a winter curve from 2025/26"
    INTEREST_FOR_EVERYONE = 3, "a month that bears interest settles every account, in every version"

    def __init__(self, since: int, about: str) -> None:
        self.since = since
        self.about = about


@dataclass(frozen=True)
class Edition:
    """An edition of the rules, and how it differs from the first."""

    number: int
    differences: frozenset[Difference]

    def has(self, difference: Difference) -> bool:
        return difference in self.differences

    def table(self, name: str) -> dict[str, Any]:
        return tariff.table(name, self.number)

    def in_force(self, rule: str, month: str) -> bool:
        """Say whether a rule of `rules.toml` has begun by this month."""
        since: str = self.table("rules")[rule]["since"]
        return month >= since

    def figure(self, name: str) -> Q:
        """Give a figure of `rules.toml`."""
        return _exact(self.table("rules")[name]["value"])


@cache
def _exact(text: str) -> Q:
    return Q(text)


@cache
def edition_numbered(number: int) -> Edition:
    if not 1 <= number <= LATEST_EDITION:
        raise StoreError(
            Message(
                "newer_format",
                f"this ledger uses edition {number} of the rules, and this icap-ledger knows editions up to "
                f"{LATEST_EDITION}: upgrade icap-ledger to settle it",
            )
        )
    return Edition(number, frozenset(d for d in Difference if d.since <= number))


LATEST = edition_numbered(LATEST_EDITION)

"""The places where a month's money may lie."""

from collections import defaultdict
from dataclasses import dataclass, field
from enum import StrEnum, auto

from ledger.exact import Q


class Item(StrEnum):
    """In the order of the report's rows. Programs rely on the names."""

    NOT_YET_COLLECTED = auto()
    COLLECTED_BEYOND_CHARGES = auto()
    POOLS = auto()
    RATE_SCHEDULE_1 = auto()
    INTEREST_ON_REBATES = auto()
    INTEREST_ON_DEFICIENCIES = auto()
    INTEREST_ON_PROCUREMENT = auto()
    ADJUSTMENTS = auto()
    INTEREST_ON_ADJUSTMENTS = auto()
    SPOT_SHARE_OF_OTHERS = auto()
    WAIVED_CHARGES = auto()
    WAIVED_CREDITS = auto()
    NOT_YET_RESETTLED = auto()
    ROUNDING = auto()


@dataclass
class Explained:
    """What some sources account for, and the gaps that were seen in them, as clauses."""

    amounts: dict[Item, Q] = field(default_factory=lambda: defaultdict(Q))
    gaps: list[str] = field(default_factory=list)

    def add(self, other: "Explained") -> None:
        for item, amount in other.amounts.items():
            self.amounts[item] += amount
        self.gaps += other.gaps

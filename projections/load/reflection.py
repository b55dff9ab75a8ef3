"""Which month's obligations first reflect a load shift (5.11.3)."""

from ledger.calendar import DAY, first_day
from ledger.facts.load import LoadShift
from ledger.facts.trading import MONTHLY
from ledger.lookup import Facts
from projections.posted.auction_results import Auctions


class Cutoff:
    """The last day on which a shift can be reported in time for a month."""

    def __init__(self, facts: Facts, month: str) -> None:
        auctions = Auctions(facts, month)
        self.first_day = first_day(month)
        self.day = auctions.held(MONTHLY) or self.first_day - DAY
        self.basis = auctions.rows_giving_day(MONTHLY)

    def reflects(self, shift: LoadShift) -> bool:
        return shift.effective <= self.first_day and (shift.reported is None or shift.reported <= self.day)

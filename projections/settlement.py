"""A month's statement, put together from each subject of the tariff."""

from collections.abc import Iterator

from ledger.facts.money import Adjustment
from ledger.view import Facts
from projections.auctions import Auctions, Cleared
from projections.holdings import Holdings
from projections.lines import POOLED, Line, line
from projections.load_shifts import LoadShifts
from projections.loads import Loads
from projections.month import Month
from projections.pools import Pools
from projections.purchases import award_lines, spot_lines
from projections.rebate_weights import Weights
from projections.rebates import Rebates
from projections.requirements import Requirements
from projections.scr_charges import ScrCharges
from projections.shares import Shares
from projections.shortfalls import Shortfalls
from projections.support import Gaps, once

# Raise this when a release changes any amount, so that audit can tell a corrected formula from tampering.
RULES = 1


class _Demand:
    """Loads and shares, when first asked for. Apart, so that no cycle keeps a finished month in memory."""

    def __init__(self, month: Month, cleared: Cleared) -> None:
        self.month = month
        self.cleared = cleared

    @once
    def loads(self) -> Loads:
        return Loads(self.month)

    @once
    def shares(self) -> Shares:
        return Shares(self.loads(), self.cleared.requirements, self.cleared)


class Settlement:
    def __init__(self, facts: Facts, month: str) -> None:
        self.month = Month(facts, month)
        self.requirements = Requirements(self.month)
        self.auctions = Auctions(facts, month)
        self.cleared = Cleared(self.auctions, self.requirements)
        self.shortfalls = Shortfalls(self.month, self.cleared)
        self.scrs = ScrCharges(self.month, self.auctions)
        self.pools = Pools(self.month, self.auctions)
        demand = _Demand(self.month, self.cleared)
        self.loads, self.shares = demand.loads, demand.shares
        self.rebates = Rebates(self.pools, self.cleared, Weights(demand.shares))

    @once
    def holdings(self) -> Holdings:
        return Holdings(self.month)

    @once
    def lines(self) -> list[Line]:
        """The statement, in order of participant, charge, location and ref."""
        return _in_order(self.worked())

    @once
    def worked(self) -> list[Line]:
        """The lines with those that came to zero, which tell why a line came or went."""
        gaps = Gaps()
        lines = [
            *award_lines(self.month, self.auctions, gaps),
            *self._spot_lines(gaps),
            *self._load_shift_lines(gaps),
            *self._deficiency_lines(gaps),
            *self.pools.procurement_lines(gaps),
            *self.rebates.lines(gaps),
            *self._adjustment_lines(),
        ]
        gaps.check()
        return lines

    @once
    def deficiencies(self) -> list[Line]:
        """The charges of 5.14.2 alone, which need no loads."""
        gaps = Gaps()
        lines = list(self._deficiency_lines(gaps))
        gaps.check()
        return _in_order(lines)

    @once
    def assessed(self) -> list[Line]:
        """Fees and deficiency charges alone, which need no interest rates."""
        gaps = Gaps()
        lines = [*self._spot_lines(gaps), *self._deficiency_lines(gaps)]
        gaps.check()
        return _in_order([line for line in lines if line.key[1] in POOLED])

    def _spot_lines(self, gaps: Gaps) -> Iterator[Line]:
        with gaps:
            yield from spot_lines(self.shares(), self.holdings(), self.auctions, gaps)

    def _load_shift_lines(self, gaps: Gaps) -> Iterator[Line]:
        with gaps:
            yield from LoadShifts(self.loads(), self.shares(), self.auctions).lines(self.rebates.per_mw, gaps)

    def _deficiency_lines(self, gaps: Gaps) -> Iterator[Line]:
        yield from self.shortfalls.lines(gaps)
        yield from self.scrs.lines(gaps)

    def _adjustment_lines(self) -> Iterator[Line]:
        for a in self.month.facts.about(Adjustment, self.month.name):
            if self.month.gets_lines(a.participant):
                yield line((a.participant, a.charge, "", a.id), a.amount, "as recorded", (), [a])


def _in_order(lines: list[Line]) -> list[Line]:
    return sorted((line for line in lines if line.amount), key=lambda line: line.key)

"""A month's statement, put together from each subject of the tariff."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ledger.areas import Area
from ledger.charges import POOLED
from ledger.editions import Edition
from ledger.lookup import Facts
from projections.adjustments import adjustment_lines
from projections.inputs.auction_results import Auctions, Cleared
from projections.inputs.requirements import Requirements
from projections.lines import Line, Transfers
from projections.load.loads import Loads
from projections.load.shares import Shares
from projections.missing import MissingInputs
from projections.month import Month
from projections.once import once
from projections.pools.pools import Pools
from projections.pools.rebate_weights import Weights
from projections.pools.rebates import Rebates
from projections.shortfalls.scr_charges import ScrCharges
from projections.shortfalls.suppliers import Shortfalls
from projections.trading.holdings import Holdings
from projections.trading.purchases import award_lines, spot_lines
from projections.trading.shift_payments import LoadShifts

# The rules that need nothing but the month. Each gives the lines of every participant.
STANDALONE_RULES: list[Callable[[Month], Iterable[Line]]] = [
    adjustment_lines,
]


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


class _Part(NamedTuple):
    """Lines that the statement and its checks both need, with the inputs that they lacked."""

    lines: list[Line]
    missing: MissingInputs

    def collect(self, missing: MissingInputs) -> list[Line]:
        """Give the lines, and add the inputs that they lacked to `missing`."""
        missing.add(*self.missing.causes)
        return self.lines


class Parts(NamedTuple):
    lines: list[Line]  # all but the load-shift payments, with those that came to zero
    transfers: list[Transfers]


class Settlement:
    """One month's settlement. Each part is worked out when it is first asked for."""

    def __init__(self, facts: Facts, month: str, edition: Edition | None = None) -> None:
        self.month = Month(facts, month, edition)
        self.requirements = Requirements(self.month)
        self.auctions = Auctions(facts, month, self.month.edition)
        self.cleared = Cleared(self.auctions, self.requirements)
        self.shortfalls = Shortfalls(self.month, self.cleared)
        self.scrs = ScrCharges(self.month, self.auctions)
        self.pools = Pools(self.month, self.auctions)
        demand = _Demand(self.month, self.cleared)
        self.loads = demand.loads
        self.shares = demand.shares
        self.rebates = Rebates(self.pools, self.cleared, Weights(demand.shares))

    @once
    def holdings(self) -> Holdings:
        return Holdings(self.month, self.auctions)

    @once
    def lines(self) -> list[Line]:
        """List the statement, in order of participant, charge, location and ref."""
        return in_order(self.worked())

    @once
    def worked(self) -> list[Line]:
        """List the lines with those that came to zero, which tell why a line came or went."""
        parts = self.parts()
        lines = list(parts.lines)
        for transfers in parts.transfers:
            lines += transfers.lines()
        return lines

    @once
    def parts(self) -> Parts:
        """Work the whole month out, leaving the load-shift payments as tables."""
        missing = MissingInputs()
        lines = [
            *award_lines(self.month, self.auctions, missing),
            *self._spot().collect(missing),
            *self._deficiencies().collect(missing),
            *self.pools.procurement_lines(missing),
            *self.rebates.lines(missing),
            *self._standalone().collect(missing),
        ]
        transfers = []
        with missing:
            shifts = LoadShifts(self.loads(), self.shares(), self.auctions)
            transfers = shifts.transfers(self.rebates.per_mw, missing)
        missing.check()
        return Parts(lines, transfers)

    def is_blank(self) -> bool:
        """Say whether the month has no auction result and no line."""
        self.parts()  # refuses a month that lacks inputs
        return not self.auctions.results and not self.lines()

    @once
    def deficiencies(self) -> list[Line]:
        """List the charges of 5.14.2 alone, which need no loads."""
        missing = MissingInputs()
        lines = self._deficiencies().collect(missing)
        missing.check()
        return in_order(lines)

    @once
    def assessed(self) -> list[Line]:
        """List the pooled charges alone, which need no interest rates."""
        missing = MissingInputs()
        lines = [
            *self._spot().collect(missing),
            *self._deficiencies().collect(missing),
            *self._standalone().collect(missing),
        ]
        missing.check()
        return in_order([line for line in lines if line.key.charge in POOLED])

    @once
    def _spot(self) -> _Part:
        missing = MissingInputs()
        return _Part(list(self._spot_lines(missing)), missing)

    def _spot_lines(self, missing: MissingInputs) -> Iterator[Line]:
        with missing:
            self.cleared.name_missing(self._areas_with_buyers(), missing)
        with missing:
            yield from spot_lines(self.shares(), self.holdings(), self.auctions, missing)

    def _areas_with_buyers(self) -> list[Area]:
        """List the areas that hold load of an LSE for which the spot auction buys."""
        zones = set()
        for place, loads in self.loads().by_place.items():
            if any(load.value and self.month.buys_spot(lse) for lse, load in loads.items()):
                zones.add(place.zone)
        return [area for area in self.month.areas.outer_first if area.zones & zones]

    @once
    def _deficiencies(self) -> _Part:
        missing = MissingInputs()
        return _Part([*self.shortfalls.lines(missing), *self.scrs.lines(missing)], missing)

    @once
    def _standalone(self) -> _Part:
        missing = MissingInputs()
        lines: list[Line] = []
        for standalone_rule in STANDALONE_RULES:
            with missing:
                lines += standalone_rule(self.month)
        billed = [line for line in lines if self.month.gets_lines(line.key.participant)]
        return _Part(billed, missing)


def in_order(lines: list[Line]) -> list[Line]:
    """Give the lines that are not zero, in order of participant, charge, location and ref."""
    # Plain tuples sort several times faster than named ones.
    return sorted([line for line in lines if line.amount], key=lambda line: tuple(line.key))

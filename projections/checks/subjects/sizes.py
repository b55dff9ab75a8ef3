"""Amounts and MW, held against the size of the market and against others of their kind."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ledger.areas import Area
from ledger.calendar import add_months, first_day
from ledger.exact import KW_PER_MW, ZERO, Q, dollars, total
from ledger.facts.load import LoadShift, LseLoad
from ledger.facts.money import Adjustment, Payment, RebatePayment
from ledger.facts.scr import ScrEnrollment
from ledger.facts.shortfalls import ExternalShortfall, Shortfall
from ledger.facts.trading import Award, Certification, Procurement
from ledger.grouping import grouped
from ledger.kinds import Fact
from projections.checks.finding import Observation, check
from projections.checks.rows import about_row, row_location, row_party, row_worth, rows_in
from projections.checks.stakes import if_known, in_mw, in_percent, spot_value
from projections.settlement import Settlement

ADVICE = "check the figure, its unit and its decimal point"
# In a small market one unit, or one error, may well be a large part of the whole.
ORDINARY_MW = Q(100)
ORDINARY_DOLLARS = Q(100_000)
# NYCA clears about this much. It stands in for an area of which the ledger has no figure.
NEW_YORK_MW = Q(40_000)
TIMES_ITS_BILL = 2
# With some room, since an area clears more or less than its peak load.
WHOLE_AREA = Q(5, 4)
# How many times the largest of the others a figure must be to stand out.
FAR = 8
VERY_FAR = 20
FAR_FOR_TRADES = 50  # one plant can be many times the next
FAR_BELOW = 50
ENOUGH_OTHERS = 3
HISTORY_MONTHS = 12
LEAST_AT_STAKE = Q(25_000)


class Size(NamedTuple):
    """A column that says how large a row is."""

    cls: type[Fact]
    column: str
    most: Q  # the greatest likely part of the market
    far: int | None = None  # None where another check knows the row's history better
    bulky: bool = False  # a whole market has so many that one month shows what is usual

    @property
    def in_dollars(self) -> bool:
        return self.cls.kind.column(self.column).form.unit == "$"

    def rows(self, settlement: Settlement) -> Sequence[Fact]:
        """Give the month's rows, with the earlier shifts that are still paid for in it."""
        rows = rows_in(settlement, self.cls, settlement.month.name)
        if self.cls is not LoadShift:
            return rows
        loads = if_known(settlement.loads)
        if loads is None:
            return rows
        first = first_day(settlement.month.name)
        return [*rows, *(shift for shift in loads.pending if shift.effective < first)]

    def measure(self, row: Fact) -> Q:
        """Give a row's size in dollars or MW, without its sign."""
        value: Q = abs(getattr(row, self.column) or ZERO)
        return value / KW_PER_MW if self.column.endswith("_kw") else value

    def written(self, value: Q) -> str:
        return dollars(value) if self.in_dollars else in_mw(value)

    def stated(self, row: Fact) -> str:
        return f"the {self.column} of {row} is {self.written(self.measure(row))}"

    def worth(self, settlement: Settlement, row: Fact) -> Q | None:
        return self.measure(row) if self.in_dollars else row_worth(settlement, row)


SIZES = (
    Size(Adjustment, "amount", Q(1, 20), FAR),
    Size(Payment, "amount", Q(1, 4), VERY_FAR),
    Size(RebatePayment, "principal", Q(1, 4), VERY_FAR),
    Size(RebatePayment, "interest", Q(1, 20), VERY_FAR),
    Size(Shortfall, "mw", Q(1, 10), FAR),
    Size(ExternalShortfall, "mw", Q(1, 10), FAR),
    Size(Procurement, "ucap_mw", Q(1, 10), FAR),
    Size(LoadShift, "load_mw", Q(1, 10), VERY_FAR, bulky=True),
    Size(Certification, "ucap_mw", WHOLE_AREA, FAR_FOR_TRADES, bulky=True),
    Size(Award, "ucap_mw", WHOLE_AREA, FAR_FOR_TRADES, bulky=True),
    Size(LseLoad, "load_mw", WHOLE_AREA),
    Size(ScrEnrollment, "acl_kw", Q(1, 100)),
)


@check("too_large", "warning", "", personal=True)
def figures_too_large(settlement: Settlement) -> Iterator[Observation]:
    """Hold each figure against the market, of which only public figures are used."""
    for size in SIZES:
        ordinary = ORDINARY_DOLLARS if size.in_dollars else ORDINARY_MW
        for row in size.rows(settlement):
            if size.measure(row) <= ordinary:
                continue
            if size.in_dollars:
                beyond = _beyond_the_money(settlement, size, row)
            else:
                beyond = _beyond_the_area(settlement, size, row)
            if beyond:
                what = f"{size.stated(row)}, {beyond}"
                yield about_row(settlement, [row], what, ADVICE, size.worth(settlement, row))


def _market_mw(settlement: Settlement, area: Area) -> Q | None:
    """Give the greater of an area's peak load and what it cleared."""
    peak = if_known(settlement.requirements.peak_load, area)
    cleared = if_known(settlement.cleared.mw, area)
    known = [step.value for step in (peak, cleared) if step]
    return max(known, default=None)


def _beyond_the_area(settlement: Settlement, size: Size, row: Fact) -> str | None:
    area = settlement.month.areas.of_location(row_location(settlement, row))
    market = _market_mw(settlement, area)
    whole = market or NEW_YORK_MW
    if size.measure(row) <= size.most * whole:
        return None
    name = area.name if market else "all New York, roughly"
    return f"which is {in_percent(size.measure(row) / whole)} of the {in_mw(whole)} of {name}"


def _market_dollars(settlement: Settlement) -> Q | None:
    """Give a month's worth of the whole market, each location's MW at its spot price, or NYCA's."""
    areas = settlement.month.areas
    if _market_mw(settlement, areas.root) is None or not settlement.auctions.has_price(areas.root.location):
        return None
    worth = ZERO
    for area in areas.outer_first:
        inside = total(_market_mw(settlement, inner) or ZERO for inner in areas.children[area])
        own_mw = max(ZERO, (_market_mw(settlement, area) or ZERO) - inside)
        own_worth = spot_value(settlement, area.location, own_mw)
        worth += own_worth or spot_value(settlement, areas.root.location, own_mw) or ZERO
    return worth


def _beyond_the_money(settlement: Settlement, size: Size, row: Fact) -> str | None:
    amount = size.measure(row)
    market = _market_dollars(settlement)
    if market and amount > size.most * market:
        share = in_percent(amount / market)
        return f"which is {share} of the whole market's month, about {dollars(market)}"
    if isinstance(row, Adjustment) and settlement.month.buys_spot(row.participant):
        return _beyond_the_bill(settlement, row.participant, amount)
    return None


def _beyond_the_bill(settlement: Settlement, participant: str, amount: Q) -> str | None:
    lines = if_known(settlement.lines)
    if lines is None:
        return None
    bill = ZERO
    for line in lines:
        # An adjustment's line is the only one with no location.
        if line.key.participant == participant and line.key.location:
            bill += abs(line.amount)
    if amount > TIMES_ITS_BILL * bill:
        return f"against {dollars(bill)} of other charges and credits on the statement of {participant}"
    return None


@check("unusual_size", "warning", "")
def figures_unlike_their_history(settlement: Settlement) -> Iterator[Observation]:
    for size in SIZES:
        if size.far is None:
            continue
        rows = size.rows(settlement)
        if not rows:
            continue
        for odd in _odd_rows(settlement, size, size.far, rows):
            # By key, since facts that are read twice need not be the same objects.
            if odd.row.key() not in {row.key() for row in rows}:
                continue
            usual = size.measure(odd.nearest)
            amount = size.worth(settlement, odd.row)
            if amount:
                amount = abs(amount * (1 - usual / size.measure(odd.row)))
            if amount is None or amount >= LEAST_AT_STAKE:
                what = f"{size.stated(odd.row)}, and the {odd.among} is {size.written(usual)}"
                yield about_row(settlement, [odd.row, odd.nearest], what, ADVICE, amount)


class Odd(NamedTuple):
    """A row whose size is far from that of the nearest other."""

    row: Fact
    nearest: Fact
    among: str  # what `nearest` is, in words


def _odd_rows(settlement: Settlement, size: Size, far: int, rows: Sequence[Fact]) -> Iterator[Odd]:
    """Hold each figure against its participant's others, or where those are few, against everyone's."""
    month = settlement.month
    if size.bulky and month.own is None:
        yield from _standing_out(size, rows, far, "others")
        return
    span = (add_months(month.name, -HISTORY_MONTHS), add_months(month.name, HISTORY_MONTHS))
    history = [row for row in month.facts.about(size.cls, span) if size.measure(row)]
    with_history = set()
    for party, own in grouped(history, row_party).items():
        if party and len(own) > ENOUGH_OTHERS:
            with_history.add(party)
            yield from _standing_out(size, own, far, f"others for {party}")
    for odd in _standing_out(size, history, max(far, VERY_FAR), "others"):
        if row_party(odd.row) not in with_history:
            yield odd


def _standing_out(size: Size, rows: Sequence[Fact], far: int, whose: str) -> Iterator[Odd]:
    """Give the largest row, or the smallest, if it is far from the next."""
    ranked = sorted(filter(size.measure, rows), key=size.measure)
    if len(ranked) <= ENOUGH_OTHERS:
        return
    others = f"{len(ranked) - 1:,} {whose}"
    largest = size.measure(ranked[-1])
    if largest >= far * size.measure(ranked[-2]):
        yield Odd(ranked[-1], ranked[-2], f"largest of {others}")
    # Small things are ordinary, unless all the others are much of a size.
    next_smallest = size.measure(ranked[1])
    if FAR_BELOW * size.measure(ranked[0]) <= next_smallest and largest < FAR * next_smallest:
        yield Odd(ranked[0], ranked[1], f"smallest of {others}")

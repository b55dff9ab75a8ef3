"""A supplier's revenue by unit, auction and month. Positive is earned."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from commands.reports.common.ranges import in_runs
from commands.reports.estimates.outlook import hinted_causes
from commands.reports.estimates.revenue_remarks import revenue_notes, revenue_warnings
from commands.reports.estimates.tables import basis_of
from commands.reports.statements.statement import known_as
from commands.writers.report import Cell, Field, Report, figure, money, named_row, price
from commands.writers.tables.table import table_lines
from ledger.errors import SettlementError
from ledger.exact import Q, rounded, total
from ledger.grouping import grouped
from ledger.messages import Argument, phrase
from ledger.store.snapshot import Snapshot
from projections.estimates.assumed import AssumedFacts
from projections.missing import MissingInputs
from projections.revenue import CHARGED, OVERSOLD, SOLD, SORTS, UNSOLD, Item, MonthRevenue

FIELDS = (
    Field("month", "month"),
    Field("participant"),
    Field("unit"),
    Field("auction"),
    Field("location"),
    Field("ref"),
    Field("sold_mw", "mw"),
    Field("price", "price"),
    Field("revenue", "money", summed=True),
    Field("short_mw", "mw"),
    Field("charged", "money", summed=True),
    Field("unsold_mw", "mw"),
    Field("unsold_worth", "money", summed=True),
    Field("oversold_mw", "mw"),
    Field("at_stake", "money", summed=True),
    Field("basis"),
)
_FIELD_NAMED = {field.name: field for field in FIELDS}
INCOMPLETE = "incomplete"
NO_UNIT = "(no unit)"
_PRICE_PLACES = 4
_LABELS = ("month", "unit", "auction", "location", "ref")
_AUCTIONS_IN_ORDER = ("strip", "monthly", "spot", "bilateral")
_NO_PRICE = phrase("no month has a price to assume: record one, or give it with ", Argument("what_if"))


class _Section(NamedTuple):
    """The columns of one sort of item, and the title of its table on the terminal."""

    mw: str
    dollars: str
    title: str


_SECTIONS = {
    SOLD: _Section("sold_mw", "revenue", "Revenue"),
    CHARGED: _Section("short_mw", "charged", "Charged for shortfalls, and not taken off the revenue"),
    UNSOLD: _Section("unsold_mw", "unsold_worth", "Unsold UCAP at the spot price, which is not revenue"),
    OVERSOLD: _Section("oversold_mw", "at_stake", "Sold above the rating, and at stake if found short"),
}


def revenue(
    snapshot: Snapshot, months: Sequence[str], by: Collection[str], participants: Collection[str], width: int
) -> Report:
    """List each unit's sales and what stands beside them, or their totals `by` some columns."""
    facts = AssumedFacts(snapshot)
    worked = _each_month(facts, months, participants)
    items = sorted((item for month in worked for item in month.items), key=_place_in_order)
    title = f"Revenue for {in_runs(months)}, {known_as(snapshot)}"
    return Report(
        title,
        FIELDS,
        _Table(facts, by).rows(items),
        snapshot.batch,
        notes=revenue_notes(facts, worked),
        warnings=revenue_warnings(snapshot, worked, participants),
        for_people=list(_for_people(title, items, facts, by, width)),
        group="participant",
    )


def _each_month(
    facts: AssumedFacts, months: Sequence[str], participants: Collection[str]
) -> list[MonthRevenue]:
    missing = MissingInputs()
    worked = []
    for month in months:
        try:
            worked.append(MonthRevenue(facts, month, participants))
        except SettlementError as error:
            missing.add(*hinted_causes(error, _NO_PRICE))
    missing.check()
    return worked


def _place_in_order(item: Item) -> tuple[object, ...]:
    rank = _auction_rank(item.auction)
    return item.participant, item.month, item.unit, SORTS.index(item.sort), rank, item.location, item.ref


def _auction_rank(auction: str) -> tuple[int, str]:
    """Order auctions as they are held. Whatever else there is comes last."""
    name = auction.partition("-")[0]
    if name in _AUCTIONS_IN_ORDER:
        return _AUCTIONS_IN_ORDER.index(name), auction
    return len(_AUCTIONS_IN_ORDER), auction


class _Table:
    """Makes rows of items: one for each, or one for all that agree in the columns of `by`."""

    def __init__(self, facts: AssumedFacts, by: Collection[str]) -> None:
        self._stand_ins = facts.stand_ins
        self._is_totals = bool(by)
        self._labels = [name for name in _LABELS if not by or name in by]

    def rows(self, items: Sequence[Item]) -> list[tuple[Cell, ...]]:
        if not self._is_totals:
            return [self._row([item]) for item in items]
        groups = grouped(items, self._group_of)
        return [self._row(groups[key]) for key in sorted(groups)]

    def _group_of(self, item: Item) -> tuple[object, ...]:
        labels = [
            _auction_rank(item.auction) if name == "auction" else getattr(item, name) for name in self._labels
        ]
        return item.participant, *labels

    def _row(self, items: Sequence[Item]) -> tuple[Cell, ...]:
        first = items[0]
        cells: dict[str, Cell] = dict.fromkeys(_LABELS, "")
        cells |= {name: getattr(first, name) for name in self._labels}
        for sort, section in _SECTIONS.items():
            of_sort = [item for item in items if item.sort == sort]
            cells[section.dollars] = money(_sum([item.amount for item in of_sort]))
            # The MW of different months do not add up.
            mw = _sum([item.mw for item in of_sort]) if "month" in self._labels else None
            cells[section.mw] = figure(mw)
        cells["price"] = price(_average_price(items) if self._is_totals else first.price)
        return named_row(FIELDS, participant=first.participant, basis=self._basis(items), **cells)

    def _basis(self, items: Sequence[Item]) -> str:
        if any(item.amount is None for item in items):
            return INCOMPLETE
        return basis_of(any(self._stand_ins.is_estimated(item.why) for item in items if item.why))

    def brief(self, title: str, section: _Section, items: Sequence[Item]) -> Report:
        """Make one sort's table, without the columns that are blank or that tell no rows apart."""
        whole = list(Report(title, FIELDS, self.rows(items)))
        labels = ["month", "unit", "auction"]
        places = {(item.unit, item.location) for item in items}
        if len(places) > len({item.unit for item in items}):
            labels.append("location")
        filled = [name for name in (*labels, section.mw, "price") if any(row[name] for row in whole)]
        names = ["participant", *filled, section.dollars, "basis"]
        rows = [tuple(row[name] for name in names) for row in whole]
        return Report(title, [_FIELD_NAMED[name] for name in names], rows, group="participant")


def _for_people(
    title: str, items: Sequence[Item], facts: AssumedFacts, by: Collection[str], width: int
) -> Iterator[str]:
    """Give a table for each sort of item, so that nothing is mistaken for revenue."""
    named = [replace(item, unit=item.unit or NO_UNIT) for item in items]
    by_sort = grouped(named, lambda item: item.sort)
    yield from table_lines(_Table(facts, by).brief(title, _SECTIONS[SOLD], by_sort.pop(SOLD, [])), width)
    # Only a sale has an auction, so the others' totals go by unit in its place.
    others = _Table(facts, ["unit" if name == "auction" else name for name in by])
    for sort, section in _SECTIONS.items():
        if sort in by_sort:
            yield ""
            yield from table_lines(others.brief(section.title, section, by_sort[sort]), width)


def _sum(figures: Sequence[Q | None]) -> Q | None:
    known = [each for each in figures if each is not None]
    return total(known) if known else None


def _average_price(items: Sequence[Item]) -> Q | None:
    """Give the revenue for each kW that was sold at a price. With no sale, it is the other items' price."""
    has_sales = any(item.sort == SOLD for item in items)
    priced = [(item.mw, item.price) for item in items if item.sort == SOLD or not has_sales]
    known = [(mw, each) for mw, each in priced if mw and each is not None]
    if not known:
        return None
    average = total(mw * each for mw, each in known) / total(mw for mw, _ in known)
    return rounded(average, _PRICE_PLACES)

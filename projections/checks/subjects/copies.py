"""Figures that seem to be an earlier month's, pasted again."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from operator import attrgetter
from typing import Any, NamedTuple

from ledger.calendar import add_months, months_of, year_span
from ledger.errors import count
from ledger.exact import Q, plain, total
from ledger.facts.load import DistrictForecast, LoadShift, LseLoad, Requirement
from ledger.facts.money import Adjustment, Payment
from ledger.facts.scr import ScrMetering, ScrMonthlyAcl, ScrPerformance, ScrVerification
from ledger.facts.shortfalls import ExternalShortfall, Shortfall
from ledger.facts.trading import MONTHLY, SPOT, AuctionResult, Award, Certification, Procurement
from ledger.grouping import grouped
from ledger.kinds import Fact
from projections.checks.finding import Observation, check
from projections.checks.load_steps import all_load_steps
from projections.checks.published import Posting, if_as_published, postings_in
from projections.checks.rows import row_worth, rows_in
from projections.settlement import Settlement

# Round figures repeat by choice, and a few short ones by chance.
ENOUGH_DIGITS = 6
ENOUGH_MOVES = 4
# Of a month's rows, where the earlier month's came again beside its own.
LEAST_PART = Q(1, 3)
MONTH = 1
PERIOD = 6
YEAR = 12


class Sheet(NamedTuple):
    """Figures that come together, and so may be pasted together."""

    cls: type[Fact]
    label: tuple[str, ...]  # the columns that say what a figure is of
    figures: tuple[str, ...]
    # Says whether the figures should have changed. None: they are measured or cleared anew each time.
    should_move: Callable[[Settlement, "Sheet"], bool] | None = None
    back: tuple[int, ...] = (MONTH,)  # how many months earlier the original may be
    auction: str | None = None
    district: str | None = None

    def rows(self, settlement: Settlement, month: str) -> Sequence[Any]:
        rows = rows_in(settlement, self.cls, month)
        if self.auction:
            return [row for row in rows if row.auction == self.auction]
        if self.district:
            return [row for row in rows if row.district == self.district]
        return rows

    def cells(self, rows: Sequence[Fact]) -> set[tuple[object, ...]]:
        return set(map(attrgetter(*self.label, *self.figures), rows))


def _usually_moves(settlement: Settlement, sheet: Sheet) -> bool:
    """Say whether most figures change from month to month, in the rest of the Capability Period."""
    cells = {
        month: sheet.cells(sheet.rows(settlement, month)) for month in months_of(settlement.month.period)
    }
    moved = 0
    kept = 0
    for before, after in pairwise(cells):
        if after != settlement.month.name and cells[before]:
            moved += len(cells[after] - cells[before])
            kept += len(cells[after] & cells[before])
    return moved >= ENOUGH_MOVES and moved > kept


def _loads_should_move(settlement: Settlement, sheet: Sheet) -> bool:
    """Say whether the loads should differ from the earlier month's.

    Loads are measured anew each May. After that they follow the shifts, where those are recorded.
    """
    month = settlement.month
    may = year_span(month.year)[0]
    if month.name == may:
        return True
    if not month.facts.about(LoadShift, (may, month.name)):
        return _usually_moves(settlement, sheet)
    steps = all_load_steps(month)
    unexpected = {step.report.key() for step in steps if step.expected_mw != step.report.load_mw}
    return any(report.key() in unexpected for report in sheet.rows(settlement, month.name))


AREA = ("area",)
SCR = ("scr",)
SUPPLIER = ("supplier", "location")
TRADER = ("participant", "side", "location", "resource")
LOADS = Sheet(LseLoad, ("lse", "district", "zone"), ("load_mw",), _loads_should_move)
SHEETS = (
    Sheet(AuctionResult, AREA, ("price",), back=(MONTH, YEAR), auction=SPOT),
    Sheet(AuctionResult, AREA, ("price",), back=(MONTH, YEAR), auction=MONTHLY),
    Sheet(AuctionResult, AREA, ("price",), back=(PERIOD, YEAR), auction="strip"),
    Sheet(AuctionResult, AREA, ("cleared_mw", "excess_mw"), _usually_moves, auction=SPOT),
    # Peak loads and percentages rightly hold for both periods of a year.
    Sheet(Requirement, AREA, ("peak_load_mw", "requirement_pct", "derating_factor", "ucap_mw"), back=(YEAR,)),
    Sheet(Requirement, AREA, ("derating_factor", "ucap_mw"), back=(PERIOD,)),
    Sheet(DistrictForecast, ("district",), ("adjusted_load_mw", "growth_pct"), back=(YEAR,)),
    Sheet(LoadShift, ("from_lse", "to_lse", "zone"), ("load_mw",)),
    Sheet(Award, TRADER, ("ucap_mw",), _usually_moves, auction=SPOT),
    Sheet(Award, TRADER, ("ucap_mw",), _usually_moves, auction=MONTHLY),
    Sheet(Certification, ("seller", "buyer", "location", "resource"), ("ucap_mw",), _usually_moves),
    Sheet(Shortfall, SUPPLIER, ("mw",), _usually_moves),
    Sheet(ExternalShortfall, SUPPLIER, ("mw",), _usually_moves),
    Sheet(Procurement, SUPPLIER, ("ucap_mw", "price"), _usually_moves),
    Sheet(Payment, ("participant", "location"), ("amount",), _usually_moves),
    Sheet(Adjustment, ("participant",), ("amount",), _usually_moves),
    Sheet(ScrMetering, SCR, ("max_load_kw", "demand_kw"), _usually_moves),
    Sheet(ScrMonthlyAcl, SCR, ("acl_kw",)),
    Sheet(ScrPerformance, ("rip", "zone", "scr"), ("reduction_kw",)),
    Sheet(ScrVerification, SCR, ("verified_acl_kw",), back=(PERIOD, YEAR)),
)


@check("copied", "warning", "5.10, 5.11.1, 5.14")
def figures_pasted_again(settlement: Settlement) -> Iterator[Observation]:
    for sheet in (*SHEETS, *_load_sheets(settlement)):
        rows = sheet.rows(settlement, settlement.month.name)
        if not rows:
            continue
        for back in sheet.back:
            month = add_months(settlement.month.name, -back)
            copies = _copies(sheet, rows, sheet.rows(settlement, month))
            if _digits(sheet, copies) < ENOUGH_DIGITS:
                continue
            if sheet.should_move is None or sheet.should_move(settlement, sheet):
                yield from _pasted(settlement, sheet, copies, month)
                break


def _load_sheets(settlement: Settlement) -> list[Sheet]:
    """Give the sheets of loads. In a whole market, each district files its own."""
    month = settlement.month
    loads = LOADS
    if month.name == year_span(month.year)[0]:
        loads = loads._replace(back=(MONTH, YEAR))
    if month.own:
        return [loads]
    districts = grouped(loads.rows(settlement, month.name), attrgetter("district"))
    return [loads._replace(district=district) for district in districts]


def _copies(sheet: Sheet, rows: Sequence[Fact], earlier: Sequence[Fact]) -> list[Fact]:
    """Give the rows that repeat earlier ones, if all of either month's are among them."""
    now = sheet.cells(rows)
    then = sheet.cells(earlier)
    added_again = then <= now and len(then) >= LEAST_PART * len(now)
    if not (now <= then or added_again):
        return []
    # A fact that is about both months is no copy of itself.
    lasting = {row.key() for row in earlier}
    return [row for row in rows if sheet.cells([row]) <= then and row.key() not in lasting]


def _digits(sheet: Sheet, rows: Sequence[Fact]) -> int:
    """Count the significant digits of the distinct figures."""
    figures = {getattr(row, column) for row in rows for column in sheet.figures}
    digits = 0
    for figure in filter(None, figures):
        digits += len(plain(abs(figure)).replace(".", "").strip("0"))
    return digits


def _pasted(settlement: Settlement, sheet: Sheet, rows: Sequence[Fact], month: str) -> Iterator[Observation]:
    """Make the finding for rows that repeat those of `month`, unless they are as published."""
    postings = _postings(settlement, sheet, rows)
    agreeing = [posting for posting in postings if posting.agrees]
    # The real market does repeat itself now and then.
    if postings and len(agreeing) == len(postings):
        return
    name = " ".join(filter(None, (sheet.auction, sheet.district, sheet.cls.kind.name)))
    columns = [column for column in sheet.figures if _is_filled(rows, column)]
    what = (
        f"the figures of {month} seem to be pasted again: in {count(len(rows), f'{name} row')}, "
        f"every {' and '.join(columns)} is the same as then"
    )
    if postings:
        amount = if_as_published(settlement, postings)
        if not agreeing:
            what += ", and none is as published"
    else:
        amount = _worth(settlement, sheet, rows)
    yield Observation(
        what,
        f"check that these are the figures for {settlement.month.name}",
        facts=rows,
        amount=amount or None,
        ref=f"{name} {sheet.figures[0]}",
    )


def _is_filled(rows: Sequence[Fact], column: str) -> bool:
    return any(getattr(row, column) is not None for row in rows)


def _postings(settlement: Settlement, sheet: Sheet, rows: Sequence[Fact]) -> list[Posting]:
    """Pair these rows' figures with the published ones, where there are any."""
    keys = {row.key() for row in rows}
    postings = []
    for table in postings_in(settlement, settlement.month.name).values():
        for posting in table:
            if posting.figure.column in sheet.figures and posting.row.key() in keys:
                postings.append(posting)
    return postings


def _worth(settlement: Settlement, sheet: Sheet, rows: Sequence[Fact]) -> Q | None:
    # A copied charge or payment never was, so all of it is at stake.
    if not (sheet.cls.kind.billed or sheet.cls is Payment):
        return None
    worths = (row_worth(settlement, row) for row in rows)
    return total(abs(worth) for worth in worths if worth)

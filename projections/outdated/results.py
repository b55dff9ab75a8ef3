"""Finding the recorded results that are outdated, and the command that mends each."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from ledger import origins
from ledger.calendar import period_span, year_span
from ledger.errors import SettlementError, some
from ledger.facts.curve_update import NetRevenue
from ledger.facts.load import LseLoad, Requirement
from ledger.facts.offers import DemandCurve
from ledger.facts.scr import ScrMetering, ScrPerformance, ScrVerification
from ledger.facts.trading import AuctionResult
from ledger.grouping import grouped
from ledger.kinds import Fact
from ledger.lookup import Facts
from ledger.messages import Argument, Call, Message, phrase
from ledger.results import Result, results_in
from projections.inputs.requirements import Requirements
from projections.market.curves.in_force import curve_in_force
from projections.month import Month
from projections.outdated.carry import CarryReader
from projections.outdated.copies import hiding_copies
from projections.outdated.inputs import Inputs, Reader, changes

_METERED = (ScrPerformance, ScrMetering, ScrVerification)
_READING_FILES = (origins.REVENUE, origins.METER)
_OPERATIONS = {
    origins.AUCTION: "record_auction",
    origins.EXCHANGE: "record_exchange",
    origins.LCR: "record_lcr",
    origins.METER: "record_meter",
    origins.PUBLISHED: "record_published",
    origins.REVENUE: "record_revenue",
    origins.UPDATE: "record_curve_update",
}


class Change(NamedTuple):
    """Why one result is outdated."""

    result: Result[Any]
    causes: list[str]
    is_workable: bool  # whether its command has all that it needs


class Outdated(NamedTuple):
    """The outdated results of one origin, and why they are."""

    facts: list[Fact]
    detail: str
    command: str  # what mends it


def changed(facts: Facts, results: Iterable[Result[Any]]) -> Iterator[Change]:
    """Hold what each result read against what it would read now."""
    readers: dict[tuple[type[Fact], str, int | None], Reader[Any]] = {}

    def reader(result: Result[Any], state: Facts, batch: int | None) -> Reader[Any]:
        # The readers load the whole market and meter code, which most months never need.
        from projections.outdated.readers import READERS

        cls = type(result.fact)
        key = (cls, result.origin, batch)
        if key not in readers:
            reader_class = READERS[cls, origins.command_of(result.origin)]
            readers[key] = reader_class(state, result.origin)
        return readers[key]

    for result in results:
        now = reader(result, facts, None)
        then = reader(result, result.read, result.batch)
        try:
            causes = list(now.faults(result.fact, then))
            causes += changes(_earlier_inputs(then, result.fact), now.inputs(result.fact))
        except SettlementError as error:
            yield Change(result, list(error.causes), is_workable=False)
            continue
        if causes:
            yield Change(result, causes, is_workable=True)


def _earlier_inputs(then: Reader[Any], row: Fact) -> Inputs:
    try:
        return then.inputs(row)
    except SettlementError:
        return {}


def outdated_results(facts: Facts, month: str) -> list[Outdated]:
    """List what is outdated among the results that a month uses, each before those that it can feed."""
    this_month = Month(facts, month)
    return [
        *_outdated(this_month, NetRevenue),
        *_outdated(this_month, DemandCurve),
        *_outdated(this_month, Requirement),
        *_outdated_copies(this_month),
        *_outdated(this_month, AuctionResult),
        *_outdated(this_month, LseLoad),
        *_outdated(this_month, *_METERED),
    ]


def _outdated_copies(month: Month) -> Iterator[Outdated]:
    for copy in hiding_copies(month):
        row = copy.row
        columns = some(copy.corrected)
        detail = f"{copy.period} has another {columns} since {copy.origin} copied it for that month"
        void = Call("void", "requirement", row.period, row.area, row.month, reason="TEXT")
        yield Outdated([row], detail, phrase(void, ", and then ", _recording(copy.origin)))


def _outdated(month: Month, *classes: type[Fact]) -> Iterator[Outdated]:
    results = []
    for cls in classes:
        results += _results_used(month, cls)
    by_origin = grouped(changed(month.facts, results), lambda change: change.result.origin)
    for origin, own_changes in by_origin.items():
        rows = [change.result.fact for change in own_changes]
        yield Outdated(rows, _describe(origin, own_changes), _command(month.facts, origin))


def _describe(origin: str, own_changes: list[Change]) -> Message:
    """Say why an origin's results are outdated. Inputs that are missing outrank those that changed."""
    unworkable = [change for change in own_changes if not change.is_workable]
    state = "can no longer be worked out" if unworkable else "no longer follows from the facts"
    causes = []
    for change in unworkable or own_changes:
        causes += change.causes
    listed = some(dict.fromkeys(causes), 6, "; ")
    author = Argument("carry") if origins.command_of(origin) == origins.CARRIED else origin
    return Message("result_outdated", "what ", author, f" recorded {state}: ", listed)


def _results_used(month: Month, cls: type[Fact]) -> list[Result[Any]]:
    """Give the results of a kind that the month uses, and none that another row has replaced."""
    if cls in _METERED:
        return results_in(month.facts, cls, period_span(month.period))
    if cls is LseLoad:
        return _carried_into_latest_reports(month)
    # A run that changes any of a year's rows confirms the others, so the whole year is asked for.
    months = (month.name, month.name) if cls is AuctionResult else year_span(month.year)
    results: list[Result[Any]] = results_in(month.facts, cls, months)
    return [result for result in results if _is_in_force(month, result)]


def _carried_into_latest_reports(month: Month) -> list[Result[LseLoad]]:
    so_far = (year_span(month.year)[0], month.name)
    reports = sorted(month.facts.about(LseLoad, so_far), key=lambda report: report.month)
    latest = {(report.lse, report.district, report.zone): report.month for report in reports}
    carried = []
    for result in results_in(month.facts, LseLoad, so_far):
        report = result.fact
        if latest.get((report.lse, report.district, report.zone)) == report.month:
            carried.append(result)
    return carried


def _is_in_force(month: Month, result: Result[Any]) -> bool:
    row = result.fact
    if isinstance(row, DemandCurve):
        curve = curve_in_force(month, row.area)
        return bool(curve and curve.fact and curve.fact.key() == row.key())
    if not isinstance(row, Requirement):
        return True
    if row.month is not None:
        return row.month == month.name
    # A month's own row that repeats the period's LCR rests on that LCR.
    in_force = Requirements(month).recorded().get(row.area, row)
    return row.period == month.period and in_force.requirement_pct == row.requirement_pct


def _command(facts: Facts, origin: str) -> str:
    """Name the operation that brings an origin's results up to date."""
    command = origins.command_of(origin)
    if command != origins.CARRIED:
        paths = ["PATH..."] if command in _READING_FILES else []
        return _recording(origin, *paths, correct=True, reason="TEXT")
    shift = origins.shift_carried(origin)
    if CarryReader(facts, origin).shift() is None:
        return Call("void", "load_shift", shift, carry=True, reason="TEXT")
    correcting = Call("import_files", "PATH", correct=True, carry=True, reason="TEXT")
    return phrase(correcting, f", with a file that holds load_shift {shift}")


def _recording(origin: str, *paths: str, **values: object) -> Call:
    """Name the operation that records an origin's facts."""
    command, _, subject = origin.rpartition(" ")
    return Call(_OPERATIONS[command], subject, *paths, **values)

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
from projections.market.curves import curve_in_force
from projections.month import Month
from projections.outdated.carry import CarryReader
from projections.outdated.copies import hiding_copies
from projections.outdated.inputs import Inputs, Reader, changes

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
        if (cls, result.origin, batch) not in readers:
            made = READERS[cls, origins.command_of(result.origin)](state, result.origin)
            readers[cls, result.origin, batch] = made
        return readers[cls, result.origin, batch]

    for result in results:
        now = reader(result, facts, None)
        then = reader(result, result.read, result.batch)
        try:
            causes = list(now.faults(result.fact, then))
            causes += changes(_read(then, result.fact), now.inputs(result.fact))
        except SettlementError as error:
            yield Change(result, list(error.causes), is_workable=False)
            continue
        if causes:
            yield Change(result, causes, is_workable=True)


def _read(then: Reader[Any], row: Fact) -> Inputs:
    try:
        return then.inputs(row)
    except SettlementError:
        return {}


def outdated_results(facts: Facts, month: str) -> list[Outdated]:
    """List what is outdated among the results that a month uses, each before those that it can feed."""
    this = Month(facts, month)
    found: list[Outdated] = []
    for cls in (NetRevenue, DemandCurve, Requirement):
        found += _outdated(this, cls)
    for copy in hiding_copies(this):
        row = copy.row
        detail = (
            f"{copy.period} has another {some(copy.corrected)} since {copy.origin} copied it for that month"
        )
        void = Call("void", "requirement", row.period, row.area, row.month, reason="TEXT")
        found.append(Outdated([row], detail, phrase(void, ", and then ", _recording(copy.origin))))
    found += _outdated(this, AuctionResult)
    found += _outdated(this, LseLoad)
    found += _outdated(this, ScrPerformance, ScrMetering, ScrVerification)
    return found


def _outdated(month: Month, *classes: type[Fact]) -> Iterator[Outdated]:
    results = [result for cls in classes for result in _bearing_on(month, cls)]
    for origin, found in grouped(changed(month.facts, results), lambda change: change.result.origin).items():
        lacking = [change for change in found if not change.is_workable]
        causes = dict.fromkeys(cause for change in lacking or found for cause in change.causes)
        state = "can no longer be worked out" if lacking else "no longer follows from the facts"
        author = Argument("carry") if origins.command_of(origin) == origins.CARRIED else origin
        detail = Message("result_outdated", "what ", author, f" recorded {state}: ", some(causes, 6, "; "))
        yield Outdated([change.result.fact for change in found], detail, _command(month.facts, origin))


def _bearing_on(month: Month, cls: type[Fact]) -> list[Result[Any]]:
    """Give the results of a kind that the month uses, and none that another row has taken the place of."""
    facts = month.facts
    if cls in (ScrPerformance, ScrMetering, ScrVerification):
        return results_in(facts, cls, period_span(month.period))
    if cls is LseLoad:
        so_far = (year_span(month.year)[0], month.name)
        reports = sorted(facts.about(LseLoad, so_far), key=lambda report: report.month)
        latest = {(report.lse, report.district, report.zone): report.month for report in reports}
        carried = results_in(facts, LseLoad, so_far)
        return [r for r in carried if latest.get((r.fact.lse, r.fact.district, r.fact.zone)) == r.fact.month]
    # A run that changes any of a year's rows confirms the others, so the whole year is asked for.
    months = (month.name, month.name) if cls is AuctionResult else year_span(month.year)
    results: list[Result[Any]] = results_in(facts, cls, months)
    return [result for result in results if _is_in_force(month, result)]


def _is_in_force(month: Month, result: Result[Any]) -> bool:
    row = result.fact
    if isinstance(row, DemandCurve):
        curve = curve_in_force(month, row.area)
        return bool(curve and curve.fact and curve.fact.key() == row.key())
    if isinstance(row, Requirement) and row.month is None:
        # A month's own row that repeats the period's LCR rests on that LCR.
        in_force = Requirements(month).recorded().get(row.area, row)
        return row.period == month.period and in_force.requirement_pct == row.requirement_pct
    return not isinstance(row, Requirement) or row.month == month.name


def _command(facts: Facts, origin: str) -> str:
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

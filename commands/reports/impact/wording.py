"""What a change of facts does to closed months, in sentences."""

from collections.abc import Iterator
from datetime import date

from commands.reports.impact.months import Impact, impacts
from commands.reports.statements.freshness import Freshness
from commands.reports.statements.resettlement import Resettlement
from commands.reports.statements.versions import closed_months, version_of
from commands.reports.statements.waivers import what_was_waived
from ledger.errors import SettlementError, count, some
from ledger.events import VersionIssued
from ledger.exact import dollars
from ledger.messages import Argument, Call, Message
from ledger.store.snapshot import Snapshot
from projections.interest.resettlement import Change, changes_beyond, sides_of


def closed_month_notes(after: Snapshot, dry_run: bool) -> list[str]:
    """Say what a write does to closed months. Only a dry run takes the time to settle them."""
    before = after.at(after.batch)
    if dry_run:
        notes: list[str] = []
        for impact in impacts(before, after, closed_months(before)):
            notes += _impact_notes(impact)
        return notes
    if not after.what_if:
        return []
    months = _months_that_may_change(before, after)
    if not months:
        return []
    more = Message("see_also", " See ", Call("status"), ".")
    return [Message("closed_months", f"Closed months that this may change: {some(months, 12)}.", more)]


def interest_remark(resettlement: Resettlement) -> list[str]:
    """Say how far interest is counted, where the month bears it."""
    if not resettlement.bears_interest:
        return []
    return [
        f"{resettlement.month.name} bears interest. It is counted here to {resettlement.last_day}, the date "
        "of the last version, and runs on to the date of the next."
    ]


def forgone_remark(resettlement: Resettlement, day: date) -> list[str]:
    """Say what interest a waiver of that day gives up beyond its lines, which stop at the last version."""
    last_day = resettlement.last_day
    if not resettlement.bears_interest or day <= last_day:
        return []
    remark = f"The waiver also gives up the interest since {last_day}, which is not in its amounts"
    try:
        forgone = changes_beyond(resettlement.difference, resettlement.billed_on(day, asked=False))
    except SettlementError:
        return [f"{remark}. It cannot be worked out to {day}, for lack of an interest_rate."]
    if not forgone:
        return []
    return [f"{remark}. On {day}, that would be to {_charge_and_credit(forgone)}."]


def restated_remark(impact: Impact) -> list[str]:
    """Say what is done to interest that only `interest` bills, where the month's changes leave it out."""
    restated = impact.restated()
    if not restated:
        return []
    remark = (
        f"{impact.month} would also have its interest restated, to {_charge_and_credit(restated)}. "
        "Edition 2 bills that only if the month is resettled with "
    )
    return [Message("stale_interest", remark, Argument("interest"), ".")]


def waiting_remark(impact: Impact, version: VersionIssued | None = None) -> list[str]:
    """Say what a closed month has to bill for other reasons, if anything."""
    of_waiver = _waiver_remark(impact)
    if of_waiver:
        return of_waiver
    others = impact.others(version)
    if not others:
        return []
    state = "was already stale" if impact.others() else "had interest that was never asked for"
    amounts = _charge_and_credit(others)
    return [f"{impact.month} {state}: apart from this, its next version is to {amounts}."]


def _waiver_remark(impact: Impact) -> list[str]:
    """Say what becomes of the month's waiver, if it has one."""
    if impact.after is None or impact.after.resettlement.waiver is None:
        return []
    after = impact.after.resettlement
    waived = f"In {impact.month}, {what_was_waived(impact.after.resettlement.waiver)}."
    if after.standing_waiver:
        return [f"{waived} With this, that is the difference again, so nothing is to be billed."]
    if not after.lapsed_waiver:
        return [f"{waived} With this, no difference is left, so nothing is to be billed."]
    whole = _charge_and_credit(after.difference)
    return [f"{waived} With this, the waiver no longer holds, and the whole difference is to {whole}."]


def _months_that_may_change(before: Snapshot, after: Snapshot) -> list[str]:
    """List the closed months that the unrecorded events could change, without settling any."""
    freshness = Freshness(before)
    months = []
    for month in closed_months(before):
        version = version_of(before, month)
        reads = freshness.reads_while_waived(version) or freshness.last_confirmed(version).reads
        if after.touched(reads, after.batch):
            months.append(month)
    return months


def _impact_notes(impact: Impact) -> Iterator[str]:
    month = impact.month
    own = impact.own()
    if impact.error:
        causes = some(impact.error.causes, between="; ")
        yield Message("effect_unknown", f"{month} is closed, and could no longer be settled: ", causes)
    elif impact.after and own:
        cause = "this" if impact.others() or impact.after.resettlement.waiver else "resettling"
        lines = count(len(own), "line")
        yield f"{month} is closed: {cause} would change {lines}, to {_charge_and_credit(own)}."
        yield from interest_remark(impact.after.resettlement)
        yield from waiting_remark(impact)
    yield from restated_remark(impact)
    if impact.deals:
        amounts = _charge_and_credit(impact.deals)
        yield f"{month} is closed, and its deals in the journal would change, to {amounts}."


def _charge_and_credit(changes: list[Change]) -> str:
    sides = sides_of(changes)
    return f"charge {dollars(sides.charged)} and credit {dollars(sides.credited)}"

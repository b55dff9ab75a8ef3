"""What a change of facts does to closed months, in sentences."""

from collections.abc import Iterator

from commands.reports.impact.months import Impact, impacts
from commands.reports.statements.freshness import Freshness
from commands.reports.statements.resettlement import Resettlement
from commands.reports.statements.versions import closed_months, version_of
from ledger.errors import count, some
from ledger.events import VersionIssued
from ledger.exact import dollars
from ledger.messages import Argument, Call, Message
from ledger.store.snapshot import Snapshot
from projections.interest.resettlement import Change, sides_of


def closed_month_notes(after: Snapshot, dry_run: bool) -> list[str]:
    """Say what a write does to closed months. Only a dry run takes the time to settle them."""
    before = after.at(after.batch)
    if dry_run:
        return [note for impact in impacts(before, after, closed_months(before)) for note in _notes(impact)]
    months = _may_change(before, after) if after.what_if else []
    return (
        [
            Message(
                "closed_months",
                f"Closed months that this may change: {some(months, 12)}.",
                Message("see_also", " See ", Call("status"), "."),
            )
        ]
        if months
        else []
    )


def interest_remark(resettlement: Resettlement) -> list[str]:
    """Say how far interest is counted, where the month bears it."""
    if not resettlement.bears_interest:
        return []
    return [
        f"{resettlement.month.name} bears interest. It is counted here to {resettlement.last_day}, the date "
        "of the last version, and runs on to the date of the next."
    ]


def restated_remark(impact: Impact) -> list[str]:
    """Say what is done to interest that only `interest` bills, where the month's changes leave it out."""
    restated = impact.restated()
    if not restated:
        return []
    return [
        Message(
            "stale_interest",
            f"{impact.month} would also have its interest restated, to {_sides(restated)}. Edition 2 bills "
            "that only if the month is resettled with ",
            Argument("interest"),
            ".",
        )
    ]


def waiting_remark(impact: Impact, version: VersionIssued | None = None) -> list[str]:
    """Say what a closed month has to bill for other reasons, if anything."""
    others = impact.others(version)
    if not others:
        return []
    state = "was already stale" if impact.others() else "had interest that was never asked for"
    return [f"{impact.month} {state}: apart from this, its next version is to {_sides(others)}."]


def _may_change(before: Snapshot, after: Snapshot) -> list[str]:
    """List the closed months that the unrecorded events could change, without settling any."""
    freshness = Freshness(before)
    months = []
    for month in closed_months(before):
        if after.touched(freshness.last_confirmed(version_of(before, month)).reads, after.batch):
            months.append(month)
    return months


def _notes(impact: Impact) -> Iterator[str]:
    month = impact.month
    own = impact.own()
    if impact.error:
        yield Message(
            "effect_unknown",
            f"{month} is closed, and could no longer be settled: ",
            some(impact.error.causes, between="; "),
        )
    elif impact.after and own:
        cause = "this" if impact.others() else "resettling"
        yield f"{month} is closed: {cause} would change {count(len(own), 'line')}, to {_sides(own)}."
        yield from interest_remark(impact.after.resettlement)
        yield from waiting_remark(impact)
    yield from restated_remark(impact)
    if impact.deals:
        yield f"{month} is closed, and its deals in the journal would change, to {_sides(impact.deals)}."


def _sides(changes: list[Change]) -> str:
    sides = sides_of(changes)
    return f"charge {dollars(sides.charged)} and credit {dollars(sides.credited)}"

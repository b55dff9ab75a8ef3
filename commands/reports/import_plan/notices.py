"""Warnings that a change to the facts deserves, though it is recorded all the same."""

from collections.abc import Iterator
from datetime import date

from commands.reports.checks.brought import findings_brought
from commands.reports.import_plan.carrying import gaps_left
from commands.reports.import_plan.plan import Plan
from ledger import forms
from ledger.calendar import months_from
from ledger.errors import some
from ledger.events import Event
from ledger.facts.load import DistrictForecast, Requirement, ResourceRating
from ledger.facts.scr import ScrDeadline
from ledger.facts.trading import SPOT, AuctionResult
from ledger.grouping import grouped
from ledger.messages import Argument, Call, Message, Using
from ledger.store.snapshot import Snapshot
from projections.settlement import Settlement

# Checks settle each month that they look at, so a bulk load leaves them to `check` and `close`.
MOST_FACTS_CHECKED = 20_000


def notices(before: Snapshot, plan: Plan, day: date, *besides: Event, proviso: str = "") -> list[str]:
    """`besides` are other events of the same batch, such as the ruling that records the plan."""
    after = before.overlaid([*plan.events, *plan.confirmed, *besides])
    found = [
        *_blanked_columns(plan),
        *_moved_cleared_mw(before, after, plan),
        *reports_left_standing(before, plan),
        *auctions_left_standing(before, plan),
        *_early_deadlines(plan, day),
    ]
    if sum(map(len, plan.sheets)) <= MOST_FACTS_CHECKED:
        found += [*_lookalike_keys(after, plan), *findings_brought(before, after, plan.events, day, proviso)]
    return list(dict.fromkeys(found))


def _blanked_columns(plan: Plan) -> Iterator[str]:
    for correction in plan.corrections:
        lost = [name for name, _, new in correction.differences() if new is None]
        if lost:
            yield f"{correction.label()} loses its {some(lost)}: a correction replaces the whole row"


def _moved_cleared_mw(before: Snapshot, after: Snapshot, plan: Plan) -> Iterator[str]:
    """Warn where cleared MW move.

    With only excess_mw, cleared MW are the requirement plus that, and so move with the requirement.
    """
    kinds = {cls.kind.name for cls in (Requirement, DistrictForecast, ResourceRating)}
    spans = {(event.first, event.last) for event in plan.events if event.kind in kinds}
    for month in sorted({month for span in spans for month in months_from(*span)}):
        results = [
            r for r in before.about(AuctionResult, month) if r.auction == SPOT and r.cleared_mw is None
        ]
        derived = {r.area for r in results if r.excess_mw is not None}
        if derived:
            old, new = (Settlement(snapshot, month).requirements.ucap_known() for snapshot in (before, after))
            for area in sorted(derived & old.keys() & new.keys()):
                if old[area] != new[area]:
                    yield (
                        f"the {area} spot result of {month} gives only excess_mw, so its cleared MW move "
                        "with the requirement; record cleared_mw to hold them"
                    )


def reports_left_standing(before: Snapshot, plan: Plan) -> Iterator[str]:
    """Warn of load reports that a corrected shift leaves as they are.

    A report holds the shifts reflected in its month, so correcting the shift does not correct it.
    """
    gaps = gaps_left(before, plan)
    for shift in sorted({gap.shift for gap in gaps}):
        reports = some((str(gap.report) for gap in gaps if shift == gap.shift), 24)
        yield (
            Message(
                "not_carried",
                f"later load reports already contain load_shift {shift} as it was, and may need correcting "
                f"too: {reports}; ",
                Argument("carry"),
                " takes the change into them",
            )
        )


def auctions_left_standing(before: Snapshot, plan: Plan) -> Iterator[str]:
    """Warn of auctions that were cleared from other offers.

    A month settles on its recorded results, which a corrected offer does not move by itself.
    """
    cleared_anew = {event.first for event in plan.events if event.kind == AuctionResult.kind.name}
    cleared_anew |= {event.first for event in plan.confirmed if event.kind == AuctionResult.kind.name}
    for month in sorted({event.first for event in plan.events if event.kind == "offer"} - cleared_anew):
        recorded = any(result.auction == SPOT for result in before.about(AuctionResult, month))
        if recorded and before.streams("offer", (month, month)):
            yield (
                Message(
                    "result_outdated",
                    f"the offers of {month} change, but its spot results stand as recorded; to clear it "
                    "again, run ",
                    Call("record_auction", month, correct=True, reason="TEXT"),
                    ", or give a dispute ",
                    Using(auctions=[month]),
                )
            )


def _early_deadlines(plan: Plan, day: date) -> Iterator[str]:
    for sheet in plan.sheets:
        for deadline in sheet.facts() if sheet.kind is ScrDeadline.kind else ():
            if deadline.passed and deadline.passed > day:
                yield f"{deadline} passed on {deadline.passed}, but counts from this batch, dated {day}"


def _lookalike_keys(after: Snapshot, plan: Plan) -> Iterator[str]:
    """Ids other than participants' go by case, so ls-1 meant to correct LS-1 would count beside it."""
    for kind, sheets in grouped(plan.sheets, lambda sheet: sheet.kind).items():
        names = [column.name for column in kind.columns if column.key and column.form is forms.ID]
        ids = (text for sheet in sheets for name in names for text in sheet.cells[name] if text)
        if any(text.lower() != text.upper() for text in ids):
            spans = {(event.first, event.last) for event in plan.events if event.kind == kind.name}
            streams = {stream for span in spans for stream in after.streams(kind.name, span)}
            new = {kind.label(key) for sheet in sheets for key in sheet.keys()}  # noqa: SIM118
            for alike in grouped(
                sorted({*map(kind.label, after.entries(kind, streams))}), str.casefold
            ).values():
                if len(alike) > 1 and not new.isdisjoint(alike):
                    yield f"{' and '.join(alike)} differ only in case, and each counts"

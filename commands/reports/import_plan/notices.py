"""Warnings that a change to the facts deserves, though it is recorded all the same."""

from collections.abc import Iterator, Sequence
from datetime import date

from commands.reports.checks.brought import findings_brought
from commands.reports.common.sheets import facts_of_kind, keys_in
from commands.reports.import_plan.carrying import gaps_left
from commands.reports.import_plan.plan import Plan
from commands.reports.import_plan.stand_ins import without_stand_ins
from ledger import forms
from ledger.calendar import months_from
from ledger.errors import some
from ledger.events import Event
from ledger.facts.load import DistrictForecast, Requirement, ResourceRating
from ledger.facts.scr import ScrDeadline
from ledger.facts.trading import SPOT, AuctionResult
from ledger.grouping import grouped
from ledger.kinds import Kind
from ledger.messages import Argument, Call, Message, Using
from ledger.sheets import Sheet
from ledger.store.snapshot import Snapshot
from projections.settlement import Settlement

# Checks settle each month that they look at, so a bulk load leaves them to `check` and `close`.
MOST_FACTS_CHECKED = 20_000


def notices(before: Snapshot, plan: Plan, day: date, *besides: Event, proviso: str = "") -> list[str]:
    """Give the warnings that a plan deserves, each once.

    `besides` are other events of the same batch, such as the ruling that records the plan.
    """
    after = before.overlaid([*plan.events, *plan.confirmed, *besides])
    warnings = [
        *_blanked_columns(plan),
        *_moved_cleared_mw(before, after, plan),
        *reports_left_standing(before, plan),
        *auctions_left_standing(before, plan),
        *_early_deadlines(plan, day),
    ]
    if sum(map(len, plan.sheets)) <= MOST_FACTS_CHECKED:
        warnings += _lookalike_keys(after, plan)
        warnings += findings_brought(before, after, plan.events, day, proviso)
    return list(dict.fromkeys(warnings))


def _blanked_columns(plan: Plan) -> Iterator[str]:
    for correction in plan.corrections:
        firm = correction._replace(old=without_stand_ins(correction.kind, correction.old))
        lost = [name for name, _, new in firm.differences() if new is None]
        if lost:
            yield f"{correction.label()} loses its {some(lost)}: a correction replaces the whole row"


def _moved_cleared_mw(before: Snapshot, after: Snapshot, plan: Plan) -> Iterator[str]:
    """Warn where cleared MW move.

    With only excess_mw, cleared MW are the requirement plus that, and so move with the requirement.
    """
    kinds = {cls.kind.name for cls in (Requirement, DistrictForecast, ResourceRating)}
    spans = {(event.first, event.last) for event in plan.events if event.kind in kinds}
    months: set[str] = set()
    for span in spans:
        months.update(months_from(*span))
    for month in sorted(months):
        areas = _areas_with_only_excess(before, month)
        if not areas:
            continue
        old = Settlement(before, month).requirements.ucap_known()
        new = Settlement(after, month).requirements.ucap_known()
        for area in sorted(areas & old.keys() & new.keys()):
            if old[area] != new[area]:
                yield (
                    f"the {area} spot result of {month} gives only excess_mw, so its cleared MW move "
                    "with the requirement; record cleared_mw to hold them"
                )


def _areas_with_only_excess(snapshot: Snapshot, month: str) -> set[str]:
    """Find the areas whose spot result gives excess_mw and no cleared_mw."""
    areas = set()
    for result in snapshot.about(AuctionResult, month):
        if result.auction == SPOT and result.cleared_mw is None and result.excess_mw is not None:
            areas.add(result.area)
    return areas


def reports_left_standing(before: Snapshot, plan: Plan) -> Iterator[str]:
    """Warn of load reports that a corrected shift leaves as they are.

    A report holds the shifts reflected in its month, so correcting the shift does not correct it.
    """
    by_shift = grouped(gaps_left(before, plan), lambda gap: gap.shift)
    for shift in sorted(by_shift):
        reports = some([str(gap.report) for gap in by_shift[shift]], 24)
        warning = (
            f"later load reports already contain load_shift {shift} as it was, and may need correcting "
            f"too: {reports}; "
        )
        yield Message("not_carried", warning, Argument("carry"), " takes the change into them")


def auctions_left_standing(before: Snapshot, plan: Plan) -> Iterator[str]:
    """Warn of auctions that were cleared from other offers.

    A month settles on its recorded results, which a corrected offer does not move by itself.
    """
    cleared_anew = {event.first for event in plan.events if event.kind == AuctionResult.kind.name}
    cleared_anew |= {event.first for event in plan.confirmed if event.kind == AuctionResult.kind.name}
    with_changed_offers = {event.first for event in plan.events if event.kind == "offer"}
    for month in sorted(with_changed_offers - cleared_anew):
        has_results = any(result.auction == SPOT for result in before.about(AuctionResult, month))
        if has_results and before.streams("offer", (month, month)):
            yield Message(
                "result_outdated",
                f"the offers of {month} change, but its spot results stand as recorded; to clear it "
                "again, run ",
                Call("record_auction", month, correct=True, reason="TEXT"),
                ", or give a dispute ",
                Using(auctions=[month]),
            )


def _early_deadlines(plan: Plan, day: date) -> Iterator[str]:
    """Warn of a deadline that is recorded under an earlier day than the one on which it passed."""
    for deadline in facts_of_kind(plan.sheets, ScrDeadline.kind):
        if deadline.passed and deadline.passed > day:
            yield f"{deadline} passed on {deadline.passed}, but counts from this batch, dated {day}"


def _lookalike_keys(after: Snapshot, plan: Plan) -> Iterator[str]:
    """Warn of keys that differ only in case.

    Ids other than participants' go by case, so ls-1 meant to correct LS-1 would count beside it.
    """
    for kind, sheets in grouped(plan.sheets, lambda sheet: sheet.kind).items():
        if not _has_ids_with_letters(kind, sheets):
            continue
        new = set(map(kind.label, keys_in(sheets)))
        for alike in grouped(_labels_nearby(after, plan, kind), str.casefold).values():
            if len(alike) > 1 and not new.isdisjoint(alike):
                yield f"{' and '.join(alike)} differ only in case, and each counts"


def _has_ids_with_letters(kind: Kind, sheets: Sequence[Sheet]) -> bool:
    names = [column.name for column in kind.columns if column.key and column.form is forms.ID]
    for sheet in sheets:
        for name in names:
            if any(text and text.lower() != text.upper() for text in sheet.cells[name]):
                return True
    return False


def _labels_nearby(after: Snapshot, plan: Plan, kind: Kind) -> list[str]:
    """List the labels of a kind's facts in the months that the plan touches."""
    spans = {(event.first, event.last) for event in plan.events if event.kind == kind.name}
    streams: set[str] = set()
    for span in spans:
        streams.update(after.streams(kind.name, span))
    return sorted(set(map(kind.label, after.entries(kind, streams))))

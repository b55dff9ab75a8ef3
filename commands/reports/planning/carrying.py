"""Taking a changed load shift into the later load reports that hold it (5.11.3)."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from commands.reports.planning.plan import Plan, plan_changes
from ledger.calendar import month_of, year_of, year_span
from ledger.errors import LedgerError, some
from ledger.exact import Q, plain, total
from ledger.facts.load import LoadShift, LseLoad
from ledger.grouping import grouped
from ledger.origins import CARRIED
from ledger.sheets import Sheet
from ledger.store.known import Known
from ledger.validation import sheet_of
from projections.load.reflection import Cutoff
from projections.month import Month


class Gap(NamedTuple):
    """What a report would have to gain to hold the shifts as they now stand."""

    report: LseLoad
    mw: Q
    shifts: list[str]


def gaps_in_reports(before: Known, plan: Plan, *, with_added: bool) -> list[Gap]:
    """A report that the plan itself records is taken to be right. So is one that a new shift may be in."""
    kind = LoadShift.kind
    corrected = Sheet.of(kind, "", [(c.old.row, c.old.values) for c in plan.corrections if c.kind is kind])
    old = [shift for sheet in (corrected, *plan.voids) if sheet.kind is kind for shift in sheet.facts()]
    if not old and not with_added:
        return []
    changed, after = {shift.id for shift in old}, before.overlaid(plan.events)
    new = [shift for sheet in plan.sheets if sheet.kind is kind for shift in sheet.facts()]
    new = [shift for shift in new if with_added or shift.id in changed]
    moves: dict[str, list[Gap]] = defaultdict(list)
    for shifts, sign in ((old, -1), (new, 1)):
        for shift in shifts:
            for report, mw in _held(after, shift):
                moves[str(report)].append(Gap(report, sign * mw, [shift.id]))
    gaps = (
        Gap(found[0].report, total(gap.mw for gap in found), sorted({gap.shifts[0] for gap in found}))
        for _, found in sorted(moves.items())
    )
    return [gap for gap in gaps if gap.mw and gap.report.source.batch is not None]


def carried(before: Known, plan: Plan) -> Plan:
    """The plan, with each report corrected by its gap."""
    gaps = gaps_in_reports(before, plan, with_added=True)
    if short := [gap for gap in gaps if gap.report.load_mw + gap.mw < 0]:
        report, mw, shifts = short[0]
        raise LedgerError(
            f"{report} has {plain(report.load_mw)} MW, and carrying load_shift {some(shifts)} would take "
            f"{plain(-mw)} MW from it: correct that report yourself, in the same batch"
        )
    names = LseLoad.kind.names
    records = [
        dict(zip(names, g.report.values(), strict=True)) | {"load_mw": g.report.load_mw + g.mw} for g in gaps
    ]
    more = plan_changes(before, [*plan.sheets, sheet_of(LseLoad.kind, CARRIED, records)], plan.voids)
    return replace(more, repeated=plan.repeated)


def _held(known: Known, shift: LoadShift) -> Iterator[tuple[LseLoad, Q]]:
    """The MW that the shift puts into each report. A new Capability Year's reports are measured afresh."""
    last_day = max(shift.effective, shift.reported or shift.effective)
    months = month_of(shift.effective), year_span(year_of(month_of(last_day)))[1]
    place = [r for r in known.about(LseLoad, months) if (r.district, r.zone) == (shift.district, shift.zone)]
    for month, reports in grouped(place, lambda report: report.month).items():
        cutoff, holder = Cutoff.of(known, month), Month(known, month).load_holder
        for report in reports:
            for name, mw in ((shift.from_lse, -shift.load_mw), (shift.to_lse, shift.load_mw)):
                if name and holder(name) == report.lse and cutoff.holds(report, shift):
                    yield report, mw

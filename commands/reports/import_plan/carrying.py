"""Taking a changed load shift into the later load reports that hold it (5.11.3)."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

from commands.reports.common.keys import parse_keys
from commands.reports.common.sheets import texts_in_column
from commands.reports.import_plan.confirming import confirming, covering_span
from commands.reports.import_plan.plan import Plan, plan_changes
from ledger import origins
from ledger.calendar import Span
from ledger.catalog import kind_named
from ledger.errors import LedgerError, some
from ledger.exact import ZERO, Q, plain, total
from ledger.facts.load import LoadShift, LseLoad
from ledger.grouping import grouped
from ledger.messages import Argument, Message
from ledger.results import Result, results_in
from ledger.sheets import Sheet
from ledger.store.results import Revision, last_given, revisions
from ledger.store.snapshot import Snapshot
from projections.load.reflection import Reflection, months_reached

_SHIFT = LoadShift.kind


class Gap(NamedTuple):
    """What a report would have to gain to hold one shift as it now stands."""

    report: LseLoad
    shift: str
    mw: Q
    is_late: bool  # whether it takes in a correction that an earlier batch made without `carry`
    was_carried: bool  # whether a carry has taken this shift into the report before


class _ShiftVersion(NamedTuple):
    batch: int
    shift: LoadShift | None


def shifts_in(sheets: Collection[Sheet]) -> set[str]:
    """Give the ids of the load shifts in these sheets."""
    return texts_in_column(sheets, _SHIFT, "id")


def gaps_left(before: Snapshot, plan: Plan) -> list[Gap]:
    """List the gaps that a plan opens by correcting or retracting shifts, and does not carry."""
    shifts = shifts_in(plan.voids)
    for correction in plan.corrections:
        if correction.kind is _SHIFT:
            shifts.add(str(correction.new.values[0]))
    if not shifts:
        return []
    after = before.overlaid([*plan.events, *plan.confirmed])
    left = []
    for gaps in _by_report(_GapFinder(after, shifts, carrying=False).find()):
        if total(gap.mw for gap in gaps):  # or else they cancel out
            left += [gap for gap in gaps if gap.mw]
    return left


def carried(before: Snapshot, plan: Plan, named: Collection[str] = ()) -> Plan:
    """Add to a plan the reports, corrected for the shifts that it changes, or else the last of `named`."""
    from ledger.validation import sheet_of  # loads pydantic

    shifts = {*named, *shifts_in([*plan.sheets, *plan.voids])}
    gaps, left_out = _gaps_to_close(before.overlaid(plan.events), shifts)
    reports = sheet_of(LseLoad.kind, origins.CARRIED, _corrected_reports(gaps))
    more = plan_changes(before, [*plan.sheets, reports], plan.voids)
    return replace(
        more,
        repeated=plan.repeated,
        warnings=[*plan.warnings, *_warnings(gaps, left_out)],
        confirmed=confirming((origins.of_carry(gap.shift), gap.report) for gap in gaps),
    )


def _corrected_reports(gaps: list[Gap]) -> list[dict[str, Any]]:
    """Give a record of each report whose load changes when its gaps are closed."""
    records: list[dict[str, Any]] = []
    for report_gaps in _by_report(gaps):
        report = report_gaps[0].report
        mw = total(gap.mw for gap in report_gaps)
        if report.load_mw + mw < 0:
            shifts = some(gap.shift for gap in report_gaps)
            cause = (
                f"{report} has {plain(report.load_mw)} MW, and carrying load_shift {shifts} would take "
                f"{plain(-mw)} MW from it: correct that report yourself, in the same batch"
            )
            raise LedgerError(Message("conflicting_facts", cause))
        if mw:
            record = dict(zip(LseLoad.kind.names, report.values(), strict=True))
            records.append(record | {"load_mw": report.load_mw + mw})
    return records


def _gaps_to_close(after: Snapshot, shifts: set[str]) -> tuple[list[Gap], list[Gap]]:
    """Give the gaps to close, and those to leave.

    A folder names every shift, and an old correction may have been left uncarried on purpose. So only the
    shifts that changed last are carried, with any that have been carried before.
    """
    if not shifts:
        return [], []
    finder = _GapFinder(after, shifts, carrying=True)
    gaps = finder.find()
    wanted = finder.changed_last() | {gap.shift for gap in gaps if gap.was_carried}
    to_close = [gap for gap in gaps if gap.shift in wanted]
    to_leave = [gap for gap in gaps if gap.shift not in wanted]
    return to_close, to_leave


def _warnings(gaps: list[Gap], left_out: list[Gap]) -> Iterator[str]:
    late = sorted({gap.shift for gap in gaps if gap.is_late})
    if late:
        warning = f" also takes in what was corrected earlier, without it, of load_shift {some(late)}"
        yield Message("carried", Argument("carry"), warning)
    older = sorted({gap.shift for gap in left_out})
    if older:
        warning = (
            f" leaves out load_shift {some(older)}, corrected earlier without it; to carry one, give it "
            "in a file of its own"
        )
        yield Message("not_carried", Argument("carry"), warning)


def retracted_shift(snapshot: Snapshot, kind: str, key: Sequence[str]) -> str | None:
    """Give the id that a typed key names, if it is of a load shift that has been retracted."""
    if kind_named(kind) is not _SHIFT:
        return None
    parsed = parse_keys(snapshot, _SHIFT, key)[0]
    history = revisions(snapshot, _SHIFT, snapshot.streams_holding(_SHIFT, {parsed})).get(parsed)
    if history and history[-1].values is None:
        return parsed[0]
    return None


def _by_report(gaps: list[Gap]) -> list[list[Gap]]:
    by_label = grouped(gaps, lambda gap: str(gap.report))
    return [by_label[label] for label in sorted(by_label)]


class _GapFinder:
    """The search for what load reports lack of some shifts.

    A report holds a shift as it stood when the report was given, until a carry brings it up to date. A shift
    that came later is taken to be in the report already, unless it came with `carry`. A report that is being
    given now is taken to be right.
    """

    def __init__(self, after: Snapshot, shifts: Collection[str], *, carrying: bool) -> None:
        self._after = after
        self._carrying = carrying
        self._now = Reflection(after)
        histories = revisions(after, _SHIFT, after.streams(_SHIFT.name))
        self._shifts: dict[str, list[_ShiftVersion]] = {}
        for name in sorted(shifts):
            self._shifts[name] = list(map(_version, histories.get((name,), ())))

    def changed_last(self) -> set[str]:
        """Give those of the shifts that the latest batch to change any of them changed."""
        batches = {name: history[-1].batch for name, history in self._shifts.items() if history}
        latest = max(batches.values(), default=0)
        return {name for name, batch in batches.items() if batch == latest}

    def find(self) -> list[Gap]:
        """List the gaps of every report that any version of the shifts reaches."""
        versions = chain.from_iterable(self._shifts.values())
        shifts = [version.shift for version in versions if version.shift]
        if not shifts:
            return []
        months = covering_span(list(map(months_reached, shifts)))
        places = {(shift.district, shift.zone) for shift in shifts}
        in_place: dict[tuple[str, str], list[LseLoad]] = {place: [] for place in places}
        for report in self._after.about(LseLoad, months):
            place = (report.district, report.zone)
            if place in places:
                in_place[place].append(report)
        return list(self._gaps(in_place, months))

    def _gaps(self, in_place: dict[tuple[str, str], list[LseLoad]], months: Span) -> Iterator[Gap]:
        after = self._after
        given = revisions(after, LseLoad.kind, after.streams(LseLoad.kind.name, months))
        results = results_in(after, LseLoad, months)
        carries = {(result.fact.key(), result.origin): result for result in results}
        for name, history in self._shifts.items():
            places = {(each.shift.district, each.shift.zone) for each in history if each.shift}
            for report in chain.from_iterable(in_place[place] for place in sorted(places)):
                if report.source.batch is None:
                    continue
                key = report.key()
                carry = carries.get((key, origins.of_carry(name)))
                gap = self._gap(report, name, last_given(given[key]).batch, carry)
                if gap:
                    yield gap

    def _gap(self, report: LseLoad, name: str, given: int, carry: Result[LseLoad] | None) -> Gap | None:
        """Give what a report lacks of a shift.

        It is None where the report holds the shift as it stands, and no carry has read it otherwise.
        """
        history = self._shifts[name]
        first_carry = None
        if carry:
            first_carry = carry.since
        elif self._carrying:
            first_carry = self._after.batch + 1  # the batch that is not recorded yet
        original = _held_when_given(history, given, first_carry)
        last = original
        taken = ZERO
        was = self._now.mw_in(report, original)
        if carry:
            then = Reflection(carry.read)
            last = _as_of(history, carry.batch)
            was = then.mw_in(report, last)
            taken = was - then.mw_in(report, original)
        held = self._now.mw_in(report, history[-1].shift)
        mw = held - self._now.mw_in(report, original) - taken
        if not mw and held == was:
            return None
        recorded = _as_of(history, self._after.batch)
        is_late = self._now.mw_in(report, recorded) != self._now.mw_in(report, last)
        return Gap(report, name, mw, is_late, was_carried=carry is not None)


def _version(revision: Revision) -> _ShiftVersion:
    if revision.values is None:
        return _ShiftVersion(revision.batch, None)
    (shift,) = Sheet.of(_SHIFT, revision.file, [(0, revision.values)]).facts()
    return _ShiftVersion(revision.batch, shift)


def _as_of(history: list[_ShiftVersion], batch: int) -> LoadShift | None:
    for version in reversed(history):
        if version.batch <= batch:
            return version.shift
    return None


def _held_when_given(history: list[_ShiftVersion], given: int, first_carry: int | None) -> LoadShift | None:
    """Give the shift as a report of batch `given` holds it.

    That is the shift as it then stood, or else as it first came afterwards, unless it came with the carry.
    """
    shift = _as_of(history, given)
    if shift:
        return shift
    first = next((version for version in history if version.batch > given), None)
    if first and first.batch != first_carry:
        return first.shift
    return None

"""Taking a changed load shift into the later load reports that hold it (5.11.3)."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from commands.reports.common.keys import parse_keys
from commands.reports.import_plan.confirming import confirming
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


class _Version(NamedTuple):
    batch: int
    shift: LoadShift | None


def shifts_in(sheets: Collection[Sheet]) -> set[str]:
    return {str(name) for sheet in sheets if sheet.kind is _SHIFT for name in sheet.cells["id"]}


def gaps_left(before: Snapshot, plan: Plan) -> list[Gap]:
    """List the gaps that a plan opens by correcting or retracting shifts, and does not carry."""
    corrected = {str(c.new.values[0]) for c in plan.corrections if c.kind is _SHIFT}
    shifts = corrected | shifts_in(plan.voids)
    if not shifts:
        return []
    gaps = _Gaps(before.overlaid([*plan.events, *plan.confirmed]), shifts, carrying=False).found()
    return [gap for found in _by_report(gaps) if total(g.mw for g in found) for gap in found if gap.mw]


def carried(before: Snapshot, plan: Plan, named: Collection[str] = ()) -> Plan:
    """Add to a plan the reports, corrected for the shifts that it changes, or else the last of `named`."""
    from ledger.validation import sheet_of  # loads pydantic

    shifts = {*named, *shifts_in([*plan.sheets, *plan.voids])}
    gaps, left_out = _asked_for(before.overlaid(plan.events), shifts)
    records = []
    for found in _by_report(gaps):
        report = found[0].report
        mw = total(gap.mw for gap in found)
        if report.load_mw + mw < 0:
            raise LedgerError(
                Message(
                    "conflicting_facts",
                    f"{report} has {plain(report.load_mw)} MW, and carrying load_shift "
                    f"{some(gap.shift for gap in found)} would take {plain(-mw)} MW from it: correct that "
                    "report yourself, in the same batch",
                )
            )
        if mw:
            record = dict(zip(LseLoad.kind.names, report.values(), strict=True))
            records.append(record | {"load_mw": report.load_mw + mw})
    more = plan_changes(before, [*plan.sheets, sheet_of(LseLoad.kind, origins.CARRIED, records)], plan.voids)
    return replace(
        more,
        repeated=plan.repeated,
        warnings=[*plan.warnings, *_warnings(gaps, left_out)],
        confirmed=confirming((origins.of_carry(gap.shift), gap.report) for gap in gaps),
    )


def _asked_for(after: Snapshot, shifts: set[str]) -> tuple[list[Gap], list[Gap]]:
    """Give the gaps to close, and those to leave.

    A folder names every shift, and an old correction may have been left uncarried on purpose. So only the
    shifts that changed last are carried, with any that have been carried before.
    """
    if not shifts:
        return [], []
    search = _Gaps(after, shifts, carrying=True)
    gaps = search.found()
    wanted = search.changed_last() | {gap.shift for gap in gaps if gap.was_carried}
    return [gap for gap in gaps if gap.shift in wanted], [gap for gap in gaps if gap.shift not in wanted]


def _warnings(gaps: list[Gap], left_out: list[Gap]) -> Iterator[str]:
    late = sorted({gap.shift for gap in gaps if gap.is_late})
    if late:
        yield Message(
            "carried",
            Argument("carry"),
            f" also takes in what was corrected earlier, without it, of load_shift {some(late)}",
        )
    older = sorted({gap.shift for gap in left_out})
    if older:
        yield (
            Message(
                "not_carried",
                Argument("carry"),
                f" leaves out load_shift {some(older)}, corrected earlier without it; to carry one, give it "
                "in a file of its own",
            )
        )


def was_retracted(snapshot: Snapshot, kind: str, key: Sequence[str]) -> str | None:
    """Give the id that a typed key names, if it is of a load shift that has been retracted."""
    if kind_named(kind) is not _SHIFT:
        return None
    parsed = parse_keys(snapshot, _SHIFT, key)[0]
    history = revisions(snapshot, _SHIFT, snapshot.streams_holding(_SHIFT, {parsed})).get(parsed)
    return parsed[0] if history and history[-1].values is None else None


def _by_report(gaps: list[Gap]) -> list[list[Gap]]:
    return [found for _, found in sorted(grouped(gaps, lambda gap: str(gap.report)).items())]


class _Gaps:
    """A report holds a shift as it stood when the report was given, until a carry brings it up to date.

    A shift that came later is taken to be in the report already, unless it came with `carry`. A report that
    is being given now is taken to be right.
    """

    def __init__(self, after: Snapshot, shifts: Collection[str], *, carrying: bool) -> None:
        self._after = after
        self._carrying = carrying
        self._now = Reflection(after)
        histories = revisions(after, _SHIFT, after.streams(_SHIFT.name))
        self._shifts = {name: list(map(_version, histories.get((name,), ()))) for name in sorted(shifts)}

    def changed_last(self) -> set[str]:
        """Give those of the shifts that the latest batch to change any of them changed."""
        batches = {name: history[-1].batch for name, history in self._shifts.items() if history}
        latest = max(batches.values(), default=0)
        return {name for name, batch in batches.items() if batch == latest}

    def found(self) -> list[Gap]:
        every = [version.shift for history in self._shifts.values() for version in history if version.shift]
        if not every:
            return []
        spans = list(map(months_reached, every))
        months = (min(first for first, _ in spans), max(last for _, last in spans))
        places = {(shift.district, shift.zone) for shift in every}
        reports = [r for r in self._after.about(LseLoad, months) if (r.district, r.zone) in places]
        in_place = grouped(reports, lambda report: (report.district, report.zone))
        return list(self._gaps(in_place, months))

    def _gaps(self, in_place: dict[tuple[str, str], list[LseLoad]], months: Span) -> Iterator[Gap]:
        after = self._after
        given = revisions(after, LseLoad.kind, after.streams(LseLoad.kind.name, months))
        carries = {(r.fact.key(), r.origin): r for r in results_in(after, LseLoad, months)}
        for name, history in self._shifts.items():
            places = {(each.shift.district, each.shift.zone) for each in history if each.shift}
            for report in (report for place in sorted(places) for report in in_place.get(place, ())):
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
        unrecorded = self._after.batch + 1
        first_carry = carry.since if carry else (unrecorded if self._carrying else None)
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


def _version(revision: Revision) -> _Version:
    if revision.values is None:
        return _Version(revision.batch, None)
    return _Version(revision.batch, Sheet.of(_SHIFT, revision.file, [(0, revision.values)]).facts()[0])


def _as_of(history: list[_Version], batch: int) -> LoadShift | None:
    return next((version.shift for version in reversed(history) if version.batch <= batch), None)


def _held_when_given(history: list[_Version], given: int, first_carry: int | None) -> LoadShift | None:
    shift = _as_of(history, given)
    if shift:
        return shift
    first = next((version for version in history if version.batch > given), None)
    return first.shift if first and first.batch != first_carry else None

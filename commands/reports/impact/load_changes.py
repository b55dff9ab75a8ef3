"""Telling, without settling it, that corrected loads or shifts leave a month as it was.

A month reads its whole Capability Year's reports and shifts, but a later report replaces an earlier one, and
holds the shifts before it. Audit never asks here.
"""

from collections.abc import Sequence
from functools import cached_property

from ledger.events import span_of_stream
from ledger.exact import total
from ledger.facts.load import LoadShift, LseLoad
from ledger.lookup import ALWAYS
from ledger.store.snapshot import Snapshot
from projections.inputs.requirements import Requirements
from projections.load.applied_shifts import LoadAccounts
from projections.month import Month

_KINDS = {LseLoad.kind.name, LoadShift.kind.name}


class LoadChanges:
    """The load reports and shifts that `after` lays on `before`."""

    def __init__(self, before: Snapshot, after: Snapshot) -> None:
        self._before = before
        self._after = after

    def leave_alone(self, name: str) -> bool:
        """Say whether the month is sure to settle as it did. False means only that it may not."""
        if not self._after.laid_kinds <= _KINDS:
            return False
        old = Month(self._before, name)
        if old.own is not None:
            return False  # one company's months are quick to settle, and also ask who has ever reported
        before = LoadAccounts(old, self._shifts)
        if _any_shift_counts(before):
            return False
        after = LoadAccounts(Month(self._after, name), self._shifts)
        return _reports_that_count(before) == _reports_that_count(after)

    @cached_property
    def _shifts(self) -> Sequence[LoadShift]:
        """Every shift that is laid on top or taken away, as it was and as it would be."""
        changed: list[LoadShift] = []
        for _, stream in self._after.touched([(LoadShift.kind.name, *ALWAYS)], self._after.batch):
            span = span_of_stream(stream)
            shifts = self._after.about(LoadShift, span)
            untouched = {shift.id for shift in shifts if shift.source.batch is not None}
            both_sides = [*shifts, *self._before.about(LoadShift, span)]
            changed += [shift for shift in both_sides if shift.id not in untouched]
        return changed


def _any_shift_counts(loads: LoadAccounts) -> bool:
    if loads.pending:
        return True
    for accounts in loads.accounts.values():
        for account in accounts.values():
            if account.shifts:
                return True
    return False


def _reports_that_count(loads: LoadAccounts) -> tuple[object, object]:
    """Give the figures of each account's latest report, and the totals that districts are held to."""
    latest = {}
    for place, accounts in loads.accounts.items():
        for lse, account in accounts.items():
            report = account.report
            if report:
                latest[place, lse] = (report.month, report.load_mw, report.filed)
    forecast = Requirements(loads.month).forecasts()
    totals = {}
    for district, reports in loads.first_reports().items():
        if district not in forecast:
            totals[district] = total(report.load_mw for report in reports)
    return latest, totals

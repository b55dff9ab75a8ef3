"""The declared reports, and a month's others beside its statement, as one viewer may see them."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from commands.operations import declaring
from commands.operations.api import View
from commands.operations.declaring import Operation, operation_of
from commands.operations.doors import SnapshotView
from commands.reports.market import curves
from commands.web.auth.access import Access
from commands.web.views.cache import SharedReports
from commands.writers.report import Report
from ledger.store.snapshot import Snapshot
from ledger.store.store import Store


class SubjectsView:
    def __init__(self, shared: SharedReports, access: Access, today: date) -> None:
        self._store = shared.report_cache.store
        self._cached = shared.cached
        self._access = access
        self._today = today

    def declared(self, operation: Operation, arguments: Mapping[str, Any]) -> Report:
        """Give a report, with only what its route's `access` lets this viewer see."""
        access = operation.route.access if operation.route else declaring.Access.WHOLE_LEDGER
        if access is declaring.Access.WHOLE_LEDGER:
            self._access.require_whole()
        if operation.route and operation.route.today:
            arguments = {operation.route.today: self._today, **arguments}
        only: tuple[str, ...] = ()
        if operation.route and operation.route.narrowed:
            only = tuple(sorted(self._access.own))
        report = self._cached(_whole_report, self._store, operation, _key_of(operation, arguments), only)
        if access is declaring.Access.EVERY_ROW:
            return self._access.published(report, report.columns)
        return self._access.own_rows(report)

    def requirements(self, month: str) -> Report:
        return self._ask(View.requirements, month=month)

    def obligations(self, month: str) -> Report:
        return self._ask(View.obligations, month=month)

    def deficiencies(self, month_or_period: str) -> Report:
        return self._ask(View.deficiencies, month_or_period=month_or_period)

    def rebates(self, month: str, through: date | None) -> Report:
        return self._ask(View.rebates, month=month, through=through)

    def auction(self, month: str, *, held: date | None = None, awards: bool = False) -> Report:
        return self._ask(View.auction, month=month, held=held, awards=awards)

    def curves(self, month: str) -> Report:
        """Give the demand curves. Their warnings speak only of published facts, so everyone gets them."""
        report = self._cached(curves.show_curves, month)
        shown = self._access.published(report, {field.name for field in curves.FIELDS})
        return replace(shown, warnings=report.warnings)

    def _ask(self, method: Callable[..., Report], **arguments: Any) -> Report:
        return self.declared(operation_of(method), arguments)


def _key_of(operation: Operation, arguments: Mapping[str, Any]) -> tuple[tuple[str, Hashable], ...]:
    """Spell the arguments one way, so that a page and a route share a report."""
    key = []
    for name, value in sorted(arguments.items()):
        if value == operation.parameters[name].default:
            continue
        if isinstance(value, list):
            value = tuple(value)
        key.append((name, value))
    return tuple(key)


def _whole_report(
    snapshot: Snapshot,
    store: Store,
    operation: Operation,
    arguments: tuple[tuple[str, Hashable], ...],
    only: tuple[str, ...],
) -> Report:
    report: Report = operation.run(SnapshotView(store, snapshot, only), dict(arguments))
    return report

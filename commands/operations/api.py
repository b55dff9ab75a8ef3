"""Ledger and View, each made of every subject's operations."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Self

from commands.operations.approvals import ApprovalWrites, ProposalReports
from commands.operations.audit import Auditing, EvidenceReports
from commands.operations.balance import BalanceReports
from commands.operations.billing import BillingReports, BillingWrites
from commands.operations.bridge import BridgeReports
from commands.operations.closing import CheckReports, ClosingWrites
from commands.operations.customers import CustomerReports
from commands.operations.disputes import DisputeReports, DisputeWrites
from commands.operations.estimates import EstimateReports
from commands.operations.facts import FactReports, FactWrites
from commands.operations.market import MarketReports, MarketWrites
from commands.operations.parameters import PLAIN, AnyPath, When
from commands.operations.reconciling import ReconcileReports
from commands.operations.revenue import RevenueReports
from commands.operations.statements import StatementReports
from commands.operations.upkeep import Upkeep
from commands.readers.options import ReadOptions

if TYPE_CHECKING:
    from ledger.store.published import LedgerApplication


class View(
    FactReports,
    StatementReports,
    BridgeReports,
    CustomerReports,
    EstimateReports,
    RevenueReports,
    ReconcileReports,
    CheckReports,
    BalanceReports,
    BillingReports,
    DisputeReports,
    ProposalReports,
    EvidenceReports,
    MarketReports,
):
    """The reports at one batch, from `Ledger.view`. Later batches never change what it gives."""


class Ledger(
    FactWrites,
    ClosingWrites,
    BillingWrites,
    DisputeWrites,
    ApprovalWrites,
    MarketWrites,
    Auditing,
    Upkeep,
):
    """A SQLite path or a PostgreSQL URL; by default $ICAP_LEDGER, else ledger.db.

    ":memory:" is a new ledger in memory, which lasts as long as this object or any of its views.

    Each write is one batch, takes `reason`, `actor`, `recorded_at` and `dry_run`, and gives a report whose
    `batch` is None if nothing was recorded. A write that waits for approval gives its row of
    `View.proposals`.
    """

    def __init__(self, location: AnyPath | None = None) -> None:
        from ledger.store.location import default_location
        from ledger.store.store import Store

        self._store = Store(default_location() if location is None else os.fspath(location))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.disconnect()

    def disconnect(self) -> None:
        """Let go of the database. (`close` is what closes a month.)"""
        self._store.close()

    def view(
        self,
        as_of: When | int = None,
        *,
        participant: str | Sequence[str] = (),
        what_if: object = (),
        options: ReadOptions = PLAIN,
    ) -> View:
        """Give the reports as known at a batch, date or time; by default, at the last batch.

        `what_if` gives facts to try without recording them: a path, a dataframe, an Arrow table, rows as
        dicts, tables by kind as for `import_frames`, or a list of these. They are read with `options`.
        """
        return View(self._store, as_of, participant, what_if, options)

    def application(self) -> "LedgerApplication":
        """Give the log, for the eventsourcing library's subscriptions and followers. Close it after use."""
        from ledger.store.published import LedgerApplication

        return LedgerApplication({"ICAP_LEDGER": self._store.location})

"""Facts, their history and the log, as one viewer may see them."""

from collections.abc import Sequence

from commands.reports.facts.facts import facts, history, log
from commands.reports.facts.recipes import recorded_recipe
from commands.web.auth.access import LOG_COLUMNS, Access
from commands.web.views.cache import SharedReports
from commands.writers.report import Report
from ledger.calendar import Span
from ledger.errors import LedgerError
from ledger.kinds import Kind
from ledger.lookup import ALWAYS
from ledger.messages import Message


class RecordsView:
    def __init__(self, shared: SharedReports, access: Access) -> None:
        self._snapshot = shared.snapshot
        self._cached = shared.cached
        self._access = access

    def facts(self, kind: Kind, months: Span = ALWAYS) -> Report:
        return self._access.facts(kind, self._cached(facts, kind.name, months))

    def history(self, kind: Kind, key: Sequence[str]) -> Report:
        report = self._access.history(kind, history(self._snapshot, kind.name, key))
        if not report.rows:
            raise LedgerError(Message("not_found", "no version of it may be seen"))
        return report

    def recipe(self, batch: int, file: str | None) -> str:
        """Give a batch's recipe. A recipe can name any participant, so it is for the whole ledger only."""
        self._access.require_whole()
        return recorded_recipe(self._snapshot, batch, file)

    def log(self) -> Report:
        return self._access.published(self._cached(log), LOG_COLUMNS)

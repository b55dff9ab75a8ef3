"""A long range's months, shared with a second process.

This process works forward from the first month and the other backward from the last, so each reads a
period's facts once, and neither waits for the other. Only finished rows are kept.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import ExitStack
from time import process_time

from commands.process.progress import track
from commands.writers.report import Report
from ledger.errors import SettlementError
from ledger.store.snapshot import Snapshot

Work = Callable[[Snapshot, str], Report]

# Starting a process takes about a second, which only this much remaining work repays.
WORTH_SHARING_SECONDS = 2.0


class SharedMonths:
    """Every month's report, or refusal. With the ledger's `location`, `work` must be fit to pickle."""

    def __init__(
        self, snapshot: Snapshot, work: Work, months: Sequence[str], location: str | None = None
    ) -> None:
        self._snapshot = snapshot
        self._work = work
        self._done: dict[str, Report | SettlementError] = {}
        self._shared: dict[str, Future[Report | None]] = {}
        with ExitStack() as cleanup:
            for month in track(months, "Working out months", len(months)):
                started = process_time()
                self._done[month] = self._work_out(month)
                left = months[len(self._done) :]
                is_slow = (process_time() - started) * len(left) >= WORTH_SHARING_SECONDS
                if is_slow and location and not self._shared and not snapshot.what_if:
                    from commands.reports.ranges.workers import Workers

                    workers = cleanup.enter_context(Workers(location, snapshot, 1))
                    self._shared = {later: workers.submit(work, later) for later in reversed(left)}

    def __call__(self, month: str) -> Report:
        outcome = self._done[month]
        if isinstance(outcome, SettlementError):
            raise outcome
        return outcome

    def _work_out(self, month: str) -> Report | SettlementError:
        """Take the other process's report if it has begun the month, and otherwise make one here."""
        task = self._shared.get(month)
        if task and not task.cancel():
            report = task.result()
            if report is not None:
                return report
        try:
            return self._work(self._snapshot, month)
        except SettlementError as error:
            return SettlementError(*error.causes)  # without the month's frames

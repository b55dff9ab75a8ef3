"""A long range's months, shared with a second process.

This process works forward from the first month and the other backward from the last, so each reads a
period's facts once, and neither waits for the other. Only finished rows are kept.
"""

from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from threading import Thread
from time import process_time

from commands.files.progress import track
from commands.files.tuning import collect_garbage_less_often
from commands.files.writing.report import Report
from ledger.errors import SettlementError
from ledger.store.known import Known
from ledger.store.store import Store

Work = Callable[[Known, str], Report]

# Starting a process takes about a second, which only this much remaining work repays.
WORTH_SHARING_SECONDS = 2.0


class Worked:
    """Every month's report, or refusal. With the ledger's `location`, `work` must be fit to pickle."""

    def __init__(self, known: Known, work: Work, months: Sequence[str], location: str | None = None) -> None:
        self._known, self._work = known, work
        self._left = deque(months)
        self._done: dict[str, Report | SettlementError] = {}
        helper = None
        try:
            for _ in track(months, "Working out months", len(months)):
                try:
                    month = self._left.popleft()
                except IndexError:
                    break
                started = process_time()
                try:
                    self._done[month] = work(known, month)
                except SettlementError as error:
                    self._done[month] = SettlementError(*error.causes)  # without the month's frames
                slow = (process_time() - started) * len(self._left) >= WORTH_SHARING_SECONDS
                if slow and location and not helper and not known.what_if:
                    helper = Thread(target=self._hand_out, args=(location, known.head_hash()))
                    helper.start()
        finally:
            self._left.clear()
            if helper:
                helper.join()

    def __call__(self, month: str) -> Report:
        found = self._done.pop(month, None)
        if isinstance(found, SettlementError):
            raise found
        return self._work(self._known, month) if found is None else found

    def _hand_out(self, location: str, head: str) -> None:
        from concurrent.futures import ProcessPoolExecutor
        from multiprocessing import get_context

        # Whatever goes wrong over there, the month is worked out here, where its error can be told.
        with suppress(Exception), ProcessPoolExecutor(1, get_context("spawn"), _set_up) as pool:
            while self._left:
                month = self._left.pop()
                task = pool.submit(_apart, location, self._known.batch, head, self._work, month)
                with suppress(SettlementError):
                    if (report := task.result()) is not None:
                        self._done[month] = report


def _set_up() -> None:
    import signal

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the first process answers Ctrl-C, and ends this one
    collect_garbage_less_often()


@cache
def _known_at(location: str, batch: int) -> Known:
    return Store(location).known(batch)


def _apart(location: str, batch: int, head: str, work: Work, month: str) -> Report | None:
    """None if a restore has put another ledger in that place."""
    known = _known_at(location, batch)
    return work(known, month) if known.head_hash() == head else None

"""Work that a page does not wait for. The page shows what it has, and asks again."""

import threading
from collections.abc import Callable, Hashable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

T = TypeVar("T")

PATIENCE_SECONDS = 0.3
MOST_KEPT = 16  # answers that nobody has come back for
MOST_RUNNING = 2


class SlowWork:
    def __init__(self) -> None:
        self._started: dict[Hashable, Future[Any]] = {}
        self._lock = threading.Lock()

    def answer(self, key: Hashable, work: Callable[[], T]) -> T | None:
        """Give the work's answer if it comes soon. Otherwise give None, and keep it for the next call."""
        future: Future[T] | None = self._begun(key, work)
        if future is None or not wait([future], PATIENCE_SECONDS).done:
            return None
        with self._lock:
            self._started.pop(key, None)
        return future.result()

    def _begun(self, key: Hashable, work: Callable[[], T]) -> Future[T] | None:
        """Start the work in a thread, unless it has been started or too much else is running."""
        with self._lock:
            if key in self._started:
                return self._started[key]
            finished = [old for old, future in self._started.items() if future.done()]
            if len(self._started) - len(finished) >= MOST_RUNNING:
                return None
            for old in finished[:-MOST_KEPT]:
                del self._started[old]
            future: Future[T] = Future()
            self._started[key] = future
        # It only reads, so a server that stops need not wait for it.
        threading.Thread(target=_run, args=(work, future), daemon=True).start()
        return future


def _run(work: Callable[[], T], future: Future[T]) -> None:
    try:
        future.set_result(work())
    except BaseException as error:
        future.set_exception(error)

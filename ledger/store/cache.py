"""Results already worked out. Each key names a point in one lineage of the log, so nothing goes stale."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from typing import Any, TypeVar, cast

T = TypeVar("T")


class Cache:
    """A cache that drops the least recently used beyond `most`.

    Threads that want one result wait for one of them.
    """

    def __init__(self, most: int, weigh: Callable[[Any], int] = lambda _: 1) -> None:
        self._most = most
        self._weigh = weigh
        self._results: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._pending: dict[Hashable, Future[Any]] = {}
        self._weight = 0
        self._lock = threading.Lock()

    def get(self, key: Hashable, work: Callable[[], T]) -> T:
        mine: Future[T] = Future()
        with self._lock:
            if key in self._results:
                self._results.move_to_end(key)
                return cast(T, self._results[key][0])
            future: Future[T] = self._pending.setdefault(key, mine)
        if future is mine:
            try:
                result = work()
                self._keep(key, result)
                mine.set_result(result)
            except BaseException as error:
                mine.set_exception(error)
            finally:
                with self._lock:
                    del self._pending[key]
        return future.result()

    def peek(self, key: Hashable) -> Any:
        """Give a result if it is kept, and otherwise None."""
        with self._lock:
            return self._results[key][0] if key in self._results else None

    def _keep(self, key: Hashable, result: object) -> None:
        weight = self._weigh(result)
        with self._lock:
            self._results[key] = (result, weight)
            self._weight += weight
            while self._weight > self._most and len(self._results) > 1:
                _, (_, dropped_weight) = self._results.popitem(last=False)
                self._weight -= dropped_weight

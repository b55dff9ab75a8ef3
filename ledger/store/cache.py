"""Streams already replayed, kept in memory up to a fixed number of facts."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Sequence
from typing import Any

MOST_FACTS = 130_000  # about what one month of the whole market reads


class StreamCache:
    """Keyed by stream and version, which together never change, so nothing here goes stale."""

    def __init__(self) -> None:
        self._kept: OrderedDict[tuple[str, int], Sequence[Any]] = OrderedDict()
        self._size = 0
        self._lock = threading.Lock()

    def get(self, stream: str, version: int, replay: Callable[[], Sequence[Any]]) -> Sequence[Any]:
        key = (stream, version)
        with self._lock:
            if key not in self._kept:
                self._kept[key] = replay()
                self._size += len(self._kept[key])
            self._kept.move_to_end(key)
            while self._size > MOST_FACTS and len(self._kept) > 1:
                self._size -= len(self._kept.popitem(last=False)[1])
            return self._kept[key]

"""The library's subscription to the log: what is there, and then each event as it is recorded."""

import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import TypeVar, cast

from eventsourcing.persistence import ApplicationRecorder, Subscription

from ledger.errors import message_of
from ledger.messages import phrase
from ledger.store.chain import GENESIS, BrokenChain, Link, link_hash, replaced
from ledger.store.database import Unavailable

T = TypeVar("T")
Warn = Callable[[list[str]], None]

# Asking again works alike on SQLite, on a standby and behind PgBouncer, where LISTEN does not.
POLL_SECONDS = 0.2
SECTION = 32  # an event can hold megabytes
RETRY_SECONDS = 1.0


def retry_until_available(step: Callable[[], T], warn: Warn) -> T:
    """Try a follower's step until its databases answer, and warn once of each cause of the wait."""
    warned_of = set()
    while True:
        try:
            return step()
        except Unavailable as error:
            if str(error) not in warned_of:
                warned_of.add(str(error))
                warn([phrase("waiting to try again: ", message_of(error))])
        time.sleep(RETRY_SECONDS)


class ChainSubscription(Subscription[ApplicationRecorder]):
    """A subscription that checks each event's hash against the last.

    So it follows neither damage nor a replaced ledger.
    """

    def __init__(
        self, recorder: ApplicationRecorder, gt: int | None = None, topics: Sequence[str] = ()
    ) -> None:
        super().__init__(recorder, gt, topics)
        self._stopped = threading.Event()
        self._waiting: deque[Link] = deque()
        self._position = gt or 0
        self._hash = GENESIS
        if gt:
            found = self._select(gt, 1)
            if not found or found[0].id != gt:
                raise replaced()
            self._hash = found[0].hash

    def stop(self) -> None:
        super().stop()
        self._stopped.set()

    def __next__(self) -> Link:
        while not self._stopped.is_set():
            if not self._waiting and not self._pull():
                self._stopped.wait(POLL_SECONDS)
                continue
            link = self._waiting.popleft()
            if link.hash != link_hash(self._hash, self._position + 1, link.batch, link):
                self._waiting.clear()
                raise BrokenChain(link.batch, f"event {self._position + 1} is missing or was changed")
            self._position = link.id
            self._hash = link.hash
            if not self._topics or link.topic in self._topics:
                return link
        raise StopIteration

    def _pull(self) -> bool:
        """Read the next events into the queue, and say whether there were any."""
        links = self._select(self._position, SECTION)
        if self._position:
            # The read starts with the last event given, to see that it is still there.
            if not links or links[0].hash != self._hash:
                raise replaced()
            links = links[1:]
        self._waiting += links
        return bool(links)

    def _select(self, start: int, limit: int) -> list[Link]:
        return cast(list[Link], self._recorder.select_notifications(start, limit))

"""A ledger: read it as known at any batch, and append to it one batch at a time."""

import threading
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime, timedelta
from typing import Self, TypeVar

from eventsourcing.persistence import IntegrityError

from ledger.aggregates.base import Changed
from ledger.calendar import DAY, NEW_YORK, midnight
from ledger.errors import LedgerError, StoreError
from ledger.events import BATCHES, Batch, LedgerStarted
from ledger.messages import Call, Message
from ledger.store.application import Envelope, Log, damaged
from ledger.store.approval import require_proposal
from ledger.store.batches import Draft, Stamp, clock_warnings, start_draft
from ledger.store.history import History
from ledger.store.opening import open_database
from ledger.store.recorder import EMPTY
from ledger.store.snapshot import Snapshot
from ledger.tariff import LATEST_EDITION

T = TypeVar("T")
AsOf = int | date | datetime | None

holding_lock: ContextVar[bool] = ContextVar("holding_lock", default=False)


def _last_batch_by(head: Snapshot, when: date | datetime) -> int:
    """Give the number of the last batch recorded by a time, or by the end of a day."""
    if isinstance(when, datetime):
        moment = when
        shown = when.isoformat(timespec="seconds")
    else:
        moment = midnight(when + DAY) - timedelta(microseconds=1)
        shown = str(when)
    times = [header.time for header, _ in head.batches()]
    number = bisect_right(times, moment)
    if number:
        return number
    cause = f"nothing had been recorded by {shown}"
    if times:
        cause += f": batch 1 is from {times[0].astimezone(NEW_YORK):%Y-%m-%d %H:%M:%S %Z}"
    raise LedgerError(Message("not_found", cause))


class Store:
    def __init__(self, location: str) -> None:
        self.database = open_database(location)
        self.location = self.database.location or location  # may hold a password: show `name`
        self.name = self.database.name
        self.log = Log(self.database)
        self._history = History(self.log, EMPTY)
        self._history_lock = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.database.close()

    def require(self) -> None:
        if self.database.exists():
            return
        if self.database.is_in_memory:
            cause = f"{self.name} is empty: each one starts afresh, and the first import fills it"
            raise StoreError(Message("no_ledger", cause))
        raise StoreError(
            Message(
                "no_ledger",
                f"there is no ledger at {self.name}: the first import creates it; name another with ",
                Call("Ledger", ...),
                " or ICAP_LEDGER",
            )
        )

    def snapshot(self, as_of: AsOf = None) -> Snapshot:
        """Give the ledger at a batch, or at the last batch recorded by a time or by the end of a day."""
        self.require()
        head = self._at_head()
        if as_of is None:
            return head
        if not isinstance(as_of, int):
            return head.at(_last_batch_by(head, as_of))
        if not 1 <= as_of <= head.batch:
            cause = f"there is no batch {as_of}: the batches run from 1 to {head.batch}"
            raise LedgerError(Message("not_found", cause))
        return head.at(as_of)

    def write(
        self, action: str, stamp: Stamp, prepare: Callable[[Draft], T], *, create: bool = False
    ) -> tuple[T, int | None]:
        """Let `prepare` fill a draft under the write lock, and append it. Gives the batch made, if any."""
        first = None
        if create and not self.database.exists():
            # Tried before the ledger is made, so that a refused first import leaves nothing behind.
            first = self._draft(Snapshot(History(self.log, EMPTY), 0), stamp)
            result = prepare(first)
            if stamp.dry_run or not first.events:
                return result, None
        else:
            self.require()
            if stamp.dry_run:
                return prepare(self._draft(self._at_head(), stamp)), None
        with self._locked():
            draft = self._draft(self._at_head(), stamp)
            if first and draft.number == 1:
                draft = first
            else:
                result = prepare(draft)
            if not draft.events:
                return result, None
            self._record(draft, action, stamp)
        return result, draft.number

    def _record(self, draft: Draft, action: str, stamp: Stamp) -> None:
        """Add the store's own events to a draft, and append it. The write lock must be held."""
        require_proposal(draft, action)
        # Only now, so that they are no part of an effect, which an older program must arrive at too.
        draft.events += [*draft.recipes(), *draft.listings(), *draft.confirmations(), *draft.shared]
        if draft.number == 1:
            draft.events.insert(0, LedgerStarted(LATEST_EDITION))
            draft.summary.append(f"started on edition {LATEST_EDITION} of the rules")
        self.database.raise_format(max(event.format for event in draft.events))
        self._append(draft, draft.header(draft.action or action, draft.author or stamp))

    @contextmanager
    def _locked(self) -> Iterator[None]:
        """Take the write lock, and let the work inside know that others may be waiting."""
        token = holding_lock.set(True)
        try:
            with self.database.writing():
                yield
        finally:
            holding_lock.reset(token)

    def _at_head(self) -> Snapshot:
        with self._history_lock:
            tip = self.log.recorder.tip()
            if tip.position and tip.stream != BATCHES:
                raise damaged(tip.batch)
            if tip != self._history.tip:
                history = History(self.log, tip, self._history)
                history.require_all_listed()
                self._history = history
            return Snapshot(self._history, tip.batch)

    def _draft(self, snapshot: Snapshot, stamp: Stamp) -> Draft:
        draft = start_draft(snapshot, stamp.recorded_at)
        stamp.warnings[:] = clock_warnings(draft, self.database.clock())
        return draft

    def _append(self, draft: Draft, header: Batch) -> None:
        added: Counter[str] = Counter()
        envelopes = []
        for event in draft.events:
            added[event.stream] += 1
            version = draft.snapshot.extent(event.stream).version + added[event.stream]
            if isinstance(event, Changed) and event.originator_version != version:
                cause = f"{event.stream} exists already, or has changed since it was read"
                raise LedgerError(Message("ledger_busy", f"{cause}; nothing was recorded"))
            envelopes.append(Envelope(event.stream, version, event, draft.number))
        try:
            self.log.save(*envelopes, Envelope(BATCHES, draft.number, header, draft.number))
        except IntegrityError:
            raise StoreError(
                Message(
                    "ledger_busy",
                    f"another writer recorded batch {draft.number} first; nothing was recorded: try again, "
                    "and if this comes again, run ",
                    Call("audit"),
                )
            ) from None

"""Noting what a calculation reads, where it needs more of the ledger than `Facts` gives."""

from ledger.calendar import Span
from ledger.lookup import ALWAYS, Read
from ledger.store.snapshot import Snapshot


class WatchedSnapshot(Snapshot):
    """The recorded ledger at the same batch. What is read of an overlay is not noted."""

    def __init__(self, snapshot: Snapshot) -> None:
        super().__init__(snapshot._history, snapshot.batch)
        self.reads: set[Read] = set()

    def streams(self, kind: str, months: Span = ALWAYS) -> list[str]:
        self.reads.add((kind, *months))
        return super().streams(kind, months)

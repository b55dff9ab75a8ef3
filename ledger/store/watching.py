"""Noting what a calculation reads, where it needs more of the ledger than `Facts` gives."""

from ledger.calendar import Span
from ledger.lookup import ALWAYS, Read
from ledger.store.known import Known


class Watching(Known):
    """The recorded ledger at the same batch. What is read of an overlay is not noted."""

    def __init__(self, known: Known) -> None:
        super().__init__(known._history, known.batch)
        self.reads: set[Read] = set()

    def streams(self, kind: str, months: Span = ALWAYS) -> list[str]:
        self.reads.add((kind, *months))
        return super().streams(kind, months)

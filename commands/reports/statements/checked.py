"""Notes, outside the ledger, of what settling a month again showed, so that it is not settled twice.

They hold no line or total, and can be deleted at any time. Each is tied to a head hash.
Audit never reads them.
"""

import os
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import orjson

from commands.writers.kept_messages import kept_parts, kept_text, revived
from commands.writers.saving import replacing
from ledger.errors import LedgerError
from ledger.lookup import Read
from ledger.store.schema import FORMAT
from ledger.store.snapshot import Snapshot


class Note(NamedTuple):
    batch: int
    reads: list[Read]
    differs: bool = False
    errors: int = 0
    lacking: str = ""  # why an open month cannot be settled


class CheckedMonths:
    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot

    @cached_property
    def _folder(self) -> Path:
        from platformdirs import user_cache_path

        root = Path(os.environ.get("ICAP_LEDGER_CACHE") or user_cache_path("icap-ledger"))
        # A program of an older format knows fewer kinds, so its notes leave out what this one would read.
        return root / f"{self.snapshot.at(1).head_hash()[:32]}-{FORMAT}"

    def get(self, name: str) -> Note | None:
        with suppress(OSError, ValueError, TypeError):
            stored = orjson.loads((self._folder / f"{name}.json").read_bytes())
            batch, head, reads, differs, errors, lacking, *parts = stored
            if 0 < batch <= self.snapshot.batch and self.snapshot.at(batch).head_hash() == head:
                reads = [(str(kind), str(first), str(last)) for kind, first, last in reads]
                return Note(batch, reads, differs, errors, revived(lacking, dict(*parts)))
        return None

    def holding(self, name: str) -> Note | None:
        """Give a note, unless anything that it read has changed since."""
        note = self.get(name)
        return note if note and not self.snapshot.touched(note.reads, note.batch) else None

    def put(
        self, name: str, reads: list[Read], *, differs: bool = False, errors: int = 0, lacking: str = ""
    ) -> None:
        if self.snapshot.what_if or self.snapshot.is_in_memory:
            return
        stored = [self.snapshot.batch, self.snapshot.head_hash(), reads, differs, errors, kept_text(lacking)]
        parts = kept_parts([lacking])
        if parts:
            stored.append(parts)
        with suppress(OSError, LedgerError):
            self._folder.mkdir(parents=True, exist_ok=True)
            with replacing(self._folder / f"{name}.json") as file:
                file.write(orjson.dumps(stored))

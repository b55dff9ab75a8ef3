"""A note, outside the ledger, of closed months found unchanged, so that they are not settled twice.

It holds no amounts and can be deleted at any time. Each entry is tied to a head hash. Audit never reads it.
"""

import os
from contextlib import suppress
from functools import cached_property
from pathlib import Path

import orjson

from commands.files.writing.saving import replacing
from ledger.errors import LedgerError
from ledger.events import VersionIssued
from ledger.lookup import Read
from ledger.store.known import Known
from projections.settlement import RULES


class Checked:
    def __init__(self, known: Known) -> None:
        self.known = known

    @cached_property
    def _folder(self) -> Path:
        from platformdirs import user_cache_path

        root = Path(os.environ.get("ICAP_LEDGER_CACHE") or user_cache_path("icap-ledger"))
        return root / self.known.at(1).head_hash()[:32]

    def get(self, version: VersionIssued) -> tuple[int, list[Read]] | None:
        with suppress(OSError, ValueError, TypeError):
            batch, head, reads = orjson.loads(self._path(version).read_bytes())
            if version.read_batch <= batch <= self.known.batch and self.known.at(batch).head_hash() == head:
                return batch, [(str(kind), str(first), str(last)) for kind, first, last in reads]
        return None

    def put(self, version: VersionIssued, reads: list[Read]) -> None:
        if self.known.what_if:
            return
        with suppress(OSError, LedgerError):
            self._folder.mkdir(parents=True, exist_ok=True)
            with replacing(self._path(version)) as file:
                file.write(orjson.dumps([self.known.batch, self.known.head_hash(), reads]))

    def _path(self, version: VersionIssued) -> Path:
        return self._folder / f"{version.month}.v{version.version}.rules{RULES}.json"

"""The hash of the file that a fact came from, and source files checked against such hashes."""

import os
from collections.abc import Mapping, Sequence
from hashlib import sha256
from pathlib import Path

from commands.readers.remarks import Remarks
from commands.readers.sources.paths import walk
from commands.reports.audit.evidence.checks import Check, verdict
from ledger.errors import count
from ledger.events import DISPUTES
from ledger.kinds import Source
from ledger.store.snapshot import Snapshot


class FileHashes:
    def __init__(self, snapshot: Snapshot) -> None:
        self._files = {batch.number: batch.files for batch, _ in snapshot.batches()}
        self._disputes = [(batch, event.id) for batch, event in snapshot.events(DISPUTES)]

    def of(self, source: Source) -> str | None:
        """Find the hash of the file that a fact came from.

        An upheld dispute records facts from files that an earlier batch of that dispute read.
        """
        ids = {id for batch, id in self._disputes if batch == source.batch}
        earlier = (batch for batch, id in reversed(self._disputes) if id in ids)
        for batch in (source.batch, *earlier):
            # A sheet's name, or a note of what filled its blanks, may follow the file's.
            for name, digest in sorted(self._files.get(batch or 0, ()), reverse=True):
                if source.file == name or source.file.startswith((f"{name}[", f"{name} + ")):
                    return digest
        return None


def check_sources(names: Mapping[str, str], paths: Sequence[str | os.PathLike[str]]) -> list[Check]:
    """Check files against the hashes of the sources. `names` describes each source, by its hash.

    A file that is named must be a source. A folder may hold other files, so it must hold every source:
    otherwise one that was altered would pass for one that was never given.
    """
    if not paths:
        if not names:
            return []
        unchecked = f"{count(len(names), 'source file')} could be checked: name them, or their folder"
        return [Check("sources", "unchecked", unchecked)]
    found: set[str] = set()
    faults: list[str] = []
    needs_all = False
    for path in map(Path, paths):
        remarks = Remarks()
        digests = {sha256(file.data).hexdigest() for file in walk([path], ("",), remarks)}
        found |= digests
        if path.is_dir() or len(digests) > 1:
            needs_all = True
        elif remarks.problems:
            faults += map(str, remarks.problems)
        elif digests.isdisjoint(names):
            faults.append(f"{path} has the hash of no source file: it was changed, or is not one of them")
    missing = [name for digest, name in names.items() if digest not in found]
    if needs_all:
        for name in missing:
            faults.append(f"no file given has the hash of {name}: it was changed, or is not there")
    given = f"{len(names) - len(missing):,} of {count(len(names), 'source file')} given"
    return verdict("sources", faults, f"{given}, and each matches its hash")

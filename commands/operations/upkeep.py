"""Backups, and feeding other programs. None of these makes a batch."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from commands.operations.base import LedgerBase
from commands.operations.declaring import About, Task, operation
from commands.operations.parameters import AnyPath

if TYPE_CHECKING:
    from commands.writers.report import Report

Backup = Annotated[AnyPath, About("The file to write; on the command line, - is standard output.", "FILE")]
SigningKey = Annotated[AnyPath | None, About("Sign it with this private key, in FILE.sig.", "FILE")]
Exported = Annotated[AnyPath, About("What export wrote.", "FILE")]
After = Annotated[int, About("The last batch that you have; 0 gives them all.", "BATCH", flag="--after")]
Follow = Annotated[bool, About("Go on with each new batch, until Ctrl+C.")]
Target = Annotated[AnyPath, About("A SQLite file or a PostgreSQL URL.", "PATH|URL")]
Rebuild = Annotated[bool, About("Empty the tables, and fill them again.")]


class Upkeep(LedgerBase):
    @operation("export", Task.UPKEEP, examples=["export backup.jsonl", "export backup.jsonl --key issuer"])
    def export(self, path: Backup, *, key: SigningKey = None) -> "Report":
        """Write the whole log to a file, as a backup."""
        if key is None:
            from commands.actions.backup import export

            return export(self._store, Path(path))
        from commands.actions.signing import signed_export

        return signed_export(self._store, Path(path), Path(key))

    @operation("restore", Task.UPKEEP, examples=["restore backup.jsonl --ledger copy.db"])
    def restore(self, path: Exported) -> "Report":
        """Fill an empty ledger from an export."""
        from commands.actions.backup import restore

        return restore(self._store, Path(path))

    @operation("events", Task.UPKEEP, examples=["events --after 12", "events --after 12 --follow"])
    def events(self, after: After = 0, *, follow: Follow = False) -> Iterator[dict[str, Any]]:
        """Give what was recorded after a batch. With `follow`, it then waits for each new batch."""
        from commands.reports.facts.feed import feed

        return (record for records in feed(self._store, after, follow=follow) for record in records)

    @operation(
        "sync",
        Task.UPKEEP,
        examples=["sync tables.db", "sync postgresql://analyst@localhost/reports --follow"],
    )
    def sync(self, target: Target, *, rebuild: Rebuild = False) -> "Report":
        """Keep plain SQL tables up to date, for Excel or Power BI.

        It goes on from where it stopped, even after a kill.
        """
        from commands.actions.sync.running import sync

        (report,) = sync(self._store, os.fspath(target), rebuild=rebuild)
        return report

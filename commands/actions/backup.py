"""Export and restore."""

from pathlib import Path

from commands.actions.pipeline.recorded import Recorded
from commands.process.progress import track
from commands.writers.report import Field, Report
from commands.writers.saving import replacing
from ledger.errors import LedgerError, UsageError
from ledger.messages import Message
from ledger.store import archive
from ledger.store.location import refuse_as_output
from ledger.store.store import Store

FIELDS = (Field("batches", "count"), Field("head"))


def export(store: Store, path: Path | None) -> Report:
    """Export the log to a file, or with None to standard output."""
    store.require()
    refuse_as_output(store.location, path)
    lines = archive.export_lines(track(store.log.links(), "Exporting"), store.database.format())
    last = b""
    with replacing(path) as file:
        for last in lines:
            file.write(last)
    return _report(Report, "Exported", archive.closing_head(last))


def restore(store: Store, path: Path) -> Report:
    """Fill a new ledger from an export."""
    if str(path) == "-":
        cause = "restore reads its file twice, so it cannot take standard input"
        raise UsageError(Message("bad_argument", cause))
    try:
        with path.open("rb") as file:
            # Checked first, so that a bad file leaves no empty ledger behind.
            archive.check_export(path.name, track(file, "Checking"))
            file.seek(0)
            head = archive.restore(store, path.name, track(file, "Restoring"))
    except OSError as error:
        cause = f"{path} cannot be read: {error.strerror or error}"
        raise LedgerError(Message("cannot_read", cause)) from None
    return _report(Recorded, "Restored", head)


def _report(cls: type[Report], done: str, head: archive.Head) -> Report:
    text = [f"{done} batches 1 to {head.batch}. Head hash:", head.hash]
    return cls(done, FIELDS, [tuple(head)], head.batch, for_people=text)

"""Facts laid on top of the ledger, or picked out of it, without recording anything."""

from collections.abc import Sequence

from commands.readers.options import Paths, ReadOptions
from commands.readers.reader import read
from commands.reports.common.keys import parse_keys
from commands.reports.import_plan.plan import plan_files
from ledger.catalog import kind_named
from ledger.errors import LedgerError, did_you_mean
from ledger.messages import Argument, Message
from ledger.sheets import Sheet
from ledger.store.snapshot import Snapshot


def what_if(snapshot: Snapshot, paths: Paths, options: ReadOptions) -> tuple[Snapshot, list[str]]:
    """Give the ledger with unrecorded facts on top, and the warnings.

    The files take the same path as an import's.
    """
    reading = read(paths, options)
    plan = plan_files(snapshot, reading)
    warnings = [*reading.warnings, *plan.warnings, *plan.notes]
    if not plan.events:
        warnings.append(
            Message("unused_argument", "the files given with ", Argument("what_if"), " change no fact")
        )
    warnings += reading.remember(options)
    return snapshot.overlaid(plan.events), warnings


def standing(snapshot: Snapshot, kind_name: str, words: Sequence[str]) -> Sheet:
    """Give the facts in force under a typed key."""
    kind = kind_named(kind_name)
    keys = parse_keys(snapshot, kind, words)
    entries = snapshot.entries_near(kind, set(keys))
    rows = [(entries[key].row, entries[key].values) for key in keys if key in entries]
    if rows:
        return Sheet.of(kind, "", rows)
    nearby = entries or snapshot.entries(kind, snapshot.streams(kind.name)[-3:])
    label = kind.label(keys[0])
    hint = did_you_mean(label, map(kind.label, nearby))
    raise LedgerError(Message("not_found", f"{label} is not in force{hint}"))

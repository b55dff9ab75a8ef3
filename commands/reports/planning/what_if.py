"""Facts laid on top of the ledger, or picked out of it, without recording anything."""

from collections.abc import Sequence

from commands.files.options import Paths, ReadOptions
from commands.files.reader import read
from commands.reports.asking.keys import parse_keys
from commands.reports.planning.plan import plan_files
from ledger.catalog import kind_named
from ledger.errors import LedgerError, did_you_mean
from ledger.sheets import Sheet
from ledger.store.known import Known


def what_if(known: Known, paths: Paths, options: ReadOptions) -> tuple[Known, list[str]]:
    """The ledger with unrecorded facts on top, by the same path as an import; and the reader's warnings."""
    reading = read(paths, options)
    plan = plan_files(known, reading)
    idle = [] if plan.events else ["the files given with --with change no fact"]
    warnings = [*reading.warnings, *plan.warnings, *plan.notes, *idle, *reading.remember(options)]
    return known.overlaid(plan.events), warnings


def standing(known: Known, kind_name: str, words: Sequence[str]) -> Sheet:
    """The facts in force under a typed key."""
    kind = kind_named(kind_name)
    keys = parse_keys(known, kind, words)
    entries = known.entries_near(kind, set(keys))
    if found := [(entries[key].row, entries[key].values) for key in keys if key in entries]:
        return Sheet.of(kind, "", found)
    nearby = entries or known.entries(kind, known.streams(kind.name)[-3:])
    label = kind.label(keys[0])
    raise LedgerError(f"{label} is not in force{did_you_mean(label, map(kind.label, nearby))}")

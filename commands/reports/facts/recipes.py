"""The recipe by which a recorded file was read."""

from ledger.aggregates.proposal import APPROVED, Proposal
from ledger.errors import LedgerError, did_you_mean, some
from ledger.events import BATCHES
from ledger.messages import Message
from ledger.sheets import SourceFile
from ledger.store.recipes import with_recipes
from ledger.store.snapshot import Snapshot


def recorded_recipe(snapshot: Snapshot, batch: int, file: str | None = None) -> str:
    """Give a file's recipe as TOML. The file need not be named where the batch has only one recipe."""
    files = _files_of(snapshot, batch)
    if file is not None:
        files = _named(files, file, batch)
    read = [each for each in files if each.recipe]
    if not read:
        whose = "" if file is None else f" for {file}"
        why = "a plain table needs none, and an older icap-ledger kept none"
        raise LedgerError(Message("not_found", f"batch {batch} keeps no recipe{whose}: {why}"))
    if len({each.recipe for each in read}) > 1:
        cause = f"batch {batch} keeps several recipes; name one of its files: {some(_labels(read), 20)}"
        raise LedgerError(Message("missing_argument", cause))
    return read[0].recipe


def _files_of(snapshot: Snapshot, batch: int) -> list[SourceFile]:
    if not 1 <= batch <= snapshot.batch:
        cause = f"there is no batch {batch}: the batches run from 1 to {snapshot.batch}"
        raise LedgerError(Message("not_found", cause))
    _, header = next(snapshot.events(BATCHES, batch))
    if not header.files:
        raise LedgerError(Message("not_found", f"batch {batch} read no file, so it keeps no recipe"))
    files = [SourceFile(name, sha256) for name, sha256 in header.files]
    # An older program's approval leaves the recipes in the proposal's batch.
    for proposal in snapshot.aggregates(Proposal):
        if proposal.state == APPROVED and proposal.decided_in == batch:
            files = with_recipes(files, snapshot, proposal.batches[0])
    return with_recipes(files, snapshot, batch)


def _named(files: list[SourceFile], wanted: str, batch: int) -> list[SourceFile]:
    """Find files by their name in the log or their hash, or else by the end of their path."""
    found = [file for file in files if wanted in (file.name, file.sha256)]
    found = found or [file for file in files if _end_alike(file.name, wanted)]
    if not found:
        names = [file.name for file in files]
        hint = did_you_mean(wanted, names) or f"; it read {some(names)}"
        raise LedgerError(Message("not_found", f"batch {batch} read no file {wanted}{hint}"))
    return found


def _end_alike(one: str, other: str) -> bool:
    """Say whether the shorter of two paths is the end of the longer."""
    one = "/" + one.replace("\\", "/")
    other = "/" + other.replace("\\", "/")
    return one.endswith(other) or other.endswith(one)


def _labels(files: list[SourceFile]) -> list[str]:
    """List what tells files apart: their names, unless two share one."""
    names = [file.name for file in files]
    if len(set(names)) == len(names):
        return names
    return [f"{file.sha256} ({file.name})" for file in files]

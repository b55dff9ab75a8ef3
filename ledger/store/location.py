"""What can be said of a ledger's path or URL without opening it."""

import os
from pathlib import Path

from ledger.errors import LedgerError
from ledger.messages import Message

MEMORY = ":memory:"


def means_memory(location: str) -> bool:
    """Say whether a name asks for a database in memory, even in a spelling that is not taken."""
    return location.strip().lower().removeprefix("file:").startswith(":memory")


def default_location() -> str:
    return os.environ.get("ICAP_LEDGER") or "ledger.db"


def is_own_file(location: str, path: Path | None) -> bool:
    if not path or "://" in location:
        return False
    own = os.path.realpath(os.path.expanduser(location))  # noqa: PTH111 (Path refuses an unknown ~name)
    return str(path.resolve()) in (own, f"{own}-wal", f"{own}-shm")


def refuse_as_output(location: str, path: Path | None) -> None:
    """Refuse to write a report to the ledger's own file, which one slip could otherwise replace."""
    if is_own_file(location, path):
        raise LedgerError(Message("would_overwrite", f"{path} is the ledger itself; choose another file"))

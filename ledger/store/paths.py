"""What a SQLite ledger needs to know of its files."""

import os
from contextlib import suppress
from pathlib import Path, PurePath
from urllib.parse import quote


def uri_of(path: PurePath) -> str:
    """Not as_uri(): that makes a network path's server the URI's authority, which SQLite refuses."""
    text = quote(os.fsencode(path.as_posix()), safe="/:")
    return f"file://{text}" if text.startswith("/") else f"file:///{text}"


def status_of(path: Path) -> os.stat_result | None:
    try:
        return path.stat()
    except FileNotFoundError:
        return None


def size_of(path: Path) -> int:
    return status.st_size if (status := status_of(path)) else 0


def identity(path: Path) -> tuple[int, ...]:
    """Which file the path leads to, and then its time and size."""
    with suppress(OSError):
        status = path.stat()
        return status.st_dev, status.st_ino, status.st_mtime_ns, status.st_size
    return ()

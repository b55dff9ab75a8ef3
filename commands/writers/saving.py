"""Writing a file whole or not at all."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ledger.errors import LedgerError
from ledger.messages import Message


@contextmanager
def replacing(path: Path | None) -> Iterator[BinaryIO]:
    """Give a file that takes the path's place only once it is complete. None is standard output."""
    if path is None:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    try:
        if path.exists() and not path.is_file():
            # A device or a pipe can only be written to, never replaced.
            with path.open("wb") as file:
                yield file
        else:
            yield from _beside(path.resolve())
    except BrokenPipeError:
        raise
    except OSError as error:
        raise _cannot_write(path, error) from None


def check_writable(path: Path) -> None:
    """Refuse a path that cannot be written, since a write's report should not fail after its batch is in.

    Found by trying: os.access knows nothing of Windows's access lists, or of a file that Excel has open.
    """
    refusal = f"{path} cannot be written: it is a folder, read-only, or in no folder that exists"
    try:
        if path.is_dir():
            raise LedgerError(Message("cannot_write", refusal))
        if path.is_file():
            os.close(os.open(path, os.O_WRONLY))
        elif path.exists():
            return  # opening a pipe would wait for its reader
        trial = _partial(path.resolve())
        trial.touch(exist_ok=False)
        trial.unlink()
    except (FileNotFoundError, NotADirectoryError, PermissionError):
        raise LedgerError(Message("cannot_write", f"{refusal}, or another program has it open")) from None
    except OSError as error:
        raise _cannot_write(path, error) from None


def _cannot_write(path: Path, error: OSError) -> LedgerError:
    return LedgerError(Message("cannot_write", f"{path} cannot be written: {error.strerror or error}"))


def _partial(path: Path) -> Path:
    return path.with_name(f".{path.name[:50]}.{os.urandom(4).hex()}.part")


def _beside(path: Path) -> Iterator[BinaryIO]:
    partial = _partial(path)
    try:
        with partial.open("xb") as file:
            if path.exists():
                shutil.copymode(path, partial)
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)

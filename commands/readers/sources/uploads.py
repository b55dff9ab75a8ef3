"""Files that arrive as a stream, and are never given a place in any folder."""

import tempfile
import threading
import weakref
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial


@dataclass(frozen=True)
class Upload:
    """A file that was sent, and is read only when it is needed.

    Its name is only text. The part before a slash names a folder, which is read as one on disk is.
    """

    name: str
    read: Callable[[], bytes]

    def __fspath__(self) -> str:
        """Give its name, so that it can be given wherever the reader takes a path."""
        return self.name

    @classmethod
    def of(cls, name: str, data: bytes) -> "Upload":
        return cls(name, lambda: data)


class Spool:
    """One private file for many uploads. It has no name, so not even a killed program leaves it behind."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 (it lasts as long as its uploads)
        self._lock = threading.Lock()
        self._start = self.size = 0
        weakref.finalize(self, self._file.close)

    @property
    def gathered(self) -> int:
        """The bytes of the upload that is arriving."""
        return self.size - self._start

    def write(self, data: bytes) -> None:
        with self._lock:
            self._file.seek(self.size)
            self.size += self._file.write(data)

    def cut(self, name: str) -> Upload:
        """Make an upload of what was written since the last cut."""
        upload = Upload(name, partial(self._read, self._start, self.gathered))
        self._start = self.size
        return upload

    def _read(self, start: int, size: int) -> bytes:
        with self._lock:
            self._file.seek(start)
            return self._file.read(size)

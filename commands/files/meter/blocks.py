"""Meter files a block of rows at a time, since a period's data do not fit in memory as text."""

import io
import os
from collections.abc import Callable, Iterator, Sequence
from hashlib import sha256
from itertools import chain
from pathlib import Path
from typing import IO, NamedTuple, cast

from commands.files import limits
from commands.files.grids.delimited import read_delimited
from commands.files.grids.formats import JSON_SUFFIXES, SUFFIXES, grids_of
from commands.files.grids.grid import Grid, text_of
from commands.files.meter.cells import Cells
from commands.files.options import Paths, ReadOptions
from commands.files.remarks import Remarks, Unreadable
from commands.files.sources.decoding import decode
from commands.files.sources.paths import File, walk
from ledger.sheets import SourceFile

OPENING_BYTES, BLOCK_BYTES = 16_384, 500_000
# A text file of this size that is named on the command line is never held whole, and so has no limit.
STREAMED_BYTES = 20 * limits.MB
_LINES_IN_A_CELL = 100


class Block(NamedTuple):
    cells: Cells
    rows: Sequence[int]


class MeterFile:
    def __init__(self, name: str, stream: IO[bytes], options: ReadOptions, remarks: Remarks) -> None:
        self.name, self._stream, self._options, self._remarks = name, stream, options, remarks
        self._hash = sha256()

    def source(self) -> SourceFile:
        """Once it has been read to its end."""
        return SourceFile(self.name, self._hash.hexdigest())

    def tables(self, recognised: Callable[[Sequence[str]], int]) -> Iterator[tuple[Grid, Iterator[Block]]]:
        """For each sheet, its opening rows, and the blocks that follow them."""
        data = self._read(OPENING_BYTES)
        if self.name.lower().endswith(JSON_SUFFIXES) or not _is_lines(data):
            data += self._read(limits.FILE_BYTES)
            limits.check_bytes(len(data))
        for grid in grids_of(File(self.name, data), self._options, recognised, self._remarks):
            if not grid.is_empty():
                yield grid, self._blocks(grid)

    def _read(self, size: int) -> bytes:
        """To the end of a row, which is not within quotes."""
        data = self._stream.read(size) + self._stream.readline(limits.FILE_BYTES)
        quotes = data.count(b'"')
        for _ in range(_LINES_IN_A_CELL):
            if quotes % 2:
                line = self._stream.readline(limits.FILE_BYTES)
                data, quotes = data + line, quotes + line.count(b'"')
        self._hash.update(data)
        return data

    def _blocks(self, opening: Grid) -> Iterator[Block]:
        done, delimiter = len(opening.rows), opening.delimiter or ","
        while data := self._read(BLOCK_BYTES):
            try:
                text = decode(self.name, data, self._remarks, self._options.encoding)
                cells = Cells.split(text, delimiter) or Cells.of(
                    _texts(read_delimited(f"sep={delimiter}\n{text}", len))
                )
            except Unreadable as error:
                raise Unreadable(error.cause, error.row and done + error.row) from None
            yield Block(cells, range(done + 1, done + 1 + len(cells.starts)))
            done += len(cells.starts) or text.count("\n")


def meter_files(paths: Paths, options: ReadOptions, remarks: Remarks) -> Iterator[MeterFile]:
    large = sorted({Path(path) for path in paths if _is_large_text(Path(path))})
    for path in large:
        with remarks.about(path.name), path.open("rb") as stream:
            yield MeterFile(path.name, stream, options, remarks)
    for file in walk([path for path in paths if Path(path) not in large], SUFFIXES, remarks):
        with io.BytesIO(file.data) as held:
            name = file.name
            del file  # or it would stay in memory while the next is read
            yield MeterFile(name, held, options, remarks)


def _is_large_text(path: Path) -> bool:
    is_text = path.suffix.lower() in (".csv", ".tsv", ".tab", ".txt")
    return is_text and os.path.isfile(path) and path.stat().st_size > STREAMED_BYTES  # noqa: PTH113 (never raises)


def _is_lines(opening: bytes) -> bool:
    """Whether the file can be cut at any line feed: not a workbook, UTF-16 or JSON."""
    return b"\0" not in opening and not opening.lstrip(b"\xef\xbb\xbf \r\n").startswith((b"[", b"{"))


def _texts(grid: Grid) -> list[Sequence[str]]:
    if grid.delimiter:
        return cast("list[Sequence[str]]", grid.columns)
    # A number's note is how the sheet shows it, which for an id has its leading zeros.
    return [
        [c.note if not isinstance(c, str) and c.type == "number" and c.note else text_of(c) for c in column]
        for column in grid.columns
    ]


def body(opening: Grid, start: int, rest: Iterator[Block]) -> Iterator[Block]:
    """The blocks from a row of the opening on."""
    return chain(
        [Block(Cells.of([column[start:] for column in _texts(opening)]), opening.rows[start:])], rest
    )

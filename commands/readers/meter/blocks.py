"""Meter files a run of rows at a time, since a period's data do not fit in memory as text."""

import io
import os
import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from hashlib import sha256
from pathlib import Path
from typing import IO, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from commands.readers import limits
from commands.readers.formats.delimited import read_delimited
from commands.readers.formats.formats import JSON_SUFFIXES, SUFFIXES, grids_of
from commands.readers.formats.grid import Cell, Grid, text_of
from commands.readers.meter.cells import Cells
from commands.readers.options import Paths, ReadOptions
from commands.readers.remarks import Remarks, Unreadable
from commands.readers.sources.decoding import decode
from commands.readers.sources.paths import File, walk
from commands.readers.tables.blocks import Block
from commands.readers.words import spelled_out
from ledger.sheets import SourceFile

OPENING_BYTES = 16_384
BLOCK_BYTES = 500_000
# A text file of this size that is named on the command line is never held whole, and so has no limit.
STREAMED_BYTES = 20 * limits.MB
_JSON_PAIR = re.compile(r'"([^"]{1,60})"\s*:\s*(?:"([^"]{0,300})"|([-0-9.]+))')
_LINES_IN_A_CELL = 100
_STREAMED_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".xml")


class Rows(NamedTuple):
    """A run of a table's rows, with the number by which a user finds each."""

    cells: Cells
    numbers: Sequence[int]

    def where(self, chosen: NDArray[np.bool_]) -> "Rows":
        numbers = np.asarray(self.numbers, np.int64)[chosen]
        return Rows(self.cells.rows(chosen), array("q", numbers.tobytes()))

    def between(self, start: int, stop: int) -> "Rows":
        return Rows(self.cells.rows(slice(start, stop)), self.numbers[start:stop])


class MeterFile:
    def __init__(self, name: str, stream: IO[bytes], options: ReadOptions, remarks: Remarks) -> None:
        self.name = name
        self.size = stream.seek(0, os.SEEK_END)
        self._stream = stream
        self._options = options
        self._remarks = remarks
        self._rewind()

    def source(self, recipe: str) -> SourceFile:
        """Describe the file for the log, once it has been read to its end."""
        return SourceFile(self.name, self._hash.hexdigest(), recipe=recipe)

    @property
    def is_at_end(self) -> bool:
        return self._stream.tell() >= self.size

    def opening(self) -> bytes:
        """Give the file's first bytes, from which its format can be told."""
        self._rewind()
        return self._stream.read(4096)

    def json_heading(self) -> list[str]:
        """Give the values that stand outside a JSON file's lists, as lines like `unit: kWh`."""
        opening = self.opening()
        if not opening.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"{"):
            return []
        head, bracket, _ = opening.partition(b"[")
        self._stream.seek(max(0, self.size - 4096))
        tail = self._stream.read().rpartition(b"]")[2]
        pairs = _JSON_PAIR.findall((head + tail).decode(errors="replace")) if bracket else []
        return [f"{spelled_out(name)}: {text or number}" for name, text, number in pairs]

    def pieces(self) -> Iterator[bytes]:
        """Go through the whole file's bytes."""
        self._rewind()
        while data := self._stream.read(BLOCK_BYTES):
            self._hash.update(data)
            yield data

    def grids(self, recognised: Callable[[Sequence[str]], int], *, whole: bool) -> list[Grid]:
        """Give each sheet's cells. Of plain text, give only the opening rows, unless `whole`."""
        self._rewind()
        data = self._read(OPENING_BYTES)
        if whole or self.name.lower().endswith(JSON_SUFFIXES) or not _is_lines(data):
            limits.check_bytes(self.size)
            data += self._read(self.size)
        grids = grids_of(File(self.name, data), self._options, recognised, self._remarks)
        return [grid for grid in grids if not grid.is_empty()]

    def first_lines(self, count: int, delimiter: str) -> Grid | None:
        """Give the first rows of plain text, whose delimiter is taken as known."""
        self._rewind()
        data = b"".join(self._read(0) for _ in range(count))
        if not data or not _is_lines(data) or data.startswith(b"PK") or b"\r" in data.replace(b"\r\n", b""):
            return None
        text = decode(self.name, data, self._remarks, self._options.encoding)
        return read_delimited(f"sep={delimiter}\n{text}", len)

    def rows_of(self, block: Block) -> Iterator[Rows]:
        """Go through a table's rows, and on through the file if its opening rows end in this table."""
        texts = [_texts(block.cells(at), block.grid) for at in range(len(block.grid.columns))]
        yield Rows(Cells.of(texts), block.rows)
        if block.stop == len(block.grid.rows):
            yield from self._rest(block.grid)

    def _rewind(self) -> None:
        self._stream.seek(0)
        self._hash = sha256()

    def _read(self, size: int) -> bytes:
        """Read on to the end of a row, which is not within quotes."""
        data = self._stream.read(size) + self._stream.readline(limits.FILE_BYTES)
        quotes = data.count(b'"') if b'"' in data else 0
        for _ in range(_LINES_IN_A_CELL):
            if quotes % 2:
                line = self._stream.readline(limits.FILE_BYTES)
                data += line
                quotes += line.count(b'"')
        self._hash.update(data)
        return data

    def _rest(self, opening: Grid) -> Iterator[Rows]:
        done = len(opening.rows)
        delimiter = opening.delimiter or ","
        while data := self._read(BLOCK_BYTES):
            try:
                text = decode(self.name, data, self._remarks, self._options.encoding)
                cells = Cells.split(text, delimiter) or _parsed(text, delimiter)
            except Unreadable as error:
                raise Unreadable(error.cause, error.row and done + error.row) from None
            yield Rows(cells.from_column(opening.left), range(done + 1, done + 1 + len(cells.starts)))
            done += len(cells.starts) or text.count("\n")


def meter_files(paths: Paths, options: ReadOptions, remarks: Remarks) -> Iterator[MeterFile]:
    large = sorted({Path(path) for path in paths if _is_large_text(Path(path))})
    for path in large:
        with remarks.about(path.name), path.open("rb") as stream:
            yield MeterFile(path.name, stream, options, remarks)
    for file in walk([path for path in paths if Path(path) not in large], (*SUFFIXES, ".xml"), remarks):
        with io.BytesIO(file.data) as held:
            name = file.name
            del file  # or it would stay in memory while the next is read
            yield MeterFile(name, held, options, remarks)


def _is_large_text(path: Path) -> bool:
    is_text = path.suffix.lower() in _STREAMED_SUFFIXES
    return is_text and os.path.isfile(path) and path.stat().st_size > STREAMED_BYTES  # noqa: PTH113 (never raises)


def _is_lines(opening: bytes) -> bool:
    """Say whether a file can be cut at any line feed: it is no workbook, UTF-16, JSON or web page."""
    return b"\0" not in opening and not opening.lstrip(b"\xef\xbb\xbf \r\n").startswith((b"[", b"{", b"<"))


def _parsed(text: str, delimiter: str) -> Cells:
    grid = read_delimited(f"sep={delimiter}\n{text}", len)
    return Cells.of([_texts(column, grid) for column in grid.columns])


def _texts(cells: Sequence[Cell], grid: Grid) -> Sequence[str]:
    if grid.delimiter:
        return cast("Sequence[str]", cells)
    return [shown_text(cell) for cell in cells]


def shown_text(cell: Cell) -> str:
    """Give a cell's text. A number that a sheet shows as an id keeps its leading zeros."""
    if not isinstance(cell, str) and cell.type == "number" and cell.note:
        return cell.note
    return text_of(cell)

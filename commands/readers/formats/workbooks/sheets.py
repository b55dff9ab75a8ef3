"""The grids of a workbook's sheets."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from commands.readers import limits
from commands.readers.formats.grid import Cell, Grid, Typed, trimmed
from commands.readers.formats.workbooks.cells import DAMAGED, Contents, Worksheet
from commands.readers.formats.workbooks.colours import coloured_rows
from commands.readers.remarks import Remarks, Unreadable, quoted
from commands.readers.sources.paths import File, open_zip
from commands.readers.words import key
from ledger.errors import some
from ledger.messages import Argument, Message


@contextmanager
def _damage() -> Iterator[None]:
    """A damaged workbook can raise anything in the libraries, even Rust's panic, which is no Exception."""
    try:
        yield
    except (Unreadable, MemoryError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:
        raise Unreadable(Message("damaged_file", DAMAGED)) from None


def read_workbook(file: File, wanted: str | None, remarks: Remarks) -> list[Grid]:
    with _damage():
        sheets = _worksheets(file.data)
    if wanted is not None:
        chosen = [s for s in sheets if s.name == wanted] or [s for s in sheets if key(s.name) == key(wanted)]
        if not chosen:
            raise Unreadable(
                Message(
                    "not_found",
                    f"has no sheet {quoted(wanted)}; it has {some(quoted(s.name) for s in sheets)}",
                )
            )
        sheets = chosen
    grids = []
    for sheet in sheets:
        name = f"{file.name}[{sheet.name}]"
        if sheet.hidden and wanted is None:
            remarks.warn(
                name,
                Message(
                    "hidden_sheet",
                    "not used: the sheet is hidden; to read it, name it with ",
                    Argument("sheet"),
                ),
            )
            continue
        with remarks.about(name), _damage():
            grids.append(_grid(sheet.name, sheet.load()))
    return grids


def _worksheets(data: bytes) -> list[Worksheet]:
    if not data.startswith(b"PK"):
        from commands.readers.formats.workbooks import xls

        return list(map(_text_checked, xls.worksheets(data)))
    archive = open_zip(data)
    if "META-INF/manifest.xml" in archive.namelist():
        from commands.readers.formats.workbooks import ods

        return list(map(_text_checked, ods.worksheets(archive)))
    if "xl/workbook.bin" in archive.namelist():
        raise Unreadable(Message("unsupported_format", "is a binary workbook (XLSB); save it as XLSX"))
    from commands.readers.formats.workbooks import xlsx

    return xlsx.worksheets(archive, data)


def _text_checked(sheet: Worksheet) -> Worksheet:
    def load() -> Contents:
        contents = sheet.load()
        limits.check_text(sum(len(cell) for line in contents.lines for cell in line if type(cell) is str))
        return contents

    return sheet._replace(load=load)


def _grid(name: str, contents: Contents) -> Grid:
    grid = Grid.of(contents.lines, name)
    grid.hidden_rows, grid.struck_rows = contents.hidden_rows, contents.struck_rows
    grid.coloured_rows = coloured_rows(contents)
    grid.commented_rows = {row: text for row, text in sorted(contents.comments.items()) if row in grid.rows}
    # A cell merged down over several rows speaks for each of them.
    reached: dict[int, int] = {}
    for at, first, last, right in sorted(contents.merged):
        if 0 <= first < len(grid.rows) and at < min(right, len(grid.columns) - 1):
            _mark_beside(grid, first, at)
        last = min(last, len(grid.rows) - 1)
        if reached.get(at, -1) < first < last and at < len(grid.columns):
            reached[at] = last
            column = grid.columns[at]
            column = grid.columns[at] = column if isinstance(column, list) else list(column)
            column[first + 1 : last + 1] = [_merged(column[first])] * (last - first)
    return grid


def _mark_beside(grid: Grid, row: int, at: int) -> None:
    """A figure merged over two months may be for each, or for both together."""
    cell, beside = grid.columns[at][row], grid.columns[at + 1]
    if isinstance(cell, Typed) and cell.type == "number" and not beside[row]:
        beside = grid.columns[at + 1] = beside if isinstance(beside, list) else list(beside)
        cause = "is merged with the cell to its left, and may count once or twice; unmerge it"
        beside[row] = Typed("fault", cell.text, cause)


def _merged(cell: Cell) -> Cell:
    """Only its column can tell a label, which holds for each row, from a figure, which counts once."""
    if isinstance(cell, Typed):
        return cell._replace(merged=cell.type == "number")
    return Typed("text", trimmed(cell), merged=True) if re.search("[0-9]", cell) else cell

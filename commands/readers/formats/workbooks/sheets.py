"""The grids of a workbook's sheets, with the rows that their colours set apart."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice, pairwise

from commands.readers import limits
from commands.readers.formats.grid import Cell, Grid, Typed, trimmed
from commands.readers.formats.workbooks.cells import (
    DAMAGED,
    PLAIN,
    Colour,
    Colours,
    Contents,
    Merge,
    Worksheet,
)
from commands.readers.remarks import Remarks, Unreadable, quoted
from commands.readers.sources.paths import File, open_zip
from commands.readers.words import key
from ledger.errors import some
from ledger.messages import Argument, Message

Lines = Sequence[Sequence[Cell]]


@contextmanager
def _damage() -> Iterator[None]:
    """Report any failure as damage. The libraries can raise even Rust's panic, which is no Exception."""
    try:
        yield
    except (Unreadable, MemoryError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:
        raise Unreadable(Message("damaged_file", DAMAGED)) from None


def read_workbook(file: File, wanted: str | None, remarks: Remarks) -> list[Grid]:
    """Give the grid of the sheet that is wanted, or else of each that is not hidden."""
    with _damage():
        sheets = _worksheets(file.data)
    if wanted is not None:
        sheets = _sheets_called(wanted, sheets)
    grids = []
    for sheet in sheets:
        name = f"{file.name}[{sheet.name}]"
        if sheet.hidden and wanted is None:
            note = "not used: the sheet is hidden; to read it, name it with "
            remarks.warn(name, Message("hidden_sheet", note, Argument("sheet")))
            continue
        with remarks.about(name), _damage():
            grids.append(_grid(sheet.name, sheet.load()))
    return grids


def _sheets_called(name: str, sheets: list[Worksheet]) -> list[Worksheet]:
    """Find the sheets of a name as it is spelled, or else whatever its case and punctuation."""
    chosen = [sheet for sheet in sheets if sheet.name == name]
    if not chosen:
        chosen = [sheet for sheet in sheets if key(sheet.name) == key(name)]
    if not chosen:
        names = some(quoted(sheet.name) for sheet in sheets)
        raise Unreadable(Message("not_found", f"has no sheet {quoted(name)}; it has {names}"))
    return chosen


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
    grid.hidden_rows = contents.hidden_rows
    grid.struck_rows = contents.struck_rows
    grid.coloured_rows = coloured_rows(contents)
    grid.commented_rows = {row: text for row, text in sorted(contents.comments.items()) if row in grid.rows}
    _unmerge(grid, contents.merged)
    return grid


def _unmerge(grid: Grid, merges: list[Merge]) -> None:
    """Fill the cells that merged ones cover. A cell merged down over several rows speaks for each."""
    reached: dict[int, int] = {}
    for at, first, last, right in sorted(merges):
        if 0 <= first < len(grid.rows) and at < min(right, len(grid.columns) - 1):
            _mark_beside(grid, first, at)
        last = min(last, len(grid.rows) - 1)
        if reached.get(at, -1) < first < last and at < len(grid.columns):
            reached[at] = last
            column = _editable_column(grid, at)
            column[first + 1 : last + 1] = [_merged(column[first])] * (last - first)


def _editable_column(grid: Grid, at: int) -> list[Cell]:
    """Give a grid's column as a list that can be changed in place."""
    column = grid.columns[at]
    if not isinstance(column, list):
        column = list(column)
        grid.columns[at] = column
    return column


def _mark_beside(grid: Grid, row: int, at: int) -> None:
    """Put a fault beside a figure that is merged sideways. Over two months, it may be for each or both."""
    cell = grid.columns[at][row]
    beside = grid.columns[at + 1][row]
    if isinstance(cell, Typed) and cell.type == "number" and not beside:
        cause = "is merged with the cell to its left, and may count once or twice; unmerge it"
        _editable_column(grid, at + 1)[row] = Typed("fault", cell.text, cause)


def _merged(cell: Cell) -> Cell:
    """Give the copy of a merged cell for the rows below, marked if it may be a figure.

    Only its column can tell a label, which holds for each row, from a figure, which counts once.
    """
    if isinstance(cell, Typed):
        return cell._replace(merged=cell.type == "number")
    return Typed("text", trimmed(cell), merged=True) if re.search("[0-9]", cell) else cell


def coloured_rows(contents: Contents) -> list[int]:
    """List the rows, from 1, that have a cell of another colour than is usual in its column."""
    if not contents.colours:
        return []
    lines = contents.lines
    start = _below_header(lines)
    columns = {at: painted for at, painted in contents.colours.items() if max(painted) >= start}
    if not columns:
        return []
    apart = _rows_apart(lines, _rows_of_data(lines, start), columns)
    return [row + 1 for row in sorted(apart)]


def _rows_apart(lines: Lines, body: list[int], columns: Colours) -> set[int]:
    """Find the rows of `body` that have an unusual colour in any of these columns."""
    apart: set[int] = set()
    everywhere = {PLAIN}
    sparse: list[tuple[int, Colour]] = []
    for at, painted in columns.items():
        rows = [row for row in body if at < len(lines[row]) and lines[row][at] != ""]
        colours = [painted.get(row, PLAIN) for row in rows]
        if 2 * len(rows) < len(body):
            # A column of occasional notes has no habit of its own, so the others judge it.
            sparse += zip(rows, colours, strict=True)
            continue
        usual = _usual(colours)
        if usual:
            everywhere |= usual
            apart.update(row for row, colour in zip(rows, colours, strict=True) if colour not in usual)
    apart.update(row for row, colour in sparse if colour not in everywhere)
    return apart


def _below_header(lines: Lines) -> int:
    """Give the index after the header, which is the first row about as full as those below it."""
    widths = [len(line) - line.count("") for line in islice(lines, 2 * limits.HEADER_ROWS)]
    widest = max(widths, default=0)
    return next((index + 1 for index, width in enumerate(widths) if 2 * width > widest), 0)


def _rows_of_data(lines: Lines, start: int) -> list[int]:
    """List the filled rows. Among rows of figures, one without any is a heading."""
    filled = [index for index in range(start, len(lines)) if any(lines[index])]
    with_figures = [index for index in filled if _has_figure(lines[index])]
    return with_figures if 2 * len(with_figures) > len(filled) else filled


def _has_figure(line: Sequence[Cell]) -> bool:
    return any(type(cell) is Typed and cell.type != "date" for cell in reversed(line))


def _usual(colours: Sequence[Colour]) -> set[Colour]:
    """Give the colours that half of a column has, or that band it."""
    usual = set()
    counts = Counter(colours)
    for colour, times in counts.items():
        if 2 * times >= len(colours) or (3 * times > len(colours) and _is_band(colours, colour)):
            usual.add(colour)
    # Where no colour prevails, any colour at all may be a mark.
    return usual or ({PLAIN} & counts.keys())


def _is_band(colours: Sequence[Colour], colour: Colour) -> bool:
    """Say whether a colour comes back at even steps."""
    starts = [at for at, each in enumerate(colours) if each == colour and (not at or colours[at - 1] != each)]
    steps = Counter(later - earlier for earlier, later in pairwise(starts))
    if not steps:
        return False
    step, times = steps.most_common(1)[0]
    return 2 * times >= steps.total() and (step == 2 or times > 1)

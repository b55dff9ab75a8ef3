"""Which rows of a sheet are set apart by their colour."""

from collections import Counter
from collections.abc import Sequence
from itertools import islice, pairwise

from commands.readers import limits
from commands.readers.formats.grid import Cell, Typed
from commands.readers.formats.workbooks.cells import PLAIN, Colour, Contents

Lines = Sequence[Sequence[Cell]]


def coloured_rows(contents: Contents) -> list[int]:
    """List the rows, from 1, that have a cell of another colour than is usual in its column."""
    if not contents.colours:
        return []
    lines = contents.lines
    start = _below_header(lines)
    columns = {at: painted for at, painted in contents.colours.items() if max(painted) >= start}
    if not columns:
        return []
    body = _rows_of_data(lines, start)
    apart: set[int] = set()
    everywhere = {PLAIN}
    sparse: list[tuple[int, Colour]] = []
    for at, painted in columns.items():
        rows = [row for row in body if at < len(lines[row]) and lines[row][at] != ""]
        colours = [painted.get(row, PLAIN) for row in rows]
        if 2 * len(rows) < len(body):
            # A column of occasional notes has no habit of its own, so the others judge it.
            sparse += zip(rows, colours, strict=True)
        elif usual := _usual(colours):
            everywhere |= usual
            apart.update(row for row, colour in zip(rows, colours, strict=True) if colour not in usual)
    apart.update(row for row, colour in sparse if colour not in everywhere)
    return [row + 1 for row in sorted(apart)]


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
    return usual or {PLAIN} & counts.keys()


def _is_band(colours: Sequence[Colour], colour: Colour) -> bool:
    """Say whether a colour comes back at even steps."""
    starts = [at for at, each in enumerate(colours) if each == colour and (not at or colours[at - 1] != each)]
    steps = Counter(later - earlier for earlier, later in pairwise(starts))
    if not steps:
        return False
    step, times = steps.most_common(1)[0]
    return 2 * times >= steps.total() and (step == 2 or times > 1)

"""Cutting a sheet into its tables. A header is the text that stands above figures."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

from commands.files import limits
from commands.files.grids.grid import Grid, text_of
from commands.files.remarks import Unreadable, quoted
from commands.files.tables.blocks import LONGEST_TITLE, Block
from commands.files.tables.captions import Caption
from commands.files.values import naming, terms
from commands.files.values.sorts import day_of, figure_of, is_clock, is_nothing
from commands.files.values.units import is_unit
from commands.files.words import key, says

# Counts the headings in a row that are known by name.
Recognise = Callable[[Sequence[str]], int]

_ROWS_SEARCHED = 5_000  # a table that runs on beyond them is the sheet's last
_MOST_HEADER_ROWS = 4
_LONGEST_HEADING = 70
_YEAR_OR_MONTH = re.compile(r"20[0-4][0-9](?:0[1-9]|1[0-2])?|[01]?[0-9]\.20[0-4][0-9]")
_RANGE = re.compile(r"([A-Z]{1,3})([0-9]{1,7}):([A-Z]{1,3})([0-9]{1,7})?")
_STAMPS = "updated|printed|as of|run|page|prepared"
_DEAL_HEADINGS = (
    "counterparty|seller|other party",
    "location|locality|zone|area",
    "buy / sell|b / s|side|direction",
    "status",
    "term|(start|first)( month| date)?",
    "price.*",
    "(contract )?(quantity|volume|[km]w)( [km]w)?",
)
_REQUIREMENT_HEADINGS = ("peak", "lcr|irm|reserve margin|locational", r"derat\w*")


@dataclass
class _Run:
    """A header, and the rows of figures found under it so far."""

    top: int
    start: int
    figure_rows: list[int]
    places: list[int]  # of the figures in its first row


def cut(grid: Grid, stem: str, recognise: Recognise) -> list[Block]:
    """Find the tables of a sheet. `stem` is its file's name, without the folder and ending."""
    named = _named_header(grid, recognise)
    is_our_own = (
        named is not None and _is_our_own(grid.line(named), recognise) and not _has_units_under(grid, named)
    )
    if grid.keyed or is_our_own:
        return _blocks(grid, stem, [_Run(named or 0, (named or 0) + 1, [], [])])
    if _runs_sideways(grid):
        grid = turned(grid, skip_titles=True)
        named = _named_header(grid, recognise)
    whole = _Sheet(grid).runs()
    if named is not None and _outranks(grid, named, whole, recognise):
        return _blocks(grid, stem, [_Run(named, named + 1, [], [])])
    if not whole:
        fullest = max(grid.head(), key=lambda row: sum(map(bool, row[1])))[0]
        return _blocks(grid, stem, [_Run(fullest, fullest + 1, [], [])])
    return _side_by_side(grid, stem) or _blocks(grid, stem, whole)


def cut_range(grid: Grid, stem: str, cells: str, header_rows: int, *, is_turned: bool) -> Block:
    """Take the table that a recipe places by its cells, like B4:H20. B4:H runs to the sheet's end."""
    found = _RANGE.fullmatch(cells.upper().replace("$", ""))
    if not found:
        raise Unreadable(f"the recipe's cells are {quoted(cells)}; expected a range like B4:H20, or B4:H")
    top = int(found[2]) - 1
    stop = min(int(found[4] or len(grid.rows)), len(grid.rows))
    part = _columns(grid, _place(found[1]), _place(found[3]) + 1)
    if not part.columns or not 0 <= top < stop:
        raise Unreadable(f"the recipe's cells, {cells}, lie outside the sheet")
    caption = Caption(stem, grid.sheet).above(grid, min(top, limits.HEADER_ROWS))
    if is_turned:
        part = turned(replace(part, columns=[column[top:stop] for column in part.columns]))
        top, stop = 0, len(part.rows)
    if not 0 <= header_rows <= min(stop - top, limits.HEADER_ROWS):
        raise Unreadable(f"the recipe's cells, {cells}, do not have {header_rows} rows of headings")
    return Block(part, top, top + header_rows, stop, caption, "".join(caption.titles[-1:]))


def corrected(block: Block, corrections: Mapping[str, str]) -> Block:
    """Give a table with a recipe's texts in place of some of its cells."""
    grid = block.grid
    columns = [list(column) for column in grid.columns]
    for address, text in corrections.items():
        found = re.fullmatch("([A-Z]{1,3})([0-9]{1,7})", address.upper())
        at = _place(found[1]) - grid.left if found else -1
        if not found or not 0 <= at < len(columns) or int(found[2]) not in block.rows:
            raise Unreadable(
                f"the recipe corrects {quoted(address)}, which is no cell under its table's header"
            )
        columns[at][block.start + block.rows.index(int(found[2]))] = text
    return Block(
        replace(grid, columns=list(columns)), block.top, block.start, block.stop, block.caption, block.title
    )


def _place(letters: str) -> int:
    place = 0
    for letter in letters:
        place = place * 26 + ord(letter) - ord("A") + 1
    return place - 1


def turned(grid: Grid, *, skip_titles: bool = False) -> Grid:
    """Make rows of a grid's columns. With `skip_titles`, its lone texts stay above the table."""
    lines = list(zip(*grid.columns, strict=True))
    lone = [line for line in lines if skip_titles and sum(bool(text_of(cell)) for cell in line) < 2]
    titles = [[text] for line in lone for text in map(text_of, line) if text]
    kept = [line for line in lines if line not in lone]
    made = Grid.of([*titles, *zip(*kept, strict=True)], grid.sheet)
    made.rows = [1] * len(titles) + list(range(grid.left + 1, grid.left + len(grid.columns) + 1))
    made.delimiter = grid.delimiter
    return made


def _runs_sideways(grid: Grid) -> bool:
    """Say whether each deal or area has a column, with the headings down the side."""
    if len(grid.rows) > limits.HEADER_ROWS:
        return False
    firsts = [next(filter(None, line)) for _, line in grid.head() if sum(map(bool, line)) > 2]
    short = [text for text in firsts if len(text) < 45 and not _sort_of(text)]
    of_deals = sum(any(says(text, f"^({pattern})$") for text in short) for pattern in _DEAL_HEADINGS)
    of_requirements = sum(any(says(text, pattern) for text in short) for pattern in _REQUIREMENT_HEADINGS)
    has_areas = any(sum(bool(naming.exact_location(text)) for text in line) > 2 for _, line in grid.head())
    return of_deals >= 3 or (of_requirements >= 2 and has_areas)


def _named_header(grid: Grid, recognise: Recognise) -> int | None:
    """Find the first of the rows that have the most known headings."""
    best, most = None, 0
    for index, line in grid.head():
        known = recognise(line)
        if known > most:
            best, most = index, known
        if known > 2 and _is_our_own(line, recognise):
            break
    return best


def _is_our_own(line: Sequence[str], recognise: Recognise) -> bool:
    """Say whether a header has only columns' own names, so that its table needs no further look."""
    filled = list(filter(None, line))
    return all(re.fullmatch("[a-z_]+", text) for text in filled) and recognise(filled) == len(filled) > 1


def _has_units_under(grid: Grid, header: int) -> bool:
    return header + 1 < len(grid.rows) and any(map(is_unit, grid.line(header + 1)))


def _outranks(grid: Grid, named: int, runs: list[_Run], recognise: Recognise) -> bool:
    """Say whether a row of known headings is the header, though the figures point elsewhere."""
    if any(run.top <= named < run.start for run in runs):
        return False
    line = grid.line(named)
    known = recognise(line)
    if not runs:
        return 2 * known > max(sum(map(bool, row)) for _, row in grid.head()) or known > 1
    headers = [grid.line(index) for run in runs for index in range(run.top, run.start)]
    rival = max(map(recognise, headers), default=0)
    return known > rival and 2 * known > sum(map(bool, line)) and (known > 2 or len(grid.columns) < 3)


class _Sheet:
    """The opening rows of a sheet, in which headers are looked for."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._lines: dict[int, list[str]] = {}
        head = [line for _, line in grid.head()]
        self.head_rows = len(head)
        self.first = min((at for line in head for at, text in enumerate(line) if text), default=0)

    def line(self, index: int) -> list[str]:
        if index not in self._lines:
            self._lines[index] = self.grid.line(index)
        return self._lines[index]

    def filled(self, index: int) -> list[int]:
        return [at for at, text in enumerate(self.line(index)) if text]

    def figures(self, index: int) -> list[int]:
        """Find where a row has figures. Years, months and hours in a run are headings, and no figures."""
        figures = {at: figure_of(self.grid.columns[at][index]) for at in self.filled(index)}
        values = [figure for figure in figures.values() if figure is not None]
        places = [at for at, figure in figures.items() if figure is not None]
        steps = {later - earlier for earlier, later in pairwise(values)}
        counts_up = len(values) >= 12 and steps in ({1}, {100}, {15, 55}, {30, 70}, {1, -23})
        if counts_up or (values[:4] in ([11, 12, 1, 2], [5, 6, 7, 8]) and steps <= {1, -11}):
            return []
        if all(re.fullmatch(r"\$?'?000s?", self.line(index)[at]) for at in places):
            return []
        is_dated = all(_YEAR_OR_MONTH.fullmatch(self.line(index)[at]) for at in places)
        return [] if is_dated and (len(places) > 1 or len(figures) < 3) else places

    def runs(self) -> list[_Run]:
        runs: list[_Run] = []
        waiting: list[int] = []
        for index in range(min(len(self.grid.rows), _ROWS_SEARCHED)):
            if not runs and index > self.head_rows:
                break
            goes_on = runs and not waiting and figure_of(self.grid.columns[runs[-1].places[-1]][index])
            places = runs[-1].places if goes_on else self.figures(index)
            if not places:
                waiting.append(index)
                continue
            above = runs[-1] if runs and self._is_table(runs[-1]) else None
            header = self._header(waiting[-limits.HEADER_ROWS :], index, places, above)
            if header and not self._only_repeats(header, waiting, above):
                runs.append(_Run(header[0], header[-1] + 1, [], places))
            elif waiting and not header and not above and self._opens_a_list(index, places):
                runs.append(_Run(index, index, [], places))
            if runs:
                runs[-1].figure_rows.append(index)
            waiting = []
        return [run for run in runs if self._is_table(run)] or runs[-1:]

    def _opens_a_list(self, index: int, places: list[int]) -> bool:
        """Say whether a row, with the next, is a place and a figure under a mere title."""
        rows = range(index, min(index + 2, len(self.grid.rows)))
        firsts = [next(filter(None, self.line(each)), "") for each in rows]
        is_alike = len(rows) == 2 and self.figures(index + 1) == places
        return index > 0 and is_alike and all(_sort_of(text) in ("place", "utility") for text in firsts)

    def _is_table(self, run: _Run) -> bool:
        """Tell a table from lines like `Account: 123` above one."""
        lines = [self.line(index) for index in run.figure_rows[:5]]
        if any(text.endswith(":") for text in lines[0]):
            return False
        if any(sum(map(bool, line)) > 2 for line in lines):
            return True
        labels = [next(filter(None, line)) for line in lines]
        return len(labels) > 1 and all(_sort_of(text) or figure_of(text) is not None for text in labels)

    def _only_repeats(self, header: list[int], waiting: list[int], above: _Run | None) -> bool:
        """Say whether it is the same header again, with no title of its own, as after a page break."""
        if not above or any(self.filled(index) for index in waiting if index < header[0]):
            return False
        return list(map(self.line, header)) == list(map(self.line, range(above.top, above.start)))

    def _header(self, waiting: list[int], first: int, places: list[int], above: _Run | None) -> list[int]:
        """Find the rows that head the figures of the row `first`."""
        heads = [index for index in waiting if self._heads(index, places, above)]
        heads = [index for index in heads if index == heads[0] or not self._is_like(index, first)]
        if not heads:
            return []
        fullest = max(len(self.filled(index)) for index in heads)
        header = [max(index for index in heads if 2 * len(self.filled(index)) > fullest)]
        while len(header) < _MOST_HEADER_ROWS and header[0] - 1 in waiting and self._is_group(header[0] - 1):
            header.insert(0, header[0] - 1)
        while header[-1] + 1 in waiting and self._completes(header[-1] + 1, first, places):
            header.append(header[-1] + 1)
        return header

    def _heads(self, index: int, places: list[int], above: _Run | None) -> bool:
        """Say whether a row can be the heading of figures in these columns."""
        line, filled = self.line(index), self.filled(index)
        if filled in ([], [self.first]) and places != [self.first]:
            return False
        if not filled or line[filled[0]].endswith(":") or not "".join(line).strip("-=_+ "):
            return False
        if len(filled) == 2 and says(line[filled[0]], _STAMPS):
            return False
        over = [at for at in places if not is_nothing(line[at]) or (at == self.first and len(filled) > 2)]
        if 2 * len(over) < len(places) * (2 if len(filled) == 1 else 1):
            return False
        return not above or not self._is_a_row_of(index, above, places)

    def _is_a_row_of(self, index: int, run: _Run, places: list[int]) -> bool:
        """Say whether a row belongs to the table above, though it has words in place of its figures."""
        line, last = self.line(index), self.line(run.figure_rows[-1])
        if any(line == self.line(own) for own in range(run.top, run.start)):
            return False
        if sum(terms.count_months(line[at]) > 0 for at in places) > 1:
            return False
        if index == run.figure_rows[-1] + 1 and not any(says(text, "total|subtotal") for text in last):
            return True
        return self._is_like(index, run.figure_rows[0]) or self._is_like(index, run.figure_rows[-1])

    def _is_like(self, index: int, other: int) -> bool:
        """Say whether two rows have a date, a time, a utility or a place in the same column."""
        pairs = zip(self.line(index), self.line(other), strict=True)
        return any(one and _sort_of(one) and _sort_of(one) == _sort_of(another) for one, another in pairs)

    def _is_group(self, index: int) -> bool:
        """Say whether a row holds headings over those of the next, and is no title."""
        line, filled, below = self.line(index), self.filled(index), self.line(index + 1)
        if filled in ([], [self.first]) or any(text.endswith(":") for text in line):
            return False
        if max(map(len, line)) > _LONGEST_HEADING or not "".join(line).strip("-=_+ "):
            return False
        corner = line[self.first]
        if corner and below[self.first] not in ("", corner):
            is_pair = filled == [self.first, self.first + 1]
            is_stamped = any(says(text, _STAMPS) for text in line)
            return not is_pair and not is_stamped and len(corner) < 35
        return True

    def _completes(self, index: int, first: int, places: list[int]) -> bool:
        """Say whether a row finishes the headings above it, as a row of units does."""
        line, filled = self.line(index), self.filled(index)
        if not set(filled) & set(places[1:] or places) or not "".join(line).strip("-=_+ "):
            return False
        labels = [line[at] for at in filled if at < places[0] and line[at] != self.line(index - 1)[at]]
        if all(is_nothing(line[at]) for at in places) or self._is_like(index, first):
            return False
        return not any(_sort_of(text) for text in labels if not is_unit(text))


def _sort_of(text: str) -> str | None:
    """Say which of the market's labels a text is, if any."""
    if len(text) > 40:
        return None
    if day_of(text) or terms.count_months(text):
        return "date"
    if is_clock(text):
        return "time"
    if naming.utility_in(text):
        return "utility"
    return "place" if naming.location_in(text) else None


def _blocks(grid: Grid, stem: str, runs: list[_Run], above: Sequence[str] = ()) -> list[Block]:
    """Make a block of each run. The lines between two are the lower one's titles."""

    def lines(start: int, stop: int) -> list[str]:
        texts = (" ".join(filter(None, grid.line(index)))[:LONGEST_TITLE] for index in range(start, stop))
        return list(filter(None, texts))

    opening = [*above, *lines(0, runs[0].top)]
    starts = [_titles_start(grid, earlier, later) for earlier, later in pairwise(runs)]
    titles = [opening, *(lines(start, run.top) for start, run in zip(starts, runs[1:], strict=True))]
    # Where the later tables have titles of their own, the first one's is no part of the sheet's.
    common = opening[:-1] if any(titles[1:]) else opening
    return [
        Block(
            grid,
            run.top,
            run.start,
            stop,
            Caption(stem, grid.sheet, own if run is runs[0] else [*common, *own]),
            "".join(own[-1:]),
        )
        for run, stop, own in zip(runs, [*starts, len(grid.rows)], titles, strict=True)
    ]


def _titles_start(grid: Grid, earlier: _Run, later: _Run) -> int:
    """Find where a table's titles begin: after the last row above that has three cells, or a figure."""
    index = later.top
    while index > earlier.figure_rows[-1] + 1 and sum(map(bool, grid.line(index - 1))) < 3:
        index -= 1
    return index


def _columns(grid: Grid, start: int, stop: int) -> Grid:
    return replace(grid, columns=grid.columns[start:stop], left=grid.left + start, widths=None)


def _strips(grid: Grid) -> Iterator[Grid]:
    """Go through the runs of columns that have an empty one between them."""
    places = range(len(grid.columns))
    for is_filled, run in groupby(places, lambda at: any(map(text_of, grid.columns[at][:_ROWS_SEARCHED]))):
        if is_filled:
            found = list(run)
            yield _columns(grid, found[0], found[-1] + 1)


def _side_by_side(grid: Grid, stem: str) -> list[Block]:
    """Find tables that stand beside one another. An empty column within one table does not part it."""
    strips = list(_strips(grid))
    if not 1 < len(strips) < 20:
        return []
    found = [(strip, _Sheet(strip).runs()) for strip in strips]
    tables = [(strip, runs) for strip, runs in found if runs]
    if len(tables) < 2 or not found[0][1] or not all(_stand_apart(*a, *b) for a, b in pairwise(tables)):
        return []
    asides = [strip for strip, runs in found if not runs]
    if any(len(strip.columns) > 1 for strip in asides):
        return []
    notes = [text for strip in asides for _, line in strip.head() for text in line if text]
    first = _blocks(tables[0][0], stem, tables[0][1])
    blocks = list(first)
    for strip, runs in tables[1:]:
        has_title = runs[0].top > 0 and any(strip.line(runs[0].top - 1))
        common = first[0].caption.titles[:-1] if has_title else first[0].caption.titles
        blocks += _blocks(strip, stem, runs, common)
    for block in blocks:
        block.caption = replace(block.caption, notes=notes)
    return blocks


def _stand_apart(left: Grid, left_runs: list[_Run], right: Grid, right_runs: list[_Run]) -> bool:
    first, second = left_runs[0], right_runs[0]
    if len(right.columns) < 2 or len(second.places) == len(right.columns):
        return False
    if first.start != second.start or abs(len(first.figure_rows) - len(second.figure_rows)) > 1:
        return True
    if key(left.line(first.start - 1)[0]) == key(right.line(second.start - 1)[0]):
        return True
    sort = _sort_of(right.line(second.figure_rows[0])[0])
    return sort is not None and sort == _sort_of(left.line(first.figure_rows[0])[0])

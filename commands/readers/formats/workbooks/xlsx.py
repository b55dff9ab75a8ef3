"""XLSX. calamine reads the values. It gives no formats, and makes blanks of errors and of formulas
never calculated, so one pass over the sheet's XML marks those cells first."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import partial
from xml.parsers.expat import ExpatError
from zipfile import ZipFile

from commands.readers import limits
from commands.readers.formats.grid import Cell, Typed, column_at, letters, text_of
from commands.readers.formats.workbooks import cells
from commands.readers.formats.workbooks.cells import Colour, Colours, Contents, Worksheet
from commands.readers.formats.workbooks.markup import Attributes, elements, local, scan
from commands.readers.formats.workbooks.package import Package
from commands.readers.formats.workbooks.xlsx_styles import read_styles

Place = tuple[int, int]  # row and column, from 0


def worksheets(archive: ZipFile, data: bytes) -> list[Worksheet]:
    package = Package(archive, data)
    styles = read_styles(package.part("styles"))
    listing = elements(package.part("workbook"))
    awaits_calculation = _awaits_calculation(listing)

    def marked(link: str) -> _Marks:
        marks = _Marks(styles.formats, styles.struck, styles.colours, awaits_calculation)
        sheet = package.sheet(link)
        scan(sheet, marks.start)
        marks.end_cell()
        # calamine sets aside room for the whole rectangle, and cannot survive the lack of it.
        last_cell = f"{letters(marks.width - 1)}{marks.height}"
        limits.check_gaps(marks.height * marks.width, marks.filled, last_cell)
        limits.check_extent(marks.height, marks.width)
        package.check_text(sheet, marks.filled)
        return marks

    def load(name: str, link: str) -> Contents:
        marks = marked(link)
        contents = _contents(package.values(name), marks)
        # Most sheets have no comments, and damaged ones do not spoil the cells.
        with suppress(KeyError, ValueError, ExpatError):
            for row, text in _comments(package.comments(link)):
                contents.add_comment(row, text)
        return contents

    sheets = []
    for tag, attributes in listing:
        if tag == "sheet" and attributes["id"] in package.sheets:
            name = attributes["name"]
            hidden = attributes.get("state", "visible") != "visible"
            sheets.append(Worksheet(name, hidden, partial(load, name, attributes["id"])))
    return sheets


def _awaits_calculation(listing: list[tuple[str, Attributes]]) -> bool:
    """Say whether a workbook asks for all its formulas to be calculated when it is opened."""
    for tag, attributes in listing:
        if tag == "calcPr" and attributes.get("fullCalcOnLoad") in ("1", "true"):
            return True
    return False


def _comments(xml: bytes) -> list[tuple[int, str]]:
    """Give each comment's text, with its row from 1."""
    found: list[tuple[int, list[str]]] = []
    is_text = False

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal is_text
        is_text = local(tag) == "t"
        if local(tag) == "comment":
            first_cell = attributes["ref"].partition(":")[0]
            row, _ = _place(first_cell)
            found.append((row + 1, []))

    def text(piece: str) -> None:
        if is_text and found:
            found[-1][1].append(piece)

    scan(xml, start, text=text)
    return [(row, _without_preamble("".join(pieces))) for row, pieces in found]


def _without_preamble(comment: str) -> str:
    """Take off the notice that Excel puts before a threaded comment, for its older versions."""
    if comment.startswith("[Threaded comment]"):
        return comment.partition("Comment:")[2] or comment
    return comment


def _place(address: str) -> Place:
    name = address.rstrip("0123456789")
    return int(address[len(name) :]) - 1, column_at(name)


@dataclass(slots=True)
class _Marks:
    """What a sheet's XML shows and calamine does not. Its handlers run for every cell."""

    styles: dict[str, str]
    struck_styles: set[str]
    coloured_styles: dict[str, Colour]
    awaits_calculation: bool
    formats: dict[Place, str] = field(default_factory=dict)
    faults: dict[Place, Typed] = field(default_factory=dict)
    merged: list[cells.Merge] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)
    struck_rows: set[int] = field(default_factory=set)
    colours: Colours = field(default_factory=lambda: defaultdict(dict))
    filled: int = 0
    height: int = 0
    width: int = 0
    row: int = -1
    column: int = -1
    cell: Attributes = field(default_factory=dict)
    uncalculated: bool = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if ":" in tag and not tag.startswith("xm:"):  # xm:f is the formula of a drop-down list, not a cell's
            tag = local(tag)
        if tag == "c":
            if self.uncalculated:
                self.end_cell()
            self.cell = attributes
            if "r" in attributes:
                self.row, self.column = _place(attributes["r"])
            else:
                self.column += 1
        elif tag in ("v", "is", "f"):
            self._content(tag)
        elif tag == "row":
            self.end_cell()
            self.row = int(attributes.get("r", self.row + 2)) - 1
            self.column = -1
            if attributes.get("hidden") in ("1", "true"):
                self.hidden_rows.append(self.row + 1)
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            top, left = _place(first)
            self.merged.append(cells.Merge(left, top, *_place(last or first)))

    def _content(self, tag: str) -> None:
        self.filled += 1
        if self.row >= self.height:
            self.height = self.row + 1
        if self.column >= self.width:
            self.width = self.column + 1
        if tag == "f":
            # A formula that gives empty text has the type str, and is a true blank.
            self.uncalculated = True
            if self.cell.get("t") != "str":
                self.faults[self.row, self.column] = cells.NO_VALUE
            return
        self.uncalculated = False
        if self.struck_styles and self.cell.get("s") in self.struck_styles:
            self.struck_rows.add(self.row + 1)
        style = self.cell.get("s", "0")
        if style in self.coloured_styles:
            self.colours[self.column][self.row] = self.coloured_styles[style]
        if self.cell.get("t") == "e":
            self.faults[self.row, self.column] = cells.error_cell("#ERROR")
        elif number_format := self.styles.get(style):
            self.formats[self.row, self.column] = number_format

    def end_cell(self) -> None:
        if self.uncalculated:
            self.faults[self.row, self.column] = cells.NO_VALUE
        self.uncalculated = False


def _contents(values: list[list[object]], marks: _Marks) -> Contents:
    """Put calamine's values together with the marks of the same sheet."""
    lines: list[list[Cell]] = []
    for line in values:
        lines.append([value if type(value) is str else _cell(value) for value in line])
    lines += [[] for _ in range(marks.height - len(lines))]
    _apply_formats(lines, values, marks.formats)
    for (row, column), fault in marks.faults.items():
        lines[row] += [""] * (column + 1 - len(lines[row]))
        if lines[row][column] == "":
            lines[row][column] = fault
    if marks.awaits_calculation:
        _refuse_placeholder_zeros(lines, marks.faults)
    return Contents(
        lines=lines,
        merged=marks.merged,
        hidden_rows=marks.hidden_rows,
        struck_rows=sorted(marks.struck_rows),
        colours=marks.colours,
    )


def _apply_formats(lines: list[list[Cell]], values: list[list[object]], formats: dict[Place, str]) -> None:
    for (row, column), number_format in formats.items():
        if row < len(values) and column < len(values[row]):
            value = values[row][column]
            if type(value) is int or type(value) is float:
                lines[row][column] = cells.number_cell(value, number_format)


def _refuse_placeholder_zeros(lines: list[list[Cell]], faults: dict[Place, Typed]) -> None:
    """Take a sheet's formulas to have no value, if none has any but 0.

    XlsxWriter saves 0 for every formula, and leaves it to Excel to calculate on opening.
    """
    formulas = [place for place, fault in faults.items() if fault is cells.NO_VALUE]
    for row, column in formulas:
        if text_of(lines[row][column]).rstrip("%") not in ("0", cells.NO_VALUE.text):
            return
    for row, column in formulas:
        lines[row][column] = cells.NO_VALUE


def _cell(value: object) -> Cell:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return cells.number_cell(value)
    if isinstance(value, datetime):
        return cells.date_cell(value)
    if isinstance(value, date):
        return Typed("date", value.isoformat())
    return cells.clock_cell(str(value))

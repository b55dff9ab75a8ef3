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
    awaits_calculation = any(
        tag == "calcPr" and a.get("fullCalcOnLoad") in ("1", "true") for tag, a in listing
    )

    def marked(link: str) -> _Marks:
        marks = _Marks(styles.formats, styles.struck, styles.colours, awaits_calculation)
        sheet = package.sheet(link)
        scan(sheet, marks.start)
        marks.end_cell()
        # calamine sets aside room for the whole rectangle, and cannot survive the lack of it.
        limits.check_gaps(
            marks.height * marks.width, marks.filled, f"{letters(marks.width - 1)}{marks.height}"
        )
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

    return [
        Worksheet(a["name"], a.get("state", "visible") != "visible", partial(load, a["name"], a["id"]))
        for tag, a in listing
        if tag == "sheet" and a["id"] in package.sheets
    ]


def _comments(xml: bytes) -> list[tuple[int, str]]:
    """Give each comment's text, with its row from 1."""
    found: list[tuple[int, list[str]]] = []
    is_text = False

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal is_text
        is_text = local(tag) == "t"
        if local(tag) == "comment":
            found.append((_place(attributes["ref"].partition(":")[0])[0] + 1, []))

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
            self.row, self.column = (
                _place(attributes["r"]) if "r" in attributes else (self.row, self.column + 1)
            )
        elif tag in ("v", "is", "f"):
            self._content(tag)
        elif tag == "row":
            self.end_cell()
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1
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
    lines = [[value if type(value) is str else _cell(value) for value in line] for line in values]
    lines += [[] for _ in range(marks.height - len(lines))]
    for (row, column), number_format in marks.formats.items():
        value = values[row][column] if row < len(values) and column < len(values[row]) else None
        if type(value) is int or type(value) is float:
            lines[row][column] = cells.number_cell(value, number_format)
    for (row, column), fault in marks.faults.items():
        lines[row] += [""] * (column + 1 - len(lines[row]))
        if lines[row][column] == "":
            lines[row][column] = fault
    # XlsxWriter saves 0 for every formula, and leaves it to Excel to calculate on opening.
    if marks.awaits_calculation:
        formulas = [place for place, fault in marks.faults.items() if fault is cells.NO_VALUE]
        if all(
            text_of(lines[row][column]).rstrip("%") in ("0", cells.NO_VALUE.text) for row, column in formulas
        ):
            for row, column in formulas:
                lines[row][column] = cells.NO_VALUE
    return Contents(lines, marks.merged, marks.hidden_rows, sorted(marks.struck_rows), marks.colours)


def _cell(value: object) -> Cell:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return cells.number_cell(value)
    if isinstance(value, datetime):
        return cells.date_cell(value)
    return Typed("date", value.isoformat()) if isinstance(value, date) else cells.clock_cell(str(value))

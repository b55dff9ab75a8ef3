"""ODS. Each cell states its own type and the text that it shows, and may stand for a million like it.
calamine drops the first two and unfolds the third without bound, so this reads the XML itself."""

from bisect import bisect_right
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from xml.parsers.expat import ExpatError
from zipfile import ZipFile

from commands.readers import limits
from commands.readers.formats.grid import Cell
from commands.readers.formats.workbooks import cells
from commands.readers.formats.workbooks.cells import PLAIN, Colour, Contents, Worksheet
from commands.readers.formats.workbooks.markup import Attributes, part, scan
from commands.readers.formats.workbooks.number_formats import as_displayed
from commands.readers.remarks import Unreadable
from ledger.messages import Message

_CELLS = ("table:table-cell", "table:covered-table-cell")
_SPACES = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}


_NO_FILL = ("transparent", "#ffffff")
_NO_INK = ("#000000",)


@dataclass
class Palette:
    """Gathers colours from the elements that it is shown. A style starts with those of its parent."""

    by_style: dict[str, Colour] = field(default_factory=dict)
    _style: str | None = None
    _column_ends: list[int] = field(default_factory=list)
    _column_styles: list[str] = field(default_factory=list)

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "style:style" and attributes.get("style:family") == "table-cell":
            self._style = attributes.get("style:name", "")
            parent = attributes.get("style:parent-style-name", "")
            self.by_style[self._style] = self.by_style.get(parent, PLAIN)
        elif tag == "style:table-cell-properties":
            self._paint("fill", attributes.get("fo:background-color"), _NO_FILL)
        elif tag == "style:text-properties":
            self._paint("font", attributes.get("fo:color"), _NO_INK)
        elif tag != "style:paragraph-properties":
            self._style = None

    def _paint(self, part: str, colour: str | None, plain: tuple[str, ...]) -> None:
        if self._style is not None and colour is not None:
            name = "" if colour.lower() in plain else colour.lower()
            self.by_style[self._style] = self.by_style[self._style]._replace(**{part: name})

    def start_sheet(self) -> None:
        self._column_ends = []
        self._column_styles = []

    def add_columns(self, style: str, repeats: int) -> None:
        """Note the style of the next columns, which their cells have unless they name another."""
        start = self._column_ends[-1] if self._column_ends else 0
        self._column_ends.append(start + repeats)
        self._column_styles.append(style)

    def of_cell(self, style: str | None, column: int) -> Colour:
        if style is None:
            at = bisect_right(self._column_ends, column)
            style = self._column_styles[at] if at < len(self._column_styles) else ""
        return self.by_style.get(style, PLAIN)


def worksheets(archive: ZipFile) -> list[Worksheet]:
    if b"encryption-data" in part(archive, "META-INF/manifest.xml"):
        raise Unreadable(Message("protected_file", cells.PASSWORD))
    document = _Document()
    with suppress(KeyError, ExpatError):  # the named styles give only colours, so they may be missing
        scan(part(archive, "styles.xml"), document.palette.start)
    scan(part(archive, "content.xml"), document.start, document.end, document.text)
    return document.sheets


def _repeats(attributes: Attributes, name: str) -> int:
    return max(1, int(attributes.get(name, 1)))


@dataclass
class _Document:
    """Gathers the sheets of a document from its elements, as the parser meets them."""

    sheets: list[Worksheet] = field(default_factory=list)
    hidden_styles: set[str] = field(default_factory=set)
    struck_styles: set[str] = field(default_factory=set)
    struck: bool = False  # a cell of this row
    style: str = ""
    contents: Contents = field(default_factory=lambda: Contents([]))
    size: int = 0  # of all sheets, since all are unfolded at once
    row: Attributes = field(default_factory=dict)
    line: list[Cell] = field(default_factory=list)
    row_at: int = 0
    column_at: int = 0
    cell: Attributes = field(default_factory=dict)
    paragraphs: list[list[str]] = field(default_factory=list)
    in_paragraph: bool = False
    aside: int = 0  # inside a comment or drawing, whose text is not the cell's
    palette: Palette = field(default_factory=Palette)
    colours: dict[int, Colour] = field(default_factory=dict)  # of this row, by column
    comment: list[str] | None = None  # the paragraphs so far, while inside one

    def start(self, tag: str, attributes: Attributes) -> None:
        if self.aside or tag == "office:annotation" or tag.startswith("draw:"):
            self._start_aside(tag)
        elif tag in _CELLS:
            self.cell = attributes
            self.paragraphs = []
        elif tag == "text:p":
            self.in_paragraph = True
            self.paragraphs.append([])
        elif tag in _SPACES:
            self.text(_SPACES[tag] * min(_repeats(attributes, "text:c"), 100))
        elif tag == "table:table-row":
            self.row = attributes
            self.line = []
            self.column_at = 0
            self.struck = False
            self.colours = {}
        elif tag == "table:table-column":
            style = attributes.get("table:default-cell-style-name", "")
            self.palette.add_columns(style, _repeats(attributes, "table:number-columns-repeated"))
        elif tag == "table:table":
            self._start_sheet(attributes)
        else:
            self._start_style(tag, attributes)

    def _start_sheet(self, attributes: Attributes) -> None:
        self.palette.start_sheet()
        contents = Contents([])
        self.contents = contents
        self.row_at = 0
        hidden = attributes.get("table:style-name") in self.hidden_styles
        self.sheets.append(Worksheet(attributes.get("table:name", ""), hidden, lambda: contents))

    def _start_aside(self, tag: str) -> None:
        if tag == "office:annotation" and not self.aside:
            self.comment = []
        elif self.comment is not None and (tag == "text:p" or (self.comment and tag in _SPACES)):
            self.comment.append(" ")
        self.aside += 1

    def _start_style(self, tag: str, attributes: Attributes) -> None:
        self.palette.start(tag, attributes)
        if tag == "style:style":
            self.style = attributes.get("style:name", "")
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self.hidden_styles.add(self.style)
        elif attributes.get("style:text-line-through-style", "none") != "none":
            self.struck_styles.add(self.style)

    def text(self, text: str) -> None:
        if self.in_paragraph and self.paragraphs and not self.aside:
            self.paragraphs[-1].append(text)
        elif self.comment:  # its author and date come before its first paragraph
            self.comment.append(text)

    def end(self, tag: str) -> None:
        if self.aside:
            self.aside -= 1
            if self.comment is not None and not self.aside:
                self.contents.add_comment(self.row_at + 1, "".join(self.comment))
                self.comment = None
        elif tag == "text:p":
            self.in_paragraph = False
        elif tag in _CELLS:
            self._end_cell()
        elif tag == "table:table-row":
            self._end_row()

    def _end_cell(self) -> None:
        repeats = _repeats(self.cell, "table:number-columns-repeated")
        cell = _cell(self.cell, self.paragraphs)
        if cell != "":
            limits.check_extent(1, self.column_at + repeats)
            self.line += [""] * (self.column_at - len(self.line)) + [cell] * repeats
            self.struck |= self.cell.get("table:style-name") in self.struck_styles
            self._note_colours(repeats)
            down = _repeats(self.cell, "table:number-rows-spanned") - 1
            over = _repeats(self.cell, "table:number-columns-spanned") - 1
            if down or over:
                left = self.column_at
                top = self.row_at
                self.contents.merged.append(cells.Merge(left, top, top + down, left + over))
        self.column_at += repeats

    def _note_colours(self, repeats: int) -> None:
        style = self.cell.get("table:style-name") or self.row.get("table:default-cell-style-name")
        for column in range(self.column_at, self.column_at + repeats):
            colour = self.palette.of_cell(style, column)
            if colour != PLAIN:
                self.colours[column] = colour

    def _end_row(self) -> None:
        repeats = _repeats(self.row, "table:number-rows-repeated")
        lines = self.contents.lines
        if self.line:
            limits.check_extent(self.row_at + repeats, len(self.line))
            self.size += self.row_at - len(lines) + repeats * len(self.line)
            limits.check_cells(self.size)
            lines += [[]] * (self.row_at - len(lines)) + [self.line] * repeats
            if self.row.get("table:visibility", "visible") != "visible":
                self.contents.hidden_rows += range(self.row_at + 1, self.row_at + repeats + 1)
            if self.struck:
                self.contents.struck_rows += range(self.row_at + 1, self.row_at + repeats + 1)
            for column, colour in self.colours.items():
                painted = self.contents.colours.setdefault(column, {})
                painted.update(dict.fromkeys(range(self.row_at, self.row_at + repeats), colour))
        self.row_at += repeats


def _cell(attributes: Attributes, paragraphs: list[list[str]]) -> Cell:
    shown = "\n".join(map("".join, paragraphs))
    stated = attributes.get("office:value-type")
    formula = "table:formula" in attributes
    if attributes.get("calcext:value-type") == "error" or (formula and shown.startswith(("#", "Err:"))):
        return cells.error_cell(shown)
    match stated:
        case "percentage":
            return cells.number_cell(float(attributes["office:value"]), "0%")
        case "float" | "currency" if "office:value" in attributes:
            cell = cells.number_cell(float(attributes["office:value"]))
            if cell.type == "number" and shown != cell.text:
                return as_displayed(cell.text, shown)
            return cell
        case "date":
            return cells.date_cell(datetime.fromisoformat(attributes["office:date-value"]))
        case "time":
            return cells.clock_cell(shown)
        case "boolean":
            return attributes["office:boolean-value"].upper()
    # A formula that gives empty text still has its paragraph.
    if formula and stated != "string" and not paragraphs:
        return cells.NO_VALUE
    return attributes.get("office:string-value", shown)

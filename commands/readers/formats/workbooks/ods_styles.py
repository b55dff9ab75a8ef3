"""The colours of an ODS file's cell styles."""

from bisect import bisect_right
from dataclasses import dataclass, field

from commands.readers.formats.workbooks.cells import PLAIN, Colour
from commands.readers.formats.workbooks.markup import Attributes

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

"""A titled document of tables, as a PDF on letter paper. The same document always gives the same bytes."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from commands.writers.documents.fonts import BUILT_IN, Fonts

BOLD = f"{BUILT_IN}-Bold"
# In points.
PAGE = (612, 792)
MARGIN = 48
SIZE = 8.5
GAP = 10
WIDTH = PAGE[0] - 2 * MARGIN
NARROWEST_WORDS = 190
GREY = "#5A6472"
TINT = "#EEF1F4"


@dataclass(frozen=True)
class Entry:
    words: Sequence[str]
    figures: Sequence[str]
    under: Sequence[str] = ()  # a second line for the first few figures


@dataclass(frozen=True)
class Section:
    """Words wrap, and may be users' text. Figures never wrap. The total stands under the last of them."""

    title: str
    words: Sequence[str]
    figures: Sequence[str]
    entries: Sequence[Entry]
    total: str


@dataclass(frozen=True)
class Document:
    title: str
    facts: Sequence[tuple[str, str]]
    total: tuple[str, str]
    sections: Sequence[Section]
    notes: Sequence[str]
    footer: str


def pdf(document: Document, fonts: Fonts) -> tuple[bytes, list[str]]:
    """Give the file, and what in it will not look as it was written."""
    layout = _Layout(document, fonts)
    return layout.build(), list(layout.doubts)


class _Layout:
    def __init__(self, document: Document, fonts: Fonts) -> None:
        self.document = document
        self.fonts = fonts
        self.doubts: dict[str, None] = {}

    def build(self) -> bytes:
        from reportlab.platypus import BaseDocTemplate, Frame, PageTemplate

        document = self.document
        buffer = io.BytesIO()
        story = self._story()
        frame = Frame(
            x1=MARGIN,
            y1=MARGIN + 12,
            width=WIDTH,
            height=PAGE[1] - 2 * MARGIN - 12,
            leftPadding=0,
            bottomPadding=0,
            rightPadding=0,
            topPadding=0,
        )
        page = PageTemplate(frames=[frame], onPage=self._footer)
        about = {"title": document.title, "author": "", "subject": "", "creator": "icap-ledger"}
        template = BaseDocTemplate(buffer, pagesize=PAGE, pageTemplates=[page], invariant=True, **about)
        # The count of pages is drawn last, once it is known, into a form that each footer points at.
        template._doSave = False
        template.build(story)
        canvas = template.canv
        canvas.beginForm("pages")
        canvas.setFont(BUILT_IN, 7)
        canvas.drawString(MARGIN + WIDTH - 14, MARGIN - 10, str(template.page))
        canvas.endForm()
        canvas.save()
        return buffer.getvalue()

    def _story(self) -> list[Any]:
        """List the paragraphs, tables and spaces, from the top of the first page down."""
        from reportlab.platypus import Spacer

        document = self.document
        facts = []
        for name, text in document.facts:
            facts.append([self._text(name, colour=GREY), self._text(text, 10)])
        story = [self._text(document.title, 20, BOLD)]
        story += [Spacer(0, 12), _table(facts, [64, WIDTH - 64], [])]
        story += [Spacer(0, 10), self._total()]
        for section in document.sections:
            story += [Spacer(0, 14), self._section(section)]
        if len(document.sections) > 1:
            story += [Spacer(0, 14), self._total()]
        for note in filter(None, document.notes):
            story += [Spacer(0, 10), self._text(note)]
        return story

    def _footer(self, canvas: Any, template: Any) -> None:
        canvas.saveState()
        canvas.setFont(BUILT_IN, 7)
        canvas.setFillColor(GREY)
        canvas.drawString(MARGIN, MARGIN - 10, self.document.footer)
        page = f"{self.document.title}, page {template.page} of"
        canvas.drawRightString(MARGIN + WIDTH - 16, MARGIN - 10, page)
        canvas.doForm("pages")
        canvas.restoreState()

    def _text(self, text: str, size: float = SIZE, font: str = BUILT_IN, colour: str = "#000000") -> Any:
        from reportlab.lib.styles import ParagraphStyle
        from reportlab.platypus import Paragraph

        style = ParagraphStyle("", fontName=font, fontSize=size, leading=size * 1.25, textColor=colour)
        return Paragraph(self.fonts.markup(text, self.doubts), style)

    def _total(self) -> Any:
        label, amount = self.document.total
        width = _width(amount, 11) + 2 * GAP
        style = [
            ("BACKGROUND", (0, 0), (-1, -1), TINT),
            ("FONT", (1, 0), (1, 0), BOLD, 11, 13.75),
            ("ALIGN", (1, 0), (1, 0), "RIGHT"),
            *((f"{side}PADDING", (0, 0), (-1, -1), 7) for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")),
        ]
        return _table([[self._text(label, 11, BOLD), amount]], [WIDTH - width, width], style)

    def _section(self, section: Section) -> Any:
        first = len(section.words)
        figures = list(map(_figure_cells, section.entries))
        closing = [*[""] * (len(section.figures) - 1), section.total]
        columns = zip(section.figures, *figures, closing, strict=True)
        widths = list(map(_figure_column_width, columns))
        # Figures too wide for the page are set smaller, and never cut.
        scale = min(1.0, (WIDTH - NARROWEST_WORDS) / sum(widths))
        widths = [width * scale for width in widths]
        words = zip(section.words, *(entry.words for entry in section.entries), strict=True)
        wanted = list(map(_column_width, words))
        rows: list[list[Any]] = [
            [section.title, *[""] * (first + len(widths) - 1)],
            [*section.words, *section.figures],
        ]
        for entry, cells in zip(section.entries, figures, strict=True):
            rows.append([*map(self._text, entry.words), *cells])
        rows.append(["Total", *[""] * (first - 1), *closing])
        style = [
            ("FONT", (first, 0), (-1, -1), BUILT_IN, SIZE * scale, SIZE * 1.25),
            ("FONT", (0, 0), (0, 0), BOLD, 10.5),
            ("FONTNAME", (0, 1), (-1, 1), BOLD),
            ("FONTNAME", (0, len(rows) - 1), (-1, len(rows) - 1), BOLD),
            ("ALIGN", (first, 0), (-1, -1), "RIGHT"),
            ("RIGHTPADDING", (first, 0), (-1, -1), 0),
            ("LINEBELOW", (0, 1), (-1, 1), 0.7, GREY),
            ("LINEBELOW", (0, 2), (-1, len(rows) - 3), 0.3, "#D5DAE0"),
            ("LINEABOVE", (0, len(rows) - 1), (-1, len(rows) - 1), 0.7, GREY),
        ]
        return _table(rows, [*_shared(WIDTH - sum(widths), wanted), *widths], style, repeat=2)


def _figure_cells(entry: Entry) -> list[str]:
    """Give an entry's figures, each with its second line if it has one."""
    return ["\n".join(filter(None, pair)) for pair in zip_longest(entry.figures, entry.under)]


def _column_width(cells: Sequence[str]) -> float:
    return max(_width(cell, SIZE) for cell in cells) + GAP


def _figure_column_width(cells: Sequence[str]) -> float:
    """Give the width of a column whose cells may have two lines."""
    return _column_width("\n".join(cells).split("\n"))


def _shared(room: float, wanted: list[float]) -> list[float]:
    """Share out the page's width.

    The narrow columns get what they want, the wide ones share the rest, and the last takes any spare.
    """
    widths = list(wanted)
    for left, index in enumerate(sorted(range(len(wanted)), key=wanted.__getitem__)):
        widths[index] = min(wanted[index], room / (len(wanted) - left))
        room -= widths[index]
    widths[-1] += room
    return widths


def _width(text: str, size: float) -> float:
    from reportlab.pdfbase.pdfmetrics import stringWidth

    return float(stringWidth(text, BOLD, size))


def _table(rows: list[list[Any]], widths: Sequence[float], style: list[Any], repeat: int = 0) -> Any:
    from reportlab.platypus import LongTable

    usual = [
        ("FONT", (0, 0), (-1, -1), BUILT_IN, SIZE, SIZE * 1.25),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("LEFTPADDING", (0, 0), (-1, -1), 0),
    ]
    return LongTable(rows, widths, style=usual + style, repeatRows=repeat, splitInRow=1)

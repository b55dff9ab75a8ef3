"""NYISO's spot, strip and monthly result pages: a heading, and then a block of labelled figures an area."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from commands.readers import limits
from commands.readers.formats.grid import Cell, Grid, Typed
from commands.readers.formats.web_pages import SIGN_OF_A_PAGE
from commands.readers.remarks import Remarks, Unreadable, quoted
from commands.readers.tables.table import Table
from commands.readers.values import dates
from commands.readers.values.numbers import figure_in
from commands.readers.values.spelling import respell
from commands.readers.values.units import units_named
from commands.readers.words import key
from ledger import forms
from ledger.areas import AREAS, EXTERNAL
from ledger.calendar import add_months, months_of, period_of
from ledger.facts.trading import MONTHLY, SPOT, AuctionResult
from ledger.messages import Message

KIND = AuctionResult.kind
_MOST_ROWS = 5000  # of a sheet into which pages were pasted
_HEADING = re.compile(
    r"(?i)(?:([01]?[0-9]/20[0-9]{2})\s+)?(spot|strip|monthly)(?:\s+market)?\s+auction\s+results"
    r"(?:\s+for\s+ucap,?\s+auction\s+starting\s+([01]?[0-9]/20[0-9]{2}))?"
)
_POSTED = re.compile(r"(?i)posted\s+date:\s*([0-9/-]{8,10})")
_FIGURE = re.compile(r"[-($]{0,3}[0-9][0-9,]*(?:\.[0-9]+)?[)%]?")
_LABELS = {
    "price": "price",
    "awardedexcess": "excess",
    "pctexcess": "excess_pct",
    "awardedmw": "awarded",
    "awardedaspart": "awarded",
    "rospricepaid": "buyer_price",
}


class Line(NamedTuple):
    """One row of a page: its words, and the figures after them."""

    row: int
    label: str
    figures: list[str]


@dataclass
class Page:
    """The results of one auction."""

    auction: str
    first_month: str
    posted: str
    lines: list[Line]


def is_page(grid: Grid) -> bool:
    """Say whether a grid was read from a page, or one was pasted into the sheet."""
    if grid.is_page or grid.sheet is None or len(grid.rows) > _MOST_ROWS:
        return grid.is_page
    texts: list[str] = []
    for _, line in grid.head():
        texts += [text[:500] for text in line if text]
    head = " ".join(texts)
    return bool(SIGN_OF_A_PAGE.search(head) and _POSTED.search(head))


def page_tables(name: str, grid: Grid, remarks: Remarks) -> list[Table]:
    """Give a table of results for each page in a grid. Raises Unreadable if there is none."""
    lines = []
    for index, row in enumerate(grid.rows):
        words = " ".join(grid.line(index)).split()
        if words:
            lines.append((row, " ".join(words)))
    pages = list(_pages(lines))
    if not pages and any("no data matches" in text.lower() for _, text in lines):
        cause = "is the page of an auction that NYISO has not posted yet; save it again once it has"
        raise Unreadable(Message("no_table", cause))
    if not pages:
        cause = "is a web page, but not NYISO's results of a spot, strip or Monthly Auction"
        raise Unreadable(Message("no_table", cause))
    return [_table(name, page, remarks) for page in pages]


def _pages(lines: list[tuple[int, str]]) -> Iterator[Page]:
    """Cut numbered lines into pages. A heading may run over several lines, so they are searched as one."""
    text = "\n".join(line for _, line in lines)
    headings = [found for found in _HEADING.finditer(text) if found[1] or found[3]]
    if len(headings) > limits.PAGES:
        cause = f"holds more than the limit of {limits.PAGES:,} pages of results; split it"
        raise Unreadable(Message("over_limit", cause))

    def line_at(position: int) -> int:
        return text.count("\n", 0, position)

    ends = [heading.start() for heading in headings[1:]] + [len(text)]
    for heading, end in zip(headings, ends, strict=False):
        month = dates.month(heading[1] or heading[3], "month-first")
        posted = _POSTED.search(text, heading.end(), end)
        if not posted or not month:
            row, _ = lines[line_at(heading.end())]
            cause = "lacks the month or the Posted Date of its heading; copy the whole page"
            raise Unreadable(Message("damaged_file", cause), row)
        body = lines[line_at(posted.end()) + 1 : line_at(end) + 1]
        yield Page(
            auction=heading[2].lower(), first_month=month, posted=posted[1], lines=_labelled_lines(body)
        )


def _labelled_lines(body: list[tuple[int, str]]) -> list[Line]:
    """Part each line into its label and the figures at its end."""
    lines: list[Line] = []
    for row, text in body:
        words = text.replace("$ ", "$").split()
        cut = len(words)
        while cut and _FIGURE.fullmatch(words[cut - 1]):
            cut -= 1
        # Some programs paste each cell on a line of its own.
        if not cut and lines:
            lines[-1].figures.extend(words)
        else:
            lines.append(Line(row, " ".join(words[:cut]), words[cut:]))
    return lines


def _months(page: Page) -> list[str]:
    """List what a page's columns of figures are for: one month, one period, or several months."""
    first = page.first_month
    if page.auction == SPOT:
        return [first]
    if page.auction != MONTHLY:
        return [period_of(first)]
    remaining = [month for month in months_of(period_of(first)) if month >= first]
    named = _month_numbers(page)
    expected = [int(add_months(first, step)[5:]) for step in range(len(named))]
    if named != expected or len(named) > len(remaining):
        cause = f"its columns are not the months from {first} on; copy the whole page"
        raise Unreadable(Message("damaged_file", cause))
    return remaining[: len(named)] or remaining


def _month_numbers(page: Page) -> list[int | None]:
    """List the months in those lines whose labels are nothing but months."""
    named = []
    for line in page.lines:
        numbers = list(map(dates.month_number, line.label.split()))
        if all(numbers):
            named += numbers
    return named


def _blocks(page: Page, width: int) -> dict[str, dict[str, Line]]:
    """Give each area's lines by their role. Each must have `width` figures."""
    blocks: dict[str, dict[str, Line]] = {}
    area = None
    for line in page.lines:
        named = respell(forms.PRICED_AREA, line.label)
        if named in forms.PRICED_AREA.choices:
            area = named
            continue
        role = _role(line)
        if not role:
            continue
        owner = AREAS[0].name if role == "buyer_price" else area
        if owner is None or role in blocks.setdefault(owner, {}):
            cause = f"{quoted(line.label)} is not under the name of an area that is known"
            raise Unreadable(Message("bad_layout", cause), line.row)
        _check_line(line, role, width)
        blocks[owner][role] = line
        if role == "buyer_price":
            break
    lacking = _first_lacking(page, blocks)
    if lacking:
        cause = f"lacks {lacking}, so it seems cut short; save or copy the whole page"
        raise Unreadable(Message("damaged_file", cause))
    return blocks


def _role(line: Line) -> str | None:
    for start, role in _LABELS.items():
        if key(line.label).startswith(start):
            return role
    return None


def _check_line(line: Line, role: str, width: int) -> None:
    """Refuse a line with the wrong number of figures, and a price in another unit."""
    if len(line.figures) != width:
        cause = f"{quoted(line.label)} has {len(line.figures)} figures where {width} are expected"
        raise Unreadable(Message("damaged_file", f"{cause}; copy the whole page"), line.row)
    if role == "price" and units_named(line.label).get("price") not in (None, ("usdkwmonth",)):
        raise Unreadable(Message("unclear_unit", f"{quoted(line.label)} is not in $/kW-month"), line.row)


def _first_lacking(page: Page, blocks: dict[str, dict[str, Line]]) -> str | None:
    """Name the first line that a whole page has, and this one lacks."""
    needed = [area.name for area in AREAS if area.since <= page.first_month]
    for area in (*needed, *blocks):
        if "price" not in blocks.get(area, {}):
            return f"the price of {area}"
    if "buyer_price" not in blocks[AREAS[0].name]:
        return "its last row, the price paid in Rest of State"
    return None


def _table(name: str, page: Page, remarks: Remarks) -> Table:
    """Make a row for each area and month that a page gives a price for."""
    months = _months(page)
    auction = page.auction
    if auction == MONTHLY:
        auction = f"{MONTHLY}-{page.first_month}"
    rows = []
    records: list[dict[str, Cell]] = []
    for area, block in _blocks(page, len(months)).items():
        for at, month in enumerate(months):
            shown = {role: line.figures[at] for role, line in block.items()}
            if not _has_price(area, shown):
                continue
            labels = {"month": month, "auction": auction, "area": area, "held": page.posted}
            records.append({**labels, **_figures(name, area, shown, remarks)})
            rows.append(block["price"].row)
    cells: dict[str, Sequence[Cell]] = {}
    for column in KIND.names:
        if any(column in record for record in records):
            cells[column] = [record.get(column, "") for record in records]
    silent = tuple(column for column in KIND.names if column not in cells)
    return Table(KIND, name, rows, cells, silent=silent)


def _has_price(area: str, shown: dict[str, str]) -> bool:
    """Say whether an area was priced. NYISO shows $0.00 for an external area with no award."""
    if area not in EXTERNAL:
        return True
    return bool(figure_in(shown["price"]) or figure_in(shown.get("awarded", "")))


def _figures(name: str, area: str, shown: dict[str, str], remarks: Remarks) -> dict[str, Cell]:
    """Give one area's figures for one month, by the columns of a result."""
    values = {role: figure_in(text) for role, text in shown.items()}
    figures = {"price": _number(shown["price"])}
    if "buyer_price" in values and values["buyer_price"] != values["price"]:
        figures["buyer_price"] = _number(shown["buyer_price"])
    excess_pct = values.get("excess_pct") or 0
    excess_mw = values.get("excess") or 0
    if excess_pct < 0 <= excess_mw:
        note = f"{area} cleared short, by MW that the page does not give; record its cleared_mw"
        remarks.warn(name, note)
    elif "excess" in shown:
        figures["excess_mw"] = _number(shown["excess"])
    return figures


def _number(text: str) -> Cell:
    """Mark a figure as a number, since NYISO's decimal mark is never in doubt."""
    figure = figure_in(text)
    if figure is None:
        return text
    return Typed("number", format(figure, "f"))

"""NYISO's spot, strip and monthly result pages: a heading, and then a block of labelled figures an area."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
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
    row: int
    label: str
    figures: list[str]


@dataclass
class Page:
    auction: str
    first_month: str
    posted: str
    lines: list[Line] = field(default_factory=list)


def is_page(grid: Grid) -> bool:
    """Whether it was read as one, or one was pasted into the sheet."""
    if grid.is_page or grid.sheet is None or len(grid.rows) > _MOST_ROWS:
        return grid.is_page
    head = " ".join(text[:500] for _, line in grid.head() for text in line if text)
    return bool(SIGN_OF_A_PAGE.search(head) and _POSTED.search(head))


def page_tables(name: str, grid: Grid, remarks: Remarks) -> list[Table]:
    lines = [(row, " ".join(" ".join(grid.line(index)).split())) for index, row in enumerate(grid.rows)]
    pages = list(_pages([(row, text) for row, text in lines if text]))
    if not pages and any("no data matches" in text.lower() for _, text in lines):
        raise Unreadable(
            Message(
                "no_table",
                "is the page of an auction that NYISO has not posted yet; save it again once it has",
            )
        )
    if not pages:
        raise Unreadable(
            Message("no_table", "is a web page, but not NYISO's results of a spot, strip or Monthly Auction")
        )
    return [_table(name, page, remarks) for page in pages]


def _pages(lines: list[tuple[int, str]]) -> Iterator[Page]:
    text = "\n".join(line for _, line in lines)
    headings = [found for found in _HEADING.finditer(text) if found[1] or found[3]]
    if len(headings) > limits.PAGES:
        raise Unreadable(
            Message("over_limit", f"holds more than the limit of {limits.PAGES:,} pages of results; split it")
        )
    for heading, following in zip(headings, [*headings[1:], None], strict=False):
        start, end = text.count("\n", 0, heading.end()), following.start() if following else len(text)
        month = dates.month(heading[1] or heading[3], "month-first")
        if not (posted := _POSTED.search(text, heading.end(), end)) or not month:
            raise Unreadable(
                Message(
                    "damaged_file", "lacks the month or the Posted Date of its heading; copy the whole page"
                ),
                lines[start][0],
            )
        page = Page(heading[2].lower(), month, posted[1])
        for row, line in lines[text.count("\n", 0, posted.end()) + 1 : text.count("\n", 0, end) + 1]:
            parts = line.replace("$ ", "$").split()
            cut = max((at + 1 for at, part in enumerate(parts) if not _FIGURE.fullmatch(part)), default=0)
            # Some programs paste each cell on a line of its own.
            if not cut and page.lines:
                page.lines[-1].figures.extend(parts)
            else:
                page.lines.append(Line(row, " ".join(parts[:cut]), parts[cut:]))
        yield page


def _months(page: Page) -> list[str]:
    if page.auction != MONTHLY:
        return [page.first_month if page.auction == SPOT else period_of(page.first_month)]
    left = [month for month in months_of(period_of(page.first_month)) if month >= page.first_month]
    named = [
        n
        for line in page.lines
        for word in line.label.split()
        if _is_months(line) and (n := dates.month_number(word))
    ]
    if named != [int(add_months(page.first_month, n)[5:]) for n in range(len(named))] or len(named) > len(
        left
    ):
        raise Unreadable(
            Message(
                "damaged_file",
                f"its columns are not the months from {page.first_month} on; copy the whole page",
            )
        )
    return left[: len(named)] or left


def _is_months(line: Line) -> bool:
    return all(map(dates.month_number, line.label.split()))


def _blocks(page: Page, width: int) -> dict[str, dict[str, Line]]:
    blocks: dict[str, dict[str, Line]] = {}
    area = None
    for line in page.lines:
        role = next((role for start, role in _LABELS.items() if key(line.label).startswith(start)), None)
        if (named := respell(forms.PRICED_AREA, line.label)) in forms.PRICED_AREA.choices:
            area = named
        elif role:
            owner = AREAS[0].name if role == "buyer_price" else area
            if owner is None or role in blocks.setdefault(owner, {}):
                raise Unreadable(
                    Message(
                        "bad_layout", f"{quoted(line.label)} is not under the name of an area that is known"
                    ),
                    line.row,
                )
            if len(line.figures) != width:
                cause = f"{quoted(line.label)} has {len(line.figures)} figures where {width} are expected"
                raise Unreadable(Message("damaged_file", f"{cause}; copy the whole page"), line.row)
            if role == "price" and units_named(line.label).get("price", ("usdkwmonth",)) != ("usdkwmonth",):
                raise Unreadable(
                    Message("unclear_unit", f"{quoted(line.label)} is not in $/kW-month"), line.row
                )
            blocks[owner][role] = line
            if role == "buyer_price":
                break
    needed = [area.name for area in AREAS if area.since <= page.first_month]
    lacking = [f"the price of {area}" for area in (*needed, *blocks) if "price" not in blocks.get(area, {})]
    if not lacking and "buyer_price" not in blocks[AREAS[0].name]:
        lacking = ["its last row, the price paid in Rest of State"]
    if lacking:
        raise Unreadable(
            Message("damaged_file", f"lacks {lacking[0]}, so it seems cut short; save or copy the whole page")
        )
    return blocks


def _table(name: str, page: Page, remarks: Remarks) -> Table:
    months = _months(page)
    auction = f"{MONTHLY}-{page.first_month}" if page.auction == MONTHLY else page.auction
    rows, records = [], list[dict[str, Cell]]()
    for area, block in _blocks(page, len(months)).items():
        for at, month in enumerate(months):
            shown = {role: line.figures[at] for role, line in block.items()}
            value = {role: figure_in(text) for role, text in shown.items()}
            # NYISO shows $0.00 for an external area with no award, which is no price.
            if area in EXTERNAL and not value["price"] and not value.get("awarded"):
                continue
            record = {"month": month, "auction": auction, "area": area, "held": page.posted}
            records.append({**record, "price": _number(shown["price"])})
            rows.append(block["price"].row)
            if value.get("buyer_price", value["price"]) != value["price"]:
                records[-1]["buyer_price"] = _number(shown["buyer_price"])
            if (value.get("excess_pct") or 0) < 0 <= (value.get("excess") or 0):
                remarks.warn(
                    name, f"{area} cleared short, by MW that the page does not give; record its cleared_mw"
                )
            elif "excess" in shown:
                records[-1]["excess_mw"] = _number(shown["excess"])
    given = [n for n in KIND.names if any(n in record for record in records)]
    cells = {n: [record.get(n, "") for record in records] for n in given}
    return Table(KIND, name, rows, dict(cells), silent=tuple(n for n in KIND.names if n not in given))


def _number(text: str) -> Cell:
    """NYISO's decimal mark is never in doubt."""
    return text if (figure := figure_in(text)) is None else Typed("number", format(figure, "f"))

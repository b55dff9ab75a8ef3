"""Published price tables: a row for each month, and a column for each area or each area's auction."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from commands.files.grids.grid import Cell, Grid, letters, text_of
from commands.files.layouts.price_check import check_prices, labels_in
from commands.files.options import ReadOptions
from commands.files.remarks import Remarks, Unreadable, quoted, rows_named
from commands.files.tables.captions import Caption
from commands.files.tables.header_faults import agreed
from commands.files.tables.headings import Header
from commands.files.tables.measures import caption_unit
from commands.files.tables.table import Table, name_marked_rows, name_titles
from commands.files.tables.vocabulary import Match, column_named
from commands.files.values.numbers import SCALES
from commands.files.values.spelling import respell
from commands.files.words import key, words
from ledger import forms
from ledger.errors import count, some
from ledger.facts.trading import AuctionResult

KIND = AuctionResult.kind
_AUCTIONS = ("strip", "monthly", "spot")
_MONTH_HEADINGS = ("month", "date", "deliverymonth", "")


class Prices(NamedTuple):
    area: str
    auction: str | None


class Layout(NamedTuple):
    top: int  # the header's first row
    start: int  # the first row of prices
    month_at: int
    columns: dict[int, Prices]


@lru_cache(maxsize=4096)
def prices_named(heading: str) -> Prices | None:
    parts = [word for word in words(heading) if word not in ("price", "prices", "mcp", "usd")]
    parts = parts[:-2] if parts[-2:] == ["kw", "month"] else parts
    auctions = [word for word in parts if word in _AUCTIONS]
    area = respell(forms.PRICED_AREA, " ".join(word for word in parts if word not in _AUCTIONS))
    if area not in forms.PRICED_AREA.choices or len(auctions) > 1:
        return None
    return Prices(area, auctions[0] if auctions else None)


def find_layout(grid: Grid, options: ReadOptions) -> Layout | None:
    renames = {key(heading): target for heading, target in options.renames.items()}
    for index, written in grid.head():
        line = [renames.get(key(text), text) or "-" if text else "" for text in written]
        columns = {at: prices for at, text in enumerate(line) if text and (prices := prices_named(text))}
        if not columns:
            continue
        below = list(map(key, grid.line(index + 1))) if index + 1 < len(grid.rows) else []
        if stacked := dict(_under_merged_areas(line, below, columns)):
            line = [lower or upper for upper, lower in zip(line, below, strict=True)]
        columns = stacked or columns
        before = {key(text): at for at, text in enumerate(line[: min(columns)]) if text != "-"}
        month_at = next((before[heading] for heading in _MONTH_HEADINGS if heading in before), None)
        if month_at is not None and (len(columns) > 1 or key(line[month_at])):
            return Layout(index, index + 1 + bool(stacked), month_at, columns)
    return None


def _under_merged_areas(
    line: list[str], below: list[str], areas: dict[int, Prices]
) -> Iterator[tuple[int, Prices]]:
    """A merged cell has its text in its first column. An area ends where an auction comes again."""
    for first, (area, _) in areas.items():
        seen = set()
        for at in range(first, len(below)):
            if below[at] not in _AUCTIONS or below[at] in seen or (at > first and line[at]):
                break
            seen.add(below[at])
            yield at, Prices(area, below[at])


def price_table(
    name: str, grid: Grid, layout: Layout, caption: Caption, options: ReadOptions, remarks: Remarks
) -> tuple[Header, Table]:
    """One row for each price. A blank is an auction not yet held, and makes no fact."""
    headings = grid.line(layout.start - 1)
    spare = [at for at in range(len(headings)) if at != layout.month_at and at not in layout.columns]
    auction_at = next((at for at in spare if key(headings[at]) in ("auction", "auctiontype")), None)
    spare = [at for at in spare if at != auction_at and any(map(text_of, grid.columns[at][layout.start :]))]
    labels = labels_in(grid, spare, layout.start)
    caption = replace(caption.above(grid, layout.top), notes=[*_notes(grid, layout), *labels])
    check_prices(caption, labels)
    unit = caption_unit(caption, forms.PRICE.unit, "the prices")
    if unit and SCALES[forms.PRICE.unit][unit.value]:
        remarks.warn(name, f"the prices are converted to $/kW-month, because of {unit.source}")
    constants = {c: value for given, value in options.constants.items() if (c := column_named(KIND, given))}
    auctions = {prices.auction for prices in layout.columns.values()}
    if None in auctions and len(auctions) > 1:
        raise Unreadable("some price columns name their auction and some do not; head each like NYC_Spot")
    clues = caption.clues(KIND.column("auction"))
    if None in auctions and clues and auction_at is None:
        constants["auction"] = agreed(name, KIND.column("auction"), clues, constants.get("auction"), remarks)
    if None in auctions and "auction" not in constants and auction_at is None:
        raise Unreadable(
            "has a column for each area, but names no auction; for spot prices give --set auction=spot"
        )
    rows: list[int] = []
    cells: dict[str, list[Cell]] = {"month": [], "auction": [], "area": [], "price": []}
    unpriced = []
    for index in range(layout.start, len(grid.rows)):
        month = grid.columns[layout.month_at][index]
        stated = "" if auction_at is None else grid.columns[auction_at][index]
        priced = [at for at in layout.columns if text_of(grid.columns[at][index])]
        if grid.widths and priced and grid.widths[index] != grid.widths[layout.start - 1]:
            width = grid.widths[layout.start - 1]
            cause = f"has {count(grid.widths[index], 'cell')} where the header has {width}"
            remarks.refuse(name, cause, grid.rows[index])
        elif not priced or text_of(month).lower().rstrip(":") in ("total", "totals", "average"):
            unpriced += [grid.rows[index]] * bool(text_of(month))
        else:
            for at in priced:
                area, auction = layout.columns[at]
                rows.append(grid.rows[index])
                for column, cell in zip(
                    cells.values(), (month, auction or stated, area, grid.columns[at][index]), strict=True
                ):
                    column.append(cell)
    unused = [quoted(headings[at]) if headings[at] else f"{letters(at)} (no heading)" for at in spare]
    if unused:
        remarks.warn(name, f"{count(len(unused), 'column')} not used: {some(unused, 20)}")
    if unpriced:
        remarks.warn(name, f"{rows_named(unpriced)} not used: no month's prices")
    silent = tuple(column for column in KIND.names if column not in cells and column not in constants)
    name_titles(name, grid, layout.top, remarks)
    name_marked_rows(name, grid, rows, remarks)
    matches = {layout.month_at: Match("month")} | dict.fromkeys(layout.columns, Match("price"))
    given = {c: value for c, value in constants.items() if key(c) in map(key, options.constants)}
    header = Header(
        KIND, layout.start - 1, headings, matches, frozenset(), given, caption, {"area": [], "auction": []}
    )
    units = {"price": unit.value} if unit else {}
    return header, Table(KIND, name, rows, dict(cells), constants, units, (), grid.delimiter, silent=silent)


def _notes(grid: Grid, layout: Layout) -> list[str]:
    lines = map(grid.line, range(max(layout.start, len(grid.rows) - 20), len(grid.rows)))
    return ["".join(line) for line in lines if sum(map(bool, line)) == 1]

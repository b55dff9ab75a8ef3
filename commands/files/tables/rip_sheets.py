"""Two sheets as RIPs keep them: a portfolio of SCRs, and a list of events with their times of day."""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from math import ceil
from typing import NamedTuple

from commands.files.grids.grid import Cell, Grid, Typed, text_of
from commands.files.options import ReadOptions
from commands.files.remarks import Remarks, Unreadable, quoted, rows_named
from commands.files.tables.captions import Caption
from commands.files.tables.styles import style_of
from commands.files.tables.table import Table
from commands.files.values.clocks import DAY_MINUTES, clock_minutes
from commands.files.values.spelling import Style, spell
from commands.files.words import key
from ledger import forms
from ledger.errors import count, some
from ledger.exact import Q, plain
from ledger.facts.metering import ScrEvent
from ledger.facts.scr import ScrEnrollment, ScrSale
from ledger.kinds import Kind

FACTOR_PLACES = 12
_PORTFOLIO = {
    "scr": "(?:scr|resource)(?:id)?",
    "zone": "(?:load)?zone",
    "acl_kw": "aclkw",
    "icap_kw": "(?:declared(?:value)?|icap(?:sold)?)kw",
    "ucap_kw": "ucap(?:sold)?kw",
    "period": "(?:capability)?period",
    "rip": "rip",
    "provisional": "provisional(?:acl)?",
    "incremental_kw": "incremental(?:acl)?kw",
    "month": "month",
}
_EVENTS = {
    "date": "(?:event)?(?:date|day)",
    "start": "start(?:time)?",
    "end": "end(?:time)?",
    "type": "(?:event)?type",
    "zones": "(?:load)?zones?",
}


class _Body(NamedTuple):
    name: str
    rows: list[int]
    cells: dict[str, list[Cell]]
    delimiter: str | None
    caption: Caption

    def table(self, kind: Kind, constants: Mapping[str, str], **more: Sequence[Cell]) -> Table:
        cells = {name: found for name, found in {**self.cells, **more}.items() if name in kind.names}
        given = {name: value for name, value in constants.items() if name in kind.names}
        return Table(kind, self.name, self.rows, cells, given, delimiter=self.delimiter)


def rip_tables(
    name: str, grid: Grid, stem: str, kinds: Sequence[Kind], options: ReadOptions, remarks: Remarks
) -> list[Table] | None:
    """None where the grid is neither sheet. `stem` is the file's name, which may show the period."""
    if ScrEnrollment.kind in kinds and (body := _body(name, grid, stem, _PORTFOLIO, 5, options, remarks)):
        return [t for t in _portfolio(body, options, remarks) if t.kind in kinds]
    if ScrEvent.kind in kinds and (body := _body(name, grid, stem, _EVENTS, 4, options, remarks)):
        return [_events(body, options, remarks)]
    return None


def _body(
    name: str,
    grid: Grid,
    stem: str,
    patterns: Mapping[str, str],
    needed: int,
    options: ReadOptions,
    remarks: Remarks,
) -> _Body | None:
    """The rows under a header that has the first `needed` of the headings."""
    renames = {key(heading): target for heading, target in options.renames.items()}
    required = [patterns[column] for column in list(patterns)[:needed]]
    keyed = ((at, line, [key(renames.get(key(text), text)) for text in line]) for at, line in grid.head())
    headers = (row for row in keyed if all(any(re.fullmatch(p, k) for k in row[-1]) for p in required))
    if (header := next(headers, None)) is None:
        return None
    index, line, keys = header
    found = {c: [at for at, k in enumerate(keys) if re.fullmatch(p, k)] for c, p in patterns.items()}
    if twice := next((places for places in found.values() if len(places) > 1), None):
        both = " and ".join(quoted(line[at]) for at in twice)
        raise Unreadable(f'{both} mean the same; pass one over with --map "HEADING="', grid.rows[index])
    places = {column: at for column, ats in found.items() for at in ats}
    if unused := [quoted(text) for at, text in enumerate(line) if text and at not in places.values()]:
        remarks.warn(name, f"{count(len(unused), 'column')} not used: {some(unused, 20)}")
    kept, totals = [], []
    for at in range(index + 1, len(grid.rows)):
        cells = grid.line(at)
        if grid.widths and any(cells[grid.widths[index] :]):
            raise Unreadable("has more cells than the header", grid.rows[at])
        if key(next(filter(None, cells), "")) in ("total", "totals", "grandtotal", "subtotal"):
            totals.append(grid.rows[at])
        elif any(cells) and cells != line:
            kept.append(at)
    if totals:
        remarks.warn(name, f"{rows_named(totals)} not used: a total")
    columns = {column: [grid.columns[place][at] for at in kept] for column, place in places.items()}
    caption = Caption(stem, grid.sheet).above(grid, index)
    return _Body(name, [grid.rows[at] for at in kept], columns, grid.delimiter, caption)


def _portfolio(body: _Body, options: ReadOptions, remarks: Remarks) -> Iterator[Table]:
    """Each row is an enrollment, and a sale of its ICAP in every month of the period."""
    constants = {name.strip().lower(): value for name, value in options.constants.items()}
    if "month" in body.cells:
        raise Unreadable("is a portfolio by month; give its scr_enrollment and scr_sale as two sheets")
    given = {*constants, *body.cells}
    if "period" not in given and len(clues := body.caption.clues(ScrEnrollment.kind.column("period"))) == 1:
        period = constants["period"] = clues[0].value
        remarks.warn(body.name, f"is read as {period}, from {clues[0].source}; if not, give --set period=")
    ways = {"period": "--set period=2026-summer", "rip": "--company ID"}
    if needed := [way for column, way in ways.items() if column not in {*constants, *given}]:
        raise Unreadable(f"is a portfolio of SCRs, but does not say whose or when; give {' '.join(needed)}")
    both = body._replace(rows=body.rows * 2, cells={"icap_kw": body.cells["icap_kw"] + body.cells["ucap_kw"]})
    style = style_of([both.table(ScrSale.kind, {})], options, Remarks())
    factors: list[Cell] = []
    for row, icap, ucap in zip(body.rows, body.cells["icap_kw"], body.cells["ucap_kw"], strict=True):
        icap_kw, ucap_kw = _kw(icap, style, row), _kw(ucap, style, row)
        if ucap_kw and not icap_kw:
            raise Unreadable("has UCAP sold, but no ICAP behind it", row)
        # Rounded up, so that a shortfall of just 0.1 MW is not stepped down to none.
        factor = Q(ceil(ucap_kw / (icap_kw or 1) * 10**FACTOR_PLACES), 10**FACTOR_PLACES)
        factors.append(Typed("number", plain(factor, FACTOR_PLACES)))
    remarks.warn(
        body.name, "each SCR is read as sold in all six months, with UCAP sold / ICAP as its ucap_factor"
    )
    yield body.table(ScrEnrollment.kind, constants, ucap_factor=factors)
    sales = {"month": constants["period"]} if "period" in constants else {}
    months = {"month": body.cells["period"]} if "period" in body.cells else {}
    yield body.table(ScrSale.kind, constants | sales, **months)


def _kw(cell: Cell, style: Style, row: int) -> Q:
    is_number = isinstance(cell, Typed) and cell.type == "number"
    try:
        text = text_of(cell) if is_number else spell(forms.KW, text_of(cell), style)
        if text is None or "e" in text or Q(text) < 0:
            raise ValueError(f"expected {forms.KW.expected}")
    except ValueError as error:
        raise Unreadable(f"{quoted(text_of(cell))}, as ICAP or UCAP: {error}", row) from None
    return Q(text)


def _events(body: _Body, options: ReadOptions, remarks: Remarks) -> Table:
    """An end in the small hours, no later than its start, is on the next day."""
    style = style_of([body.table(ScrEvent.kind, {}, start=body.cells["date"])], options, remarks)
    starts, ends = list[Cell](), list[Cell]()
    for row, day, *times in zip(body.rows, *(body.cells[c] for c in ("date", "start", "end")), strict=True):
        try:
            opens = datetime.fromisoformat(
                forms.conform(forms.DATE, spell(forms.DATE, text_of(day), style) or "")
            )
        except ValueError as error:
            raise Unreadable(f"date {quoted(text_of(day))}: {error}", row) from None
        start, end = (_clock(text_of(cell), row) for cell in times)
        if end <= start and end > DAY_MINUTES // 4:
            raise Unreadable("ends no later than it starts; write the times like 14:00 and 19:00", row)
        for found, minutes in ((starts, start), (ends, end + DAY_MINUTES * (end <= start))):
            found.append((opens + timedelta(minutes=minutes)).isoformat())
    constants = {name.strip().lower(): value for name, value in options.constants.items()}
    return body.table(ScrEvent.kind, constants, start=starts, end=ends)


def _clock(text: str, row: int) -> int:
    if (minutes := clock_minutes(text)) is None or minutes > DAY_MINUTES:
        raise Unreadable(f"{quoted(text)}: expected a time of day, like 14:00", row)
    return minutes

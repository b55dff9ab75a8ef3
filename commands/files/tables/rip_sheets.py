"""Sheets as RIPs keep them: a portfolio of SCRs, a list of events, and the ISO's peak hours."""

import re
from collections.abc import Iterator, Sequence
from math import ceil

from commands.files.grids.grid import Cell, Grid, Typed, as_shown, text_of
from commands.files.options import ReadOptions
from commands.files.remarks import Remarks, Unreadable, quoted
from commands.files.tables.measures import caption_unit, check_agreement
from commands.files.tables.plain_sheets import Body, Headings, body_of
from commands.files.tables.rip_times import events_table, peak_hours_table
from commands.files.tables.styles import style_of
from commands.files.tables.table import Table
from commands.files.tables.vocabulary import unit_named
from commands.files.values.spelling import UNSTATED, Style, spell
from commands.files.values.units import foreign_unit
from commands.files.words import key
from ledger import forms
from ledger.exact import Q, plain
from ledger.facts.metering import ScrEvent, ScrPeakHour
from ledger.facts.scr import ScrEnrollment, ScrSale
from ledger.kinds import Kind

FACTOR_PLACES = 12
_UNIT = "(?:[km]w)?"
_ZONES = {"zones": "(?:load)?zones?", "time_zone": "timezone|tz"}
_PORTFOLIO = Headings(
    {
        "scr": "(?:scr|resource)(?:id)?",
        "zone": "(?:load)?zone",
        "acl_kw": f"acl{_UNIT}",
        "icap_kw": f"(?:declared(?:value)?|icap(?:sold)?){_UNIT}",
    },
    {
        "ucap_kw": f"ucap(?:sold)?{_UNIT}",
        "period": "(?:capability)?period",
        "rip": "rip",
        "provisional": "provisional(?:acl)?",
        "incremental_kw": f"incremental(?:acl)?{_UNIT}",
        "month": "month",
    },
)
_EVENTS = Headings(
    {
        "date": "(?:event)?(?:date|day)",
        "start": "start(?:time)?",
        "end": "end(?:time)?",
        "type": "(?:event)?type",
    },
    _ZONES,
)
_PEAK_HOURS = Headings(
    {"date": "(?:peak)?(?:date|day)", "hour": "h[be]|hour(?:beginning|ending)"},
    _ZONES,
    never="(?:scr|resource|meter|account|rip).*|(?:reduction)?[km]wh?|(?:reduction|usage).*",
)


def rip_tables(
    name: str, grid: Grid, stem: str, kinds: Sequence[Kind], options: ReadOptions, remarks: Remarks
) -> list[Table] | None:
    """None where the grid is no such sheet. `stem` is the file's name, which may show the period."""
    constants = {name.strip().lower(): value for name, value in options.constants.items()}
    is_wanted = ScrEnrollment.kind in kinds and not _is_enrollment(grid, options)
    if is_wanted and (body := body_of(name, grid, stem, _PORTFOLIO, options, remarks)):
        return [t for t in _portfolio(body, constants, options, remarks) if t.kind in kinds]
    if ScrEvent.kind in kinds and (body := body_of(name, grid, stem, _EVENTS, options, remarks)):
        return [events_table(body, constants, options, remarks)]
    is_wanted = ScrPeakHour.kind in kinds and _is_of_peak_hours(grid, stem, kinds)
    if is_wanted and (body := body_of(name, grid, stem, _PEAK_HOURS, options, remarks)):
        return [peak_hours_table(body, constants, options, remarks)]
    return None


def _is_enrollment(grid: Grid, options: ReadOptions) -> bool:
    """With the factor itself and no UCAP, it is a plain table of scr_enrollment."""
    heads = {key(text) for _, line in grid.head() for text in line}
    named = heads.union(map(key, [*options.constants, *options.renames.values()]))
    return "ucapfactor" in named and not any(re.fullmatch(_PORTFOLIO.optional["ucap_kw"], k) for k in named)


def _is_of_peak_hours(grid: Grid, stem: str, kinds: Sequence[Kind]) -> bool:
    """A day and an hour could be anything's."""
    texts = [stem, grid.sheet or "", *(text for _, line in grid.head() for text in line)]
    return len(kinds) == 1 or any("peakhour" in key(text) for text in texts)


def _portfolio(
    body: Body, constants: dict[str, str], options: ReadOptions, remarks: Remarks
) -> Iterator[Table]:
    """Each row is an enrollment, and a sale of its ICAP in every month of the period."""
    if "month" in body.cells:
        raise Unreadable("is a portfolio by month; give its scr_enrollment and scr_sale as two sheets")
    if "ucap_kw" not in body.cells:
        raise Unreadable(
            "is a portfolio of SCRs, but does not say what UCAP was sold of each; add a column "
            '"UCAP sold (kW)", or name yours with --map "HEADING=ucap_kw"'
        )
    given = {*constants, *body.cells}
    if "period" not in given and len(clues := body.caption.clues(ScrEnrollment.kind.column("period"))) == 1:
        period = constants["period"] = clues[0].value
        remarks.warn(body.name, f"is read as {period}, from {clues[0].source}; if not, give --set period=")
    ways = {"period": "--set period=2026-summer", "rip": "--company ID"}
    if needed := [way for column, way in ways.items() if column not in {*constants, *given}]:
        raise Unreadable(f"is a portfolio of SCRs, but does not say whose or when; give {' '.join(needed)}")
    units = _units(body, remarks)
    both = body._replace(rows=body.rows * 2, cells={"icap_kw": body.cells["icap_kw"] + body.cells["ucap_kw"]})
    style = style_of([both.table(ScrSale.kind, {})], options, Remarks())
    factors: list[Cell] = []
    for row, icap, ucap in zip(body.rows, body.cells["icap_kw"], body.cells["ucap_kw"], strict=True):
        icap_kw, ucap_kw = _kw(icap, units["icap_kw"], style, row), _kw(ucap, units["ucap_kw"], style, row)
        if ucap_kw and not icap_kw:
            raise Unreadable("has UCAP sold, but no ICAP behind it", row)
        # Rounded up, so that a shortfall of just 0.1 MW is not stepped down to none.
        factor = Q(ceil(ucap_kw / (icap_kw or 1) * 10**FACTOR_PLACES), 10**FACTOR_PLACES)
        factors.append(Typed("number", plain(factor, FACTOR_PLACES)))
    remarks.warn(
        body.name, "each SCR is read as sold in all six months, with UCAP sold / ICAP as its ucap_factor"
    )
    sales = {"month": constants["period"]} if "period" in constants else {}
    months = {"month": body.cells["period"]} if "period" in body.cells else {}
    for table in (
        body.table(ScrEnrollment.kind, constants, ucap_factor=factors),
        body.table(ScrSale.kind, constants | sales, **months),
    ):
        table.units = units
        yield table


def _units(body: Body, remarks: Remarks) -> dict[str, str]:
    headings = {column: text for column, text in body.headings.items() if column.endswith("_kw")}
    own = {column: unit_named(text, ScrSale.kind.column("icap_kw")) for column, text in headings.items()}
    units = {}
    for column, heading in headings.items():
        subject, stem = f"column {quoted(heading)}", column.removesuffix("_kw")
        if foreign_unit(heading, "kW"):
            raise Unreadable(f"{subject} names a unit that cannot be converted to kW")
        if own[column]:
            check_agreement(body.name, body.caption, "power", heading, own[column], own.values(), remarks)
        elif said := caption_unit(body.caption, "kW", subject):
            units[column] = said.value
        elif any(isinstance(cell, Typed) and cell.shown for cell in body.cells[column]):
            units[column] = UNSTATED
        else:
            way = f'give --map "{heading}={stem}_kw" or --map "{heading}={stem}_mw"'
            raise Unreadable(f"nothing says whether {subject} is in kW or MW; {way}")
    return own | units


def _kw(cell: Cell, unit: str, style: Style, row: int) -> Q:
    try:
        if isinstance(cell, Typed) and cell.type == "fault":
            raise ValueError(cell.note)
        is_number = isinstance(cell, Typed) and cell.type == "number"
        text = spell(forms.KW, as_shown(cell), Style() if is_number else style, unit)
        if text is None or "e" in text or Q(text) < 0:
            raise ValueError(f"expected {forms.KW.expected}")
    except ValueError as error:
        raise Unreadable(f"{quoted(text_of(cell))}, as ICAP or UCAP: {error}", row) from None
    return Q(text)

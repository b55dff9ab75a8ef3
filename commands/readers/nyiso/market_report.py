"""The sheet "Summary Table" of NYISO's ICAP Market Report: each area's cleared MW and requirement."""

from collections.abc import Iterator, Mapping
from itertools import accumulate

from commands.readers.formats.grid import Cell, Grid, text_of
from commands.readers.remarks import Remarks, quoted, rows_named
from commands.readers.tables.table import Table, name_marked_rows
from commands.readers.values import mentions
from commands.readers.values.numbers import figure_in
from commands.readers.values.spelling import respell
from commands.readers.words import key
from ledger import forms
from ledger.calendar import period_of
from ledger.errors import some
from ledger.facts.load import Requirement
from ledger.facts.trading import SPOT, AuctionResult
from ledger.kinds import Kind

PRICES, SUMMARY = "mcptable", "summarytable"
_FIELDS = {
    "mwcleared": (AuctionResult.kind, "cleared_mw"),
    "requirements": (Requirement.kind, "ucap_mw"),
    "requirement": (Requirement.kind, "ucap_mw"),
}
# The report lacks these. They only carry its rows through validation: the ledger's own replace them.
_STAND_INS: Mapping[Kind, dict[str, str]] = {
    AuctionResult.kind: {"price": "0"},
    Requirement.kind: {"requirement_pct": "100"},
}


def summary_tables(name: str, grid: Grid, remarks: Remarks) -> list[Table]:
    """Empty where the sheet has another layout."""
    for index, line in grid.head():
        if index and "mwcleared" in map(key, line):
            # A heading over several columns has its text in the first of them.
            over: Iterator[str] = accumulate(grid.line(index - 1), lambda left, text: text or left)
            areas = [respell(forms.PRICED_AREA, text) for text in over]
            found = {
                at: area
                for at, area in enumerate(areas)
                if at and area in forms.PRICED_AREA.choices and key(line[at]) in _FIELDS
            }
            # Stray columns after the last area repeat its fields.
            places = {(_FIELDS[key(line[at])], area): at for at, area in reversed(found.items())}
            if places:
                unused = dict.fromkeys(
                    text for at, text in enumerate(line) if at and text and at not in places.values()
                )
                if unused:
                    remarks.warn(name, f"columns not used: {some(map(quoted, unused), 20)}")
                return list(_tables(name, grid, index + 1, dict(reversed(places.items())), remarks))
    return []


def _tables(
    name: str, grid: Grid, start: int, places: dict[tuple[tuple[Kind, str], str], int], remarks: Remarks
) -> Iterator[Table]:
    months = {i: respell(forms.MONTH, text_of(grid.columns[0][i])) for i in range(start, len(grid.rows))}
    if odd := [
        grid.rows[i] for i, month in months.items() if not mentions.is_month(month) and any(grid.line(i))
    ]:
        remarks.warn(name, f"{rows_named(odd)} not used: no month in column A")
    for kind, figure in dict.fromkeys(field for field, _ in places):
        rows, records = [], list[dict[str, Cell]]()
        for index, month in months.items():
            for ((its_kind, _), area), at in places.items():
                cell = grid.columns[at][index]
                # An area shows a blank, a dash or a zero for the months before it existed.
                if (
                    its_kind is kind
                    and mentions.is_month(month)
                    and text_of(cell).strip("-")
                    and figure_in(cell) != 0
                ):
                    rows.append(grid.rows[index])
                    records.append(
                        {
                            "period": period_of(month),
                            "month": month,
                            "auction": SPOT,
                            "area": area,
                            figure: cell,
                        }
                    )
        if records:
            cells = {n: [record[n] for record in records] for n in kind.names if n in records[0]}
            silent = tuple(n for n in kind.names if n not in cells)
            name_marked_rows(name, grid, rows, remarks)
            yield Table(
                kind, name, rows, dict(cells), dict(_STAND_INS[kind]), delimiter=grid.delimiter, silent=silent
            )

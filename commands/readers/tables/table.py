"""The rows of a table, by column of their kind, as a recipe gives them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from commands.readers.formats.grid import Cell, Grid
from commands.readers.remarks import Remarks, quoted, rows_named
from ledger.kinds import Kind


class Total(NamedTuple):
    """One of a file's own totals, as it is written."""

    figure: Decimal
    row: int
    fault: str = ""  # how it differs from the sum of its rows
    is_far_off: bool = False  # more than rounding would explain


@dataclass
class Table:
    """One table's cells before they are cleaned, with what is known of how to read them."""

    kind: Kind
    name: str
    rows: list[int]
    cells: dict[str, Sequence[Cell]]
    constants: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)  # where a heading or a title names one
    delimiter: str | None = None
    is_ours: bool = False  # `facts` wrote it, so every value is meant as it stands
    silent: tuple[str, ...] = ()  # as for a Sheet
    ends: Sequence[Cell] = ()  # of each row's term, where its `month` is only the start
    lacks_company: str | None = None  # the column that the company's id is to fill
    company_name: str = ""  # as a title gives it
    adds_up: bool = False  # rows with one key are parts of one figure
    totals: list[Total] = field(default_factory=list)
    known_distinct: list[tuple[Sequence[Cell], set[Cell]]] = field(default_factory=list, repr=False)

    @property
    def distinct(self) -> dict[str, set[Cell]]:
        """Each column's different cells. No column is gone through twice."""
        found = {}
        for name, cells in self.cells.items():
            known = [distinct for column, distinct in self.known_distinct if column is cells]
            if not known:
                known.append(set(cells))
                self.known_distinct.append((cells, known[0]))
            found[name] = known[0]
        return found


def name_marked_rows(name: str, grid: Grid, rows: Sequence[int], remarks: Remarks) -> None:
    """Warn of rows that are read though the sheet sets them apart."""
    for marked, how in ((grid.hidden_rows, "hidden or filtered out"), (grid.struck_rows, "struck out")):
        if not marked:
            continue
        read = sorted(set(marked).intersection(rows))
        if read:
            remarks.warn(name, f"{rows_named(read)} {how}, but read all the same")
    coloured = sorted(set(grid.coloured_rows).intersection(rows))
    if coloured:
        remarks.warn(name, f"{rows_named(coloured)} set apart by colour, which is not read")
    commented = sorted(set(grid.commented_rows).intersection(rows))
    if commented:
        first = quoted(grid.commented_rows[commented[0]])
        remarks.warn(name, f"a comment on {rows_named(commented)} is not read: {first}")


def name_titles(name: str, titles: Sequence[tuple[int, str]], remarks: Remarks) -> None:
    if titles:
        rows = rows_named([row for row, _ in titles])
        remarks.warn(name, f"{rows} not used: above the header, {quoted(titles[0][1])}")

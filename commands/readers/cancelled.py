"""Taking the cancelled rows out of a table of deals."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from commands.readers.formats.grid import Cell, text_of
from commands.readers.tables.table import Table
from commands.readers.values.statuses import VOID

_FIRM = re.compile(r"(?i)firm|active|live|open|confirmed|executed|done|booked|certified|awarded|settled|")


class ByStatus(NamedTuple):
    live: Table
    cancelled: Table


def split_by_status(table: Table) -> ByStatus:
    """Part the cancelled rows from the others. A status of unknown meaning is left for validation."""
    statuses = _statuses(table)
    live = [index for index, status in enumerate(statuses) if not VOID.fullmatch(status)]
    cancelled = [index for index, status in enumerate(statuses) if VOID.fullmatch(status)]
    if "status" in table.cells:
        unknown = ["" if _is_known(text_of(cell)) else cell for cell in table.cells["status"]]
        table = replace(table, cells=table.cells | {"status": unknown})
    return ByStatus(_with_rows(table, live), _with_rows(table, cancelled))


def _statuses(table: Table) -> list[str]:
    """Give each row's status, which is the table's where it has none of its own."""
    usual = table.constants.get("status", "")
    cells = table.cells.get("status", [""] * len(table.rows))
    return [text_of(cell) or usual for cell in cells]


def _is_known(status: str) -> bool:
    return bool(VOID.fullmatch(status) or _FIRM.fullmatch(status))


def _with_rows(table: Table, indexes: Sequence[int]) -> Table:
    def taken(cells: Sequence[Cell]) -> Sequence[Cell]:
        return [cells[index] for index in indexes] if cells else ()

    return replace(
        table,
        rows=[table.rows[index] for index in indexes],
        cells={name: taken(cells) for name, cells in table.cells.items()},
        ends=taken(table.ends),
    )

"""The rows under a header, by column of their kind."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress, repeat

from commands.files.grids.grid import Cell, Grid, letters, text_of
from commands.files.remarks import Remarks, quoted, rows_named
from commands.files.tables.beside import apply_columns_beside, netted
from commands.files.tables.header_faults import header_faults, supplied_values
from commands.files.tables.headings import Header
from commands.files.tables.measures import check_sign, check_whole_loads, units_of
from commands.files.tables.month_cells import join_years, split_terms
from commands.files.tables.outside_rows import rows_outside
from ledger.errors import count, some
from ledger.kinds import Kind


@dataclass
class Table:
    kind: Kind
    name: str
    rows: list[int]
    cells: dict[str, Sequence[Cell]]
    constants: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)  # where a heading or a title names one
    margin: Sequence[Cell] = ()  # a first column that is not used, where a total may have its label
    delimiter: str | None = None
    is_ours: bool = False
    silent: tuple[str, ...] = ()  # as for a Sheet
    ends: Sequence[Cell] = ()  # of each row's term, where its `month` is only the start
    lacks_company: str | None = None  # the column that the company's id is to fill
    company_name: str = ""  # as a title gives it

    @cached_property
    def distinct(self) -> dict[str, set[Cell]]:
        return {name: set(cells) for name, cells in self.cells.items()}


def cut_table(name: str, grid: Grid, header: Header, remarks: Remarks) -> Table | None:
    """None where the header is at fault: the rows' faults would then only mislead."""
    faults = list(header_faults(header))
    for cause in faults:
        remarks.refuse(name, cause, None if grid.keyed else grid.rows[header.index])
    if faults:
        return None
    start = header.index + 1
    left_out, notes = rows_outside(name, grid, header, remarks)
    kept = [index not in left_out for index in range(start, len(grid.rows))] if left_out else None

    def body(at: int) -> Sequence[Cell]:
        cells = grid.columns[at][start:]
        return list(compress(cells, kept)) if kept else cells

    rows = list(compress(grid.rows[start:], kept) if kept else grid.rows[start:])
    parts = {match.part: body(at) for at, match in header.matches.items() if match.part}
    cells = {match.column: body(at) for at, match in header.matches.items() if not match.part}
    cells |= _from_parts(parts)
    unheaded = (at for at, heading in enumerate(header.headings) if not heading)
    spare = {at: body(at) for at in header.unused} | {
        at: column for at in unheaded if any(map(text_of, column := body(at)))
    }
    for at in join_years(header, cells, spare):
        del spare[at]
    ends = parts.get("end") or split_terms(header, cells)
    beside = apply_columns_beside(header, cells, spare, rows)
    if unused := [
        quoted(header.headings[at]) if header.headings[at] else f"{letters(at)} (no heading)"
        for at in spare
        if at not in beside
    ]:
        remarks.warn(
            name, f"{count(len(unused), 'column')} not used by {header.kind.name}: {some(unused, 20)}"
        )
    caption = replace(header.caption, notes=[*header.caption.notes, *notes])
    check_sign(header, caption, cells)
    check_whole_loads(header, caption)
    constants = supplied_values(name, header, cells, remarks)
    name_titles(
        name, grid, header.index, remarks, [c.source.text for cs in header.clues.values() for c in cs]
    )
    name_marked_rows(name, grid, rows, remarks)
    table = Table(
        header.kind,
        name,
        rows,
        cells,
        constants,
        units_of(name, header, caption, set(beside.values()) - {"amount"}, remarks),
        () if 0 in header.matches else body(0),
        grid.delimiter,
        # A row that was added to our own output has no batch.
        header.is_ours and all(map(text_of, body(header.batch_at or 0))),
        ends=ends,
        lacks_company=header.lacks_company,
        company_name=caption.company,
    )
    return _for_both_periods(table) if "year" in parts else table


def _for_both_periods(table: Table) -> Table:
    """The IRM and the LCRs are set for a Capability Year, which its column `period` holds."""
    cells: dict[str, Sequence[Cell]] = {name: [*column, *column] for name, column in table.cells.items()}
    years = list(map(text_of, table.cells["period"]))
    cells["period"] = [year and f"{season} {year}" for season in ("Summer", "Winter") for year in years]
    return replace(table, rows=table.rows * 2, cells=cells, margin=[*table.margin, *table.margin])


def _from_parts(parts: Mapping[str, Sequence[Cell]]) -> dict[str, Sequence[Cell]]:
    cells = {
        column: parts[part] for part, column in (("start", "month"), ("year", "period")) if part in parts
    }
    if "debit" in parts or "credit" in parts:
        cells["amount"] = list(map(netted, parts.get("debit", repeat("")), parts.get("credit", repeat(""))))
    return cells


def name_titles(name: str, grid: Grid, header: int, remarks: Remarks, used: Sequence[str] = ()) -> None:
    titles = {grid.rows[index]: " ".join(filter(None, grid.line(index))) for index in range(header)}
    if above := [row for row, title in titles.items() if title and title not in used]:
        remarks.warn(name, f"{rows_named(above)} not used: above the header, {quoted(titles[above[0]])}")


def name_marked_rows(name: str, grid: Grid, rows: Sequence[int], remarks: Remarks) -> None:
    for marked, how in ((grid.hidden_rows, "hidden or filtered out"), (grid.struck_rows, "struck out")):
        if marked and (read := sorted(set(marked).intersection(rows))):
            remarks.warn(name, f"{rows_named(read)} {how}, but read all the same")

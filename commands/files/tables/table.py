"""The rows under a header, by column of their kind."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress

from commands.files.grids.grid import Cell, Grid, letters, text_of
from commands.files.remarks import Remarks, quoted, rows_named
from commands.files.tables.headings import PROVENANCE, Header, names_foreign_unit, nearest
from commands.files.tables.outside_rows import rows_outside
from commands.files.values.numbers import SCALES
from commands.files.words import key
from ledger.errors import count, some
from ledger.kinds import Kind


@dataclass
class Table:
    kind: Kind
    name: str
    rows: list[int]
    cells: dict[str, Sequence[Cell]]
    constants: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)  # where a heading names one
    margin: Sequence[Cell] = ()  # a first column that is not used, where a total may have its label
    delimiter: str | None = None
    is_ours: bool = False
    silent: tuple[str, ...] = ()

    @cached_property
    def distinct(self) -> dict[str, set[Cell]]:
        return {name: set(cells) for name, cells in self.cells.items()}


def cut_table(name: str, grid: Grid, header: Header, remarks: Remarks) -> Table | None:
    """None where the header is at fault: the rows' faults would then only mislead."""
    faults = list(_header_faults(header))
    for cause in faults:
        remarks.refuse(name, cause, None if grid.keyed else grid.rows[header.index])
    if faults:
        return None
    start = header.index + 1
    left_out = rows_outside(name, grid, header, remarks)
    kept = [index not in left_out for index in range(start, len(grid.rows))] if left_out else None

    def body(cells: Sequence[Cell]) -> Sequence[Cell]:
        return list(compress(cells[start:], kept)) if kept else cells[start:]

    rows = list(compress(grid.rows[start:], kept) if kept else grid.rows[start:])
    unused = [quoted(header.headings[at]) for at in header.unused]
    for at, heading in enumerate(header.headings):
        if not heading and any(map(text_of, body(grid.columns[at]))):
            unused.append(f"{letters(at)} (no heading)")
    if unused:
        remarks.warn(
            name, f"{count(len(unused), 'column')} not used by {header.kind.name}: {some(unused, 20)}"
        )
    if above := [index for index in range(header.index) if any(grid.line(index))]:
        title = quoted(" ".join(grid.line(above[0])))
        remarks.warn(name, f"{rows_named([grid.rows[i] for i in above])} not used: above the header, {title}")
    if hidden := sorted(set(grid.hidden_rows).intersection(rows)):
        remarks.warn(name, f"{rows_named(hidden)} hidden or filtered out, but read all the same")
    for at, match in header.matches.items():
        form = header.kind.column(match.column).form
        if SCALES[form.unit].get(match.unit):
            remarks.warn(
                name, f"column {quoted(header.headings[at])} is converted to {match.column} ({form.name})"
            )
    return Table(
        header.kind,
        name,
        rows,
        {match.column: body(grid.columns[at]) for at, match in header.matches.items()},
        dict(header.constants),
        {match.column: match.unit for match in header.matches.values()},
        () if 0 in header.matches else body(grid.columns[0]),
        grid.delimiter,
        # A row that was added to our own output has no batch.
        header.is_ours and all(map(text_of, body(grid.columns[-len(PROVENANCE)]))),
    )


def _header_faults(header: Header) -> Iterable[str]:
    kind, headings = header.kind, header.headings
    first: dict[str, int] = {}
    for at, match in header.matches.items():
        if (earlier := first.setdefault(match.column, at)) != at:
            both = (
                f"{letters(earlier)} ({quoted(headings[earlier])}) and {letters(at)} ({quoted(headings[at])})"
            )
            yield f"columns {both} are both {match.column}; delete or rename one"
        unit = kind.column(match.column).form.unit
        if unit and key(headings[at]) != key(match.column) and names_foreign_unit(headings[at]):
            yield f"column {quoted(headings[at])} names a unit that cannot be converted to {unit}"
    unused = [headings[at] for at in header.unused]
    for column in kind.columns:
        if column.name in first or column.name in header.constants:
            continue
        near = nearest(unused, column.name)
        way = f'give --map "{near}={column.name}"'
        if column.optional:
            if near:
                yield f'column {quoted(near)} may be {column.name}: if so, {way}; if not, --map "{near}="'
        elif near:
            measure = f", in {column.form.unit}" if column.form.unit in ("MW", "kW") else ""
            yield f"{kind.name} needs a column {column.name}; if that is {quoted(near)}{measure}, {way}"
        else:
            way = f'give --map "HEADING={column.name}", or --set {column.name}=VALUE for every row'
            yield f"{kind.name} needs a column {column.name}; {way}"

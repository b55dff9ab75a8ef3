"""The rows under a header, by column of their kind."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress

from commands.reading.findings import Findings, quoted
from commands.reading.grids import Cell, Grid, letters, text_of
from commands.reading.headings import PROVENANCE, Header, names_foreign_unit, resembles
from commands.reading.numbers import SCALES
from ledger.errors import count, some
from ledger.kinds import Kind

_REMARK = re.compile(
    r"#+ |// |\*+ |[-=_`*]{3,}$|end of (?:report|file)"
    r"|(?:sources?|notes?|generated|exported|printed|prepared)(?::| (?:on|at|by) )",
    re.IGNORECASE,
)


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

    @cached_property
    def distinct(self) -> dict[str, set[Cell]]:
        return {name: set(cells) for name, cells in self.cells.items()}


def rows_named(rows: Sequence[int]) -> str:
    return f"row{'s' * (len(rows) > 1)} {some(map(str, rows), 5)}"


def cut_table(name: str, grid: Grid, header: Header, findings: Findings) -> Table | None:
    """None where the header is at fault: the rows' faults would then only mislead."""
    faults = list(_header_faults(header))
    for cause in faults:
        findings.refuse(name, cause, None if grid.keyed else grid.rows[header.index])
    if faults:
        return None
    start = header.index + 1
    left_out = _not_facts(name, grid, header, findings)
    left_out |= _ragged(name, grid, header, left_out, findings)
    kept = [index not in left_out for index in range(start, len(grid.rows))] if left_out else None

    def body(cells: Sequence[Cell]) -> Sequence[Cell]:
        return list(compress(cells[start:], kept)) if kept else cells[start:]

    rows = list(compress(grid.rows[start:], kept) if kept else grid.rows[start:])
    unused = [quoted(header.headings[at]) for at in header.unused]
    for at, heading in enumerate(header.headings):
        if not heading and any(map(text_of, body(grid.columns[at]))):
            unused.append(f"{letters(at)} (no heading)")
    if unused:
        findings.warn(
            name, f"{count(len(unused), 'column')} not used by {header.kind.name}: {some(unused, 20)}"
        )
    if above := [grid.rows[index] for index in range(header.index) if any(grid.line(index))]:
        findings.warn(name, f"{rows_named(above)} not used: above the header")
    if hidden := sorted(set(grid.hidden_rows).intersection(rows)):
        findings.warn(name, f"{rows_named(hidden)} hidden or filtered out, but read all the same")
    for at, match in header.matches.items():
        form = header.kind.column(match.column).form
        if SCALES[form.unit].get(match.unit):
            findings.warn(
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
        if kind.column(match.column).form.unit and names_foreign_unit(headings[at]):
            unit = kind.column(match.column).form.unit
            yield f"column {quoted(headings[at])} names a unit that cannot be converted to {unit}"
    unused = [headings[at] for at in header.unused]
    for column in kind.columns:
        if column.name in first or column.name in header.constants:
            continue
        near = next((" ".join(text.split()) for text in unused if resembles(text, column.name)), None)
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


def _not_facts(name: str, grid: Grid, header: Header, findings: Findings) -> set[int]:
    """Empty rows, the header again (files joined end to end), and remarks."""
    start = header.index + 1

    def cost(at: int) -> tuple[bool, int]:
        sample = set(grid.columns[at][start : start + 500])
        return "" in sample, len(sample)

    # Such a row has a blank or a heading in one of any two columns, so the two least varied are searched.
    suspects: set[int] = set()
    for at in sorted(header.matches, key=cost)[:2]:
        cells = grid.columns[at][start:]
        odd = {cell for cell in set(cells) if text_of(cell) in ("", header.headings[at])}
        if len(header.matches) == 1:
            odd.update(cell for cell in set(cells) if _REMARK.match(text_of(cell)))
        if odd:
            suspects.update(compress(range(start, len(grid.rows)), map(odd.__contains__, cells)))
    needs_several = (
        sum(not header.kind.column(match.column).optional for match in header.matches.values()) > 1
    )
    found, remarks, headings = set(), [], list(header.headings)
    for index in sorted(suspects):
        line = grid.line(index)
        filled = list(filter(None, line))
        if not filled or (line == headings and not header.is_ours):
            found.add(index)
        elif len(filled) == 1 and not grid.keyed and not header.is_ours:
            set_apart = needs_several and index - 1 in found and len(filled[0].split()) > 2
            if set_apart or _REMARK.match(filled[0]):
                found.add(index)
                remarks.append(index)
    if remarks:
        first = quoted("".join(grid.line(remarks[0])))
        findings.warn(name, f"{rows_named([grid.rows[i] for i in remarks])} not used: a remark, {first}")
    return found


def _ragged(name: str, grid: Grid, header: Header, left_out: set[int], findings: Findings) -> set[int]:
    """Lines with more cells than the header, or fewer: their values may stand in the wrong columns."""
    if grid.widths is None:
        return set()
    start, width = header.index + 1, grid.widths[header.index]
    if set(grid.widths[start:]) <= {width, 0}:
        return set()
    named = max(at for at, heading in enumerate(header.headings) if heading) + 1
    lines = {index: grid.widths[index] for index in range(start, len(grid.rows)) if index not in left_out}
    # Some programs end every line but the header with a delimiter.
    usual = max([width, *(cells for cells, _ in Counter(lines.values()).most_common(1))])
    faulty, short = set(), []
    for index, cells in lines.items():
        if cells > usual or (cells > width and any(grid.line(index)[width:])):
            cause = "give each a heading"
            if grid.delimiter:
                cause = f"put quotes round a value that holds {grid.delimiter!r}"
        elif cells < named and grid.ends_mid_line and index == len(grid.rows) - 1:
            cause = "the file seems cut short; if it is whole, end its last line"
        else:
            short += [grid.rows[index]] * (cells < named)
            continue
        faulty.add(index)
        findings.refuse(
            name, f"has {count(cells, 'cell')} where the header has {width}; {cause}", grid.rows[index]
        )
    if short:
        findings.warn(
            name, f"{rows_named(short)}: fewer cells than the header, so the last columns are blank"
        )
    return faulty

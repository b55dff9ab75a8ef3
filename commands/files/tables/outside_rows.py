"""Rows under a header that are not rows of its table."""

import re
from collections import Counter
from itertools import compress

from commands.files import limits
from commands.files.grids.grid import Grid, text_of
from commands.files.remarks import Remarks, quoted, rows_named
from commands.files.tables.headings import Header
from commands.files.tables.vocabulary import vocabulary
from commands.files.values.units import units_named
from commands.files.words import key
from ledger.catalog import all_kinds
from ledger.errors import count

_RULE = "-=_+:"
_NOTES_BEGIN = re.compile(r"(?i)(?:(?:foot)?notes?|comments?|remarks?|legend|assumptions)(?::.*)?")
_REMARK = re.compile(
    r"#+ |// |\*+ |[-=_`*]{3,}$|end of (?:report|file)|\(?[0-9,]+ (?:rows?|records?)\b"
    r"|(?:sources?|notes?|generated|exported|printed|prepared)(?::| (?:on|at|by) )",
    re.IGNORECASE,
)


def rows_outside(name: str, grid: Grid, header: Header, remarks: Remarks) -> tuple[set[int], list[str]]:
    """Their indexes, and the text of those that are remarks."""
    outside, notes = _not_facts(name, grid, header, remarks)
    outside |= _second_table(name, grid, outside, remarks)
    return outside | _ragged(name, grid, header, outside, remarks), notes


def _second_table(name: str, grid: Grid, gaps: set[int], remarks: Remarks) -> set[int]:
    """The rows from another header on, which would be read under the wrong headings."""
    starts = sorted(index + 1 for index in gaps if index + 1 not in gaps and index + 1 < len(grid.rows))
    known = {word for kind in all_kinds().values() for word in vocabulary(kind)} if starts else set()
    for index in starts:
        keys = {key(text) for text in grid.line(index) if text}
        if len(keys) > 1 and keys <= known:
            remarks.refuse(
                name, "a second table begins here; give it a sheet or file of its own", grid.rows[index]
            )
            return set(range(index, len(grid.rows)))
    return set()


def _not_facts(name: str, grid: Grid, header: Header, remarks: Remarks) -> tuple[set[int], list[str]]:
    """Empty rows, ruled lines, the header again (files joined end to end), and remarks."""
    start = header.index + 1

    def cost(at: int) -> tuple[bool, int]:
        sample = set(grid.columns[at][start : start + 500])
        return "" in sample, len(sample)

    # Such a row has a blank or a heading in one of any two columns, so the two least varied are searched.
    suspects: set[int] = set()
    for at in sorted(header.matches, key=cost)[:2]:
        cells, heading = grid.columns[at][start:], header.headings[at].strip(_RULE)
        odd = {cell for cell in set(cells) if text_of(cell).strip(_RULE) in ("", heading)}
        if len(header.matches) == 1:
            odd.update(cell for cell in set(cells) if _REMARK.match(text_of(cell)))
        if odd:
            suspects.update(compress(range(start, len(grid.rows)), map(odd.__contains__, cells)))
    required = [match for match in header.matches.values() if not header.kind.column(match.column).optional]
    found, comments, headings = set(), [], list(header.headings)
    in_notes = False
    for index in sorted(suspects):
        line = grid.line(index)
        filled = list(filter(None, line))
        ruled = len(filled) > 1 and not "".join(filled).strip(_RULE) and max(map(len, filled)) > 1
        if not filled or ((ruled or line == headings) and not header.is_ours):
            found.add(index)
        elif len(filled) == 1 and not grid.keyed and not header.is_ours:
            stands_out = index - 1 in found or bool(units_named(filled[0]))
            set_apart = len(required) > 1 and stands_out and len(filled[0].split()) > 2
            in_notes = (in_notes and index - 1 in found) or bool(_NOTES_BEGIN.fullmatch(filled[0]))
            if set_apart or (in_notes and len(header.matches) > 1) or _REMARK.match(filled[0]):
                found.add(index)
                comments.append(index)
    if comments:
        first = quoted("".join(grid.line(comments[0])))
        remarks.warn(name, f"{rows_named([grid.rows[i] for i in comments])} not used: a remark, {first}")
    return found, ["".join(grid.line(index)) for index in comments[: limits.HEADER_ROWS]]


def _ragged(name: str, grid: Grid, header: Header, left_out: set[int], remarks: Remarks) -> set[int]:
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
        remarks.refuse(
            name, f"has {count(cells, 'cell')} where the header has {width}; {cause}", grid.rows[index]
        )
    if short:
        remarks.warn(name, f"{rows_named(short)}: fewer cells than the header, so the last columns are blank")
    return faulty

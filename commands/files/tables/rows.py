"""Which rows under a header are facts, and what the others are."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import compress

from commands.files import limits
from commands.files.grids.grid import text_of
from commands.files.recipes.patterns import matches_any
from commands.files.recipes.recipe import Skip, TableRecipe
from commands.files.remarks import Remarks, quoted, rows_named
from commands.files.tables.blocks import Block
from commands.files.tables.uses import Uses
from commands.files.tables.vocabulary import vocabulary
from commands.files.values.sorts import figure_of, is_nothing
from commands.files.values.units import units_named
from commands.files.words import key
from ledger.catalog import all_kinds
from ledger.errors import count

TOTAL = "total"  # as the reason for skipping rows, it has them checked
SUMMARY = "a summary"  # no total counts such a row
_RULE = "-=_+:"
_NOTES_BEGIN = re.compile(r"(?i)(?:(?:foot)?notes?|comments?|remarks?|legend|assumptions)(?::.*)?")
_REMARK = re.compile(
    r"#+ |// |\*+ |[-=_`*]{3,}$|end of (?:report|file)|\(?[0-9,]+ (?:rows?|records?)\b"
    r"|(?:sources?|notes?|generated|exported|printed|prepared)(?::| (?:on|at|by) )",
    re.IGNORECASE,
)


@dataclass
class Rows:
    """Rows by their index in the table. Any that is in none of these is a fact."""

    idle: set[int] = field(default_factory=set)  # empty, ruled, the header again, or refused
    labels: dict[int, str] = field(default_factory=dict)  # notes, and the labels of sections
    totals: dict[int, str] = field(default_factory=dict)  # with their labels
    skipped: dict[int, str] = field(default_factory=dict)  # with the recipe's reason

    def left_out(self) -> set[int]:
        return self.idle.union(self.labels, self.totals, self.skipped)

    def kept(self, block: Block) -> Sequence[int]:
        left_out = self.left_out()
        every = range(len(block))
        return [index for index in every if index not in left_out] if left_out else every

    @property
    def notes(self) -> list[str]:
        texts = list(self.labels.values())
        return list(dict.fromkeys(texts[: limits.HEADER_ROWS] + texts[-limits.HEADER_ROWS :]))


def sort_rows(
    name: str, block: Block, recipe: TableRecipe, uses: Uses, remarks: Remarks, *, is_ours: bool
) -> Rows:
    """Find the rows that are no facts by their look, or by the recipe's word. Totals come later."""
    rows = Rows()
    _find_idle_and_labels(block, recipe, uses, rows, is_ours=is_ours)
    if not recipe.labels:
        rows.idle |= _second_table(name, block, rows.left_out(), remarks)
    rows.idle |= _ragged(name, block, rows.left_out(), remarks)
    taken = rows.idle.union(rows.labels)
    for rule in recipe.skip:
        for index in set(_skipped_by(block, rule, rows)) - taken:
            if rule.why == TOTAL:
                rows.totals[index] = next(filter(None, block.line(index)))
            else:
                rows.skipped[index] = rule.why or "the recipe skips them"
            taken.add(index)
    if recipe.struck == "skip":
        for index in set(struck_rows(block)) - taken:
            rows.skipped[index] = "struck out"
    return rows


def struck_rows(block: Block) -> Iterator[int]:
    struck = set(block.grid.struck_rows)
    return (index for index, row in enumerate(block.rows if struck else ()) if row in struck)


def rows_with(block: Block, at: int, patterns: Sequence[str]) -> Iterator[int]:
    """Go through the rows whose cell in a column fits any of the patterns."""
    fitting = {cell for cell in block.distinct(at) if matches_any(patterns, text_of(cell))}
    return compress(range(len(block)), map(fitting.__contains__, block.cells(at) if fitting else ()))


def _skipped_by(block: Block, rule: Skip, rows: Rows) -> Iterator[int]:
    if rule.column:
        at = block.find(rule.column)
        yield from rows_with(block, at, rule.values)
    if rule.rows:
        yield from (index for index, row in enumerate(block.rows) if row in rule.rows)
    if rule.sections:
        yield from rows_under(block, rows, rule.sections)


def rows_under(block: Block, rows: Rows, labels: Sequence[str]) -> Iterator[int]:
    """Go through the rows of the sections whose labels fit any of the patterns."""
    starts = sorted(rows.labels)
    for start, stop in zip(starts, [*starts[1:], len(block)], strict=False):
        if matches_any(labels, rows.labels[start]):
            yield from range(start + 1, stop)


def suspects(block: Block, uses: Uses) -> list[int]:
    """List the rows that may be no facts.

    Such a row has a blank or a heading in one of any two columns, so only the least varied are searched.
    """

    def cost(at: int) -> tuple[bool, bool, int]:
        sample = set(block.cells(at)[:500])
        return at in uses.figures, "" in sample, len(sample)

    probes = sorted(uses.with_values, key=cost)[:2] or block.places[:1]
    found: set[int] = set()
    for at in probes:
        headings = ["", *(part.strip(_RULE) for part in block.parts[at])]
        odd = {cell for cell in block.distinct(at) if text_of(cell).strip(_RULE) in headings}
        if len(probes) == 1:
            odd.update(cell for cell in block.distinct(at) if _REMARK.match(text_of(cell)))
        if odd:
            found.update(compress(range(len(block)), map(odd.__contains__, block.cells(at))))
    return sorted(found)


def _find_idle_and_labels(
    block: Block, recipe: TableRecipe, uses: Uses, rows: Rows, *, is_ours: bool
) -> None:
    header = [block.grid.line(index) for index in range(block.top, block.start)]
    required = sum(not column.optional for column in uses.with_values.values())
    takes_labels = bool(recipe.labels or uses.spread)
    in_notes = False
    for index in range(len(block)) if uses.spread else suspects(block, uses):
        line = block.line(index)
        filled = list(filter(None, line))
        is_ruled = len(filled) > 1 and not "".join(filled).strip(_RULE) and max(map(len, filled)) > 1
        if not filled or ((is_ruled or line in header) and not is_ours):
            rows.idle.add(index)
        elif takes_labels and _is_label(line, uses):
            rows.labels[index] = " ".join(dict.fromkeys(filled))
        elif len(filled) == 1 and not block.grid.keyed and not is_ours:
            follows_gap = index - 1 in rows.idle or index - 1 in rows.labels
            stands_out = follows_gap or bool(units_named(filled[0]))
            is_set_apart = required > 1 and stands_out and len(filled[0].split()) > 2
            in_notes = (in_notes and follows_gap) or bool(_NOTES_BEGIN.fullmatch(filled[0]))
            if is_set_apart or (in_notes and len(uses.with_values) > 1) or _REMARK.match(filled[0]):
                rows.labels[index] = filled[0]


def _is_label(line: Sequence[str], uses: Uses) -> bool:
    """Say whether a row has no figure, and too little else to be a fact that lacks one."""
    texts = [line[at] for at in uses.figures]
    if any(figure_of(text) is not None for text in texts):
        return False
    labels = {line[at] for at in uses.labels} - {""}
    if uses.spread:
        filled = set(filter(None, line))
        is_legend = len(filled) == 2 and len(texts) > 2 and any(len(text) > 10 for text in texts)
        return all(map(is_nothing, texts)) or not labels or len(filled) == 1 or is_legend
    return len(labels) < 2 or (len(set(filter(None, line))) < 3 and len(uses.labels) > 2)


def _second_table(name: str, block: Block, gaps: set[int], remarks: Remarks) -> set[int]:
    """Refuse the rows from another header on, which would be read under the wrong headings."""
    starts = sorted(index + 1 for index in gaps if index + 1 not in gaps and index + 1 < len(block))
    known = {word for kind in all_kinds().values() for word in vocabulary(kind)} if starts else set()
    for index in starts:
        keys = {key(text) for text in block.line(index) if text}
        if len(keys) > 1 and keys <= known:
            way = "give it a sheet or file of its own, or its cells in a recipe"
            remarks.refuse(name, f"a second table begins here; {way}", block.rows[index])
            return set(range(index, len(block)))
    return set()


def _ragged(name: str, block: Block, left_out: set[int], remarks: Remarks) -> set[int]:
    """Refuse lines with more cells than the header, or fewer: their values may be in the wrong columns."""
    grid = block.grid
    if grid.widths is None or block.top == block.start:
        return set()
    width = max(grid.widths[block.top : block.start])
    widths = grid.widths[block.start : block.stop]
    if set(widths) <= {width, 0}:
        return set()
    named = max((at for at, parts in enumerate(block.parts) if parts), default=0) + 1
    lines = {index: cells for index, cells in enumerate(widths) if index not in left_out}
    # Some programs end every line but the header with a delimiter.
    usual = max([width, *(cells for cells, _ in Counter(lines.values()).most_common(1))])
    faulty = set()
    short = []
    for index, cells in lines.items():
        if cells > usual or (cells > width and any(block.line(index)[width:])):
            cause = (
                f"put quotes round a value that holds {grid.delimiter!r}"
                if grid.delimiter
                else "give each a heading"
            )
        elif cells < named and grid.ends_mid_line and block.start + index == len(grid.rows) - 1:
            cause = "the file seems cut short; if it is whole, end its last line"
        else:
            short += [block.rows[index]] * (cells < named)
            continue
        faulty.add(index)
        remarks.refuse(
            name, f"has {count(cells, 'cell')} where the header has {width}; {cause}", block.rows[index]
        )
    if short:
        remarks.warn(name, f"{rows_named(short)}: fewer cells than the header, so the last columns are blank")
    return faulty


def name_left_out(name: str, block: Block, rows: Rows, used_labels: set[int], remarks: Remarks) -> None:
    """Warn of every row that gives nothing."""
    if notes := [index for index in rows.labels if index not in used_labels]:
        numbers = rows_named([block.rows[index] for index in notes])
        remarks.warn(name, f"{numbers} not used: a remark, {quoted(rows.labels[notes[0]])}")
    for why in dict.fromkeys(rows.skipped.values()):
        skipped = [block.rows[index] for index in sorted(rows.skipped) if rows.skipped[index] == why]
        remarks.warn(name, f"{rows_named(skipped)} not used: {why}")
    if rows.totals:
        remarks.warn(
            name, f"{rows_named([block.rows[index] for index in sorted(rows.totals)])} not used: totals"
        )

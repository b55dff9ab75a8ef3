"""Which rows under a header are facts, and what the others are."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

from commands.readers import limits
from commands.readers.formats.grid import text_of
from commands.readers.recipes.patterns import matches_any
from commands.readers.recipes.recipe import Skip, TableRecipe
from commands.readers.remarks import Remarks, rows_named
from commands.readers.tables.blocks import Block
from commands.readers.tables.lines import first_text
from commands.readers.tables.uses import Uses
from commands.readers.tables.vocabulary import vocabulary
from commands.readers.values.sorts import figure_of, is_nothing
from commands.readers.values.units import units_named
from commands.readers.words import key
from ledger.catalog import all_kinds
from ledger.errors import count
from ledger.messages import Message

TOTAL = "total"  # as the reason for skipping rows, it has them checked
SUMMARY = "a summary"  # no total counts such a row
_RULE = "-=_+:"  # the characters of a ruled line
_CELLS_SAMPLED = 500
_LONGEST_MARK = 10  # of a text that may stand in a figure's place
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
        """Give the rows that are facts."""
        left_out = self.left_out()
        every = range(len(block))
        if not left_out:
            return every
        return [index for index in every if index not in left_out]

    @property
    def notes(self) -> list[str]:
        """The first and the last of the labels, which may speak of the whole table."""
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
                rows.totals[index] = first_text(block.line(index))
            else:
                rows.skipped[index] = rule.why or "the recipe skips them"
            taken.add(index)
    if recipe.struck == "skip":
        for index in set(struck_rows(block)) - taken:
            rows.skipped[index] = "struck out"
    return rows


def struck_rows(block: Block) -> Iterator[int]:
    """Go through the rows that are struck out."""
    struck = set(block.grid.struck_rows)
    if not struck:
        return iter(())
    return (index for index, row in enumerate(block.rows) if row in struck)


def rows_with(block: Block, at: int, patterns: Sequence[str]) -> Iterator[int]:
    """Go through the rows whose cell in a column fits any of the patterns."""
    fitting = {cell for cell in block.distinct(at) if matches_any(patterns, text_of(cell))}
    return block.rows_holding(at, fitting)


def _skipped_by(block: Block, rule: Skip, rows: Rows) -> Iterator[int]:
    if rule.column:
        at = block.find(rule.column)
        yield from rows_with(block, at, rule.values)
    if rule.rows:
        yield from (index for index, row in enumerate(block.rows) if row in rule.rows)
    if rule.sections:
        yield from _rows_under(block, rows, rule.sections)


def _rows_under(block: Block, rows: Rows, labels: Sequence[str]) -> Iterator[int]:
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
        """Rank labels before figures, full columns before those with blanks, and then by variety."""
        sample = set(block.cells(at)[:_CELLS_SAMPLED])
        return at in uses.figures, "" in sample, len(sample)

    probes = sorted(uses.with_values, key=cost)[:2] or block.places[:1]
    found: set[int] = set()
    for at in probes:
        headings = ["", *(part.strip(_RULE) for part in block.parts[at])]
        odd = {cell for cell in block.distinct(at) if text_of(cell).strip(_RULE) in headings}
        if len(probes) == 1:
            odd.update(cell for cell in block.distinct(at) if _REMARK.match(text_of(cell)))
        found.update(block.rows_holding(at, odd))
    return sorted(found)


def _find_idle_and_labels(
    block: Block, recipe: TableRecipe, uses: Uses, rows: Rows, *, is_ours: bool
) -> None:
    """Add to `rows` those that are empty, ruled or the header again, and the labels and remarks."""
    header = list(map(block.grid.line, range(block.top, block.start)))
    takes_labels = bool(recipe.labels or uses.spread)
    searched = range(len(block)) if uses.spread else suspects(block, uses)
    takes_remarks = not block.grid.keyed and not is_ours
    lone_texts = _LoneTexts(uses)
    for index in searched:
        line = block.line(index)
        filled = list(filter(None, line))
        is_layout = not is_ours and (_is_ruled(filled) or line in header)
        if not filled or is_layout:
            rows.idle.add(index)
        elif takes_labels and _is_label(line, uses):
            rows.labels[index] = " ".join(dict.fromkeys(filled))
        elif takes_remarks and len(filled) == 1:
            follows_gap = index - 1 in rows.idle or index - 1 in rows.labels
            if lone_texts.is_remark(filled[0], follows_gap=follows_gap):
                rows.labels[index] = filled[0]


class _LoneTexts:
    """Judges the rows that have one text alone, from the top down."""

    def __init__(self, uses: Uses) -> None:
        columns = uses.with_values.values()
        required = [column for column in columns if not column.optional]
        self._has_several_columns = len(columns) > 1
        self._needs_several_cells = len(required) > 1
        self._in_notes = False

    def is_remark(self, text: str, *, follows_gap: bool) -> bool:
        """Say whether the next such row is a remark. A heading like Notes opens a run of them."""
        if _NOTES_BEGIN.fullmatch(text):
            self._in_notes = True
        elif not follows_gap:
            self._in_notes = False
        if self._needs_several_cells and _stands_out(text, follows_gap=follows_gap):
            return True
        if self._in_notes and self._has_several_columns:
            return True
        return bool(_REMARK.match(text))


def _is_ruled(texts: Sequence[str]) -> bool:
    """Say whether a row's texts draw a line. Single dashes stand for values that are not there."""
    return len(texts) > 1 and not "".join(texts).strip(_RULE) and max(map(len, texts)) > 1


def _stands_out(text: str, *, follows_gap: bool) -> bool:
    """Say whether a lone text is a sentence that follows a gap or names a unit."""
    is_sentence = len(text.split()) > 2
    return is_sentence and (follows_gap or bool(units_named(text)))


def _is_label(line: Sequence[str], uses: Uses) -> bool:
    """Say whether a row has no figure, and too little else to be a fact that lacks one."""
    texts = [line[at] for at in uses.figures]
    if any(figure_of(text) is not None for text in texts):
        return False
    labels = {line[at] for at in uses.labels} - {""}
    filled = set(filter(None, line))
    if uses.spread:
        is_legend = len(filled) == 2 and len(texts) > 2 and max(map(len, texts)) > _LONGEST_MARK
        return all(map(is_nothing, texts)) or not labels or len(filled) == 1 or is_legend
    is_mostly_blank = len(filled) < 3 and len(uses.labels) > 2
    return len(labels) < 2 or is_mostly_blank


def _second_table(name: str, block: Block, gaps: set[int], remarks: Remarks) -> set[int]:
    """Refuse the rows from another header on, which would be read under the wrong headings."""
    after_gaps = {index + 1 for index in gaps} - gaps
    starts = sorted(index for index in after_gaps if index < len(block))
    if not starts:
        return set()
    known = {word for kind in all_kinds().values() for word in vocabulary(kind)}
    for index in starts:
        keys = {key(text) for text in block.line(index) if text}
        if len(keys) > 1 and keys <= known:
            way = "give it a sheet or file of its own, or its cells in a recipe"
            message = Message("bad_layout", f"a second table begins here; {way}")
            remarks.refuse(name, message, block.rows[index])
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
    last_headed = max((at for at, parts in enumerate(block.parts) if parts), default=0)
    lines = {index: cells for index, cells in enumerate(widths) if index not in left_out}
    usual = _usual_width(width, lines.values())
    numbers = block.rows
    faulty = set()
    short = []
    for index, cells in lines.items():
        is_long = cells > usual or (cells > width and any(block.line(index)[width:]))
        is_short = cells <= last_headed
        if is_long and grid.delimiter:
            way = f"put quotes round a value that holds {grid.delimiter!r}"
        elif is_long:
            way = "give each a heading"
        elif not is_short:
            continue
        elif grid.ends_mid_line and block.start + index == len(grid.rows) - 1:
            way = "the file seems cut short; if it is whole, end its last line"
        else:
            short.append(numbers[index])
            continue
        faulty.add(index)
        cause = f"has {count(cells, 'cell')} where the header has {width}; {way}"
        remarks.refuse(name, Message("bad_layout", cause), numbers[index])
    if short:
        remarks.warn(name, f"{rows_named(short)}: fewer cells than the header, so the last columns are blank")
    return faulty


def _usual_width(header_width: int, widths: Collection[int]) -> int:
    """Give the cells that a line may have. Some programs end every line but the header with a delimiter."""
    if not widths:
        return header_width
    commonest, _ = Counter(widths).most_common(1)[0]
    return max(header_width, commonest)

"""Rows that only sum up or repeat others: subtotals by any name, an outline's parents, and footers."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from statistics import median
from typing import NamedTuple

from commands.readers.formats.grid import Cell, text_of
from commands.readers.guessing.draft import Draft
from commands.readers.guessing.figures import DERIVED, TOTAL
from commands.readers.guessing.labels import section_labels
from commands.readers.guessing.months import count_months
from commands.readers.questions import Choice
from commands.readers.recipes.patterns import matches
from commands.readers.recipes.recipe import Skip, Source
from commands.readers.remarks import quoted
from commands.readers.tables import rows
from commands.readers.tables.executor import Run
from commands.readers.tables.uses import column_for
from commands.readers.values import mentions, naming
from commands.readers.values.sorts import day_of, figure_of
from commands.readers.words import says
from ledger.kinds import Column

_SUMMARY = r"^(totals? |sum )?by (zone|loc\w*|utility|month)|summary|recap|^total|^net(?! [0-9])|^memo|^check"
_NO_FACT = (
    rf"{DERIVED}|^in [km]w|^[km]w$|of which|^memo|peak|our|hedge[sd]?|budget|ucap|reserve|obligation"
    "|requirement|need|open|left|remaining|balance|uncovered|unhedged|shortfall|surplus|cover(ed|age)|load"
)
_WORKED_OUT = r"average|mean|max\w*|min(imum)?|highest|lowest|difference|change|spread|vs|less|minus|peak"
_OUTLINED: dict[str, Callable[[str], object]] = {
    "zone": naming.zone_in,
    "district": naming.utility_in,
    "location": naming.location_in,
    "month": count_months,
}
_NAMES_NO_FACT = f"{TOTAL}|{_NO_FACT}"
# Kinds whose rows may be called anything.
_LISTS = ("deal", "customer", "portfolio", "invoice", "resource_rating")
_FIGURE = re.compile(r"[0-9][0-9,.]*")
_MOST_ROWS = 2000  # in which sums are looked for
_MOST_ROWS_OF_A_GRID = 500  # in which sums with no label are looked for
_MOST_UNLABELLED_TOTALS = 100
_MOST_PARTS = 15  # of a sum with no label
_FEWEST_FIGURES = 3  # that differ in a sum with no label; fewer may add up by chance
# How many of the first rows are looked at.
_ROWS_FOR_UTILITIES = 50
_ROWS_FOR_FULLNESS = 200
_ROWS_FOR_PATTERNS = 500
# In characters, the length from which a text is no label, or no zone's name.
_LONG_LABEL = 70
_LONG_ZONE = 8

_ZERO = Decimal(0)
# How far a sum of rounded figures may be from its total: a part of it, and a little more.
_RELATIVE_SLACK = Decimal("0.002")
_ABSOLUTE_SLACK = Decimal("0.0001")
Figures = list[Decimal]  # of one row


class _Facts(NamedTuple):
    """The rows that have every label which a fact needs."""

    rows: list[int]
    usual_words: float  # how many columns of words such a row fills


def find_outline(draft: Draft, places: Sequence[int], fields: Sequence[str]) -> None:
    """Find a pivot's parents: rows that name one thing, and are the sum of the rows of another under them."""
    looks = draft.looks
    block = draft.block
    if len(block) >= _MOST_ROWS:
        return
    for at in looks.worded[:2]:
        for field in fields:
            parents = [index for index in looks.rows if _OUTLINED[field](block.text(index, at))]
            if draft.has(field) or _is_in_another_column(draft, field, at):
                continue
            if _are_parents(draft, parents, places):
                draft.settings["outline"] = block.name_alone(at)
                draft.add(field, Source(place="section"))
                looks.leave_out(set(parents))
                draft.is_new = True
                return


def _is_in_another_column(draft: Draft, field: str, at: int) -> bool:
    """Say whether some other column gives a field in every row, so that no outline is needed for it."""
    looks = draft.looks
    others = [place for place in looks.worded if place != at and looks.fullness(place) == 1]
    return any(looks.share(place, _OUTLINED[field]) == 1 for place in others)


def _are_parents(draft: Draft, parents: list[int], places: Sequence[int]) -> bool:
    """Say whether some rows open the table, and each is the sum of those between it and the next."""
    every_row = draft.looks.rows
    if not parents or parents[0] != every_row[0]:
        return False
    stops = [*parents[1:], len(draft.block)]
    for parent, stop in zip(parents, stops, strict=True):
        children = [figures_of(draft, index, places) for index in every_row if parent < index < stop]
        sums = list(running_sums(children, len(places)))
        if not sums or not are_close(figures_of(draft, parent, places), sums[-1]):
            return False
    return True


def skip_summaries(draft: Draft) -> None:
    """Give the recipe a rule for each row that has figures, and yet is no fact."""
    if draft.kind.name != "auction_result":
        _skip_summary_sections(draft)
    run = draft.trial()
    has_short_labels = any(len(text.split()) < 3 for text in run.rows.labels.values())
    if has_short_labels and not run.uses.spread:
        # Such a label may as well be a row whose figure is missing.
        draft.is_new = True
    draft.looks.leave_out(run.rows.left_out())
    _skip_summary_rows(draft, run)
    if draft.kind.name == "lse_load":
        _skip_unlabelled_sums(draft)


def _skip_summary_sections(draft: Draft) -> None:
    """Leave out sections like `Totals by zone` that come after some facts."""
    for label in section_labels(draft):
        first = next(index for index, text in draft.looks.labels.items() if text == label)
        if says(label, _SUMMARY) and first > min(draft.looks.rows, default=0):
            draft.skips.append(Skip(rows.SUMMARY, sections=(label,)))
            draft.is_new = True


def _skip_summary_rows(draft: Draft, run: Run) -> None:
    unreadable = _unreadable(draft, run)
    sound = [index for index in run.kept if index not in unreadable]
    if not sound:
        return
    facts = _Facts(sound, median(_count_words(draft, index) for index in sound[:_ROWS_FOR_FULLNESS]))
    # So many faulty rows are no totals, and each would take a pass over the table.
    may_be_sums = draft.kind.name == "lse_load" and len(unreadable) <= _MOST_UNLABELLED_TOTALS
    for index in sorted({*unreadable, *sound[-_MOST_ROWS:]}):
        is_unreadable = index in unreadable
        why = _why_no_fact(draft, run, index, facts, is_unreadable=is_unreadable)
        if not why and is_unreadable and may_be_sums:
            why = _by_arithmetic(draft, run, index, sound) or _ask_about_utility(draft, run, index)
        if not why and is_unreadable and _is_a_fleets_total(draft, run, index, sound):
            why = rows.TOTAL
        if why:
            _skip_by_label(draft, index, why, sound)


def _is_a_fleets_total(draft: Draft, run: Run, index: int, sound: Sequence[int]) -> bool:
    """Say whether the last row of some ratings has the MW of all the others, which are two or more."""
    if draft.kind.name != "resource_rating" or len(sound) < 2 or index != run.kept[-1]:
        return False
    places = [each.at for each in run.figures if each.at is not None and each.column.form.unit == "MW"]
    filled = [at for at in places if draft.block.text(index, at)]
    *_, sums = running_sums((figures_of(draft, other, filled) for other in sound), len(filled))
    return bool(filled) and are_close(figures_of(draft, index, filled), sums)


def _figure_columns(run: Run) -> list[int]:
    return [figure.at for figure in run.figures if figure.at is not None]


def _by_arithmetic(draft: Draft, run: Run, index: int, sound: Sequence[int]) -> str | None:
    """Call a row a total if it is the sum of a run of sound rows next to it, above or below."""
    places = _figure_columns(run)
    own = figures_of(draft, index, places)
    if not any(own):
        return None
    above = [other for other in reversed(sound) if other < index]
    below = [other for other in sound if other > index]
    for others in (above, below):
        lines = (figures_of(draft, other, places) for other in others[:_MOST_ROWS])
        if any(are_close(own, sums) for sums in running_sums(lines, len(places))):
            return rows.TOTAL
    return None


def _ask_about_utility(draft: Draft, run: Run, index: int) -> str | None:
    """Ask about a row whose utility is none that is known, among others that are."""
    if "district" not in draft.fields or not draft.is_new:
        return None
    name = text_of(run.sources.cells("district")[index])
    if not name or naming.utility_in(name):
        return None
    text = f"{quoted(name)} is no utility that is known, as the others are. Is it one?"
    choices = (Choice("yes", "it is recorded under that name"), Choice("skip", "the row is a summary"))
    answer = draft.ask(f"utility {name}", text, *choices, row=draft.row(index))
    return rows.SUMMARY if answer == "skip" else None


def _count_words(draft: Draft, index: int) -> int:
    """Count the columns of words that a row fills."""
    return sum(bool(draft.block.text(index, at)) for at in draft.looks.worded)


def _unreadable(draft: Draft, run: Run) -> set[int]:
    """Find the rows that lack a label which every fact needs."""
    found: set[int] = set()
    for field, sources in draft.fields.items():
        column = column_for(draft.kind, field)
        if not _is_needed_in_each_row(draft, field, column):
            continue
        cells = run.sources.cells(field)
        parse = _parser_of_labels(draft, field, column, cells, run.kept)
        bad = {cell for cell in set(cells) if not parse(text_of(cell))}
        may_be_blank = any(source.place == "implied" for source in sources)
        if may_be_blank:
            bad = {cell for cell in bad if text_of(cell)}
        if bad:
            found.update(index for index in run.kept if cells[index] in bad)
    return found


def _is_needed_in_each_row(draft: Draft, field: str, column: Column) -> bool:
    """Say whether a field is a label that each row must give, by itself or by its section."""
    sources = draft.fields[field]
    if column.form.family == "number" or field in draft.constants:
        return False
    if column.optional and field not in ("side", "through"):
        return False
    if any(source.place in ("heading", "sign") for source in sources):
        return False
    return any(source.column or source.place == "section" for source in sources)


def _parser_of_labels(
    draft: Draft, field: str, column: Column, cells: Sequence[Cell], kept: Sequence[int]
) -> Callable[[str], object]:
    """Give what tells a field's labels from other texts."""
    if field == "district":
        names = (text_of(cells[index]) for index in kept[:_ROWS_FOR_UTILITIES])
        # Where no utility is a known one, any name will do.
        if not any(map(naming.utility_in, names)):
            return str.strip
    if column.form.family in ("month", "months"):
        return _is_dated
    return draft.parser(field)


def _is_dated(text: str) -> bool:
    return bool(mentions.is_month(text[:7]) or count_months(text) or day_of(text))


def _texts_without_figures(draft: Draft, index: int) -> dict[int, str]:
    """Give a row's texts that are no figures, by column."""
    texts = {}
    for at in draft.block.places:
        text = draft.block.text(index, at)
        if text and figure_of(text) is None:
            texts[at] = text
    return texts


def _any_says(texts: Sequence[str], pattern: str) -> bool:
    return any(says(text, pattern) for text in texts)


def _why_no_fact(draft: Draft, run: Run, index: int, facts: _Facts, *, is_unreadable: bool) -> str | None:
    """Say whether a row is a total or a summary, by its words and by where it stands."""
    is_sparse = _count_words(draft, index) < facts.usual_words
    is_list = draft.kind.name in _LISTS
    if is_list and not is_sparse:
        return None
    texts = _texts_without_figures(draft, index).values()
    labels = [text for text in texts if len(text) < _LONG_LABEL][:2]
    if draft.kind.name == "auction_result" and _any_says(list(texts), "^all"):
        # No arithmetic could show a row of prices to be a total.
        return None
    # A company may well be called Total.
    is_bare = is_sparse and (not is_list or 2 * _count_words(draft, index) <= facts.usual_words)
    if _any_says(labels, TOTAL) and (is_unreadable or is_bare):
        return rows.TOTAL
    if not is_list:
        why = _why_by_key_labels(draft, run, index)
        if why:
            return why
    if not is_unreadable:
        return None
    if _any_says(labels, _NO_FACT):
        return rows.SUMMARY
    if _is_set_apart(run, index, facts.rows[-1]) and not any(map(_names_a_place, labels)):
        return rows.SUMMARY
    return None


def _why_by_key_labels(draft: Draft, run: Run, index: int) -> str | None:
    """Say whether the labels that would be a fact's key call its row a total or a summary."""
    keys = [draft.block.text(index, at) for at in run.uses.labels]
    if _any_says(keys, TOTAL) and not _any_says(keys, "all (six|6)"):
        return rows.TOTAL
    if _any_says(keys, _WORKED_OUT):
        return rows.SUMMARY
    return None


def _is_set_apart(run: Run, index: int, last_fact: int) -> bool:
    """Say whether a row comes after the last fact, with an idle row or a total between them."""
    between = range(last_fact + 1, index)
    return any(other in run.rows.idle or other in run.rows.totals for other in between)


def _names_a_place(text: str) -> bool:
    return bool(naming.utility_in(text) or (len(text) < _LONG_ZONE and naming.zone_in(text)))


def _skip_by_label(draft: Draft, index: int, why: str, sound: Sequence[int]) -> None:
    """Leave out a row by a label that calls it no fact, by one that no fact has, or else by its number."""
    labels = _texts_without_figures(draft, index)
    telling = (at for at, label in labels.items() if says(label, _NAMES_NO_FACT))
    at = next(telling, None)
    if at is None:
        unique = (at for at, label in labels.items() if not _any_row_has(draft, sound, at, label))
        at = next(unique, None)
    if at is None:
        draft.skip_rows([index], why)
    else:
        _add_value(draft, at, _pattern_for(draft, at, labels[at], sound), why)


def _any_row_has(draft: Draft, indexes: Sequence[int], at: int, text: str) -> bool:
    return any(draft.block.text(index, at) == text for index in indexes)


def _pattern_for(draft: Draft, at: int, label: str, sound: Sequence[int]) -> str:
    """Leave any figure in a label open, to serve next month too, unless that would fit a fact as well."""
    has_a_word = re.search("[A-Za-z]{3}", label)
    pattern = _FIGURE.sub("*", label) if has_a_word else label
    others = {draft.block.text(index, at) for index in sound[:_ROWS_FOR_PATTERNS]} - {label}
    return label if any(matches(pattern, text) for text in others) else pattern


def _add_value(draft: Draft, at: int, value: str, why: str) -> None:
    """Leave out one more value of a column, in one rule with those that have the same reason."""
    name = draft.block.name_alone(at)
    alike = [rule for rule in draft.skips if rule.column == name and rule.why == why]
    draft.skips = [rule for rule in draft.skips if rule not in alike]
    values = {value}
    for rule in alike:
        values.update(rule.values)
    draft.skip(at, values, why)


def _skip_unlabelled_sums(draft: Draft) -> None:
    """Ask about a row that is, in every column, the sum of those just above it."""
    run = draft.trial()
    places = _figure_columns(run)
    if len(places) < _FEWEST_FIGURES or len(run.kept) >= _MOST_ROWS_OF_A_GRID:
        return
    above: list[Figures] = []
    for index in run.kept:
        own = figures_of(draft, index, places)
        count = _count_parts(own, above[-_MOST_PARTS:])
        if count:
            _ask_about_sum(draft, index, count)
        above.append(own)


def _count_parts(own: Figures, above: list[Figures]) -> int | None:
    """Count the rows just above that add up to exactly these figures, if two or more do."""
    if len(set(own)) < _FEWEST_FIGURES:
        return None
    for count, sums in enumerate(running_sums(reversed(above), len(own)), 1):
        if count > 1 and sums == own:
            return count
    return None


def _ask_about_sum(draft: Draft, index: int, count: int) -> None:
    row = draft.row(index)
    label = quoted(" ".join(filter(None, draft.block.line(index))))
    text = f"{label} is the sum of the {count} rows above it. Is it their total, or a fact?"
    if draft.ask(f"row {row}", text, Choice("total"), Choice("fact"), row=row) == "total":
        draft.skip_rows([index], rows.TOTAL)


def figures_of(draft: Draft, index: int, places: Sequence[int]) -> Figures:
    """Give a row's figures in some columns, with zero where it has none."""
    return [figure_of(draft.block.cells(at)[index]) or _ZERO for at in places]


def running_sums(lines: Iterable[Figures], width: int) -> Iterator[Figures]:
    """Go through the sums, column by column, of the first row, the first two, and so on."""
    sums = [_ZERO] * width
    for line in lines:
        sums = [total + figure for total, figure in zip(sums, line, strict=True)]
        yield sums


def are_close(one: Figures, other: Figures) -> bool:
    """Say whether two rows have the same figures, but for rounding."""
    return all(map(_is_close, one, other))


def _is_close(one: Decimal, other: Decimal) -> bool:
    return abs(one - other) <= max(abs(one), abs(other)) * _RELATIVE_SLACK + _ABSOLUTE_SLACK

"""Finding the zone, utility, location, auction or side: in a column, a section's label or a title."""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from commands.readers.formats.grid import text_of
from commands.readers.guessing.draft import Draft
from commands.readers.questions import Choice
from commands.readers.recipes.recipe import Place, Source
from commands.readers.tables.captions import Clue
from commands.readers.tables.parsers import is_spelled
from commands.readers.tables.rows import SUMMARY
from commands.readers.tables.supplied import clues_for
from commands.readers.tables.uses import column_for
from commands.readers.values import naming
from commands.readers.values.owners import OWNERS, UTILITY_OF_ZONE, ZONE_OF_UTILITY, owner_named
from commands.readers.values.spelling import respell
from commands.readers.words import says
from ledger.errors import some
from ledger.messages import Using


class Hint(NamedTuple):
    """The words of a heading that speak for a column, and those that rule it out."""

    want: str
    avoid: str


HINTS = {
    "zone": Hint(want="zone|lz|where", avoid="class|status|time zone|customer name|site name|address"),
    "district": Hint(
        want="utility|ldc|edc|tdsp|distributor|district|territory|to$", avoid="account|#|number|no$"
    ),
    "location": Hint(
        want="location|locality|area|zone|region|where|product",
        avoid="b / s|side|status|counterparty|seller|buyer",
    ),
    "area": Hint(want="location|locality|area|zone|region", avoid="status"),
    "auction": Hint(want="auction|type|market", avoid="date"),
    "side": Hint(
        want="side|direction|b / s|buy|sell|type|action|p / s|we|position", avoid="counterparty|seller|buyer"
    ),
}
# The part of a column's texts that must fit: with no word from its heading, and with one.
_SURE = 0.7
_HINTED = 0.5
# What else counts for a column, on top of the part that fits.
_HINTED_BONUS = 0.4
_NAMED_BONUS = 0.5
_FULLNESS_WEIGHT = 0.3

_LONGEST_TITLE = 90
_MOST_COLUMNS_OFFERED = 8
_MOST_VALUES_OFFERED = 4
_COMPANY = "invented|llc|inc|corp|lp|co"
_LISTS = ("deal", "customer", "portfolio")  # whose rows stand each for itself
_LONE_LETTER = re.compile("(?<![A-Za-z-])[A-Za-z](?![A-Za-z-])")
_DITTO = '"'
# One cell may name two of these, as in Con Ed - Zone J.
_MAY_SHARE_A_CELL = ("zone", "district", "auction", "area", "location")


def columns_of(
    draft: Draft, parse: Callable[[str], object], want: str, avoid: str = "", *, named: int | None = None
) -> list[int]:
    """List the columns in whose values a parser finds something, the likeliest first."""
    looks = draft.looks
    scores = {}
    for at in draft.free:
        share = looks.share(at, parse)
        is_named = at == named
        is_hinted = is_named or looks.says(at, want)
        is_numeric = at in looks.numeric
        if avoid and looks.says(at, avoid) and not is_named:
            continue
        if share < (_HINTED if is_hinted and not is_numeric else _SURE):
            continue
        if not is_hinted and _may_fit_by_chance(draft, at):
            continue
        score = share
        if is_hinted:
            score += _HINTED_BONUS
        if is_named:
            score += _NAMED_BONUS
        scores[at] = score + _FULLNESS_WEIGHT * looks.fullness(at)
    return sorted(scores, key=lambda at: (-scores[at], at))


def _may_fit_by_chance(draft: Draft, at: int) -> bool:
    """Say whether a column holds figures, remarks, or only a letter or two."""
    looks = draft.looks
    if at in looks.numeric or looks.says(at, "note"):
        return True
    texts = set(looks.texts(at))
    is_letter_or_two = len(texts) <= 2 and all(len(text) == 1 for text in texts)
    return is_letter_or_two and texts != {"B", "S"}


def is_grouped(draft: Draft, at: int) -> bool:
    """Say whether a column gives each value only on the first of its rows."""
    texts = [draft.block.text(index, at) for index in draft.looks.rows]
    if _DITTO in texts:
        return True
    if "" not in texts or not texts[0]:
        return False
    # In a list, one blank is likelier a slip than a group.
    if draft.kind.name in _LISTS and (texts.count("") == 1 or _a_blank_row_stands_alone(draft, at)):
        return False
    return not any(earlier and earlier == later for earlier, later in pairwise(texts))


def _a_blank_row_stands_alone(draft: Draft, at: int) -> bool:
    """Say whether a row that is blank in a column has a name of its own to the left of it."""
    block = draft.block
    names = [place for place in draft.looks.worded if place < at]
    for above, index in pairwise(draft.looks.rows):
        if block.text(index, at):
            continue
        if any(block.text(index, place) not in ("", block.text(above, place)) for place in names):
            return True
    return False


def find_label(draft: Draft, name: str) -> bool:
    """Give a field its sources, and say whether it has any."""
    if name in draft.fields:
        return True
    at = _best_column(draft, name)
    if at is not None:
        _take_column(draft, name, at)
    elif name not in draft.constants:
        _from_round_about(draft, name)
    elif _clues(draft, name):
        draft.add(name, Source(place="caption"))
    return draft.has(name)


def _clues(draft: Draft, name: str) -> list[Clue]:
    """List the values that the titles and names round a table plainly give for a field."""
    if name not in draft.kind.names:
        return []
    return clues_for(draft.kind, draft.kind.column(name), draft.block.caption)


def _best_column(draft: Draft, name: str) -> int | None:
    """Find the column that gives a field, or ask which of several that disagree."""
    mapped = draft.mapped(name)
    if mapped is not None:
        return mapped
    want, avoid = HINTS[name]
    parse = draft.parser(name)
    named = draft.named(name)
    places = columns_of(draft, parse, want, avoid, named=named)
    is_outline = bool(places) and draft.block.names[places[0]] == draft.settings.get("outline")
    if not places or (name == "district" and named is not None and not is_outline):
        # An unknown name is still a district, and a known heading's faults are better told row by row.
        return named if named not in draft.used else None
    best, *others = places
    if best == named:
        return best
    rivals = [at for at in others if draft.looks.says(at, want) and _differ(draft, parse, best, at)]
    if rivals:
        return int(draft.ask_column(name, f"Which column gives the {name}?", [best, *rivals]))
    return best


def _differ(draft: Draft, parse: Callable[[str], object], one: int, other: int) -> bool:
    """Say whether two columns give different values in some row."""
    pairs = {(draft.block.text(index, one), draft.block.text(index, other)) for index in draft.looks.rows}
    for text, other_text in pairs:
        value = parse(text)
        other_value = parse(other_text)
        if value and other_value and value != other_value:
            return True
    return False


def _take_column(draft: Draft, name: str, at: int) -> None:
    """Make a column a field's source, and say what its blanks stand for."""
    fill_down = name != "side" and is_grouped(draft, at)
    if name == "zone" and fill_down and _blanks_are_implied(draft, at):
        draft.take_loosely(name, at)
        draft.add(name, Source(place="implied"))
        draft.is_new = True
    elif name == "district":
        _take_districts(draft, at, fill_down=fill_down)
    else:
        draft.take_loosely(name, at, fill_down=fill_down)
    if name in _MAY_SHARE_A_CELL and draft.fields[name][0].within:
        draft.shared.add(at)
        draft.used.discard(at)


def _take_districts(draft: Draft, at: int, *, fill_down: bool) -> None:
    """Take a column of districts. Only under a known heading may its names be taken as they stand."""
    texts = set(draft.looks.texts(at))
    needs_looking = any(naming.utility_in(text) and not owner_named(text) for text in texts)
    within = needs_looking or fill_down or at != draft.named("district")
    if within:
        draft.is_new = True
    draft.take("district", at, fill_down=fill_down, within=within)


def _blanks_are_implied(draft: Draft, zone_at: int) -> bool:
    """Say whether a zone is left blank just where the utility has only one."""
    for index in draft.looks.rows:
        if draft.block.text(index, zone_at):
            continue
        if not any(naming.utility_in(text) in ZONE_OF_UTILITY for text in draft.block.line(index)):
            return False
    return True


def _from_round_about(draft: Draft, name: str) -> None:
    """Give a field that has no column its sources in the sections' labels and the titles."""
    parse = draft.parser(name)
    in_sections = any(parse(text) for text in section_labels(draft))
    if in_sections:
        draft.add(name, Source(place="section"))
        draft.is_new = True
        first_row = draft.looks.rows[0]
        # Only rows above the first label need a title.
        if any(index < first_row and parse(text) for index, text in draft.looks.labels.items()):
            return
    clues = _clues(draft, name)
    if len(clues) == 1 and not in_sections and _title_agrees(draft, name, clues[0].value):
        draft.add(name, Source(place="caption"))
    elif source := source_in_titles(draft, name):
        draft.add(name, source)
        draft.is_new = True


def _title_agrees(draft: Draft, name: str, value: str) -> bool:
    """Say whether the table's own title and corner name no other value of a field."""
    parse = draft.parser(name)
    return {parse(draft.block.title), parse(_corner(draft))} <= {None, parse(value)}


def _corner(draft: Draft) -> str:
    """Give the first column's heading, unless that column has figures of its own."""
    is_of_figures = any(at in draft.looks.numeric for at in draft.block.places[:1])
    return "" if is_of_figures else draft.block.corner


def section_labels(draft: Draft) -> list[str]:
    """List the labels that stand over some row of figures."""
    last = max(draft.looks.rows, default=-1)
    labels = draft.looks.labels.items()
    return [
        text
        for index, text in labels
        if index < last and len(text) < _LONGEST_TITLE and not says(text, "total")
    ]


def source_in_titles(draft: Draft, name: str, accept: Callable[[str], bool] = bool) -> Source | None:
    """Find the nearest title or name in which a field's value stands."""
    caption = draft.block.caption
    parse = draft.parser(name)
    nearest_title = next((text for text in reversed(caption.titles) if parse(text)), "")
    texts: dict[Place, str] = {
        "corner": _corner(draft),
        "title": nearest_title,
        "sheet": caption.sheet or "",
        "file": caption.file,
    }
    order: tuple[Place, ...] = ("corner", "title", "sheet", "file")
    if nearest_title != draft.block.title:
        # A title further up may be the whole workbook's.
        order = ("corner", "sheet", "title", "file")
    for place in order:
        text = texts[place]
        if place == "file" and name in ("zone", "location", "area"):
            # In `tags rev B`, the letter is no zone.
            text = text if says(text, "zone") else _LONE_LETTER.sub(" ", text)
        if text and not _names_a_place_by_chance(name, text) and accept(parse(text) or ""):
            return Source(place=place)
    return None


def _names_a_place_by_chance(name: str, text: str) -> bool:
    """Say whether a place is sought in a company's name or in prose: Hudson Power LLC is no zone."""
    if name not in ("zone", "location", "area"):
        return False
    return says(text, _COMPANY) or len(text) > _LONGEST_TITLE


def require_label(draft: Draft, name: str) -> None:
    """Find a field that every fact needs, or ask for it."""
    if not find_label(draft, name):
        ask_for(draft, name)


def ask_for(draft: Draft, name: str, places: Sequence[int] | None = None) -> None:
    """Ask for a field: as one of the columns that are not used, or as a value for every row."""
    column = column_for(draft.kind, name)
    if places is None:
        worded = [at for at in draft.free if at in draft.looks.worded]
        places = [at for at in worded if not draft.looks.share(at, _begins_with_a_year)]
    if column.form.family != "text":
        places = [at for at in places if draft.looks.share(at, lambda text: is_spelled(column, text))]
    by_name = {draft.block.name_alone(at): at for at in places[:_MOST_COLUMNS_OFFERED]}
    values = _likely_values(draft, name)
    choices = [
        *(Choice(heading, "that column", Using(renames={heading: name})) for heading in by_name),
        *(Choice(value, "for every row", Using(constants={name: value})) for value in values),
    ]
    text = f"{draft.kind.name} needs a column {name}, and none was found. What is the {name}?"
    answer = draft.ask(name, text, *choices, is_open=True, row=draft.block.header_row)
    if answer in by_name:
        draft.take_loosely(name, by_name[answer])
    elif is_spelled(column, answer):
        draft.constants[name] = answer
    else:
        draft.constants[name] = respell(column.form, answer)


def _begins_with_a_year(text: str) -> bool:
    return text[:4].isdigit() and text[4:5] == "-"


def _likely_values(draft: Draft, name: str) -> Sequence[str]:
    """List the values to offer in a question about a field."""
    column = column_for(draft.kind, name)
    if name == "auction":
        return ("spot", "monthly", "strip")
    if name == "district":
        return [owner for owner in OWNERS if owner != "NYPA"]
    return column.form.choices[:_MOST_VALUES_OFFERED] or [column.example]


def find_zone_and_district(draft: Draft) -> None:
    """Find both. Some zones have one utility and some utilities one zone, so that either may be left out."""
    find_label(draft, "district")
    find_label(draft, "zone")
    _imply(draft, "zone", "district", ZONE_OF_UTILITY)
    _imply(draft, "district", "zone", UTILITY_OF_ZONE)
    for name in ("zone", "district"):
        if not draft.has(name):
            ask_for(draft, name)


def _imply(draft: Draft, name: str, other: str, implied: Mapping[str, str]) -> None:
    """Let a field follow from another where it is left out. `implied` gives it by the other's values."""
    if name in draft.constants or not draft.has(other):
        return
    others = _others_where_lacking(draft, name, other)
    follows_somewhere = any(value in implied for value in others)
    follows_everywhere = all(value in implied for value in others)
    if follows_somewhere and (follows_everywhere or draft.has(name)):
        draft.add(name, Source(place="implied"))
        draft.is_new = True


def _others_where_lacking(draft: Draft, name: str, other: str) -> set[str]:
    """Give the values of `other` in the rows and columns that have no `name`."""
    parse = draft.parser(other)
    if other in draft.constants:
        if draft.has(name):
            return set()
        return {parse(draft.constants[other]) or ""}
    if not draft.has(name) and draft.fields[other][0].place == "caption":
        return {parse(clue.value) or "" for clue in _clues(draft, other)}
    sources = [*draft.fields.get(name, ()), *draft.fields[other]]
    if any(source.place in ("caption", "implied") for source in sources):
        return set()
    return _others_in_blank_cells(draft, name, other)


def _others_in_blank_cells(draft: Draft, name: str, other: str) -> set[str]:
    """Try the recipe, and give the values of `other` wherever it leaves `name` blank."""
    parse = draft.parser(other)
    run = draft.trial()
    figure_columns: list[int | None] = [figure.at for figure in run.figures]
    found = set()
    for at in figure_columns or [None]:
        lacking = draft.looks.rows
        if name in draft.fields:
            own = run.sources.cells(name, at)
            lacking = [index for index in lacking if not text_of(own[index])]
        others = run.sources.cells(other, at)
        for index in lacking:
            value = parse(text_of(others[index]))
            if value:
                found.add(value)
    return found


def check_utilities_serve(draft: Draft) -> None:
    """Ask where a utility that is only filled down does not serve its row's zone."""
    utility_sources = draft.fields.get("district", ())
    if not any(source.fill_down or source.place == "section" for source in utility_sources):
        return
    if "zone" not in draft.fields:
        return
    if any(source.place in ("heading", "implied") for source in draft.fields["zone"]):
        return
    run = draft.trial()
    utilities = run.sources.cells("district")
    zones = run.sources.cells("zone")
    for index in run.kept:
        utility = naming.utility_in(str(utilities[index]))
        zone = naming.zone_in(str(zones[index]))
        is_inherited = not any(map(naming.utility_in, draft.block.line(index)))
        if utility and zone and is_inherited and zone not in OWNERS[utility].zones:
            _ask_about_unserved_zone(draft, index, utility, zone)


def _ask_about_unserved_zone(draft: Draft, index: int, utility: str, zone: str) -> None:
    row = draft.row(index)
    text = (
        f"Zone {zone} falls under {utility}, which serves only {some(OWNERS[utility].zones)}. "
        "Is that row the utility's?"
    )
    choices = (Choice("yes"), Choice("skip", "it is a summary"))
    if draft.ask(f"row {row}", text, *choices, row=row) == "skip":
        draft.skip_rows([index], SUMMARY)

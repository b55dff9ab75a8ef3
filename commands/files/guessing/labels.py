"""Finding the zone, utility, location, auction or side: in a column, a section's label or a title."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from commands.files.grids.grid import text_of
from commands.files.guessing.draft import Draft
from commands.files.questions import Choice
from commands.files.recipes.recipe import Source
from commands.files.tables.parsers import is_spelled
from commands.files.tables.rows import SUMMARY
from commands.files.tables.supplied import clues_for
from commands.files.tables.uses import column_for
from commands.files.values import naming
from commands.files.values.owners import OWNERS, UTILITY_OF_ZONE, ZONE_OF_UTILITY, owner_named
from commands.files.values.spelling import respell
from commands.files.words import says
from ledger.errors import some

# The words of a heading that speak for a column, and those that rule it out.
HINTS = {
    "zone": ("zone|lz", "class|status|time zone|customer name|site name|address"),
    "district": ("utility|ldc|edc|tdsp|distributor|district|territory|to$", "account|#|number|no$"),
    "location": (
        "location|locality|area|zone|region|where|product",
        "b / s|side|status|counterparty|seller|buyer",
    ),
    "area": ("location|locality|area|zone|region", "status"),
    "auction": ("auction|type|market", "date"),
    "side": ("side|direction|b / s|buy|sell|type|action|p / s|we|position", "counterparty|seller|buyer"),
}
_SURE, _HINTED = 0.7, 0.5
_LONGEST_TITLE = 90
_COMPANY = "invented|llc|inc|corp|lp|co"


def columns_of(
    draft: Draft, parse: Callable[[str], object], want: str, avoid: str = "", *, named: int | None = None
) -> list[int]:
    """List the columns in whose values a parser finds something, the likeliest first."""
    looks = draft.looks
    scored = []
    for at in draft.free:
        share = looks.share(at, parse)
        is_hinted = looks.says(at, want) or at == named
        texts = set(looks.texts(at))
        # A figure, a remark or a letter or two may fit by chance.
        is_weak = (
            at in looks.numeric
            or looks.says(at, "note")
            or (len(texts) < 3 and all(len(t) == 1 for t in texts) and texts != {"B", "S"})
        )
        if avoid and looks.says(at, avoid) and at != named:
            continue
        if share >= (_HINTED if is_hinted and at not in looks.numeric else _SURE) and (
            is_hinted or not is_weak
        ):
            scored.append((share + 0.4 * is_hinted + 0.5 * (at == named) + 0.3 * looks.fullness(at), -at))
    return [-at for _, at in sorted(scored, reverse=True)]


def is_grouped(draft: Draft, at: int) -> bool:
    """Say whether a column gives each value only on the first of its rows."""
    texts = [draft.block.text(index, at) for index in draft.looks.rows]
    if '"' in texts:
        return True
    repeats = any(earlier and earlier == later for earlier, later in pairwise(texts))
    return bool(texts) and "" in texts and bool(texts[0]) and not repeats


def find_label(draft: Draft, name: str) -> bool:
    """Give a field its sources, and say whether it has any."""
    if name in draft.fields:
        return True
    at = _best_column(draft, name)
    if at is not None:
        _take_column(draft, name, at)
    elif name not in draft.constants:
        _from_round_about(draft, name)
    elif name in draft.kind.names and clues_for(draft.kind, draft.kind.column(name), draft.block.caption):
        draft.add(name, Source(place="caption"))
    return draft.has(name)


def _best_column(draft: Draft, name: str) -> int | None:
    if draft.mapped(name) is not None:
        return draft.mapped(name)
    want, avoid = HINTS[name]
    parse = draft.parser(name)
    named = draft.named(name)
    places = columns_of(draft, parse, want, avoid, named=named)
    is_outline = bool(places) and draft.block.names[places[0]] == draft.settings.get("outline")
    if not places or (name == "district" and named is not None and not is_outline):
        # An unknown name is still a district, and a known heading's faults are better told row by row.
        return named if named not in draft.used else None
    rivals = [at for at in places[1:] if draft.looks.says(at, want) and _differ(draft, parse, places[0], at)]
    if rivals and places[0] != named and name != "zone":
        answer = draft.ask_column(name, f"Which column gives the {name}?", [places[0], *rivals])
        return int(answer)
    return places[0]


def _differ(draft: Draft, parse: Callable[[str], object], one: int, other: int) -> bool:
    pairs = {(draft.block.text(index, one), draft.block.text(index, other)) for index in draft.looks.rows}
    return any(parse(a) and parse(b) and parse(a) != parse(b) for a, b in pairs)


def _take_column(draft: Draft, name: str, at: int) -> None:
    fill_down = name != "side" and is_grouped(draft, at)
    if name == "zone" and fill_down and _blanks_are_implied(draft, at):
        draft.take_loosely(name, at)
        draft.add(name, Source(place="implied"))
        draft.is_new = True
    elif name == "district":
        texts = set(draft.looks.texts(at))
        needs_looking = any(naming.utility_in(text) and not owner_named(text) for text in texts)
        draft.is_new |= needs_looking or fill_down
        draft.take(
            name, at, fill_down=fill_down, within=needs_looking or fill_down or at != draft.named(name)
        )
    else:
        draft.take_loosely(name, at, fill_down=fill_down)
    # One cell may name both, as in Con Ed - Zone J.
    if name in ("zone", "district", "auction", "area", "location") and draft.fields[name][0].within:
        draft.shared.add(at)
        draft.used.discard(at)


def _blanks_are_implied(draft: Draft, zone_at: int) -> bool:
    """Say whether a zone is left blank just where the utility has only one."""
    blank = [index for index in draft.looks.rows if not draft.block.text(index, zone_at)]
    return all(any(naming.utility_in(text) in ZONE_OF_UTILITY for text in draft.block.line(i)) for i in blank)


def _from_round_about(draft: Draft, name: str) -> None:
    parse = draft.parser(name)
    in_sections = any(parse(text) for text in section_labels(draft))
    if in_sections:
        draft.add(name, Source(place="section"))
        draft.is_new = True
    first_row = next(iter(draft.looks.rows), 0)
    if in_sections and any(index < first_row and parse(text) for index, text in draft.looks.labels.items()):
        return
    is_clued = name in draft.kind.names and clues_for(
        draft.kind, draft.kind.column(name), draft.block.caption
    )
    if is_clued and len(is_clued) == 1 and not in_sections and _title_agrees(draft, name, is_clued[0].value):
        draft.add(name, Source(place="caption"))
    elif source := source_in_titles(draft, name):
        draft.add(name, source)
        draft.is_new = True


def _title_agrees(draft: Draft, name: str, value: str) -> bool:
    parse = draft.parser(name)
    return {parse(draft.block.title), parse(_corner(draft))} <= {None, parse(value)}


def _corner(draft: Draft) -> str:
    """Give the first column's heading, unless that column has figures of its own."""
    is_of_figures = bool(set(draft.block.places[:1]) & set(draft.looks.numeric))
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
    places = [("title", nearest_title), ("sheet", caption.sheet or ""), ("file", caption.file)]
    if nearest_title != draft.block.title:
        places[:2] = reversed(places[:2])
    places.insert(0, ("corner", _corner(draft)))
    for place, text in places:
        # Hudson Power LLC is no zone.
        is_a_name = name in ("zone", "location", "area") and (
            says(text, _COMPANY) or len(text) > _LONGEST_TITLE
        )
        if text and not is_a_name and accept(parse(text) or ""):
            return Source(place=place)  # type: ignore[arg-type]
    return None


def require_label(draft: Draft, name: str) -> None:
    """Find a field that every fact needs, or ask for it."""
    if not find_label(draft, name):
        ask_for(draft, name)


def ask_for(draft: Draft, name: str, places: Sequence[int] | None = None) -> None:
    """Ask for a field: as one of the columns that are not used, or as a value for every row."""
    column = column_for(draft.kind, name)
    if places is None:
        places = [
            at for at in draft.free if at in draft.looks.worded and not draft.looks.share(at, _is_dated)
        ]
    if column.form.family != "text":
        places = [at for at in places if draft.looks.share(at, lambda text: is_spelled(column, text))]
    by_name = {draft.block.name_alone(at): at for at in places[:8]}
    values = _likely_values(draft, name)
    choices = [
        *(Choice(heading, "that column", f'--map "{heading}={name}"') for heading in by_name),
        *(Choice(value, "for every row", f"--set {name}={value}") for value in values),
    ]
    text = f"{draft.kind.name} needs a column {name}, and none was found. What is the {name}?"
    answer = draft.ask(name, text, *choices, is_open=True, row=draft.block.header_row)
    if answer in by_name:
        draft.take_loosely(name, by_name[answer])
    else:
        draft.constants[name] = answer if is_spelled(column, answer) else respell(column.form, answer)


def _is_dated(text: str) -> bool:
    return text[:4].isdigit() and text[4:5] == "-"


def _likely_values(draft: Draft, name: str) -> Sequence[str]:
    column = column_for(draft.kind, name)
    if name == "auction":
        return ("spot", "monthly", "strip")
    if name == "district":
        return [owner for owner in OWNERS if owner != "NYPA"]
    return column.form.choices[:4] or [column.example]


def find_zone_and_district(draft: Draft) -> None:
    """Find both. Some zones have one utility and some utilities one zone, so that either may be left out."""
    find_label(draft, "district")
    find_label(draft, "zone")
    pairs = (("zone", "district", ZONE_OF_UTILITY), ("district", "zone", UTILITY_OF_ZONE))
    for name, other, implied in pairs:
        if name in draft.constants or not draft.has(other):
            continue
        lacking = _others_where_lacking(draft, name, other)
        if lacking and lacking & implied.keys():
            if not draft.has(name) and lacking - implied.keys():
                continue
            draft.add(name, Source(place="implied"))
            draft.is_new = True
    for name in ("zone", "district"):
        if not draft.has(name):
            ask_for(draft, name)


def _others_where_lacking(draft: Draft, name: str, other: str) -> set[str]:
    """Give the values of `other` in the rows and columns that have no `name`."""
    if other in draft.constants:
        return set() if draft.has(name) else {draft.parser(other)(draft.constants[other]) or ""}
    if not draft.has(name) and draft.fields[other][0].place == "caption":
        clues = clues_for(draft.kind, draft.kind.column(other), draft.block.caption)
        return {draft.parser(other)(clue.value) or "" for clue in clues}
    if any(
        source.place in ("caption", "implied")
        for field in (name, other)
        for source in draft.fields.get(field, ())
    ):
        return set()
    run = draft.trial()
    parse = draft.parser(other)
    found = set()
    for at in [each.at for each in run.figures] or [None]:
        own = run.sources.cells(name, at) if name in draft.fields else [""] * len(draft.block)
        others = run.sources.cells(other, at)
        found |= {parse(text_of(others[i])) or "" for i in draft.looks.rows if not text_of(own[i])}
    return found - {""}


def check_utilities_serve(draft: Draft) -> None:
    """Ask where a utility that is only filled down does not serve its row's zone."""
    if not any(source.fill_down or source.place == "section" for source in draft.fields.get("district", ())):
        return
    if "zone" not in draft.fields or any(
        source.place in ("heading", "implied") for source in draft.fields["zone"]
    ):
        return
    run = draft.trial()
    utilities, zones = run.sources.cells("district"), run.sources.cells("zone")
    for index in run.kept:
        utility = naming.utility_in(str(utilities[index]))
        zone = naming.zone_in(str(zones[index]))
        is_inherited = not any(map(naming.utility_in, draft.block.line(index)))
        if utility and zone and is_inherited and zone not in OWNERS[utility].zones:
            text = (
                f"Zone {zone} falls under {utility}, which serves only {some(OWNERS[utility].zones)}. "
                "Is that row the utility's?"
            )
            choices = (Choice("yes"), Choice("skip", "it is a summary"))
            if draft.ask(f"row {draft.row(index)}", text, *choices, row=draft.row(index)) == "skip":
                draft.skip_rows([index], SUMMARY)

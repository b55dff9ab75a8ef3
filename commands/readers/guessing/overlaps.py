"""Tables of one file that give the same figures twice: summaries, copies and old versions."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import combinations

from commands.readers.guessing.figures import SEGMENT
from commands.readers.questions import Choice, Question
from commands.readers.recipes.recipe import TableRecipe, signature
from commands.readers.remarks import quoted
from commands.readers.tables.blocks import Block
from commands.readers.values import naming, terms
from commands.readers.values.sorts import figure_of
from commands.readers.values.statuses import says_cancelled
from commands.readers.words import says
from ledger.sheets import Sheet

_OLD = (
    r"old|prior|archive\w*|backup|bak|superseded|do not use|last (year|winter|summer)|scratch|what if"
    r"|budget|obsolete"
)
_OPENS_AS_OLD = "^(superseded|obsolete|do not use|old)"
_NOT_YET_SIGNED = "pipeline|prospects?|quotes|leads"
_SUMMARY = (
    r"summary|totals?|net|position|pivot|roll ?up|recap|by (zone|location|locality|month|utility)|dashboard"
)
_ASIDE = r"lookups?|lists$|ref\w*|assumptions|parameters|checks?|legend|charts?|revisions|change log"
_OTHER_FIGURES = {
    "lse_load": (
        r"ucap|obligations?|requirements?|counts?|accounts|meters|usage|[km]wh|costs?|changes?|factors?"
    ),
    "auction_result": "forecast|difference|spread|vs|change|less|minus|premium|budget",
}
_OWN_FIGURES = {"lse_load": "tag|plc|peak load", "auction_result": "clearing"}
_ROWS_SEARCHED = 20  # above a header, and below it
_WORDS_OF_AN_OPENING = 3
# In characters, the length from which a text is rather a sentence.
_LONG_NAME = 60
_LONG_LABEL = 30
_ROUNDING = Decimal("0.051")  # a little over half of the tenth of a MW to which a summary is shown
Figures = dict[tuple[str, ...], Decimal]  # by month and place


def names_of(block: Block) -> list[str]:
    """Give the words by which a table is called: its sheet's name, and a short title just above it."""
    return [text for text in (block.caption.sheet or "", block.title) if _is_a_name(text)]


def _is_a_name(text: str) -> bool:
    return 0 < len(text) < _LONG_NAME


def why_set_aside(block: Block, kind: str) -> str | None:
    """Say why a table's own name sets it aside, where the file has others."""
    is_list = kind in ("deal", "customer")
    old_titles = [text for text in block.caption.titles if says(text, _OPENS_AS_OLD)]
    openings = [" ".join(text.split()[:_WORDS_OF_AN_OPENING]) for text in old_titles]
    for text in [*names_of(block), *openings]:
        if is_list and says(text, _NOT_YET_SIGNED):
            return f"it is called {quoted(text)}"
        if says(text, _OLD):
            return f"it is called {quoted(text)}, so it seems out of date"
        if is_list and says_cancelled(text) and len(text) < _LONG_LABEL:
            return f"it is called {quoted(text)}"
    return _why_other_figures(block, kind)


def _why_other_figures(block: Block, kind: str) -> str | None:
    """Say why a table's name suggests other figures than those of its kind."""
    name = block.title if _is_a_name(block.title) else (block.caption.sheet or "")
    if kind in _OTHER_FIGURES and says(name, _OTHER_FIGURES[kind]):
        with_headings = " ".join([name, *map(block.heading, block.places)])
        if not says(with_headings, _OWN_FIGURES[kind]):
            return f"it is called {quoted(name)}, so it seems to hold other figures"
    return None


def is_an_aside(block: Block) -> bool:
    """Say whether a table's name calls it a summary, or a list for looking things up."""
    return any(says(text, f"{_SUMMARY}|{_ASIDE}") for text in names_of(block))


def unread_row(block: Block, read: Sequence[Block], *, is_read: bool) -> int | None:
    """Find a row of a place and a figure above a table's header, or in a table that was not understood."""
    for index in range(max(0, block.top - _ROWS_SEARCHED), block.top):
        texts = _texts(block, index)
        if " ".join(texts) in block.caption.titles and _has_place_and_figure(texts):
            return index
    if is_read or is_an_aside(block):
        return None
    return _row_like_those_read(block, read)


def _row_like_those_read(block: Block, read: Sequence[Block]) -> int | None:
    """Find, in a table that was not understood, a row like those of the tables that are read."""
    is_alike = any(_shares_most_headings(block, other) for other in read)
    shares_sheet = any(other.grid.sheet == block.grid.sheet for other in read)
    if not is_alike and _is_laid_out_by_place(block):
        return block.start
    if not is_alike and not shares_sheet:
        return None
    for index in range(block.start, min(block.stop, block.start + _ROWS_SEARCHED)):
        texts = _texts(block, index)
        has_figure = any(figure_of(text) is not None for text in texts)
        if (is_alike and has_figure) or _has_place_and_figure(texts):
            return index
    return None


def _is_laid_out_by_place(block: Block) -> bool:
    """Say whether a table has figures by month, and by location or utility, as the market's tables have."""
    stop = min(block.stop, block.start + _ROWS_SEARCHED)
    texts = {text for index in range(block.top, stop) for text in _texts(block, index)}
    labels = [text for text in texts if len(text) < _LONG_LABEL and figure_of(text) is None]
    places = {naming.exact_location(text) or naming.utility_in(text) for text in labels} - {None}
    has_figures = any(figure_of(text) is not None and not text.isdigit() for text in texts)
    return len(places) > 1 and has_figures and any(map(terms.count_months, labels))


def _texts(block: Block, index: int) -> list[str]:
    """List the texts of a row of the table's grid."""
    return [text for text in block.grid.line(index) if text]


def _shares_most_headings(block: Block, other: Block) -> bool:
    own = signature(block.headings)
    return 2 * len(own & signature(other.headings)) > len(own)


def _has_place_and_figure(texts: list[str]) -> bool:
    """Say whether a row names a location or a utility, and has a figure that is not just digits."""
    labels = [text for text in texts if len(text) < _LONG_LABEL]
    has_place = any(naming.exact_location(text) or naming.utility_in(text) for text in labels)
    return has_place and any(figure_of(text) is not None and not text.isdigit() for text in texts)


@dataclass(eq=False)
class Part:
    """A table that has been read."""

    name: str
    block: Block
    recipe: TableRecipe
    sheet: Sheet

    @cached_property
    def figures(self) -> Figures:
        """What it comes to, by month and place. Sales count against purchases."""
        cells = self.sheet.cells
        if self.recipe.kind == "deal":
            quantities = cells["ucap_mw"]
            places = cells["location"]
        else:
            quantities = cells["load_mw"]
            places = cells["zone"]
        sides = cells.get("side")
        found: Figures = defaultdict(Decimal)
        for index, quantity in enumerate(quantities):
            sign = -1 if sides and sides[index] == "sell" else 1
            month = cells["month"][index] or ""
            place = places[index] or ""
            found[month, place] += sign * Decimal(quantity or 0)
        return {key: value for key, value in found.items() if value}

    @property
    def is_detailed(self) -> bool:
        """Whether it says more than a summary would: a deal's other party or auction, or a tag's utility."""
        fields = ("counterparty", "type", "price", "id") if self.recipe.kind == "deal" else ("district",)
        sources = [source for name in fields for source in self.recipe.fields.get(name, ())]
        return any(not source.value and source.place != "implied" for source in sources)

    @cached_property
    def utilities(self) -> set[str]:
        """The utilities that it names, each by its usual name if it is known."""
        names = {text or "" for text in self.sheet.cells["district"]}
        return {naming.utility_in(name) or name for name in names}

    def __str__(self) -> str:
        names = names_of(self.block)
        name = quoted(names[-1]) if names else "the table"
        return f"{name} at row {self.block.header_row}"


def _total(parts: Sequence[Part]) -> Figures:
    total: Figures = defaultdict(Decimal)
    for part in parts:
        for key, value in part.figures.items():
            total[key] += value
    return total


def _agrees(own: Figures, others: Figures) -> bool:
    """Say whether a table's figures are all among the others', but for rounding."""
    return bool(own) and all(_is_rounded(value, others.get(key, Decimal(0))) for key, value in own.items())


def _is_rounded(shown: Decimal, exact: Decimal) -> bool:
    # Without the second bound, any two small figures would agree.
    return abs(shown - exact) <= min(_ROUNDING, abs(shown) / 10)


def _repeated(parts: list[Part]) -> dict[Part, str]:
    """Find the tables whose figures only repeat the others', each with the reason."""
    found: dict[Part, str] = {}
    # Of two that repeat each other, the first in this order is left out.
    order = sorted(parts, key=lambda part: (part.is_detailed, not is_an_aside(part.block), len(part.sheet)))
    for part in order:
        others = [other for other in parts if other is not part and other not in found]
        on_its_sheet = [other for other in others if other.name == part.name]
        elsewhere = [other for other in others if other.name != part.name]
        each_alone = [[other] for other in others]
        groups = [others, on_its_sheet, elsewhere, *each_alone]
        if any(_repeats(part, group) for group in groups if group):
            found[part] = "its figures are those of the other tables again"
    return found


def _repeats(part: Part, group: list[Part]) -> bool:
    """Say whether a table sums up some of a group's figures, or is a copy of them all."""
    total = _total(group)
    if not _agrees(part.figures, total):
        return False
    if is_an_aside(part.block) or not part.is_detailed:
        return True
    if part.recipe.kind == "lse_load" and not any(part.utilities & other.utilities for other in group):
        # Other utilities' tags are equal only by chance.
        return False
    return part.figures.keys() == {key for key, value in total.items() if value}


def settle_overlaps(parts: list[Part], ask: Callable[[Question], str]) -> tuple[dict[Part, str], bool]:
    """Find the tables to leave out, and say whether the others are parts that add up."""
    left_out = _repeated(parts)
    adds_up = False
    for one, other in combinations(parts, 2):
        shared = one.figures.keys() & other.figures.keys()
        if one in left_out or other in left_out or not shared or _are_apart(one, other):
            continue
        if _are_segments(one, other):
            adds_up = True
            continue
        topic = f"tables {parts.index(one) + 1} and {parts.index(other) + 1}"
        text = f"Both {one} and {other} give figures for {' '.join(min(shared))}. Which is to be read?"
        choices = (Choice("first"), Choice("second"), Choice("both", "they add up"))
        answer = ask(Question(topic, text, choices))
        if answer == "both":
            adds_up = True
        else:
            unwanted = other if answer == "first" else one
            left_out[unwanted] = "another table gives these figures"
    return left_out, adds_up


def _are_apart(one: Part, other: Part) -> bool:
    """Say whether two tables give different facts, though for the same month and place."""
    if one.recipe.kind == "deal":
        names = [*names_of(one.block), *names_of(other.block)]
        is_summary = any(says(text, "summary|pivot|recap") for text in names)
        return one.is_detailed and other.is_detailed and not is_summary
    key = ("month", "lse", "district", "zone")
    if not set(one.sheet.tuples(key)).isdisjoint(other.sheet.tuples(key)):
        return False
    return one.is_detailed == other.is_detailed or one.utilities.isdisjoint(other.utilities)


def _are_segments(one: Part, other: Part) -> bool:
    """Say whether two tables of tags are called by different segments, like Residential and Commercial."""
    if one.recipe.kind != "lse_load":
        return False
    first = _segment(one)
    second = _segment(other)
    return bool(first and second) and first != second


def _segment(part: Part) -> str:
    return next((text for text in reversed(names_of(part.block)) if says(text, SEGMENT)), "")

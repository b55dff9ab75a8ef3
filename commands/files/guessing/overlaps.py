"""Tables of one file that give the same figures twice: summaries, copies and old versions."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import combinations

from commands.files.guessing.figures import SEGMENT
from commands.files.questions import Choice, Question
from commands.files.recipes.recipe import TableRecipe, signature
from commands.files.remarks import quoted
from commands.files.tables.blocks import Block
from commands.files.values import naming
from commands.files.values.sorts import figure_of
from commands.files.values.statuses import says_cancelled
from commands.files.words import says
from ledger.sheets import Sheet

_OLD = r"old|prior|archive\w*|backup|bak|superseded|do not use|last (year|winter|summer)|scratch|what if|budget|obsolete"
_SUMMARY = (
    r"summary|totals?|net|position|pivot|roll ?up|recap|by (zone|location|locality|month|utility)|dashboard"
)
_ASIDE = r"lookups?|lists$|ref\w*|assumptions|parameters|checks?|legend|charts?"
_OTHER_FIGURES = {
    "lse_load": r"ucap|obligations?|requirements?|counts?|accounts|meters|usage|[km]wh|costs?|changes?|factors?",
    "auction_result": "forecast|difference|spread|vs|change|less|minus|premium|budget",
}
_OWN_FIGURES = {"lse_load": "tag|plc|peak load", "auction_result": "clearing"}
Figures = dict[tuple[str, ...], Decimal]


def names_of(block: Block) -> list[str]:
    """Give the words by which a table is called: its sheet's name, and a short title just above it."""
    return [text for text in (block.caption.sheet or "", block.title) if 0 < len(text) < 60]


def why_set_aside(block: Block, kind: str) -> str | None:
    """Say why a table's own name sets it aside, where the file has others."""
    openings = [
        " ".join(text.split()[:3])
        for text in block.caption.titles
        if says(text, "^(superseded|obsolete|do not use|old)")
    ]
    for text in [*names_of(block), *openings]:
        if kind in ("deal", "customer") and says(text, "pipeline|prospects?|quotes|leads"):
            return f"it is called {quoted(text)}"
        if says(text, _OLD):
            return f"it is called {quoted(text)}, so it seems out of date"
        if kind in ("deal", "customer") and says_cancelled(text) and len(text) < 30:
            return f"it is called {quoted(text)}"
    text = block.title if 0 < len(block.title) < 60 else block.caption.sheet or ""
    own = " ".join([text, *(block.heading(at) for at in block.places)])
    if kind in _OTHER_FIGURES and says(text, _OTHER_FIGURES[kind]) and not says(own, _OWN_FIGURES[kind]):
        return f"it is called {quoted(text)}, so it seems to hold other figures"
    return None


def is_an_aside(block: Block) -> bool:
    """Say whether a table's name calls it a summary, or a list for looking things up."""
    return any(says(text, f"{_SUMMARY}|{_ASIDE}") for text in names_of(block))


def unread_row(block: Block, read: Sequence[Block], *, is_read: bool) -> int | None:
    """Find a row of a place and a figure above a table's header, or in a table that was not understood."""
    grid = block.grid
    above = [
        index
        for index in range(max(0, block.top - 20), block.top)
        if _line(block, index) in block.caption.titles
    ]
    own = signature(block.headings)
    is_alike = any(2 * len(own & signature(other.headings)) > len(own) for other in read)
    shares_sheet = any(other.grid.sheet == grid.sheet for other in read)
    matters = not is_read and (is_alike or shares_sheet) and not is_an_aside(block)
    for index in [*above, *(range(block.start, min(block.stop, block.start + 20)) if matters else ())]:
        line = list(filter(None, grid.line(index)))
        has_place = any(
            len(text) < 30 and (naming.exact_location(text) or naming.utility_in(text)) for text in line
        )
        if has_place and any(figure_of(text) is not None and not text.isdigit() for text in line):
            return index
        if index >= block.start and is_alike and any(figure_of(text) is not None for text in line):
            return index
    return None


def _line(block: Block, index: int) -> str:
    return " ".join(filter(None, block.grid.line(index)))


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
        found: Figures = defaultdict(Decimal)
        cells = self.sheet.cells
        figure, *labels = {"deal": ("ucap_mw", "month", "location")}.get(
            self.recipe.kind, ("load_mw", "month", "zone")
        )
        for index, text in enumerate(cells[figure]):
            sign = -1 if cells.get("side", [None] * len(self.sheet))[index] == "sell" else 1
            found[tuple(cells[name][index] or "" for name in labels)] += sign * Decimal(text or 0)
        return {key: value for key, value in found.items() if value}

    @property
    def is_detailed(self) -> bool:
        """Whether it says more than a summary would: a deal's other party or auction, or a tag's utility."""
        fields = ("counterparty", "type", "price", "id") if self.recipe.kind == "deal" else ("district",)
        sources = [source for name in fields for source in self.recipe.fields.get(name, ())]
        return any(not source.value and source.place != "implied" for source in sources)

    @cached_property
    def utilities(self) -> set[str]:
        return {naming.utility_in(text or "") or text or "" for text in self.sheet.cells["district"]}

    def __str__(self) -> str:
        return f"{quoted(names_of(self.block)[-1]) if names_of(self.block) else 'the table'} at row {self.block.header_row}"


def _total(parts: Sequence[Part]) -> Figures:
    total: Figures = defaultdict(Decimal)
    for part in parts:
        for key, value in part.figures.items():
            total[key] += value
    return total


def _agrees(own: Figures, others: Figures) -> bool:
    """Say whether a table's figures are all among the others', but for rounding."""
    return bool(own) and all(
        abs(value - others.get(key, 0)) <= min(Decimal("0.051"), abs(value) / 10)
        for key, value in own.items()
    )


def repeated(parts: list[Part]) -> dict[Part, str]:
    """Find the tables whose figures only repeat the others', each with the reason."""
    found: dict[Part, str] = {}
    order = sorted(parts, key=lambda part: (part.is_detailed, not is_an_aside(part.block), len(part.sheet)))
    for part in order:
        others = [other for other in parts if other is not part and other not in found]
        on_its_sheet = [other for other in others if other.name == part.name]
        elsewhere = [other for other in others if other.name != part.name]
        is_summary = is_an_aside(part.block) or not part.is_detailed
        for group in (others, on_its_sheet, elsewhere, *([other] for other in others)):
            total = _total(group)
            is_whole = {key for key, value in total.items() if value} == part.figures.keys()
            is_of_others = (
                part.recipe.kind == "lse_load"
                and not is_summary
                and not any(part.utilities & other.utilities for other in group)
            )
            if group and (is_summary or is_whole) and not is_of_others and _agrees(part.figures, total):
                found[part] = "its figures are those of the other tables again"
                break
    return found


def settle_overlaps(parts: list[Part], ask: Callable[[Question], str]) -> tuple[dict[Part, str], bool]:
    """Find the tables to leave out, and say whether the others are parts that add up."""
    left_out = repeated(parts)
    adds_up = False
    for one, other in combinations(parts, 2):
        shared = one.figures.keys() & other.figures.keys()
        if one in left_out or other in left_out or not shared or _are_apart(one, other):
            continue
        if (
            one.recipe.kind == "lse_load"
            and _segment(one)
            and _segment(other)
            and _segment(one) != _segment(other)
        ):
            adds_up = True
            continue
        text = f"Both {one} and {other} give figures for {' '.join(min(shared))}. Which is to be read?"
        choices = (Choice("first"), Choice("second"), Choice("both", "they add up"))
        answer = ask(Question(f"tables {parts.index(one) + 1} and {parts.index(other) + 1}", text, choices))
        if answer == "both":
            adds_up = True
        else:
            left_out[other if answer == "first" else one] = "another table gives these figures"
    return left_out, adds_up


def _are_apart(one: Part, other: Part) -> bool:
    if one.recipe.kind == "deal":
        is_summary = any(
            says(text, "summary|pivot|recap") for part in (one, other) for text in names_of(part.block)
        )
        return one.is_detailed and other.is_detailed and not is_summary
    names = ("month", "lse", "district", "zone")
    has_keys_apart = set(one.sheet.tuples(names)).isdisjoint(other.sheet.tuples(names))
    return has_keys_apart and (one.is_detailed == other.is_detailed or not one.utilities & other.utilities)


def _segment(part: Part) -> str:
    return next((text for text in reversed(names_of(part.block)) if says(text, SEGMENT)), "")

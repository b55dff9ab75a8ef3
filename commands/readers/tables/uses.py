"""Which columns of a table a recipe uses, and for what."""

import re
from dataclasses import dataclass, field

from commands.readers.recipes.recipe import Source, TableRecipe
from commands.readers.remarks import Unreadable, quoted
from commands.readers.tables.blocks import Block
from commands.readers.words import key
from ledger import forms
from ledger.errors import did_you_mean
from ledger.kinds import Column, Kind
from ledger.messages import Message

# What `facts` adds to each row.
PROVENANCE = ("batch", "file", "row")
IN_A_FORMULA = re.compile(r"\{([^{}]+)\}")
# Fields of a recipe that only help to make a kind's own.
HELPERS = {
    "through": forms.MONTHS,  # the last month of a term
    "until": forms.DATE,  # the first day after it
    "months": forms.number("months", "a number of months"),  # its length
    "dropped": forms.DATE,  # ends a customer's service, if it comes before `end`
    "credit": forms.AMOUNT,  # is taken from `amount`
    "capability_year": forms.ID,  # stands for both its periods
    "irm": forms.PERCENT,  # a requirement_pct, but NYCA's lacks the 100
    "hour_ending": forms.HOUR,
    "time_zone": forms.ID,
    "version": forms.number("version", "a number"),  # only the highest of an id counts
}


_COUNTS = ("months", "version")  # numbers that are labels, and no figures


def column_for(kind: Kind, name: str) -> Column:
    """Give the column of a kind, or of a helper, that a recipe's field fills."""
    if name in kind.names:
        return kind.column(name)
    if name in HELPERS:
        return Column(name, HELPERS[name], "", "", key=False, optional=True, default=None)
    hint = did_you_mean(name, [*kind.names, *HELPERS])
    cause = f"the recipe has a field {quoted(name)}, which {kind.name} lacks{hint}"
    raise Unreadable(Message("bad_recipe", cause))


@dataclass
class Uses:
    """Columns by their place in the table."""

    labels: dict[int, Column] = field(default_factory=dict)  # all but figures
    figures: dict[int, Column] = field(default_factory=dict)
    spread: dict[str, list[tuple[int, Source]]] = field(default_factory=dict)  # each gives facts of its own
    filled_down: set[int] = field(default_factory=set)
    others: set[int] = field(default_factory=set)  # beside a value, ticked, or ignored

    @property
    def with_values(self) -> dict[int, Column]:
        return self.labels | self.figures


def uses_of(block: Block, recipe: TableRecipe, kind: Kind) -> Uses:
    """Find every column that a recipe names. Raises Unreadable where the table lacks one."""
    uses = Uses()
    for name, source in recipe.sources():
        column = column_for(kind, name)
        spread = sorted({at for each in source.columns for at in block.find_all(each)})
        headings = [source.column, *IN_A_FORMULA.findall(source.formula)]
        single = [block.find(heading) for heading in headings if heading]
        if column.form.family == "number" and name not in _COUNTS:
            for at in (*spread, *single):
                uses.figures.setdefault(at, column)
            for at in spread:
                uses.spread.setdefault(name, []).append((at, source))
        else:
            for at in single:
                uses.labels.setdefault(at, column)
            uses.others.update(spread)
        if source.fill_down:
            uses.filled_down.update(single)
        uses.others.update(map(block.find, source.beside))
    uses.others.update(at for name in recipe.ignore for at in block.find_all(name))
    return uses


def spare_columns(block: Block, uses: Uses) -> list[int]:
    """List the columns of which a recipe says nothing."""
    keys = {at: key(block.heading(at)) for at in block.places}
    taken = uses.others.union(uses.with_values)
    if set(PROVENANCE) <= set(keys.values()):
        taken.update(at for at in keys if keys[at] in PROVENANCE)
    return [at for at in block.places if at not in taken]


def batch_column(block: Block, uses: Uses) -> int | None:
    """Find the column `batch` of a table that `facts` wrote. Columns that a kind has gained follow it."""
    headings = [block.heading(at) for at in range(len(block.parts))]
    for at in range(len(headings)):
        if tuple(headings[at : at + len(PROVENANCE)]) == PROVENANCE:
            later = range(at + len(PROVENANCE), len(headings))
            return at if all(place in uses.with_values for place in later) else None
    return None

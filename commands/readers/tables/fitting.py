"""A recipe fitted to one table: which columns it uses, which rows are facts, and where the figures are."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import repeat
from typing import NamedTuple

from commands.readers.formats.grid import Cell, text_of
from commands.readers.options import DecimalMark
from commands.readers.recipes.recipe import Source, TableRecipe
from commands.readers.remarks import Remarks
from commands.readers.tables.arithmetic import netted
from commands.readers.tables.blocks import Block
from commands.readers.tables.rows import Rows, sort_rows, struck_rows
from commands.readers.tables.soundness import check_recipe
from commands.readers.tables.sources import Sources, Unnamed
from commands.readers.tables.sums import Series
from commands.readers.tables.totals import Totals, names_a_total
from commands.readers.tables.uses import HELPERS, batch_column, column_for, uses_of
from commands.readers.values.statuses import CANCELLED, VOID
from ledger.kinds import Column, Kind


class Figures(NamedTuple):
    """One column of figures that a field takes."""

    field: str
    column: Column  # of the kind, or of a helper
    at: int | None  # None: a formula, or one of several sources
    heading: str  # the field's name, where `at` is None
    source: Source
    cells: Sequence[Cell]


class Fitting:
    """What every step of a run needs to know of its table. Rows count from the first under the header."""

    def __init__(
        self,
        name: str,
        block: Block,
        recipe: TableRecipe,
        kind: Kind,
        remarks: Remarks,
        decimal: DecimalMark | None = None,
    ) -> None:
        self.name = name
        self.block = block
        self.recipe = recipe
        self.kind = kind
        self.remarks = remarks
        check_recipe(block, recipe, kind)
        self.uses = uses_of(block, recipe, kind)
        batch = batch_column(block, self.uses)
        self.rows: Rows = sort_rows(name, block, recipe, self.uses, remarks, is_ours=batch is not None)
        # A row that was added to our own output has no batch.
        self.is_ours = batch is not None and all(block.text(index, batch) for index in self.rows.kept(block))
        self.sources = Sources(block, recipe, kind, self.rows, decimal)
        if recipe.outline:
            self._find_parents(block.find(recipe.outline))
        if not self.is_ours:
            Totals(block, recipe, kind, self.uses).find(name, self.rows, self.series, remarks)
        self.kept = self.rows.kept(block)
        self.caption = replace(block.caption, notes=[*block.caption.notes, *self.rows.notes])

    def _find_parents(self, at: int) -> None:
        """Take for labels, and totals, the rows of an outline that name a section and lack the rest."""
        of_sections = [name for name, source in self.recipe.sources() if source.place == "section"]
        for index in self.rows.kept(self.block):
            label = self.block.text(index, at)
            names_a_section = any(self.sources.parser(name)(label) for name in of_sections)
            if names_a_section and not names_a_total(label) and self._lacks_a_label(index):
                self.rows.labels[index] = label
                self.rows.totals[index] = label

    def _lacks_a_label(self, index: int) -> bool:
        for at, column in self.uses.labels.items():
            if not column.optional and not self.sources.parser(column.name)(self.block.text(index, at)):
                return True
        return False

    @cached_property
    def figures(self) -> list[Figures]:
        """The columns of figures, in the order of the recipe's fields."""
        found = []
        figure_fields = {column.name for column in self.uses.figures.values()}
        for field, sources in self.recipe.fields.items():
            if field in self.uses.spread:
                for at, source in self.uses.spread[field]:
                    values = self.sources.of_column(field, source, at)
                    cells = [value.cell if isinstance(value, Unnamed) else value for value in values]
                    found.append(self._figures(field, at, source, cells))
            elif field in figure_fields:
                first = sources[0]
                place = self.block.find(first.column) if first.column else None
                found.append(self._figures(field, place, first, self.sources.cells(field)))
        return found

    def _figures(self, field: str, at: int | None, source: Source, cells: Sequence[Cell]) -> Figures:
        heading = field if at is None else self.block.heading(at)
        column = column_for(self.kind, field)
        return Figures(field=field, column=column, at=at, heading=heading, source=source, cells=cells)

    @cached_property
    def series(self) -> list[Series]:
        """The columns of figures that a total may be of. Debits and credits count as one, netted."""
        cells = {each.field: each.cells for each in self.figures}
        has_credits = "credit" in cells
        series = []
        for each in self.figures:
            is_netted = has_credits and each.field == "amount"
            if each.field not in HELPERS and not is_netted:
                series.append(Series(each.column, each.heading, each.cells))
        if has_credits:
            amounts = list(map(netted, cells.get("amount", repeat("")), cells["credit"]))
            series.append(Series(column_for(self.kind, "amount"), "amount", amounts))
        return series

    def is_across(self, field: str) -> bool:
        """Say whether a field's values stand in the headings."""
        return any(source.place == "heading" for source in self.recipe.fields.get(field, ()))

    def cells(self, field: str, figure_at: int | None) -> Sequence[Cell]:
        """Give a field's cell in every row. A row that is struck out may have its status from that."""
        cells = self.sources.cells(field, figure_at)
        if field == "status" and self.recipe.struck == "cancel":
            struck = set(struck_rows(self.block))
            return [CANCELLED if index in struck else cell for index, cell in enumerate(cells)]
        return cells

    def live_rows(self) -> Sequence[int]:
        """Give the kept rows that their status does not call off."""
        if "status" not in self.recipe.fields:
            return self.kept
        statuses = self.cells("status", None)
        return [index for index in self.kept if not VOID.fullmatch(text_of(statuses[index]))]

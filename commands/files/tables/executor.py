"""Running a recipe on one table. Whatever does not fit the recipe is a fault, and is never guessed at."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import repeat
from typing import NamedTuple

from commands.files import limits
from commands.files.company import SUBJECTS
from commands.files.grids.grid import Cell, text_of
from commands.files.options import DateOrder
from commands.files.recipes.recipe import Source, TableRecipe
from commands.files.remarks import Remarks, Unreadable, quoted, rows_named
from commands.files.tables import guards, spans
from commands.files.tables.amending import amend
from commands.files.tables.arithmetic import netted, suffixed
from commands.files.tables.blocks import MONTH, Block
from commands.files.tables.measures import SHOWN, check_unit, unit_of
from commands.files.tables.records import Records
from commands.files.tables.rows import Rows, name_left_out, sort_rows, struck_rows
from commands.files.tables.sources import Sources, Unnamed
from commands.files.tables.sums import Checker, Series, check_row_totals
from commands.files.tables.supplied import check_months, supplied_values
from commands.files.tables.table import Table, name_marked_rows, name_titles
from commands.files.tables.totals import Totals, names_a_total
from commands.files.tables.uses import HELPERS, batch_column, column_for, spare_columns, uses_of
from commands.files.values.numbers import SCALES
from commands.files.values.sorts import figure_of
from commands.files.values.spelling import UNSTATED
from commands.files.values.statuses import CANCELLED
from commands.files.values.units import MEASURES, units_named
from commands.files.words import key
from ledger import forms
from ledger.errors import count, some
from ledger.facts.load import LseLoad
from ledger.facts.trading import SPOT, AuctionResult
from ledger.kinds import Kind


class Figures(NamedTuple):
    """One column of figures that a field takes."""

    field: str
    at: int | None  # None: a formula, or one of several sources
    source: Source
    cells: Sequence[Cell]


class Run:
    """One recipe on one table. The guesser looks at its rows and values, to try what it has so far."""

    def __init__(self, name: str, block: Block, recipe: TableRecipe, kind: Kind, remarks: Remarks) -> None:
        self.name = name
        self.block = block
        self.recipe = recipe
        self.kind = kind
        self.remarks = remarks
        self.uses = uses_of(block, recipe, kind)
        batch = batch_column(block, self.uses)
        self.rows: Rows = sort_rows(name, block, recipe, self.uses, remarks, is_ours=batch is not None)
        # A row that was added to our own output has no batch.
        self.is_ours = batch is not None and all(block.text(i, batch) for i in self.rows.kept(block))
        self.sources = Sources(block, recipe, kind, self.rows)
        if recipe.outline:
            self._find_parents(block.find(recipe.outline))
        if not self.is_ours:
            Totals(block, recipe, kind, self.uses).find(name, self.rows, self._series, remarks)
        self.kept = self.rows.kept(block)
        self.caption = replace(block.caption, notes=[*block.caption.notes, *self.rows.notes])

    def _find_parents(self, at: int) -> None:
        """Take for labels, and totals, the rows of an outline that name a section and lack the rest."""
        of_sections = [name for name, source in self.recipe.sources() if source.place == "section"]
        own = {place: column for place, column in self.uses.labels.items() if not column.optional}
        for index in self.rows.kept(self.block):
            label = self.block.text(index, at)
            names_one = any(self.sources.parser(name)(label) for name in of_sections)
            values = (self.sources.parser(c.name)(self.block.text(index, place)) for place, c in own.items())
            if names_one and not names_a_total(label) and not all(values):
                self.rows.labels[index] = label
                self.rows.totals[index] = label

    @cached_property
    def figures(self) -> list[Figures]:
        found = []
        for field, sources in self.recipe.fields.items():
            for at, source in self.uses.spread.get(field, ()):
                values = self.sources.of_column(field, source, at)
                cells = [value.cell if isinstance(value, Unnamed) else value for value in values]
                found.append(Figures(field, at, source, cells))
            is_figure = any(column.name == field for column in self.uses.figures.values())
            if is_figure and field not in self.uses.spread:
                place = self.block.find(sources[0].column) if sources[0].column else None
                found.append(Figures(field, place, sources[0], self.sources.cells(field)))
        return found

    @cached_property
    def _series(self) -> list[Series]:
        own = {each.field: each.cells for each in self.figures}
        series = [
            Series(column_for(self.kind, each.field), self._heading(each), each.cells)
            for each in self.figures
            if each.field not in HELPERS and not (each.field == "amount" and "credit" in own)
        ]
        if "credit" in own:
            amounts = list(map(netted, own.get("amount", repeat("")), own["credit"]))
            series.append(Series(column_for(self.kind, "amount"), "amount", amounts))
        return series

    def _heading(self, figures: Figures) -> str:
        return figures.field if figures.at is None else self.block.heading(figures.at)

    def table(self, checker: Checker, order: DateOrder | None) -> Table:
        """Give the table's facts-to-be, with a warning for all that is not used."""
        block, kind, recipe = self.block, self.kind, self.recipe
        units = self._units()
        records = self._spread(units) if self.uses.spread else self._one_each()
        constants = supplied_values(
            self.name, kind, recipe, self.caption, self.sources.used_titles, self.remarks
        )
        amend(self.name, records, constants, recipe, self.remarks)
        ends = self._settle_spans(records, constants, order)
        self._require_columns(records, constants)
        if not self.is_ours:
            self._guard(records, constants, units, has_terms=bool(ends))
        self._name_unused()
        table = Table(
            kind,
            self.name,
            list(records.rows),
            records.cells,
            constants,
            {
                each.field: units[each.field, each.at]
                for each in self.figures
                if self._has_one_unit(each.field, units)
            },
            block.grid.delimiter,
            self.is_ours,
            ends=ends,
            company_name=self.caption.company if recipe.title_names_company else "",
            adds_up=recipe.add_up,
            totals=checker.check(self.name, block, self.uses, self.rows, self._series),
            known_distinct=block.known_distinct(),
        )
        table.units = {_OWN_FIELDS.get(field, field): unit for field, unit in table.units.items()}
        subject = SUBJECTS.get(kind.name)
        if subject and subject not in records.cells and subject not in constants:
            table.lacks_company = subject
        if kind is AuctionResult.kind and self._is_across("area"):
            table.silent = tuple(name for name in kind.names if name not in {*records.cells, *constants})
        return table

    def _is_across(self, field: str) -> bool:
        return any(source.place == "heading" for source in self.recipe.fields.get(field, ()))

    def _units(self) -> dict[tuple[str, int | None], str]:
        units = {}
        for each in self.figures:
            column = column_for(self.kind, each.field)
            unit = (
                ""
                if self.is_ours and not each.source.unit
                else unit_of(column, self._heading(each), each.source)
            )
            is_capacity = MEASURES.get(column.form.unit) == "power"
            is_named = key(self._heading(each)) == key(each.field) or self.is_ours or each.source.formula
            units[each.field, each.at] = UNSTATED if is_capacity and not unit and not is_named else unit
        return units

    def _has_one_unit(self, field: str, units: dict[tuple[str, int | None], str]) -> bool:
        return len({unit for (name, _), unit in units.items() if name == field}) == 1

    def _of_kept(self, cells: Sequence[Cell]) -> Sequence[Cell]:
        return cells if len(self.kept) == len(cells) else list(map(cells.__getitem__, self.kept))

    def _single_fields(self) -> list[str]:
        later = ("caption", "sign", "implied")
        fields = self.recipe.fields
        return [
            f for f in fields if f not in self.uses.spread and any(s.place not in later for s in fields[f])
        ]

    def _cells(self, field: str, at: int | None) -> Sequence[Cell]:
        cells = self.sources.cells(field, at)
        if field == "status" and self.recipe.struck == "cancel":
            struck = set(struck_rows(self.block))
            return [CANCELLED if index in struck else cell for index, cell in enumerate(cells)]
        return cells

    def _one_each(self) -> Records:
        at = next((each.at for each in self.figures), None)
        cells = {field: self._of_kept(self._cells(field, at)) for field in self._single_fields()}
        rows = self.block.rows
        return Records(rows if len(self.kept) == len(rows) else [rows[index] for index in self.kept], cells)

    def _spread(self, units: dict[tuple[str, int | None], str]) -> Records:
        """Make a record of each cell that has a figure, in the columns that run across."""
        groups = self._groups(units)
        limits.check_extent(len(self.kept) * len(groups), len(self.recipe.fields))
        spread = list(self.uses.spread)
        places = [(number, index) for number in range(len(groups)) for index in self.kept]
        if not (self._is_across("month") or self._is_across("period")):
            places.sort(key=lambda place: place[1])
        # A position of zero is no deal.
        skips_zeros = self.kind.name == "deal"
        filled = [
            (number, index)
            for number, index in places
            if any(_has_figure(groups[number][field][index], skips_zeros=skips_zeros) for field in spread)
        ]
        if not skips_zeros and self._is_across("month"):
            self._name_blanks(places, filled)
        cells: dict[str, Sequence[Cell]] = {
            field: [groups[number][field][index] for number, index in filled] for field in groups[0]
        }
        return Records([self.block.rows[index] for _, index in filled], cells)

    def _leading(self) -> list[Figures]:
        """The columns of the first field that runs across. Each gives facts of its own."""
        first = next(iter(self.uses.spread))
        return [each for each in self.figures if each.field == first]

    def _groups(self, units: dict[tuple[str, int | None], str]) -> list[dict[str, Sequence[Cell]]]:
        """Give, for each leading column, every field's cells. Other figures go by the same headings."""

        def axis(each: Figures) -> list[str]:
            headed = [(field, source) for field, source in self.recipe.sources() if source.place == "heading"]
            named = {field: self.sources.of_heading(field, source, each.at) for field, source in headed}
            # MW cleared and the excess are the spot auction's, where their headings name none.
            is_unnamed = named.get("auction") == "" and each.field != "price"
            return list((named | {"auction": SPOT} if is_unnamed else named).values())

        def with_unit(each: Figures) -> Sequence[Cell]:
            unit = "" if self._has_one_unit(each.field, units) else SHOWN.get(units[each.field, each.at], "")
            return [suffixed(cell, unit) for cell in each.cells] if unit else each.cells

        groups = []
        for leader in self._leading():
            group = {field: self._cells(field, leader.at) for field in self._single_fields()}
            group |= dict.fromkeys(self.uses.spread, [""] * len(self.block))
            for each in self.figures:
                if each is leader or (
                    each.field != leader.field
                    and each.field in self.uses.spread
                    and axis(each) == axis(leader)
                ):
                    group[each.field] = with_unit(each)
            groups.append(group)
        return groups

    def _name_blanks(self, places: list[tuple[int, int]], filled: list[tuple[int, int]]) -> None:
        begun = {number for number, _ in filled}
        leaders = self._leading()
        blanks = [
            f"{self.block.letter(leaders[number].at or 0)}{self.block.rows[index]}"
            for number, index in sorted(set(places) - set(filled))
            if number in begun
        ]
        if blanks:
            cells = count(len(blanks), "blank cell")
            self.remarks.warn(self.name, f"{cells} under the months made no fact: {some(blanks)}")

    def _settle_spans(
        self, records: Records, constants: dict[str, str], order: DateOrder | None
    ) -> Sequence[Cell]:
        kind = self.kind
        if "capability_year" in records.cells:
            spans.both_periods(records)
        if "end" in kind.names and kind.column("end").form is forms.DATE:
            spans.settle_spells(records, order)
        is_timed = any(
            source.beside
            for field, source in self.recipe.sources()
            if column_for(kind, field).form.family == "time"
        )
        clock = constants.pop("time_zone", "")
        if is_timed:
            clue = None if clock or "time_zone" in records.cells else self.caption.time_zone()
            if clue:
                self.remarks.warn(
                    self.name, f"its times are read as {clue.value.upper()}, from {clue.source}"
                )
            spans.settle_times(records, kind, clue.value if clue else clock, order)
        if "month" in records.cells and self.recipe.labels and kind is LseLoad.kind:
            spans.periods_as_months(records)
        ends = spans.settle_terms(records, kind, order)
        if self.recipe.whole_strips and not ends and "month" in records.cells:
            spans.whole_strips(records)
        if unused := sorted({*records.cells, *constants} - set(kind.names)):
            raise Unreadable(f"the recipe's field {unused[0]} has no use here, in a table of {kind.name}")
        return ends

    def _require_columns(self, records: Records, constants: dict[str, str]) -> None:
        present = {*records.cells, *constants, SUBJECTS.get(self.kind.name)}
        for column in self.kind.columns:
            if not column.optional and column.name not in present:
                way = f"give --set {column.name}=VALUE for every row, or give the recipe such a field"
                raise Unreadable(
                    f"{self.kind.name} needs a column {column.name}; {way}", self.block.header_row
                )

    def _guard(
        self,
        records: Records,
        constants: dict[str, str],
        units: dict[tuple[str, int | None], str],
        *,
        has_terms: bool,
    ) -> None:
        """Refuse a table whose titles or spare columns say that its figures are not what the recipe reads."""
        block, kind, caption = self.block, self.kind, self.caption
        named = {
            unit for at in block.places for own in units_named(block.heading(at)).values() for unit in own
        }
        forms_units = [column_for(kind, each.field).form.unit for each in self.figures]
        others = {*units.values(), *named, *forms_units}
        for each in self.figures:
            column, unit, heading = (
                column_for(kind, each.field),
                units[each.field, each.at],
                self._heading(each),
            )
            if not (
                each.source.despite_title or each.source.beside or each.source.formula or unit == UNSTATED
            ):
                check_unit(self.name, caption, column, heading, unit, others, self.remarks)
            if SCALES[column.form.unit].get(unit):
                subject = (
                    "the figures are" if each.field in self.uses.spread else f"column {quoted(heading)} is"
                )
                self.remarks.warn(self.name, f"{subject} converted to {each.field} ({column.form.name})")
        read_in = {unit.lower() for unit in (*units.values(), *forms_units) if unit != UNSTATED}
        beside = any(each.source.beside or units[each.field, each.at] == UNSTATED for each in self.figures)
        live = self._live_rows()
        for at in spare_columns(block, self.uses):
            guards.check_spare_column(
                block,
                at,
                live,
                kind,
                records.cells,
                {"kw", "mw"} if beside else {u for u in units.values()} - {""} or read_in,
            )
        is_trusted = any(source.despite_title or source.formula for _, source in self.recipe.sources())
        if kind is LseLoad.kind and not is_trusted:
            guards.check_whole_loads(caption)
        if "amount" in self.recipe.fields and "credit" not in self.recipe.fields and not is_trusted:
            if cause := guards.reversed_signs(caption, records.cells["amount"]):
                raise Unreadable(f"{cause}; give the recipe a formula like -{{Amount}}")
        if "month" in kind.names and not has_terms:
            months = set(records.cells.get("month", ())) if caption.sheet or caption.titles else set()
            check_months(self.name, kind, caption, constants, months, self.remarks)

    def _live_rows(self) -> Sequence[int]:
        if "status" not in self.recipe.fields:
            return self.kept
        statuses = self._cells("status", None)
        return [index for index in self.kept if not guards.VOID.fullmatch(text_of(statuses[index]))]

    def _name_unused(self) -> None:
        name, block, remarks = self.name, self.block, self.remarks
        name_left_out(name, block, self.rows, self.sources.used_labels, remarks)
        spare = spare_columns(block, self.uses)
        across = [each for each in self._series if self.uses.spread]
        for at in spare:
            if key(block.heading(at)) in ("total", "grandtotal", "sum") and len(self.uses.spread) == 1:
                if self.kind.name not in ("deal", AuctionResult.kind.name):
                    check_row_totals(name, block, at, across, self.kept, remarks)
        filled = [at for at in spare if block.parts[at] or any(block.text(index, at) for index in self.kept)]
        listed = [
            quoted(block.names[at].replace(MONTH, "a month"))
            if block.parts[at]
            else f"{block.letter(at)} (no heading)"
            for at in filled
        ]
        if listed:
            unused = some(dict.fromkeys(listed), 20)
            remarks.warn(name, f"{count(len(listed), 'column')} not used by {self.kind.name}: {unused}")
        if not self.recipe.labels:
            titles = [(row, text) for row, text in block.titles() if text not in self.sources.used_titles]
            name_titles(name, titles, remarks)
        name_marked_rows(
            name,
            block.grid,
            [block.rows[index] for index in self._live_rows()] if block.grid.has_marks else (),
            remarks,
        )
        if self.recipe.cells and (below := block.filled_rows_below()):
            remarks.warn(name, f"{rows_named(below)} not used: below the recipe's cells, {self.recipe.cells}")


_OWN_FIELDS = {"credit": "amount", "irm": "requirement_pct"}


def _has_figure(cell: Cell, *, skips_zeros: bool) -> bool:
    return bool(text_of(cell)) and not (skips_zeros and figure_of(cell) == 0)

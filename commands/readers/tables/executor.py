"""Running a recipe on one table. Whatever does not fit the recipe is a fault, and is never guessed at."""

from collections.abc import Sequence

from commands.readers.company import SUBJECTS
from commands.readers.formats.grid import Cell
from commands.readers.options import DateOrder
from commands.readers.remarks import Unreadable
from commands.readers.tables import spans
from commands.readers.tables.amending import amend
from commands.readers.tables.derived import derivable
from commands.readers.tables.figure_units import FigureUnits
from commands.readers.tables.fitting import Fitting
from commands.readers.tables.invoices import settle_invoice
from commands.readers.tables.records import Records
from commands.readers.tables.spreading import records_of
from commands.readers.tables.sums import Checker
from commands.readers.tables.supplied import supplied_values
from commands.readers.tables.table import Table
from commands.readers.tables.times import settle_times
from commands.readers.tables.unused import name_unused
from commands.readers.tables.uses import column_for
from commands.readers.tables.vetting import vet
from commands.readers.values import dates
from commands.readers.values.spelling import simplified
from ledger import forms
from ledger.facts.load import LseLoad
from ledger.facts.trading import AuctionResult
from ledger.messages import Give, Message, phrase


class Run(Fitting):
    """One recipe on one table. The guesser looks at its rows and values, to try what it has so far."""

    def table(self, checker: Checker, order: DateOrder | None) -> Table:
        """Give the table's facts-to-be, with a warning for all that is not used."""
        name = self.name
        block = self.block
        kind = self.kind
        recipe = self.recipe
        units = FigureUnits(self)
        records = records_of(self, units)
        constants = supplied_values(
            name, kind, recipe, self.caption, used=self.sources.used_titles, remarks=self.remarks
        )
        amend(name, records, constants, recipe, self.remarks)
        ends = self._settle_spans(records, constants, order)
        present = {*records.cells, *constants}
        self._check_fields(present)
        if not self.is_ours:
            vet(self, records, constants, units, has_terms=bool(ends))
        name_unused(self)
        table = Table(
            kind=kind,
            name=name,
            rows=list(records.rows),
            cells=records.cells,
            constants=constants,
            units=units.by_column(),
            delimiter=block.grid.delimiter,
            is_ours=self.is_ours,
            ends=ends,
            company_name=self.caption.company if recipe.title_names_company else "",
            adds_up=recipe.add_up,
            totals=checker.check(name, block, self.uses, self.rows, self.series),
            known_distinct=block.known_distinct(),
        )
        subject = SUBJECTS.get(kind.name)
        if subject and subject not in present:
            table.lacks_company = subject
        if kind is AuctionResult.kind and self.is_across("area"):
            table.silent = tuple(column for column in kind.names if column not in present)
        return table

    def _settle_spans(
        self, records: Records, constants: dict[str, str], order: DateOrder | None
    ) -> Sequence[Cell]:
        """Work out the records' periods, days, times and months. Gives the ends of their terms, if any."""
        kind = self.kind
        if "capability_year" in records.cells:
            spans.both_periods(records)
        if "end" in kind.names and kind.column("end").form is forms.DATE:
            order = order or _order_shown(records)
            spans.settle_spells(records, order)
        if kind.name == "invoice":
            settle_invoice(self, records, constants, order)
        time_zone = constants.pop("time_zone", "")
        if self._has_times_beside_days():
            if not time_zone and "time_zone" not in records.cells:
                time_zone = self._time_zone_of_caption()
            settle_times(records, kind, time_zone, order)
        if "month" in records.cells and self.recipe.labels and kind is LseLoad.kind:
            spans.periods_as_months(records)
        ends = spans.settle_terms(records, kind, order)
        if self.recipe.whole_strips and not ends and "month" in records.cells:
            spans.whole_strips(records)
        return ends

    def _has_times_beside_days(self) -> bool:
        for field, source in self.recipe.sources():
            if source.beside and column_for(self.kind, field).form.family == "time":
                return True
        return False

    def _time_zone_of_caption(self) -> str:
        clue = self.caption.time_zone()
        if not clue:
            return ""
        self.remarks.warn(self.name, f"its times are read as {clue.value.upper()}, from {clue.source}")
        return clue.value

    def _check_fields(self, present: set[str]) -> None:
        """Refuse a helper that no step has used up, and the lack of a column that the kind needs."""
        kind = self.kind
        unused = sorted(present - set(kind.names))
        if unused:
            cause = f"the recipe's field {unused[0]} has no use here, in a table of {kind.name}"
            raise Unreadable(Message("bad_recipe", cause))
        supplied = {*present, *derivable(kind, present), SUBJECTS.get(kind.name)}
        for column in kind.columns:
            if not column.optional and column.name not in supplied:
                remedy = Give(constants={column.name: "VALUE"})
                way = phrase(remedy, " for every row, or give the recipe such a field")
                message = Message("missing_column", f"{kind.name} needs a column {column.name}; ", way)
                raise Unreadable(message, self.block.header_row)


def _order_shown(records: Records) -> DateOrder | None:
    """Find whether any of a list's days shows the day to come first, since all share one order."""
    for name in ("start", "end", "dropped", "until"):
        for cell in set(records.cells.get(name, ())):
            if type(cell) is str and dates.order_shown(simplified(cell)) == "day-first":
                return "day-first"
    return None

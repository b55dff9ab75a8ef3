"""The unit in which each of a table's columns of figures is read."""

from commands.readers.tables.fitting import Figures, Fitting
from commands.readers.tables.measures import unit_of
from commands.readers.values.spelling import UNSTATED
from commands.readers.values.units import MEASURES
from commands.readers.words import key

# The column of its kind that a helper's figures end up in.
_OWN_FIELDS = {"credit": "amount", "irm": "requirement_pct"}


class FigureUnits:
    """A unit is "" where the figures are in their field's own, and UNSTATED where each cell must name one."""

    def __init__(self, fitting: Fitting) -> None:
        self._figures = fitting.figures
        self._units = {(each.field, each.at): _unit(each, is_ours=fitting.is_ours) for each in self._figures}

    def of(self, figures: Figures) -> str:
        return self._units[figures.field, figures.at]

    def every(self) -> set[str]:
        return set(self._units.values())

    def is_shared(self, field: str) -> bool:
        """Say whether all of a field's columns are in one unit."""
        return len({unit for (name, _), unit in self._units.items() if name == field}) == 1

    def by_column(self) -> dict[str, str]:
        """Give the unit of each column of the kind whose figures all share one."""
        shared = {each.field: self.of(each) for each in self._figures if self.is_shared(each.field)}
        return {_OWN_FIELDS.get(field, field): unit for field, unit in shared.items()}


def _unit(figures: Figures, *, is_ours: bool) -> str:
    if is_ours and not figures.source.unit:
        return ""
    unit = unit_of(figures.column, figures.heading, figures.source)
    if unit:
        return unit
    is_capacity = MEASURES.get(figures.column.form.unit) == "power"
    is_in_own_unit = is_ours or figures.source.formula or key(figures.heading) == key(figures.field)
    return UNSTATED if is_capacity and not is_in_own_unit else ""

"""Holding what a recipe has read against the table's titles, notes and spare columns."""

from collections.abc import Mapping

from commands.readers.formats.grid import Cell
from commands.readers.remarks import Unreadable, quoted
from commands.readers.tables import guards
from commands.readers.tables.cash_signs import check_cash_signs
from commands.readers.tables.figure_units import FigureUnits
from commands.readers.tables.fitting import Fitting
from commands.readers.tables.measures import check_unit
from commands.readers.tables.records import Records
from commands.readers.tables.supplied import check_months
from commands.readers.tables.uses import spare_columns
from commands.readers.values.numbers import SCALES
from commands.readers.values.spelling import UNSTATED
from commands.readers.values.units import units_named
from ledger.facts.load import LseLoad
from ledger.messages import Message


def vet(
    fitting: Fitting, records: Records, constants: Mapping[str, str], units: FigureUnits, *, has_terms: bool
) -> None:
    """Refuse a table whose titles or spare columns say that its figures are not what the recipe reads."""
    _check_units(fitting, units)
    _check_spare_columns(fitting, records, units)
    if fitting.kind.name == "remittance":
        check_cash_signs(fitting)
    is_trusted = any(source.despite_title or source.formula for _, source in fitting.recipe.sources())
    if not is_trusted:
        _check_meaning(fitting, records)
    if "month" in fitting.kind.names and not has_terms:
        _check_months(fitting, records, constants)


def _check_units(fitting: Fitting, units: FigureUnits) -> None:
    """Hold each column's unit against the caption, and tell of those that are converted."""
    name = fitting.name
    remarks = fitting.remarks
    in_the_table = units.every() | _units_in_headings(fitting) | _units_of_fields(fitting)
    for each in fitting.figures:
        source = each.source
        form = each.column.form
        unit = units.of(each)
        is_exempt = source.despite_title or source.beside or source.formula or unit == UNSTATED
        if not is_exempt:
            check_unit(
                name,
                fitting.caption,
                column=each.column,
                heading=each.heading,
                unit=unit,
                others=in_the_table,
                remarks=remarks,
            )
        if SCALES[form.unit].get(unit):
            is_spread = each.field in fitting.uses.spread
            subject = "the figures are" if is_spread else f"column {quoted(each.heading)} is"
            remarks.warn(name, f"{subject} converted to {each.field} ({form.name})")


def _units_in_headings(fitting: Fitting) -> set[str]:
    named: set[str] = set()
    for at in fitting.block.places:
        for units in units_named(fitting.block.heading(at)).values():
            named.update(units)
    return named


def _units_of_fields(fitting: Fitting) -> set[str]:
    return {each.column.form.unit for each in fitting.figures}


def _check_spare_columns(fitting: Fitting, records: Records, units: FigureUnits) -> None:
    read_in = _units_read_in(fitting, units)
    live = fitting.live_rows()
    for at in spare_columns(fitting.block, fitting.uses):
        guards.check_spare_column(
            fitting.block, at, rows=live, kind=fitting.kind, cells=records.cells, units=read_in
        )


def _units_read_in(fitting: Fitting, units: FigureUnits) -> set[str]:
    """Give the units that a spare column may name without contradicting the figures."""
    varies_by_row = any(each.source.beside or units.of(each) == UNSTATED for each in fitting.figures)
    if varies_by_row:
        return {"kw", "mw"}
    stated = units.every() - {""}
    if stated:
        return stated
    return {unit.lower() for unit in _units_of_fields(fitting)}


def _check_meaning(fitting: Fitting, records: Records) -> None:
    """Refuse loads that are only changes, and amounts whose signs are the wrong way round."""
    if fitting.kind is LseLoad.kind:
        guards.check_whole_loads(fitting.caption)
    fields = fitting.recipe.fields
    if "amount" not in fields or "credit" in fields:
        return
    cause = guards.reversed_signs(fitting.caption, records.cells["amount"])
    if cause:
        raise Unreadable(Message("unclear_sign", f"{cause}; give the recipe a formula like -{{Amount}}"))


def _check_months(fitting: Fitting, records: Records, constants: Mapping[str, str]) -> None:
    caption = fitting.caption
    # With nothing to hold them against, a long column of months need not be gone through.
    months: set[Cell] = set()
    if caption.sheet or caption.titles:
        months.update(records.cells.get("month", ()))
    check_months(fitting.name, fitting.kind, caption, constants, months=months, remarks=fitting.remarks)

"""The steps of a recipe that work out one field from another."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import repeat

from commands.readers.formats.grid import Cell, Typed, text_of
from commands.readers.recipes.recipe import Source, TableRecipe
from commands.readers.remarks import Remarks, Unreadable, quoted, rows_named
from commands.readers.tables.arithmetic import netted, unsigned
from commands.readers.tables.records import Records
from commands.readers.values import naming
from commands.readers.values.owners import UTILITY_OF_ZONE, ZONE_OF_UTILITY
from commands.readers.values.sorts import figure_of, is_negative
from ledger.areas import AREAS
from ledger.messages import Message


def amend(
    name: str, records: Records, constants: Mapping[str, str], recipe: TableRecipe, remarks: Remarks
) -> None:
    """Work out the fields that follow from others. `constants` hold for every record."""
    cells = records.cells
    if "credit" in cells:
        cells["amount"] = list(map(netted, cells.get("amount", repeat("")), cells.pop("credit")))
    if "irm" in cells:
        cells["requirement_pct"] = list(map(_with_reserve, cells.pop("irm"), records.texts("area")))
    if "version" in cells and recipe.kind != "invoice":  # an invoice bills each of its versions
        _keep_latest_versions(name, records, remarks)
    signed = next((field for field, source in recipe.sources() if source.unsigned), None)
    for field, source in recipe.sources():
        if source.place == "implied":
            _fill(records, field, _implied(records, constants, field))
        elif source.place == "sign":
            _fill(records, field, _by_sign(records, source, signed))
    if signed:
        _check_signs(records, signed)
        records.cells[signed] = list(map(unsigned, records.cells[signed]))


def _fill(records: Records, field: str, values: Sequence[str]) -> None:
    """Put values in the blank cells of a field."""
    own = records.cells.get(field) or [""] * len(records)
    records.cells[field] = [cell if text_of(cell) else value for cell, value in zip(own, values, strict=True)]


def _implied(records: Records, constants: Mapping[str, str], field: str) -> list[str]:
    """Give the one zone of each row's utility, or the one utility of its zone."""
    other = "district" if field == "zone" else "zone"
    texts = [text or constants.get(other, "") for text in records.texts(other)]
    if field == "zone":
        return [ZONE_OF_UTILITY.get(naming.utility_in(text) or "", "") for text in texts]
    return [UTILITY_OF_ZONE.get(naming.zone_in(text) or "", "") for text in texts]


def _by_sign(records: Records, source: Source, figure: str | None) -> list[str]:
    """Give what the sign of each record's figure means. `figure` is the field that is unsigned."""
    if figure is None or source.means.keys() != {"+", "-"}:
        cause = 'the place "sign" needs a figure that is unsigned, and means for "+" and "-"'
        raise Unreadable(Message("bad_recipe", cause))
    minus = source.means["-"]
    plus = source.means["+"]
    return [minus if is_negative(cell) else plus for cell in records.cells[figure]]


def _check_signs(records: Records, figure: str) -> None:
    """Refuse a minus that does more than repeat the side, as one that reverses a purchase does."""
    side_has_minus: dict[str | None, bool] = {}
    for row, side, cell in zip(records.rows, records.texts("side"), records.cells[figure], strict=True):
        value = figure_of(cell)
        if not value:
            continue
        has_minus = value < 0
        if has_minus != side_has_minus.setdefault(naming.side_in(side), has_minus):
            cause = f"its sign is not that of the other rows of its side, {side}; mend one"
            raise Unreadable(Message("unclear_sign", cause), row)


def _with_reserve(cell: Cell, area: str) -> Cell:
    """Make a requirement of NYCA's reserve margin: 22% is 122%. An LCR is one as it stands."""
    figure = figure_of(cell)
    if figure is None or figure >= 100 or naming.area_in(area) != AREAS[0].name:
        return cell
    return Typed("number", format(figure + 100, "f"))


def _version(cell: Cell, row: int) -> Decimal:
    """Read a version like 2 or v2. A blank is the first."""
    text = text_of(cell).lower().removeprefix("v")
    figure = figure_of(text) if text else Decimal(0)
    if figure is None:
        cause = f"its version is {quoted(text_of(cell))}; expected a number"
        raise Unreadable(Message("bad_value", cause), row)
    return figure


def _keep_latest_versions(name: str, records: Records, remarks: Remarks) -> None:
    """Keep, of the records with one id, those of the highest version."""
    versions = list(map(_version, records.cells.pop("version"), records.rows))
    ids = records.texts("id")
    latest: dict[str, Decimal] = {}
    for id_, version in zip(ids, versions, strict=True):
        latest[id_] = max(version, latest.get(id_, version))
    is_kept = [not id_ or version == latest[id_] for id_, version in zip(ids, versions, strict=True)]
    if not all(is_kept):
        earlier = [row for row, kept in zip(records.rows, is_kept, strict=True) if not kept]
        remarks.warn(name, f"{rows_named(earlier)} not used: an earlier version")
        records.take([index for index, kept in enumerate(is_kept) if kept])

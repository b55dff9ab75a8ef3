"""What a recipe may not say, since it would do nothing, or would do other than it seems to."""

import re
from collections.abc import Sequence

from commands.readers.recipes.recipe import Skip, Source, TableRecipe
from commands.readers.remarks import Unreadable
from commands.readers.tables.blocks import Block
from commands.readers.tables.uses import IN_A_FORMULA, column_for
from commands.readers.tables.vocabulary import unit_named
from commands.readers.words import key
from ledger.kinds import Column, Kind
from ledger.messages import Message

_YEARS = range(1990, 2101)
_ONLY_FOR_CELLS = ("fill_down", "within", "below", "digest", "unsigned")
_FIELDS_OF_A_PLACE = {"implied": ("zone", "district"), "sign": ("side",), "season": ("month", "period")}


def check_recipe(block: Block, recipe: TableRecipe, kind: Kind) -> None:
    """Raise Unreadable for the first thing in a table's recipe that is not sound."""
    if recipe.year is not None and recipe.year not in _YEARS:
        raise Unreadable(Message("bad_recipe", f"the recipe's year is {recipe.year}; expected one like 2026"))
    if not recipe.cells and (recipe.turned or recipe.header_rows != 1):
        raise Unreadable(Message("bad_recipe", "the recipe has turned or header_rows, which need cells"))
    if recipe.struck == "cancel" and "status" not in recipe.fields:
        raise Unreadable(Message("bad_recipe", 'struck = "cancel" needs the field status, as of a deal'))
    for rule in recipe.skip:
        _check_skip(rule)
    for name, sources in recipe.fields.items():
        column = column_for(kind, name)
        if not sources:
            raise Unreadable(Message("bad_recipe", f"the recipe gives {name} no source"))
        for source in sources:
            _check_source(name, source, kind)
        if column.form.family == "number":
            _check_figure(block, column, sources)


def _check_skip(rule: Skip) -> None:
    has_both_or_neither = bool(rule.column) == bool(rule.values)
    if not _is_just_one(rule.column, rule.sections, rule.rows) or not has_both_or_neither:
        cause = "each skip needs just one of: a column with its values, sections, and rows"
        raise Unreadable(Message("bad_recipe", cause))


def _check_source(name: str, source: Source, kind: Kind) -> None:
    ways = (source.column, source.columns, source.place, source.formula, source.value)
    if not _is_just_one(*ways):
        cause = f"each source of {name} needs just one of column, columns, place, formula and value"
        raise Unreadable(Message("bad_recipe", cause))
    misplaced = _settings_that_need_a_column(source)
    if misplaced:
        cause = f"a source of {name} has {misplaced[0]}, which is only for a column"
        raise Unreadable(Message("bad_recipe", cause))
    if source.below < 0:
        cause = f"a source of {name} has below = {source.below}; expected a number of rows"
        raise Unreadable(Message("bad_recipe", cause))
    if source.unsigned and "side" not in kind.names:
        cause = f"a source of {name} is unsigned, but {kind.name} has no side for a minus to repeat"
        raise Unreadable(Message("bad_recipe", cause))
    if name not in _FIELDS_OF_A_PLACE.get(source.place or "", (name,)):
        raise Unreadable(Message("bad_recipe", f'the place "{source.place}" cannot give {name}'))


def _settings_that_need_a_column(source: Source) -> list[str]:
    """List the settings of a source that do nothing, since it names no column."""
    if source.column or source.columns:
        return []
    settings = [word for word in _ONLY_FOR_CELLS if getattr(source, word)]
    if source.means and not source.place:
        settings.append("means")
    if source.unit and not source.formula:
        settings.append("unit")
    return settings


def _is_just_one(*settings: object) -> bool:
    """Say whether exactly one of some settings is given."""
    return len(list(filter(None, settings))) == 1


def _check_figure(block: Block, column: Column, sources: Sequence[Source]) -> None:
    """Refuse sources whose unit would be lost."""
    if len({bool(source.columns) for source in sources}) > 1:
        cause = f"{column.name} has columns, so its other sources must be columns too"
        raise Unreadable(Message("bad_recipe", cause))
    if column.form.unit not in ("kW", "MW", "$/kW-month") or sources[0].columns:
        return
    own = key(column.form.unit)
    units = set()
    for source in sources:
        if source.column:
            heading = block.heading(block.find(source.column))
            units.add(key(source.unit) or unit_named(heading, column))
        elif source.formula:
            _check_formula(block, column, source)
            units.add(key(source.unit) or own)
        else:
            units.add(own)
    if units & {"", "usd"}:
        # These stand for the column's own unit.
        units -= {"", "usd"}
        units.add(own)
    if len(units) > 1:
        way = "convert one by a formula"
        raise Unreadable(Message("bad_recipe", f"the sources of {column.name} are in different units; {way}"))


def _check_formula(block: Block, column: Column, source: Source) -> None:
    """Refuse a formula that takes kW for MW, or MW for kW, with no number to convert them."""
    has_number = bool(re.search("[0-9]", IN_A_FORMULA.sub("", source.formula)))
    headings = [block.heading(block.find(name)) for name in IN_A_FORMULA.findall(source.formula)]
    named = {unit_named(heading, column) for heading in headings}
    others = named & ({"kw", "mw"} - {key(column.form.unit)})
    if others and not has_number and not source.unit:
        cause = f"the formula of {column.name} has columns in another unit than {column.form.unit}"
        raise Unreadable(Message("bad_recipe", f"{cause}; give it the unit of its result"))

"""A meter recipe, checked, and with its columns found in one table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from functools import cached_property
from typing import NamedTuple

from commands.readers.meter import flags
from commands.readers.meter.stamps import days_within, is_counted
from commands.readers.meter.vocabulary import UNITS, unit_in
from commands.readers.recipes.recipe import Source, TableRecipe
from commands.readers.remarks import Unreadable, quoted
from commands.readers.tables.blocks import Block
from commands.readers.values.clocks import is_label, utc_offset
from commands.readers.values.sorts import is_clock
from commands.readers.words import key
from ledger.errors import did_you_mean
from ledger.exact import Q
from ledger.messages import Message

KIND = "interval"
LENGTHS = (5, 10, 15, 20, 30, 60)
# These say whose a row is, and what it measures.
LABELS = ("scr", "account", "meter", "usage_point", "channel", "unit", "multiplier")
ABOVE = ("caption", "section", "title", "sheet", "file")

_MINUTES_PAST = re.compile(":[0-5][05]")
_SETTINGS = ("scr", "day", "minutes", "unit", "time_zone", "multiplier", "stamps", "readings")
# For each field, where its values may come from.
_ORIGINS = {
    "scr": ("column", "heading", "value", *ABOVE),
    "account": ("column", "heading", *ABOVE),
    "meter": ("column", "heading", *ABOVE),
    "usage_point": ("column",),
    "channel": ("column",),
    "day": ("column", "heading", "value", *ABOVE),
    "time": ("column", "heading"),
    "end": ("column",),
    "minutes": ("column", "value"),
    "load": ("column", "columns"),
    "less": ("column", "columns"),
    "total": ("column",),
    "flag": ("column", "columns"),
    "note": ("column",),
    "unit": ("column", "heading", "value"),
    "time_zone": ("column", "value"),
    "multiplier": ("column", "value", "caption"),
    "stamps": ("value",),
    "readings": ("value",),
}
_CHOICES = {
    "stamps": ("beginning", "ending"),
    "readings": ("intervals", "register"),
    "unit": tuple(UNITS),
    "minutes": tuple(map(str, LENGTHS)),
}
_MEANINGS = {
    "flag": flags.MEANINGS,
    "note": flags.MEANINGS,
    "load": flags.MEANINGS,
    "channel": ("load", "other"),
}


class FieldColumn(NamedTuple):
    """A source that is a column, with its place in the table."""

    source: Source
    at: int


class LoadColumn(NamedTuple):
    at: int
    source: Source
    heading: str  # only where it says whose the loads are
    unit: str
    sign: int


class FlagColumns(NamedTuple):
    """A column that flags its whole row, or columns that each flag the load to their left."""

    field: str
    source: Source
    heading: str
    places: list[int]
    loads: list[int] | None  # for each place, the index of its load column


@dataclass
class Plan:
    """A recipe with its columns found in one table.

    Raises Unreadable for a recipe that is not sound, or that does not fit the table.
    """

    recipe: TableRecipe
    block: Block
    _columns: dict[str, list[FieldColumn]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        _check(self.recipe)
        for name in self.recipe.fields:
            sources = [source for source in self.sources(name) if source.column]
            self._columns[name] = [FieldColumn(source, self.block.find(source.column)) for source in sources]
        for needed in ("load", "day"):
            if not self.sources(needed) and not self.setting(needed):
                raise Unreadable(Message("bad_recipe", f"the recipe does not say where the {needed} is"))

    def sources(self, name: str) -> tuple[Source, ...]:
        return self.recipe.fields.get(name, ())

    def columns(self, name: str) -> list[FieldColumn]:
        return self._columns.get(name, [])

    def column(self, name: str) -> FieldColumn | None:
        return next(iter(self.columns(name)), None)

    def with_beside(self, name: str) -> list[int]:
        """Give the places of a field's column, and of those that complete it."""
        found = self.column(name)
        return [found.at, *map(self.block.find, found.source.beside)] if found else []

    def has_place(self, name: str, *places: str) -> bool:
        return any(source.place in places for source in self.sources(name))

    def setting(self, name: str) -> str:
        return setting_of(self.recipe, name)

    @property
    def has_clock(self) -> bool:
        """Whether the time of day stands apart from the day."""
        return bool(self.sources("time"))

    @property
    def has_times_across(self) -> bool:
        """Whether the headings alone give the times of day."""
        return self.has_place("time", "heading") and not self.column("time")

    @cached_property
    def label_places(self) -> list[int]:
        return list(dict.fromkeys(found.at for name in LABELS for found in self.columns(name)))

    @cached_property
    def loads(self) -> list[LoadColumn]:
        is_named = any(self.has_place(name, "heading") for name in ("scr", "account", "meter"))
        found = {}
        for name, sign in (("load", 1), ("less", -1)):
            for source in self.sources(name):
                for at in self._places(source):
                    unit = key(source.unit)
                    if not unit and self.has_place("unit", "heading"):
                        unit = unit_in(self.block.heading(at))
                    heading = self._own_heading(at) if is_named else ""
                    found[at] = LoadColumn(at, source, heading, unit, sign)
        return [found[at] for at in sorted(found)]

    @cached_property
    def flags(self) -> list[FlagColumns]:
        found = []
        for name in ("flag", "note"):
            for source in self.sources(name):
                places = self._places(source)
                loads = [self._load_left_of(at) for at in places] if source.columns else None
                found.append(FlagColumns(name, source, self.block.heading(places[0]), places, loads))
        return found

    @cached_property
    def corrections(self) -> dict[tuple[int, int], str]:
        """The texts that stand in place of cells, by the number of the row and the place of the column."""
        found = {}
        for address, text in self.recipe.corrections.items():
            cell = re.fullmatch("([A-Z]{1,3})([0-9]{1,9})", address.upper())
            if not cell:
                cause = f"the recipe corrects {quoted(address)}; expected a cell, like E7"
                raise Unreadable(Message("bad_recipe", cause))
            found[int(cell[2]), self.block.find(f"${cell[1]}")] = text
        return found

    def unused(self) -> list[int]:
        """List the columns that the recipe does not use."""
        used = {column.at for column in self.loads}
        used |= {at for columns in self.flags for at in columns.places}
        for name in self._columns:
            used |= {found.at for found in self.columns(name)} | set(self.with_beside(name))
        return [at for at in self.block.places if at not in used and self.block.parts[at]]

    def unexplained(self) -> list[int]:
        """List the columns that the recipe neither uses nor says to ignore."""
        ignored = set(map(key, self.recipe.ignore))
        return [at for at in self.unused() if key(self.block.name_alone(at)) not in ignored]

    def _places(self, source: Source) -> list[int]:
        names = source.columns or (source.column,)
        return sorted({at for name in names for at in self.block.find_all(name)})

    def _load_left_of(self, at: int) -> int:
        before = [index for index, column in enumerate(self.loads) if column.at < at]
        if not before:
            cause = f"the recipe's flag {quoted(self.block.heading(at))} has no load to its left"
            raise Unreadable(Message("bad_recipe", cause))
        return before[-1]

    def _own_heading(self, at: int) -> str:
        """Give a heading without the day or the time that it also holds."""
        parts = self.block.parts[at]
        if self.has_place("day", "heading"):
            parts = tuple(part for part in parts if part != day_part(parts))
        if self.has_place("time", "heading"):
            parts = tuple(part for part in parts if part != time_part(parts))
        return " ".join(parts)


def setting_of(recipe: TableRecipe, name: str) -> str:
    """Give a field's one value for the whole table, if the recipe has one."""
    values = [source.value for source in recipe.fields.get(name, ()) if source.value]
    value = recipe.constants.get(name) or "".join(values[:1])
    return value.lower() if name in _CHOICES else value


def day_part(parts: tuple[str, ...]) -> str:
    """Give the part of a heading that names one day."""
    for part in parts:
        is_number = is_counted(part) and len(part) not in (len("46224"), len("20260721"))
        if not is_number and not is_clock(part) and len(days_within(part)) == 1:
            return part
    return ""


def time_part(parts: tuple[str, ...]) -> str:
    """Give the part of a heading that may be a time of day."""
    return next((part for part in reversed(parts) if is_label(part) or _MINUTES_PAST.fullmatch(part)), "")


def factor_of(text: str) -> Q:
    """Read a multiplier. Raises ValueError."""
    try:
        number = Decimal(text[:40].lower().strip("x ").replace(",", ""))
    except InvalidOperation:
        number = Decimal(0)
    if not number.is_finite() or not number or abs(number.adjusted()) > 12:
        raise ValueError("expected a number other than zero, like 40")
    return Q(number)


def _check(recipe: TableRecipe) -> None:
    for cause in (*_field_faults(recipe), *_setting_faults(recipe)):
        raise Unreadable(Message("bad_recipe", f"the recipe {cause}"))


def _field_faults(recipe: TableRecipe) -> Iterator[str]:
    for name in ("outline", "add_up", "whole_strips", "labels"):
        if getattr(recipe, name):
            yield f"has {name}, which does not apply to meter data"
    for name, source in recipe.sources():
        if name in _ORIGINS:
            yield from _source_faults(name, source)
        else:
            suggestion = did_you_mean(name, _ORIGINS)
            yield f"has a field {quoted(name)}, which meter data do not have{suggestion}"


def _source_faults(name: str, source: Source) -> Iterator[str]:
    origins = [origin for origin in ("column", "columns", "formula", "value") if getattr(source, origin)]
    if source.place:
        origins.append(source.place)
    if len(origins) != 1 or origins[0] not in _ORIGINS[name]:
        yield f"must take its {name} from one of: {', '.join(_ORIGINS[name])}"
    if source.below or source.digest or source.unsigned:
        yield f"has below, digest or unsigned in its {name}, which do not apply to meter data"
    for meaning in source.means.values():
        if name in _MEANINGS and meaning not in _MEANINGS[name]:
            expected = ", ".join(_MEANINGS[name])
            yield f"has a {name} mean {quoted(meaning)}; expected one of {expected}"
    if name in ("load", "less") and source.unit and key(source.unit) not in UNITS:
        yield f"has the unit {quoted(source.unit)}; expected one of {', '.join(UNITS)}"


def _setting_faults(recipe: TableRecipe) -> Iterator[str]:
    for name in recipe.constants.keys() - set(_SETTINGS):
        yield f"has a constant {quoted(name)}, which meter data do not have{did_you_mean(name, _SETTINGS)}"
    for name, choices in _CHOICES.items():
        value = setting_of(recipe, name)
        if value and value not in choices:
            yield f"has {name} {quoted(value)}; expected one of {', '.join(choices)}"
    for name, read in (("time_zone", utc_offset), ("multiplier", factor_of)):
        value = setting_of(recipe, name)
        try:
            if value:
                read(value)
        except ValueError as error:
            yield f"has {name.replace('_', ' ')} {quoted(value)}: {error}"

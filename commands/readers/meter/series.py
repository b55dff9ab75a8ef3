"""Whose each series of loads in a table is: its SCR, its meter, its unit and its multiplier."""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

from commands.readers.formats.grid import trimmed
from commands.readers.meter.notes import Ids, Notes
from commands.readers.meter.plan import ABOVE, FieldColumn, Plan, factor_of
from commands.readers.meter.sites import Directory, Match, account_key
from commands.readers.meter.vocabulary import LOAD_WORDS, UNITS, unit_in, without
from commands.readers.recipes.patterns import matches_any, meaning_of
from commands.readers.recipes.recipe import Source
from commands.readers.remarks import Unreadable, quoted
from commands.readers.words import key as plain_key
from ledger.errors import message_of
from ledger.exact import Q
from ledger.messages import Message


class SeriesKey(NamedTuple):
    """All that the file says of one series of loads."""

    cells: Mapping[int, str]  # by the place of each column that labels the rows
    ids: Ids
    heading: str
    unit: str  # of its column
    sign: int
    row: int  # its first

    def text(self, found: FieldColumn) -> str:
        """Give the series' cell in a column, or what the recipe says that it means."""
        text = self.cells[found.at]
        if not found.source.means:
            return text
        return meaning_of(found.source.means, text) or text


class Meter(NamedTuple):
    """What tells an SCR's meters apart. Each part is blank where the file does not give it."""

    account: str = ""
    number: str = ""
    service: str = ""
    usage_point: str = ""
    channel: str = ""
    file: str = ""

    def differs_from(self, other: "Meter") -> bool:
        """Say whether the two are surely different meters."""
        return any(own and its and own != its for own, its in zip(self, other, strict=True))


_ONLY_METER = Meter()
_ONE = Q(1)
# KH and K1 are the codes of EDI.
_UNIT_CODES = {unit: unit for unit in UNITS} | {"kh": "kwh", "k1": "kw"}


class Series(NamedTuple):
    scr: str
    meter: Meter
    meter_name: str  # as the file has it
    unit: str
    multiplier: Q
    is_listed: bool  # it is a column that the recipe itself names as a meter


class Owners:
    """Finds the SCR of each series as the recipe says: in its row, in its heading, or else above it."""

    def __init__(self, plan: Plan, notes: Notes, directory: Directory) -> None:
        self.plan = plan
        self.notes = notes
        self.directory = directory

    @cached_property
    def are_only_in_columns(self) -> bool:
        """Whether a row that names no enrolled SCR is surely nobody's."""
        if self.plan.setting("scr") or self.plan.has_place("scr", "heading"):
            return False
        return bool(self.plan.columns("scr")) and not self.above(self.notes.ids())

    def stranger(self, cells: Mapping[int, str]) -> str:
        """Give what a row calls its owner, unless that is an enrolled SCR."""
        texts = {at: trimmed(text) for at, text in cells.items()}
        key = SeriesKey(cells=texts, ids=Ids(), heading="", unit="", sign=1, row=0)
        return "" if self.named(key) else self.name_in(key)

    def name_in(self, key: SeriesKey) -> str:
        names = [key.text(found) for found in self.plan.columns("scr")]
        if self.plan.has_place("scr", "heading"):
            names.append(key.heading)
        return next(filter(None, names), "").removeprefix("'").removesuffix(".0")

    def named(self, key: SeriesKey) -> Match | None:
        """Find the SCR that a series' own cells or heading name."""
        for found in self.plan.columns("scr"):
            find = self.directory.within if found.source.within else self.directory.find
            match = find(key.text(found))
            if match:
                return match
        for source in self.plan.sources("scr"):
            if source.place == "heading":
                return self.directory.within(meaning_of(source.means, key.heading) or key.heading)
        return None

    def above(self, ids: Ids) -> Match | None:
        """Find the SCR that the lines above a series name, or its sheet's or its file's name."""
        for source in self.plan.sources("scr"):
            if source.place not in ABOVE:
                continue
            match = self._above(source, ids)
            if match:
                return match
        return None

    def _above(self, source: Source, ids: Ids) -> Match | None:
        if source.place not in ("caption", "section"):
            text = self._text_at(source)
            return self.directory.within(meaning_of(source.means, text) or text)
        for text in filter(None, (ids.scr, ids.account, ids.meter, self.plan.block.title)):
            match = self.directory.find(meaning_of(source.means, text) or text)
            if match:
                return match
        match = self.directory.within(self.notes.sheet) or self.directory.within(self.notes.file)
        if any(map(str.isdigit, ids.scr)) and not (match and match.scr in ids.scr):
            return None  # the line above names another SCR than the sheet's or the file's name does
        if not ids.account:
            return match or self.directory.find(self.notes.account_elsewhere())
        # The account is not among those of the SCR that the name gives, so the rows are another's.
        return None if match and self.directory.sites[match.scr].accounts else match

    def _text_at(self, source: Source) -> str:
        texts = {"sheet": self.notes.sheet, "file": self.notes.file, "title": self.plan.block.title}
        return texts.get(source.place or "", "")

    def label(self, name: str, key: SeriesKey) -> str:
        """Give a series' account, meter, usage point or channel, as the file has it."""
        texts = [key.cells[found.at] for found in self.plan.columns(name)]
        for source in self.plan.sources(name):
            if source.place == "heading":
                texts.append(key.heading)
            elif source.place in ("caption", "section"):
                if not any(texts):
                    texts.append(getattr(key.ids, name))
            elif source.place:
                texts.append(self._text_at(source))
        return " ".join(filter(None, texts))

    def is_passed_over(self, key: SeriesKey) -> bool:
        for rule in self.plan.recipe.skip:
            text = key.cells.get(self.plan.block.find(rule.column)) if rule.column else None
            if text is not None and matches_any(rule.values, text):
                return True
        return any(key.text(found) == "other" for found in self.plan.columns("channel"))

    def series(self, key: SeriesKey, match: Match) -> Series:
        """Describe one series of an SCR. Its unit is blank where nothing gives one."""
        meter, name = self._meter(key, match)
        multiplier = self._multiplier(key)
        return Series(
            scr=match.scr,
            meter=meter,
            meter_name=name,
            unit=self.unit(key),
            multiplier=multiplier * key.sign,
            is_listed=bool(key.heading),
        )

    def _meter(self, key: SeriesKey, match: Match) -> tuple[Meter, str]:
        """Give a series' meter, and its name as the file has it."""
        if not (self._names_meters or any(key.ids) or match.account):
            return _ONLY_METER, ""
        account = self._label_unless_scr("account", key, match.scr)
        name = self._label_unless_scr("meter", key, match.scr)
        usage_point = self._label_unless_scr("usage_point", key, match.scr)
        channels = [found for found in self.plan.columns("channel") if _adds_up(found.source)]
        is_named_above = self.plan.has_place("meter", "caption", "section")
        meter = Meter(
            account=match.account or account_key(account),
            number=account_key(without(name, f"meter|number|no|#|[km]?wh?|{LOAD_WORDS}")),
            service=key.ids.service if is_named_above else "",
            usage_point=usage_point,
            channel=" ".join(key.cells[found.at] for found in channels),
        )
        return meter, name or meter.channel or usage_point or account or meter.account

    def _label_unless_scr(self, name: str, key: SeriesKey, scr: str) -> str:
        label = self.label(name, key)
        return "" if label == scr else label

    @cached_property
    def _names_meters(self) -> bool:
        """Whether anything but the lines above may tell an SCR's meters apart."""
        names = ("account", "meter", "usage_point", "channel")
        return any(source.place != "caption" for name in names for source in self.plan.sources(name))

    def unit(self, key: SeriesKey) -> str:
        for found in self.plan.columns("unit"):
            text = key.text(found)
            unit = _UNIT_CODES.get(plain_key(text)) or unit_in(text)
            if unit in UNITS:
                return unit
            if text and not found.source.within:
                cause = f"unit {quoted(text)}: expected kW, kWh, MW, MWh, W or Wh"
                raise Unreadable(Message("unclear_unit", cause), key.row)
        return key.unit or self.plan.setting("unit")

    def _multiplier(self, key: SeriesKey) -> Q:
        if not self.plan.sources("multiplier") and not self.plan.recipe.constants.get("multiplier"):
            return _ONE
        texts = [key.text(found) for found in self.plan.columns("multiplier")]
        if self.plan.has_place("multiplier", "caption") and (clue := self.notes.multiplier()):
            texts.append(clue.value)
        text = next(filter(None, [*texts, self.plan.setting("multiplier")]), "")
        if not text and not texts:
            return _ONE
        try:
            return factor_of(text)
        except ValueError as error:
            cause = f"multiplier {quoted(text)}: "
            raise Unreadable(Message("bad_value", cause, message_of(error)), key.row) from None


def _adds_up(channel: Source) -> bool:
    return list(channel.means.values()).count("load") > 1

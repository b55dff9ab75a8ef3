"""What a table's title, its sheet's name and its file's name say about all of its rows."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from commands.readers.formats.grid import Grid
from commands.readers.remarks import quoted
from commands.readers.values import dates, mentions
from commands.readers.values.owners import owner_named
from commands.readers.values.spelling import respell
from commands.readers.values.units import units_named
from commands.readers.words import key
from ledger import forms
from ledger.kinds import Column

_LONGEST = 500
_LONGEST_NAME = 80
_DAY_TO_DAY = re.compile(r"(.+?) (?:[-\u2013]|to|through) (.+)")
_ASIDE = re.compile(
    r"(?i)\b(?:printed|generated|exported|prepared|run|updated|issued|posted|as of|due|date)\b.*"
)
_BILLED = re.compile(r"(?i)^(?:billing|service|delivery|obligation) (?:period|month)\b ?:?")
_PRINTED = re.compile(r"(?i)\b(?:printed|generated|exported|prepared|updated|as of)\b[^;(]*")
_MARKET_WORDS = re.compile(
    r"(?i)\b(?:[iu]cap|tags?|loads?|deals?|trades?|capacity|nyiso|report|[km]w)\b|[0-9]{2}"
)
# After a time of day, it is only that time's zone.
_TIME_ZONE = re.compile(
    r"(?<!:[0-9]{2} )(?<![AP]M )\b(?:UTC|GMT|EST|[CMP][SDP]T|(?i:eastern standard time))\b"
)


class CaptionText(NamedTuple):
    """A text that may speak of a whole table, and where it stands."""

    place: str  # "the title", "the note", "the sheet's name" or "the file's name"
    text: str

    @property
    def is_firm(self) -> bool:
        """Whether it binds. A file is often named for when it was sent, or for what it was made from."""
        return self.place != "the file's name"

    @property
    def is_labelled(self) -> bool:
        return bool(":" in self.text or _BILLED.match(self.text)) and self.is_firm

    def __str__(self) -> str:
        return f"{self.place} {quoted(self.text)}"


class Clue(NamedTuple):
    """A value that a caption gives, and where it does so."""

    value: str
    source: CaptionText


@dataclass(frozen=True)
class Caption:
    """The words round a table: its file's and sheet's names, its titles and its notes."""

    file: str = ""  # without its folder and ending
    sheet: str | None = None
    titles: Sequence[str] = ()
    notes: Sequence[str] = ()

    def above(self, grid: Grid, index: int) -> "Caption":
        """Give this caption with the rows above a header as its titles."""
        titles = []
        for row in range(index):
            text = " ".join(filter(None, grid.line(row)))
            if text:
                titles.append(text[:_LONGEST])
        return replace(self, titles=titles)

    @cached_property
    def sources(self) -> list[CaptionText]:
        sources = [CaptionText("the title", title) for title in self.titles]
        if self.sheet:
            sources.append(CaptionText("the sheet's name", self.sheet))
        for note in self.notes:
            sources.append(CaptionText("the note", note[:_LONGEST]))
        sources.append(CaptionText("the file's name", self.file))
        return sources

    def nearest_first(self) -> list[CaptionText]:
        """List the titles from the table up, and then the names and notes."""
        return [*reversed(self.sources[: len(self.titles)]), *self.sources[len(self.titles) :]]

    def units(self, measure: str) -> list[Clue]:
        """List the units of a measure that are named."""
        clues = []
        for source in self.sources:
            for unit in units_named(source.text).get(measure, ()):
                clues.append(Clue(unit, source))
        return _firmest(clues)

    def time_zone(self) -> Clue | None:
        """Find the time zone in a title or note like `All times are UTC`."""
        for source in self.sources:
            if not source.is_firm:
                continue
            found = _TIME_ZONE.search(_PRINTED.sub("", source.text))
            if found:
                is_spelled_out = " " in found[0]
                zone = "est" if is_spelled_out else found[0].lower()
                return Clue(zone, source)
        return None

    def labelled(self, labels: Collection[str]) -> Iterator[Clue]:
        """Go through the values of titles like `Billing period: November 2026`, for these labels."""
        for title in self.titles:
            label, colon, value = _BILLED.sub("Month:", title).partition(":")
            if colon and value.strip() and key(label) in labels:
                yield Clue(value.strip(), CaptionText("the title", title))

    def clues(self, column: Column, labels: Collection[str] = ()) -> list[Clue]:
        """List the values that are given for a column. More than one is a contradiction."""
        clues = []
        for text, source in self.labelled({key(column.name), *labels}):
            value = _respelled(column.form, text)
            if column.form.family == "text" or _conforms(column.form, value):
                clues.append(Clue(value, source))
        for source in self.sources:
            is_fallback = not clues and source.place != "the note"
            if source.place == "the sheet's name" or is_fallback:
                values = self._mentioned(column, source)
                if len(values) == 1:
                    clues.append(Clue(values[0], source))
        firmest = _firmest(clues)
        # A month is more exact than the period round it.
        months = [clue for clue in firmest if mentions.is_month(clue.value)]
        return months or firmest

    def _mentioned(self, column: Column, source: CaptionText) -> list[str]:
        """List the values of a column that a text names in passing."""
        text = _ASIDE.sub("", source.text)
        form = column.form
        is_sheet_name = source.place == "the sheet's name"
        if form.family in ("month", "months") and column.name == "month":
            return self._months_mentioned(form, text, is_sheet_name=is_sheet_name)
        if form.family == "period":
            return mentions.periods(text)
        if form.family == "auction":
            return mentions.auctions(text)
        if form.family == "year" and column.name == "year":
            return mentions.capability_years(text)
        if is_sheet_name:
            return _place_named(form, text)
        return []

    def _months_mentioned(self, form: forms.Form, text: str, *, is_sheet_name: bool) -> list[str]:
        """List a text's dated months, or else a sheet's bare month, or else its periods."""
        months = mentions.months(text)
        if months:
            return months
        if is_sheet_name:
            month = self.month_called(mentions.month_word(text))
            if month:
                return [month]
        if form is forms.MONTHS:
            return mentions.periods(text)
        return []

    def month_called(self, name: str, *, opens_year: bool = False) -> str | None:
        """Date a month's bare name by the year that is given elsewhere."""
        for source in self.sources:
            month = mentions.dated(name, source.text, opens_year=opens_year)
            if month:
                return month
        return None

    @cached_property
    def company(self) -> str:
        """What may be a company's name, in a title like `Hudson Bright Energy - ICAP tags`."""
        if not self.titles:
            return ""
        parts = re.split(r" [-\u2013\u2014|] |: ", self.titles[0])
        if len(parts) == 1 and len(self.titles) == 1:
            return ""
        names = [part.strip() for part in parts if _may_be_a_name(part)]
        if len(names) == 1 and len(names[0]) < _LONGEST_NAME:
            return names[0]
        return ""


def _may_be_a_name(text: str) -> bool:
    return text[:1].isalnum() and not _MARKET_WORDS.search(text) and not _ASIDE.search(text)


def _place_named(form: forms.Form, sheet_name: str) -> list[str]:
    """Give the utility or the zone that a sheet is named for, if a column takes such."""
    if form is forms.DISTRICT and owner_named(sheet_name):
        return [sheet_name]
    if form.family == "zone" and key(sheet_name).startswith("zone"):
        zone = respell(form, sheet_name)
        if zone in form.choices:
            return [zone]
    return []


def _respelled(form: forms.Form, text: str) -> str:
    """Give a value's clean spelling. A month may be given by its first and last days."""
    days = _DAY_TO_DAY.fullmatch(text)
    if days and form.family in ("month", "months"):
        first = respell(forms.DATE, days[1])
        month = dates.month_ended(respell(forms.DATE, days[2]))
        if month and first == f"{month}-01":
            return month
    return respell(form, text)


def _conforms(form: forms.Form, text: str) -> bool:
    try:
        return form.family != "number" and bool(forms.conform(form, text))
    except ValueError:
        return False


def _firmest(clues: list[Clue]) -> list[Clue]:
    """Keep the first clue to each value, of the firm ones if there are any."""
    firm = [clue for clue in clues if clue.source.is_firm]
    by_value = {clue.value: clue for clue in reversed(firm or clues)}
    return list(reversed(by_value.values()))

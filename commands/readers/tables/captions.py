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


class Source(NamedTuple):
    place: str  # "the title", "the note", "the sheet's name" or "the file's name"
    text: str

    @property
    def is_firm(self) -> bool:
        """A file is often named for when it was sent, or for what it was made from."""
        return self.place != "the file's name"

    @property
    def is_labelled(self) -> bool:
        return bool(":" in self.text or _BILLED.match(self.text)) and self.is_firm

    def __str__(self) -> str:
        return f"{self.place} {quoted(self.text)}"


class Clue(NamedTuple):
    value: str
    source: Source


@dataclass(frozen=True)
class Caption:
    file: str = ""  # without its folder and ending
    sheet: str | None = None
    titles: Sequence[str] = ()
    notes: Sequence[str] = ()

    def above(self, grid: Grid, index: int) -> "Caption":
        """With the rows above a header."""
        lines = (" ".join(filter(None, grid.line(at)))[:_LONGEST] for at in range(index))
        return replace(self, titles=list(filter(None, lines)))

    @cached_property
    def sources(self) -> list[Source]:
        return [
            *(Source("the title", title) for title in self.titles),
            *([Source("the sheet's name", self.sheet)] if self.sheet else []),
            *(Source("the note", note[:_LONGEST]) for note in self.notes),
            Source("the file's name", self.file),
        ]

    def nearest_first(self) -> list[Source]:
        """List the titles from the table up, and then the names and notes."""
        return [*reversed(self.sources[: len(self.titles)]), *self.sources[len(self.titles) :]]

    def units(self, measure: str) -> list[Clue]:
        said = [Clue(unit, s) for s in self.sources for unit in units_named(s.text).get(measure, ())]
        return _firmest(said)

    def time_zone(self) -> Clue | None:
        """From a title or note like `All times are UTC`."""
        for source in self.sources:
            if source.is_firm and (found := _TIME_ZONE.search(_PRINTED.sub("", source.text))):
                return Clue("est" if " " in found[0] else found[0].lower(), source)
        return None

    def labelled(self, labels: Collection[str]) -> Iterator[Clue]:
        """From titles like `Billing period: November 2026`."""
        for title in self.titles:
            label, colon, value = _BILLED.sub("Month:", title).partition(":")
            if colon and value.strip() and key(label) in labels:
                yield Clue(value.strip(), Source("the title", title))

    def clues(self, column: Column, labels: Collection[str] = ()) -> list[Clue]:
        """The values that are given for a column. More than one is a contradiction."""
        said = [
            Clue(_respelled(column.form, c.value), c.source)
            for c in self.labelled({key(column.name), *labels})
        ]
        if column.form.family != "text":
            said = [clue for clue in said if _conforms(column.form, clue.value)]
        for source in self.sources:
            if source.place == "the sheet's name" or (not said and source.place != "the note"):
                found = self._mentioned(column, source)
                said += [Clue(found[0], source)] if len(found) == 1 else []
        # A month is more exact than the period round it.
        months = [clue for clue in _firmest(said) if mentions.is_month(clue.value)]
        return months or _firmest(said)

    def _mentioned(self, column: Column, source: Source) -> list[str]:
        text, form = _ASIDE.sub("", source.text), column.form
        if form.family in ("month", "months") and column.name == "month":
            bare = mentions.month_word(text) if source.place == "the sheet's name" else ""
            named = mentions.months(text) or list(filter(None, [self.month_called(bare)]))
            return named or (mentions.periods(text) if form is forms.MONTHS else [])
        if form.family == "period":
            return mentions.periods(text)
        if form.family == "auction":
            return mentions.auctions(text)
        if form.family == "year" and column.name == "year":
            return mentions.capability_years(text)
        if source.place == "the sheet's name" and form is forms.DISTRICT:
            return [text] if owner_named(text) else []
        if source.place == "the sheet's name" and form.family == "zone" and key(text).startswith("zone"):
            return [zone] if (zone := respell(form, text)) in form.choices else []
        return []

    def month_called(self, name: str, *, opens_year: bool = False) -> str | None:
        """A month's bare name, with the year that is given elsewhere."""
        found = (mentions.dated(name, source.text, opens_year=opens_year) for source in self.sources)
        return next(filter(None, found), None)

    @cached_property
    def company(self) -> str:
        """What may be a company's name, in a title like `Hudson Bright Energy - ICAP tags`."""
        parts = re.split(r" [-\u2013\u2014|] |: ", self.titles[0]) if self.titles else []
        names = [
            part.strip()
            for part in parts
            if part[:1].isalnum() and not _MARKET_WORDS.search(part) and not _ASIDE.search(part)
        ]
        return (
            names[0]
            if len(names) == 1 and len(names[0]) < 80 and max(len(parts), len(self.titles)) > 1
            else ""
        )


def _respelled(form: forms.Form, text: str) -> str:
    """A month may be given by its first and last days."""
    if form.family in ("month", "months") and (
        days := re.fullmatch(r"(.+?) (?:[-\u2013]|to|through) (.+)", text)
    ):
        first, last = (respell(forms.DATE, day) for day in days.groups())
        if (month := dates.month_ended(last)) and first == f"{month}-01":
            return month
    return respell(form, text)


def _conforms(form: forms.Form, text: str) -> bool:
    try:
        return form.family != "number" and bool(forms.conform(form, text))
    except ValueError:
        return False


def _firmest(clues: list[Clue]) -> list[Clue]:
    firm = [clue for clue in clues if clue.source.is_firm]
    return list({clue.value: clue for clue in reversed(firm or clues)}.values())[::-1]

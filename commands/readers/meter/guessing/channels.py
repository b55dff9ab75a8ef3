"""Choosing among rows that measure different things: imports, exports, gas or reactive power."""

from collections.abc import Sequence
from dataclasses import replace

from commands.readers.meter.guessing.draft import Draft
from commands.readers.meter.job import MeterTable
from commands.readers.meter.plan import FieldColumn
from commands.readers.meter.series import Owners, SeriesKey
from commands.readers.meter.sites import Match
from commands.readers.meter.vocabulary import LOAD_WORDS, UNITS, has, measure_in, unit_in, units_in, without
from commands.readers.questions import Choice, Question
from commands.readers.recipes.patterns import meaning_of
from commands.readers.recipes.recipe import Skip, TableRecipe
from commands.readers.remarks import quoted
from commands.readers.words import key as plain_key
from ledger.grouping import grouped

_REASONS = {
    "other": "no real electric power",
    "export": "exported to the grid",
    "generation": "generated on the site",
    "derived": "no meter's reading",
}
_OUTRANKED = "other rows give the same load more directly"
_A_PART = "a part of what another meter measures"
_DIRECTIONS = {"d": "delivered", "r": "received", "in": "import", "out": "export"}
_LESSER = ("part", "peak")
_WHOLE_SITE = "mains?|master|total|whole|utility|grid|revenue|building|site|facility|service|incomer"
# A Water Plant or a Gas Station draws electricity.
_PLACES = "plant|works|station|treatment|tower|room|house|street|st"
_RANKS = {"import": 0, "net": 1, "total": 2, "": 2, "peak": 3, "part": 3}
_CHANNEL_WORDS = f"[km]?wh?|{LOAD_WORDS}|net|import|delivered|del|power|max|peak"


def without_comparisons(recipe: TableRecipe) -> TableRecipe:
    """Take out of a profile the skips that rest on other rows, which the next file may not have."""
    return replace(recipe, skip=tuple(rule for rule in recipe.skip if rule.why not in (_OUTRANKED, _A_PART)))


class ChannelGuess:
    def __init__(
        self, table: MeterTable, draft: Draft, owners: Owners, series: Sequence[tuple[SeriesKey, Match]]
    ) -> None:
        self.table = table
        self.draft = draft
        self.owners = owners
        self.series = [(key, match) for key, match in series if not owners.is_passed_over(key)]
        plan = owners.plan
        self.channels = plan.columns("channel")
        self.units = [found for found in plan.columns("unit") if not found.source.within]
        self.meters = plan.columns("meter")

    def complete(self) -> None:
        """Add to the draft the rows to skip, and what each channel is."""
        for found in (*self.units, *self.channels):
            for text in self._texts(found):
                self._skip(found, text, _REASONS.get(measure_in(self._spelled(found, text))))
        for found in self.meters:
            for text in self._texts(found):
                self._skip(found, text, self._why_no_meter(found, text))
        for found in (*self.channels, *self.units, *self.meters):
            for text in self._outranked(found):
                self._skip(found, text, _OUTRANKED)
        for found in self.channels:
            self._ask_about_rivals(found)

    def _texts(self, found: FieldColumn) -> list[str]:
        """List a column's texts of which the recipe does not yet say what they are."""
        texts = dict.fromkeys(key.cells[found.at] for key, _ in self.series)
        return [text for text in texts if text and meaning_of(found.source.means, text) is None]

    def _spelled(self, found: FieldColumn, text: str) -> str:
        """Give a channel's code in words, by the file's legend or as utilities use it."""
        if found not in self.channels:
            return text
        return self.table.notes.channel(text) or _DIRECTIONS.get(text.lower(), text)

    def _skip(self, found: FieldColumn, text: str, why: str | None) -> None:
        if why:
            self.draft.skip(Skip(why, found.source.column, (text,)))
            self.series = [(key, match) for key, match in self.series if key.cells[found.at] != text]
            self.table.is_plain = False

    def _why_no_meter(self, found: FieldColumn, text: str) -> str | None:
        """Give the reason, if any, to pass over a meter for its name.

        A name alone passes it over only where its SCR has another meter.
        """
        sort = measure_in(text)
        may_be_export_twin = text.endswith("g")
        if _is_whole_load(text) and not may_be_export_twin:
            return None
        if any(unit not in UNITS for unit in units_in(text)):
            return _REASONS["other"]
        meters = self._meters_of_owners(found, text)
        if may_be_export_twin and all(text[:-1].strip() in names for names in meters):
            return _REASONS["export"]  # as PSEG Long Island has it: Meter #1 and Meter #1g
        if not all(any(map(_is_whole_load, names)) for names in meters):
            return None
        if sort in _LESSER:
            return _A_PART if _is_surely_a_part(text, meters) else None
        if sort == "other" and has(text, _PLACES):
            return None
        return _REASONS.get(sort)

    def _meters_of_owners(self, found: FieldColumn, meter: str) -> list[set[str]]:
        """Give, for each SCR that has a meter of this name, the names of all its meters."""
        by_scr: dict[str, set[str]] = {}
        for key, match in self.series:
            by_scr.setdefault(match.scr, set()).add(key.cells[found.at])
        return [names for names in by_scr.values() if meter in names]

    def _meter(self, key: SeriesKey, match: Match) -> tuple[str, ...]:
        names = [without(key.cells[found.at], _CHANNEL_WORDS) for found in self.meters]
        return (match.scr, self.owners.label("account", key), key.ids.meter, key.heading, *names)

    def _outranked(self, found: FieldColumn) -> list[str]:
        """List the texts whose every meter has better rows: energy before demand, and imports before net."""
        ranks = {text: _rank(self._spelled(found, text)) for text in self._texts(found)}
        if len(set(ranks.values())) < 2:
            return []
        needed = set()
        for own in grouped(self.series, lambda pair: self._meter(*pair)).values():
            texts = {key.cells[found.at] for key, _ in own} & ranks.keys()
            best = min((ranks[text] for text in texts), default=None)
            needed |= {text for text in texts if ranks[text] == best}
        return [text for text in ranks if text not in needed]

    def _ask_about_rivals(self, found: FieldColumn) -> None:
        rivals: dict[str, None] = {}
        if len({key.cells[found.at] for key, _ in self.series}) < 2:
            return
        for own in grouped(self.series, lambda pair: self._meter(*pair)).values():
            texts = dict.fromkeys(key.cells[found.at] for key, _ in own if key.cells[found.at])
            if len(texts) > 1:
                rivals |= texts
        means = {}
        choices = (Choice("load", "drawn from the grid"), Choice("other", "to be passed over"))
        for text in self._texts(found):
            if text in rivals:
                asked = f"column {quoted(found.source.column)} has several channels. What is {quoted(text)}?"
                means[text] = self.table.settle(Question(f"channel-{plain_key(text)}", asked, choices))
        if means:
            self.draft.add_meanings("channel", found.source, means)
            self.series = [pair for pair in self.series if means.get(pair[0].cells[found.at]) != "other"]


def _is_whole_load(meter: str) -> bool:
    """Say whether nothing in a meter's name makes it a part, a peak or no load at all."""
    return measure_in(meter) not in (*_REASONS, *_LESSER)


def _is_surely_a_part(meter: str, meters_of_owners: Sequence[set[str]]) -> bool:
    """Say whether a meter is a peak or a submeter by name, or always beside a whole site's."""
    if measure_in(meter) == "peak" or has(meter, "sub|sub ?meter(?:ed|s)?"):
        return True
    for names in meters_of_owners:
        has_main_meter = any(has(name, _WHOLE_SITE) for name in names - {meter})
        if not has_main_meter:
            return False
    return True


def _rank(text: str) -> tuple[int, bool]:
    """Rank a channel by how directly it gives the load. The lowest is the best."""
    unit = UNITS.get(unit_in(text))
    is_demand = unit is not None and not unit.is_energy
    return _RANKS.get(measure_in(text), 2), is_demand

"""Reading one table: its rows are taken, its recipe is completed, and its loads go to their meters."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from commands.readers.meter import gaps, matching
from commands.readers.meter.blocks import Rows
from commands.readers.meter.conversion import LoadConverter, ReadingSummary
from commands.readers.meter.guessing.channels import ChannelGuess
from commands.readers.meter.guessing.clock_words import ClockGuess
from commands.readers.meter.guessing.draft import Draft
from commands.readers.meter.guessing.flag_words import settle_codes, settle_flags, settle_zero_markers
from commands.readers.meter.guessing.proposing import NoIntervals
from commands.readers.meter.guessing.unit_words import UnitGuess
from commands.readers.meter.intervals import Intervals
from commands.readers.meter.job import MeterTable
from commands.readers.meter.load_store import LoadStore, one_meter_or_two
from commands.readers.meter.placing import IntervalPlacer, series_lengths
from commands.readers.meter.plan import Plan
from commands.readers.meter.series import Owners, Series, SeriesKey
from commands.readers.meter.sites import Match
from commands.readers.meter.times import TableTimes
from commands.readers.meter.totals import OwnTotal, own_total
from commands.readers.meter.vocabulary import measure_in
from commands.readers.remarks import Unreadable, quoted
from commands.readers.tables.table import name_marked_rows
from commands.readers.words import key as plain_key
from ledger.errors import count, some
from ledger.messages import Argument, Message, Using
from projections.meter.loads import Integers

_SETTABLE = {
    plain_key(name): name for name in ("scr", "day", "minutes", "time_zone", "multiplier", "readings")
}
_SETTABLE |= {"date": "day", "unit": "unit", "stamps": "stamps"}


def apply_constants(table: MeterTable, draft: Draft) -> None:
    """Put in the draft what `constants` gives."""
    for name, value in table.options.constants.items():
        setting = _SETTABLE.get(plain_key(name))
        if setting:
            draft.set(setting, value)
            draft.given_now.add(setting)
        elif plain_key(name) == "year":
            draft.recipe = replace(draft.recipe, year=_capability_year(value))
        else:
            cause = f"{quoted(name)} is not used, since meter data have no such field"
            table.job.remarks.warn(Argument("constants"), Message("unused_argument", cause))


def _capability_year(text: str) -> int:
    if text not in map(str, range(1990, 2100)):
        cause = f" {quoted(text)}: expected a Capability Year, like 2026"
        raise Unreadable(Message("bad_argument", Using(constants={"year": ...}), cause))
    return int(text)


class TableReading:
    def __init__(self, table: MeterTable, draft: Draft, runs: Iterable[Rows]) -> None:
        """Take all the table's rows. Nothing reaches a meter until `finish`."""
        self.table = table
        self.draft = draft
        self._latest = Plan(draft.recipe, table.block)
        self.rows = Intervals(table, self._latest)
        self.own_total: OwnTotal | None = None
        for run in runs:
            self.rows.add(run)

    def _plan(self) -> Plan:
        """Give the plan of the draft as it now stands."""
        if self._latest.recipe is not self.draft.recipe:
            self._latest = Plan(self.draft.recipe, self.table.block)
        return self._latest

    def _owners(self) -> Owners:
        return Owners(self._plan(), self.table.notes, self.table.job.directory)

    def finish(self, store: LoadStore, summary: ReadingSummary) -> None:
        """Settle what the recipe leaves open, and run it."""
        self._check_measure()
        keys = self.rows.keys()
        found = self._match(keys) if self.rows.chunks else []
        self._name_what_is_not_used()
        if not any(found):
            return
        gaps.drop_series(self.rows, [match is not None for match in found])
        times = ClockGuess(self.table, self.draft, self.rows).complete()
        settle_flags(self.table, self.draft, self.rows, self._plan())
        gaps.drop_flagged(self.table, self.rows, self._plan())
        settle_codes(self.table, self.draft, self.rows, self._plan(), len(keys))
        gaps.drop_codes(self.table, self.rows, self._plan(), len(keys))
        settle_zero_markers(self.table, self.draft, self.rows)
        series = self._series(keys, found, times)
        plan = self._plan()
        lengths = self._lengths(times, len(keys))
        if plan.setting("readings") != "register":
            self.own_total = own_total(self.table, self.rows, series, lengths)
        converter = LoadConverter(self.table, series, self.rows.places, store, summary)
        placing = IntervalPlacer(times, plan, self.table.job.hours, lengths)
        converter.take(placing, is_register=plan.setting("readings") == "register")
        self.draft.drop_assumptions()

    def _check_measure(self) -> None:
        """Raise NoIntervals where only a title says what the figures measure, and that is no load."""
        plan = self._plan()
        title = self.table.notes.other_measure()
        if not title or plan.columns("channel") or len(plan.sources("load")) > 1:
            return
        load = plan.loads[0]
        if not load.source.despite_title and not measure_in(self.table.block.heading(load.at)):
            raise NoIntervals(f"{title} names no electricity drawn from the grid", is_understood=True)

    def _match(self, keys: Sequence[SeriesKey]) -> list[Match | None]:
        """Find the SCR of each series that is a load."""
        owners = self._owners()
        found = matching.matches(self.table, owners, keys)
        for number, name in matching.strangers(owners, keys, found).items():
            if name:
                self.rows.strangers[name] = None
            elif self._has_loads(number):
                raise Unreadable(Message("unknown_scr", "has a load, but no SCR"), keys[number].row)
        pairs = [(key, match) for key, match in zip(keys, found, strict=True) if match]
        ChannelGuess(self.table, self.draft, owners, pairs).complete()
        owners = self._owners()
        return [None if owners.is_passed_over(key) else match for key, match in zip(keys, found, strict=True)]

    def _has_loads(self, series: int) -> bool:
        return any((chunk.given & (chunk.codes.series == series)).any() for chunk in self.rows.chunks)

    def _series(
        self, keys: Sequence[SeriesKey], found: Sequence[Match | None], times: TableTimes
    ) -> list[Series | None]:
        guess = UnitGuess(self.table, self.draft, self.rows, times.step)
        guess.settle_multiplier({match.scr for match in found if match})
        series = self._described(keys, found)
        is_hourly = times.is_hourly and self.draft.setting("minutes") in ("", "60")
        before = self.draft.recipe
        guess.settle_unit(list(filter(None, series)), is_hourly=is_hourly)
        if self.draft.recipe is before:
            return series
        if self.draft.sources("load") != before.fields["load"]:
            keys = [key._replace(unit=self._plan().loads[0].unit) for key in keys]
        return self._described(keys, found)

    def _described(self, keys: Sequence[SeriesKey], found: Sequence[Match | None]) -> list[Series | None]:
        """Describe each series that has an SCR, and give None for the others."""
        owners = self._owners()
        described: list[Series | None] = []
        for key, match in zip(keys, found, strict=True):
            described.append(owners.series(key, match) if match else None)
        if self.table.job.answers.find(self.table.name, one_meter_or_two("")) != "yes":
            return described
        return list(map(self._with_own_meter, described))

    def _with_own_meter(self, series: Series | None) -> Series | None:
        """Tell a series' meter from those of other files, where the user says that each is a meter."""
        if series is None:
            return None
        origin = self.table.origin
        meter = series.meter._replace(file=origin)
        return series._replace(meter=meter, meter_name=series.meter_name or origin)

    def _lengths(self, times: TableTimes, series: int) -> Integers:
        lengths = series_lengths(times, series)
        stated = self.draft.setting("minutes")
        return np.full(series, int(stated)) if stated else lengths

    def _name_what_is_not_used(self) -> None:
        table = self.table
        block = table.block
        recipe = self.draft.recipe
        if recipe.struck == "read":
            name_marked_rows(table.name, block.grid, block.rows, table.job.remarks)
        unused = [block.heading(at) for at in self._plan().unexplained()]
        if unused:
            table.warn(f"{count(len(unused), 'column')} not used as a load: {some(map(quoted, unused), 20)}")
        if self.draft.origin == "kept" and self._plan().has_place("scr", "heading"):
            for name in filter(table.job.directory.within, recipe.ignore):
                table.warn(f"column {quoted(name)} is an enrolled SCR's, but the profile passes it over")
        if self.rows.strangers:
            names = some(map(quoted, self.rows.strangers))
            table.warn(f"not used, as not enrolled in {table.job.hours.period}: {names}")
        for why, rows in self.rows.skipped.items():
            table.warn(f"{count(rows, 'row')} not used: {why}")
        for rule in recipe.skip[len(self.rows.plan.recipe.skip) :]:
            table.warn(f"not used: rows whose {quoted(rule.column)} is {quoted(rule.values[0])}: {rule.why}")

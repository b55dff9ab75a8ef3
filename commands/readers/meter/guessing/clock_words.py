"""Settling how a table's times are meant: their year, their clock, their length, and which end they mark."""

import numpy as np

from commands.readers.meter.guessing.draft import Draft
from commands.readers.meter.intervals import Intervals
from commands.readers.meter.job import MeterTable
from commands.readers.meter.notes import minutes_in, time_zone_in
from commands.readers.meter.times import LOCAL, UNSTATED, TableTimes, offset_of
from commands.readers.meter.vocabulary import has, plain_words, stamps_in
from commands.readers.questions import Choice, Question
from commands.readers.recipes.recipe import Source
from commands.readers.remarks import Unreadable, quoted
from commands.readers.tables.captions import CaptionText, Clue
from commands.readers.values.clocks import DAY_MINUTES, HOUR, is_numbered
from commands.readers.words import key
from ledger.errors import some
from ledger.messages import Argument, Give, Message, Using, phrase

_STAMPS = tuple(Choice(stamps, option=Using(stamps=stamps)) for stamps in ("beginning", "ending"))


class ClockGuess:
    """Settles how a table's times are meant, from its words and from the times themselves."""

    def __init__(self, table: MeterTable, draft: Draft, rows: Intervals) -> None:
        self.table = table
        self.draft = draft
        self.rows = rows
        plan = rows.plan
        places = [found.at for name in ("time", "day") for found in plan.columns(name)]
        if plan.has_place("time", "heading"):
            places.insert(0, plan.loads[0].at)
        self.headings = [table.block.heading(at) for at in places]  # the time's own comes first

    def complete(self) -> TableTimes:
        """Read the table's times, and put in the draft how they are meant."""
        year = self._year()
        times = TableTimes(self.rows, year, self._counted_minutes())
        self.table.is_plain &= times.is_written_plainly
        if times.lacks_year and not self.draft.recipe.year:
            self.table.warn(f"its days have no year, and are read as of May {year} to April {year + 1}")
        if (times.offset == UNSTATED).any():
            self._settle_time_zone()
            self._hold_clock_against_days(times)
        self._hold_kept_minutes(times)
        self._settle_minutes(times)
        self._settle_stamps(times)
        return times

    def _year(self) -> int:
        """Give the Capability Year of days that have none: the period's, unless the file names another."""
        hours = self.table.job.hours
        named = self.table.notes.years()
        is_own = not named or any(month[:4] in map(str, named) for month in hours.months)
        if self.draft.recipe.year:
            return self.draft.recipe.year
        return int(hours.period[:4]) if is_own else named[0]

    def _stated_minutes(self) -> Clue | None:
        for heading in (self.table.block.heading(self.rows.plan.loads[0].at), *self.headings):
            found = set(minutes_in(heading))
            if len(found) == 1 and not self.rows.plan.has_place("time", "heading"):
                return Clue(found.pop(), CaptionText("the heading", heading))
        return self.table.notes.minutes()

    def _counted_minutes(self) -> int | None:
        """Give the length of the intervals, where the times are their numbers in the day."""
        clue = self._stated_minutes()
        minutes = self.draft.setting("minutes")
        if not minutes and clue:
            minutes = clue.value
        labels = [self.rows.clock_text(cells) for cells in self.rows.clocks]
        if not minutes or not labels or not is_numbered(labels):
            return None
        is_counted = has(self.headings[0], "interval|int|period|slot") and not has(self.headings[0], "hour")
        if not self.draft.setting("minutes") and (not is_counted or len(labels) in (23, 24, 25)):
            return None
        self.draft.set("minutes", minutes)
        return int(minutes)

    def _hold_kept_minutes(self, times: TableTimes) -> None:
        """Ask whether a profile's length of interval still holds, where the times have another step."""
        kept = self.draft.setting("minutes")
        if not kept or not self.draft.is_inherited("minutes") or int(kept) == times.step:
            return
        doubt = f"the profile has intervals of {kept} minutes, but the times are {times.step} apart"
        self._ask_for_minutes(f"{doubt}. Which holds?", kept, times.step)

    def _settle_minutes(self, times: TableTimes) -> None:
        """Hold a title like `15-minute data` against times that are farther apart."""
        clue = self._stated_minutes()
        is_stated = self.draft.setting("minutes") or times.has_ends or times.stated_length is not None
        if is_stated or not clue or int(clue.value) >= times.step:
            return
        doubt = f"{clue.source} speaks of {clue.value} minutes, but the times are {times.step} minutes apart"
        distinct_times = len(times.clock_minute)
        if not times.has_clock:
            distinct_times = max(distinct_times, len(times.day_minute))
        if distinct_times >= 23:
            self.table.warn(f"{doubt}, and are read so")
        else:
            self._ask_for_minutes(f"{doubt}. How long is each?", clue.value, times.step)

    def _settle_time_zone(self) -> None:
        """Settle the clock from the headings, the notes and the recipe. Ask where they differ."""
        if self.draft.is_firm("time_zone"):
            return
        stated = self.draft.setting("time_zone")
        is_given = "timezone" in map(key, self.table.options.constants)
        heading_clue = self._heading_time_zone()
        clues = [heading_clue] if heading_clue else self.table.notes.time_zones()
        if is_given:
            if not heading_clue:
                self._insist_on_time_zone(stated, clues)
                return
            if heading_clue.value != "EST":
                stated = ""  # it serves the files whose headings do not say
        if not clues and self.draft.is_inherited("time_zone") and offset_of(stated) != LOCAL:
            self.table.warn(f"names no clock, and its times are read as {stated}, as the profile says")
        offsets = set(map(_offset, clues))
        if stated:
            offsets.add(offset_of(stated))
        if len(offsets) > 1:
            self._ask_for_time_zone(clues, stated)
        elif clues and not stated and (offsets != {LOCAL} or self.draft.setting("time_zone")):
            self.draft.set("time_zone", clues[0].value)
            if not heading_clue:
                self._warn_of_assumed_time_zone(clues[0])

    def _heading_time_zone(self) -> Clue | None:
        for heading in self.headings:
            zone = _heading_zone(heading)
            if zone:
                return Clue(zone, CaptionText("the heading", heading))
        return None

    def _insist_on_time_zone(self, given: str, clues: list[Clue]) -> None:
        """Record that the user's clock holds, where the file's notes name another."""
        if any(key(clue.value) != key(given) for clue in clues):
            self.draft.add("time_zone", Source(value=given, despite_title=True))

    def _warn_of_assumed_time_zone(self, clue: Clue) -> None:
        assumed = f"its times are read as {clue.value}, from {clue.source}; "
        remedy = phrase("if they follow New York's clock, ", Give(constants={"time_zone": "EPT"}))
        self.table.warn(Message("assumption", assumed, remedy))

    def _hold_clock_against_days(self, times: TableTimes) -> None:
        """Ask about times that name no clock, and make whole days only by one that is not New York's."""
        is_said = self.draft.setting("time_zone") or self.table.notes.time_zones()
        if is_said or self._heading_time_zone() or self.draft.origin == "given":
            return
        first, last = times.extent
        if last - first < DAY_MINUTES or times.suggested():
            return
        if times.suggested(self._new_york_offset):
            zone = "UTC"
        elif self._is_summer and times.suggested(HOUR) == "beginning":
            zone = "EST"
        else:
            return
        extent = f"{_clock(first)} to {_clock(last)}"
        text = f"its times run from {extent}, as whole days do in {zone}. Which is its clock?"
        choices = _constant_choices("time_zone", zone, "EPT")
        self.draft.set("time_zone", self.table.settle(Question("time-zone", text, choices)))

    def _ask_for_time_zone(self, clues: list[Clue], stated: str) -> None:
        said = [f"{clue.value} by {clue.source}" for clue in clues]
        if stated:
            said.append(phrase(f"{stated} by the recipe or by ", Argument("constants")))
        zones = dict.fromkeys(filter(None, [*(clue.value for clue in clues), stated]))
        text = phrase("its times are ", some(said, 4, ", but "), ". Which clock do they follow?")
        self.draft.set("time_zone", self.table.settle(Question("time-zone", text, tuple(map(Choice, zones)))))

    def _settle_stamps(self, times: TableTimes) -> None:
        if self.draft.setting("readings") == "register":
            self.draft.set("stamps", self.draft.setting("stamps") or self._register_stamps(times))
        elif times.has_ends:
            self.draft.set("stamps", "beginning")
        elif not self.draft.is_firm("stamps"):
            self.draft.set("stamps", self._stamps(times))

    def _register_stamps(self, times: TableTimes) -> str:
        """Say which end a register's times mark.

        It is read at a moment, so only a row with two times leaves any doubt.
        """
        if times.has_ends:
            return self._ask("gives a register beside two times. Was it read at the beginning or the end?")
        return times.shown() or "beginning"

    def _stamps(self, times: TableTimes) -> str:
        """Hold the words about beginning and ending against the first and the last times."""
        words = self._words()
        proof = times.shown()
        if not words:
            return proof or self._unstated_stamps(times)
        evidence = proof or self._suggested(times)
        first = words[0]
        last = words[-1]
        if evidence and evidence != first.value:
            extent = " to ".join(map(_clock, times.extent))
            return self._ask(
                f"{first.source} has its times {first.value} their intervals, but they run from {extent}, "
                f"as {evidence} times do. Which are they?"
            )
        if not evidence and last.value != first.value:
            return self._ask(f"{first.source} and {last.source} disagree on which end its times mark.")
        return first.value

    def _unstated_stamps(self, times: TableTimes) -> str:
        """Settle which end the times mark, where neither the file's words nor its labels say."""
        given = self.table.job.stamps
        suggested = self._suggested(times)
        if not given:
            self.table.is_plain = False
            return suggested or self._ask("does not say whether its times begin or end their intervals.")
        if suggested not in (None, given):
            doubt = " says, though its first and last times suggest not"
            self.table.warn(Message("assumption", "is read as ", Using(stamps=given), doubt))
        return given

    def _words(self) -> list[Clue]:
        """List what the recipe, the heading and the notes say of which end the times mark."""
        clues = []
        stated = self.draft.setting("stamps")
        if stated:
            clues.append(Clue(stated, CaptionText("the recipe", f"stamps = {stated}")))
        if self.headings:
            heading = self.headings[0]
            targets = {key(name): target for name, target in self.table.options.renames.items()}
            target = targets.get(key(heading), "")
            by_target = stamps_in(target)
            if by_target:
                return [Clue(by_target, CaptionText("the column's given name", target))]
            by_heading = stamps_in(heading)
            if by_heading:
                clues.append(Clue(by_heading, CaptionText("the heading", heading)))
        noted = self.table.notes.stamps()
        if noted and (noted.source.is_firm or not (clues or self.table.job.stamps)):
            clues.append(noted)
        return clues

    def _suggested(self, times: TableTimes) -> str | None:
        """Look for whole days by the file's own clock, and else by New York's."""
        offset = times.offset[0]
        if offset == UNSTATED:
            offset = offset_of(self.draft.setting("time_zone"))
        by_own_clock = times.suggested()
        if by_own_clock or offset == LOCAL:
            return by_own_clock
        # An hour's doubt over daylight saving would pass for the other end of an hourly interval.
        if np.ptp(times.offset):
            return None
        return times.suggested(int(self._new_york_offset - offset))

    @property
    def _is_summer(self) -> bool:
        return self.table.job.hours.period.endswith("summer")

    @property
    def _new_york_offset(self) -> int:
        """The minutes from UTC that New York keeps for most of the period."""
        return -4 * HOUR if self._is_summer else -5 * HOUR

    def _ask_for_minutes(self, text: str, stated: str, step: int) -> None:
        choices = _constant_choices("minutes", stated, str(step))
        self.draft.set("minutes", self.table.settle(Question("minutes", text, choices)))

    def _ask(self, text: str) -> str:
        return self.table.job.stamps or self.table.settle(Question("stamps", text, _STAMPS))


def _heading_zone(heading: str) -> str:
    if has(heading, "est") and not has(heading, "edt"):
        return "EST"
    if has(heading, "lst|std"):
        return "EST"
    if has(heading, "z$"):
        return "UTC"
    if has(heading, "[cmp]t$"):
        return plain_words(heading)[-2:].upper()
    zone = time_zone_in(f"time {heading}")
    if not zone and has(heading, "utc|gmt"):
        return "UTC"
    return zone


def _constant_choices(name: str, *values: str) -> tuple[Choice, ...]:
    return tuple(Choice(value, option=Using(constants={name: value})) for value in values)


def _offset(clue: Clue) -> int:
    try:
        return offset_of(clue.value)
    except ValueError:
        cause = f"{clue.source} names the time zone {quoted(clue.value)}; "
        example = Using(constants={"time_zone": "-06:00"})
        remedy = phrase("give its offset from UTC in a recipe, or like ", example)
        raise Unreadable(Message("unclear_time", cause, remedy)) from None


def _clock(moment: int) -> str:
    hour, minute = divmod(moment % DAY_MINUTES, HOUR)
    return f"{hour:02}:{minute:02}"

"""Settling how a table's times are meant: their year, their clock, their length, and which end they mark."""

import numpy as np

from commands.readers.meter.guessing.draft import Draft
from commands.readers.meter.intervals import Intervals
from commands.readers.meter.job import MeterTable
from commands.readers.meter.notes import minutes_in, time_zone_in
from commands.readers.meter.times import LOCAL, UNSTATED, Times, offset_of
from commands.readers.meter.vocabulary import has, plain_words, stamps_in
from commands.readers.questions import Choice, Question
from commands.readers.recipes.recipe import Source
from commands.readers.remarks import Unreadable, quoted
from commands.readers.tables.captions import Clue
from commands.readers.tables.captions import Source as Words
from commands.readers.values.clocks import DAY_MINUTES, HOUR, is_numbered
from commands.readers.words import key
from ledger.errors import some
from ledger.messages import Argument, Give, Message, Using, phrase

_STAMPS = tuple(Choice(stamps, option=Using(stamps=stamps)) for stamps in ("beginning", "ending"))
_NEW_YORK_OFFSETS = (-4 * HOUR, -5 * HOUR)


class ClockGuess:
    def __init__(self, table: MeterTable, draft: Draft, rows: Intervals) -> None:
        self.table = table
        self.draft = draft
        self.rows = rows
        plan = rows.plan
        places = [found.at for name in ("time", "day") for found in plan.columns(name)]
        if plan.has_place("time", "heading"):
            places.insert(0, plan.loads[0].at)
        self.headings = [table.block.heading(at) for at in places]  # the time's own comes first

    def complete(self) -> Times:
        """Read the table's times, and put in the draft how they are meant."""
        year = self._year()
        times = Times(self.rows, year, self._counted_minutes())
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
        return self.draft.recipe.year or (int(hours.period[:4]) if is_own else named[0])

    def _stated_minutes(self) -> Clue | None:
        for heading in (self.table.block.heading(self.rows.plan.loads[0].at), *self.headings):
            found = set(minutes_in(heading))
            if len(found) == 1 and not self.rows.plan.has_place("time", "heading"):
                return Clue(found.pop(), Words("the heading", heading))
        return self.table.notes.minutes()

    def _counted_minutes(self) -> int | None:
        """Give the length of the intervals, where the times are their numbers in the day."""
        clue = self._stated_minutes()
        minutes = self.draft.setting("minutes") or (clue.value if clue else "")
        labels = [self.rows.clock_text(cells) for cells in self.rows.clocks]
        if not minutes or not labels or not is_numbered(labels):
            return None
        is_counted = has(self.headings[0], "interval|int|period|slot") and not has(self.headings[0], "hour")
        if not self.draft.setting("minutes") and (not is_counted or len(labels) in (23, 24, 25)):
            return None
        self.draft.set("minutes", minutes)
        return int(minutes)

    def _hold_kept_minutes(self, times: Times) -> None:
        """Ask whether a profile's length of interval still holds, where the times have another step."""
        kept = self.draft.setting("minutes")
        if not kept or not self.draft.is_inherited("minutes") or int(kept) == times.step:
            return
        text = (
            f"the profile has intervals of {kept} minutes, but the times are {times.step} apart. Which holds?"
        )
        choices = tuple(
            Choice(each, option=Using(constants={"minutes": each})) for each in (kept, str(times.step))
        )
        self.draft.set("minutes", self.table.settle(Question("minutes", text, choices)))

    def _settle_minutes(self, times: Times) -> None:
        """Hold a title like `15-minute data` against times that are farther apart."""
        clue = self._stated_minutes()
        is_stated = self.draft.setting("minutes") or times.has_ends or times.stated_length is not None
        if is_stated or not clue or int(clue.value) >= times.step:
            return
        doubt = f"{clue.source} speaks of {clue.value} minutes, but the times are {times.step} minutes apart"
        if max(len(times.clock_minute), len(times.day_minute) * (not times.has_clock)) >= 23:
            self.table.warn(f"{doubt}, and are read so")
            return
        choices = tuple(
            Choice(each, option=Using(constants={"minutes": each})) for each in (clue.value, str(times.step))
        )
        self.draft.set(
            "minutes", self.table.settle(Question("minutes", f"{doubt}. How long is each?", choices))
        )

    def _settle_time_zone(self) -> None:
        if self.draft.is_firm("time_zone"):
            return
        stated = self.draft.setting("time_zone")
        is_set = "timezone" in map(key, self.table.options.constants)
        own = [
            Clue(zone, Words("the heading", text)) for text in self.headings if (zone := _heading_zone(text))
        ]
        clues = own[:1] or self.table.notes.time_zones()
        if is_set and not own:
            if any(key(clue.value) != key(stated) for clue in clues):
                self.draft.put(
                    "time_zone", *self.draft.sources("time_zone"), Source(value=stated, despite_title=True)
                )
            return
        if is_set and own[0].value != "EST":
            stated = ""  # it serves the files whose headings do not say
        if not clues and self.draft.is_inherited("time_zone") and offset_of(stated) != LOCAL:
            self.table.warn(f"names no clock, and its times are read as {stated}, as the profile says")
        offsets = {_offset(clue) for clue in clues} | ({offset_of(stated)} if stated else set())
        if len(offsets) > 1:
            self._ask_for_time_zone(clues, stated)
        elif clues and (offsets != {LOCAL} or self.draft.setting("time_zone")) and not stated:
            self.draft.set("time_zone", clues[0].value)
            if not own:
                way = phrase("if they follow New York's clock, ", Give(constants={"time_zone": "EPT"}))
                self.table.warn(
                    Message(
                        "assumption", f"its times are read as {clues[0].value}, from {clues[0].source}; ", way
                    )
                )

    def _hold_clock_against_days(self, times: Times) -> None:
        """Ask about times that name no clock, and make whole days only by one that is not New York's."""
        is_said = self.draft.setting("time_zone") or self.table.notes.time_zones()
        if is_said or any(map(_heading_zone, self.headings)) or self.draft.origin == "given":
            return
        first, last = times.extent
        if last - first < DAY_MINUTES or times.suggested():
            return
        is_summer = self.table.job.hours.period.endswith("summer")
        if times.suggested(_NEW_YORK_OFFSETS[0 if is_summer else 1]):
            zone = "UTC"
        elif is_summer and times.suggested(HOUR) == "beginning":
            zone = "EST"
        else:
            return
        extent = f"{_clock(first)} to {_clock(last)}"
        text = f"its times run from {extent}, as whole days do in {zone}. Which is its clock?"
        choices = tuple(Choice(each, option=Using(constants={"time_zone": each})) for each in (zone, "EPT"))
        self.draft.set("time_zone", self.table.settle(Question("time-zone", text, choices)))

    def _ask_for_time_zone(self, clues: list[Clue], stated: str) -> None:
        said = [f"{clue.value} by {clue.source}" for clue in clues]
        said += [phrase(f"{stated} by the recipe or by ", Argument("constants"))] if stated else []
        zones = dict.fromkeys(filter(None, [*(clue.value for clue in clues), stated]))
        text = phrase("its times are ", some(said, 4, ", but "), ". Which clock do they follow?")
        self.draft.set("time_zone", self.table.settle(Question("time-zone", text, tuple(map(Choice, zones)))))

    def _settle_stamps(self, times: Times) -> None:
        if self.draft.setting("readings") == "register":
            self.draft.set("stamps", self.draft.setting("stamps") or self._register_stamps(times))
        elif times.has_ends:
            self.draft.set("stamps", "beginning")
        elif not self.draft.is_firm("stamps"):
            self.draft.set("stamps", self._stamps(times))

    def _register_stamps(self, times: Times) -> str:
        """A register is read at a moment, so only a row with two times leaves any doubt."""
        if times.has_ends:
            return self._ask("gives a register beside two times. Was it read at the beginning or the end?")
        return times.shown() or "beginning"

    def _stamps(self, times: Times) -> str:
        """Hold the words about beginning and ending against the first and the last times."""
        words = self._words()
        proof = times.shown()
        given = self.table.job.stamps
        if not words and (proof or given):
            if not proof and self._suggested(times) not in (None, given):
                self.table.warn(
                    Message(
                        "assumption",
                        "is read as ",
                        Using(stamps=given),
                        " says, though its first and last times suggest not",
                    )
                )
            return proof or given or ""
        evidence = proof or self._suggested(times)
        if not words:
            self.table.is_plain = False
            return evidence or self._ask("does not say whether its times begin or end their intervals.")
        first = words[0]
        if evidence and evidence != first.value:
            extent = " to ".join(_clock(moment) for moment in times.extent)
            return self._ask(
                f"{first.source} has its times {first.value} their intervals, but they run from {extent}, "
                f"as {evidence} times do. Which are they?"
            )
        if not evidence and words[-1].value != first.value:
            return self._ask(f"{first.source} and {words[-1].source} disagree on which end its times mark.")
        return first.value

    def _words(self) -> list[Clue]:
        found = []
        if stated := self.draft.setting("stamps"):
            found.append(Clue(stated, Words("the recipe", f"stamps = {stated}")))
        targets = {key(heading): target for heading, target in self.table.options.renames.items()}
        for heading in self.headings[:1]:
            if mapped := stamps_in(targets.get(key(heading), "")):
                return [Clue(mapped, Words("the column's given name", targets[key(heading)]))]
            if own := stamps_in(heading):
                found.append(Clue(own, Words("the heading", heading)))
        noted = self.table.notes.stamps()
        if noted and (noted.source.is_firm or not (found or self.table.job.stamps)):
            found.append(noted)
        return found

    def _suggested(self, times: Times) -> str | None:
        """Look for whole days by the file's own clock, and else by New York's."""
        offset = (
            offset_of(self.draft.setting("time_zone")) if times.offset[0] == UNSTATED else times.offset[0]
        )
        shifts = [0] if offset == LOCAL else [0, *(int(local - offset) for local in _NEW_YORK_OFFSETS)]
        found = [times.suggested(shift) for shift in shifts]
        if len(shifts) > 1 and not found[0]:
            # An hour's doubt over daylight saving would pass for the other end of an hourly interval.
            is_summer = self.table.job.hours.period.endswith("summer")
            return found[1 if is_summer else 2] if not np.ptp(times.offset) else None
        return found[0]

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
    return time_zone_in(f"time {heading}") or ("UTC" if has(heading, "utc|gmt") else "")


def _offset(clue: Clue) -> int:
    try:
        return offset_of(clue.value)
    except ValueError:
        way = phrase(
            "give its offset from UTC in a recipe, or like ", Using(constants={"time_zone": "-06:00"})
        )
        raise Unreadable(
            Message("unclear_time", f"{clue.source} names the time zone {quoted(clue.value)}; ", way)
        ) from None


def _clock(moment: int) -> str:
    hour, minute = divmod(moment % DAY_MINUTES, HOUR)
    return f"{hour:02}:{minute:02}"

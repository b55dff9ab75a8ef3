"""Finding a table's days and times: in columns, across its headings, or in the lines above it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import gcd

from commands.readers.meter.amounts import is_no_load
from commands.readers.meter.guessing.columns import TIMELY, Column
from commands.readers.meter.guessing.draft import Draft
from commands.readers.meter.job import MeterTable
from commands.readers.meter.notes import as_line, day_of_line
from commands.readers.meter.plan import LENGTHS, day_part, time_part
from commands.readers.meter.stamps import days_within, glance, is_counted
from commands.readers.meter.times import duration_of
from commands.readers.meter.vocabulary import TIME_WORDS, has, stamps_in, without
from commands.readers.questions import Choice, Question
from commands.readers.recipes.recipe import Source
from commands.readers.remarks import quoted
from commands.readers.values.clocks import DAY_MINUTES, HOUR, is_label, is_numbered, labels_of, zone_after
from ledger.errors import some
from ledger.messages import Using

# Times that are not those of the intervals.
_OTHER_TIMES = "peak|max|maximum|min|updated?|created|modified|exported|received|inserted|loaded|bill\\w*|run"
_SPELLED_LENGTH = re.compile(r"(?i)[0-9]+[- ]?min\w*|pt[0-9]+[mh]")
_FULL_DAY = 20  # headings that are bare numbers must be so many, to be a day's hours


@dataclass
class Axes:
    """The columns that a table's times take up."""

    used: list[Column] = field(default_factory=list)
    across: list[Column] = field(default_factory=list)  # of loads, under days or times
    step: int = HOUR  # between the times of the sample


class TimeGuess:
    """Finds the columns that give a table's days, times and lengths of interval."""

    def __init__(self, table: MeterTable, draft: Draft, columns: Sequence[Column]) -> None:
        self.table = table
        self.draft = draft
        self.columns = list(filter(_is_open_to_times, columns))
        self.clocks: list[Column] = []  # of times of day
        self.moments: list[Column] = []  # of days with their times
        self.days: list[Column] = []
        dated = []
        for column in self.columns:
            if not column.target and has(column.heading, _OTHER_TIMES):
                continue
            if _holds_clocks(column):
                self.clocks.append(column)
            elif _holds_days(column):
                dated.append(column)
        for column in dated:
            if any(_minutes(column)):
                self.moments.append(column)
            else:
                self.days.append(column)
        self.axes = Axes(used=[*self.clocks, *dated])

    def propose(self) -> Axes | None:
        """Put the day, the time and the length in the draft. None: the table has no times of day."""
        across = self._times_across()
        if across:
            self._by_headings(across)
        elif self.moments and not self._clock_says_more():
            self._by_moments()
        elif self.clocks:
            self._by_clocks()
        elif not self._by_moments_across():
            return None
        self._find_length()
        return self.axes

    def _times_across(self) -> list[Column]:
        """List the columns of loads that are headed by times of day, if the table is laid out so."""
        across = []
        for column in self.columns:
            if time_part(column.parts) and not column.target and _may_hold_loads(column):
                across.append(column)
        labels = [time_part(column.parts) for column in across]
        speak_of_hours = any(has(column.heading, "hour|h[be]") for column in across)
        are_bare_numbers = all(map(is_counted, labels)) and not speak_of_hours
        fewest = _FULL_DAY if are_bare_numbers else 2
        if self._has_times_in_rows() or len(set(labels)) < fewest:
            return []
        return across

    def _has_times_in_rows(self) -> bool:
        if any(len(column.counts) > 1 for column in self.clocks):
            return True
        return any(len(set(_minutes(column))) > 1 for column in self.moments)

    def _by_headings(self, across: list[Column]) -> None:
        self.draft.put("time", Source(place="heading"))
        self.axes.across = across
        self.axes.step = _step([time_part(column.parts) for column in across])
        self.axes.used = [column for column in self.axes.used if column not in across]
        self.days += self.moments
        if len(across) < 23:
            self.table.is_plain = False
        self._find_day()

    def _clock_says_more(self) -> bool:
        """Say whether a day and a time of day beside the stamps tell more than the stamps do."""
        if not self.days or not self.clocks:
            return False
        if any(column.target for column in (*self.moments, *self.clocks)):
            return any(column.target for column in self.clocks)
        finest = max(len(set(_minutes(column))) for column in self.moments)
        is_worded = any(stamps_in(column.said) for column in self.moments)
        for clock in self.clocks:
            if len(clock.counts) > finest:
                return True
            if len(clock.counts) == finest and stamps_in(clock.said) and not is_worded:
                return True
        return False

    def _by_moments(self) -> None:
        varying = _most_varied(self.moments)
        absolute = [column for column in varying if _is_absolute(column) and stamps_in(column.said)]
        start, end = self._start_and_end(absolute or varying, prefer=_is_absolute)
        self._put("day", start)
        if end is None and stamps_in(start.said) == "beginning" and not _is_absolute(start):
            end = next(filter(_holds_end_times, self.clocks), None)
        if end:
            self.draft.put("end", end.source())
        self.axes.step = gcd(HOUR, *_minutes(start))

    def _by_clocks(self) -> None:
        real = [column for column in self.clocks if not is_numbered(list(column.counts)) or column.target]
        varying = _most_varied(real or self.clocks)
        is_utc = any(map(_is_absolute, self.days))
        start, end = self._start_and_end(varying, prefer=lambda column: _is_absolute(column) == is_utc)
        self._put("time", start)
        self.axes.step = _step(list(start.counts))
        if self._completes_hours(start):
            self.table.is_plain = False
        elif end:
            self.draft.put("end", end.source())
        if any(map(zone_after, start.counts)):
            self.draft.put("time_zone", replace(start.source(), within=True))
        self._find_day()

    def _completes_hours(self, hours: Column) -> bool:
        """Find the rest of a time that a column gives only in part, and say whether there is any."""
        across = [column for column in self.columns if time_part(column.parts).startswith(":")]
        if len(across) > 1:
            self.draft.add("time", Source(place="heading"))
            self.axes.across = across
            return True
        for column in self.columns:
            if column is not hours and (_completes_clock(column, hours) or _numbers_parts(column, hours)):
                source = replace(hours.source(), beside=(column.name,))
                if _numbers_parts(column, hours):
                    source = replace(source, unit="interval")
                    self.draft.set("minutes", str(HOUR // len(column.counts)))
                self.draft.put("time", source)
                self.axes.used.append(column)
                return True
        return False

    def _by_moments_across(self) -> bool:
        days = {column: days_within(day_part(column.parts)) for column in self.columns if column.has_figures}
        stamps = {column: glance(found[0]) for column, found in days.items() if found}
        if not any(stamp and stamp.minute for stamp in stamps.values()):
            return False
        self.draft.put("day", Source(place="heading"))
        self.axes.across = list(stamps)
        self.table.is_plain = False
        return True

    def _start_and_end(
        self, columns: list[Column], prefer: Callable[[Column], bool]
    ) -> tuple[Column, Column | None]:
        """Choose the column that places the intervals, and the one that ends them if there is one."""
        ranked = sorted(columns, key=lambda column: (not column.target, not prefer(column)))
        first = self._placing_column(ranked)
        if stamps_in(first.said) != "ending":
            for other in ranked:
                if other is not first and _ends_intervals(first, other):
                    return first, other
        return first, None

    def _placing_column(self, ranked: list[Column]) -> Column:
        """Choose the column that the user names, or else one headed as a start, or else as an end."""
        if ranked[0].target:
            return ranked[0]
        for stamps in ("beginning", "ending"):
            for column in ranked:
                if stamps_in(column.said) == stamps:
                    return column
        return self._one_of(ranked, "time")

    def _one_of(self, columns: list[Column], what: str) -> Column:
        """Take the first of some columns that agree, and else ask."""
        first = columns[0]
        rivals = [c for c in columns[1:] if c.texts != first.texts and not _agree(first, c, what)]
        if not rivals or first.target:
            return first
        names = {column.name: column for column in (first, *rivals)}
        text = f"{some(map(quoted, names))} may each be the {what} of its readings. Which is?"
        return names[self.table.settle(Question(what, text, tuple(map(Choice, names))))]

    def _find_day(self) -> None:
        if self.days:
            self._put("day", self._day_column())
            return
        self.table.is_plain = False
        if self._by_numbered_days():
            return
        across = []
        for column in self.columns:
            if day_part(column.parts) and _may_hold_loads(column) and column not in self.axes.used:
                across.append(column)
        if across:
            self.draft.put("day", Source(place="heading"))
            self.axes.across = across
        else:
            self.draft.put("day", Source(place="caption"))

    def _day_column(self) -> Column:
        time = self.draft.sources("time")[0]
        wanted = stamps_in(time.column) or "beginning"

        def rank(column: Column) -> tuple[bool, bool, bool, int]:
            is_contrary = stamps_in(column.said) not in (None, wanted)
            return not column.target, is_contrary, stamps_in(column.said) != wanted, -len(column.counts)

        best = min(map(rank, self.days))
        return self._one_of([column for column in self.days if rank(column) == best], "day")

    def _by_numbered_days(self) -> bool:
        """Find a day, a month and perhaps a year in columns of their own."""
        parts = []
        for word in ("day|dd", "month|mm", "year|yyyy"):
            headed = [column for column in self.columns if has(column.heading, f"^(?:{word})$")]
            parts += headed[:1]
        if len(parts) < 2:
            return False
        day, *others = parts
        if not has(day.heading, "day|dd") or not day.has_figures:
            return False
        beside = tuple(column.name for column in others)
        self.draft.put("day", replace(day.source(), beside=beside))
        self.axes.used += parts
        return True

    def _put(self, name: str, column: Column) -> None:
        source = column.source(may_fill_down=name == "day" and bool(self.draft.sources("time")))
        self.draft.put(name, source)
        if source.fill_down or column.hint not in TIMELY or without(column.said, TIME_WORDS):
            self.table.is_plain = False

    def _find_length(self) -> None:
        sources = [source for _, source in self.draft.recipe.sources()]
        taken = {name for source in sources for name in (source.column, *source.beside)}
        for column in self.columns:
            if column not in self.axes.across and _holds_lengths(column) and column.name not in taken:
                self.draft.put("minutes", replace(column.source(), unit=_length_unit(column)))
                self.axes.used.append(column)
                return


def ask_for_day(table: MeterTable, draft: Draft) -> None:
    """Ask which day a table is of, where that is to come from the lines above it and none says."""
    if draft.sources("day") != (Source(place="caption"),) or draft.setting("day") or table.notes.day():
        return
    block = table.block
    if any(day_of_line(as_line(block.line(index))) for index in range(min(3, len(block)))):
        return
    example = table.job.hours.months[2] + "-21"
    choices = (Choice(example, option=Using(constants={"day": example})),)
    draft.set(
        "day", table.settle(Question("day", "has times, but names no day. Which is it?", choices, True))
    )


def _holds_clocks(column: Column) -> bool:
    if not column.counts or column.hint in ("minutes", "time_zone") or not column.mostly(is_label):
        return False
    if time_part(column.parts) and not column.target:
        return False  # it stands under a time, like HE01
    if column.mostly(lambda text: re.search(r"(?i)[0-9]:[0-9]|[0-9] ?[ap]\.?m", text)):
        return column.hint != "load"
    if column.hint == "interval" and len(column.counts) == 1 and len(column.texts) > 2:
        return not column.mostly(lambda text: duration_of(text) in LENGTHS)
    if column.hint in ("time", "interval"):
        return not has(column.said, "usage|load|demand|energy") or _runs_through_a_day(column)
    return column.hint == "" and _runs_through_a_day(column) and len(column.counts) < len(column.texts)


def _runs_through_a_day(column: Column) -> bool:
    labels = labels_of(tuple(column.counts))
    minutes = sorted(label.minute for label in labels if label)
    steps = {later - earlier for earlier, later in pairwise(minutes)}
    return len(minutes) == len(labels) >= _FULL_DAY and len(steps) == 1 and minutes[-1] >= 23 * HOUR


def _length_unit(column: Column) -> str:
    if has(column.heading, "seconds|secs?|s"):
        return "seconds"
    return "hours" if has(column.heading, "hours|hrs|h") else ""


def _holds_lengths(column: Column) -> bool:
    if column.hint == "minutes" and column.has_figures and not has(column.heading, "^min$"):
        return True
    is_named = column.hint == "minutes" or (column.hint == "interval" and len(column.counts) < 3)
    if not is_named and not column.mostly(_SPELLED_LENGTH.fullmatch):
        return False
    return column.mostly(lambda text: duration_of(text, _length_unit(column)) in LENGTHS)


def _holds_days(column: Column) -> bool:
    if column.target or not column.mostly(glance):
        is_named = bool(column.target) or has(column.heading, "^date$|^(?:date )?time ?stamp$")
        if not is_named or column.hint not in TIMELY:
            return False
        return any(re.search("[0-9]", text) for text in column.counts)
    if column.hint in TIMELY:
        return True
    if not column.mostly(is_counted):
        return column.hint in ("", "about", "load", "note")
    # A bare number is a time only if it goes up by even steps.
    return column.hint == "" and _goes_up_by_intervals(column)


def _goes_up_by_intervals(column: Column) -> bool:
    """Say whether most of a column's stamps are an interval or a day after the one before."""
    stamps = filter(None, map(glance, column.counts))
    moments = {stamp.day * DAY_MINUTES + (stamp.minute or 0) for stamp in stamps}
    steps = [later - earlier for earlier, later in pairwise(sorted(moments))]
    even_steps = [step for step in steps if step in (*LENGTHS, DAY_MINUTES)]
    return len(steps) > 1 and 2 * len(even_steps) > len(steps)


def _is_open_to_times(column: Column) -> bool:
    """Say whether the user has not renamed a column to something other than a time or a length."""
    return not column.target or column.hint in (*TIMELY, "minutes")


def _most_varied(columns: list[Column]) -> list[Column]:
    """Keep the columns that the user names, or that have over half as many texts as any."""
    most = max(len(column.counts) for column in columns)
    return [column for column in columns if 2 * len(column.counts) > most or column.target]


def _holds_end_times(column: Column) -> bool:
    return stamps_in(column.said) == "ending" and not is_numbered(list(column.counts))


def _ends_intervals(start: Column, other: Column) -> bool:
    """Say whether another column ends the intervals that one begins, by its heading or its times."""
    if stamps_in(other.said) == "beginning" or _is_absolute(other) != _is_absolute(start):
        return False
    is_named = stamps_in(start.said) == "beginning" and _holds_end_times(other)
    return is_named or _follows(start, other)


def _may_hold_loads(column: Column) -> bool:
    """Say whether a column under a day or a time is no flag. A faulty cell is for the executor to refuse."""
    has_figure = any(figure is not None for figure in column.figures)
    return has_figure or not column.counts or column.mostly(is_no_load)


def _minutes(column: Column) -> list[int]:
    """List the time of day in each filled row of a column of stamps."""
    return [stamp.minute or 0 for stamp in map(glance, column.counts) if stamp]


def _is_absolute(column: Column) -> bool:
    """Say whether a column's times are in UTC, or carry their own offset."""
    if has(column.heading, "utc|gmt"):
        return True
    stamp = glance(next(iter(column.counts), ""))
    return stamp is not None and stamp.minute is not None and stamp.offset is not None


def _step(labels: Sequence[str]) -> int:
    return gcd(HOUR, *(label.minute for label in labels_of(tuple(filter(is_label, labels))) if label))


def _differences(first: Column, second: Column) -> list[int]:
    """List by how many minutes one column of times is ahead of another, row by row."""
    found = []
    for own, its in zip(_minutes_by_row(first), _minutes_by_row(second), strict=True):
        if own is not None and its is not None:
            found.append((its - own) % DAY_MINUTES)
    return found


def _minutes_by_row(column: Column) -> list[int | None]:
    texts = tuple(filter(is_label, column.counts))
    minutes = {text: label.minute for text, label in zip(texts, labels_of(texts), strict=True) if label}
    for text in column.counts.keys() - minutes.keys():
        stamp = glance(text)
        if stamp:
            minutes[text] = stamp.minute or 0
    return [minutes.get(text) for text in column.texts]


def _follows(first: Column, second: Column) -> bool:
    """Say whether one column's times end the intervals that another's begin."""
    steps = _differences(first, second)
    return 2 * sum(step in LENGTHS or step + 1 in LENGTHS for step in steps) > len(steps)


def _agree(first: Column, second: Column, what: str) -> bool:
    """Say whether two columns give the same days, or the same times by different clocks."""
    if what == "day":
        return _days_by_row(first) == _days_by_row(second)
    is_other_clock = _is_absolute(first) != _is_absolute(second)
    return is_other_clock or _follows(first, second) or not any(_differences(first, second))


def _days_by_row(column: Column) -> list[int | None]:
    return [stamp.day if stamp else None for stamp in map(glance, column.texts)]


def _numbers_parts(column: Column, hours: Column) -> bool:
    """Say whether a column counts the intervals within each hour ending, like 1 to 4."""
    count = len(column.counts)
    is_counted_off = count in (2, 4, 12) and set(column.counts) == set(map(str, range(1, count + 1)))
    return column.hint == "interval" and is_counted_off and stamps_in(hours.said) == "ending"


def _completes_clock(column: Column, hours: Column) -> bool:
    if column.mostly(lambda text: text.upper() in ("AM", "PM")):
        return True
    is_minute = has(column.heading, "^(?:minute|min|mm)s?$") and is_numbered(list(hours.counts))
    return is_minute and column.mostly(str.isdigit) and any(not text.strip("0") for text in column.counts)

"""One table of a meter file as arrays, with each text that repeats held once. Nothing here guesses."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from commands.readers.formats.grid import trimmed
from commands.readers.meter.amounts import Amounts, FaultyLoad, amounts
from commands.readers.meter.asides import Asides, Section
from commands.readers.meter.blocks import Rows
from commands.readers.meter.cells import Cells
from commands.readers.meter.chunks import Chunk, Coded, Codes, Compact, Distinct, Mask, Texts
from commands.readers.meter.flags import GAP, note_meaning
from commands.readers.meter.job import MeterTable
from commands.readers.meter.notes import Ids, Notes, day_of_line
from commands.readers.meter.plan import LABELS, LoadColumn, Plan, day_part, time_part
from commands.readers.meter.series import Owners, SeriesKey
from commands.readers.meter.stamps import days_within, glance
from commands.readers.meter.vocabulary import has
from commands.readers.meter.zero_markers import ZeroMarkers
from commands.readers.recipes.patterns import matches_any, meaning_of
from commands.readers.recipes.recipe import Skip
from commands.readers.remarks import Unreadable, quoted
from commands.readers.tables.styles import style_of
from commands.readers.tables.table import Table
from commands.readers.values import dates
from commands.readers.values.clocks import HOUR, is_label, label_of
from commands.readers.values.spelling import Style
from ledger import forms
from ledger.errors import message_of
from ledger.exact import Q
from ledger.kinds import Fact, column, fact
from ledger.messages import Message
from projections.meter.loads import KW_PLACES, NO_LOAD, Integers

IN_CELLS = -1  # stands among a table's flags for the marks that follow figures, as in 604.5E
_SAMPLE_CELLS = 2000
_NO_CODE: Compact = np.zeros((1, 1), np.uint8)


@fact("interval", "")
class _Spelled(Fact):
    """Never recorded: it lets a meter file's dates and decimals be judged as any other file's are."""

    day: str = column(forms.TIME, "")
    load: Q = column(forms.SIGNED_KW, "")


class _DistinctTimes(NamedTuple):
    """The distinct days and times of day of some rows. None where they have no column."""

    days: Distinct | None
    clocks: Distinct | None


class Intervals:
    """Takes a table's rows as its plan says. What their codes mean is settled once all have come."""

    def __init__(self, table: MeterTable, plan: Plan) -> None:
        notes = table.notes
        owners = Owners(plan, notes, table.job.directory)
        self.name = table.name
        self.plan = plan
        self.owners = owners
        self.asides = Asides(plan, owners.directory, Section(notes.ids(), _first_day(plan, notes)))
        self.chunks: list[Chunk] = []
        self.labels = Codes()
        self.days = Codes()
        self.clocks = Codes()
        self.ends = Codes()
        self.flags = {number: _blank_first() for number in (*range(len(plan.flags)), IN_CELLS)}
        self.strangers: dict[str, None] = {}
        self.skipped: dict[str, int] = {}  # rows, by the reason
        self.places = KW_PLACES  # the decimals to which loads are read
        if _may_be_mw(plan, table):
            self.places += 3
        self.zero_markers = ZeroMarkers(plan)
        self._notes = notes
        self._options = table.options
        self._remarks = table.job.remarks
        self._skips = _skips(plan)
        self._day = plan.column("day")
        self._clock = plan.column("time")
        self._style: Style | None = None
        self._above: dict[int, str] = {}
        self._is_stranger: dict[Texts, bool] = {}
        self._kinds = list(dict.fromkeys(_kind(column) for column in plan.loads))

    def style(self, name: str, texts: Sequence[str], rows: Sequence[int]) -> Style:
        delimiter = self.plan.block.grid.delimiter
        table = Table(_Spelled.kind, self.name, list(rows), {name: texts}, delimiter=delimiter)
        return style_of([table], self._options, self._remarks)

    def keys(self) -> list[SeriesKey]:
        """List what tells each series of loads from the others, in the order of their codes."""
        count = len(self.plan.label_places)
        keys = []
        for texts, row in zip(self.labels, self.labels.rows, strict=True):
            cells = dict(zip(self.plan.label_places, map(trimmed, texts), strict=False))
            ids = Ids(*texts[count:])
            for heading, unit, sign in self._kinds:
                keys.append(SeriesKey(cells, ids, heading=heading, unit=unit, sign=sign, row=row))
        return keys

    def day_text(self, texts: Texts) -> str:
        """Put together the cells of a day, which may have its month and its year in other columns."""
        found = self._day
        if not found or not (found.source.means or found.source.beside):
            return trimmed(texts[0])
        day, *others = map(trimmed, texts[: 1 + len(found.source.beside)])
        day = meaning_of(found.source.means, day) or day
        if not others or not day:
            return day
        month = dates.month_number(others[0]) or others[0]
        return f"{others[1]}-{month}-{day}" if others[1:] else f"{month}/{day}"

    def clock_text(self, texts: Texts) -> str:
        """Put together the cells of a time, which may have its minutes, its interval or PM apart."""
        found = self._clock
        clock = trimmed(texts[0])
        if found and found.source.means:
            clock = meaning_of(found.source.means, clock) or clock
        if not found or len(texts) == 1:
            return clock
        other = trimmed(texts[1]).removeprefix(":")
        if not other.isdecimal():
            return f"{clock} {other}"
        if found.source.unit != "interval":
            return f"{clock.removesuffix(':00')}:{other:0>2}"
        hour = label_of(clock)
        if hour is None or len(other) > 2:
            return f"{clock} {other}"
        minute = hour.minute - HOUR + int(other) * int(self.plan.setting("minutes") or 15)
        return f"{minute // HOUR}:{minute % HOUR:02}"

    def add(self, rows: Rows) -> None:
        if not len(rows.numbers):
            return
        given = self._corrected(rows)
        rows = self._filled_down(given)
        times = self._times(rows)
        is_timed = self._is_timed(times, len(rows.numbers))
        if is_timed.all():
            self._add_timed(rows, times)
            return
        done = 0
        for index in np.flatnonzero(~is_timed & given.cells.lengths.any(axis=1)).tolist():
            self._add_timed(rows.between(done, index).where(is_timed[done:index]))
            self._add_aside(given, index)
            done = index + 1
        self._add_timed(rows.between(done, len(is_timed)).where(is_timed[done:]))

    def _corrected(self, rows: Rows) -> Rows:
        cells = rows.cells
        for (row, at), text in self.plan.corrections.items():
            if row in rows.numbers and at < cells.starts.shape[1]:
                cells = cells.with_text(rows.numbers.index(row), at, text)
        return rows._replace(cells=cells)

    def _filled_down(self, rows: Rows) -> Rows:
        cells = rows.cells
        for name in ("day", *LABELS):
            for found in self.plan.columns(name):
                if found.source.fill_down:
                    for at in {found.at, *self.plan.with_beside(name)}:
                        cells = cells.filled_down(at, self._above.get(at, ""))
                        self._above[at] = cells.columns([at]).text(-1)
        return rows._replace(cells=cells)

    def _times(self, rows: Rows) -> _DistinctTimes:
        day = self.plan.with_beside("day")
        clock = self.plan.with_beside("time")
        zone = self.plan.with_beside("time_zone")[:1]
        return _DistinctTimes(
            _distinct(rows, day + zone) if day else None,
            _distinct(rows, clock) if clock else None,
        )

    def _is_timed(self, times: _DistinctTimes, count: int) -> Mask:
        is_timed = np.ones(count, bool)
        if times.days:
            chosen = [texts in self.days or bool(glance(self.day_text(texts))) for texts in times.days.texts]
            is_timed &= times.days.spread(chosen, count)
        if times.clocks:
            chosen = [
                texts in self.clocks or is_label(self.clock_text(texts)) for texts in times.clocks.texts
            ]
            is_timed &= times.clocks.spread(chosen, count)
        return is_timed

    def _add_aside(self, given: Rows, index: int) -> None:
        row = given.between(index, index + 1)
        if self._unskipped(row).numbers:
            times = self._times(row)
            day = self.day_text(times.days.texts[0]) if times.days else None
            clock = self.clock_text(times.clocks.texts[0]) if times.clocks else None
            self.asides.take(row.cells.line(0), row.numbers[0], day, clock)

    def _add_timed(self, given: Rows, times: _DistinctTimes | None = None) -> None:
        if not given.numbers:
            return
        if self.asides.strange_header:
            cause = "begins another table; place each in a recipe, by its cells"
            raise Unreadable(Message("bad_layout", cause), self.asides.strange_header)
        if self.asides.trailing and self.chunks and self._notes.differs_from(self.asides.trailing):
            cause = "is under another unit, multiplier or channel; place each table in a recipe, by its cells"
            raise Unreadable(Message("bad_layout", cause), given.numbers[0])
        self.asides.trailing.clear()
        self._refuse_long_rows(given)
        rows, labels = self._enrolled(self._unskipped(given))
        if not rows.numbers:
            return
        if times is None or rows is not given:
            times = self._times(rows)
        ends = self.plan.with_beside("end") or self.plan.with_beside("minutes")
        codes = Coded(
            series=self._series(labels, rows),
            day=self._day_codes(times.days, rows),
            clock=self._clock_codes(times.clocks, rows),
            end=self.ends.of(_distinct(rows, ends), rows.numbers) if ends else _NO_CODE,
        )
        loads = self._amounts(rows, self.plan.loads)
        figures = loads.numbers.reshape(len(rows.numbers), -1)
        chunk = Chunk(rows.numbers, codes, figures)
        self.zero_markers.watch(rows, figures, codes.series)
        self._add_flags(chunk, rows)
        self._add_marks(chunk, loads.marks)
        chunk.totals = self._totals(rows)
        self.chunks.append(chunk)

    def _refuse_long_rows(self, rows: Rows) -> None:
        block = self.plan.block
        if not block.grid.delimiter or block.top == block.start or self.plan.recipe.cells or block.grid.left:
            return
        width = max(at for at, parts in enumerate(block.parts) if parts or at == 0) + 1
        width = max(width, *(found.at + 1 for found in self.plan.loads))
        named = {at for columns in self.plan.flags for at in columns.places}
        for at in sorted(set(range(width, rows.cells.starts.shape[1])) - named):
            cells = rows.cells.columns([at])
            for index in np.flatnonzero(cells.lengths).tolist():
                if trimmed(cells.text(index)):
                    remedy = "put quotes around a value that holds the delimiter"
                    cause = f"has more cells than the header; {remedy}"
                    raise Unreadable(Message("bad_layout", cause), rows.numbers[index])

    def _unskipped(self, rows: Rows) -> Rows:
        for rule in self._skips:
            if not rows.numbers:
                break
            skipped = self._skipped_by(rule, rows)
            if skipped.any():
                why = rule.why or "as the recipe says"
                self.skipped[why] = self.skipped.get(why, 0) + int(skipped.sum())
                rows = rows.where(~skipped)
        return rows

    def _skipped_by(self, rule: Skip, rows: Rows) -> Mask:
        skipped: Mask = np.isin(np.asarray(rows.numbers), rule.rows)
        skipped |= matches_any(rule.sections, self.asides.section.label or self.plan.block.title)
        if rule.column:
            found = _distinct(rows, [self.plan.block.find(rule.column)])
            chosen = [matches_any(rule.values, trimmed(text)) for (text,) in found.texts]
            skipped |= found.spread(chosen, len(skipped))
        return skipped

    def _enrolled(self, rows: Rows) -> tuple[Rows, Distinct]:
        """Drop the rows of SCRs that are not enrolled, and give the labels of the others."""
        labels = _distinct(rows, self.plan.label_places)
        if not self.owners.are_only_in_columns:
            return rows, labels
        for texts in labels.texts:
            if texts not in self._is_stranger:
                stranger = self.owners.stranger(dict(zip(self.plan.label_places, texts, strict=True)))
                self._is_stranger[texts] = bool(stranger)
                if stranger:
                    self.strangers[stranger] = None
        kept = [not self._is_stranger[texts] for texts in labels.texts]
        if all(kept):
            return rows, labels
        rows = rows.where(labels.spread(kept, len(rows.numbers)))
        return rows, _distinct(rows, self.plan.label_places)

    def _series(self, labels: Distinct, rows: Rows) -> Compact:
        ids = tuple(self.asides.section.ids)
        codes = self.labels.of(labels._replace(texts=[texts + ids for texts in labels.texts]), rows.numbers)
        if len(self._kinds) == 1:
            return codes
        kinds = np.array([self._kinds.index(_kind(column)) for column in self.plan.loads])
        series: Integers = codes.astype(np.int64) * len(self._kinds) + kinds
        return series.astype(np.min_scalar_type(len(self.labels) * len(self._kinds)))

    def _day_codes(self, days: Distinct | None, rows: Rows) -> Compact:
        if days:
            return self.days.of(days, rows.numbers)
        if self.plan.has_place("day", "heading"):
            return self._heading_codes(self.days, lambda parts: "".join(days_within(day_part(parts))[:1]))
        if not self.asides.section.day:
            cause = "has a load, but no line above it names its day"
            raise Unreadable(Message("unclear_time", cause), rows.numbers[0])
        return self.days.of(Distinct.only((self.asides.section.day,)), rows.numbers)

    def _clock_codes(self, clocks: Distinct | None, rows: Rows) -> Compact:
        if clocks and self.plan.has_place("time", "heading"):
            return self._hours_and_minutes(clocks, rows)
        if clocks:
            return self.clocks.of(clocks, rows.numbers)
        return self._heading_codes(self.clocks, time_part) if self.plan.has_clock else _NO_CODE

    def _hours_and_minutes(self, hours: Distinct, rows: Rows) -> Compact:
        """Code the times of a table that has an hour in each row, and its minutes in the headings."""
        minutes = [time_part(self.plan.block.parts[column.at]) for column in self.plan.loads]
        width = len(minutes)
        texts: list[Texts] = [(hour[0], past) for hour in hours.texts for past in minutes]
        firsts = [first * width + at for first in hours.firsts for at in range(width)]
        which = (hours.which[:, None] * width + np.arange(width)).ravel()
        return self.clocks.of(Distinct(texts, firsts, which), rows.numbers, width)

    def _heading_codes(self, codes: Codes, part: Callable[[tuple[str, ...]], str]) -> Compact:
        block = self.plan.block
        texts: list[Texts] = [(part(block.parts[column.at]),) for column in self.plan.loads]
        each = np.arange(len(texts))
        return codes.of(Distinct(texts, each.tolist(), each), [block.header_row or 1], len(texts))

    def _amounts(self, rows: Rows, columns: Sequence[LoadColumn]) -> Amounts:
        cells = rows.cells.columns([column.at for column in columns])
        width = len(columns)
        if self._style is None:
            sample = cells.texts(slice(_SAMPLE_CELLS))
            self._style = self.style("load", sample, [rows.numbers[at // width] for at in range(len(sample))])
        means = {text: meaning for column in columns for text, meaning in column.source.means.items()}
        try:
            return amounts(cells, self.places, self._style, means)
        except FaultyLoad as error:
            heading = self.plan.block.heading(columns[error.index % width].at)
            place = f"{heading} {quoted(cells.text(error.index))}: ".lstrip()
            cause = Message("bad_value", place, message_of(error))
            raise Unreadable(cause, rows.numbers[error.index // width]) from None

    def total_of(self, texts: Sequence[str]) -> int | None:
        """Add up the cells of a row of totals, unless one of them is no figure."""
        try:
            found = amounts(Cells.of([texts]).columns([0]), self.places, self._style or Style(), {})
        except FaultyLoad:
            return None
        return None if NO_LOAD in found.numbers else sum(found.numbers.tolist())

    def _totals(self, rows: Rows) -> Integers | None:
        found = self.plan.column("total")
        if not found:
            return None
        try:
            return amounts(rows.cells.columns([found.at]), self.places, self._style or Style(), {}).numbers
        except FaultyLoad:
            return None

    def _add_flags(self, chunk: Chunk, rows: Rows) -> None:
        for number, columns in enumerate(self.plan.flags):
            found = Distinct.of([rows.cells.columns(columns.places)])
            codes = self.flags[number].of(found, rows.numbers, len(columns.places))
            if columns.loads is not None:
                for_loads = np.zeros((len(codes), len(self.plan.loads)), codes.dtype)
                for_loads[:, columns.loads] = codes
                codes = for_loads
            chunk.flags[number] = codes

    def _add_marks(self, chunk: Chunk, marks: dict[int, str]) -> None:
        if not marks:
            return
        width = len(self.plan.loads)
        firsts = {mark: index for index, mark in reversed(marks.items())}
        known = self.flags[IN_CELLS]
        for mark, index in firsts.items():
            known.of(Distinct.only((mark,)), [chunk.rows[index // width]])
        codes = np.zeros(len(chunk.rows) * width, np.min_scalar_type(len(known)))
        codes[list(marks)] = [known[(mark,)] for mark in marks.values()]
        chunk.flags[IN_CELLS] = codes.reshape(-1, width)


class _Kind(NamedTuple):
    """What tells one column of loads from another, other than its day and its time."""

    heading: str
    unit: str
    sign: int


def _kind(column: LoadColumn) -> _Kind:
    return _Kind(column.heading, column.unit, column.sign)


def _distinct(rows: Rows, places: Sequence[int]) -> Distinct:
    return Distinct.of([rows.cells.columns([at]) for at in places])


def _skips(plan: Plan) -> list[Skip]:
    """List the recipe's rows to skip, and those that the sheet's own marks take out."""
    grid = plan.block.grid
    rules = list(plan.recipe.skip)
    if plan.recipe.struck != "read":
        rules.append(Skip("struck out", rows=tuple(grid.struck_rows)))
    missing = tuple(row for row, comment in grid.commented_rows.items() if note_meaning(comment) == GAP)
    if missing and not plan.has_place("day", "heading") and not plan.has_place("time", "heading"):
        rules.append(Skip("a comment says that there is no reading", rows=missing))
    return rules


def _blank_first() -> Codes:
    """Start the codes of a flag, so that zero stands for none."""
    codes = Codes()
    codes.of(Distinct.only(("",)), [0])
    return codes


def _first_day(plan: Plan, notes: Notes) -> str:
    """Give the day of a table that has none in its cells, until a section names another."""
    if plan.column("day") or plan.has_place("day", "heading"):
        return ""
    texts = {"sheet": notes.sheet, "file": notes.file, "title": plan.block.title}
    for source in plan.sources("day"):
        if source.place in texts:
            return day_of_line(texts[source.place])
    return plan.setting("day") or notes.day()


def _may_be_mw(plan: Plan, table: MeterTable) -> bool:
    """Say whether the loads need three more decimals, to be exact in kW."""
    texts = [plan.setting("unit"), table.job.unit or "", *(column.unit for column in plan.loads)]
    texts += [clue.value for clue in table.notes.units()]
    for found in plan.columns("unit"):
        texts += [cell for cell in plan.block.distinct(found.at) if isinstance(cell, str)]
    return any(has(text, "mwh?") for text in texts)

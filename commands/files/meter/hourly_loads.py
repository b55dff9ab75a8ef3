"""Meter files, singly, by folder or zipped, to each SCR's load in every hour of a period."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

import numpy as np

from commands.files.grids.grid import Grid
from commands.files.meter.blocks import Block, body, meter_files
from commands.files.meter.intervals import Intervals
from commands.files.meter.layouts import MAP_TARGETS, UNITS, LoadUnit, Stamps, layout_of, role_of
from commands.files.meter.placing import Placed, Placing
from commands.files.meter.stamps import HOUR
from commands.files.meter.titles import said_above
from commands.files.options import Paths, ReadOptions
from commands.files.progress import track
from commands.files.remarks import Remarks, Unreadable, quoted
from commands.files.tables.captions import Caption
from commands.files.tables.table import name_marked_rows
from commands.files.words import key
from ledger.errors import InputError, Problem, UsageError, count, some
from ledger.exact import Q, plain
from ledger.sheets import SourceFile
from projections.meter.loads import KW_PLACES, NO_LOAD, PARTS_OF_A_KW, HourlyLoad, Integers, PeriodHours


@dataclass(frozen=True)
class MeterOptions:
    """`stamps` and `unit` serve the files that do not say."""

    files: ReadOptions
    stamps: Stamps | None = None
    unit: LoadUnit | None = None


@dataclass(frozen=True)
class MeterFiles:
    loads: dict[str, HourlyLoad]
    files: list[SourceFile]  # those that gave a load
    warnings: list[str]


def read_loads(paths: Paths, scrs: Sequence[str], hours: PeriodHours, options: MeterOptions) -> MeterFiles:
    """Raises every faulty file."""
    if wrong := [t for t in options.files.renames.values() if t.strip() and not role_of(t)]:
        raise UsageError(f"--map '{wrong[0]}': for a meter file, expected {MAP_TARGETS}")
    reader, used = _Reader(scrs, hours, options), []
    remarks = reader.remarks
    for file in track(meter_files(paths, options.files, remarks), "Reading meter data"):
        before = reader.taken
        with remarks.about(file.name):
            tables = [reader.read(file.name, *table) for table in file.tables(reader.recognised)]
            if not any(tables):
                raise Unreadable(
                    "has no header of interval data: expected an SCR, a date, a time and a load, or a column "
                    f'for each time of day; name your own with --map "HEADING=NAME", as {MAP_TARGETS}'
                )
        if reader.taken > before:
            used.append(file.source())
    warnings = list(dict.fromkeys(remarks.warnings))
    if not used and not remarks.problems:
        why = f" ({some(warnings, 3, '; ')})" if warnings else ""
        remarks.refuse("meter data", f"no file has a load of an enrolled SCR in {hours.period}{why}")
    if remarks.problems:
        raise InputError(remarks.problems)
    return MeterFiles(dict(reader.by_hour()), used, warnings)


class _Reader:
    def __init__(self, scrs: Sequence[str], hours: PeriodHours, options: MeterOptions) -> None:
        self.scrs, self.hours, self.options = {scr: n for n, scr in enumerate(scrs)}, hours, options
        self.remarks, self.taken = Remarks(), 0
        # For each length of interval, a row for each SCR. A load is held as twice itself plus one, so that
        # zero means none, and the system gives memory only to the rows in use.
        self._held: dict[int, Integers] = {}

    def recognised(self, line: Sequence[str]) -> int:
        renamed = set(map(key, self.options.files.renames))
        return sum(bool(role_of(text)) or key(text) in renamed for text in line[:20])

    def read(self, file: str, opening: Grid, rest: Iterator[Block]) -> bool:
        """Whether it is a table of interval data."""
        name, options = f"{file}[{opening.sheet}]" if opening.sheet else file, self.options
        headers = ((at, layout_of(line, self.scrs, options.files)) for at, line in opening.head())
        index, layout = next((pair for pair in headers if pair[1]), (0, None))
        if layout is None:
            self.remarks.warn(name, "not used: it has no header of interval data")
            return False
        caption, unit = Caption(PurePosixPath(file).stem, opening.sheet).above(opening, index), None
        below = opening.line(index + 1) if index + 1 < len(opening.rows) else None
        if below and len(units := {key(below[at]) for at in layout.loads}) == 1 and units <= set(UNITS):
            index, unit = index + 1, units.pop()
        with self.remarks.about(name):
            only = None if "scr" in layout.places or layout.scrs else self._only_scr(file, opening.sheet)
            said = said_above(name, caption, layout, options.unit, options.files, self.remarks)
            table = Intervals(
                name,
                layout,
                opening.delimiter,
                self.scrs,
                only,
                unit or said.unit,
                options.files,
                self.remarks,
            )
            for block in body(opening, index + 1, rest):
                table.add(block)
            name_marked_rows(name, opening, opening.rows[index + 1 :], self.remarks)
            unused = [layout.headings[at] for at in layout.unused]
            if layout.scrs:
                table.strangers |= dict.fromkeys(unused)
            elif unused:
                self.remarks.warn(
                    name,
                    f"{count(len(unused), 'column')} not used as a load: {some(map(quoted, unused), 20)}",
                )
            if strangers := [quoted(text) for text in table.strangers]:
                self.remarks.warn(
                    name, f"not used, as not enrolled in {self.hours.period}: {some(strangers)}"
                )
            if table.chunks:
                self._take(table, Placing(table, self.hours, said.stamps or options.stamps, said.time_zone))
        return True

    def _only_scr(self, file: str, sheet: str | None) -> str:
        given = [value for name, value in self.options.files.constants.items() if key(name) == "scr"]
        for name in given or (sheet, PurePosixPath(file).stem):
            if name and name in self.scrs:
                return name
        if given:
            raise Unreadable(f"--set scr {quoted(given[0])}: is not enrolled in {self.hours.period}")
        raise Unreadable(
            'has no column for the SCR; give --map "HEADING=scr" or --set scr=ID, or name it for its SCR'
        )

    def _take(self, table: Intervals, placing: Placing) -> None:
        lengths = np.unique(placing.lengths).tolist()
        if table.unit is None and lengths != [HOUR]:
            raise Unreadable("does not say whether its loads are kW or kWh; give --unit kw or --unit kwh")
        if table.unit is None:
            self.remarks.warn(table.name, "names no unit, so its loads are read as kW; if not, give --unit")
        outside, is_energy = 0, table.unit in ("kwh", "mwh")
        for found, start, length in placing.placed():
            inside = (start >= 0) & (start < self.hours.count * HOUR)
            outside += len(inside) - int(inside.sum())
            for minutes in lengths:
                chosen = inside & (length == minutes)
                part = found if chosen.all() else found.where(chosen)
                kw = part.load * (HOUR // minutes if is_energy else 1)
                self._hold(minutes, Placed(part._replace(load=kw), start[chosen], length))
        if outside:
            self.remarks.warn(table.name, f"not used: {count(outside, 'load')} outside {self.hours.period}")

    def _hold(self, minutes: int, placed: Placed) -> None:
        """A load may be given twice, but not in two ways."""
        found, slots = placed.readings, self.hours.count * HOUR // minutes
        if minutes not in self._held:
            self._held[minutes] = np.zeros(len(self.scrs) * slots, np.int64)
        held, at, coded = self._held[minutes], found.scr * slots + placed.start // minutes, found.load * 2 + 1
        before = held[at]
        held[at[::-1]] = np.where(before == 0, coded, before)[::-1]
        if (differs := held[at] != coded).any():
            n = int(differs.argmax())
            here, other = (plain(Q(int(value) >> 1, 10**KW_PLACES)) for value in (coded[n], held[at[n]]))
            where = f"{list(self.scrs)[found.scr[n]]} in {self.hours.name(int(placed.start[n]) // HOUR)}"
            cause = f"gives {here} kW for {where}, but another row or file gives {other}; keep one of them"
            raise Unreadable(cause, int(found.row[n]))
        self.taken += len(at)

    def by_hour(self) -> Iterator[tuple[str, HourlyLoad]]:
        """An hour's load is the mean of its intervals, where it has them all."""
        shape = (len(self.scrs), self.hours.count)
        hourly = self._held.setdefault(HOUR, np.zeros(shape[0] * shape[1], np.int64)).reshape(shape)
        for scr, number in self.scrs.items():
            parts = np.full(self.hours.count, NO_LOAD)
            for minutes, held in self._held.items():
                coded = held.reshape(*shape, -1)[number]
                whole = coded.all(axis=1)
                mean = (coded >> 1).sum(axis=1) * (PARTS_OF_A_KW // 10**KW_PLACES * minutes // HOUR)
                if (differs := whole & (parts != NO_LOAD) & (parts != mean)).any():
                    when = self.hours.name(int(differs.argmax()))
                    cause = f"intervals of two lengths give {scr} two loads in {when}; keep one of them"
                    raise InputError([Problem("meter data", cause)])
                np.copyto(parts, mean, where=whole)
            hourly[number] = parts  # in place, or the memory would double
            yield scr, HourlyLoad(hourly[number])

"""An invented site's three days of July, and a way to read them however they are laid out.

A load is 600 kW, plus 100 for each day after the 20th, 10 for each hour and 4 for each quarter.
So on the 21st, the hours from 14:00 have 700 + 140 + 6 = 846 kW, and then 856, 866 and 876.
"""

import io
from datetime import datetime, timedelta
from decimal import Decimal

import openpyxl
import pytest

from commands.readers.meter.hourly_loads import MeterOptions, read_loads
from commands.readers.meter.sites import Site
from commands.readers.options import ReadOptions
from commands.writers.shell import for_a_shell
from ledger.errors import InputError
from ledger.exact import Q
from projections.meter.loads import PeriodHours

SUMMER = PeriodHours("2026-summer")
EVENT = tuple(range(81 * 24 + 14, 81 * 24 + 18))  # 21 July is 81 days after 1 May
RIGHT = [846, 856, 866, 876]
GAP_AT_15 = [846, None, 866, 876]
DAYS = [datetime(2026, 7, day) for day in (20, 21, 22)]
MINUTE = timedelta(minutes=1)
QUARTER = 15 * MINUTE
HOUR = 60 * MINUTE


def starts(minutes=15, days=DAYS):
    return [day + number * MINUTE for day in days for number in range(0, 24 * 60, minutes)]


def kw(start, minutes=15):
    quarters = [start + n * QUARTER for n in range(max(1, minutes // 15))]
    loads = [600 + 100 * (t.day - 20) + 10 * t.hour + 4 * (t.minute // 15) for t in quarters]
    return Decimal(sum(loads)) / len(loads)


def kwh(start, minutes=15):
    return kw(start, minutes) * minutes / 60


def in_hour_15(start):
    return (start.day, start.hour) == (21, 15)


def table(header, row, minutes=15, above=(), below=(), days=DAYS):
    """Make a file's text. `row` gives a line, or several, for an interval's start."""
    return "\n".join([*above, header, *map(row, starts(minutes, days)), *below, ""])


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


class Reader:
    """Reads files for the SCRs S1 and S2, whose ACLs are 1,200 kW. Files are S1's unless `scr` is None."""

    def __init__(self, folder):
        self.folder = folder

    def read(self, files, *, scr="S1", accounts=None, stamps=None, unit=None, constants=None, **options):
        files = files if isinstance(files, dict) else {"m.xlsx" if files[:2] == b"PK" else "m.csv": files}
        for name, content in files.items():
            (self.folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        constants = ({"scr": scr} if scr else {}) | (constants or {})
        sites = {name: Site((accounts or {}).get(name, ()), Q(1200), EVENT) for name in ("S1", "S2")}
        given = MeterOptions(ReadOptions(constants=constants, **options), stamps, unit)
        return read_loads([self.folder / name for name in files], list(sites), SUMMER, given, sites)

    def loads(self, files, **options):
        return event_loads(self.read(files, **options))

    def problem(self, files, **options):
        with pytest.raises(InputError) as error:
            self.read(files, **options)
        return error.value.problems[0]

    def question(self, files, **options):
        return self.problem(files, **options).question.id


def event_loads(found, scr="S1"):
    return [found.loads[scr].kw(hour) for hour in EVENT]


def warned(found):
    return "\n".join(map(for_a_shell, found.warnings))

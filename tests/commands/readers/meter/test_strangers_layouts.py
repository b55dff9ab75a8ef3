"""The same loads, as portals, loggers and people lay them out. All are read with no question."""

import json
from datetime import UTC, datetime
from decimal import Decimal
from itertools import accumulate
from pathlib import Path

import pytest

from commands.readers.meter import blocks
from commands.readers.meter.hourly_loads import MeterOptions, read_loads
from commands.readers.options import ReadOptions
from ledger.exact import Q
from tests.commands.readers.meter.sites import (
    DAYS,
    HOUR,
    MINUTE,
    QUARTER,
    RIGHT,
    SUMMER,
    event_loads,
    kw,
    kwh,
    starts,
    table,
    workbook,
)

STRANGERS = Path(__file__).parent / "strangers"
SPREADSHEET_EPOCH = datetime(1899, 12, 30)
HOURS = range(24)


def utc(start):
    return start + 4 * HOUR


def unix(start):
    return int(utc(start).replace(tzinfo=UTC).timestamp())


def day_number(start):
    return round(Decimal((start - SPREADSHEET_EPOCH) // MINUTE) / 1440, 8)


def quarter_number(start):
    return start.hour * 4 + start.minute // 15 + 1


def ending(start, length=QUARTER, between=":"):
    hour, minute = divmod(start.hour * 60 + start.minute + length // MINUTE, 60)
    return f"{hour:02}{between}{minute:02}"


def joined(*cells):
    return ",".join(map(str, cells))


def hourly(day):
    return [kw(start, 60) for start in starts(60, [day])]


def days_across(header, label, minutes=60, above=(), below=()):
    rows = [
        joined(label(start), *(kw(start.replace(day=day.day), minutes) for day in DAYS))
        for start in starts(minutes, DAYS[:1])
    ]
    return "\n".join([*above, header, *rows, *below, ""])


def times_across(header, row, above=()):
    return "\n".join([*above, header, *map(row, DAYS), ""])


def day_blocks(title, header, row, below=()):
    return "".join(table(header, row, 15, [title(day)], [*below, ""], [day]) for day in DAYS)


def sections(label):
    def row(start):
        opening = f"{label(start)}\n" if start in DAYS else ""
        return f"{opening}{start:%H:%M},{kw(start)}"

    return table("Interval start,kW", row)


REGISTER = dict(zip(starts(), accumulate(map(kwh, starts()), initial=4_812_000), strict=False))

TIMES = {
    "Unix seconds": table("ts,kW", lambda t: joined(unix(t), kw(t))),
    "Unix milliseconds": table("start_ms,kw", lambda t: joined(unix(t) * 1000, kw(t))),
    "Unix seconds, unnamed": table("x,kW", lambda t: joined(unix(t), kw(t))),
    "day numbers": table("Interval Start,kW", lambda t: joined(day_number(t), kw(t))),
    "a day number and a fraction": table(
        "Date,Start,kW", lambda t: joined(int(day_number(t)), day_number(t) % 1 or "0", kw(t))
    ),
    "HHMM": table("DATE,TIME,KWH", lambda t: joined(f"{t:%m%d%y}", ending(t, between=""), kwh(t))),
    "HMM": table("Date,End Time,KWH", lambda t: joined(f"{t:%Y%m%d}", int(ending(t, between="")), kwh(t))),
    "packed": table("INTERVALEND,KWHDEL", lambda t: joined(f"{t + QUARTER:%Y%m%d%H%M}", kwh(t))),
    "quarter numbers": table("Date,Interval,kWh", lambda t: joined(t.date(), quarter_number(t), kwh(t))),
    "half-hour numbers": table(
        "Date,Period,kWh", lambda t: joined(t.date(), t.hour * 2 + t.minute // 30 + 1, kwh(t, 30)), 30
    ),
    "five-minute numbers": table(
        "Date,Interval #,kW", lambda t: joined(t.date(), t.hour * 12 + t.minute // 5 + 1, kw(t)), 5
    ),
    "numbers beside times": table(
        "#,Date,Interval,Time,kW",
        lambda t: joined(starts().index(t) + 1, t.date(), quarter_number(t), ending(t), kw(t)),
    ),
    "ranges": table("Date,Time,kWh", lambda t: joined(t.date(), f"{t:%H:%M}-{t + QUARTER:%H:%M}", kwh(t))),
    "ranges of hours": table(
        "Day,Hour,kWh", lambda t: joined(t.date(), f"{t.hour}-{t.hour + 1}", kw(t, 60)), 60
    ),
    "ranges with one PM": table(
        "Day,Hour,kWh", lambda t: joined(t.date(), f"{t:%I}-{t + HOUR:%I %p}", kw(t, 60)), 60
    ),
    "a range after the day": table(
        "Period,kWh", lambda t: joined(f"{t:%m/%d/%Y %I:%M %p} - {t + QUARTER:%I:%M %p}", kwh(t))
    ),
    "a range of moments": table("Period,kWh", lambda t: joined(f"{t} to {t + QUARTER}", kwh(t))),
    "last seconds": table("Start,End,kWh", lambda t: joined(t, t + QUARTER - MINUTE / 60, kwh(t))),
    "last minutes": table("Timestamp,kWh", lambda t: joined(t + QUARTER - MINUTE, kwh(t))),
    "a logger's drift": table("Interval End,kW", lambda t: joined(t + QUARTER + MINUTE / 30, kw(t))),
    "dates filled down": table(
        "Date,Hour Ending,kW", lambda t: joined("" if t.hour else t.date(), t.hour + 1, kw(t, 60)), 60
    ),
    "no year": table("Day,Start,kW", lambda t: joined(f"{t:%a %m/%d}", f"{t:%H:%M}", kw(t))),
    "no year in a stamp": table("Start,kW", lambda t: joined(f"{t:%b %d %I:%M %p}", kw(t))),
    "dashes and a short year": table("Date,Start,kW", lambda t: joined(f"{t:%m-%d-%y,%H:%M}", kw(t))),
    "year, month and day": table(
        "Year,Month,Day,Hour,Minute,kW",
        lambda t: joined(t.year, t.month, t.day, t.hour, t.minute, kw(t)),
        above=["Times are interval beginning"],
    ),
    "decimal hours": table(
        "Date,Hour starting,kW", lambda t: joined(t.date(), t.hour + Decimal(t.minute) / 60, kw(t))
    ),
    "a building system": table(
        "Timestamp,Trend Flags,Status,Value (kW)",
        lambda t: joined(f"{t + QUARTER:%d-%b-%y %I:%M:%S %p} EDT", "{ }", "{ok}", kw(t)),
    ),
    "newest first": "Timestamp,kW\n" + "".join(f"{t + QUARTER},{kw(t)}\n" for t in reversed(starts())),
    "newest first, to 00:00": "Date,Time,kW\n"
    + "".join(f"{t.date()},{t + QUARTER:%H:%M},{kw(t)}\n" for t in reversed(starts())),
    "standard time": table(
        "Start,kW", lambda t: joined(t - HOUR, kw(t)), above=["Times are not adjusted for daylight saving"]
    ),
    "standard time, in a footer": table(
        "Start,kW", lambda t: joined(t - HOUR, kw(t)), below=["", "The meter keeps EST all year."]
    ),
    "EST or EDT": table("Start,kW", lambda t: joined(t, kw(t)), above=["Time zone,EST/EDT"]),
    "Windows' name for the zone": table(
        "Start,kW", lambda t: joined(t, kw(t)), above=["Time zone,(UTC-05:00) Eastern Time (US & Canada)"]
    ),
    "UTC, and a note of the site's zone": table(
        "timestamp,kW",
        lambda t: joined(utc(t), kw(t)),
        above=["# site tz: America/New_York", "# times in UTC"],
    ),
    "UTC beside local time": table("time_utc,time_local,kW", lambda t: joined(utc(t), t, kw(t))),
    "a column of offsets": table("Start,UTC Offset,kW", lambda t: joined(t - HOUR, "-05:00", kw(t))),
    "an unnamed zone": table("Start,X,kW", lambda t: joined(utc(t), "GMT", kw(t))),
    "a zone after each time": table(
        "Date,Start,kW", lambda t: joined(f"{t - HOUR:%m/%d/%Y,%H:%M} EST", kw(t))
    ),
    "start and end dates": table(
        "Start Date,Start Time,End Date,End Time,kWh",
        lambda t: joined(f"{t:%m/%d/%Y,%H:%M},{t + QUARTER:%m/%d/%Y,%H:%M}", kwh(t)),
    ),
    "an end and a length": table("End,Length (min),Wh", lambda t: joined(t + QUARTER, 15, kwh(t) * 1000)),
    "a time of export": table(
        "Exported,Date,HE,kW", lambda t: f"7/23/2026 9:12,{t.date()},{t.hour + 1},{kw(t, 60)}", 60
    ),
    "unknown headings": table("Wann,Wieviel", lambda t: joined(t, kw(t)), above=["Load in kW"]),
    "semicolons": table("Datum;Zeit;kWh", lambda t: f"{t:%d.%m.%Y};{ending(t)};{kwh(t)}".replace(".5", ",5")),
    "JSON": json.dumps(
        {"readings": [{"start": f"{t.isoformat()}-04:00", "kw": int(kw(t))} for t in starts()]}
    ),
}

SHAPES = {
    "days across": days_across(
        "Hour Ending,7/20/2026,7/21/2026,7/22/2026",
        lambda t: t.hour + 1,
        above=["kWh"],
        below=["Total,1,2,3"],
    ),
    "days across, with no year": days_across(
        "Time,Mon 7/20,Tue 7/21 (event),Wed 7/22", lambda t: f"{t:%I:%M %p}", 30, ["Average kW, July 2026"]
    ),
    "days across, under weekdays": days_across(
        "Interval end,20-Jul,21-Jul,22-Jul", lambda t: f"{t + QUARTER:%H:%M}", 15, ["kW", "", ",Mon,Tue,Wed"]
    ),
    "days across, with units": days_across("HB,Jul 20 kW,Jul 21 kW,Jul 22 kW", lambda t: t.hour),
    "hours across": times_across(
        joined("Date", *(f"{t:%I %p}" for t in starts(60, DAYS[:1])), "Total kWh", "Peak kW", "Peak time"),
        lambda day: joined(day.date(), *hourly(day), sum(hourly(day)), max(hourly(day)), "23:00"),
    ),
    "ranges across": times_across(
        joined("Date", *(f"{t:%H:%M}-{t + HOUR:%H:%M}" for t in starts(60, DAYS[:1]))),
        lambda day: joined(day.date(), *hourly(day)),
    ),
    "numbered quarters across": times_across(
        joined("METER", "DATE", "UOM", "INTERVAL_LENGTH", *(f"INT{n:03}" for n in range(1, 97))),
        lambda day: joined("77", day.date(), "KWH", 15, *map(kwh, starts(15, [day]))),
    ),
    "HHMM across": times_across(
        joined("Date", *(f"KW_{ending(t, between='')}" for t in starts(15, DAYS[:1]))),
        lambda day: joined(day.date(), *map(kw, starts(15, [day]))),
    ),
    "only the event's hours": times_across(
        "Date,HE15,HE16,HE17,HE18", lambda day: joined(day.date(), *hourly(day)[14:18]), ["Load (kW)"]
    ),
    "a block for each day": day_blocks(
        lambda day: f"{day:%A %B %d %Y}", "Start,kW,Temp", lambda t: f"{t:%H:%M},{kw(t)},80", ["Peak,999,"]
    ),
    "a labelled block for each day": day_blocks(
        lambda day: f"Date:,{day:%m/%d/%Y}", "Time,kWh", lambda t: f"{ending(t)},{kwh(t)}", ["Day total,9"]
    ),
    "a section for each day": sections(lambda day: f"{day:%A %m/%d/%Y}"),
    "days side by side": "\n".join(
        ["7/20/2026,,,7/21/2026,,,7/22/2026,", "HE,kW,,HE,kW,,HE,kW"]
        + [",,".join(joined(hour + 1, hourly(day)[hour]) for day in DAYS) for hour in HOURS]
    ),
    "subtotals and a repeated header": table(
        "Date,HE,kWh",
        lambda t: (
            joined(t.date(), t.hour + 1, kw(t, 60))
            + f"\n{t.date()},Total,17304\nDate,HE,kWh" * (t.hour == 23)
        ),
        60,
        below=["Grand total,,59112", "Generated 7/23/2026 by the portal, page 1, of 1, (invented)"],
    ),
    "a table of days beneath": table(
        "Interval start,kW,kVAR,PF,Volts,Amps,Hz,Temp F,Cost ($),Status,Operator's note",
        lambda t: joined(t, kw(t), 90, 0.95, 480, 900, 60, 80, 12.5, "OK", ""),
        below=["", "Daily summary", "Date,kWh,Peak kW", *(f"{day.date()},17304,842" for day in DAYS)],
    ),
    "a record above the table": table(
        "Start,Value",
        lambda t: joined(t, kwh(t)),
        above=["Account,Meter,UOM,Intervals", "123456,77,KWH,288", ""],
    ),
    "a row of units": table(
        "TIMESTAMP,RECORD,P_Avg\nTS,RN,kW", lambda t: joined(t + QUARTER, starts().index(t), kw(t))
    ),
    "units in the cells": table("Start,Demand", lambda t: f"{t},{kw(t)} kW"),
    "thousands and watts": table("Start,Real Power (W)", lambda t: f'{t},"{kw(t) * 1000:,}"'),
    "a register": table("Read time,Register (kWh)", lambda t: joined(t, REGISTER[t])),
    "an unnamed register": table("Timestamp,kWh", lambda t: joined(t, REGISTER[t])),
    "a register and a multiplier": table(
        "Time,Meter reading",
        lambda t: joined(t, REGISTER[t] / 40),
        above=["Readings in kWh. Multiply by 40 (CT ratio)."],
    ),
    "a register beside the use": table(
        "Start,Reading (kWh),Used (kWh)", lambda t: joined(t, REGISTER[t], kwh(t))
    ),
    "pulses beside the use": table(
        "Start,Pulses,Multiplier,kWh", lambda t: joined(t, kwh(t) * 4, 0.25, kwh(t))
    ),
    "a sheet for each day": workbook(
        {"Summary": [["Date", "Total kWh", "Peak kW", "Time of peak"], *([d, 9, 8, d.time()] for d in DAYS)]}
        | {
            f"{day:%a %b %d}": [["Time", "kW"], *([t.time(), kw(t)] for t in starts(15, [day])), ["Max", 1]]
            for day in DAYS
        }
    ),
    "a sheet of notes": workbook(
        {
            "Info": [["Units", "kWh"], ["Timestamps", "UTC, end of interval"]],
            "Data": [["Timestamp", "Value"], *([utc(t) + QUARTER, kwh(t)] for t in starts())],
        }
    ),
    "quarters and their hours": workbook(
        {
            "15-min": [["Start", "kW"], *([t, kw(t)] for t in starts())],
            "Hourly": [["Start", "kW"], *([t, kw(t, 60) + Decimal("0.04")] for t in starts(60))],
        }
    ),
    "clock cells across": workbook(
        {
            "kW": [
                ["Date", *((t + HOUR).time() for t in starts(60, DAYS[:1]))],
                *([day, *hourly(day)] for day in DAYS),
            ]
        }
    ),
}


def channels(header, *rows):
    return table(header, lambda t: "\n".join(joined(t, *row(t)) for row in rows))


RIVALS = {
    "import and export": table("Start,Export kWh,Import kWh", lambda t: joined(t, 5, kwh(t))),
    "delivered, received and net": table(
        "Start,kWh Del,kWh Rec,kWh Net", lambda t: joined(t, kwh(t), 5, kwh(t) - 5)
    ),
    "grid, solar and building": table(
        "Start,Building Load (kW),Solar (kW),Grid (kW)", lambda t: joined(t, kw(t) + 50, 50, kw(t))
    ),
    "grid and an engine with a name": table(
        "Start,Total kW,Utility kW,Tecogen kW", lambda t: joined(t, kw(t) + 75, kw(t), 75)
    ),
    "baseline and reduction": table(
        "Start,Baseline kW,Actual kW,Reduction kW", lambda t: joined(t, 1000, kw(t), 1000 - kw(t))
    ),
    "mean, highest and lowest": table(
        "Start,Max kW,Avg kW,Min kW", lambda t: joined(t, kw(t) + 9, kw(t), kw(t) - 9)
    ),
    "three units": table("Start,MW,kW,kWh,kVA", lambda t: joined(t, kw(t) / 1000, kw(t), kwh(t), 999)),
    "two meters": table("Start,Meter 1 kW,Meter 2 kW", lambda t: joined(t, kw(t) - 200, 200)),
    "two meters in two units": table(
        "Start,Meter A kWh,Meter A kW,Meter B kWh,Meter B kW",
        lambda t: joined(t, kwh(t) - 50, kw(t) - 200, 50, 200),
    ),
    "parts and an unnamed total": table(
        "Start,North kW,South kW,Campus kW", lambda t: joined(t, kw(t) - 9, 9, kw(t))
    ),
    "a main and its submeters": table(
        "Start,Chiller kW,Main kW,Lighting kW", lambda t: joined(t, 200, kw(t), 50)
    ),
    "two imports and two exports": table(
        "Start,M1 Del kWh,M1 Rec kWh,M2 Del kWh,M2 Rec kWh", lambda t: joined(t, kwh(t) - 50, 1, 50, 2)
    ),
    "channels in rows": channels(
        "Start,Direction,kWh",
        lambda t: ("Received", 3),
        lambda t: ("Delivered", kwh(t)),
        lambda t: ("Net", 9),
    ),
    "units in rows": channels(
        "Start,Channel,UOM,Value",
        lambda t: (1, "KW", 1),
        lambda t: (2, "KWH", kwh(t)),
        lambda t: (3, "KVARH", 9),
    ),
    "points in rows": channels(
        "Start,Point Name,Value",
        lambda t: ("Main.kW", kw(t)),
        lambda t: ("Main.kVAR", 9),
        lambda t: ("Outside Air Temp", 80),
        lambda t: ("Chiller1.kW", 80),
    ),
    "gas in rows": channels(
        "Start,Type,Usage,Units",
        lambda t: ("Natural gas usage", 3, "therms"),
        lambda t: ("Electric usage", kwh(t), "kWh"),
    ),
    "meters in rows": channels("Start,Meter,kW", lambda t: ("0071", kw(t) - 200), lambda t: ("0072", 200)),
    "meters and their total in rows": channels(
        "Start,Meter,kW", lambda t: ("A", kw(t) - 200), lambda t: ("B", 200), lambda t: ("Site total", kw(t))
    ),
    "meters and a totalizer in rows": channels(
        "Start,Meter,kW", lambda t: ("71", kw(t) - 200), lambda t: ("72", 200), lambda t: ("90", kw(t))
    ),
    "a meter that generates": channels(
        "Start,Meter,kWh", lambda t: ("Meter #1", kwh(t)), lambda t: ("Meter #1g", 7)
    ),
    "a section for each meter": table("Start,kW", lambda t: joined(t, 200), above=["Meter: 71"], below=[""])
    + table("Start,kW", lambda t: joined(t, kw(t) - 200), above=["Meter: 72"]),
    "a sheet for each meter": workbook(
        {
            "Meter 1": [["Start", "kW"], *([t, kw(t) - 200] for t in starts())],
            "Meter 2": [["Start", "kW"], *([t, 200] for t in starts())],
            "Combined": [["Start", "kW"], *([t, kw(t)] for t in starts())],
        }
    ),
    "a meter that is replaced": table(
        "Start,Meter,kW", lambda t: joined(t, 71 + (t >= DAYS[1] + 16 * HOUR), kw(t))
    ),
}


def engine(start):
    """A generator that runs only in the event."""
    return 50 * (start.day == 21 and start.hour == 15)


DIALECTS = {
    "exponents": table("Start,Usage (kWh)", lambda t: f"{t},{kwh(t):E}"),
    "an hour to a row": table(
        "Date,Hour,:00,:15,:30,:45",
        lambda t: joined(t.date(), t.hour, *(kw(t + n * QUARTER) for n in range(4))),
        60,
        above=["Demand in kW"],
    ),
    "an hour and its quarter": table(
        "Date,Hour Ending,Interval,kWh", lambda t: joined(t.date(), t.hour + 1, t.minute // 15 + 1, kwh(t))
    ),
    "feeds, a generator and their total": table(
        "Start,Feed A (kW),Feed B (kW),Generator (kW),Total Facility Load (kW)",
        lambda t: joined(t, kw(t) - 100, 100, engine(t), kw(t) + engine(t)),
    ),
    "a box of totals beside the table": table(
        "Start,kWh,,Summary,Total", lambda t: joined(t, kwh(t)) + ",,Peak kW,1042" * (t == DAYS[0])
    ),
    "hourly means beside the quarters": table(
        "Start,kW,Hourly avg kW", lambda t: joined(t, kw(t), kw(t.replace(minute=0), 60))
    ),
    "channels that a title explains": table(
        "Start,Ch 1,Ch 2", lambda t: joined(t, 3, kwh(t)), above=["Ch 1 = kWh received; Ch 2 = kWh delivered"]
    ),
    "directions as letters": channels("Start,Dir,kWh", lambda t: ("R", 3), lambda t: ("D", kwh(t))),
    "loads and temperatures in rows": channels(
        "Start,Item,Value", lambda t: ("Load (kW)", kw(t)), lambda t: ("Temp (F)", 80)
    ),
    "pulses": table(
        "Start,Pulses", lambda t: joined(t, kwh(t) * 2), above=["Pulse weight: 0.5 kWh per pulse"]
    ),
    "usage and demand": table(
        "Start,Demand,Usage", lambda t: joined(t, kw(t), kwh(t)), above=["Usage in kWh, demand in kW"]
    ),
    "EDI's codes": table(
        "USAGE_DATE,INTERVAL_END,QTY,QTY_QUAL,UOM",
        lambda t: joined(f"{t:%Y%m%d}", ending(t, between="").replace("2400", "2359"), kwh(t), "QD", "KH"),
    ),
    "labels that read like headings": table(
        "Date/Time,Plant", lambda t: joined(t, kw(t)), above=["Units,kW", "Interval,15 min", ""]
    ),
    "JSON that says its unit and its clock": json.dumps(
        {"unit": "Wh", "data": [{"t": str(utc(t)), "v": int(kwh(t) * 1000)} for t in starts()], "tz": "UTC"}
    ),
}

LAYOUTS = TIMES | SHAPES | RIVALS | DIALECTS


@pytest.mark.parametrize("opening", [16_384, 1_500])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_loads(reader, layout, opening, monkeypatch):
    monkeypatch.setattr(blocks, "OPENING_BYTES", opening)
    monkeypatch.setattr(blocks, "BLOCK_BYTES", opening)
    assert reader.loads(LAYOUTS[layout]) == RIGHT


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_recorded_recipe_reads_the_file_again(reader, layout):
    first = reader.read(LAYOUTS[layout])
    again = reader.read(LAYOUTS[layout], scr=None, recipe_text=first.files[0].recipe)
    assert event_loads(again) == RIGHT
    assert not again.unconfirmed


@pytest.mark.parametrize("entry", json.loads((STRANGERS / "truth.json").read_text()), ids=lambda e: e["file"])
def test_files_by_authors_who_never_saw_the_reader(entry):
    """They are model-written, and every site in them is invented."""
    options = MeterOptions(ReadOptions(constants={"scr": "S1"}, profiles=False))
    found = read_loads([STRANGERS / entry["file"]], ["S1"], SUMMER, options)
    truth = [text and Q(round(Decimal(text), 6)) for text in entry["truth"].values()]
    assert event_loads(found) == truth

"""Every layout gives the same hours. A load is 100 kW plus its hour's number in the period."""

import zipfile
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from hashlib import sha256

import openpyxl
import pytest

from commands.readers.meter import blocks
from commands.readers.meter.hourly_loads import MeterOptions, read_loads
from commands.readers.options import ReadOptions
from commands.writers.shell import for_a_shell
from ledger.calendar import NEW_YORK
from ledger.errors import InputError
from projections.meter.loads import PeriodHours

WINTER = PeriodHours("2026-winter")
START = datetime(2026, 11, 1, 4, tzinfo=UTC)
# 1 November has 25 hours; 14 March, which is 133 days on, has 23. Each is followed by an ordinary day.
NUMBERS = [*range(49), *range(133 * 24 + 1, 133 * 24 + 48)]
EXPECTED = {n: 100 + n for n in NUMBERS}
# They add up to nothing, so an hour's mean is its load.
SWINGS = (-1.5, 0.25, 3, -1.75)


def at(number, minutes=0):
    return (START + timedelta(hours=number, minutes=minutes)).astimezone(NEW_YORK)


def day(number):
    return f"{at(number):%m/%d/%Y}"


def ordinal(number):
    return sum(day(n) == day(number) for n in NUMBERS if n <= number)


def hourly(header, stamp):
    return [header, *(f"A,{stamp(n)},{100 + n}" for n in NUMBERS)]


def quarterly(header, stamp, per=1):
    rows = (f"A,{stamp(n, 15 * q)},{(100 + n + SWINGS[q]) / per}" for n in NUMBERS for q in range(4))
    return [header, *rows]


def wide(labels, place, per_hour=1):
    days = {}
    for n in NUMBERS:
        for q in range(per_hour):
            cells = days.setdefault(day(n), [""] * len(labels))
            cells[place(n) * per_hour + q] = str(100 + n + (SWINGS[q] if per_hour > 1 else 0))
    return [",".join(["SCR", "Date", *labels]), *(",".join(["A", d, *cells]) for d, cells in days.items())]


def label(minutes):
    return f"{minutes // 60:02}:{minutes % 60:02}"


HE = [f"HE{h}" for h in range(1, 26)]
LAYOUTS = {
    "hour beginning": hourly("Resource ID,Date,Hour Beginning,kW", lambda n: f"{day(n)},{at(n).hour}"),
    "hours from 0": hourly("SCR,Date,Hour,kWh", lambda n: f"{day(n)},{at(n).hour}"),
    "25 is the repeat": hourly("SCR,Date,HB,kW", lambda n: f"{day(n)},{25 if n == 2 else at(n).hour}"),
    "hour ending": hourly("SCR,Date,Hour Ending,kW", lambda n: f"{day(n)},{at(n).hour + 1}"),
    "hours to 24": hourly("SCR,Date,Hour,Load (kW)", lambda n: f"{day(n)},{at(n).hour + 1}"),
    "marked repeat": hourly("SCR,Date,HE,kW", lambda n: f"{day(n)},{at(n).hour + 1}{'*' * (n == 2)}"),
    "numbered through": hourly("SCR,Date,HE,kW", lambda n: f"{day(n)},{ordinal(n)}"),
    "hundreds": hourly("SCR,Date,HE,kW", lambda n: f"{day(n)},{at(n).hour + 1}00"),
    "am and pm": hourly("SCR,Date,Start Time,kW", lambda n: f"{day(n)},{at(n):%I:%M %p}"),
    "stamps that begin": hourly("SCR,Interval Start,kW", lambda n: f"{at(n):%m/%d/%Y %H:%M}"),
    "stamps that end": hourly("SCR,Interval End,kW", lambda n: f"{at(n + 1):%Y-%m-%d %H:%M}"),
    "offsets": hourly("SCR,Interval End,kW", lambda n: at(n + 1).isoformat()),
    "utc": hourly("SCR,Start (UTC),kW", lambda n: f"{at(n).astimezone(UTC):%Y-%m-%d %H:%M}"),
    "standard time": hourly(
        "SCR,Date,Hour Beginning (EST),kW",
        lambda n: f"{at(n).astimezone(UTC) - timedelta(hours=5):%Y-%m-%d,%H}",
    ),
    "zone column": hourly("SCR,Start,Time Zone,kW", lambda n: f"{at(n):%Y-%m-%d %H:%M,%Z}"),
    "MW": ["SCR,Start,MW", *(f"A,{at(n).isoformat()},{(100 + n) / 1000}" for n in NUMBERS)],
    "a row of units": [
        "SCR,Start,Load",
        ",,MW",
        *(f"A,{at(n).isoformat()},{(100 + n) / 1000}" for n in NUMBERS),
    ],
    "quarters in kW": quarterly("SCR,Start,kW", lambda n, m: f"{at(n, m):%m/%d/%Y %H:%M}"),
    "quarters in kWh": quarterly("SCR,End,kWh", lambda n, m: f"{at(n, m + 15):%m/%d/%Y %H:%M}", 4),
    "quarters to 00:00": quarterly("SCR,Date,End,kW", lambda n, m: f"{day(n)},{at(n, m + 15):%H:%M}"),
    "quarters to 24:00": quarterly(
        "SCR,Date,Time,UOM,Value", lambda n, m: f"{day(n)},{label(at(n).hour * 60 + m + 15)},KWH", 4
    ),
    "numbered quarters": quarterly(
        "SCR,Date,Interval,kW", lambda n, m: f"{day(n)},{ordinal(n) * 4 - 3 + m // 15}"
    ),
    "a day to a row": wide(HE, lambda n: ordinal(n) - 1),
    "a column for the repeat": wide(
        ["1", "2", "2*", *map(str, range(3, 25))], lambda n: at(n).hour + (at(n).hour > 1 or n == 2)
    ),
    "a day of quarters": wide([f"{label(m)} kW" for m in range(15, 1501, 15)], lambda n: ordinal(n) - 1, 4),
    "a column for each SCR": ["Start,A,B", *(f"{at(n):%m/%d/%Y %H:%M},{100 + n},7" for n in NUMBERS)],
}


@pytest.fixture
def read(tmp_path):
    def reading(*contents, name="m{}.csv", stamps=None, unit=None, **options):
        paths = [tmp_path / name.format(n or "") for n in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else "\n".join([*content, ""]).encode())
        return read_loads(paths, ["A", "B"], WINTER, MeterOptions(ReadOptions(**options), stamps, unit))

    return reading


def loads(files, scr="A"):
    return {n: kw for n in range(WINTER.count) if (kw := files.loads[scr].kw(n)) is not None}


def refusal(read, *contents, **options):
    with pytest.raises(InputError) as error:
        read(*contents, **options)
    return for_a_shell(error.value.problems[0].message)


@pytest.mark.parametrize("small_blocks", [False, True])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_across_both_clock_changes(read, layout, small_blocks, monkeypatch):
    if small_blocks:
        monkeypatch.setattr(blocks, "OPENING_BYTES", 100)
        monkeypatch.setattr(blocks, "BLOCK_BYTES", 150)
    assert loads(read(LAYOUTS[layout])) == EXPECTED


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_plain_layout_needs_no_confirming(read, layout):
    assert not read(LAYOUTS[layout]).unconfirmed


@pytest.mark.parametrize(
    "layout", ["hour beginning", "stamps that end", "quarters in kWh", "numbered through"]
)
def test_newest_first(read, layout):
    header, *rows = LAYOUTS[layout]
    assert loads(read([header, *reversed(rows)])) == EXPECTED


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace(",", "\t").encode("utf-16"),
        lambda text: text.replace(",", ";").replace(".", ",").encode(),
        lambda text: ('"' + text.replace(",", '","').replace("\n", '"\n"')[:-1]).encode(),
        lambda text: ("Interval report\n\n" + text.replace("\nA,11/02", "\n\nA,11/02") + "Total,,9").encode(),
    ],
)
def test_as_people_save_it(read, save, monkeypatch):
    monkeypatch.setattr(blocks, "OPENING_BYTES", 200)
    assert loads(read(save("\n".join([*LAYOUTS["quarters in kW"], ""])))) == EXPECTED


def test_a_zipped_workbook_with_a_sheet_for_each_scr(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "A"
    book.active.append(["Date", "Start", "kW"])
    for n in NUMBERS:
        book.active.append([at(n).date(), at(n).time(), 100 + n])
    book.save(tmp_path / "book.xlsx")
    with zipfile.ZipFile(tmp_path / "z", "w") as archive:
        archive.write(tmp_path / "book.xlsx", "book.xlsx")
    assert loads(read((tmp_path / "z").read_bytes(), name="m{}.zip")) == EXPECTED


def test_a_large_file_is_streamed_and_hashed(read, tmp_path, monkeypatch):
    monkeypatch.setattr(blocks, "STREAMED_BYTES", 100)
    monkeypatch.setattr(blocks, "OPENING_BYTES", 100)
    files = read(LAYOUTS["hour ending"])
    assert loads(files) == EXPECTED
    [file] = files.files
    assert (file.name, file.sha256) == ("m.csv", sha256((tmp_path / "m.csv").read_bytes()).hexdigest())


def test_hourly_and_quarter_hourly_meters_share_a_file(read):
    hours = [row.replace("A,", "B,") for row in LAYOUTS["stamps that begin"][1:]]
    files = read(LAYOUTS["quarters in kW"] + hours)
    assert loads(files, "A") == loads(files, "B") == EXPECTED


def test_a_missing_quarter_or_a_blank_is_a_gap(read):
    rows = LAYOUTS["quarters in kW"].copy()
    rows[4 * 10 + 1] = rows[4 * 10 + 1].rpartition(",")[0] + ",N/A"
    del rows[4 * 30 + 2]
    assert loads(read(rows)) == {n: kw for n, kw in EXPECTED.items() if n not in (10, 30)}


def test_loads_are_exact(read):
    cells = ["0.1", "604.4999999999999", '"1,234.5"', "-12.25", "0", "1.5E2", " 7 ", "3000000.000001"]
    files = read(["SCR,Date,HB,kW", *(f"A,2026-11-02,{h},{cell}" for h, cell in enumerate(cells))])
    expected = ["0.1", "604.5", "1234.5", "-12.25", "0", "150", "7", "3000000.000001"]
    assert list(loads(files).values()) == list(map(Fraction, expected))


def test_what_a_file_does_not_say_is_asked_for(read):
    rows = ["Meter,Timestamp,Usage", *LAYOUTS["quarters in kWh"][1:]]
    assert "give --stamps beginning or --stamps ending" in refusal(read, rows[:-1])
    assert "give --unit kw or --unit kwh" in refusal(read, rows, stamps="ending")
    assert loads(read(rows, stamps="ending", unit="kwh")) == EXPECTED
    rows[0] = "Point,When,Ch1"
    assert "has no header of interval data" in refusal(read, ["Point,Ch1", "A,5"])
    assert loads(read(rows, renames={"Point": "scr", "When": "hour_ending", "Ch1": "kwh"})) == EXPECTED


def test_what_is_not_used_is_named(read):
    files = read(["SCR,Date,HB,kW", "A,2026-11-02,0,5", "A,2026-10-31,0,5", "Z,2026-11-02,0,5"])
    assert files.warnings == [
        "m.csv: not used, as not enrolled in 2026-winter: 'Z'",
        "m.csv: not used: 1 load outside 2026-winter",
    ]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("A,11/02/2026,0,6", "gives 6 kW for A in the hour from 2026-11-02 00:00 EST, but another row"),
        ("A,11/03/2026,0,high", "kW 'high': expected a load"),
        ("A,11/03/2026,0,1e14", "is far above any SCR's load"),
        ("A,11/03/2026,0,1,234", "has more cells than the header"),
        ("A,11/31/2026,0,1", "day '11/31/2026': expected a date"),
        ("A,11/03/2026,x,1", "time 'x': expected an hour"),
        ("A,11/03/2026,24,1", "a time that its day does not have"),
        ("A,03/14/2027,2,1", "a time that its day does not have"),
        ("A,11/03/2026,14:59,1", "not on the hour"),
        (",11/03/2026,0,1", "has a load, but no SCR"),
    ],
)
def test_a_fault_has_its_row(read, row, cause, monkeypatch):
    monkeypatch.setattr(blocks, "OPENING_BYTES", 100)
    message = refusal(read, [*LAYOUTS["hour beginning"][:50], row])
    assert message.startswith("m.csv, row 51: ") and cause in message


def test_files_may_overlap_where_they_agree(read):
    assert loads(read(LAYOUTS["hour ending"], LAYOUTS["offsets"], LAYOUTS["quarters in kW"])) == EXPECTED
    other = ["SCR,Date,HB,kW", "A,2026-11-02,0,5"]
    assert "give A two loads in the hour from 2026-11-02 00:00" in refusal(
        read, LAYOUTS["quarters in kW"], other
    )

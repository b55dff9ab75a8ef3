import math
from datetime import date

import pytest

from benchmarks.revenue import hourly_file, interval_file
from commands.readers.energy_prices.price_file import read_file
from commands.readers.options import ReadOptions
from commands.readers.sources.paths import File, Remarks, Unreadable
from commands.writers.shell import for_a_shell
from ledger.calendar import midnight

SPRING, JULY, AUTUMN = date(2021, 3, 14), date(2021, 7, 19), date(2021, 11, 7)
NAMES = ("CAPITL", "N.Y.C.", "PJM")


def elapsed(day):
    """A price equal to the minutes since the day began."""
    return lambda moment: (moment.timestamp() - midnight(day).timestamp()) / 60


def read(text, name="day-ahead/prices.csv", **options):
    data = text if isinstance(text, bytes) else text.encode()
    (series,) = read_file(File(name, data), ["J"], ReadOptions(**options), Remarks())
    return series.market, series.first_hour, [None if math.isnan(p) else round(p, 6) for p in series.prices]


def refusal(text, name="damlbmp_zone.csv"):
    with pytest.raises(Unreadable) as error:
        read(text, name)
    return error.value.row, error.value.cause


def first_hour(day):
    return midnight(day).timestamp() / 3600


def reordered(text, order):
    header, *rows = text.splitlines()
    return "\n".join([header, *order(rows)])


@pytest.mark.parametrize("order", [list, reversed])
@pytest.mark.parametrize(("day", "hours"), [(SPRING, 23), (JULY, 24), (AUTUMN, 25)])
def test_days_of_23_24_and_25_hours(day, hours, order):
    hourly, intervals = (
        reordered(make(day, elapsed(day), NAMES), order) for make in (hourly_file, interval_file)
    )
    assert read(hourly) == ("day-ahead", first_hour(day), [60 * h for h in range(hours)])
    # The intervals of an hour end at 5, 10, ... 60 minutes past it.
    assert read(intervals, "any.csv") == ("real-time", first_hour(day), [60 * h + 32.5 for h in range(hours)])


def test_uneven_intervals_are_weighted_by_their_length():
    lines = interval_file(JULY, lambda _: 10, ["N.Y.C."]).splitlines()
    lines.insert(1, '"07/19/2021 00:01:30","N.Y.C.",61761,410,0,0')
    # This one replaces 02:00:00, and has three minutes in one hour and two in the next.
    lines[25:26] = [
        '"07/19/2021 01:57:00","N.Y.C.",61761,10,0,0',
        '"07/19/2021 02:02:00","N.Y.C.",61761,70,0,0',
    ]
    assert read("\n".join(lines))[2][:4] == [20, 13, 12, 10]


def test_hours_with_rows_missing_have_no_price():
    lines = interval_file(JULY, lambda _: 10, ["N.Y.C."]).splitlines()
    prices = read("\n".join(lines[:14] + lines[18:-1]))[2]
    assert [hour for hour, price in enumerate(prices) if price is None] == [1, 23]


def test_a_file_that_ends_in_quarter_hours_is_warned_of():
    lines, remarks = interval_file(JULY, lambda _: 10, ["N.Y.C."]).splitlines(), Remarks()
    for kept in (lines, lines[:-12] + lines[-10::3]):
        read_file(File("late.csv", "\n".join(kept).encode()), ["J"], ReadOptions(), remarks)
    assert [warning[:34] for warning in remarks.warnings] == ["late.csv: ends in 15-minute steps,"]


def test_a_row_whose_name_is_no_zone_is_warned_of():
    text, remarks = interval_file(JULY, lambda _: 10).replace("N.Y.C.", "N.Y.X.", 1), Remarks()
    read_file(File("day.csv", text.encode()), ["J"], ReadOptions(), remarks)
    assert remarks.warnings == ["day.csv: not used: row 11, with a Name that is no zone"]


def test_only_the_name_tells_the_market_of_hourly_prices():
    text = hourly_file(JULY, elapsed(JULY), NAMES)
    assert read(text, "day-ahead/20210719rtlbmp_zone.csv")[0] == "real-time"
    assert read(text, "Day Ahead/july.csv")[0] == "day-ahead"
    assert "its name does not say of which market" in refusal(text, "adam/chart.csv")[1]


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\r\n", "\r"),
        lambda text: text.replace("\r\n", "\n\n"),
        lambda text: "\ufeffZonal prices\n\n" + text + ",,,,,\n",
        lambda text: text.replace("07/19/2021 0", "7/19/2021 ").replace("07/19/2021", "7/19/21"),
        lambda text: text.replace("07/19/2021 ", "2021-07-19T"),
        lambda text: text.replace(",", ";").replace(".50", ",5").replace("07/19/", "19.07."),
        lambda text: text.replace(",-2.50,", ",($2.50),"),
        lambda text: text + text.partition("\n")[2],
    ],
)
def test_a_file_saved_again_gives_the_same_prices(saved):
    text = hourly_file(JULY, lambda moment: moment.hour - 2.5, NAMES)
    assert read(saved(text)) == ("day-ahead", first_hour(JULY), [hour - 2.5 for hour in range(24)])


@pytest.mark.parametrize(
    ("old", "new", "row", "cause"),
    [
        (",60.00,", ",,", 3, "LBMP '': expected a price"),
        (",60.00,", ",nan,", 3, "LBMP 'nan': expected a price"),
        (",60.00,", ",1,060.00,", 3, "has 7 cells, but the header has 6"),
        ("1380.00,1.64,-0.53\r\n", "13", 25, "has 4 cells, but the header has 6"),
        ("07/19/2021 01:00", "19/07/2021 01:00", 3, "give --dates day-first"),
        ("07/19/2021 01:00", "07/19/2021 25:00", 3, "expected a time like"),
        ("07/19/2021 01:00", "07/19/2021 00:00", 3, "another price for the zone and time of row 2"),
        ("07/19/2021 01:00", "07/19/2021 01:05", None, "a Time Stamp that is not on the hour"),
        ("LBMP ($/MWHr)", "Load", None, "is not one of NYISO's price files"),
        ("N.Y.C.", "A GENERATOR", None, "has no row for zone J"),
    ],
)
def test_a_fault_is_named_with_its_row(old, new, row, cause):
    found = refusal(hourly_file(JULY, elapsed(JULY), ["N.Y.C."]).replace(old, new))
    assert found[0] == row
    assert cause in for_a_shell(found[1])


def test_the_repeated_hour_cannot_be_read_once_it_is_sorted():
    text = reordered(interval_file(AUTUMN, elapsed(AUTUMN), NAMES), sorted)
    assert "the hour that comes twice is out of order" in refusal(text, "any.csv")[1]

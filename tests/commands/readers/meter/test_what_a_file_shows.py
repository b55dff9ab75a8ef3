"""A title, a sheet's name or a column beside the figures is used, or the file is refused."""

import io

import openpyxl
import pytest
from openpyxl.styles import Font

from tests.commands.readers.books import Formatted, saved, xlsx
from tests.commands.readers.meter.test_interval_files import loads, read, refusal  # noqa: F401
from tests.commands.readers.meter.test_rip_sheets import EVENTS, PORTFOLIO

HOURS = ["SCR,Date,HB,Load", "A,11/02/2026,14,2"]
HOUR = 25 + 14  # 1 November has 25 hours
QUARTERS = [
    ["SCR", "Date", "Start", "Usage"],
    *(["A", "11/02/2026", f"14:{m:02}", 2] for m in (0, 15, 30, 45)),
]
WHOSE = {"constants": {"rip": "FLEX", "period": "2026-summer"}}


@pytest.mark.parametrize(
    ("lines", "options", "expected"),
    [
        (["Hourly load in MW", *HOURS], {}, {HOUR: 2000}),
        (["Hourly load in MW", *HOURS], {"unit": "kw"}, {HOUR: 2000}),
        (HOURS, {"name": "loads_MW.csv"}, {HOUR: 2000}),
        (HOURS, {"name": "loads_MW.csv", "unit": "kw"}, {HOUR: 2}),
        (xlsx({"kWh": QUARTERS}), {"name": "m.xlsx"}, {HOUR: 8}),
        (["All times are UTC", *HOURS], {}, {HOUR - 5: 2}),
        (["All times are UTC", *HOURS], {"constants": {"time_zone": "EPT"}}, {HOUR: 2}),
        (["Exported 2026-11-03 09:00 UTC", *HOURS], {}, {HOUR: 2}),
        (["Times are hour ending", "SCR,Date,Hour,kW", HOURS[1]], {}, {HOUR - 1: 2}),
        (["Interval Start,A (MW),B (MW)", "11/02/2026 14:00,2,3"], {}, {HOUR: 2000}),
        (["Interval Start,A (MW),B (kW)", "11/02/2026 14:00,2,3"], {}, {HOUR: 2000}),
        (["SCR,Date,HB,Peak (MW)", HOURS[1]], {"renames": {"Peak (MW)": "kw"}}, {HOUR: 2000}),
        (["SCR,Date,HB,kW,Quality", "A,11/02/2026,14,2,Actual", "A,11/02/2026,15,0,Missing"], {}, {HOUR: 2}),
        (["SCR,Date,HB,kW,Multiplier", f"{HOURS[1]},1"], {}, {HOUR: 2}),
        (["SCR,Date,HB,kW,Multiplier", f"{HOURS[1]},40"], {"renames": {"Multiplier": ""}}, {HOUR: 2}),
    ],
)
def test_meter_files(read, lines, options, expected):  # noqa: F811
    assert loads(read(lines, **options)) == expected


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["SCR,Date,HB,kW,Multiplier", f"{HOURS[1]},40"], "give --answer multiplier=apply"),
        (["Loads in MW", "SCR,Date,HB,kW", HOURS[1]], "name different units"),
        (["Loads in thousands", *HOURS], "names a scale"),
        (["Loads in kVA", *HOURS], "names a unit (kva)"),
        (["Times in CST", *HOURS], "time zone 'CST'"),
    ],
)
def test_meter_files_that_are_refused(read, lines, cause):  # noqa: F811
    assert cause in refusal(read, lines)


def test_other_columns_and_estimates_are_named(read):  # noqa: F811
    said = " ".join(read(["SCR,Date,HB,kW,kVAR,Status", f"{HOURS[1]},1,Estimated"]).warnings)
    assert "1 column not used as a load: 'kVAR'" in said
    assert "says 'Estimated', the load is read all the same" in said


BARE = ["SCR", "Zone", "ACL", "Declared", "UCAP"]
SHOWN = [Formatted(mw, '0.0" MW"', "") for mw in (2, 1, 0.9)]


@pytest.mark.parametrize(
    ("lines", "renames"),
    [
        ([["Portfolio, in MW"], BARE, ["A", "J", 2, 1, 0.9]], {}),
        ([BARE, ["A", "J", *SHOWN]], {}),
        ([["SCR", "Zone", "ACL (MW)", "ICAP (kW)", "UCAP (MW)"], ["A", "J", 2, 1000, 0.9]], {}),
        (
            [["SCR", "Zone", "ACL kW", "ICAP kW", "Sold (MW)"], ["A", "J", 2000, 1000, 0.9]],
            {"Sold (MW)": "ucap_kw"},
        ),
        ([PORTFOLIO.split(","), ["A", "J", 2000, 1000, 900], [], ["Note: A has a generator"]], {}),
    ],
)
def test_portfolios(load, lines, renames):
    outcome = load("sites.xlsx", xlsx({"Sites": lines}), renames=renames, **WHOSE)
    assert outcome.problems == []
    facts = {sheet.kind.name: sheet.facts()[0] for sheet in outcome.reading.sheets}
    enrolled = facts["scr_enrollment"]
    assert (enrolled.acl_kw, enrolled.ucap_factor * 10, facts["scr_sale"].icap_kw) == (2000, 9, 1000)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{PORTFOLIO.strip()},Status\nA,J,2000,1000,900,Withdrawn", "says 'Withdrawn'. Do such rows count?"),
        (
            f"{EVENTS.strip()},Status\nEvent,7/21/2026,14,18,J,Cancelled",
            "says 'Cancelled'. Do such rows count?",
        ),
        (f"{','.join(BARE)}\nA,J,2,1,0.9", 'give --map "ACL=acl_kw" or --map "ACL=acl_mw"'),
        (f"Figures in MW\n{PORTFOLIO}A,J,2,1,0.9", "says MW, but the heading"),
        ("SCR,Zone,ACL (kW),Declared (kW)\nA,J,2000,1000", "what UCAP was sold"),
    ],
)
def test_sheets_that_are_refused(load, text, cause):
    assert cause in load("sheet.csv", text + "\n", **WHOSE).problem


def test_a_portfolio_names_struck_rows_and_a_wrong_total(load):
    lines = [PORTFOLIO.split(","), ["A", "J", 2000, 1000, 900], ["Total", None, 2500, 1000, 900]]
    book = openpyxl.load_workbook(io.BytesIO(xlsx({"Sites": lines})))
    for cell in book.active[2]:
        cell.font = Font(strike=True)
    said = " ".join(load("sites.xlsx", saved(book), **WHOSE).warnings)
    assert "row 2 struck out" in said
    assert said.count("but its rows sum to") == 1 and "is 2,500, but its rows sum to 2,000" in said


def test_events_on_another_clock(load):
    [event] = load("calls.csv", f"All times are UTC\n{EVENTS}Event,7/21/2026,18:00,22:00,J\n").facts
    assert event.startswith("2026-07-21T14:00:00-04:00,J,2026-07-21T18:00:00-04:00")


@pytest.mark.parametrize(("heading", "hour"), [("Hour Beginning", 17), ("HE", 18)])
def test_peak_hours_by_day_and_hour(load, heading, hour):
    outcome = load("Peak hours.csv", f"Zone,Date,{heading}\nJ,8/3/2026,{hour}\n")
    assert outcome.facts == ["2026-08-03T17:00:00-04:00,J"]

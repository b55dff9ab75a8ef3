"""What could change a figure is used, or is a question, or at the least is named."""

import pytest

from commands.writers.shell import for_a_shell
from tests.commands.readers.meter.sites import (
    DAYS,
    GAP_AT_15,
    HOUR,
    QUARTER,
    RIGHT,
    event_loads,
    in_hour_15,
    kw,
    kwh,
    starts,
    table,
    warned,
)

ODD_QUARTER = DAYS[1] + 15 * HOUR + QUARTER


def flagged(heading, good, bad, load=0, **lines):
    """One quarter of the hour from 15:00 has the other flag, and this load."""
    return table(
        f"Start,kW,{heading}",
        lambda t: f"{t},{load},{bad}" if t == ODD_QUARTER else f"{t},{kw(t)},{good}",
        **lines,
    )


def with_cell(cell, **lines):
    return table("Start,kW", lambda t: f"{t},{cell if t == ODD_QUARTER else kw(t)}", **lines)


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        ("Valid", "TRUE", "FALSE"),
        ("IsValid", "1", "0"),
        ("Missing", "N", "Y"),
        ("Gap", "", "x"),
        ("Quality", "OK", "NO_DATA"),
        ("Status", "Actual", "Not Available"),
        ("Status", "Good", "CommFail"),
        ("Read Type", "A", "M"),
        ("Notes", "", "meter offline"),
        ("Src", "Actual", "Missing"),
        ("Whatever", "", "no reading"),
        ("", "", "missing"),
        ("Status", "Actual", "Missing (not estimated)"),
    ],
)
def test_a_flag_in_plain_words_makes_a_gap(reader, heading, good, bad):
    assert reader.loads(flagged(heading, good, bad)) == GAP_AT_15


@pytest.mark.parametrize(
    ("heading", "good", "bad", "name"),
    [
        ("Status", "OK", "Q7", "flag-q7"),
        ("Quality", "192", "24", "flag-24"),
        ("Flag", "", "*", "flag-*"),
        ("Status", "Valid", "Suspect", "flag-suspect"),
        ("Status", "OK", "", "flag-blank"),
        ("Xy", "P", "K", "flag-k"),
        ("Notes", "", "see Bob", "flag-seebob"),
        ("Coverage %", "100", "0", "flag-0"),
    ],
)
def test_a_flag_in_unknown_words_is_a_question(reader, heading, good, bad, name):
    text = flagged(heading, good, bad)
    assert reader.question(text) == name
    assert reader.loads(text, answers={name: "gap"}) == GAP_AT_15
    # (850 + 0 + 858 + 862) / 4
    assert reader.loads(text, answers={name: "good"})[1] * 2 == 1285


def test_a_column_of_small_numbers_may_be_a_flag(reader):
    text = flagged("Xy", "0", "8")
    assert reader.question(text) == "column-xy"
    assert reader.loads(text, answers={"column-xy": "flag", "flag-8": "gap"}) == GAP_AT_15


@pytest.mark.parametrize(
    "lines",
    [
        {"above": ["Codes: K = no data; P = passed"]},
        {"below": ["", "P=Actual K=Missing"]},
        {"below": ["", "K,Missing interval", "P,Good"]},
    ],
)
def test_a_legend_counts(reader, lines):
    assert reader.loads(flagged("Code", "P", "K", **lines)) == GAP_AT_15


def test_a_legend_outranks_a_letters_usual_meaning(reader):
    assert reader.loads(flagged("Code", "E", "M", 854, below=["", "M = Measured, E = Estimated"])) == RIGHT
    assert reader.loads(flagged("Code", "A", "E", below=["", "A = Actual, E = Error"])) == GAP_AT_15


def test_a_remark_beside_a_true_load_is_only_named(reader):
    found = reader.read(flagged("Notes", "", "chiller offline in bad weather", 854))
    assert event_loads(found) == RIGHT
    assert "chiller offline" in warned(found)


def test_another_channels_flag_does_not_mark_the_load(reader):
    text = table("Start,kWh,Status,kVARh,Status", lambda t: f"{t},{kwh(t)},A,0,M")
    assert reader.loads(text) == RIGHT


def test_each_hour_of_a_row_may_have_its_own_flag(reader):
    header = ",".join(f"HE{hour},Q{hour}" for hour in range(1, 25))
    rows = [
        ",".join(
            [f"{day.date()}", *("0,M" if in_hour_15(t) else f"{kw(t, 60)},A" for t in starts(60, [day]))]
        )
        for day in DAYS
    ]
    assert reader.loads("\n".join([f"Date,{header}", *rows])) == GAP_AT_15


@pytest.mark.parametrize("cell", ["-9999", "-999.9", "-1", "99999", "65535", "ERR", "no read", "#N/A", "0M"])
def test_a_code_for_no_reading_is_a_gap(reader, cell):
    assert reader.loads(with_cell(cell)) == GAP_AT_15


@pytest.mark.parametrize(
    ("cell", "note"),
    [("0", "Missing intervals are shown as 0."), ("-5", "-5 = no data"), ("0*", "* no reading")],
)
def test_a_note_may_give_the_code(reader, cell, note):
    assert reader.loads(with_cell(cell, below=["", note])) == GAP_AT_15


def test_an_estimate_is_read_and_named(reader):
    found = reader.read(with_cell("854E"))
    assert event_loads(found) == RIGHT
    assert "says 'E', the load is read all the same" in warned(found)


@pytest.mark.parametrize(
    ("load", "name"),
    [
        (lambda t: -5000 if in_hour_15(t) else kw(t), "negative-loads"),
        (lambda t: 1000 * kw(t), "high-loads"),
        (lambda t: kw(t) / 1000, "low-loads"),
        (lambda t: 0, "zero-loads"),
    ],
)
def test_impossible_loads_are_a_question(reader, load, name):
    text = table("Start,kW", lambda t: f"{t},{load(t)}")
    assert reader.question(text) == name
    assert reader.loads(text, answers={name: "gap"})[1] is None
    assert reader.loads(text, answers={name: "load"})[1] is not None


def test_loads_with_a_minus_sign_can_be_turned(reader):
    text = table("Start,kW", lambda t: f"{t},{-kw(t)}")
    assert "--set multiplier=-1" in for_a_shell(reader.problem(text).cause)
    assert reader.loads(text, constants={"multiplier": "-1"}) == RIGHT


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (table("Start,kW", lambda t: f"{t},{-50 if in_hour_15(t) else kw(t)}"), "reduction is above its ACL"),
        (table("Start,kW", lambda t: f"{t},{0 if in_hour_15(t) else kw(t)}"), "counts as a full reduction"),
        (with_cell("0"), "with an interval of zero"),
        (table("Start,kWh", lambda t: f"{t},{kw(t) * 2}"), "over 3 times its ACL"),
        (table("Start,kWh", lambda t: f"{t},{kwh(t)}", below=["Total,50000"]), "its own total is 50,000"),
    ],
    ids=lambda value: value[:30],
)
def test_unlikely_loads_are_named(reader, text, warning):
    assert warning in warned(reader.read(text))


def test_words_are_held_against_the_first_and_last_times(reader):
    text = table("Interval Start,kW", lambda t: f"{t + QUARTER},{kw(t)}")
    assert "they run from 00:15 to 00:00" in reader.problem(text).cause
    assert reader.loads(text, stamps="ending") == RIGHT
    numbered = table("Date,Hour,kW", lambda t: f"{t.date()},{t.hour},{kw(t, 60)}", 60, above=["Hour ending"])
    assert reader.question(numbered) == "stamps"


def test_days_that_are_whole_only_in_utc_are_a_question(reader):
    text = table("Interval Start,kW", lambda t: f"{t + 4 * HOUR},{kw(t)}")
    assert reader.question(text) == "time-zone"
    assert reader.loads(text, constants={"time_zone": "UTC"}) == RIGHT


@pytest.mark.parametrize(
    "line",
    ["Name,EXAMPLE REAL EST LLC", "Name,MW EXAMPLE", "Address,1 UTC Plaza", "Customer: KWH GMT Partners"],
)
def test_names_and_addresses_say_nothing(reader, line):
    assert reader.loads(table("Start,kW", lambda t: f"{t},{kw(t)}", above=[line, ""])) == RIGHT


def test_map_keeps_a_headings_unit_and_clock(reader):
    text = table("Begin UTC,Usage (Wh)", lambda t: f"{t + 4 * HOUR},{kwh(t) * 1000}")
    assert reader.loads(text, renames={"Begin UTC": "hour_beginning", "Usage (Wh)": "kwh"}) == RIGHT


def test_a_multiplier_is_a_question_unless_something_settles_it(reader):
    raw = table("Start,kW,Multiplier", lambda t: f"{t},{kw(t) / 40},40")
    assert reader.question(raw) == "multiplier"
    assert reader.loads(raw, answers={"multiplier": "apply"}) == RIGHT
    assert reader.loads(raw, renames={"Multiplier": "multiplier"}) == RIGHT
    # 40 times these loads would be 28 times the ACL.
    found = reader.read(table("Start,kW", lambda t: f"{t},{kw(t)}", above=["Multiplier,40", ""]))
    assert event_loads(found) == RIGHT
    assert "taken to include the multiplier of 40" in warned(found)
    assert reader.question(table("Start,kW,Zq", lambda t: f"{t},{kw(t) / 40},40")) == "column-zq"
    assert "names a scale" in reader.problem(table("Start,kW (x10)", lambda t: f"{t},{kw(t) / 10}")).cause


@pytest.mark.parametrize(
    ("header", "cells", "name", "answer"),
    [
        ("Raw kW,Adjusted kW", lambda t: f"{kw(t) - 7},{kw(t)}", "load", "Adjusted kW"),
        ("East kW,West kW", lambda t: f"{kw(t) - 300},300", "load", "all"),
        ("kWh,kW", lambda t: f"{kw(t)},{kw(t)}", "load", "kW"),
        ("Max kW", kw, "load", "Max kW"),
        ("Building kW,Solar kW", lambda t: f"{kw(t) + 50},50", "load-is-from-grid", "no"),
        ("Main meter kW,Kitchen meter kW", lambda t: f"{kw(t)},50", "main-includes-others", "yes"),
    ],
)
def test_rival_figures_are_a_question(reader, header, cells, name, answer):
    text = table(f"Start,{header}", lambda t: f"{t},{cells(t)}")
    assert reader.question(text) == name
    assert reader.loads(text, answers={name: answer}) == RIGHT


def test_channels_with_no_names_are_a_question(reader):
    text = table("Start,Channel,kWh", lambda t: f"{t},1,{kwh(t) - 5}\n{t},2,5\n{t},3,9")
    assert reader.question(text) == "channel-1"
    assert (
        reader.loads(text, answers={"channel-1": "load", "channel-2": "load", "channel-3": "other"}) == RIGHT
    )


def test_an_end_gives_each_intervals_length(reader):
    rows = [
        "Start,End,kWh",
        "7/21/2026 14:00,7/21/2026 15:00,800",
        "7/21/2026 15:00,7/21/2026 15:30,300",
        "7/21/2026 15:30,7/21/2026 15:45,200",
        "7/21/2026 15:45,7/21/2026 16:00,100",
        "7/21/2026 16:00,7/21/2026 16:15,200",
    ]
    assert reader.loads("\n".join(rows)) == [800, 600, None, None]
    problem = reader.problem("Start,End,kWh\n7/21/2026 14:00,7/21/2026 16:00,800")
    assert (problem.row, problem.cause[:30]) == (2, "has an interval of 120 minutes")


def test_a_titles_length_is_held_against_lone_rows(reader):
    text = "15-minute data\nStart,kWh\n7/21/2026 14:00,200\n7/21/2026 15:00,200"
    assert reader.question(text) == "minutes"
    assert reader.loads(text, constants={"minutes": "15"}) == [None] * 4


def test_a_register_may_turn_over_or_lack_a_reading(reader):
    readings = {14: 99500, 15: 300, 16: 0, 17: 1900, 18: 2600}
    text = "\n".join(["Time,Cumulative kWh", "7/21/2026 13:00,98700"])
    text += "".join(f"\n7/21/2026 {hour}:00,{reading}" for hour, reading in readings.items())
    recipe = reader.read(table("Time,Cumulative kWh", lambda t: f"{t},{t.day * 9999 + t.hour * 99}", 60))
    assert reader.loads(text, recipe_text=recipe.files[0].recipe) == [800, None, None, 700]


def test_a_weekday_checks_the_year(reader):
    assert "2026-07-21 is a Tuesday" in reader.problem("Date,HB,kW\nMon 7/21,14,800").cause
    assert "outside 2026-summer" in reader.problem("Summer 2025\nDate,HB,kW\n7/21,14,800").cause

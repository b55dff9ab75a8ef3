"""Files whose flags, meters, units or clocks hide behind ordinary words, and profiles that go out of date."""

from datetime import datetime

import pytest

from commands.readers.meter.notes import minutes_in
from tests.commands.readers.meter.sites import (
    GAP_AT_15,
    HOUR,
    RIGHT,
    event_loads,
    kw,
    kwh,
    table,
    warned,
)

ODD_QUARTER = datetime(2026, 7, 21, 15, 15)
# The event lies beyond the rows that the guesser samples.
WEEK = [datetime(2026, 7, day) for day in range(15, 23)]


def flagged(heading, good, bad, load=0, **lines):
    return table(
        f"Start,kW,{heading}",
        lambda t: f"{t},{load},{bad}" if t == ODD_QUARTER else f"{t},{kw(t)},{good}",
        **lines,
    )


def loads(load=kw, *above, heading="kW", **lines):
    return table(f"Start,{heading}", lambda t: f"{t},{load(t)}", above=above, **lines)


def two_meters(first, second):
    return table("Meter,Start,kW", lambda t: f"{first},{t},{kw(t) - 50}\n{second},{t},50")


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [("Event Status", "OK", "Missing"), ("Meter State", "Online", "Offline"), ("Tag", "Good", "Bad")],
)
def test_a_flag_is_known_by_its_words_under_any_heading(reader, heading, good, bad):
    assert reader.loads(flagged(heading, good, bad, load=500)) == GAP_AT_15


@pytest.mark.parametrize(("heading", "good", "bad"), [("Xq", "0", "8"), ("Comm", "On", "Off")])
def test_what_comes_only_beside_zeros_is_a_question(reader, heading, good, bad):
    text = flagged(heading, good, bad, days=WEEK)
    name = f"flag-{bad.lower()}"
    assert reader.question(text) == name
    found = reader.read(text, answers={name: "gap"})
    assert event_loads(found) == GAP_AT_15
    assert reader.loads(text, recipe_text=found.files[0].recipe) == GAP_AT_15


def test_an_events_mark_beside_zeros_is_no_flag(reader):
    # (850 + 0 + 858 + 862) / 4
    assert reader.loads(flagged("Event", "N", "Y"))[1] * 2 == 1285


@pytest.mark.parametrize("code", ["-888", "8888", "99998", "6553.5"])
def test_more_codes_are_gaps(reader, code):
    assert reader.loads(loads(lambda t: code if t == ODD_QUARTER else kw(t))) == GAP_AT_15


def test_minus_one_among_small_figures_is_a_question(reader):
    text = loads(lambda t: -1 if t == ODD_QUARTER else kw(t) / 1000, heading="MW")
    assert reader.question(text) == "flag-minus1"
    assert reader.loads(text, answers={"flag-minus1": "gap"}) == GAP_AT_15
    # (850 - 1000 + 858 + 862) / 4
    found = reader.read(text, answers={"flag-minus1": "good"})
    assert event_loads(found)[1] * 2 == 785
    assert "an interval of zero or less" in warned(found)


@pytest.mark.parametrize(("heading", "load"), [("kW-hr", kwh), ("KW_HR", kwh), ("kWh/h", kw)])
def test_a_unit_may_be_spelled_with_its_hour(reader, heading, load):
    assert reader.loads(loads(load, heading=heading)) == RIGHT


def test_a_load_takes_its_own_column_of_units(reader):
    text = loads(lambda t: f"{kw(t) + 9},kW,{kwh(t)},kWh", heading="Peak Demand,Demand Unit,Usage,Usage Unit")
    assert reader.loads(text) == RIGHT


def test_a_later_block_has_its_own_unit_and_multiplier(reader):
    first = loads(lambda t: kw(t) - 100, "Meter: 111", "Units: kW", heading="Value", days=WEEK)
    second = loads(lambda _: 25, "", "Meter: 222", "Units: kWh", heading="Value", days=WEEK)
    assert reader.loads(first + second) == RIGHT
    first = loads(lambda t: (kw(t) - 100) / 2, "Meter: 111", "Multiplier: 2 (not applied)", days=WEEK)
    second = loads(lambda _: 20, "", "Meter: 222", "Multiplier: 5 (not applied)", days=WEEK)
    assert reader.loads(first + second) == RIGHT


@pytest.mark.parametrize("line", ["Billing factor: 2", "CT ratio: 10:5", "Meter Multiplier - 2"])
def test_a_multiplier_has_many_names(reader, line):
    text = loads(lambda t: kw(t) / 2, line, "")
    assert reader.question(text) == "multiplier"
    assert reader.loads(text, answers={"multiplier": "apply"}) == RIGHT


def test_a_multiplier_is_judged_by_its_own_meters_loads(reader):
    text = table("Meter,Start,kW,Multiplier", lambda t: f"111,{t},{kw(t) - 80},1\n222,{t},2,40")
    assert reader.question(text) == "multiplier"
    assert reader.loads(text, answers={"multiplier": "apply"}) == RIGHT


def test_two_multipliers_are_refused(reader):
    text = loads(lambda t: f"{kw(t) / 4},2,2", heading="kW,CT Ratio,PT Ratio")
    assert "several multipliers" in reader.problem(text).cause
    assert reader.loads(text, constants={"multiplier": "4"}) == RIGHT


@pytest.mark.parametrize(
    ("line", "ahead"),
    [
        ("Time zone: Coordinated Universal Time", 4),
        ("Report generated 7/23/2026, all readings in UTC", 4),
        ("Timezone: Etc/GMT+5", -1),
        ("DST: N", -1),
        ("Data stored in UTC and displayed in Eastern time", 0),
        ("No DST transition in this range", 0),
        ("Utility / zone: Central Hudson / G", 0),
        ("Rate: SC9 Standard Time of Use", 0),
    ],
)
def test_a_clock_in_other_words(reader, line, ahead):
    assert reader.loads(loads(lambda t: kw(t - ahead * HOUR), line, "")) == RIGHT


def test_a_far_zone_is_not_read_as_new_yorks(reader):
    text = loads(lambda t: kw(t + HOUR), "Time zone: America/Chicago", "")
    assert "give its offset" in reader.problem(text).cause
    assert reader.loads(text, constants={"time_zone": "-05:00"}) == RIGHT


@pytest.mark.parametrize("line", ["Channel,kWh Received", "Service,Water", "Solar production meter"])
def test_a_title_may_say_that_a_table_is_no_load(reader, line):
    files = {"a.csv": loads(kw, "Meter,111", ""), "b.csv": loads(lambda _: 5, line, "Meter,222", "")}
    assert reader.loads(files) == RIGHT


def test_map_outranks_such_a_title(reader):
    text = loads(kw, "Channel,Received", "")
    found = reader.read(text, renames={"kW": "kw"})
    assert event_loads(found) == RIGHT
    assert reader.loads(text, recipe_text=found.files[0].recipe) == RIGHT


@pytest.mark.parametrize("second", ["Water Plant", "Rec Center", "Hall 1G"])
def test_a_buildings_name_does_not_drop_its_meter(reader, second):
    assert reader.loads(two_meters("Hall 1", second)) == RIGHT


@pytest.mark.parametrize(("second", "name"), [("Tenant", "meter-tenant"), ("Check", "meter-check")])
def test_a_meter_that_may_not_add_is_a_question(reader, second, name):
    text = two_meters("House", second)
    assert reader.question(text) == name
    assert reader.loads(text, answers={name: "load"}) == RIGHT
    assert reader.loads(text, answers={name: "other"}) == [796, 806, 816, 826]


def test_two_files_with_nearly_the_same_loads_are_a_question(reader):
    files = {"a.csv": loads(kw, "Meter: 111", ""), "b.csv": loads(lambda t: kw(t) + 3, "Meter: BMS", "")}
    assert reader.question(files) == "meter-bms"
    assert reader.loads(files, answers={"meter-bms": "other"}) == RIGHT


def test_a_description_tells_a_generators_meter(reader):
    text = table("Meter,Description,Start,kW", lambda t: f"111,Main,{t},{kw(t)}\n222,Rooftop solar,{t},5")
    assert reader.loads(text) == RIGHT


def test_a_files_name_does_not_outrank_its_account_or_its_id(reader):
    text = table("Account,Start,kW", lambda t: f"7777,{t},300")
    assert "'7777'" in reader.problem({"S1.csv": text}, scr=None, accounts={"S1": ("1111",)}).cause
    assert "'S9'" in reader.problem({"S1.csv": loads(kw, "Resource ID: S9", "")}, scr=None).cause


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Capacity", 1500), ("SC", 9), ("Enrolled kW", 300), ("TO", "Rochester Gas and Electric")],
)
def test_a_plain_table_may_have_other_columns(reader, heading, cell):
    text = table(f"SCR,Date,HB,kW,{heading}", lambda t: f"S1,{t.date()},{t.hour},{kw(t, 60)},{cell}", 60)
    found = reader.read(text, scr=None)
    assert event_loads(found) == RIGHT
    assert not found.unconfirmed


def test_map_names_a_heading_that_no_file_has(reader):
    assert "'Kw total' is not used" in warned(reader.read(loads(), renames={"Kw total": "kw"}))


def test_map_outranks_a_profile(reader):
    text = loads(lambda t: f"5,{kw(t)}", heading="East kW,West kW")
    reader.read(text, answers={"load": "East kW"}, save_profile="site")
    assert reader.loads(text, renames={"West kW": "kw"}) == RIGHT


def test_a_profile_does_not_keep_an_assumed_unit(reader):
    reader.read(loads(lambda t: kw(t, 60), heading="Value", minutes=60), save_profile="site")
    assert reader.question(loads(kwh, heading="Value")) == "unit"


def test_a_profiles_unit_is_held_against_a_footer(reader):
    reader.read(loads(kw, "Units: kW", heading="Value"), save_profile="site")
    text = loads(kwh, heading="Value", below=["", "Units: kWh"])
    assert reader.question(text) == "unit"
    assert reader.loads(text, answers={"unit": "kwh"}) == RIGHT


@pytest.mark.parametrize("order", [1, -1])
def test_a_files_multiplier_outranks_a_profile(reader, order):
    texts = [
        loads(kw, "Multiplier: 2 (already applied)"),
        loads(lambda t: kw(t) / 2, "Multiplier: 2 (not applied)"),
    ]
    first, second = texts[::order]
    reader.read(first, save_profile="site")
    assert reader.loads(second) == RIGHT


def test_a_files_legend_outranks_a_profile(reader):
    reader.read(flagged("Flag", "A", "M", 854, above=["M = Measured"]), save_profile="site")
    assert reader.loads(flagged("Flag", "A", "M", above=["M = Missing"])) == GAP_AT_15


def test_a_profiles_length_is_held_against_the_times(reader):
    reader.read(loads(kwh, heading="kWh"), constants={"minutes": "15"}, save_profile="site")
    text = loads(lambda t: kw(t, 60), heading="kWh", minutes=60)
    assert reader.question(text) == "minutes"
    assert reader.loads(text, constants={"minutes": "60"}) == RIGHT


def test_a_profile_skips_demands_only_beside_energy(reader):
    reader.read(table("Start,Unit,Value", lambda t: f"{t},kW,{kw(t)}\n{t},kWh,{kwh(t)}"), save_profile="site")
    assert reader.loads(table("Start,Unit,Value", lambda t: f"{t},kW,{kw(t)}")) == RIGHT


def test_a_feeds_solar_usage_point_is_a_question(reader):
    def point(title, watt_hours):
        # 14:00 EDT on 21 July 2026
        return (
            f"<entry><title>{title}</title><UsagePoint/></entry>"
            "<entry><ReadingType><uom>72</uom></ReadingType></entry>"
            "<entry><IntervalBlock><IntervalReading><duration>3600</duration><start>1784656800</start>"
            f"<value>{watt_hours}</value></IntervalReading></IntervalBlock></entry>"
        )

    files = {"feed.xml": f"<feed>{point('Office', 800_000)}{point('Solar', 50_000)}</feed>"}
    assert reader.question(files) == "meter-solar"
    assert reader.loads(files, answers={"meter-solar": "other"}) == [800, None, None, None]


def test_a_row_of_reductions_is_no_day(reader):
    rows = ["Date,HE15,HE16,HE17,HE18", "7/21/2026,800,810,820,830", "Reduction,400,390,380,370"]
    assert reader.loads("\n".join(rows)) == [800, 810, 820, 830]


def test_a_length_may_be_given_in_seconds():
    assert minutes_in("Interval: 900 seconds") == ["15"]


@pytest.mark.parametrize("title", ["Prior Month Interval Data", "North America/East region"])
def test_a_title_about_the_report_moves_no_reading(reader, title):
    assert reader.loads(loads(kw, title)) == RIGHT


def test_equipment_that_is_switched_off_makes_no_gap(reader):
    assert reader.loads(flagged("Chiller Mode", "Online", "Offline", load=kw(ODD_QUARTER))) == RIGHT


def test_missing_is_a_flag_under_the_name_of_equipment_too(reader):
    assert reader.loads(flagged("Line State", "OK", "Missing", load=500)) == GAP_AT_15

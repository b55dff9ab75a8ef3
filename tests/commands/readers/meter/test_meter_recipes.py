"""A meter recipe is shown, confirmed, kept, saved for editing, and followed as it is written."""

import json

import pytest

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
    workbook,
)
from tests.desk import ROOT

# A day has 24 x 600 + 10 x 276 + 24 x 6 = 17,304 kWh, and 2,400 more for each day after the 20th.
SOLAR = table("Start,Import kWh,Export kWh", lambda t: f"{t},{kwh(t)},0", below=["Total,59112,0"])


def recipe(fields, more=""):
    return f'[[table]]\nkind = "interval"\n{more}\n[table.fields]\n{fields}'


def test_a_new_recipe_is_shown_with_what_it_comes_to(reader):
    [unconfirmed] = reader.read(SOLAR).unconfirmed
    assert "the load is 'Import kWh', in kWh" in unconfirmed.cause
    assert (
        "288 readings of 15 minutes for S1, 2026-07-20 to 2026-07-22, and the highest is 1,042 kW; "
        "they come to 59,112, as its own totals say"
    ) in unconfirmed.cause


def test_downloads_of_one_layout_are_confirmed_once_and_then_kept(reader):
    def download(account, note):
        above = [f"Account Number,{account}", ""]
        return table("Date,Start,kWh,Notes", lambda t: f"{t:%m/%d/%Y,%H:%M},{kwh(t)},{note}", above=above)

    asked = []

    def confirm(question):
        asked.append(question)
        return "yes"

    files = {"a.csv": download(111111, ""), "b.csv": download(222222, "* This data was estimated")}
    options = {"scr": None, "accounts": {"S1": ("111111",), "S2": ("222222",)}}
    first = reader.read(files, ask=confirm, **options)
    assert (len(asked), first.unconfirmed, len(first.notes)) == (1, [], 1)
    later = reader.read({"c.csv": download(222222, "")}, **options)
    assert (event_loads(later, "S2"), later.unconfirmed) == (RIGHT, [])


def test_a_recipe_that_is_turned_down_is_not_used(reader):
    assert "its recipe was not confirmed" in reader.problem(SOLAR, ask=lambda question: "no").cause


def test_a_profile_keeps_its_answers_and_asks_about_what_is_new(reader):
    def month(flag):
        return table("Start,kW,Status", lambda t: f"{t},0,{flag}" if in_hour_15(t) else f"{t},{kw(t)},OK")

    reader.read(month("Q7"), answers={"flag-q7": "gap"}, save_profile="portal")
    assert reader.loads(month("Q7")) == GAP_AT_15
    assert reader.question(month("Q9")) == "flag-q9"


def test_a_profile_does_not_hide_what_a_later_file_says(reader):
    reader.read(table("Start,Load", lambda t: f"{t},{kw(t)}", above=["In kW"]), save_profile="portal")
    assert reader.question(table("Start,Load", lambda t: f"{t},{kwh(t)}", above=["In kWh"])) == "unit"
    found = reader.read(table("Start,Load", lambda t: f"{t + 4 * HOUR},{kw(t)}", above=["Times are UTC"]))
    assert (event_loads(found), len(found.unconfirmed)) == (RIGHT, 1)


def test_a_profile_in_json_guides_the_guesser(reader, tmp_path):
    layout = {"headings": ["Start", "East", "West"], "renames": {"West": "kw"}}
    (tmp_path / "profiles").mkdir()
    (tmp_path / "profiles" / "old.json").write_text(json.dumps([layout]))
    assert reader.loads(table("Start,East,West", lambda t: f"{t},500,{kw(t)}")) == RIGHT


def test_a_refused_file_leaves_a_draft_to_edit(reader, tmp_path):
    text = table("Start,East kW,West kW", lambda t: f"{t},500,{kw(t)}")
    path = tmp_path / "draft.toml"
    assert reader.question(text, save_recipe=path) == "load"
    path.write_text(path.read_text() + 'load = { column = "West kW", unit = "kW" }\n')
    assert reader.loads(text, recipe=path) == RIGHT


def test_a_recipe_places_a_table_that_has_no_header(reader):
    text = "".join(f"x,{t + 4 * HOUR},{'void!' if in_hour_15(t) else kwh(t) * 10}\n" for t in starts())
    given = recipe(
        'day = "$B"\nload = { column = "$C", means = { "void*" = "gap" } }',
        'cells = "B1:C"\nheader_rows = 0\n'
        'constants = { unit = "kWh", stamps = "beginning", time_zone = "UTC", multiplier = "0.1" }',
    )
    assert reader.loads(text, recipe_text=given) == GAP_AT_15


def test_a_recipe_skips_rows_and_sheets(reader):
    rows = [
        [t, version, kw(t) + 9 * (version == "draft")] for t in starts() for version in ("draft", "final")
    ]
    book = workbook({"Data": [["Start", "Version", "kW"], *rows], "Old": [["Start", "kW"], [DAYS[1], 1]]})
    given = recipe(
        'day = "Start"\nload = { column = "kW", unit = "kw" }',
        'sheet = "Data"\nskip = [{ why = "superseded", column = "Version", values = ["draft"] }]',
    )
    found = reader.read(book, recipe_text=f'{given}\n[[table]]\nsheet = "Old"\nwhy = "of an old meter"')
    assert event_loads(found) == RIGHT
    assert "288 rows not used: superseded" in warned(found)
    assert "[Old]: not used: of an old meter" in warned(found)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ('day = "Start"', "does not say where the load is"),
        ('day = "Start"\nlod = "Import kWh"', "did you mean load?"),
        ('day = "Start"\nload = "Use"', "names a column 'Use'"),
        ('day = "Start"\nload = { formula = "{a} + {b}" }', "must take its load from one of"),
        ('day = "Start"\nload = "Import kWh"\nstamps = { value = "middle" }', "expected one of beginning"),
        ('day = "Start"\nload = "Import kWh"\nmultiplier = { value = "0" }', "a number other than zero"),
    ],
)
def test_a_faulty_recipe_is_refused(reader, fields, cause):
    assert cause in reader.problem(SOLAR, recipe_text=recipe(fields)).cause


def test_a_recipe_corrects_a_cell(reader):
    text = "Start,kW\n7/21/2026 14:00,about 800\n7/21/2026 15:00,700\n"
    assert reader.problem(text).row == 2
    given = recipe('day = "Start"\nload = { column = "kW", unit = "kw" }', 'corrections = { B2 = "800" }')
    assert reader.loads(text, recipe_text=given) == [800, 700, None, None]


def test_a_recipe_for_other_headings_is_not_passed_over_in_silence(reader):
    given = recipe('day = "When"\nload = "Use"', 'headings = ["When", "Use"]')
    assert "the recipe has no table with its headings" in warned(reader.read(SOLAR, recipe_text=given))


def test_the_manuals_recipe(reader):
    given = (ROOT / "docs/reference/meter-files.md").read_text().partition("```toml\n")[2].partition("```")[0]

    def rows(start):
        stamp = start + 4 * HOUR + QUARTER
        return f"{stamp},A,{kw(start) - 9},0\n{stamp},B,9,{int(in_hour_15(start))}\n{stamp},Spare 1,5,0"

    assert (
        reader.loads({"S1.csv": table("Stamp,Feed,Pulses,QC", rows)}, scr=None, recipe_text=given)
        == GAP_AT_15
    )

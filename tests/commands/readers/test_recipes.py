"""Recipes as people write them, and as they are kept for the next file."""

import stat
import sys

import pytest

from commands.readers.options import ReadOptions
from commands.readers.recipes import profiles
from tests.commands.readers.test_guessing import of_kind, tags
from tests.strangers import unusual

TAG_RECIPE = """
company = "C"
[[table]]
kind = "lse_load"
headings = ["Who", "Z", "When", "Size"]
{more}
[table.fields]
district = "Who"
zone = "Z"
month = "When"
load_mw = {load}
"""
TAG_FILE = "Who,Z,When,Size\nCon Ed,J,Nov-26,12\nNYSEG,C,Nov-26,3\n"
IN_MW = '{ column = "Size", unit = "MW" }'


def tag_recipe(load=IN_MW, more=""):
    return TAG_RECIPE.format(load=load, more=more)


def test_a_formula_works_a_figure_out_exactly(load):
    recipe = tag_recipe('{ formula = "{Size} * 0.1" }')
    outcome = load("a.csv", TAG_FILE, recipe_text=recipe)
    assert tags(outcome) == [("2026-11", "C", "0.3"), ("2026-11", "J", "1.2")]


def test_a_recipe_corrects_a_cell_and_skips_a_row(load):
    more = 'corrections = { D2 = "21" }\nskip = [{ why = "sold", column = "Who", values = ["NY*"] }]'
    outcome = load("a.csv", TAG_FILE, recipe_text=tag_recipe(more=more))
    assert tags(outcome) == [("2026-11", "J", "21")]
    assert "a.csv: row 3 not used: sold" in outcome.warnings


def test_a_figure_with_no_unit_is_refused(load):
    assert "kW or MW" in load("a.csv", TAG_FILE, recipe_text=tag_recipe('"Size"')).problems[0]


@pytest.mark.parametrize(
    ("recipe", "cause"),
    [
        (tag_recipe(more="add_upp = true"), "add_upp: a recipe has no such key"),
        (tag_recipe('"Sise"'), "names a column 'Sise'"),
        (tag_recipe('{ formula = "__import__(1)" }'), "formula"),
        (tag_recipe().replace("lse_load", "lse_lode"), "lse_load"),
        (tag_recipe().replace('"Who", ', '"Whom", '), "the recipe has no table with the headings"),
        ("[[table", "is not a recipe in TOML"),
    ],
)
def test_a_faulty_recipe_is_refused_with_its_cause(load, recipe, cause):
    assert cause in load("a.csv", TAG_FILE, recipe_text=recipe).problems[0]


def test_a_table_with_no_header_is_placed_by_its_cells(load):
    recipe = """
    company = "C"
    [[table]]
    kind = "lse_load"
    cells = "A1:C"
    header_rows = 0
    constants = { month = "2026-11" }
    fields = { district = "$A", zone = "$B", load_mw = { column = "$C", unit = "kW" } }
    """
    outcome = load("a.csv", "Con Ed,J,1200\nNYSEG,C,300\n", recipe_text=recipe)
    assert tags(outcome) == [("2026-11", "C", "0.3"), ("2026-11", "J", "1.2")]


def test_a_record_may_run_over_two_lines(load):
    text = "ACCOUNT,TAG KW\nZONE,UTILITY\n9898441874,690.3\nI,CON EDISON\n8047478198,569.4\nK,LIPA\n"
    recipe = """
    company = "C"
    [[table]]
    kind = "customer"
    cells = "A3:B"
    header_rows = 0
    constants = { year = "2026" }
    skip = [{ why = "second lines", column = "$A", values = ["I", "K"] }]
    [table.fields]
    account = "$A"
    tag_kw = { column = "$B", unit = "kW" }
    zone = { column = "$A", below = 1 }
    district = { column = "$B", below = 1 }
    """
    outcome = load("a.csv", text, recipe_text=recipe)
    assert of_kind(outcome, "customer", "zone", "tag_kw") == [("I", "690.3"), ("K", "569.4")]


def test_a_customers_name_gives_a_code_and_is_not_kept(load):
    text = "Customer,Utility,Zone,ICAP tag (kW),Start,End\n"
    text += "Alder Bakery,Con Ed,J,12.5,6/14/2026,\nBirch Hotel,Con Ed,J,7,8/19/2026,\n"
    outcome = load("a.csv", text, company="C", constants={"year": "2026"}, answers={"account": "digest"})
    assert len(set(of_kind(outcome, "customer", "account"))) == 2
    assert "Alder" not in repr([outcome.facts, outcome.reading.files])


def test_the_recipe_of_a_refused_file_is_saved_to_be_mended(load, tmp_path):
    path = tmp_path / "mine.toml"
    assert load("a.csv", "P,Q,R\nx,y,1\nx,z,2\n", save_recipe=path).problems
    assert '"P",' in path.read_text("utf-8")


def confirm(load, text):
    outcome = load("july.csv", text, company="C", ask=lambda question: "yes")
    outcome.reading.remember(ReadOptions())


def test_a_confirmed_recipe_reads_next_months_file(load):
    confirm(load, unusual())
    outcome = load("august.csv", unusual("Aug-21") + "NYSEG,Zone C,Aug-21,500\n", company="C")
    assert tags(outcome) == [("2021-08", "C", "0.5"), ("2021-08", "G", "30"), ("2021-08", "J", "120")]
    assert outcome.reading.unconfirmed == []


def test_a_kept_recipe_follows_the_months_that_run_across(load):
    confirm(load, "Tags (kW)\nWires,Where,Nov-26,Dec-26\nCon Ed,Zone J,1000,2000\n,Zone H,100,200\n")
    text = "Tags (kW)\nWires,Where,Jan-27,Feb-27,Mar-27\nCon Ed,Zone J,3000,4000,5000\n"
    outcome = load("next.csv", text, company="C")
    assert tags(outcome) == [("2027-01", "J", "3"), ("2027-02", "J", "4"), ("2027-03", "J", "5")]
    assert outcome.reading.unconfirmed == []


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no modes")
def test_a_profile_is_as_readable_as_any_other_new_file(load, save):
    confirm(load, unusual())
    [profile] = profiles.folder().glob("*.toml")
    assert stat.S_IMODE(profile.stat().st_mode) == stat.S_IMODE(save("other", "").stat().st_mode)


def test_a_recipe_with_no_headings_is_for_any_table(load):
    recipe = tag_recipe().replace('headings = ["Who", "Z", "When", "Size"]', "")
    outcome = load("a.csv", TAG_FILE, recipe_text=recipe)
    assert tags(outcome) == [("2026-11", "C", "3"), ("2026-11", "J", "12")]


@pytest.mark.parametrize(
    ("recipe", "cause"),
    [
        (tag_recipe(more='skip = [{ values = ["J"] }]'), "each skip needs just one of"),
        (tag_recipe(more='skip = [{ column = "Z", values = ["J"], rows = [3] }]'), "each skip needs"),
        (tag_recipe(more="turned = true"), "which need cells"),
        (tag_recipe(more="year = 26"), "year is 26"),
        (tag_recipe('{ value = "5000", unit = "kW" }'), "has unit, which is only for a column"),
        (tag_recipe('{ column = "Size", unit = "MW", unsigned = true }'), "has no side"),
        (tag_recipe('{ column = "Size", unit = "MW", below = -1 }'), "below = -1"),
        (tag_recipe(f'[{IN_MW}, {{ column = "Size", unit = "kW" }}]'), "are in different units"),
        (tag_recipe('{ place = "implied" }'), "cannot give load_mw"),
    ],
)
def test_a_step_that_would_be_passed_over_is_refused(load, recipe, cause):
    assert cause in load("a.csv", TAG_FILE, recipe_text=recipe).problems[0]


def test_a_formula_of_kw_is_not_taken_for_mw(load):
    text = TAG_FILE.replace("Size", "Size kW")
    recipe = tag_recipe('{ formula = "{Size kW} + {Size kW}" }').replace('"Size"]', '"Size kW"]')
    assert "another unit than MW" in load("a.csv", text, recipe_text=recipe).problem
    with_unit = recipe.replace('}" }', '}", unit = "kW" }')
    assert tags(load("a.csv", text, recipe_text=with_unit))[1] == ("2026-11", "J", "0.024")


@pytest.mark.parametrize("keeping", [{}, {"save_profile": "ours"}])
def test_a_kept_recipe_does_not_give_one_companys_rows_to_another(load, keeping):
    first = load("a.csv", unusual(), constants={"lse": "ACME"}, ask=lambda question: "yes")
    first.reading.remember(ReadOptions(**keeping))
    assert set(of_kind(load("b.csv", unusual(), company="CITY"), "lse_load", "lse")) == {("CITY",)}


def test_a_kept_recipe_reads_a_type_that_its_first_file_did_not_have(load):
    header = "Deal #,Counterparty,Type,Buy/Sell,Locality,Month,MW,Status\n"
    rows = "1,Alder,Bilateral,Buy,ROS,2026-11,5,Cancelled\n2,Birch,Bilateral,Buy,ROS,2026-11,6,Live\n"
    confirm(load, header + rows)
    outcome = load("b.csv", header + "3,Broker,Spot,Sell,ROS,2026-11,5,Live\n", company="C")
    assert of_kind(outcome, "award", "auction") == [("spot",)]


def test_a_formula_goes_by_the_files_decimal_mark(load):
    text = "Who;Z;When;Size\nCon Ed;J;Nov-26;1,250\n"
    recipe = tag_recipe('{ formula = "{Size} / 10" }')
    assert "give --decimal" in load("a.csv", text, recipe_text=recipe).problem
    assert tags(load("a.csv", text, recipe_text=recipe, decimal="comma")) == [("2026-11", "J", "0.125")]

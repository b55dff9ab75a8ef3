"""Profiles, and what only the ledger can tell of a file's names."""

import json
import os

import pytest

from commands.readers.options import Layout
from commands.readers.recipes import profiles
from commands.readers.recipes.recipe import Recipe, TableRecipe

PORTAL = "Marketer,Zone,Usage\nCITY,J,{}\n"
OPTIONS = "--map Marketer=lse --map Usage=load_kw --set district=CONED --set month=2021-07"
LOAD = "month,lse,district,zone,load_mw\n"


def test_next_months_file_is_known_by_its_header(june, save):
    june.run(f"import {OPTIONS} --save-profile portal", save("july.csv", PORTAL.format(300_000)))
    august = save("portal.csv", "ZONE,Usage,marketer\nJ,310000,CITY\n")
    assert "needs a column month" in june.refused("import", august)
    assert "shows a kind of fact" in june.refused("import --no-profile", august)
    assert (
        "read by the profile portal, with district=CONED"
        in june.run("import --set month=2021-08", august).err
    )
    assert [row["load_mw"] for row in june.rows("facts lse_load --month 2021-08")] == ["310"]


def test_only_an_import_that_is_recorded_saves_its_profile(june, save):
    june.run(f"import {OPTIONS} --save-profile a --dry-run", save("a.csv", PORTAL.format(1)))
    june.refused(f"import {OPTIONS} --save-profile a", save("b.csv", PORTAL.format("x")))
    june.refused(f"import {OPTIONS} --save-profile ../a", save("c.csv", PORTAL.format(1)), status=2)
    assert not profiles.folder().exists()


def test_a_header_belongs_to_the_profile_saved_last():
    profiles.save("one", Recipe(table=(TableRecipe("lse_load", headings=("A", "B")),)))
    profiles.save("two", Recipe(table=(TableRecipe("award", headings=("b", "a")),)))
    assert [path.name for path in profiles.folder().iterdir()] == ["two.toml"]


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes")
def test_colleagues_can_read_a_profile():
    before = os.umask(0o022)
    try:
        profiles.save("one", Recipe(table=(TableRecipe("lse_load", headings=("A", "B")),)))
    finally:
        os.umask(before)
    assert (profiles.folder() / "one.toml").stat().st_mode & 0o777 == 0o644


def test_a_profile_of_options_goes_on_working(load):
    kept = {
        "headings": ["Marketer", "Zone", "Usage"],
        "kind": "lse_load",
        "renames": {"Marketer": "lse", "Usage": "load_kw"},
        "constants": {"district": "CONED"},
        "dates": None,
        "decimal": None,
        "company": None,
    }
    profiles.folder().mkdir()
    (profiles.folder() / "portal.json").write_text(json.dumps([kept]))
    outcome = load("a.csv", PORTAL.format(300_000), constants={"month": "2021-07"})
    assert outcome.facts == ["2021-07,CITY,CONED,J,300"]
    assert "a.csv: read by the profile portal, with district=CONED" in outcome.warnings
    assert outcome.reading.unconfirmed == []


@pytest.mark.parametrize("name", ["one.json", "one.toml"])
def test_a_damaged_profile_is_named(load, name):
    profiles.folder().mkdir()
    (profiles.folder() / name).write_text("[{")
    assert "this profile cannot be read" in load("a.csv", "participant\nA\n").warnings[0]


def test_a_page_can_show_and_change_what_was_understood(load):
    [table] = load("a.csv", PORTAL.format(5)).reading.tables
    assert (table.kind, list(table.columns)) == (None, ["Marketer", "Zone", "Usage"])
    renames, constants = {"Marketer": "lse", "Usage": "load_mw"}, {"month": "2021-05", "district": "X"}
    outcome = load(
        "a.csv", PORTAL.format(5), layouts=[Layout(table.layout.headings, "lse_load", renames, constants)]
    )
    assert outcome.facts == ["2021-05,CITY,X,J,5"]
    assert outcome.reading.tables[0].columns == {"Marketer": "lse", "Zone": "zone", "Usage": "load_mw"}


def test_an_owners_spellings_are_one_district(desk):
    desk.record(participant="participant\nA", lse_load=LOAD + "2021-05,A,NIMO,F,1\n2021-05,A,Con Edison,J,1")
    desk.record(lse_load=LOAD + "2021-06,A,National Grid,F,1\n2021-06,A,Con Ed,J,1\n2021-06,A,East Grid,K,1")
    assert {row["district"] for row in desk.rows("facts lse_load")} == {"NIMO", "CONED", "EAST GRID"}


def test_a_name_that_two_companies_share_is_refused(desk):
    desk.record(participant="participant,name\nA,Birch Power\nB,Birch Power")
    loads = desk.files(lse_load=LOAD + "2021-05,birch power,X,J,1")
    assert "is the name of A and B; write the id" in desk.refused("import", loads)


def test_a_departure_is_not_a_blank_to_fill(june):
    shift = "id,effective,district,zone,from_lse,to_lse,load_mw\nX,2021-06-20,CONED,J,CITY,{},1"
    june.record(load_shift=shift.format(""))
    assert "add --correct" in june.refused("import", june.files(load_shift=shift.format("METRO")))


def test_a_table_that_names_nobody_is_the_ledgers_own_companys(desk):
    desk.record(participant="participant\nA\nB")
    loads = desk.files(tags="Month,Utility,Zone,kW\nMay-21,CONED,J,500")
    assert "give --company with the company's id (the ledger has A, B)" in desk.refused("import", loads)
    desk.record(setting="name,month,value\nown,2021-05,B")
    assert "read as B's" in desk.run("import", loads).err
    assert [(row["lse"], row["load_mw"]) for row in desk.rows("facts lse_load")] == [("B", "0.5")]

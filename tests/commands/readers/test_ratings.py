"""Ratings that give what UCAP rests on, and deals that name only their unit. The companies are invented."""

import pytest

HEADER = "Unit,Zone,Month,DMNC (MW),CRIS (MW),EFORd,CAF"
ROW = "CT1,G,Aug-26,200,180,0.05,0.9"
CONTRACTS = "Buyer,Unit,From,To,MW,$/kW-mo\nCatskill,CT1,Aug 2026,Aug 2026,20,6"
AWARDS = "Unit,Auction,Month,Locality,MW Awarded\n"


def imported(desk, more="", **tables):
    return desk.run(f"import --company GEN {more}", desk.files(**tables)).err


def rating(desk):
    (row,) = desk.rows("facts resource_rating")
    return row["period"], row["icap_mw"], row["ucap_mw"]


@pytest.mark.parametrize(
    "table",
    [
        f"{HEADER}\n{ROW}",
        "Plant,Zone,Period,DMNC MW,CRIS MW,EFORd (%),Accreditation Factor\nCT1,G,2026-summer,180,200,5,90%",
        "Unit,Zone,Month,DMNC (kW),CRIS (kW),EFORd,CAF\nCT1,G,Aug 2026,200000,180000,5%,0.9",
        "resource,zone,month,icap_mw,ucap_mw,dmnc_mw,cris_mw,eford,caf\nCT1,G,2026-08,,,200,180,0.05,0.9",
    ],
)
def test_ucap_is_worked_out_and_said_to_be_our_reading(desk, table):
    assert "our reading" in imported(desk, units=table)
    assert rating(desk) == ("2026-summer", "180", "153.9")  # 180 x 0.9 x 0.95
    saved = desk.folder / "saved.csv"
    desk.run("facts resource_rating --output", saved)
    desk.run("import", saved)
    assert desk.batches() == 1


@pytest.mark.parametrize(("stated", "warned"), [("150", True), ("153.85", False)])
def test_a_stated_ucap_outranks_the_formula(desk, stated, warned):
    told = imported(desk, units=f"{HEADER},UCAP (MW)\n{ROW},{stated}")
    assert ("against 153.9" in told) == warned
    assert rating(desk)[2] == stated


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (f"{HEADER}\nCT1,G,Aug-26,200,,0.05,1", "is blank, and so is icap_mw"),
        (f"{HEADER}\nCT1,G,Aug-26,200,180,5,1", "expected a fraction"),
        (f"{HEADER}\nCT1,G,Aug-26,200,180,0.05,90", "expected a factor like 0.92"),
        (f"Plant,Zone,Month,DMNC,CRIS,EFORd,CAF\n{ROW}", "in kW or MW?"),
        (f"{HEADER}\n{ROW}\nCT2,G,,200,180,0.05,1", "period"),
        (f"{HEADER.removesuffix(',CAF')}\nCT1,G,Aug-26,200,180,0.05", "give --set caf=VALUE"),
    ],
)
def test_a_missing_or_misscaled_figure_is_refused(desk, table, cause):
    assert cause in desk.refused("import --company GEN", desk.files(units=table))


def test_a_deal_takes_the_location_of_its_units_rating_in_the_ledger(desk):
    imported(desk, units=f"{HEADER}\n{ROW}")
    assert "is GHI, from CT1's rating" in imported(desk, contracts=CONTRACTS)
    imported(desk, contracts=CONTRACTS)
    (deal,) = desk.rows("facts certification")
    assert (deal["id"], deal["location"], desk.batches()) == ("sell Catskill GHI", "GHI", 2)


def test_a_deal_takes_the_location_of_its_units_other_sales(desk):
    imported(desk, contracts=CONTRACTS, awards=AWARDS + "CT1,Strip,Aug 2026,LI,5")
    assert [row["location"] for row in desk.rows("facts certification")] == ["LI"]


@pytest.mark.parametrize(
    ("awards", "cause"),
    [
        ("CT2,Strip,Aug 2026,LI,5", "no rating or other sale shows where 'CT1' is"),
        ("CT1,Strip,Aug 2026,LI,5\nCT1,Spot,Aug 2026,ROS,5", "'CT1' has several: LI, ROS"),
    ],
)
def test_a_location_is_never_guessed(desk, awards, cause):
    told = desk.refused("import --company GEN", desk.files(contracts=CONTRACTS, awards=AWARDS + awards))
    assert cause in told
    assert "--set location=VALUE" in told


def test_a_book_that_waits_for_approval_comes_to_the_same(desk):
    imported(desk, units=f"{HEADER}\n{ROW}")
    desk.record(setting="name,month,value\napproval,1990-01,two_person")
    awards = "Unit,Auction,Month,Locality,MW Awarded,Price\nCT1,Strip,Aug 2026,GHI,5,4"
    desk.call("import", desk.files(contracts=CONTRACTS, awards=awards))
    (proposal,) = desk.rows("proposals")
    desk.run(f"approve {proposal['id']} --actor manager")
    assert [row["revenue"] for row in desk.rows("revenue 2026-08 --by unit")] == ["140000.00"]


SEASONS = "Unit,Zone,Summer DMNC (MW),Winter DMNC (MW),CRIS (MW),EFORd,CAF\nCT1,G,100,120,110,0.1,1\n"
YEAR = "Unit ratings for capability year 2026-27\n\n"


def ucaps(desk):
    return {(row["resource"], row["period"]): row["ucap_mw"] for row in desk.rows("facts resource_rating")}


def test_a_column_for_each_season_gives_a_rating_for_each_period(desk):
    imported(desk, units=f"{YEAR}{SEASONS}Eagle Peak,J,40,50,60,0,0.5\nFleet,,140,170,170,0.07,")
    assert ucaps(desk) == {
        ("CT1", "2026-summer"): "90",
        ("CT1", "2026-winter"): "99",  # its CRIS of 110 x 0.9
        ("Eagle Peak", "2026-summer"): "20",
        ("Eagle Peak", "2026-winter"): "25",
    }


def test_other_figures_go_with_their_season_and_a_missing_year_is_asked_for(desk):
    table = "Unit,Zone,DMNC Summer (MW),DMNC Winter (MW),Winter CRIS (MW),Summer CRIS (MW),EFORd (%),CAF\n"
    table += "CT1,G,100,120,110,80,10,1"
    assert "--answer year=" in desk.refused("import --company GEN", desk.files(units=table))
    imported(desk, "--answer year=2025", units=table)
    assert ucaps(desk) == {("CT1", "2025-summer"): "72", ("CT1", "2025-winter"): "99"}


def test_a_unit_with_no_zone_is_no_total(desk):
    files = desk.files(units=f"{YEAR}{SEASONS}CT2,G,100,120,110,0.1,1\nCT3,,100,120,110,0.1,1")
    assert "zone" in desk.refused("import --company GEN", files)


def test_a_blank_season_is_named(desk):
    assert "1 blank cell under the seasons" in imported(desk, units=f"{YEAR}{SEASONS}CT2,G,9,,9,0,1")

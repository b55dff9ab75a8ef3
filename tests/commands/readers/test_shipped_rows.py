"""A user's file over facts that were recorded from shipped data."""

from tests.projections.market.inputs import CURVE, OFFER

REQUIREMENT = "period,area,peak_load_mw,requirement_pct,derating_factor\n"
OWN = REQUIREMENT + "2026-winter,NYCA,31000,124.5,0.1"


def nyca(desk, month="2026-11"):
    return next(row for row in desk.rows(f"facts requirement --month {month}") if row["area"] == "NYCA")


def test_the_users_row_joins_a_published_one_and_keeps_its_price_factor(desk):
    desk.run("published 2026-winter --record")
    folder = desk.files(requirement=OWN)
    desk.run("import", folder)
    assert (nyca(desk)["peak_load_mw"], nyca(desk)["price_factor"]) == ("31000", "0.6303375")
    assert "no batch was made" in desk.run("import", folder).out


def test_a_file_whose_blanks_were_filled_can_be_imported_again(desk):
    desk.run("import", folder := desk.files(requirement=OWN))
    desk.run("published 2026-winter --record")
    assert "no batch was made" in desk.run("import", folder).out


def test_a_published_requirement_never_outranks_the_users_own_working(desk):
    desk.run("published 2021-06 --record")
    desk.run("import", desk.files(requirement=REQUIREMENT + "2021-summer,NYCA,,120.7,"))
    assert (nyca(desk, "2021-06")["peak_load_mw"], nyca(desk, "2021-06")["ucap_mw"]) == ("", "")


def test_contradicting_a_published_figure_needs_correct(desk):
    desk.run("published 2026-winter --record")
    folder = desk.files(requirement=REQUIREMENT + "2026-winter,LI,5000,105,0.05")
    assert "add --correct" in desk.refused("import", folder)


def test_a_curve_replaces_an_auctions_copy_of_the_same_first_month(desk):
    desk.record(
        participant="participant\nGEN",
        requirement=REQUIREMENT + "\n".join(f"2013-summer,{a},100,100,0" for a in ("NYCA", "NYC", "LI")),
        offer=OFFER + "A,2013-05,GEN,ROS,R,100,0",
    )
    desk.run("auction 2013-05 --record")
    desk.run("import", desk.files(demand_curve=CURVE + "NYCA,2013-05,2014-04,20,10,112"))
    assert desk.rows("auction 2013-05")[0]["price"] == "10.00"

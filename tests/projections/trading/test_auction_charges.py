from types import SimpleNamespace

import pytest

from ledger.areas import AREAS, Area, AreaTree
from ledger.editions import LATEST
from projections.trace import PUBLIC, passed_on
from projections.trading.cascade import spot_mw

AWARD = "month,auction,participant,side,location,resource,id,ucap_mw\n"


def test_a_surplus_counts_toward_outer_areas(june):
    june.record(
        certification="id,month,seller,buyer,location,ucap_mw,resource\nC-1,2021-06,CITY,CITY,NYC,260,H"
    )
    lines = june.lines("statement 2021-06 --participant CITY")
    assert lines == {"CITY load_shift NYC METRO": "-81800.00", "CITY spot_purchase ROS": "340000.00"}


def test_an_external_location_has_its_own_price_or_else_nycas(june):
    june.record(
        award=AWARD + "2021-06,spot,GEN,sell,HQ,T,,10\n2021-06,spot,GEN,sell,PJM,T,,10",
        auction_result="month,auction,area,price\n2021-06,spot,HQ,1.5",
    )
    lines = june.lines("statement 2021-06")
    assert (lines["GEN auction_sale HQ spot"], lines["GEN auction_sale PJM spot"]) == (
        "-15000.00",
        "-40000.00",
    )


def test_awards_are_summed_before_the_line_is_rounded(june):
    june.record(award=AWARD + "\n".join(f"2021-06,spot,PEAKER,sell,ROS,P,{n},0.000001" for n in range(3)))
    assert june.lines("statement 2021-06")["PEAKER auction_sale ROS spot"] == "-0.01"


def test_a_months_nearest_monthly_auction_has_one_name(june):
    june.record(
        award=AWARD + "2021-06,monthly-2021-06,CITY,buy,NYC,,,10",
        auction_result="month,auction,area,price\n2021-06,monthly,NYC,19",
    )
    lines = june.lines("statement 2021-06")
    assert (lines["CITY auction_purchase NYC monthly"], lines["CITY spot_purchase NYC"]) == (
        "190000.00",
        "2000000.00",
    )


@pytest.mark.parametrize(("amount", "line"), [("0.005", "0.01"), ("-0.005", "-0.01"), ("0.0049", None)])
def test_halves_round_away_from_zero_and_zero_is_left_out(june, amount, line):
    june.record(adjustment=f"id,month,participant,amount,reason\nA,2021-06,PEAKER,{amount},why")
    assert june.lines("statement 2021-06").get("PEAKER adjustment A") == line


def test_a_new_capacity_zone_is_only_data():
    areas = [*AREAS, Area("EAST", "F", frozenset("F"), "NYCA", "2030-05")]
    assert AreaTree(areas, "2030-04").of_zone("F").name == "NYCA"
    tree = AreaTree(areas, "2030-05")
    east, root = tree.of_zone("F"), tree.root
    targets = {
        area: passed_on("", "MW", "given")("target", PUBLIC, figure=mw)
        for area, mw in ((east, 30), (root, 100))
    }
    found = spot_mw(SimpleNamespace(areas=tree, edition=LATEST), targets, lambda _: [], "spot", PUBLIC)
    assert {area.location: step.value for area, step in found.items()} == {"F": 30, "ROS": 70}

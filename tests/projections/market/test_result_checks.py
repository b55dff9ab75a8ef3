import pytest

from ledger.store.store import Store
from projections.market.auction.result_checks import results_off_curve, results_on_default_factor
from projections.settlement import Settlement
from tests.projections.market.inputs import OFFER

RESULT = "month,auction,area,price,cleared_mw,excess_mw\n"
REQUIREMENT = "period,area,requirement_pct,derating_factor,ucap_mw,price_factor\n"


def found(desk, check, month):
    with Store(desk.ledger) as store:
        return {item.area.name: item for item in check(Settlement(store.snapshot(), month))}


def test_a_result_off_its_curve_is_named_with_the_curves_price(market):
    market.run("auction 2021-06 --record")
    assert not found(market, results_off_curve, "2021-06")
    market.record(auction_result=RESULT + "2021-06,spot,NYC,16,306,")
    off = found(market, results_off_curve, "2021-06")
    assert {area: item.curve_price for area, item in off.items()} == {"NYC": 15}
    assert "$16.00 at 306 MW, lies off its demand curve" in market.run("curve show 2021-06").err


def test_an_inner_area_may_take_the_price_around_it(market):
    # G-J's own curve gives 12 x (486 - 480) / 81 = $0.89.
    market.record(auction_result=RESULT + "2021-06,spot,NYCA,10,1080,\n2021-06,spot,G-J,10,480,")
    assert not found(market, results_off_curve, "2021-06")
    market.record(auction_result=RESULT + "2021-06,spot,G-J,0.89,480,")
    assert "the NYCA price makes it $10.00" in found(market, results_off_curve, "2021-06")["G-J"].detail


@pytest.mark.parametrize(("factor", "off"), [("0.6303375", False), ("0.9", True), ("", False)])
def test_october_2026_as_nyiso_posted_it(desk, factor, off):
    desk.record(
        requirement=REQUIREMENT + f"2026-summer,NYCA,124.5,0.1,32567,{factor}",
        auction_result=RESULT + "2026-10,spot,NYCA,6.00,,1647.9",
    )
    assert bool(found(desk, results_off_curve, "2026-10")) == off
    assert not found(desk, results_on_default_factor, "2026-10")


@pytest.mark.parametrize(("month", "period", "areas"), [("2025-05", "2025", ["LI"]), ("2024-05", "2024", [])])
def test_an_auction_recorded_on_the_default_factor(desk, month, period, areas):
    factors = {"NYCA": "0.7", "G-J": "0.7", "NYC": "0.7", "LI": ""}
    desk.record(
        participant="participant\nGEN",
        requirement=REQUIREMENT
        + "\n".join(f"{period}-summer,{a},100,0.1,100,{f}" for a, f in factors.items()),
        offer=OFFER + f"A,{month},GEN,NYC,R,100,0",
    )
    desk.run(f"auction {month} --record")
    assert list(found(desk, results_on_default_factor, month)) == areas

# ruff: noqa: F811
import pytest

from tests.projections.market.conftest import market  # noqa: F401
from tests.projections.market.inputs import CURVE, OFFER, PLANT, available, on_edition, one_index
from tests.projections.market.lcr.test_lcr import LIMIT, plane, runs, system
from tests.projections.market.test_revenue import plant, prices  # noqa: F401
from tests.projections.outdated.findings import mended, outdated

EXPORT = "month,resource,area,neighbor,supplier,notice_mw,cris_mw,dmnc_mw\n"
REQUIREMENT = "period,area,peak_load_mw,requirement_pct,derating_factor\n"


def test_imported_results_are_never_outdated(june):
    june.record(offer=OFFER + "N-1,2021-06,GEN,NYC,HARBOR-1,1,0")
    assert outdated(june) == []


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"offer": OFFER + "N-2,2021-06,PEAKER,NYC,PIER-1,80,10"}, "NYC would clear at $10.00, not $15.00"),
        ({"offer": OFFER + "N-2,2021-06,GEN,NYC,PIER-1,80,15"}, "the awards of N-2 would change"),
        ({"offer": OFFER + "L-1,2021-06,GEN,LI,SHORE-1,71,2"}, "LI would clear 71 MW, not 70"),
        # 10 x (108 - 70) / 18, now that the maximum is $22
        ({"demand_curve": CURVE + "LI,2021-05,2022-04,19.8,9,120"}, "LI would clear at $21.11, not $20.00"),
        ({"requirement": REQUIREMENT + "2021-summer,LI,70,100,0"}, "LI would clear at $9.00, not $20.00"),
    ],
)
def test_an_auction_whose_facts_changed(market, change, said):
    market.run("auction 2021-06 --record")
    assert outdated(market) == []
    market.record(**change)
    assert said in mended(market)


def test_an_auction_on_a_curve_that_an_upgrade_withdraws(desk):
    on_edition(desk, 1)
    desk.record(
        participant="participant\nGEN",
        requirement=REQUIREMENT
        + "\n".join(f"2023-summer,{a},100,100,0" for a in ("NYCA", "G-J", "NYC", "LI")),
        offer=OFFER + "A,2023-07,GEN,NYC,R,100,0",
    )
    before = desk.rows("auction 2023-07 --record")
    assert outdated(desk, "2023-07") == []
    on_edition(desk, 2)
    assert desk.rows("auction 2023-07") == before
    assert "but edition 2 ships none" in outdated(desk, "2023-07")[0].detail


@pytest.fixture
def exchanged(market):
    market.record(
        shift_factor="year,area,neighbor,to_neighbor,from_rest_of_state\n2021,G-J,NE,0.3,0.9\n2021,NYC,NE,1,1",
        locational_export=EXPORT + "2021-06,A,G-J,NE,GEN,40,160,155\n2021-06,B,NYC,NE,GEN,5,5,5",
    )
    market.run("exchange 2021-06 --record")
    assert outdated(market) == []
    return market


def test_exchange_mw_whose_export_changed_or_went(exchanged):
    exchanged.record(locational_export=EXPORT + "2021-06,A,G-J,NE,GEN,60,160,155")
    assert "G-J would have 20 Locality Exchange MW, not 13.333333" in mended(exchanged)
    exchanged.run("void locational_export 2021-06 B NYC NE --reason test")
    assert "NYC would have 0 Locality Exchange MW, not 5" in mended(exchanged)


def test_a_months_requirement_copied_before_the_periods_was_corrected(exchanged):
    exchanged.record(requirement=REQUIREMENT + "2021-summer,G-J,510,90,0.1")
    assert "has another peak_load_mw since exchange 2021-06 copied it" in mended(exchanged)


def test_curves_whose_inputs_or_edition_changed(desk):
    on_edition(desk, 1)
    desk.record(
        peaking_plant=PLANT + "2021,NYC,,100,100,100,100,118,0",
        net_revenue="year,area,posted_offset\n2024,NYC,8.53",
        available_capacity=available(2024, winter=900),
        **one_index(2021, {2019: 100, 2022: 100}),
    )
    desk.run("curve update 2024 --record")
    assert outdated(desk, "2025-01") == []
    on_edition(desk, 2)
    # 1.5 x 196.41 / 12 and (196.41 - 8.53) / 12, against the same of 188.53
    assert "would be 24.55 / 15.66 / 118, not 23.57 / 15 / 118" in mended(desk, "2025-01")
    desk.run("void net_revenue 2024 NYC --reason test")
    assert "can no longer be worked out: no net_revenue" in outdated(desk, "2025-01")[0].detail


def test_an_offer_that_moves_no_figure_is_cleared_by_running_the_auction_again(market):
    market.run("auction 2021-06 --record")
    market.record(offer=OFFER + "X,2021-07,GEN,LI,SHORE-1,1,0")
    assert outdated(market) == []
    market.record(offer=OFFER + "L-1,2021-06,GEN,LI,SHORE-1,70,3")
    assert mended(market).endswith("has price 3, not 2")
    assert market.rows("log")[-1]["summary"] == "4 results confirmed"
    market.record(offer=OFFER + "L-1,2021-06,GEN,LI,SHORE-1,70,2")
    assert mended(market).endswith("has price 2, not 3")


def test_a_dispute_that_clears_to_the_same_figures_confirms_them(market):
    market.run("auction 2021-06 --record")
    offer = market.files(offer=OFFER + "L-1,2021-06,GEN,LI,SHORE-1,70,3")
    assert market.run("dispute open D --auction 2021-06 --reason offer", offer).err == ""
    assert market.run("dispute show D").err == ""
    assert "result_outdated" not in market.run("dispute resolve D --upheld").err
    assert outdated(market) == []


def test_a_dispute_that_confirms_an_auction_clears_the_months_count(market):
    market.run("auction 2021-06 --record")
    market.record(offer=OFFER + "L-1,2021-06,GEN,LI,SHORE-1,70,3")
    market.run("close 2021-06")
    later = market.files(offer=OFFER + "L-9,2021-09,GEN,LI,SHORE-1,70,3")
    market.run("dispute open D --auction 2021-06 --reason offer", later)
    market.run("dispute resolve D --upheld")
    assert {row["month"]: row["errors"] for row in market.rows("status")}["2021-06"] == "0"


def test_an_award_of_ones_own_is_no_alarm_but_a_lost_one_is(market):
    market.run("auction 2021-06 --record")
    award = (
        "month,auction,participant,side,location,resource,id,ucap_mw\n2021-06,spot,GEN,sell,LI,SHORE-1,L-1,69"
    )
    market.record(award=award)
    assert outdated(market) == []
    market.run("void award 2021-06 spot GEN sell LI SHORE-1 L-1 --reason r")
    assert "the awards of L-1 would change" in mended(market)


def test_exchange_mw_whose_every_export_went(exchanged):
    exchanged.run("void locational_export 2021-06 A G-J NE --reason test")
    exchanged.run("void locational_export 2021-06 B NYC NE --reason test")
    assert "G-J would have 0 Locality Exchange MW" in mended(exchanged)


def test_running_exchange_again_does_not_hide_that_its_copy_is_old(exchanged):
    exchanged.record(requirement=REQUIREMENT + "2021-summer,G-J,510,90,0.1")
    exchanged.record(locational_export=EXPORT + "2021-06,A,G-J,NE,GEN,60,160,155")
    exchanged.run("exchange 2021-06 --record --correct --reason test")
    assert "has another peak_load_mw" in mended(exchanged)


def test_a_net_revenue_reads_only_the_prices_of_its_days(plant, prices):
    plant.run("curve revenue 2022 --record", prices)
    plant.record(
        injection_charge="date,charge_per_mwh\n2021-09-01,9",
        fuel_price="fuel,date,price_per_mmbtu\nCOAL,2020-01-01,1",
    )
    assert outdated(plant, "2022-06") == []
    plant.record(injection_charge="date,charge_per_mwh\n2018-01-01,3")
    assert "injection_charge 2018-01-01 has charge_per_mwh 3, not 1" in mended(plant, "2022-06", prices)


@pytest.fixture
def study(tmp_path):
    """G-J's LCR is 85%. The derating factor is added afterwards, as it has to be."""
    desk = system(tmp_path)
    desk.run("lcr 2024 --record")
    desk.record(requirement=REQUIREMENT + "2024-summer,G-J,15000,85,0.1\n2024-summer,NYCA,32000,120,0.1")
    return desk


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"lcr_limit": LIMIT + "2024,NYC,,11000,,,,79"}, "has floor_pct 79, not 78"),
        ({"lcr_excess": "year,area,plant_mw\n2024,LI,201"}, "the LI peaking plant has MW 201, not 200"),
        ({"requirement": REQUIREMENT + "2024-summer,NYCA,32000,121,0.1"}, "has requirement_pct 121, not 120"),
        ({"lcr_cost": "year,area,requirement_pct,net_cost\n2024,LI,105,101"}, "has net_cost 101, not 100"),
    ],
)
def test_lcrs_whose_facts_changed(study, change, said):
    assert outdated(study, "2024-06") == []
    study.record(**change)
    assert "requirement 2024-summer G-J" in map(str, outdated(study, "2024-06")[0].facts)
    assert said in mended(study, "2025-01")
    assert outdated(study, "2024-06") == []


def test_lcrs_are_left_alone_for_runs_that_they_do_not_use_and_once_posted_ones_replace_them(study):
    study.record(lcr_run=runs(plane, "without"))
    assert outdated(study, "2024-06") == []
    study.record(lcr_limit=LIMIT + "2024,NYC,,11000,,,,79")
    posted = (f"2024-summer,{area},1000,90,0.1" for area in ("G-J", "NYC", "LI"))
    study.record(requirement=REQUIREMENT + "\n".join(posted))
    assert outdated(study, "2024-06") == []
    assert outdated(study, "2025-01")

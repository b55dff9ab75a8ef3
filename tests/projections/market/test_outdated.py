import pytest

from ledger.store.store import Store
from projections.market.outdated import outdated_results
from tests.projections.market.inputs import CURVE, OFFER, PLANT, available, on_edition, one_index

EXPORT = "month,resource,area,neighbor,supplier,notice_mw,cris_mw,dmnc_mw\n"
REQUIREMENT = "period,area,peak_load_mw,requirement_pct,derating_factor\n"


def outdated(desk, month="2021-06"):
    with Store(desk.ledger) as store:
        return outdated_results(store.known(), month)


def mended(desk, month="2021-06"):
    """The one finding, once its command has been run and has left none."""
    (found,) = outdated(desk, month)
    for command in found.command.split(", and then "):
        desk.run(command)
    assert outdated(desk, month) == []
    return found.detail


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


def test_a_net_revenue_whose_facts_are_not_those_that_the_model_read(desk):
    desk.record(net_revenue="year,area,net_energy,inputs_hash\n2022,NYC,30,abc\n2022,LI,30,")
    assert [found.detail for found in outdated(desk, "2022-06")] == [
        "facts behind net_revenue 2022 NYC have changed since the model ran"
    ]

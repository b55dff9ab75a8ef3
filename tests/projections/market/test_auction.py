import subprocess
import sys

import pytest

from icap_ledger import Ledger
from ledger.store.store import Store
from projections.market.auction.spot import spot_auction
from projections.market.auction.spot_steps import SpotSteps
from tests.desk import JUNE, ROOT
from tests.projections.market.inputs import OFFER

CERTIFICATION = "id,month,seller,buyer,location,ucap_mw,resource\n"
SHORTFALL = "id,supplier,location,first_month,mw,basis,covered_mw,found\n"
FIX = "--correct --reason test"

# NYC: $15 is reached at 360 - 15 x 72 / 20 = 306 MW, so N-2 sells 306 - 100 - 170 = 36.
# G-J: 306 + 126 = 432 MW, and 12 x (486 - 432) / 81 = $8.00.  LI: 70 MW is past its maximum of $20.
# NYCA: 432 + 70 + 600 = 1,102 MW, and 10 x (1188 - 1102) / 108 = $7.96.
CLEARED = {
    "NYCA": ("7.96", "1102", "demand curve"),
    "G-J": ("8.00", "432", "demand curve"),
    "NYC": ("15.00", "306", "offer"),
    "LI": ("20.00", "70", "maximum price"),
}


def cleared(desk, more="", *paths):
    rows = desk.rows(f"auction 2021-06 {more}", *paths)
    return {row["area"]: (row["price"], row["cleared_mw"], row["set_by"]) for row in rows}


def start(desk, more=""):
    return {row["area"]: row["start_mw"] for row in desk.rows(f"auction 2021-06 {more}")}


def awards(desk):
    return {row["id"]: row["ucap_mw"] for row in desk.rows("facts award") if row["auction"] == "spot"}


def test_prices_and_what_set_them(market):
    rows = market.rows("auction 2021-06")
    assert list(rows[0])[:4] == ["month", "area", "price", "cleared_mw"]
    assert cleared(market) == CLEARED
    assert [row["marginal_offers"] for row in rows] == ["", "", "N-2", ""]
    assert market.batches() == 2


def test_a_what_if_lets_an_outer_price_hold(market):
    # 18 MW less at ROS: 10 x (1188 - 1084) / 108 = $9.63, above G-J's own $8.00.
    smaller = market.files(offer=OFFER + "R-1,2021-06,GEN,ROS,LAKE-1,582,0")
    assert cleared(market, "--with", smaller)["G-J"] == ("9.63", "432", "NYCA price")
    assert cleared(market) == CLEARED


def test_awards_of_one_participant(market):
    rows = market.rows("auction 2021-06 --awards --participant peaker")
    assert [(r["offer"], r["award_mw"], r["price"]) for r in rows] == [
        ("N-2", "36", "15.00"),
        ("R-2", "0", "7.96"),
    ]


def test_what_the_auction_starts_from(market):
    market.record(
        certification=CERTIFICATION
        + "X-1,2021-06,GEN,export,GHI,500,VALLEY-1\nX-2,2021-06,CITY,export,NYC,1,\n"
        + "X-3,2021-06,CITY,METRO,NYC,7,",
        award="""
            month,auction,participant,side,location,resource,ucap_mw
            2021-summer,strip,GEN,sell,PJM,FAR-1,40
            2021-06,monthly,GEN,sell,LI,SHORE-1,20
            2021-06,monthly,CITY,sell,NYC,,9
            2021-06,monthly,export,buy,ROS,,8
            2021-06,spot,GEN,sell,LI,SHORE-1,300
        """,
        offer=OFFER + "S-1,2021-06,CITY,NYC,,2,30",
        shortfall=SHORTFALL
        + "F-1,GEN,NYC,2021-06,4.55,icap,3,2021-05-31\nF-2,GEN,NYC,2021-06,16,,,2021-06-01",
    )
    # NYC: 100 - 1 exported - 2 offered - 4.0 found (4.55 x 0.9, in steps, cover ignored).
    assert start(market) == {"NYCA": "145", "G-J": "93", "NYC": "93", "LI": "20"}
    assert start(market, "--held 2021-05-30")["NYC"] == "97"


def test_a_recorded_auction_settles_and_balances(market):
    market.run("auction 2021-06 --record")
    assert awards(market) == {"N-1": "170", "N-2": "36", "G-1": "126", "L-1": "70", "R-1": "600"}
    assert {row["held"] for row in market.rows("facts auction_result")} == {"2021-05-31"}
    lines = market.lines("statement 2021-06")
    assert lines["PEAKER auction_sale NYC spot"] == "-540000.00"
    assert lines["CITY spot_purchase NYC"] == "1942500.00"  # (0.75 x 306 - 100) MW x $15
    assert lines["ISLAND supplemental_fee LI"] == "400000.00"  # 20 MW short x $20
    market.run("close 2021-06")
    market.run("audit")


def test_recording_changes_neither_a_rerun_nor_its_warnings(market):
    market.record(
        certification=CERTIFICATION + "C-2,2021-06,GEN,CITY,NYC,130,HARBOR-1",
        offer=OFFER + "S-1,2021-06,CITY,NYC,,14,0",
        shortfall=SHORTFALL + "F-1,GEN,NYC,2021-06,5,,,2021-05-28",
    )
    before = market.run("auction 2021-06 --held 2021-05-26 --format csv")
    market.run("auction 2021-06 --held 2021-05-26 --record")
    after, batches = market.run("auction 2021-06 --format csv"), market.batches()
    assert awards(market)["S-1"] == "14"
    assert (after.out, after.err) == (before.out, "")
    assert "no batch was made" in market.run("auction 2021-06 --record").out
    assert market.batches() == batches


def test_a_changed_auction_needs_correct_and_retracts_lost_awards(market):
    market.run("auction 2021-06 --record")
    market.record(offer=OFFER + "N-1,2021-06,GEN,NYC,HARBOR-1,224,0")
    assert "NYC clears at $10.00, against $15.00 on record" in market.run("auction 2021-06").err
    error = market.refused("auction 2021-06 --record")
    assert "PIER-1 N-2, of batch 3, is not part of this result" in error
    assert "has price 10, cleared_mw 324 here, but price 15, cleared_mw 306 in batch 3" in error
    assert market.batches() == 4
    market.run(f"auction 2021-06 --record {FIX}")
    assert awards(market) == {"N-1": "224", "G-1": "126", "L-1": "70", "R-1": "600"}
    assert market.batches() == 5


def test_imported_spot_awards_and_external_prices_are_replaced_not_added_to(market):
    market.run("import", JUNE / "step-1" / "award.csv")
    market.record(auction_result="month,auction,area,price,held\n2021-06,spot,HQ,1,2021-05-20")
    assert "5 problems" in market.refused("auction 2021-06 --held 2021-05-26 --record")
    market.run(f"auction 2021-06 --held 2021-05-26 --record {FIX}")
    assert sum(map(int, awards(market).values())) == 1102 - 100
    assert "held 2021-05-26" in market.run("auction 2021-06").out


def test_a_day_outside_the_month_before_is_warned_of(market):
    assert "2021-06-26, is not in the month before" in market.run("auction 2021-06 --held 2021-06-26").err


def test_a_dry_run_records_nothing(market):
    assert "9 facts added" in market.run("auction 2021-06 --record --dry-run").out
    assert market.batches() == 2


@pytest.mark.parametrize(
    "command", ["auction 2021-06", "curve update 2022", "curve revenue 2022 x", "exchange 2021-06"]
)
@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--record --as-of 1", "not with --with or --as-of"),
        ("--record --with offers.csv", "not with --with or --as-of"),
        ("--record --correct", "--correct needs --reason"),
        (FIX, "--correct goes with --record"),
    ],
)
def test_flags_that_do_not_go_together(desk, command, flags, cause):
    assert cause in desk.refused(f"{command} {flags}", status=2)


def test_every_missing_input_is_named(market):
    error = market.refused("auction 2019-06")
    assert "no demand curve is known for LI in 2019-06: import a demand_curve" in error
    assert "no requirement is recorded for NYC in 2019-summer" in error
    assert "has no offer" in market.refused("auction 2021-07 --record")


def test_before_g_j_its_offers_count_in_rest_of_state(desk):
    desk.record(
        participant="participant\nGEN",
        requirement="period,area,requirement_pct,ucap_mw,price_factor\n"
        + "\n".join(f"2013-summer,{area},100,100,1" for area in ("NYCA", "NYC", "LI")),
        offer=OFFER + "A,2013-06,GEN,GHI,R,100,0",
    )
    rows = desk.rows("auction 2013-06 --record")
    assert [(r["area"], r["price"]) for r in rows] == [("NYCA", "9.15"), ("NYC", "36.04"), ("LI", "32.42")]
    assert desk.lines("statement 2013-06") == {"GEN auction_sale ROS spot": "-915000.00"}


def test_an_interim_service_provider_must_offer_everything_at_zero(market):
    def warnings(ucap_mw):
        rating = f"period,resource,supplier,zone,icap_mw,ucap_mw\n2021-summer,HARBOR-1,GEN,J,400,{ucap_mw}"
        market.record(resource_rating=rating)
        return market.run("auction 2021-06").err

    heading = "supplier,resource,first_month,last_month,preexisting_mw\n"
    market.record(interim_service=heading + "GEN,HARBOR-1,2021-05,,100\nPEAKER,HILL-1,2021-01,2021-05,")
    assert warnings("270.05") == ""
    assert (
        "must offer 188 MW at $0.00 (rated 288, less 100 preexisting), but offers 170 MW (offer N-1"
        in warnings(288)
    )
    market.record(interim_service=heading + "PEAKER,PIER-1,2021-06,2021-06,")
    assert "offer N-2 2021-06 asks $15.00, but PEAKER is an Interim Service Provider" in warnings(270)
    assert "PIER-1, but with no resource_rating" in warnings(270)


@pytest.mark.parametrize(
    ("offer", "warning"),
    [
        ("CITY,NYC,,14", ""),  # it holds 230 MW, and needs 0.75 x 288 = 216
        (
            "CITY,NYC,,14.1",
            "CITY offers 14.1 MW for resale in NYC (offer S 2021-06), above its excess of 14 MW",
        ),
        (
            "METRO,NYC,,1",
            "METRO offers 1 MW for resale at NYC (offer S 2021-06), above any excess: it holds 0",
        ),
    ],
)
def test_a_resale_above_the_excess_is_warned_of(market, offer, warning):
    extra = CERTIFICATION + "C-2,2021-06,GEN,CITY,NYC,130,HARBOR-1"
    market.record(certification=extra, offer=f"{OFFER}S,2021-06,{offer},3")
    said = market.run("auction 2021-06").err
    assert warning in said if warning else not said


def test_the_explanation_reaches_the_offers_and_the_curve(market):
    text = " ".join(row["item"] + ": " + row["formula"] for row in market.rows("auction 2021-06 --explain"))
    assert "NYC demand price: 20.00 x (125% x 288 - 306) / ((125% - 100%) x 288)" in text
    assert "award of offer N-2: accepted 36 in steps of 0.1 (down)" in text
    assert "demand_curve NYC 2021-05: last_month 2022-04" in text


def test_no_public_step_names_an_offer(market):
    with Store(market.ledger) as store:
        auction = spot_auction(store.snapshot(), "2021-06")
    steps, seen = SpotSteps(auction), {}
    waiting = [work(area) for area in auction.curves for work in (steps.price, steps.cleared)]
    while waiting:
        step = waiting.pop()
        seen[step.label] = step.audience
        facts = [part for part in step.parts() if hasattr(part, "kind")]
        assert step.audience is not None or all(fact.kind.published for fact in facts), step.label
        waiting += [part for part in step.parts() if part not in facts]
    assert (seen["award of offer N-2"], seen["NYC price"]) == (("PEAKER",), None)


def test_the_python_api(market):
    with Ledger(market.ledger) as ledger:
        assert ledger.record_auction("June 2021", held="2021-05-26").batch == 3
        assert [str(row["price"]) for row in ledger.view().auction("2021-06")] == [
            "7.96",
            "8.00",
            "15.00",
            "20.00",
        ]
        assert (
            len(ledger.view(participant="PEAKER").auction("2021-06", awards=True, explain=True).document) == 2
        )
        assert [str(row["ucap_max_price"]) for row in ledger.view().curves("2021-06")][2] == "30.00"


def test_closing_a_month_loads_no_solver(market):
    market.run("auction 2021-06 --record")
    script = (
        "import sys, icap_ledger; from commands.cli.main import run; status = run(sys.argv[1:]);"
        "heavy = ('numpy', 'scipy', 'commands.reports.market');"
        "print(status, [name for name in sys.modules if name.startswith(heavy)])"
    )
    words = [sys.executable, "-c", script, "close", "2021-06", "--ledger", market.ledger]
    done = subprocess.run(words, cwd=ROOT, capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[-1] == "0 []"


def test_a_dispute_over_an_offer_can_clear_the_auction_again(market):
    market.run("auction 2021-06 --record")
    market.run("close 2021-06")
    cheaper = market.files(offer=OFFER + "N-2,2021-06,PEAKER,NYC,PIER-1,80,10")
    standing = "its spot results stand as recorded"
    assert standing in market.run("dispute open A --reason r", cheaper).err
    assert standing in market.run("dispute show A").err
    assert standing not in market.run("dispute open B --reason r --auction 2021-06", cheaper).err
    # $10 is reached at 360 - 10 x 72 / 20 = 324 MW, so N-2 sells 54 MW where it sold 36 at $15.
    shown = market.lines("dispute show B", "after")
    assert market.lines("dispute resolve B --upheld", "after") == shown
    assert market.lines("statement 2021-06 --version 2")["GEN auction_sale NYC spot"] == "-1700000.00"
    assert awards(market)["N-2"] == "54"
    market.run("audit")


def test_without_offers_recorded_results_cannot_be_replaced(june):
    assert "2021-06 has no offer" in june.refused(f"auction 2021-06 --record {FIX}")

"""The signed position, the surplus, and the likely range. The company owes 3.6, 4.86 and 11.34 MW."""

from decimal import Decimal

import pytest

from benchmarks import price_assumption
from projections.estimates.prices import SPREADS
from tests.commands.reports.estimates.company import DEAL, RESULTS
from tests.desk import ROOT

DEALS = "id,month,seller,buyer,location,ucap_mw,resource,price\n"


def hold(company, **mw):
    rows = [f"{place},2021-summer,GEN,US,{place},{size},U-{place},1" for place, size in mw.items()]
    company.record(certification=DEALS + "\n".join(rows))


def positions(company):
    columns = ("position_mw", "bid_mw", "offer_mw", "surplus_worth")
    rows = company.rows("estimate 2021-08 --show unhedged")
    return {row["location"]: tuple(Decimal(row[column]) for column in columns) for row in rows}


@pytest.mark.parametrize(
    ("held", "expected"),
    [
        ({"NYC": 1}, {"NYC": "-2.6 2.6 0 0", "GHI": "-1.26 1.3 0 0", "ROS": "-6.48 6.5 0 0"}),
        # What NYC does not need serves the areas around it, and is no surplus.
        ({"NYC": 6}, {"NYC": "0 0 0 0", "GHI": "0 0 0 0", "ROS": "-5.34 5.4 0 0"}),
        # Rest of State cannot serve a Locality, so the company is both long and short.
        ({"ROS": 10}, {"NYC": "-3.6 3.6 0 0", "GHI": "-1.26 1.3 0 0", "ROS": "3.52 0 3.5 14080"}),
        # Of 4.66 MW to spare, G-J can give up 1.14, at NYC's $10. The rest fetches $4.
        ({"NYC": 6, "ROS": 10}, {"NYC": "1.14 0 1.1 11400", "GHI": "0 0 0 0", "ROS": "3.52 0 3.5 14080"}),
    ],
)
def test_the_position_is_signed(company, held, expected):
    hold(company, **held)
    assert positions(company) == {
        place: tuple(map(Decimal, text.split())) for place, text in expected.items()
    }


def test_a_long_position_is_not_hidden(desk):
    desk.record(
        participant="participant\nUS\nGEN",
        setting="name,month,value\nown,2020-05,US",
        lse_load="month,lse,district,zone,load_mw\n2026-11,US,NIMO,C,10",
        requirement="period,area,peak_load_mw,requirement_pct,ucap_mw\n2026-winter,NYCA,30000,124.5,33000",
        auction_result=RESULTS + "2026-12,spot,NYCA,4,0\n2026-winter,strip,NYCA,3,",
        certification=DEALS + "B-1,2027-02,GEN,US,ROS,30,UNIT,6",
    )
    result = desk.run("estimate 2027-02")
    assert "US holds 19 MW at ROS beyond its obligation" in result.err
    assert "$57,000.00 at the assumed $3.00" in " ".join(result.err.split())
    assert "19.000 57,000.00" in " ".join(result.out.split())
    assert desk.rows("estimate 2027-02 --show costs")[0]["basis"] == "estimated"
    found = desk.call("check 2027-02 --format csv").rows
    assert [row["amount"] for row in found if row["finding"] == "surplus"] == ["57000.00"]


def test_the_range_moves_only_what_an_assumed_price_prices(company):
    company.record(certification=DEAL, auction_result=RESULTS + "2021-08,monthly,NYC,10,")
    june, _, august = company.rows("estimate 2021-06..2021-08 --show costs")
    assert june["low"] == june["amount"] == june["high"]
    # The deal's $19,000 is fixed. NYC's $16,000 is at 94% to 111%, and the other $33,480 at 55% to 105%.
    assert (august["low"], august["amount"], august["high"]) == ("52454.00", "68480.00", "71914.00")
    assert "$52,454.00 to $71,914.00" in " ".join(company.run("estimate 2021-08").out.split())
    given = company.files(auction_result=RESULTS + "2021-08,spot,NYC,10,72")
    (cost,) = company.rows("estimate 2021-08 --show costs --with", given)
    assert (cost["low"], cost["high"]) == ("53414.00", "70154.00")


def test_a_sellers_range_runs_from_low_to_high_too(company):
    sale = "month,auction,participant,side,location,resource,ucap_mw\n2021-08,spot,GEN,sell,NYC,UNIT,10"
    company.record(setting="name,month,value\nown,2020-05,US GEN", award=sale)
    (cost,) = company.rows("estimate 2021-08 --participant GEN --show costs")
    assert (cost["low"], cost["high"]) == ("-105000.00", "-55000.00")


def test_the_spreads_and_the_docs_are_as_measured():
    trials = price_assumption.trials()
    assert {lead: price_assumption.spread(tried) for lead, tried in trials.items()} == SPREADS
    page = (ROOT / "docs/reference/estimates.md").read_text("utf-8")
    assert "\n".join(price_assumption.table(trials)) in page


def test_what_is_to_be_sold_at_spot_is_no_longer_surplus(company):
    hold(company, ROS=10)
    company.record(award="month,auction,participant,side,location,ucap_mw\n2021-08,spot,US,sell,ROS,2")
    # Of the 3.52 MW to spare, 1.52 are left, at $4.
    assert "2021-08 1.520 6,080.00" in " ".join(company.run("estimate 2021-08").out.split())

from decimal import Decimal

import pytest

from commands.reports.estimates import tables
from commands.reports.estimates.outlook import Outlook
from ledger.facts.trading import AuctionResult
from ledger.sheets import Sheet
from ledger.store.store import Store
from tests.commands.reports.estimates.company import DEAL, RESULTS
from tests.desk import expected_lines

# 3.6 MW x $10, (4.86 - 3.6) MW x $6, and (11.34 - 4.86) MW x $4.
JUNE = {
    "US spot_purchase NYC": "36000.00",
    "US spot_purchase GHI": "7560.00",
    "US spot_purchase ROS": "25920.00",
}
REQUIREMENT = "period,area,peak_load_mw,requirement_pct,ucap_mw\n"


def assumed(desk, line):
    rows = desk.rows(f"estimate {line} --show assumptions")
    return {f"{row['area']} {row['figure']}": (row["value"], row["source"]) for row in rows}


def test_a_month_with_every_fact_is_its_statement(june):
    assert june.lines("estimate 2021-06") == expected_lines("worked-june")[1, "2021-06"]
    assert set(june.lines("estimate 2021-06", "basis").values()) == {"actual"}
    assert assumed(june, "2021-06") == {}


def test_a_later_month_takes_the_latest_and_records_nothing(company):
    assert company.lines("estimate 2021-08") == JUNE
    assert set(company.lines("estimate 2021-08", "basis").values()) == {"estimated"}
    assert company.batches() == 1
    assert "no spot auction_result" in company.refused("statement 2021-08")


def test_the_price_comes_from_each_source_in_turn(company):
    assert (
        assumed(company, "2022-01")["NYC spot price"][1] == "the spot auction of 2021-06, of the other season"
    )
    for row, price, source in [
        ("2022-03,spot,NYC,11,", "10.00", "the spot auction of 2021-06, the latest of that season"),
        ("2021-08,spot,NYC,12,", "12.00", "the spot auction of 2021-08, a year before"),
        ("2022-05,spot,NYC,12.5,", "12.50", "the spot auction of 2022-05, the latest"),
        ("2022-summer,strip,NYC,13,", "13.00", "the strip auction of 2022-summer"),
        ("2022-08,monthly-2022-06,NYC,14,", "14.00", "the Monthly Auction held for 2022-06"),
        ("2022-08,monthly-2022-05,NYC,15,", "14.00", "the Monthly Auction held for 2022-06"),
        ("2022-08,monthly,NYC,16,", "16.00", "the Monthly Auction held for 2022-08"),
    ]:
        company.record(auction_result=RESULTS + row)
        assert assumed(company, "2022-08")["NYC spot price"] == (price, source)


def test_the_excess_is_a_share_and_a_year_before_outranks_the_latest(company):
    company.record(
        auction_result=RESULTS + "2021-09,spot,NYCA,4,108",
        requirement=REQUIREMENT + "2022-summer,NYCA,1000,125,1200",
    )
    # Of 1,200 MW: June's 5%, and September's 10%.
    assert [assumed(company, month)["NYCA excess"][0] for month in ("2022-06", "2022-07")] == ["60", "120"]


def test_requirements_are_the_last_like_periods_else_the_latest(company):
    assert assumed(company, "2021-12")["NYCA UCAP requirement"] == ("1080", "that of 2021-summer")
    company.record(requirement=REQUIREMENT + "2021-winter,NYCA,1000,120,1100")
    assert [assumed(company, m)["NYCA UCAP requirement"][0] for m in ("2022-06", "2022-12")] == [
        "1080",
        "1100",
    ]


def test_a_new_irm_is_used_with_the_figures_that_are_carried(company):
    company.record(requirement="period,area,requirement_pct\n2022-summer,NYCA,130")
    # 1,000 x 1.3 x 0.9 x 1.05 / 100 - 4.86 = 7.425 MW.
    assert company.lines("estimate 2022-06")["US spot_purchase ROS"] == "29700.00"


def test_loads_carry_on_past_april_with_their_shifts(company):
    shift = "id,effective,district,zone,from_lse,to_lse,load_mw\nS,2022-04-16,NGRID,A,others,US,2"
    company.record(load_shift=shift)
    assert [row["load_mw"] for row in company.rows("estimate 2022-04..2022-05 --show costs")] == ["10", "12"]
    one_zone = company.files(lse_load="month,lse,district,zone,load_mw\n2022-05,US,CONED,J,5")
    assert company.rows("estimate 2022-06 --show costs --with", one_zone)[0]["load_mw"] == "13"
    company.run("import", one_zone)
    assert company.rows("estimate 2022-06 --show costs")[0]["load_mw"] == "5"


def test_a_whole_market_keeps_its_shares_when_the_peak_grows(june):
    july = june.lines("estimate 2021-07")
    june.record(requirement=REQUIREMENT + "2022-summer,NYCA,1030,120,1080")
    assert june.lines("estimate 2022-07") == july
    assert july["CITY spot_purchase NYC"] == "4060000.00"  # 290 / 400 x 280 MW, at $20
    assert "no spot sale is recorded and none is assumed" in " ".join(
        june.run("estimate 2022-07").err.split()
    )


def test_a_changed_price_moves_the_excess_along_the_curve(company):
    columns = "area,first_month,last_month,max_price,reference_price,zero_crossing_pct"
    company.record(demand_curve=f"{columns}\nNYCA,2021-05,2021-10,18,9,112")
    # In UCAP terms the reference is $10, so $2.50 is 9% over the requirement, and each $1 is 1.2%.
    prices = company.files(auction_result=RESULTS + "2021-08,spot,NYCA,2.5,")
    found = assumed(company, f"2021-08 --with {prices}")
    assert found["NYCA excess"] == ("97.2", "the demand curve, at $2.50")
    assert found["NYCA spot price"][1].startswith("given in ")
    assert (
        company.lines(f"estimate 2021-08 --with {prices}")["US spot_purchase ROS"] == "17280.00"
    )  # 6.912 MW
    ros = company.rows("estimate 2021-08 --show unhedged")[-1]
    # (6.48 - 0.1296) MW x $5, less 6.48 MW x $4.
    assert [ros[c] for c in ("unhedged_mw", "per_dollar", "per_dollar_on_curve")] == [
        "6.48",
        "6480.00",
        "5832.00",
    ]


def test_a_recorded_price_takes_its_excess_from_the_curve_too(company):
    columns = "area,first_month,last_month,max_price,reference_price,zero_crossing_pct"
    company.record(
        demand_curve=f"{columns}\nNYCA,2021-05,2021-10,18,9,112",
        auction_result=RESULTS + "2021-08,spot,NYCA,2.5,",
    )
    assert assumed(company, "2021-08")["NYCA excess"] == ("97.2", "the demand curve, at $2.50")


def test_without_a_price_factor_the_excess_stays(company):
    prices = company.files(auction_result=RESULTS + "2025-08,spot,NYCA,2.5,")
    assert assumed(company, f"2025-08 --with {prices}")["NYCA excess"][0] == "54"


def test_a_known_price_leaves_nothing_unhedged(company):
    assert company.rows("estimate 2021-06 --show unhedged") == []


def test_a_priced_deal_is_a_line_of_the_estimate_alone(company):
    company.record(certification=DEAL)
    lines = JUNE | {"US spot_purchase NYC": "16000.00"}
    assert company.lines("statement 2021-06") == lines
    assert company.lines("estimate 2021-06") == lines | {"US bilateral NYC B-1": "19000.00"}
    (cost,) = company.rows("estimate 2021-06 --show costs")
    assert [cost[c] for c in ("iso", "bilateral", "amount", "per_kw")] == [
        "49480.00",
        "19000.00",
        "68480.00",
        "6.8480",
    ]


def test_what_is_left_out_or_unlikely_is_said(company):
    company.record(certification=DEAL.removesuffix("9.5"))
    prices = company.files(auction_result=RESULTS + "2021-08,spot,NYCA,7,")
    said = " ".join(company.run("estimate 2021-summer --with", prices).err.split())
    assert "2021-05..2021-10: no price is recorded for certification B-1" in said
    assert "G-J's spot price is below NYCA's $7.00" in said


def test_what_no_month_has_is_an_error(company):
    company.record(lse_load="month,lse,district,zone,load_mw\n2021-05,US,LIPA,K,1")
    error = company.refused("estimate 2021-summer")
    assert "no requirement is recorded for LI" in error
    assert "5 months cannot be estimated: 2021-06..2021-10" in error
    assert "at most 120 months" in company.refused("estimate 2000-01..2030-01", status=2)


@pytest.mark.parametrize("month", ["2021-08", "2022-06"])
def test_an_explanation_ends_in_recorded_facts(company, month):
    rows = company.rows(f"estimate {month} --explain")
    assert {row["batch"] for row in rows if row["file"]} == {"1"}
    steps = {row["item"] for row in rows}
    assert {"assumed NYC spot price", "assumed NYC excess", "auction_result 2021-06 spot NYC"} <= steps


def test_overrides_can_be_sheets(company):
    row = ("2021-08", "spot", "NYC", "20", None, "72", None, None)
    with Store(company.ledger) as store:
        outlook = Outlook(
            store.snapshot(), ["2021-08"], [Sheet.of(AuctionResult.kind, "the form", [(1, row)])]
        )
        nyc = next(row for row in tables.estimate(outlook) if row["location"] == "NYC")
    assert (nyc["amount"], nyc["basis"]) == (Decimal(72000), "estimated")


def test_a_suppliers_unsold_ucap_is_unhedged_and_in_no_line(company):
    company.record(
        setting="name,month,value\nown,2020-05,US GEN",
        resource_rating="period,resource,supplier,zone,icap_mw,ucap_mw\n2021-summer,UNIT,GEN,J,10,9",
        certification=DEAL,
    )
    assert company.lines("estimate 2021-08 --participant GEN") == {"GEN bilateral NYC B-1": "-19000.00"}
    result = company.run("estimate 2021-08 --participant GEN --show unhedged --format csv")
    assert [(row["unhedged_mw"], row["per_dollar"]) for row in result.rows] == [("-7", "-7000.00")]
    assert "no sale is assumed of the unsold UCAP of GEN" in " ".join(result.err.split())

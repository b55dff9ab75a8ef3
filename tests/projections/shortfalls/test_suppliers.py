"""On worked-june: NYC is short at $20, LI is not at $6, and the spot auction was held on 26 May."""

import pytest

FINDING = "id,supplier,resource,location,first_month,mw,basis,derating_factor,covered_mw,found\n"
EXTERNAL = "id,supplier,location,mw,first_month,last_month,last_delivery,next_delivery\n"
RATING = "period,resource,supplier,month,zone,icap_mw,ucap_mw\n"


def charges(desk, month="2021-06"):
    return {row["charge"]: row["amount"] for row in desk.rows(f"deficiencies {month}")}


@pytest.mark.parametrize(
    ("location", "found", "expected"),
    [
        ("LI", "2021-05-26", {"shortfall_purchase": "12000.00"}),
        ("NYC", "2021-05-26", {"deficiency": "40000.00"}),
        ("NYC", "2021-05-27", {"retro_deficiency": "60000.00"}),
    ],
)
def test_the_charge_depends_on_when_it_was_found(june, location, found, expected):
    june.record(shortfall=FINDING + f"S,GEN,,{location},2021-06,2,,,,{found}")
    assert charges(june) == expected


def test_the_auctions_day_is_needed_only_for_a_finding_in_the_month_before(desk):
    desk.record(
        participant="participant\nGEN",
        auction_result="month,auction,area,price,excess_mw\n2021-06,spot,LI,6,1",
        shortfall=FINDING + "S,GEN,,LI,2021-06,2,,,,2021-04-30\nT,GEN,,LI,2021-06,2,,,,2021-06-01",
    )
    assert charges(desk) == {"shortfall_purchase": "12000.00", "retro_deficiency": "18000.00"}
    desk.record(shortfall=FINDING + "S,GEN,,LI,2021-06,2,,,,2021-05-01")
    assert "record held on its auction_result" in desk.refused("statement 2021-06")


@pytest.mark.parametrize(
    ("derating", "ratings", "mw"),
    [
        ("0.5", "2021-summer,H,GEN,,J,100,80", "5"),
        ("", "2021-summer,H,GEN,,J,100,80\n2021-summer,H,GEN,2021-06,J,100,70", "7"),
        ("", "2021-summer,H,GEN,,J,100,80", "8"),
        ("", "2021-summer,H,PEAKER,,J,100,80", "9"),
    ],
)
def test_icap_becomes_ucap_by_the_nearest_factor(june, derating, ratings, mw):
    june.record(
        shortfall=FINDING + f"S,GEN,H,NYC,2021-06,10,icap,{derating},,2021-09-01",
        resource_rating=RATING + ratings,
    )
    assert [row["mw"] for row in june.rows("deficiencies 2021-06")] == [mw]


@pytest.mark.parametrize(
    ("reading", "found", "mw"),
    [
        ("down", "1.29", "0.2"),
        ("nearest", "1.25", "0.3"),
        ("nearest", "1.249", "0.2"),
        ("up", "1.21", "0.3"),
        ("up", "1.2", "0.2"),
    ],
)
def test_steps_of_a_tenth_after_cover(june, reading, found, mw):
    june.record(
        shortfall=FINDING + f"S,GEN,,NYC,2021-06,{found},,,1,2021-09-01",
        setting=f"name,month,value\nshortfall_rounding,2021-06,{reading}\nshortfall_rounding,2021-07,down",
    )
    assert [row["mw"] for row in june.rows("deficiencies 2021-06")] == [mw]


@pytest.mark.parametrize(
    ("month", "hours", "last", "again", "reading", "amount"),
    [
        # 1.5 x MW x 1,000 x $2 x hours short / hours in the month, with MW equal to the latter.
        ("2021-03", 743, "2021-03-14T00:00", "2021-03-14T04:00", "monthly", "9000.00"),
        ("2021-11", 721, "2021-11-07T00:00", "2021-11-07T04:00", "monthly", "15000.00"),
        ("2021-06", 720, "2021-05-01T00:00", "2021-06-01T01:30", "monthly", "4500.00"),
        ("2021-06", 720, "2021-07-01T02:00Z", "", "monthly", "6000.00"),
        ("2021-06", 720, "", "", "literal", "180000.00"),
    ],
)
def test_external_suppliers_pay_by_the_elapsed_hour(desk, month, hours, last, again, reading, amount):
    desk.record(
        participant="participant\nTIE",
        auction_result=f"month,auction,area,price\n{month},spot,NYCA,2",
        external_shortfall=EXTERNAL + f"X,TIE,HQ,{hours},{month},{month},{last},{again}",
        setting=f"name,month,value\nexternal_proration,2021-01,{reading}",
    )
    assert desk.lines(f"statement {month}") == {"TIE external_deficiency HQ X": amount}


def test_sales_above_a_rating_warn_until_there_is_a_finding(june):
    warning = "GEN sold 280 MW from HARBOR-1 for 2021-06, above its rating of 270 MW"
    assert warning in june.record(resource_rating=RATING + "2021-summer,HARBOR-1,GEN,,J,300,270").err
    assert warning in june.run("close 2021-06").err
    june.record(shortfall=FINDING + "S,GEN,HARBOR-1,NYC,2021-06,10,,,,2021-09-01")
    assert june.run("statement 2021-06").err == ""


def test_a_finding_with_no_sale_warns(june):
    result = june.record(shortfall=FINDING + "S,PEAKER,,NYC,2021-06,10,,,,2021-09-01")
    assert "shortfall S finds PEAKER short in 2021-06, but it has no sale at NYC" in result.err


@pytest.mark.parametrize(
    ("suspended", "reinstated", "warned"),
    [
        ("2021-04-27", "", True),
        ("2021-04-27", "2021-05-27", True),
        ("2021-04-27", "2021-05-26", False),
        ("2021-05-26", "", False),
    ],
)
def test_trades_between_suspension_and_reinstatement_warn(june, suspended, reinstated, warned):
    june.record(suspension=f"id,supplier,suspended,reinstated\nU,GEN,{suspended},{reinstated}")
    warnings = june.run("close 2021-06").err
    assert ("certification C-1 2021-06 was made while GEN was suspended" in warnings) == warned
    assert ("award 2021-06 spot GEN sell NYC HARBOR-1 was made while" in warnings) == warned

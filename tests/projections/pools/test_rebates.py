"""On worked-june: NYC is short, and CITY has 75% of it; NYCA, G-J and LI are not short."""

from datetime import date

import pytest

from ledger.calendar import days_in
from ledger.exact import Q
from projections.formulas import Formula
from projections.interest.rates import PRINTED_FACTOR
from projections.pools.rebates import SHARE, spare_cents

PAY = "id,date,participant,month,location,amount\n"
PAID = "id,month,location,paid\n"
BUY = "id,month,supplier,location,ucap_mw,price,start,price_cap\n"
RATES = "quarter,annual_pct\n"


def pool(desk, location="NYC", options=""):
    return next(row for row in desk.rows(f"rebates 2021-06 {options}") if row["location"] == location)


def test_the_worked_pool(june):
    row = pool(june.steps("worked-june", 2))
    names = ("assessed", "collected", "spent", "rebated", "accruing", "interest", "rebated_on")
    assert [row[n] for n in names] == [
        "301000.00",
        "301000.00",
        "54000.00",
        "247000.00",
        "0.00",
        "1366.43",
        "2021-10-29",
    ]


def test_an_unpaid_pool_accrues_and_makes_no_line(june):
    june.record(payment=PAY + "P,2021-07-15,CITY,2021-06,NYC,73000", interest_rate=RATES + "2021Q3,5")
    assert not any("rebate" in key for key in june.lines("statement 2021-06"))
    row = pool(june, options="--through 2021-07-25")
    assert (row["accruing"], row["accrued_interest"]) == ("73000.00", "100.00")
    assert "no interest_rate is recorded for 2021Q4" in june.refused("rebates 2021-06 --through 2021-10-01")


def test_each_missing_quarter_is_named(june):
    june.record(
        payment=PAY + "P,2021-09-30,CITY,2021-06,NYC,100", rebate_payment=PAID + "R,2021-06,NYC,2022-01-01"
    )
    error = june.refused("statement 2021-06")
    assert "2021Q4" in error and "2022Q1" in error and "2021Q3" not in error


def test_a_pool_that_is_not_short_reduces_schedule_1(june):
    result = june.record(
        payment=PAY + "P,2021-05-30,GEN,2021-06,LI,10\nQ,2021-09-15,GEN,2021-06,LI,20",
        rebate_payment=PAID + "R,2021-06,LI,2021-10-01",
    )
    assert "GEN paid $30.00 into the LI pool of 2021-06, above its fees and deficiency charges" in result.err
    assert "rebate_payment R pays nothing: LI was not short" in result.err
    row = pool(june, "LI")
    assert (row["credited"], row["credited_in"], row["rebated"]) == ("30.00", "2021-07 2021-10", "0.00")


def test_rest_of_state_goes_by_the_requirement_outside_the_localities(june):
    # Of 1,200 MW: CITY 360 - 270, METRO 240 - 180, UPSTATE 480, ISLAND 120 - 100; 650 in all.
    june.record(
        payment=PAY + "P,2021-07-15,GEN,2021-06,HQ,6500",
        rebate_payment=PAID + "R,2021-06,ROS,2021-07-15",
        setting="name,month,value\nrebate_trigger,2021-06,always",
    )
    lines = june.lines("statement 2021-06")
    shares = [lines[f"{lse} rebate ROS 2021-07-15"] for lse in ("CITY", "METRO", "UPSTATE", "ISLAND")]
    assert shares == ["-900.00", "-600.00", "-4800.00", "-200.00"]
    assert lines["CITY load_shift_rebate NYC METRO"] == "15.00"  # $3 a MW x 10 MW x 15/30


def test_a_refund_comes_off_the_latest_collection_and_restates_its_rebate(june):
    june.record(
        payment=PAY + "A,2021-07-01,GEN,2021-06,NYC,400\nB,2021-08-01,GEN,2021-06,NYC,100\n"
        "C,2022-01-01,GEN,2021-06,NYC,-140",
        rebate_payment=PAID + "R,2021-06,NYC,2021-07-01\nS,2021-06,NYC,2021-08-01",
    )
    lines = june.lines("statement 2021-06 --participant CITY")
    assert {k: v for k, v in lines.items() if " rebate " in k} == {"CITY rebate NYC 2021-07-01": "-270.00"}
    june.record(payment=PAY + "C,2022-01-01,GEN,2021-06,NYC,-500.01")
    assert "refunds to GEN are $0.01 above what it paid into the NYC pool" in june.refused(
        "statement 2021-06"
    )


@pytest.mark.parametrize(
    ("terms", "amount"),
    [("18,,", "-54000.00"), ("25,,", "-60000.00"), ("18,,7", "-21000.00"), ("18,2021-06-21,", "-18000.00")],
)
def test_procurement_is_capped_and_prorated(june, terms, amount):
    june.record(procurement=BUY + f"B,2021-06,PEAKER,NYC,3,{terms}")
    assert june.lines("statement 2021-06")["PEAKER procurement NYC B"] == amount


def share_out(amount, weights):
    lucky, whole = spare_cents(amount, weights), sum(weights.values())
    return {
        name: -Formula(SHARE).value(amount, weight, whole, Q(int(name in lucky), 100))
        for name, weight in weights.items()
    }


def printed_factor(annual, month):
    return PRINTED_FACTOR("", None, annual_pct=annual, days_in_month=days_in(month), days_in_year=365).value


def test_spare_cents_go_to_the_largest_remainders_and_then_by_id():
    assert share_out(Q("0.05"), {"b": Q(1), "C": Q(1), "a": Q(1)}) == {
        "a": Q("0.02"),
        "b": Q("0.02"),
        "C": Q("0.01"),
    }
    assert share_out(Q(1), {"a": Q(1), "b": Q(2), "c": Q(0)}) == {"a": Q("0.33"), "b": Q("0.67"), "c": 0}


# ferc.gov, "Interest Calculation: Rates and Methodology": a quarter's first month, its rate, and its factors.
@pytest.mark.parametrize(
    ("first", "annual", "printed"),
    [
        (date(2025, 1, 1), "8.04", (None, 62, 68)),
        (date(2025, 4, 1), "7.55", (62, 64, 62)),
        (date(2025, 7, 1), "7.50", (64, 64, 62)),
        (date(2025, 10, 1), "7.50", (64, 62, 64)),
        (date(2026, 1, 1), "7.20", (61, 55, 61)),
        (date(2026, 4, 1), "6.78", (56, 58, 56)),
        (date(2026, 7, 1), "6.75", (57, 57, 55)),
    ],
)
def test_fercs_printed_monthly_factors(first, annual, printed):
    for step, factor in enumerate(printed):
        if factor:
            assert printed_factor(Q(annual), f"{first.year}-{first.month + step:02}") == Q(factor, 10_000)


@pytest.mark.parametrize(
    ("through", "interest"),
    [
        ("2021-08-31", "319.35"),
        ("2021-09-30", "959.35"),
        ("2021-10-31", "1655.97"),
        ("2021-11-30", "2332.40"),
    ],
)
def test_the_published_example_of_the_monthly_rate_method(june, through, interest):
    # A New England refund method (docest.com/doc/145299) earns 319.35, 640.00, 696.62 and 676.43 on
    # $100,000. It gives only its factors, .0066, .0064, .0069 and .0067; these rates print as those.
    june.record(
        payment=PAY + "P,2021-08-16,CITY,2021-06,NYC,100000",
        interest_rate=RATES + "2021Q3,7.75\n2021Q4,8.17",
        setting="name,month,value\ninterest_method,2021-06,monthly_rate",
    )
    assert pool(june, options=f"--through {through}")["accrued_interest"] == interest


def test_daily_interest_uses_each_calendar_years_own_length(june):
    # 1 day at 36.5% / 365, compounded, and then 10 days at 36.6% / 366: 1.001 x 1.01.
    june.record(
        payment=PAY + "P,2023-12-30,CITY,2021-06,NYC,100000", interest_rate=RATES + "2023Q4,36.5\n2024Q1,36.6"
    )
    assert pool(june, options="--through 2024-01-10")["accrued_interest"] == "1101.00"


def test_offers_are_ranked_by_price_and_then_the_newly_qualified_first(june):
    june.record(payment=PAY + "P,2021-07-15,CITY,2021-06,NYC,100000")
    offers = june.files(
        offers="""
            id,supplier,ucap_mw,price,qualified
            A,OLD,4,15,yes
            B,NEW,4,15,no
            C,DEAR,9,25,no
            D,CHEAP,1,10,yes
        """
    )
    rows = june.rows("procure 2021-06 NYC", offers)
    assert [(r["id"], r["price"], r["ucap_mw"], r["cost"]) for r in rows] == [
        ("D", "10.00", "1", "10000.00"),
        ("B", "15.00", "4", "60000.00"),
        ("A", "15.00", "2", "30000.00"),
        ("C", "20.00", "0", "0.00"),
    ]
    assert [r["ucap_mw"] for r in june.rows("procure 2021-06 NYC --mw 3", offers)] == ["1", "2", "0", "0"]

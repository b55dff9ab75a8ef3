"""A supplier's revenue, and its units in the journal. The companies are invented."""

import pytest

from icap_ledger import Ledger
from tests.commands.web.visits import rows_in, token_for, visitor
from tests.desk import CASES

BOOK = CASES / "desks" / "generator" / "capacity_book.xlsx"
AWARD = "month,auction,participant,side,location,resource,ucap_mw\n"
RATING = "period,resource,supplier,zone,icap_mw,ucap_mw\n"
RESULT = "month,auction,area,price\n"
DEAL = "id,month,seller,buyer,location,ucap_mw,resource,price\n"
SHORTFALL = "id,supplier,resource,location,first_month,mw,found\n"


def picked(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


@pytest.fixture
def tern(desk):
    desk.run("import --company TERN", BOOK)
    return desk


@pytest.fixture
def gen(desk):
    desk.record(participant="participant\nGEN\nCITY", setting="name,month,value\nown,2026-05,GEN")
    return desk


def test_the_generators_book_gives_its_summer_and_what_its_derate_puts_at_stake(tern):
    (summer,) = tern.rows("revenue 2026-summer --by unit")
    assert picked([summer], "unit", "revenue", "unsold_worth") == [("Tern Point CT1", "6619000.00", "")]
    at_stake = [row for row in tern.rows("revenue 2026-summer") if row["at_stake"]]
    assert picked(at_stake, "month", "oversold_mw", "at_stake", "revenue") == [
        ("2026-08", "28.5", "277875.00", ""),  # (190 - 170 x 0.95) x 1,000 x 6.50 x 1.5
        ("2026-09", "28.5", "265050.00", ""),
    ]
    assert picked(tern.rows("revenue 2026-summer --by auction")[:4], "auction", "revenue") == [
        ("strip", "3360000.00"),
        ("monthly", "1420000.00"),
        ("spot", "1107000.00"),
        ("bilateral", "732000.00"),
    ]
    tern.run("import", BOOK)
    assert tern.batches() == 1


def test_a_recorded_shortfall_turns_what_was_at_stake_into_a_charge(tern):
    tern.record(shortfall=SHORTFALL + "S,TERN,Tern Point CT1,GHI,2026-08,28.5,2026-09-10")
    rows = tern.rows("revenue 2026-08 --by unit,month")
    assert picked(rows, "sold_mw", "revenue", "short_mw", "charged", "at_stake") == [
        ("190", "1129000.00", "28.5", "277875.00", "")
    ]


def test_a_charge_that_lacks_an_input_is_shown_as_lacking(tern):
    tern.record(shortfall=SHORTFALL + "S,TERN,Tern Point CT1,GHI,2026-08,28.5,2026-07-15")
    result = tern.run("revenue 2026-08 --format csv")
    assert picked(result.rows[-1:], "ref", "charged", "basis") == [("S", "", "incomplete")]
    assert "record held on its auction_result" in result.err


def test_a_future_month_marks_what_is_assumed_and_keeps_the_unsold_apart(gen):
    gen.record(
        resource_rating=RATING + "2026-winter,A,GEN,J,11,10",
        award=AWARD + "2026-12,strip,GEN,sell,NYC,A,4\n2026-12,spot,GEN,sell,NYC,A,1",
        auction_result=RESULT + "2026-12,strip,NYC,7",
    )
    result = gen.run("revenue 2026-12 --format csv")
    assert picked(result.rows, "auction", "revenue", "unsold_mw", "price", "unsold_worth", "basis") == [
        ("strip", "28000.00", "", "7.00", "", "actual"),
        ("spot", "7000.00", "", "7.00", "", "estimated"),
        ("", "", "5", "7.00", "35000.00", "estimated"),
    ]
    assert "the NYC spot price is assumed: the strip auction" in " ".join((result.out + result.err).split())


def test_what_has_no_price_is_never_a_zero(gen):
    gen.record(
        resource_rating=RATING + "2026-winter,A,GEN,J,11,10",
        certification=DEAL + "C-1,2026-12,GEN,CITY,NYC,3,A,\nC-2,2026-12,GEN,GEN,NYC,2,A,",
    )
    result = gen.run("revenue 2026-12 --format csv")
    assert picked(result.rows, "auction", "revenue", "unsold_mw", "unsold_worth", "basis") == [
        ("bilateral", "", "", "", "incomplete"),
        ("self-supply", "0.00", "", "", "actual"),
        ("", "", "5", "", "incomplete"),
    ]
    assert "certification C-1" in result.err
    assert "no month has a spot price for NYC" in result.err
    gen.record(award=AWARD + "2026-12,strip,GEN,sell,NYC,A,4")
    assert "no strip auction_result is recorded for NYC" in gen.refused("revenue 2026-12")


def test_an_aggregators_awards_have_no_unit_and_purchases_are_no_revenue(gen):
    gen.record(
        award=AWARD + "2026-07,spot,GEN,sell,NYC,,2\n2026-07,monthly,GEN,buy,NYC,,9",
        certification=DEAL + "C-1,2026-07,CITY,GEN,NYC,3,,5",
        auction_result=RESULT + "2026-07,spot,NYC,10",
    )
    assert picked(gen.rows("revenue 2026-07"), "unit", "auction", "revenue") == [("", "spot", "20000.00")]
    shown = gen.run("revenue 2026-07 --by unit").out
    assert "(no unit)" in shown
    assert "purchases are not taken off" in shown


def test_the_units_cents_add_up_to_the_statement_and_follow_a_resettlement(gen):
    sales = [f"2026-07,spot,GEN,sell,NYC,{unit},0.001" for unit in "ABC"]
    gen.record(award=AWARD + "\n".join(sales), auction_result=RESULT + "2026-07,spot,NYC,1.005")
    assert gen.lines("statement 2026-07") == {"GEN auction_sale NYC spot": "-3.02"}  # 3 x 1.005
    assert [row["revenue"] for row in gen.rows("revenue 2026-07")] == ["1.01", "1.00", "1.01"]
    gen.run("close 2026-07 --date 2026-08-07")
    gen.record(award=AWARD + "2026-07,spot,GEN,sell,NYC,C,0.201")
    gen.run("resettle 2026-07 --date 2026-09-07")
    assert picked(gen.rows("journal"), "version", "account", "unit", "debit", "credit") == [
        ("1", "Income:ICAP:AuctionSale", "A", "0.00", "1.01"),
        ("1", "Income:ICAP:AuctionSale", "B", "0.00", "1.00"),
        ("1", "Income:ICAP:AuctionSale", "C", "0.00", "1.01"),
        ("1", "Liabilities:ISO:GEN", "", "3.02", "0.00"),
        ("2", "Income:ICAP:AuctionSale", "C", "0.00", "201.00"),
        ("2", "Liabilities:ISO:GEN", "", "201.00", "0.00"),
    ]
    assert 'unit: "C"' in gen.run("journal --format beancount").out


def test_a_deal_is_its_sellers_income_and_its_buyers_expense(gen):
    gen.record(certification=DEAL + "C-1,2026-07,GEN,CITY,NYC,3,A,5\nC-2,2026-07,CITY,GEN,NYC,1,B,4")
    assert picked(gen.rows("journal 2026-07 --accrue")[:2], "account", "unit", "debit", "credit") == [
        ("Income:ICAP:Bilateral", "A", "0.00", "15000.00"),
        ("Expenses:ICAP:Bilateral", "", "4000.00", "0.00"),
    ]


def test_every_door_gives_the_same_and_a_token_only_its_own(desk):
    desk.record(
        participant="participant\nGEN\nPEAKER",
        award=AWARD + "2026-07,spot,GEN,sell,NYC,A,2\n2026-07,spot,PEAKER,sell,NYC,B,3",
        auction_result=RESULT + "2026-07,spot,NYC,10",
    )
    path = "/api/v1/revenue/2026-summer?by=unit&by=month"
    own = rows_in(visitor(desk.ledger, token_for(desk, "GEN")).get(path))
    assert own == desk.json("revenue 2026-summer --by unit --by month --participant GEN")
    assert picked(own, "unit", "revenue") == [("A", "20000.00")]
    with Ledger(desk.ledger) as ledger:
        report = ledger.view().supplier_revenue("2026-summer", by="unit")
    assert [row["revenue"] for row in report] == [20000, 30000]
    assert "expected one of unit, auction, month" in desk.refused("revenue 2026-07 --by site", status=2)

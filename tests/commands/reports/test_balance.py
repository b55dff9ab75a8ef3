"""A whole market's month adds up, and a hole is found with its dollars. The companies are invented."""

from datetime import date
from decimal import Decimal

import pytest

from icap_ledger import Ledger
from tests.model.book import write_tables
from tests.model.tidy_market import MONTH, Market, markets

RATES = "quarter,annual_pct\n" + "\n".join(f"{year}Q{n},8" for year in (2021, 2022) for n in (1, 2, 3, 4))


def items(desk):
    return {
        row["item"]: Decimal(row["amount"]) for row in desk.rows("balance 2021-06") if row["amount"] != "0.00"
    }


def unexplained_findings(desk):
    rows = desk.call("check 2021-06 --format csv").rows
    return [row["amount"] for row in rows if row["finding"] == "unexplained"]


def proved(ledger):
    return {row["item"]: row["amount"] for row in ledger.view().balance(MONTH)}


def record(ledger, folder, tables):
    write_tables(folder, tables)
    ledger.import_files(folder, correct=True, reason="test")


@pytest.mark.parametrize("seed", markets(4))
def test_a_balanced_market_leaves_nothing_until_an_award_is_cut(tmp_path, seed):
    market = Market(seed)
    tables = market.tables()
    if seed % 2:  # what one LSE buys then makes no line
        tables["participant"].remove({"participant": "UP"})
        for row in (*tables["lse_load"], *tables["certification"]):
            row.update({name: "others" for name in ("lse", "buyer") if row.get(name) == "UP"})
    with Ledger(tmp_path / "ledger.db") as ledger:
        record(ledger, tmp_path / "first", tables)
        ledger.close(MONTH, date=date(2021, 7, 8))
        assert proved(ledger)["unexplained"] == 0
        price = market.new_price()
        record(ledger, tmp_path / "price", {"auction_result": [price]})
        assert proved(ledger)["unexplained"] == 0
        ledger.resettle(MONTH, date=date(2022, 2, 1), interest=True)
        assert proved(ledger)["unexplained"] == 0
        assert abs(proved(ledger)["rounding"]) < 1
        award = next(row for row in tables["award"] if row["location"] == "NYC")
        record(ledger, tmp_path / "hole", {"award": [{**award, "ucap_mw": award["ucap_mw"] + 1}]})
        ledger.resettle(MONTH, date=date(2022, 2, 1))
        paid = 1000 * (price["price"] if price["area"] == "NYC" else market.prices["NYC"])
        interest = ledger.view().diff(MONTH, "v2", "v3")
        paid -= sum(row["change"] for row in interest if row["charge"] == "resettlement_interest")
        assert abs(proved(ledger)["unexplained"] + paid) <= Decimal("0.05")


def one_sided(desk, edition):
    heading = "id,month,participant,amount,reason\n"
    desk.record(participant="participant\nA\nB", interest_rate=RATES)
    desk.on_edition(edition).record(adjustment=f"{heading}1,2021-06,A,100,x\n2,2021-06,B,-100,x")
    desk.run("close 2021-06 --date 2021-07-08")
    desk.record(adjustment=f"{heading}1,2021-06,A,1000100,x\n2,2021-06,B,-1000100,x")
    desk.run("resettle 2021-06 --date 2022-07-08")
    desk.record(adjustment=f"{heading}3,2021-06,A,1,fee")
    desk.run("resettle 2021-06 --date 2022-08-08 --interest")


def test_one_sided_interest_is_unexplained_until_it_is_billed_or_waived(desk):
    """Of A's $83,026.76, nine cents are the interest on its fee. The rest is what B is owed."""
    one_sided(desk, 2)
    owed = Decimal("83026.67")
    fee = {
        "money_in_less_out": Decimal("83027.76"),
        "adjustments": 1,
        "interest_on_adjustments": Decimal("0.09"),
    }
    assert items(desk) == fee | {"unexplained": owed}
    assert unexplained_findings(desk) == ["83026.67"]
    desk.run("upgrade --from 2021-06")
    cent = Decimal("0.01")  # edition 3 rounds B's account on the day of each version
    owed -= cent
    fee["rounding"] = cent
    assert items(desk) == fee | {"not_yet_resettled": owed}
    desk.run("resettle 2021-06 --waive --reason Late")
    assert items(desk) == fee | {"waived_credits": owed}


def test_edition_3_bills_both_sides(desk):
    one_sided(desk, 3)
    assert "unexplained" not in items(desk)
    assert unexplained_findings(desk) == []


@pytest.fixture
def closed(desk):
    """The worked June, whose fees are $120,000 for CITY and $40,000 for METRO."""
    desk.steps("worked-june", 1).run("close 2021-06 --date 2021-07-08")
    desk.record(payment="id,date,participant,month,location,amount\nP,2021-07-15,CITY,2021-06,NYC,120000")
    return desk


def test_a_payment_after_the_last_version_is_in_its_pool(closed):
    assert items(closed) == {"money_in_less_out": 160_000, "not_yet_collected": 40_000, "pools": 120_000}


def test_procurement_beyond_the_pool_is_unexplained(closed):
    closed.record(procurement="id,month,supplier,location,ucap_mw,price\nX,2021-06,GEN,NYC,7,20")
    closed.run("resettle 2021-06")
    assert items(closed) == {"money_in_less_out": 20_000, "not_yet_collected": 40_000, "unexplained": -20_000}


def test_a_posted_rebate_beyond_the_payments_is_unexplained(closed):
    closed.record(
        rebate_payment="id,month,location,paid,principal,interest\nR,2021-06,NYC,2021-10-29,125000,9"
    )
    closed.run("resettle 2021-06")
    found = items(closed)
    assert (found["interest_on_rebates"], found["unexplained"]) == (-9, -5000)


@pytest.mark.parametrize(
    ("mw", "item", "amount"), [("0.04", "rounding", -800), ("0.1", "unexplained", -2000)]
)
def test_rounding_takes_no_more_than_half_a_posted_step(closed, mw, item, amount):
    heading = "month,auction,participant,side,location,resource,ucap_mw"
    closed.record(award=f"{heading}\n2021-06,spot,GEN,sell,NYC,EXTRA,{mw}")
    closed.run("resettle 2021-06")
    assert items(closed)[item] == amount


def test_an_open_month_and_one_companys_ledger_are_refused(closed):
    assert "not closed" in closed.refused("balance 2021-07")
    assert {row["month"] for row in closed.rows("balance 2021-summer --partial")} == {"2021-06"}
    closed.record(setting="name,month,value\nown,1990-01,CITY")
    assert "one company's ledger" in closed.refused("balance 2021-06")

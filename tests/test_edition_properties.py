"""Seeded properties of edition 2, and of moving to it."""

from collections import Counter
from datetime import date
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from tempfile import mkdtemp

import pytest

from icap_ledger import Ledger
from tests.model.book import write_tables
from tests.model.tidy_market import MONTH, PLACES, Market, markets

EDITION_1 = [{"name": "rules", "month": "2021-05", "value": 1}]
INTEREST = "resettlement_interest"


@pytest.fixture
def ledger(tmp_path):
    with Ledger(tmp_path / "ledger.db") as opened:
        yield opened


@pytest.fixture
def record(ledger, tmp_path):
    def record(**tables):
        folder = Path(mkdtemp(dir=tmp_path), "facts")
        write_tables(folder, tables)
        ledger.import_files(folder, correct=True, reason="test")

    return record


def lines(report):
    return {(row["participant"], row["charge"], row["location"], row["ref"]): row["amount"] for row in report}


def status(ledger):
    (row,) = [row for row in ledger.view().status() if row["month"] == MONTH]
    return row["state"], row["version"]


def interest_billed(ledger):
    """{participant: in all}"""
    billed = Counter()
    for row in ledger.view().statement(MONTH, version=status(ledger)[1]):
        if row["charge"] == INTEREST:
            billed[row["participant"]] += row["amount"]
    return billed


def test_the_markets_have_negative_layers_and_none():
    assert 5 <= sum(Market(seed).has_negative_layer() for seed in markets(20)) <= 15


@pytest.mark.parametrize("seed", markets(20))
def test_a_whole_market_with_no_surplus_balances_at_every_location(ledger, record, seed):
    market = Market(seed)
    record(**market.tables())
    rows = [row for row in ledger.view().statement(MONTH) if row["charge"] != "supplemental_fee"]
    for at in PLACES:
        here = [row for row in rows if row["location"] == at]
        bought = [row for row in here if row["charge"] == "spot_purchase"]
        # Each line is rounded once: its MW to six places, and its amount to the cent.
        assert abs(sum(row["mw"] for row in bought) - market.sold(at)) <= len(bought) * Decimal("0.0000005")
        assert abs(sum(row["amount"] for row in here)) <= len(here) * Decimal("0.005")
    assert (
        any(row["amount"] < 0 for row in rows if row["participant"] == "CITY") == market.has_negative_layer()
    )


@pytest.mark.parametrize("seed", [seed for seed in markets(12) if Market(seed).has_negative_layer()])
def test_an_upgrade_changes_no_earlier_answer_or_issued_version(ledger, record, seed):
    market, day = Market(seed), date(2021, 7, 1)
    record(**market.tables(), setting=EDITION_1)
    ledger.close(MONTH, date=day)
    for _ in range(2):
        record(auction_result=[market.new_price()])
        ledger.resettle(MONTH, date=(day := market.later(day)), interest=market.dice.random() < 0.7)
    batches, versions = range(1, ledger.view().batch + 1), range(1, status(ledger)[1] + 1)

    def answers():
        views, now = [ledger.view(batch) for batch in batches], ledger.view()
        reports = [report for v in views for report in (v.statement(MONTH), v.obligations(MONTH), v.status())]
        reports += [now.statement(MONTH, version=number) for number in versions]
        names = sorted({row["participant"] for row in now.statement(MONTH, version=1)})
        trees = [now.explain(MONTH, name, version=1).document for name in names]
        return [list(report) for report in reports], trees

    before, computed = answers(), lines(ledger.view().statement(MONTH))
    ledger.upgrade(from_month=MONTH, reason="test")
    assert lines(ledger.view().statement(MONTH)) != computed
    assert (answers(), ledger.audit().ok) == (before, True)
    ledger.resettle(MONTH, date=market.later(day), interest=True)
    assert status(ledger) == ("closed", len(versions) + 1)
    assert (answers(), ledger.audit().ok) == (before, True)


@pytest.mark.parametrize("seed", markets(8))
def test_a_square_interest_account_is_never_billed(ledger, record, seed):
    market, day = Market(seed), date(2021, 7, 1)
    record(**market.tables())
    ledger.close(MONTH, date=day)
    for _ in range(3):
        record(auction_result=[market.new_price()], interest_rate=[market.rate("2021Q3")])
        ledger.resettle(MONTH, date=(day := market.later(day)), interest=True)
        settled, billed = status(ledger), interest_billed(ledger)
        assert settled[0] == "closed"
        assert any(billed.values())
        assert ledger.resettle(MONTH, date=market.later(day), interest=True).batch is None
        assert (status(ledger), interest_billed(ledger)) == (settled, billed)


@pytest.mark.parametrize("seed", markets(4))
def test_a_charge_withdrawn_on_the_day_it_was_billed_costs_no_interest(ledger, record, seed):
    market, billed_with_interest = Market(seed), bool(seed % 2)
    record(**market.tables())
    ledger.close(MONTH, date="2021-07-01")
    day, amount = market.later(date(2021, 8, 1)), market.dice.randint(1000, 900_000)
    record(
        adjustment=[{"id": "A", "month": MONTH, "participant": "UP", "amount": amount, "reason": "Agreed"}]
    )
    ledger.resettle(MONTH, date=day, interest=billed_with_interest)
    assert (interest_billed(ledger)["UP"] > 0) == billed_with_interest
    ledger.void("adjustment", "A", reason="test")
    ledger.resettle(MONTH, date=day, interest=True)
    assert (status(ledger), interest_billed(ledger)["UP"]) == (("closed", 3), 0)


@pytest.mark.parametrize("edition", [1, 2])
@pytest.mark.parametrize("seed", markets(4))
def test_a_departure_that_a_report_holds_and_the_month_does_not_reflect_is_undone(
    ledger, record, seed, edition
):
    """June's reports have it, with the load spread back, but it was reported after June's cut-off."""
    market = Market(seed)
    in_nyc = {lse: mw for (lse, at), mw in market.loads.items() if at == "NYC"}
    total, mw = sum(in_nyc.values()), market.dice.randint(1, 300)
    place = {"district": "NYC", "zone": "J"}
    departure = {
        "id": "D",
        "effective": "2021-06-01",
        "reported": "2021-06-05",
        "from_lse": "CITY",
        "load_mw": mw,
    }
    record(**market.tables(), load_shift=[departure | place], setting=[EDITION_1[0] | {"value": edition}])
    before = lines(ledger.view().statement(MONTH))
    assert any(charge == "load_shift" for _, charge, *_ in before)

    left = in_nyc | {"CITY": in_nyc["CITY"] - mw}
    reported = {lse: round(Decimal(load) * total / (total - mw), 3) for lse, load in left.items()}
    reported["CITY"] += total - sum(reported.values())
    report = {"month": MONTH, **place, "filed": "2021-06-10"}
    record(lse_load=[{**report, "lse": lse, "load_mw": load} for lse, load in reported.items()])

    # CITY has its MW back, and all loads then shrink alike, to the same total.
    back = {lse: Fraction(load) + mw * (lse == "CITY") for lse, load in reported.items()}
    after = lines(ledger.view().statement(MONTH))
    for lse, load in back.items():
        bought = load / (total + mw) * market.cleared["NYC"] - market.held.get((lse, "NYC"), 0)
        owed = max(bought, 0) * 1000 * Fraction(market.prices["NYC"])
        assert abs(Fraction(after.get((lse, "spot_purchase", "NYC", ""), 0)) - owed) <= Fraction(1, 200)
    # It is still pending, so CITY is paid for it, by the others and no one else.
    shifts = {key: amount for key, amount in after.items() if key[1] == "load_shift"}
    assert {payer for (payer, *_), amount in shifts.items() if amount > 0} == set(in_nyc) - {"CITY"}
    assert sum(shifts.values()) == 0

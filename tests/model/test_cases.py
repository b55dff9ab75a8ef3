"""The model against figures worked out apart from it."""

from fractions import Fraction

import pytest

from tests.desk import CASES
from tests.model.book import Book, read_tables
from tests.model.comparison import compare
from tests.model.random_history import changed
from tests.model.statement import statement
from tests.model.versions import Versions

EDITIONS = pytest.mark.parametrize("edition", [1, 2])


def facts(case, edition, steps=1):
    tables = {"setting": [{"name": "rules", "month": "2021-05", "value": str(edition)}]}
    for number in range(1, steps + 1):
        for kind, rows in read_tables(CASES / "money" / case / f"step-{number}").items():
            for row in rows:
                tables = changed(tables, "record", kind, row)
    return tables


def total(lines, **where):
    return sum(amount for key, amount in lines.items() if where.items() <= key._asdict().items())


def closed(case, edition, day):
    versions = Versions("2021-06")
    versions.close(facts(case, edition), day)
    return versions


@pytest.mark.parametrize(
    ("case", "month", "where", "amounts"),
    [
        ("district-total-drifts", "2021-07", {"participant": "UP"}, ("1854838.71", "1840000")),
        ("external-zero-price", "2021-06", {"charge": "external_deficiency"}, ("0", "100000")),
        # Monthly ACLs are a new kind, which works in both editions.
        ("incremental-missing-month", "2021-06", {"charge": "scr_deficiency"}, ("18000", "18000")),
    ],
)
@EDITIONS
def test_a_statement(case, month, where, amounts, edition):
    assert total(statement(Book(facts(case, edition)), month), **where) == Fraction(amounts[edition - 1])


@pytest.mark.parametrize(("edition", "amount"), [(1, "-26864.84"), (2, "-1972.60")])
def test_a_charge_withdrawn_earns_interest_from_when_it_was_billed(edition, amount):
    case = "interest-before-billing"
    versions = closed(case, edition, "2021-06-30")
    versions.resettle(facts(case, edition, 2), "2022-06-30", with_interest=False)
    versions.resettle(facts(case, edition), "2022-07-30", with_interest=True)
    assert versions.issued[-1].billed == {"GEN": Fraction(amount)}


@pytest.mark.parametrize(("edition", "amount"), [(1, "82496.55"), (2, "24729.63")])
def test_a_corrected_rate_restates_interest(edition, amount):
    case = "interest-not-restated"
    versions = closed(case, edition, "2021-06-30")
    versions.resettle(facts(case, edition, 2), "2022-06-30", with_interest=True)
    assert versions.is_stale(facts(case, edition, 3)) == (edition == 2)
    versions.resettle(facts(case, edition, 3), "2022-06-30", with_interest=True)
    assert total(versions.last_statement(), charge="resettlement_interest") == Fraction(amount)


@pytest.mark.parametrize(("edition", "amount"), [(1, "54471.13"), (2, "44379.81")])
def test_a_resettled_rebate_earns_interest(edition, amount):
    case = "rebate-resettled-no-interest"
    versions = closed(case, edition, "2021-09-30")
    versions.resettle(facts(case, edition, 2), "2022-09-30", with_interest=True)
    assert versions.issued[-1].billed["METRO"] == Fraction(amount)


@pytest.mark.parametrize(("edition", "load_mw"), [(1, 110), (2, 100)])
def test_cut_offs_out_of_order_undo_a_shift_only_from_edition_2(edition, load_mw):
    """July's report holds METRO's 10 MW gain, which was reported after August's monthly auction."""
    tables = facts("dispute-stops-at-next-report", edition)
    tables["lse_load"] = [row for row in tables["lse_load"] if row["month"] < "2021-08"]
    tables["load_shift"][0]["reported"] = "2021-06-20"
    early = {"month": "2021-08", "auction": "monthly", "area": "NYCA", "price": "4", "held": "2021-06-10"}
    (outcome,) = compare(changed(tables, "record", "auction_result", early), ["2021-08"])
    assert total(outcome.model, participant="METRO", charge="spot_purchase") == load_mw * 16_820
    assert outcome.difference == ""


def moved_from_b_to_a(edition, amount, fee=0):
    """Invented. Interest is at 8%."""
    amounts = {"A": amount, "B": -amount}
    adjustments = [{"id": name, "participant": name, "amount": str(amounts[name])} for name in amounts]
    adjustments.append({"id": "FEE", "participant": "A", "amount": str(fee)})
    return {
        "participant": [{"participant": name} for name in amounts],
        "adjustment": [row | {"month": "2021-06"} for row in adjustments],
        "interest_rate": [
            {"quarter": f"{year}Q{number}", "annual_pct": "8"}
            for year in (2021, 2022)
            for number in (1, 2, 3, 4)
        ],
        "setting": [{"name": "rules", "month": "2021-05", "value": str(edition)}],
    }


def resettled_by_a_million(edition, with_interest):
    versions = Versions("2021-06")
    versions.close(moved_from_b_to_a(edition, 100), "2021-07-08")
    versions.resettle(moved_from_b_to_a(edition, 1_000_100), "2022-07-08", with_interest)
    return versions


@pytest.mark.parametrize(("edition", "credited"), [(2, "0"), (3, "83026.66")])
def test_interest_has_two_sides_from_edition_3(edition, credited):
    versions = resettled_by_a_million(edition, with_interest=False)
    versions.resettle(moved_from_b_to_a(edition, 1_000_100, fee=1), "2022-08-08", with_interest=True)
    billed = versions.issued[-1].billed
    assert billed["A"] == Fraction("83026.76")
    assert billed.get("B", 0) == -Fraction(credited)


@pytest.mark.parametrize(("edition", "refunded"), [(2, "0"), (3, "89821.18")])
def test_interest_goes_back_with_its_charge_from_edition_3(edition, refunded):
    versions = resettled_by_a_million(edition, with_interest=True)
    versions.resettle(moved_from_b_to_a(edition, 100), "2022-08-08", with_interest=False)
    assert versions.issued[-1].billed.get("A", 0) == -Fraction(refunded)


@pytest.mark.parametrize(("edition", "billed"), [(2, "19945.21"), (3, "20044.64")])
def test_an_account_is_struck_on_every_versions_date_from_edition_3(edition, billed):
    """B has no entry in version 2. At 8%, $1,000,000 earns 91 days' interest, or 45 days' and then 46."""
    versions = Versions("2021-06")
    versions.close(moved_from_b_to_a(edition, 0), "2021-07-01")
    versions.resettle(moved_from_b_to_a(edition, 0, fee=1), "2021-08-15", with_interest=False)
    versions.resettle(moved_from_b_to_a(edition, -1_000_000, fee=1), "2021-09-30", with_interest=True)
    assert versions.issued[-1].billed["B"] == Fraction(billed)

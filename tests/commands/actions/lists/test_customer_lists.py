"""A list of customers that is imported again."""

import sqlite3
from contextlib import closing

import pytest

from tests.commands.actions.lists.books import (
    B1,
    CORRECT,
    REPLACE,
    accounts,
    customers,
    deals,
    is_idle,
    months_of,
    said,
    spells,
)


def row(account="1", start="", end="", lse="ACME", tag="5", year="2026", district="NIMO"):
    return f"{account},{district},{year},{start},{lse},C,{tag},{end}"


def stored_format(desk):
    with closing(sqlite3.connect(desk.ledger)) as connection:
        return connection.execute("SELECT version FROM icap_format").fetchone()[0]


@pytest.fixture
def of_format_2(monkeypatch):
    """A ledger that is made next starts as format 2's release started it."""
    monkeypatch.setattr("ledger.store.store.LATEST_EDITION", 2)


def test_customers_move_the_ledger_to_format_3(of_format_2, acme):
    deals(acme, B1, flags=REPLACE)
    customers(acme, row(), flags="--dry-run")
    assert stored_format(acme) == 2
    customers(acme, row())
    assert stored_format(acme) == 3


def test_a_spell_may_begin_and_end_outside_its_year(acme):
    rows = [row("1", "2019-01-01", "2026-01-31"), row("2", "2026-06-01", "2030-01-01")]
    customers(acme, *rows)
    assert spells(acme) == [("1", "2019-01-01", "2026-01-31"), ("2", "2026-06-01", "2030-01-01")]
    assert is_idle(customers(acme, *rows, flags=f"{REPLACE} --from 2026-12-01"))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([row(start="2026-06-02", end="2026-06-01")], "row 2, column end: '2026-06-01': is before the start"),
        ([row("2"), row(lse="")], "row 3, column lse: is blank"),
        ([row(), row(start="2026-06-01")], "row 3: account 1 has the spell from 2026-06-01"),
        ([row(end="2026-06-01"), row(start="2026-06-01", lse="BETA")], "overlaps the spell with no start"),
    ],
)
def test_impossible_spells_are_refused(acme, rows, cause):
    assert cause in acme.refused(f"import {CORRECT}", accounts(acme, *rows))
    assert acme.batches() == 1


def test_one_number_may_be_served_in_two_districts_and_two_years(acme):
    customers(acme, row(), row(district="NYSEG"), row(year="2027"))
    assert len(spells(acme)) == 3


@pytest.mark.parametrize(
    ("changed", "left"),
    [
        (row(start="2026-06-01", tag="6"), ("1", "2026-06-01", "")),
        (row(start="2026-06-01", end="2026-08-31"), ("1", "2026-06-01", "2026-08-31")),
        (row(start="2026-06-15"), ("1", "2026-06-15", "")),
        (row(), ("1", "", "")),
    ],
)
def test_an_accounts_rows_replace_its_spells_only_with_correct(acme, changed, left):
    customers(acme, row(start="2026-06-01"))
    assert "add --correct --reason TEXT" in acme.refused("import", accounts(acme, changed))
    customers(acme, changed, flags=CORRECT)
    assert spells(acme) == [left]
    assert is_idle(customers(acme, changed))


@pytest.mark.parametrize("flags", ["", CORRECT, f"{CORRECT} --replace --from 2026-12-01"])
def test_a_spell_after_a_recorded_end_is_added(acme, flags):
    customers(acme, row(end="2026-08-31"))
    customers(acme, row(start="2026-09-01"), flags=flags)
    assert spells(acme) == [("1", "", "2026-08-31"), ("1", "2026-09-01", "")]
    assert is_idle(customers(acme, row(start="2026-09-01"), flags=flags))


def test_a_later_spell_that_the_rows_lack_is_retracted(acme):
    customers(acme, row(end="2026-08-31"), row(start="2026-10-01"))
    assert "add --correct" in acme.refused("import", accounts(acme, row(end="2026-08-31")))
    customers(acme, row(end="2026-08-31"), flags=CORRECT)
    assert spells(acme) == [("1", "", "2026-08-31")]


def test_another_lses_spell_is_neither_replaced_nor_overlapped(acme):
    customers(acme, row(end="2026-08-31", lse="BETA"))
    refusal = acme.refused(f"import {CORRECT}", accounts(acme, row(start="2026-08-31")))
    assert "overlaps" in refusal and "batch 2" in refusal and "which is BETA's" in refusal


def test_replace_ends_the_accounts_that_the_list_lacks_on_the_day_before(acme):
    deals(acme, B1)
    gone = [row("2"), row("3", end="2026-07-31"), row("4", end="2027-03-31"), row("5", start="2026-12-19")]
    customers(acme, row("1"), *gone, row("6", lse="BETA"))
    drawn = accounts(acme, row("1"), name="customer_20261219")
    warned = acme.run("import", drawn)
    assert is_idle(warned)
    assert "lack 3 accounts of ACME, still served in the ledger: 2 (NIMO), 4 (NIMO), 5 (NIMO)" in said(warned)
    acme.run(f"import {REPLACE}", drawn)
    assert spells(acme) == [
        ("1", "", ""),
        ("2", "", "2026-12-18"),
        ("3", "", "2026-07-31"),
        ("4", "", "2026-12-18"),
        ("6", "", ""),
    ]
    assert len(months_of(acme, "B-1")) == 6
    assert is_idle(acme.run(f"import {REPLACE}", drawn))
    assert "lack" not in said(acme.run("import", drawn))


def test_next_years_list_leaves_last_years_spells(acme):
    customers(acme, row("1"), row("2"))
    customers(acme, row("1", year="2027"), flags=f"{REPLACE} --from 2027-05-10")
    assert spells(acme) == [("1", "", ""), ("1", "", ""), ("2", "", "")]


def test_a_district_keeps_the_spelling_of_the_first_list(acme):
    customers(acme, row(district="ConEdison"))
    assert is_idle(customers(acme, row(district="Con Ed")))


@pytest.mark.parametrize(("recorded", "given"), [("00901749037", "901749037"), ("41", "0041")])
def test_an_account_that_differs_only_by_leading_zeros_is_refused(acme, recorded, given):
    customers(acme, row(recorded))
    refusal = acme.refused(f"import {CORRECT} --replace", accounts(acme, row(given, year="2027")))
    assert f"differs only by leading zeros from the recorded account {recorded} (NIMO)" in refusal
    customers(acme, row(given, district="NYSEG"))
    assert {account for account, _, _ in spells(acme)} == {recorded, given}

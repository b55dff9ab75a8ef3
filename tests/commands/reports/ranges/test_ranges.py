import os
from dataclasses import replace
from decimal import Decimal
from functools import partial
from time import sleep

import pytest

from commands.reports.common.joining import joined
from commands.reports.ranges import sharing
from commands.reports.statements.statement import statement
from commands.writers.report import Report
from ledger.calendar import months_of
from ledger.store.store import Store
from tests.desk import KEY, Desk, expected_lines

SCENARIO, PERIOD = "everything-2024-summer", "2024-summer"


@pytest.fixture(scope="module")
def summer(tmp_path_factory):
    return Desk(tmp_path_factory.mktemp("summer")).steps(SCENARIO)


def by_month(rows):
    found = {}
    for row in rows:
        found.setdefault(row["month"], {})[" ".join(filter(None, (row[k] for k in KEY)))] = row["amount"]
    return found


def expected():
    return {month: lines for (step, month), lines in expected_lines(SCENARIO).items() if step == 3}


@pytest.mark.parametrize("months", [PERIOD, "2024-05..2024-10", "'May 2024..Summer 2024'"])
def test_a_period_gives_the_scenarios_lines(summer, months):
    assert by_month(summer.rows(f"statement {months}")) == expected()


@pytest.mark.parametrize("report", ["requirements", "obligations", "deficiencies", "rebates", "curve show"])
def test_a_range_is_its_months_in_order(summer, report):
    rows = summer.rows(f"{report} 2024-06..2024-08")
    assert rows
    assert rows == [row for month in months_of(PERIOD)[1:4] for row in summer.rows(f"{report} {month}")]
    table = summer.run(f"{report} 2024-06..2024-08").out
    assert " for 2024-06..2024-08, as known at batch 3\n" in table
    assert all(table.count(row["month"]) for row in rows)
    assert max(map(len, table.splitlines())) <= 80


def test_a_range_of_one_month_is_that_month(june):
    assert june.run("statement 2021-06..2021-06") == june.run("statement 2021-06")


def test_months_that_cannot_be_settled_are_named(june):
    error = june.refused("statement 2021-06..2021-08")
    assert "2021-07: " in error
    assert "2021-08: " in error
    assert "--partial gives the other months: 2021-06" in error
    result = june.run("statement 2021-06..2021-08 --partial --format csv")
    assert by_month(result.rows) == {"2021-06": expected_lines("worked-june")[1, "2021-06"]}
    assert "the rows lack 2021-07..2021-08, which cannot be settled" in result.err
    assert "2021-07..2021-08 is left out: no spot auction_result is recorded for G-J, LI" in result.err
    assert "without 2021-07..2021-08" in june.run("statement 2021-06..2021-08 --partial").out
    assert "2021-07: " in june.refused("statement 2021-07..2021-08 --partial")


def test_issued_gives_last_versions_and_names_open_months(june):
    assert "nothing is closed in 2021-summer" in june.refused("statement 2021-summer --issued")
    june.run("close 2021-06 --date 2021-07-08")
    june.steps("worked-june", 2).run("resettle --all --date 2021-11-05")
    june.steps("worked-june", 3)
    wanted, result = expected_lines("worked-june"), june.run("statement 2021-summer --issued --format csv")
    assert by_month(result.rows) == {"2021-06": wanted[2, "2021-06"]}
    assert "the rows lack 2021-05, 2021-07..2021-10" in result.err
    assert "2021-06, version 2, issued 2021-11-05" in result.err
    assert june.lines("statement 2021-summer --issued --as-of 2") == wanted[1, "2021-06"]
    assert june.run("statement 2021-06 --issued") == june.run("statement 2021-06 --version 2")
    own = june.rows("statement 2021-summer --issued --participant CITY")
    assert {row["participant"] for row in own} == {"CITY"}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("statement 2021-summer --version 1", "--version goes with one month"),
        ("statement 2021-06 --version 1 --issued", "does not go with --version"),
        ("statement 2021-07..2021-06", "ends before it starts"),
        ("statement 2021-06..", "or a range, like"),
        ("statement 2001-01..2021-06", "at most 120 months, not 246"),
        ("auction 2021-summer --record", "--record goes with one month"),
        ("auction 2021-summer --held 2021-05-26", "--held goes with one month"),
        ("exchange 2021-summer --explain", "--explain goes with one month"),
    ],
)
def test_what_does_not_go_with_a_range(june, line, cause):
    assert cause in june.refused(line, status=2)


def signed(snapshot, month, marker, parent, crash):
    """The parent's second month waits for the other process, so that both surely take part."""
    if os.getpid() != parent:
        marker.touch()
        if crash:
            os._exit(1)
    for _ in range(600 if month == "2024-06" else 0):
        if marker.exists():
            break
        sleep(0.1)
    return replace(statement(snapshot, month), notes=[str(os.getpid())])


@pytest.mark.parametrize("crash", [False, True])
def test_a_second_process_changes_no_line_even_if_it_dies(summer, tmp_path, monkeypatch, crash):
    monkeypatch.setattr(sharing, "WORTH_SHARING_SECONDS", 0)
    work = partial(signed, marker=tmp_path / "started", parent=os.getpid(), crash=crash)
    with Store(summer.ledger) as store:
        reports = list(
            map(
                sharing.SharedMonths(store.snapshot(), work, months_of(PERIOD), summer.ledger),
                months_of(PERIOD),
            )
        )
    assert by_month(row | {"amount": str(row["amount"])} for r in reports for row in r) == expected()
    assert (tmp_path / "started").exists()
    assert len({report.notes[0] for report in reports}) == (1 if crash else 2)


def test_an_invoice_over_months_holds_what_each_billed(june):
    june.run("close 2021-06 --date 2021-07-08")
    june.steps("worked-june", 2).run("resettle --all --date 2021-11-05")
    rows = june.rows("invoice 2021-07..2021-11 CITY")
    own = (a for key, a in expected_lines("worked-june")[2, "2021-06"].items() if key.startswith("CITY"))
    assert sum(Decimal(row["amount"]) for row in rows) == sum(map(Decimal, own))
    assert {row["invoice_date"] for row in rows} == {"2021-07-08", "2021-11-05"}
    assert "  month " not in june.run("invoice 2021-07..2021-11 CITY").out


@pytest.mark.parametrize(
    "title", ["Fees for {}, as known at batch 1", "Fees in {}", "{}: fees since 2021-05-03"]
)
def test_a_ranges_title_names_the_range_however_it_is_worded(title):
    parts = {month: Report(title.format(month), [], []) for month in ("2021-05", "2021-06")}
    assert joined("2021-05..2021-06", parts).title == title.format("2021-05..2021-06")

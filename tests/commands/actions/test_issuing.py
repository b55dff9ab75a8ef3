from unittest.mock import patch

import pytest

from commands.actions.statements import closing
from commands.reports.audit import auditing
from commands.reports.statements import freshness
from ledger.exact import Q
from projections.shortfalls import suppliers
from tests.desk import expected_lines

WORKED = expected_lines("worked-june")
ADJUST = "id,month,participant,amount,reason\n"


@pytest.fixture
def closed(june):
    june.run("close 2021-06 --date 2021-07-08")
    return june


def states(desk):
    return {row["month"]: row for row in desk.rows("status")}


def test_a_month_closes_once_and_reports_each_auctions_balance(june):
    assert "Auction spot: what buyers pay less what sellers get is $0.00" in june.run("close 2021-06").out
    assert "2021-06 is already closed" in june.refused("close 2021-06")
    assert "nothing to close" in june.refused("close 2012-06")
    assert "2021-07 is not closed" in june.refused("resettle 2021-07")
    assert "has no version 2" in june.refused("statement 2021-06 --version 2")
    assert "is not closed as of batch 1" in june.refused("statement 2021-06 --version 1 --as-of 1")


def test_resettling_issues_the_difference(closed):
    closed.steps("worked-june", 3)
    assert [list(row.values()) for row in closed.rows("resettle 2021-06")] == [
        ["2021-06", "CITY", "load_shift", "NYC", "METRO", "-81800.00", "-54533.33", "27266.67"],
        ["2021-06", "METRO", "load_shift", "NYC", "CITY", "81800.00", "54533.33", "-27266.67"],
    ]
    assert closed.lines("statement 2021-06 --version 1") == WORKED[1, "2021-06"]
    assert (closed.rows("resettle 2021-06"), closed.batches()) == ([], 4)


def test_interest_on_a_resettlement_is_billed_once_and_then_stays(june):
    closed = june.on_edition(1)
    closed.run("close 2021-06 --date 2021-07-08")
    closed.steps("worked-june", 2)
    changes = closed.lines("resettle --all --interest --date 2021-11-05", "change")
    # 84 days at 3.25%, compounded, and then 36: 1.0708907% of the net change, rebates aside.
    assert {key: amount for key, amount in changes.items() if "resettlement" in key} == {
        "CITY resettlement_interest v2": "33.06",
        "GEN resettlement_interest v2": "1509.96",
        "METRO resettlement_interest v2": "-33.06",
        "PEAKER resettlement_interest v2": "-578.28",
    }
    assert closed.rows("resettle 2021-06 --interest --date 2021-12-05") == []
    assert states(closed)["2021-06"]["state"] == "closed"
    closed.steps("worked-june", 3)
    assert "is before 2021-11-05" in closed.refused("resettle --all --date 2021-11-04")
    assert "no interest_rate is recorded for 2022Q1" in closed.refused(
        "resettle --all --interest --date 2022-01-01"
    )
    assert len(closed.rows("resettle --all")) == 4
    assert closed.lines("statement 2021-06 --version 3")["GEN resettlement_interest v2"] == "1509.96"
    closed.run("audit")


def test_status(closed):
    closed.steps("worked-june", 3)
    months = states(closed)
    assert list(months["2021-06"].values())[1:5] == ["stale", "1", "27266.67", "27266.67"]
    assert months["2021-05"]["state"] == "open"
    assert "no spot auction_result is recorded for NYC in 2021-05" in months["2021-05"]["missing"]
    closed.run("void auction_result 2021-06 spot LI --reason Wrong")
    assert "LI in 2021-06" in states(closed)["2021-06"]["missing"]
    assert "LI in 2021-06" in closed.refused("resettle --all")


def test_only_months_that_a_batch_can_touch_are_settled_again(desk, monkeypatch, tmp_path):
    desk.steps("core-2021-summer", 1)
    for month in range(5, 11):
        desk.run(f"close 2021-{month:02}")

    def recomputed(line):
        with patch.object(freshness, "Reworked", wraps=freshness.Reworked) as rework:
            return desk.rows(line), [call.args[1] for call in rework.call_args_list]

    assert recomputed("status")[1] == []
    desk.record(adjustment=ADJUST + "A,2021-07,LSE1,5,why\nB,2021-09,LSE1,0,why")
    first, months = recomputed("status")
    assert months == ["2021-07", "2021-09"]
    assert recomputed("status") == (first, ["2021-07"])
    monkeypatch.setenv("ICAP_LEDGER_CACHE", str(tmp_path / "emptied"))
    assert recomputed("status") == (first, months)
    desk.record(adjustment=ADJUST + "B,2021-09,LSE1,7,why")
    assert [row["change"] for row in recomputed("resettle --all")[0]] == ["5.00", "7.00"]


def test_audit_in_several_processes_recomputes_every_period(desk, monkeypatch):
    desk.record(participant="participant\nGEN", adjustment=ADJUST + "A,2021-06,GEN,1,r\nB,2021-12,GEN,2,r")
    desk.run("close 2021-06")
    forged = [["GEN", "adjustment", "", "B", None, None, "9.00"]]
    with patch.object(closing, "stored_statement", return_value=forged):
        desk.run("close 2021-12")
    monkeypatch.setattr(auditing, "PARALLEL_FROM_BYTES", 0)
    assert (
        "2021-12 version 1 (batch 3): GEN adjustment B: issued 9.00, recomputed 2.00"
        in desk.call("audit --format csv").out
    )


def test_an_invoice_has_the_new_month_and_adjustments_to_earlier_ones(closed):
    closed.steps("worked-june", 3).record(adjustment=ADJUST + "A,2022-05,CITY,100,why")
    closed.run("resettle --all --date 2022-06-03")
    closed.run("close 2022-05 --date 2022-06-08")
    assert [(r["month"], r["version"], r["amount"]) for r in closed.rows("invoice 2022-06 city")] == [
        ("2022-05", "1", "100.00"),
        ("2021-06", "2", "27266.67"),
    ]
    assert "Total due from CITY: $27,366.67" in closed.run("invoice 2022-06 CITY").out
    assert "Total due from CITY: $2,946,200.00" in closed.run("invoice 2021-07 --participant CITY").out


def test_an_unlikely_invoice_date(june):
    assert "more than a year from now" in june.refused("close 2021-06 --date 2099-07-08")
    assert "2020-07-08 is before 2021-06 begins" in june.run("close 2021-06 --date 2020-07-08 --dry-run").err


def test_audit_fails_if_a_released_formula_moves(june, monkeypatch):
    june.steps("worked-june", 2).run("close 2021-06")
    monkeypatch.setattr(suppliers, "multiplier", lambda month: Q(2))
    line = "GEN retro_deficiency NYC SF-1: issued 141000.00 (4.7 MW at 20.00), recomputed 188000.00"
    result = june.call("audit --format csv")
    assert result.status == 1
    assert [(r["result"], line in r["detail"]) for r in result.rows if r["check"] == "line"] == [
        ("differs", True)
    ]
    assert "does not replay" in june.run("explain 2021-06 GEN --version 1").err

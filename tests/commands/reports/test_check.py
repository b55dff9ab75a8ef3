"""Findings as users meet them: check, import, strict closing, status, explain and the subjects' reports."""

from unittest.mock import patch

from commands.reports.checks import brought
from commands.reports.statements import errors
from tests.checking import findings, load, tables

IMBALANCE = "auction_imbalance:CITY:NYC:spot"
CERTIFIED = tables(certification="C-1,2021-06,GEN,CITY,NYC,100,HARBOR-1")
ADJUSTED = tables(adjustment="A,2021-06,UP,75,x")


def test_errors_come_first_and_then_the_largest(desk):
    load(desk, "portfolio-ignores-awards", interest_rate="2021Q3,80")
    rows = list(findings(desk).values())
    assert list(rows[0])[:8] == [
        "month",
        "finding",
        "severity",
        "participant",
        "location",
        "ref",
        "amount",
        "detail",
    ]
    assert [row["amount"] for row in rows] == [
        "5900000.00",
        "2500000.00",
        "950000.00",
        "780000.00",
        "105000.00",
        "",
    ]
    assert "ERROR  2021-06  scr_sales:FLEX:NYC  $105,000.00" in desk.call("check 2021-06").out
    assert "scr_sales:FLEX:NYC" not in findings(desk, "2021-06 --participant CITY")


def test_a_month_that_cannot_close_is_one_error(desk):
    rows = load(desk, "base").call("check 2021-05..2021-07 --format csv").rows
    assert [(r["month"], r["finding"]) for r in rows] == [
        ("2021-05", "missing_input"),
        ("2021-07", "missing_input"),
    ]
    assert "no lines" in findings(desk, "2012-06")["missing_input"]["detail"]


def test_a_what_if_and_an_earlier_batch_are_checked_too(desk):
    load(desk, "base")
    assert IMBALANCE in findings(desk, f"2021-06 --with {desk.files(**CERTIFIED)}")
    desk.record(**CERTIFIED)
    assert findings(desk, "2021-06 --as-of 1") == {}


def test_import_tells_only_of_what_it_brings(desk):
    assert "error auction_imbalance, $2,000,000.00 at stake" in load(desk, "base").record(**CERTIFIED).err
    assert desk.record(**ADJUSTED).err == ""
    assert "80% a year" in desk.record(**tables(interest_rate="2023Q1,80")).err
    assert "cannot be settled" in desk.run("void auction_result 2021-06 spot LI --reason r").err


def test_import_names_the_months_that_it_leaves_unchecked(desk):
    load(desk, "shift-dropped")
    with patch.object(brought, "MOST_FACTS_READ", 0):
        told = desk.record(**tables(resource_rating="2021-summer,U,GEN,J,2,1")).err
    assert "run check 2021-06..2021-08" in told


def test_close_tells_and_keeps_but_does_not_refuse(desk):
    closed = load(desk, "late-certification").run("close 2021-06")
    assert f"Findings: 1 error. The largest is {IMBALANCE}, $2,000,000.00" in " ".join(closed.out.split())
    desk.run("void certification C-1 2021-06 --reason r")
    assert findings(desk) == {}
    assert findings(desk, "2021-06 --version 1")[IMBALANCE]["amount"] == "2000000.00"


def test_strict_closing_needs_each_error_accepted(desk):
    load(desk, "late-certification", interest_rate="2021Q3,80")
    before = desk.batches()
    assert IMBALANCE in desk.refused("close 2021-06 --strict")
    assert "oversale matches no finding" in desk.refused(
        "close 2021-06 --strict --accept oversale --reason r"
    )
    assert "--reason" in desk.refused(f"close 2021-06 --strict --accept {IMBALANCE}", status=2)
    assert "did you mean oversale" in desk.refused("close 2021-06 --accept oversold --reason r", status=2)
    assert desk.batches() == before
    desk.run(f"close 2021-06 --strict --accept {IMBALANCE} --reason 'Agreed with CITY' --actor Kim")
    for asked in ("2021-06", "2021-06 --version 1"):
        rows = [row for row in findings(desk, asked).values() if row["finding"] != "unexplained"]
        assert [(row["accepted_by"], row["reason"]) for row in rows] == [
            ("Kim", "Agreed with CITY"),
            ("", ""),
        ]
    assert "accepted by Kim: Agreed with CITY" in " ".join(
        desk.run("statement 2021-06 --version 1").out.split()
    )
    desk.record(**tables(certification="C-1,2021-06,GEN,CITY,NYC,90,HARBOR-1"))
    assert findings(desk)[IMBALANCE]["accepted_by"] == ""
    desk.run("audit")


def test_the_setting_makes_strict_the_default(desk):
    load(desk, "base", setting="strict,2021-05,yes").run("close 2021-06")
    desk.record(**CERTIFIED)
    assert IMBALANCE in desk.refused("resettle --all")
    assert "auction_imbalance" in desk.run("resettle 2021-06 --no-strict --dry-run").err
    desk.run("resettle 2021-06 --accept auction_imbalance --reason r")
    assert findings(desk, "2021-06 --version 2")[IMBALANCE]["accepted_by"] == "analyst"


def test_a_resettlement_after_the_month_is_final(desk):
    load(desk, "base", setting="final_after_months,2021-05,8").run("close 2021-06 --date 2021-06-30")
    assert findings(desk) == {}
    desk.record(**ADJUSTED)
    assert findings(desk)["resettlement_late"]["amount"] == "75.00"
    assert desk.rows("status")[-1]["errors"] == "1"
    desk.run("resettle 2021-06 --strict --date 2022-02-28 --dry-run")
    assert "became final on 2022-02-28" in desk.refused("resettle 2021-06 --strict --date 2022-03-01")
    assert "resettlement_late" in desk.run("resettle 2021-06 --date 2022-03-01").err
    assert [(name, row["severity"]) for name, row in findings(desk).items()] == [
        ("resettlement_late:v2", "note")
    ]


def test_disputes_tell_of_imbalance(desk):
    load(desk, "base").run("close 2021-06")
    for line in (f"open D {desk.files(**CERTIFIED)} --reason r", "show D", "resolve D --upheld"):
        told = desk.run(f"dispute {line}").err
        assert told.count("auction_imbalance") == 1 and "disputed_fact" not in told


def test_a_correction_to_a_fact_under_dispute(desk):
    load(desk, "base").record(**ADJUSTED)
    desk.run("dispute open D --reason r", desk.files(**tables(adjustment="A,2021-06,UP,50,x")))
    assert findings(desk) == {}
    assert "adjustment A is under dispute D" in desk.record(**tables(adjustment="A,2021-06,UP,60,x")).err
    assert list(findings(desk)) == ["disputed_fact:D adjustment A"]
    desk.run("dispute resolve D --denied")
    assert findings(desk) == {}


def test_status_counts_errors_and_checks_a_month_again_only_when_it_must(desk):
    load(desk, "late-certification").run("close 2021-06")
    assert "auction_result: see check" in desk.run("status").out

    def june(checked):
        with patch.object(errors, "find_errors", wraps=errors.find_errors) as checks:
            row = desk.rows("status")[-1]
        assert [call.args[0].month.name for call in checks.call_args_list].count("2021-06") == checked
        return row["state"], row["errors"]

    assert june(checked=0) == ("closed", "1")
    desk.record(**tables(resource_rating="2021-summer,U-LI,GEN,K,99,90"))
    assert june(checked=1) == june(checked=0) == ("closed", "2")


def test_explain_leads_to_the_findings_behind_a_line(desk):
    load(desk, "price-above-maximum")
    assert "error price_range" in desk.run("explain 2021-06 METRO").err
    assert "Findings that bear on this" in desk.run("explain 2021-06 METRO").out
    assert "Findings that bear on this" not in desk.run("explain 2021-06 UP").out


def test_deficiencies_show_a_portfolio_that_waits(desk):
    (row,) = load(desk, "deadline-never-recorded").rows("deficiencies 2021-06")
    assert [row[name] for name in ("status", "mw", "amount", "at_stake")] == [
        "waiting",
        "3.9",
        "",
        "117000.00",
    ]
    desk.record(**tables(scr_deadline="2021-summer,2022-01-14"))
    (row,) = desk.rows("deficiencies 2021-06")
    assert (row["status"], row["amount"], row["at_stake"]) == ("charged", "117000.00", "")


def test_a_deficiency_that_bought_spot_mw_is_not_assessed_to_the_pool(desk):
    (pool,) = load(desk, "deficiency-spent-twice").rows("rebates 2021-06")
    assert pool["assessed"] == "160000.00"  # the fees alone, on 288 - 280 MW at $20

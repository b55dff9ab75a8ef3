"""The fixture is real-october-2026 as format 1's release stored it: closed, then resettled with interest."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from ledger.calendar import months_of
from tests.desk import ROOT, SCENARIOS, expected_lines

FIRST, SECOND = (
    expected_lines("real-october-2026", name) for name in ("expected-rules-1.csv", "expected.csv")
)
MONTH = "2026-10"


@pytest.fixture
def old(desk):
    shutil.copy(ROOT / "tests" / "formats" / "format-1-october.db", desk.ledger)
    return desk


def stored_format(desk):
    with closing(sqlite3.connect(desk.ledger)) as connection:
        return connection.execute("SELECT version FROM icap_format").fetchone()[0]


def test_a_new_ledger_starts_on_the_latest_edition_and_its_log_says_so(june):
    assert "started on edition 3 of the rules" in june.rows("log")[0]["summary"]
    assert "already on edition 3" in june.run("upgrade").out
    assert (june.batches(), stored_format(june)) == (1, 3)


def test_an_old_ledger_audits_clean_before_an_upgrade_after_it_and_after_resettling(old):
    old.run("audit")
    assert old.lines(f"statement {MONTH}") == FIRST[2, MONTH]
    issued = [old.lines(f"statement {MONTH} --version {number}") for number in (1, 2)]
    assert "Edition 3 of the rules would change figures in 2026-10" in old.run("status").out

    foreseen = old.lines(f"upgrade --from {MONTH} --dry-run", "after")
    assert foreseen["CITY spot_purchase GHI"] == SECOND[2, MONTH]["CITY spot_purchase GHI"]
    assert stored_format(old) == 1
    old.run(f"upgrade --from {MONTH}")
    assert stored_format(old) == 3
    old.run("audit")
    assert old.lines(f"statement {MONTH}") == SECOND[2, MONTH]
    assert old.lines(f"statement {MONTH} --as-of 4") == FIRST[2, MONTH]
    assert [row["state"] for row in old.rows("status") if row["month"] == MONTH] == ["stale"]

    old.run("resettle --all --interest --date 2026-12-01")
    old.run("audit")
    assert "would change" not in old.run("status").out
    assert [old.lines(f"statement {MONTH} --version {number}") for number in (1, 2)] == issued
    for number in (1, 2, 3):
        explained = old.json(f"explain {MONTH} CITY --version {number}")
        rows = old.rows(f"statement {MONTH} --version {number} --participant CITY")
        assert [line["amount"] for line in explained] == [row["amount"] for row in rows]


def test_by_default_an_upgrade_starts_after_the_last_closed_month(old):
    said = old.run("upgrade").out
    assert "from 2026-11 on" in said and "keep their edition" in said
    assert [row["state"] for row in old.rows("status") if row["month"] == MONTH] == ["closed"]


def test_an_upgrade_outranks_a_later_setting_and_can_be_voided(old):
    old.record(setting="name,month,value\nrules,2026-09,1")
    old.run("upgrade --from 2026-05")
    assert old.lines(f"statement {MONTH}") == SECOND[2, MONTH]
    for month in ("2026-05", "2026-09"):
        old.run("void setting rules", month, "--reason", "too early")
    assert old.lines(f"statement {MONTH}") == FIRST[2, MONTH]


def test_the_edition_is_a_fact_like_any_other(old):
    setting = old.files(setting=f"name,month,value\nrules,{MONTH},2")
    assert old.lines(f"statement {MONTH} --with {setting}") == SECOND[2, MONTH]
    old.run("dispute open D --reason layers", setting)
    assert "CITY spot_purchase GHI" in old.lines("dispute resolve D --upheld", "change")
    old.run("audit")


def test_diff_names_the_rule_and_keeps_it_apart_from_the_facts(old):
    old.run(f"upgrade --from {MONTH}")
    causes = old.lines(f"diff {MONTH} --from v1", "causes")
    assert "in edition 2, a negative layer is credited" in causes["CITY spot_purchase ROS"]
    assert "setting rules 2026-10" in causes["CITY spot_purchase ROS"]
    assert "auction_result" not in causes["CITY spot_purchase ROS"]
    assert "auction_result 2026-10 spot G-J" in causes["GEN auction_sale GHI spot"]
    assert "edition" not in causes["GEN auction_sale GHI spot"]


def test_everyday_work_leaves_an_old_ledger_open_to_the_old_program(old):
    old.record(
        adjustment="id,month,participant,amount,reason\nA,2026-04,CITY,5,why",
        certification="id,month,seller,buyer,location,ucap_mw,resource,price\nC-9,2026-12,GEN,CITY,NYC,1,HARBOR,9",
    )
    old.run("close 2026-04")
    old.run("dispute open D --reason price --carry", SCENARIOS / "real-october-2026" / "step-1")
    old.run("dispute resolve D --upheld --interest --date 2026-12-01")
    assert stored_format(old) == 1
    assert old.run("export -").out.startswith('{"icap_ledger_export":1}')


@pytest.mark.parametrize("command", ["import --correct", "dispute open D"])
@pytest.mark.parametrize(
    "tables",
    [
        {"lse_load": "month,lse,district,zone,load_mw,filed\n2026-05,CITY,CONED,J,10790,2026-04-01"},
        {"auction_result": "month,auction,area,price,buyer_price\n2026-11,spot,NYCA,6,5"},
        {"rebate_payment": "id,month,location,paid,principal,interest\nR,2026-10,NYC,2026-12-01,5,1"},
        {
            "certification": "id,month,seller,buyer,location,ucap_mw,certified\n"
            "C,2026-11,GEN,CITY,LI,1,2026-11-02"
        },
        {
            "scr_enrollment": "period,scr,rip,zone,acl_kw,ucap_factor\n2026-summer,S,GEN,J,1,1",
            "scr_monthly_acl": "month,scr,acl_kw\n2026-10,S,1",
        },
    ],
    ids=lambda tables: list(tables)[-1],
)
def test_what_the_old_program_would_pass_over_locks_it_out(old, command, tables, tmp_path):
    old.run(f"{command} --reason test", old.files(**tables))
    assert stored_format(old) == 2
    old.run("export", tmp_path / "backup.jsonl")
    old.ledger = str(tmp_path / "copy.db")
    old.run("restore", tmp_path / "backup.jsonl")
    assert stored_format(old) == 2


def test_a_kind_that_the_old_program_never_asked_for_makes_its_version_stale(old):
    """The fixture has an SCR of 1,000 kW sold in November with an unverified increment, at $2."""
    acls = "\n".join(f"{month},S-1,2000" for month in months_of("2025-winter"))
    old.record(scr_monthly_acl=f"month,scr,acl_kw\n{acls}")
    assert old.lines("resettle --all", "change") == {"GEN scr_deficiency NYC J": "-3000.00"}

"""Lists that come again, through Python, the web, what-ifs, proposals and disputes."""

from datetime import date

import pytest

from icap_ledger import Ledger
from tests.commands.actions.lists.books import (
    B1,
    B2,
    CORRECT,
    CUSTOMERS,
    DEALS,
    REPLACE,
    WINTER,
    accounts,
    blotter,
    customers,
    deals,
    months_of,
    said,
    spells,
    trades,
)
from tests.commands.approvals.people import propose, turn_on
from tests.commands.web.every_write import DOORS, post, previewed, send
from tests.commands.web.visits import everything_in, rows_in, token_for, visitor, words_in, writer

SHORT = "B-1,GEN,bilateral,buy,ROS,2026-11,2026-12,8,6,"


@pytest.fixture
def booked(acme):
    deals(acme, B1, B2)
    return acme


def preparer(desk):
    return writer(desk.ledger, token_for(desk, name="ann", role="preparer"))


def test_python(booked):
    with Ledger(booked.ledger) as ledger:
        asked = {"replace": True, "reason": "test"}
        trial = ledger.import_files(blotter(booked, B1), from_day="2027-01-01", dry_run=True, **asked)
        assert (trial.batch, [row["voided"] for row in trial]) == (None, [4])
        rows = [dict(zip(DEALS.split(","), B1.split(","), strict=True))]
        assert ledger.import_frames({"deal": rows}, from_day=date(2027, 3, 1), **asked).batch == 3
    assert months_of(booked, "B-2") == WINTER[:4]


@pytest.mark.parametrize("door", DOORS)
def test_the_web_records_once_however_often_it_is_sent(booked, door):
    client = preparer(booked)
    fields = {"cells": f"{DEALS}\n{SHORT}", "reason": "test", "from": "2027-02-01"}
    request = previewed(client, door, "import", fields | {"correct": "true", "replace": "true"})
    assert [send(client, request).status_code for _ in range(2)] == [200, 200]
    assert booked.batches() == 3
    assert months_of(booked, "B-1") == WINTER[:2]
    assert months_of(booked, "B-2") == WINTER[:3]


def test_a_page_names_its_own_control(booked):
    answer = post(preparer(booked), "import", {"cells": f"Run date 11/15/2026\n{DEALS}\n{B1}"})
    assert 'tick "The files hold our whole list"' in words_in(answer)


def test_a_deal_can_be_typed_in(booked):
    values = {"id": "B-3", "month": "2026-12", "company": "ACME", "type": "strip", "side": "buy"}
    values |= {"location": "ROS", "ucap_mw": "1"}
    client = preparer(booked)
    assert 'name="values.counterparty"' in client.get("/do/add?kind=deal").text
    answer = client.post("/api/v1/add", json={"kind": "deal", "values": values})
    assert "lack" not in answer.text
    assert "B-3: ACME buy strip ROS 1" in trades(booked, "2026-12")


def test_a_typed_correction_leaves_the_accounts_other_spells(acme):
    customers(acme, "1,NIMO,2026,,ACME,C,5,2026-06-30", "1,NIMO,2026,2026-09-01,ACME,C,5,")
    values = {"account": "1", "district": "NIMO", "year": "2026", "lse": "ACME", "zone": "C", "tag_kw": "5"}
    client = preparer(acme)
    asked = {"kind": "customer", "reason": "test"}
    assert "overlaps" in client.post("/api/v1/correct", json=asked | {"values": values}).text
    client.post("/api/v1/correct", json=asked | {"values": values | {"end": "2026-07-31"}})
    assert spells(acme) == [("1", "", "2026-07-31"), ("1", "2026-09-01", "")]


def test_a_what_if_replaces_a_deal_and_is_no_whole_list(acme):
    deals(acme, B1, B2.replace("sell", "buy"))
    result = acme.run("statement 2027-01 --format csv --with", blotter(acme, SHORT, name="b_20261101"))
    assert [row["amount"] for row in result.rows] == ["36000.00"]  # 11 MW less B-2's 2 MW, at $4
    assert "lack" not in result.err


def test_a_proposal_keeps_its_cancellations_and_its_day(booked, clock):
    deals(booked, "B-3,GEN,bilateral,buy,ROS,2026-11,2027-04,1,6,")
    turn_on(booked)
    clock("2027-01-31")
    number = propose(booked, f"import {CORRECT} --replace", blotter(booked, SHORT, B2 + "cancelled"))
    assert months_of(booked, "B-2") == WINTER
    clock("2027-02-01")
    booked.run(f"approve {number} --actor bo")
    assert [months_of(booked, deal) for deal in ("B-1", "B-2", "B-3")] == [WINTER[:2], [], WINTER[:2]]


def test_a_proposal_keeps_its_run_date(booked):
    turn_on(booked)
    number = propose(booked, f"import {REPLACE}", blotter(booked, B1, name="blotter_20270401"))
    booked.run(f"approve {number} --actor bo")
    assert months_of(booked, "B-2") == WINTER[:5]


def test_a_dispute_holds_what_its_deals_retract(booked):
    files = blotter(booked, SHORT, B2 + "cancelled")
    booked.run("dispute open D-1 --reason test --void 'certification B-1 2027-01'", files)
    assert months_of(booked, "B-1") == WINTER
    booked.run("dispute resolve D-1 --upheld")
    assert "10 facts voided" in booked.rows("log")[-1]["summary"]
    assert [months_of(booked, deal) for deal in ("B-1", "B-2")] == [WINTER[:2], []]


NAMED = f"Includes Jane Roe (invented) of 9 Elm St\n{CUSTOMERS},name\n1,NIMO,2026,,ACME,C,5,,Jane Roe"


@pytest.mark.parametrize("line", ["import", "dispute open D-1 --reason test"])
def test_a_proposal_keeps_no_name_that_a_warning_quotes(acme, line):
    turn_on(acme)
    assert "Jane Roe" in said(acme.run(f"{line} --actor ann", acme.files(customer=NAMED)))
    acme.run("approve 1 --actor bo")
    acme.run("export", acme.folder / "log.jsonl")
    log = (acme.folder / "log.jsonl").read_text("utf-8")
    assert "tag_kw" in log and "Roe" not in log and "Elm" not in log


def test_a_receipt_keeps_no_name_that_a_warning_quotes(acme):
    client = preparer(acme)
    assert "Jane Roe" in send(client, previewed(client, "api", "import", {"cells": NAMED})).text
    acme.run("export", acme.folder / "log.jsonl")
    log = (acme.folder / "log.jsonl").read_text("utf-8")
    assert "receipt/" in log and "Roe" not in log


def test_a_participant_sees_only_its_own_customers(acme):
    rows = ["OURS-1,NIMO,2026,,ACME,C,5,", "SECRET-1,NIMO,2026,,BETA,C,7731,"]
    acme.run("import", accounts(acme, *rows, "MOVED,NIMO,2026,,BETA,C,7731,"))
    customers(acme, "MOVED,NIMO,2026,,ACME,C,6,", flags=CORRECT)
    client = visitor(acme.ledger, token_for(acme, "ACME"))
    assert {row["account"] for row in rows_in(client.get("/api/v1/facts/customer"))} == {"OURS-1", "MOVED"}
    history = "history/customer?key={}&key=NIMO&key=2026"
    for address in ("facts/customer", history.format("MOVED"), history.format("SECRET-2"), "log"):
        for prefix in ("/", "/api/v1/"):
            text = everything_in(client.get(prefix + address))
            assert "SECRET-1" not in text and "7731" not in text.replace(",", "")


def test_a_what_if_warns_of_the_months_that_it_drops(booked):
    dropped = "deal B-1 no longer gives certification B-1 2027-01"
    assert dropped in booked.run("statement 2026-12 --with", blotter(booked, SHORT)).err
    answer = preparer(booked).post("/api/v1/what-if", json={"cells": f"{DEALS}\n{SHORT}"})
    assert any(dropped in warning for warning in answer.json()["warnings"])

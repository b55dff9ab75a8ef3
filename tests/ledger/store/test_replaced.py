"""A ledger that is restored, or whose file is swapped, under a program that has it open."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from icap_ledger import Ledger, StoreError
from ledger.store.batches import Stamp
from ledger.store.store import Store
from tests.commands.web.visits import rows_in, token_for, visitor
from tests.ledger.store.ledgers import adjustments
from tests.ledger.store.test_aggregates import Pledge

STATEMENT = "/api/v1/statements/2021-06"


def fill(desk, amount):
    desk.record(participant="participant\nCITY", adjustment=adjustments(["A-1"], amount=amount))
    return desk


@pytest.fixture(params=["sqlite restored", "sqlite moved over", "sqlite copied over", "postgres restored"])
def swap(request, new_desk):
    """A ledger with a fact of $1,000,000, and what puts one with a fact of $5 in its place."""
    database, _, how = request.param.partition(" ")
    desk, other = fill(new_desk(database), 1_000_000), fill(new_desk("sqlite"), 5)

    def replace():
        if how == "restored":
            other.run("export", other.folder / "backup.jsonl")
            desk.erase()
            desk.run("restore", other.folder / "backup.jsonl")
        else:
            (shutil.move if how == "moved over" else shutil.copyfile)(other.path, desk.path)

    return desk, other, replace


def amounts(lines):
    return [str(line["amount"]) for line in lines]


def test_an_open_ledger_closes_from_the_new_facts(swap):
    desk, _, replace = swap
    with Ledger(desk.ledger) as ledger:
        ledger.import_files(desk.files(participant="participant\nMETRO"))
        earlier = ledger.view()
        assert amounts(earlier.statement("2021-06")) == ["1000000.00"]
        replace()
        assert amounts(ledger.close("2021-06")) == ["5.00"]
        with pytest.raises(StoreError, match="the ledger was replaced"):
            earlier.facts("fuel_price")
        with pytest.raises(StoreError, match="the ledger was replaced"):
            earlier.log()
    assert amounts(desk.rows("statement 2021-06 --version 1")) == ["5.00"]
    desk.run("audit")


def test_a_running_server_gives_the_new_figures(swap):
    desk, other, replace = swap
    for each in (desk, other):
        each.run("close 2021-06")
    client = visitor(desk.ledger)

    def figures():
        (month,) = rows_in(client.get("/api/v1/months"))
        explained = rows_in(client.get("/api/v1/explanations/2021-06?participant=CITY"))
        return {month["charged"], *amounts(rows_in(client.get(STATEMENT))), *amounts(explained)}

    assert figures() == {"1000000.00"}
    replace()
    assert figures() == {"5.00"}


def test_a_running_server_honours_only_the_tokens_that_can_be_revoked(swap):
    desk, _, replace = swap
    client = visitor(desk.ledger, token_for(desk, name="old"))
    assert client.get(STATEMENT).status_code == 200
    replace()
    new = {"Authorization": f"Bearer {token_for(desk, name='new')}"}
    assert [row["name"] for row in desk.rows("token list")] == ["new"]
    assert (client.get(STATEMENT).status_code, client.get(STATEMENT, headers=new).status_code) == (401, 200)


def test_a_log_that_only_grew_keeps_what_was_worked_out(desk):
    with Store(fill(desk, 5).ledger) as store:
        before = store.snapshot()
        desk.run("close 2021-06")
        assert (store.snapshot().batch, store.snapshot().lineage) == (2, before.lineage)


def test_a_write_into_a_file_that_is_gone_is_not_called_recorded(new_desk):
    desk, other = fill(new_desk("sqlite"), 1), fill(new_desk("sqlite"), 5)

    def prepare(draft):
        draft.save(Pledge("P-1", "1.00"))
        desk.erase()
        shutil.move(other.path, desk.path)

    with Store(desk.ledger) as store, pytest.raises(StoreError, match="was replaced during this write"):
        store.write("pledge", Stamp(), prepare)
    assert desk.batches() == 1


def test_a_file_is_whole_after_each_write_though_it_is_open(new_desk):
    desk, copy = fill(new_desk("sqlite"), 5), new_desk("sqlite")
    with closing(sqlite3.connect(desk.path)) as idle:
        idle.execute("SELECT * FROM icap_format").fetchall()
        desk.run("close 2021-06")
        shutil.copyfile(desk.path, copy.path)
    assert copy.batches() == 2


def test_a_note_that_a_month_was_unchanged_is_not_used_for_another_log(new_desk):
    """Both logs share batches 1 and 2. In one, batch 3 changes no amount; in the other it does."""
    desk, fork = fill(new_desk("sqlite"), 5), new_desk("sqlite")
    desk.run("close 2021-06")
    shutil.copyfile(desk.path, fork.path)
    desk.record(adjustment=adjustments(["A-1"], amount=5, reason="reworded"))
    fork.record(adjustment=adjustments(["A-1"], amount=7))
    assert [row["state"] for row in desk.rows("status")] == ["closed"]
    assert [(row["state"], row["to_charge"]) for row in fork.rows("status")] == [("stale", "2.00")]

"""Following a ledger from Python, by public names alone."""

import sqlite3
from contextlib import closing

from icap_ledger import Ledger
from tests.desk import expected_lines
from tests.manual import follow, reader_of


def test_the_manuals_follower(tmp_path, monkeypatch, capsys):
    page = "guides/following.md"
    names = follow(page, reader_of(page, tmp_path, monkeypatch))
    assert names["issued"] == [("2021-06", 1)]
    assert capsys.readouterr().out.startswith("1 import ")


def test_events_and_sync(june):
    amounts, tables = sorted(expected_lines("worked-june")[1, "2021-06"].values()), june.folder / "tables.db"
    with Ledger(june.ledger) as ledger:
        ledger.close("2021-06")
        assert sorted(r["amount"] for r in ledger.events(after=1) if r["type"] == "line") == amounts
        assert ("lines", len(amounts)) in ledger.sync(tables).rows
    with closing(sqlite3.connect(tables)) as connection:
        assert sorted(amount for (amount,) in connection.execute("SELECT amount_exact FROM lines")) == amounts

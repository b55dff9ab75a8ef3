import json
import sqlite3
from contextlib import closing


def test_invoices_reach_the_feed_and_the_tables(june):
    june.run("close 2021-06 --date 2021-07-08")
    june.run("bill --date 2021-07-08")
    first, *others, _ = map(json.loads, june.run("events --after 2").out.splitlines())
    assert [first[name] for name in ("batch", "type", "number", "amount")] == [3, "invoice", 1, "2946200.00"]
    assert (first["lines"][0]["charge"], first["lines"][0]["amount"]) == ("load_shift", "-81800.00")
    assert len(others) == 4
    assert not june.run("sync", june.folder / "tables.db").err
    with closing(sqlite3.connect(june.folder / "tables.db")) as tables:
        rows = tables.execute("SELECT * FROM invoices ORDER BY number").fetchall()
    assert rows[0] == (1, "CITY", "2021-07-08", "2021-08-07", 2946200.0, 294620000, 3, "2946200.00")
    assert len(rows) == 5

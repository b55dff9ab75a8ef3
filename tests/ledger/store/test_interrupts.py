"""Ctrl-C in a program that goes on running, such as a notebook, which also keeps the last traceback."""

import pytest
from sqlalchemy import Engine, event

from icap_ledger import Ledger
from tests.desk import JUNE


@pytest.mark.parametrize("statement", ["SELECT stream, version", "INSERT INTO icap_events"])
def test_an_interrupted_write_lets_go_of_the_lock(june, monkeypatch, statement):
    monkeypatch.setenv("ICAP_LEDGER_TIMEOUT", "1")
    locked = []

    def interrupt(connection, cursor, sql, *_):
        if sql.startswith("BEGIN"):
            locked.append(sql)
        if locked and sql.startswith(statement):
            raise KeyboardInterrupt

    with Ledger(june.ledger) as ledger:
        event.listen(Engine, "after_cursor_execute", interrupt)
        try:
            with pytest.raises(KeyboardInterrupt) as last_traceback:
                ledger.close("2021-06")
        finally:
            event.remove(Engine, "after_cursor_execute", interrupt)
        assert "Recorded as batch 2" in june.run("import", JUNE / "step-2").out
        assert ledger.close("2021-06").batch == 3
    assert last_traceback.tb

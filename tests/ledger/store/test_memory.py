"""A ledger in memory."""

import gc
import sqlite3
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from decimal import Decimal

import pytest

from icap_ledger import Ledger, LedgerApplication, StoreError, UsageError
from tests.desk import JUNE, Desk


@pytest.fixture
def ledger():
    with Ledger(":memory:") as opened:
        opened.import_files(JUNE / "step-1")
        yield opened


def add(ledger, name):
    return ledger.import_frames({"participant": [{"participant": name}]}).batch


def bill(view):
    return sum(row["amount"] for row in view.statement("2021-06") if row["participant"] == "CITY")


def test_a_months_life_leaves_no_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ICAP_LEDGER_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("ICAP_LEDGER_PROFILES", str(tmp_path / "profiles"))
    ledger = Ledger(":memory:")
    ledger.import_files(JUNE / "step-1")
    assert len(ledger.view().status())
    ledger.close("2021-06", date="2021-07-08")
    ledger.import_files(JUNE / "step-3", correct=True, reason="Began on 21 June")
    assert len(ledger.view().status())
    changes = {row["participant"]: row["change"] for row in ledger.resettle()}
    assert changes == {"CITY": Decimal("27266.67"), "METRO": Decimal("-27266.67")}
    assert bill(ledger.view(as_of=1)) == 2946200
    assert len(ledger.view().statement("2021-summer", partial=True))
    assert ledger.audit().ok
    assert list(tmp_path.iterdir()) == []


def test_each_is_its_own(ledger):
    other = Ledger(":memory:")
    with pytest.raises(StoreError, match="in memory is empty"):
        other.view()
    assert add(other, "A") == 1
    assert [row["participant"] for row in other.view().facts("participant")] == ["A"]
    assert ledger.view().batch == 1


def test_it_lasts_as_long_as_anything_refers_to_it():
    with Ledger(":memory:") as ledger:
        ledger.import_files(JUNE / "step-1")
    assert add(ledger, "A") == 2
    view = ledger.view()
    database = weakref.ref(ledger._store.database)
    del ledger
    gc.collect()
    assert bill(view) == 2946200
    del view
    gc.collect()
    assert database() is None


def test_it_goes_to_disk_and_back(ledger, tmp_path):
    (exported,) = ledger.export(tmp_path / "backup.jsonl")
    for location in (tmp_path / "kept.db", ":memory:"):
        with Ledger(location) as copy:
            copy.restore(tmp_path / "backup.jsonl")
            assert copy.audit(expect=exported["head"]).ok
            assert bill(copy.view()) == 2946200
    ledger.sync(tmp_path / "tables.db")
    with closing(sqlite3.connect(tmp_path / "tables.db")) as tables:
        assert tables.execute("SELECT count(*) FROM batches").fetchall() == [(1,)]


def test_it_can_be_followed(ledger):
    application = ledger.application()
    records = ledger.events(after=1, follow=True)
    add(ledger, "A")
    assert next(records)["values"]["participant"] == "A"
    assert application.recorder.select_notifications(1, 1000)[-1].batch == 2
    application.close()
    assert add(ledger, "B") == 3
    with pytest.raises(UsageError, match=r"call its application\(\)"):
        LedgerApplication({"ICAP_LEDGER": ":memory:"})


def test_threads_write_in_turn(ledger):
    def work(number):
        return add(ledger, f"P{number}"), bill(ledger.view())

    with ThreadPoolExecutor(4) as threads:
        assert sorted(threads.map(work, range(8))) == [(batch, 2946200) for batch in range(2, 10)]
    assert ledger.audit().ok


def test_a_write_under_way_is_neither_seen_nor_waited_for(ledger):
    with ThreadPoolExecutor(1) as other, pytest.raises(KeyboardInterrupt), ledger._store.database.writing():
        assert add(ledger, "A") == 2
        assert other.submit(lambda: ledger.view().batch).result(timeout=30) == 1
        raise KeyboardInterrupt
    assert add(ledger, "B") == 2
    assert "A" not in {row["participant"] for row in ledger.view().facts("participant")}


@pytest.mark.parametrize("name", [":MEMORY:", ":memory", "file::memory:?cache=shared", ":memory:second"])
def test_a_near_miss_is_no_files_name(name):
    with pytest.raises(StoreError, match="named exactly :memory:"):
        Ledger(name)


def test_a_file_of_that_name_still_opens(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with Ledger("./:memory:") as ledger:
        add(ledger, "A")
    assert (tmp_path / ":memory:").is_file()


@pytest.mark.parametrize("line", ["status", "published --record", "serve --write --port 0", "token list"])
def test_the_command_line_refuses_it(tmp_path, monkeypatch, line):
    monkeypatch.chdir(tmp_path)
    assert "would be lost" in Desk(tmp_path, ":memory:").refused(line, status=2)
    assert list(tmp_path.iterdir()) == []


def test_sync_refuses_it_as_a_target(ledger):
    with pytest.raises(UsageError, match="would be lost"):
        ledger.sync(":memory:")

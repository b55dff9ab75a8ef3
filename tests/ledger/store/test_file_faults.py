"""What can go wrong with a SQLite file. Each fault is one sentence, and loses nothing."""

import os
import sqlite3
from contextlib import closing

import pytest

from ledger.store.schema import FORMAT
from ledger.store.sqlite import Sqlite
from tests.desk import JUNE
from tests.ledger.store.ledgers import adjustments, sentence
from tests.ledger.store.processes import file_size_limit, give_up_privileges, posix_only

IMPORT = ("import", JUNE / "step-2")
READ_ONLY = "LEDGER or its folder is read-only; nothing was recorded"


def large_import(desk):
    return "import", desk.files(adjustment=adjustments(map("A-{}".format, range(999)), reason="x" * 200))


def contents(desk):
    return {path.name: path.read_bytes() for path in desk.path.parent.iterdir()}


@posix_only
@pytest.mark.parametrize("limit", [1_000, 100_000])
def test_a_file_size_limit(sqlite, spawn, limit):
    before, command = sqlite.export(), large_import(sqlite)
    write, rescue = spawn(sqlite, command, "export -", before=file_size_limit(limit)).results()
    sqlite.says(write, "the disk that holds LEDGER is full, over a limit or failing; nothing was recorded")
    assert rescue.data == sqlite.export() == before
    assert "Recorded as batch 2" in sqlite.run(*command).out


@posix_only
def test_a_batch_that_fits_only_in_the_wal_file_is_kept(sqlite, spawn):
    sqlite.run(*large_import(sqlite))
    limit = file_size_limit(sqlite.path.stat().st_size + 100)
    files = sqlite.files(adjustment=adjustments(map("B-{}".format, range(99)), reason="x" * 200))
    assert "Recorded as batch 3" in spawn(sqlite, ("import", files), before=limit).result().out
    assert "ledger.db-wal" in sqlite.traces()
    assert len(sqlite.rows("facts adjustment")) == 999 + 99
    sqlite.run("audit")


def test_a_full_disk(sqlite, monkeypatch):
    """A limit on pages makes SQLite fail as it does when the disk has no room."""
    before, connect = sqlite.export(), Sqlite._connect
    monkeypatch.setattr(Sqlite, "_connect", lambda self, options: connect(self, options, "max_page_count=1"))
    sqlite.says(
        sqlite.call(*large_import(sqlite)), "the disk that holds LEDGER is full; nothing was recorded"
    )
    assert sqlite.export() == before


@posix_only
def test_an_export_that_does_not_fit_keeps_the_last_backup(sqlite, spawn):
    backup = sqlite.folder / "backup.jsonl"
    sqlite.run("export", backup)
    before = backup.read_bytes()
    sqlite.run(*large_import(sqlite))
    result = spawn(sqlite, ("export", backup), before=file_size_limit(100_000)).result()
    assert sentence(result) == f"{backup} cannot be written: File too large"
    assert backup.read_bytes() == before


@pytest.fixture
def protect(sqlite):
    def chmod(files, folder):
        for path in sqlite.path.parent.iterdir():
            path.chmod(files)
        sqlite.path.parent.chmod(folder)

    yield chmod
    sqlite.path.parent.chmod(0o755)


@posix_only
@pytest.mark.parametrize(
    "modes", [(0o444, 0o755), (0o644, 0o555), (0o444, 0o555)], ids=["file", "folder", "both"]
)
@pytest.mark.parametrize("left", [(), ("wal", "shm"), ("wal",)], ids=["closed", "crashed", "crashed, copied"])
def test_a_read_only_ledger_can_be_read(sqlite, spawn, protect, modes, left):
    if left:
        spawn(sqlite, "close 2021-06", hold="committed").reach("committed").kill()
        if "shm" not in left:
            sqlite.path.with_name("ledger.db-shm").unlink()
    else:
        sqlite.run("close 2021-06")
    assert sqlite.traces() == sorted(["ledger.db", *(f"ledger.db-{end}" for end in left)])
    protect(*modes)
    names, reads = sqlite.traces(), ["statement 2021-06 --version 1", "audit", "export -"]
    *found, write = spawn(sqlite, *reads, IMPORT, before=give_up_privileges).results()
    sqlite.says(write, READ_ONLY)
    assert sqlite.traces() == names
    protect(0o644, 0o755)
    assert found == [sqlite.run(line) for line in reads]
    assert sqlite.batches() == 2


@posix_only
def test_one_who_may_only_read_sees_the_batches_of_a_writer_at_work(sqlite, spawn, protect):
    writer = spawn(sqlite, "close 2021-06", hold="committed").reach("committed")
    protect(0o444, 0o555)
    assert len(spawn(sqlite, "log --format csv", before=give_up_privileges).result().rows) == 2
    assert writer.release().result().status == 0


def test_a_reader_without_locks_notices_a_write(sqlite, monkeypatch):
    def connect_and_be_overtaken(self):
        connection = connect(self)
        os.utime(self.path, ns=(0, self.path.stat().st_mtime_ns + 2_000_000_000))
        return connection

    connect = Sqlite._connect_lockless
    monkeypatch.setattr(Sqlite, "_writable", lambda self: False)
    monkeypatch.setattr(Sqlite, "_connect_lockless", connect_and_be_overtaken)
    sqlite.says(sqlite.call("log"), "LEDGER was written to while it was being read: try again")


@posix_only
@pytest.mark.parametrize("modes", [(0o000, 0o755), (0o644, 0o000)], ids=["file", "folder"])
def test_a_ledger_that_may_not_be_read(sqlite, spawn, protect, modes):
    protect(*modes)
    for result in spawn(sqlite, "log", IMPORT, before=give_up_privileges).results():
        assert sentence(result).startswith(f"{sqlite.name} cannot be opened: ")


@posix_only
def test_no_ledger_is_made_in_a_folder_that_is_read_only_or_missing(new_desk, spawn):
    desk = new_desk("sqlite")
    expected = f"{desk.name} cannot be created: its folder is missing or read-only"
    desk.path.parent.chmod(0o555)
    assert sentence(spawn(desk, ("import", JUNE / "step-1"), before=give_up_privileges).result()) == expected
    desk.path.parent.rmdir()
    assert sentence(desk.call("import", JUNE / "step-1")) == expected


def assert_refused_and_untouched(desk, message):
    before = contents(desk)
    for command in [("statement 2021-06",), ("audit",), ("import", JUNE / "step-1")]:
        assert sentence(desk.call(*command)).replace(desk.name, "LEDGER") == message
    assert contents(desk) == before


@pytest.mark.parametrize("content", [b"x", b"participant,name\n", b"PK\x03\x04" + bytes(8188)], ids=len)
def test_a_file_that_is_no_ledger(new_desk, content):
    desk = new_desk("sqlite")
    desk.path.write_bytes(content)
    assert_refused_and_untouched(desk, "LEDGER is not a ledger")


def test_another_programs_database(new_desk):
    desk = new_desk("sqlite")
    with closing(sqlite3.connect(desk.path)) as connection:
        connection.execute("CREATE TABLE recipes (name)")
    assert_refused_and_untouched(desk, "LEDGER is a SQLite database, but not a ledger")


def test_a_folder(new_desk):
    desk = new_desk("sqlite")
    desk.path.mkdir()
    assert sentence(desk.call("log")) == f"{desk.name} is a folder, not a ledger"


def test_a_file_that_is_cut_short(sqlite):
    whole = sqlite.path.read_bytes()
    for length in (50, 4096, len(whole) // 2, -4096, -1024, -100, -1):
        sqlite.path.write_bytes(whole[:length])
        assert_refused_and_untouched(sqlite, "LEDGER is damaged or cut short: restore it from a backup")


def test_a_newer_format(june):
    june.sql(f"UPDATE icap_format SET version = {FORMAT + 1}")
    rows = june.sql("SELECT * FROM icap_events")
    for command in [("log",), ("audit",), ("export -",), IMPORT]:
        june.says(
            june.call(*command),
            f"LEDGER was written by a newer icap-ledger (format {FORMAT + 1}; "
            f"this one reads up to {FORMAT}): upgrade",
        )
    assert june.sql("SELECT * FROM icap_events") == rows

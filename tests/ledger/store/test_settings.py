"""What a write needs of the database, whatever the database is set to."""

import os
import sqlite3
import time
from contextlib import closing
from pathlib import PureWindowsPath

import pytest

from icap_ledger import Ledger
from ledger.store.batches import Stamp
from ledger.store.sqlite import uri_of
from ledger.store.store import Store
from tests.desk import JUNE
from tests.ledger.store.processes import give_up_privileges, posix_only
from tests.ledger.store.test_aggregates import Pledge


def in_a_write(desk, query):
    with Store(desk.ledger) as store, store.database.writing() as connection:
        return connection.exec_driver_sql(query).scalar_one()


def test_sqlite_commits_to_disk_even_where_it_was_built_not_to(sqlite, monkeypatch):
    def careless(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.execute("PRAGMA synchronous=OFF")
        return connection

    connect = sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", careless)
    assert in_a_write(sqlite, "PRAGMA synchronous") == 2


@pytest.mark.parametrize(("given", "used"), [("off", "on"), ("remote_apply", "remote_apply")])
def test_postgres_commits_to_disk(postgres, given, used):
    postgres.sql(f"ALTER DATABASE {postgres.database} SET synchronous_commit = {given}")
    assert in_a_write(postgres, "SHOW synchronous_commit") == used


def test_a_write_may_think_for_longer_than_a_transaction_may_idle(postgres):
    def prepare(draft):
        time.sleep(0.3)
        draft.save(Pledge("P-1", "1.00"))

    postgres.sql(f"ALTER DATABASE {postgres.database} SET idle_in_transaction_session_timeout = '100ms'")
    with Store(postgres.ledger) as store:
        assert store.write("pledge", Stamp(), prepare) == (None, 2)


def test_no_statement_is_prepared_in_a_session_that_a_pooler_could_swap(postgres):
    with Ledger(postgres.ledger) as ledger:
        ledger.close("2021-06")
        with ledger._store.database.reading() as connection:
            for _ in range(10):
                prepared = connection.exec_driver_sql("SELECT count(*) FROM pg_prepared_statements").scalar()
    assert prepared == 0


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (r"\\server\share\a b#.db", "file:////server/share/a%20b%23.db"),
        (r"C:\books\ledger.db", "file:///C:/books/ledger.db"),
    ],
)
def test_a_windows_path_is_no_authority(path, uri):
    assert uri_of(PureWindowsPath(path)) == uri


@posix_only
def test_sqlite_opens_a_path_spelled_as_a_network_one(sqlite):
    with closing(sqlite3.connect(uri_of(PureWindowsPath(f"/{sqlite.path}")), uri=True)) as connection:
        assert connection.execute("SELECT max(batch) FROM icap_events").fetchall() == [(1,)]


def as_on_windows():
    """There, os.access says yes to what an access control list forbids."""
    give_up_privileges()
    os.access = lambda *_, **__: True


@posix_only
def test_rights_that_os_access_overlooks(sqlite, spawn):
    locked = sqlite.folder / "locked"
    locked.mkdir(0o555)
    refused = spawn(sqlite, ("close 2021-06 --output", locked / "june.csv"), before=as_on_windows).result()
    assert (refused.status, "cannot be written" in refused.err, sqlite.batches()) == (1, True, 1)
    sqlite.path.chmod(0o444)
    sqlite.path.parent.chmod(0o555)
    try:
        read, write = spawn(sqlite, "log", ("import", JUNE / "step-2"), before=as_on_windows).results()
    finally:
        sqlite.path.parent.chmod(0o755)
    assert read == sqlite.run("log")
    sqlite.says(write, "LEDGER or its folder is read-only")

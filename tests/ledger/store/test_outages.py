"""Following a ledger while a database goes away and comes back."""

import sqlite3
from contextlib import closing

import pytest
from sqlalchemy import Engine, event

from commands.actions.sync.running import sync
from commands.reports.facts.feed import feed
from ledger.errors import LedgerError, StoreError
from ledger.store import subscription
from ledger.store.store import Store
from tests.desk import expected_lines
from tests.ledger.store.ledgers import adjustments
from tests.ledger.store.server import Server


@pytest.fixture(autouse=True)
def _short_waits(monkeypatch):
    monkeypatch.setattr(subscription, "RETRY_SECONDS", 0.01)


@pytest.fixture(scope="module")
def server(server):
    """A server of their own, since these tests swell its catalog past what a later test lets a file hold."""
    own = Server()
    try:
        own.create()
        yield own
    finally:
        own.remove()


class Outage:
    """Crashes the server, and starts it again once the follower has said that it cannot connect."""

    def __init__(self, server):
        self.server = server
        self.warnings = []
        self.is_down = False

    def begin(self):
        self.server.stop()
        self.is_down = True

    def warn(self, warnings):
        self.warnings += warnings
        if "cannot connect" in warnings[0]:
            self.end()

    def end(self):
        if self.is_down:
            self.server.start()
        self.is_down = False


@pytest.fixture
def outage(server, new_desk):
    outage = Outage(server)
    yield outage
    outage.end()


def assert_holds_june_once(target):
    cents = [int(amount.replace(".", "")) for amount in expected_lines("worked-june")[1, "2021-06"].values()]
    assert sorted(amount for (amount,) in target.sql("SELECT amount_cents FROM lines")) == sorted(cents)
    assert target.sql("SELECT batch FROM batches ORDER BY 1") == [(1,), (2,)]


@pytest.mark.parametrize(("source", "kept_in"), [("postgres", "sqlite"), ("sqlite", "postgres")])
def test_sync_follows_through_a_restart(new_desk, outage, source, kept_in):
    desk = new_desk(source).steps("worked-june", 1)
    target = new_desk(kept_in)
    with (
        Store(desk.ledger) as store,
        closing(sync(store, target.ledger, follow=True, warn=outage.warn)) as reports,
    ):
        assert next(reports).batch == 1
        desk.run("close 2021-06")
        outage.begin()
        assert next(reports).notes[0].startswith("Added 1 batch")
    assert outage.warnings[-1].startswith("waiting to try again: cannot connect to postgresql://")
    assert_holds_june_once(target)


@pytest.mark.parametrize(
    ("when", "statement"),
    [("before", "INSERT INTO lines"), ("before", "COMMIT"), ("after", "COMMIT")],
)
def test_a_crash_in_the_middle_of_a_batch_loses_and_doubles_nothing(
    sqlite, new_desk, outage, when, statement
):
    def crash(connection, cursor, sql, *_):
        if sql.startswith(statement) and not crashed:
            crashed.append(sql)
            outage.begin()
            if when == "after":  # as if the answer had been lost
                connection.exec_driver_sql("SELECT 1")

    crashed = []
    target = new_desk("postgres")
    with (
        Store(sqlite.ledger) as store,
        closing(sync(store, target.ledger, follow=True, warn=outage.warn)) as reports,
    ):
        next(reports)
        sqlite.run("close 2021-06")
        event.listen(Engine, f"{when}_cursor_execute", crash)
        try:
            assert next(reports).batch == 2
        finally:
            event.remove(Engine, f"{when}_cursor_execute", crash)
    assert outage.warnings
    assert_holds_june_once(target)


def test_a_database_that_is_not_there_at_the_start_is_an_error(sqlite, server):
    with Store(sqlite.ledger) as store, pytest.raises(StoreError, match="cannot connect"):
        next(sync(store, server.url("misspelled"), follow=True, warn=pytest.fail))


def test_the_feed_follows_through_a_restart(postgres, outage):
    with Store(postgres.ledger) as store, closing(feed(store, follow=True, warn=outage.warn)) as events:
        ends = (record["batch"] for records in events for record in records if record["type"] == "batch")
        assert next(ends) == 1
        postgres.run("close 2021-06")
        outage.begin()
        assert next(ends) == 2
    assert outage.warnings


def test_sync_waits_for_a_reader_that_holds_the_file(sqlite, new_desk, monkeypatch):
    def let_go(warnings):
        told.extend(warnings)
        reader.rollback()

    monkeypatch.setenv("ICAP_LEDGER_TIMEOUT", "1")
    told = []
    target = new_desk("sqlite")
    with (
        Store(sqlite.ledger) as store,
        closing(sync(store, target.ledger, follow=True, warn=let_go)) as reports,
    ):
        next(reports)
        sqlite.run("close 2021-06")
        with closing(sqlite3.connect(target.path)) as reader:
            reader.executescript("BEGIN; SELECT * FROM lines")
            assert next(reports).batch == 2
    assert "another program has held" in told[0]
    assert_holds_june_once(target)


def test_a_follower_that_starts_while_a_reader_holds_the_file_waits_too(sqlite, new_desk, monkeypatch):
    target = new_desk("sqlite")
    sqlite.run("sync", target.ledger)
    sqlite.run("close 2021-06")
    monkeypatch.setenv("ICAP_LEDGER_TIMEOUT", "1")
    with Store(sqlite.ledger) as store, closing(sqlite3.connect(target.path)) as reader:
        reader.executescript("BEGIN; SELECT * FROM lines")
        with closing(sync(store, target.ledger, follow=True, warn=lambda _: reader.rollback())) as reports:
            assert next(reports).batch == 2
    assert_holds_june_once(target)


def test_a_view_made_while_sync_follows_is_not_written_through(sqlite, new_desk):
    target = new_desk("postgres")
    with (
        Store(sqlite.ledger) as store,
        closing(sync(store, target.ledger, follow=True, warn=pytest.fail)) as reports,
    ):
        next(reports)
        target.sql("ALTER TABLE adjustment RENAME TO mine; CREATE VIEW adjustment AS SELECT * FROM mine")
        sqlite.record(adjustment=adjustments(["A-9"]))
        with pytest.raises(LedgerError, match="will not touch: adjustment"):
            next(reports)
    assert target.sql("SELECT * FROM mine WHERE id = 'A-9'") == []

"""The recorder, held to the eventsourcing library's own tests; the triggers; the hash's recipe."""

from contextlib import suppress
from hashlib import sha256
from uuid import uuid4

import pytest
from eventsourcing.persistence import StoredEvent
from eventsourcing.tests import persistence

from ledger.errors import StoreError
from ledger.store.opening import open_database
from ledger.store.recorder import ChainRecorder
from tests.ledger.store.ledgers import DATABASES


@pytest.fixture
def recorder(desk):
    database = open_database(desk.ledger)
    with database.writing():
        pass
    yield ChainRecorder(database)
    database.close()


class LibraryTests(persistence.ApplicationRecorderTestCase):
    __test__ = False

    def create_recorder(self):
        return self.recorder

    def new_originator_id(self):
        return str(uuid4())


@pytest.mark.parametrize(
    "name", [name for name in dir(LibraryTests) if name.startswith(("test_", "optional_test_"))]
)
def test_the_librarys_own(recorder, name):
    """Run by hand, since a TestCase cannot take a fixture with parameters."""
    case = LibraryTests(name)
    case.recorder = recorder
    case.debug()
    assert recorder.max_notification_id()


def test_a_hash_covers_the_last_hash_and_every_column(recorder, desk):
    recorder.insert_events([StoredEvent("a", 7, "t.1", b"{}")])
    recorder.insert_events([StoredEvent("b", 1, "u.1", b"[1]")])
    first = sha256(b"0" * 64 + b"\n1\n1\na\n7\nt.1\n{}").hexdigest()
    second = sha256(first.encode() + b"\n2\n2\nb\n1\nu.1\n[1]").hexdigest()
    assert desk.sql("SELECT hash FROM icap_events ORDER BY position") == [(first,), (second,)]


def test_a_write_that_overlooks_a_failure_records_nothing(recorder):
    database = recorder.database
    with pytest.raises(StoreError, match="no_such_table"), database.writing():
        recorder.insert_events([StoredEvent("a", 1, "t.1", b"{}")])
        with suppress(StoreError), database.reading() as connection:
            connection.exec_driver_sql("SELECT * FROM no_such_table")
    assert recorder.max_notification_id() is None
    assert recorder.insert_events([StoredEvent("a", 1, "t.1", b"{}")]) == [1]


_COPY = "icap_events SELECT {}, batch, {}, version, topic, hash, state FROM icap_events WHERE position = 1"
CHANGES = {
    "sqlite": [
        f"REPLACE INTO {_COPY.format('position', 'stream || 1')}",
        f"REPLACE INTO {_COPY.format('999', 'stream')}",
    ],
    "postgres": [
        "TRUNCATE icap_events",
        "MERGE INTO icap_events USING icap_format ON position = 1 WHEN MATCHED THEN DELETE",
    ],
}


@pytest.mark.parametrize("database", DATABASES)
def test_triggers_refuse_every_change(new_desk, database):
    desk = new_desk(database).steps("worked-june", 1)
    before = desk.export()
    for statement in [
        "UPDATE icap_events SET topic = 'x' WHERE position = 1",
        "DELETE FROM icap_events WHERE position = 1",
        "DELETE FROM icap_events",
        f"INSERT INTO {_COPY.format('position', 'stream')} ON CONFLICT (position) DO UPDATE SET topic = 'x'",
        *CHANGES[database],
    ]:
        with pytest.raises(desk.error, match="the ledger is append-only"):
            desk.sql(statement)
    assert desk.export() == before

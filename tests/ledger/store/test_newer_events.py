"""A newer program may add events that this one can pass over. They are no damage."""

import pytest
from eventsourcing.persistence import StoredEvent

from ledger.errors import StoreError
from ledger.store.store import Store
from tests.ledger.store.test_feed import add_unknown_events


def test_an_export_with_an_unknown_event_verifies_and_restores_whole(sqlite, new_desk):
    add_unknown_events(sqlite)
    first, second, copy = sqlite.folder / "first.jsonl", sqlite.folder / "second.jsonl", new_desk("sqlite")
    sqlite.run("export", first)
    sqlite.run("verify", first)
    copy.run("restore", first)
    copy.run("export", second)
    assert b"note-left.7" in first.read_bytes() == second.read_bytes()


def test_one_that_has_to_be_read_asks_for_an_upgrade(sqlite):
    with Store(sqlite.ledger) as store:
        header = store.log.recorder.select_events("batches")[-1]
        closing = StoredEvent("batches", 2, header.topic, header.state.replace(b'"number":1', b'"number":2'))
        store.log.recorder.insert_events([StoredEvent("notes", 1, "note-left.7", b"{}"), closing])
        with pytest.raises(StoreError, match=r"batch 2 .* 'note-left\.7': upgrade icap-ledger"):
            list(store.snapshot().events("notes"))

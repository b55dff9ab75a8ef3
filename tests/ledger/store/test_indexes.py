"""An index that lacks an entry must never make a line drop out."""

import pytest

from ledger.errors import StoreError
from ledger.store.store import Store
from tests.ledger.store.ledgers import adjustments
from tests.ledger.store.test_aggregates import Pledge, save

INDEXES = ("icap_events_version", "icap_events_directory")


@pytest.fixture
def books(desk):
    desk.record(participant="participant\nCITY", adjustment=adjustments(["A-1"], amount=125))
    return desk


@pytest.mark.parametrize("index", INDEXES)
def test_no_statement_is_made_from_an_index_that_lacks_an_entry(books, index):
    books.unlist(index, "fact/adjustment/2021-06")
    for line in ("statement 2021-06", "close 2021-06"):
        books.says(books.call(line), "LEDGER is damaged: events of its log are missing")


def test_an_entry_lost_after_the_ledger_was_opened_is_noticed_by_the_read(books):
    with Store(books.ledger) as store:
        snapshot = store.snapshot()
        assert snapshot.streams("adjustment") == ["fact/adjustment/2021-06"]
        for index in INDEXES:
            books.unlist(index, "fact/adjustment/2021-06")
        store.close()  # new connections take the new settings
        with pytest.raises(StoreError, match="events of fact/adjustment/2021-06 are missing"):
            list(snapshot.events("fact/adjustment/2021-06"))


def test_a_list_of_aggregates_is_counted_too(sqlite):
    with Store(sqlite.ledger) as store:
        save(store, Pledge("P-1", "1.00"), Pledge("P-2", "2.00"))
        snapshot = store.snapshot()
        assert snapshot.aggregate_keys(Pledge) == ["P-1", "P-2"]
        for index in INDEXES:
            sqlite.unlist(index, "pledge/P-2")
        with pytest.raises(StoreError, match="events of pledge/ are missing"):
            snapshot.aggregates(Pledge)


@pytest.mark.parametrize("index", INDEXES)
def test_audit_checks_each_index_and_an_export_mends_it(books, new_desk, index):
    books.unlist(index, "fact/adjustment/2021-06")
    books.says(books.call("audit"), "an index of LEDGER disagrees with its log")
    books.run("export", books.folder / "backup.jsonl")
    copy = new_desk("sqlite")
    copy.run("restore", books.folder / "backup.jsonl")
    assert copy.lines("statement 2021-06") == {"CITY adjustment A-1": "125.00"}

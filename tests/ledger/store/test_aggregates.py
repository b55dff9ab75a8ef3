"""An aggregate of the library, saved in a batch and loaded as known at any batch."""

import json
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from eventsourcing.domain import event

from ledger.aggregates.base import Aggregate, Changed, Created
from ledger.errors import LedgerError
from ledger.events import DisputeOpened
from ledger.store.batches import Stamp
from ledger.store.store import Store


class Pledge(Aggregate):
    TOPIC = "pledge"

    class Made(Created):
        TOPIC = "pledge-made.1"
        number: str
        amount: str

    class Released(Changed):
        TOPIC = "pledge-released.1"
        since = 1
        reason: str

    @classmethod
    def create_id(cls, number):
        return cls.prefix() + number

    @event(Made)
    def __init__(self, number, amount):
        self.amount, self.released = amount, None

    @event(Released)
    def release(self, reason):
        self.released = reason


@pytest.fixture
def store(desk):
    with Store(desk.steps("worked-june", 1).ledger) as store:
        yield store


def save(store, *aggregates, **stamp):
    return store.write("pledge", Stamp(**stamp), lambda draft: draft.save(*aggregates))[1]


def test_it_is_loaded_as_known_at_each_batch(store):
    assert save(store, Pledge("P-2", "0.10"), Pledge("é/1", "12345678901234567.89")) == 2
    pledge = store.snapshot().aggregate(Pledge, "P-2")
    pledge.release("paid")
    assert save(store, pledge, Pledge("P-1", "3.00")) == 3

    def seen(batch):
        return [(p.key, p.amount, p.released, p.batches) for p in store.snapshot(batch).aggregates(Pledge)]

    large = ("é/1", "12345678901234567.89", None, [2])
    assert seen(1) == []
    assert seen(2) == [("P-2", "0.10", None, [2]), large]
    assert seen(3) == [("P-2", "0.10", "paid", [2, 3]), large, ("P-1", "3.00", None, [3])]
    assert store.snapshot(2).aggregate(Pledge, "P-1") is None
    assert store.snapshot(2).aggregate(Pledge, "P-2").released is None
    assert store.snapshot().aggregate(Pledge, "é/1").version == 1
    assert store.snapshot().aggregate_keys(Pledge) == ["P-1", "P-2", "é/1"]


def test_it_shares_a_batch_with_other_events_and_is_stored_as_plain_json(desk, new_desk):
    def prepare(draft):
        draft.events.append(DisputeOpened("D-1", "why", [], [], "CITY"))
        draft.save(Pledge("P-1", "1.10"))

    with Store(desk.ledger) as store:
        store.write("pledge", Stamp(recorded_at=date(2021, 7, 1)), prepare, create=True)
        assert store.snapshot().aggregate(Pledge, "P-1").created_on == datetime(2021, 7, 1, 4, tzinfo=UTC)
    records = [json.loads(line) for line in desk.export().splitlines()[1:-1]]
    assert [r["stream"] for r in records] == ["origin", "disputes", "pledge/P-1", "batches"]
    assert records[2]["topic"] == "pledge-made.1"
    assert records[2]["state"] == {
        "timestamp": "2021-07-01T04:00:00+00:00",
        "number": "P-1",
        "amount": "1.10",
    }
    desk.run("export", desk.folder / "backup.jsonl")
    copy = new_desk("sqlite")
    copy.run("restore", desk.folder / "backup.jsonl")
    assert copy.head() == desk.head()


def test_a_draft_laid_on_top_shows_its_aggregates(store):
    def prepare(draft):
        pledge = draft.snapshot.aggregate(Pledge, "P-1")
        pledge.release("paid")
        draft.save(pledge, Pledge("P-2", "2.00"))
        return [(p.key, p.released) for p in draft.snapshot.overlaid(draft.events).aggregates(Pledge)]

    save(store, Pledge("P-1", "1.00"))
    assert store.write("pledge", Stamp(dry_run=True), prepare) == ([("P-1", "paid"), ("P-2", None)], None)
    assert store.snapshot().aggregate(Pledge, "P-1").released is None


def test_a_key_used_twice_or_a_stale_copy_is_refused(store):
    save(store, Pledge("P-1", "1.00"))
    first, second = (store.snapshot().aggregate(Pledge, "P-1") for _ in range(2))
    first.release("one")
    second.release("two")
    save(store, first)
    for pledge in (second, Pledge("P-1", "2.00")):
        with pytest.raises(LedgerError, match="pledge/P-1 exists already, or has changed"):
            save(store, Pledge("P-9", "9.00"), pledge)
    assert store.snapshot().batch == 3


def test_a_figure_that_is_not_text_is_refused(store):
    for amount in (0.1, Decimal("0.1"), [{"due": date(2021, 7, 1)}]):
        with pytest.raises(TypeError, match="store figures and dates as text"):
            save(store, Pledge("P-1", amount))
    assert store.snapshot().batch == 1


def test_each_event_says_which_format_it_needs():
    pledge = Pledge("P-1", "1.00")
    pledge.release("paid")
    assert [happened.format for happened in pledge.collect_events()] == [2, 1]


def test_hundreds_take_no_more_queries_than_one(store, monkeypatch):
    def counted(query, values=None):
        queries.append(query)
        return rows(query, values)

    queries, counts = [], []
    rows = store.database.rows
    monkeypatch.setattr(store.database, "rows", counted)
    for numbers in (range(1), range(1, 301)):
        queries.clear()
        save(store, *(Pledge(f"P-{number}", "1.00") for number in numbers))
        assert len(store.snapshot().aggregates(Pledge)) == numbers.stop
        counts.append(len(queries))
    assert 0 < counts[1] <= counts[0]

"""The library's subscriptions, followers and runners, unchanged, on our log."""

import threading
from itertools import islice

import pytest
from eventsourcing.persistence import Tracking
from eventsourcing.popo import POPOTrackingRecorder
from eventsourcing.projection import ApplicationSubscription, Projection, ProjectionRunner
from eventsourcing.system import Follower

from ledger.errors import LedgerError, StoreError
from ledger.store.published import LedgerApplication
from ledger.store.store import Store
from tests.ledger.store.ledgers import adjustments
from tests.ledger.store.test_aggregates import Pledge, save


@pytest.fixture
def application(desk):
    desk.record(participant="participant\nCITY", adjustment=adjustments(["A-1"], amount=125))
    with LedgerApplication({"ICAP_LEDGER": desk.ledger}) as application:
        yield application


def test_a_subscription_gives_what_is_there_and_then_what_comes(desk, application):
    with ApplicationSubscription(application, gt=1) as subscription:
        found = list(islice(subscription, 3))
        assert [tracking for _, tracking in found] == [Tracking("IcapLedger", n) for n in (2, 3, 4)]
        assert {e.originator_id for e, _ in found} == {
            "fact/participant/..",
            "fact/adjustment/2021-06",
            "batches",
        }
        coming = []
        waiting = threading.Thread(target=lambda: coming.extend(islice(subscription, 4)), daemon=True)
        waiting.start()
        desk.run("close 2021-06")
        waiting.join(60)
    version, lines, _, batch = (event for event, _ in coming)
    assert (version.topic, version.month, version.version) == ("version-issued.1", "2021-06", 1)
    assert [line[-1] for line in lines.lines] == ["125.00"]
    assert (batch.number, batch.action) == (2, "close")


def test_stopping_ends_a_subscription_that_waits(application):
    with application.recorder.subscribe(topics=["batch-recorded.1"]) as subscription:
        assert next(subscription).id == 4
        threading.Timer(0.05, subscription.stop).start()
        assert list(subscription) == []


def test_a_stock_follower_gets_each_event_once(desk, application):
    class Topics(Follower):
        def policy(self, event, processing_event):
            seen.append((event.topic, event.originator_version, getattr(event, "amount", None)))

    seen, follower = [], Topics()
    follower.follow(application.name, application.notification_log)
    follower.pull_and_process(application.name)
    with Store(desk.ledger) as store:
        save(store, Pledge("P-1", "0.10"))
    follower.pull_and_process(application.name)
    assert seen == [
        ("ledger-started.1", 1, None),
        *[("facts-recorded.1", 1, None)] * 2,
        ("batch-recorded.1", 1, None),
        ("pledge-made.1", 1, "0.10"),
        ("batch-recorded.1", 2, None),
    ]


def test_a_stock_runner_runs_a_projection(desk, application):
    class Actions(Projection):
        topics = ("batch-recorded.1",)

        def process_event(self, event, tracking):
            actions.append(event.action)
            self.view.insert_tracking(tracking)

    actions = []
    with ProjectionRunner(
        application_class=LedgerApplication,
        projection_class=Actions,
        view_class=POPOTrackingRecorder,
        env={"ICAP_LEDGER": desk.ledger},
    ) as runner:
        desk.run("close 2021-06")
        runner.wait(7, timeout=60)
    assert actions == ["import", "close"]


def test_the_application_cannot_write(desk, application):
    with pytest.raises(LedgerError, match="only reads"):
        application.save(*application.events.get("origin"))
    assert desk.batches() == 1


def test_a_subscription_stops_at_damage(desk, application):
    desk.drop_triggers()
    desk.sql("DELETE FROM icap_events WHERE position = 2")
    with pytest.raises(StoreError, match="broken in batch 1: event 2 is missing"):
        list(islice(application.recorder.subscribe(), 3))


def test_a_subscription_does_not_go_on_in_another_ledger(desk, application):
    subscription = application.recorder.subscribe(gt=4)
    desk.erase()
    desk.record(participant="participant\nCITY", adjustment=adjustments(["A-1"], amount=5))
    desk.run("close 2021-06")
    with pytest.raises(StoreError, match="the ledger was replaced"):
        next(subscription)

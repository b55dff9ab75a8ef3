"""The first page shows at once, and fills in when its months have been settled."""

import threading
from datetime import timedelta
from urllib.parse import urlsplit

import pytest

from commands.web.auth.access import Viewer
from commands.web.views import slow_work, summaries
from commands.web.views.cache import ReportCache
from commands.web.views.view import View
from ledger.errors import StoreError
from ledger.store import batches
from ledger.store.store import Store
from tests.commands.web.screens import follow
from tests.commands.web.servers import serving
from tests.commands.web.visits import token_for, visitor, words_in

WAITING = "being worked out"


@pytest.fixture
def held(monkeypatch):
    """Holds the settling of the months back until it is let go."""
    gate = threading.Event()
    months = summaries.months
    patience = slow_work.PATIENCE_SECONDS

    def when_let_go(view):
        gate.wait()
        return months(view)

    def let_go():
        monkeypatch.setattr(slow_work, "PATIENCE_SECONDS", patience)
        gate.set()

    monkeypatch.setattr(summaries, "months", when_let_go)
    monkeypatch.setattr(slow_work, "PATIENCE_SECONDS", 0)
    yield let_go
    gate.set()


def test_it_shows_the_months_and_claims_nothing_until_it_has_filled_in(story, held):
    with visitor(story.ledger) as site:
        first = site.get("/")
        held()
        second = site.get("/")
    assert first.headers["refresh"] == "1"
    assert WAITING in words_in(first) and "2021-06 issued 2" in words_in(first)
    assert "refresh" not in second.headers
    assert WAITING not in words_in(second) and "2021-06 stale 2" in words_in(second)
    assert "Pending disputes" in words_in(second)


def test_a_browser_test_goes_on_only_once_it_has_filled_in(page, story, held):
    with visitor(story.ledger) as site:
        unfinished = [site.get("/").text]
        held()

    def answer(route):
        route.fulfill(body=unfinished.pop(), content_type="text/html", headers={"refresh": "2"})

    with serving(story.ledger) as home:
        page.goto(f"{home}disputes")
        page.route(lambda url: urlsplit(url).path == "/", answer, times=1)
        follow(page, "Months")
        assert not unfinished
        assert "stale" in page.get_by_role("row", name="2021-06").inner_text()


def test_a_participant_is_not_given_what_was_worked_out_for_another(june, held):
    with visitor(june.ledger, token_for(june)) as whole:
        own = visitor(None, token_for(june, "CITY"), app=whole.app)
        assert "2021-05 open" in words_in(whole.get("/"))
        assert "2021-05" not in words_in(own.get("/"))
        held()
        assert "auction_result" not in words_in(own.get("/"))
        assert "auction_result" in words_in(whole.get("/"))


def test_an_answer_that_nobody_came_back_for_is_not_given_on_a_later_day(story, held, monkeypatch):
    def ages(view):
        summaries.months(view)
        return [row["age_days"] for row in view.disputes.listed() if row["state"] == "pending"]

    with Store(story.ledger) as store:
        report_cache = ReportCache(store)
        today = View(report_cache, Viewer(None, None), None)
        assert today.soon(ages) is None
        held()
        tomorrow = batches.now() + timedelta(days=1)
        monkeypatch.setattr(batches, "now", lambda: tomorrow)
        later = View(report_cache, Viewer(None, None), None).soon(ages)
        assert later == [age + 1 for age in today.soon(ages)] != []


def test_a_failure_is_told_and_not_waited_for():
    def failing():
        raise StoreError("the ledger has gone")

    with pytest.raises(StoreError, match="has gone"):
        slow_work.SlowWork().answer("months", failing)

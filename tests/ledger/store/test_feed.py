"""The feed, on the command line and over HTTP."""

import json
import signal
import subprocess
import sys

import pytest
from eventsourcing.persistence import StoredEvent

from commands.web.api import events
from ledger.store.store import Store
from tests.commands.web.visits import token_for, visitor
from tests.desk import JUNE, KEY, ROOT, expected_lines
from tests.ledger.store.ledgers import adjustments
from tests.ledger.store.test_aggregates import Pledge, save


def records(text):
    return [json.loads(line) for line in text.splitlines()]


def of(type, found):
    return [record for record in found if record["type"] == type]


def test_it_gives_each_version_with_its_lines_and_ends_each_batch(desk):
    found = records(desk.story().run("events").out)
    assert [r["batch"] for r in found] == sorted(r["batch"] for r in found)
    assert list({r["batch"]: r["type"] for r in found}.values()) == ["batch"] * 5
    assert found[-1]["hash"] == desk.head()
    assert [(r["batch"], r["month"], r["version"]) for r in of("version", found)] == [
        (2, "2021-06", 1),
        (5, "2021-06", 2),
    ]
    for version, step in ((1, 1), (2, 3)):
        lines = [r for r in of("line", found) if r["version"] == version]
        amounts = {" ".join(filter(None, (r[k] for k in KEY))): r["amount"] for r in lines}
        assert amounts == expected_lines("worked-june")[step, "2021-06"]
    assert records(desk.run("events --after 3").out) == [r for r in found if r["batch"] > 3]
    assert desk.run("events --after 5").out == ""
    assert "there is no batch 6: the last is 5" in desk.refused("events --after 6")


def test_a_fact_is_recorded_corrected_into_another_month_and_voided(sqlite):
    sqlite.record(adjustment=adjustments(["A-9"], amount="0.10"))
    sqlite.record(adjustment=adjustments(["A-9"], "2021-07", amount=2))
    sqlite.run("void adjustment A-9 --reason test")
    found = of("fact", records(sqlite.run("events --after 1").out))
    assert [(r["batch"], r["change"], r["values"]["month"], r["values"]["amount"]) for r in found] == [
        (2, "recorded", "2021-06", "0.1"),
        (3, "recorded", "2021-07", "2"),
        (4, "voided", "2021-07", "2"),
    ]
    assert (found[0]["kind"], found[0]["row"]) == ("adjustment", 2)


def test_a_dispute_and_its_decision(sqlite):
    sqlite.steps("worked-june", 2).run("dispute open D-1 --by METRO --reason late", JUNE / "step-3")
    sqlite.run("dispute resolve D-1 --upheld")
    found = records(sqlite.run("events --after 2").out)
    opened, upheld = of("dispute", found)
    assert (opened["change"], opened["raised_by"], upheld["change"]) == ("opened", "METRO", "upheld")
    assert [fact["values"] for fact in opened["facts"]] == [r["values"] for r in of("fact", found)] != []
    assert {r["batch"] for r in of("fact", found)} == {4}


def add_unknown_events(desk):
    """An aggregate's, and one that only a newer program could have written."""
    with Store(desk.ledger) as store:
        save(store, Pledge("P-1", "0.10"))
        header = store.log.recorder.select_events("batches")[-1]
        closing = StoredEvent("batches", 3, header.topic, header.state.replace(b'"number":2', b'"number":3'))
        store.log.recorder.insert_events(
            [StoredEvent("notes", 1, "note-left.7", b'{"text":"hello"}'), closing]
        )


def test_an_event_that_it_does_not_know_is_given_whole(sqlite):
    add_unknown_events(sqlite)
    pledge, note = of("event", records(sqlite.run("events").out))
    assert (pledge["topic"], pledge["stream"], pledge["state"]["amount"]) == (
        "pledge-made.1",
        "pledge/P-1",
        "0.10",
    )
    assert (note["batch"], note["topic"], note["state"]) == (3, "note-left.7", {"text": "hello"})


@pytest.mark.parametrize("command", ["events --after 1", "sync tables.db"])
def test_follow_goes_on_with_each_batch_until_it_is_interrupted(desk, command):
    desk.steps("worked-june", 1, 2)
    words = [sys.executable, ROOT / "_icap_start.py", *command.split(), "--follow", "--ledger", desk.ledger]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True, "cwd": desk.folder}
    with subprocess.Popen(
        words, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL), **pipes
    ) as process:
        try:
            ends = (line for line in process.stdout if '"type":"batch"' in line or "is at batch" in line)
            assert ('"batch":2' if "events" in command else "is at batch 2") in next(ends)
            desk.run("close 2021-06")
            assert ('"batch":3' if "events" in command else "Added 1 batch") in next(ends)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 0
        finally:
            process.kill()


def test_the_route_gives_whole_batches_to_a_whole_ledger_token_only(new_desk, monkeypatch):
    desk = new_desk("sqlite").story()
    client, whole = visitor(desk.ledger, token_for(desk)), desk.run("events").out
    assert client.get("/api/v1/events").text == whole
    assert records(client.get("/api/v1/events?after=1&as_of=2").text) == [
        r for r in records(whole) if r["batch"] == 2
    ]
    assert [client.get(f"/api/v1/events?{q}").status_code for q in ("after=6", "after=-1", "since=1")] == [
        404,
        400,
        400,
    ]
    assert visitor(desk.ledger, token_for(desk, "CITY")).get("/api/v1/events").status_code == 403
    monkeypatch.setattr(events, "ENOUGH_BYTES", 1)
    address, pages = "/api/v1/events", []
    while (answer := client.get(address)).text:
        address = answer.links["next"]["url"]
        pages.append(answer.text)
    assert (len(pages), "".join(pages), address) == (5, whole, "/api/v1/events?after=5")

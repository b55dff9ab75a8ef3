"""Every route that writes: for each role, for another site's request, and for a kill in mid-request."""

import json
import os
import signal
import subprocess
import sys
from itertools import product

import pytest

from commands.web.app import create_app
from ledger.store.store import Store
from tests.commands.web.every_write import (
    CALCULATIONS,
    DOORS,
    QUESTIONS,
    REQUESTS,
    hidden_in,
    path_of,
    post,
    previewed,
    send,
    usual_role,
)
from tests.commands.web.visits import routes_of, visitor, writer
from tests.desk import ROOT

EVERY = REQUESTS | CALCULATIONS | QUESTIONS
ALLOWED = {
    **dict.fromkeys(REQUESTS | CALCULATIONS, ("preparer", "approver")),
    **dict.fromkeys(QUESTIONS, ("reader", "preparer", "approver")),
    "approve": ("approver",),
    "reject": ("approver",),
    "dispute/raise": ("participant",),
}


def posted_to(app):
    return {route.path for route in routes_of(app) if "POST" in getattr(route, "methods", ())}


def last_batch(desk):
    with Store(desk.ledger) as store:
        return store.snapshot().batch


def test_these_are_all_the_routes_and_there_are_none_without_write():
    signing = {"/sign-in", "/sign-out"}
    assert posted_to(create_app(Store("unopened.db"))) == signing
    assert posted_to(create_app(Store("unopened.db"), write=True)) - signing == {
        path_of(door, name) for door, name in product(DOORS, EVERY)
    }


@pytest.mark.parametrize("name", EVERY)
def test_each_role_may_do_only_its_own(ledgers, tmp_path, name):
    desk = ledgers.copy_for(name, tmp_path)
    app, before = writer(desk.ledger).app, last_batch(desk)
    for role, door in product([*ledgers.tokens, "stranger"], DOORS):
        client = visitor(None, ledgers.tokens.get(role), app=app)
        if role not in ALLOWED[name]:
            confirming = {"step": "confirm", "seen_batch": "1", "seen_digest": "0"} if door == "page" else {}
            answer = client.post(path_of(door, name), data=EVERY[name] | confirming, follow_redirects=False)
            assert answer.status_code == (403 if role != "stranger" else 303 if door == "page" else 401), role
            assert role == "stranger" or client.get(f"/do/{name}").status_code == 403
        elif name in QUESTIONS:
            answer = send(client, {"url": path_of(door, name), "data": EVERY[name]})
            assert (answer.status_code, "ISLAND" in answer.text) == (200, True), answer.text
        elif name in REQUESTS:
            request = previewed(client, door, name, EVERY[name])
    assert last_batch(desk) == before
    if name in REQUESTS:
        client = visitor(None, ledgers.tokens[role := ALLOWED[name][-1]], app=app)
        assert send(client, request).json()["batch"] == before + 1
        row = desk.rows("log")[-1]
        assert (row["approved_by"] or row["actor"]) == ("CITY" if role == "participant" else f"ann <{role}>")


@pytest.mark.parametrize("signed_in", [False, True], ids=["no token", "a session"])
def test_another_sites_request_is_refused(ledgers, june, tmp_path, signed_in):
    desk = ledgers.copy_for("approve", tmp_path / "copy") if signed_in else june
    elsewhere = writer(june.ledger).get("/api/v1/proof").json()["proof"]
    app, before = writer(desk.ledger).app, last_batch(desk)
    for name, door in product(EVERY, DOORS):
        client = visitor(None, app=app)
        if signed_in:
            client.post("/sign-in", data={"token": ledgers.tokens[usual_role(name)]}, follow_redirects=False)
        elif name == "dispute/raise":
            continue
        proof, path = hidden_in(client.get(f"/do/{name}"))["proof"], path_of(door, name)
        foreign = [
            ({}, {}),
            ({"proof": elsewhere}, {"Origin": "http://localhost", "Sec-Fetch-Site": "same-origin"}),
            *(({"proof": proof}, {"Sec-Fetch-Site": site}) for site in ("cross-site", "same-site")),
            *(
                ({"proof": proof}, {"Origin": o})
                for o in ("http://site.example", "http://localhost:1", "null")
            ),
        ]
        for shown, headers in foreign:
            assert client.post(path, data=EVERY[name] | shown, headers=headers).status_code == 403, (
                path,
                headers,
            )
        assert client.post(path, content=json.dumps(EVERY[name])).status_code == 403
        assert "access-control-allow-origin" not in client.options(path, headers={"Origin": "null"}).headers
        # With the proof, it gets as far as its fields.
        assert client.post(path, data={"proof": proof, "actor": "bo"}).status_code == 400
    assert last_batch(desk) == before


@pytest.mark.skipif(os.name == "nt", reason="it forks")
def test_a_kill_leaves_all_or_nothing_and_the_retry_records_once(ledgers, tmp_path):
    desks = {
        (name, door): ledgers.copy_for(name, tmp_path / str(n))
        for n, (name, door) in enumerate(product(REQUESTS, DOORS))
    }
    before = {case: last_batch(desk) for case, desk in desks.items()}
    cases = [
        {"name": name, "door": door, "ledger": desk.ledger, "token": ledgers.tokens[usual_role(name)]}
        for (name, door), desk in desks.items()
    ]
    command = [sys.executable, "-m", "tests.commands.web.killing"]
    done = subprocess.run(command, input=json.dumps(cases), capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0, done.stderr
    assert dict(zip(desks, json.loads(done.stdout), strict=True)) == {
        case: [[-signal.SIGKILL, n], [-signal.SIGKILL, n + 1], [0, n + 1]] for case, n in before.items()
    }
    desks["dispute/uphold", "page"].run("audit")


def test_two_tokens_of_one_person_are_one_person(ledgers, tmp_path):
    desk = ledgers.copy_for("approve", tmp_path)
    preparer = writer(desk.ledger, ledgers.tokens["preparer"])
    approver = visitor(None, ledgers.tokens["approver"], app=preparer.app)
    proposed = preparer.post("/api/v1/import", json=REQUESTS["import"]).json()
    assert (proposed["waits"], proposed["proposal"]) == (True, 3)
    refused = approver.post("/api/v1/approve", json={"proposal": 3})
    assert (refused.status_code, "taken for the same person" in refused.json()["detail"]) == (409, True)
    assert post(approver, "approve", {"proposal": "3"}).status_code == 409
    assert [row["state"] for row in desk.rows("proposals")] == ["waiting"] * 3

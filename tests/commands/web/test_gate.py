"""Tokens, sessions and host names. Other addresses are only named, in this process: no socket is opened."""

import subprocess
import sys
from pathlib import Path

import pytest

from commands.web import server
from commands.web.auth import gate
from tests.commands.web.visits import token_for, visitor

STATEMENT = "/api/v1/statements/2021-06"
ELSEWHERE = "192.0.2.7"  # reserved for documentation


def sign_in(client, token, **form):
    return client.post("/sign-in", data={"token": token, **form}, follow_redirects=False)


@pytest.mark.parametrize("host", ["localhost:8000", "LOCALHOST", "127.0.0.1:8000", "[::1]:8000"])
def test_loopback_needs_no_token(site, host):
    assert site.get(STATEMENT, headers={"Host": host}).status_code == 200


@pytest.mark.parametrize("host", ["site.example", "localhost.site.example", "127.0.0.1@site.example", ""])
def test_a_foreign_host_header_is_refused(site, host):
    for path in (STATEMENT, "/", "/sign-in"):
        answer = site.get(path, headers={"Host": host})
        assert (answer.status_code, "does not answer to that host name" in answer.text) == (400, True)


@pytest.mark.parametrize("how", [{"host": ELSEWHERE}, {"names": ["ledger.example"]}, {"client": ELSEWHERE}])
def test_anything_beyond_this_machine_needs_a_token(june, how):
    client = visitor(june.ledger, **how)
    assert client.get(STATEMENT).status_code == 401
    assert visitor(june.ledger, token_for(june), **how).get(STATEMENT).status_code == 200


def test_it_answers_to_the_names_that_it_was_given(june):
    client = visitor(june.ledger, token_for(june), names=["Ledger.example"])
    statuses = [
        client.get(STATEMENT, headers={"Host": h}).status_code for h in ("ledger.example", "site.example")
    ]
    assert statuses == [200, 400]


@pytest.mark.parametrize("option", [f"--host {ELSEWHERE}", "--allow-host ledger.example"])
def test_serve_will_not_share_a_ledger_that_has_no_token(june, monkeypatch, option):
    monkeypatch.setattr(server, "listen", lambda *_: pytest.fail("it went on to listen"))
    assert "requires a token: make one with icap-ledger token create" in june.refused(f"serve {option}")


def test_serve_names_what_is_wrong(desk, monkeypatch):
    assert "there is no ledger at" in desk.refused("serve")
    desk.steps("worked-june", 1)
    with server.listen("127.0.0.1", 0) as taken:
        assert "try another --port" in desk.refused(f"serve --port {taken.getsockname()[1]}")
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    assert desk.refused("serve") == "error: serve needs the web extra: pip install '.[web]'"


def test_the_command_line_starts_without_the_web_libraries():
    code = "import sys, commands.cli.main; print({'fastapi', 'uvicorn', 'sqlalchemy'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


def test_the_first_token_locks_a_running_server_and_revoking_the_last_does_not_open_it(june):
    stranger = visitor(june.ledger)
    assert stranger.get(STATEMENT).status_code == 200
    token = token_for(june, name="auditor")
    program, browser = visitor(None, token, app=stranger.app), visitor(None, app=stranger.app)
    sign_in(browser, token)
    everyone = (stranger, program, browser)
    assert [client.get(STATEMENT).status_code for client in everyone] == [401, 200, 200]
    june.run("token revoke auditor")
    assert [client.get(STATEMENT).status_code for client in (*everyone, visitor(june.ledger))] == [401] * 4
    assert sign_in(browser, token).status_code == 403


def test_a_token_is_kept_only_as_a_hash_and_outside_the_log(june):
    before = june.run("export -").out
    token = token_for(june, "city", "METRO", name="retail")
    assert june.run("export -").out == before
    assert not any(token.encode() in file.read_bytes() for file in Path(june.folder).glob("ledger.db*"))
    assert [(r["name"], r["participants"], r["revoked"]) for r in june.rows("token list")] == [
        ("retail", "CITY METRO", "")
    ]


def test_token_commands_refuse_what_is_unclear(june):
    token_for(june, name="auditor")
    assert "either --participant ID or --whole-ledger" in june.refused("token create x", status=2)
    assert "did you mean CITY?" in june.refused("token create x --participant CITI")
    assert "cannot have a token" in june.refused("token create x --participant others")
    assert "already a token named auditor" in june.refused("token create auditor --whole-ledger")
    assert "did you mean auditor?" in june.refused("token revoke auditr")


def test_a_session_is_not_the_token_and_ends(june, monkeypatch):
    token, browser = token_for(june), visitor(june.ledger)
    assert browser.get(f"{STATEMENT}?token={token}").status_code == 401
    cookie = sign_in(browser, token).headers["set-cookie"]
    assert token not in cookie and "HttpOnly" in cookie and "SameSite=lax" in cookie
    kept = {"Cookie": cookie.partition(";")[0]}
    assert browser.get(STATEMENT, headers=kept).status_code == 200
    browser.post("/sign-out")
    assert browser.get(STATEMENT, headers=kept).status_code == 401
    monkeypatch.setattr(gate, "SESSION_SECONDS", 0)
    sign_in(browser, token)
    assert browser.get(STATEMENT).status_code == 401


def test_signing_in_leads_only_to_this_server_and_takes_only_its_own_form(june):
    token, browser = token_for(june), visitor(june.ledger)
    asked = ["/log?as_of=1", "//site.example", "/\\site.example", "https://site.example", "/\t/site.example"]
    assert [sign_in(browser, token, next=n).headers["location"] for n in asked] == ["/log?as_of=1", *"////"]
    foreign = browser.post("/sign-in", data={"token": token}, headers={"Sec-Fetch-Site": "cross-site"})
    assert (foreign.status_code, "set-cookie" in foreign.headers) == (403, False)
    assert sign_in(browser, "x" * 20_000).status_code == 413

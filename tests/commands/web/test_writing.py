"""Previews, retries, uploads and progress, in this process."""

import gc
import io
import re
import sqlite3
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from jsonschema import Draft202012Validator

from commands.actions.statements import closing
from commands.process import progress
from commands.readers import limits
from commands.readers.sources import uploads
from commands.web import server
from commands.web.forms import jobs
from commands.web.pages import doing
from tests.commands.web.every_write import ADJUSTMENT, DOORS, finished, hidden_in, post, previewed, send
from tests.commands.web.visits import rows_in, token_for, visitor, words_in, writer

BILL = {"date": "2021-07-08"}
CLOSE = BILL | {"month": "2021-06"}


@pytest.fixture
def client(june):
    return writer(june.ledger, token_for(june, name="ann", role="preparer"))


@pytest.fixture
def spools(monkeypatch):
    """Each temporary file that an upload is given. A server seldom collects garbage, and here none does."""
    made, make = [], uploads.tempfile.TemporaryFile
    monkeypatch.setattr(uploads.tempfile, "TemporaryFile", lambda: made.append(make()) or made[-1])
    gc.disable()
    yield made
    gc.enable()


def file(name, text=None):
    return "files", (name, ADJUSTMENT.format("A-1", 5) if text is None else text)


@pytest.mark.parametrize("door", DOORS)
def test_a_confirmation_is_refused_only_if_the_effect_has_changed(june, client, door):
    request = previewed(client, door, "close", CLOSE)
    june.record(adjustment=ADJUSTMENT.format("A-1", 5))
    refused = send(client, request)
    assert june.batches() == 2
    if door == "api":
        assert (refused.status_code, "the preview at batch 1" in refused.json()["detail"]) == (409, True)
    else:  # ISLAND's 594,000 + 64,000, and the 5
        assert "because the effect has changed" in words_in(refused) and "658,005.00" in refused.text
    request = previewed(client, door, "close", CLOSE)
    june.record(participant="participant\nNEWCOMER")
    assert send(client, request).status_code == 200
    assert june.rows("log")[-1]["action"] == "close"


@pytest.mark.parametrize("door", DOORS)
def test_the_same_confirmation_sent_at_once_records_once(june, client, door):
    june.run("dispute open D-1 --by METRO --reason why")
    # A reply could be recorded any number of times.
    request = previewed(client, door, "dispute/reply", {"id": "D-1", "by": "CITY", "reason": "No"})
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda _: send(client, request), range(4)))
    assert ([answer.status_code for answer in answers], june.batches()) == ([200] * 4, 3)
    assert len({answer.text for answer in answers}) == 1


def test_a_key_serves_one_request(client):
    def add(amount):
        cells = ADJUSTMENT.format(f"A-{amount}", amount)
        return client.post("/api/v1/import", json={"cells": cells}, headers={"Idempotency-Key": "k"})

    assert [add(amount).status_code for amount in (5, 5, 6)] == [200, 200, 422]


def test_a_fault_names_its_file_row_and_column(client):
    files = [file("june.csv", ADJUSTMENT.format("A-1", 5) + "A-2,2021-06,ISLAND,five,Typo\n")]
    answer = client.post("/api/v1/import", files=files)
    assert (answer.status_code, answer.headers["content-type"]) == (422, "application/problem+json")
    assert [(f["file"], f["row"], f["column"], f["value"]) for f in answer.json()["faults"]] == [
        ("june.csv", 3, "amount", "five")
    ]


def test_openapi_describes_a_request_and_its_answer(client):
    document = client.get("/openapi.json").json()
    described, body = document["paths"]["/api/v1/close"]["post"], CLOSE | {"dry_run": True, "accept": []}
    asked = Draft202012Validator(described["requestBody"]["content"]["application/json"]["schema"])
    assert (asked.is_valid(body), asked.is_valid(BILL), asked.is_valid(body | {"actor": "bo"})) == (
        True,
        False,
        False,
    )
    schema = described["responses"]["200"]["content"]["application/json"]["schema"]
    Draft202012Validator(schema).validate(client.post("/api/v1/close", json=body).json())
    assert "Idempotency-Key" in [parameter["name"] for parameter in described["parameters"]]


@pytest.mark.parametrize(
    ("address", "sent", "status"),
    [
        ("close?dry_run=true", {"json": CLOSE}, 400),
        ("close", {"json": CLOSE | {"dryrun": True}}, 400),
        ("close", {"json": CLOSE | {"dry_run": "perhaps"}}, 400),
        ("close", {"json": CLOSE | {"dry_run": [True, False]}}, 400),
        ("close", {"json": CLOSE | {"seen_digest": "0"}}, 400),
        ("close", {"json": CLOSE | {"date": "soon"}}, 400),
        ("close", {"json": CLOSE | {"reason": [["nested"]]}}, 400),
        ("close", {"json": {"month": "2021-07"}}, 409),
        ("close", {"json": []}, 400),
        ("close", {"content": "{", "headers": {"Content-Type": "application/json"}}, 400),
        ("close", {"content": "month", "headers": {"Content-Type": "text/plain"}}, 415),
        ("close", {"data": CLOSE, "files": [file("a.csv")]}, 400),
        ("import", {"json": {"files": ["ledger.db"]}}, 400),
        ("import", {"json": {"cells": "a,b", "layout": {"x.headings": "{"}}}, 400),
        ("import", {"content": "x", "headers": {"Content-Type": "multipart/form-data"}}, 400),
        (
            "import",
            {"json": {"cells": "a", "layout": {"x.headings": "[]", "x.kind": "award", "x.dates": "?"}}},
            400,
        ),
        ("import", {}, 400),
    ],
)
def test_a_malformed_request_records_nothing(ledgers, tmp_path, address, sent, status):
    desk = ledgers.copy_for("close", tmp_path)
    client = writer(desk.ledger, ledgers.tokens["preparer"])
    assert client.post(f"/api/v1/{address}", **sent).status_code == status
    assert client.get("/api/v1/log").json()["batch"] == 5


def test_a_figure_in_json_keeps_every_digit(june, client):
    values = '{"id": "A-1", "month": "2021-06", "participant": "CITY", "amount": 1234567.10, "reason": "x"}'
    body = f'{{"kind": "adjustment", "values": {values}}}'
    client.post("/api/v1/add", content=body, headers={"Content-Type": "application/json"})
    assert [row["amount"] for row in june.rows("facts adjustment")] == ["1234567.10"]


def test_a_correction_can_blank_a_column(june, client):
    june.record(participant="participant,name\nNEW,Newcomer")
    values = {"participant": "NEW", "name": None}
    client.post("/api/v1/correct", json={"kind": "participant", "values": values, "reason": "None yet"})
    assert [row["name"] for row in june.rows("history participant NEW")] == ["Newcomer", ""]


def test_a_files_name_is_only_text(june, client, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["../../a.csv", "-", "*.csv", "<i>b</i>.csv", "same.csv", "same.csv", "Übersicht 表.csv"]
    files = [file(name, ADJUSTMENT.format(f"A-{n}", 1)) for n, name in enumerate(names)]
    assert "<i>" not in post(client, "import", {}, files=files).text
    assert client.post("/api/v1/import", files=files).status_code == 200
    assert [row["file"] for row in june.json("facts adjustment")] == [
        *("a.csv", "-", "*.csv", "<i>b</i>.csv", "same.csv", "same (2).csv", "Übersicht 表.csv")
    ]
    assert list(tmp_path.rglob("*.csv")) == []


def test_a_folder_and_a_zip_are_read_as_on_disk(june, client):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("b.csv", ADJUSTMENT.format("A-2", 1))
    litter = [file("june/~$a.xlsx", "x"), file("june/.DS_Store", "x"), file("june/memo.pdf", "%PDF-")]
    answer = client.post(
        "/api/v1/import", files=[file("june/a.csv"), *litter, file("z.zip", packed.getvalue())]
    )
    assert "june/memo.pdf: not used: files of this type are not read" in answer.json()["warnings"]
    assert [row["file"] for row in june.rows("facts adjustment")] == ["june/a.csv", "z.zip/b.csv"]


@pytest.mark.parametrize(("limit", "most"), [("FILE_BYTES", 60), ("UNPACKED_BYTES", 100), ("FILES", 1)])
def test_uploads_have_the_readers_limits(client, monkeypatch, limit, most):
    monkeypatch.setattr(limits, limit, most)
    assert client.post("/api/v1/import", files=[file("a.csv"), file("b.csv")]).status_code == 413


def test_an_upload_that_is_cut_short_is_not_read_as_a_shorter_file(june, client):
    whole = client.build_request("POST", "/api/v1/import", files=[file("a.csv"), file("b.csv")])
    cut = client.post(
        "/api/v1/import", content=whole.read()[:-50], headers={"Content-Type": whole.headers["content-type"]}
    )
    assert (cut.status_code, june.batches()) == (400, 1)


@pytest.mark.parametrize("ending", ["confirm", "cancel", "time", "api", "refused"])
def test_uploads_are_let_go(client, spools, monkeypatch, ending):
    if ending in ("api", "refused"):
        client.post("/api/v1/import", files=[file("a.csv", "a,b\n1,2" if ending == "refused" else None)])
    else:
        monkeypatch.setattr(jobs, "KEPT_SECONDS", 1 if ending == "time" else 600)
        form = hidden_in(post(client, "import", {}, files=[file("a.csv")])) | {"keep": "a.csv"}
        if ending == "time":
            for timer in (t for t in threading.enumerate() if getattr(t, "interval", None) == 1):
                timer.join()
            assert post(client, "import", form | {"step": "confirm"}).status_code == 410
        else:
            assert not spools[0].closed
            assert post(client, "import", form | {"step": ending}).status_code == 200
    assert [spool.closed for spool in spools] == [True]


def test_no_file_is_kept_without_the_proof(june, spools):
    answer = writer(june.ledger).post("/do/import", files=[file("a.csv")])
    assert (answer.status_code, spools) == (403, [])


def test_long_work_shows_progress_to_its_owner_alone_and_blocks_no_reader(june, client, monkeypatch):
    request = previewed(client, "page", "close", CLOSE)
    halfway, go_on, issue = threading.Event(), threading.Event(), closing._issue

    def slowly(*arguments, **named):
        for step in progress.track(range(2), "Settling", 2):
            if step:
                halfway.set()
                go_on.wait()
        return issue(*arguments, **named)

    monkeypatch.setattr(closing, "_issue", slowly)
    monkeypatch.setattr(doing, "QUIET_SECONDS", 0)
    other = visitor(None, token_for(june, name="bo", role="approver"), app=client.app)
    try:
        address = client.post(**request).url
        assert halfway.wait(60)  # with the write lock held
        working = client.get(address)
        assert (working.headers["refresh"], "Settling : 1 of 2 done" in words_in(working)) == ("1", True)
        assert other.get(address).status_code == 410
        assert [
            row["state"] for row in rows_in(other.get("/api/v1/months")) if row["month"] == "2021-06"
        ] == ["open"]
    finally:
        go_on.set()
    assert "Recorded as batch 2" in words_in(finished(client, working))


def test_a_standing_error_can_be_ticked_and_the_setting_strict_cannot_be_turned_off(june, client):
    june.record(
        setting="name,month,value\nstrict,2021-05,yes",
        certification="id,month,seller,buyer,location,ucap_mw,resource\nC-9,2021-06,GEN,CITY,NYC,100,LATE-1",
    )
    refused = post(client, "close", CLOSE | {"strict": "no"})
    ticks = re.findall(r'name="accept" value="([^"]*)"', refused.text)
    assert (refused.status_code, "--accept" in refused.text, len(ticks) > 0) == (409, False, True)
    send(client, previewed(client, "page", "close", CLOSE | {"accept": ticks, "reason": "Snapshot"}))
    assert {
        r["accepted_by"] for r in june.call("check 2021-06 --version 1 --format csv").rows if r["id"] in ticks
    } == {"ann"}


def test_what_would_change_nothing_cannot_be_confirmed(client):
    answer = post(client, "bill", {})
    assert "There is nothing to record" in answer.text and 'value="confirm"' not in answer.text


def test_tokens_from_a_table_without_roles_are_readers(june):
    old = token_for(june, name="auditor")
    with sqlite3.connect(june.ledger) as database:
        for column in ("role", "person"):
            database.execute(f"ALTER TABLE icap_tokens DROP COLUMN {column}")
    database.close()
    reader = writer(june.ledger, old)
    for name in ("before the new columns", "after them"):
        assert [reader.get("/api/v1/log").status_code, reader.post("/api/v1/bill").status_code] == [200, 403]
        new = token_for(june, name=name, role="preparer", person="ann")
    assert visitor(None, new, app=reader.app).post("/api/v1/bill").status_code == 200
    assert [row["role"] for row in june.rows("token list")] == ["reader", "preparer", "preparer"]


def test_a_writers_token_says_whose_it_is(june):
    token_for(june, name="ann-laptop", role="preparer")
    assert "with --person" in june.refused("token create ann-phone --whole-ledger --role approver")
    assert "needs --whole-ledger" in june.refused(
        "token create x --participant CITY --role preparer", status=2
    )
    assert "names nobody" in june.refused("token create ... --whole-ledger --role preparer", status=2)


def test_open_gives_the_browser_the_address(desk, monkeypatch):
    opened, done = [], threading.Event()
    monkeypatch.setattr(server.webbrowser, "open", lambda address: (opened.append(address), done.set()))
    monkeypatch.setattr(server.uvicorn.Server, "run", lambda *_: done.wait(60))
    out = desk.run("serve --write --open --port 0").out
    assert f" at {opened[0]}\n" in out
    assert list(desk.folder.iterdir()) == []


def test_an_invoice_with_headings_of_its_own_is_mapped_by_menu(client):
    form = {"month": "2021-06", "cells": "Cust,Thing,Owed\nISLAND,spot_purchase,658000\n"}
    refused = post(client, "reconcile", form)
    menus = re.findall(r'<select name="([^"]*column[^"]*)"', refused.text)
    chosen = dict(zip(menus, ("participant", "charge", "amount"), strict=True))
    assert "The invoice agrees" in post(client, "reconcile", hidden_in(refused) | form | chosen).text


def test_a_weeks_consolidated_invoice_says_what_was_compared(client):
    # 658,000 x 6/30
    cells = "Period: 6/1/2021 - 6/6/2021\nCustomer,Item,Amount\nISLAND,ICAP Spot,131600\nISLAND,Dues,75\n"
    page = post(client, "reconcile", {"month": "2021-06", "cells": cells, "pass_over": "Dues"}).text
    assert "6/30 of the statement" in page
    assert "Passed over, as not for capacity: Dues $75.00" in page


def test_the_menu_of_kinds_ends_with_those_that_study_the_market(client):
    refused = post(client, "import", {"cells": "Cust,Thing,Owed\nISLAND,spot_purchase,658000\n"})
    usual, market = refused.text.split('<optgroup label="For studying the market">')
    assert ("<option>lse_load<" in usual, "<option>lcr_run<" in usual) == (True, False)
    assert "<option>lcr_run<" in market.partition("</optgroup>")[0]

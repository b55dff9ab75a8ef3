"""What a newcomer does with the forms, and what a script does with the API."""

import io

import openpyxl
import pytest

from tests.commands.web.every_write import ADJUSTMENT, post, previewed, send
from tests.commands.web.visits import links_in, token_for, words_in, writer

TAGS = [["Month", "Utility", "Zone", "Peak load (MW)"], ["2026-07", "Con Edison", "J", 12.5]]


@pytest.fixture
def client(june):
    return writer(june.ledger, token_for(june, name="ann", role="preparer"))


def start(desk, rows, **fields):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(saved)
    client = writer(desk.ledger)
    answer = client.post(
        "/api/v1/import",
        data={"our_name": "Maple Street Power LLC", **fields},
        files={"files": ("tags.xlsx", saved.getvalue())},
        headers={"Page-Proof": client.get("/api/v1/proof").json()["proof"]},
    )
    assert answer.status_code == 200, answer.text
    return client, answer.json()


@pytest.mark.parametrize("short", ["", "MSP"])
def test_the_name_that_is_typed_serves_a_sheet_whose_title_spells_it_otherwise(desk, short):
    start(desk, [["Maple Street (invented) - summer 2026"], [], *TAGS], our_id=short)
    own = short or "Maple Street Power LLC"
    assert [row["lse"] for row in desk.rows("facts lse_load")] == [own]
    assert [row["participant"] for row in desk.rows("facts participant")] == [own]


def test_a_sheet_that_names_the_company_draws_no_warning_about_it(desk):
    _, answer = start(desk, [["LSE", *TAGS[0]], ["MSP", *TAGS[1]]], our_id="MSP")
    assert not [text for text in answer["warnings"] if "--company" in text]


def test_an_estimate_leads_to_the_months_that_it_leaves_out(desk):
    client, _ = start(desk, TAGS, our_id="MSP")
    assert "/months/2026-07" in links_in(client.get("/estimate?participant=MSP"))


def test_a_copied_tab_records_its_own_work_once(june, client):
    first = previewed(client, "page", "import", {"cells": ADJUSTMENT.format("A-1", 1)})
    fields = {"cells": ADJUSTMENT.format("A-2", 2), "job": first["data"]["job"]}
    second = previewed(client, "page", "import", fields)
    for request, batch in ((first, 2), (second, 3), (second, 3), (first, 2)):
        assert f"Recorded as batch {batch}" in words_in(send(client, request))
    assert [row["id"] for row in june.rows("facts adjustment")] == ["A-1", "A-2"]


def test_a_retry_gets_the_first_answer_though_the_first_try_saved_a_profile(june, client):
    cells = ADJUSTMENT.format("A-1", 5).replace("id,", "Ticket,")
    fields = {"cells": cells, "kind": "adjustment", "map": {"Ticket": "id"}, "save_profile": "Tickets"}
    for _ in range(2):
        answer = client.post("/api/v1/import", json=fields, headers={"Idempotency-Key": "one"})
        assert answer.json().get("batch") == 2, answer.text


@pytest.mark.parametrize(
    "sent",
    [
        {"files": {"cells": (None, ADJUSTMENT.format("A-é", 1).encode("cp1252"))}},
        {"content": "reason=caf%E9", "headers": {"Content-Type": "application/x-www-form-urlencoded"}},
    ],
)
def test_a_field_in_another_encoding_is_refused_and_not_garbled(june, client, sent):
    assert "not UTF-8" in client.post("/api/v1/import", **sent).json()["detail"]
    assert june.batches() == 1


def test_each_entry_of_a_list_has_the_limit_of_a_field(client):
    answer = post(client, "dispute/open", {"id": "D-1", "reason": "Dear", "party": ["x" * 5001, "CITY"]})
    assert "longer than 5,000 characters" in words_in(answer)

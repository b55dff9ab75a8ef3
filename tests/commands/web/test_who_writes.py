"""Which tokens may raise a dispute, and which count as one person."""

import sqlite3
from contextlib import closing

import pytest

from tests.commands.web.every_write import REQUESTS, post
from tests.commands.web.visits import token_for, visitor, words_in, writer

RAISE = REQUESTS["dispute/raise"]


def test_a_participants_token_that_was_made_to_read_raises_no_dispute(june):
    old = token_for(june, "CITY", name="old")
    with closing(sqlite3.connect(june.ledger)) as database:
        for column in ("role", "person"):
            database.execute(f"ALTER TABLE icap_tokens DROP COLUMN {column}")
    new = writer(june.ledger, token_for(june, "CITY"))
    for token in (old, token_for(june, "CITY", name="auditor", role="reader")):
        reader = visitor(None, token, app=new.app)
        assert reader.post("/api/v1/dispute/raise", json=RAISE).status_code == 403
        assert post(reader, "dispute/raise", RAISE).status_code == 403
        assert "Dispute this bill" not in words_in(reader.get("/months/2021-06"))
    assert june.batches() == 1
    assert "Dispute this bill" in words_in(new.get("/months/2021-06"))
    assert new.post("/api/v1/dispute/raise", json=RAISE).json()["batch"] == 2
    assert [row["role"] for row in june.rows("token list")] == ["reader", "participant", "reader"]


def test_a_dispute_is_about_a_month_that_the_ledger_has(june):
    city = writer(june.ledger, token_for(june, "CITY"))
    refused = city.post("/api/v1/dispute/raise", json=RAISE | {"month": "2012-06"})
    assert "there is no bill for 2012-06" in refused.json()["detail"]
    assert june.batches() == 1


@pytest.mark.parametrize("second", ["bo-phone --person bo", "phone --person 'Bo Lind'"])
def test_naming_the_person_of_only_the_second_token_does_not_make_two_people(june, second):
    june.record(setting="name,month,value\napproval,2021-05,two_person")
    laptop = writer(june.ledger, token_for(june, name="bo-laptop", role="preparer"))
    assert laptop.post("/api/v1/import", json=REQUESTS["import"]).json()["proposal"] == 1
    create = f"token create {second} --whole-ledger --role approver"
    assert "give --person bo-laptop, or revoke" in june.refused(create)
    joined = visitor(None, token_for(june, name="tab", role="approver", person="bo-laptop"), app=laptop.app)
    assert joined.post("/api/v1/approve", json={"proposal": 1}).status_code == 409
    june.run("token revoke bo-laptop")
    assert "waiting proposals" in june.refused(create)
    june.run("reject 1 --actor ann --reason No")
    june.run(create)


def test_another_site_cannot_sign_a_browser_in_to_a_server_that_writes(june):
    form, browser = {"token": token_for(june)}, writer(june.ledger)
    assert browser.post("/sign-in", data=form, headers={"Origin": "http://localhost:9"}).status_code == 403
    assert not browser.cookies
    assert browser.post("/sign-in", data=form, headers={"Origin": "http://localhost"}).status_code == 200

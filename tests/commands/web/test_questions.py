"""The reader's questions and recipes, in the API and on the forms."""

import os
import re
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from tests.commands.web.every_write import hidden_in, post
from tests.commands.web.screens import choose, look, press, says
from tests.commands.web.servers import writing_server
from tests.commands.web.visits import token_for, words_in, writer
from tests.desk import Desk
from tests.strangers import CONFIRMING, DOUBTFUL, INVOICE, july_loads, saved, unusual


@pytest.fixture
def client(june):
    return writer(june.ledger, token_for(june, name="ann", role="preparer"))


def profiles():
    return list(Path(os.environ["ICAP_LEDGER_PROFILES"]).glob("*.toml"))


def field_of(answer, value):
    return re.search(rf'name="(reply\.\w+)" value="{value}"', answer.text)[1]


def test_a_refusal_lists_its_questions_and_the_next_request_answers(june, client):
    fields = {"cells": DOUBTFUL, "company": "CITY"}
    refusal = client.post("/api/v1/import", json=fields)
    components = client.get("/openapi.json").json()["components"]
    Draft202012Validator(components["schemas"]["Problem"] | {"components": components}).validate(
        refusal.json()
    )
    (question,) = refusal.json()["questions"]
    assert (refusal.status_code, question["file"]) == (422, "pasted cells")
    assert {choice["answer"] for choice in question["choices"]} == {"kW", "MW"}
    wrong = client.post("/api/v1/import", json=fields | {"answers": {question["id"]: "stones"}})
    assert "does not answer this" in wrong.json()["detail"]
    client.post("/api/v1/import", json=fields | {"answers": {question["id"]: "kW"}})
    assert july_loads(june) == {"J": "0.12"}


def test_a_retry_gets_the_first_answer_though_its_recipe_is_now_a_profile(client):
    fields = {"cells": unusual(), "company": "CITY"}
    (question,) = client.post("/api/v1/import", json=fields | {"dry_run": True}).json()["questions"]
    fields["answers"] = {question["id"]: "yes"}
    for _ in range(2):
        assert (
            client.post("/api/v1/import", json=fields, headers={"Idempotency-Key": "one"}).json()["batch"]
            == 2
        )
        assert len(profiles()) == 1


def test_a_recipe_comes_and_goes_as_text_and_never_as_a_path(june, client):
    client.post("/api/v1/import", json={"cells": unusual(), "company": "CITY"})
    recipe = client.get("/api/v1/recipes/2")
    assert (recipe.headers["content-type"], recipe.text) == ("application/toml", june.run("recipe 2").out)
    fields = {"cells": unusual("Aug-21"), "recipe": str(saved(june, recipe.text, "book.toml"))}
    assert "is not a recipe" in client.post("/api/v1/import", json=fields).json()["detail"]
    answer = client.post("/api/v1/import", json=fields | {"recipe": recipe.text + "#" * 6000}).json()
    assert (answer["batch"], answer["questions"]) == (3, [])


def test_a_recipe_leaves_what_is_typed_in_the_form_alone(june, tmp_path):
    june.run("import --company CITY", saved(june, unusual()))
    new = Desk(tmp_path, tmp_path / "new.db")
    client = writer(new.ledger)
    fields = {"cells": unusual(), "recipe": june.run("recipe 2").out, "our_name": "Maple"}
    proof = {"Page-Proof": client.get("/api/v1/proof").json()["proof"]}
    assert client.post("/api/v1/import", json=fields, headers=proof).json().get("batch") == 1
    assert {row["lse"] for row in new.rows("facts lse_load")} == {"Maple"}


def test_an_invoices_new_recipe_is_shown_once_and_confirmed(june, client):
    june.record(setting=CONFIRMING)
    fields = {"cells": INVOICE, "company": "CITY", "month": "2021-06"}
    refused = post(client, "reconcile", fields)
    assert words_in(refused).count("is read by a new recipe") == 1
    assert "The invoice differs" in words_in(
        post(client, "reconcile", fields | {field_of(refused, "yes"): "yes"})
    )


def test_a_participant_sees_no_recipe(june):
    june.run("import --company CITY", saved(june, unusual()))
    city = writer(june.ledger, token_for(june, "CITY"))
    addresses = ("recipes/1", "recipes/2", "recipes/9", "recipes/2?file=book.csv", "events")
    assert {city.get(f"/api/v1/{address}").status_code for address in addresses} == {403}
    assert "Our book" not in city.get("/api/v1/log").text


@pytest.mark.parametrize(("role", "kept"), [("reader", 0), ("preparer", 1)])
@pytest.mark.parametrize("name", ["what-if", "estimate"])
def test_only_a_preparers_confirmation_is_kept(june, name, role, kept):
    june.record(setting=CONFIRMING)
    client = writer(june.ledger, token_for(june, name="bo", role=role))
    fields = {"cells": unusual("Jun-21"), "company": "CITY"} | (
        {"months": "2021-06"} if name == "estimate" else {}
    )
    refused = post(client, name, fields)
    assert (refused.status_code, "1 question to answer" in words_in(refused)) == (422, True)
    answer = post(client, name, fields | {field_of(refused, "yes"): "yes"})
    assert (answer.status_code, len(profiles())) == (200, kept)


def test_a_disputes_form_keeps_its_answer_while_another_field_is_mended(june, client):
    fields = {"cells": DOUBTFUL, "company": "CITY", "id": "D-1", "reason": "Wrong"}
    name = field_of(post(client, "dispute/open", fields), "kW")
    assert hidden_in(post(client, "dispute/open", fields | {name: "kW", "id": ""}))[name] == "kW"
    preview = post(client, "dispute/open", fields | {name: "kW"})
    assert f'name="{name}" value="kW" checked' in preview.text
    post(client, "dispute/open", fields | hidden_in(preview) | {name: "kW", "step": "confirm"})
    june.run("dispute resolve D-1 --upheld")
    assert july_loads(june) == {"J": "0.12"}


def test_two_files_are_answered_apart_and_their_names_stay_text(june, client):
    files = [
        ("files", ("<b>a.csv", DOUBTFUL)),
        ("files", ("b.csv", DOUBTFUL.replace("Con Edison,J", "LIPA,K"))),
    ]
    refused = post(client, "import", {"company": "CITY"}, files=files)
    assert "<b>a.csv" not in refused.text
    first, second = re.findall(r'name="(reply\.\w+)" value="kW"', refused.text)
    fields = {"company": "CITY", first: "kW", second: "MW"}
    preview = post(client, "import", fields, files=files)
    post(client, "import", fields | hidden_in(preview) | {"step": "confirm"}, files=files)
    assert july_loads(june) == {"J": "0.12", "K": "120"}


def test_a_question_is_answered_and_a_recipe_confirmed_in_the_browser(desk, page):
    with writing_server(desk.ledger) as address:
        page.goto(f"{address.rstrip('/')}/do/import")
        page.get_by_label("Your company's name").fill("Maple Street Power (invented)")
        choose(page, saved(desk, DOUBTFUL))
        says(page, "1 question to answer")
        assert "--answer" not in page.locator("main").inner_text()
        look(page, "question")
        page.get_by_role("radio", name=re.compile("^kW")).check()
        press(page, "Preview again")
        assert page.locator("main").inner_text().count("is read by a new recipe") == 1
        page.get_by_label("This is how the file should be read").check()
        look(page, "new-recipe")
        press(page, "Record")
        says(page, "Recorded as batch 1")
    assert (july_loads(desk), len(profiles())) == ({"J": "0.12"}, 1)

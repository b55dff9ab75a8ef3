"""Questions and recipes in Python."""

import pickle

import pytest

from icap_ledger import Choice, InputError, Ledger, Question, ReadOptions, Unanswered
from tests.strangers import CONFIRMING, DOUBTFUL, july_loads, saved, unusual


@pytest.fixture
def ledger(june):
    with Ledger(june.ledger) as ledger:
        yield ledger


def test_an_error_gives_its_questions_and_an_answer_mends_it(june, ledger):
    book = saved(june, DOUBTFUL)
    with pytest.raises(InputError) as refusal:
        ledger.import_files(book, options=ReadOptions(company="CITY"))
    (question,) = pickle.loads(pickle.dumps(refusal.value)).questions
    (problem,) = refusal.value.problems
    assert (type(problem), type(question), type(question.choices[0])) == (Unanswered, Question, Choice)
    options = ReadOptions(company="CITY", answers={question.id: "MW"})
    assert len(ledger.view(what_if=[book], options=options).facts("lse_load", "2021-07")) == 1
    ledger.import_files(book, options=options)
    assert july_loads(june) == {"J": "120"}


def test_a_function_can_answer_and_confirm(june, ledger):
    june.record(setting=CONFIRMING)
    options = ReadOptions(company="CITY", ask=lambda question: "yes" if question.confirms_recipe else "kW")
    ledger.import_files(saved(june, DOUBTFUL), options=options)
    assert july_loads(june) == {"J": "0.12"}


def test_a_view_gives_a_recipe_that_reads_the_file_again(june, ledger):
    book = saved(june, unusual())
    batch = ledger.import_files(book, options=ReadOptions(company="CITY")).batch
    again = ledger.import_files(book, options=ReadOptions(recipe_text=ledger.view().recipe(batch, book)))
    assert again.batch is None
    assert {row["kind"]: row["unchanged"] for row in again}["lse_load"] == 2

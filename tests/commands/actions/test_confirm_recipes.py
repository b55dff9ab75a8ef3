"""The setting confirm_recipes."""

import pytest

from tests.strangers import CONFIRMING, INVOICE, confirmation_in, july_loads, saved, unusual

OFFERS = "id,supplier,Size (MW),price,Qualified\nP-1,FLEX,1.5,4.25,yes\nP-2,FLEX,2.5,5.75,no\n"
READERS = {
    "import": ("import --company CITY", unusual()),
    "dry run": ("import --dry-run --company CITY", unusual()),
    "what-if": ("facts lse_load --company CITY --with", unusual()),
    "dispute": ("dispute open D-1 --reason Wrong --company CITY", unusual()),
    "reconcile": ("reconcile 2021-06 --company CITY --tolerance 99999999", INVOICE),
    "procure": ("procure 2021-06 NYC", OFFERS),
}


@pytest.mark.parametrize("name", READERS)
def test_an_unconfirmed_recipe_is_not_used(june, name):
    line, text = READERS[name]
    june.record(setting=CONFIRMING)
    error = june.refused(line, saved(june, text))
    assert ("is read by a new recipe" in error, june.batches()) == (True, 2)
    june.run(line, saved(june, text), *confirmation_in(error))


@pytest.mark.parametrize("name", ["import", "dispute"])
def test_a_confirmed_recipe_serves_the_next_month(june, name):
    line, text = READERS[name]
    june.record(setting=CONFIRMING)
    june.run(line, saved(june, text), *confirmation_in(june.refused(line, saved(june, text))))
    june.run("import --company CITY", saved(june, unusual("Aug-21", (5_000, 6_000))))
    assert [row["load_mw"] for row in june.rows("facts lse_load --month 2021-08")] == ["6", "5"]


@pytest.mark.parametrize("rows", ["2100-01,yes", "2021-01,yes\nconfirm_recipes,2021-02,no"])
def test_it_holds_only_in_its_months(june, rows):
    june.record(setting=f"name,month,value\nconfirm_recipes,{rows}")
    assert "is read by a new recipe:\n" in june.run("import --company CITY", saved(june, unusual())).err
    assert july_loads(june) == {"G": "30", "J": "120"}


def test_plain_tables_and_given_recipes_need_no_confirmation(june):
    book, recipe = saved(june, unusual()), june.folder / "book.toml"
    june.record(setting=CONFIRMING)
    june.steps("worked-june", 2)
    june.refused("import --company CITY --save-recipe", recipe, book)
    june.run("import --recipe", recipe, book)
    assert july_loads(june) == {"G": "30", "J": "120"}


def test_it_takes_yes_or_no(june):
    files = june.files(setting="name,month,value\nconfirm_recipes,2021-01,maybe")
    assert "expected one of no, yes" in june.refused("import", files)


@pytest.mark.parametrize("title", ["", "City Energy LLC - ICAP invoice\n\n"])
def test_a_companys_invoice_whose_recipe_is_turned_down_is_not_read_another_way(june, title):
    june.record(setting=f"{CONFIRMING}\nown,2021-01,CITY")
    line = f"reconcile 2021-06 --tolerance 99999999 {saved(june, title + INVOICE)}"
    option, answer = confirmation_in(june.refused(line))
    assert "was not confirmed" in june.refused(line, option, answer.replace("=yes", "=no"))

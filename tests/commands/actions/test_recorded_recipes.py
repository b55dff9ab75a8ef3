"""A batch keeps the recipes of its files."""

import json
import sqlite3
import tomllib
from contextlib import closing
from hashlib import sha256

from commands.actions.pipeline.requests import Request
from commands.readers.reader import Reading
from ledger.sheets import SourceFile
from tests.desk import JUNE, Desk
from tests.strangers import TWO_PERSON, july_loads, saved, unusual

OTHER = (
    "Wires co,Where,Delivery,Their book (MW)\nCon Edison,Zone J,Aug-21,7\nCentral Hudson,Zone G,Aug-21,2\n"
)


def recipes_in(desk):
    records = map(json.loads, desk.run("events").out.splitlines())
    return [record for record in records if record["type"] == "recipe"]


def test_a_recorded_recipe_reads_its_file_to_the_same_facts(june, tmp_path_factory):
    book, recipe = saved(june, unusual()), june.folder / "book.toml"
    june.run("import --company CITY", book)
    june.run("recipe 2 --output", recipe)
    assert tomllib.loads(june.run("recipe 2 book.csv").out) == tomllib.loads(recipe.read_text())
    other = Desk(tmp_path_factory.mktemp("other")).steps("worked-june", 1)
    assert "new recipe" not in other.run("import --recipe", recipe, book).err
    assert july_loads(other) == july_loads(june) == {"G": "30", "J": "120"}
    assert other.run("recipe 2").out == recipe.read_text()


def test_many_files_with_one_recipe_store_it_once_even_in_a_proposal(june):
    for number in range(60):
        saved(june, unusual(f"{2022 + number // 12}-{number % 12 + 1:02}"), f"books/{number}.csv")
    june.record(setting=TWO_PERSON)
    june.run("import --company CITY", june.folder / "books")
    june.run("approve 1 --actor manager")
    assert [(record["batch"], len(record["files"])) for record in recipes_in(june)] == [(3, 60), (4, 60)]
    assert june.run("events").out.count("A recipe for icap-ledger") == 2
    june.run("audit")


def test_a_dispute_keeps_its_recipe(june):
    june.run("dispute open D-1 --reason Wrong --company CITY", saved(june, unusual()))
    assert "Our book" in june.run("recipe 2").out


def test_a_file_is_named_where_recipes_differ(june):
    books = [saved(june, unusual()), saved(june, OTHER, "other.csv"), JUNE / "step-1" / "lse_load.csv"]
    june.run("import --company CITY", *books)
    assert "several recipes; name one of its files" in june.refused("recipe 2")
    assert "Their book" in june.run("recipe 2 other.csv").out
    assert "Our book" in june.run("recipe 2", sha256(books[0].read_bytes()).hexdigest()).out
    assert "keeps no recipe for lse_load.csv" in june.refused("recipe 2 lse_load.csv")
    assert "read no file nothing.csv" in june.refused("recipe 2 nothing.csv")


def test_where_there_is_no_recipe_nothing_is_written(june):
    june.run("close 2021-06")
    path = june.folder / "none.toml"
    assert "a plain table needs none" in june.refused("recipe 1 -o", path)
    assert "read no file" in june.refused("recipe 2 -o", path)
    assert "there is no batch 9" in june.refused("recipe 9 -o", path)
    assert "ledger" in june.refused("recipe 1 -o", june.ledger)
    assert (path.exists(), recipes_in(june)) == (False, [])


def test_a_recipe_reaches_the_tables_and_a_restored_ledger(june, tmp_path_factory):
    june.run("import --company CITY", saved(june, unusual()))
    assert "warning" not in june.run("sync", june.folder / "tables.db").err
    with closing(sqlite3.connect(june.folder / "tables.db")) as tables:
        assert tables.execute("SELECT batch, recipe FROM recipes").fetchall() == [
            (2, june.run("recipe 2").out)
        ]
    june.run("export", june.folder / "backup.jsonl")
    restored = Desk(tmp_path_factory.mktemp("restored"))
    restored.run("restore", june.folder / "backup.jsonl")
    assert restored.run("recipe 2").out == june.run("recipe 2").out


def test_a_request_is_stored_as_it_was_before_there_were_recipes():
    reading = Reading([], [SourceFile("book.csv", "ab", "a recipe")], [], [])
    stored = Request("import", {"reading": reading}).stored()
    assert stored == {
        "reading": {"sheets": [], "files": [["book.csv", "ab"]], "problems": [], "warnings": []}
    }

"""What `evidence` takes and prints, and how `verify` words an export's audit."""

from icap_ledger import Ledger


def test_a_location_is_taken_as_people_spell_it(rebated):
    with Ledger(rebated.ledger) as ledger:
        lines = ledger.view().evidence("2021-06", "CITY", rebated.folder / "city.zip", location="nyc")
    assert {row["location"] for row in lines} == {"NYC"}


def test_each_line_fits_one_row_of_a_narrow_terminal(rebated, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    printed = rebated.run("evidence 2021-06 CITY --output", rebated.folder / "city.zip").out.splitlines()
    assert any(row.startswith("spot_purchase") and row.endswith("2,200,000.00") for row in printed)


def test_a_stale_month_in_an_export_is_a_note_and_not_ok(rebated):
    export = rebated.folder / "all.jsonl"
    rebated.steps("worked-june", 3).run("export", export)
    results = {row["check"]: row["result"] for row in rebated.rows("verify", export)}
    assert (results["stale"], results["versions"]) == ("note", "ok")

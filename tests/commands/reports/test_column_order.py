"""Columns added to a kind since its release go last, so that programs can still read by position."""

import pytest

from tests.commands.web.visits import rows_in, token_for, visitor

RELEASED = ["month", "lse", "district", "zone", "load_mw"]


@pytest.fixture
def filed(june):
    first = june.rows("facts lse_load")[0]
    names = list(first)[: list(first).index("batch")]
    june.record(lse_load=f"{','.join(names)},filed\n{','.join(first[name] for name in names)},2021-04-20")
    return first


def test_facts_and_history_end_with_the_added_columns(june, filed):
    assert list(june.rows("facts lse_load")[0]) == [*RELEASED, "batch", "file", "row", "filed"]
    versions = june.rows("history lse_load", *(filed[name] for name in RELEASED[:-1]))
    origin = ["file", "row", "recorded_at", "actor", "reason"]
    assert list(versions[0]) == ["batch", "change", *RELEASED, *origin, "filed"]
    assert [(row["batch"], row["filed"]) for row in versions] == [("1", ""), ("2", "2021-04-20")]


@pytest.mark.parametrize("ending", ["csv", "xlsx", "json"])
def test_they_import_back_unchanged(june, filed, ending):
    for kind in ("lse_load", "certification", "auction_result"):
        june.run(f"facts {kind} --output", saved := june.folder / f"{kind}.{ending}")
        result = june.run("import", saved)
        assert ("Nothing changed" in result.out, result.err) == (True, "")


def test_a_token_sees_its_own_versions_whole(june, filed):
    key = "&".join(f"key={filed[name]}" for name in RELEASED[:-1])
    client = visitor(june.ledger, token_for(june, filed["lse"]))
    rows = rows_in(client.get(f"/api/v1/history/lse_load?{key}"))
    assert [(row["change"], row["filed"], row["file"]) for row in rows] == [
        ("recorded", None, None),
        ("corrected", "2021-04-20", None),
    ]


def test_a_file_with_added_columns_is_still_taken_as_it_stands(june):
    """In any other file, digits so far out would be taken for a float's noise."""
    heading = "id,month,seller,buyer,location,ucap_mw,resource,batch,file,row,certified,price"
    june.record(certification=f"{heading}\nC-9,2021-06,GEN,CITY,NYC,0.30000000000000004,,1,a.csv,2,,")
    assert "0.30000000000000004" in [row["ucap_mw"] for row in june.rows("facts certification")]

import io

import pyarrow.parquet as pq
import pytest

from tests.commands.web.visits import rows_in, token_for, visitor, words_in
from tests.desk import expected_lines

API = "/api/v1"


def test_a_range_gives_each_months_rows(site):
    rows = rows_in(site.get(f"{API}/requirements/2021-05..2021-06"))
    assert [(row["month"], row["ucap_mw"]) for row in rows if row["area"] == "NYCA"] == [
        ("2021-05", "1080"),
        ("2021-06", "1080"),
    ]


def test_issued_lines_come_as_parquet(site):
    answer = site.get(f"{API}/statements/2021-summer?issued=true&format=parquet")
    table = pq.read_table(io.BytesIO(answer.content))
    assert sorted(map(str, table["amount"].to_pylist())) == sorted(
        expected_lines("worked-june")[2, "2021-06"].values()
    )
    assert b"2021-07..2021-10" in table.schema.metadata[b"warnings"]


@pytest.mark.parametrize(
    "address", ["2021-summer?version=1", "2021-06?version=1&issued=true", "2019-01..2021-06"]
)
def test_what_a_range_refuses(site, address):
    assert site.get(f"{API}/statements/{address}").status_code == 400


def test_a_participant_learns_which_months_fail_but_not_why(june):
    address = f"{API}/statements/2021-06..2021-07"
    with (
        visitor(june.ledger, token_for(june)) as auditor,
        visitor(june.ledger, token_for(june, "CITY")) as city,
    ):
        assert "auction_result" in auditor.get(address).json()["detail"]
        refused, partial = city.get(address), city.get(f"{address}?partial=true")
    assert refused.status_code == 409
    assert refused.json()["detail"].startswith("2021-07: this cannot be worked out")
    assert {row["participant"] for row in rows_in(partial)} == {"CITY"}
    assert partial.json()["warnings"][0] == "the rows lack 2021-07, which cannot be settled"
    assert "auction_result" not in refused.text + partial.text


def test_pages_name_charges_and_files_do_not(site):
    assert "supplemental_fee Supplemental supply fee" in words_in(site.get("/statements/2021-06"))
    assert "Supplemental" not in site.get(f"{API}/statements/2021-06?format=csv").text

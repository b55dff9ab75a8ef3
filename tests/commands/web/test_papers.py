"""Numbered invoices, evidence, proposals and published figures; the Facts page; and the chart of prices."""

import io
import re
import zipfile
from decimal import Decimal

import openpyxl
import pytest
from jsonschema import Draft202012Validator

from commands.web.pages.charts import over_months
from tests.commands.web.visits import rows_in, token_for, visitor, words_in, writer
from tests.desk import JUNE, Desk

# A route, an address of it, and the command that must give the same.
TABLES = [
    ("numbered-invoices", "numbered-invoices?participant=city", "invoices --participant CITY"),
    ("numbered-invoices/{number}", "numbered-invoices/2", "invoices 2"),
    ("proposals", "proposals", "proposals"),
    ("proposals/{number}", "proposals/1", "proposals 1"),
    ("proposals/{number}/changes", "proposals/1/changes", "proposals 1 --changes"),
    ("published/{months}", "published/2026-10", "published 2026-10"),
]


@pytest.fixture(scope="module")
def billed(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("billed")).steps("worked-june", 1)
    desk.run("close 2021-06 --date 2021-07-08")
    desk.run("bill --date 2021-07-08")
    desk.record(setting="name,month,value\napproval,2021-05,two_person")
    desk.run("import --correct --reason late", JUNE / "step-3")
    return desk, visitor(desk.ledger, token_for(desk))


@pytest.mark.parametrize(("route", "address", "command"), TABLES)
def test_a_table_is_the_commands_and_is_described(billed, route, address, command):
    desk, client = billed
    body, document = client.get(f"/api/v1/{address}").json(), client.get("/openapi.json").json()
    assert body["rows"] == desk.json(command) != []
    content = document["paths"][f"/api/v1/{route}"]["get"]["responses"]["200"]["content"]
    Draft202012Validator(content["application/json"]["schema"]).validate(body)


def test_a_participant_gets_its_own_papers_and_they_verify(billed, tmp_path):
    desk, client = billed
    gen = visitor(None, token_for(desk, "GEN"), app=client.app)
    assert [row["amount"] for row in rows_in(gen.get("/api/v1/numbered-invoices"))] == ["-7838000.00"]
    assert [gen.get(f"/api/v1/numbered-invoices/{n}/pdf").status_code for n in (1, 2)] == [404, 200]
    papers = zipfile.ZipFile(io.BytesIO(gen.get("/api/v1/numbered-invoices/papers").content))
    assert papers.namelist() == ["invoice-000002-GEN.pdf", "invoice-000002-GEN.xlsx"]
    (pack := tmp_path / "pack.zip").write_bytes(gen.get("/api/v1/evidence/2021-06?participant=GEN").content)
    desk.run("verify", pack)


def test_a_starter_workbook_needs_no_ledger(desk):
    data = writer(desk.ledger).get("/api/v1/templates/lse").content
    assert "our_company" in openpyxl.load_workbook(io.BytesIO(data)).sheetnames


def test_without_write_no_page_offers_to(billed):
    for path in ("/", "/months/2021-06", "/proposal?number=1", "/invoices", "/history/load_shift?key=LS-1"):
        answer = billed[1].get(path)
        assert (answer.status_code, "/do/" in answer.text) == (200, False)
        assert "script" not in answer.headers["content-security-policy"]


def test_the_facts_page_leads_with_the_kinds_that_have_facts(billed):
    words, loads = words_in(billed[1].get("/facts")), (JUNE / "step-1" / "lse_load.csv").read_text()
    assert f" lse_load {len(loads.splitlines()) - 1} " in words.partition("none recorded")[0]
    listed = re.findall(r'<dt><a href="/facts/(\w+)', billed[1].get("/facts").text)
    assert set(listed[:8]) == {"setting", *(path.stem for path in (JUNE / "step-1").iterdir())}


def test_equal_prices_stand_side_by_side_at_their_true_height():
    prices = {"NYCA": "4", "G-J": "4.01", "NYC": "20", "LI": "4"}
    chart = over_months("", [(area, "", {"2021-06": Decimal(price)}) for area, price in prices.items()])
    marks = {series.name: series.runs[0][0] for series in chart.series}
    assert sorted(marks[area].aside for area in ("NYCA", "G-J", "LI")) == [-7, 0, 7]
    assert (marks["NYC"].aside, marks["NYCA"].y, marks["LI"].y) == (0, 80, 80)


def test_years_with_no_price_take_one_place_in_the_chart():
    prices = dict.fromkeys(("2021-05", "2021-06", "2026-10"), Decimal(5))
    chart = over_months("", [("NYCA", "", prices)])
    assert chart.across == [(12.5, "2021-05"), (37.5, "2021-06"), (87.5, "2026-10")]
    assert [len(run) for run in chart.series[0].runs] == [2, 1]

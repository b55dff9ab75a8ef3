import io

import openpyxl

from tests.commands.reports.audit.packs import files_of, make


def sheets(data):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(data))}


def test_explain_keeps_its_rows_first_and_adds_the_workings_of_a_pack(june):
    june.run("close 2021-06")
    explained = sheets(june.run("explain 2021-06 CITY --format xlsx").data)
    first, *others = explained
    assert others == ["Notes", "Bill", "Steps", "Inputs", "Facts"]
    rows = june.rows("explain 2021-06 CITY")
    assert explained[first][0] == tuple(rows[0])
    assert len(explained[first]) == len(rows) + 1
    packed = sheets(files_of(make(june, "2021-06 CITY --whole"))["workings.xlsx"])
    assert (explained["Steps"], explained["Inputs"]) == (packed["Steps"], packed["Inputs"])
    assert explained["Bill"][:7] == packed["Bill"][:7]


def test_export_signs_only_a_file(june):
    assert "needs a file to export to" in june.refused("export - --key issuer", status=2)

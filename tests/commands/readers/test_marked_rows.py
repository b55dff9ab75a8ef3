"""Rows that a workbook marks by a colour or a comment."""

import io
import shutil
import subprocess

import openpyxl
import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill

from commands.readers import limits
from commands.readers.formats.workbooks.sheets import read_workbook
from commands.readers.remarks import Remarks
from commands.readers.sources.paths import File
from tests.commands.readers.books import unzipped, zipped

YELLOW, GREY, NAVY = "FFFF00", "C0C0C0", "000080"
ROWS = range(3, 15)
# By sheet: the fills of whole rows, the font colours of single cells, and the rows that are set apart.
SHEETS = {
    "only a header": ({}, {}, []),
    "highlighted": ({3: YELLOW, 9: YELLOW}, {}, [3, 9]),
    "red figure": ({}, {"C7": "FF0000"}, [7]),
    "banded": (dict.fromkeys(ROWS[::2], GREY), {}, []),
    "banded in twos": (dict.fromkeys([5, 6, 9, 10, 13], GREY), {}, []),
    "banded and highlighted": (dict.fromkeys(ROWS[::2], GREY) | {8: YELLOW}, {}, [8]),
    "blue inputs": ({}, {f"C{row}": "0000FF" for row in ROWS}, []),
    "all but one": ({row: YELLOW for row in ROWS if row != 6}, {}, [6]),
    "black on white": ({5: "FFFFFF"}, {"C7": "000000"}, []),
    "a block": (dict.fromkeys(range(10, 15), YELLOW), {}, [10, 11, 12, 13, 14]),
}


def workbook():
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, (fills, fonts, _) in SHEETS.items():
        sheet = book.create_sheet(name)
        sheet.append(["Tags for June"])
        sheet.append(["Account", "Zone", "Tag (kW)"])
        for row in ROWS:
            sheet.append([f"A-{row}", "J", 100 + row])
        sheet.append(["Closed accounts"])
        for row, colour in ({1: GREY, 2: NAVY, 15: NAVY} | fills).items():
            for cell in sheet[row]:
                cell.fill = PatternFill("solid", fgColor=colour)
        for address, colour in fonts.items():
            sheet[address].font = Font(color=colour)
    first = book.worksheets[0]
    first["A4"].comment = Comment("Left us\nin  May", "Ann")
    first["C4"].comment = Comment("Do not bill", "Ann")
    first["D6"].comment = Comment("long " * 1000, "Ann")
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def grids_in(data):
    remarks = Remarks()
    grids = read_workbook(File("book", data), None, remarks)
    assert not remarks.problems
    return {grid.sheet: grid for grid in grids}


@pytest.fixture(scope="module", params=["xlsx", "xls", "ods"])
def grids(request, tmp_path_factory):
    if request.param == "xlsx":
        return grids_in(workbook())
    if not shutil.which("soffice"):
        pytest.skip("needs LibreOffice")
    folder = tmp_path_factory.mktemp("marked")
    (folder / "book.xlsx").write_bytes(workbook())
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    line = ["soffice", profile, "--headless", "--convert-to", request.param, "book.xlsx"]
    subprocess.run(line, cwd=folder, check=True, capture_output=True)
    return grids_in((folder / f"book.{request.param}").read_bytes())


@pytest.mark.slow
def test_only_rows_unlike_most_are_coloured(grids):
    found = {name: grid.coloured_rows for name, grid in grids.items()}
    assert found == {name: rows for name, (_, _, rows) in SHEETS.items()}


@pytest.mark.slow
def test_comments_come_by_row_as_one_short_line(grids):
    comments = grids["only a header"].commented_rows
    assert list(comments) == [4, 6]
    assert comments[4] == "Left us in May; Do not bill"
    assert len(comments[6]) == limits.COMMENT_CHARACTERS
    assert grids["banded"].commented_rows == {}


def with_comments(change):
    parts = unzipped(workbook())
    (name,) = (name for name in parts if "comments/" in name and name.endswith(".xml"))
    return grids_in(zipped(parts | {name: change(parts[name])}))["only a header"]


def test_damaged_comments_do_not_spoil_the_cells():
    grid = with_comments(lambda xml: xml[:200])
    assert (grid.commented_rows, grid.line(2)) == ({}, ["A-3", "J", "103"])


def test_a_threaded_comment_comes_without_excels_notice():
    notice = b"[Threaded comment]\n\nYour version of Excel allows you to read this.\n\nComment:\n    Do not"
    grid = with_comments(lambda xml: xml.replace(b"Do not", notice))
    assert grid.commented_rows[4] == "Left us in May; Do not bill"

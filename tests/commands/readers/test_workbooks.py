import io
from datetime import date, datetime

import openpyxl
import pytest
import xlsxwriter

from commands.readers.formats.workbooks.cells import number_cell
from tests.commands.readers import books
from tests.commands.readers.books import Error, Formatted

LOAD = ["month", "lse", "district", "zone", "load_mw"]
CITY = ["2021-05", "CITY", "CONED", "J", 300]
RATE = ["quarter", "annual_pct"]
SALE = ["month", "scr", "icap_kw", "sold"]


@pytest.fixture(params=["xlsx", "xls", "ods"])
def book(request, load):
    def book(sheets, hidden=(), merged=(), **options):
        return load("book", getattr(books, request.param)(sheets, hidden, merged), **options)

    return book


def test_a_kind_on_each_sheet(book):
    sheets = {
        "Notes": [["Fill in a sheet for each kind"]],
        "LSE Loads": [
            [],
            [None, "May"],
            [None, *LOAD],
            [None, *CITY],
            [None, "Total", None, None, None, 300],
        ],
        "Sheet2": [RATE, ["2021Q3", 3.25]],
        "scr_sale": [SALE],
        "Scratch": [["a", "b"]],
        "Empty": [],
    }
    outcome = book(sheets)
    assert outcome.facts == ["2021-05,CITY,CONED,J,300", "2021Q3,3.25"]
    assert [(s.file, s.rows) for s in outcome.reading.sheets] == [
        ("book[LSE Loads]", [4]),
        ("book[Sheet2]", [2]),
        ("book[scr_sale]", []),
    ]
    assert [warning.split(": ")[:2] for warning in outcome.warnings] == [
        ["book[Scratch]", "not used"],
        ["book[LSE Loads]", "row 5 not used"],
        ["book[LSE Loads]", "row 2 not used"],
    ]
    assert book(sheets, kind="interest_rate").facts == ["2021Q3,3.25"]
    assert book(sheets, sheet="sheet2").facts == ["2021Q3,3.25"]
    assert "has no sheet 'June'; it has 'Notes', 'LSE Loads'" in book(sheets, sheet="June").problem


def test_percent_cells_are_percentages(book):
    lines = [
        ["period", "area", "requirement_pct", "derating_factor"],
        ["2021-summer", "NYC", Formatted(0.803, "0.0%", "80.3%"), Formatted(0.0877, "0.00%", "8.77%")],
        ["2021-summer", "NYCA", Formatted(1.207, "0%", "121%"), 0.0877],
    ]
    assert book({"a": lines}).facts == [
        "2021-summer,NYC,,,,80.3,0.0877,,,",
        "2021-summer,NYCA,,,,120.7,0.0877,,,",
    ]
    assert "'50%': expected MW" in book({"a": [LOAD, [*CITY[:4], Formatted(0.5, "0%", "50%")]]}).problem


@pytest.mark.parametrize("write", [books.xlsx, books.xls])
def test_a_quoted_percent_sign_is_only_a_label(load, write):
    assert load("a", write({"a": [RATE, ["2021Q3", Formatted(3.25, '0.00"%"', "")]]})).facts == [
        "2021Q3,3.25"
    ]


def test_ids_dates_and_float_noise(book):
    lines = [
        SALE,
        [date(2021, 6, 1), Formatted(42, "00000", "00042"), 0.1 + 0.2, date(2021, 5, 26)],
        ["Jun 2021", 1001, 1234.56 - 1234, datetime(2021, 5, 26, 10)],
        ["2021-06", Formatted(7, '"S-"000', "S-007"), 1.234, "5/26/2021"],
    ]
    assert book({"a": lines}, decimal="comma").facts == [
        "2021-06,00042,,0.3,2021-05-26",
        "2021-06,1001,,0.56,2021-05-26",
        "2021-06,S-007,,1.234,2021-05-26",
    ]


@pytest.mark.parametrize("write", [books.xlsx, books.xls])
def test_an_hour_is_rounded_to_its_second(load, write):
    just_before_two = Formatted(44392.5833333, "m/d/yy h:mm", "")
    lines = [["rip", "zone", "hour", "reduction_kw"], ["R", "J", just_before_two, 5]]
    assert load("a", write({"a": lines})).facts == ["R,J,2021-07-15T14:00:00-04:00,,5"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (["2021-06", "S", 5, Error("#DIV/0!")], "is a spreadsheet's error value"),
        (["2021-06", date(2021, 1, 2), 5], "is a date cell, which a spreadsheet makes of ids like 1-2"),
        (["2021-06", 1234567890123456789.0, 5], "a spreadsheet keeps 15 digits"),
        (["2021-06", "S", date(2021, 1, 2)], "is a date cell; expected kW"),
        ([date(2026, 6, 21), "S", 5], "only the 1st stands for its month"),
        (["2021-06", "S", 5, date(9999, 12, 31)], "expected a year from 1990 to 2100"),
    ],
)
def test_cells_that_lost_their_meaning_are_refused(book, line, cause):
    outcome = book({"a": [SALE, line]})
    assert outcome.problem.startswith("book[a], row 2, column")
    assert cause in outcome.problem


@pytest.mark.parametrize("write", [books.xlsx, books.ods])
def test_a_formula_with_no_saved_value_is_no_blank(load, write):
    assert (
        "a formula with no saved value"
        in load("a", write({"a": [SALE, ["2021-06", "S", 5, "=1+1"]]})).problem
    )


def formulas(*values):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["month", "scr", "max_load_kw"])
        sheet.data_validation("B2:B9", {"validate": "list", "source": ["S1", "S2"]})
        for row, value in enumerate(values, 1):
            sheet.write_row(row, 0, ["2021-06", f"S{row}"])
            sheet.write_formula(row, 2, "=D1+1", None, value)
    return stream.getvalue()


def test_a_formula_gives_its_saved_value_unless_all_are_placeholders(load):
    assert load("a", formulas(7, 0)).facts == ["2021-06,S1,7,", "2021-06,S2,0,"]
    assert "a formula with no saved value" in load("a", formulas(0)).problem


def test_a_hidden_sheet_is_read_only_when_named(book):
    sheets = {"now": [LOAD, CITY], "old": [RATE, ["2021Q3", 3]]}
    outcome = book(sheets, hidden=["old"])
    assert outcome.kinds == ["lse_load"]
    assert outcome.warnings == ["book[old]: not used: the sheet is hidden; to read it, name it with --sheet"]
    assert book(sheets, hidden=["old"], sheet="old").facts == ["2021Q3,3"]


def test_hidden_rows_are_read_with_a_warning(load):
    book = openpyxl.load_workbook(io.BytesIO(books.xlsx({"a": [LOAD, CITY]})))
    book["a"].row_dimensions[2].hidden = True
    outcome = load("b", books.saved(book))
    assert (len(outcome.facts), outcome.warnings) == (
        1,
        ["b[a]: row 2 hidden or filtered out, but read all the same"],
    )


def test_a_merged_label_speaks_for_its_rows_but_a_merged_figure_does_not(book):
    lines = [SALE, ["2021-06", "A", 5, date(2021, 5, 26)], ["2021-06", "B", 6, None]]
    assert book({"a": lines}, merged=[(1, 2, 3, 3)]).facts[1] == "2021-06,B,,6,2021-05-26"
    lines[2][2] = None
    assert "may count once or twice" in book({"a": lines}, merged=[(1, 2, 2, 2)]).problem


def test_one_sheet_shows_the_order_of_dates_for_all(book):
    outcome = book(
        {"a": [SALE, ["2021-06", "A", 5, "26/5/2021"]], "b": [SALE, ["2021-06", "B", 5, "3/5/2021"]]}
    )
    assert outcome.facts[1] == "2021-06,B,,5,2021-05-03"


@pytest.mark.parametrize("write", [books.xlsx, books.xls, books.ods])
def test_a_workbook_cut_short_is_refused(load, write):
    data = write({"a": [LOAD, CITY]})
    assert "cut short" in load("a", data[: len(data) // 3]).problem


def test_a_password_is_named_as_the_cause(load):
    container = b"\xd0\xcf\x11\xe0" + bytes(500) + "EncryptedPackage".encode("utf-16-le")
    assert "protected by a password" in load("a.xlsx", container).problem


def test_a_negative_zero_in_one_workbook_is_not_the_zero_of_the_next():
    number_cell.cache_clear()
    assert [number_cell(zero).text for zero in (-0.0, 0.0)] == ["0", "0"]

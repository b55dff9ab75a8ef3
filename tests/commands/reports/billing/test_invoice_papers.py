import csv
import io
import re

import openpyxl
import pytest
from pypdf import PdfReader

from commands.writers.documents import fonts

MARKUP = '=HYPERLINK("x") <b>Bold</b> & <img src="nowhere.png"/> Café'


def table(*rows):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def billed(desk, name, adjustments=1):
    rows = ((f"A-{n} {MARKUP}", "2021-06", "CITY", "1.01", "test") for n in range(adjustments))
    desk.record(
        participant=table(("participant", "name"), ("CITY", name)),
        adjustment=table(("id", "month", "participant", "amount", "reason"), *rows),
    )
    desk.run("close 2021-06 --date 2021-07-08")
    desk.run("bill --date 2021-07-08 --issuer Operator")
    return desk


def pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def test_each_invoice_is_written_as_a_pdf_and_a_workbook(june):
    folder, head = june.folder / "out" / "2021.07", billed(june, MARKUP).rows("log")[-1]["hash"]
    june.run("invoices --output", folder)
    assert len(list(folder.iterdir())) == 10
    (text,) = pages(folder / "invoice-000001-CITY.pdf")
    for part in (
        "Invoice 1",
        "Operator",
        MARKUP,
        "2021-08-07",
        "110 20.00 2,200,000.00",
        "$2,946,201.01",
        head,
    ):
        assert part in text
    book = openpyxl.load_workbook(folder / "invoice-000001-CITY.xlsx")
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    heading, *rows = book.worksheets[0].values
    assert round(sum(row[heading.index("amount")] for row in rows), 2) == 2946201.01
    notes = " ".join(note for (note,) in book["Notes"].values)
    assert head in notes
    assert MARKUP in notes


def test_the_pdf_is_the_same_whenever_it_is_written(june):
    first, second = june.folder / "first.pdf", june.folder / "second.pdf"
    billed(june, "City").run("invoices 1 --output", first)
    june.steps("worked-june", 3).run("resettle 2021-06")
    june.run("bill")
    june.run("invoices 1 --output", second)
    assert first.read_bytes() == second.read_bytes()
    june.run("invoices 6 --output", second)
    assert "3.333333 was 5 16.36 -81,800.00 -54,533.33 27,266.67" in pages(second)[0]


def test_many_pages_and_long_names_lose_nothing(june):
    path = june.folder / "long.pdf"
    billed(june, "Wide " * 1999 + "End", 120).run("invoices 1 --output", path)
    found = pages(path)
    whole = " ".join(found)
    assert len(found) > 3
    assert whole.count("Wide") == 1999
    assert sorted(map(int, re.findall(r"A-(\d+) ", whole))) == list(range(120))
    assert "Charge Location Ref" in found[-1]
    assert all(f"page {number} of" in page for number, page in enumerate(found, 1))


def test_letters_that_no_font_has_are_numbered_and_warned_of(june, monkeypatch):
    monkeypatch.setattr(fonts, "installed", list)
    path = june.folder / "one.pdf"
    result = billed(june, "Łód 電").run("invoices 1 --output", path)
    assert "no font here has some letters of 'Łód 電'" in result.err
    assert "[U+0141]ód [U+96FB]" in pages(path)[0]


def test_a_font_that_has_the_letters_prints_them(june, monkeypatch):
    import reportlab

    monkeypatch.setattr(fonts, "installed", list)
    path, font = june.folder / "one.pdf", f"{reportlab.__path__[0]}/fonts/Vera.ttf"
    assert not billed(june, "Łuk Güneş").run("invoices 1 --output", path, "--font", font).err
    assert "Łuk Güneş" in pages(path)[0]
    assert "cannot be read as a TrueType font" in june.refused("invoices 1 --output", path, "--font", path)


@pytest.mark.parametrize("name", ["list.csv", "list.xlsx"])
def test_a_file_as_output_is_the_list(june, name):
    billed(june, "City").run("invoices --output", june.folder / name)
    assert (june.folder / name).is_file()


def test_slips_in_the_output(june):
    billed(june, "City")
    assert "a PDF holds one invoice" in june.refused("invoices --output", june.folder / "all.pdf", status=2)
    assert "is the ledger itself" in june.refused("invoices --output", june.ledger)

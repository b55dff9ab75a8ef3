import io
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from commands.readers import limits
from commands.writers.report import Field, Report
from commands.writers.tables.workbook import workbook
from ledger.errors import LedgerError
from tests.commands.readers import books

pytestmark = pytest.mark.slow

RATE = "quarter,annual_pct\n2021Q3,{}\n"
CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (600_000_000, 600_000_000))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
from commands.readers.reader import read
print(*read(sys.argv[1:]).problems, sep="\\n")
"""


def edited(book, part, old, new):
    parts = books.unzipped(book)
    assert old in parts[part]
    return books.zipped(parts | {part: parts[part].replace(old, new)})


def claiming(size):
    """A zip whose list of contents gives its one member that size."""
    data = books.zipped({"a.csv": "participant\n" * 1000})
    at = data.index(b"PK\x01\x02") + 24
    return data[:at] + size.to_bytes(4, "little") + data[at + 4 :]


def filled_down(characters, rows):
    book = xlsxwriter.Workbook(stream := io.BytesIO(), {"in_memory": True})
    book.add_worksheet().write_column(0, 0, ["participant", *["x" * characters] * rows])
    book.close()
    return stream.getvalue()


def oversized():
    xlsx, ods = (write({"s": [["participant"], ["A"]]}) for write in (books.xlsx, books.ods))
    nested = b"participant\n"
    for name in ("a.csv", "a.zip", "a.zip", "a.zip"):
        nested = books.zipped({name: nested})
    sheet = "xl/worksheets/sheet1.xml"
    return {
        "unpacked.zip": (claiming(2_000 * limits.MB), "limit of 1,000 MB"),
        "member.zip": (claiming(300 * limits.MB), "limit of 250 MB"),
        "understated.zip": (claiming(12), "is damaged"),
        "nested.zip": (nested, "a zip inside more than the limit"),
        "many.zip": (books.zipped(dict.fromkeys(map(str, range(20_001)), ""), 0), "limit of 20,000 files"),
        "bzip2.zip": (books.zipped({"a.csv": "x"}, zipfile.ZIP_BZIP2), "other than Deflate"),
        "rows.csv": ("participant\n" + "A\n" * 2_000_001, "limit of 2,000,000 rows"),
        "columns.csv": ("participant" + "," * 20_000, "limit of 16,384 columns"),
        "padded.csv": ('"participant"' + "," * 10_000 + "\nA" * 10_000, "limit of 30,000,000 cells"),
        "cell.csv": (RATE.format("9" * 5_000_000), "limit of 10,000 characters"),
        "text.csv": (f"participant,name\nA,{'x' * 10_001}", "at most 10,000 characters"),
        "digits.csv": (RATE.format("1" * 16), "at most 15 digits before the point and 20 after it"),
        "exponent.csv": (RATE.format("1e999999"), "at most 15 digits"),
        "nan.csv": (RATE.format("NaN"), "expected a percentage"),
        "year.csv": ("quarter,annual_pct\nQ1 9999,1", "expected a year from 1990 to 2100"),
        "exponent.json": ('{"quarter": "2021Q3", "annual_pct": 1e999999999999}', "at most 15 digits"),
        "deep.json": ("[" * 100_000, "limit of 16 levels"),
        "inner.json": ('[{"participant": ' + "[" * 17 + "]" * 17 + "}]", "limit of 16 levels"),
        "keys.jsonl": ("".join(f'{{"k{n}": 1}}\n' for n in range(10_000)), "limit of 30,000,000 cells"),
        "filled.xlsx": (filled_down(30_000, 25_000), "limit of 250,000,000 characters"),
        "stray.xlsx": (edited(xlsx, sheet, b'r="A2"', b'r="XFD1048576"'), "reaches to XFD1048576"),
        "doctype.xlsx": (edited(xlsx, sheet, b"<worksheet", b"<!DOCTYPE a []><worksheet"), "document type"),
        "repeated.ods": (
            edited(
                ods,
                "content.xml",
                b"<table:table-row",
                b'<table:table-row table:number-rows-repeated="999999999"',
            ),
            "limit of 2,000,000 rows",
        ),
    }


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
def test_input_past_a_limit_is_refused_within_a_cap_on_memory_and_time(save):
    cases = oversized()
    paths = [save(name, content) for name, (content, _) in cases.items()]
    paths.append(huge := save("huge.csv", ""))
    with huge.open("wb") as stream:
        stream.truncate(5_000 * limits.MB)
    cases["huge.csv"] = None, "limit of 250 MB"
    root = Path(__file__).parents[3]
    run = subprocess.run([sys.executable, "-c", CAPPED, *paths], capture_output=True, text=True, cwd=root)
    assert (run.returncode, run.stderr) == (0, "")
    for name, (_, cause) in cases.items():
        [problem] = [line for line in run.stdout.splitlines() if line.startswith(name)]
        assert cause in problem


def test_endless_standard_input_is_cut_off(read_paths, monkeypatch):
    class Endless:
        buffer = property(lambda self: self)

        def isatty(self):
            return False

        def read(self, size):
            return b"A" * size

    monkeypatch.setattr(limits, "FILE_BYTES", 3 * limits.MB)
    monkeypatch.setattr("sys.stdin", Endless())
    assert read_paths("-").problem.startswith("standard input: is larger than the limit of 3 MB")


def test_a_workbook_is_never_written_with_a_cell_cut():
    text = "x" * 32_768
    with pytest.raises(LedgerError, match="limit of 32,767 characters"):
        workbook(Report("Long", (Field("text"),), [(text,)]))
    notes = openpyxl.load_workbook(io.BytesIO(workbook(Report("Long", (Field("text"),), [], notes=[text]))))
    assert "".join(cell.value for cell in notes["Notes"]["A"]) == f"Long{text}"

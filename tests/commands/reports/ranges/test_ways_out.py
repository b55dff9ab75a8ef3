"""Arrow, Parquet, the workbook's totals, and charges' plain names."""

import io
import shutil
import subprocess
import sys
from datetime import date, datetime
from decimal import Decimal

import duckdb
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from commands.reports.statements.statement import LINE_FIELDS
from commands.writers import arrow
from commands.writers.report import LongField, Report
from commands.writers.tables.formats import render
from ledger.calendar import NEW_YORK
from ledger.charges import CHARGES, PLAIN_NAMES
from ledger.errors import LedgerError
from tests.desk import ROOT, expected_lines

D = Decimal


def lines(*rows):
    cells = [(month, who, "adjustment", "", "A", None, None, D(amount)) for month, who, amount in rows]
    return Report("Statement for a test", LINE_FIELDS, cells)


def test_parquet_holds_the_exact_lines(june, tmp_path):
    june.run("statement 2021-06 --output", tmp_path / "june.parquet")
    table = pq.read_table(tmp_path / "june.parquet")
    assert sorted(table["amount"].to_pylist()) == sorted(
        map(D, expected_lines("worked-june")[1, "2021-06"].values())
    )
    assert table.schema.metadata[b"batch"] == b"1"
    assert pq.read_table(io.BytesIO(june.run("statement 2021-06 --format parquet").data)).equals(table)


def test_types_do_not_depend_on_the_rows():
    big = lines(("2021-06", "A", "999999999999999.99"))
    assert big.to_arrow().schema == lines().to_arrow().schema
    assert pa.table(big).schema.types[-3:] == [
        pa.decimal128(24, 6),
        pa.decimal128(24, 6),
        pa.decimal128(24, 2),
    ]
    assert big.to_pandas()["amount"][0] == big.to_polars()["amount"][0] == D("999999999999999.99")


def test_every_style_keeps_its_value():
    later = datetime(2021, 11, 7, 1, 30, fold=1, tzinfo=NEW_YORK)
    fields = [LongField(style, style) for style in ("number", "count", "date", "month", "time")]
    row = (D("123456789012345.12345678901234567891"), 7, date(2021, 6, 1), "2021-summer", later)
    table = Report("All", fields, [row, (None,) * 5]).to_arrow()
    full, blank = (tuple(found.values()) for found in table.to_pylist())
    assert (full[:4], full[4].isoformat(), blank) == (row[:4], "2021-11-07T01:30:00-05:00", (None,) * 5)


def test_without_the_extra_parquet_is_refused_before_any_write(june, monkeypatch, tmp_path):
    monkeypatch.setattr(arrow, "find_spec", lambda _: None)
    assert "'.[dataframes]'" in june.refused("close 2021-06 --output", tmp_path / "june.parquet")
    assert june.batches() == 1


def test_pyarrow_is_loaded_only_when_asked_for(june):
    code = "import sys, icap_ledger as i; i.render(i.Ledger(sys.argv[1]).view().statement('2021-06'), 'csv')"
    code += "; sys.exit('pyarrow' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code, june.ledger], cwd=ROOT).returncode == 0


AWKWARD = lines(
    ("2021-06", "A*", "0.10"),
    ("2021-06", "AB", "0.20"),
    ("2021-07", "007", "1000.01"),
    ("2021-07", "7", "-5.00"),
    ("2021-07", "=1+1", "30.00"),
    ("2021-07", "AB", "0.10"),
)
TOTALS = {
    "All lines": 1025.41,
    "adjustment": 1025.41,
    datetime(2021, 6, 1): 0.3,
    datetime(2021, 7, 1): 1025.11,
}
TOTALS |= {"A*": 0.1, "AB": 0.3, "007": 1000.01, "7": -5, "=1+1": 30}


def totals_in(source, **options):
    rows = openpyxl.load_workbook(source, **options)["Totals"].iter_rows(values_only=True)
    return {label: value for label, value, *_ in rows if value not in (None, "Total")}


def test_a_workbooks_totals_are_formulas_with_their_values():
    data = io.BytesIO(render(AWKWARD, "xlsx"))
    assert totals_in(data, data_only=True) == TOTALS
    assert all(formula.startswith("=ROUND(SUM") for formula in totals_in(data).values())
    book = openpyxl.load_workbook(data)
    assert (book.sheetnames[1:], book.worksheets[0].max_row) == (["Notes", "Totals"], 7)


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_a_spreadsheet_works_out_the_same_totals(tmp_path):
    # openpyxl saves no values, so each is worked out anew.
    openpyxl.load_workbook(io.BytesIO(render(AWKWARD, "xlsx"))).save(tmp_path / "in.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    words = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "out", "in.xlsx"]
    subprocess.run(words, cwd=tmp_path, check=True, capture_output=True)
    assert totals_in(tmp_path / "out" / "in.xlsx", data_only=True) == TOTALS


def test_totals_too_long_for_a_spreadsheet_are_exact_text():
    long = lines(("2021-06", "A", "999999999999999.99"), ("2021-06", "A", "0.02"))
    assert totals_in(io.BytesIO(render(long, "xlsx")))["A"] == "1000000000000000.01"


def test_the_workbook_reconciles_without_a_word_about_its_totals(june, tmp_path):
    june.run("statement 2021-06 --output", tmp_path / "june.xlsx")
    result = june.run("reconcile 2021-06 --format csv", tmp_path / "june.xlsx")
    assert (result.rows, "Totals" in result.err) == ([], False)


def test_every_charge_has_a_plain_name_of_its_own():
    assert len({PLAIN_NAMES[charge] for charge in CHARGES}) == len(CHARGES)


def test_plain_names_stand_in_the_row_where_they_fit_and_else_below(june, monkeypatch):
    def printed():
        return [
            " ".join(line.split())
            for line in june.run("statement 2021-06 --participant CITY").out.splitlines()
        ]

    assert "supplemental_fee NYC 6.000 20.00 120,000.00" in printed()
    assert printed()[-1] == "supplemental_fee Supplemental supply fee"
    monkeypatch.setenv("COLUMNS", "100")
    assert printed()[-2] == "supplemental_fee Supplemental supply fee NYC 6.000 20.00 120,000.00"
    for format in ("csv", "json"):
        assert "Supplemental" not in june.run("statement 2021-06 --format", format).out


@pytest.mark.parametrize("load", ["10.12345678", "123456789012345.12345678901234567891"])
def test_a_facts_column_has_one_type_in_every_month_and_keeps_its_digits(desk, load):
    desk.record(
        participant="participant\nCO",
        lse_load=f"month,lse,district,zone,load_mw\n2026-09,CO,NGRID,A,10\n2026-10,CO,NGRID,A,{load}",
    )
    files = [desk.folder / f"2026-{month}.parquet" for month in ("09", "10", "11")]
    for file in files:
        desk.run("facts lse_load --month", file.stem, "--output", file)
    assert pa.concat_tables(map(pq.read_table, files))["load_mw"].to_pylist() == [10, D(load)]
    joined = duckdb.read_parquet(list(map(str, files))).select("load_mw").order("load_mw")
    assert joined.fetchall() == [(10,), (D(load),)]


def test_an_explanation_keeps_the_ten_decimals_of_a_ratio(june):
    line = "explain 2021-06 --participant CITY"
    table = pq.read_table(io.BytesIO(june.run(line, "--format", "parquet").data))
    values = [D(row["value"]) if row["value"] else None for row in june.rows(line)]
    assert table["value"].to_pylist() == values
    assert table["value"].type == pa.decimal128(35, 20)


@pytest.mark.parametrize("amount", ["0.001", "1" + "0" * 22])
def test_a_figure_that_does_not_fit_its_column_is_refused(amount):
    with pytest.raises(LedgerError, match="amount has a value that does not fit"):
        lines(("2021-06", "A", amount)).to_arrow()

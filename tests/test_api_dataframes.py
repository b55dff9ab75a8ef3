import csv
from collections import namedtuple
from datetime import date
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pytest

from icap_ledger import InputError, Ledger, SettlementError, UsageError
from tests.desk import JUNE, KEY, expected_lines
from tests.manual import follow, reader_of

LOAD = {"month": "2021-08", "lse": "CITY", "district": "CONED", "zone": "J", "load_mw": 1}
SHIFT = {"id": "S", "effective": "2021-06-20", "district": "CONED", "zone": "J", "from_lse": "CITY"}
SHIFT |= {"to_lse": "METRO", "load_mw": 1}
ADJUSTMENT = {"id": "A", "month": "2021-06", "participant": "CITY", "amount": 1, "reason": "Metering"}
ROWS = {"lse_load": LOAD, "load_shift": SHIFT, "adjustment": ADJUSTMENT}
READERS = {
    "pandas": pd.read_csv,
    "pandas with Arrow": lambda path: pd.read_csv(path, dtype_backend="pyarrow"),
    "pandas, indexed": lambda path: pd.read_csv(path, index_col=0),
    "records": lambda path: pd.read_csv(path).to_dict("records"),
    "tuples": lambda path: pd.read_csv(path).itertuples(index=False),
    "polars": lambda path: pl.read_csv(path, try_parse_dates=True),
    "duckdb": lambda path: duckdb.connect().read_csv(str(path)),
    "text": lambda path: csv.DictReader(path.read_text().splitlines()),
}


@pytest.fixture
def ledger(june):
    with Ledger(june.ledger) as opened:
        yield opened


def amounts(report):
    return {" ".join(filter(None, (row[k] for k in KEY))): str(row["amount"]) for row in report}


@pytest.mark.parametrize("reader", READERS)
def test_frames_settle_as_their_files_do(tmp_path, reader):
    with Ledger(tmp_path / "ledger.db") as ledger:
        for step in ("step-1", "step-2"):
            ledger.import_frames({path.stem: READERS[reader](path) for path in (JUNE / step).iterdir()})
        assert amounts(ledger.view().statement("2021-06")) == expected_lines("worked-june")[2, "2021-06"]
        assert ledger.import_files(JUNE / "step-1", JUNE / "step-2").batch is None


@pytest.mark.parametrize("way", [lambda r: r, lambda r: r.to_pandas(), lambda r: r.to_polars()])
def test_facts_come_back_unchanged(ledger, way):
    kinds = [path.stem for path in (JUNE / "step-1").iterdir()]
    report = ledger.import_frames({kind: way(ledger.view().facts(kind)) for kind in kinds})
    assert (report.batch, len(report)) == (None, len(kinds))


@pytest.mark.parametrize(
    ("kind", "column", "given", "meant"),
    [
        ("lse_load", "load_mw", 0.1 + 0.2, Decimal("0.3")),
        ("lse_load", "load_mw", 1234.56 - 1234, Decimal("0.56")),
        ("lse_load", "load_mw", 1e-7, Decimal("0.0000001")),
        ("lse_load", "load_mw", Decimal("0.559999999999945"), Decimal("0.559999999999945")),
        ("lse_load", "load_mw", np.int32(7), 7),
        ("lse_load", "month", pd.Period("2021-08", "M"), "2021-08"),
        ("lse_load", "month", pd.Timestamp("2021-08-01", tz="UTC"), "2021-08"),
        ("lse_load", "month", np.datetime64("2021-08-01T00:00", "us"), "2021-08"),
        ("load_shift", "effective", pd.Period("2021-06-07", "D"), date(2021, 6, 7)),
        ("load_shift", "effective", pd.Timestamp("2021-06-07"), date(2021, 6, 7)),
        ("adjustment", "id", 1001.0, "1001"),
        ("adjustment", "id", 12345678901234567890, "12345678901234567890"),
        ("adjustment", "amount", 1234567.89, Decimal("1234567.89")),
    ],
)
@pytest.mark.parametrize("table", [list, pd.DataFrame])
def test_a_value_is_read_as_it_was_meant(ledger, table, kind, column, given, meant):
    ledger.import_frames({kind: table([ROWS[kind] | {column: given}])})
    assert [row[column] for row in ledger.view().facts(kind) if row["batch"] == 2] == [meant]


@pytest.mark.parametrize(
    ("kind", "column", "given", "cause"),
    [
        ("lse_load", "load_mw", float("nan"), "blank"),
        ("lse_load", "load_mw", float("inf"), "not a number"),
        ("lse_load", "load_mw", Decimal("NaN"), "not a number"),
        ("lse_load", "load_mw", True, "expected"),
        ("lse_load", "load_mw", pd.Timedelta(1), "is a Timedelta"),
        ("lse_load", "month", pd.NaT, "blank"),
        ("lse_load", "month", pd.Timestamp("2021-08-31"), "only the 1st"),
        ("lse_load", "month", pd.Period("2021", "Y"), "is a period of"),
        ("lse_load", "month", pd.Period("2021Q3"), "expected a month"),
        ("load_shift", "effective", pd.Period("2021-06", "M"), "expected a date"),
        ("load_shift", "effective", pd.Timestamp("2021-06-07 01:00", tz="UTC"), "another day in New York"),
        ("adjustment", "amount", np.float32(1234567.89), "32-bit float"),
        ("adjustment", "id", 12345678901234567890.0, "15 digits"),
    ],
)
@pytest.mark.parametrize("table", [list, pd.DataFrame])
def test_what_could_be_misread_is_refused(ledger, table, kind, column, given, cause):
    with pytest.raises(InputError) as refusal:
        ledger.import_frames({kind: table([ROWS[kind] | {column: given}])})
    (problem,) = refusal.value.problems
    assert (problem.file, problem.row, problem.column) == (kind, 1, column)
    assert cause in problem.cause
    assert ledger.view().batch == 1


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (pl.DataFrame([LOAD | {"load_mw": float("nan")}]), "use null for a blank"),
        (pl.DataFrame([LOAD]).cast({"load_mw": pl.Float32}), "32-bit float"),
        (pd.DataFrame([LOAD]).astype({"load_mw": "Float32"}), "32-bit float"),
        (pd.DataFrame([LOAD]).astype({"load_mw": "float32"}).astype("category"), "32-bit float"),
        (pd.concat([pd.DataFrame([LOAD]), pd.DataFrame({"load_mw": [2]})], axis=1), "load_mw"),
        (csv.DictReader([",".join(LOAD), "2021-08,CITY,CONED,J,1,200"]), "labelled None"),
        ([tuple(LOAD.values())], "row 1 is a tuple"),
        ("lse_load.csv", "is a str"),
    ],
)
def test_a_faulty_table_is_named(ledger, table, cause):
    with pytest.raises(InputError, match=f"lse_load.*{cause}"):
        ledger.import_frames({"lse_load": table})


def test_a_changed_row_needs_a_correction(ledger):
    with pytest.raises(UsageError, match="tables by name"):
        ledger.import_frames(pd.DataFrame([LOAD]))
    row = namedtuple("Row", LOAD)(**LOAD | {"month": "2021-05"})
    with pytest.raises(InputError) as refused:
        ledger.import_frames({"from the warehouse": [row]})
    assert [problem.code for problem in refused.value.problems] == ["correction_needed"]
    assert ledger.import_frames({"from the warehouse": [row]}, correct=True, reason="Restated").batch == 2


def test_reports_take_ranges(ledger):
    view = ledger.view(participant="CITY")
    with pytest.raises(SettlementError, match="2021-07: "):
        view.statement("2021-06..2021-07")
    assert sum(row["amount"] for row in view.statement("2021-06..2021-07", partial=True)) == 2946200
    for report in (view.requirements, view.curves):
        assert len({row["month"] for row in report("2021-summer")}) == 6
    ledger.close("2021-06", date="2021-07-08")
    assert sum(row["amount"] for row in ledger.view().invoice("2021-summer", "CITY")) == 2946200


def test_the_manual(tmp_path, monkeypatch):
    page = "guides/dataframes.md"
    names = follow(page, reader_of(page, tmp_path, monkeypatch))
    assert names["problem"].row == 2
    assert pd.read_parquet("summer.parquet").equals(pd.read_parquet("lines.parquet"))

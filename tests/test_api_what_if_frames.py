"""A what-if takes frames in every shape."""

import io
from collections import namedtuple
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from icap_ledger import InputError, Ledger, ReadOptions, UsageError
from tests.desk import JUNE

JANUARY = {"month": "2027-01", "auction": "spot", "area": "NYC", "price": 14.0}
FEBRUARY = JANUARY | {"month": "2027-02", "price": 0.1 + 0.2}
ROWS = [JANUARY, FEBRUARY]
PRICES = {"2027-01": Decimal(14), "2027-02": Decimal("0.3")}
TABLES = {
    "pandas": pd.DataFrame,
    "polars": pl.DataFrame,
    "Arrow": pa.Table.from_pylist,
    "duckdb": lambda rows: duckdb.connect().from_arrow(pa.Table.from_pylist(rows)),
    "records": list,
    "an iterator": iter,
    "named tuples": lambda rows: [namedtuple("Row", row)(**row) for row in rows],
}
SHAPES = {
    "alone": lambda table, _: table(ROWS),
    "in a list": lambda table, _: [table([JANUARY]), table([FEBRUARY])],
    "by kind": lambda table, _: {"auction_result": table(ROWS)},
    "by one kind twice": lambda table, _: [{"auction_result": table([row])} for row in ROWS],
    "beside a path": lambda table, path: (path, table([FEBRUARY])),
    "by kind beside a path": lambda table, path: [str(path), {"auction_result": table([FEBRUARY])}],
}


@pytest.fixture(scope="module")
def ledger():
    ledger = Ledger(":memory:")
    ledger.import_frames({"auction_result": [JANUARY | {"price": 4}]})
    return ledger


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "january.csv"
    path.write_text("month,auction,area,price\n2027-01,spot,NYC,14\n")
    return path


def prices(view):
    return {row["month"]: row["price"] for row in view.facts("auction_result")}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_table_in_every_shape(ledger, path, shape):
    for table in TABLES.values():
        assert prices(ledger.view(what_if=SHAPES[shape](table, path))) == PRICES
    assert prices(ledger.view()) == {"2027-01": 4}


def test_one_row_a_report_and_a_glob(ledger, path):
    report = ledger.view(what_if=path).facts("auction_result")
    for given in (JANUARY, {"auction_result": JANUARY}, report, path.parent.glob("*.csv")):
        assert prices(ledger.view(what_if=given)) == {"2027-01": 14}


def test_the_options_are_for_frames_too(ledger):
    options = ReadOptions(kind="auction_result", constants={"auction": "spot"})
    assert prices(ledger.view(what_if=pd.DataFrame(ROWS).drop(columns="auction"), options=options)) == PRICES


@pytest.mark.parametrize("nothing", [None, "", (), [], {}])
def test_nothing_to_try(ledger, nothing):
    assert not ledger.view(what_if=nothing).facts("auction_result").warnings


@pytest.mark.parametrize(
    "given",
    [
        14,
        True,
        b"prices.csv",
        [None],
        io.StringIO("month,price\n"),
        np.zeros((2, 2)),
        pd.DataFrame(ROWS)["month"],
        pl.DataFrame(ROWS)["month"],
        pa.Table.from_pylist(ROWS)["month"],
        pd.DataFrame(ROWS).groupby("month"),
        pd.DataFrame(ROWS).to_dict(),
        [list(JANUARY.values())],
        {"month": ["2027-01"], "price": [14]},
        {"auction_result": "prices.csv"},
        {"auction_result": None},
        {"auction_result": [pd.DataFrame(ROWS)]},
        {1: pd.DataFrame(ROWS)},
    ],
)
def test_anything_else_is_a_usage_error(ledger, given):
    with pytest.raises(UsageError, match=r"what_if.* has .*; expected a path, a dataframe"):
        ledger.view(what_if=given)


def test_a_fault_names_its_frame_and_row(ledger):
    frames = [pd.DataFrame([JANUARY]), pd.DataFrame([FEBRUARY, JANUARY | {"month": "2027-13"}])]
    with pytest.raises(InputError) as refused:
        ledger.view(what_if=frames)
    (problem,) = refused.value.problems
    assert (problem.file, problem.row, problem.column) == ("dataframe (2)", 2, "month")


def test_an_invoice_can_be_a_frame():
    ledger = Ledger(":memory:")
    ledger.import_files(JUNE / "step-1")
    view = ledger.view(participant="CITY")
    invoice = view.statement("2021-06").to_pandas()[["participant", "charge", "location", "ref", "amount"]]
    assert view.reconcile("2021-06", invoice).ok
    report = view.reconcile("2021-06", invoice[invoice["charge"] != "supplemental_fee"])
    assert [(row["charge"], row["difference"]) for row in report] == [("supplemental_fee", -120000)]
    with pytest.raises(UsageError, match="expected a path"):
        view.reconcile("2021-06", 14)

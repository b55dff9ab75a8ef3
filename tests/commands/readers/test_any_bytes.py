"""Whatever a file holds, the outcome is well-formed facts or a problem that names the file."""

import json
import os
from datetime import date
from itertools import islice

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from ledger.catalog import all_kinds
from ledger.validation import validate
from tests.commands.readers import books
from tests.commands.readers.fuzz import fuzz

pytestmark = pytest.mark.slow

seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("EXAMPLES", 150)),
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)

LINES = [
    ["month", "scr", "icap_kw", "sold"],
    ["2021-06", "S-1", books.Formatted(1500, "0000", "1500"), date(2021, 5, 26)],
    ["Total", None, 1500],
]
CSV = b'Sales\nmonth,scr,ICAP (MW),sold\nJune 2021,"S-1","1,500.5",5/26/2021\nTotal,,"1,500.5",\n'
SAMPLES = [
    CSV,
    CSV.decode().encode("utf-16"),
    b'[{"month": "2021-06", "scr": "S-1", "icap_kw": 1.5e3, "sold": null}]',
    b"month;NYCA_Spot;LI_Spot\n2017-05;1,72;6,71\n",
    books.zipped({"a.csv": CSV}),
    books.xls({"a": LINES}),
]
# A changed byte of a package only fails its checksum, so the change is made to a part inside.
PACKAGES = [
    (
        books.unzipped(books.xlsx({"a": LINES})),
        ["xl/worksheets/sheet1.xml", "xl/styles.xml", "xl/workbook.xml"],
    ),
    (books.unzipped(books.ods({"a": LINES})), ["content.xml"]),
]
PIECES = [
    *"0123456789-/.,:()$%' eTZ\n",
    "2021",
    "9999",
    "00",
    "Jun",
    " PM",
    "kW",
    "Total",
    "Zone J",
    "Winter",
    "Q",
]

edits = st.lists(
    st.tuples(
        st.floats(0, 1), st.integers(0, 3), st.binary(max_size=3) | st.sampled_from(PIECES).map(str.encode)
    ),
    min_size=1,
    max_size=3,
)
values = st.lists(st.sampled_from(PIECES), max_size=7).map("".join) | st.text(max_size=5)


def changed(data, changes):
    for place, length, inserted in changes:
        at = int(place * len(data))
        data = data[:at] + inserted + data[at + length :]
    return data


def check(outcome):
    reading = outcome.reading
    assert reading.files or reading.problems
    for problem in reading.problems:
        assert problem.file.startswith("scr_sale") and problem.cause
    "".join([*outcome.problems, *outcome.warnings]).encode()
    for sheet in reading.sheets:
        again, problems = validate(sheet.kind, sheet.file, sheet.rows, sheet.cells)
        assert (again.cells, problems) == (sheet.cells, [])


@seeded
@given(
    st.sampled_from([b"", b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", b"\xff\xfe", b"[{", CSV]),
    st.binary(),
)
def test_arbitrary_bytes(load, start, rest):
    check(load("scr_sale", start + rest))


@seeded
@given(st.sampled_from(SAMPLES), edits)
def test_damaged_files(load, sample, changes):
    check(load("scr_sale", changed(sample, changes)))


@seeded
@given(st.sampled_from([(parts, name) for parts, names in PACKAGES for name in names]), edits)
def test_damaged_parts_of_workbooks(load, package, changes):
    parts, name = package
    check(load("scr_sale", books.zipped(parts | {name: changed(parts[name], changes)})))


@seeded
@given(st.sampled_from(list(all_kinds())), st.data())
def test_arbitrary_values_in_every_kind(load, name, data):
    row = st.fixed_dictionaries({c.name: st.just(c.example) | values for c in all_kinds()[name].columns})
    check(load("scr_sale", json.dumps(data.draw(st.lists(row, max_size=3))), kind=name))


def test_mutated_layouts(tmp_path):
    assert len(list(islice(fuzz(tmp_path, seed=1), 200))) == 200

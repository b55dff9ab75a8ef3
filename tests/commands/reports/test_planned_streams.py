"""Rows are sorted into streams in bulk, and each lands where its own dates put it."""

from random import Random

import pytest

from commands.reports.import_plan.plan import _rows_by_stream
from ledger.catalog import all_kinds
from ledger.validation import validate
from tests.ledger.test_validation import random_cells


@pytest.mark.parametrize("kind", all_kinds().values(), ids=lambda kind: kind.name)
def test_each_row_goes_to_the_stream_of_its_own_dates(kind):
    sheet, _ = validate(kind, "a.csv", range(400), random_cells(Random(kind.name), kind, 400))
    expected = {}
    for index, dates in enumerate(sheet.tuples(kind.span)):
        expected.setdefault(kind.span_of(dates), []).append(index)
    assert expected
    assert _rows_by_stream(sheet) == expected

"""Amounts that go on the statement as they were recorded."""

from collections.abc import Iterator

from ledger.facts.money import Adjustment
from projections.lines import Line, LineKey, line_as_given
from projections.month import Month
from projections.trace import cell


def adjustment_lines(month: Month) -> Iterator[Line]:
    for adjustment in month.facts.about(Adjustment, month.name):
        key = LineKey(adjustment.participant, adjustment.charge, "", adjustment.id)
        yield line_as_given(key, "as recorded", cell(adjustment, "amount"), [adjustment])

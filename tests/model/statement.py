"""A month's statement, by the model."""

from collections import Counter
from itertools import chain
from typing import NamedTuple

from tests.model.figures import number, rounded
from tests.model.loads import Loads
from tests.model.month import Month
from tests.model.pools import procurement_lines, rebate_lines
from tests.model.purchases import award_lines, shift_lines, spot_lines
from tests.model.scrs import scr_lines
from tests.model.shortfalls import external_lines, shortfall_lines


class Key(NamedTuple):
    participant: str
    charge: str
    location: str
    ref: str

    def __str__(self):
        return " ".join(filter(None, self))


def adjustment_lines(m):
    for row in m.book.rows("adjustment", month=m.month):
        yield row["participant"], row["charge"] or "adjustment", "", row["id"], number(row, "amount")


def summed(m, *lines):
    totals = Counter()
    for participant, *rest, amount in chain(*lines):
        if m.gets_lines(participant):
            totals[Key(participant, *rest)] += amount
    return {key: rounded(amount) for key, amount in totals.items() if rounded(amount)}


def statement(book, month):
    """{Key: amount}. Raises Unsettled."""
    m = Month(book, month)
    loads = Loads(m)
    return summed(
        m,
        award_lines(m),
        spot_lines(m, loads),
        adjustment_lines(m),
        shift_lines(m, loads),
        shortfall_lines(m),
        external_lines(m),
        scr_lines(m),
        procurement_lines(m),
        rebate_lines(m, loads),
    )

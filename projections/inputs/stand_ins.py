"""The figures of a month's requirements that only stand in for NYISO's own."""

from typing import TYPE_CHECKING

from ledger.facts.load import Requirement
from ledger.published.stand_ins import PEAKS, stand_ins_in
from projections.month import Month

if TYPE_CHECKING:
    from ledger.published.figures import PublishedFigure


def stand_ins_of(month: Month, row: Requirement) -> dict[str, "PublishedFigure"]:
    """Give a row's stand-ins, by column. A month's row that repeats the period's peaks shares theirs."""
    found = stand_ins_in(row.values(), row.source.file)
    if row.month is None:
        return found
    for of_period in month.facts.about(Requirement, month.name):
        if of_period.month is None and of_period.area == row.area:
            for column, figure in stand_ins_of(month, of_period).items():
                if column in PEAKS and getattr(row, column) == getattr(of_period, column):
                    found[column] = figure
    return found

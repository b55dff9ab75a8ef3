"""Recorded figures, each beside the published one that ships."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from ledger.exact import Q
from ledger.facts.load import Requirement
from ledger.facts.trading import AuctionResult
from ledger.kinds import Fact
from projections.checks.series import swapped_pairs
from projections.checks.stakes import if_corrected
from projections.settlement import Settlement

if TYPE_CHECKING:
    from ledger.published.figures import PublishedFigure

# So many figures that agree show a ledger to be of the real market, and not an invented one.
ENOUGH_AGREEING = 3


class PublishedTable(NamedTuple):
    """Figures that are published together, one for each area."""

    column: str
    auction: str | None


class Posting(NamedTuple):
    """A recorded figure, and the published one."""

    row: AuctionResult | Requirement
    figure: "PublishedFigure"

    @property
    def area(self) -> str:
        return self.row.area

    @property
    def recorded(self) -> Q:
        value: Q = getattr(self.row, self.figure.column)
        return value

    @property
    def published(self) -> Q:
        return Q(self.figure.value)

    @property
    def agrees(self) -> bool:
        return self.recorded == self.published


def published_tables(month: str) -> dict[PublishedTable, list["PublishedFigure"]]:
    """Give the month's published figures, without those that are derived, stand in, or are in doubt."""
    from ledger.published.figures import published_figures

    tables: dict[PublishedTable, list[PublishedFigure]] = {}
    for figure in published_figures((month, month)):
        if figure.source.basis != "derived" and not figure.source.stands_in and not figure.caution:
            table = PublishedTable(figure.column, figure.named.get("auction"))
            tables.setdefault(table, []).append(figure)
    return tables


def postings_in(settlement: Settlement, month: str) -> dict[PublishedTable, list[Posting]]:
    """Pair each of a month's recorded figures with the published one, where there is one."""
    if month != settlement.month.name:
        settlement = Settlement(settlement.month.facts, month)
    rows: list[AuctionResult | Requirement] = [
        *settlement.auctions.results.values(),
        *settlement.requirements.recorded().values(),
    ]
    recorded = {(row.kind, row.key()): row for row in rows}
    tables: dict[PublishedTable, list[Posting]] = {}
    for table, figures in published_tables(month).items():
        for figure in figures:
            row = recorded.get((figure.kind, figure.key))
            if row and isinstance(getattr(row, figure.column), Q):
                tables.setdefault(table, []).append(Posting(row, figure))
    return tables


def mostly_agree(postings: Sequence[Posting]) -> bool:
    """Say whether enough figures, and most, are as published or merely swapped."""
    figures = [(posting, posting.recorded, posting.published) for posting in postings]
    swapped = list(swapped_pairs(figures))
    same = [posting for posting in postings if posting.agrees]
    agreeing = len(same) + 2 * len(swapped)
    return agreeing >= ENOUGH_AGREEING and 2 * agreeing > len(postings)


def if_as_published(settlement: Settlement, postings: Sequence[Posting]) -> Q | None:
    """Give the money that would move if these figures were the published ones."""
    corrected: dict[Fact, Fact] = {}
    for posting in postings:
        change: dict[str, Any] = {posting.figure.column: posting.published}
        corrected[posting.row] = replace(corrected.get(posting.row, posting.row), **change)
    return if_corrected(settlement, corrected)

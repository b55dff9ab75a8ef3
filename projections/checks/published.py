"""Recorded figures, each beside the published one that ships."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from ledger.exact import Q
from ledger.facts.load import Requirement
from ledger.facts.trading import AuctionResult
from ledger.grouping import grouped
from ledger.kinds import Fact
from projections.checks.series import crosswise
from projections.checks.stakes import if_mended
from projections.settlement import Settlement

if TYPE_CHECKING:
    from ledger.published.figures import PublishedFigure

# So many figures that agree show a ledger to be of the real market, and not an invented one.
ENOUGH_AGREEING = 3


class Table(NamedTuple):
    """Figures that are published together, one for each area."""

    column: str
    auction: str | None


class Posting(NamedTuple):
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


def published_tables(month: str) -> dict[Table, list["PublishedFigure"]]:
    """Give the month's published figures, without those that are derived or in doubt."""
    from ledger.published.figures import published_figures

    firm = (f for f in published_figures((month, month)) if f.source.basis != "derived" and not f.caution)
    return grouped(firm, lambda figure: Table(figure.column, figure.named.get("auction")))


def postings_in(s: Settlement, month: str) -> dict[Table, list[Posting]]:
    """Pair each of a month's recorded figures with the published one, where there is one."""
    then = s if month == s.month.name else Settlement(s.month.facts, month)
    rows: list[AuctionResult | Requirement] = [
        *then.auctions.results.values(),
        *then.requirements.recorded().values(),
    ]
    recorded = {(row.kind, row.key()): row for row in rows}
    tables: dict[Table, list[Posting]] = {}
    for table, figures in published_tables(month).items():
        for figure in figures:
            row = recorded.get((figure.kind, figure.key))
            if row and isinstance(getattr(row, figure.column), Q):
                tables.setdefault(table, []).append(Posting(row, figure))
    return tables


def mostly_agree(postings: Sequence[Posting]) -> bool:
    """Tell whether enough figures, and most, are as published or merely swapped."""
    swapped = list(crosswise([(posting, posting.recorded, posting.published) for posting in postings]))
    agreeing = sum(posting.agrees for posting in postings) + 2 * len(swapped)
    return agreeing >= ENOUGH_AGREEING and 2 * agreeing > len(postings)


def if_as_published(s: Settlement, postings: Sequence[Posting]) -> Q | None:
    """Give the money that would move if these figures were the published ones."""
    mended: dict[Fact, Fact] = {}
    for posting in postings:
        change: dict[str, Any] = {posting.figure.column: posting.published}
        mended[posting.row] = replace(mended.get(posting.row, posting.row), **change)
    return if_mended(s, mended)

"""Awards whose own price is not their auction's, in words."""

from collections.abc import Iterable, Iterator

from commands.readers.remarks import rows_named
from commands.reports.common.ranges import in_runs
from ledger.areas import AREAS
from ledger.exact import Q, dollars, plain, total
from ledger.grouping import grouped
from ledger.messages import Message
from projections.trading.award_prices import PriceGap


def in_dollars(price: Q) -> str:
    return f"${plain(price, least=2)}"


def gap_warnings(gaps: Iterable[PriceGap]) -> Iterator[Message]:
    """Give a warning for each pair of prices in one auction and file, with the dollars between them."""
    for alike in grouped(gaps, _what_is_said).values():
        award, own, settled = alike[0]
        rows = rows_named(sorted(gap.award.row for gap in alike))
        months = in_runs([gap.award.month for gap in alike])
        amount = total(gap.amount for gap in alike)
        text = (
            f"{award.source.file}, {rows}: the {award.auction} award at {award.location} for {months} has a "
            f"price of {in_dollars(own)}, but settles at the recorded {in_dollars(settled)}, which comes to "
            f"{dollars(abs(amount))} {'more' if amount > 0 else 'less'}"
        )
        if award.side == "buy" and award.location == AREAS[0].location and own < settled:
            text += "; if imports cleared lower, record what buyers paid as the result's buyer_price"
        yield Message("price_differs", text)


def _what_is_said(gap: PriceGap) -> tuple[object, ...]:
    award = gap.award
    return award.source.file, award.auction, award.location, award.side, gap.own, gap.settled

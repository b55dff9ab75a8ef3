"""How far each stand-in for a spot price was from the real one, on the published months with all auctions.

python -m benchmarks.price_assumption
"""

from collections.abc import Iterator
from statistics import median

from ledger.areas import AREA_NAMED
from ledger.exact import ZERO, Q, plain, total
from ledger.facts.trading import MONTHLY, SPOT, AuctionResult
from ledger.grouping import grouped
from ledger.kinds import Source
from ledger.lookup import ALWAYS
from ledger.published.figures import published_figures
from projections.estimates.prices import Guide, price_guides

# Each stand-in, by words of its source.
STAND_INS = {
    "The Monthly Auction": "Monthly",
    "The strip auction": "strip",
    "The spot price a year before": "a year before",
    "The latest spot price": "the latest",
}


def published_results() -> list[AuctionResult]:
    return [
        AuctionResult(Source(None, ""), 0, month, auction, area, Q(figure.value), None, None, None, None)
        for figure in published_figures(ALWAYS)
        if figure.kind is AuctionResult.kind and figure.column == "price"
        for month, auction, area in [tuple(map(str, figure.key))]
        if area in AREA_NAMED
    ]


def trials() -> Iterator[tuple[AuctionResult, list[Guide]]]:
    """Each real spot result, with the guides that were known just before its auction."""
    for results in grouped(published_results(), lambda result: result.area).values():
        for month, found in grouped(results, lambda result: result.month).items():
            held = {result.auction.partition("-")[0]: result for result in found}
            if held.keys() == {SPOT, MONTHLY, "strip"}:
                before = [r for r in results if r.auction != SPOT or r.month < month]
                yield held[SPOT], list(price_guides(month, before))


def table() -> Iterator[str]:
    tried = list(trials())
    yield "| Stand-in | Prices | Mean error | Mean absolute error | Median absolute error | Worst |"
    yield "|---|--:|--:|--:|--:|---|"
    for name, words in STAND_INS.items():
        firsts = ((real, next((g for g in guides if words in g.source), None)) for real, guides in tried)
        errors = {real: guide.result.price - real.price for real, guide in firsts if guide}
        sizes, worst = list(map(abs, errors.values())), max(errors, key=lambda real: abs(errors[real]))
        middle = median(100 * abs(error) / real.price for real, error in errors.items())
        yield (
            f"| {name} | {len(errors)} | {_signed(total(errors.values()) / len(errors))} "
            f"| {plain(total(sizes) / len(sizes), 2, 2)} | {plain(middle, 0)}% "
            f"| {_signed(errors[worst])}, {worst.area} in {worst.month} |"
        )


def _signed(value: Q) -> str:
    return f"{'+' * (value > ZERO)}{plain(value, 2, 2)}"


if __name__ == "__main__":
    print(*table(), sep="\n")

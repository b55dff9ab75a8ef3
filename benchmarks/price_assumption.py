"""How far each stand-in for a spot price was from the real one, on the published prices.

python -m benchmarks.price_assumption
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from ledger.areas import AREA_NAMED
from ledger.calendar import add_months
from ledger.exact import ZERO, Q, plain, rounded, total
from ledger.facts.trading import SPOT, AuctionResult
from ledger.grouping import grouped
from ledger.kinds import Source
from ledger.lookup import ALWAYS
from ledger.published.figures import published_figures
from projections.estimates.prices import Lead, Spread, price_guides

MOST_MONTHS_AHEAD = 12
# The part of the assumed dollars that the likely range leaves out, at each end.
TAIL = Q(1, 10)


class Trial(NamedTuple):
    """A real spot result, and the result that would have been assumed for it."""

    real: AuctionResult
    assumed: AuctionResult

    @property
    def error(self) -> Q:
        return self.assumed.price - self.real.price

    @property
    def ratio(self) -> Q:
        return self.real.price / self.assumed.price


def published_results() -> Iterator[AuctionResult]:
    for figure in published_figures(ALWAYS):
        if figure.column == "price" and figure.named["area"] in AREA_NAMED:
            yield AuctionResult.of(Source(None, ""), price=Q(figure.value), **figure.named)


def trials() -> dict[Lead, set[Trial]]:
    """Try the best guide of each kind on each spot price, as known from one to twelve months before."""
    tried: dict[Lead, set[Trial]] = defaultdict(set)
    for results in grouped(published_results(), lambda result: result.area).values():
        for real in results:
            if real.auction == SPOT:
                for lead, assumed in _assumed_for(real.month, results):
                    tried[lead].add(Trial(real, assumed))
    return tried


def _assumed_for(month: str, results: Sequence[AuctionResult]) -> Iterator[tuple[Lead, AuctionResult]]:
    known = [result for result in results if result.auction != SPOT or result.month < month]
    for lead, guides in grouped(price_guides(month, known), lambda guide: guide.lead).items():
        for ahead in range(1, MOST_MONTHS_AHEAD + 1):
            last = add_months(month, -ahead)
            for guide in guides:
                if guide.result.auction != SPOT or guide.result.month <= last:
                    yield lead, guide.result
                    break


def spread(tried: set[Trial]) -> Spread:
    return Spread(_percentile(tried, TAIL), _percentile(tried, 1 - TAIL))


def _percentile(tried: set[Trial], part: Q) -> Q:
    """Give the ratio at or below which lies this part of the trials, each weighted by its assumed price."""
    in_order = sorted(tried, key=lambda trial: trial.ratio)
    weights = list(accumulate(trial.assumed.price for trial in in_order))
    at = next(index for index, weight in enumerate(weights) if weight >= part * weights[-1])
    return rounded(in_order[at].ratio, 2)


def table(by_lead: dict[Lead, set[Trial]]) -> Iterator[str]:
    yield "| Assumed from | Trials | Months | Mean error | Mean absolute error | Worst | Likely range |"
    yield "|---|--:|--:|--:|--:|---|---|"
    for lead in Lead:
        tried = by_lead[lead]
        errors = [trial.error for trial in tried]
        worst = max(tried, key=lambda trial: (abs(trial.error), trial.real.month, trial.real.area))
        likely = spread(tried)
        cells = (
            lead.value,
            f"{len(tried):,}",
            str(len({trial.real.month for trial in tried})),
            _signed(total(errors) / len(errors)),
            plain(total(map(abs, errors)) / len(errors), 2, 2),
            f"{_signed(worst.error)}, {worst.real.area} in {worst.real.month}",
            f"{plain(100 * likely.low)}% to {plain(100 * likely.high)}%",
        )
        yield f"| {' | '.join(cells)} |"


def _signed(value: Q) -> str:
    return f"{'+' * (value > ZERO)}{plain(value, 2, 2)}"


if __name__ == "__main__":
    print(*table(trials()), sep="\n")

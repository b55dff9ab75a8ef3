"""Bills that rest on a published figure which only stands in for the real one (5.11.1, 5.11.2)."""

from collections.abc import Iterable, Iterator
from datetime import timedelta

from ledger.errors import some
from ledger.facts.trading import SPOT, AuctionResult, Certification
from ledger.grouping import grouped
from ledger.kinds import Fact
from ledger.origins import is_award_price
from projections.checks.finding import Observation, check
from projections.checks.stakes import in_mw, in_price, spot_value
from projections.inputs.auction_results import Auctions
from projections.inputs.stand_ins import stand_ins_of
from projections.settlement import Settlement
from projections.trace import Figure, Step

# In the calendars that we found, the spot auction closed about four days before its results were posted.
DAYS_BEFORE_POSTING = 5


@check("stand_in", "warning", "5.10, 5.11.1", quick=True)
def lines_on_stand_ins(settlement: Settlement) -> Iterator[Observation]:
    month = settlement.month
    rows = settlement.requirements.recorded().values()
    stand_ins = {}
    for row in rows:
        for column, figure in stand_ins_of(month, row).items():
            stand_ins[row, column] = figure
    if not stand_ins:
        return
    read = _cells_behind(line.why for line in settlement.parts().lines)
    used = [cell for cell in stand_ins if cell in read]
    if not used:
        return
    named = []
    for (column, source), cells in grouped(used, lambda cell: (cell[1], stand_ins[cell].source.name)).items():
        named.append(f"{column} of {some(sorted(row.area for row, _ in cells))}, from {source}")
    yield Observation(
        f"the amounts rest on stand-ins, and so will differ from the ISO's: {'; '.join(sorted(named))}",
        f"import the requirement that NYISO posted for {month.period}, which replaces them",
        facts=[row for row, _ in used],
    )


def _cells_behind(steps: Iterable[Step]) -> set[tuple[Fact, str]]:
    """Give each fact and column that these steps were worked out from."""
    cells: set[tuple[Fact, str]] = set()
    seen = set()
    waiting = list(steps)
    while waiting:
        step = waiting.pop()
        if step in seen:
            continue
        seen.add(step)
        waiting += [part for part in step.parts() if isinstance(part, Step)]
        for term in step.terms:
            if isinstance(term, Figure):
                cells.update((part, term.column) for part in term.parts if isinstance(part, Fact))
    return cells


@check("price_from_award", "warning", "5.14.1.1", quick=True)
def prices_that_only_an_award_gives(settlement: Settlement) -> Iterator[Observation]:
    """Find where one participant's own figure prices a whole market's auction."""
    if settlement.month.own is not None:
        return
    for result in settlement.auctions.results.values():
        if is_award_price(result.source.file):
            yield Observation(
                f"the {result.auction} price of {result.area}, {in_price(result.price)}, is only an "
                "award's own, and everyone in that auction is billed at it",
                "import the posted price, which replaces it",
                facts=[result],
                ref=f"{result.auction} {result.area}",
            )


@check("possibly_late", "warning", "5.11.2", personal=True)
def certifications_just_before_posting(settlement: Settlement) -> Iterator[Observation]:
    """Find the certifications that count only because a posted date stands for the auction's day."""
    month = settlement.month
    dated = settlement.auctions.rows_giving_day(SPOT)
    if not dated or not _seems_posted(settlement.auctions, dated[0]):
        return
    posted = settlement.auctions.spot_day()
    earliest = posted - timedelta(days=DAYS_BEFORE_POSTING)
    for deal in month.facts.about(Certification, month.name):
        is_ours = month.gets_lines(deal.buyer) or month.gets_lines(deal.seller)
        if is_ours and deal.ucap_mw and deal.certified and earliest <= deal.certified <= posted:
            yield Observation(
                f"{deal} was certified on {deal.certified}, and its {in_mw(deal.ucap_mw)} count, but it may "
                f"be late: {posted} seems to be the day on which the spot results were posted, and the "
                "auction closes some days before that",
                "look up the auction's day in NYISO's calendar, and record it as held",
                facts=[deal, *dated],
                amount=spot_value(settlement, deal.location, deal.ucap_mw),
                participant=deal.buyer,
                location=deal.location,
                ref=deal.id,
            )


def _seems_posted(auctions: Auctions, dated: AuctionResult) -> bool:
    """Say whether the spot auction's day is the posted date that ships, or came as on NYISO's page.

    That page gives every area one date and an excess, and no cleared MW.
    """
    from ledger.published.figures import figures_of

    for figure in figures_of(dated.kind, dated.key()):
        if figure.column == "held":
            return figure.value == str(dated.held)
    for area in auctions.areas.outer_first:
        result = auctions.results.get((SPOT, area.name))
        if result is None or result.held != dated.held:
            return False
        if result.excess_mw is None or result.cleared_mw is not None:
            return False
    return True

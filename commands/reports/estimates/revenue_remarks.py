"""What a report of revenue assumes, and what it leaves out."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from commands.reports.common.finding_text import as_warnings
from commands.reports.common.price_gaps import gap_warnings
from commands.reports.common.ranges import in_runs
from commands.reports.statements.errors import concerning, standing_errors
from ledger.charges import BILATERAL
from ledger.errors import some
from ledger.facts.load import ResourceRating
from ledger.facts.trading import AuctionResult, Award, Certification
from ledger.kinds import as_text
from ledger.messages import Argument, Call, Message, phrase
from ledger.origins import is_award_price
from ledger.store.snapshot import Snapshot
from projections.estimates.assumed import AssumedFacts
from projections.inputs.auction_results import Auctions
from projections.revenue import OVERSOLD, SOLD, UNSOLD, MonthRevenue
from projections.trace import facts_behind
from projections.trading.award_prices import PriceGap, price_gaps

_OWN_PRICES = "prices come from the awards' own rows, since no posted one is recorded"
_BY_FORMULA = phrase(
    "UCAP is the lesser of DMNC and CRIS, x CAF x (1 - EFORd), as our reading (",
    Call("facts", "resource_rating"),
    " shows each figure)",
)
_PURCHASES = phrase("purchases are not taken off (", Call("estimate", ...), " has them)")


def revenue_notes(facts: AssumedFacts, months: Sequence[MonthRevenue]) -> list[str]:
    found: dict[str, list[str]] = defaultdict(list)
    for worked in months:
        for text in _notes(facts, worked):
            found[text].append(worked.month.name)
    return _with_months(found)


def _with_months(found: dict[str, list[str]]) -> list[str]:
    return [Message("assumption", f"{in_runs(months)}: ", text) for text, months in found.items()]


def _notes(facts: AssumedFacts, worked: MonthRevenue) -> Iterator[str]:
    steps = [item.why for item in worked.items if item.why]
    for assumption in facts.stand_ins.behind(steps):
        yield f"the {assumption.subject} {assumption.figure} is assumed: {assumption.source}"
    results = [fact for fact in facts_behind(steps) if isinstance(fact, AuctionResult)]
    if any(is_award_price(result.source.file) for result in results):
        yield _OWN_PRICES
    ratings = worked.settlement.shortfalls.ratings().values()
    if any(worked.is_wanted(rating.supplier) and _is_by_formula(rating) for rating in ratings):
        yield _BY_FORMULA
    if not _buyers(worked).isdisjoint(item.participant for item in worked.items):
        yield _PURCHASES


def _is_by_formula(rating: ResourceRating) -> bool:
    return as_text(rating.ucap_by_formula()) == as_text(rating.ucap_mw)


def _buyers(worked: MonthRevenue) -> set[str]:
    month = worked.month
    buyers = {award.participant for award in month.facts.about(Award, month.name) if award.side == "buy"}
    deals = month.facts.about(Certification, month.name)
    return buyers | {deal.buyer for deal in deals if deal.buyer != deal.seller}


def revenue_warnings(
    snapshot: Snapshot, months: Sequence[MonthRevenue], participants: Collection[str]
) -> list[str]:
    errors = standing_errors(snapshot, [worked.month.name for worked in months], assuming=True)
    rated = {rating.supplier for rating in snapshot.about(ResourceRating)}
    found: dict[str, list[str]] = defaultdict(list)
    gaps: list[PriceGap] = []
    for worked in months:
        month = worked.month
        for text in (*_lacking(worked), *_unrated(worked, rated)):
            found[text].append(month.name)
        awards = snapshot.about(Award, month.name)
        sales = [award for award in awards if award.side == "sell" and worked.is_wanted(award.participant)]
        gaps += price_gaps(Auctions(snapshot, month.name, month.edition), sales)
    return [*as_warnings(concerning(errors, participants)), *_with_months(found), *gap_warnings(gaps)]


def _lacking(worked: MonthRevenue) -> Iterator[str]:
    """Say which dollars are missing, and why."""
    if not worked.items:
        yield "no sale or rating is recorded"
    blank = [item for item in worked.items if item.amount is None]
    deals = sorted(item.ref for item in blank if item.auction == BILATERAL)
    if deals:
        yield f"no price is recorded for certification {some(deals)}, so the revenue leaves it out"
    locations = sorted({item.location for item in blank if item.sort in (UNSOLD, OVERSOLD)})
    if locations:
        lack = f"no month has a spot price for {some(locations)}, so unsold or oversold UCAP has no dollars"
        yield phrase(f"{lack}: record one, or give it with ", Argument("what_if"))
    for cause in worked.lacking.causes:
        yield phrase("a shortfall's charge is left out: ", cause)


def _unrated(worked: MonthRevenue, rated: Collection[str]) -> Iterator[str]:
    """Name the sales that count against no rating, of the suppliers that have ratings."""
    ratings = worked.settlement.shortfalls.ratings()
    sales = [item for item in worked.items if item.sort == SOLD and item.participant in rated]
    for seller, unit in sorted({(item.participant, item.unit) for item in sales} - ratings.keys()):
        if unit:
            yield f"{seller} has no rating for {unit}, so what it has unsold or oversold is not known"
        else:
            yield f"some sales of {seller} name no unit, so they are not taken off any unit's unsold UCAP"

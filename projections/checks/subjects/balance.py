"""What buyers pay in each auction, against what sellers get (5.11.2, 5.14.1.1)."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from ledger.areas import EXTERNAL, Area
from ledger.editions import Difference
from ledger.errors import some
from ledger.exact import KW_PER_MW, ZERO, Q, dollars, total
from ledger.facts.load import OTHERS
from ledger.facts.trading import SPOT, AuctionResult, Award, Certification
from ledger.kinds import Fact
from ledger.messages import Call, phrase
from projections.checks.auction_books import Book, auction_books, surpluses, total_gap
from projections.checks.finding import Observation, Severity, check, sole_participant
from projections.checks.stakes import in_mw, obligations
from projections.settlement import Settlement

# Posted MW are rounded to 0.1, and a location's are the difference of up to three of them.
ROUNDING_MW = Q(15, 100)
HALF_CENT = Q(1, 200)
UNKNOWN_CAUSE = Observation("", "look for a trade that is missing, doubled or mistyped")


@check("auction_imbalance", "error", "5.11.2, 5.14.1.1")
def imbalances(settlement: Settlement) -> Iterator[Observation]:
    if settlement.month.own is not None:
        return
    auctions = auction_books(settlement)
    has_sellers = any(map(_has_sales, auctions.values()))
    for auction, books in auctions.items():
        if not has_sellers:
            yield _no_sellers(auction, books, "note")
        elif auction == SPOT and not _has_sales(books):
            yield _no_sellers(auction, books, "warning")
        else:
            yield from _unbalanced_books(settlement, auction, books)


def _has_sales(books: list[Book]) -> bool:
    return any(book.sold_mw for book in books)


def _no_sellers(auction: str, books: list[Book], severity: Severity) -> Observation:
    paid = dollars(total_gap(books))
    return Observation(
        f"buyers pay {paid} in the {auction} auction, and no seller's award is recorded",
        "import the awards, to see that it balances",
        ref=auction,
        severity=severity,
    )


def _unbalanced_books(settlement: Settlement, auction: str, books: list[Book]) -> Iterator[Observation]:
    mw_apart = [book for book in books if abs(book.gap_mw) > ROUNDING_MW]
    for group in _offsetting_groups(mw_apart):
        yield _mw_apart(settlement, auction, group)
    for book in books:
        if book not in mw_apart and abs(book.gap) > HALF_CENT * book.lines:
            yield _dollars_apart(settlement, auction, book)


def _offsetting_groups(books: list[Book]) -> Iterator[list[Book]]:
    """Group the books whose gaps cancel, and then give each of the rest alone.

    MW that are over at one location and under at another have one cause, and cost only the
    difference.
    """
    left = list(books)
    for size in range(2, len(books) + 1):
        for group in combinations(books, size):
            gap_mw = total(book.gap_mw for book in group)
            if set(group) <= set(left) and abs(gap_mw) <= ROUNDING_MW:
                left = [book for book in left if book not in group]
                yield list(group)
    for book in left:
        yield [book]


def _describe(book: Book) -> str:
    more_or_less = "less" if book.gap < 0 else "more"
    return (
        f"at {book.area.location}, {in_mw(book.bought_mw)} are bought and {in_mw(book.sold_mw)} "
        f"sold, so buyers pay {dollars(abs(book.gap))} {more_or_less} than sellers get"
    )


def _mw_apart(settlement: Settlement, auction: str, group: list[Book]) -> Observation:
    """Make the finding for books in which the MW bought are not the MW sold."""
    what = f"the {auction} auction does not balance: {'; '.join(map(_describe, group))}"
    cause = _likely_cause(settlement, auction, group) or UNKNOWN_CAUSE
    if cause.what:
        what = phrase(f"{what}; ", cause.what)
    gap = total_gap(group)
    severity = cause.severity
    if len(group) > 1 and abs(gap) <= HALF_CENT * sum(book.lines for book in group):
        severity = "note"  # no money is at stake
    areas = [book.area for book in group]
    return Observation(
        what,
        cause.advice,
        facts=[*cause.facts, *_results_and_awards(settlement, auction, areas)],
        amount=gap,
        participant=cause.participant,
        location=areas[0].location,
        ref=auction,
        severity=severity,
    )


def _results_and_awards(settlement: Settlement, auction: str, areas: list[Area]) -> list[Fact]:
    month = settlement.month
    results = [settlement.auctions.results.get((auction, area.name)) for area in areas]
    facts: list[Fact] = [result for result in results if result]
    for award in month.facts.about(Award, month.name):
        if award.auction == auction and month.areas.of_location(award.location) in areas:
            facts.append(award)
    return facts


def _likely_cause(settlement: Settlement, auction: str, group: list[Book]) -> Observation | None:
    """Try the known causes of a gap in the spot auction, and give the first that fits."""
    if auction != SPOT:
        return None
    unbilled = _unbilled_load(settlement, group)
    if unbilled:
        return unbilled
    book = group[0]
    if book.gap_mw <= 0:
        return _unpaid_certifications(settlement, book)
    return (
        _uncredited_layer(settlement, book.area)
        or _unsold_surplus(settlement, book)
        or _late_certifications(settlement, book)
    )


def _unbilled_load(settlement: Settlement, group: list[Book]) -> Observation | None:
    if OTHERS not in settlement.shares().loads_in(group[0].area):
        return None
    unbilled = obligations(settlement, OTHERS)
    for book in group:
        most_unbought = unbilled.get(book.area, ZERO) + ROUNDING_MW
        if not -most_unbought <= book.gap_mw < 0:
            return None
    return Observation(
        f"{OTHERS} has load there, and its purchases make no line",
        "record each LSE's own load, to see that it balances",
        severity="note",
    )


def _uncredited_layer(settlement: Settlement, area: Area) -> Observation | None:
    month = settlement.month
    if month.edition.has(Difference.NEGATIVE_LAYERS) or not _has_negative_layer(settlement, area):
        return None
    upgrade = Call("upgrade", from_month=month.name, dry_run=True)
    return Observation(
        f"an LSE owes more inside {area.name} than in it, and edition {month.edition.number} of "
        "the rules gives no credit for that",
        phrase("see what ", upgrade, " would change"),
    )


def _has_negative_layer(settlement: Settlement, area: Area) -> bool:
    children = settlement.month.areas.children[area]
    for lse in settlement.shares().loads_in(area):
        owed = obligations(settlement, lse)
        if total(owed.get(child, ZERO) for child in children) > owed[area]:
            return True
    return False


def _unsold_surplus(settlement: Settlement, book: Book) -> Observation | None:
    surplus_mw = surpluses(settlement, book.area)
    if not surplus_mw or abs(total(surplus_mw.values()) - book.gap_mw) > ROUNDING_MW:
        return None
    purchases: list[Fact] = []
    for holder in surplus_mw:
        purchases += settlement.holdings().bought.get((holder, book.area), ())
    return Observation(
        f"{some(sorted(surplus_mw))} holds {in_mw(book.gap_mw)} beyond its obligation there, a "
        "surplus that counts as cleared and that no award pays for",
        "record the surplus as a spot sale if it was sold, or else correct the holdings",
        facts=purchases,
        participant=sole_participant(surplus_mw),
    )


def _late_certifications(settlement: Settlement, book: Book) -> Observation | None:
    deals = _certifications_at(settlement, book.area)
    late = [deal for deal in deals if deal in settlement.holdings().late]
    if not _add_up_to(late, book.gap_mw):
        return None
    return Observation(
        f"the cleared MW seem to count {some(map(str, late))}, certified too late",
        "check the day certified, and the cleared MW",
        facts=late,
    )


def _unpaid_certifications(settlement: Settlement, book: Book) -> Observation | None:
    """Blame those recorded after the auction's result, or else any one of just the missing MW."""
    deals = _certifications_at(settlement, book.area)
    result_batch = settlement.auctions.result(SPOT, book.area.name).source.batch or 0
    newer = [deal for deal in deals if deal.source.batch is None or deal.source.batch > result_batch]
    if _add_up_to(newer, -book.gap_mw):
        return _unpaid_credit(newer, ", recorded after the auction's result")
    for deal in deals:
        if _add_up_to([deal], -book.gap_mw):
            return _unpaid_credit([deal])
    return None


def _unpaid_credit(deals: list[Certification], when: str = "") -> Observation:
    return Observation(
        f"those are the MW of {some(map(str, deals))}{when}, a credit that nobody pays for",
        "if it came after the auction, record the day as certified; if not, correct it or the awards",
        facts=deals,
        participant=sole_participant([deal.buyer for deal in deals]),
    )


def _certifications_at(settlement: Settlement, area: Area) -> list[Certification]:
    month = settlement.month
    deals = month.facts.about(Certification, month.name)
    return [deal for deal in deals if month.areas.of_location(deal.location) is area]


def _add_up_to(deals: Sequence[Certification], mw: Q) -> bool:
    return bool(deals) and abs(total(deal.ucap_mw for deal in deals) - mw) <= ROUNDING_MW


def _dollars_apart(settlement: Settlement, auction: str, book: Book) -> Observation:
    """Make the finding for a book whose MW agree, to within rounding, and whose dollars do not."""
    what = f"in the {auction} auction, {_describe(book)}"
    results = settlement.auctions.results
    result = results.get((auction, book.area.name))
    rounding = Observation(
        f"{what}, from the rounding of posted figures",
        "nothing",
        amount=book.gap,
        location=book.area.location,
        ref=auction,
        severity="note",
    )
    if result is None or book.area.inside:
        return rounding
    if _is_within_rounding(book, result) or not book.bought_mw:
        return rounding._replace(facts=[result])
    if result.buyer_price is None:
        why = "imports cleared apart from NYCA's price, and there is no buyer_price"
    else:
        why = f"the buyer_price of {dollars(result.buyer_price)} is not the average of what sellers get"
    imports = [results[auction, name] for name in EXTERNAL if (auction, name) in results]
    return Observation(
        f"{what}; {why}",
        f"record the posted buyer_price on {result}",
        facts=[result, *imports],
        amount=book.gap,
        location=book.area.location,
        ref=auction,
    )


def _is_within_rounding(book: Book, result: AuctionResult) -> bool:
    """Say whether rounded lines and a rounded buyer's price explain what the gap in MW does not."""
    unexplained = book.gap - book.gap_mw * KW_PER_MW * result.price
    rounding = HALF_CENT * book.lines
    if result.buyer_price is not None:
        rounding += HALF_CENT * KW_PER_MW * book.bought_mw
    return abs(unexplained) <= rounding

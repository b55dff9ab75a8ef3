"""What buyers pay in each auction, against what sellers get (5.11.2, 5.14.1.1)."""

from collections.abc import Iterator
from itertools import combinations

from ledger.areas import EXTERNAL, Area
from ledger.editions import Difference
from ledger.errors import some
from ledger.exact import KW_PER_MW, ZERO, Q, dollars, total
from ledger.facts.load import OTHERS
from ledger.facts.trading import SPOT, Award, Certification
from ledger.kinds import Fact
from ledger.messages import Call, phrase
from projections.checks.auction_books import Book, books_of, surpluses
from projections.checks.finding import Found, Severity, check
from projections.checks.stakes import in_mw, obligations_of
from projections.settlement import Settlement

# Posted MW are rounded to 0.1, and a location's are the difference of up to three of them.
ROUNDING_MW = Q(15, 100)
HALF_CENT = Q(1, 200)


@check("auction_imbalance", "error", "5.11.2, 5.14.1.1")
def imbalances(s: Settlement) -> Iterator[Found]:
    if s.month.own is not None:
        return
    auctions = books_of(s)
    sellers = any(book.sold_mw for books in auctions.values() for book in books)
    for auction, books in auctions.items():
        if not sellers or (auction == SPOT and not any(book.sold_mw for book in books)):
            paid = total(book.gap for book in books)
            what = f"buyers pay {dollars(paid)} in the {auction} auction, and no seller's award is recorded"
            severity: Severity = "warning" if sellers else "note"
            yield Found(
                what, "import the awards, to see that it balances", (), None, "", "", auction, severity
            )
            continue
        off = [book for book in books if abs(book.gap_mw) > ROUNDING_MW]
        for group in _offsetting(off):
            yield _imbalance(s, auction, group)
        for book in books:
            if book not in off and abs(book.gap) > HALF_CENT * book.lines:
                yield _dollars_apart(s, auction, book)


def _offsetting(books: list[Book]) -> Iterator[list[Book]]:
    """MW that are over at one location and under at another have one cause, and cost only the difference."""
    left = list(books)
    for size in range(2, len(books) + 1):
        for group in combinations(books, size):
            if all(b in left for b in group) and abs(total(b.gap_mw for b in group)) <= ROUNDING_MW:
                left = [book for book in left if book not in group]
                yield list(group)
    yield from ([book] for book in left)


def _described(book: Book) -> str:
    return (
        f"at {book.area.location}, {in_mw(book.bought_mw)} are bought and {in_mw(book.sold_mw)} "
        "sold, so buyers "
        f"pay {dollars(abs(book.gap))} {'less' if book.gap < 0 else 'more'} than sellers get"
    )


def _imbalance(s: Settlement, auction: str, group: list[Book]) -> Found:
    book, gap = group[0], total(b.gap for b in group)
    what = f"the {auction} auction does not balance: {'; '.join(map(_described, group))}"
    cause = _cause(s, auction, group) or Found("", "look for a trade that is missing, doubled or mistyped")
    area_of, areas = s.month.areas.of_location, [b.area for b in group]
    awards = (a for a in s.month.facts.about(Award, s.month.name) if a.auction == auction)
    results = (s.auctions.results.get((auction, area.name)) for area in areas)
    facts = [*cause.facts, *filter(None, results), *(a for a in awards if area_of(a.location) in areas)]
    no_money = len(group) > 1 and abs(gap) <= HALF_CENT * sum(b.lines for b in group)
    return Found(
        *(phrase(f"{what}; ", cause.what) if cause.what else what, cause.advice, facts, gap),
        *(cause.participant, book.area.location, auction, "note" if no_money else cause.severity),
    )


def _cause(s: Settlement, auction: str, group: list[Book]) -> Found | None:
    if auction != SPOT:
        return None
    area, gap_mw, month = group[0].area, group[0].gap_mw, s.month
    if OTHERS in s.shares().loads_in(area):
        unbilled = obligations_of(s, OTHERS)
        if all(-unbilled.get(b.area, ZERO) - ROUNDING_MW <= b.gap_mw < 0 for b in group):
            what = f"{OTHERS} has load there, and its purchases make no line"
            return Found(what, "record each LSE's own load, to see that it balances", severity="note")
    if gap_mw > 0 and not month.edition.has(Difference.NEGATIVE_LAYERS) and _has_negative_layer(s, area):
        what = (
            f"an LSE owes more inside {area.name} than in it, and edition {month.edition.number} of the "
            "rules gives no credit for that"
        )
        return Found(
            what, phrase("see what ", Call("upgrade", from_month=month.name, dry_run=True), " would change")
        )
    if gap_mw > 0 and (over := surpluses(s, area)) and abs(total(over.values()) - gap_mw) <= ROUNDING_MW:
        held: list[Fact] = [fact for lse in over for fact in s.holdings().bought.get((lse, area), ())]
        return Found(
            f"{some(sorted(over))} holds {in_mw(gap_mw)} beyond its obligation there, a surplus "
            "that counts as "
            "cleared and that no award pays for",
            "record the surplus as a spot sale if it was sold, or else correct the holdings",
            held,
            participant=min(over) if len(over) == 1 else "",
        )
    certified = month.facts.about(Certification, month.name)
    there = [c for c in certified if month.areas.of_location(c.location) is area]
    if gap_mw > 0:
        late = [c for c in there if c in s.holdings().late]
        if late and abs(total(c.ucap_mw for c in late) - gap_mw) <= ROUNDING_MW:
            what = f"the cleared MW seem to count {some(map(str, late))}, certified too late"
            return Found(what, "check the day certified, and the cleared MW", late)
        return None
    recorded = s.auctions.result(SPOT, area.name).source.batch or 0
    since = [c for c in there if c.source.batch is None or c.source.batch > recorded]
    for suspects in (since, *([c] for c in there)):
        if suspects and abs(total(c.ucap_mw for c in suspects) + gap_mw) <= ROUNDING_MW:
            when = ", recorded after the auction's result" if suspects is since else ""
            return Found(
                f"those are the MW of {some(map(str, suspects))}{when}, a credit that nobody pays for",
                "if it came after the auction, record the day as certified; if not, correct it or the awards",
                suspects,
                participant=suspects[0].buyer if len(suspects) == 1 else "",
            )
    return None


def _has_negative_layer(s: Settlement, area: Area) -> bool:
    owed = (obligations_of(s, lse) for lse in s.shares().loads_in(area))
    return any(total(mw.get(inner, ZERO) for inner in s.month.areas.children[area]) > mw[area] for mw in owed)


def _dollars_apart(s: Settlement, auction: str, book: Book) -> Found:
    """The MW agree, to within rounding, and the dollars do not."""
    what, location = f"in the {auction} auction, {_described(book)}", book.area.location
    result = s.auctions.results.get((auction, book.area.name))
    found = Found(
        f"{what}, from the rounding of posted figures", "nothing", (), book.gap, "", location, auction, "note"
    )
    if result is None or book.area.inside:
        return found
    by_price = book.gap - book.gap_mw * KW_PER_MW * result.price
    rounding = HALF_CENT * (
        book.lines + (KW_PER_MW * book.bought_mw if result.buyer_price is not None else 0)
    )
    if abs(by_price) <= rounding or not book.bought_mw:
        return found._replace(facts=[result])
    imports = [row for name in EXTERNAL if (row := s.auctions.results.get((auction, name)))]
    if result.buyer_price is None:
        what += "; imports cleared apart from NYCA's price, and there is no buyer_price"
    else:
        what += f"; the buyer_price of {dollars(result.buyer_price)} is not the average of what sellers get"
    advice = f"record the posted buyer_price on {result}"
    return Found(what, advice, [result, *imports], book.gap, "", location, auction)

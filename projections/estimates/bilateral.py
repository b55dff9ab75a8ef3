"""What a priced certification costs its buyer and earns its seller. The ISO bills none of it."""

from collections.abc import Iterator

from ledger.charges import BILATERAL
from ledger.facts.load import BUILT_IN
from ledger.facts.trading import Certification
from projections.lines import Line, LineKey
from projections.month import Month
from projections.trace import cell, rule

PAID = rule("", "$", "{mw} x 1,000 x {price}", to_the_cent=True)
EARNED = rule("", "$", "-{mw} x 1,000 x {price}", to_the_cent=True)


def parties_to(month: Month, deal: Certification) -> list[str]:
    """Name a deal's parties whose books the ledger keeps. Self-supply costs nothing."""
    if deal.buyer == deal.seller or not deal.ucap_mw:
        return []
    parties = (deal.buyer, deal.seller)
    return [party for party in parties if party not in BUILT_IN and month.gets_lines(party)]


def bilateral_lines(month: Month) -> Iterator[Line]:
    for deal in month.facts.about(Certification, month.name):
        if not deal.price:
            continue
        for party in parties_to(month, deal):
            formula = PAID if party == deal.buyer else EARNED
            mw = cell(deal, "ucap_mw")
            why = formula(BILATERAL, (party,), [deal], mw=mw, price=cell(deal, "price"))
            key = LineKey(party, BILATERAL, month.areas.line_location(deal.location), deal.id)
            yield Line.of(key, why, deal.ucap_mw, deal.price)


def unpriced(month: Month) -> Iterator[tuple[str, Certification]]:
    """Give each certification that has no price, once for each party to it."""
    for deal in month.facts.about(Certification, month.name):
        if deal.price is None:
            for party in parties_to(month, deal):
                yield party, deal

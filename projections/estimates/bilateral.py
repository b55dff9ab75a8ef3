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
    """Those whose books the ledger keeps. Self-supply costs nothing."""
    parties = (deal.buyer, deal.seller) if deal.buyer != deal.seller and deal.ucap_mw else ()
    return [party for party in parties if party not in BUILT_IN and month.gets_lines(party)]


def bilateral_lines(month: Month) -> Iterator[Line]:
    for deal in month.facts.about(Certification, month.name):
        for party in parties_to(month, deal) if deal.price else ():
            amount = PAID if party == deal.buyer else EARNED
            why = amount(BILATERAL, (party,), [deal], mw=cell(deal, "ucap_mw"), price=cell(deal, "price"))
            key = LineKey(party, BILATERAL, month.areas.line_location(deal.location), deal.id)
            yield Line.of(key, why, deal.ucap_mw, deal.price)


def unpriced(month: Month) -> Iterator[tuple[str, Certification]]:
    for deal in month.facts.about(Certification, month.name):
        if deal.price is None:
            yield from ((party, deal) for party in parties_to(month, deal))

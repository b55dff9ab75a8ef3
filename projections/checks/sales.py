"""A month's sales of UCAP, bilateral or at auction, in one shape."""

from typing import NamedTuple

from ledger.areas import Area
from ledger.exact import Q
from ledger.facts.trading import Award, Certification
from projections.once import once
from projections.settlement import Settlement
from projections.trading.holdings import is_late


class Sale(NamedTuple):
    seller: str
    resource: str | None
    area: Area
    mw: Q
    fact: Award | Certification


@once
def sales_of(s: Settlement) -> list[Sale]:
    """Without the certifications that came too late to count."""
    month, area_of, day = s.month, s.month.areas.of_location, s.auctions.spot_day()
    certified = (c for c in month.facts.about(Certification, month.name) if not is_late(c, day))
    awarded = (a for a in month.facts.about(Award, month.name) if a.side == "sell")
    return [
        *(Sale(c.seller, c.resource, area_of(c.location), c.ucap_mw, c) for c in certified),
        *(Sale(a.participant, a.resource, area_of(a.location), a.ucap_mw, a) for a in awarded),
    ]

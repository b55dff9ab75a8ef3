"""A supplier's rated UCAP that no deal or award has sold yet."""

from collections import defaultdict

from ledger.areas import Area
from ledger.exact import Q
from ledger.facts.load import ResourceRating
from ledger.facts.trading import Award, Certification
from projections.month import Month


def unsold_mw(month: Month) -> dict[tuple[str, Area], Q]:
    """By supplier, and the area whose own location holds the resource."""
    facts, sold = month.facts, defaultdict[tuple[str, str | None], Q](Q)
    every = facts.about(ResourceRating, month.name)
    ratings = {(r.supplier, r.resource): r for when in (None, month.name) for r in every if r.month == when}
    for deal in facts.about(Certification, month.name):
        sold[deal.seller, deal.resource] += deal.ucap_mw
    for award in facts.about(Award, month.name):
        if award.side == "sell":
            sold[award.participant, award.resource] += award.ucap_mw
    unsold: dict[tuple[str, Area], Q] = defaultdict(Q)
    for key, rating in ratings.items():
        if month.gets_lines(rating.supplier) and rating.ucap_mw > sold[key]:
            unsold[rating.supplier, month.areas.of_zone(rating.zone)] += rating.ucap_mw - sold[key]
    return dict(unsold)

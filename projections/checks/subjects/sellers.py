"""Who sells a resource, against whom it is rated for (5.11.2)."""

from collections.abc import Iterator

from ledger.errors import some
from ledger.exact import total
from ledger.facts.trading import Certification
from ledger.grouping import grouped
from projections.checks.finding import Found, check
from projections.checks.sales import sales_of
from projections.checks.stakes import at_spot, in_mw
from projections.settlement import Settlement


@check("wrong_seller", "warning", "5.11.2")
def sales_of_anothers_resource(s: Settlement) -> Iterator[Found]:
    """Such a sale also escapes `oversale`, which goes by the seller's own rating."""
    ratings = s.shortfalls.ratings()
    rated = grouped(ratings.values(), lambda rating: rating.resource)
    for (seller, resource), sales in grouped(sales_of(s), lambda t: (t.seller, t.resource or "")).items():
        # One company need not know what a joint owner outside it is rated for.
        if resource in rated and (seller, resource) not in ratings and s.month.gets_lines(seller):
            owners, mw = sorted(r.supplier for r in rated[resource]), total(sale.mw for sale in sales)
            back = any(isinstance(t.fact, Certification) and t.fact.buyer in owners for t in sales)
            yield Found(
                f"{seller} sold {in_mw(mw)} from {resource}, which is rated only for {some(owners)}",
                "check whether seller and buyer are swapped"
                if back
                else "correct the seller, or record its resource_rating; a resale names no resource",
                [*(sale.fact for sale in sales), *rated[resource]],
                at_spot(s, sales[0].fact.location, mw),
                *(seller, sales[0].area.location, resource),
            )

"""Each location's pool of fees and charges collected, and what is spent from it (5.14.1.3, 5.14.3)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from ledger.areas import Area
from ledger.calendar import days_from, days_in
from ledger.errors import some
from ledger.exact import ZERO, Q, dollars, total
from ledger.facts.money import Payment
from ledger.facts.trading import SPOT, Procurement
from ledger.grouping import grouped
from ledger.kinds import Fact
from ledger.messages import Message
from projections.inputs.auction_results import Auctions
from projections.lines import Line, LineKey, line
from projections.missing import MissingInputs
from projections.month import Month
from projections.once import once
from projections.trace import CONFIDENTIAL, Audience, Step, cell, recorded, rule, sum_of, summed

AFTER_REFUND = rule("5.14.3", "$", "{collected} - refunded {refunded}")
SPENT = rule("5.14.1.3", "$", "min({collected}, -({procured}) - earlier collections {earlier})")
LEFT = rule("5.14.1.3", "$", "{collected} - spent {spent}")
# 5.14.1.3: the ISO pays no more than the spot price, or the mitigated price cap, for the days supplied.
PRICE_PAID = rule("5.14.1.3", "$/kW-month", "min(agreed {agreed}, {spot})")
CAPPED_PRICE_PAID = rule("5.14.1.3", "$/kW-month", "min(agreed {agreed}, {spot}, cap {cap})")
PROCUREMENT = "-{mw} x 1,000 x {price} x {days} days / {days_in_month}"


@dataclass(frozen=True)
class Pool:
    area: Area
    payments: Sequence[Payment]
    collected: Q
    refunded: Q
    spent: Q
    overspent: Q  # procurement beyond what was collected
    left: dict[date, Step]  # by day collected, earliest first; none of zero


def price_paid(purchase: Fact, spot: Step, audience: Audience) -> Step:
    """For a procurement, or an offer of one: a fact with a price, and perhaps a price_cap."""
    agreed, cap = cell(purchase, "price"), cell(purchase, "price_cap")
    if cap.value is None:
        return PRICE_PAID("price paid", audience, [purchase], agreed=agreed, spot=spot)
    return CAPPED_PRICE_PAID("price paid", audience, [purchase], agreed=agreed, spot=spot, cap=cap)


class Pools:
    def __init__(self, month: Month, auctions: Auctions) -> None:
        self.month = month
        self.auctions = auctions
        area_of = month.areas.of_location
        self.payments = grouped(month.facts.about(Payment, month.name), lambda p: area_of(p.location))
        purchases = (p for p in month.facts.about(Procurement, month.name) if p.ucap_mw)
        self.purchases = grouped(purchases, lambda p: area_of(p.location))

    def procurement_lines(self, missing: MissingInputs) -> Iterator[Line]:
        for purchases in self.purchases.values():
            for purchase in purchases:
                if self.month.gets_lines(purchase.supplier):
                    with missing:
                        yield self._procurement(purchase)

    @once
    def after_refunds(self, area: Area) -> list[tuple[Payment, Step]]:
        """Each collection, earliest first. A refund comes off its participant's latest collections."""
        kept, missing = [], MissingInputs()
        ordered = sorted(self.payments.get(area, []), key=lambda p: (p.date, p.id), reverse=True)
        for participant, payments in grouped(ordered, lambda p: p.participant).items():
            refunds = [p for p in payments if p.amount < 0]
            owed = -total(p.amount for p in refunds)
            for p in payments:
                if p.amount > 0:
                    off, label = min(owed, p.amount), f"collected in {p.id}"
                    owed -= off
                    if off:
                        step = AFTER_REFUND(
                            label, (participant,), [p, *refunds], collected=cell(p, "amount"), refunded=off
                        )
                    else:
                        step = recorded(label, p, "amount", "$", (participant,), "5.14.3")
                    kept.append((p, step))
            if owed:
                missing.add(
                    Message(
                        "conflicting_facts",
                        f"refunds to {participant} are {dollars(owed)} above what it paid into the "
                        f"{area.location} pool of {self.month.name}: check payment "
                        f"{some(p.id for p in refunds)}",
                    )
                )
        missing.check()
        return sorted(kept, key=lambda pair: (pair[0].date, pair[0].id))

    @once
    def pool(self, area: Area) -> Pool:
        """Procurement, at its rounded amount, uses up the collections, earliest first."""
        purchases = [self._procurement(p).why for p in self.purchases.get(area, [])]
        procured = sum_of(purchases)
        owed, left, earlier = -procured.value, dict[date, Step](), list[Step]()
        for day, pairs in grouped(self.after_refunds(area), lambda pair: pair[0].date).items():
            net = kept = summed(
                f"collected on {day}", [step for _, step in pairs], "$", CONFIDENTIAL, "5.14.3"
            )
            if owed:
                label, basis, before = f"spent of {day}", [*purchases, *earlier], sum_of(list(earlier))
                spent = SPENT(label, CONFIDENTIAL, basis, collected=kept, procured=procured, earlier=before)
                net = LEFT(f"left of {day}", CONFIDENTIAL, collected=kept, spent=spent)
                owed -= spent.value
            if net.value:
                left[day] = net
            earlier.append(kept)
        payments = self.payments.get(area, [])
        collected = total(p.amount for p in payments if p.amount > 0)
        refunded = -total(min(ZERO, p.amount) for p in payments)
        return Pool(area, payments, collected, refunded, -procured.value - owed, owed, left)

    @once
    def _procurement(self, p: Procurement) -> Line:
        location = self.month.areas.line_location(p.location)
        price = price_paid(p, self.auctions.price(SPOT, location), (p.supplier,))
        return line(
            LineKey(p.supplier, "procurement", location, p.id),
            PROCUREMENT,
            [p],
            p.ucap_mw,
            price.value,
            mw=cell(p, "ucap_mw"),
            price=price,
            days=days_from(p.start, self.month.name),
            days_in_month=days_in(self.month.name),
        )

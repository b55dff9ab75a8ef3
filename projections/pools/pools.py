"""Each location's pool of fees and charges collected, and what is spent from it (5.14.1.3, 5.14.3)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from operator import attrgetter

from ledger.areas import Area
from ledger.calendar import days_from, days_in
from ledger.errors import SettlementError, some
from ledger.exact import Q, dollars, total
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

_DATE_AND_ID = attrgetter("date", "id")


@dataclass(frozen=True)
class Pool:
    """One location's pool of fees and charges."""

    area: Area
    payments: Sequence[Payment]
    collected: Q
    refunded: Q
    spent: Q
    overspent: Q  # procurement beyond what was collected
    left: dict[date, Step]  # by day collected, earliest first; none of zero


def price_paid(purchase: Fact, spot: Step, audience: Audience) -> Step:
    """Give the price that the ISO may pay for a procurement, or for an offer of one.

    `purchase` is any fact with a price, and perhaps a price_cap.
    """
    agreed = cell(purchase, "price")
    cap = cell(purchase, "price_cap")
    if cap.value is None:
        return PRICE_PAID("price paid", audience, [purchase], agreed=agreed, spot=spot)
    return CAPPED_PRICE_PAID("price paid", audience, [purchase], agreed=agreed, spot=spot, cap=cap)


def _collected(payment: Payment, refunded: Q, refunds: list[Payment]) -> Step:
    """Give a collection, less the part of the refunds that comes off it."""
    label = f"collected in {payment.id}"
    audience = (payment.participant,)
    if not refunded:
        return recorded(label, payment, "amount", unit="$", audience=audience, section="5.14.3")
    amount = cell(payment, "amount")
    return AFTER_REFUND(label, audience, [payment, *refunds], collected=amount, refunded=refunded)


class Pools:
    def __init__(self, month: Month, auctions: Auctions) -> None:
        self.month = month
        self.auctions = auctions
        area_of = month.areas.of_location
        payments = month.facts.about(Payment, month.name)
        self.payments = grouped(payments, lambda payment: area_of(payment.location))
        purchases = [row for row in month.facts.about(Procurement, month.name) if row.ucap_mw]
        self.purchases = grouped(purchases, lambda purchase: area_of(purchase.location))

    def procurement_lines(self, missing: MissingInputs) -> Iterator[Line]:
        for purchases in self.purchases.values():
            for purchase in purchases:
                if self.month.gets_lines(purchase.supplier):
                    with missing:
                        yield self._procurement(purchase)

    @once
    def after_refunds(self, area: Area) -> list[tuple[Payment, Step]]:
        """List each collection with what refunds left of it, earliest first.

        A refund comes off its participant's latest collections.
        """
        missing = MissingInputs()
        collections = []
        latest_first = sorted(self.payments.get(area, []), key=_DATE_AND_ID, reverse=True)
        for payments in grouped(latest_first, attrgetter("participant")).values():
            with missing:
                collections += self._take_off_refunds(area, payments)
        missing.check()
        return sorted(collections, key=lambda pair: _DATE_AND_ID(pair[0]))

    def _take_off_refunds(self, area: Area, payments: list[Payment]) -> list[tuple[Payment, Step]]:
        """Take one participant's refunds off its collections, in the order given."""
        refunds = [payment for payment in payments if payment.amount < 0]
        owed = -total(refund.amount for refund in refunds)
        collections = []
        for payment in payments:
            if payment.amount > 0:
                refunded = min(owed, payment.amount)
                owed -= refunded
                collections.append((payment, _collected(payment, refunded, refunds)))
        if owed:
            cause = (
                f"refunds to {payments[0].participant} are {dollars(owed)} above what it paid into "
                f"the {area.location} pool of {self.month.name}: "
                f"check payment {some(refund.id for refund in refunds)}"
            )
            raise SettlementError(Message("conflicting_facts", cause))
        return collections

    @once
    def pool(self, area: Area) -> Pool:
        """Work out an area's pool. Procurement, at its rounded amount, uses up the earliest collections."""
        purchases = [self._procurement(purchase).why for purchase in self.purchases.get(area, [])]
        procured = sum_of(purchases)
        owed = -procured.value
        left: dict[date, Step] = {}
        earlier: list[Step] = []
        for day, collected in self._collected_by_day(area).items():
            net = collected
            if owed:
                spent = SPENT(
                    f"spent of {day}",
                    CONFIDENTIAL,
                    [*purchases, *earlier],
                    collected=collected,
                    procured=procured,
                    earlier=sum_of(list(earlier)),
                )
                net = LEFT(f"left of {day}", CONFIDENTIAL, collected=collected, spent=spent)
                owed -= spent.value
            if net.value:
                left[day] = net
            earlier.append(collected)
        payments = self.payments.get(area, [])
        return Pool(
            area=area,
            payments=payments,
            collected=total(payment.amount for payment in payments if payment.amount > 0),
            refunded=-total(payment.amount for payment in payments if payment.amount < 0),
            spent=-procured.value - owed,
            overspent=owed,
            left=left,
        )

    def _collected_by_day(self, area: Area) -> dict[date, Step]:
        """Sum each day's collections, after refunds, earliest first."""
        steps_by_day: dict[date, list[Step]] = {}
        for payment, step in self.after_refunds(area):
            steps_by_day.setdefault(payment.date, []).append(step)
        return {
            day: summed(f"collected on {day}", steps, "$", CONFIDENTIAL, "5.14.3")
            for day, steps in steps_by_day.items()
        }

    @once
    def _procurement(self, purchase: Procurement) -> Line:
        location = self.month.areas.line_location(purchase.location)
        price = price_paid(purchase, self.auctions.price(SPOT, location), (purchase.supplier,))
        return line(
            LineKey(purchase.supplier, "procurement", location, purchase.id),
            PROCUREMENT,
            [purchase],
            purchase.ucap_mw,
            price.value,
            mw=cell(purchase, "ucap_mw"),
            price=price,
            days=days_from(purchase.start, self.month.name),
            days_in_month=days_in(self.month.name),
        )

"""Each location's pool of fees and charges collected, and what is spent from it (5.14.1.3, 5.14.3)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from ledger.areas import Area
from ledger.calendar import days_from, days_in
from ledger.errors import some
from ledger.exact import KW_PER_MW, ZERO, Q, dollars, total
from ledger.facts.money import Payment
from ledger.facts.trading import SPOT, Procurement
from ledger.grouping import grouped
from ledger.kinds import Fact
from projections.lines import Line, line
from projections.missing import MissingInputs
from projections.month import Month
from projections.once import once
from projections.posted.auction_results import Auctions
from projections.trace import CONFIDENTIAL, Step, summed


@dataclass(frozen=True)
class Pool:
    area: Area
    payments: Sequence[Payment]
    collected: Q
    refunded: Q
    spent: Q
    overspent: Q  # procurement beyond what was collected
    left: dict[date, Step]  # by day collected, earliest first; none of zero


def payable_price(asked: Q, spot: Q, cap: Q | None) -> Q:
    """5.14.1.3: the ISO pays no more than the spot price, or the mitigated price cap."""
    return min(asked, spot) if cap is None else min(asked, spot, cap)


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
                    formula, basis = ("{} - refunded {}", [p, *refunds]) if off else ("as recorded", [p])
                    step = Step(
                        label, p.amount - off, "$", (participant,), "5.14.3", formula, (p.amount, off), basis
                    )
                    kept.append((p, step))
            if owed:
                missing.add(
                    f"refunds to {participant} are {dollars(owed)} above what it paid into the "
                    f"{area.location} pool of {self.month.name}: check payment {some(p.id for p in refunds)}"
                )
        missing.check()
        return sorted(kept, key=lambda pair: (pair[0].date, pair[0].id))

    @once
    def pool(self, area: Area) -> Pool:
        """Procurement, at its rounded amount, uses up the collections, earliest first."""
        purchases = [self._procurement(p).why for p in self.purchases.get(area, [])]
        owed = procured = -total(step.value for step in purchases)
        left: dict[date, Step] = {}
        earlier: list[Step | Fact] = []
        for day, pairs in grouped(self.after_refunds(area), lambda pair: pair[0].date).items():
            kept = summed(f"collected on {day}", [step for _, step in pairs], "$", CONFIDENTIAL, "5.14.3")
            spent = min(owed, kept.value)
            owed -= spent
            if spent < kept.value:
                label, value, basis = f"left of {day}", kept.value - spent, [*purchases, *earlier]
                net = Step(label, value, "$", CONFIDENTIAL, "5.14.1.3", "{} - spent {}", (kept, spent), basis)
                left[day] = net if spent else kept
            earlier.append(kept)
        payments = self.payments.get(area, [])
        collected = total(p.amount for p in payments if p.amount > 0)
        refunded = -total(min(ZERO, p.amount) for p in payments)
        return Pool(area, payments, collected, refunded, procured - owed, owed, left)

    @once
    def _procurement(self, p: Procurement) -> Line:
        """5.14.1.3: prorated for the part of the month supplied."""
        location = self.month.areas.line_location(p.location)
        spot = self.auctions.price(SPOT, location)
        value, caps = (
            payable_price(p.price, spot.value, p.price_cap),
            () if p.price_cap is None else (p.price_cap,),
        )
        formula = "min(agreed {}, {}, cap {})" if caps else "min(agreed {}, {})"
        terms: tuple[Step | Q, ...] = (p.price, spot, *caps)
        price = Step("price paid", value, "$/kW-month", (p.supplier,), "5.14.1.3", formula, terms, [p])
        days, whole = days_from(p.start, self.month.name), days_in(self.month.name)
        exact, formula = -p.ucap_mw * KW_PER_MW * value * days / whole, "-{} x 1,000 x {} x {} days / {}"
        key = (p.supplier, "procurement", location, p.id)
        return line(key, exact, formula, (p.ucap_mw, price, days, whole), [p], p.ucap_mw, value)

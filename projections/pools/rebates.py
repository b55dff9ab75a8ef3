"""What is left of a pool: rebated to LSEs with interest, or credited to Rate Schedule 1 (5.14.3)."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from math import floor

from ledger.areas import Area
from ledger.calendar import add_months, month_of
from ledger.errors import SettlementError
from ledger.exact import ZERO, Q, total
from ledger.facts.money import RebatePayment
from ledger.grouping import grouped
from ledger.kinds import Fact
from ledger.messages import Message
from projections.inputs.auction_results import Cleared
from projections.interest.rates import Interest
from projections.lines import Line, LineKey, line
from projections.missing import MissingInputs
from projections.once import once
from projections.pools.pools import Pools
from projections.pools.rebate_weights import Weights
from projections.trace import (
    CONFIDENTIAL,
    PUBLIC,
    Step,
    passed_on,
    rule,
    sum_of,
)

SECTION = "5.14.3.2"
PRINCIPAL = passed_on(SECTION, "$", "the sum of the collections left")
POSTED = passed_on(SECTION, "$", "as posted")
INTEREST_ON_COLLECTION = rule(SECTION, "$", "{left} x {rate}")
INTEREST = rule(SECTION, "$", "{parts}", "the sum of the interest, to the cent", to_the_cent=True)
ON_ONE_MW = rule("5.11.3", "$", "{principal} x {weight} / {all_weights}")
SHARE = "-(whole_cents({pool} x {weight} / {all_weights}) + {spare_cent} by largest remainder)"


@dataclass(frozen=True)
class Payout:
    paid: date
    collections: dict[date, Step]
    principal: Step
    posted_interest: Step | None = None


def spare_cents(amount: Q, weights: Mapping[str, Q]) -> set[str]:
    """Who gets the cents left once every share is cut to whole cents: those with the largest remainders."""
    whole = total(weights.values())
    exact = {name: amount * 100 * weight / whole for name, weight in weights.items()}
    remainders = {name: value - floor(value) for name, value in exact.items()}
    ranked = sorted(remainders, key=lambda name: (-remainders[name], name.lower()))
    return set(ranked[: int(total(remainders.values()))])


class Rebates:
    def __init__(self, pools: Pools, cleared: Cleared, weights: Weights) -> None:
        self.month = pools.month
        self.pools = pools
        self.cleared = cleared
        self.weights = weights
        self.interest = Interest(self.month)
        rows = self.month.facts.about(RebatePayment, self.month.name)
        self.paydays = grouped(rows, lambda row: self.month.areas.of_location(row.location))

    def is_rebated(self, area: Area) -> bool:
        """5.14.3.2: where a shortfall exists. Otherwise 5.14.3.1 applies."""
        return self.month.reading("rebate_trigger") == "always" or self.cleared.excess(area).value < 0

    @once
    def payouts(self, area: Area) -> list[Payout]:
        """Each collection is rebated on the first payment date on or after it."""
        days = grouped(self.paydays.get(area, []), lambda row: row.paid)
        posted = {
            day: given
            for day, rows in days.items()
            if (given := [r for r in rows if r.principal is not None])
        }
        due = self._collections_due(area, sorted(days), posted)
        if not (due or posted) or not self.is_rebated(area):
            return []
        own = self.month.own
        if due and own is not None and all(p.participant in own for p in self.pools.payments[area]):
            raise SettlementError(
                Message(
                    "missing_fact",
                    f"the {area.location} pool of {self.month.name} has a rebate_payment, but no payment "
                    "from outside own: record what the rest of the market paid, as a payment by others, or "
                    "give the pool's posted principal and interest on the rebate_payment",
                )
            )
        setting = self.month.setting("rebate_trigger")
        always = self.month.reading("rebate_trigger") == "always"
        trigger: list[Step | Fact] = [*setting] if always else [self.cleared.excess(area), *setting]
        payouts = []
        for paid in sorted({*due, *posted}):
            label = f"{area.location} pool rebated on {paid}"
            if rows := posted.get(paid):
                principal = POSTED(label, PUBLIC, [*rows, *trigger], figure=sum_of(rows, "principal"))
                interest = POSTED(f"interest to {paid}", PUBLIC, rows, figure=sum_of(rows, "interest"))
                payouts.append(Payout(paid, {}, principal, interest))
            else:
                left = sum_of(list(due[paid].values()))
                principal = PRINCIPAL(label, CONFIDENTIAL, [*left.parts, *days[paid], *trigger], figure=left)
                payouts.append(Payout(paid, due[paid], principal))
        return payouts

    def _collections_due(
        self, area: Area, days: list[date], posted: Collection[date]
    ) -> dict[date, dict[date, Step]]:
        """What is left of each collection, by its payment date. Dates with posted totals are left out."""

        def payday(collected: date) -> date | None:
            first = next((day for day in days if day >= collected), None)
            return None if first in posted else first

        due: dict[date, dict[date, Step]] = {}
        if days and any(payday(payment.date) for payment, _ in self.pools.after_refunds(area)):
            for collected, left in self.pools.pool(area).left.items():
                if paid := payday(collected):
                    due.setdefault(paid, {})[collected] = left
        return due

    def interest_on(self, payout: Payout) -> Step:
        return payout.posted_interest or self.accrued(payout.collections, payout.paid, payout.principal)

    def accrued(self, collections: Mapping[date, Step], through: date, *basis: Step) -> Step:
        """5.14.3.2: interest from collection to payment, rounded once."""
        parts, missing = [], MissingInputs()
        for day, left in collections.items():
            if day < through:
                with missing:
                    label, rate = (
                        f"interest on what was left of {day}",
                        self.interest.on_one_dollar(day, through),
                    )
                    parts.append(INTEREST_ON_COLLECTION(label, CONFIDENTIAL, left=left, rate=rate))
        missing.check()
        return INTEREST(f"interest to {through}", CONFIDENTIAL, [*parts, *basis], parts=sum_of(parts))

    def credits(self, area: Area) -> dict[str, Q]:
        """5.14.3.1: by the month whose Rate Schedule 1 charge is reduced."""
        left = self.pools.pool(area).left
        if not left or self.is_rebated(area):
            return {}
        months = grouped(left, lambda day: add_months(max(self.month.name, month_of(day)), 1))
        return {month: total(left[day].value for day in days) for month, days in months.items()}

    def lines(self, missing: MissingInputs) -> Iterator[Line]:
        posted = [area for area, rows in self.paydays.items() if any(r.principal is not None for r in rows)]
        for area in dict.fromkeys([*self.pools.payments, *posted]):
            with missing:
                self.pools.after_refunds(area)
                for payout in self.payouts(area) if self._anyone_to_pay(area) else ():
                    with missing:
                        yield from self._shared("rebate", area, payout.paid, payout.principal)
                    with missing:
                        yield from self._shared(
                            "rebate_interest", area, payout.paid, self.interest_on(payout)
                        )

    @once
    def per_mw(self, zone_area: Area) -> Step | None:
        """5.11.3: the rebate principal paid on one MW of load at the area's location."""
        parts = []
        for area in self.month.areas.around(zone_area):
            for payout in self.payouts(area):
                weight, whole = self.weights.of_one_mw(area, zone_area), self.weights.whole(area)
                label = f"on one MW, of the {payout.principal.label}"
                parts.append(
                    ON_ONE_MW(
                        label, CONFIDENTIAL, principal=payout.principal, weight=weight, all_weights=whole
                    )
                )
        label = f"rebate on one MW of load at {zone_area.location}"
        rebate = passed_on("5.11.3", "$", "the sum of these")(
            label, CONFIDENTIAL, parts, figure=sum_of(parts)
        )
        return rebate if rebate.value else None

    def _anyone_to_pay(self, area: Area) -> bool:
        """A company with no load in the area has no line here, and so needs none of the pool's inputs."""
        if self.month.own is None:
            return True
        return area in self.paydays and not self.month.own.isdisjoint(self.weights.shares().loads_in(area))

    def _shared(self, charge: str, area: Area, paid: date, amount: Step) -> Iterator[Line]:
        if amount.value == ZERO:
            return
        weights, whole = self.weights.of_pool(area), self.weights.whole(area)
        lucky = spare_cents(amount.value, {lse: weight.value for lse, weight in weights.items()})
        for lse, weight in weights.items():
            if self.month.gets_lines(lse):
                key, cent = LineKey(lse, charge, area.location, str(paid)), Q(int(lse in lucky), 100)
                yield line(key, SHARE, pool=amount, weight=weight, all_weights=whole, spare_cent=cent)

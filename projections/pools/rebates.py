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
from projections.trace import CONFIDENTIAL, PUBLIC, Step, passed_on, rule, sum_of

SECTION = "5.14.3.2"
PRINCIPAL = passed_on(SECTION, "$", "the sum of the collections left")
POSTED = passed_on(SECTION, "$", "as posted")
INTEREST_ON_COLLECTION = rule(SECTION, "$", "{left} x {rate}")
INTEREST = rule(SECTION, "$", "{parts}", "the sum of the interest, to the cent", to_the_cent=True)
ON_ONE_MW = rule("5.11.3", "$", "{principal} x {weight} / {all_weights}")
ALL_ON_ONE_MW = passed_on("5.11.3", "$", "the sum of these")
ONE_CENT = Q(1, 100)
SHARE = "-(whole_cents({pool} x {weight} / {all_weights}) + {spare_cent} by largest remainder)"


@dataclass(frozen=True)
class Payout:
    """One payment of rebates out of a pool."""

    paid: date
    collections: dict[date, Step]
    principal: Step
    posted_interest: Step | None = None


def spare_cents(amount: Q, weights: Mapping[str, Q]) -> set[str]:
    """Say who gets the cents that are left once every share is cut to whole cents.

    They go to those with the largest remainders.
    """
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
        """Say whether a pool is rebated: where a shortfall exists (5.14.3.2). Otherwise 5.14.3.1 applies."""
        return self.month.reading("rebate_trigger") == "always" or self.cleared.excess(area).value < 0

    @once
    def payouts(self, area: Area) -> list[Payout]:
        """List a pool's rebates. Each collection is rebated on the first payment date on or after it."""
        days = grouped(self.paydays.get(area, []), lambda row: row.paid)
        with_totals = [row for row in self.paydays.get(area, []) if row.principal is not None]
        posted = grouped(with_totals, lambda row: row.paid)
        due = self._collections_due(area, sorted(days), posted)
        if not (due or posted) or not self.is_rebated(area):
            return []
        if due:
            self._require_payments_of_others(area)
        trigger = self._trigger(area)
        payouts = []
        for paid in sorted({*due, *posted}):
            label = f"{area.location} pool rebated on {paid}"
            if paid in posted:
                rows = posted[paid]
                principal = POSTED(label, PUBLIC, [*rows, *trigger], figure=sum_of(rows, "principal"))
                interest = POSTED(f"interest to {paid}", PUBLIC, rows, figure=sum_of(rows, "interest"))
                payouts.append(Payout(paid, collections={}, principal=principal, posted_interest=interest))
            else:
                left = sum_of(list(due[paid].values()))
                basis = [*left.parts, *days[paid], *trigger]
                principal = PRINCIPAL(label, CONFIDENTIAL, basis, figure=left)
                payouts.append(Payout(paid, collections=due[paid], principal=principal))
        return payouts

    def _require_payments_of_others(self, area: Area) -> None:
        """Refuse to work a pool out from one company's payments alone."""
        own = self.month.own
        if own is not None and all(payment.participant in own for payment in self.pools.payments[area]):
            cause = (
                f"the {area.location} pool of {self.month.name} has a rebate_payment, but no payment "
                "from outside own: record what the rest of the market paid, as a payment by others, "
                "or give the pool's posted principal and interest on the rebate_payment"
            )
            raise SettlementError(Message("missing_fact", cause))

    def _trigger(self, area: Area) -> list[Step | Fact]:
        """List what shows that a pool is rebated: the area's shortfall, the setting, or both."""
        setting = self.month.setting("rebate_trigger")
        if self.month.reading("rebate_trigger") == "always":
            return [*setting]
        return [self.cleared.excess(area), *setting]

    def _collections_due(
        self, area: Area, days: list[date], posted: Collection[date]
    ) -> dict[date, dict[date, Step]]:
        """Give what is left of each collection, by its payment date.

        Dates with posted totals are left out.
        """

        def payday(collected: date) -> date | None:
            first = next((day for day in days if day >= collected), None)
            return None if first in posted else first

        due: dict[date, dict[date, Step]] = {}
        if days and any(payday(payment.date) for payment, _ in self.pools.after_refunds(area)):
            for collected, left in self.pools.pool(area).left.items():
                paid = payday(collected)
                if paid:
                    due.setdefault(paid, {})[collected] = left
        return due

    def interest_on(self, payout: Payout) -> Step:
        return payout.posted_interest or self.accrued(payout.collections, payout.paid, payout.principal)

    def accrued(self, collections: Mapping[date, Step], through: date, *basis: Step) -> Step:
        """Give the interest from collection to payment, rounded once (5.14.3.2)."""
        parts = []
        missing = MissingInputs()
        for day, left in collections.items():
            if day < through:
                with missing:
                    label = f"interest on what was left of {day}"
                    rate = self.interest.on_one_dollar(day, through)
                    parts.append(INTEREST_ON_COLLECTION(label, CONFIDENTIAL, left=left, rate=rate))
        missing.check()
        return INTEREST(f"interest to {through}", CONFIDENTIAL, [*parts, *basis], parts=sum_of(parts))

    def credits(self, area: Area) -> dict[str, Q]:
        """Give what is not rebated, by the month whose Rate Schedule 1 charge it reduces (5.14.3.1)."""
        left = self.pools.pool(area).left
        if not left or self.is_rebated(area):
            return {}
        credits: dict[str, Q] = {}
        for day, amount in left.items():
            month = add_months(max(self.month.name, month_of(day)), 1)
            credits[month] = credits.get(month, ZERO) + amount.value
        return credits

    def lines(self, missing: MissingInputs) -> Iterator[Line]:
        for area in self._areas_with_money():
            with missing:
                self.pools.after_refunds(area)  # refuses refunds beyond what was paid in
                if not self._anyone_to_pay(area):
                    continue
                for payout in self.payouts(area):
                    with missing:
                        yield from self._shared("rebate", area, payout.paid, payout.principal)
                    with missing:
                        interest = self.interest_on(payout)
                        yield from self._shared("rebate_interest", area, payout.paid, interest)

    def _areas_with_money(self) -> list[Area]:
        """List the areas whose pools have payments, and then those with only a posted total."""
        areas = list(self.pools.payments)
        for area, rows in self.paydays.items():
            if area not in areas and any(row.principal is not None for row in rows):
                areas.append(area)
        return areas

    @once
    def per_mw(self, zone_area: Area) -> Step | None:
        """Give the rebate principal paid on one MW of load at the area's location (5.11.3)."""
        parts = []
        for area in self.month.areas.around(zone_area):
            for payout in self.payouts(area):
                part = ON_ONE_MW(
                    f"on one MW, of the {payout.principal.label}",
                    CONFIDENTIAL,
                    principal=payout.principal,
                    weight=self.weights.of_one_mw(area, zone_area),
                    all_weights=self.weights.whole(area),
                )
                parts.append(part)
        label = f"rebate on one MW of load at {zone_area.location}"
        rebate = ALL_ON_ONE_MW(label, CONFIDENTIAL, parts, figure=sum_of(parts))
        return rebate if rebate.value else None

    def _anyone_to_pay(self, area: Area) -> bool:
        """Say whether anyone who gets lines may have a share of a pool.

        A company with no load in the area has no line here, and so needs none of the pool's inputs.
        """
        if self.month.own is None:
            return True
        if area not in self.paydays:
            return False
        return not self.month.own.isdisjoint(self.weights.shares().loads_in(area))

    def _shared(self, charge: str, area: Area, paid: date, amount: Step) -> Iterator[Line]:
        """Share an amount among the LSEs by their weights, to the last cent."""
        if amount.value == ZERO:
            return
        weights = self.weights.of_pool(area)
        whole = self.weights.whole(area)
        with_spare_cent = spare_cents(amount.value, {lse: weight.value for lse, weight in weights.items()})
        for lse, weight in weights.items():
            if self.month.gets_lines(lse):
                key = LineKey(lse, charge, area.location, str(paid))
                cent = ONE_CENT if lse in with_spare_cent else ZERO
                yield line(key, SHARE, pool=amount, weight=weight, all_weights=whole, spare_cent=cent)

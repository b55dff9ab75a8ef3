"""What is left of a pool: rebated to LSEs with interest, or credited to Rate Schedule 1 (5.14.3)."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from math import floor

from ledger.areas import Area
from ledger.calendar import add_months, month_of
from ledger.errors import SettlementError
from ledger.exact import ZERO, Q, cents, total
from ledger.facts.money import RebatePayment
from ledger.grouping import grouped
from ledger.kinds import Fact
from projections.lines import Line, line
from projections.missing import MissingInputs
from projections.money.interest import Interest
from projections.money.pools import Pools
from projections.money.rebate_weights import Weights
from projections.once import once
from projections.posted.auction_results import Cleared
from projections.trace import CONFIDENTIAL, Step


@dataclass(frozen=True)
class Payout:
    paid: date
    collections: dict[date, Step]
    principal: Step


def share_out(amount: Q, weights: Mapping[str, Q]) -> dict[str, Q]:
    """Shares cut to whole cents, and the cents left to the largest remainders, so that they sum exactly."""
    whole = total(weights.values())
    exact = {name: amount * 100 * weight / whole for name, weight in weights.items()}
    cut = {name: int(floor(value)) for name, value in exact.items()}  # noqa: RUF046
    spare = int(amount * 100) - sum(cut.values())
    for name in sorted(exact, key=lambda name: (cut[name] - exact[name], name.lower()))[:spare]:
        cut[name] += 1
    return {name: Q(value, 100) for name, value in cut.items()}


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
        if not days or not any(payment.date <= max(days) for payment, _ in self.pools.after_refunds(area)):
            return []
        pool = self.pools.pool(area)
        due = grouped((c for c in pool.left if c <= max(days)), lambda c: min(d for d in days if d >= c))
        if not due or not self.is_rebated(area):
            return []
        if self.month.own is not None and all(p.participant in self.month.own for p in pool.payments):
            raise SettlementError(
                f"the {area.location} pool of {self.month.name} has a rebate_payment, but no payment from "
                "outside own: record what the rest of the market paid, as a payment by others"
            )
        setting = self.month.setting("rebate_trigger")
        always = self.month.reading("rebate_trigger") == "always"
        trigger: list[Step | Fact] = [*setting] if always else [self.cleared.excess(area), *setting]
        payouts = []
        for paid, collected in due.items():
            parts = {day: pool.left[day] for day in collected}
            label, value = f"{area.location} pool rebated on {paid}", total(p.value for p in parts.values())
            formula, basis = "the sum of the collections left", [*parts.values(), *days[paid], *trigger]
            payouts.append(
                Payout(paid, parts, Step(label, value, "$", CONFIDENTIAL, "5.14.3.2", formula, (), basis))
            )
        return payouts

    def accrued(self, collections: Mapping[date, Step], through: date, *basis: Step) -> Step:
        """5.14.3.2: interest from collection to payment, rounded once."""
        parts, missing = [], MissingInputs()
        for day, left in collections.items():
            if day >= through:
                continue
            with missing:
                rate, label = self.interest.on_one_dollar(day, through), f"interest on what was left of {day}"
                parts.append(
                    Step(
                        label, left.value * rate.value, "$", CONFIDENTIAL, "5.14.3.2", "{} x {}", (left, rate)
                    )
                )
        missing.check()
        value, formula = cents(total(p.value for p in parts)), "the sum of the interest, to the cent"
        return Step(
            f"interest to {through}", value, "$", CONFIDENTIAL, "5.14.3.2", formula, (), [*parts, *basis]
        )

    def credits(self, area: Area) -> dict[str, Q]:
        """5.14.3.1: by the month whose Rate Schedule 1 charge is reduced."""
        left = self.pools.pool(area).left
        if not left or self.is_rebated(area):
            return {}
        months = grouped(left, lambda day: add_months(max(self.month.name, month_of(day)), 1))
        return {month: total(left[day].value for day in days) for month, days in months.items()}

    def lines(self, missing: MissingInputs) -> Iterator[Line]:
        for area in self.pools.payments:
            with missing:
                self.pools.after_refunds(area)
                for payout in self.payouts(area) if self._anyone_to_pay(area) else ():
                    with missing:
                        yield from self._shared("rebate", area, payout.paid, payout.principal)
                    with missing:
                        interest = self.accrued(payout.collections, payout.paid, payout.principal)
                        yield from self._shared("rebate_interest", area, payout.paid, interest)

    @once
    def per_mw(self, zone_area: Area) -> Step | None:
        """5.11.3: the rebate principal paid on one MW of load at the area's location."""
        parts = []
        for area in self.month.areas.around(zone_area):
            for payout in self.payouts(area):
                weight, whole = self.weights.of_one_mw(area, zone_area), self.weights.whole(area)
                label, terms = (
                    f"on one MW, of the {payout.principal.label}",
                    (payout.principal, weight, whole),
                )
                value = payout.principal.value * weight.value / whole.value
                parts.append(Step(label, value, "$", CONFIDENTIAL, "5.11.3", "{} x {} / {}", terms))
        value, label = total(p.value for p in parts), f"rebate on one MW of load at {zone_area.location}"
        return (
            Step(label, value, "$", CONFIDENTIAL, "5.11.3", "the sum of these", (), parts) if value else None
        )

    def _anyone_to_pay(self, area: Area) -> bool:
        """A company with no load in the area has no line here, and so needs none of the pool's inputs."""
        if self.month.own is None:
            return True
        return area in self.paydays and not self.month.own.isdisjoint(self.weights.shares().loads_in(area))

    def _shared(self, charge: str, area: Area, paid: date, amount: Step) -> Iterator[Line]:
        if amount.value == ZERO:
            return
        weights, whole = self.weights.of_pool(area), self.weights.whole(area)
        formula = "-{} x {} / {}, in whole cents by largest remainder"
        for lse, share in share_out(amount.value, {lse: w.value for lse, w in weights.items()}).items():
            if self.month.gets_lines(lse):
                yield line(
                    (lse, charge, area.location, str(paid)), -share, formula, (amount, weights[lse], whole)
                )

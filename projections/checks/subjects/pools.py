"""Payments, pools, rebates and interest rates (5.14.1.3, 5.14.3)."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ledger.areas import Area
from ledger.calendar import LATEST, last_day
from ledger.charges import BOUGHT_FOR_SUPPLIERS
from ledger.errors import some
from ledger.exact import ZERO, Q, dollars, plain, total
from ledger.facts.load import OTHERS
from ledger.facts.money import InterestRate, Payment, RebatePayment
from ledger.grouping import grouped
from projections.checks.finding import Observation, check, sole_participant
from projections.checks.stakes import if_known, spot_value
from projections.settlement import Settlement

# FERC's rate follows the prime rate, which has not been below 3.25% since 1955.
LEAST_RATE_PCT = 1
MOST_RATE_PCT = 20


class Payer(NamedTuple):
    """What one participant paid into one pool, and what it was charged there."""

    name: str
    area: Area
    payments: list[Payment]
    paid: Q
    pooled: Q  # the charges that belong in the pool
    spent: Q  # those that paid for spot MW

    def finding(self, what: str, advice: str, amount: Q) -> Observation:
        return Observation(
            what,
            advice,
            facts=self.payments,
            amount=amount,
            participant=self.name,
            location=self.area.location,
        )


def _payers(settlement: Settlement) -> Iterator[Payer]:
    if not settlement.pools.payments:
        return
    month = settlement.month
    pooled: dict[tuple[str, Area], Q] = defaultdict(Q)
    spent: dict[tuple[str, Area], Q] = defaultdict(Q)
    bought = [line for line in settlement.deficiencies() if line.key.charge in BOUGHT_FOR_SUPPLIERS]
    for line in (*settlement.assessed(), *bought):
        charges = spent if line.key.charge in BOUGHT_FOR_SUPPLIERS else pooled
        charges[line.key.participant, month.areas.of_location(line.key.location)] += line.amount
    for area, payments in settlement.pools.payments.items():
        for name, own in grouped(payments, lambda payment: payment.participant).items():
            if name != OTHERS and month.gets_lines(name):
                yield Payer(
                    name=name,
                    area=area,
                    payments=own,
                    paid=total(payment.amount for payment in own),
                    pooled=pooled[name, area],
                    spent=spent[name, area],
                )


def _name_pool(settlement: Settlement, area: Area) -> str:
    return f"the {area.location} pool of {settlement.month.name}"


def _name_rebates(rows: list[RebatePayment]) -> str:
    return f"rebate_payment {some(sorted(row.id for row in rows))}"


@check("payment_spent", "error", "5.14.2.1, 5.14.3", personal=True)
def payments_spent_twice(settlement: Settlement) -> Iterator[Observation]:
    for payer in _payers(settlement):
        twice = min(payer.paid - payer.pooled, payer.spent)
        if twice > 0:
            pool = _name_pool(settlement, payer.area)
            yield payer.finding(
                f"{dollars(twice)} of what {payer.name} paid into {pool} is for spot MW bought in "
                "its stead: the sellers get that money, and the pool gives it out again",
                "record as a payment only money that bought nothing",
                amount=twice,
            )


@check("payment_excess", "warning", "5.14.3", quick=True, personal=True)
def payments_above_charges(settlement: Settlement) -> Iterator[Observation]:
    for payer in _payers(settlement):
        due = payer.pooled + payer.spent
        if payer.paid > due:
            pool = _name_pool(settlement, payer.area)
            yield payer.finding(
                f"{payer.name} paid {dollars(payer.paid)} into {pool}, above its fees and "
                f"deficiency charges there of {dollars(due)}",
                "check each payment's amount, month and location, or record the refund",
                amount=payer.paid - due,
            )


@check("pool_overspent", "error", "5.14.1.3", quick=True)
def overspent_pools(settlement: Settlement) -> Iterator[Observation]:
    if settlement.month.own is not None:
        return
    pools = settlement.pools
    for area, purchases in pools.purchases.items():
        overspent = pools.pool(area).overspent
        if overspent:
            yield Observation(
                f"procurement is {dollars(overspent)} more than {_name_pool(settlement, area)}",
                "record the payments collected, or correct the procurement",
                facts=[*purchases, *pools.payments.get(area, ())],
                amount=overspent,
                location=area.location,
            )


@check("rebate_not_due", "warning", "5.14.3", quick=True)
def rebates_where_none_is_due(settlement: Settlement) -> Iterator[Observation]:
    month = settlement.month.name
    for area, rows in settlement.rebates.paydays.items():
        if settlement.rebates.is_rebated(area):
            continue
        amount = total(row.principal or ZERO for row in rows)
        if not amount:
            amount = total(part.value for part in settlement.pools.pool(area).left.values())
        yield Observation(
            f"{_name_rebates(rows)} pays nothing: {area.name} was not short in {month}",
            "check its month and location, the cleared MW, and the setting rebate_trigger",
            facts=rows,
            amount=amount or None,
            location=area.location,
        )


@check("rebate_unfunded", "warning", "5.14.3.2")
def rebates_from_empty_pools(settlement: Settlement) -> Iterator[Observation]:
    month = settlement.month
    for area, rows in settlement.rebates.paydays.items():
        is_funded = _is_funded(settlement, area, rows)
        lses = list(filter(month.gets_lines, settlement.shares().loads_in(area)))
        if is_funded or not lses or not settlement.rebates.is_rebated(area):
            continue
        what = (
            f"{_name_rebates(rows)} pays out {_name_pool(settlement, area)}, but nothing is "
            "recorded as collected by then, so it makes no line"
        )
        amount = if_known(_likely_rebate, settlement, area, rows)
        if amount:
            what += (
                "; the dollars are an estimate, from the fees on the area's shortfall, with "
                "interest from the month's end where the rates are known"
            )
        if month.own is None:
            advice = "record the payments collected"
        else:
            advice = "give the rebate_payment the pool's posted principal and interest"
        participant = sole_participant(lses) if month.own else ""
        yield Observation(
            what,
            advice,
            facts=rows,
            amount=amount or None,
            participant=participant,
            location=area.location,
        )


def _is_funded(settlement: Settlement, area: Area, rows: list[RebatePayment]) -> bool:
    """Say whether a rebate has a posted principal, or money was collected by its last payday."""
    if any(row.principal is not None for row in rows):
        return True
    last_paid = max(row.paid for row in rows)
    return any(payment.date <= last_paid for payment in settlement.pools.payments.get(area, ()))


def _likely_rebate(settlement: Settlement, area: Area, rows: list[RebatePayment]) -> Q:
    """Estimate the ledger's share of the fees on an area's shortfall, with interest."""
    month = settlement.month
    short_mw = max(ZERO, -settlement.cleared.excess(area).value)
    fees = spot_value(settlement, area.location, short_mw) or ZERO
    weights = settlement.rebates.weights
    by_lse = weights.of_pool(area)
    ours = total(weight.value for lse, weight in by_lse.items() if month.gets_lines(lse))
    first_paid = min(row.paid for row in rows)
    rate = if_known(settlement.rebates.interest.on_one_dollar, last_day(month.name), first_paid)
    principal = fees * ours / weights.whole(area).value
    if rate is None:
        return principal
    return principal * (1 + rate.value)


@check("rebate_waiting", "note", "5.14.3.2")
def rebates_not_yet_paid(settlement: Settlement) -> Iterator[Observation]:
    for area, payments in settlement.pools.payments.items():
        paydays = [row.paid for row in settlement.rebates.paydays.get(area, ())]
        waiting = ZERO
        for day, part in settlement.pools.pool(area).left.items():
            if not paydays or day > max(paydays):
                waiting += part.value
        if waiting and settlement.rebates.is_rebated(area):
            pool = _name_pool(settlement, area)
            yield Observation(
                f"{dollars(waiting)} in {pool} is not rebated yet, and earns interest",
                "record the rebate_payment once it is paid",
                facts=payments,
                amount=waiting,
                location=area.location,
            )


@check("interest_rate", "warning", "5.14.3.2")
def unlikely_interest_rates(settlement: Settlement) -> Iterator[Observation]:
    """Find unlikely rates from the month on. Any may come to apply to its rebates and resettlements."""
    for rate in settlement.month.facts.about(InterestRate, (settlement.month.name, LATEST)):
        if rate.annual_pct > MOST_RATE_PCT:
            side = f"above {MOST_RATE_PCT}%"
        elif rate.annual_pct < LEAST_RATE_PCT:
            side = f"below {LEAST_RATE_PCT}%"
        else:
            continue
        yield Observation(
            f"the interest rate of {rate.quarter} is {plain(rate.annual_pct)}% a year, {side}",
            "check it against FERC's, which the command published lists",
            facts=[rate],
            ref=rate.quarter,
        )

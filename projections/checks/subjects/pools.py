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
from projections.checks.finding import Found, check
from projections.checks.stakes import at_spot, if_known
from projections.settlement import Settlement

# FERC's rate follows the prime rate, which has not been below 3.25% since 1955.
USUAL_RATE_PCT = (1, 20)


class Payer(NamedTuple):
    name: str
    area: Area
    payments: list[Payment]
    paid: Q
    pooled: Q  # the charges that belong in the pool
    spent: Q  # those that paid for spot MW


def _payers(s: Settlement) -> Iterator[Payer]:
    if not s.pools.payments:
        return
    pooled, spent = defaultdict[tuple[str, Area], Q](Q), defaultdict[tuple[str, Area], Q](Q)
    bought = [line for line in s.deficiencies() if line.key.charge in BOUGHT_FOR_SUPPLIERS]
    for line in (*s.assessed(), *bought):
        charges = spent if line.key.charge in BOUGHT_FOR_SUPPLIERS else pooled
        charges[line.key.participant, s.month.areas.of_location(line.key.location)] += line.amount
    for area, payments in s.pools.payments.items():
        for name, found in grouped(payments, lambda p: p.participant).items():
            if name != OTHERS and s.month.gets_lines(name):
                yield Payer(
                    name, area, found, total(p.amount for p in found), pooled[name, area], spent[name, area]
                )


@check("payment_spent", "error", "5.14.2.1, 5.14.3", personal=True)
def payments_spent_twice(s: Settlement) -> Iterator[Found]:
    for p in _payers(s):
        if (twice := min(p.paid - p.pooled, p.spent)) > 0:
            yield Found(
                f"{dollars(twice)} of what {p.name} paid into the {p.area.location} pool of "
                f"{s.month.name} is "
                "for spot MW bought in its stead: the sellers get that money, and the pool gives "
                "it out again",
                "record as a payment only money that bought nothing",
                *(p.payments, twice, p.name, p.area.location),
            )


@check("payment_excess", "warning", "5.14.3", quick=True, personal=True)
def payments_above_charges(s: Settlement) -> Iterator[Found]:
    for p in _payers(s):
        if p.paid > (due := p.pooled + p.spent):
            yield Found(
                f"{p.name} paid {dollars(p.paid)} into the {p.area.location} pool of "
                f"{s.month.name}, above its "
                f"fees and deficiency charges there of {dollars(due)}",
                "check each payment's amount, month and location, or record the refund",
                *(p.payments, p.paid - due, p.name, p.area.location),
            )


@check("pool_overspent", "error", "5.14.1.3", quick=True)
def overspent_pools(s: Settlement) -> Iterator[Found]:
    for area, purchases in s.pools.purchases.items() if s.month.own is None else ():
        if over := s.pools.pool(area).overspent:
            what = f"procurement is {dollars(over)} more than the {area.location} pool of {s.month.name}"
            advice = "record the payments collected, or correct the procurement"
            yield Found(what, advice, [*purchases, *s.pools.payments.get(area, ())], over, "", area.location)


@check("rebate_not_due", "warning", "5.14.3", quick=True)
def rebates_where_none_is_due(s: Settlement) -> Iterator[Found]:
    for area, rows in s.rebates.paydays.items():
        if not s.rebates.is_rebated(area):
            yield Found(
                f"rebate_payment {_ids(rows)} pays nothing: {area.name} was not short in {s.month.name}",
                "check its month and location, the cleared MW, and the setting rebate_trigger",
                rows,
                total(r.principal or ZERO for r in rows)
                or total(v.value for v in s.pools.pool(area).left.values())
                or None,
                location=area.location,
            )


def _ids(rows: list[RebatePayment]) -> str:
    return some(sorted(row.id for row in rows))


@check("rebate_unfunded", "warning", "5.14.3.2")
def rebates_from_empty_pools(s: Settlement) -> Iterator[Found]:
    own = s.month.own
    for area, rows in s.rebates.paydays.items():
        last = max(row.paid for row in rows)
        funded = any(r.principal is not None for r in rows) or any(
            p.date <= last for p in s.pools.payments.get(area, ())
        )
        lses = sorted(filter(s.month.gets_lines, s.shares().loads_in(area)))
        if funded or not lses or not s.rebates.is_rebated(area):
            continue
        amount = if_known(_likely_rebate, s, area, rows)
        what = (
            f"rebate_payment {_ids(rows)} pays out the {area.location} pool of {s.month.name}, but nothing "
            "is recorded as collected by then, so it makes no line"
        )
        if amount:
            what += (
                "; the dollars are an estimate, from the fees on the area's shortfall, with interest from "
                "the month's end where the rates are known"
            )
        advice = (
            "record the payments collected"
            if own is None
            else "give the rebate_payment the pool's posted principal and interest"
        )
        yield Found(
            what, advice, rows, amount or None, lses[0] if own and len(lses) == 1 else "", area.location
        )


def _likely_rebate(s: Settlement, area: Area, rows: list[RebatePayment]) -> Q:
    fees = at_spot(s, area.location, max(ZERO, -s.cleared.excess(area).value)) or ZERO
    weights = s.rebates.weights
    ours = total(w.value for lse, w in weights.of_pool(area).items() if s.month.gets_lines(lse))
    rate = if_known(s.rebates.interest.on_one_dollar, last_day(s.month.name), min(row.paid for row in rows))
    return fees * ours / weights.whole(area).value * (1 + (rate.value if rate else ZERO))


@check("rebate_waiting", "note", "5.14.3.2")
def rebates_not_yet_paid(s: Settlement) -> Iterator[Found]:
    for area, payments in s.pools.payments.items():
        days = [row.paid for row in s.rebates.paydays.get(area, ())]
        left = total(v.value for day, v in s.pools.pool(area).left.items() if not days or day > max(days))
        if left and s.rebates.is_rebated(area):
            what = (
                f"{dollars(left)} in the {area.location} pool of {s.month.name} is not rebated yet, and "
                "earns interest"
            )
            yield Found(what, "record the rebate_payment once it is paid", payments, left, "", area.location)


@check("interest_rate", "warning", "5.14.3.2")
def unlikely_interest_rates(s: Settlement) -> Iterator[Found]:
    """Any rate from the month on may come to apply to its rebates and resettlements."""
    for rate in s.month.facts.about(InterestRate, (s.month.name, LATEST)):
        if not USUAL_RATE_PCT[0] <= rate.annual_pct <= USUAL_RATE_PCT[1]:
            side = (
                f"above {USUAL_RATE_PCT[1]}%"
                if rate.annual_pct > USUAL_RATE_PCT[1]
                else f"below {USUAL_RATE_PCT[0]}%"
            )
            what = f"the interest rate of {rate.quarter} is {plain(rate.annual_pct)}% a year, {side}"
            yield Found(
                what, "check it against FERC's, which the command published lists", [rate], ref=rate.quarter
            )

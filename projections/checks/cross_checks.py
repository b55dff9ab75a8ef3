"""Cross-checks that warn and never refuse, since facts arrive in any order."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from ledger.areas import EXTERNAL, Area
from ledger.calendar import DAY, add_months, first_day, year_span
from ledger.errors import SettlementError, some
from ledger.exact import ZERO, Q, dollars, plain, total
from ledger.facts.load import OTHERS, LoadShift, LseLoad
from ledger.facts.shortfalls import ExternalShortfall, Shortfall, Suspension
from ledger.facts.trading import SPOT, Award, Certification
from ledger.grouping import grouped
from projections.settlement import Settlement


class Sale(NamedTuple):
    seller: str
    resource: str | None
    area: Area
    mw: Q


def _sales(s: Settlement) -> list[Sale]:
    month, area_of = s.month, s.month.areas.of_location
    certified, awarded = month.facts.about(Certification, month.name), month.facts.about(Award, month.name)
    return [
        *(Sale(c.seller, c.resource, area_of(c.location), c.ucap_mw) for c in certified),
        *(
            Sale(a.participant, a.resource, area_of(a.location), a.ucap_mw)
            for a in awarded
            if a.side == "sell"
        ),
    ]


def missing_from_later_reports(s: Settlement) -> Iterator[str]:
    for (district, zone), accounts in s.loads().accounts.items():
        reports = [account.report for account in accounts.values() if account.report]
        latest = max((report.month for report in reports), default="")
        for report in reports:
            if report.month < latest and report.load_mw:
                yield (
                    f"{report.lse} is missing from the {latest} load report for {district} zone {zone}; "
                    f"its report of {report.month} still counts"
                )


def lookalike_districts(s: Settlement) -> Iterator[str]:
    """Under two spellings, a later load report adds to the earlier one rather than replacing it."""
    month = s.month
    reports = month.facts.about(LseLoad, (year_span(month.year)[0], month.name))
    names = {*s.requirements.forecasts(), *(report.district for report in reports)}
    names |= {shift.district for shift in month.facts.about(LoadShift, month.name)}
    for alike in grouped(sorted(names), lambda name: "".join(filter(str.isalnum, name))).values():
        if len(alike) > 1:
            yield f"{' and '.join(alike)} count as separate districts; if they are one, keep one spelling"


def sales_above_ratings(s: Settlement) -> Iterator[str]:
    """5.14.2.1: such a sale is a shortfall, but a charge needs the finding."""
    findings = grouped(s.month.facts.about(Shortfall, s.month.name), lambda finding: finding.supplier)
    for (seller, resource), sales in grouped(_sales(s), lambda sale: (sale.seller, sale.resource)).items():
        rating, sold = s.shortfalls.ratings().get((seller, resource or "")), total(sale.mw for sale in sales)
        if rating is None or sold <= rating.ucap_mw:
            continue
        areas = {sale.area for sale in sales}
        if not any(
            f.resource == resource or (f.resource is None and s.month.areas.of_location(f.location) in areas)
            for f in findings.get(seller, ())
        ):
            yield (
                f"{seller} sold {plain(sold)} MW from {resource} for {s.month.name}, above its rating of "
                f"{plain(rating.ucap_mw)} MW, and no shortfall is recorded"
            )


def findings_without_sales(s: Settlement) -> Iterator[str]:
    month = s.month
    findings: list[Shortfall | ExternalShortfall] = [
        *month.facts.about(Shortfall, month.name),
        *month.facts.about(ExternalShortfall, month.name),
    ]
    if findings:
        selling = {(sale.seller, sale.area) for sale in _sales(s)}
        selling |= {(rip, month.areas.of_zone(zone)) for rip, zone in s.scrs.portfolios()}
        for f in findings:
            if (
                month.gets_lines(f.supplier)
                and (f.supplier, month.areas.of_location(f.location)) not in selling
            ):
                yield f"{f} finds {f.supplier} short in {month.name}, but it has no sale at {f.location} then"


def trades_while_suspended(s: Settlement) -> Iterator[str]:
    """5.14.2.1. A trade dates from its auction; a certification from the spot auction that it precedes."""
    month = s.month
    eve = first_day(month.name) - DAY
    suspensions = month.facts.about(Suspension, (add_months(month.name, -12), month.name))
    if not suspensions:
        return
    trades: list[tuple[Award | Certification, str, tuple[str, ...]]] = [
        *((a, a.auction, (a.participant,)) for a in month.facts.about(Award, month.name)),
        *((c, SPOT, (c.seller, c.buyer)) for c in month.facts.about(Certification, month.name)),
    ]
    for bar in suspensions:
        for trade, auction, parties in trades:
            day = s.auctions.held(auction) or eve
            if (
                bar.supplier in parties
                and bar.suspended < day
                and not (bar.reinstated and bar.reinstated <= day)
            ):
                yield f"{trade} was made while {bar.supplier} was suspended ({bar}, from {bar.suspended})"


def payments_above_charges(s: Settlement) -> Iterator[str]:
    if not s.pools.payments:
        return
    charged: dict[tuple[str, Area], Q] = defaultdict(Q)
    for line in s.assessed():
        charged[line.key.participant, s.month.areas.of_location(line.key.location)] += line.amount
    for area, payments in s.pools.payments.items():
        for payer, found in grouped(payments, lambda p: p.participant).items():
            paid, due = total(p.amount for p in found), charged.get((payer, area), ZERO)
            if paid > due and payer != OTHERS and s.month.gets_lines(payer):
                yield (
                    f"{payer} paid {dollars(paid)} into the {area.location} pool of {s.month.name}, above "
                    f"its fees and deficiency charges there of {dollars(due)}"
                )


def pools_out_of_step(s: Settlement) -> Iterator[str]:
    for area in s.pools.purchases:
        if s.month.own is None and (over := s.pools.pool(area).overspent):
            yield f"procurement is {dollars(over)} more than the {area.location} pool of {s.month.name}"
    for area, rows in s.rebates.paydays.items():
        if not s.rebates.is_rebated(area):
            names = some(sorted(row.id for row in rows))
            yield f"rebate_payment {names} pays nothing: {area.name} was not short in {s.month.name}"


def external_awards_at_no_price(s: Settlement) -> Iterator[str]:
    """NYISO's pages show $0.00 for an external area that had no award."""
    for award in s.month.facts.about(Award, s.month.name):
        result = s.auctions.results.get((award.auction, award.location))
        if award.location in EXTERNAL and result and not result.price:
            yield f"{award} settles at the price of 0 in {result}; void it to use NYCA's"


Check = Callable[[Settlement], Iterable[str]]

# Each check, with the kinds of fact whose import should prompt it.
CHECKS: dict[Check, tuple[str, ...]] = {
    missing_from_later_reports: ("lse_load",),
    lookalike_districts: ("lse_load", "load_shift", "district_forecast"),
    sales_above_ratings: ("award", "certification", "resource_rating"),
    findings_without_sales: ("shortfall", "external_shortfall"),
    trades_while_suspended: ("award", "certification", "suspension"),
    payments_above_charges: ("payment",),
    pools_out_of_step: ("procurement", "rebate_payment"),
    external_awards_at_no_price: ("award", "auction_result"),
}


def cross_check(settlement: Settlement, checks: Iterable[Check] = CHECKS) -> list[str]:
    """A check whose own inputs are missing says nothing: settling the month names those."""
    warnings: list[str] = []
    for check in checks:
        with suppress(SettlementError):
            warnings += sorted(check(settlement))
    return warnings


def auction_balances(s: Settlement) -> dict[str, Q]:
    """What buyers pay less what sellers get, for each auction."""
    balances: dict[str, Q] = defaultdict(Q)
    for line in s.lines():
        _, charge, _, ref = line.key
        if charge in ("auction_purchase", "auction_sale"):
            balances[ref] += line.amount
        elif charge in ("spot_purchase", "shortfall_purchase", "deficiency"):
            balances[SPOT] += line.amount
    return dict(sorted(balances.items()))

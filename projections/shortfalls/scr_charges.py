"""RIPs' deficiency charges: the greatest measure of each SCR, and portfolio performance (5.14.2.3)."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from ledger.errors import SettlementError
from ledger.exact import ZERO
from ledger.facts.scr import ScrEnrollment, ScrPerformance
from ledger.facts.trading import SPOT
from ledger.grouping import grouped
from ledger.kinds import Fact
from ledger.messages import Message
from projections.inputs.auction_results import Auctions
from projections.lines import Line, LineKey, priced
from projections.missing import MissingInputs
from projections.month import Month
from projections.once import once
from projections.shortfalls.scr_measures import SECTIONS, ScrMonth
from projections.shortfalls.scr_period import ScrPeriod
from projections.shortfalls.scr_zone_sales import Portfolio
from projections.shortfalls.suppliers import in_steps, multiplier
from projections.trace import Figure, Step, passed_on, rule, sum_of, summed

SECTION = "5.14.2.3"
PORTFOLIO_SECTION = "5.14.2.3.4"
MONTH_CHARGE = rule(SECTION, "$", "{multiplier} x {kw} x {price}")
IN_MW = rule(SECTION, "MW", "{kw} / 1,000")
# 5.14.2.3.4: UCAP sold in the zone, less the greatest reduction in any one hour of the period.
UCAP_SOLD = passed_on(PORTFOLIO_SECTION, "kW", "the sum of icap_kw x ucap_factor")
NOT_PERFORMED = rule(PORTFOLIO_SECTION, "MW", "max(0, {sold} - {greatest_reduction}) / 1,000")
BEST_HOUR = passed_on(PORTFOLIO_SECTION, "kW", "the sum of that hour's rows")
NO_REDUCTION = passed_on(PORTFOLIO_SECTION, "kW", "no reduction by the deadline")


@dataclass(frozen=True, slots=True)
class Assessment:
    """One SCR's measures in the month, and the one that is charged for the period."""

    enrollment: ScrEnrollment
    measures: dict[str, Step]
    waiting: list[str]
    counted: str | None
    period_charges: dict[str, Step]  # empty where no choice of measure is needed

    def charged_kw(self) -> Step | None:
        kw = self.measures.get(self.counted or "")
        if kw is None or not self.period_charges:
            return kw
        label = f"charged for {self.enrollment.scr}"
        greatest = rule(SECTION, "kW", f"{{kw}}, as {self.counted} has the greatest charge for the period")
        return greatest(label, kw.audience, [*self.period_charges.values()], kw=kw)


class ScrCharges:
    def __init__(self, month: Month, auctions: Auctions, period: ScrPeriod | None = None) -> None:
        self.month = month
        self.auctions = auctions
        self.period = period or ScrPeriod(month.facts, month.period, month.edition)

    def lines(self, missing: MissingInputs) -> Iterator[Line]:
        with missing:
            yield from self._scr_lines(missing)
        with missing:
            for portfolio, enrollments in self.portfolios().items():
                with missing:
                    short = self.portfolio_shortfall(portfolio, enrollments)
                    if short:
                        yield from self._charge("portfolio_deficiency", *portfolio, short)

    @once
    def portfolios(self) -> dict[Portfolio, list[ScrEnrollment]]:
        """Give the SCRs sold in the month, by RIP and zone."""
        month = self.month.name
        sold = self.period.sold(month)
        if not sold and not self.period.zone_sales(month):
            return {}
        enrolled = self.period.enrollments(month)
        causes = []
        for scr in sorted(scr for scr in sold if scr not in enrolled):
            cause = f"SCR {scr} is sold in {month}, but has no scr_enrollment then"
            causes.append(Message("missing_fact", cause))
        for (rip, zone), sales in sorted(self.period.zone_sales(month).items()):
            if sales.ucap_kw.value and not sales.sharing and self.month.gets_lines(rip):
                cause = (
                    f"{rip} sold from zone {zone} in {month}, but no scr_enrollment gives it UCAP there then"
                )
                causes.append(Message("missing_fact", cause))
        if causes:
            raise SettlementError(*causes)
        billed = (enrolled[scr] for scr in sold if self.month.gets_lines(enrolled[scr].rip))
        return grouped(billed, lambda enrollment: Portfolio(enrollment.rip, enrollment.zone))

    @once
    def assessments(self) -> list[Assessment]:
        """Assess each SCR sold that has a Provisional or Incremental ACL, or a Change of Status."""
        missing = MissingInputs()
        found = []
        for enrollments in self.portfolios().values():
            changed = self.period.changes(self.month.name)
            for enrollment in enrollments:
                if enrollment.provisional or enrollment.incremental_kw or enrollment.scr in changed:
                    with missing:
                        found.append(self._assess(enrollment))
        missing.check()
        return found

    def _assess(self, enrollment: ScrEnrollment) -> Assessment:
        scr_month = ScrMonth(self.period, self.month.name, enrollment)
        measures = {name: scr_month.ucap_kw(name) for name in scr_month.ready}
        if not any(kw.value for kw in measures.values()):
            return Assessment(enrollment, measures, scr_month.waiting, counted=None, period_charges={})
        counted, period_charges = self._greatest_measure(scr_month, measures)
        return Assessment(enrollment, measures, scr_month.waiting, counted, period_charges)

    def _greatest_measure(
        self, scr_month: ScrMonth, measures: dict[str, Step]
    ) -> tuple[str, dict[str, Step]]:
        """Choose the measure to charge, and give the charges for the period that decided it.

        Of several charges for one SCR and period, only the greatest is assessed (5.14.2.3).
        """
        months = [scr_month]
        if scr_month.three_measures:
            months += self._other_months(scr_month.enrollment)
        ready: set[str] = set()
        for month in months:
            ready.update(month.ready)
        rivals = [name for name in SECTIONS if name in ready]
        if len(rivals) == 1:
            return rivals[0], {}
        try:
            charges = {name: self._period_charge(name, months) for name in rivals}
        except SettlementError:
            # Where every rival gives the same kW this month, no line depends on which is the greatest.
            if _differ_in_kw(rivals, measures):
                raise
            return rivals[0], {}
        return max(rivals, key=lambda name: charges[name].value), charges

    def _other_months(self, enrollment: ScrEnrollment) -> Iterator[ScrMonth]:
        """Give the period's other months with a spot price in which the same RIP sold the SCR."""
        for month, enrolled in self._enrolled_in_other_months():
            then = enrolled.get(enrollment.scr)
            if then is None or then.rip != enrollment.rip:
                continue
            if then.scr in self.period.sold(month) and self._has_price(month, then.zone):
                yield ScrMonth(self.period, month, then)

    @once
    def _enrolled_in_other_months(self) -> list[tuple[str, dict[str, ScrEnrollment]]]:
        others = [month for month in self.period.months if month != self.month.name]
        return [(month, self.period.enrollments(month)) for month in others]

    @once
    def _has_price(self, month: str, zone: str) -> bool:
        return self.period.auctions(month).has_price(self._location(zone))

    def _period_charge(self, measure: str, months: list[ScrMonth]) -> Step:
        """Sum what one measure of an SCR would be charged in these months."""
        scr = months[0].enrollment.scr
        audience = (months[0].enrollment.rip,)
        parts = []
        for scr_month in sorted(months, key=lambda each: each.month):
            if measure not in scr_month.ready:
                continue
            kw = scr_month.ucap_kw(measure)
            auctions = self.period.auctions(scr_month.month)
            price = auctions.price(SPOT, self._location(scr_month.enrollment.zone))
            label = f"{measure} charge of {scr} in {scr_month.month}"
            times = multiplier(self.month)
            parts.append(MONTH_CHARGE(label, audience, multiplier=times, kw=kw, price=price))
        return summed(f"{measure} charge of {scr} for the period", parts, "$", audience, SECTION)

    def _scr_lines(self, missing: MissingInputs) -> Iterator[Line]:
        short: dict[Portfolio, list[Step]] = defaultdict(list)
        for assessment in self.assessments():
            kw = assessment.charged_kw()
            if kw and kw.value:
                short[Portfolio(assessment.enrollment.rip, assessment.enrollment.zone)].append(kw)
        for (rip, zone), parts in short.items():
            kw = summed(f"shortfall of the SCRs in zone {zone}", parts, "kW", (rip,), SECTION)
            mw = IN_MW("in MW", (rip,), kw=kw)
            with missing:
                yield from self._charge("scr_deficiency", rip, zone, in_steps(self.month, mw))

    def portfolio_shortfall(self, portfolio: Portfolio, enrollments: list[ScrEnrollment]) -> Step | None:
        """Give the MW that a portfolio did not perform, in steps; None until the deadline has passed."""
        audience = (portfolio.rip,)
        deadline = self.period.deadline(portfolio.rip, "performance")
        if deadline is None:
            return None
        by_zone = self.period.zone_sales(self.month.name).get(portfolio)
        sold = by_zone.ucap_kw if by_zone else self._ucap_sold(portfolio.rip, enrollments)
        hour = self._best_hours().get(portfolio, sum_of([]))
        label = "greatest reduction in one hour"
        if hour.parts:
            best = BEST_HOUR(label, audience, hour.parts, figure=hour)
        else:
            best = NO_REDUCTION(label, audience, [deadline], figure=hour)
        mw = NOT_PERFORMED("not performed", audience, [deadline], sold=sold, greatest_reduction=best)
        return in_steps(self.month, mw, portfolio=True)

    def _ucap_sold(self, rip: str, enrollments: list[ScrEnrollment]) -> Step:
        """Sum the month's sales from these SCRs, each at its enrollment's UCAP factor."""
        sales_by_scr = self.period.sales(self.month.name)
        sales = []
        factors = []
        basis: list[Fact] = []
        ucap_kw = ZERO
        for enrollment in enrollments:
            basis.append(enrollment)
            for sale in sales_by_scr[enrollment.scr]:
                sales.append(sale)
                factors.append(enrollment)
                basis.append(sale)
                ucap_kw += sale.icap_kw * enrollment.ucap_factor
        figure = Figure(ucap_kw, sales, column="icap_kw", times=(factors, "ucap_factor"))
        return UCAP_SOLD("UCAP sold", (rip,), basis, figure=figure)

    @once
    def _best_hours(self) -> dict[Portfolio, Figure]:
        """Give each portfolio's greatest reduction in one hour of the period, if it is above zero."""
        best: dict[Portfolio, Figure] = {}
        performances = self.month.facts.about(ScrPerformance, self.period.span)
        hours = grouped(performances, lambda row: (row.rip, row.zone, row.hour))
        for (rip, zone, _), rows in sorted(hours.items()):
            portfolio = Portfolio(rip, zone)
            kw = sum_of(rows, "reduction_kw")
            best_so_far = best[portfolio].value if portfolio in best else ZERO
            if kw.value > best_so_far:
                best[portfolio] = kw
        return best

    def _charge(self, charge: str, rip: str, zone: str, mw: Step) -> Iterator[Line]:
        if mw.value:
            location = self._location(zone)
            price = self.auctions.price(SPOT, location)
            yield priced(LineKey(rip, charge, location, zone), mw, price, multiplier(self.month))

    def _location(self, zone: str) -> str:
        return self.month.areas.of_zone(zone).location


def _differ_in_kw(rivals: list[str], measures: dict[str, Step]) -> bool:
    """Say whether rival measures give different kW in the month. One that does not apply gives none."""
    kws = {name: step.value for name, step in measures.items()}
    return len({kws.get(name, ZERO) for name in rivals}) > 1

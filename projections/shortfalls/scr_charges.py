"""RIPs' deficiency charges: the greatest measure of each SCR, and portfolio performance (5.14.2.3)."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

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
from projections.shortfalls.suppliers import in_steps, multiplier
from projections.trace import Figure, Step, passed_on, rule, sum_of, summed

SECTION, PORTFOLIO_SECTION = "5.14.2.3", "5.14.2.3.4"
MONTH_CHARGE = rule(SECTION, "$", "{multiplier} x {kw} x {price}")
IN_MW = rule(SECTION, "MW", "{kw} / 1,000")
# 5.14.2.3.4: UCAP sold in the zone, less the greatest reduction in any one hour of the period.
UCAP_SOLD = passed_on(PORTFOLIO_SECTION, "kW", "the sum of icap_kw x ucap_factor")
NOT_PERFORMED = rule(PORTFOLIO_SECTION, "MW", "max(0, {sold} - {greatest_reduction}) / 1,000")


class Portfolio(NamedTuple):
    rip: str
    zone: str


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
                    if short := self.portfolio_shortfall(portfolio, enrollments):
                        yield from self._charge("portfolio_deficiency", *portfolio, short)

    @once
    def portfolios(self) -> dict[Portfolio, list[ScrEnrollment]]:
        """The SCRs sold in the month."""
        sold = self.period.sold(self.month.name)
        if not sold:
            return {}
        enrolled = self.period.enrollments(self.month.name)
        if unenrolled := sorted(scr for scr in sold if scr not in enrolled):
            month = self.month.name
            raise SettlementError(
                *(
                    Message("missing_fact", f"SCR {s} is sold in {month}, but has no scr_enrollment then")
                    for s in unenrolled
                )
            )
        billed = (enrolled[scr] for scr in sold if self.month.gets_lines(enrolled[scr].rip))
        return grouped(billed, lambda e: Portfolio(e.rip, e.zone))

    @once
    def assessments(self) -> list[Assessment]:
        missing, found = MissingInputs(), []
        for enrollments in self.portfolios().values():
            changed = self.period.changes(self.month.name)
            for enrollment in enrollments:
                if enrollment.provisional or enrollment.incremental_kw or enrollment.scr in changed:
                    with missing:
                        found.append(self._assess(enrollment))
        missing.check()
        return found

    def _assess(self, enrollment: ScrEnrollment) -> Assessment:
        """5.14.2.3: of several charges for one SCR and period, only the greatest is assessed."""
        this = ScrMonth(self.period, self.month.name, enrollment)
        measures = {name: this.ucap_kw(name) for name in this.ready}
        if not any(kw.value for kw in measures.values()):
            return Assessment(enrollment, measures, this.waiting, None, {})
        months = [this, *self._other_months(enrollment)] if this.three_measures else [this]
        rivals = [name for name in SECTIONS if any(name in month.ready for month in months)]
        if len(rivals) == 1:
            return Assessment(enrollment, measures, this.waiting, rivals[0], {})
        try:
            charges = {name: self._period_charge(name, months) for name in rivals}
        except SettlementError:
            # Where every rival gives the same kW this month, no line depends on which is the greatest.
            if len({measures[name].value if name in measures else ZERO for name in rivals}) > 1:
                raise
            return Assessment(enrollment, measures, this.waiting, rivals[0], {})
        return Assessment(
            enrollment, measures, this.waiting, max(rivals, key=lambda n: charges[n].value), charges
        )

    def _other_months(self, enrollment: ScrEnrollment) -> Iterator[ScrMonth]:
        """The period's other months with a spot price in which the same RIP sold the SCR."""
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
        e, parts = months[0].enrollment, []
        for month in sorted(months, key=lambda m: m.month):
            if measure in month.ready:
                kw = month.ucap_kw(measure)
                price = self.period.auctions(month.month).price(SPOT, self._location(month.enrollment.zone))
                label = f"{measure} charge of {e.scr} in {month.month}"
                parts.append(
                    MONTH_CHARGE(label, (e.rip,), multiplier=multiplier(self.month), kw=kw, price=price)
                )
        return summed(f"{measure} charge of {e.scr} for the period", parts, "$", (e.rip,), SECTION)

    def _scr_lines(self, missing: MissingInputs) -> Iterator[Line]:
        short: dict[Portfolio, list[Step]] = defaultdict(list)
        for assessment in self.assessments():
            if (kw := assessment.charged_kw()) and kw.value:
                short[Portfolio(assessment.enrollment.rip, assessment.enrollment.zone)].append(kw)
        for (rip, zone), parts in short.items():
            kw = summed(f"shortfall of the SCRs in zone {zone}", parts, "kW", (rip,), SECTION)
            mw = IN_MW("in MW", (rip,), kw=kw)
            with missing:
                yield from self._charge("scr_deficiency", rip, zone, in_steps(self.month, mw))

    def portfolio_shortfall(self, portfolio: Portfolio, enrollments: list[ScrEnrollment]) -> Step | None:
        """In steps; None until the deadline has passed."""
        rip = portfolio.rip
        if (deadline := self.period.deadline(rip, "performance")) is None:
            return None
        sales_of = self.period.sales(self.month.name)
        sales = []
        factors = []
        basis: list[Fact] = []
        ucap_kw = ZERO
        for enrollment in enrollments:
            basis.append(enrollment)
            for sale in sales_of[enrollment.scr]:
                sales.append(sale)
                factors.append(enrollment)
                basis.append(sale)
                ucap_kw += sale.icap_kw * enrollment.ucap_factor
        sold = UCAP_SOLD(
            "UCAP sold", (rip,), basis, figure=Figure(ucap_kw, sales, "icap_kw", (factors, "ucap_factor"))
        )
        hour = self._best_hours().get(portfolio, sum_of([]))
        how = passed_on(
            PORTFOLIO_SECTION,
            "kW",
            "the sum of that hour's rows" if hour.parts else "no reduction by the deadline",
        )
        best = how("greatest reduction in one hour", (rip,), hour.parts or [deadline], figure=hour)
        mw = NOT_PERFORMED("not performed", (rip,), [deadline], sold=sold, greatest_reduction=best)
        return in_steps(self.month, mw, portfolio=True)

    @once
    def _best_hours(self) -> dict[Portfolio, Figure]:
        best: dict[Portfolio, Figure] = {}
        rows = self.month.facts.about(ScrPerformance, self.period.span)
        for (rip, zone, _), hour in sorted(grouped(rows, lambda r: (r.rip, r.zone, r.hour)).items()):
            portfolio, kw = Portfolio(rip, zone), sum_of(hour, "reduction_kw")
            if kw.value > (best[portfolio].value if portfolio in best else 0):
                best[portfolio] = kw
        return best

    def _charge(self, charge: str, rip: str, zone: str, mw: Step) -> Iterator[Line]:
        if mw.value:
            location = self._location(zone)
            price = self.auctions.price(SPOT, location)
            yield priced(LineKey(rip, charge, location, zone), mw, price, multiplier(self.month))

    def _location(self, zone: str) -> str:
        return self.month.areas.of_zone(zone).location

"""The three measures of one SCR's shortfall in one month (5.14.2.3.1 to 5.14.2.3.3)."""

from ledger.calendar import first_day
from ledger.errors import SettlementError
from ledger.facts.scr import ScrDeadline, ScrEnrollment, ScrMetering, ScrStatusChange
from ledger.kinds import Fact
from ledger.messages import Message
from projections.shortfalls.scr_period import ScrPeriod
from projections.trace import Figure, Step, Term, cell, passed_on, recorded, rule, sum_of

# In the order that settles ties.
SECTIONS = {"provisional": "5.14.2.3.1", "incremental": "5.14.2.3.2", "status": "5.14.2.3.3"}

# Each measure is kept between zero and the ICAP sold, and turned into UCAP.
IN_UCAP = "min(max(0, {kw}), sold {sold}) x {ucap_factor}"
# 5.14.2.3.1: the Provisional ACL less the Verified ACL.
PROVISIONAL = "{acl} - {verified}"
# 5.14.2.3.1, before Summer 2014: UCAP sold plus metered demand, less the ACL.
FIRST_PROVISIONAL = "max(0, sold {sold} x {ucap_factor} + demand {demand} - {verified})"
# 5.14.2.3.2: the Net ACL less the Verified ACL.
INCREMENTAL = "{acl} + {increment} - reported in time {reduced} - {verified}"
# 5.14.2.3.2: the two highest Monthly ACLs, averaged with a zero for each month without data.
FROM_MONTHLY_ACLS = "highest {highest} / ({counted} counted + {unreported} months without data)"
# 5.14.2.3.3: reductions reported after the sale; if unreported, the ACL less the greatest load.
REPORTED_LATE = "reported late {late}"
UNREPORTED = "max(reported late {late}, unreported {acl} - {greatest_load})"
NO_DATA = passed_on("5.14.2.3.1", "kW", "no data by the deadline")


class ScrMonth:
    """An SCR in a month in which it was sold. `ready` measures apply now; `waiting` ones await a deadline."""

    def __init__(self, period: ScrPeriod, month: str, enrollment: ScrEnrollment) -> None:
        self.period = period
        self.month = month
        self.enrollment = enrollment
        self.sales = period.sales(month).get(enrollment.scr, [])
        self.three_measures = period.three_measures[month]
        self.changes = period.changes(month).get(enrollment.scr, []) if self.three_measures else []
        self.deadline = period.deadline(enrollment.rip, "verification")
        self.verification = period.verifications().get(enrollment.scr)
        self.ready: list[str] = []
        self.waiting: list[str] = []
        verified = self.ready if self.verification or self.deadline else self.waiting
        if enrollment.provisional:
            verified.append("provisional")
        if enrollment.incremental_kw and self.three_measures:
            verified.append("incremental")
        if self.changes:
            if self.deadline or any(map(period.is_reported, self.changes)):
                self.ready.append("status")
            else:
                self.waiting.append("status")

    def ucap_kw(self, measure: str) -> Step:
        """Give the shortfall by one measure, in kW of UCAP."""
        sold = self.period.icap_sold(self.month, self.enrollment)
        factor = cell(self.enrollment, "ucap_factor")
        if not self.three_measures:
            return self._before_2014(sold, factor)
        measures = {
            "provisional": self._provisional,
            "incremental": self._incremental,
            "status": self._status,
        }
        kw = measures[measure]()
        name = f"{measure} shortfall"
        return self._step(name, measure, IN_UCAP, *self.sales, kw=kw, sold=sold, ucap_factor=factor)

    def _before_2014(self, sold: Term, factor: Figure) -> Step:
        metering = self._metering()
        if metering is None or metering.demand_kw is None:
            raise self._missing("an scr_metering with demand_kw", "it has a Provisional ACL")
        basis = (*self.sales, metering)
        return self._step(
            "provisional shortfall",
            "provisional",
            FIRST_PROVISIONAL,
            *basis,
            sold=sold,
            ucap_factor=factor,
            demand=cell(metering, "demand_kw"),
            verified=self._verified(),
        )

    def _provisional(self) -> Step:
        acl = cell(self.enrollment, "acl_kw")
        return self._step("ACL not verified", "provisional", PROVISIONAL, acl=acl, verified=self._verified())

    def _incremental(self) -> Step:
        return self._step(
            "Net ACL not verified",
            "incremental",
            INCREMENTAL,
            *self.changes,
            acl=cell(self.enrollment, "acl_kw"),
            increment=cell(self.enrollment, "incremental_kw"),
            reduced=self._reductions(late=False),
            verified=self._verified(),
        )

    def _status(self) -> Step:
        late = self._reductions(late=True)
        if self.deadline is None or all(map(self.period.is_reported, self.changes)):
            return self._step("Change of Status", "status", REPORTED_LATE, *self.changes, late=late)
        metering = self._metering()
        if metering is None or metering.max_load_kw is None:
            raise self._missing("an scr_metering with max_load_kw", "it has an unreported Change of Status")
        acl = cell(self.enrollment, "acl_kw")
        greatest = cell(metering, "max_load_kw")
        basis = (*self.changes, metering, self.deadline)
        return self._step(
            "Change of Status", "status", UNREPORTED, *basis, late=late, acl=acl, greatest_load=greatest
        )

    def _reductions(self, *, late: bool) -> Figure:
        """Sum the reductions that were reported late, or else those reported in time."""
        counted = []
        for change in self.changes:
            if self.period.is_reported(change) and self._is_late(change) == late:
                if change.reduction_kw is None:
                    cause = f"{change} was reported, but has no reduction_kw"
                    raise SettlementError(Message("missing_fact", cause))
                counted.append(change)
        return sum_of(counted, "reduction_kw")

    def _is_late(self, change: ScrStatusChange) -> bool:
        """Say whether a Change of Status was reported on or after the day of the first sale."""
        assert change.reported is not None
        days_sold = [sale.sold for sale in self.sales if sale.sold]
        if days_sold:
            return change.reported >= min(days_sold)
        if change.reported < first_day(self.month):
            raise self._missing("a sold date on its scr_sale", f"{change} may have been reported in time")
        return True

    def _verified(self) -> Step:
        """Give the Verified ACL: the recorded one, else that of the Monthly ACLs, else zero."""
        label = f"Verified ACL of {self.enrollment.scr}"
        audience = (self.enrollment.rip,)
        if self.verification:
            return recorded(
                label,
                self.verification,
                "verified_acl_kw",
                unit="kW",
                audience=audience,
                section="5.14.2.3.1",
            )
        assert self.deadline is not None
        from_monthly_acls = self._from_monthly_acls(label, self.deadline)
        return from_monthly_acls or NO_DATA(label, audience, [self.deadline], figure=0)

    def _from_monthly_acls(self, label: str, deadline: ScrDeadline) -> Step | None:
        """Verify an Incremental ACL by the SCR's Monthly ACLs, where it has both (5.14.2.3.2)."""
        scr = self.enrollment.scr
        acls = self.period.monthly_acls().get(scr)
        if not acls:
            return None
        increased = {}
        for month in self.period.months:
            enrollment = self.period.enrollments(month).get(scr)
            if enrollment and enrollment.incremental_kw:
                increased[month] = enrollment
        if not increased:
            return None
        highest = sorted(acls, key=lambda acl: (-acl.acl_kw, acl.month))[:2]
        months_without_data = increased.keys() - {acl.month for acl in acls}
        average = rule("5.14.2.3.2", "kW", FROM_MONTHLY_ACLS)
        return average(
            label,
            (self.enrollment.rip,),
            [*acls, *dict.fromkeys(increased.values()), deadline],
            highest=sum_of(highest, "acl_kw"),
            counted=len(highest),
            unreported=len(months_without_data),
        )

    def _metering(self) -> ScrMetering | None:
        return self.period.metering(self.month).get(self.enrollment.scr)

    def _missing(self, what: str, because: str) -> SettlementError:
        cause = f"SCR {self.enrollment.scr} needs {what} for {self.month}: {because}"
        return SettlementError(Message("missing_fact", cause))

    def _step(self, name: str, measure: str, formula: str, *basis: Fact, **terms: Term) -> Step:
        enrollment = self.enrollment
        label = f"{name} of {enrollment.scr} in {self.month}"
        in_kw = rule(SECTIONS[measure], "kW", formula)
        return in_kw(label, (enrollment.rip,), (enrollment, *basis), **terms)

"""The three measures of one SCR's shortfall in one month (5.14.2.3.1 to 5.14.2.3.3)."""

from ledger.calendar import first_day
from ledger.errors import SettlementError
from ledger.facts.scr import ScrEnrollment, ScrMetering, ScrStatusChange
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


class ScrMonth:
    """An SCR in a month in which it was sold. `ready` measures apply now; `waiting` ones await a deadline."""

    def __init__(self, period: ScrPeriod, month: str, enrollment: ScrEnrollment) -> None:
        self.period = period
        self.month = month
        self.enrollment = enrollment
        self.sales = period.sales(month)[enrollment.scr]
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
            counts = self.deadline or any(map(period.is_reported, self.changes))
            (self.ready if counts else self.waiting).append("status")

    def ucap_kw(self, measure: str) -> Step:
        sold, factor = sum_of(self.sales, "icap_kw"), cell(self.enrollment, "ucap_factor")
        if not self.three_measures:
            return self._before_2014(sold, factor)
        measures = {
            "provisional": self._provisional,
            "incremental": self._incremental,
            "status": self._status,
        }
        kw = measures[measure]()
        return self._step(
            f"{measure} shortfall", measure, IN_UCAP, *self.sales, kw=kw, sold=sold, ucap_factor=factor
        )

    def _before_2014(self, sold: Figure, factor: Figure) -> Step:
        metering = self._metering()
        if metering is None or metering.demand_kw is None:
            raise self._missing("an scr_metering with demand_kw", "it has a Provisional ACL")
        terms: dict[str, Term] = {"demand": cell(metering, "demand_kw"), "verified": self._verified()}
        basis = (*self.sales, metering)
        return self._step(
            "provisional shortfall",
            "provisional",
            FIRST_PROVISIONAL,
            *basis,
            sold=sold,
            ucap_factor=factor,
            **terms,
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
        acl, greatest = cell(self.enrollment, "acl_kw"), cell(metering, "max_load_kw")
        basis = (*self.changes, metering, self.deadline)
        return self._step(
            "Change of Status", "status", UNREPORTED, *basis, late=late, acl=acl, greatest_load=greatest
        )

    def _reductions(self, *, late: bool) -> Figure:
        counted = []
        for change in self.changes:
            if self.period.is_reported(change) and self._is_late(change) == late:
                if change.reduction_kw is None:
                    raise SettlementError(
                        Message("missing_fact", f"{change} was reported, but has no reduction_kw")
                    )
                counted.append(change)
        return sum_of(counted, "reduction_kw")

    def _is_late(self, change: ScrStatusChange) -> bool:
        assert change.reported is not None
        if sold := min((sale.sold for sale in self.sales if sale.sold), default=None):
            return change.reported >= sold
        if change.reported < first_day(self.month):
            raise self._missing("a sold date on its scr_sale", f"{change} may have been reported in time")
        return True

    def _verified(self) -> Step:
        scr, period = self.enrollment.scr, self.period
        label, audience = f"Verified ACL of {scr}", (self.enrollment.rip,)
        if self.verification:
            return recorded(label, self.verification, "verified_acl_kw", "kW", audience, "5.14.2.3.1")
        assert self.deadline is not None
        if acls := period.monthly_acls().get(scr):
            enrolled = {month: period.enrollments(month).get(scr) for month in period.months}
            if increased := {month: e for month, e in enrolled.items() if e and e.incremental_kw}:
                highest = sorted(acls, key=lambda acl: (-acl.acl_kw, acl.month))[:2]
                return rule("5.14.2.3.2", "kW", FROM_MONTHLY_ACLS)(
                    label,
                    audience,
                    [*acls, *dict.fromkeys(increased.values()), self.deadline],
                    highest=sum_of(highest, "acl_kw"),
                    counted=len(highest),
                    unreported=len(increased.keys() - {acl.month for acl in acls}),
                )
        return passed_on("5.14.2.3.1", "kW", "no data by the deadline")(
            label, audience, [self.deadline], figure=0
        )

    def _metering(self) -> ScrMetering | None:
        return self.period.metering(self.month).get(self.enrollment.scr)

    def _missing(self, what: str, because: str) -> SettlementError:
        return SettlementError(
            Message("missing_fact", f"SCR {self.enrollment.scr} needs {what} for {self.month}: {because}")
        )

    def _step(self, name: str, measure: str, formula: str, *basis: Fact, **terms: Term) -> Step:
        e = self.enrollment
        label = f"{name} of {e.scr} in {self.month}"
        return rule(SECTIONS[measure], "kW", formula)(label, (e.rip,), (e, *basis), **terms)

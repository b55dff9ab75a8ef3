"""The three measures of one SCR's shortfall in one month (5.14.2.3.1 to 5.14.2.3.3)."""

from ledger import tariff
from ledger.calendar import first_day
from ledger.errors import SettlementError
from ledger.exact import ZERO, Q, total
from ledger.facts.scr import ScrEnrollment, ScrMetering, ScrStatusChange
from ledger.kinds import Fact
from projections.shortfalls.scr_period import ScrPeriod
from projections.trace import Step

# In the order that settles ties.
SECTIONS = {"provisional": "5.14.2.3.1", "incremental": "5.14.2.3.2", "status": "5.14.2.3.3"}


class ScrMonth:
    """An SCR in a month in which it was sold. `ready` measures apply now; `waiting` ones await a deadline."""

    def __init__(self, period: ScrPeriod, month: str, enrollment: ScrEnrollment) -> None:
        self.period = period
        self.month = month
        self.enrollment = enrollment
        self.sales = period.sales(month)[enrollment.scr]
        self.three_measures = month >= tariff.table("rules")["three_scr_measures"]["since"]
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
        """The measure, not below zero or above the ICAP sold, in UCAP."""
        e, sold = self.enrollment, total(sale.icap_kw for sale in self.sales)
        if not self.three_measures:
            return self._before_2014(sold)
        kw = {"provisional": self._provisional, "incremental": self._incremental, "status": self._status}[
            measure
        ]()
        value, formula = min(max(ZERO, kw.value), sold) * e.ucap_factor, "min(max(0, {}), sold {}) x {}"
        return self._step(
            f"{measure} shortfall", measure, value, formula, (kw, sold, e.ucap_factor), *self.sales
        )

    def _before_2014(self, sold: Q) -> Step:
        """5.14.2.3.1: UCAP sold plus metered demand, less the ACL."""
        metering = self._metering()
        if metering is None or metering.demand_kw is None:
            raise self._missing("an scr_metering with demand_kw", "it has a Provisional ACL")
        factor, verified = self.enrollment.ucap_factor, self._verified()
        value = max(ZERO, sold * factor + metering.demand_kw - verified.value)
        formula, terms = "max(0, sold {} x {} + demand {} - {})", (sold, factor, metering.demand_kw, verified)
        return self._step(
            "provisional shortfall", "provisional", value, formula, terms, *self.sales, metering
        )

    def _provisional(self) -> Step:
        """5.14.2.3.1: the Provisional ACL less the Verified ACL."""
        acl, verified = self.enrollment.acl_kw, self._verified()
        return self._step("ACL not verified", "provisional", acl - verified.value, "{} - {}", (acl, verified))

    def _incremental(self) -> Step:
        """5.14.2.3.2: the Net ACL less the Verified ACL."""
        acl, increment = self.enrollment.acl_kw, self.enrollment.incremental_kw or ZERO
        reduced, verified = self._reductions(late=False), self._verified()
        value, formula = acl + increment - reduced - verified.value, "{} + {} - reported in time {} - {}"
        terms = (acl, increment, reduced, verified)
        return self._step("Net ACL not verified", "incremental", value, formula, terms, *self.changes)

    def _status(self) -> Step:
        """5.14.2.3.3: reductions reported after the sale; if unreported, the ACL less the greatest load."""
        late = self._reductions(late=True)
        if self.deadline is None or all(map(self.period.is_reported, self.changes)):
            return self._step("Change of Status", "status", late, "reported late {}", (late,), *self.changes)
        acl, metering = self.enrollment.acl_kw, self._metering()
        if metering is None or metering.max_load_kw is None:
            raise self._missing("an scr_metering with max_load_kw", "it has an unreported Change of Status")
        value, terms = max(late, acl - metering.max_load_kw), (late, acl, metering.max_load_kw)
        formula = "max(reported late {}, unreported {} - {})"
        return self._step(
            "Change of Status", "status", value, formula, terms, *self.changes, metering, self.deadline
        )

    def _reductions(self, *, late: bool) -> Q:
        kw = ZERO
        for change in self.changes:
            if self.period.is_reported(change) and self._is_late(change) == late:
                if change.reduction_kw is None:
                    raise SettlementError(f"{change} was reported, but has no reduction_kw")
                kw += change.reduction_kw
        return kw

    def _is_late(self, change: ScrStatusChange) -> bool:
        assert change.reported is not None
        if sold := min((sale.sold for sale in self.sales if sale.sold), default=None):
            return change.reported >= sold
        if change.reported < first_day(self.month):
            raise self._missing("a sold date on its scr_sale", f"{change} may have been reported in time")
        return True

    def _verified(self) -> Step:
        label, audience = f"Verified ACL of {self.enrollment.scr}", (self.enrollment.rip,)
        if row := self.verification:
            return Step(label, row.verified_acl_kw, "kW", audience, "5.14.2.3.1", "as recorded", (), [row])
        assert self.deadline is not None
        return Step(label, ZERO, "kW", audience, "5.14.2.3.1", "no data by the deadline", (), [self.deadline])

    def _metering(self) -> ScrMetering | None:
        return self.period.metering(self.month).get(self.enrollment.scr)

    def _missing(self, what: str, because: str) -> SettlementError:
        return SettlementError(f"SCR {self.enrollment.scr} needs {what} for {self.month}: {because}")

    def _step(
        self, name: str, measure: str, kw: Q, formula: str, terms: tuple[Step | Q, ...], *basis: Fact
    ) -> Step:
        e = self.enrollment
        label = f"{name} of {e.scr} in {self.month}"
        return Step(label, kw, "kW", (e.rip,), SECTIONS[measure], formula, terms, (e, *basis))

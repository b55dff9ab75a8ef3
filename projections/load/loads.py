"""Each LSE's load in each district and zone, after shifts and departures (5.11.1, 5.11.3)."""

from collections.abc import Iterator

from ledger.errors import SettlementError, some
from ledger.exact import ZERO, Q, plain, total
from ledger.facts.customers import Customer
from ledger.facts.load import OTHERS, LoadShift, LseLoad
from ledger.messages import Message
from projections.load.accounts import LoadAccount, Place
from projections.load.applied_shifts import LoadAccounts
from projections.load.customers import ListedReport, origin_of
from projections.missing import MissingInputs
from projections.month import Month
from projections.trace import CONFIDENTIAL, Step, Term, cell, passed_on, rule, sum_of

REPORTED = passed_on("5.11.1", "MW", "as reported")
AS_LISTED = passed_on("5.11.1", "MW", "the tags on its list of customers")
# 5.11.1: when a customer leaves the district, the district's total stays constant.
SPREAD = rule("5.11.1", "", "({left} left + {departed} departed) / {left}")
AFTER_DEPARTURES = rule("5.11.1", "MW", "{load} x {spread}")
KEPT = rule(
    "5.11.1", "MW", "{load} + its own departures of {departed}, with no other load there to take them"
)


class Loads(LoadAccounts):
    """Loads as reported, before any scaling to a district's forecast."""

    def __init__(self, month: Month) -> None:
        super().__init__(month)
        self.by_place: dict[Place, dict[str, Step]] = {}
        missing = MissingInputs()
        if month.own is not None:
            missing.add(*self._own_faults(month.own, self.reports))
        for place in sorted(self.accounts):
            with missing:
                self.by_place[place] = self._loads_in(place)
        missing.check()

    def require_others(self, place: Place, departure: LoadShift, losing: Q = ZERO) -> None:
        """Refuse a departure where one company's ledger lacks the rest of the load in the place.

        A departure is spread over everyone, so the company must know that load.
        """
        if self.month.own is None:
            return
        others = self.accounts[place].get(OTHERS, LoadAccount())
        if others.report is None:
            cause = f"{departure} is a departure: record an lse_load for others in {place}"
            raise SettlementError(Message("missing_fact", cause))
        if others.net_mw < losing:
            cause = (
                f"{departure} is a departure, and others has less load in {place} than it loses: "
                f"correct {others.report}"
            )
            raise SettlementError(Message("conflicting_facts", cause))

    def _loads_in(self, place: Place) -> dict[str, Step]:
        missing = MissingInputs()
        loads: dict[str, Step] = {}
        departed: dict[str, Q] = {}
        departures: list[LoadShift] = []
        for lse, account in sorted(self.accounts[place].items()):
            if account.report or account.shifts:
                with missing:
                    loads[lse] = self._load(lse, place, account)
            left = _departures(account.losses)
            undone = _departures(account.losses_undone)
            if left or undone:
                departures += left + undone
                departed[lse] = _departed_mw(account, left, undone)
        missing.check()
        if not departures:
            return loads
        if any(lse != OTHERS and (load.value or lse in departed) for lse, load in loads.items()):
            self.require_others(place, min(departures, key=lambda shift: shift.id))
        return _spread(place, loads, departed, departures)

    def _load(self, lse: str, place: Place, account: LoadAccount) -> Step:
        """Give one LSE's load after its shifts. Only that of `others` may be held at zero."""
        label = f"load of {lse} in {place}"
        report = account.report
        shifts = account.shifts
        if isinstance(report, ListedReport) and not shifts:
            return AS_LISTED(label, (lse,), figure=report.tags)
        if report and not shifts:
            return REPORTED(label, (lse,), [report], figure=cell(report, "load_mw"))
        basis = [origin_of(report)] if report else []
        basis += map(origin_of, shifts)
        if any(shift.reported for shift in shifts):
            basis += self.cutoff.basis
        load = account.load(label, (lse,), basis)
        if load.value >= 0:
            return load
        if lse == OTHERS:
            return account.load(label, (lse,), basis, at_least_zero=True)
        suspects = sorted(shift.id for shift in account.losses + account.gains_undone)
        cause = (
            f"the {label} is {plain(load.value)} MW in {self.month.name}, below zero: "
            f"check its lse_load and load_shift {some(suspects)}"
        )
        raise SettlementError(Message("conflicting_facts", cause))

    def _own_faults(self, own: frozenset[str], reports: list[LseLoad]) -> Iterator[Message]:
        """Find where the LSEs that report load are not those of the setting `own`."""
        reporting = {report.lse for report in reports}
        for lse in reporting - own - {OTHERS}:
            if any(territory.lse == lse for territory in self._books):
                cause = f"{lse} has customers but is not in the setting own: add it there, or void them"
            else:
                cause = (
                    f"{lse} has an lse_load but is not in the setting own: "
                    "add it there, or report its load as others"
                )
            yield Message("conflicting_facts", cause)
        silent = own - reporting
        if not silent:
            return
        ever_reporting = {report.lse for report in self.month.facts.about(LseLoad)}
        for lse in silent & ever_reporting:
            yield Message(
                "missing_fact",
                f"{lse} has no lse_load yet in Capability Year {self.month.year}, though it has "
                f"one in another month: record its load for {self._may}, zero if it had none",
            )
        ever_listing = {customer.lse for customer in self.month.facts.about(Customer)}
        for lse in (silent & ever_listing) - ever_reporting:
            yield Message(
                "missing_fact",
                f"{lse} has no customers in Capability Year {self.month.year}, though it has some in "
                f"another: import that year's tags, or record its lse_load for {self._may}",
            )


def _departures(shifts: list[LoadShift]) -> list[LoadShift]:
    return [shift for shift in shifts if shift.to_lse is None and shift.load_mw]


def _departed_mw(account: LoadAccount, left: list[LoadShift], undone: list[LoadShift]) -> Q:
    """Give the MW that departures took off an account, less those that were undone."""
    # Where the load of `others` stops at zero, only what came off it goes back.
    below_zero = min(ZERO, account.net_mw)
    came_off = max(ZERO, total(shift.load_mw for shift in left) + below_zero)
    return came_off - total(shift.load_mw for shift in undone)


def _spread(
    place: Place, loads: dict[str, Step], departed: dict[str, Q], departures: list[LoadShift]
) -> dict[str, Step]:
    """Spread the load that departed over the loads that are left in the place (5.11.1)."""
    left = sum_of(list(loads.values()))
    if not left.value:
        return _keep_own_departures(loads, departed)
    came_off = total(departed.values())
    as_recorded = sum_of(departures, "load_mw")
    gone: Term = as_recorded if as_recorded.value == came_off else came_off
    label = f"spread of departures in {place}"
    spread = SPREAD(label, CONFIDENTIAL, [*departures, *left.parts], left=left, departed=gone)
    return {
        lse: AFTER_DEPARTURES(f"{load.label}, after departures", (lse,), load=load, spread=spread)
        for lse, load in loads.items()
    }


def _keep_own_departures(loads: dict[str, Step], departed: dict[str, Q]) -> dict[str, Step]:
    """Give each LSE its own departures back, where no load is left to take them."""
    kept = {}
    for lse, load in loads.items():
        own_departures = max(ZERO, departed.get(lse, ZERO))
        kept[lse] = KEPT(f"{load.label}, kept", (lse,), load=load, departed=own_departures)
    return kept

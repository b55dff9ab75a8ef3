"""Each LSE's load in each district and zone, after shifts and departures (5.11.1, 5.11.3)."""

from ledger.errors import SettlementError, some
from ledger.exact import ZERO, Q, plain, total
from ledger.facts.load import OTHERS, LoadShift, LseLoad
from ledger.kinds import Fact
from ledger.messages import Message
from projections.load.accounts import Account, Place
from projections.load.applying import LoadAccounts
from projections.missing import MissingInputs
from projections.month import Month
from projections.trace import (
    CONFIDENTIAL,
    Step,
    cell,
    passed_on,
    rule,
    sum_of,
)

REPORTED = passed_on("5.11.1", "MW", "as reported")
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
        """A departure is spread over everyone, so one company must know the rest of the load there."""
        if self.month.own is None:
            return
        others = self.accounts[place].get(OTHERS, Account())
        if others.report is None:
            raise SettlementError(
                Message(
                    "missing_fact", f"{departure} is a departure: record an lse_load for others in {place}"
                )
            )
        if others.net_mw < losing:
            raise SettlementError(
                Message(
                    "conflicting_facts",
                    f"{departure} is a departure, and others has less load in {place} than it loses: "
                    f"correct {others.report}",
                )
            )

    def _loads_in(self, place: Place) -> dict[str, Step]:
        missing = MissingInputs()
        loads: dict[str, Step] = {}
        departed: dict[str, Q] = {}
        departures: list[LoadShift] = []
        for lse, account in sorted(self.accounts[place].items()):
            if account.report or account.shifts:
                with missing:
                    loads[lse] = self._load(lse, place, account)
            left, undone = _departures(account.losses), _departures(account.losses_undone)
            if left or undone:
                departures += left + undone
                # Where the load of `others` stops at zero, only what came off it goes back.
                came_off = max(ZERO, total(s.load_mw for s in left) + min(ZERO, account.net_mw))
                departed[lse] = came_off - total(s.load_mw for s in undone)
        missing.check()
        if not departures:
            return loads
        if any(lse != OTHERS and (load.value or lse in departed) for lse, load in loads.items()):
            self.require_others(place, min(departures, key=lambda s: s.id))
        return _spread(place, loads, departed, departures)

    def _load(self, lse: str, place: Place, account: Account) -> Step:
        label, report, shifts = f"load of {lse} in {place}", account.report, account.shifts
        if report and not shifts:
            return REPORTED(label, (lse,), [report], figure=cell(report, "load_mw"))
        basis: list[Fact] = [report, *shifts] if report else [*shifts]
        if any(s.reported for s in shifts):
            basis += self.cutoff.basis
        load = account.load(label, (lse,), basis)
        if load.value >= 0:
            return load
        if lse != OTHERS:
            raise SettlementError(
                Message(
                    "conflicting_facts",
                    f"the {label} is {plain(load.value)} MW in {self.month.name}, below zero: check its "
                    "lse_load and load_shift "
                    f"{some(sorted(s.id for s in account.losses + account.gains_undone))}",
                )
            )
        return account.load(label, (lse,), basis, at_least_zero=True)

    def _own_faults(self, own: frozenset[str], reports: list[LseLoad]) -> list[str]:
        reporting = {report.lse for report in reports}
        faults: list[str] = [
            Message(
                "conflicting_facts",
                f"{lse} has an lse_load but is not in the setting own: add it there, or report its load as "
                "others",
            )
            for lse in reporting - own - {OTHERS}
        ]
        if silent := own - reporting:
            faults += [
                Message(
                    "missing_fact",
                    f"{lse} has no lse_load yet in Capability Year {self.month.year}, though it has one in "
                    f"another month: record its load for {self._may}, zero if it had none",
                )
                for lse in silent & {report.lse for report in self.month.facts.about(LseLoad)}
            ]
        return faults


def _departures(shifts: list[LoadShift]) -> list[LoadShift]:
    return [shift for shift in shifts if shift.to_lse is None and shift.load_mw]


def _spread(
    place: Place, loads: dict[str, Step], departed: dict[str, Q], departures: list[LoadShift]
) -> dict[str, Step]:
    left = sum_of(list(loads.values()))
    if not left.value:
        return {
            lse: KEPT(f"{load.label}, kept", (lse,), load=load, departed=max(ZERO, departed.get(lse, ZERO)))
            for lse, load in loads.items()
        }
    whole, gone = sum_of(departures, "load_mw"), total(departed.values())
    label, basis = f"spread of departures in {place}", [*departures, *left.parts]
    spread = SPREAD(label, CONFIDENTIAL, basis, left=left, departed=whole if whole.value == gone else gone)
    return {
        lse: AFTER_DEPARTURES(f"{load.label}, after departures", (lse,), load=load, spread=spread)
        for lse, load in loads.items()
    }

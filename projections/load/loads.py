"""Each LSE's load in each district and zone, after shifts and departures (5.11.1, 5.11.3)."""

from collections import defaultdict
from dataclasses import dataclass, field

from ledger.calendar import last_day, month_of, year_span
from ledger.errors import SettlementError, some
from ledger.exact import ZERO, Q, plain, total
from ledger.facts.load import OTHERS, LoadShift, LseLoad
from ledger.kinds import Fact
from projections.load.reflection import Cutoff
from projections.missing import MissingInputs
from projections.month import Month
from projections.trace import CONFIDENTIAL, Step

# district, zone
Place = tuple[str, str]


@dataclass(slots=True)
class Account:
    """An LSE's latest report in one place, and the shifts reflected since."""

    report: LseLoad | None = None
    gains: list[LoadShift] = field(default_factory=list)
    losses: list[LoadShift] = field(default_factory=list)

    def amounts(self) -> tuple[Q, Q, Q]:
        reported = self.report.load_mw if self.report else ZERO
        return reported, total([s.load_mw for s in self.gains]), total([s.load_mw for s in self.losses])


class Loads:
    """Loads as reported, before any scaling to a district's forecast."""

    def __init__(self, month: Month) -> None:
        self.month = month
        self.pending: list[LoadShift] = []
        self.accounts: dict[Place, dict[str, Account]] = defaultdict(lambda: defaultdict(Account))
        self.by_place: dict[Place, dict[str, Step]] = {}
        self._may = year_span(month.year)[0]
        reports = sorted(month.facts.about(LseLoad, (self._may, month.name)), key=lambda r: r.month)
        for report in reports:
            self.accounts[report.district, report.zone][report.lse].report = report
        months = {self._may, month.name, *(report.month for report in reports)}
        self._cutoffs = {name: Cutoff(month.facts, name) for name in months}
        self.cutoff = self._cutoffs[month.name]
        self._apply_shifts()
        missing = MissingInputs()
        if month.own is not None:
            missing.add(*self._own_faults(month.own, reports))
        for place in sorted(self.accounts):
            with missing:
                self.by_place[place] = self._loads_in(place)
        missing.check()

    def require_others(self, place: Place, departure: LoadShift, losing: Q = ZERO) -> None:
        """A departure is spread over everyone, so one company must know the rest of the load there."""
        if self.month.own is None:
            return
        others = self.accounts[place].get(OTHERS, Account())
        reported, gained, lost = others.amounts()
        where = f"{place[0]} zone {place[1]}"
        if others.report is None:
            raise SettlementError(f"{departure} is a departure: record an lse_load for others in {where}")
        if reported + gained < lost + losing:
            raise SettlementError(
                f"{departure} is a departure, and others has less load in {where} than it loses: "
                f"correct {others.report}"
            )

    def _apply_shifts(self) -> None:
        month, cutoffs = self.month, self._cutoffs
        # Anything effective and reported before every cut-off is already in the reports.
        since = month_of(min(min(c.day, c.first_day) for c in cutoffs.values()))
        end = last_day(month.name)
        for shift in month.facts.about(LoadShift, (since, month.name)):
            if not self.cutoff.reflects(shift):
                if shift.effective <= end:
                    self.pending.append(shift)
                continue
            accounts = self.accounts[shift.district, shift.zone]
            for name, gains in ((shift.from_lse, False), (shift.to_lse, True)):
                if name is not None:
                    account = accounts[month.load_holder(name)]
                    if not cutoffs[account.report.month if account.report else self._may].reflects(shift):
                        (account.gains if gains else account.losses).append(shift)

    def _loads_in(self, place: Place) -> dict[str, Step]:
        accounts, missing = self.accounts[place], MissingInputs()
        loads: dict[str, Step] = {}
        departed: dict[str, Q] = {}
        departures: list[LoadShift] = []
        for lse, account in sorted(accounts.items()):
            if account.report or account.gains or account.losses:
                with missing:
                    loads[lse] = self._load(lse, place, account)
            if left := [s for s in account.losses if s.to_lse is None and s.load_mw]:
                departures += left
                # Where the load of `others` stops at zero, only what came off it goes back.
                reported, gained, lost = account.amounts()
                departed[lse] = max(
                    ZERO, total(s.load_mw for s in left) + min(ZERO, reported + gained - lost)
                )
        missing.check()
        if not departures:
            return loads
        if any(lse != OTHERS and (load.value or lse in departed) for lse, load in loads.items()):
            self.require_others(place, min(departures, key=lambda s: s.id))
        return _spread(place, loads, departed, departures)

    def _load(self, lse: str, place: Place, account: Account) -> Step:
        label = f"load of {lse} in {place[0]} zone {place[1]}"
        report, shifts = account.report, account.gains + account.losses
        if report and not shifts:
            return Step(label, report.load_mw, "MW", (lse,), "5.11.1", "as reported", (), [report])
        reported, gained, lost = terms = account.amounts()
        value, formula = reported + gained - lost, "reported {} + gained {} - lost {}"
        if value < 0 and lse != OTHERS:
            raise SettlementError(
                f"the {label} is {plain(value)} MW in {self.month.name}, below zero: check its lse_load "
                f"and load_shift {some(sorted(s.id for s in account.losses))}"
            )
        basis: list[Fact] = [report, *shifts] if report else [*shifts]
        if any(s.reported for s in shifts):
            basis += self.cutoff.basis
        if value < 0:
            value, formula = ZERO, f"max(0, {formula})"
        return Step(label, value, "MW", (lse,), "5.11.3", formula, terms, basis)

    def _own_faults(self, own: frozenset[str], reports: list[LseLoad]) -> list[str]:
        reporting = {report.lse for report in reports}
        faults = [
            f"{lse} has an lse_load but is not in the setting own: add it there, or report its load as others"
            for lse in reporting - own - {OTHERS}
        ]
        if silent := own - reporting:
            faults += [
                f"{lse} has no lse_load yet in Capability Year {self.month.year}, though it has one in "
                f"another month: record its load for {self._may}, zero if it had none"
                for lse in silent & {report.lse for report in self.month.facts.about(LseLoad)}
            ]
        return faults


def _spread(
    place: Place, loads: dict[str, Step], departed: dict[str, Q], departures: list[LoadShift]
) -> dict[str, Step]:
    """5.11.1: when a customer leaves the district, the district's total stays constant."""
    where = f"{place[0]} zone {place[1]}"
    left, gone = total(load.value for load in loads.values()), total(departed.values())
    spread = {}
    if not left:
        for lse, load in loads.items():
            kept = departed.get(lse, ZERO)
            formula = "{} + its own departures of {}, with no other load there to take them"
            spread[lse] = Step(f"{load.label}, kept", kept, "MW", (lse,), "5.11.1", formula, (load, kept))
        return spread
    factor = Step(
        f"spread of departures in {where}",
        (left + gone) / left,
        "",
        CONFIDENTIAL,
        "5.11.1",
        "({0} left + {1} departed) / {0}",
        (left, gone),
        [*departures, *loads.values()],
    )
    for lse, load in loads.items():
        label, value = f"{load.label}, after departures", load.value * factor.value
        spread[lse] = Step(label, value, "MW", (lse,), "5.11.1", "{} x {}", (load, factor))
    return spread

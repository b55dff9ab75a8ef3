"""An LSE's load in one district and zone: its latest report, with shifts applied or undone (5.11.3)."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ledger.exact import ZERO, Q
from ledger.facts.load import LoadShift, LseLoad
from projections.lines import Basis
from projections.load.customers import mw_of, sum_of_shifts
from projections.trace import CONFIDENTIAL, Audience, Step, Term, rule

_SHIFTED = "reported {reported} + gained {gained} - lost {lost}"
_UNDONE = " - gains undone {gains_undone} + losses undone {losses_undone}"


class Place(NamedTuple):
    district: str
    zone: str

    def __str__(self) -> str:
        return f"{self.district} zone {self.zone}"


@dataclass(slots=True)
class LoadAccount:
    """An LSE's latest report in one place, and the shifts that the report and the month disagree on."""

    report: LseLoad | None = None
    # Reflected in the month, and not held by the report.
    gains: list[LoadShift] = field(default_factory=list)
    losses: list[LoadShift] = field(default_factory=list)
    # Held by the report, and not reflected in the month.
    gains_undone: list[LoadShift] = field(default_factory=list)
    losses_undone: list[LoadShift] = field(default_factory=list)

    @property
    def shifts(self) -> list[LoadShift]:
        return self.gains + self.losses + self.gains_undone + self.losses_undone

    def load(self, label: str, audience: Audience, basis: Basis, *, at_least_zero: bool = False) -> Step:
        """Give the reported load, with the shifts applied or undone."""
        formula = _SHIFTED
        terms: dict[str, Term] = {
            "reported": mw_of(self.report) if self.report else ZERO,
            "gained": sum_of_shifts(self.gains),
            "lost": sum_of_shifts(self.losses),
        }
        if self.gains_undone or self.losses_undone:
            formula += _UNDONE
            terms["gains_undone"] = sum_of_shifts(self.gains_undone)
            terms["losses_undone"] = sum_of_shifts(self.losses_undone)
        if at_least_zero:
            formula = f"max(0, {formula})"
        shifted = rule("5.11.3", "MW", formula)
        return shifted(label, audience, basis, **terms)

    @property
    def net_mw(self) -> Q:
        """The load, which is below zero where the LSE loses more than it has."""
        return self.load("", CONFIDENTIAL, []).value

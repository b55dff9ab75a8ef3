"""Which facts and steps some participants may see. Whatever no rule allows is withheld."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property

from ledger.calendar import months_of
from ledger.facts.scr import ScrEnrollment
from ledger.kinds import Fact, Kind, Values
from ledger.lookup import Facts
from projections.shortfalls.scr_period import ScrPeriod
from projections.trace import Step


def enrolled_months(facts: Facts, rips: Collection[str]) -> dict[str, list[str]]:
    """Give the months in which each SCR was enrolled with one of these RIPs."""
    months: dict[str, list[str]] = {}
    periods = {enrolled.period for enrolled in facts.about(ScrEnrollment) if enrolled.rip in rips}
    for name in periods:
        period = ScrPeriod(facts, name)
        for month in months_of(name):
            for scr, enrollment in period.enrollments(month).items():
                if enrollment.rip in rips:
                    months.setdefault(scr, []).append(month)
    return months


class Visibility:
    """What one reader of the ledger may see.

    `participants` is None for the whole ledger. `scrs` gives their `enrolled_months`, when it is needed.
    """

    def __init__(
        self, participants: frozenset[str] | None, scrs: Callable[[], Mapping[str, Sequence[str]]]
    ) -> None:
        self.whole = participants is None
        self.own = participants or frozenset()
        self._find_scrs = scrs

    def sees(self, participant: str) -> bool:
        return self.whole or participant in self.own

    def sees_fact(self, kind: Kind, values: Values) -> bool:
        if self.whole or kind.published:
            return True
        named = dict(zip(kind.names, values, strict=True))
        if kind.cls.is_open_to_all(named):
            return True
        if kind.parties:
            return any(named[party] in self.own for party in kind.parties)
        months = self._scrs.get(named.get("scr") or "")
        if months:
            first, last = kind.span_of(tuple(named[name] for name in kind.span))
            return any(first <= month <= last for month in months)
        return False

    def hides(self, part: Step | Fact) -> bool:
        if isinstance(part, Fact):
            return not self.sees_fact(part.kind, part.values())
        if self.whole or part.audience is None:
            return False
        return self.own.isdisjoint(part.audience)

    @cached_property
    def _scrs(self) -> Mapping[str, Sequence[str]]:
        return self._find_scrs()

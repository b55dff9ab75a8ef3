"""A finding, and how a check is declared."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ledger.exact import Q
from ledger.kinds import Fact
from projections.settlement import Settlement

Severity = Literal["error", "warning", "note"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "note")


class Found(NamedTuple):
    """What a check saw. `what` and `advice` are clauses, with no capital and no full stop."""

    what: str
    advice: str
    facts: Sequence[Fact] = ()
    amount: Q | None = None  # the dollars at stake, where they can be told
    participant: str = ""
    location: str = ""
    ref: str = ""
    severity: Severity | None = None  # where it is milder than the check's own


@dataclass(frozen=True)
class Finding:
    month: str
    name: str
    severity: Severity
    section: str
    participant: str
    location: str
    ref: str
    amount: Q | None
    what: str
    advice: str
    facts: Sequence[Fact]
    personal: bool  # its words and dollars come from its participant's facts and published figures alone

    @property
    def id(self) -> str:
        """The same in every run for as long as the finding stands, whatever its figures."""
        return ":".join(filter(None, (self.name, self.participant, self.location, self.ref)))


def largest_first(findings: Iterable[Finding]) -> list[Finding]:
    """By severity, then by dollars; those with no figure come last."""
    return sorted(findings, key=lambda f: (SEVERITIES.index(f.severity), -(f.amount or 0), f.month, f.id))


Work = Callable[[Settlement], Iterable[Found]]


@dataclass(frozen=True)
class Subject:
    """What every finding of one name shares."""

    name: str
    severity: Severity  # the gravest that it is given
    section: str
    personal: bool = False

    def finding(self, month: str, found: Found) -> Finding:
        return Finding(
            *(month, self.name, found.severity or self.severity, self.section),
            *(found.participant, found.location, found.ref),
            amount=None if found.amount is None else abs(found.amount),
            what=found.what,
            advice=found.advice,
            facts=list(dict.fromkeys(found.facts)),
            personal=self.personal,
        )


@dataclass(frozen=True, kw_only=True)
class Check(Subject):
    work: Work
    quick: bool


def check(
    name: str, severity: Severity, section: str, *, quick: bool = False, personal: bool = False
) -> Callable[[Work], Check]:
    """A `quick` check also runs with every statement. A `personal` one may be shown to its participant."""
    return lambda work: Check(name, severity, section, personal, work=work, quick=quick)

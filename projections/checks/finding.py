"""A finding, and how a check is declared."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ledger.exact import Q
from ledger.kinds import Fact
from projections.settlement import Settlement

Severity = Literal["error", "warning", "note"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "note")


class Observation(NamedTuple):
    """What a check saw. `what` and `advice` are clauses, with no capital and no full stop."""

    what: str
    advice: str
    facts: Sequence[Fact] = ()
    amount: Q | None = None  # the dollars at stake, where they are known
    participant: str = ""
    location: str = ""
    ref: str = ""
    severity: Severity | None = None  # where it is milder than the check's own


@dataclass(frozen=True)
class Finding:
    """Something that looks wrong in a month, with the check that saw it."""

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
        """Give a name that is the same in every run while the finding stands, whatever its figures."""
        return ":".join(filter(None, (self.name, self.participant, self.location, self.ref)))


def largest_first(findings: Iterable[Finding]) -> list[Finding]:
    """Sort by severity, then by dollars. Those with no figure come last."""
    return sorted(findings, key=_rank)


def _rank(finding: Finding) -> tuple[int, Q | int, str, str]:
    severity = SEVERITIES.index(finding.severity)
    return severity, -(finding.amount or 0), finding.month, finding.id


def note_if(is_minor: bool) -> Severity | None:
    """Lower a finding to a note, or else leave it the severity of its check."""
    return "note" if is_minor else None


def warning_if(is_minor: bool) -> Severity | None:
    """Lower a finding to a warning, or else leave it the severity of its check."""
    return "warning" if is_minor else None


def sole_participant(names: Collection[str]) -> str:
    """Name the participant to file a finding under. One about several is filed under none."""
    return min(names) if len(names) == 1 else ""


CheckFunction = Callable[[Settlement], Iterable[Observation]]


@dataclass(frozen=True)
class Subject:
    """What every finding of one name shares."""

    name: str
    severity: Severity  # the gravest that it is given
    section: str
    personal: bool = False

    def finding(self, month: str, found: Observation) -> Finding:
        amount = None if found.amount is None else abs(found.amount)
        return Finding(
            month=month,
            name=self.name,
            severity=found.severity or self.severity,
            section=self.section,
            participant=found.participant,
            location=found.location,
            ref=found.ref,
            amount=amount,
            what=found.what,
            advice=found.advice,
            facts=list(dict.fromkeys(found.facts)),
            personal=self.personal,
        )


@dataclass(frozen=True, kw_only=True)
class Check(Subject):
    """A subject, with the function that looks for its findings."""

    work: CheckFunction
    quick: bool


def check(
    name: str, severity: Severity, section: str, *, quick: bool = False, personal: bool = False
) -> Callable[[CheckFunction], Check]:
    """Declare a function to be a check.

    A `quick` check also runs with every statement. A `personal` one may be shown to its participant.
    """
    return lambda work: Check(name, severity, section, personal, work=work, quick=quick)

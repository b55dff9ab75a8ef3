"""The findings that a change to the facts brings."""

from collections.abc import Iterator, Sequence
from datetime import date

from commands.reports.checks.standing import findings_in
from commands.reports.common.finding_text import as_warnings
from commands.reports.common.months import months_with_facts
from ledger.calendar import EARLIEST, Span, overlap
from ledger.errors import some
from ledger.events import FactsRecorded
from ledger.facts.money import InterestRate
from ledger.kinds import F
from ledger.lookup import ALWAYS
from ledger.messages import Call, Message
from ledger.store.snapshot import Snapshot
from projections.checks.finding import Finding, largest_first
from projections.checks.registry import checks_named, run_checks
from projections.settlement import Settlement

# Checking settles a month twice over, so a write stops once it has read about a market month's facts.
MOST_FACTS_READ = 40_000


class _CountedFacts:
    """Facts that count how many of them are asked for."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self.sizes: dict[tuple[str, str | Span], int] = {}

    @property
    def first_edition(self) -> int:
        return self._snapshot.first_edition

    def about(self, cls: type[F], months: str | Span = ALWAYS) -> Sequence[F]:
        found = self._snapshot.about(cls, months)
        self.sizes[cls.kind.name, months] = len(found)
        return found


def findings_brought(
    before: Snapshot, after: Snapshot, events: Sequence[FactsRecorded], day: date, proviso: str = ""
) -> list[str]:
    """Word the new findings in the months that the changed facts are about. The `proviso` leads each."""
    counted = _CountedFacts(after)
    brought: list[Finding] = []
    left = []
    for month in _months_about(after, events):
        if sum(counted.sizes.values()) > MOST_FACTS_READ:
            left.append(month)
            continue
        now = findings_in(after, Settlement(counted, month), day)
        now = [finding for finding in now if finding.severity != "note"]
        if now:
            was = set(map(_identity, findings_in(before, Settlement(before, month), day)))
            brought += [finding for finding in now if _identity(finding) not in was]
    brought += _new_rate_findings(after, events)
    # What stands in several months is told once, for the first.
    brought.sort(key=lambda finding: finding.month, reverse=True)
    distinct = {(finding.id, finding.what): finding for finding in brought}
    warnings = [proviso + warning for warning in as_warnings(largest_first(distinct.values()))]
    if left:
        unchecked = f"these facts are also about {some(left, 12)}: run "
        warnings.append(Message("not_checked", unchecked, Call("check", f"{left[0]}..{left[-1]}")))
    return warnings


def _months_about(snapshot: Snapshot, events: Sequence[FactsRecorded]) -> Iterator[str]:
    spans = {(event.first, event.last) for event in events if event.first != EARLIEST}
    for month in months_with_facts(snapshot):
        if any(overlap(span, (month, month)) for span in spans):
            yield month


def _new_rate_findings(after: Snapshot, events: Sequence[FactsRecorded]) -> Iterator[Finding]:
    """Check new interest rates, whose own quarters need have no other facts."""
    for event in events:
        if event.kind == InterestRate.kind.name:
            for finding in run_checks(Settlement(after, event.first), checks_named("interest_rate")):
                if finding.facts[0].source.batch is None:
                    yield finding


def _identity(finding: Finding) -> tuple[str, ...]:
    """Give what tells one finding from another.

    Facts arrive in any order, so a month that still lacks inputs is no news; one that now does, is.
    """
    if finding.name == "missing_input":
        return (finding.id,)
    return (finding.id, finding.severity, finding.what)

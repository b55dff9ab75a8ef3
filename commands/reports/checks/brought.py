"""The findings that a change to the facts brings."""

from collections.abc import Sequence
from datetime import date

from commands.reports.checks.standing import findings_in
from commands.reports.common.finding_text import told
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
from projections.checks.registry import checks_named, findings_of
from projections.settlement import Settlement

# Checking settles a month twice over, so a write stops once it has read about a market month's facts.
MOST_FACTS_READ = 40_000


class _Metered:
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
    """For the months that the changed facts are about. The `proviso` leads each finding."""
    spans = {(event.first, event.last) for event in events if event.first != EARLIEST}
    months = [m for m in months_with_facts(after) if any(overlap(span, (m, m)) for span in spans)]
    metered, brought, left = _Metered(after), list[Finding](), list[str]()
    for month in months:
        if sum(metered.sizes.values()) > MOST_FACTS_READ:
            left.append(month)
        elif now := [f for f in findings_in(after, Settlement(metered, month), day) if f.severity != "note"]:
            was = set(map(_identity, findings_in(before, Settlement(before, month), day)))
            brought += (finding for finding in now if _identity(finding) not in was)
    # A rate's own quarter need have no other facts.
    for event in (event for event in events if event.kind == InterestRate.kind.name):
        found = findings_of(Settlement(after, event.first), checks_named("interest_rate"))
        brought += (f for f in found if f.facts[0].source.batch is None)
    # What stands in several months is told once, for the first.
    distinct = {(f.id, f.what): f for f in sorted(brought, key=lambda f: f.month, reverse=True)}
    unchecked = (
        Message(
            "not_checked",
            f"these facts are also about {some(left, 12)}: run ",
            Call("check", f"{left[0]}..{left[-1]}"),
        )
        if left
        else ""
    )
    return [*(proviso + said for said in told(largest_first(distinct.values()))), *filter(None, [unchecked])]


def _identity(finding: Finding) -> tuple[str, ...]:
    """Facts arrive in any order, so a month that still lacks inputs is no news; one that now does, is."""
    return (finding.id,) if finding.name == "missing_input" else (finding.id, finding.severity, finding.what)

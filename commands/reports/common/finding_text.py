"""Findings in words. This module knows no other report, so that any may tell of findings."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ledger.errors import count, some
from ledger.exact import dollars
from ledger.kinds import Fact
from ledger.messages import Call, Message, join
from projections.checks.finding import SEVERITIES, Finding
from projections.checks.registry import MISSING_INPUT, checks_named, error_checks, quick_checks, run_checks
from projections.settlement import Settlement

MOST_FACTS_NAMED = 6
MOST_TOLD = 10


def sentence(finding: Finding) -> str:
    """Give one line, for another command's warnings."""
    stake = f", {dollars(finding.amount)} at stake" if finding.amount else ""
    return Message(
        "finding",
        finding.what,
        "; ",
        finding.advice,
        f" ({finding.month} {finding.severity} {finding.name}{stake})",
    )


def origin(fact: Fact) -> str:
    return f"{fact.source.file}, row {fact.row}"


def detail(finding: Finding, *, origins: bool = True) -> str:
    """Give all that there is to say, so that a row of a spreadsheet stands alone."""
    # Most start with an id or a kind of fact, whose spelling must stay.
    what = finding.what
    if what.startswith("the "):
        what = "The " + what.removeprefix("the ")
    parts = [what, "To do: " + finding.advice]
    if finding.section:
        parts.append(f"Tariff {finding.section}")
    facts = finding.facts
    if facts:
        named = [f"{fact} ({origin(fact)})" if origins else str(fact) for fact in facts[:MOST_FACTS_NAMED]]
        more = f"; and {len(facts) - len(named):,} more" if len(facts) > len(named) else ""
        parts.append(f"Facts: {'; '.join(named)}{more}")
    return join(". ", parts) + "."


class Parts(NamedTuple):
    what: str
    advice: str  # with the tariff's section
    facts: str


def parts_of(text: str) -> Parts:
    """Give a detail, cut up for laying out."""
    what, to_do, rest = text.partition(" To do: ")
    advice, facts, rest = rest.partition(" Facts: ")
    return Parts(what, to_do.lstrip() + advice, facts.lstrip() + rest)


def tally(severities: Iterable[str]) -> str:
    counts = Counter(severities)
    return some(count(counts[severity], severity) for severity in SEVERITIES if counts[severity]) or "none"


def as_warnings(findings: Sequence[Finding]) -> list[str]:
    """Give the largest errors and warnings, for a command whose own subject is something else."""
    serious = [finding for finding in findings if finding.severity != "note"]
    lines = list(map(sentence, serious[:MOST_TOLD]))
    rest = serious[MOST_TOLD:]
    if rest:
        months = sorted({finding.month for finding in rest})
        span = "..".join(dict.fromkeys((months[0], months[-1])))
        lines.append(
            Message(
                "more_findings",
                f"and {tally(finding.severity for finding in rest)} more: ",
                Call("check", span),
                " lists them all",
            )
        )
    return lines


def warnings_of(settlement: Settlement, *names: str) -> list[str]:
    """Word what these checks find; by default, those that are quick enough for every statement."""
    findings = run_checks(settlement, checks_named(*names) if names else quick_checks())
    return [sentence(finding) for finding in findings if finding.severity != "note"]


def money_warnings(settlement: Settlement, *names: str) -> list[str]:
    """Word the month's errors, with what `warnings_of` gives. It is for a report that shows money."""
    wanted = checks_named(*names) if names else quick_checks()
    # The report itself says what it lacks.
    more = [check for check in error_checks() if check not in wanted and check.name != MISSING_INPUT]
    errors = [finding for finding in run_checks(settlement, more) if finding.severity == "error"]
    return [*as_warnings(errors), *warnings_of(settlement, *names)]

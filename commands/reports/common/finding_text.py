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
MOST_WARNINGS = 10


def sentence(finding: Finding) -> str:
    """Word a finding in one line, for another command's warnings."""
    stake = f", {dollars(finding.amount)} at stake" if finding.amount else ""
    label = f" ({finding.month} {finding.severity} {finding.name}{stake})"
    return Message("finding", finding.what, "; ", finding.advice, label)


def origin(fact: Fact) -> str:
    return f"{fact.source.file}, row {fact.row}"


def detail(finding: Finding, *, origins: bool = True) -> str:
    """Word a finding in full, so that a row of a spreadsheet stands alone."""
    # Most start with an id or a kind of fact, whose spelling must stay.
    what = finding.what
    if what.startswith("the "):
        what = "The " + what.removeprefix("the ")
    parts = [what, "To do: " + finding.advice]
    if finding.section:
        parts.append(f"Tariff {finding.section}")
    facts = finding.facts
    if facts:
        parts.append(f"Facts: {_list_facts(facts, origins=origins)}")
    return join(". ", parts) + "."


def _list_facts(facts: Sequence[Fact], *, origins: bool) -> str:
    names = []
    for fact in facts[:MOST_FACTS_NAMED]:
        if origins:
            names.append(f"{fact} ({origin(fact)})")
        else:
            names.append(str(fact))
    if len(facts) > MOST_FACTS_NAMED:
        names.append(f"and {len(facts) - MOST_FACTS_NAMED:,} more")
    return "; ".join(names)


class DetailParts(NamedTuple):
    what: str
    advice: str  # with the tariff's section
    facts: str


def split_detail(text: str) -> DetailParts:
    """Cut the text that `detail` gives into its parts, for laying out."""
    what, to_do, rest = text.partition(" To do: ")
    advice, facts, rest = rest.partition(" Facts: ")
    return DetailParts(what, to_do.lstrip() + advice, facts.lstrip() + rest)


def tally(severities: Iterable[str]) -> str:
    """Count findings by severity, like "2 errors, 1 note"."""
    counts = Counter(severities)
    counted = [count(counts[severity], severity) for severity in SEVERITIES if counts[severity]]
    return some(counted) or "none"


def as_warnings(findings: Sequence[Finding]) -> list[str]:
    """Give the largest errors and warnings, for a command whose own subject is something else."""
    serious = [finding for finding in findings if finding.severity != "note"]
    lines = list(map(sentence, serious[:MOST_WARNINGS]))
    rest = serious[MOST_WARNINGS:]
    if rest:
        months = sorted({finding.month for finding in rest})
        span = "..".join(dict.fromkeys((months[0], months[-1])))
        counts = tally(finding.severity for finding in rest)
        lines.append(Message("more_findings", f"and {counts} more: ", Call("check", span), " lists them all"))
    return lines


def check_warnings(settlement: Settlement, *names: str) -> list[str]:
    """Word what these checks find; by default, those that are quick enough for every statement."""
    checks = checks_named(*names) if names else quick_checks()
    findings = run_checks(settlement, checks)
    return [sentence(finding) for finding in findings if finding.severity != "note"]


def money_warnings(settlement: Settlement, *names: str) -> list[str]:
    """Word the month's errors, with what `check_warnings` gives. It is for a report that shows money."""
    wanted = checks_named(*names) if names else quick_checks()
    # The report itself says what it lacks.
    more = [check for check in error_checks() if check not in wanted and check.name != MISSING_INPUT]
    errors = [finding for finding in run_checks(settlement, more) if finding.severity == "error"]
    return [*as_warnings(errors), *check_warnings(settlement, *names)]

"""Every check, and running them on a month."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from ledger.errors import SettlementError
from projections.checks import subjects
from projections.checks.finding import Check, Finding, largest_first
from projections.settlement import Settlement

# Raise this when a release changes what is an error, so that counts kept from before are not trusted.
REVISION = 2

MISSING_INPUT = "missing_input"


@cache
def every_check() -> tuple[Check, ...]:
    checks: list[Check] = []
    for entry in iter_modules(subjects.__path__):
        module = import_module(f"{subjects.__name__}.{entry.name}")
        checks += [value for value in vars(module).values() if isinstance(value, Check)]
    return tuple(checks)


def checks_named(*names: str) -> list[Check]:
    named = {check.name: check for check in every_check()}
    return [named[name] for name in names]


def quick_checks() -> list[Check]:
    return [check for check in every_check() if check.quick]


def error_checks() -> list[Check]:
    """List the checks that can give an error. Some of their findings may be milder."""
    return [check for check in every_check() if check.severity == "error"]


def find_errors(settlement: Settlement) -> list[Finding]:
    findings = run_checks(settlement, error_checks())
    return [finding for finding in findings if finding.severity == "error"]


def run_checks(settlement: Settlement, checks: Iterable[Check] | None = None) -> list[Finding]:
    """Run these checks on a month, or else every check. Findings that share an id are numbered."""
    if checks is None:
        checks = every_check()
    findings = []
    seen = Counter[str]()
    for check in checks:
        for finding in _run(check, settlement):
            seen[finding.id] += 1
            number = seen[finding.id]
            if number > 1:
                finding = replace(finding, ref=f"{finding.ref} #{number}".strip())
            findings.append(finding)
    return largest_first(findings)


def _run(check: Check, settlement: Settlement) -> list[Finding]:
    """Run one check. It stops where its own inputs are missing: `missing_input` names those."""
    findings = []
    with suppress(SettlementError):
        for found in check.work(settlement):
            findings.append(check.finding(settlement.month.name, found))
    return sorted(findings, key=lambda finding: finding.what)

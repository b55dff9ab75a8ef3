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
    modules = (import_module(f"{subjects.__name__}.{m.name}") for m in iter_modules(subjects.__path__))
    return tuple(value for module in modules for value in vars(module).values() if isinstance(value, Check))


def checks_named(*names: str) -> list[Check]:
    named = {check.name: check for check in every_check()}
    return [named[name] for name in names]


def quick_checks() -> list[Check]:
    return [check for check in every_check() if check.quick]


def error_checks() -> list[Check]:
    """List the checks that can give an error. Some of their findings may be milder."""
    return [check for check in every_check() if check.severity == "error"]


def errors_of(settlement: Settlement) -> list[Finding]:
    return [finding for finding in findings_of(settlement, error_checks()) if finding.severity == "error"]


def findings_of(settlement: Settlement, checks: Iterable[Check] | None = None) -> list[Finding]:
    """A check stops where its own inputs are missing: `missing_input` names those."""
    findings, seen = [], Counter[str]()
    for check in every_check() if checks is None else checks:
        of_check: list[Finding] = []
        with suppress(SettlementError):
            for found in check.work(settlement):
                of_check.append(check.finding(settlement.month.name, found))
        for finding in sorted(of_check, key=lambda f: f.what):
            seen[finding.id] += 1
            number = seen[finding.id]
            findings.append(
                finding if number == 1 else replace(finding, ref=f"{finding.ref} #{number}".strip())
            )
    return largest_first(findings)

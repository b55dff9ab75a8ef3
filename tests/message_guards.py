"""Checks on every message that the product makes while any test runs."""

import re
import sys
from functools import wraps
from pathlib import Path

from ledger.errors import LedgerError, Problem, SettlementError, message_of
from ledger.messages import Message, code_of, remedies_in

ROOT = Path(__file__).resolve().parent.parent
PRODUCT = tuple(str(ROOT / name) for name in ("commands", "ledger", "projections", "icap_ledger.py"))
_PYTHON_WORDING = re.compile(r"`(?:[a-z_]{2,}[`=]|ledger\.|Ledger\(|ReadOptions\.|icap-ledger )")


def assert_no_python_wording(output):
    """Fail if a door shows a remedy in Python's words, as it does once an f-string or a join has had it."""
    if isinstance(output, bytes):
        if output.startswith((b"PK", b"PAR1", b"%PDF")):
            return
        output = output.decode(errors="replace")
    found = _PYTHON_WORDING.search(output)
    assert not found, f"a message lost its remedy: {output[max(0, found.start() - 100) : found.end() + 100]}"


def install():
    from commands.writers.report import Report

    Message.__format__ = _guarded_format(lambda message: message)
    LedgerError.__format__ = _guarded_format(message_of)
    _check_after_init(LedgerError, _uncoded_arguments)
    _check_after_init(SettlementError, lambda error: [each for each in error.causes if not code_of(each)])
    _check_after_init(Problem, lambda problem: [] if code_of(problem.cause) else [problem.cause])
    _check_after_init(Report, _uncoded_remedies)


def _is_called_by_the_product():
    return sys._getframe(2).f_code.co_filename.startswith(PRODUCT)


def _guarded_format(message_in):
    def guarded(self, spec):
        if _is_called_by_the_product():
            assert not remedies_in(message_in(self)), f"an f-string loses the remedy of: {self!s}"
        return format(str(self), spec)

    return guarded


def _check_after_init(cls, uncoded_in):
    init = cls.__init__

    @wraps(init)
    def checked(self, *args, **kwargs):
        init(self, *args, **kwargs)
        if _is_called_by_the_product():
            assert not uncoded_in(self), f"these have no code: {uncoded_in(self)}"

    cls.__init__ = checked


def _uncoded_arguments(error):
    if isinstance(error, SettlementError):  # which has a check of its own
        return []
    return [text for text in error.args[:1] if isinstance(text, str) and not code_of(text)]


def _uncoded_remedies(report):
    return [text for text in (*report.notes, *report.warnings) if remedies_in(text) and not code_of(text)]

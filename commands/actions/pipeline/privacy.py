"""Keeping what a list says of its customers out of the log, which cannot forget."""

from collections.abc import Callable
from dataclasses import replace

from commands.readers.reader import Reading
from commands.writers.report import Report
from ledger.facts.customers import Customer

WITHHELD = "the warnings on how the files were read are not kept, since they may quote a customer"


def write_privately(reading: Reading, write: Callable[[Reading], Report]) -> Report:
    """Write a reading so that, if it holds customers, its warnings are shown but never stored.

    A warning may quote any cell, and a proposal or a receipt would keep it.
    """
    has_customers = any(sheet.kind is Customer.kind and len(sheet) for sheet in reading.sheets)
    if not (has_customers and reading.warnings):
        return write(reading)
    report = write(replace(reading, warnings=[WITHHELD]))
    others = [warning for warning in report.warnings if warning != WITHHELD]
    return replace(report, warnings=[*reading.warnings, *others])

"""Charges' plain names, for people. Files for programs hold only the ids."""

from commands.writers.report import Field, Report
from ledger.charges import PLAIN_NAMES

PLAIN_NAME = Field("description")


def names_in(report: Report) -> dict[str, str]:
    """Give the plain names of the charges that the report holds, by id."""
    if "charge" not in report.columns:
        return {}
    at = report.columns.index("charge")
    held = {row[at] for row in report.rows}
    return {charge: PLAIN_NAMES[charge] for charge in sorted(PLAIN_NAMES) if charge in held}

"""The report of a write that was recorded.

It stands apart from the writes, so that printing a report need not import the store.
"""

from commands.writers.report import Report


class Recorded(Report):
    """The report of a write whose batch is in: whatever fails from here on is no refusal."""

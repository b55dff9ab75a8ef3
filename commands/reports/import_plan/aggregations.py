"""Aggregations of SCRs, held against the enrollments."""

from collections.abc import Iterator, Sequence

from ledger.calendar import period_span
from ledger.errors import Problem
from ledger.facts.scr import ScrAggregation, ScrEnrollment
from ledger.messages import Give, Message
from ledger.sheets import Sheet
from ledger.store.snapshot import Snapshot


def empty_aggregations(after: Snapshot, sheets: Sequence[Sheet]) -> Iterator[Problem]:
    """Refuse an aggregation in a zone where its RIP has no SCR: those sales may be of something else."""
    for sheet in sheets:
        if sheet.kind is not ScrAggregation.kind:
            continue
        for row in sheet.facts():
            enrolled = after.about(ScrEnrollment, period_span(row.period))
            if not any((each.rip, each.zone) == (row.rip, row.zone) for each in enrolled):
                cause = Message(
                    "unknown_scr",
                    f"{row.rip} has no SCR enrolled in zone {row.zone} for {row.period}; import the "
                    "enrollments too, or if these are sales of something else, ",
                    Give(kind="deal"),
                )
                yield Problem(sheet.file, cause, row.row)

"""The monthly reports of a ledger at one batch, over a month, a period or a range."""

import functools
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace

from commands.reports.common.joining import joined, over_months, with_gaps
from commands.reports.common.ranges import Months
from commands.reports.ranges.sharing import SharedMonths, Work
from commands.reports.statements.statement import statement
from commands.reports.statements.versions import closed_months, versions_of
from commands.writers.report import Report
from ledger.errors import LedgerError, UsageError
from ledger.messages import Argument, Message
from ledger.store.snapshot import Snapshot


@dataclass(frozen=True)
class Monthly:
    """The ledger that monthly reports read, and the participants that they are narrowed to."""

    snapshot: Snapshot
    participants: Collection[str] = ()
    partial: bool = False
    location: str | None = None  # the ledger's, if a second process may share the work

    def report(self, months: Months, work: Work) -> Report:
        """Give the report that `work` makes of each month, joined into one."""
        narrowed = functools.partial(_narrowed, work, self.participants)
        if len(months.each) == 1:
            return narrowed(self.snapshot, months.each[0])
        reports = SharedMonths(self.snapshot, narrowed, months.each, self.location)
        return over_months(months, reports, partial=self.partial)

    def statement(self, months: Months, version: int | None = None, *, issued: bool = False) -> Report:
        """Give the months' statements: as they stand, in one `version`, or as last `issued`."""
        check_version(months, version, issued=issued)
        if not issued:
            work = functools.partial(statement, version=version, participants=self.participants)
            return self.report(months, work)
        if self.snapshot.what_if:
            raise UsageError(
                Message(
                    "conflicting_arguments",
                    "an issued version never changes, so ",
                    Argument("issued"),
                    " and ",
                    Argument("what_if"),
                    " do not go together",
                )
            )
        closed = set(closed_months(self.snapshot)).intersection(months.each)
        last = {month: len(versions_of(self.snapshot, month)) for month in closed}
        return as_issued(months, last, self._issued_statement)

    def _issued_statement(self, month: str, version: int) -> Report:
        report = statement(self.snapshot, month, version, self.participants)
        return report.only(self.participants)


def _narrowed(work: Work, participants: Collection[str], snapshot: Snapshot, month: str) -> Report:
    """Narrow a month's report at once, so that others' rows are not kept for the length of the range."""
    return work(snapshot, month).only(participants)


def check_version(months: Months, version: int | None, *, issued: bool) -> None:
    """Refuse a `version` beside `issued`, or over several months."""
    if version is None:
        return
    if issued:
        cause = " gives the last version, so it does not go with "
        raise UsageError(Message("conflicting_arguments", Argument("issued"), cause, Argument("version")))
    if len(months.each) > 1:
        raise UsageError(
            Message(
                "conflicting_arguments",
                Argument("version"),
                " goes with one month; over several, ",
                Argument("issued"),
                " gives each one's last",
            )
        )


def as_issued(months: Months, last: Mapping[str, int], work: Callable[[str, int], Report]) -> Report:
    """Join the last issued versions of the months.

    `last` holds each closed month's last version. An open month is no fault, but it is named.
    """
    parts = {month: work(month, last[month]) for month in months.each if month in last}
    if not parts:
        cause = f"nothing is closed in {months.name}, so there is no issued version"
        raise LedgerError(Message("not_closed", cause))
    if len(months.each) == 1:
        return parts[months.each[0]]
    report = joined(months.name, parts)
    notes = [f"{part.title}." for part in parts.values()]
    notes += report.notes
    report = replace(report, title=f"Statement for {months.name}, as last issued", notes=notes)
    return with_gaps(report, set(months.each) - parts.keys(), "no version has been issued for")

"""What every operation has to work with: a ledger to write to, or a view of one to report on."""

import os
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING, Any, NamedTuple

from commands.operations.declaring import Operation
from commands.operations.parameters import PLAIN, When, Write
from commands.readers.options import ReadOptions
from commands.writers.tables.terminal import PAGE_WIDTH

if TYPE_CHECKING:
    from commands.reports.explain.explain import Detail
    from commands.reports.ranges.monthly import Monthly
    from commands.reports.ranges.sharing import Work
    from commands.writers.report import Report
    from ledger.store.batches import Stamp
    from ledger.store.store import AsOf, Store


class Presentation(NamedTuple):
    """What the command line settles for itself, beside an operation's arguments. No figure depends on it."""

    fold: bool = False
    depth: int | None = None
    width: int = PAGE_WIDTH
    participants: Sequence[str] = ()  # whom the report of a recorded calculation is about
    may_start_processes: bool = False

    def detail(self) -> "Detail":
        from commands.reports.explain.explain import Detail

        return Detail(self.fold, self.depth, self.width)

    def detail_if(self, explain: bool) -> "Detail | None":
        return self.detail() if explain else None


def _is_given(what_if: object) -> bool:
    """Say whether there is anything to try. A dataframe refuses to be taken for true or false."""
    if isinstance(what_if, str | list | tuple | set | dict):
        return bool(what_if)
    return what_if is not None


class LedgerBase:
    _store: "Store"
    _presentation = Presentation()

    def _stamp(self, write: Write) -> "Stamp":
        from commands.reports.common import arguments
        from ledger.store.batches import Stamp

        unknown = write.keys() - Write.__optional_keys__
        if unknown:
            raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
        when = arguments.moment(write.get("recorded_at"), "recorded_at")
        return Stamp(write.get("reason"), write.get("actor"), when, write.get("dry_run", False))

    def _finished(self, operation: Operation, answer: Any) -> Any:
        return answer


class ViewBase:
    _as_of: "AsOf"
    _only: Sequence[str] = ()  # the participants that it is narrowed to
    _warnings: Sequence[str] = ()  # of a what-if's files
    _today: date | None = None  # None in a view of the past, where due dates count from its batch
    _presentation = Presentation()

    def __init__(
        self,
        store: "Store",
        as_of: When | int,
        participant: str | Sequence[str],
        what_if: object,
        options: ReadOptions = PLAIN,
    ) -> None:
        from commands.reports.common import arguments
        from commands.reports.common.participants import registered
        from ledger.calendar import day_of
        from ledger.store import batches

        self._store = store
        self._as_of = arguments.as_of(as_of, "as_of")
        self._snapshot = store.snapshot(self._as_of)
        if self._as_of is None:
            self._today = day_of(batches.now())
        if _is_given(what_if):
            from commands.readers.given import as_paths
            from commands.reports.import_plan.what_if import what_if as with_files

            paths = as_paths(what_if, "what_if")
            self._snapshot, self._warnings = with_files(self._snapshot, paths, options)
        names = [participant] if isinstance(participant, str) else participant
        self._only = registered(self._snapshot, names or ())
        self.batch = self._snapshot.batch

    def _finished(self, operation: Operation, answer: Any) -> Any:
        """Narrow every report to the view's participants, and give it the what-if's warnings."""
        from commands.writers.report import Report

        if not isinstance(answer, Report):
            return answer
        if "participant" not in operation.parameters:  # or else it is about the one that was named
            answer = answer.only(self._only)
        return self._warned(answer)

    def _warned(self, report: "Report") -> "Report":
        return replace(report, warnings=[*self._warnings, *report.warnings])

    def _over(self, months: str, work: "Work", partial: bool = False) -> "Report":
        """Join `work(snapshot, month)` over a month, a period or a range."""
        from commands.reports.common.ranges import months_named
        from commands.reports.ranges.monthly import Monthly

        return Monthly(self._snapshot, self._only, partial).report(months_named(months), work)

    def _shared_over(self, months: str, work: "Work", partial: bool) -> "Report":
        """Do the same, with the help of a second process if that pays. `work` must be fit to pickle."""
        from commands.reports.common.ranges import months_named

        return self._sharing(partial).report(months_named(months), work)

    def _sharing(self, partial: bool) -> "Monthly":
        from commands.reports.ranges.monthly import Monthly

        can_share = self._presentation.may_start_processes and (os.cpu_count() or 1) > 1
        location = self._store.location if can_share else None
        return Monthly(self._snapshot, self._only, partial, location)

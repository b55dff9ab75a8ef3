"""The whole ledger's reports at one batch, each worked out once. Only `View` may hand them out."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sized
from decimal import Decimal
from typing import NamedTuple, TypeVar

from commands.reports.explain.diff import FactChange, changes_with_causes, point
from commands.reports.explain.explain import ExplainedLines, work_out
from commands.reports.statements.statement import statement
from commands.reports.statements.versions import version_of
from commands.web.views.slow_work import SlowWork
from commands.writers.report import Field, Report, exact_sum
from ledger.store.cache import Cache
from ledger.store.snapshot import Snapshot
from ledger.store.store import Store
from projections.interest.resettlement import Change

T = TypeVar("T", bound=Sized)
Answer = TypeVar("Answer")

MOST_ROWS = 300_000
MOST_MONTHS_EXPLAINED = 4  # a month's steps keep all its facts in memory
MOST_COMPARISONS = 4  # each of its lines may list every changed fact
TOTAL_FIELDS = (Field("participant"), Field("charge"), Field("charged", "money"), Field("credited", "money"))


class ReportCache:
    """What a server keeps between requests."""

    def __init__(self, store: Store) -> None:
        self.store = store
        # Even an empty report weighs something, or there could be any number of them.
        self.reports = Cache(MOST_ROWS, lambda result: len(result) + 100)
        self.steps = Cache(MOST_MONTHS_EXPLAINED)
        self.comparisons = Cache(MOST_COMPARISONS)
        self.slow_work = SlowWork()


class LineWithCauses(NamedTuple):
    change: Change
    facts: list[FactChange]
    why: str  # where no fact moved it


class SharedReports:
    def __init__(self, report_cache: ReportCache, snapshot: Snapshot) -> None:
        self.report_cache = report_cache
        self.snapshot = snapshot
        self._at = (snapshot.lineage, snapshot.batch)

    def cached(self, work: Callable[..., T], *arguments: Hashable) -> T:
        """Give `work(snapshot, *arguments)`, which is worked out only once."""
        key = (self._at, work, arguments)
        return self.report_cache.reports.get(key, lambda: work(self.snapshot, *arguments))

    def soon(self, key: Hashable, work: Callable[[], Answer]) -> Answer | None:
        """Give the work's answer, or None while it goes on in the background."""

        def in_a_thread() -> Answer:
            try:
                return work()
            finally:
                self.report_cache.store.database.rest()

        return self.report_cache.slow_work.answer((self._at, key), in_a_thread)

    def explained_lines(self, month: str, version: int | None) -> ExplainedLines:
        key = (self._at, month, version)
        return self.report_cache.steps.get(key, lambda: work_out(self.snapshot, month, version))

    def totals(self, month: str, version: int | None) -> Report:
        """Give a month's totals by participant and charge.

        A version's are the same at every batch that has it.
        """
        reports = self.report_cache.reports
        if version is None:
            return reports.get(
                (self._at, _totals, month), lambda: _totals(self.cached(statement, month, None))
            )
        version_of(self.snapshot, month, version)
        key = (self.snapshot.lineage, _totals, month, version)
        return reports.get(key, lambda: _totals(statement(self.snapshot, month, version)))

    def moved(self, month: str, start: str, end: str) -> list[LineWithCauses]:
        def work() -> list[LineWithCauses]:
            store = self.report_cache.store
            before = point(store, self.snapshot, month, start, "from")
            after = point(store, self.snapshot, month, end, "to")
            return [LineWithCauses(*found) for found in changes_with_causes(before, after)]

        return self.report_cache.comparisons.get((self._at, month, start, end), work)


def _totals(lines: Report) -> Report:
    amounts: dict[tuple[str, str], list[Decimal]] = defaultdict(list)
    for line in lines:
        amounts[line["participant"], line["charge"]].append(line["amount"])
    rows = []
    for (participant, charge), found in amounts.items():
        charged = exact_sum(amount for amount in found if amount > 0)
        credited = exact_sum(amount for amount in found if amount < 0)
        rows.append((participant, charge, charged or None, credited or None))
    return Report(lines.title, TOTAL_FIELDS, rows)

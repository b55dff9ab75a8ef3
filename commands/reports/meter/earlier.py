"""What an earlier run of `meter` recorded, and this one no longer works out.

Files may come a month at a time, so a gap takes a result away only in an hour that one of them reaches.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from ledger.calendar import period_span
from ledger.facts.scr import ScrMetering, ScrPerformance, ScrVerification
from ledger.kinds import F, Fact
from ledger.results import Result, results_in
from ledger.store.snapshot import Snapshot
from projections.meter.loads import PeriodHours
from projections.meter.results import Metered
from projections.outdated.results import changed


@dataclass(frozen=True)
class EarlierResults:
    snapshot: Snapshot
    origin: str
    hours: PeriodHours
    metered: Mapping[str, Metered]
    reach: Mapping[str, set[range]]

    def reductions(self) -> tuple[list[Fact], list[Fact]]:
        """Give those that go, and those that stand though the files have no load for them."""
        called = {
            (scr, found.enrollment.rip, found.enrollment.zone, found.hour): found
            for scr, its in self.metered.items()
            for found in its.event_hours
        }
        gone: list[Fact] = []
        standing: list[Fact] = []
        for row in self.snapshot.about(ScrPerformance, period_span(self.hours.period)):
            if row.source.file != self.origin or row.scr is None:
                continue
            found = called.get((row.scr, row.rip, row.zone, self.hours.number(row.hour)))
            if found is None or self._has_gap(row.scr, [found.hour]):
                gone.append(row)
            elif found.reduction is None:
                standing.append(row)
        return gone, standing

    def greatest_loads(self) -> list[ScrMetering]:
        """Give those whose month now has a gap."""
        return [
            row
            for row in (result.fact for result in self._results(ScrMetering))
            if row.scr in self.metered
            and self.metered[row.scr].greatest_kw.get(row.month) is None
            and self._has_gap_in_month(row.scr, self.hours.of_month[row.month])
        ]

    def acls(self, verified: Collection[str]) -> list[Fact]:
        """Give those that are not `verified` again, and are outdated or gainsaid by the files."""
        results = [result for result in self._results(ScrVerification) if result.fact.scr not in verified]
        outdated = {change.result.fact.scr for change in changed(self.snapshot.unwatched(), results)}
        return [r.fact for r in results if r.fact.scr in outdated or self._gainsays_acl(r.fact.scr)]

    def _results(self, cls: type[F]) -> list[Result[F]]:
        return results_in(self.snapshot.unwatched(), cls, period_span(self.hours.period))

    def _gainsays_acl(self, scr: str) -> bool:
        its = self.metered[scr]
        return its.acl is not None or self._has_gap(scr, its.peak_hours)

    def _has_gap_in_month(self, scr: str, month: range) -> bool:
        """Say whether the data have a gap in a month.

        A neighbouring month's file often has one row beyond its own month, which makes no gap here.
        """
        for span in self.reach.get(scr, ()):
            shared = range(max(span.start, month.start), min(span.stop, month.stop))
            is_spill = len(shared) == 1 and len(span) > 1
            if not is_spill and self._has_gap(scr, shared):
                return True
        return False

    def _has_gap(self, scr: str, hours: Iterable[int]) -> bool:
        spans = self.reach.get(scr, ())
        reached = (hour for hour in hours if any(hour in span for span in spans))
        load = self.metered[scr].load
        return bool(spans) and any(load.kw(hour) is None for hour in reached)

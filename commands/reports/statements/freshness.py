"""Whether a closed month still stands, settling it again only where a batch could have changed it."""

from collections.abc import Iterator
from functools import cached_property

from commands.reports.statements.checked import Checked, Note
from commands.reports.statements.interest import restated_interest
from commands.reports.statements.versions import changes_since, closed_months, issued_rows, version_of
from ledger.catalog import all_kinds
from ledger.editions import Edition
from ledger.errors import SettlementError, count, some
from ledger.events import VersionIssued
from ledger.exact import ZERO, Q, dollars, total
from ledger.lookup import ALWAYS, Read, Watched
from ledger.store.known import Known
from projections.money.resettlement import Change, net_changes
from projections.settlement import Settlement


class Reworked:
    """A month settled from the facts, against its last version, if it has one."""

    def __init__(
        self, known: Known, month: str, last: VersionIssued | None, edition: Edition | None = None
    ) -> None:
        self._known, self._last, self._watched = known, last, Watched(known)
        self.settlement = Settlement(self._watched, month, edition)
        lines = self.settlement.lines()
        self.changes = changes_since(issued_rows(known, month, last.version), lines) if last else []

    @property
    def reads(self) -> list[Read]:
        """All that has been asked of the facts so far."""
        return self._watched.reads

    @cached_property
    def restated(self) -> list[Change]:
        return restated_interest(self._known, self.settlement, self._last) if self._last else []

    @property
    def unbilled(self) -> list[Change]:
        """What makes the month stale: its changed lines, or else interest that is no longer square."""
        return self.changes or self.restated


class Freshness:
    def __init__(self, known: Known, *, trust_notes: bool = True) -> None:
        self.known = known
        self._checked, self._trust_notes = Checked(known), trust_notes

    def last_confirmed(self, version: VersionIssued) -> Note:
        """The last batch at which the facts are known to give this version, and what it then read."""
        note = self._checked.get(f"{version.month}.v{version.version}") if self._trust_notes else None
        if note and note.batch >= version.read_batch:
            return note
        # Format 1's release, which had only edition 1, never asked for the kinds that came after it.
        later = [
            (kind.name, *ALWAYS) for kind in all_kinds().values() if kind.since > 1 and version.rules == 1
        ]
        return Note(version.read_batch, [*version.reads, *later])

    def reads(self, version: VersionIssued) -> list[Read] | None:
        """What the month reads now; None where only settling it again can tell."""
        confirmed = self.last_confirmed(version)
        return None if self.known.touched(confirmed.reads, confirmed.batch) else confirmed.reads

    def stale(self, version: VersionIssued) -> Reworked | None:
        if self.reads(version) is not None:
            return None
        reworked = Reworked(self.known, version.month, version)
        if reworked.unbilled:
            return reworked
        self._checked.put(f"{version.month}.v{version.version}", reworked.reads)
        return None


def moved(changes: list[Change]) -> tuple[Q, Q]:
    """What participants would pay, and be paid, each on its net change."""
    net = net_changes(changes).values()
    return total(max(n, ZERO) for n in net), -total(min(n, ZERO) for n in net)


def closed_month_notes(after: Known, dry_run: bool) -> list[str]:
    """What a write says of closed months. Only a dry run takes the time to settle them."""
    if dry_run:
        return list(_effects(after))
    months = _may_be_stale(after) if after.what_if else []
    return [f"Closed months that this may change: {some(months, 12)}. See status."] if months else []


def _may_be_stale(after: Known) -> list[str]:
    """The closed months that the unrecorded events could change, without settling any."""
    freshness, months = Freshness(after.at(after.batch)), []
    for month in closed_months(after):
        if after.touched(freshness.last_confirmed(version_of(after, month)).reads, after.batch):
            months.append(month)
    return months


def _effects(after: Known) -> Iterator[str]:
    for month in _may_be_stale(after):
        try:
            changes = Reworked(after, month, version_of(after, month)).unbilled
        except SettlementError as error:
            yield f"{month} is closed, and could no longer be settled: {some(error.causes, between='; ')}"
            continue
        if changes:
            charged, credited = map(dollars, moved(changes))
            effect = f"change {count(len(changes), 'line')}, to charge {charged} and credit {credited}"
            yield f"{month} is closed: resettling would {effect}."


def require_substance(settlement: Settlement) -> None:
    """A mistyped month must not close as an empty statement."""
    if not settlement.lines() and not settlement.auctions.results:
        raise SettlementError(f"{settlement.month.name} has no lines and no auction_result: nothing to close")

"""Whether a closed month still stands, settling it again only where a batch could have changed it."""

from collections.abc import Iterator
from dataclasses import dataclass

from commands.reports.statements.checked import Checked
from commands.reports.statements.versions import changes_since, closed_months, issued_rows, version_of
from ledger.errors import SettlementError, count, some
from ledger.events import VersionIssued
from ledger.exact import ZERO, Q, dollars, total
from ledger.lookup import Read, Watched
from ledger.store.known import Known
from projections.money.resettlement import Change, net_changes
from projections.settlement import RULES, Settlement


@dataclass(frozen=True)
class Reworked:
    """A month settled from the facts, against its last version, if it has one."""

    settlement: Settlement
    reads: list[Read]
    changes: list[Change]


def rework(known: Known, month: str, last: VersionIssued | None) -> Reworked:
    watched = Watched(known)
    settlement = Settlement(watched, month)
    lines = settlement.lines()
    changes = changes_since(issued_rows(known, month, last.version), lines) if last else []
    return Reworked(settlement, watched.reads, changes)


class Freshness:
    def __init__(self, known: Known) -> None:
        self.known = known
        self._checked = Checked(known)

    def last_confirmed(self, version: VersionIssued) -> tuple[int, list[Read]] | None:
        """The last batch at which today's rules are known to give this version, and what they then read."""
        own = (version.read_batch, version.reads) if version.rules == RULES else None
        return self._checked.get(version) or own

    def reads(self, version: VersionIssued) -> list[Read] | None:
        """What the month reads now; None where only settling it again can tell."""
        confirmed = self.last_confirmed(version)
        return None if confirmed is None or self.known.touched(confirmed[1], confirmed[0]) else confirmed[1]

    def stale(self, version: VersionIssued) -> Reworked | None:
        if self.reads(version) is not None:
            return None
        reworked = rework(self.known, version.month, version)
        if reworked.changes:
            return reworked
        self._checked.put(version, reworked.reads)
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
        version = version_of(after, month)
        confirmed = freshness.last_confirmed(version)
        if after.touched(confirmed[1] if confirmed else version.reads, after.batch):
            months.append(month)
    return months


def _effects(after: Known) -> Iterator[str]:
    for month in _may_be_stale(after):
        try:
            changes = rework(after, month, version_of(after, month)).changes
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

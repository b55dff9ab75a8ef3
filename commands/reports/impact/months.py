"""What unrecorded facts would change in each month: its lines, its interest and its deals."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date

from commands.process.progress import track
from commands.reports.common.months import months_with_facts
from commands.reports.impact.load_changes import LoadChanges
from commands.reports.statements.freshness import Freshness
from commands.reports.statements.resettlement import Resettlement, Reworked
from commands.reports.statements.versions import closed_months, version_of
from ledger.errors import SettlementError, some
from ledger.events import VersionIssued
from ledger.facts.settings import Setting
from ledger.facts.trading import Certification
from ledger.lookup import Read
from ledger.store.snapshot import Snapshot
from projections.estimates.bilateral import bilateral_lines
from projections.interest.resettlement import Change, amounts_of, changes_between, changes_beyond
from projections.month import Month


@dataclass(frozen=True)
class Impact:
    """One month, without some facts and with them."""

    month: str
    closed: bool
    before: Resettlement | None  # None where it cannot be settled without them
    after: Reworked | None  # None where it cannot be settled with them, or they leave its statement alone
    error: SettlementError | None  # why it cannot be settled with them
    deals: list[Change]

    def own(self, version: VersionIssued | None = None) -> list[Change]:
        """Give the changes to the ISO's bill that these facts make.

        Interest runs to the date of the `version` that bills them, or else to that of the last one.
        """
        if self.after is None:
            return []
        return changes_beyond(self.others(version), self._billed(self.after.resettlement, version))

    def others(self, version: VersionIssued | None = None) -> list[Change]:
        """Give what is to be billed even without these facts."""
        if self.before is None:
            return []
        try:
            return self._billed(self.before, version)
        except SettlementError:
            return self.before.changes  # these facts bring the rates that its interest lacked

    def restated(self) -> list[Change]:
        """Give what these facts do to edition 2's interest, where a plain resettlement would leave it out."""
        if not (self.before and self.after and self._has_changed_lines):
            return []
        if self.after.resettlement.bears_interest:
            return []
        try:
            return changes_beyond(self.before.restated, self.after.resettlement.restated)
        except SettlementError:
            return []  # a plain resettlement needs no rate, and `check` names one that is lacking

    @property
    def is_to_resettle(self) -> bool:
        """Whether these facts change a closed month, and leave it with something to bill."""
        return bool(self.closed and self.after and self.after.resettlement.unbilled and self.own())

    @property
    def why_not(self) -> str:
        """The first few causes for which the month cannot be settled with these facts."""
        return some(self.error.causes, 3, "; ") if self.error else ""

    @property
    def _has_changed_lines(self) -> bool:
        """Whether the month has a changed line, without these facts or with them."""
        if self.before and self.before.changes:
            return True
        return bool(self.after and self.after.resettlement.changes)

    def _billed(self, resettlement: Resettlement, version: VersionIssued | None) -> list[Change]:
        if version is not None:
            return resettlement.billed_on(date.fromisoformat(version.date), asked=version.interest)
        if resettlement.needs_asking and self._has_changed_lines:
            return []  # counted on one side only, it would pass for a change that these facts make
        return resettlement.difference  # what was waived is no change that these facts make


def months_to_compare(before: Snapshot, after: Snapshot) -> list[str]:
    """List the months that are closed, or that have facts on either side."""
    closed = frozenset(closed_months(before))
    return sorted({*closed, *months_with_facts(before, closed), *months_with_facts(after, closed)})


def impacts(
    before: Snapshot, after: Snapshot, months: Iterable[str] | None = None, *, long_way: bool = False
) -> Iterator[Impact]:
    """Give each month that reads any of the facts which `after` lays on `before`.

    They come one at a time, since a settled month holds all its facts in memory. A month whose loads come
    out the same is passed over, unless it is to be settled the `long_way`.
    """
    if not after.what_if:
        return
    closed = frozenset(closed_months(before))
    freshness = Freshness(before)
    load_changes = LoadChanges(before, after)
    wanted = months_to_compare(before, after) if months is None else list(months)
    for month in track(wanted, "Working out the effect on each month", len(wanted)):
        is_closed = month in closed
        reads = None
        if is_closed:
            # A closed month whose version still stands says what it reads, and need not be settled to tell.
            reads = freshness.reads(version_of(before, month))
        may_change = reads is None or bool(after.touched(reads, after.batch))
        standing = None
        if may_change and not long_way and load_changes.leave_alone(month):
            continue
        if reads is None:
            standing, reads = _as_it_stands(before, month)
        elif may_change:
            standing = Resettlement(before, Month(before, month), [])
        deals = deal_changes(before, after, month)
        if after.touched(reads, after.batch):
            reworked, error = _try_to_settle(after, month)
            yield Impact(month, closed=is_closed, before=standing, after=reworked, error=error, deals=deals)
        elif deals:
            yield Impact(month, closed=is_closed, before=standing, after=None, error=None, deals=deals)


def deal_changes(before: Snapshot, after: Snapshot, month: str) -> list[Change]:
    """Give the changes in what bilateral deals cost and earn. The ISO bills none, but the journal does."""
    reads = [(cls.kind.name, month, month) for cls in (Certification, Setting)]
    if not after.touched(reads, after.batch):
        return []
    old = amounts_of(bilateral_lines(Month(before, month)))
    new = amounts_of(bilateral_lines(Month(after, month)))
    return changes_between(old, new)


def _as_it_stands(snapshot: Snapshot, month: str) -> tuple[Resettlement | None, list[Read]]:
    """Give what the month has to bill, unless it cannot be settled, and what that reads."""
    reworked = Reworked(snapshot, month)
    standing = None
    try:
        standing = reworked.resettlement
        _ = standing.difference, standing.restated  # its interest reads the rates
    except SettlementError:
        pass
    return standing, reworked.reads


def _try_to_settle(snapshot: Snapshot, month: str) -> tuple[Reworked | None, SettlementError | None]:
    reworked = Reworked(snapshot, month)
    try:
        _ = reworked.resettlement.difference
    except SettlementError as error:
        return None, error
    return reworked, None

"""What resettling a month would bill. Status, previews, disputes, finality and `resettle` all ask here."""

from datetime import date
from functools import cached_property
from typing import Self

from commands.reports.statements.interest import Accounts, Billed
from commands.reports.statements.versions import changes_since, versions_of
from commands.reports.statements.waivers import last_waiver, waived_changes
from ledger.aggregates.waiver import Waiver
from ledger.editions import Difference, Edition
from ledger.exact import ZERO
from ledger.lookup import Read, WatchedFacts
from ledger.store.snapshot import Snapshot
from projections.interest.resettlement import Change
from projections.lines import Line
from projections.month import Month
from projections.settlement import Settlement


class Resettlement:
    """A month's changed lines since its last version, and the interest that goes with them.

    An open month has no version, so its whole statement is still to bill.
    """

    def __init__(self, snapshot: Snapshot, month: Month, changes: list[Change]) -> None:
        self._snapshot = snapshot
        self.month = month
        self.changes = changes
        self.issued = versions_of(snapshot, month.name)
        self.accounts = Accounts(Billed(snapshot, month.name), month, self.issued)

    @classmethod
    def of(cls, snapshot: Snapshot, settlement: Settlement) -> Self:
        month = settlement.month
        last_version = len(versions_of(snapshot, month.name))
        return cls(snapshot, month, changes_since(snapshot, last_version, settlement))

    @property
    def last_day(self) -> date:
        """The last version's invoice date, before which no other may be dated."""
        return date.fromisoformat(self.issued[-1].date)

    @property
    def bears_interest(self) -> bool:
        return bool(self.issued) and self.accounts.bear_interest

    def interest(self, day: date, *, asked: bool) -> list[Line]:
        """Give the interest lines that a version of that date would add."""
        if asked or (self.bears_interest and (self.changes or self.difference)):
            return self.accounts.interest(self.changes, day)
        return []

    def billed_on(self, day: date, *, asked: bool) -> list[Change]:
        """Give all that a version of that date would bill."""
        return sorted([*self.changes, *_as_changes(self.interest(day, asked=asked))])

    @property
    def unbilled(self) -> list[Change]:
        """What makes a closed month stale: its difference, unless that is waived."""
        return [] if self.standing_waiver else self.difference

    @cached_property
    def waiver(self) -> Waiver | None:
        """The last version's last waiver, whatever has become of the difference."""
        return last_waiver(self._snapshot, self.month.name, len(self.issued))

    @cached_property
    def standing_waiver(self) -> Waiver | None:
        """The waiver, while the difference is line for line what it waived."""
        if self.waiver and waived_changes(self.waiver.lines) == self.difference:
            return self.waiver
        return None

    @property
    def lapsed_waiver(self) -> Waiver | None:
        """The waiver, while there is a difference other than the one that it waived."""
        return self.waiver if self.waiver and self.unbilled else None

    @cached_property
    def difference(self) -> list[Change]:
        """What the facts give, less what has been issued.

        Interest is taken to the last version's date, so that the answer does not change by the day.
        """
        if not self.bears_interest:
            return self.changes or self.restated
        if self.changes:
            return self.billed_on(self.last_day, asked=False)
        return _as_changes(self.accounts.not_square())

    @property
    def needs_asking(self) -> bool:
        """Whether all that can wait is interest that edition 2 restates, but bills only when it is asked."""
        return self._is_restated and not self.changes

    @cached_property
    def restated(self) -> list[Change]:
        """What edition 2 would put right in the interest already billed, whatever lines have changed."""
        if not self._is_restated:
            return []
        return _as_changes(self.accounts.not_square())

    @property
    def _is_restated(self) -> bool:
        edition = self.month.edition
        if not self.issued or edition.has(Difference.INTEREST_FOR_EVERYONE):
            return False
        return self.issued[-1].interest and edition.has(Difference.INTEREST_AS_AN_ACCOUNT)


def _as_changes(added: list[Line]) -> list[Change]:
    return [Change(line.key, ZERO, line.amount) for line in added]


class Reworked:
    """A month settled from the facts, with all that this has asked of them."""

    def __init__(self, snapshot: Snapshot, month: str, edition: Edition | None = None) -> None:
        self._snapshot = snapshot
        self._watched = WatchedFacts(snapshot)
        self.settlement = Settlement(self._watched, month, edition)

    @property
    def reads(self) -> list[Read]:
        return self._watched.reads

    @cached_property
    def resettlement(self) -> Resettlement:
        return Resettlement.of(self._snapshot, self.settlement)

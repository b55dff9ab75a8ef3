"""The interest that a resettlement bills, from the versions issued before it."""

from collections.abc import Sequence
from datetime import date
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

from commands.reports.statements.versions import (
    StoredLine,
    amounts_in,
    as_stored,
    changes_to,
    issued_rows,
    settlement_of,
    stored_changes,
    stored_lines,
    stored_statement,
    versions_of,
    with_interest,
)
from ledger.charges import REBATES
from ledger.editions import Difference, Edition, edition_numbered
from ledger.events import VersionIssued
from ledger.facts.money import InterestRate
from ledger.facts.settings import ALWAYS_WITH_INTEREST, RESETTLEMENT_INTEREST
from ledger.lookup import Facts
from ledger.store.snapshot import Snapshot
from projections.interest.account import EarlierPaymentDates, Resettled, balances, resettled
from projections.interest.rates import Interest
from projections.interest.resettlement import (
    INTEREST,
    Change,
    amounts_of,
    changes_between,
    interest_on_changes,
)
from projections.lines import Line
from projections.missing import MissingInputs
from projections.month import Month
from projections.once import once
from projections.settlement import Settlement, in_order


def interest_wanted(month: Month, issued: Sequence[VersionIssued]) -> bool:
    """Say whether a version of the month had interest, or the setting asks for it always."""
    if any(version.interest for version in issued):
        return True
    return any(setting.value == ALWAYS_WITH_INTEREST for setting in month.setting(RESETTLEMENT_INTEREST))


class Billed:
    """What each of a month's issued versions billed, read from the log once."""

    def __init__(self, snapshot: Snapshot, month: str) -> None:
        self._snapshot = snapshot
        self._month = month
        # Versions are gone through in order, and a market's are too large to keep all.
        self.lines = lru_cache(maxsize=3)(partial(stored_lines, snapshot, month))

    @cached_property
    def _versions(self) -> list[VersionIssued]:
        return versions_of(self._snapshot, self._month)

    @once
    def changes(self, number: int) -> list[Change]:
        return stored_changes(self.lines(number - 1), self.lines(number))

    def counted(self, number: int) -> list[Change]:
        """Give the changes of a version after the first, as the accounts count them."""
        before, version = self._versions[number - 2 : number]
        facts = self._snapshot.at(version.read_batch)
        edition = edition_numbered(version.rules)
        return self.at_earlier_dates(before, facts, edition, self.changes(number))

    @once
    def resettled(self, number: int) -> Resettled:
        """Give a version after the first as entries in the accounts."""
        day = date.fromisoformat(self._versions[number - 1].date)
        first = date.fromisoformat(self._versions[0].date)
        return resettled(number, day, self.counted(number), first)

    def at_earlier_dates(
        self, before: VersionIssued, facts: Facts, edition: Edition, changes: list[Change]
    ) -> list[Change]:
        """Give the changes since a version, with those to rebates worked out at its payment dates."""
        dated = EarlierPaymentDates(facts, self._snapshot.at(before.read_batch), before.month)
        if not dated.differ:
            return changes
        missing = MissingInputs()
        rebates = amounts_of(Settlement(dated, before.month, edition).rebates.lines(missing))
        missing.check()
        rows = issued_rows(self._snapshot, before.month, before.version)
        billed = amounts_in(row for row in rows if row.charge in REBATES)
        others = [change for change in changes if change.key.charge not in REBATES]
        return [*others, *changes_between(billed, rebates)]


class Accounts:
    """A month's interest accounts, as these issued versions leave them."""

    def __init__(
        self,
        billed: Billed,
        month: Month,
        issued: Sequence[VersionIssued],
        same_rates: Interest | None = None,
    ) -> None:
        self._billed = billed
        self._same_rates = same_rates
        self._month = month
        self.issued = issued

    @property
    def bear_interest(self) -> bool:
        """Whether the next version settles them without being asked."""
        unasked = self._month.edition.has(Difference.INTEREST_FOR_EVERYONE)
        return unasked and interest_wanted(self._month, self.issued)

    def interest(self, changes: list[Change], day: date) -> list[Line]:
        """Give the interest lines of a next version that has these changes, by the month's edition."""
        edition = self._month.edition
        if edition.has(Difference.INTEREST_FOR_EVERYONE):
            return self.balances(changes, day)
        if edition.has(Difference.INTEREST_AS_AN_ACCOUNT):
            return self.balances(changes, day, self._open_in_edition_2(changes))
        return interest_on_changes(self._month, changes, len(self.issued) + 1, self._first_day, day)

    def not_square(self, *, everyone: bool = False) -> list[Line]:
        """Give a line for each account that the issued versions leave open, on the last one's date.

        `everyone` takes edition 3's accounts, whatever the month's edition.
        """
        everyone = everyone or self._month.edition.has(Difference.INTEREST_FOR_EVERYONE)
        only = None if everyone else self._open_in_edition_2([])
        return self._balances(self._history, date.fromisoformat(self.issued[-1].date), only)

    def balances(self, changes: list[Change], day: date, only: set[str] | None = None) -> list[Line]:
        """Give a line for each account that is not square on that day, once these changes are billed."""
        month = self._month
        counted = self._billed.at_earlier_dates(self.issued[-1], month.facts, month.edition, changes)
        new = resettled(len(self.issued) + 1, day, counted, self._first_day)
        return self._balances([*self._history, new], day, only)

    def _balances(self, history: list[Resettled], day: date, only: set[str] | None) -> list[Line]:
        ref = f"v{len(self.issued) + 1}"
        return balances(self._month, history, only, day, ref, self._same_rates)

    @property
    def _first_day(self) -> date:
        return date.fromisoformat(self.issued[0].date)

    @property
    def _history(self) -> list[Resettled]:
        return [self._billed.resettled(version.version) for version in self.issued[1:]]

    def _open_in_edition_2(self, changes: list[Change]) -> set[str]:
        """Name those whose lines change now, and those who have been billed interest."""
        counted = list(changes)
        for version in self.issued[1:]:
            billed = self._billed.changes(version.version)
            counted += [change for change in billed if change.key.charge == INTEREST]
        last = self.issued[-1]
        if last.interest:
            # Its accounts stay open even where it billed nothing, or they could be stale for ever.
            counted += self._billed.changes(last.version)
        return {change.key.participant for change in counted}


class _Added(NamedTuple):
    """The interest that one version added."""

    lines: list[Line]
    stored: list[StoredLine]


class Replay:
    """Works a month's issued versions out again, each under its own edition."""

    def __init__(self, snapshot: Snapshot, month: str) -> None:
        self._snapshot = snapshot
        self._versions = versions_of(snapshot, month)
        self.billed = Billed(snapshot, month)
        self._added: dict[int, _Added] = {}  # by version, as worked out here
        self._rates: dict[object, Interest] = {}

    def lines(self, version: VersionIssued) -> list[Line]:
        """Give a version's lines, with all the interest that it carries."""
        settlement = settlement_of(self._snapshot, version)
        carried = []
        for added in self._carried(version, settlement):
            carried += added.lines
        return in_order([*settlement.lines(), *carried])

    def stored(self, version: VersionIssued) -> list[StoredLine]:
        """Give a version's lines as the log would hold them."""
        settlement = settlement_of(self._snapshot, version)
        carried = []
        for added in self._carried(version, settlement):
            carried += added.stored
        return with_interest(stored_statement(settlement), carried)

    def _carried(self, version: VersionIssued, settlement: Settlement) -> list[_Added]:
        """Give the interest that each version added, up to and including this one."""
        bearing = [earlier for earlier in self._versions[: version.version] if earlier.interest]
        for earlier in bearing:
            if earlier.version not in self._added:
                its_own = settlement
                if earlier != version:
                    its_own = settlement_of(self._snapshot, earlier)
                lines = self._interest(earlier, its_own)
                self._added[earlier.version] = _Added(lines, as_stored(lines))
        return [self._added[earlier.version] for earlier in bearing]

    def _interest(self, version: VersionIssued, settlement: Settlement) -> list[Line]:
        before = self._versions[: version.version - 1]
        changes = changes_to(self.billed.lines(len(before)), stored_statement(settlement))
        accounts = Accounts(self.billed, settlement.month, before, self._rates_of(settlement.month))
        return accounts.interest(changes, date.fromisoformat(version.date))

    def _rates_of(self, month: Month) -> Interest:
        """Give one `Interest` for all the versions that read the same rates, by the same method."""
        rates = frozenset((rate.quarter, rate.annual_pct) for rate in month.facts.about(InterestRate))
        return self._rates.setdefault((month.reading("interest_method"), rates), Interest(month))

"""The interest that a resettlement bills, from the versions issued before it."""

from collections.abc import Collection, Sequence
from datetime import date
from itertools import pairwise

from commands.reports.statements.versions import (
    amounts_in,
    changes_in,
    changes_since,
    issued_rows,
    settlement_of,
    versions_of,
)
from ledger.editions import Difference, Edition, edition_numbered
from ledger.events import VersionIssued
from ledger.exact import ZERO
from ledger.lookup import Facts
from ledger.store.known import Known
from projections.lines import Line
from projections.missing import MissingInputs
from projections.money.interest_account import EarlierPaymentDates, Resettled, balances
from projections.money.resettlement import (
    INTEREST,
    REBATES,
    Change,
    amounts_of,
    changes_between,
    interest_on_changes,
)
from projections.settlement import Settlement


def interest_in(known: Known, settlement: Settlement, number: int, day: date) -> list[Line]:
    """The interest lines that a resettlement to these lines adds, as version `number` dated `day`."""
    month = settlement.month
    earlier = versions_of(known, month.name)[: number - 1]
    changes = changes_since(issued_rows(known, month.name, number - 1), settlement.lines())
    if not month.edition.has(Difference.INTEREST_AS_AN_ACCOUNT):
        return interest_on_changes(month, changes, number, date.fromisoformat(earlier[0].date), day)
    new = Resettled(number, day, _at_earlier_dates(known, earlier[-1], month.facts, month.edition, changes))
    return _balances(known, settlement, earlier, day, [new], {change.key.participant for change in changes})


def restated_interest(known: Known, settlement: Settlement, last: VersionIssued) -> list[Change]:
    """What the accounts that a version settled now lack, taken to its date: after a corrected rate, say."""
    if not (last.interest and settlement.month.edition.has(Difference.INTEREST_AS_AN_ACCOUNT)):
        return []
    lines = _balances(
        known, settlement, versions_of(known, last.month)[: last.version], date.fromisoformat(last.date)
    )
    return [Change(line.key, ZERO, line.amount) for line in lines]


def recompute(known: Known, version: VersionIssued) -> list[Line]:
    """An issued version worked out again, with the interest that it carries, each under its own edition."""
    settlement = settlement_of(known, version)
    lines = list(settlement.lines())
    for earlier in versions_of(known, version.month)[: version.version]:
        if earlier.interest:
            then = settlement if earlier == version else settlement_of(known, earlier)
            lines += interest_in(known, then, earlier.version, date.fromisoformat(earlier.date))
    return sorted(lines, key=lambda line: line.key)


def _balances(
    known: Known,
    settlement: Settlement,
    issued: Sequence[VersionIssued],
    through: date,
    new: Sequence[Resettled] = (),
    changed: Collection[str] = (),
) -> list[Line]:
    history, participants = [], set(changed)
    for before, version in pairwise(issued):
        changes = changes_in(known, version.month, version.version)
        # The last version's accounts stay open even where it billed nothing, or they could be stale for ever.
        settled = version.interest and version is issued[-1]
        participants |= {c.key.participant for c in changes if settled or c.key.charge == INTEREST}
        facts, edition = known.at(version.read_batch), edition_numbered(version.rules)
        counted = _at_earlier_dates(known, before, facts, edition, changes)
        history.append(Resettled(version.version, date.fromisoformat(version.date), counted))
    first, ref = date.fromisoformat(issued[0].date), f"v{len(issued) + 1}"
    return balances(settlement.month, first, [*history, *new], participants, through, ref)


def _at_earlier_dates(
    known: Known, before: VersionIssued, facts: Facts, edition: Edition, changes: list[Change]
) -> list[Change]:
    """The changes since a version, with those to rebates worked out at that version's payment dates."""
    dated = EarlierPaymentDates(facts, known.at(before.read_batch), before.month)
    if not dated.differ:
        return changes
    missing = MissingInputs()
    rebates = amounts_of(Settlement(dated, before.month, edition).rebates.lines(missing))
    missing.check()
    billed = amounts_in(
        row for row in issued_rows(known, before.month, before.version) if row.charge in REBATES
    )
    return [*(c for c in changes if c.key.charge not in REBATES), *changes_between(billed, rebates)]

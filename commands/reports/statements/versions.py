"""Reading issued statements back, and the text in which their lines are stored."""

from collections.abc import Iterable
from contextlib import suppress
from operator import itemgetter
from typing import Any, NamedTuple

from ledger.editions import edition_numbered
from ledger.errors import LedgerError
from ledger.events import LINES, VERSIONS, VersionIssued
from ledger.exact import Q, in_cents, plain
from ledger.lookup import Facts
from ledger.messages import Message
from ledger.store.application import damaged
from ledger.store.snapshot import Snapshot
from projections.interest.resettlement import INTEREST, Amounts, Change
from projections.lines import Line, LineKey, Transfers
from projections.settlement import Settlement

# The fields of a `Row`, in a plain list: a market's month has over 10,000.
StoredLine = list[Any]
key_of = itemgetter(0, 1, 2, 3)
charge_of = itemgetter(1)


class Row(NamedTuple):
    """A line as a version stores it, with its figures as text."""

    participant: str
    charge: str
    location: str
    ref: str
    mw: str | None
    price: str | None
    amount: str

    @property
    def key(self) -> LineKey:
        return LineKey(self.participant, self.charge, self.location, self.ref)


def rows_of(lines: Iterable[Line]) -> list[Row]:
    return list(map(Row._make, map(_stored, lines)))


def stored_statement(settlement: Settlement) -> list[StoredLine]:
    """Give a month's statement as the log holds it."""
    parts = settlement.parts()
    stored = as_stored(parts.lines)
    for transfers in parts.transfers:
        stored += _stored_transfers(transfers)
    stored.sort(key=key_of)
    return stored


def as_stored(lines: Iterable[Line]) -> list[StoredLine]:
    """Give the lines that are not zero, as the log holds them."""
    return [_stored(line) for line in lines if line.amount]


def with_interest(statement: list[StoredLine], interest: list[StoredLine]) -> list[StoredLine]:
    """Put interest lines in their places in a statement."""
    if not interest:
        return statement
    return sorted([*statement, *interest], key=key_of)


def _stored(line: Line) -> StoredLine:
    mw = None if line.mw is None else plain(line.mw)
    price = None if line.price is None else plain(line.price, least=2)
    return [*line.key, mw, price, in_cents(line.amount)]


def _stored_transfers(transfers: Transfers) -> list[StoredLine]:
    """Write each payment's figures once, for both of its sides."""
    charge = transfers.charge
    location = transfers.location
    price = plain(transfers.price, least=2)
    stored = []
    for one, other, mw, amount in transfers.payments:
        if amount:
            mw_text = plain(mw)
            paid = in_cents(amount)
            received = paid[1:] if paid[0] == "-" else f"-{paid}"
            stored.append([one, charge, location, other, mw_text, price, paid])
            stored.append([other, charge, location, one, mw_text, price, received])
    own = transfers.own
    if own is None:
        return stored
    return [line for line in stored if line[0] in own]


def interest_in(issued: list[StoredLine]) -> list[StoredLine]:
    return [line for line in issued if charge_of(line) == INTEREST]


def amounts_in(rows: Iterable[Row]) -> Amounts:
    return {row.key: Q(row.amount) for row in rows}


def closed_months(snapshot: Snapshot) -> list[str]:
    return [stream.removeprefix(VERSIONS) for stream in snapshot.directory(VERSIONS)]


def versions_of(snapshot: Snapshot, month: str) -> list[VersionIssued]:
    return [version for _, version in snapshot.events(VERSIONS + month)]


def version_of(snapshot: Snapshot, month: str, number: int | None = None) -> VersionIssued:
    """Give a month's latest version, unless one is named."""
    versions = versions_of(snapshot, month)
    if not versions:
        cause = f"{month} is not closed as of batch {snapshot.batch}, so it has no issued version"
        raise LedgerError(Message("not_closed", cause))
    if number is None:
        return versions[-1]
    if not 1 <= number <= len(versions):
        cause = f"{month} has no version {number} as of batch {snapshot.batch}"
        raise LedgerError(Message("not_found", f"{cause}; the last is {len(versions)}"))
    return versions[number - 1]


def issued_rows(snapshot: Snapshot, month: str, number: int) -> list[Row]:
    """Give a version's lines. Version 0 is the empty statement before the close."""
    return list(map(Row._make, stored_lines(snapshot, month, number)))


def stored_lines(snapshot: Snapshot, month: str, number: int) -> list[StoredLine]:
    """Give a version's lines as the log holds them."""
    if number == 0:
        return []
    for _, event in snapshot.events(LINES + month, number):
        lines: list[StoredLine] = event.lines
        with suppress(TypeError):
            if set(map(len, lines)) <= {len(Row._fields)}:
                return lines
    raise damaged(snapshot.batch)


def changes_in(snapshot: Snapshot, month: str, number: int) -> list[Change]:
    """Give what a version billed: its lines less those of the one before."""
    before = stored_lines(snapshot, month, number - 1)
    return stored_changes(before, stored_lines(snapshot, month, number))


def changes_since(snapshot: Snapshot, number: int, settlement: Settlement) -> list[Change]:
    """Give the changes from a version to a month's statement."""
    issued = stored_lines(snapshot, settlement.month.name, number)
    return changes_to(issued, stored_statement(settlement))


def changes_to(issued: list[StoredLine], statement: list[StoredLine]) -> list[Change]:
    """Give the changes from a version's lines to a statement. Interest that was billed stays billed."""
    return stored_changes([line for line in issued if charge_of(line) != INTEREST], statement)


def stored_changes(before: list[StoredLine], after: list[StoredLine]) -> list[Change]:
    """Compare two statements, reading only the amounts whose texts differ."""
    only_before, only_after = _without_equal_lines(before, after)
    old = {key_of(line): line[-1] for line in only_before}
    new = {key_of(line): line[-1] for line in only_after}
    keys = [key for key, amount in new.items() if old.get(key) != amount]
    keys += old.keys() - new.keys()
    changes = []
    for key in sorted(keys):
        change = Change(LineKey._make(key), Q(old.get(key, 0)), Q(new.get(key, 0)))
        if change.before != change.after:
            changes.append(change)
    return changes


def _without_equal_lines(
    before: list[StoredLine], after: list[StoredLine]
) -> tuple[list[StoredLine], list[StoredLine]]:
    """Walk two statements in their order, and leave out the lines that both have."""
    only_before = []
    only_after = []
    at = 0
    for line in before:
        while at < len(after) and after[at] != line and key_of(after[at]) < key_of(line):
            only_after.append(after[at])
            at += 1
        if at < len(after) and after[at] == line:
            at += 1
        else:
            only_before.append(line)
    return only_before, [*only_after, *after[at:]]


def settlement_of(snapshot: Snapshot, version: VersionIssued, facts: Facts | None = None) -> Settlement:
    """Settle a version's month under the version's own edition; by default, from the facts that it read."""
    facts = facts or snapshot.at(version.read_batch)
    return Settlement(facts, version.month, edition_numbered(version.rules))

"""Reading issued statements back, and the text in which their lines are stored."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cache, partial
from typing import NamedTuple

from ledger.editions import edition_numbered
from ledger.errors import LedgerError
from ledger.events import LINES, VERSIONS, VersionIssued
from ledger.exact import Q, plain
from ledger.lookup import Facts
from ledger.store.application import damaged
from ledger.store.known import Known
from projections.lines import Line, LineKey
from projections.money.resettlement import (
    INTEREST,
    Amounts,
    Change,
    amounts_of,
    changes_between,
)
from projections.settlement import Settlement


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
    # A month has few prices, and both sides of a load shift have the same MW.
    mw_text, price_text = cache(plain), cache(partial(plain, least=2))
    return [
        Row(
            *line.key,
            None if line.mw is None else mw_text(line.mw),
            None if line.price is None else price_text(line.price),
            plain(line.why.value, 2, 2),
        )
        for line in lines
    ]


def amounts_in(rows: Iterable[Row]) -> Amounts:
    return {row.key: Q(row.amount) for row in rows}


def closed_months(known: Known) -> list[str]:
    return [stream.removeprefix(VERSIONS) for stream in known.directory(VERSIONS)]


def versions_of(known: Known, month: str) -> list[VersionIssued]:
    return [version for _, version in known.events(VERSIONS + month)]


def version_of(known: Known, month: str, number: int | None = None) -> VersionIssued:
    """The latest, unless one is named."""
    versions = versions_of(known, month)
    if not versions:
        raise LedgerError(f"{month} is not closed as of batch {known.batch}, so it has no issued version")
    if number is not None and not 1 <= number <= len(versions):
        raise LedgerError(
            f"{month} has no version {number} as of batch {known.batch}; the last is {len(versions)}"
        )
    return versions[-1 if number is None else number - 1]


def issued_rows(known: Known, month: str, number: int) -> list[Row]:
    """Version 0 is the empty statement before the close."""
    if number == 0:
        return []
    for _, event in known.events(LINES + month, number):
        with suppress(TypeError):
            return list(map(Row._make, event.lines))
    raise damaged(known.batch)


def changes_in(known: Known, month: str, number: int) -> list[Change]:
    """What a version billed: its lines less those of the one before."""
    before, after = (amounts_in(issued_rows(known, month, n)) for n in (number - 1, number))
    return changes_between(before, after)


def changes_since(issued: Iterable[Row], lines: Iterable[Line]) -> list[Change]:
    """Interest on earlier resettlements stays billed, though no fact gives it."""
    return changes_between(amounts_in(row for row in issued if row.charge != INTEREST), amounts_of(lines))


def settlement_of(known: Known, version: VersionIssued, facts: Facts | None = None) -> Settlement:
    """Under the version's own edition; by default, from the facts that it read."""
    return Settlement(facts or known.at(version.read_batch), version.month, edition_numbered(version.rules))

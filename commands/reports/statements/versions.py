"""Reading issued statements back, and the text in which their lines are stored."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ledger.editions import edition_numbered
from ledger.errors import LedgerError
from ledger.events import LINES, VERSIONS, VersionIssued
from ledger.exact import Q, in_cents, plain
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
    return list(map(Row._make, as_stored(list(lines))))


def as_stored(lines: Sequence[Line]) -> list[list[str | None]]:
    """Give the lines as the log holds them: the fields of `Row`, in plain lists."""
    mws = _texts([line.mw for line in lines], least=0)
    prices = _texts([line.price for line in lines], least=2)
    return [
        [*line.key, mw, price, in_cents(line.amount)]
        for line, mw, price in zip(lines, mws, prices, strict=True)
    ]


def _texts(figures: list[Q | None], least: int) -> list[str | None]:
    """Give each figure's text. Lines share their figures, and each is written only once."""
    # By identity, since hashing a long rational costs more than writing it.
    distinct = {id(figure): figure for figure in figures}
    texts = {at: None if figure is None else plain(figure, 6, least) for at, figure in distinct.items()}
    return [texts[id(figure)] for figure in figures]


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
    try:
        return list(map(Row._make, stored_lines(known, month, number)))
    except TypeError:
        raise damaged(known.batch) from None


def stored_lines(known: Known, month: str, number: int) -> list[list[str | None]]:
    """Give a version's lines as the log holds them."""
    if number == 0:
        return []
    for _, event in known.events(LINES + month, number):
        lines: list[list[str | None]] = event.lines
        return lines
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

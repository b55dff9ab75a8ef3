"""Certifications and awards as the months of deals, and which recorded ones are a company's own."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from commands.files.deal_sheets import deal_id
from ledger import origins
from ledger.facts.trading import Award, Certification
from ledger.grouping import grouped
from ledger.kinds import Kind, Values
from ledger.sheets import Sheet
from ledger.store.known import Entry, Known

Key = tuple[str, Values]  # a kind's name, and some of a fact's values
_PLACE = {
    Certification.kind: ("month", "seller", "buyer", "location"),
    Award.kind: ("month", "auction", "participant", "side", "location", "resource"),
}


@dataclass(frozen=True, eq=False)
class Trade:
    """One month of a deal, recorded or in a file."""

    kind: Kind
    entry: Entry
    table: int = 0  # which of the import's it came from, since two files may have one name

    def __getitem__(self, column: str) -> str | None:
        return self.entry.values[self.kind.names.index(column)]

    def __str__(self) -> str:
        return self.kind.label(self.kind.key_of(self.entry.values))

    def with_id(self, new_id: str | None) -> Self:
        values = list(self.entry.values)
        values[self.kind.names.index("id")] = new_id
        return replace(self, entry=self.entry._replace(values=tuple(values)))

    @cached_property
    def deal(self) -> str | None:
        return deal_id(self["id"])

    @property
    def month(self) -> str:
        return self["month"] or ""

    @cached_property
    def parties(self) -> frozenset[str]:
        return frozenset(self[column] or "" for column in self.kind.parties)

    @cached_property
    def key(self) -> Key:
        return self._of(self.kind.key)

    @property
    def key_without_id(self) -> Key:
        return self._of(name for name in self.kind.key if name != "id")

    @property
    def place(self) -> Key:
        """Who trades with whom, where and when, but not how much."""
        return self._of(_PLACE[self.kind])

    @property
    def terms(self) -> Key:
        """Everything but the id."""
        return self._of(name for name in self.kind.names if name != "id")

    @property
    def group(self) -> str | Key:
        """What it counts together with: its deal, or for lack of an id the others in its place."""
        return self.deal or self.place

    @property
    def is_auctions_own(self) -> bool:
        """Whether `auction --record` made it."""
        return self.entry.file == origins.of_auction(self.month)

    def _of(self, columns: Iterable[str]) -> Key:
        return self.kind.name, tuple(map(self.__getitem__, columns))


def trades_of(sheet: Sheet, table: int = 0) -> list[Trade]:
    rows = zip(sheet.values(), sheet.rows, strict=True)
    return [Trade(sheet.kind, Entry(values, None, sheet.file, row), table) for values, row in rows]


def sheets_of(trades: Iterable[Trade]) -> Iterator[Sheet]:
    """Make a sheet for each kind and file."""
    for (kind, file), found in grouped(trades, lambda trade: (trade.kind, trade.entry.file)).items():
        yield Sheet.of(kind, file, [(trade.entry.row, trade.entry.values) for trade in found])


class RecordedTrades:
    """The certifications and awards in force. `companies` are those whose lists are being imported."""

    def __init__(self, known: Known, companies: Collection[str]) -> None:
        self._companies = companies
        self._entries = {kind: known.entries(kind, known.streams(kind.name)) for kind in _PLACE}

    def under_key_of(self, trade: Trade) -> Trade | None:
        entry = self._entries[trade.kind].get(trade.key[1])
        return Trade(trade.kind, entry) if entry else None

    def own(self, company: str, listed: Iterable[Trade]) -> list[Trade]:
        """Find the company's own. One from its counterparty's list counts only if `listed` has it too."""
        shared = {(trade.group, trade.parties) for trade in listed}
        return [
            trade
            for trade in self._naming(company)
            if not trade.is_auctions_own
            and (not self._is_from_anothers_list(trade) or (trade.group, trade.parties) in shared)
        ]

    def _naming(self, company: str) -> Iterator[Trade]:
        for kind, entries in self._entries.items():
            places = [kind.names.index(column) for column in kind.parties]
            for entry in entries.values():
                if company in entry.values and any(entry.values[at] == company for at in places):
                    yield Trade(kind, entry)

    def _is_from_anothers_list(self, trade: Trade) -> bool:
        return (trade.entry.batch, trade.entry.file) in self._others_lists

    @cached_property
    def _others_lists(self) -> set[tuple[int | None, str]]:
        """The files in which every deal names one company, and some deal names none of ours.

        The log does not say whose list a file was, so this is how another company's is known.
        """
        parties: dict[tuple[int | None, str], set[frozenset[str | None]]] = {}
        for kind, entries in self._entries.items():
            places = [kind.names.index(column) for column in kind.parties]
            for entry in entries.values():
                named = frozenset(entry.values[at] for at in places)
                parties.setdefault((entry.batch, entry.file), set()).add(named)
        return {
            origin
            for origin, deals in parties.items()
            if frozenset.intersection(*deals) and any(named.isdisjoint(self._companies) for named in deals)
        }

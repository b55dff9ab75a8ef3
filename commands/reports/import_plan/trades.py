"""Certifications and awards as the months of deals, and which recorded ones are a company's own."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

from commands.readers.deal_sheets import deal_id
from commands.reports.import_plan.listers import Listers
from ledger import origins
from ledger.facts.trading import Award, Certification
from ledger.grouping import grouped
from ledger.kinds import Kind, Values
from ledger.sheets import Sheet
from ledger.store.snapshot import Entry, Snapshot

Key = tuple[str, Values]  # a kind's name, and some of a fact's values
Claim = tuple[str | Key, frozenset[str]]  # a deal, and its parties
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

    @cached_property
    def claim(self) -> Claim:
        """What makes it the same deal in the lists of both its parties."""
        return self.group, self.parties

    @property
    def is_auctions_own(self) -> bool:
        """Whether `record_auction` made it."""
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


class Naming(NamedTuple):
    """The recorded trades that name a company, by whose they are."""

    own: list[Trade]
    others: list[Trade]  # from a counterparty's list
    doubtful: list[Trade]  # under the id of one of its deals, with other parties, from nobody's known list


class RecordedTrades:
    """The certifications and awards in force. `lists` has the rows of each company in the import."""

    def __init__(self, snapshot: Snapshot, lists: Mapping[str, Iterable[Trade]]) -> None:
        self._listers = Listers(snapshot, set(lists))
        self._entries = {
            Certification.kind: self._listers.in_force,
            Award.kind: snapshot.entries(Award.kind, snapshot.streams(Award.kind.name)),
        }
        self._claims = {company: {row.claim for row in rows} for company, rows in lists.items()}
        self._claimed = set[Claim]().union(*self._claims.values())

    def under_key_of(self, trade: Trade) -> Trade | None:
        entry = self._entries[trade.kind].get(trade.key[1])
        return Trade(trade.kind, entry) if entry else None

    def listers_of(self, recorded: Trade) -> set[str]:
        """Give the companies that the log names as having listed a certification."""
        return self._listers.recorded(recorded.key[1]) if recorded.kind is Certification.kind else set()

    def naming(self, company: str) -> Naming:
        """Sort the trades that name a company. One that it lists is its own, whoever listed it first."""
        trades = [trade for trade in self._with_party(company) if not trade.is_auctions_own]
        claims = self._claims[company]
        found_again = {trade.group for trade in trades if trade.claim in claims}
        once_listed = {trade.claim for trade in trades if trade.deal and company in self.listers_of(trade)}
        naming = Naming([], [], [])
        for trade in trades:
            if trade.kind is Award.kind or trade.claim in claims:
                naming.own.append(trade)
            elif trade.claim in self._claimed:
                naming.others.append(trade)
            elif trade.claim in once_listed or company in self.listers_of(trade):
                naming.own.append(trade)
            elif self.listers_of(trade) or self._listers.seems_anothers(trade.key[1]):
                naming.others.append(trade)
            elif trade.group in found_again:
                naming.doubtful.append(trade)
            else:
                naming.own.append(trade)
        return naming

    def _with_party(self, company: str) -> Iterator[Trade]:
        for kind, entries in self._entries.items():
            places = [kind.names.index(column) for column in kind.parties]
            for entry in entries.values():
                if company in entry.values and any(entry.values[at] == company for at in places):
                    yield Trade(kind, entry)

"""Certifications and awards as the months of deals, and whose list each recorded one came from."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

from commands.readers.deal_sheets import deal_id
from ledger import origins
from ledger.events import LISTINGS, FactsRecorded, FactsVoided
from ledger.facts.trading import Award, Certification
from ledger.grouping import grouped
from ledger.kinds import Kind, Values
from ledger.sheets import Sheet
from ledger.store.snapshot import Entry, Snapshot

Key = tuple[str, Values]  # a kind's name, and some of a fact's values
DealIdentity = tuple[str | Key, frozenset[str]]  # a deal, and its parties
_PLACE = {
    Certification.kind: ("month", "seller", "buyer", "location"),
    Award.kind: ("month", "auction", "participant", "side", "location", "resource"),
}
Origin = tuple[int | None, str]  # a batch, and one of its files
Parties = frozenset[str | None]

_CERTIFICATION = Certification.kind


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
        return self._key_from(self.kind.key)

    @property
    def key_without_id(self) -> Key:
        return self._key_from(name for name in self.kind.key if name != "id")

    @property
    def place(self) -> Key:
        """Who trades with whom, where and when, but not how much."""
        return self._key_from(_PLACE[self.kind])

    @property
    def terms(self) -> Key:
        """Everything but the id."""
        return self._key_from(name for name in self.kind.names if name != "id")

    @property
    def group(self) -> str | Key:
        """What it counts together with: its deal, or for lack of an id the others in its place."""
        return self.deal or self.place

    @cached_property
    def identity(self) -> DealIdentity:
        """What makes it the same deal in the lists of both its parties."""
        return self.group, self.parties

    @property
    def is_auctions_own(self) -> bool:
        """Whether `record_auction` made it."""
        return self.entry.file == origins.of_auction(self.month)

    def _key_from(self, columns: Iterable[str]) -> Key:
        return self.kind.name, tuple(map(self.__getitem__, columns))


def trades_of(sheet: Sheet, table: int = 0) -> list[Trade]:
    rows = zip(sheet.values(), sheet.rows, strict=True)
    return [Trade(sheet.kind, Entry(values, None, sheet.file, row), table) for values, row in rows]


def sheets_of(trades: Iterable[Trade]) -> Iterator[Sheet]:
    """Make a sheet for each kind and file."""
    by_sheet = grouped(trades, lambda trade: (trade.kind, trade.entry.file))
    for (kind, file), rows in by_sheet.items():
        yield Sheet.of(kind, file, [(trade.entry.row, trade.entry.values) for trade in rows])


class TradesByOwner(NamedTuple):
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
        self._identities: dict[str, set[DealIdentity]] = {}
        for company, rows in lists.items():
            self._identities[company] = {row.identity for row in rows}
        self._in_import = set[DealIdentity]().union(*self._identities.values())

    def under_key_of(self, trade: Trade) -> Trade | None:
        entry = self._entries[trade.kind].get(trade.key[1])
        return Trade(trade.kind, entry) if entry else None

    def listers_of(self, recorded: Trade) -> set[str]:
        """Give the companies that the log names as having listed a certification."""
        return self._listers.recorded(recorded.key[1]) if recorded.kind is Certification.kind else set()

    def by_owner(self, company: str) -> TradesByOwner:
        """Sort the trades that name a company. One that it lists is its own, whoever listed it first."""
        trades = [trade for trade in self._with_party(company) if not trade.is_auctions_own]
        listed_now = self._identities[company]
        groups_listed_now = {trade.group for trade in trades if trade.identity in listed_now}
        listed_before = self._deals_listed_before(company, trades)
        result = TradesByOwner(own=[], others=[], doubtful=[])
        for trade in trades:
            if trade.kind is Award.kind or trade.identity in listed_now:
                result.own.append(trade)
            elif trade.identity in self._in_import:  # another company lists it now
                result.others.append(trade)
            elif trade.identity in listed_before or company in self.listers_of(trade):
                result.own.append(trade)
            elif self.listers_of(trade) or self._listers.seems_anothers(trade.key[1]):
                result.others.append(trade)
            elif trade.group in groups_listed_now:
                result.doubtful.append(trade)
            else:
                result.own.append(trade)
        return result

    def _deals_listed_before(self, company: str, trades: Iterable[Trade]) -> set[DealIdentity]:
        """Find the deals with an id of which the log says that the company has listed some month."""
        return {trade.identity for trade in trades if trade.deal and company in self.listers_of(trade)}

    def _with_party(self, company: str) -> Iterator[Trade]:
        for kind, entries in self._entries.items():
            places = [kind.names.index(column) for column in kind.parties]
            for entry in entries.values():
                if company in entry.values and any(entry.values[at] == company for at in places):
                    yield Trade(kind, entry)


@dataclass
class _History:
    """The files that have recorded or corrected a certification, since it has had these parties."""

    parties: Parties
    origins: list[Origin] = field(default_factory=list)


class Listers:
    """Who listed each certification in force. `companies` are those whose lists are being imported."""

    def __init__(self, snapshot: Snapshot, companies: Collection[str]) -> None:
        self.in_force: dict[Values, Entry] = {}  # by key, from the same replay
        self._listed_by: dict[tuple[int | None, Values], set[str]] = {}
        for batch, listing in snapshot.events(LISTINGS):
            for key in listing.certifications:
                self._listed_by.setdefault((batch, tuple(key)), set()).add(listing.company)
        self._histories: dict[Values, _History] = {}
        self._parties: dict[Origin, set[Parties]] = {}
        for stream in snapshot.streams(_CERTIFICATION.name):
            for batch, event in snapshot.events(stream):
                self._follow(batch, event)
        self._others_files: set[Origin] = set()
        for origin, deals in self._parties.items():
            in_every_deal = frozenset.intersection(*deals)
            if in_every_deal and any(parties.isdisjoint(companies) for parties in deals):
                self._others_files.add(origin)

    def recorded(self, key: Values) -> set[str]:
        """Give the companies that the log names as having listed it. Older batches name none."""
        companies: set[str] = set()
        for batch, _ in self._histories[key].origins:
            companies.update(self._listed_by.get((batch, key), ()))
        return companies

    def seems_anothers(self, key: Values) -> bool:
        """Guess whether another company listed it.

        In that company's file every deal names one company, and some deal names none of ours.
        """
        return not self._others_files.isdisjoint(self._histories[key].origins)

    def _follow(self, batch: int | None, event: FactsRecorded) -> None:
        sheet = event.sheet(_CERTIFICATION)
        if isinstance(event, FactsVoided):
            for key in sheet.keys():  # noqa: SIM118
                self.in_force.pop(key, None)
                self._histories.pop(key, None)
            return
        for key, values, row in zip(sheet.keys(), sheet.values(), sheet.rows, strict=True):
            self.in_force[key] = Entry(values, batch, sheet.file, row)
        origin = (batch, sheet.file)
        deals = list(map(frozenset, sheet.tuples(_CERTIFICATION.parties)))
        for key, parties in zip(sheet.keys(), deals, strict=True):
            history = self._histories.get(key)
            if history is None or history.parties != parties:
                history = _History(parties)
                self._histories[key] = history
            history.origins.append(origin)
        if deals:
            self._parties.setdefault(origin, set()).update(deals)

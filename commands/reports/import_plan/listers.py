"""Whose list of deals each recorded certification came from."""

from collections.abc import Collection
from dataclasses import dataclass, field

from ledger.events import LISTINGS, FactsRecorded, FactsVoided
from ledger.facts.trading import Certification
from ledger.kinds import Values
from ledger.store.snapshot import Entry, Snapshot

Origin = tuple[int | None, str]  # a batch, and one of its files
Parties = frozenset[str | None]

_KIND = Certification.kind


@dataclass
class _Past:
    """The files that have recorded or corrected a certification, since it has had these parties."""

    parties: Parties
    origins: list[Origin] = field(default_factory=list)


class Listers:
    """Tells who listed each certification in force. `companies` are those whose lists are being imported."""

    def __init__(self, snapshot: Snapshot, companies: Collection[str]) -> None:
        self.in_force: dict[Values, Entry] = {}  # by key, from the same replay
        self._kept: dict[tuple[int | None, Values], set[str]] = {}
        for batch, listing in snapshot.events(LISTINGS):
            for key in listing.certifications:
                self._kept.setdefault((batch, tuple(key)), set()).add(listing.company)
        self._pasts: dict[Values, _Past] = {}
        self._parties: dict[Origin, set[Parties]] = {}
        for stream in snapshot.streams(_KIND.name):
            for batch, event in snapshot.events(stream):
                self._follow(batch, event)
        self._others_files = {
            origin
            for origin, deals in self._parties.items()
            if frozenset.intersection(*deals) and any(named.isdisjoint(companies) for named in deals)
        }

    def recorded(self, key: Values) -> set[str]:
        """Give the companies that the log names as having listed it. Older batches name none."""
        batches = (batch for batch, _ in self._pasts[key].origins)
        return {company for batch in batches for company in self._kept.get((batch, key), ())}

    def seems_anothers(self, key: Values) -> bool:
        """Guess whether another company listed it.

        In that company's file every deal names one company, and some deal names none of ours.
        """
        return not self._others_files.isdisjoint(self._pasts[key].origins)

    def _follow(self, batch: int | None, event: FactsRecorded) -> None:
        sheet = event.sheet(_KIND)
        if isinstance(event, FactsVoided):
            for key in sheet.keys():  # noqa: SIM118
                self.in_force.pop(key, None)
                self._pasts.pop(key, None)
            return
        for key, values, row in zip(sheet.keys(), sheet.values(), sheet.rows, strict=True):
            self.in_force[key] = Entry(values, batch, sheet.file, row)
        origin = (batch, sheet.file)
        deals = list(map(frozenset, sheet.tuples(_KIND.parties)))
        for key, parties in zip(sheet.keys(), deals, strict=True):
            past = self._pasts.get(key)
            if past is None or past.parties != parties:
                past = _Past(parties)
                self._pasts[key] = past
            past.origins.append(origin)
        if deals:
            self._parties.setdefault(origin, set()).update(deals)

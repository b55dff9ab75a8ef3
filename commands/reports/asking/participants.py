"""Registered participants, matched without regard to case."""

from collections.abc import Iterable

from ledger.errors import MOST_HINTS, LedgerError, did_you_mean
from ledger.facts.load import BUILT_IN, Participant
from ledger.lookup import Facts


class Registry:
    def __init__(self, facts: Facts, joining: Iterable[str] = ()) -> None:
        # Later entries win, so an id keeps the spelling that it was first registered with.
        names = [
            *sorted(joining, reverse=True),
            *(p.participant for p in facts.about(Participant)),
            *BUILT_IN,
        ]
        self._spelling = {name.casefold(): name for name in names}
        self._strangers = 0

    def find(self, name: str) -> str | None:
        return self._spelling.get(name.strip().casefold())

    def unknown(self, name: str) -> str:
        self._strangers += 1
        hint = did_you_mean(name, self._spelling.values()) if self._strangers <= MOST_HINTS else ""
        return f"is not a registered participant{hint or '; add it in a participant file'}"

    def named(self, name: str) -> str:
        if found := self.find(name):
            return found
        raise LedgerError(f"'{name}' {self.unknown(name)}")


def registered(facts: Facts, names: Iterable[str]) -> list[str]:
    listed = list(names)
    return list(map(Registry(facts).named, listed)) if listed else []

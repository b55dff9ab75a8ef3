"""Registered participants, matched by id without regard to case, or else by name."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from functools import cached_property

from ledger.errors import MOST_HINTS, LedgerError, did_you_mean
from ledger.facts.load import BUILT_IN, Participant
from ledger.lookup import Facts
from ledger.messages import Message

_LEGAL_FORMS = re.compile(r"(?: (?:llc|lp|llp|inc|corp|corporation|co|company|ltd))+$")


def _normalized(name: str) -> str:
    """Give a name without its case and punctuation."""
    return " ".join(re.findall(r"\w+|&", name.casefold().replace(".", "")))


class Registry:
    """The participants that a ledger has, with those `joining` it in the same batch."""

    def __init__(self, facts: Facts, joining: Iterable[Participant] = ()) -> None:
        # Later entries win, so an id keeps the spelling that it was first registered with.
        newcomers = sorted(joining, key=lambda party: party.participant, reverse=True)
        self._everyone = [*newcomers, *facts.about(Participant)]
        ids = [party.participant for party in self._everyone]
        ids += BUILT_IN
        self._spelling = {name.casefold(): name for name in ids}
        self._strangers = 0

    @cached_property
    def _ids_named(self) -> dict[str, set[str]]:
        ids: dict[str, set[str]] = {}
        for party in self._everyone:
            name = _normalized(party.name or "")
            if name:
                ids.setdefault(name, set()).add(self._spelling[party.participant.casefold()])
        return ids

    def find_id(self, text: str) -> str | None:
        return self._spelling.get(text.strip().casefold())

    def find(self, text: str) -> str | None:
        """Find a participant by id, or by a name that only one participant has."""
        found = self.find_id(text)
        if found:
            return found
        ids = self._ids_named.get(_normalized(text), set())
        return min(ids) if len(ids) == 1 else None

    def nearest(self, text: str) -> str | None:
        """Give the participant that a stranger may well be: affiliates differ only in their legal form."""
        ids = {_normalized(name): name for name in self._spelling.values()}
        ids |= {_LEGAL_FORMS.sub("", name): min(found) for name, found in self._ids_named.items()}
        name = _LEGAL_FORMS.sub("", _normalized(text))
        close = get_close_matches(name, ids, n=1, cutoff=0.85)
        if close:
            return ids[close[0]]
        first_word, _, _ = name.partition(" ")
        return ids.get(first_word)

    def unknown(self, name: str) -> str:
        """Say why a name was not found, and what to do, in words that follow the name."""
        ids = self._ids_named.get(_normalized(name), ())
        if len(ids) > 1:
            return f"is the name of {' and '.join(sorted(ids))}; write the id"
        self._strangers += 1
        advice = self._hint(name) or "; add it in a participant file"
        return f"is not a registered participant{advice}"

    def _hint(self, name: str) -> str:
        """Suggest the participant that was meant. Only the first few strangers get a hint."""
        if self._strangers > MOST_HINTS:
            return ""
        hint = did_you_mean(name, self._spelling.values())
        if hint:
            return hint
        nearest = self.nearest(name)
        return f"; did you mean {nearest}?" if nearest else ""

    def named(self, name: str) -> str:
        """Give the id of the participant that has this id or name, or refuse the name."""
        found = self.find(name)
        if found:
            return found
        raise LedgerError(Message("unknown_participant", f"'{name}' {self.unknown(name)}"))


def registered(facts: Facts, names: Iterable[str]) -> list[str]:
    """Give the ids of these participants, or refuse the first stranger."""
    listed = list(names)
    if not listed:
        return []  # without reading the participants
    return list(map(Registry(facts).named, listed))

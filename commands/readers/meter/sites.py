"""The SCRs whose meter data are wanted, and the ids and utility accounts by which files name them."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from commands.readers.formats.grid import trimmed
from ledger.errors import InputError, Problem
from ledger.exact import Q
from ledger.messages import Message

_SHORTEST_WITHIN = 4  # a shorter id turns up in other texts by chance
_PUNCTUATION = re.compile(r"[\W_]")
# The ways in which an id may stand in a text: words or digits, with or without their joints.
_PIECES = (r"[^\W_]+(?:-[^\W_]+)*", r"[^\W_]+", r"[0-9]+(?:[- ][0-9]+)*", "[0-9]+")
_UNIT_AFTER = re.compile(r"(?i)[ _]+[(\[]?[km]?wh?[)\]]?$")


class Site(NamedTuple):
    """What the ledger knows of an SCR that bears on reading its files."""

    accounts: tuple[str, ...] = ()
    acl_kw: Q | None = None
    event_hours: tuple[int, ...] = ()


class Match(NamedTuple):
    scr: str
    account: str = ""  # the key of the account by which it was found


def account_key(account: str) -> str:
    """Reduce an account or a meter's number to what does not change with its spelling."""
    bare = _PUNCTUATION.sub("", account.removesuffix(".0")).casefold()
    return bare.lstrip("0") or bare[:1]


class Directory:
    """Finds an SCR by its id or by one of its accounts."""

    def __init__(self, scrs: Sequence[str], sites: Mapping[str, Site]) -> None:
        """Index the SCRs' accounts. Raises InputError for one that two SCRs claim."""
        self.sites = {scr: sites.get(scr, Site()) for scr in scrs}
        self._owners: dict[str, str] = {}
        problems = []
        for scr, site in self.sites.items():
            for account in filter(account_key, site.accounts):
                owner = self._owners.setdefault(account_key(account), scr)
                if owner != scr:
                    cause = f"both {owner} and {scr} have the account {account}; correct one of them"
                    problems.append(Problem("scr_site", Message("conflicting_facts", cause)))
        if problems:
            raise InputError(problems)

    def find(self, text: str) -> Match | None:
        """Find the SCR whose id or account a text is."""
        if text in self.sites:
            return Match(text)
        text = trimmed(text).removeprefix("'")
        # A data frame writes a numeric id with a decimal.
        for scr in (text, text.removesuffix(".0")):
            if scr in self.sites:
                return Match(scr)
        account = account_key(text) if self._owners else ""
        return Match(self._owners[account], account) if account in self._owners else None

    def within(self, text: str) -> Match | None:
        """Find the one SCR that a heading, a title or a file's name mentions."""
        text = text[:500]
        whole = self.find(text) or self.find(_UNIT_AFTER.sub("", text))
        if whole:
            return whole
        pieces: list[str] = []
        for pattern in _PIECES:
            pieces += filter(_may_be_id, re.findall(pattern, text))
        found = set(filter(None, map(self.find, pieces)))
        if len({match.scr for match in found}) != 1:
            return None
        return max(found)


def _may_be_id(piece: str) -> bool:
    """Say whether a piece of a text is long enough to be an id, and is no year."""
    return len(piece) >= _SHORTEST_WITHIN and not re.fullmatch("20[0-9]{2}", piece)

"""The account that each posting of the journal goes to: the user's own, or else a default."""

import re
from hashlib import sha256
from itertools import product
from typing import NamedTuple

from ledger.facts.books import ACCRUED, ANY_CHARGE, BILLED, COUNTERPARTY, GlAccount
from ledger.lookup import Facts
from projections.lines import LineKey

_ROOTS = ("Assets", "Liabilities", "Equity", "Income", "Expenses")
_SIDES = {BILLED: "Liabilities:ISO", ACCRUED: "Liabilities:Accrued", COUNTERPARTY: "Liabilities:Bilateral"}
_ISO_SIDES = {BILLED: "Assets:Receivable", ACCRUED: "Assets:Accrued"}


class Account(NamedTuple):
    name: str
    default: str  # in Beancount's form

    @property
    def for_beancount(self) -> str:
        """An account of the user's own goes under the default's root, unless it names one."""
        root, *parts = self.name.split(":")
        if root not in _ROOTS or not parts:
            root, parts = self.default.partition(":")[0], [root, *parts]
        return ":".join([root, *map(_component, parts)])


class Chart:
    def __init__(self, facts: Facts) -> None:
        self._own = {(a.charge, a.location, a.participant): a.account for a in facts.about(GlAccount)}
        self.unmapped: set[str] = set()  # stays empty where the user has no chart

    def of_line(self, key: LineKey, *, as_iso: bool) -> Account:
        default = f"{'Income' if as_iso else 'Expenses'}:ICAP:{key.charge.title().replace('_', '')}"
        return self._account(default, (key.charge, ANY_CHARGE), key.location, key.participant)

    def of_side(self, side: str, participant: str, *, as_iso: bool) -> Account:
        default = f"{(_ISO_SIDES if as_iso else _SIDES)[side]}:{_component(participant)}"
        return self._account(default, (side,), "", participant)

    def _account(self, default: str, charges: tuple[str, ...], location: str, participant: str) -> Account:
        for key in product(charges, (location, None), (participant, None)):
            if key in self._own:
                return Account(self._own[key], default)
        if self._own:
            self.unmapped.add(charges[0])
        return Account(default, default)


def _component(name: str) -> str:
    """Make a part of an account's name.

    Beancount's account names take few characters; a digest keeps two altered names apart.
    """
    if re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9-]*", name):
        return name[0].upper() + name[1:]
    letters = re.sub(r"[^A-Za-z0-9]+", "-", name).strip("-")
    return f"{letters}-{sha256(name.encode()).hexdigest()[:8]}".lstrip("-").upper()

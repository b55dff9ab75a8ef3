"""The account that each posting goes to: the user's own, or else a default."""

import re
from hashlib import sha256
from itertools import product

from commands.reports.journal.entries import Books, Item, Posting
from ledger.exact import Q
from ledger.facts.books import ACCRUED, ANY_CHARGE, BANK, BILLED, COUNTERPARTY, SIDES, GlAccount
from ledger.lookup import Facts

_ROOTS = ("Assets", "Liabilities", "Equity", "Income", "Expenses")
# Each has an account below it for each participant.
_PARENTS = {
    "participant": {
        BILLED: "Liabilities:ISO",
        ACCRUED: "Liabilities:Accrued",
        COUNTERPARTY: "Liabilities:Bilateral",
    },
    "iso": {BILLED: "Assets:Receivable", ACCRUED: "Assets:Accrued"},
}


class Chart:
    def __init__(self, facts: Facts, books: Books) -> None:
        self._books = books
        self._own = {}
        for row in facts.about(GlAccount):
            self._own[row.charge, row.location, row.participant] = row.account
        self.unmapped: set[str] = set()  # stays empty where the user has no chart

    def posting(self, item: Item, participant: str, amount: Q) -> Posting:
        default = self._default(item, participant)
        root = default.partition(":")[0]
        charges = (item.charge,) if item.charge in SIDES else (item.charge, ANY_CHARGE)
        for key in product(charges, (item.location, None), (participant, None)):
            if key in self._own:
                return Posting(item, self._own[key], root, amount)
        if self._own:
            self.unmapped.add(item.charge)
        return Posting(item, default, root, amount)

    def _default(self, item: Item, participant: str) -> str:
        if item.charge == BANK:
            return "Assets:Cash"
        if item.charge in SIDES:
            return f"{_PARENTS[self._books][item.charge]}:{_component(participant)}"
        root = "Income" if item.is_income else "Expenses"
        return f"{root}:ICAP:{item.charge.title().replace('_', '')}"


def for_beancount(posting: Posting) -> str:
    """Name an account for Beancount. A user's own goes under the default's root, unless it names a root."""
    root, *parts = posting.account.split(":")
    if root not in _ROOTS or not parts:
        parts.insert(0, root)
        root = posting.default_root
    return ":".join([root, *map(_component, parts)])


def _component(name: str) -> str:
    """Make a part of an account's name.

    Beancount's account names take few characters; a digest keeps two altered names apart.
    """
    if re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9-]*", name):
        return name[0].upper() + name[1:]
    letters = re.sub(r"[^A-Za-z0-9]+", "-", name).strip("-")
    return f"{letters}-{sha256(name.encode()).hexdigest()[:8]}".lstrip("-").upper()

"""Drawing the next write, as a command to the model and as one to the product."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from itertools import count
from typing import NamedTuple

from commands.actions import approvals, billing, facts
from commands.actions.disputes import deciding, raising
from commands.actions.disputes.claiming import Corrections
from commands.actions.statements import closing, upgrading
from icap_ledger import ReadOptions
from tests.model.book import KEYS, write_tables
from tests.model.dates import add_days, last_day
from tests.model.random_history import settled_market
from tests.simulation.changes import draw_changes
from tests.simulation.facts import Facts, Refused, trimmed

PROPOSER, APPROVER = "analyst", "controller"
APPROVAL = {"name": "approval", "month": "2012-05", "value": "two_person"}
NOTHING = Corrections([], [], [], ReadOptions())


class Write(NamedTuple):
    action: str  # as the log names it
    model: Callable  # of the books
    product: Callable  # of the store and a stamp
    actor: str = PROPOSER
    about: tuple = ()  # its kinds of fact, and anything else worth counting


def words(kind, row):
    return [row[column] for column in KEYS.get(kind, "id").split() if row.get(column)]


class Writes:
    def __init__(self, seed, folder):
        self.s, month = settled_market(seed)
        self.folders = (folder / f"files-{number}" for number in count())
        self.first = Facts(dict(self.s.tables))
        others = [other for other in self.s.months if other != month and self.first.settles([other])]
        self.months = [month, *others[:1]]
        self.first = trimmed(self.first, self.months)
        self.s.tables = defaultdict(list, self.first.tables)
        self.today = add_days(last_day(max(self.months)), self.s.choice((0, 20, 150)))
        self.past = []

    def begin(self):
        tables, folder = self.first.tables, next(self.folders)
        write_tables(folder, tables)
        return Write(
            "import",
            lambda books: books.begin(tables),
            lambda store, stamp: facts.import_files(store, [folder], stamp, ReadOptions()),
        )

    def draw(self, books):
        s = self.s
        s.tables = defaultdict(list, books.facts.tables)
        self.today = add_days(self.today, s.choice((0, 0, 1, s.randint(2, 40))))
        waiting = [n for n, proposal in enumerate(books.proposals, 1) if proposal.state == "waiting"]
        pending = [name for name, dispute in books.disputes.items() if dispute.state == "pending"]
        if books.proposals and s.chance(0.7 if waiting else 0.05):
            return self.decision(s.choice(waiting[-2:] or [1]))
        odds = {
            self.import_: 7,
            self.void: 2,
            self.close: 0.3 if len(books.issued) == len(self.months) else 4,
            self.resettle: 4 if books.issued else 0.3,
            self.bill: 2,
            self.upgrade: 1,
            self.open: 2,
            self.resolve: 3 if pending else 0.3,
            self.control: 4 if books.needs_approval() else 0.7,
        }
        return s.choices(list(odds), list(odds.values()))[0](books, date.fromisoformat(self.today))

    def changes(self, books, actions, most):
        return draw_changes(self.s, books.facts, self.months, self.today, self.past, actions, most)

    def _files(self, changes):
        tables, folder = defaultdict(list), next(self.folders)
        for action, kind, row in changes:
            tables[kind] += [row] * (action == "record")
        write_tables(folder, tables)
        return [folder] * any(tables.values())

    def _record(self, books, changes, carry=False, correct=True):
        (action, kind, row), paths, about = changes[0], self._files(changes), [k for _, k, _ in changes]
        with suppress(Refused):
            if carry and books.facts.after(changes, carry).tables != books.facts.after(changes).tables:
                about.append("carry")

        def product(store, stamp):
            if action == "void":
                return facts.void(store, kind, words(kind, row), stamp, carry=carry)
            return facts.import_files(store, paths, stamp, ReadOptions(), correct=correct, carry=carry)

        name = "void" if action == "void" else "import"
        return Write(name, lambda books: books.record(changes, correct, carry), product, about=tuple(about))

    def import_(self, books, _):
        changes, carry = self.changes(books, ["record"], 4)
        return self._record(books, changes, carry, correct=carry or self.s.chance(0.85))

    def void(self, books, _):
        return self._record(books, *self.changes(books, ["void"], 1))

    def control(self, books, _):
        return self._record(books, [("void" if books.needs_approval() else "record", "setting", APPROVAL)])

    def close(self, _, day):
        month = self.s.choice(self.months)
        return Write(
            "close",
            lambda books: books.close(month, str(day)),
            lambda store, stamp: closing.close(store, month, stamp, day),
        )

    def resettle(self, _, day):
        month, interest = self.s.choice([None, *self.months]), self.s.chance(0.6)
        return Write(
            "resettle",
            lambda books: books.resettle(month, str(day), interest),
            lambda store, stamp: closing.resettle(store, month, stamp, day, interest=interest),
        )

    def bill(self, _, day):
        return Write(
            "bill", lambda books: books.bill(str(day)), lambda store, stamp: billing.bill(store, stamp, day)
        )

    def upgrade(self, *_):
        start = self.s.choice([None, *self.months])
        return Write(
            "upgrade",
            lambda books: books.upgrade(start),
            lambda store, stamp: upgrading.upgrade(store, start, stamp),
            about=("setting",),
        )

    def open(self, books, _):
        name = f"D-{len(books.disputes) - self.s.chance(0.1)}"
        changes, carry = self.changes(books, ["record", "void"], 3)
        voids = [[kind, *words(kind, row)] for action, kind, row in changes if action == "void"]
        claim = Corrections(self._files(changes), voids, [], ReadOptions(), carry)
        return Write(
            "dispute open",
            lambda books: books.open(name, changes, carry),
            lambda store, stamp: raising.open_dispute(store, name, claim, stamp, None),
            about=tuple(kind for _, kind, _ in changes),
        )

    def resolve(self, books, day):
        pending = [name for name, dispute in books.disputes.items() if dispute.state == "pending"]
        name, interest = self.s.choice(pending[-2:] or ["D-0"]), self.s.chance(0.5)
        if self.s.chance(0.25):
            return Write(
                "dispute resolve",
                lambda books: books.deny(name),
                lambda store, stamp: deciding.deny(store, name, stamp),
            )
        return Write(
            "dispute resolve",
            lambda books: books.uphold(name, str(day), interest),
            lambda store, stamp: deciding.uphold(store, name, NOTHING, stamp, day, interest),
            about=("upheld", *(kind for _, kind, _ in books.disputes[name].changes)) if pending else (),
        )

    def decision(self, number):
        own = self.s.chance(0.1)
        actor = PROPOSER if own else APPROVER
        if self.s.chance(0.2):
            return Write(
                "reject",
                lambda books: books.decide(number, "withdrawn" if own else "rejected"),
                lambda store, stamp: approvals.reject(store, number, stamp, withdraw=own),
                actor,
            )
        return Write(
            "approve",
            lambda books: books.approve(number, own, self.months),
            lambda store, stamp: approvals.approve(store, number, stamp),
            actor,
        )

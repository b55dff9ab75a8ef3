"""What a ledger should hold after a batch. Every amount comes from tests/model."""

from collections import defaultdict
from copy import copy
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from tests.model.dates import add_months
from tests.model.month import Month
from tests.model.versions import Versions, changes
from tests.simulation.facts import Facts, Refused, plain


class Undecided(Exception):
    """The manual leaves the outcome to the product, so the step is not taken."""


class Dispute(NamedTuple):
    state: str
    changes: list
    carry: bool
    opened_on: Facts


class Proposal(NamedTuple):
    state: str
    write: object
    made_on: "Books"


class Invoice(NamedTuple):
    participant: str
    day: str
    lines: dict  # {(month, version, charge, location, ref): amount}


@dataclass
class Books:
    """A command changes a `draft` by replacing its fields, so earlier books stay as they were."""

    batch: int = 0
    action: str = ""
    facts: Facts = field(default_factory=lambda: Facts({}))
    issued: dict = field(default_factory=dict)  # month: (Version, ...)
    billed: dict = field(default_factory=dict)  # month: its last version on an invoice
    invoices: tuple = ()
    disputes: dict = field(default_factory=dict)
    proposals: tuple = ()

    def draft(self, action):
        return replace(self, batch=self.batch + 1, action=action)

    def substance(self):
        return self.facts, self.issued, self.invoices, self.disputes

    def needs_approval(self):
        return any(row["name"] == "approval" for row in self.facts.tables.get("setting", []))

    def versions(self, month, through=None):
        versions = Versions(month)
        versions.issued = list(self.issued.get(month, ())[:through])
        return versions

    def statement(self, month, version):
        return self.versions(month, version).last_statement() if version else {}

    def news_in(self, month, version):
        return changes(self.statement(month, version - 1), self.statement(month, version))

    def is_stale(self, month):
        return self.versions(month).is_stale(self.facts.tables)

    def unbilled(self, month):
        """What a stale month would bill on its last version's date. Interest alone is asked for."""
        versions, last = self.versions(month), self.issued[month][-1]
        before = versions.last_statement()
        versions.resettle(self.facts.tables, last.day, self.facts.lines(month) == last.lines)
        return changes(before, versions.last_statement())

    def effect_since(self, before, months):
        """What an approver is shown, as far as the model knows it."""
        return (
            [changes(before.facts.lines(month), self.facts.lines(month)) for month in months],
            [
                (m, v.lines, v.billed)
                for m in self.issued
                for v in self.issued[m][len(before.issued.get(m, ())) :]
            ],
            self.invoices[len(before.invoices) :],
        )

    def begin(self, tables):
        self.facts = Facts(tables)

    def record(self, changes, correct, carry):
        if not correct and any(self.facts.standing(kind, row) for _, kind, row in self.facts.news(changes)):
            raise Refused("correct=True")
        self.facts = self.facts.after(changes, carry)

    def upgrade(self, start):
        first = start or (add_months(max(self.issued), 1) if self.issued else "1990-01")
        later = {
            row["month"] for row in self.facts.book.rows("setting", name="rules") if row["month"] > first
        }
        behind = [
            m for m in sorted({first, *later}) if Month(self.facts.book, m).setting("rules", "3") != "3"
        ]
        rows = [{"name": "rules", "month": month, "value": "3"} for month in behind]
        self.facts = self.facts.after([("record", "setting", row) for row in rows])

    def close(self, month, day):
        if month in self.issued:
            raise Refused("already closed")
        self._issue(month, Versions.close, day)

    def resettle(self, month, day, interest):
        if month and month not in self.issued:
            raise Refused("is not closed")
        for each in [month] if month else list(filter(self.is_stale, self.issued)):
            self._reissue(each, day, interest)

    def _reissue(self, month, day, interest):
        if day < self.issued[month][-1].day:  # a proposal that a later version overtook
            raise Undecided
        self._issue(month, Versions.resettle, day, interest)

    def _issue(self, month, command, *arguments):
        versions = self.versions(month)
        command(versions, self.facts.tables, *arguments)
        self.issued = self.issued | {month: tuple(versions.issued)}

    def bill(self, day):
        lines = defaultdict(dict)
        for month, versions in self.issued.items():
            for version in range(self.billed.get(month, 0) + 1, len(versions) + 1):
                for (participant, *item), amount in self.news_in(month, version).items():
                    lines[participant][month, version, *item] = amount
        self.invoices += tuple(Invoice(name, day, lines[name]) for name in sorted(lines))
        self.billed = {month: len(versions) for month, versions in self.issued.items()}

    def open(self, name, changes, carry):
        if name in self.disputes:
            raise Refused("already a dispute")
        if self.facts.after(changes, carry) is self.facts:
            raise Refused("nothing to dispute")
        self.disputes = self.disputes | {
            name: Dispute("pending", self.facts.news(changes), carry, self.facts)
        }

    def deny(self, name):
        self._decide(name, "denied")

    def uphold(self, name, day, interest):
        dispute, before = self._decide(name, "upheld"), copy(self)
        for _, kind, row in dispute.changes:
            if plain(self.facts.standing(kind, row)) != plain(dispute.opened_on.standing(kind, row)):
                raise Refused("cannot be upheld")
        self.facts = self.facts.after(dispute.changes, dispute.carry)
        if not all(facts.settles(self.issued) for facts in (before.facts, self.facts)):
            raise Undecided
        for month in filter(self.is_stale, before.issued):
            if self.facts.lines(month) == self.issued[month][-1].lines:
                raise Undecided  # stale in its interest alone, perhaps for another reason
            if self.facts.lines(month) != before.facts.lines(month):
                self._reissue(month, day, interest)

    def _decide(self, name, state):
        if name not in self.disputes:
            raise Refused("there is no dispute")
        if self.disputes[name].state != "pending":
            raise Refused("was already")
        self.disputes = self.disputes | {name: self.disputes[name]._replace(state=state)}
        return self.disputes[name]

    def approve(self, number, by_its_proposer, months):
        _, write, then = self.decide(number, "approved")
        if by_its_proposer:
            raise Refused("someone else has to approve")
        before, shown = copy(self), copy(then)
        try:
            write.model(self)
        except Refused:
            raise Refused("can no longer be done") from None
        if self.substance() == before.substance():
            raise Refused("would change nothing")
        if before.substance() != then.substance():
            write.model(shown)
            if not all(books.facts.settles(months) for books in (then, shown, before, self)):
                raise Undecided
            if self.effect_since(before, months) == shown.effect_since(then, months):
                raise Undecided
            raise Refused("no longer what was shown")
        self.action = write.action

    def decide(self, number, state):
        proposals = list(self.proposals)
        if (proposal := proposals[number - 1]).state != "waiting":
            raise Refused("was already")
        proposals[number - 1] = proposal._replace(state=state)
        self.proposals = tuple(proposals)
        return proposal


def after(books, write):
    """The books once a write is in, or None if it makes no batch. Raises Refused or Unsettled."""
    draft = books.draft(write.action)
    write.model(draft)
    if draft.proposals != books.proposals:
        return draft
    if draft.substance() == books.substance():
        return None
    if not books.needs_approval():
        return draft
    return replace(books.draft("propose"), proposals=(*books.proposals, Proposal("waiting", write, books)))

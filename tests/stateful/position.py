"""Where a ledger stands at one batch.

Its amounts come from statements, issued versions, invoices and facts, and never from a preview. What a
month has left to bill is found by resettling a copy of the ledger.
"""

import sqlite3
from collections import defaultdict
from contextlib import closing, contextmanager
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from icap_ledger import Ledger, LedgerError, SettlementError
from tests.model.comparison import lines_of
from tests.model.month import LATEST_EDITION
from tests.model.statement import Key
from tests.model.versions import INTEREST, changes
from tests.stateful.market import MONTHS
from tests.stateful.writes import call, proposal_made


class Bench:
    """The ledger under test, the day that it has come to, and spare ledgers to hold copies of it."""

    def __init__(self, path, today, first_edition):
        self.ledger = LedgerFile(path)
        self.today = today
        self.first_edition = first_edition or LATEST_EDITION
        # They are used again and again, since opening a ledger costs more than a resettlement.
        self.spares = [LedgerFile(path.with_name(f"copy-{number}.db")) for number in (1, 2)]

    def close(self):
        for ledger in (self.ledger, *self.spares):
            ledger.disconnect()

    def carry_out(self, ledger, method, *arguments, **options):
        """Write at once, whatever the findings, and with a second person if one is needed."""
        write = replace(call(method, *arguments, strict=False, **options), actor="auditor", day=self.today)
        if proposal := proposal_made(write.send(ledger)):
            replace(call("approve", proposal), actor="controller", day=self.today).send(ledger)


class LedgerFile(Ledger):
    def __init__(self, path):
        super().__init__(path)
        self.path = path


def ask(view, question):
    """A report's rows, or the words of its refusal. A question is a method of `View`, and its options."""
    method, options = question
    try:
        return list(getattr(view, method)(**dict(options)))
    except LedgerError as refusal:
        return str(refusal)


class Position:
    """Of the bench's ledger, or of a copy. Each figure is read when it is first wanted."""

    def __init__(self, bench, ledger, before=None):
        self.bench = bench
        self.batch = ledger.view().batch
        self.view = ledger.view(self.batch)
        self.answers = {}  # {question: what `ask` gave}
        self._bills = {}
        self.versions = {month: self._read_versions(month, before) for month in MONTHS}
        with closing(sqlite3.connect(ledger.path)) as database:
            self._snapshot = sqlite3.connect(":memory:")
            database.backup(self._snapshot)

    def __del__(self):
        self._snapshot.close()

    @contextmanager
    def copy(self):
        """The ledger as it stood here, to try things on."""
        spare = self.bench.spares.pop()
        with closing(sqlite3.connect(spare.path)) as database:
            self._snapshot.backup(database)
        try:
            yield spare
        finally:
            self.bench.spares.append(spare)

    def ask(self, method, **options):
        question = (method, tuple(options.items()))
        if question not in self.answers:
            self.answers[question] = ask(self.view, question)
        return self.answers[question]

    def _read_versions(self, month, before):
        """The lines of each version. Those that an earlier position has read are not read again."""
        versions = list(before.versions[month]) if before else []
        while True:
            rows = self.ask("statement", month=month, version=len(versions) + 1)
            if isinstance(rows, str):
                return versions
            versions.append(lines_of(rows))

    @property
    def closed(self):
        return [month for month in MONTHS if self.versions[month]]

    def last_lines(self, month):
        return self.versions[month][-1] if self.versions[month] else {}

    @property
    def journal(self):
        return self.ask("journal", books="participant")

    def days_issued(self, month):
        """The dates of a month's versions."""
        days = {
            row["version"]: row["date"] for row in self.journal if row["month"] == month and row["version"]
        }
        return [days[number] for number in range(1, len(self.versions[month]) + 1)]

    @cached_property
    def status(self):
        return {row["month"]: row for row in self.ask("status")}

    @cached_property
    def statements(self):
        """{month: its lines as the facts give them, or None if it cannot be settled}"""
        answers = {month: self.ask("statement", month=month) for month in MONTHS}
        return {month: None if isinstance(rows, str) else lines_of(rows) for month, rows in answers.items()}

    def would_bill(self, month, day=None, interest=False):
        """What `resettle` would change, by default on the last version's date. None if it cannot."""
        day = day or self.days_issued(month)[-1]
        if (month, day, interest) not in self._bills:
            self._bills[month, day, interest] = self._resettle_a_copy(month, day, interest)
        return self._bills[month, day, interest]

    def _resettle_a_copy(self, month, day, interest):
        with self.copy() as ledger:
            try:
                self.bench.carry_out(ledger, "resettle", month, date=day, interest=interest)
            except SettlementError:
                return None
            view = ledger.view()
            if view.batch == self.batch:
                return {}
            issued = view.statement(month, version=len(self.versions[month]) + 1)
        billed = changes(self.last_lines(month), lines_of(issued))
        assert billed, f"resettling {month} issues a version that changes nothing"
        return billed

    def waits_to_be_asked_for_interest(self, month):
        """Edition 2, as released, calls a month stale for a corrected rate that only --interest will bill."""
        if self.edition(month) != 2 or self.would_bill(month) != {}:
            return False
        return self.status[month]["state"] == "stale" or bool(self.status[month]["missing"])

    def outstanding(self, month):
        """An open month's statement, or what a closed one has to bill. None if it cannot be settled."""
        if month not in self.closed:
            return self.statements[month]
        return self.would_bill(month, interest=self.waits_to_be_asked_for_interest(month))

    def changed_lines(self, month):
        """The statement against the last version, with no interest. It needs no rates."""
        if self.statements[month] is None:
            return {}
        issued = {key: amount for key, amount in self.last_lines(month).items() if key.charge != INTEREST}
        return changes(issued, self.statements[month])

    @cached_property
    def deals(self):
        """{month: lines}, worked out here: MW x 1,000 x price, which the buyer pays and the seller earns."""
        found = {month: defaultdict(Fraction) for month in MONTHS}
        for row in self.ask("facts", kind="certification"):
            own = self.setting("own", row["month"])
            amount = Fraction(row["ucap_mw"]) * 1000 * Fraction(row["price"] or 0)
            for participant, sign in ((row["buyer"], 1), (row["seller"], -1)):
                if not own or participant in own.split():
                    found[row["month"]][Key(participant, "bilateral", "", "")] += sign * amount
        return found

    @property
    def invoices(self):
        return self.ask("invoices")

    @property
    def remittances(self):
        return self.ask("facts", kind="remittance")

    @cached_property
    def disputes(self):
        return {row["id"]: row for row in self.ask("disputes")}

    @property
    def pending(self):
        return [id for id, row in self.disputes.items() if row["state"] == "pending"]

    @cached_property
    def waiting(self):
        return [row["id"] for row in self.ask("proposals", waiting=True)]

    @cached_property
    def settings(self):
        return sorted(self.ask("facts", kind="setting"), key=lambda row: row["month"])

    def setting(self, name, month):
        values = [row["value"] for row in self.settings if row["name"] == name and row["month"] <= month]
        return values[-1] if values else None

    def edition(self, month):
        return int(self.setting("rules", month) or self.bench.first_edition)

    @property
    def adjustments(self):
        return self.ask("facts", kind="adjustment")

    def lacks_an_input(self):
        quarters = [row["quarter"] for row in self.view.facts("interest_rate")]
        return None in self.statements.values() or "2022Q3" not in quarters

"""Issued versions and accruals as balanced double entries, for a general ledger or for Beancount."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from typing import Literal, NamedTuple

from commands.reports.billing.accounts import Account, Chart
from commands.reports.billing.invoice import issued_in
from commands.reports.common.ranges import in_runs
from commands.reports.estimates.outlook import Outlook, months_in
from commands.reports.statements.errors import error_warnings
from commands.reports.statements.versions import changes_in, closed_months
from commands.writers.report import Cell, Field, Report, money
from commands.writers.tables.terminal import inert
from ledger.calendar import DAY, Span, last_day
from ledger.charges import BILATERAL
from ledger.errors import UsageError, some
from ledger.exact import ZERO, Q, total
from ledger.facts.books import ACCRUED, BILLED, COUNTERPARTY
from ledger.grouping import grouped
from ledger.lookup import ALWAYS
from ledger.messages import Argument, Message
from ledger.sheets import Sheet
from ledger.store.snapshot import Snapshot
from projections.estimates.bilateral import bilateral_lines
from projections.lines import LineKey
from projections.month import Month

Books = Literal["iso", "participant"]

FIELDS = (
    Field("entry"),
    Field("date", "date"),
    Field("month", "month"),
    Field("version", "count"),
    Field("participant"),
    Field("account"),
    Field("memo"),
    Field("debit", "money", summed=True),
    Field("credit", "money", summed=True),
)


class Posting(NamedTuple):
    account: Account
    memo: str
    amount: Q  # a debit; below zero, a credit


class Entry(NamedTuple):
    what: str  # like v1, or accrual
    day: date
    month: str
    version: int | None
    participant: str
    postings: Sequence[Posting]


class Journal:
    """By default, in the books of whoever's ledger it is."""

    def __init__(
        self, snapshot: Snapshot, books: Books | None = None, participants: Collection[str] = ()
    ) -> None:
        self.snapshot = snapshot
        self.books = books
        self.participants = participants
        self.chart = Chart(snapshot)
        self.entries: list[Entry] = []
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def with_issued(self, span: Span = ALWAYS) -> "Journal":
        """Add an entry for each version and participant. A company's closed months bring their deals too."""
        snapshot = self.snapshot
        for version in issued_in(snapshot, None):
            if not span[0] <= (month := version.month) <= span[1]:
                continue
            as_iso = self._as_iso(Month(snapshot.at(version.read_batch), month))
            if version.version == 1 and not as_iso:
                deals = sorted((line.key, line.amount) for line in bilateral_lines(Month(snapshot, month)))
                for participant, postings in self._postings(deals, COUNTERPARTY, as_iso=False):
                    self.entries.append(Entry(BILATERAL, last_day(month), month, None, participant, postings))
            changes = ((c.key, c.change) for c in changes_in(snapshot, month, version.version))
            what = f"v{version.version}"
            day = date.fromisoformat(version.date)
            for participant, postings in self._postings(changes, BILLED, as_iso=as_iso):
                self.entries.append(Entry(what, day, month, version.version, participant, postings))
        months = [month for month in closed_months(snapshot) if span[0] <= month <= span[1]]
        self.warnings += error_warnings(snapshot, months, self.participants)
        return self

    def with_accruals(self, span: Span, overrides: Sequence[Sheet] = ()) -> "Journal":
        """Add the estimate of each month that is not yet issued, on its last day, and reversed on the
        next.
        """
        if span == ALWAYS:
            raise UsageError(
                Message("missing_argument", Argument("accrue"), " needs MONTHS: a month, a period or a range")
            )
        months = months_in(span)
        closed = set(closed_months(self.snapshot))
        outlook = Outlook(self.snapshot, [month for month in months if month not in closed], overrides)
        for month, estimate in outlook.estimates.items():
            as_iso = self._as_iso(estimate.month)
            end = last_day(month)
            lines = (
                (x.key, x.amount) for x, _ in estimate.lines() if not (as_iso and x.key.charge == BILATERAL)
            )
            for participant, postings in self._postings(lines, ACCRUED, as_iso=as_iso):
                undone = [posting._replace(amount=-posting.amount) for posting in postings]
                self.entries.append(Entry("accrual", end, month, None, participant, postings))
                self.entries.append(Entry("reversal", end + DAY, month, None, participant, undone))
        self.warnings += outlook.warnings(self.participants)
        issued = closed.intersection(months)
        if issued:
            self.notes.append(f"Issued, and so not accrued: {in_runs(issued)}.")
        return self

    def report(self) -> Report:
        rows: list[tuple[Cell, ...]] = []
        brief: list[tuple[Cell, ...]] = []
        for entry in self.entries:
            name = f"{entry.month}-{entry.what}-{entry.participant}"
            for account, memo, amount in entry.postings:
                posted = (
                    entry.participant,
                    account.name,
                    memo,
                    money(max(amount, ZERO)),
                    money(max(-amount, ZERO)),
                )
                rows.append((name, entry.day, entry.month, entry.version, *posted))
                brief.append((f"{entry.day} {name}", *posted))
        table = Report("Journal", (FIELDS[0], *FIELDS[4:]), brief, group="entry", implied=("participant",))
        return Report(
            "Journal", FIELDS, rows, self.snapshot.batch, self.notes, self.remarks(), for_people=table
        )

    def remarks(self) -> list[str]:
        unmapped = (
            f"no gl_account is recorded for {some(sorted(self.chart.unmapped))}: default accounts stand in"
        )
        return self.warnings + [unmapped] * bool(self.chart.unmapped)

    def beancount(self) -> Iterator[str]:
        opened: dict[str, date] = {}
        for entry in sorted(self.entries, key=lambda entry: entry.day):
            for posting in entry.postings:
                opened.setdefault(posting.account.for_beancount, entry.day)
        yield 'option "operating_currency" "USD"\n'
        yield from (f"{day} open {account} USD" for account, day in sorted(opened.items()))
        for entry in self.entries:
            narration = f"ICAP {entry.month}, {f'version {entry.version}' if entry.version else entry.what}"
            yield f"\n{entry.day} * {_quoted(entry.participant)} {_quoted(narration)}"
            for account, memo, amount in entry.postings:
                yield f"  {account.for_beancount:<48} {money(amount):>18f} USD"
                if memo:
                    yield f"    memo: {_quoted(memo)}"

    def _as_iso(self, month: Month) -> bool:
        return self.books == "iso" if self.books else month.own is None

    def _postings(
        self, amounts: Iterable[tuple[LineKey, Q]], side: str, *, as_iso: bool
    ) -> Iterator[tuple[str, list[Posting]]]:
        """Give each participant's postings, balanced by one more on this side."""
        for participant, found in grouped(amounts, lambda pair: pair[0].participant).items():
            if self.participants and participant not in self.participants:
                continue
            postings = [
                Posting(
                    self.chart.of_line(key, as_iso=as_iso),
                    " ".join(filter(None, (key.location, key.ref))),
                    -amount if as_iso else amount,
                )
                for key, amount in found
            ]
            balance = -total(posting.amount for posting in postings)
            if balance:
                postings.append(Posting(self.chart.of_side(side, participant, as_iso=as_iso), "", balance))
            yield participant, postings


def _quoted(text: str) -> str:
    return '"' + inert(text).replace("\\", "\\\\").replace('"', '\\"') + '"'

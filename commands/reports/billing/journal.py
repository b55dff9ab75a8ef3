"""Issued versions and accruals as balanced double entries, for a general ledger or for Beancount."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from hashlib import sha256
from itertools import product
from typing import Literal, NamedTuple

from commands.reports.billing.invoice import issued_in
from commands.reports.common.ranges import in_runs
from commands.reports.estimates.outlook import Outlook, months_in
from commands.reports.statements.errors import error_warnings
from commands.reports.statements.versions import changes_in, closed_months, versions_of
from commands.writers.report import Cell, Field, Report, money
from commands.writers.tables.terminal import inert
from ledger.calendar import DAY, Span, last_day
from ledger.charges import BILATERAL
from ledger.errors import UsageError, some
from ledger.events import VersionIssued
from ledger.exact import ZERO, Q, total
from ledger.facts.books import ACCRUED, ANY_CHARGE, BILLED, COUNTERPARTY, GlAccount
from ledger.grouping import grouped
from ledger.lookup import ALWAYS, Facts
from ledger.messages import Argument, Message
from ledger.sheets import Sheet
from ledger.store.snapshot import Snapshot
from projections.estimates.bilateral import bilateral_lines
from projections.estimates.estimate import Estimate
from projections.interest.resettlement import Change
from projections.lines import LineKey
from projections.month import Month
from projections.trading.units import AUCTION_SALE, UnitSales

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
    Field("unit"),
)
_ROOTS = ("Assets", "Liabilities", "Equity", "Income", "Expenses")
_SIDES = {BILLED: "Liabilities:ISO", ACCRUED: "Liabilities:Accrued", COUNTERPARTY: "Liabilities:Bilateral"}
_ISO_SIDES = {BILLED: "Assets:Receivable", ACCRUED: "Assets:Accrued"}


class Booked(NamedTuple):
    """What a line, or one unit's part of it, adds to a participant's bill."""

    key: LineKey
    amount: Q
    unit: str = ""

    @property
    def is_sale(self) -> bool:
        """Whether the participant earns it by selling. A deal is booked whole, so its sign tells."""
        if self.key.charge == BILATERAL:
            return self.amount < 0
        return self.key.charge in (AUCTION_SALE, "procurement")


def _by_unit(units: UnitSales, key: LineKey, amount: Q) -> list[Booked]:
    return [Booked(key, share.amount, share.unit) for share in units.shares(key, amount) if share.amount]


class Account(NamedTuple):
    name: str
    default: str  # in Beancount's form

    @property
    def for_beancount(self) -> str:
        """The name for Beancount. A user's own goes under the default's root, unless it names a root."""
        root, *parts = self.name.split(":")
        if root not in _ROOTS or not parts:
            parts.insert(0, root)
            root = self.default.partition(":")[0]
        return ":".join([root, *map(_component, parts)])


class Chart:
    """The account that each posting goes to: the user's own, or else a default."""

    def __init__(self, facts: Facts) -> None:
        self._own = {}
        for row in facts.about(GlAccount):
            self._own[row.charge, row.location, row.participant] = row.account
        self.unmapped: set[str] = set()  # stays empty where the user has no chart

    def of_line(self, booked: Booked, *, as_iso: bool) -> Account:
        key = booked.key
        root = "Income" if as_iso or booked.is_sale else "Expenses"
        default = f"{root}:ICAP:{key.charge.title().replace('_', '')}"
        return self._account(default, (key.charge, ANY_CHARGE), key.location, key.participant)

    def of_side(self, side: str, participant: str, *, as_iso: bool) -> Account:
        parents = _ISO_SIDES if as_iso else _SIDES
        default = f"{parents[side]}:{_component(participant)}"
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


class Posting(NamedTuple):
    account: Account
    memo: str
    amount: Q  # a debit; below zero, a credit
    unit: str = ""


class Entry(NamedTuple):
    what: str  # like v1, or accrual
    day: date
    month: str
    participant: str
    postings: Sequence[Posting]
    version: int | None = None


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
        first, last = span
        for version in issued_in(self.snapshot, None):
            if first <= version.month <= last:
                self._add_version(version)
        months = [month for month in closed_months(self.snapshot) if first <= month <= last]
        self.warnings += error_warnings(self.snapshot, months, self.participants)
        return self

    def _add_version(self, version: VersionIssued) -> None:
        month = version.month
        as_iso = self._as_iso(Month(self.snapshot.at(version.read_batch), month))
        if version.version == 1 and not as_iso:
            self._add_deals(month)
        changes = changes_in(self.snapshot, month, version.version)
        if as_iso:
            amounts = [Booked(change.key, change.change) for change in changes]
        else:
            amounts = list(self._changes_by_unit(version, changes))
        day = date.fromisoformat(version.date)
        for participant, postings in self._postings(amounts, BILLED, as_iso=as_iso):
            entry = Entry(f"v{version.version}", day, month, participant, postings, version=version.version)
            self.entries.append(entry)

    def _changes_by_unit(self, version: VersionIssued, changes: Iterable[Change]) -> Iterator[Booked]:
        """Share each change among the units: their parts of this version, less those of the one before."""
        earlier = versions_of(self.snapshot, version.month)[max(version.version - 2, 0)]
        units_now = UnitSales(Month(self.snapshot.at(version.read_batch), version.month))
        units_before = UnitSales(Month(self.snapshot.at(earlier.read_batch), version.month))
        for change in changes:
            amounts: dict[str, Q] = defaultdict(Q)
            for share in units_now.shares(change.key, change.after):
                amounts[share.unit] += share.amount
            for share in units_before.shares(change.key, change.before):
                amounts[share.unit] -= share.amount
            yield from (Booked(change.key, amount, unit) for unit, amount in amounts.items() if amount)

    def _add_deals(self, month: str) -> None:
        known = Month(self.snapshot, month)
        units = UnitSales(known)
        deals = []
        for line in bilateral_lines(known):
            deals += _by_unit(units, line.key, line.amount)
        for participant, postings in self._postings(sorted(deals), COUNTERPARTY, as_iso=False):
            self.entries.append(Entry(BILATERAL, last_day(month), month, participant, postings))

    def with_accruals(self, span: Span, overrides: Sequence[Sheet] = ()) -> "Journal":
        """Add the estimate of each month not yet issued: on its last day, and reversed on the next."""
        if span == ALWAYS:
            needs = " needs MONTHS: a month, a period or a range"
            raise UsageError(Message("missing_argument", Argument("accrue"), needs))
        months = months_in(span)
        closed = set(closed_months(self.snapshot))
        outlook = Outlook(self.snapshot, [month for month in months if month not in closed], overrides)
        for month, estimate in outlook.estimates.items():
            self._add_accrual(month, estimate)
        self.warnings += outlook.warnings(self.participants)
        issued = closed.intersection(months)
        if issued:
            self.notes.append(f"Issued, and so not accrued: {in_runs(issued)}.")
        return self

    def _add_accrual(self, month: str, estimate: Estimate) -> None:
        as_iso = self._as_iso(estimate.month)
        units = UnitSales(estimate.month)
        amounts = []
        for line, _ in estimate.lines():
            if not as_iso:
                amounts += _by_unit(units, line.key, line.amount)
            elif line.key.charge != BILATERAL:
                amounts.append(Booked(line.key, line.amount))
        end = last_day(month)
        for participant, postings in self._postings(amounts, ACCRUED, as_iso=as_iso):
            undone = [posting._replace(amount=-posting.amount) for posting in postings]
            self.entries.append(Entry("accrual", end, month, participant, postings))
            self.entries.append(Entry("reversal", end + DAY, month, participant, undone))

    def report(self) -> Report:
        rows: list[tuple[Cell, ...]] = []
        brief: list[tuple[Cell, ...]] = []
        for entry in self.entries:
            name = f"{entry.month}-{entry.what}-{entry.participant}"
            for account, memo, amount, unit in entry.postings:
                debit = money(max(amount, ZERO))
                credit = money(max(-amount, ZERO))
                where = (entry.participant, account.name)
                rows.append((name, entry.day, entry.month, entry.version, *where, memo, debit, credit, unit))
                brief.append((f"{entry.day} {name}", *where, f"{memo} {unit}".strip(), debit, credit))
        table = Report("Journal", (FIELDS[0], *FIELDS[4:-1]), brief, group="entry", implied=("participant",))
        return Report(
            title="Journal",
            fields=FIELDS,
            rows=rows,
            batch=self.snapshot.batch,
            notes=self.notes,
            warnings=self.remarks(),
            for_people=table,
        )

    def remarks(self) -> list[str]:
        remarks = list(self.warnings)
        if self.chart.unmapped:
            unmapped = some(sorted(self.chart.unmapped))
            remarks.append(f"no gl_account is recorded for {unmapped}: default accounts stand in")
        return remarks

    def beancount(self) -> Iterator[str]:
        opened: dict[str, date] = {}
        for entry in sorted(self.entries, key=lambda entry: entry.day):
            for posting in entry.postings:
                opened.setdefault(posting.account.for_beancount, entry.day)
        yield 'option "operating_currency" "USD"\n'
        yield from (f"{day} open {account} USD" for account, day in sorted(opened.items()))
        for entry in self.entries:
            what = f"version {entry.version}" if entry.version else entry.what
            narration = f"ICAP {entry.month}, {what}"
            yield f"\n{entry.day} * {_quoted(entry.participant)} {_quoted(narration)}"
            for account, memo, amount, unit in entry.postings:
                yield f"  {account.for_beancount:<48} {money(amount):>18f} USD"
                if memo:
                    yield f"    memo: {_quoted(memo)}"
                if unit:
                    yield f"    unit: {_quoted(unit)}"

    def _as_iso(self, month: Month) -> bool:
        if self.books:
            return self.books == "iso"
        return month.own is None

    def _postings(
        self, amounts: Iterable[Booked], side: str, *, as_iso: bool
    ) -> Iterator[tuple[str, list[Posting]]]:
        """Give each participant's postings, balanced by one more on this side."""
        for participant, found in grouped(amounts, lambda booked: booked.key.participant).items():
            if self.participants and participant not in self.participants:
                continue
            postings = []
            for booked in found:
                key, amount, unit = booked
                account = self.chart.of_line(booked, as_iso=as_iso)
                memo = " ".join(filter(None, (key.location, key.ref)))
                debit = -amount if as_iso else amount
                postings.append(Posting(account, memo, debit, unit))
            balance = -total(posting.amount for posting in postings)
            if balance:
                account = self.chart.of_side(side, participant, as_iso=as_iso)
                postings.append(Posting(account, "", balance))
            yield participant, postings


def _quoted(text: str) -> str:
    return '"' + inert(text).replace("\\", "\\\\").replace('"', '\\"') + '"'

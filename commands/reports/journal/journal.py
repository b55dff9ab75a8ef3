"""The journal: what is posted, and as drafts what should be booked less that."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from datetime import date

from commands.reports.common.ranges import in_runs
from commands.reports.estimates.outlook import Outlook, months_in
from commands.reports.journal import bookings
from commands.reports.journal.bookings import Debits
from commands.reports.journal.chart import Chart
from commands.reports.journal.entries import (
    ACCRUAL,
    CASH,
    REVERSAL,
    VERSION,
    Books,
    Entry,
    Subject,
    posted_books,
    posted_entries,
)
from commands.reports.statements.errors import error_warnings
from commands.reports.statements.versions import closed_months, versions_of
from ledger.calendar import DAY, Span, last_day, month_of
from ledger.charges import BILATERAL
from ledger.errors import UsageError, some
from ledger.events import VersionIssued
from ledger.exact import Q
from ledger.facts.money import Remittance
from ledger.facts.settings import is_one_companys
from ledger.grouping import grouped
from ledger.lookup import ALWAYS
from ledger.messages import Argument, Message
from ledger.store.snapshot import Snapshot


class Journal:
    """One set of books, over some months. An entry that is a later difference is dated `day`."""

    def __init__(
        self,
        snapshot: Snapshot,
        months: Span,
        day: date,
        books: Books | None = None,
        participants: Collection[str] = (),
    ) -> None:
        self.snapshot = snapshot
        self.months = months
        self.day = day
        self.participants = participants
        self.posted_books = posted_books(snapshot)
        usual: Books = "participant" if is_one_companys(snapshot) else "iso"
        self.books: Books = books or self.posted_books or usual
        self.chart = Chart(snapshot, self.books)
        self.drafts: list[Entry] = []
        self.notes: list[str] = []
        self.warnings: list[str] = []
        posted = posted_entries(snapshot, months) if self.posted_books == self.books else []
        self._posted = grouped(posted, lambda entry: entry.subject)
        self._shown = [entry for entry in posted if self._covers(entry.month)]
        self._counts = Counter(_id_parts(entry.subject) for entry in posted)
        if self.posted_books not in (None, self.books):
            self.notes.append(f"The {self.posted_books}'s books are the ones that are posted, and not these.")

    def with_issued(self) -> "Journal":
        """Book each version and each remittance. A company's closed months bring their deals too."""
        months = [month for month in closed_months(self.snapshot) if self._covers(month)]
        by_month = grouped(self._posted, lambda subject: subject.month)
        for month in months:
            self._book_month(versions_of(self.snapshot, month), by_month.get(month, []))
        self._book_cash(by_month.get("", []))
        self.warnings += error_warnings(self.snapshot, months, self.participants)
        return self

    def with_accruals(self) -> "Journal":
        """Book the estimate of each month not yet issued: on its last day, and reversed on the next."""
        if self.months == ALWAYS:
            needs = " needs MONTHS: a month, a period or a range"
            raise UsageError(Message("missing_argument", Argument("accrue"), needs))
        months = months_in(self.months)
        closed = set(closed_months(self.snapshot))
        outlook = Outlook(self.snapshot, [month for month in months if month not in closed])
        for month, estimate in outlook.estimates.items():
            self._book_accrual(month, bookings.of_estimate(estimate, self.books))
        self._shown = [entry for entry in self._shown if entry.subject.what in (ACCRUAL, REVERSAL)]
        self.warnings += outlook.warnings(self.participants)
        issued = closed.intersection(months)
        if issued:
            self.notes.append(f"Issued, and so not accrued: {in_runs(issued)}.")
        return self

    def entries(self, since: int | None = None) -> list[Entry]:
        """List the posted entries and then the drafts, or else only what was posted after a batch."""
        if since is None:
            entries = [*self._shown, *self.drafts]
        else:
            entries = [entry for entry in self._shown if (entry.posted or 0) > since]
        wanted = [entry for entry in entries if self._is_wanted(entry.subject.participant)]
        return sorted(wanted, key=_place)

    def remarks(self) -> list[str]:
        remarks = list(self.warnings)
        if self.chart.unmapped:
            unmapped = some(sorted(self.chart.unmapped))
            remarks.append(f"no gl_account is recorded for {unmapped}: default accounts stand in")
        return remarks

    def _covers(self, month: str) -> bool:
        return self.months[0] <= month <= self.months[1]

    def _is_wanted(self, participant: str) -> bool:
        return not self.participants or participant in self.participants

    def _book_month(self, versions: Sequence[VersionIssued], posted: list[Subject]) -> None:
        month = versions[0].month
        # A month's deals are posted with its first version, so any that come later are a difference.
        is_posted = any(subject.what in (VERSION, BILATERAL) for subject in posted)
        day = self.day if is_posted else date.fromisoformat(versions[0].date)
        deals = bookings.of_deals(self.snapshot, month, self.books)
        had_deals = {subject.participant for subject in posted if subject.what == BILATERAL}
        for participant in sorted(had_deals.union(deals)):
            self._draft(Subject(BILATERAL, participant, month), day, month, deals.get(participant, {}))
        # A version never changes, and is posted whole.
        posted_versions = {subject.version for subject in posted}
        for version in versions:
            if version.version in posted_versions:
                continue
            for participant, debits in bookings.of_version(self.snapshot, version, self.books).items():
                subject = Subject(VERSION, participant, month, version.version)
                self._draft(subject, date.fromisoformat(version.date), month, debits)

    def _book_accrual(self, month: str, estimates: dict[str, Debits]) -> None:
        accrued = {each.participant for each in self._posted if (each.what, each.month) == (ACCRUAL, month)}
        day = last_day(month)
        if accrued:
            # Any earlier, and the change would be reversed before its month had ended.
            day = max(day, self.day)
        for participant in sorted(accrued.union(estimates)):
            accrual = self._draft(
                Subject(ACCRUAL, participant, month), day, month, estimates.get(participant, {})
            )
            if accrual:
                subject = accrual.subject._replace(what=REVERSAL)
                undone = [posting._replace(amount=-posting.amount) for posting in accrual.postings]
                self.drafts.append(Entry(self._next_id(subject), subject, day + DAY, month, undone))

    def _book_cash(self, posted: list[Subject]) -> None:
        remittances = {}
        for each in self.snapshot.about(Remittance):
            remittances[Subject(CASH, each.participant, remittance=each.id)] = each
        # A correction stays with the month in which its remittance was first posted.
        first_months: dict[str, str] = {}
        for subject in posted:
            first_months.setdefault(subject.remittance, self._posted[subject][0].month)
        for subject in dict.fromkeys([*posted, *remittances]):
            remittance = remittances.get(subject)
            debits = bookings.of_remittance(remittance, self.books) if remittance else {}
            if subject.remittance in first_months:
                month = first_months[subject.remittance]
                day = self.day
            else:
                day = remittances[subject].date
                month = month_of(day)
            if self._covers(month):
                self._draft(subject, day, month, debits)

    def _draft(self, subject: Subject, day: date, month: str, debits: Debits) -> Entry | None:
        """Draft what should be booked for a subject, less what is posted, unless that is nothing."""
        # Cash that moves to another participant shares its ids, so each of its entries must be counted.
        if subject.what != CASH and not self._is_wanted(subject.participant):
            return None
        differences: Debits = defaultdict(Q, debits)
        for entry in self._posted.get(subject, ()):
            for posting in entry.postings:
                differences[posting.item] -= posting.amount
        postings = []
        for item, amount in differences.items():
            if amount:
                postings.append(self.chart.posting(item, subject.participant, amount))
        if not postings:
            return None
        draft = Entry(self._next_id(subject), subject, day, month, postings)
        self.drafts.append(draft)
        return draft

    def _next_id(self, subject: Subject) -> str:
        """Name an entry, like 2021-06-bilateral-CITY. Its subject's next is 2021-06-bilateral2-CITY."""
        head, tail = _id_parts(subject)
        self._counts[head, tail] += 1
        number = self._counts[head, tail]
        return f"{head}{number if number > 1 else ''}-{tail}"


def _id_parts(subject: Subject) -> tuple[str, str]:
    if subject.what == CASH:
        return CASH, subject.remittance
    what = f"v{subject.version}" if subject.what == VERSION else subject.what
    return f"{subject.month}-{what}", subject.participant


def _place(entry: Entry) -> tuple[object, ...]:
    """Order entries by batch and then by day. A reversal follows its accrual, and deals lead a version."""
    subject = entry.subject
    is_reversal = subject.what == REVERSAL
    day = entry.day - DAY if is_reversal else entry.day
    when = (entry.posted is None, entry.posted or 0, day, entry.month)
    return (*when, subject.what == CASH, subject.version or 0, subject.participant, is_reversal, entry.id)

"""Which remittances pay which invoices. It is worked out afresh each time, and never recorded."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date

from commands.reports.billing.register import Register
from ledger.aggregates.invoice import Invoice
from ledger.exact import ZERO, Q, total
from ledger.facts.money import Remittance
from ledger.store.snapshot import Snapshot

_NUMBER = re.compile(r"(?<![0-9])0*([0-9]{1,9})(?:\.0+)?(?![0-9])")  # 17.0 is a spreadsheet's 17
_ONLY_NUMBERS = re.compile(r"(?i)(?:[0-9\s,;&+#./]|and|no)*")
# Among a bank's words, only what follows one like INV counts, since the rest may be dates.
_NO_DATE = r"[0-9]+(?![0-9]|[/-][0-9]+\b)"
_AFTER_A_WORD = re.compile(
    rf"(?i)\binv(?:oices?)?(?:[\s#.:_-]|no)*({_NO_DATE}(?:\s*(?:[,;&+]|and)\s*{_NO_DATE})*)"
)


@dataclass(eq=False)
class Receivable:
    """An invoice or a note, with what has been set against it."""

    invoice: Invoice
    day: date
    amount: Q
    paid: Q = ZERO
    counterpart: int | None = None  # the note that cancels it, or the invoice that it cancels

    @property
    def open(self) -> Q:
        return ZERO if self.counterpart else self.amount - self.paid


@dataclass(eq=False)
class Cash:
    """A remittance, with where it went."""

    remittance: Remittance
    left: Q
    named: list[Receivable] = field(default_factory=list)
    is_held: bool = False  # it names an invoice, so what is left of it pays no other
    numbers: list[int] = field(default_factory=list)  # of the invoices that it was applied to
    doubt: str = ""  # why the invoice that it names was not found

    def pay(self, receivable: Receivable) -> None:
        """Pay as much of an invoice as is open. Money that goes the other way takes back what was paid."""
        low, high = sorted((ZERO, receivable.amount))
        paid = min(max(receivable.paid + self.left, low), high)
        if paid != receivable.paid:
            self.left -= paid - receivable.paid
            receivable.paid = paid
            self.numbers.append(receivable.invoice.number)

    def take_credits(self) -> None:
        """Use the named invoices of the other sign, as far as the named ones of its own are left short."""
        own = total(each.open for each in self.named if each.amount * self.left > 0)
        if abs(own) <= abs(self.left):
            return
        for receivable in self.named:
            if receivable.open * own < 0 and self.left != own:
                taken = min(receivable.open, self.left - own, key=abs)
                receivable.paid += taken
                self.left -= taken
                self.numbers.append(receivable.invoice.number)

    def take_back(self) -> None:
        """Take back what was paid on the named invoices of the other sign, as a returned wire does."""
        for receivable in self.named:
            if receivable.amount * self.left < 0:
                self.pay(receivable)

    def offset(self, other: "Cash") -> None:
        """Set what is left of two remittances against each other, as a refund is set against too much."""
        if self.left * other.left < 0:
            amount = min(self.left, -other.left, key=abs)
            self.left -= amount
            other.left += amount


@dataclass
class Account:
    """A participant's invoices and remittances, each in order of day."""

    receivables: list[Receivable] = field(default_factory=list)
    cash: list[Cash] = field(default_factory=list)


def accounts_on(snapshot: Snapshot, day: date = date.max) -> dict[str, Account]:
    """Give each participant's account, with all that is dated by a day."""
    invoices = {invoice.number: invoice for invoice in snapshot.aggregates(Invoice)}
    receivables = {}
    for number, invoice in invoices.items():
        dated = date.fromisoformat(invoice.date)
        if dated <= day:
            receivables[number] = Receivable(invoice, dated, Q(invoice.amount))
    cancelled = set()
    for cancellation in Register(snapshot).cancellations:
        if cancellation.note in receivables:
            receivables[cancellation.number].counterpart = cancellation.note
            receivables[cancellation.note].counterpart = cancellation.number
        # One that is dated ahead by mistake must not hold its cash until that day.
        if cancellation.note in receivables or cancellation.number not in receivables:
            cancelled |= {cancellation.number, cancellation.note}
    accounts: dict[str, Account] = defaultdict(Account)
    for receivable in sorted(receivables.values(), key=lambda each: (each.day, each.invoice.number)):
        accounts[receivable.invoice.participant].receivables.append(receivable)
    for remittance in sorted(snapshot.about(Remittance), key=lambda each: (each.date, each.id)):
        if remittance.date <= day:
            cash = _cash(remittance, invoices, receivables, cancelled)
            accounts[remittance.participant].cash.append(cash)
    for account in accounts.values():
        _apply_named(account)
        _apply_in_order(account)
    return dict(sorted(accounts.items()))


def _numbers_in(text: str) -> list[int]:
    """Read the invoices' numbers in a text like `3, 4`, or `Payment INV-000017 Nov 2026`."""
    if not _ONLY_NUMBERS.fullmatch(text):
        text = " ".join(_AFTER_A_WORD.findall(text))
    return list(map(int, _NUMBER.findall(text)))


def _cash(
    remittance: Remittance,
    invoices: dict[int, Invoice],
    receivables: dict[int, Receivable],
    cancelled: set[int],
) -> Cash:
    """Find the invoices that a remittance names. One that names a cancelled one is free to pay any."""
    cash = Cash(remittance, remittance.amount)
    if not remittance.invoice:
        return cash
    numbers = _numbers_in(remittance.invoice)
    theirs = [n for n in numbers if n in invoices and invoices[n].participant == remittance.participant]
    if not numbers or theirs != numbers:
        cash.is_held = True
        cash.doubt = f"names '{remittance.invoice}', which is no invoice of {remittance.participant}"
        return cash
    standing = [number for number in dict.fromkeys(numbers) if number not in cancelled]
    cash.named = [receivables[number] for number in standing if number in receivables]
    cash.is_held = cancelled.isdisjoint(numbers)
    return cash


def _apply_named(account: Account) -> None:
    """Apply the remittances that name invoices. They go first, whatever their days."""
    with_excess: list[Cash] = []
    for cash in account.cash:
        for earlier in with_excess:
            if any(receivable in earlier.named for receivable in cash.named):
                cash.offset(earlier)
        cash.take_credits()
        for receivable in cash.named:
            if receivable.amount * cash.left > 0:
                cash.pay(receivable)
        cash.take_back()
        if cash.named and cash.left:
            with_excess.append(cash)


def _apply_in_order(account: Account) -> None:
    """Go through the days, and give what is free to the oldest open invoices of its sign."""
    issued: dict[date, list[Receivable]] = defaultdict(list)
    for receivable in account.receivables:
        issued[receivable.day].append(receivable)
    remitted: dict[date, list[Cash]] = defaultdict(list)
    for cash in account.cash:
        remitted[cash.remittance.date].append(cash)
    dated: list[Receivable] = []
    waiting: list[Cash] = []
    for day in sorted(issued.keys() | remitted.keys()):
        dated += issued[day]
        unpaid = [receivable for receivable in dated if receivable.open]
        waiting = [cash for cash in [*waiting, *remitted[day]] if cash.left]
        for cash in waiting:
            for receivable in unpaid:
                if not cash.is_held and cash.left * receivable.amount > 0:
                    cash.pay(receivable)
        for cash in remitted[day]:
            for other in waiting:
                cash.offset(other)
            # What it returns may have named no invoice, and so been applied only now.
            cash.take_back()

"""What is open on a day: invoice by invoice, or each participant's by age."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from datetime import date

from commands.reports.billing.invoices import unbilled_notes
from commands.reports.billing.register import Register
from commands.reports.cash.applying import Account, Cash, Receivable, accounts_on
from commands.reports.disputes.record import disputes_in
from commands.reports.disputes.stakes import nets_at_stake
from commands.reports.statements.statement import AMOUNT, known_as
from commands.writers.report import Cell, Field, Report, money, named_row
from ledger.aggregates.invoice import Invoice
from ledger.errors import count
from ledger.exact import ZERO, Q, dollars, total
from ledger.facts.money import Remittance
from ledger.facts.settings import is_one_companys
from ledger.messages import Message
from ledger.store.snapshot import Snapshot
from projections.interest.resettlement import Sides

_OPEN = Field("open", "money", summed=True)
_DISPUTED = Field("disputed", "money", summed=True)
FIELDS = (
    Field("number", "count"),
    Field("participant"),
    Field("date", "date"),
    Field("due", "date"),
    AMOUNT,
    Field("paid", "money", summed=True),
    _OPEN,
    Field("days_overdue", "count"),
    _DISPUTED,
    Field("state"),
    Field("remittance"),
)
# The ages, each with the most days overdue that it holds.
_AGES = {"not_due": 0, "days_1_30": 30, "days_31_60": 60, "days_61_90": 90}
_OLDEST = "over_90"
_UNAPPLIED = "unapplied"
AGEING_FIELDS = (
    Field("participant"),
    *(Field(name, "money", summed=True) for name in (*_AGES, _OLDEST, _UNAPPLIED)),
    _OPEN,
    _DISPUTED,
)

Row = tuple[Cell, ...]


def receivables(
    snapshot: Snapshot, day: date, participants: Collection[str], *, by_participant: bool, every: bool
) -> Report:
    """List what is open on a day. With `every`, the invoices that are paid or cancelled are listed too."""
    accounts = accounts_on(snapshot, day)
    if participants:
        accounts = {name: account for name, account in accounts.items() if name in participants}
    disputed = _Disputed(snapshot, day, accounts, participants)
    rows: list[Row] = []
    for participant, account in accounts.items():
        if not by_participant:
            rows += _invoice_rows(account, day, disputed.by_number, every=every)
        elif every or any(_is_open(account)):
            rows.append(_ageing_row(participant, account, day, disputed.by_number))
    subject = "Owed to the ISO" if is_one_companys(snapshot) else "Receivables"
    report = Report(
        title=f"{subject} on {day}, {known_as(snapshot)}",
        fields=AGEING_FIELDS if by_participant else FIELDS,
        rows=rows,
        batch=snapshot.batch,
        notes=[*disputed.notes, *_left_out_notes(snapshot, day, participants)],
        warnings=[*_doubts(accounts), *disputed.warnings],
    )
    implied = _needless_columns(report)
    if by_participant:
        return replace(report, implied=implied)
    return replace(report, group="participant", implied=["date", *implied])


def _needless_columns(report: Report) -> list[str]:
    """Name the columns that tell a person nothing here, so that a row fits on one line."""
    needless = []
    for index, field in enumerate(report.fields):
        cells = {row[index] for row in report.rows}
        if field != _OPEN and cells <= {0, "open", "overdue"} and field.name != "participant":
            needless.append(field.name)
    return needless


def _is_open(account: Account) -> Iterator[bool]:
    yield from (bool(receivable.open) for receivable in account.receivables)
    yield from (bool(cash.left) for cash in account.cash)


def _days_overdue(receivable: Receivable, day: date) -> int:
    if not receivable.open:
        return 0
    return max(0, (day - date.fromisoformat(receivable.invoice.due)).days)


def _state(receivable: Receivable, day: date) -> str:
    if receivable.counterpart:
        return "cancelled" if receivable.counterpart > receivable.invoice.number else "note"
    if not receivable.open:
        return "paid"
    return "overdue" if _days_overdue(receivable, day) else "open"


def _invoice_rows(account: Account, day: date, disputed: Mapping[int, Q], *, every: bool) -> Iterator[Row]:
    for receivable in account.receivables:
        if not receivable.open and not every:
            continue
        invoice = receivable.invoice
        yield named_row(
            FIELDS,
            number=invoice.number,
            participant=invoice.participant,
            date=receivable.day,
            due=date.fromisoformat(invoice.due),
            amount=money(receivable.amount),
            paid=money(receivable.paid),
            open=money(receivable.open),
            days_overdue=_days_overdue(receivable, day),
            disputed=money(disputed.get(invoice.number, ZERO)),
            state=_state(receivable, day),
            remittance="",
        )
    for cash in account.cash:
        if cash.left:
            yield _unapplied_row(cash)


def _unapplied_row(cash: Cash) -> Row:
    return named_row(
        FIELDS,
        number=None,
        participant=cash.remittance.participant,
        date=cash.remittance.date,
        due=None,
        amount=money(ZERO),
        paid=money(cash.left),
        open=money(-cash.left),
        days_overdue=0,
        disputed=money(ZERO),
        state=_UNAPPLIED,
        remittance=cash.remittance.id,
    )


def _ageing_row(participant: str, account: Account, day: date, disputed: Mapping[int, Q]) -> Row:
    ages = dict.fromkeys((*_AGES, _OLDEST), ZERO)
    in_dispute = ZERO
    for receivable in account.receivables:
        overdue = _days_overdue(receivable, day)
        age = next((name for name, most in _AGES.items() if overdue <= most), _OLDEST)
        ages[age] += receivable.open
        in_dispute += disputed.get(receivable.invoice.number, ZERO)
    ages[_UNAPPLIED] = -total(cash.left for cash in account.cash)
    return named_row(
        AGEING_FIELDS,
        participant=participant,
        **{name: money(amount) for name, amount in ages.items()},
        open=money(total(ages.values())),
        disputed=money(in_dispute),
    )


class _Disputed:
    """What the disputes that are pending on a day would take off each invoice, if they were upheld."""

    def __init__(
        self, snapshot: Snapshot, day: date, accounts: Mapping[str, Account], participants: Collection[str]
    ) -> None:
        self.by_number: dict[int, Q] = defaultdict(Q)
        self.warnings: list[str] = []
        self.notes: list[str] = []
        for name, dispute in disputes_in(snapshot).items():
            is_pending = dispute.raised_on <= day and (dispute.ruled_on is None or day < dispute.ruled_on)
            if not is_pending or not any(dispute.proposal):
                continue
            elsewhere = []
            for month, participant, change in nets_at_stake(snapshot, dispute, self.warnings) or ():
                if not Q(change) or (participants and participant not in participants):
                    continue
                receivable = _first_for_month(accounts.get(participant, Account()), month)
                if receivable:
                    self.by_number[receivable.invoice.number] -= Q(change)
                if not receivable or not receivable.open:
                    elsewhere.append(Q(change))
            if elsewhere:
                charged, credited = map(dollars, Sides.of(elsewhere))
                self.notes.append(
                    f"On amounts that are paid or on no invoice, dispute {name} would charge {charged} "
                    f"and credit {credited}."
                )


def _first_for_month(account: Account, month: str) -> Receivable | None:
    """Find the invoice that a dispute about a month falls on: the first that is open, or else the first."""
    standing = [receivable for receivable in account.receivables if not receivable.counterpart]
    billing = [each for each in standing if any(line.month == month for line in each.invoice.lines)]
    return next((receivable for receivable in billing if receivable.open), next(iter(billing), None))


def _doubts(accounts: Mapping[str, Account]) -> Iterator[str]:
    for account in accounts.values():
        for cash in account.cash:
            if cash.doubt and cash.left:
                yield Message(
                    "unapplied_cash",
                    f"{cash.remittance} {cash.doubt}, so {dollars(abs(cash.left))} is unapplied: correct its "
                    "invoice, or clear it to pay the oldest",
                )


def _left_out_notes(snapshot: Snapshot, day: date, participants: Collection[str]) -> Iterator[str]:
    """Tell of the money that is in no row."""

    def is_wanted(participant: str) -> bool:
        return not participants or participant in participants

    register = Register(snapshot)
    yield from unbilled_notes(register, participants)
    elsewhere = []
    for _, mark in register.elsewhere:
        elsewhere += [Q(amount) for participant, _, _, amount in mark.amounts if is_wanted(participant)]
    if elsewhere:
        charged, credited = map(dollars, Sides.of(elsewhere))
        yield f"Billed elsewhere, and not followed here: {charged} charged and {credited} credited."
    later_invoices = [invoice for invoice in snapshot.aggregates(Invoice) if invoice.date > day.isoformat()]
    later_cash = [remittance for remittance in snapshot.about(Remittance) if remittance.date > day]
    invoices = sum(is_wanted(invoice.participant) for invoice in later_invoices)
    remittances = sum(is_wanted(remittance.participant) for remittance in later_cash)
    if invoices or remittances:
        later = f"{count(invoices, 'invoice')} and {count(remittances, 'remittance')}"
        yield f"Dated after {day}, and so left out: {later}."

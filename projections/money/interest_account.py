"""Interest on resettlement as a running account, for each participant, of what was due and what was paid.

The tariff has no rule for it. The rates and the compounding are those of a rebate (5.14.3.2).
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from ledger.calendar import Span
from ledger.facts.money import RebatePayment
from ledger.grouping import grouped
from ledger.kinds import F
from ledger.lookup import ALWAYS, Facts
from projections.lines import Line, LineKey, line
from projections.missing import MissingInputs
from projections.money.interest import Interest
from projections.money.resettlement import INTEREST, REBATES, Change, net_changes
from projections.month import Month
from projections.trace import PUBLIC, Step, passed_on, rule, sum_of

EARNED = rule("", "$", "{balance} x {rate}, to the cent")
OPENING = rule("", "$", "due {due} - paid {paid}")
BALANCE = rule("", "$", "{before} + interest {earned} + due {due} - paid {paid}")
AS_BILLED = passed_on("", "$", "as billed")


class Resettled(NamedTuple):
    """A version after the first. Its rebate changes go by the payment dates of the one before."""

    version: int
    day: date
    changes: Sequence[Change]


class Entry(NamedTuple):
    amount: Step
    due: date | None  # None for interest, which the account itself made due
    paid: date


class EarlierPaymentDates:
    """The facts, with rebates paid on the days that an earlier version had.

    Adding, voiding or redating a rebate_payment only puts the record right, and so earns nothing.
    """

    def __init__(self, facts: Facts, earlier: Facts, month: str) -> None:
        self._facts = facts
        self.first_edition = facts.first_edition
        now = {(row.id, row.location): row for row in facts.about(RebatePayment, month)}
        then = {(row.id, row.location): row for row in earlier.about(RebatePayment, month)}
        self._rows: list[Any] = [replace(now.get(key, row), paid=row.paid) for key, row in then.items()]
        self.differ = {key: row.paid for key, row in now.items()} != {
            key: row.paid for key, row in then.items()
        }

    def about(self, cls: type[F], months: str | Span = ALWAYS) -> Sequence[F]:
        return self._rows if cls is RebatePayment else self._facts.about(cls, months)


def balances(
    month: Month,
    first: date,
    history: Sequence[Resettled],
    only: Collection[str] | None,
    through: date,
    ref: str,
) -> list[Line]:
    """Give a line for each account that is not square, or for `only` those participants' accounts.

    `first` is the date of version 1. `only` is edition 2's way, in which each account goes by its own days.
    """
    # Accounts that compound on different days would not sum to zero, even where their changes do.
    struck = {through, *(resettled.day for resettled in history)} if only is None else {through}
    entries: dict[str, list[Entry]] = defaultdict(list)
    for resettled in history:
        for participant, entry in _entries(first, resettled):
            if only is None or participant in only:
                entries[participant].append(entry)
    interest, missing, lines = Interest(month, PUBLIC), MissingInputs(), []
    for participant in sorted(entries):
        with missing:
            if (balance := _balance(interest, participant, entries[participant], struck)) and balance.value:
                lines.append(
                    line(
                        LineKey(participant, INTEREST, "", ref),
                        "the balance left of {balance}",
                        balance=balance,
                    )
                )
    missing.check()
    return lines


def _entries(first: date, resettled: Resettled) -> Iterator[tuple[str, Entry]]:
    def kind_and_due(change: Change) -> tuple[str, date | None]:
        if change.key.charge == INTEREST:
            return "interest", None
        if change.key.charge in REBATES:
            due = min(date.fromisoformat(change.key.ref), resettled.day)
            return f"change to the rebates due on {due}", due
        return "net change", first

    counted = (change for change in resettled.changes if change.key.charge != "load_shift_rebate")
    for (name, due), changes in grouped(counted, kind_and_due).items():
        for participant, net in net_changes(changes).items():
            if net:
                amount = AS_BILLED(f"{name} in version {resettled.version}", (participant,), figure=net)
                yield participant, Entry(amount, due, resettled.day)


def _balance(interest: Interest, participant: str, entries: list[Entry], struck: set[date]) -> Step | None:
    """Carry the balance from each day with a net entry, or on which it is `struck`, to the next."""
    balance, since, audience = None, max(struck), (participant,)
    for day in sorted({*struck, *(e.due for e in entries if e.due), *(e.paid for e in entries)}):
        due = sum_of([entry.amount for entry in entries if entry.due == day])
        paid = sum_of([entry.amount for entry in entries if entry.paid == day])
        if due.value == paid.value and day not in struck:
            continue
        label, basis = f"balance on {day}", [*due.parts, *paid.parts]
        if balance is None or not balance.value:
            balance = OPENING(label, audience, basis, due=due, paid=paid)
        else:
            rate = interest.on_one_dollar(since, day)
            earned = EARNED(f"interest from {since} to {day}", audience, balance=balance, rate=rate)
            balance = BALANCE(label, audience, basis, before=balance, earned=earned, due=due, paid=paid)
        since = day
    return balance

"""Interest on resettlement as a running account, for each participant, of what was due and what was paid.

The tariff has no rule for it. The rates and the compounding are those of a rebate (5.14.3.2).
A balance is worked out as a bare figure, and its steps are built from the same formulas when someone asks.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from ledger.calendar import Span
from ledger.charges import REBATES
from ledger.exact import ZERO, Q
from ledger.facts.money import RebatePayment
from ledger.grouping import grouped
from ledger.kinds import F
from ledger.lookup import ALWAYS, Facts
from projections.formulas import Formula
from projections.interest.rates import Interest
from projections.interest.resettlement import INTEREST, Change, net_changes
from projections.lines import Line, LineKey, line
from projections.missing import MissingInputs
from projections.month import Month
from projections.trace import PUBLIC, Step, passed_on, rule, sum_of

EARNED = "{balance} x {rate}, to the cent"
OPENING = "due {due} - paid {paid}"
BALANCE = "{before} + interest {earned} + due {due} - paid {paid}"
LEFT = "the balance left of {balance}"
AS_BILLED = passed_on("", "$", "as billed")

_EARNED = Formula(EARNED)
_BALANCE = Formula(BALANCE)
_LEFT = Formula(LEFT, to_the_cent=True)


class AccountEntry(NamedTuple):
    label: str
    amount: Q
    due: date | None  # None for interest, which the account itself made due
    paid: date


class Resettled(NamedTuple):
    """A version after the first, as each participant's entries."""

    day: date
    entries: dict[str, list[AccountEntry]]


class EarlierPaymentDates:
    """The facts, with rebates paid on the days that an earlier version had.

    Adding, voiding or redating a rebate_payment only puts the record right, and so earns nothing.
    """

    def __init__(self, facts: Facts, earlier: Facts, month: str) -> None:
        self._facts = facts
        self.first_edition = facts.first_edition
        now = {(row.id, row.location): row for row in facts.about(RebatePayment, month)}
        then = {(row.id, row.location): row for row in earlier.about(RebatePayment, month)}
        self._rows: list[Any] = []
        for key, row in then.items():
            self._rows.append(replace(now.get(key, row), paid=row.paid))
        days_now = {key: row.paid for key, row in now.items()}
        days_then = {key: row.paid for key, row in then.items()}
        self.differ = days_now != days_then

    def about(self, cls: type[F], months: str | Span = ALWAYS) -> Sequence[F]:
        return self._rows if cls is RebatePayment else self._facts.about(cls, months)


def resettled(version: int, day: date, changes: Sequence[Change], first: date) -> Resettled:
    """Enter a version's changes. Those to rebates go by the payment dates of the version before.

    `first` is the date of version 1.
    """

    def kind_and_due(change: Change) -> tuple[str, date | None]:
        if change.key.charge == INTEREST:
            return "interest", None
        if change.key.charge in REBATES:
            due = min(date.fromisoformat(change.key.ref), day)
            return f"change to the rebates due on {due}", due
        return "net change", first

    entries: dict[str, list[AccountEntry]] = defaultdict(list)
    counted = (change for change in changes if change.key.charge != "load_shift_rebate")
    for (name, due), alike in grouped(counted, kind_and_due).items():
        for participant, net in net_changes(alike).items():
            if net:
                entry = AccountEntry(f"{name} in version {version}", amount=net, due=due, paid=day)
                entries[participant].append(entry)
    return Resettled(day, dict(entries))


class InterestAccount:
    """One participant's entries, by the days on which its balance is carried forward."""

    def __init__(self, entries: list[AccountEntry], struck: set[date]) -> None:
        """Open an account that is carried to each day with a net entry, and to each in `struck`."""
        self._entries = entries
        self._due: dict[date, Q] = {}
        self._paid: dict[date, Q] = {}
        for entry in entries:
            self._paid[entry.paid] = self._paid.get(entry.paid, ZERO) + entry.amount
            if entry.due:
                self._due[entry.due] = self._due.get(entry.due, ZERO) + entry.amount
        entered = (self._due.keys() | self._paid.keys()) - struck
        uneven = [day for day in entered if self._due.get(day, 0) != self._paid.get(day, 0)]
        self._days = sorted([*struck, *uneven])

    def balance(self, rates: Interest) -> Q:
        balance = ZERO
        since = self._days[0]
        for day in self._days:
            earned = ZERO
            if balance:
                earned = _EARNED.value(balance, rates.on_one_dollar(since, day).value)
            due = self._due.get(day, ZERO)
            paid = self._paid.get(day, ZERO)
            balance = _BALANCE.value(balance, earned, due, paid)
            since = day
        return balance

    def working(self, rates: Interest, key: LineKey) -> Step:
        """Build the steps behind the line that bills the balance."""
        audience = (key.participant,)
        steps = [(entry, AS_BILLED(entry.label, audience, figure=entry.amount)) for entry in self._entries]
        balance = None
        since = self._days[0]
        for day in self._days:
            due = sum_of([step for entry, step in steps if entry.due == day])
            paid = sum_of([step for entry, step in steps if entry.paid == day])
            label = f"balance on {day}"
            basis = [*due.parts, *paid.parts]
            if balance is None or not balance.value:
                balance = rule("", "$", OPENING)(label, audience, basis, due=due, paid=paid)
            else:
                rate = rates.on_one_dollar(since, day)
                earning = f"interest from {since} to {day}"
                earned = rule("", "$", EARNED)(earning, audience, balance=balance, rate=rate)
                carried = rule("", "$", BALANCE)
                balance = carried(label, audience, basis, before=balance, earned=earned, due=due, paid=paid)
            since = day
        assert balance is not None
        return line(key, LEFT, balance=balance).why


def balances(
    month: Month,
    history: Sequence[Resettled],
    only: Collection[str] | None,
    through: date,
    ref: str,
    same_rates: Interest | None = None,
) -> list[Line]:
    """Give a line for each account that is not square, or for `only` those participants' accounts.

    `only` is edition 2's way, in which each account goes by its own days. `same_rates` has the month's
    rates and method, and may have worked them out already.
    """
    struck = {through}
    if only is None:
        # Accounts that compound on different days would not sum to zero, even where their changes do.
        struck.update(version.day for version in history)
    entries: dict[str, list[AccountEntry]] = defaultdict(list)
    for version in history:
        for participant, own_entries in version.entries.items():
            if only is None or participant in only:
                entries[participant] += own_entries
    rates = Interest(month, PUBLIC)
    missing = MissingInputs()
    lines = []
    for participant in sorted(entries):
        account = InterestAccount(entries[participant], struck)
        with missing:
            balance = account.balance(same_rates or rates)
            if balance:
                key = LineKey(participant, INTEREST, "", ref)
                working = partial(account.working, rates)
                lines.append(Line(key, _LEFT.value(balance), mw=None, price=None, working=working))
    missing.check()
    return lines

"""Collections, rebates, interest rates and adjustments (5.14.3), and the cash that pays invoices."""

import datetime
from collections.abc import Iterator

from ledger import forms as f
from ledger.exact import Q
from ledger.kinds import SOME_SHIP, Fact, Starter, Subject, column, fact

SUBJECT = Subject("Money", place=70)

_POSTED = f.number(
    "cash not below zero", "dollars and whole cents, not below zero", unit="$", places=2, at_least=0
)


@fact(
    "payment",
    "5.14.3",
    span=("month",),
    company="participant",
    starter=Starter("The fees and deficiency charges that have been collected.", iso=12),
)
class Payment(Fact):
    """A supplemental supply fee or deficiency charge collected. Every payment enters its pool, so leave
    out money that paid for spot MW."""

    id: str = column(f.ID, "PAY-1", key=True)
    date: datetime.date = column(f.DATE, "2021-07-15", "The day collected")
    participant: str = column(f.PARTICIPANT, "CITY")
    month: str = column(f.MONTH, "2021-06", "The month charged for")
    location: str = column(f.LOCATION, "NYC")
    amount: Q = column(f.CASH, "120000", "Negative for a refund")


@fact(
    "rebate_payment",
    "5.14.3.2",
    span=("month",),
    published=True,
    lists_months=False,
    sql_origin_after="interest",
)
class RebatePayment(Fact):
    """A day on which the ISO paid out what a pool had collected by then."""

    id: str = column(f.ID, "RB-1", key=True)
    month: str = column(f.MONTH, "2021-06", "The pool's month")
    location: str = column(f.LOCATION, "NYC")
    paid: datetime.date = column(f.DATE, "2021-10-29")
    principal: Q | None = column(
        _POSTED, "", "The pool's total that day, as posted; it outranks the payments", since=2
    )
    interest: Q | None = column(_POSTED, "", "The interest on that total, as posted", since=2)

    def faults(self) -> Iterator[tuple[str, str]]:
        if (self.principal is None) != (self.interest is None):
            blank = "interest" if self.interest is None else "principal"
            yield blank, "expected both principal and interest, or neither"


@fact(
    "interest_rate",
    "5.14.3.2",
    span=("quarter",),
    published=True,
    lists_months=False,
    starter=Starter(f"FERC's quarterly rates for refunds. {SOME_SHIP}.", iso=13),
)
class InterestRate(Fact):
    """FERC's refund interest rate for a calendar quarter (18 CFR 35.19a)."""

    quarter: str = column(f.QUARTER, "2021Q3", key=True)
    annual_pct: Q = column(f.PERCENT, "3.25")


@fact("adjustment", "5.14.2.3", span=("month",), billed=True, company="participant", origin_after="charge")
class Adjustment(Fact):
    """An amount that goes on the statement as it is, such as energy payments recovered from a RIP."""

    id: str = column(f.ID, "ADJ-1", key=True)
    month: str = column(f.MONTH, "2021-06")
    participant: str = column(f.PARTICIPANT, "CITY")
    amount: Q = column(f.AMOUNT, "-250", "Positive: the participant pays")
    reason: str = column(f.TEXT, "Metering error")
    charge: str = column(f.choice("adjustment", "energy_recovery"), "", blank="adjustment")


@fact("remittance", "", company="participant")
class Remittance(Fact):
    """Cash that came from a participant, or went to it. With no invoice, it pays the oldest open one of its
    sign, and runs on to later ones. It enters no pool: record a payment for that."""

    id: str = column(f.ID, "WIRE-1", key=True)
    participant: str = column(f.PARTICIPANT, "CITY")
    date: datetime.date = column(f.DATE, "2021-07-16", "The day on which the cash moved")
    amount: Q = column(f.CASH, "2946200", "Positive: it came from the participant")
    invoice: str | None = column(f.ID, "", "The number of the invoice that it pays, or those of several")

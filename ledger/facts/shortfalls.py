"""Suppliers' shortfalls and suspensions (5.14.2.1, 5.14.2.2)."""

from collections.abc import Iterator
from datetime import date, datetime

from ledger import forms as f
from ledger.exact import Q
from ledger.facts.trading import ends_too_early
from ledger.kinds import Cells, Fact, Starter, Subject, column, fact

SUBJECT = Subject("Shortfalls", place=40)


@fact(
    "shortfall",
    "5.14.2.1",
    span=("first_month", "last_month"),
    billed=True,
    company="supplier",
    starter=Starter(
        "The ISO's notice that a supplier sold more than it was qualified to.", supplier=4, iso=11
    ),
)
class Shortfall(Fact):
    """A finding that a supplier sold more than it could supply."""

    id: str = column(f.ID, "SF-1", key=True)
    supplier: str = column(f.PARTICIPANT, "GEN")
    resource: str | None = column(f.ID, "HARBOR-1")
    location: str = column(f.LOCATION, "NYC")
    first_month: str = column(f.MONTH, "2021-06")
    last_month: str | None = column(f.MONTH, "", "Blank: the first month")
    mw: Q = column(f.MW, "5.27")
    basis: str = column(f.choice("ucap", "icap"), "icap", "What mw measures", blank="ucap")
    derating_factor: Q | None = column(f.FRACTION, "", "Turns ICAP into UCAP; blank: the rating's, or area's")
    covered_mw: Q | None = column(f.MW, "", "UCAP that the supplier bought to cover it")
    found: date = column(f.DATE, "2021-09-10")

    @staticmethod
    def tidy(cells: Cells) -> None:
        pairs = zip(cells["first_month"], cells["last_month"], strict=True)
        cells["last_month"] = [last or first for first, last in pairs]

    def faults(self) -> Iterator[tuple[str, str]]:
        return ends_too_early(self.first_month, self.last_month or self.first_month)


@fact(
    "external_shortfall",
    "5.14.2.2",
    span=("first_month", "last_month"),
    billed=True,
    company="supplier",
    origin_after="next_delivery",
)
class ExternalShortfall(Fact):
    """An external supplier's failure to deliver, within the term that it certified."""

    id: str = column(f.ID, "EX-1", key=True)
    supplier: str = column(f.PARTICIPANT, "GEN")
    location: str = column(f.LOCATION, "HQ")
    mw: Q = column(f.MW, "50")
    first_month: str = column(f.MONTH, "2021-06")
    last_month: str = column(f.MONTH, "2021-07")
    last_delivery: datetime | None = column(f.TIME, "2021-06-28T14:00", "Blank: the start of the term")
    next_delivery: datetime | None = column(f.TIME, "2021-07-02T09:30", "Blank: the end of the term")

    def faults(self) -> Iterator[tuple[str, str]]:
        yield from ends_too_early(self.first_month, self.last_month)
        if self.last_delivery and self.next_delivery and self.next_delivery < self.last_delivery:
            yield "next_delivery", "expected a time no earlier than last_delivery"


@fact(
    "suspension",
    "5.14.2.1",
    span=("suspended", "reinstated"),
    lasting=True,
    lists_months=False,
    company="supplier",
    origin_after="reason",
)
class Suspension(Fact):
    """A supplier's loss of its trading privileges. Trades made meanwhile get a warning."""

    id: str = column(f.ID, "SU-1", key=True)
    supplier: str = column(f.PARTICIPANT, "GEN")
    suspended: date = column(f.DATE, "2021-05-26")
    reinstated: date | None = column(f.DATE, "2021-06-10", "Blank: still suspended")
    reason: str | None = column(f.TEXT, "")

    def faults(self) -> Iterator[tuple[str, str]]:
        if self.reinstated and self.reinstated < self.suspended:
            yield "reinstated", f"expected {self.suspended} or later"

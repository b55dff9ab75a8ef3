"""A retailer's customers, by their utility accounts."""

from collections.abc import Iterator
from datetime import date

from ledger import forms as f
from ledger.exact import Q
from ledger.facts.load import EXPORT, OTHERS
from ledger.kinds import Fact, Subject, column, fact

SUBJECT = Subject("Customers", place=30)


@fact("customer", "5.11.1", span=("year",), since=3, lists_months=False, company="lse", origin_after="end")
class Customer(Fact):
    """One spell in which an LSE serves a utility account, with the account's tag for a Capability Year.
    Spells of one account may not overlap. A customer's name and address are never recorded. In one
    company's ledger, the list stands for May's load reports and for each day's shifts."""

    account: str = column(f.ID, "00901749037", "The utility's account number", key=True)
    district: str = column(f.DISTRICT, "CONED", key=True)
    year: int = column(f.YEAR, "2021", "The Capability Year that the tag holds for", key=True)
    start: date | None = column(
        f.DATE, "2021-06-16", "The first day served; blank: before the year", key=True
    )
    lse: str = column(f.PARTICIPANT, "CITY")
    zone: str = column(f.ZONE, "J")
    tag_kw: Q = column(f.KW, "12.5", "The account's load at the NYCA peak")
    end: date | None = column(f.DATE, "", "The last day served; blank: still served")

    def faults(self) -> Iterator[tuple[str, str]]:
        if self.lse.casefold() == EXPORT:
            yield "lse", "export has no load in NYCA"
        elif self.lse.casefold() == OTHERS:
            yield "lse", "only your own company's accounts can be listed; give the load of others as lse_load"
        if self.start and self.end and self.end < self.start:
            yield "end", f"is before the start, {self.start}; expected the last day served"

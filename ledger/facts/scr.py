"""Special Case Resources and their Responsible Interface Parties (5.14.2.3)."""

import re
from collections.abc import Iterator, Mapping
from datetime import date, datetime

from ledger import forms as f
from ledger.exact import Q
from ledger.facts.load import month_outside
from ledger.kinds import Fact, Starter, Subject, column, fact

SUBJECT = Subject("Special Case Resources", place=50)


@fact(
    "scr_enrollment",
    "5.14.2.3",
    span=("period",),
    lists_months=False,
    company="rip",
    starter=Starter("Your SCRs' enrollments with the ISO for the period.", rip=2),
)
class ScrEnrollment(Fact):
    """An SCR's enrollment with a RIP for a Capability Period."""

    period: str = column(f.PERIOD, "2021-summer", key=True)
    scr: str = column(f.ID, "SCR-1", key=True)
    month: str | None = column(
        f.MONTH, "", "Takes over from this month on: a new RIP, an increment", key=True
    )
    rip: str = column(f.PARTICIPANT, "FLEX")
    zone: str = column(f.ZONE, "J")
    acl_kw: Q = column(f.KW, "2000", "Average Coincident Load")
    provisional: bool = column(f.YES_NO, "yes", "Whether the ACL is provisional", blank="no")
    incremental_kw: Q | None = column(f.KW, "", "Incremental ACL")
    ucap_factor: Q = column(f.FACTOR, "0.9", "ICAP to UCAP: performance, losses and accreditation in one")

    def faults(self) -> Iterator[tuple[str, str]]:
        return month_outside(self.month, self.period)


@fact(
    "scr_sale",
    "5.14.2.3",
    span=("month",),
    origin_after="sold",
    starter=Starter("The kW that you sold from each SCR in each month.", rip=3),
)
class ScrSale(Fact):
    """ICAP sold from an SCR. A month's sales add up, and date from the earliest `sold`."""

    month: str = column(f.MONTHS, "2021-06", key=True)
    scr: str = column(f.SCR, "SCR-1", key=True)
    id: str | None = column(f.ID, "", "Tells apart one month's sales", key=True)
    icap_kw: Q = column(f.KW, "1500")
    sold: date | None = column(f.DATE, "2021-05-26")


@fact(
    "scr_aggregation",
    "5.14.2.3.4",
    span=("period",),
    since=3,
    lists_months=False,
    company="rip",
    starter=Starter("If you sell a zone's SCRs together, the name that those deals give as resource.", rip=4),
)
class ScrAggregation(Fact):
    """A name under which a RIP sells its SCRs in one zone. In a month in which an award or a certification
    has it as its resource, the zone's trades are the UCAP sold, and scr_sale rows only weigh the shares."""

    period: str = column(f.PERIOD, "2021-summer", key=True)
    rip: str = column(f.PARTICIPANT, "FLEX", key=True)
    aggregation: str = column(f.ID, "Zone J SCRs", key=True)
    zone: str = column(f.ZONE, "J")


@fact(
    "scr_verification",
    "5.14.2.3.1, 5.14.2.3.2",
    span=("period",),
    lists_months=False,
    starter=Starter("The ACLs verified from the period's peak hours. `meter` works them out too.", rip=8),
)
class ScrVerification(Fact):
    """An SCR's Verified ACL."""

    period: str = column(f.PERIOD, "2021-summer", key=True)
    scr: str = column(f.SCR, "SCR-1", key=True)
    verified_acl_kw: Q = column(f.KW, "1600")


@fact("scr_monthly_acl", "5.14.2.3.2", span=("month",), since=2, lists_months=False)
class ScrMonthlyAcl(Fact):
    """An SCR's Monthly ACL. Without an scr_verification, these verify an Incremental ACL at the deadline."""

    month: str = column(f.MONTH, "2021-06", key=True)
    scr: str = column(f.SCR, "SCR-1", key=True)
    acl_kw: Q = column(f.KW, "1900")


@fact(
    "scr_status_change",
    "5.14.2.3.3",
    span=("start", "end"),
    lasting=True,
    lists_months=False,
    origin_after="reported",
    starter=Starter("Your own reports to the ISO of a lasting fall in an SCR's load.", rip=9),
)
class ScrStatusChange(Fact):
    """A fall in an SCR's load: a Change of Status."""

    id: str = column(f.ID, "ST-1", key=True)
    scr: str = column(f.SCR, "SCR-1")
    start: date = column(f.DATE, "2021-06-10")
    end: date | None = column(f.DATE, "2021-06-30", "Blank: no end")
    reduction_kw: Q | None = column(f.KW, "700", "The reduction reported")
    reported: date | None = column(f.DATE, "2021-06-15", "Blank: never reported")

    def faults(self) -> Iterator[tuple[str, str]]:
        if self.end and self.end < self.start:
            yield "end", f"expected {self.start} or later"


@fact("scr_metering", "5.14.2.3.1, 5.14.2.3.3", span=("month",), lists_months=False, origin_after="demand_kw")
class ScrMetering(Fact):
    """An SCR's metered load for a month."""

    month: str = column(f.MONTH, "2021-06", key=True)
    scr: str = column(f.SCR, "SCR-1", key=True)
    max_load_kw: Q | None = column(f.KW, "1250", "The greatest hour; needed for an unreported change")
    demand_kw: Q | None = column(f.KW, "", "Metered demand; needed for a Provisional ACL before Summer 2014")


@fact(
    "scr_performance",
    "5.14.2.3.4",
    span=("hour",),
    lists_months=False,
    company="rip",
    starter=Starter("Reductions in event and test hours. `{record_meter}` works them out.", rip=7),
)
class ScrPerformance(Fact):
    """The reduction achieved in an hour of a test or event: one total for the RIP and zone, or one row
    for each SCR, never both."""

    rip: str = column(f.PARTICIPANT, "FLEX", key=True)
    zone: str = column(f.ZONE, "J", key=True)
    hour: datetime = column(f.HOUR, "2021-07-15T14:00", key=True)
    scr: str | None = column(f.SCR, "", "Blank: the total", key=True)
    reduction_kw: Q = column(f.SIGNED_KW, "1100")


@fact(
    "scr_deadline",
    "5.14.2.3",
    span=("period",),
    lists_months=False,
    origin_after="passed",
    starter=Starter("The ISO's calendar, once a deadline for data has passed.", rip=10),
)
class ScrDeadline(Fact):
    """From here on, data not received counts as zero. A row for a RIP outranks one for all; after that,
    a row for one kind of data outranks one for both."""

    period: str = column(f.PERIOD, "2021-summer", key=True)
    data: str | None = column(f.choice("verification", "performance"), "", "Blank: both", key=True)
    rip: str | None = column(f.PARTICIPANT, "", "Blank: every RIP", key=True)
    passed: date | None = column(f.DATE, "2022-01-14", "Never in the future. Blank: a waiver")

    @staticmethod
    def is_open_to_all(row: Mapping[str, str | None]) -> bool:
        return row["rip"] is None


@fact(
    "scr_site",
    "5.12.11.1",
    origin_after="accounts",
    starter=Starter("Your own names for the sites, and the accounts on their utility bills.", rip=2),
)
class ScrSite(Fact):
    """An SCR's name, and the utility accounts by which `meter` knows its downloads."""

    scr: str = column(f.ID, "SCR-1", key=True)
    name: str = column(f.ID, "Example Cold Storage (invented)")
    accounts: str | None = column(
        f.TEXT, "0448817203", "Its utility accounts, with spaces, commas or semicolons between"
    )

    def account_numbers(self) -> list[str]:
        """List the accounts, each as it was written."""
        return re.findall(r"[^\s,;]+", self.accounts or "")

"""Participants, requirements and load (5.10, 5.11)."""

from collections.abc import Iterator
from datetime import date

from ledger import forms as f
from ledger.areas import AREA_NAMED
from ledger.calendar import period_of, period_span
from ledger.exact import Q
from ledger.kinds import SOME_SHIP, Fact, Starter, Subject, column, fact

SUBJECT = Subject("Requirements and load", place=10)

OTHERS = "others"
EXPORT = "export"
BUILT_IN = (OTHERS, EXPORT)
_CAF = f.number("accreditation factor", "a factor like 0.92, or 92%", unit="ratio", at_least=0, below=2)


def month_outside(month: str | None, period: str) -> Iterator[tuple[str, str]]:
    if month is not None and period_of(month) != period:
        yield "month", f"expected a month of {period}"


def area_too_early(area: str, month: str) -> Iterator[tuple[str, str]]:
    if area in AREA_NAMED and month < AREA_NAMED[area].since:
        yield "area", f"{area} exists only from {AREA_NAMED[area].since}"


@fact(
    "participant",
    "",
    origin_after="name",
    starter=Starter(
        "The ISO's list of customers. A company lists only the LSEs that its load shifts name.", lse=7, iso=1
    ),
)
class Participant(Fact):
    """A company that other facts may name. Ids match without regard to case. Two are built in:
    `others` is the rest of the market, and `export` is a buyer outside NYCA."""

    participant: str = column(f.PARTICIPANT, "CITY", key=True)
    name: str | None = column(f.TEXT, "City Power (invented)")


@fact(
    "requirement",
    "5.10, 5.11.4, 5.11.5",
    span=("period",),
    published=True,
    lists_months=False,
    origin_after="price_factor",
    starter=Starter(
        "NYISO's Installed Capacity Market pages, for NYCA and each Locality where you have load or a "
        f"shortfall. An LSE needs peak_load_mw or coincident_load_mw. {SOME_SHIP}.",
        lse=4,
        supplier=6,
        iso=2,
    ),
)
class Requirement(Fact):
    """An area's capacity requirement for a Capability Period."""

    period: str = column(f.PERIOD, "2021-summer", key=True)
    area: str = column(f.AREA, "NYC", key=True)
    month: str | None = column(f.MONTH, "", "Replaces the period's whole row for this month", key=True)
    peak_load_mw: Q | None = column(f.POSITIVE_MW, "400", "Blank for NYCA: the sum of the district forecasts")
    coincident_load_mw: Q | None = column(f.POSITIVE_MW, "", "The base of shares in one company's ledger")
    requirement_pct: Q = column(f.PERCENT, "80", "The LCR, or 100 + IRM for NYCA")
    derating_factor: Q | None = column(f.FRACTION, "0.1", "Blank: worked out from the period's ratings")
    exchange_mw: Q | None = column(f.MW, "", "Locality Exchange MW")
    ucap_mw: Q | None = column(f.POSITIVE_MW, "", "The posted UCAP requirement, which outranks the formula")
    price_factor: Q | None = column(f.POSITIVE_FACTOR, "", "Divides curve prices; blank: 1 - derating factor")

    def faults(self) -> Iterator[tuple[str, str]]:
        yield from month_outside(self.month, self.period)
        yield from area_too_early(self.area, period_span(self.period)[0])
        if AREA_NAMED[self.area].inside is None and self.requirement_pct < 100:
            yield "requirement_pct", f"expected 100 + IRM for {self.area}, like 120.7, not the IRM alone"
        elif self.requirement_pct <= 2:
            yield "requirement_pct", "expected a percentage like 80.3, not a fraction"


@fact(
    "district_forecast",
    "5.10",
    span=("year",),
    published=True,
    lists_months=False,
    origin_after="substituted_mw",
    starter=Starter("Each Transmission Owner's Adjusted Actual Load and growth factor, for the year.", iso=3),
)
class DistrictForecast(Fact):
    """A Transmission District's peak load forecast for a Capability Year."""

    year: int = column(f.YEAR, "2021", key=True)
    district: str = column(f.DISTRICT, "CONED", key=True)
    adjusted_load_mw: Q = column(f.MW, "396", "Adjusted Actual Load")
    growth_pct: Q = column(f.GROWTH, "1.01", "The regional load growth factor")
    substituted_mw: Q | None = column(f.MW, "", "The ISO's own measure, which outranks adjusted_load_mw")


@fact(
    "resource_rating",
    "5.10, 5.11.5",
    span=("period",),
    lists_months=False,
    company="supplier",
    sql_origin_after="udr",
    starter=Starter(
        "The ICAP and UCAP that the ISO has qualified each resource to sell in the period. Leave them blank "
        "to have them worked out from dmnc_mw, cris_mw, eford and caf.",
        supplier=2,
        iso=4,
    ),
)
class ResourceRating(Fact):
    """What a supplier is qualified to sell from a resource."""

    period: str = column(f.PERIOD, "2021-summer", key=True)
    resource: str = column(f.ID, "HARBOR-1", key=True)
    supplier: str = column(f.PARTICIPANT, "GEN", key=True)
    month: str | None = column(f.MONTH, "", "Replaces the period's row for this month: a de-rating", key=True)
    zone: str = column(f.ZONE, "J")
    icap_mw: Q = column(f.MW, "320")
    adjusted_icap_mw: Q | None = column(f.MW, "", "Enters derating factors before May 2024")
    ucap_mw: Q = column(f.MW, "288")
    udr: bool | None = column(f.YES_NO, "", "Yes: it has UDRs, so may be sold in a Locality outside its zone")
    dmnc_mw: Q | None = column(f.MW, "", "Its tested capability")
    cris_mw: Q | None = column(f.MW, "", "What it may deliver. A blank icap_mw is the lesser of these two")
    eford: Q | None = column(f.FRACTION, "", "Its forced outage rate")
    caf: Q | None = column(_CAF, "", "Its accreditation factor. A blank ucap_mw is ICAP x caf x (1 - eford)")

    def ucap_by_formula(self) -> Q | None:
        """Give the UCAP that its ICAP, accreditation factor and EFORd come to, if it has them."""
        if self.caf is None or self.eford is None:
            return None
        return self.icap_mw * self.caf * (1 - self.eford)

    def faults(self) -> Iterator[tuple[str, str]]:
        # A row that is being read may still lack its period.
        if self.period:
            yield from month_outside(self.month, self.period)


@fact(
    "lse_load",
    "5.11.1",
    span=("month",),
    company="lse",
    sql_origin_after="filed",
    starter=Starter(
        "The sum of the customers' ICAP tags, as each utility reports it for the month. Tags are in kW: "
        "divide by 1,000. A sheet of your own, in kW and with a column for each month, can be imported.",
        lse=2,
        iso=5,
    ),
)
class LseLoad(Fact):
    """An LSE's load at the NYCA peak, in one district and zone. It holds until the next report or the
    end of the Capability Year, and includes the shifts reflected in its month."""

    month: str = column(f.MONTH, "2021-05", key=True)
    lse: str = column(f.PARTICIPANT, "CITY", key=True)
    district: str = column(f.DISTRICT, "CONED", key=True)
    zone: str = column(f.ZONE, "J", key=True)
    load_mw: Q = column(f.MW, "300")
    filed: date | None = column(
        f.DATE, "", "It holds the shifts reported by this day; blank: by the month's cut-off", since=2
    )

    def faults(self) -> Iterator[tuple[str, str]]:
        if self.lse.casefold() == EXPORT:
            yield "lse", "export has no load in NYCA"


@fact(
    "load_shift",
    "5.11.1, 5.11.3",
    span=("effective", "reported"),
    lists_months=False,
    starter=Starter("The utilities' notices of customers who switch in the course of a month.", lse=6, iso=6),
)
class LoadShift(Fact):
    """Customers moving from one LSE to another, or leaving the district."""

    id: str = column(f.ID, "LS-1", key=True)
    effective: date = column(f.DATE, "2021-06-16")
    reported: date | None = column(f.DATE, "", "Blank: in time for the next month")
    district: str = column(f.DISTRICT, "CONED")
    zone: str = column(f.ZONE, "J")
    from_lse: str = column(f.PARTICIPANT, "CITY")
    to_lse: str | None = column(f.PARTICIPANT, "METRO", "Blank: a departure from the district")
    load_mw: Q = column(f.MW, "10")

    def faults(self) -> Iterator[tuple[str, str]]:
        loser = self.from_lse.casefold()
        gainer = (self.to_lse or "").casefold()
        if loser == gainer:
            yield "to_lse", "expected an LSE other than from_lse"
        elif loser == EXPORT:
            yield "from_lse", "export has no load in NYCA"
        elif gainer == EXPORT:
            yield "to_lse", "export has no load in NYCA"

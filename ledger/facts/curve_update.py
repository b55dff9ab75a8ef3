"""What the periodic review fixes, and what each annual update of the demand curves reads (5.14.1.2.2)."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from ledger import forms as f
from ledger import tariff
from ledger.exact import Q
from ledger.facts.offers import ZERO_CROSSING
from ledger.kinds import Fact, Subject, column, fact

SUBJECT = Subject("The annual update of the demand curves", place=90)

# A review names its streams, so the cycle is part of the stored format and no edition moves it.
FIRST_REVIEW: int = tariff.table("curve_update", 1)["reviews"]["first_year"]
REVIEW_YEARS = 4
COMPONENTS = ("materials", "turbine", "labor", "general")
EMISSIONS = ("CO2", "NOx", "SO2")
ENTRY = "entry"
RETURN = "return"
# The review's schedule, its steps in the order of 5.14.1.2.2.4, and the two yearly postings.
MILESTONES = (
    "schedule", "request_for_proposals", "consultant_selected", "draft_report", "stakeholder_review",
    "market_monitor_review", "final_report", "iso_draft", "iso_proposal", "board_requests",
    "board_presentations", "filing", "annual_update", "exchange_factor",
)  # fmt: skip


def review_covering(year: int) -> int:
    return year - (year - FIRST_REVIEW) % REVIEW_YEARS


def _review(text: str) -> str:
    year = int(f.conform(f.YEAR, text))
    review = review_covering(year)
    if year != review:
        raise ValueError(f"reviews come every {REVIEW_YEARS} years; the one that covers {text} is {review}")
    return text


_REVIEW = replace(
    f.YEAR,
    canonical=_review,
    name="review",
    expected="the first Capability Year that a periodic review covers, like 2021",
    span=lambda year: (f"{year}-05", f"{int(year) + REVIEW_YEARS}-04"),
)
_CALENDAR_YEAR = replace(f.YEAR, name="calendar year", expected="a calendar year, like 2020")
_DOLLARS = f.number("dollars", "dollars, a number not below zero", unit="$", at_least=0)
_RATE = f.number("rate", "a number not below zero", at_least=0)
_POSITIVE = f.number("number above zero", "a number above zero", above=0)
_HOURS = f.number("hours", "whole hours, not below zero", at_least=0, places=0)
_MONTH_NUMBER = f.number("month number", "a month's number, 1 to 12", at_least=1, below=13, places=0)
_CLOCK_HOUR = f.number("hour of the day", "an hour's beginning, 0 to 23", at_least=0, below=24, places=0)
_SHARE = f.number("share", "a percentage like 65, not a fraction", unit="percent", above=1, below=100)
_EXCESS = f.number("level of excess", "a percentage of 100 or more, like 103.5", unit="percent", at_least=100)


@fact(
    "peaking_plant",
    "5.14.1.2.2",
    span=("review",),
    published=True,
    studies_market=True,
    sql_origin_after="summer_share_pct",
)
class PeakingPlant(Fact):
    """An area's peaking plant, as a periodic review fixes it for four Capability Years."""

    review: int = column(_REVIEW, "2021", key=True)
    area: str = column(f.AREA, "NYC", key=True)
    gross_cost: Q | None = column(_DOLLARS, "188.53", "$/kW-year in the first year; blank: the tariff's")
    capacity_mw: Q = column(f.POSITIVE_MW, "350", "The MW that costs and revenues are stated for")
    summer_mw: Q = column(f.POSITIVE_MW, "345")
    winter_mw: Q = column(f.POSITIVE_MW, "370")
    level_of_excess_pct: Q = column(_EXCESS, "103.5", "(Requirement + the plant) / requirement")
    zero_crossing_pct: Q = column(ZERO_CROSSING, "118")
    ancillary_adder: Q = column(_DOLLARS, "2", "$/kW-year of Ancillary Services revenue")
    summer_share_pct: Q | None = column(_SHARE, "", "From 2025: summer's part of the net cost; blank: 65")

    def faults(self) -> Iterator[tuple[str, str]]:
        if self.level_of_excess_pct >= self.zero_crossing_pct:
            yield "level_of_excess_pct", "expected less than zero_crossing_pct, where capacity earns nothing"


@fact("cost_index", "5.14.1.2.2.1", span=("review",), published=True, studies_market=True)
class CostIndex(Fact):
    """The index and the weight of one of the four components that escalate gross cost."""

    review: int = column(_REVIEW, "2021", key=True)
    component: str = column(f.choice(*COMPONENTS), "labor", key=True)
    area: str | None = column(f.AREA, "", "Blank: every area without a row of its own", key=True)
    series: str = column(f.ID, "WAGES", "The series of index_value")
    weight_pct: Q = column(f.PERCENT, "27", "The four add up to 100")


@fact("index_value", "5.14.1.2.2.1", published=True, studies_market=True)
class IndexValue(Fact):
    """One value of a cost index, for a calendar year, a quarter or a month. A revision is a new row."""

    series: str = column(f.ID, "WAGES", key=True)
    calendar_year: int | None = column(_CALENDAR_YEAR, "2020", key=True)
    quarter: str | None = column(f.QUARTER, "", key=True)
    month: str | None = column(f.MONTH, "", key=True)
    published: date = column(f.DATE, "2021-09-01", key=True)
    final: bool = column(f.YES_NO, "yes", "No: a preliminary value, which is never used")
    value: Q = column(_POSITIVE, "104.2")

    def faults(self) -> Iterator[tuple[str, str]]:
        if [self.calendar_year, self.quarter, self.month].count(None) != 2:
            yield "calendar_year", "expected exactly one of calendar_year, quarter and month"


@fact(
    "plant_operation",
    "5.14.1.2.2.2",
    span=("review",),
    published=True,
    studies_market=True,
    origin_after="max_hours",
)
class PlantOperation(Fact):
    """What it costs a peaking plant to run, for the net revenue model."""

    review: int = column(_REVIEW, "2021", key=True)
    area: str = column(f.AREA, "NYC", key=True)
    zone: str = column(f.ZONE, "J", "Whose prices the plant earns")
    heat_rate: Q = column(f.number("heat rate", "MMBtu/MWh, like 9.5", above=0, below=100), "9.5")
    primary_fuel: str = column(f.ID, "GAS", "A fuel of fuel_price")
    primary_adder: Q = column(_DOLLARS, "0.2", "$/MMBtu of transport and taxes")
    backup_fuel: str | None = column(f.ID, "OIL")
    backup_adder: Q | None = column(_DOLLARS, "1.5", "$/MMBtu; needed with a backup_fuel")
    real_time_premium_pct: Q = column(f.PERCENT, "20", "Added to the fuel cost in real time")
    variable_cost: Q = column(_DOLLARS, "1.4", "$/MWh of operation and maintenance")
    start_cost: Q = column(_DOLLARS, "16000", "$ for each start")
    co2_rate: Q = column(_RATE, "0.55", "Tons/MWh")
    nox_rate: Q = column(_RATE, "0.00004", "Tons/MWh")
    so2_rate: Q = column(_RATE, "0", "Tons/MWh")
    max_hours: Q | None = column(_HOURS, "3000", "Running hours from September to August; blank: no limit")

    def faults(self) -> Iterator[tuple[str, str]]:
        if (self.backup_fuel is None) != (self.backup_adder is None):
            yield "backup_adder", "expected both backup_fuel and backup_adder, or neither"


@fact("excess_adjustment", "5.14.1.2.2.2", span=("review",), published=True, studies_market=True)
class ExcessAdjustment(Fact):
    """The factor that brings a zone's energy prices to the prescribed level of excess. A blank stands for
    all. A row with an hour outranks one with days, and that outranks one with only a month."""

    review: int = column(_REVIEW, "2021", key=True)
    zone: str = column(f.ZONE, "J", key=True)
    month_number: Q | None = column(_MONTH_NUMBER, "", key=True)
    days: str | None = column(f.choice("weekday", "weekend"), "", key=True)
    hour_of_day: Q | None = column(_CLOCK_HOUR, "", key=True)
    factor: Q = column(f.POSITIVE_FACTOR, "1.02")


@fact("fuel_price", "5.14.1.2.2.2", span=("date",), published=True, studies_market=True)
class FuelPrice(Fact):
    """A fuel's daily spot price. It also stands for the next days without one, for up to a week."""

    fuel: str = column(f.ID, "GAS", key=True)
    date: date = column(f.DATE, "2021-06-16", key=True)
    price_per_mmbtu: Q = column(f.AMOUNT, "3.12")


@fact("allowance_price", "5.14.1.2.2.2", published=True, studies_market=True)
class AllowancePrice(Fact):
    """The price of an emissions allowance, from a day until the next row's."""

    emission: str = column(f.choice(*EMISSIONS), "CO2", key=True)
    date: date = column(f.DATE, "2021-06-02", key=True)
    price_per_ton: Q = column(_DOLLARS, "7.97")


@fact("injection_charge", "5.14.1.2.2.2", published=True, studies_market=True)
class InjectionCharge(Fact):
    """Rate Schedule 1's charges on injections, for the ISO's budget and FERC's fee, from a day until the
    next row's."""

    date: date = column(f.DATE, "2021-01-01", key=True)
    charge_per_mwh: Q = column(_DOLLARS, "0.4")


@fact(
    "net_revenue",
    "5.14.1.2.2.2",
    span=("year",),
    published=True,
    studies_market=True,
    origin_after="inputs_hash",
)
class NetRevenue(Fact):
    """A peaking plant's net revenue for a Capability Year's curve: the model's result, or the posted one."""

    year: int = column(f.YEAR, "2022", key=True)
    area: str = column(f.AREA, "NYC", key=True)
    net_energy: Q | None = column(_DOLLARS, "31.4", "$/kW-year from the model, before the ancillary adder")
    posted_offset: Q | None = column(_DOLLARS, "", "$/kW-year, adder included; outranks net_energy")
    inputs_hash: str | None = column(f.ID, "", "Of the facts that the model read; curve revenue fills it in")

    def faults(self) -> Iterator[tuple[str, str]]:
        if self.net_energy is None and self.posted_offset is None:
            yield "net_energy", "expected net_energy or posted_offset"


@fact("available_capacity", "5.14.1.2.2.3", span=("month",), published=True, studies_market=True)
class AvailableCapacity(Fact):
    """The UCAP that was available in a month's spot auction, inner areas included. A new Locality's first
    curves need months from before it existed."""

    month: str = column(f.MONTHS, "2021-06", key=True)
    area: str = column(f.AREA, "NYC", key=True)
    available_mw: Q = column(f.POSITIVE_MW, "9400", "In UCAP terms, as posted")
    derating_factor: Q = column(f.FRACTION, "0.05", "The month's factor for translating UCAP to ICAP")


@fact("capacity_change", "5.14.1.2.2.3", span=("month",), published=True, studies_market=True)
class CapacityChange(Fact):
    """A resource, other than an SCR, entering or leaving the market."""

    resource: str = column(f.ID, "HARBOR-2", key=True)
    month: str = column(f.MONTH, "2021-03", "The first month whose available_capacity shows it", key=True)
    change: str = column(
        f.choice(ENTRY, RETURN, "retired", "mothballed", "ineligible"),
        ENTRY,
        "return: from Inactive Reserves; ineligible: an ICAP Ineligible Forced Outage",
    )
    zone: str = column(f.ZONE, "J")
    summer_mw: Q = column(f.MW, "100", "In ICAP terms")
    winter_mw: Q = column(f.MW, "110", "In ICAP terms")


@fact("review_milestone", "5.14.1.2.2.4, 5.11.6", published=True, studies_market=True)
class ReviewMilestone(Fact):
    """A step of the periodic review, or a yearly posting, that has been done."""

    year: int = column(f.YEAR, "2021", "The first Capability Year that it is for", key=True)
    milestone: str = column(f.choice(*MILESTONES), "filing", key=True)
    done: date = column(f.DATE, "2020-11-30")

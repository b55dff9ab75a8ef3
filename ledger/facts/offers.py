"""What the spot auction clears from: offers, demand curves and exports (5.14.1.1, 5.14.1.2, 5.11.6)."""

from collections.abc import Iterator

from ledger import forms as f
from ledger.areas import EXTERNAL
from ledger.exact import Q
from ledger.facts.load import EXPORT, area_too_early
from ledger.facts.trading import ends_too_early
from ledger.kinds import Fact, Starter, Subject, column, fact

SUBJECT = Subject("The spot auction", place=80)

ZERO_CROSSING = f.number("zero crossing", "a percentage above 100, like 112", unit="percent", above=100)
_NEIGHBOR = f.choice(*EXTERNAL, name="external location", family="location")

AWARD_STEP_MW = Q(1, 10)


@fact(
    "offer",
    "5.14.1.1",
    span=("month",),
    studies_market=True,
    company="supplier",
    starter=Starter("Suppliers' offers into the spot auction.", iso=8),
)
class Offer(Fact):
    """UCAP offered into a month's spot auction."""

    id: str = column(f.ID, "O-1", key=True)
    month: str = column(f.MONTH, "2021-06", key=True)
    supplier: str = column(f.PARTICIPANT, "GEN")
    location: str = column(f.LOCATION, "NYC")
    resource: str | None = column(f.ID, "HARBOR-1", "The resource offered; blank for a resale")
    ucap_mw: Q = column(f.MW, "180")
    price: Q = column(f.PRICE, "12.5", "The least that the supplier will take, in UCAP terms")

    def faults(self) -> Iterator[tuple[str, str]]:
        if self.supplier.casefold() == EXPORT:
            yield "supplier", "export only buys"


@fact("demand_curve", "5.14.1.2", span=("first_month", "last_month"), published=True, studies_market=True)
class DemandCurve(Fact):
    """An ICAP Demand Curve, in ICAP terms. It takes the place of the one that ships with the product.
    Where two overlap, the later first_month holds."""

    area: str = column(f.AREA, "NYC", key=True)
    first_month: str = column(f.MONTH, "2021-05", key=True)
    last_month: str = column(f.MONTH, "2022-04")
    max_price: Q = column(f.PRICE, "26.25")
    reference_price: Q = column(f.PRICE, "21.28", "The price at 100% of the requirement")
    zero_crossing_pct: Q = column(ZERO_CROSSING, "118", "Where the price reaches zero")

    def faults(self) -> Iterator[tuple[str, str]]:
        yield from ends_too_early(self.first_month, self.last_month)
        yield from area_too_early(self.area, self.first_month)


@fact("tariff_figure", "5.14.1.2.2", span=("year",), published=True, studies_market=True)
class TariffFigure(Fact):
    """A figure that ships with the product, as a recorded curve update used it. It is kept as evidence:
    no calculation reads it."""

    year: int = column(f.YEAR, "2022", "The year of the update", key=True)
    area: str = column(f.AREA, "NYC", key=True)
    figure: str = column(f.ID, "maximum multiple", key=True)
    value_used: Q = column(f.number("figure", "a number"), "1.5")
    taken_from: str = column(f.TEXT, "the tariff")


@fact(
    "interim_service",
    "5.14.1.1",
    span=("first_month", "last_month"),
    lasting=True,
    studies_market=True,
    origin_after="preexisting_mw",
)
class InterimService(Fact):
    """The months in which an Interim Service Provider must keep a resource in service, and so must offer
    its UCAP at $0.00."""

    supplier: str = column(f.PARTICIPANT, "GEN", key=True)
    resource: str = column(f.ID, "HARBOR-1", key=True)
    first_month: str = column(f.MONTH, "2021-06", key=True)
    last_month: str | None = column(f.MONTH, "2021-10", "Blank: no end")
    preexisting_mw: Q = column(f.MW, "100", "UCAP owed under a Preexisting Capacity Bilateral", blank="0")

    def faults(self) -> Iterator[tuple[str, str]]:
        return ends_too_early(self.first_month, self.last_month or self.first_month)


@fact("shift_factor", "5.11.6", span=("year",), published=True, studies_market=True)
class ShiftFactor(Fact):
    """The two shift factors whose ratio is a Locality Exchange Factor."""

    year: int = column(f.YEAR, "2021", key=True)
    area: str = column(f.LOCALITY, "G-J", "The Import Constrained Locality", key=True)
    neighbor: str = column(_NEIGHBOR, "NE", "The neighboring Control Area", key=True)
    to_neighbor: Q = column(f.FACTOR, "0.45", "Of a transfer from the Locality to the neighbor")
    from_rest_of_state: Q = column(
        f.POSITIVE_FACTOR, "0.9", "Of a transfer from Rest of State to the Locality"
    )

    def faults(self) -> Iterator[tuple[str, str]]:
        return area_too_early(self.area, f"{self.year}-05")


@fact("locational_export", "5.11.5", span=("month",), studies_market=True)
class LocationalExport(Fact):
    """Capacity that a generator in an Import Constrained Locality has given notice to export."""

    month: str = column(f.MONTHS, "2021-06", key=True)
    resource: str = column(f.ID, "VALLEY-1", key=True)
    area: str = column(f.LOCALITY, "G-J", key=True)
    neighbor: str = column(_NEIGHBOR, "NE", key=True)
    supplier: str = column(f.PARTICIPANT, "GEN")
    notice_mw: Q = column(f.MW, "40", "The MW in the notice of 5.9.2.2.1")
    cris_mw: Q = column(f.MW, "160", "Capacity Resource Interconnection Service")
    dmnc_mw: Q = column(f.MW, "155", "The most recent Dependable Maximum Net Capability")

    def faults(self) -> Iterator[tuple[str, str]]:
        return area_too_early(self.area, self.month)

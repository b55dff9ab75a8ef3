"""What the Locational Minimum Installed Capacity Requirements are worked out from (5.11.4)."""

from collections.abc import Iterator

from ledger import forms as f
from ledger.areas import AREA_NAMED
from ledger.exact import Q
from ledger.facts.load import area_too_early
from ledger.kinds import Fact, Subject, column, fact

SUBJECT = Subject("Locational requirements", place=100)

WITH = "with"
WITHOUT = "without"
_UDRS = f.choice(WITH, WITHOUT)
_UDRS_NOTE = "without: as modelled for May under a udr_election"
_SHARE = f.number(
    "share of peak load", "a percentage like 80.3, not a fraction", unit="percent", above=2, below=1000
)
_LOLE = f.number("LOLE", "days a year, a number above zero, like 0.1", above=0, below=366)
_COST = f.number("cost", "$/kW-year, a number not below zero", unit="$", at_least=0)


@fact("lcr_run", "5.11.4", span=("year",), published=True, studies_market=True)
class LcrRun(Fact):
    """One reliability simulation at the year's IRM: each Locality's capacity as a percentage of its peak
    load, and the loss of load expectation that came of it."""

    year: int = column(f.YEAR, "2024", key=True)
    run: str = column(f.ID, "R-1", key=True)
    udrs: str = column(_UDRS, WITH, _UDRS_NOTE, key=True, blank=WITH)
    g_j_pct: Q | None = column(_SHARE, "81", "Blank only before G-J existed")
    nyc_pct: Q = column(_SHARE, "80.4")
    li_pct: Q = column(_SHARE, "105.3")
    lole: Q = column(_LOLE, "0.098", "Days a year")

    def faults(self) -> Iterator[tuple[str, str]]:
        if self.g_j_pct is None and f"{self.year}-05" >= AREA_NAMED["G-J"].since:
            yield "g_j_pct", f"is blank; expected {_SHARE.expected}"

    def pct(self, area: str) -> Q:
        share: Q = getattr(self, f"{area.lower().replace('-', '_')}_pct")
        return share


@fact("lcr_cost", "5.11.4", span=("year",), published=True, studies_market=True)
class LcrCost(Fact):
    """A point of an area's cost curve, which prices the capacity at the area's own location: NYCA's that in
    Rest of State, and G-J's that in GHI. Points are joined by straight lines; one alone is a flat curve."""

    year: int = column(f.YEAR, "2024", key=True)
    area: str = column(f.AREA, "NYC", key=True)
    requirement_pct: Q = column(_SHARE, "80", "The LCR, or 100 + IRM for NYCA", key=True)
    net_cost: Q = column(_COST, "150", "$/kW-year, net of Energy and Ancillary Services revenue")


@fact("lcr_excess", "5.11.4, 5.14.1.2.2", span=("year",), published=True, studies_market=True)
class LcrExcess(Fact):
    """An area's prescribed level of excess. Without one, it is the capacity_mw of the peaking_plant."""

    year: int = column(f.YEAR, "2024", key=True)
    area: str = column(f.AREA, "NYC", key=True)
    plant_mw: Q = column(f.MW, "350", "The peaking plant's MW")


@fact("lcr_limit", "5.11.4", span=("year",), published=True, studies_market=True, origin_after="floor_pct")
class LcrLimit(Fact):
    """A Locality's peak load and transmission security limit, which give the least that its LCR may be."""

    year: int = column(f.YEAR, "2024", key=True)
    area: str = column(f.LOCALITY, "NYC", key=True)
    udrs: str = column(_UDRS, WITH, _UDRS_NOTE, key=True, blank=WITH)
    load_forecast_mw: Q = column(f.POSITIVE_MW, "11171", "The Locality's own peak")
    transmission_limit_mw: Q | None = column(f.MW, "2875", "Into the Locality, under N-1-1")
    derating_factor: Q | None = column(f.FRACTION, "0.0289")
    scr_mw: Q | None = column(f.MW, "442.4", "Special Case Resources")
    floor_pct: Q | None = column(_SHARE, "", "The posted floor, which outranks the three columns before it")

    def faults(self) -> Iterator[tuple[str, str]]:
        yield from area_too_early(self.area, f"{self.year}-05")
        for name in ("transmission_limit_mw", "derating_factor", "scr_mw"):
            if self.floor_pct is None and getattr(self, name) is None:
                yield name, "is blank; it is needed where there is no floor_pct"


@fact("lcr_limit_term", "5.11.4", span=("year",), published=True, studies_market=True)
class LcrLimitTerm(Fact):
    """A further term of a Locality's transmission security floor."""

    year: int = column(f.YEAR, "2024", key=True)
    area: str = column(f.LOCALITY, "NYC", key=True)
    term: str = column(f.ID, "net flow adjustment", key=True)
    udrs: str | None = column(_UDRS, "", "Blank: both with and without the elected UDRs", key=True)
    basis: str = column(f.choice("ucap", "icap"), "ucap", "ucap is added before derating, and icap after")
    term_mw: Q = column(f.SIGNED_MW, "25", "Below zero, it lowers the floor")


@fact("udr_election", "5.11.4", span=("year",), studies_market=True)
class UdrElection(Fact):
    """A capability year adjustment election: May's LCRs are set without these UDRs, and those of the other
    eleven months with them. A holder elects once for a line, so the year is no part of the key."""

    line: str = column(f.ID, "NORTH-LINK", "The Scheduled Line", key=True)
    holder: str = column(f.PARTICIPANT, "GEN", key=True)
    year: int = column(f.YEAR, "2026", "The first in which the line offers capacity")
    area: str = column(f.LOCALITY, "NYC")
    udr_mw: Q = column(f.POSITIVE_MW, "1250")

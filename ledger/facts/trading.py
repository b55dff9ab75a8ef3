"""Bilateral and auction trades (5.11.2, 5.14.1)."""

from collections.abc import Iterator
from datetime import date

from ledger import forms as f
from ledger.areas import AREAS
from ledger.calendar import month_of
from ledger.exact import Q
from ledger.facts.load import EXPORT, area_too_early
from ledger.kinds import SOME_SHIP, Cells, Fact, Starter, Subject, column, fact

SUBJECT = Subject("Trading", place=20)

SPOT = "spot"
MONTHLY = "monthly"
_RESOURCE = "The resource sold from; blank for a resale of capacity held"


def _name_nearest_monthly(cells: Cells) -> None:
    """Call a month's own Monthly Auction plain `monthly`, so that it has one spelling."""
    pairs = zip(cells["auction"], cells["month"], strict=True)
    cells["auction"] = [MONTHLY if auction == f"{MONTHLY}-{month}" else auction for auction, month in pairs]


def _auction_too_late(auction: str, month: str) -> Iterator[tuple[str, str]]:
    first = auction.partition("-")[2]
    if first > month:
        yield "auction", f"that auction first delivers in {first}, after {month}"


def start_too_late(start: date | None, month: str) -> Iterator[tuple[str, str]]:
    if start is not None and month_of(start) > month:
        yield "start", f"expected a day no later than the end of {month}"


def ends_too_early(first_month: str, last_month: str) -> Iterator[tuple[str, str]]:
    if last_month < first_month:
        yield "last_month", f"expected {first_month} or later"


@fact(
    "certification",
    "5.11.2",
    span=("month",),
    origin_after="resource",
    sql_origin_after="price",
    starter=Starter(
        "The bilateral sales and self-supply that were certified before the spot auction.", iso=7
    ),
)
class Certification(Fact):
    """A bilateral sale, or self-supply (seller = buyer). Its price is private, so it makes no line."""

    id: str = column(f.ID, "C-1", key=True)
    month: str = column(f.MONTHS, "2021-06", key=True)
    seller: str = column(f.PARTICIPANT, "GEN")
    buyer: str = column(f.PARTICIPANT, "CITY")
    location: str = column(f.LOCATION, "NYC")
    ucap_mw: Q = column(f.MW, "100")
    resource: str | None = column(f.ID, "HARBOR-1", _RESOURCE)
    certified: date | None = column(f.DATE, "", "After the spot auction's day, it counts for nobody", since=2)
    price: Q | None = column(f.PRICE, "", "The private price: for costs and estimates, never a line")

    def faults(self) -> Iterator[tuple[str, str]]:
        if self.seller.casefold() == EXPORT:
            yield "seller", "export only buys"
        elif self.resource is None and self.seller.casefold() == self.buyer.casefold():
            yield "resource", "self-supply must name its resource"


@fact(
    "auction_result",
    "5.14.1.1",
    span=("month",),
    published=True,
    origin_after="held",
    sql_origin_after="buyer_price",
    starter=Starter(
        f"NYISO's ICAP auction pages, which can be saved and imported. {SOME_SHIP}.",
        lse=5,
        rip=11,
        supplier=5,
        iso=9,
    ),
)
class AuctionResult(Fact):
    """An auction's clearing price in one area. A spot result also gives cleared_mw or excess_mw."""

    month: str = column(f.MONTHS, "2021-06", key=True)
    auction: str = column(f.AUCTION, "spot", key=True)
    area: str = column(f.PRICED_AREA, "NYC", key=True)
    price: Q = column(f.PRICE, "20")
    cleared_mw: Q | None = column(f.MW, "280", "All UCAP in the area, certified and inner areas included")
    excess_mw: Q | None = column(f.SIGNED_MW, "", "UCAP above the requirement; cleared_mw outranks it")
    held: date | None = column(f.DATE, "2021-05-26", "The day of the auction")
    buyer_price: Q | None = column(
        f.PRICE, "", "NYCA only: what Rest of State buyers pay, where imports clear lower", since=2
    )

    tidy = staticmethod(_name_nearest_monthly)

    def faults(self) -> Iterator[tuple[str, str]]:
        yield from area_too_early(self.area, self.month)
        if self.buyer_price is not None and self.area != AREAS[0].name:
            yield "buyer_price", f"only the {AREAS[0].name} row takes a buyer_price"
        yield from _auction_too_late(self.auction, self.month)


@fact(
    "award",
    "5.14.1.1",
    span=("month",),
    company="participant",
    starter=Starter(
        "The awards of the strip and Monthly Auctions. `{record_auction}` adds the spot auction's.", iso=10
    ),
)
class Award(Fact):
    """UCAP bought or sold in an auction. Spot purchases are computed, and cannot be recorded."""

    month: str = column(f.MONTHS, "2021-06", key=True)
    auction: str = column(f.AUCTION, "spot", key=True)
    participant: str = column(f.PARTICIPANT, "GEN", key=True)
    side: str = column(f.choice("buy", "sell"), "sell", key=True)
    location: str = column(f.LOCATION, "NYC", key=True)
    resource: str | None = column(f.ID, "HARBOR-1", _RESOURCE, key=True)
    id: str | None = column(f.ID, "", "Tells apart awards that are otherwise alike", key=True)
    ucap_mw: Q = column(f.MW, "180")
    price: Q | None = column(f.PRICE, "", "Recorded as its auction's price, until a posted one is")

    tidy = staticmethod(_name_nearest_monthly)

    def faults(self) -> Iterator[tuple[str, str]]:
        yield from _auction_too_late(self.auction, self.month)
        if self.auction == SPOT and self.side == "buy":
            yield "side", "spot purchases are computed from the obligations, so they cannot be recorded"


@fact("procurement", "5.14.1.3", span=("month",), billed=True, origin_after="price_cap")
class Procurement(Fact):
    """UCAP that the ISO bought after the spot auction, out of the month's pool."""

    id: str = column(f.ID, "PR-1", key=True)
    month: str = column(f.MONTH, "2021-06")
    supplier: str = column(f.PARTICIPANT, "PEAKER")
    location: str = column(f.LOCATION, "NYC")
    ucap_mw: Q = column(f.MW, "3")
    price: Q = column(f.PRICE, "18", "The negotiated price")
    start: date | None = column(f.DATE, "", "The first day supplied; blank: the 1st")
    price_cap: Q | None = column(f.PRICE, "", "The mitigated price cap of In-City generation")

    def faults(self) -> Iterator[tuple[str, str]]:
        return start_too_late(self.start, self.month)

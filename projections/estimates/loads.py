"""Loads for an estimate. A report ends with its Capability Year, but here it carries on past April."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from ledger.calendar import Span, year_of, year_span
from ledger.errors import SettlementError
from ledger.exact import ZERO
from ledger.facts.customers import Customer
from ledger.facts.load import OTHERS, DistrictForecast, LoadShift, LseLoad
from ledger.forms import FIRST_YEAR
from ledger.grouping import grouped
from ledger.lookup import Facts, Stream
from projections.estimates.assumptions import ASSUMED, Assumption, StandIns, assume_same
from projections.inputs.requirements import Requirements
from projections.load.accounts import Place
from projections.load.customers import (
    Book,
    ListedReport,
    Territory,
    books_in,
    books_of,
    listed_reports,
    territory_of,
)
from projections.month import Month
from projections.once import once
from projections.settlement import Settlement
from projections.trace import CONFIDENTIAL, recorded, rule, sum_of

PART_OF_PEAK = rule("5.11.1", "MW", "{peak} x {district} / {market}")


class CarriedLoads:
    def __init__(
        self, facts: Facts, stand_ins: StandIns, requirements: Callable[[str], Requirements]
    ) -> None:
        self.facts = facts
        self.stand_ins = stand_ins
        self.requirements = requirements

    @once
    def reports(self, month: str) -> list[LseLoad]:
        """Give the reports of an earlier year that still count.

        They keep their months, so that later shifts apply.
        """
        own = Month(self.facts, month).own
        may = year_span(year_of(month))[0]
        current = self.facts.about(LseLoad, (may, month))
        books = self._books(year_of(month))
        # An LSE that has filed for the year has filed for every zone. A what-if replaces only its own rows.
        filed = {report.lse for report in current if report.source.batch is not None}
        filed |= {territory.lse for territory, book in books.items() if _is_recorded(book)}
        if own is not None and own <= filed:
            return []
        year = self._last_year(month)
        if year is None or self._stands_alone(year, month, own, filed):
            return []
        replaced = {*map(territory_of, current), *books, *self._joined(year_of(month))}
        carried = []
        for report in self._year_reports(year):
            if report.lse in filed or territory_of(report) in replaced:
                continue
            if own is None or report.lse in own or report.lse == OTHERS:
                carried.append(self._carried(report))
        return carried

    @once
    def books(self, month: str) -> dict[Territory, Book]:
        """Give the lists of customers whose tags an earlier year carries into this month."""
        carried = set(map(territory_of, self.reports(month)))
        year = self._last_year(month) if carried else None
        if year is None:
            return {}
        books = self._books_to_carry(year)
        return {territory: book for territory, book in books.items() if territory in carried}

    def shifts(self, months: Span) -> list[LoadShift]:
        """Give the starts and ends of the customers that are carried into the last of these months."""
        shifts: list[LoadShift] = []
        for book in self.books(months[1]).values():
            shifts += book.shifts_in(months)
        return shifts

    @once
    def customers(self, year: int) -> Sequence[Customer]:
        """Give a year's customers. A what-if that begins a year's list leaves the other accounts served."""
        listed = self.facts.about(Customer, year_span(year))
        joined = self._joined(year)
        if not joined:
            return listed
        return Stream([*listed, *chain.from_iterable(joined.values())], files={})

    @once
    def _joined(self, year: int) -> dict[Territory, list[Customer]]:
        """Give the earlier accounts that stay, in each territory that a what-if's accounts enter or leave."""
        joined = {}
        for territory, book in self._before_tried(year).items():
            staying = self._not_listed_again(book, year)
            if territory in self._books(year) or len(staying) < len(book.customers):
                joined[territory] = staying
        return joined

    @once
    def _before_tried(self, year: int) -> dict[Territory, Book]:
        """Give the earlier lists of the LSEs whose only customers of this year are a what-if's."""
        books = self._books(year)
        filed = {territory.lse for territory, book in books.items() if _is_recorded(book)}
        tried = {territory.lse for territory in books} - filed
        last_year = self._last_year(year_span(year)[0]) if tried else None
        if last_year is None:
            return {}
        earlier = self._books_to_carry(last_year)
        return {territory: book for territory, book in earlier.items() if territory.lse in tried}

    def _not_listed_again(self, book: Book, year: int) -> list[Customer]:
        listed = self._accounts_listed(year)
        return [each for each in book.customers if (each.account, each.district) not in listed]

    @once
    def _accounts_listed(self, year: int) -> set[tuple[str, str]]:
        return {(each.account, each.district) for each in self.facts.about(Customer, year_span(year))}

    @once
    def _books_to_carry(self, year: int) -> dict[Territory, Book]:
        """Give a year's lists for later years. Where a what-if began them, the earlier accounts stay."""
        earlier = self._before_tried(year)
        if not earlier:
            return self._books(year)
        customers = list(self.facts.about(Customer, year_span(year)))
        for book in earlier.values():
            customers += self._not_listed_again(book, year)
        return books_of(customers, year)

    @once
    def forecasts(self, month: str) -> list[DistrictForecast]:
        """Assume that each district keeps its part of the peak load.

        In a whole market, the loads must come to the peak load.
        """
        year = self._last_year(month)
        requirements = self.requirements(month)
        if year is None or requirements.month.own is not None or not self.reports(month):
            return []
        root = requirements.month.areas.root
        with suppress(SettlementError):
            if requirements.row(root).peak_load_mw is not None:
                return self._parts_of_peak(requirements, self._settlement(year_span(year)[1]))
        return []

    def _parts_of_peak(self, requirements: Requirements, april: Settlement) -> list[DistrictForecast]:
        peak = requirements.peak_load(requirements.month.areas.root)
        shares = april.shares()
        market = shares.base(april.month.areas.root)
        source = f"its part of the peak load in {april.month.name}"
        rows = []
        for district, places in grouped(shares.by_place, lambda place: place.district).items():
            loads = [load for place in places for load in shares.by_place[place].values()]
            step = PART_OF_PEAK(
                f"assumed load of {district}",
                CONFIDENTIAL,
                loads,
                peak=peak,
                district=sum_of(loads),
                market=market,
            )
            part = Assumption("district load", district, step, source)
            row = DistrictForecast.of(
                ASSUMED,
                year=requirements.month.year,
                district=district,
                adjusted_load_mw=ZERO,
                growth_pct=ZERO,
            )
            rows.append(self.stand_ins.filled(row, adjusted_load_mw=part))
        return rows

    def _stands_alone(self, year: int, month: str, own: frozenset[str] | None, filed: set[str]) -> bool:
        """Say whether the year's own reports need none from an earlier `year`."""
        if own is None:
            return bool(filed) and self._is_whole(month)
        # A company's suppliers never file, so only those that had load are waited for.
        awaited = own.intersection(report.lse for report in self._year_reports(year))
        return bool(filed) and awaited <= filed

    def _is_whole(self, month: str) -> bool:
        """Say whether the year's own reports make up the market, so that an LSE with none has left."""
        with suppress(SettlementError):
            self._settlement(month).shares()
            return True
        return False

    def _settlement(self, month: str) -> Settlement:
        """Settle on the loads as recorded. Checking them takes a peak load, which may be assumed."""
        return Settlement(self.requirements(month).month.facts, month)

    def _last_year(self, month: str) -> int | None:
        """Find the latest earlier year that has reports or customers."""
        for year in reversed(range(FIRST_YEAR, year_of(month))):
            if year in self._years() or self._books(year):
                return year
        return None

    @once
    def _books(self, year: int) -> dict[Territory, Book]:
        span = year_span(year)
        if not self.facts.about(Customer, span):
            return {}
        return books_in(Month(self.facts, span[1]))

    @once
    def _years(self) -> set[int]:
        return set(map(year_of, {report.month for report in self.facts.about(LseLoad)}))

    @once
    def _year_reports(self, year: int) -> list[LseLoad]:
        """Give a year's reports, with one of zero for each LSE that has load only by a shift."""
        span = year_span(year)
        reports = list(self.facts.about(LseLoad, span))
        reports += listed_reports(self._books_to_carry(year), reports)
        shifts = self.facts.about(LoadShift, span)
        gainers = {(shift.to_lse, shift.district, shift.zone) for shift in shifts if shift.to_lse}
        unreported = gainers - set(map(territory_of, reports))
        for lse, district, zone in sorted(unreported):
            row = LseLoad.of(ASSUMED, month=span[0], lse=lse, district=district, zone=zone, load_mw=ZERO)
            reports.append(row)
        return reports

    @once
    def _carried(self, report: LseLoad) -> LseLoad:
        place = str(Place(report.district, report.zone))
        if isinstance(report, ListedReport):
            source = f"the tags of Capability Year {year_of(report.month)}, carried on"
            carried = assume_same("load", place, source, report.tags, report.lse)
            row = LseLoad.of(ASSUMED, month=report.month, **territory_of(report)._asdict(), load_mw=ZERO)
            return self.stand_ins.filled(row, load_mw=carried)
        label = f"load of {report.lse} in {place}"
        load = recorded(label, report, "load_mw", unit="MW", audience=(report.lse,), section="5.11.1")
        source = f"the report of {report.month}, carried on"
        carried = assume_same("load", place, source, load, report.lse)
        return self.stand_ins.filled(replace(report, source=ASSUMED), load_mw=carried)


def _is_recorded(book: Book) -> bool:
    """Say whether any of a book's customers is recorded, and not a what-if's."""
    return any(customer.source.batch is not None for customer in book.customers)

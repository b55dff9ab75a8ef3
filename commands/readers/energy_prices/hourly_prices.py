"""NYISO's zonal price files, singly, by folder or zipped, to a price for every hour of 36 months."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from hashlib import sha256

import numpy as np

from commands.process.progress import track
from commands.readers.energy_prices.price_file import Series, read_file
from commands.readers.energy_prices.stamps import HOUR
from commands.readers.options import Paths, ReadOptions
from commands.readers.sources.paths import Remarks, Unreadable, walk
from ledger.errors import InputError, SettlementError, count, some
from ledger.grouping import grouped
from ledger.messages import Message
from ledger.sheets import SourceFile
from projections.market.revenue.dispatch import DAY_AHEAD, REAL_TIME
from projections.market.revenue.earnings import Hours, Prices
from projections.market.revenue.running_costs import day_ranges

SUFFIXES = (".csv", ".tsv")
# NYISO rounds its own hourly averages to the cent.
SAME_PRICE = 0.0051
MOST_DAYS_NAMED = 20


@dataclass(frozen=True)
class PriceFiles:
    prices: Prices
    files: list[SourceFile]  # those that gave a price
    warnings: list[str]


def read_prices(paths: Paths, zones: Collection[str], hours: Hours, options: ReadOptions) -> PriceFiles:
    """Read each zone's hourly prices in both markets.

    The error names every faulty file, or else every day that is not complete.
    """
    remarks = Remarks()
    table = _PriceTable(zones, hours)
    used = []
    outside = []
    for file in track(walk(paths, SUFFIXES, remarks), "Reading prices"):
        with remarks.about(file.name):
            added = [table.add(file.name, series) for series in read_file(file, zones, options, remarks)]
            if any(added):
                used.append(SourceFile(file.name, sha256(file.data).hexdigest()))
            else:
                outside.append(file.name)
    if remarks.problems:
        raise InputError(remarks.problems)
    gaps = list(table.gaps())
    if gaps:
        raise SettlementError(*(Message("missing_fact", gap) for gap in gaps))
    if outside:
        span = f"{hours.days[0]} to {hours.days[-1]}"
        remarks.warnings.append(f"not used: {count(len(outside), 'file')} outside {span}: {some(outside, 3)}")
    return PriceFiles(table.prices, used, remarks.warnings)


class _PriceTable:
    def __init__(self, zones: Collection[str], hours: Hours) -> None:
        self.hours = hours
        self.first_hour = int(hours.start.timestamp()) // HOUR
        self.prices = {
            (market, zone): np.full(hours.count, np.nan)
            for market in (DAY_AHEAD, REAL_TIME)
            for zone in sorted(zones)
        }
        self.sources: dict[tuple[str, str], list[tuple[Series, str]]] = {key: [] for key in self.prices}

    def add(self, file: str, series: Series) -> bool:
        """Take in a series, and say whether any of its hours lie in the 36 months."""
        key = (series.market, series.zone)
        offset = series.first_hour - self.first_hour
        first = max(0, offset)
        end = min(self.hours.count, offset + len(series.prices))
        if first >= end:
            return False
        held = self.prices[key][first:end]
        given = series.prices[first - offset : end - offset]
        differs = np.abs(held - given) > SAME_PRICE
        if differs.any():
            hour = first + int(differs.argmax())
            when = f"{self.hours.moment(hour):%Y-%m-%d %H:%M %Z}"
            raise Unreadable(
                Message(
                    "conflicting_rows",
                    f"its {series.market} price for zone {series.zone} at {when} differs from that in "
                    f"{self._files(key, hour, hour + 1)}; give only one of them",
                )
            )
        np.copyto(held, given, where=np.isnan(held))
        self.sources[key].append((series, file))
        return True

    def gaps(self) -> Iterator[str]:
        """Describe the hours that have no price. Zones that lack the same hours are named together."""

        def market_and_gaps(key: tuple[str, str]) -> tuple[str, bytes]:
            market, _ = key
            return market, np.isnan(self.prices[key]).tobytes()

        for keys in grouped(self.prices, market_and_gaps).values():
            market, _ = keys[0]
            zones = ", ".join(zone for _, zone in keys)
            yield from self._gaps_in(keys[0], f"{market} prices for zone {zones}")

    def _gaps_in(self, key: tuple[str, str], what: str) -> Iterator[str]:
        lacking = np.isnan(self.prices[key])
        edges = self.hours.edges
        absent: list[date] = []
        partial: list[int] = []
        for number in np.unique(self.hours.day[lacking]):
            if lacking[edges[number] : edges[number + 1]].all():
                absent.append(self.hours.days[number])
            else:
                partial.append(number)
        for number in partial[:MOST_DAYS_NAMED]:
            first = edges[number]
            end = edges[number + 1]
            gap = self.hours.moment(first + int(lacking[first:end].argmax()))
            yield (
                f"{what} are incomplete on {gap:%Y-%m-%d}: {self._files(key, first, end)} lacks "
                f"{lacking[first:end].sum()} of its {end - first} hours, the first at {gap:%H:%M %Z}"
            )
        rest = [self.hours.days[number] for number in partial[MOST_DAYS_NAMED:]]
        if rest:
            yield f"{what} are also incomplete on {day_ranges(rest)}"
        if absent:
            yield f"no {what} are given for {day_ranges(absent)}"

    def _files(self, key: tuple[str, str], first: int, end: int) -> str:
        """Name the files with a price for any of these hours."""

        def gives(series: Series) -> bool:
            offset = series.first_hour - self.first_hour
            return not np.isnan(series.prices[max(0, first - offset) : max(0, end - offset)]).all()

        return some(file for series, file in self.sources[key] if gives(series))

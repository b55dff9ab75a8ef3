"""One of NYISO's zonal price files, to a price for each hour."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from commands.readers.energy_prices.stamps import HOUR, Stamps
from commands.readers.formats.delimited import read_delimited
from commands.readers.formats.grid import Grid, trimmed
from commands.readers.options import DecimalMark, ReadOptions
from commands.readers.remarks import quoted, rows_named
from commands.readers.sources.paths import File, Remarks, Unreadable, decode
from commands.readers.values.spelling import Style, respell, spell
from commands.readers.words import key
from ledger import forms
from ledger.areas import ZONES
from ledger.messages import Message
from projections.market.revenue.dispatch import DAY_AHEAD, REAL_TIME
from projections.market.revenue.earnings import Floats

# RTD's intervals last five minutes, or ten when it is interrupted. Past this, rows are missing.
LONGEST_INTERVAL = 15 * 60
# Far above any price that the market can make, and far below a float's limits.
HIGHEST_PRICE = 1e6
_HEADINGS = {"timestamp": 0, "name": 1, "lbmpusdmwhr": 2, "lbmpusdmwh": 2, "lbmp": 2}
_NEIGHBORS = ("hq", "npx", "oh", "pjm")
_MARKETS = {
    DAY_AHEAD: re.compile(r"damlbmp|day.?ahead|(?<![a-z])dam(?![a-z])"),
    REAL_TIME: re.compile(r"rtlbmp|real.?time|(?<![a-z])rtd?(?![a-z])"),
}

Seconds = NDArray[np.int64]


class Series(NamedTuple):
    """One zone's prices for consecutive hours; NaN for an hour that the rows do not wholly cover."""

    market: str
    zone: str
    first_hour: int  # since 1970
    prices: Floats


def read_file(file: File, zones: Collection[str], options: ReadOptions, remarks: Remarks) -> list[Series]:
    """Give the hourly prices of each wanted zone that a file has. Raises Unreadable."""
    if file.data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        cause = "is a workbook; give the CSV files as NYISO publishes them"
        raise Unreadable(Message("unsupported_format", cause))
    by_zone = _stamped_prices(file, zones, options, remarks)
    is_hourly = not any((each.seconds % HOUR).any() for each in by_zone)
    market = _market(file.name, is_hourly)
    if not is_hourly and any(map(_ends_in_long_steps, by_zone)):
        remarks.warn(file.name, "ends in 15-minute steps, as a file taken before its day was over does")
    to_hours = _by_hour if is_hourly else _weighted
    series = []
    for each in by_zone:
        first_hour, prices = to_hours(each.seconds, each.prices)
        series.append(Series(market, each.zone, first_hour, prices))
    return series


class _StampedPrices(NamedTuple):
    """One zone's prices as its rows give them, in order of time."""

    zone: str
    seconds: Seconds
    prices: Floats


def _stamped_prices(
    file: File, zones: Collection[str], options: ReadOptions, remarks: Remarks
) -> list[_StampedPrices]:
    grid = _grid(file, options, remarks)
    header, (stamp_texts, names, price_texts) = _columns(grid)
    places = _rows_of_zones(names, header + 1)
    if places.keys().isdisjoint(zones):
        cause = f"has no row for zone {', '.join(sorted(zones))}: expected NYISO's zonal prices"
        raise Unreadable(Message("no_table", cause))
    outside = [index + 1 for index in places.get(None, ()) if trimmed(price_texts[index])]
    if outside:
        remarks.warn(file.name, f"not used: {rows_named(outside)}, with a Name that is no zone")
    stamps = Stamps(options.dates)
    by_zone = []
    for zone in sorted(zone for zone in zones if zone in places):
        indexes = places[zone]
        rows = [index + 1 for index in indexes]
        _check_whole(grid, header, indexes)
        seconds = np.array(stamps.seconds([stamp_texts[i] for i in indexes], rows))
        prices = _prices([price_texts[i] for i in indexes], rows, options.decimal, grid.delimiter)
        by_zone.append(_StampedPrices(zone, *_in_order(seconds, prices, rows)))
    return by_zone


def _ends_in_long_steps(prices: _StampedPrices) -> bool:
    last_steps: list[int] = np.diff(prices.seconds[-3:]).tolist()
    return last_steps == [LONGEST_INTERVAL, LONGEST_INTERVAL]


def _grid(file: File, options: ReadOptions, remarks: Remarks) -> Grid:
    def recognised(line: Sequence[str]) -> int:
        return sum(key(cell) in _HEADINGS for cell in line) if "stamp" in "".join(line).lower() else 0

    # NYISO quotes its text, but never needs to; without quotes the file is split much faster.
    if file.data.startswith((b'"Time Stamp",', b"Time Stamp,")) and file.data.isascii():
        bare = decode(file.name, file.data.translate(None, b'"\r'), remarks)
        grid = read_delimited(f"sep=,\n{bare}", recognised)
        if grid.widths is None and len(grid.rows) > 1:
            return grid
    return read_delimited(decode(file.name, file.data, remarks, options.encoding), recognised)


def _columns(grid: Grid) -> tuple[int, list[Sequence[str]]]:
    """Give the header's place, and the columns of stamps, names and prices."""
    for index, line in grid.head():
        found = sorted((_HEADINGS[key(text)], i) for i, text in enumerate(line) if key(text) in _HEADINGS)
        if [role for role, _ in found] == [0, 1, 2]:
            return index, [cast(Sequence[str], grid.columns[i]) for _, i in found]
    cause = "is not one of NYISO's price files: expected one each of Time Stamp, Name and LBMP ($/MWHr)"
    raise Unreadable(Message("no_table", cause))


def _rows_of_zones(names: Sequence[str], first: int) -> dict[str | None, list[int]]:
    """Give the places of each zone's rows, and under None those of names that are not known."""
    by_name: dict[str, list[int]] = defaultdict(list)
    for index, name in enumerate(names[first:], first):
        by_name[name].append(index)
    places: dict[str | None, list[int]] = {}
    for name, indexes in by_name.items():
        places[_zone(name)] = sorted(places.get(_zone(name), []) + indexes)
    return places


@lru_cache(maxsize=1024)
def _zone(name: str) -> str | None:
    zone = respell(forms.ZONE, name)
    return zone if zone in ZONES or key(name) in _NEIGHBORS else None


def _check_whole(grid: Grid, header: int, indexes: Sequence[int]) -> None:
    """Refuse a row that is not as wide as the header.

    A row cut short may have lost digits of its price, and one too long has its cells out of place.
    """
    widths = grid.widths
    if not widths:
        return
    for index in indexes:
        if widths[index] < widths[header] or any(grid.line(index)[widths[header] :]):
            cause = f"has {widths[index]} cells, but the header has {widths[header]}"
            raise Unreadable(Message("bad_layout", cause), index + 1)


def _prices(texts: list[str], rows: list[int], mark: DecimalMark | None, delimiter: str | None) -> Floats:
    if mark is None and delimiter != "," and any(re.search(r",[0-9]{1,2}\W*$", text[-9:]) for text in texts):
        mark = "comma"
    try:
        prices = np.array(texts, dtype=float) if mark != "comma" else None
    except ValueError:
        prices = None
    if prices is None:
        prices = np.array([_price(text, mark or "point") for text in texts])
    sound = np.abs(prices) < HIGHEST_PRICE
    if not sound.all():
        index = int(sound.argmin())
        cause = f"LBMP {quoted(texts[index])}: expected a price in $/MWh, like 25.59"
        raise Unreadable(Message("bad_value", cause), rows[index])
    return prices


def _price(text: str, mark: DecimalMark) -> float:
    try:
        return float(spell(forms.AMOUNT, text, Style(decimal=mark)) or "nan")
    except ValueError:
        return np.nan


def _in_order(seconds: Seconds, prices: Floats, rows: list[int]) -> tuple[Seconds, Floats]:
    """Sort the prices by time, with each time once."""
    if (seconds[1:] > seconds[:-1]).all():
        return seconds, prices
    times, firsts, groups = np.unique(seconds, return_index=True, return_inverse=True)
    differs = prices != prices[firsts][groups]
    if differs.any():
        index = int(differs.argmax())
        cause = f"gives another price for the zone and time of row {rows[firsts[groups[index]]]}"
        if not (seconds % 60).any() and (seconds % HOUR).any():
            cause += (
                ": the stamps have no seconds, as after saving from a spreadsheet; use the file as downloaded"
            )
        raise Unreadable(Message("bad_value", cause), rows[index])
    return times, prices[firsts]


def _market(name: str, is_hourly: bool) -> str:
    """Say which market a file is of.

    NYISO's hourly files look alike in both markets, so only the name tells.
    """
    if not is_hourly:
        if "damlbmp" in name.lower().rpartition("/")[2]:
            cause = "is named as day-ahead prices, but has a Time Stamp that is not on the hour"
            raise Unreadable(Message("bad_value", cause))
        return REAL_TIME
    for part in reversed(name.lower().split("/")):
        named = [market for market, words in _MARKETS.items() if words.search(part)]
        if len(named) == 1:
            return named[0]
    cause = (
        "has hourly prices, but its name does not say of which market: keep NYISO's name, with damlbmp "
        "or rtlbmp, or put it in a folder called day-ahead or real-time"
    )
    raise Unreadable(Message("unknown_kind", cause))


def _by_hour(seconds: Seconds, prices: Floats) -> tuple[int, Floats]:
    """Give the first hour, and each hour's price. An hourly stamp begins its hour."""
    hours = seconds // HOUR
    found = np.full(hours[-1] - hours[0] + 1, np.nan)
    found[hours - hours[0]] = prices
    return int(hours[0]), found


def _weighted(seconds: Seconds, prices: Floats) -> tuple[int, Floats]:
    """Give the first hour, and each hour's mean price.

    A real-time stamp ends its interval, and each price counts for as long as its interval lasted.
    """
    opens = (int(seconds[0]) - 1) // HOUR * HOUR
    ends = np.concatenate(([opens], seconds))
    lengths = np.diff(ends)
    lengths[lengths > LONGEST_INTERVAL] = 0
    edges = np.arange(opens, seconds[-1] + HOUR, HOUR)

    def in_each_hour(amounts: Floats) -> Floats:
        return np.diff(np.interp(edges, ends, np.concatenate(([0], amounts.cumsum()))))

    whole = in_each_hour(lengths.astype(float)) > HOUR - 0.5
    return opens // HOUR, np.where(whole, in_each_hour(prices * lengths) / HOUR, np.nan)

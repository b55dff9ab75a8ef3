"""An invoice's charges beside our statement, or beside the share of it that falls on the invoice's days."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date
from functools import lru_cache

from commands.readers.values.billed_days import Stretch
from commands.reports.reconcile.comparison import Comparison, Pair
from commands.reports.reconcile.sides import Side, added, split
from commands.reports.reconcile.sorting import Item, months_touched
from commands.reports.statements.versions import Row
from ledger.calendar import DAY, days_in, month_of
from ledger.exact import KW_PER_MW, ONE, Q, cents, total
from projections.lines import LineKey

Days = frozenset[date]
LOAD_SHIFT = "load_shift"


@lru_cache(maxsize=256)
def _days(stretches: frozenset[Stretch]) -> Days:
    days: set[date] = set()
    for first, last in stretches:
        days.update(first + step * DAY for step in range((last - first).days + 1))
    return frozenset(days)


@lru_cache(maxsize=256)
def _shares(days: Days) -> dict[str, Q]:
    """Give the part of each month that some days are."""
    counts = Counter(map(month_of, sorted(days)))
    return {month: Q(number, days_in(month)) for month, number in counts.items()}


@lru_cache(maxsize=256)
def _in_words(days: Days, name: str) -> str:
    """Say what some days are compared with, like `7/31 of the statement for 2026-12`."""
    parts = []
    for month, share in _shares(days).items():
        part = "" if share == ONE else f"{share * days_in(month)}/{days_in(month)} of "
        parts.append(f"{part}the {name} for {month}")
    return " and ".join(parts)


def _runs(days: Days) -> str:
    firsts = sorted(day for day in days if day - DAY not in days)
    lasts = sorted(day for day in days if day + DAY not in days)
    return ", ".join(str(Stretch(first, last)) for first, last in zip(firsts, lasts, strict=True))


class Shares:
    """Sets each of the invoice's charges beside ours for the same days."""

    def __init__(self, compared: Comparison, period: Stretch, name: str) -> None:
        """`period` serves where the invoice has no charge at all. `name` is statement or estimate."""
        self._compared = compared
        self._name = name
        items = [item for items in compared.billed.values() for item in items]
        titled = _titled(items)
        # A load shift is dated by the days that the load was served, which its amount already counts.
        dated = {
            item.days for key, own in compared.billed.items() if key.charge != LOAD_SHIFT for item in own
        }
        # Every charge is owed for these days, so a week that one of them lacks is a difference.
        self._owed = titled | {days for days in dated if not days.is_whole_months}
        self._all = _days(frozenset(titled | dated or {item.days for item in items} or {period}))
        self._used: set[Days] = set()

    def pairs(self, statements: Mapping[str, Sequence[Row]]) -> dict[LineKey, Pair]:
        """Pair the lines. `statements` has ours for each month that the invoice touches."""
        by_month = {month: self._compared.sides(rows) for month, rows in statements.items()}
        items = [item for items in self._compared.billed.values() for item in items]
        has_figures = any(item.line.mw is not None or item.line.price is not None for item in items)
        keys = set(self._compared.billed).union(*by_month.values())
        pairs = {}
        for key in sorted(keys):
            days = self._days_of(key)
            self._used.add(days)
            share = total(_shares(days).values())
            ours = self._our_side(key, by_month)
            billed = self._billed_side(key, ours, share)
            comparable = ours
            if ours and not has_figures:
                comparable = Side(ours.amount)
            parts = split(comparable, billed, share)
            wording = self._compared.wording(key)
            pairs[key] = Pair(key, ours, billed, parts, wording, _in_words(days, self._name), share)
        return pairs

    def sides(self, month: str, rows: Sequence[Row]) -> dict[LineKey, Side]:
        """Give the invoice's share of another statement of a month."""
        whole = self._compared.sides(rows)
        shared = {key: self._our_side(key, {month: whole}) for key in whole}
        return {key: side for key, side in shared.items() if side}

    def notes(self) -> list[str]:
        """Say which days were compared with what, unless all is for one whole month."""
        notes = []
        for days in sorted(self._used, key=sorted):
            if list(_shares(days).values()) != [ONE]:
                notes.append(
                    f"The charges for {_runs(days)} are compared with {_in_words(days, self._name)}."
                )
        if any(set(_shares(days).values()) != {ONE} for days in self._used):
            notes.append(
                "Sharing a month out by days is our reading: the tariff's capacity rules are monthly."
            )
        return notes

    def _days_of(self, key: LineKey) -> Days:
        items = self._compared.billed.get(key)
        if not items or key.charge == LOAD_SHIFT:
            return self._all
        return _days(frozenset(self._owed.union(item.days for item in items)))

    def _our_side(self, key: LineKey, by_month: Mapping[str, Mapping[LineKey, Side]]) -> Side | None:
        """Take our line's share of each month. Its MW are their average over the days."""
        shares = _shares(self._days_of(key))
        in_all = total(shares.values())
        portions = []
        for month, share in shares.items():
            side = by_month.get(month, {}).get(key)
            if side:
                portion = _weighted(side, share / in_all)
                portions.append(portion._replace(amount=cents(side.amount * share)))
        return added(portions) if portions else None

    def _billed_side(self, key: LineKey, ours: Side | None, in_all: Q) -> Side | None:
        portions = []
        for item in self._compared.billed.get(key, ()):
            line = item.line
            share = total(_shares(_days(frozenset([item.days]))).values())
            side = _by_the_month(Side.of(line.amount, line.mw, line.price), ours, share)
            portions.append(_weighted(side, share / in_all))
        return added(portions) if portions else None


def _titled(items: Sequence[Item]) -> set[Stretch]:
    """Give the titles' periods, as far as they lie in the months of these lines."""
    periods = set(filter(None, (item.line.period for item in items)))
    months = [Stretch.of_months(month) for month in months_touched(items)]
    return set(filter(None, (period.within(month) for period in periods for month in months)))


def _weighted(side: Side, weight: Q) -> Side:
    if side.mw is None or weight == ONE:
        return side
    return side._replace(mw=side.mw * weight)


def _by_the_month(side: Side, ours: Side | None, share: Q) -> Side:
    """Restore a month's MW or rate, on a line that has put its share of the month into one of them."""
    if share == ONE or not side.mw or not side.price or not ours or not ours.mw or not ours.price:
        return side
    worth = side.mw * KW_PER_MW * side.price
    if abs(worth * share - side.amount) <= abs(worth - side.amount):
        return side
    mw_gap = abs(side.mw / ours.mw - 1)
    price_gap = abs(side.price / ours.price - 1)
    is_shared_out = abs(side.mw * side.price / (ours.mw * ours.price) - share) < abs(ONE - share) / 2
    if not is_shared_out:
        return side  # it bills a whole month
    if price_gap > mw_gap:
        return side._replace(price=side.price / share)
    return side._replace(mw=side.mw / share)

"""Sorting an invoice's lines: the month's own charges, changes to earlier bills, and what is passed over."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from commands.readers.values import terms
from commands.readers.values.billed_days import Stretch, find_stretch, months_named
from commands.readers.values.billed_words import (
    CORRECTION,
    TRUE_UP,
    is_another_market,
    speaks_of_the_account,
    true_up_in,
)
from commands.reports.reconcile.invoice_lines import InvoiceLine, auction_named, located, simplified
from ledger.calendar import add_months, month_of, year_of
from ledger.charges import CHARGES
from ledger.errors import LedgerError, some
from ledger.messages import Call, Message
from projections.lines import LineKey

_LEFT_OVER = re.compile(r"(?i)\([ ,:-]*\)|\[[ ,:-]*\]|[ ,:-]+(?=\))|(?<=\()[ ,:-]+|\bfor\b")
# What a line that is only called a true-up is compared as.
_ALL_CAPACITY = "ICAP"
# In these names, a word like adjustment marks no change.
_OUR_NAMES = {simplified(name) for charge in CHARGES.values() for name in (charge.name, charge.plain_name)}


class Item(NamedTuple):
    """A line of the invoice, with what was made of it."""

    line: InvoiceLine
    key: LineKey  # its charge is the line's name, without its month, its location or a word like true-up
    days: Stretch


class Corrected(NamedTuple):
    """What some changes are changes to."""

    month: str | None  # None: the invoice names no single one
    version: int | None = None  # as one of the ledger's own invoices names it


@dataclass
class SortedInvoice:
    """Each line is in just one of these."""

    charges: list[Item] = field(default_factory=list)
    changes: dict[Corrected, list[Item]] = field(default_factory=lambda: defaultdict(list))
    other_markets: list[Item] = field(default_factory=list)
    other_months: list[Item] = field(default_factory=list)
    totals: list[Item] = field(default_factory=list)  # of the capacity lines on another sheet
    of_the_account: list[Item] = field(default_factory=list)  # what was billed or paid before

    def every(self) -> list[Item]:
        changes = [item for items in self.changes.values() for item in items]
        set_apart = [*self.other_markets, *self.other_months, *self.totals, *self.of_the_account]
        return [*self.charges, *changes, *set_apart]


class _Name(NamedTuple):
    """A line's name, parted from the days that it mentions."""

    text: str
    days: Stretch | None


def months_touched(items: Iterable[Item]) -> set[str]:
    stretches = {item.days for item in items}
    return {month for days in stretches for month in days.months}


def own_version(line: InvoiceLine) -> int | None:
    """Give the version that a line of the ledger's own invoices bills. The ISO numbers its own otherwise."""
    if line.charge in CHARGES and line.version and line.version.isdecimal():
        return int(line.version)
    return None


class Sorter:
    """Sorts the lines of an invoice for one month."""

    def __init__(
        self,
        month: str,
        participants: Mapping[InvoiceLine, str],
        names: Collection[str],
        pass_over: Collection[str],
        closed: Collection[str],
    ) -> None:
        """`names` are those that have a meaning as they stand, and `closed` the months that have versions."""
        self._month = month
        self._whole_month = Stretch.of_months(month)
        self._participants = participants
        self._names = names
        self._pass_over = set(map(simplified, pass_over))
        self._closed = closed
        # The date of a payment says nothing of the days that the invoice covers.
        billed = [line for line in participants if not self._settles_the_account(line)]
        self._stated = {line: self._stated_days(line) for line in billed}
        self._has_undated = None in self._stated.values()
        self._periods = self._periods_borne_out()
        self._months = {month_of(days.last) for days in set(self._stated.values()) if days}
        # Where one line says what was billed before, all for the same days are changes.
        self._restated = {self._days(line) for line in billed if line.before and not own_version(line)}

    def sorted(self) -> SortedInvoice:
        """Sort the lines, or refuse an invoice that is for another month."""
        invoice = SortedInvoice()
        for line in self._stated:
            self._add(line, invoice)
        self._set_apart_undated_true_ups(invoice)
        stretches = {item.days for item in invoice.every()} | self._periods
        if not any(days.within(self._whole_month) for days in stretches):
            raise LedgerError(self._for_another_month(sorted(self._periods or stretches)))
        for line, participant in self._participants.items():
            if line not in self._stated:
                key = LineKey(participant, line.charge, "", "")
                invoice.of_the_account.append(Item(line, key, self._whole_month))
        return invoice

    def _settles_the_account(self, line: InvoiceLine) -> bool:
        """Say whether a line beneath a total is no charge, but what was billed or paid before."""
        if not line.under_total or line.mw or simplified(line.charge) in self._names:
            return False
        return speaks_of_the_account(line.charge)

    def _add(self, line: InvoiceLine, invoice: SortedInvoice) -> None:
        days = self._days(line)
        is_change = self._is_change(line, days)
        item = Item(line, self._key(line, is_change=is_change), days)
        if self._is_not_capacity(item):
            invoice.other_markets.append(item)
        elif is_change:
            month = days.months[0] if len(days.months) == 1 else None
            invoice.changes[Corrected(month, own_version(line))].append(item)
        elif days.within(self._whole_month):
            invoice.charges.append(item)
        elif self._bills_ahead(item):
            key = item.key._replace(charge=line.charge)
            invoice.charges.append(Item(line, key, line.period or self._whole_month))
        else:
            invoice.other_months.append(item)

    def _bills_ahead(self, item: Item) -> bool:
        """Say whether this month's invoice has a line that only its name puts in a later month."""
        line = item.line
        if line.period and item.days.within(line.period):
            return False
        is_named = _parted(line.charge, self._month).days == item.days
        return is_named and self._billed_in(line) == self._month

    def _stated_days(self, line: InvoiceLine) -> Stretch | None:
        """Give the days that a line's name, dates, section or month give, in that order."""
        latest = month_of(line.invoice_end) if line.invoice_end else line.month or self._month
        days = _parted(line.charge, latest).days or line.own_days
        if days and days.is_capability_period and not true_up_in(line.charge):
            days = None  # the term of a strip, which is billed month by month
        if not days and line.section and true_up_in(line.section):
            days = _parted(line.section, latest).days
        if not days and line.month:
            return Stretch.of_months(line.month)
        return days

    def _periods_borne_out(self) -> set[Stretch]:
        """Gather the titles' periods in which some line lies. Any other may be the month of sending."""
        periods = set()
        for line, days in self._stated.items():
            period = line.period
            if period and (not days or days.within(period) or _is_called_true_up(line)):
                periods.add(period)
        return periods

    def _days(self, line: InvoiceLine) -> Stretch:
        days = self._stated[line]
        period = line.period
        if not days:
            return period or self._whole_month
        if period and days.is_whole_months:
            # On a week's invoice, a line for December is for that week's days in December.
            return days.within(period) or days
        return days

    def _is_change(self, line: InvoiceLine, days: Stretch) -> bool:
        version = own_version(line)
        if version:
            # Another month's first version is all of it a change, from nothing.
            return version > 1 or (line.month != self._month and line.month in self._closed)
        if days in self._restated or true_up_in(line.section or ""):
            return True
        if true_up_in(line.charge) and not self._has_a_meaning(line.charge):
            return True
        is_correction = true_up_in(line.charge) or CORRECTION.search(line.charge)
        if is_correction and simplified(line.charge) not in _OUR_NAMES and month_of(days.last) < self._month:
            return True
        return month_of(days.last) < self._billed_in(line)

    def _has_a_meaning(self, name: str) -> bool:
        """Say whether a name with a word like true-up is a charge's own name, and so marks no change."""
        is_load_shift = "load_shift" in simplified(name) and not _parted(name, self._month).days
        return is_load_shift or simplified(name) in self._names

    def _billed_in(self, line: InvoiceLine) -> str:
        """Give the first month of a line's invoice. It is blank for a list of lines of several months."""
        period = line.period
        if period and period in self._periods:
            return month_of(period.first)
        if line.month:
            # A month in which no line lies is only that of sending.
            return line.month if line.month in self._months else ""
        return self._month if self._has_undated else ""

    def _key(self, line: InvoiceLine, *, is_change: bool) -> LineKey:
        """Take words off a line's name, until it is one that has a meaning or is bare."""
        name = line.charge
        location = line.location or ""
        if simplified(name) not in self._names:
            name = _parted(name, self._month).text
        if simplified(name) not in self._names:
            name, location = located(name, location)
        if simplified(name) not in self._names and is_change and simplified(name) not in _OUR_NAMES:
            bare = _tidied(CORRECTION.sub("", TRUE_UP.sub("", name)))
            name, location = located(bare or _ALL_CAPACITY, location)
        return LineKey(self._participants[line], name or line.charge, location, line.ref or "")

    def _is_not_capacity(self, item: Item) -> bool:
        line = item.line
        spellings = {simplified(line.charge), simplified(item.key.charge)}
        if spellings & self._pass_over:
            return True
        if any(spelling in self._names for spelling in spellings):
            return False
        if line.mw and line.price:
            return False  # on another market's line, reading keeps these only if they price it as capacity
        return is_another_market(f"{line.charge} {line.section or ''}")

    def _set_apart_undated_true_ups(self, invoice: SortedInvoice) -> None:
        """Among a month's own charges, a true-up that names no month is for some earlier one.

        A load shift is the month's own, and in a list of several months each true-up stays with its month.
        """
        for month in sorted(months_touched([*invoice.charges, *invoice.other_months])):
            for item in invoice.changes.pop(Corrected(month), ()):
                is_dated = item.line.before or _parted(item.line.charge, self._month).days
                if is_dated:
                    invoice.changes[Corrected(month)].append(item)
                elif month != self._month and self._billed_in(item.line) in ("", month):
                    invoice.other_months.append(item)
                elif month == self._month and "load_shift" in simplified(item.key.charge):
                    invoice.charges.append(item)
                else:
                    invoice.changes[Corrected(None)].append(item)

    def _for_another_month(self, stretches: Sequence[Stretch]) -> Message:
        cause = f"the invoice has no line for {self._month}"
        if not stretches:
            return Message("not_found", cause)
        way = Call("reconcile", month_of(stretches[-1].last), ...)
        return Message("not_found", f"{cause}; it is for {some(map(str, stretches))}: see ", way)


def _is_called_true_up(line: InvoiceLine) -> bool:
    return bool(true_up_in(line.charge) or true_up_in(line.section or ""))


@lru_cache(maxsize=1024)
def _parted(name: str, latest: str) -> _Name:
    """Part a name from its days or its month. A month with no year is the last such, up to `latest`."""
    with suppress(ValueError):
        found = find_stretch(name)
        if found:
            return _Name(_tidied(found.before + found.after), found.days)
    days = months_named(name) or _bare_month(name, latest)
    if not days:
        return _Name(name, None)
    text = _tidied(terms.without_months(name, ""))
    is_correction = true_up_in(name) or CORRECTION.search(name)
    if auction_named(name) in ("strip", "monthly") and not is_correction:
        # Such an auction is named for the month in which it was held, or for its whole term.
        return _Name(text, None)
    return _Name(text, days)


def _bare_month(name: str, latest: str) -> Stretch | None:
    with suppress(terms.NoYear):
        months = terms.months_in(name, year_of(latest))
        if months and len(months) == 1:
            is_ahead = months[0] > latest
            return Stretch.of_months(add_months(months[0], -12) if is_ahead else months[0])
    return None


def _tidied(name: str) -> str:
    """Clear away the brackets and dashes that stood round words which were taken out."""
    return " ".join(_LEFT_OVER.sub("", name).split()).strip(" ,:-")

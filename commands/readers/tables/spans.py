"""Terms of months and spells of service, from the fields that give them between them."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise

from commands.readers.formats.grid import Cell, Typed, text_of
from commands.readers.options import DateOrder
from commands.readers.tables.records import Records
from commands.readers.tables.times import days_of
from commands.readers.tables.vocabulary import takes_terms
from commands.readers.values import dates, mentions
from commands.readers.values.sorts import figure_of
from commands.readers.values.spelling import respell
from ledger import forms
from ledger.calendar import DAY, add_months, is_period, months_of, period_of
from ledger.kinds import Kind

_TWO_ENDS = re.compile(r"(?i)(.{4,30}?) (?:[-\u2013]|to|through|thru) (.{4,30})")
_MONTHS = re.compile(r"[0-9]{4}-[0-9]{2}(?: [0-9]{4}-[0-9]{2})+")
_LENGTH = re.compile(r"(?i)(?P<figure>[0-9.]{1,5})[- ]?(?:m(?:o|th)?[a-z]*|(?P<years>y)[a-z]*)?\.?")
_LONGEST_TERM = 600  # months


def _months_listed(cell: Cell) -> list[Cell]:
    """Part a cell that lists several months. Any other stays whole."""
    if isinstance(cell, str) and _MONTHS.fullmatch(cell):
        return list(cell.split())
    return [cell]


def settle_terms(records: Records, kind: Kind, order: DateOrder | None) -> Sequence[Cell]:
    """Leave one month, or a term's start, in each record's `month`. Gives the terms' ends, if any."""
    cells = records.cells
    if "month" not in cells:
        return ()
    if "months" in cells or "until" in cells:
        cells["through"] = _last_months(records, order)
    if "through" in cells:
        ends = list(map(_end_of_term, cells["month"], cells.pop("through")))
        cells["month"] = [_months_listed(cell)[0] for cell in cells["month"]]
        return ends
    records.spread("month", _months_listed)
    return _split_terms(records) if takes_terms(kind) else ()


def _end_of_term(start: Cell, end: Cell) -> Cell:
    """Give a term's last month. Where its end is blank, its start may name all its months."""
    if text_of(end):
        return _months_listed(end)[-1]
    months = _months_listed(start)
    texts = [text_of(month) for month in months]
    has_gaps = len(texts) > 1 and any(add_months(one, 1) != other for one, other in pairwise(texts))
    # A list with gaps is no term from its first month to its last, so the blank is left to be refused.
    if len(months) > 1 and not has_gaps:
        return months[-1]
    return end


def _split_terms(records: Records) -> Sequence[Cell]:
    """Part a cell like `Aug-26 - Sep-26` into its two ends."""
    terms: dict[Cell, tuple[Cell, Cell]] = {}
    for cell in set(records.cells["month"]):
        found = _TWO_ENDS.fullmatch(text_of(cell))
        if found and not dates.period(text_of(cell)):
            terms[cell] = (found[1], found[2])
    if not terms:
        return ()
    spans = [terms.get(cell, (cell, cell)) for cell in records.cells["month"]]
    records.cells["month"] = [start for start, _ in spans]
    return [end for _, end in spans]


def _last_months(records: Records, order: DateOrder | None) -> list[Cell]:
    """Work out each term's end from the day after it, or from its length."""
    if "until" in records.cells:
        days = _days_before(records.cells.pop("until"), order)
        return [day.isoformat() if isinstance(day, date) else day for day in days]
    ends: list[Cell] = []
    for start, cell in zip(records.texts("month"), records.cells.pop("months"), strict=True):
        first = respell(forms.MONTH, start)
        length = _length(cell)
        if length and mentions.is_month(first):
            ends.append(add_months(first, length - 1))
        else:
            ends.append(cell)
    return ends


def _length(cell: Cell) -> int | None:
    """Count the months of a term like 18, 18 mos or 2 yrs."""
    found = _LENGTH.fullmatch(text_of(cell))
    if not found:
        return None
    months = figure_of(found["figure"])
    if not months:
        return None
    if found["years"]:
        months *= 12
    if months == int(months) and 0 < months <= _LONGEST_TERM:
        return int(months)
    return None


def whole_strips(records: Records) -> None:
    """Let a strip's price, given for one month of its period alone, stand for all six."""
    months = [respell(forms.MONTHS, text) for text in records.texts("month")]
    is_strip = [respell(forms.AUCTION, text) == "strip" for text in records.texts("auction")]
    listed = {month for month, strip in zip(months, is_strip, strict=True) if strip}
    whole = list(records.cells["month"])
    for index, month in enumerate(months):
        if not is_strip[index] or not mentions.is_month(month):
            continue
        period = period_of(month)
        if listed.intersection(months_of(period)) == {month}:
            whole[index] = period
    records.cells["month"] = whole


def periods_as_months(records: Records) -> None:
    """Spread a period over its months, for a kind whose column `month` takes none."""

    def months(cell: Cell) -> Sequence[Cell]:
        spelled = respell(forms.MONTHS, text_of(cell))
        if is_period(spelled) and dates.period(spelled):
            return months_of(spelled)
        return [cell]

    records.spread("month", months)


def both_periods(records: Records) -> None:
    """Spread a Capability Year, for which the IRM and the LCRs are set, over its two periods."""

    def periods(cell: Cell) -> Sequence[Cell]:
        year = text_of(cell)
        return [f"Summer {year}", f"Winter {year}"] if year else ["", ""]

    records.cells["period"] = records.cells.pop("capability_year")
    records.spread("period", periods)


def _days_before(cells: Sequence[Cell], order: DateOrder | None) -> list[date | Cell]:
    return [day - DAY if isinstance(day, date) else day for day in days_of(cells, order)]


def settle_spells(records: Records, order: DateOrder | None) -> None:
    """Make `end` the earliest of the last days that a customer's row gives."""
    cells = records.cells
    if not cells.keys() & {"dropped", "until", "months"}:
        return
    ends = [days_of(cells.pop(name), order) for name in ("end", "dropped") if name in cells]
    if "until" in cells:
        ends.append(_days_before(cells.pop("until"), order))
    if "months" in cells:
        starts = days_of(cells.get("start") or [""] * len(records), order)
        ends.append(list(map(_after_months, starts, cells.pop("months"))))
    cells["end"] = [_earliest(days) for days in zip(*ends, strict=True)]


def _after_months(start: date | Cell, months: Cell) -> date | Cell:
    """Give the last day of a spell of so many months: the eve of the same day of the month."""
    length = _length(months)
    if not isinstance(start, date) or not length:
        return months
    month = add_months(start.isoformat()[:7], length)
    same_day = date.fromisoformat(f"{month}-01") + timedelta(start.day - 1)
    next_month = date.fromisoformat(f"{add_months(month, 1)}-01")
    return min(same_day, next_month) - DAY


def _earliest(ends: Sequence[date | Cell]) -> Cell:
    """Give the earliest day. A cell that is no day comes first, so that its fault is told."""
    days = []
    for end in ends:
        if isinstance(end, date):
            days.append(end)
        elif text_of(end):
            return end
    if not days:
        return ""
    return Typed("date", min(days).isoformat())

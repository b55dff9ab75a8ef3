"""Terms, spells of service and times of day, from the fields that give them between them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta, timezone

from commands.files.grids.grid import Cell, Typed, text_of
from commands.files.options import DateOrder
from commands.files.remarks import Unreadable, quoted
from commands.files.tables.records import Records
from commands.files.tables.vocabulary import takes_terms
from commands.files.values import dates, mentions
from commands.files.values.clocks import DAY_MINUTES, OFFSETS, clock_minutes
from commands.files.values.sorts import figure_of
from commands.files.values.spelling import Style, respell, simplified, spell
from commands.files.words import key
from ledger import forms
from ledger.calendar import DAY, add_months, is_period, months_of, period_of
from ledger.kinds import Kind

_TWO_ENDS = re.compile(r"(?i)(.{4,30}?) (?:[-\u2013]|to|through|thru) (.{4,30})")
_MONTHS = re.compile(r"[0-9]{4}-[0-9]{2}(?: [0-9]{4}-[0-9]{2})+")
_LONGEST_TERM = 600  # months


def _months_listed(cell: Cell) -> list[Cell]:
    return list(cell.split()) if isinstance(cell, str) and _MONTHS.fullmatch(cell) else [cell]


def settle_terms(records: Records, kind: Kind, order: DateOrder | None) -> Sequence[Cell]:
    """Leave one month, or a term's start, in each record's `month`. Gives the terms' ends, if any."""
    cells = records.cells
    if "month" not in cells:
        return ()
    if "months" in cells or "until" in cells:
        cells["through"] = _last_months(records, order)
    if "through" in cells:
        ends = [
            _months_listed(end if text_of(end) or len(_months_listed(start)) == 1 else start)[-1]
            for start, end in zip(cells["month"], cells.pop("through"), strict=True)
        ]
        cells["month"] = [_months_listed(cell)[0] for cell in cells["month"]]
        return ends
    records.spread("month", _months_listed)
    return _split_terms(records) if takes_terms(kind) else ()


def _split_terms(records: Records) -> Sequence[Cell]:
    """Part a cell like `Aug-26 - Sep-26` into its two ends."""
    terms = {
        cell: found.groups()
        for cell in set(records.cells["month"])
        if (found := _TWO_ENDS.fullmatch(text_of(cell))) and not dates.period(text_of(cell))
    }
    if not terms:
        return ()
    spans = [terms.get(cell, (cell, cell)) for cell in records.cells["month"]]
    records.cells["month"] = [start for start, _ in spans]
    return [end for _, end in spans]


def _last_months(records: Records, order: DateOrder | None) -> list[Cell]:
    if "until" in records.cells:
        days = _days(records.cells.pop("until"), order)
        return [(day - DAY).isoformat() if isinstance(day, date) else day for day in days]
    ends: list[Cell] = []
    for start, cell in zip(records.texts("month"), records.cells.pop("months"), strict=True):
        first = respell(forms.MONTH, start)
        length = _length(cell)
        ends.append(add_months(first, length - 1) if length and mentions.is_month(first) else cell)
    return ends


def _length(cell: Cell) -> int | None:
    """Count the months of a term like 18, 18 mos or 2 yrs."""
    found = re.fullmatch(r"(?i)([0-9.]{1,5})[- ]?(?:m(?:o|th)?[a-z]*|(y)[a-z]*)?\.?", text_of(cell))
    figure = figure_of(found[1]) if found else None
    if figure and found and found[2]:
        figure *= 12
    return int(figure) if figure and figure == int(figure) and 0 < figure <= _LONGEST_TERM else None


def whole_strips(records: Records) -> None:
    """Let a strip's price, given for the first month of its period alone, stand for all six."""
    months = [respell(forms.MONTHS, text) for text in records.texts("month")]
    is_strip = [respell(forms.AUCTION, text) == "strip" for text in records.texts("auction")]
    listed = {month for month, strip in zip(months, is_strip, strict=True) if strip}
    whole = list(records.cells["month"])
    for index, month in enumerate(months):
        if is_strip[index] and mentions.is_month(month):
            if listed.intersection(months_of(period_of(month))) == {month}:
                whole[index] = period_of(month)
    records.cells["month"] = whole


def periods_as_months(records: Records) -> None:
    """Spread a period over its months, for a kind whose column `month` takes none."""

    def months(cell: Cell) -> Sequence[Cell]:
        spelled = respell(forms.MONTHS, text_of(cell))
        return months_of(spelled) if is_period(spelled) and dates.period(spelled) else [cell]

    records.spread("month", months)


def both_periods(records: Records) -> None:
    """The IRM and the LCRs are set for a Capability Year, which stands for its two periods."""
    records.cells["period"] = records.cells.pop("capability_year")
    records.spread(
        "period", lambda cell: [text_of(cell) and f"{s} {text_of(cell)}" for s in ("Summer", "Winter")]
    )


def _days(cells: Sequence[Cell], order: DateOrder | None) -> list[date | Cell]:
    """Give each cell's day. One that has none stays as it is, for its fault to be told."""
    texts = {cell: simplified(text_of(cell)) for cell in set(cells)}
    is_day_first = any(dates.order_shown(text) == "day-first" for text in texts.values())
    order = order or ("day-first" if is_day_first else "month-first")
    days: dict[Cell, date] = {}
    for cell, text in texts.items():
        with suppress(ValueError):
            days[cell] = date.fromisoformat(
                forms.conform(forms.DATE, spell(forms.DATE, text, Style(dates=order)) or "")
            )
    return [days.get(cell, cell) for cell in cells]


def settle_spells(records: Records, order: DateOrder | None) -> None:
    """Make `end` the earliest of the last days that a customer's row gives."""
    cells = records.cells
    if not cells.keys() & {"dropped", "until", "months"}:
        return
    ends = [_days(cells.pop(name), order) for name in ("end", "dropped") if name in cells]
    if "until" in cells:
        ends.append([day - DAY if isinstance(day, date) else day for day in _days(cells.pop("until"), order)])
    if "months" in cells:
        starts = _days(cells.get("start") or [""] * len(records), order)
        ends.append(list(map(_after_months, starts, cells.pop("months"))))
    cells["end"] = [_earliest(days) for days in zip(*ends, strict=True)]


def _after_months(start: date | Cell, months: Cell) -> date | Cell:
    length = _length(months)
    if not isinstance(start, date) or not length:
        return months
    first = date.fromisoformat(add_months(start.isoformat()[:7], length) + "-01")
    last_of_month = date.fromisoformat(add_months(first.isoformat()[:7], 1) + "-01") - DAY
    return min(first + timedelta(start.day - 2), last_of_month)


def _earliest(ends: Sequence[date | Cell]) -> Cell:
    faults = [end for end in ends if not isinstance(end, date) and text_of(end)]
    days = [end for end in ends if isinstance(end, date)]
    if faults or not days:
        return faults[0] if faults else ""
    return Typed("date", min(days).isoformat())


def settle_times(records: Records, kind: Kind, clock: str, order: DateOrder | None) -> None:
    """Make moments of the days and times of day that stand in two columns. `clock` is the time zone."""
    zones = [key(text) or key(clock) for text in records.texts("time_zone")]
    records.cells.pop("time_zone", None)
    timed = [column.name for column in kind.columns if column.form.family == "time"]
    shifts = dict.fromkeys(timed, 0)
    if "hour_ending" in records.cells and timed:
        records.cells[timed[0]] = records.cells.pop("hour_ending")
        shifts[timed[0]] = -60
    moments: dict[str, list[datetime]] = {}
    for name in timed:
        pairs = [text.partition("\n") for text in records.texts(name)]
        if any(joined for _, joined, _ in pairs):
            days = _days([day for day, _, _ in pairs], order)
            times = [time for _, _, time in pairs]
            found = map(_moment, records.rows, days, times, zones)
            moments[name] = [moment + timedelta(minutes=shifts[name]) for moment in found]
    if "start" in moments and "end" in moments:
        moments["end"] = list(map(_after_its_start, records.rows, moments["start"], moments["end"]))
    for name, each in moments.items():
        records.cells[name] = [moment.isoformat() for moment in each]


def _moment(row: int, day: date | Cell, time: str, zone: str) -> datetime:
    if not isinstance(day, date):
        raise Unreadable(f"date {quoted(text_of(day))}: expected {forms.DATE.expected}", row)
    minutes = clock_minutes(time)
    if minutes is None or minutes > DAY_MINUTES:
        raise Unreadable(f"{quoted(time)}: expected a time of day, like 14:00", row)
    if zone not in OFFSETS:
        raise Unreadable(f"time zone {quoted(zone)}: expected EDT, EST or UTC", row)
    offset = OFFSETS[zone]
    clock = None if offset is None else timezone(timedelta(minutes=offset))
    return datetime(day.year, day.month, day.day, tzinfo=clock) + timedelta(minutes=minutes)


def _after_its_start(row: int, start: datetime, end: datetime) -> datetime:
    """An end in the small hours, no later than its start, is on the next day."""
    if end > start:
        return end
    if end.hour * 60 + end.minute > DAY_MINUTES // 4:
        raise Unreadable("ends no later than it starts; write the times like 14:00 and 19:00", row)
    return end + DAY

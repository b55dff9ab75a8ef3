"""Days, and moments whose day and time of day stand in two columns."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta, timezone

from commands.readers.formats.grid import Cell, text_of
from commands.readers.options import DateOrder
from commands.readers.remarks import Unreadable, quoted
from commands.readers.tables.records import Records
from commands.readers.values import dates
from commands.readers.values.clocks import DAY_MINUTES, OFFSETS, clock_minutes
from commands.readers.values.spelling import Style, simplified, spell
from commands.readers.words import key
from ledger import forms
from ledger.calendar import DAY
from ledger.kinds import Kind
from ledger.messages import Message

_SMALL_HOURS = 6 * 60  # minutes after midnight


def days_of(cells: Sequence[Cell], order: DateOrder | None) -> list[date | Cell]:
    """Give each cell's day. One that has none stays as it is, for its fault to be told."""
    texts = {cell: simplified(text_of(cell)) for cell in set(cells)}
    if order is None:
        is_day_first = any(dates.order_shown(text) == "day-first" for text in texts.values())
        order = "day-first" if is_day_first else "month-first"
    style = Style(dates=order)
    days: dict[Cell, date] = {}
    for cell, text in texts.items():
        with suppress(ValueError):
            spelled = spell(forms.DATE, text, style) or ""
            days[cell] = date.fromisoformat(forms.conform(forms.DATE, spelled))
    return [days.get(cell, cell) for cell in cells]


def settle_times(records: Records, kind: Kind, time_zone: str, order: DateOrder | None) -> None:
    """Make moments of days and times of day. `time_zone` is that of the records that name none."""
    zones = [key(text) or key(time_zone) for text in records.texts("time_zone")]
    records.cells.pop("time_zone", None)
    timed = [column.name for column in kind.columns if column.form.family == "time"]
    by_its_end = None
    if "hour_ending" in records.cells and timed:
        by_its_end = timed[0]
        records.cells[by_its_end] = records.cells.pop("hour_ending")
    moments: dict[str, list[datetime]] = {}
    for name in timed:
        found = _moments(records, name, zones, order)
        if found:
            shift = timedelta(hours=1) if name == by_its_end else timedelta(0)
            moments[name] = [moment - shift for moment in found]
    if "start" in moments and "end" in moments:
        moments["end"] = list(map(_after_its_start, records.rows, moments["start"], moments["end"]))
    for name, each in moments.items():
        records.cells[name] = [moment.isoformat() for moment in each]


def _moments(records: Records, name: str, zones: list[str], order: DateOrder | None) -> list[datetime]:
    """Give a field's moments, if its source has put a day on a line above each time."""
    parted = [text.partition("\n") for text in records.texts(name)]
    if not any(joint for _, joint, _ in parted):
        return []
    days = days_of([day for day, _, _ in parted], order)
    times = [time for _, _, time in parted]
    return list(map(_moment, records.rows, days, times, zones))


def _moment(row: int, day: date | Cell, time: str, zone: str) -> datetime:
    if not isinstance(day, date):
        cause = f"date {quoted(text_of(day))}: expected {forms.DATE.expected}"
        raise Unreadable(Message("bad_value", cause), row)
    minutes = clock_minutes(time)
    if minutes is None or minutes > DAY_MINUTES:
        raise Unreadable(Message("bad_value", f"{quoted(time)}: expected a time of day, like 14:00"), row)
    if zone not in OFFSETS:
        raise Unreadable(Message("bad_value", f"time zone {quoted(zone)}: expected EDT, EST or UTC"), row)
    offset = OFFSETS[zone]
    clock = None
    if offset is not None:
        clock = timezone(timedelta(minutes=offset))
    return datetime(day.year, day.month, day.day, tzinfo=clock) + timedelta(minutes=minutes)


def _after_its_start(row: int, start: datetime, end: datetime) -> datetime:
    """Move to the next day an end in the small hours that is no later than its start."""
    if end > start:
        return end
    if end.hour * 60 + end.minute > _SMALL_HOURS:
        cause = "ends no later than it starts; write the times like 14:00 and 19:00"
        raise Unreadable(Message("bad_value", cause), row)
    return end + DAY

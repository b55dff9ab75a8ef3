"""Events and peak hours that are listed with a day in one column, and times of day in others."""

from collections.abc import Iterator
from datetime import datetime, timedelta, timezone

from commands.files.grids.grid import Cell, text_of
from commands.files.options import ReadOptions
from commands.files.remarks import Remarks, Unreadable, quoted
from commands.files.tables.plain_sheets import Body
from commands.files.tables.styles import style_of
from commands.files.tables.table import Table
from commands.files.values.clocks import DAY_MINUTES, OFFSETS, clock_minutes
from commands.files.values.spelling import spell
from commands.files.words import key
from ledger import forms
from ledger.facts.metering import ScrEvent, ScrPeakHour


def events_table(body: Body, constants: dict[str, str], options: ReadOptions, remarks: Remarks) -> Table:
    """An end in the small hours, no later than its start, is on the next day."""
    starts, ends = list[Cell](), list[Cell]()
    days = _days(body, options, remarks)
    for row, opens, *times in zip(body.rows, days, body.cells["start"], body.cells["end"], strict=True):
        start, end = (_clock(text_of(cell), row) for cell in times)
        if end <= start and end > DAY_MINUTES // 4:
            raise Unreadable("ends no later than it starts; write the times like 14:00 and 19:00", row)
        for found, minutes in ((starts, start), (ends, end + DAY_MINUTES * (end <= start))):
            found.append((opens + timedelta(minutes=minutes)).isoformat())
    return body.table(ScrEvent.kind, constants, start=starts, end=ends)


def peak_hours_table(body: Body, constants: dict[str, str], options: ReadOptions, remarks: Remarks) -> Table:
    ending = key(body.headings["hour"]) in ("he", "hourending")
    hours: list[Cell] = [
        (opens + timedelta(minutes=_clock(text_of(hour), row) - 60 * ending)).isoformat()
        for row, opens, hour in zip(body.rows, _days(body, options, remarks), body.cells["hour"], strict=True)
    ]
    return body.table(ScrPeakHour.kind, constants, peak_hour=hours)


def _days(body: Body, options: ReadOptions, remarks: Remarks) -> Iterator[datetime]:
    """The midnight of each row's day, on the clock that the sheet names."""
    style = style_of([body.table(ScrEvent.kind, {}, start=body.cells["date"])], options, remarks)
    clue = None if "time_zone" in body.cells else body.caption.time_zone()
    if clue:
        remarks.warn(body.name, f"its times are read as {clue.value.upper()}, from {clue.source}")
    zones = body.cells.get("time_zone") or [clue.value if clue else ""] * len(body.rows)
    for row, day, zone in zip(body.rows, body.cells["date"], map(text_of, zones), strict=True):
        if key(zone) not in OFFSETS:
            raise Unreadable(f"time zone {quoted(zone)}: expected EDT, EST or UTC", row)
        try:
            opens = datetime.fromisoformat(
                forms.conform(forms.DATE, spell(forms.DATE, text_of(day), style) or "")
            )
        except ValueError as error:
            raise Unreadable(f"date {quoted(text_of(day))}: {error}", row) from None
        offset = OFFSETS[key(zone)]
        yield opens if offset is None else opens.replace(tzinfo=timezone(timedelta(minutes=offset)))


def _clock(text: str, row: int) -> int:
    if (minutes := clock_minutes(text)) is None or minutes > DAY_MINUTES:
        raise Unreadable(f"{quoted(text)}: expected a time of day, like 14:00", row)
    return minutes

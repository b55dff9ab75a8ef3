"""A row with a start and an end stands for each month between them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from commands.readers import limits
from commands.readers.formats.grid import Cell, Typed, text_of
from commands.readers.remarks import Remarks
from commands.readers.tables.table import Table
from commands.readers.values import dates
from commands.readers.values.spelling import Style, spell
from ledger import forms
from ledger.calendar import is_period, months_from, period_span
from ledger.messages import Message


def months_of_terms(
    table: Table, starts: Sequence[str | None], style: Style, remarks: Remarks
) -> Iterator[tuple[int, str | None]]:
    """Each row's index with each of its months. A faulty start is left for validation to name."""
    total, doubtful = 0, list[int]()
    for index, (start, end) in enumerate(zip(starts, table.ends, strict=True)):
        if not (first := _month(start, 0)):
            yield index, start
        elif (last := _last_month(end, style)) and last >= first:
            months = months_from(first, last)
            if _may_end_before(end, months, style):
                doubtful.append(table.rows[index])
            limits.check_extent(total := total + len(months), 1)
            yield from ((index, month) for month in months)
        else:
            cause = (
                f"the term ends before its start, {first}"
                if last
                else ("expected the last month of the term, or its last day; a term is whole months")
            )
            remarks.refuse(table.name, Message("bad_value", cause), table.rows[index], "end", text_of(end))
    if doubtful:
        cause = (
            "the term ends on the 1st of the month after a whole season or year, so that month may or may "
            "not be in it; write its last day, like 10/31/2026"
        )
        for row in doubtful:
            remarks.refuse(table.name, Message("bad_value", cause), row, "end")


def _may_end_before(end: Cell, months: Sequence[str], style: Style) -> bool:
    """5/1 to 11/1 is often written for a summer. Other ends on the 1st stand for their month."""
    if len(months) == 1 or len(months) % 6 != 1:
        return False
    with suppress(ValueError):
        return forms.conform(forms.DATE, spell(forms.DATE, text_of(end), style) or "").endswith("-01")
    return False


def _month(text: str | None, side: int) -> str | None:
    try:
        clean = forms.conform(forms.MONTHS, text or "")
    except ValueError:
        return None
    return period_span(clean)[side] if is_period(clean) else clean


def _last_month(cell: Cell, style: Style) -> str | None:
    if isinstance(cell, Typed) and cell.type == "fault":
        return None
    with suppress(ValueError):
        ended = dates.month_ended(spell(forms.DATE, text_of(cell), style) or "")
        return _month(ended or spell(forms.MONTHS, text_of(cell), style), 1)
    return None

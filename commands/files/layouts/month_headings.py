"""A header whose months run across the columns."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import NamedTuple

from commands.files.grids.grid import Grid, letters
from commands.files.options import ReadOptions
from commands.files.remarks import Unreadable, quoted
from commands.files.tables.captions import Caption
from commands.files.tables.headings import FIGURES
from commands.files.tables.two_rows import spread
from commands.files.values import dates, mentions
from commands.files.values.numbers import figure_in
from commands.files.values.spelling import Style, spell
from commands.files.values.units import units_named, without_units
from commands.files.words import key
from ledger import forms
from ledger.calendar import add_months

_MAY_BE_A_MONTH = re.compile("(?i)[0-9]|jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec|summer|winter")


class Across(NamedTuple):
    top: int  # the header's first row
    start: int  # the first row of figures
    labels: dict[int, str]  # the headings of the columns that hold for every month
    months: dict[str, dict[str, int]]  # for each month, the place of each heading under it
    others: dict[int, str]


class _Rows(NamedTuple):
    """The row of months, and those above and below it where they belong to the header."""

    upper: Sequence[str]
    line: Sequence[str]
    lower: Sequence[str]


def _month(text: str, style: Style) -> str | None:
    """A heading's month or period; or its month's bare name."""
    if len(text) > 40 or not _MAY_BE_A_MONTH.match(text):
        return None
    text = without_units(text).replace("( )", "").strip() if units_named(text) else text
    if dates.month_number(text):
        return text
    with suppress(ValueError):
        ended = dates.month_ended(spell(forms.DATE, text, style) or "")
        return forms.conform(forms.MONTHS, ended or spell(forms.MONTHS, text, style) or "")
    return None


def find_across(grid: Grid, caption: Caption, known: Collection[str], options: ReadOptions) -> Across | None:
    style, blank = Style(dates=options.dates or "month-first"), [""] * len(grid.columns)

    def row(index: int) -> list[str]:
        return grid.line(index) if 0 <= index < len(grid.rows) else blank

    for index, line in grid.head():
        months = {at: month for at, text in enumerate(line) if (month := _month(text, style))}
        if months and all(figure_in(text) is None for at, text in enumerate(line) if at not in months):
            first, upper, lower = min(months), row(index - 1), row(index + 1)
            has_lower = _is_heading(lower[first], known)
            has_upper = any(upper[first or 1 :]) or any(key(text) in known for text in upper[1:first])
            rows = _Rows(upper if has_upper else blank, line, lower if has_lower else blank)
            start, top = index + 1 + has_lower, index - has_upper
            if (labels := _labels(rows, months, known)) is not None and _over_figures(row(start), months):
                dated = _with_years(months, spread(rows.upper), caption.above(grid, top))
                return _layout(top, start, labels, dated, rows)
        if sum(key(text) in known for text in row(index - 1)) > 2:
            break
    return None


def _is_heading(text: str, known: Collection[str]) -> bool:
    return (key(text) in known or bool(units_named(text))) and figure_in(text) is None


def _over_figures(line: Sequence[str], months: Collection[int]) -> bool:
    """A title like `Period | May 2021 | Oct 2021` stands over headings."""
    return not all(re.match("[A-Za-z]{2}", line[at]) for at in months)


def _labels(rows: _Rows, months: Collection[int], known: Collection[str]) -> dict[int, str] | None:
    """The headings to the left of the months. None for a row of facts, or a title: `Month: | May-21`."""
    labels = {at: rows.lower[at] or rows.line[at] or rows.upper[at] for at in range(min(months))}
    if labels == {0: ""} and len(months) > 1 and not any(rows.upper):
        return {0: "locality"}
    after = rows.line[max(months) + 1 :] if len(months) > 1 else ()
    named = (
        sum(key(text) in known for text in labels.values()) or sum(key(text) in known for text in after) // 2
    )
    return (
        labels if named and named + len(months) > 2 and not rows.line[min(months) - 1].endswith(":") else None
    )


def _with_years(months: dict[int, str], upper: Sequence[str], caption: Caption) -> dict[int, str]:
    dated: dict[int, str] = {}
    last: str | None = None
    for at, text in months.items():
        if number := dates.month_number(text):
            year = f"{upper[at]}-{number:02}" if re.fullmatch("20[0-9]{2}", upper[at]) else None
            # A month that comes again, or out of order, is not one of a year later.
            step = (number - int(last[5:])) % 12 if last else None
            following = add_months(last, step) if last and step is not None and step <= 6 else None
            found = (
                year
                or following
                or mentions.dated(text, upper[at])
                or caption.month_called(text, opens_year=step is None)
            )
            if not found:
                raise Unreadable(
                    f"the months run across the columns, but {quoted(text)} has no year; "
                    "write it like May-26, or name the year in a title"
                )
            text = found
        dated[at], last = text, text if mentions.is_month(text) else None
    return dated


def _layout(top: int, start: int, labels: dict[int, str], months: dict[int, str], rows: _Rows) -> Across:
    upper, line, lower = rows
    first = min(months)
    groups = dict(enumerate(spread(upper[first:]), first))
    across, month = Across(top, start, labels, {}, {}), None
    for at in range(first, len(line)):
        month = months.get(at, None if line[at] or not lower[at] else month)
        if month is None:
            across.others[at] = " ".join(filter(None, (line[at] or upper[at], lower[at])))
            continue
        group = "" if re.search("20[0-9]{2}", groups[at]) and not units_named(groups[at]) else groups[at]
        unit = " ".join(unit for units in units_named(line[at]).values() for unit in units)
        heading = " ".join(filter(None, (group, lower[at], unit))) or FIGURES
        if across.months.setdefault(month, {}).setdefault(heading, at) != at:
            both = f"{letters(across.months[month][heading])} and {letters(at)}"
            raise Unreadable(f"the months run across the columns, but {both} are both {month}; delete one")
    return across

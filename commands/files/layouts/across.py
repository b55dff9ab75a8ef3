"""Months across the columns, turned into a row for each month."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import NamedTuple

from commands.files import limits
from commands.files.grids.grid import Cell, Grid, letters, text_of
from commands.files.options import ReadOptions
from commands.files.remarks import Remarks, Unreadable, quoted, rows_named
from commands.files.tables.captions import Caption
from commands.files.tables.headings import FIGURES
from commands.files.tables.sums import rounding
from commands.files.tables.totals import names_a_total
from commands.files.tables.two_rows import spread
from commands.files.values import dates, mentions
from commands.files.values.numbers import figure_in
from commands.files.values.spelling import Style, spell
from commands.files.values.units import units_named, without_units
from commands.files.words import key
from ledger import forms
from ledger.calendar import add_months
from ledger.errors import count, some

_NO_FACT = re.compile(r"(?i)average|avg\.?|mean|min(?:imum)?|max(?:imum)?")


class Across(NamedTuple):
    top: int  # the header's first row
    start: int  # the first row of figures
    labels: dict[int, str]  # the headings of the columns that hold for every month
    months: dict[str, dict[str, int]]  # for each month, the place of each heading under it
    others: dict[int, str]


def _month(text: str, style: Style) -> str | None:
    """A heading's month or period; or its month's bare name."""
    if not text or len(text) > 40:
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
    upper = blank
    for index, line in () if grid.keyed else grid.head():
        months = {at: month for at, text in enumerate(line) if at and (month := _month(text, style))}
        if months and not any(figure_in(line[at]) is not None for at in range(len(line)) if at not in months):
            lower = grid.line(index + 1) if index + 1 < len(grid.rows) else blank
            first = min(months)
            has_lower = (
                bool(
                    re.match(r"[A-Za-z$(]", lower[first])
                    and (key(lower[first]) in known or units_named(lower[first]))
                )
                and figure_in(lower[first]) is None
            )
            lower = lower if has_lower else blank
            has_upper = any(upper[first:]) or any(key(text) in known for text in upper[1:first])
            upper = upper if has_upper else blank
            labels = {at: lower[at] or line[at] or upper[at] for at in range(first)}
            named = [text for text in labels.values() if key(text) in known]
            # `Month: | June 2021` is a title, and a row of facts has no headings to the left of its months.
            corner = len(months) > 1 and first == 1 and not line[0] and not has_upper
            if corner or (
                named and (len(months) > 1 or len(named) > 1) and not line[first - 1].endswith(":")
            ):
                labels = labels | {0: "locality"} if corner and not lower[0] else labels
                top = index - has_upper
                dated = _with_years(months, spread(upper), caption.above(grid, top))
                return _layout(top, index + 1 + has_lower, labels, dated, (upper, line, lower))
        if sum(key(text) in known for text in upper) > 2:
            return None
        upper = line
    return None


def _with_years(months: dict[int, str], upper: Sequence[str], caption: Caption) -> dict[int, str]:
    dated: dict[int, str] = {}
    last: str | None = None
    for at, text in months.items():
        if number := dates.month_number(text):
            year = f"{upper[at]}-{number:02}" if re.fullmatch("20[0-9]{2}", upper[at]) else None
            following = last and add_months(last, (number - int(last[5:])) % 12)
            found = (
                year
                or following
                or mentions.dated(text, upper[at])
                or caption.month_called(text, opens_year=True)
            )
            if not found:
                raise Unreadable(
                    f"the months run across the columns, but {quoted(text)} has no year; "
                    "write it like May-26, or name the year in a title"
                )
            text = found
        dated[at], last = text, text if mentions.is_month(text) else None
    return dated


def _layout(
    top: int, start: int, labels: dict[int, str], months: dict[int, str], rows: Sequence[Sequence[str]]
) -> Across:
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


def by_month(name: str, grid: Grid, across: Across, remarks: Remarks) -> tuple[Grid, list[str]]:
    """The same table with a column `month`, and the notes among its rows. Rows keep their numbers."""
    places = [at for under in across.months.values() for at in under.values()]
    body, notes = _body(name, grid, across, places, remarks)
    limits.check_extent(len(body) * len(across.months), 1)
    measures = list(dict.fromkeys(heading for under in across.months.values() for heading in under))
    sums = [at for at, text in across.others.items() if names_a_total(text) or _NO_FACT.fullmatch(text)]
    labels = across.labels | {at: text for at, text in across.others.items() if at not in sums}
    lines: list[Sequence[Cell]] = [[" ".join(filter(None, grid.line(index)))] for index in range(across.top)]
    lines.append([*labels.values(), "month", *measures])
    rows, blanks = [*grid.rows[: across.top], grid.rows[across.top]], []
    totals = {
        index for index in body if _is_total([text_of(grid.columns[at][index]) for at in across.labels])
    }
    for month, under in across.months.items():
        filled = {index for index in body if any(text_of(grid.columns[at][index]) for at in under.values())}
        blanks += (
            [
                f"{letters(min(under.values()))}{grid.rows[i]}"
                for i in body
                if i not in filled and filled - totals and i not in totals
            ]
            if len(filled) < len(body)
            else []
        )
        for index in sorted(filled) if filled - totals else ():
            figures = [
                grid.columns[under[heading]][index] if heading in under else "" for heading in measures
            ]
            lines.append(
                [*(grid.columns[at][index] for at in labels), "" if index in totals else month, *figures]
            )
            rows.append(grid.rows[index])
    if blanks:
        remarks.warn(
            name, f"{count(len(blanks), 'blank cell')} under the months made no fact: {some(blanks)}"
        )
    for at in sums:
        _check_sums(name, grid, across, at, [i for i in body if len(measures) == 1], places, remarks)
    turned = Grid.of(lines, grid.sheet)
    turned.rows, turned.delimiter = rows, grid.delimiter
    turned.hidden_rows, turned.struck_rows = grid.hidden_rows, grid.struck_rows
    return turned, notes


def _is_total(labels: Sequence[str]) -> bool:
    filled = list(filter(None, labels))
    return not filled or (any(map(names_a_total, filled)) and (len(filled) < len(labels) or len(labels) == 1))


def _body(
    name: str, grid: Grid, across: Across, places: list[int], remarks: Remarks
) -> tuple[list[int], list[str]]:
    body, idle, notes = [], [], []
    for index in range(across.start, len(grid.rows)):
        line = grid.line(index)
        if grid.widths and any(line[(width := grid.widths[across.start - 1]) :]):
            cause = f"has {count(grid.widths[index], 'cell')} where the header has {width}"
            raise Unreadable(
                f"{cause}; put quotes round a value that holds {grid.delimiter!r}", grid.rows[index]
            )
        if any(line[at].strip("-=") for at in places) and not any(
            _NO_FACT.fullmatch(line[at]) for at in across.labels
        ):
            body.append(index)
        elif any(line):
            idle.append(grid.rows[index])
            notes += [text for text in line if text and sum(map(bool, line)) == 1]
    if idle:
        remarks.warn(name, f"{rows_named(idle)} not used: no figures of their own under the months")
    return body, notes


def _check_sums(
    name: str, grid: Grid, across: Across, at: int, body: list[int], places: list[int], remarks: Remarks
) -> None:
    remarks.warn(name, f"column {quoted(across.others[at])} not used: worked out from the months")
    for index in body if key(across.others[at]) in ("total", "grandtotal", "sum") else ():
        total = figure_in(grid.columns[at][index])
        found = sum(figure_in(grid.columns[place][index]) or 0 for place in places)
        if total is not None and abs(total - found) > rounding(str(total)):
            cause = f"the total is {total:,}, but its months sum to {found:,}"
            remarks.wrong_total(name, cause, grid.rows[index], is_money=True)

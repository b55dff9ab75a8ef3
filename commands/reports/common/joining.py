"""Months' reports, joined into one. Each month is in it, or is named with its causes."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from commands.reports.common.ranges import Months, in_runs
from commands.writers.report import Cell, Field, Report
from ledger.areas import AREAS
from ledger.errors import SettlementError
from ledger.messages import Argument, Message, phrase, pieces, with_hints

_MONTH = Field("month", "month")
_AREA = re.compile(rf"(?<= )(?:{'|'.join(area.name for area in AREAS)})(?![\w-])")


def over_months(months: Months, work: Callable[[str], Report], *, partial: bool = False) -> Report:
    """Join the reports of several months.

    With `partial`, a month that cannot be settled is left out with a warning, if any other can be.
    """
    if len(months.each) == 1:
        return work(months.each[0])
    parts: dict[str, Report] = {}
    failed: dict[str, Sequence[str]] = {}
    for month in months.each:
        try:
            parts[month] = work(month)
        except SettlementError as error:
            failed[month] = error.causes
    if failed and not (partial and parts):
        raise SettlementError(*_refusal_causes(failed, settled=parts))
    report = joined(months.name, parts)
    folded = {month: _fold_areas(month, causes) for month, causes in failed.items()}
    gaps = []
    for cause, left_out in _months_by_text(folded).items():
        gaps.append(phrase(f"{in_runs(left_out)} is left out: ", cause))
    return with_gaps(report, failed, "cannot be settled", gaps)


def _refusal_causes(failed: Mapping[str, Sequence[str]], settled: Collection[str]) -> list[str]:
    """Give each cause once with its months, and the hint that `partial` gives those that were settled."""
    hints = []
    if settled:
        offer = f" gives the other months: {in_runs(settled)}"
        hints.append(Message("other_months", Argument("partial"), offer))
    return [with_hints(cause, *hints) for cause in _with_their_months(failed)]


def _fold_areas(month: str, causes: Sequence[str]) -> list[str]:
    """Fold causes that differ only in their area into one.

    The month is taken out of them, so that months can share them.
    """
    areas: dict[tuple[tuple[str, ...], str], list[str]] = {}
    for cause in causes:
        # The area and the month come before any remedy.
        opening = next(pieces(cause), "")
        rest = cause.removeprefix(opening)
        if not rest:
            opening = opening.removesuffix(f" in {month}")
        opening = opening.replace(f"auction_result {month} ", "auction_result ")
        named = set(_AREA.findall(opening))
        pattern: tuple[str, ...] = (opening,)
        if len(named) == 1:
            pattern = tuple(_AREA.split(opening))  # the text around the area
        areas.setdefault((pattern, rest), []).extend(named)
    return [", ".join(named).join(pattern) + rest for (pattern, rest), named in areas.items()]


def with_gaps(report: Report, months: Iterable[str], why: str, details: Sequence[str] = ()) -> Report:
    """Note the months that were left out.

    The title says so too, since it goes with the rows where warnings do not.
    """
    gaps = in_runs(list(months))
    if not gaps:
        return report
    title = f"{report.title}, without {gaps}"
    brief = report.for_people
    if isinstance(brief, Report):
        brief = replace(brief, title=title)
    warnings = [f"the rows lack {gaps}, which {why}", *details, *report.warnings]
    return replace(report, title=title, warnings=warnings, for_people=brief)


def joined(name: str, parts: Mapping[str, Report]) -> Report:
    """Join reports, given by month, into one for the range that is called `name`."""
    first_month, first = next(iter(parts.items()))
    title = _range_title(first.title, first_month, name)
    rows: list[tuple[Cell, ...]] = []
    briefs = {}
    for month, part in parts.items():
        rows += part.rows
        if isinstance(part.for_people, Report):
            briefs[month] = part.for_people
    brief = None
    if len(briefs) == len(parts):
        brief = _join_briefs(title, briefs)
    return replace(
        first,
        title=title,
        rows=rows,
        notes=_with_their_months({month: part.notes for month, part in parts.items()}),
        warnings=_with_their_months({month: part.warnings for month, part in parts.items()}),
        ok=all(part.ok for part in parts.values()),
        for_people=brief,
    )


def _range_title(title: str, month: str, name: str) -> str:
    """Turn the title of one month's report into that of the range."""
    subject, _, rest = title.rpartition(f" for {month}")
    if not subject:
        return re.sub(rf"(?<![\w-]){month}(?![\w-])", name, title, count=1)
    # What stands between, like the day of an auction, is one month's alone.
    _, as_known, when = rest.partition(", as known")
    return f"{subject} for {name}{as_known}{when}"


def _months_by_text(texts: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
    """Give each text once, with its months."""
    months: dict[str, list[str]] = {}
    for month, month_texts in texts.items():
        for text in dict.fromkeys(month_texts):
            months.setdefault(text, []).append(month)
    return months


def _with_their_months(texts: Mapping[str, Sequence[str]]) -> list[str]:
    return [phrase(f"{in_runs(months)}: ", text) for text, months in _months_by_text(texts).items()]


def _join_briefs(title: str, briefs: Mapping[str, Report]) -> Report:
    """Give the shorter tables for people, whose columns may differ by month, and may lack the month.

    One with no groups of its own then gets a group for each month.
    """
    first = next(iter(briefs.values()))
    by_month = first.group is None and _MONTH not in first.fields
    fields = []
    group = first.group
    if by_month:
        fields.append(_MONTH)
        group = "month"
    for brief in briefs.values():
        fields += brief.fields
    fields = list(dict.fromkeys(fields))
    names = [field.name for field in fields]
    rows: list[tuple[Cell, ...]] = []
    for month, brief in briefs.items():
        for row in brief:
            cells = {"month": month} | row
            rows.append(tuple(map(cells.get, names)))
    return replace(first, title=title, fields=fields, rows=rows, group=group)

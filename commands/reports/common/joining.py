"""Months' reports, joined into one. Each month is in it, or is named with its causes."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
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
        way = (
            [Message("other_months", Argument("partial"), f" gives the other months: {in_runs(parts)}")]
            if parts
            else []
        )
        causes = _gathered(failed).items()
        raise SettlementError(*(with_hints(phrase(f"{in_runs(at)}: ", cause), *way) for cause, at in causes))
    report = joined(months.name, parts)
    folded = {month: _folded(month, causes) for month, causes in failed.items()}
    gaps = [phrase(f"{in_runs(at)} is left out: ", cause) for cause, at in _gathered(folded).items()]
    return with_gaps(report, failed, "cannot be settled", gaps)


def _folded(month: str, causes: Sequence[str]) -> list[str]:
    """Fold causes that differ only in their area into one, and take out the month, so that months can
    share them.
    """
    areas: dict[tuple[tuple[str, ...], str], list[str]] = {}
    for cause in causes:
        # The area and the month come before any remedy.
        opening = next(pieces(cause), "")
        rest = cause.removeprefix(opening)
        text = opening if rest else opening.removesuffix(f" in {month}")
        named = set(_AREA.findall(text))
        pattern = tuple(_AREA.split(text)) if len(named) == 1 else (text,)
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
    return replace(
        report,
        title=title,
        warnings=[f"the rows lack {gaps}, which {why}", *details, *report.warnings],
        for_people=replace(brief, title=title) if isinstance(brief, Report) else brief,
    )


def joined(name: str, parts: Mapping[str, Report]) -> Report:
    month, first = next(iter(parts.items()))
    title = _retitled(first.title, month, name)
    briefs = {at: part.for_people for at, part in parts.items() if isinstance(part.for_people, Report)}
    return replace(
        first,
        title=title,
        rows=[row for part in parts.values() for row in part.rows],
        notes=_dated({at: part.notes for at, part in parts.items()}),
        warnings=_dated({at: part.warnings for at, part in parts.items()}),
        ok=all(part.ok for part in parts.values()),
        for_people=_brief(title, briefs) if len(briefs) == len(parts) else None,
    )


def _retitled(title: str, month: str, name: str) -> str:
    """Put the name of a range in the title of its first month."""
    subject, _, rest = title.rpartition(f" for {month}")
    if not subject:
        return re.sub(rf"(?<![\w-]){month}(?![\w-])", name, title, count=1)
    # What stands between, like the day of an auction, is one month's alone.
    _, as_known, batch = rest.partition(", as known")
    return f"{subject} for {name}{as_known}{batch}"


def _gathered(texts: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
    """Give each text once, with its months."""
    months: dict[str, list[str]] = {}
    for month, said in texts.items():
        for text in dict.fromkeys(said):
            months.setdefault(text, []).append(month)
    return months


def _dated(texts: Mapping[str, Sequence[str]]) -> list[str]:
    return [phrase(f"{in_runs(months)}: ", text) for text, months in _gathered(texts).items()]


def _brief(title: str, briefs: Mapping[str, Report]) -> Report:
    """Give the shorter tables for people, whose columns may differ by month, and may lack the month.

    One with no groups of its own then gets a group for each month.
    """
    first = next(iter(briefs.values()))
    by_month = first.group is None and _MONTH not in first.fields
    every = (field for brief in briefs.values() for field in brief.fields)
    fields = list(dict.fromkeys([*[_MONTH] * by_month, *every]))
    rows: list[tuple[Cell, ...]] = [
        tuple(({"month": month} | row).get(field.name) for field in fields)
        for month, brief in briefs.items()
        for row in brief
    ]
    group = "month" if by_month else first.group
    return replace(first, title=title, fields=fields, rows=rows, group=group)

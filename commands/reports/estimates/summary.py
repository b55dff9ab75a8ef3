"""An estimate for the terminal: its cost, its unhedged MW and its assumptions, one under the other."""

from collections.abc import Collection
from dataclasses import replace

from commands.reports.common.ranges import in_runs
from commands.reports.estimates import tables
from commands.reports.estimates.outlook import Outlook
from commands.writers.report import Field, Report, money
from commands.writers.tables.table import table_lines
from ledger.exact import Q, total
from ledger.grouping import grouped
from ledger.messages import Argument, Message, Using

MORE = Message(
    "more_figures",
    Using(show="lines"),
    ", unhedged or assumptions gives every figure, and ",
    Argument("explain"),
    " works each line out.",
)


def summary(outlook: Outlook, participants: Collection[str], width: int) -> Report:
    lines = tables.estimate(outlook, participants)
    costs = tables.costs(outlook, participants)
    parts = [costs] if len(outlook.months) > 1 else [lines, replace(costs, title="Cost")]
    if (unhedged := _unhedged(tables.unhedged(outlook, participants))).rows:
        parts.append(unhedged)
    text = [line for part in parts for line in ("", *table_lines(part, width))][1:]
    text += _assumed(tables.assumptions(outlook, participants))
    return replace(lines, for_people=text, notes=[MORE])


def _unhedged(report: Report) -> Report:
    """Give each location's MW side by side."""
    places = sorted({row["location"] for row in report})
    rows = []
    for key, found in grouped(report, lambda row: (row["month"], row["participant"])).items():
        mw = {row["location"]: row["unhedged_mw"] for row in found}
        rows.append((*key, *map(mw.get, places), money(total(Q(str(row["per_dollar"])) for row in found))))
    fields = (
        *report.fields[:2],
        *(Field(place, "mw") for place in places),
        Field("per_dollar", "money", True),
    )
    return Report(
        "Unhedged MW, and what $1/kW-month more at every location adds", fields, rows, group="participant"
    )


def _assumed(report: Report) -> list[str]:
    """Give one line for each figure and source, whatever the months and areas."""
    alike = grouped(report, lambda row: (row["figure"], row["source"]))
    lines = [
        f"  {name}, {in_runs([row['month'] for row in found])}: {source}"
        for (name, source), found in alike.items()
    ]
    return ["", "Assumed", *sorted(lines, key=str.casefold)] if lines else []

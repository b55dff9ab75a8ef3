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
    parts = [lines, replace(costs, title="Cost")]
    if len(outlook.months) > 1:
        parts = [costs]
    unhedged = _unhedged(tables.unhedged(outlook, participants))
    if unhedged.rows:
        parts.append(unhedged)
    text: list[str] = []
    for part in parts:
        if text:
            text.append("")
        text += table_lines(part, width)
    text += _assumed(tables.assumptions(outlook, participants))
    return replace(lines, for_people=text, notes=[MORE])


def _unhedged(report: Report) -> Report:
    """Give each location's MW side by side."""
    places = sorted({row["location"] for row in report})
    rows = []
    for key, found in grouped(report, lambda row: (row["month"], row["participant"])).items():
        mw = {row["location"]: row["unhedged_mw"] for row in found}
        per_dollar = total(Q(str(row["per_dollar"])) for row in found)
        rows.append((*key, *map(mw.get, places), money(per_dollar)))
    fields = (
        *report.fields[:2],
        *(Field(place, "mw") for place in places),
        Field("per_dollar", "money", summed=True),
    )
    title = "Unhedged MW, and what $1/kW-month more at every location adds"
    return Report(title, fields, rows, group="participant")


def _assumed(report: Report) -> list[str]:
    """Give one line for each figure and source, whatever the months and areas."""
    if not report.rows:
        return []
    lines = []
    for (name, source), rows in grouped(report, lambda row: (row["figure"], row["source"])).items():
        months = [row["month"] for row in rows]
        lines.append(f"  {name}, {in_runs(months)}: {source}")
    return ["", "Assumed", *sorted(lines, key=str.casefold)]

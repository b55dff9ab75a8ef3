"""An estimate for the terminal: its cost, its unhedged MW and its assumptions, one under the other."""

from collections.abc import Collection
from dataclasses import replace
from operator import itemgetter

from commands.reports.common.ranges import in_runs
from commands.reports.estimates import tables
from commands.reports.estimates.outlook import Outlook
from commands.writers.report import Field, Report, exact_sum
from commands.writers.tables.table import table_lines
from ledger.grouping import grouped
from ledger.messages import Argument, Message, Using
from projections.estimates.results import THE_CURVE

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
    if len({row["participant"] for row in costs}) == 1:
        costs = replace(costs, implied=[field.name for field in tables.RANGE_FIELDS])  # a note gives them
    parts = [lines, replace(costs, title="Cost")]
    if len(outlook.months) > 1:
        parts = [costs]
    unhedged = tables.unhedged(outlook, participants)
    parts += [part for part in (_unhedged(unhedged), _bids(unhedged), _surplus(unhedged)) if part.rows]
    text: list[str] = []
    for part in parts:
        if text:
            text.append("")
        text += table_lines(part, width)
    text += _assumed(tables.assumptions(outlook, participants))
    return replace(lines, for_people=text, notes=[MORE])


def _unhedged(report: Report) -> Report:
    title = "Unhedged MW, and what $1/kW-month more at every location adds"
    return _side_by_side(report, title, "unhedged_mw", "per_dollar")


def _bids(report: Report) -> Report:
    short = replace(report, rows=[tuple(row.values()) for row in report if row["bid_mw"]])
    return _side_by_side(short, "Bids that would cover them, in steps of 0.1 MW", "bid_mw")


def _surplus(report: Report) -> Report:
    long = replace(report, rows=[tuple(row.values()) for row in report if row["surplus_mw"]])
    title = "Surplus MW, and their worth if sold at the spot price"
    return _side_by_side(long, title, "surplus_mw", "surplus_worth")


def _side_by_side(report: Report, title: str, mw_column: str, *money_columns: str) -> Report:
    """Give a row for each month and participant, with each location's MW and the sums of their money."""
    places = sorted({row["location"] for row in report})
    rows = []
    for key, found in grouped(report, lambda row: (row["month"], row["participant"])).items():
        mw = {row["location"]: row[mw_column] for row in found}
        sums = [exact_sum(map(itemgetter(column), found)) for column in money_columns]
        rows.append((*key, *map(mw.get, places), *sums))
    fields = (
        *report.fields[:2],
        *(Field(place, "mw") for place in places),
        *(Field(column, "money", summed=True) for column in money_columns),
    )
    return Report(title, fields, rows, group="participant")


def _assumed(report: Report) -> list[str]:
    """Give one line for each figure and source, whatever the months and areas."""
    if not report.rows:
        return []
    lines = []
    for (name, source), rows in grouped(
        report, lambda row: (row["figure"], _in_brief(row["source"]))
    ).items():
        months = [row["month"] for row in rows]
        lines.append(f"  {name}, {in_runs(months)}: {source}")
    return ["", "Assumed", *sorted(lines, key=str.casefold)]


def _in_brief(source: str) -> str:
    """Leave out the price at which a curve was read, which differs in every month and area."""
    return THE_CURVE if source.startswith(THE_CURVE) else source

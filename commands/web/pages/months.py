"""The months at a glance, and each month's statement, explanations and changes."""

from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any, NamedTuple

from fastapi import APIRouter, Response

from commands.reports.statements.statement import KEY_FIELDS
from commands.reports.status import in_brief
from commands.web import parameters as params
from commands.web.pages.charts import Chart, colour, over_months
from commands.web.pages.page import Page, ThisPage, choices, in_month
from commands.web.pages.records import disputes_table
from commands.web.pages.tables import GROSS, Links, Table
from commands.web.views import summaries
from commands.web.views.changes import Comparison, point_name
from commands.web.views.view import View
from commands.writers.report import Report, picking
from ledger.aggregates.proposal import WAITING
from ledger.areas import AREA_NAMED
from ledger.calendar import add_months

router = APIRouter()


@router.get("/")
def all_months(page: ThisPage, view: params.Viewed) -> Response:
    settled = view.soon(_months_and_disputes)
    if settled:
        report = in_brief(settled.months)
        disputes = disputes_table(page, settled.pending)
    else:
        report = in_brief(summaries.outline(view))
        disputes = None
    chart = _price_chart(view)
    months = [row["month"] for row in report]
    span = None
    behind = False
    if months:
        span = f"{months[0]}..{months[-1]}"
        behind = view.keeping.on_older_rules(add_months(months[-1], 1))
    response = page.render(
        "months",
        "Months",
        section="Months",
        working=settled is None,
        stale=any(row["state"] == "stale" for row in report),
        span=span,
        behind=behind,
        chart=chart,
        months=page.table(
            replace(report, rows=report.rows[::-1]),
            page.downloads("/months"),
            _month_links(page),
            minor=("version", "credited", "net", "disputes", "missing"),
            labels=GROSS,
        ),
        disputes=disputes,
    )
    if settled is None:
        response.headers["Refresh"] = "1"
    return response


def _month_links(page: Page) -> Links:
    def to(tab: str) -> Callable[[dict[str, Any]], str]:
        return lambda row: page.link(f"/{tab}/{row['month']}")

    def issued(row: dict[str, Any]) -> str:
        return page.link(f"/statements/{row['month']}", version=row["version"])

    return {
        "month": to("months") if page.writes else to("statements"),
        "version": issued,
        "charged": issued,
        "credited": issued,
        "net": issued,
        "to_charge": to("diffs"),
        "to_credit": to("diffs"),
        "disputes": lambda _: page.link("/disputes"),
        "missing": to("months"),
        "errors": to("findings"),
    }


def _price_chart(view: View) -> Chart | None:
    prices = list(summaries.prices(view))
    lines = []
    for index, area in enumerate(AREA_NAMED):
        by_month = {row["month"]: row["price"] for row in prices if row["area"] == area}
        lines.append((area, colour(index), by_month))
    return over_months("Spot prices, $/kW-month", lines)


class _SettledMonths(NamedTuple):
    months: Report
    pending: Report  # the disputes


def _months_and_disputes(view: View) -> _SettledMonths:
    """Work out all of the first page that may take settling."""
    disputes = view.disputes.listed()
    state = picking(disputes.fields, "state")
    pending = replace(disputes, rows=[row for row in disputes.rows if state(row) in ("pending", WAITING)])
    return _SettledMonths(summaries.months(view), pending)


@router.get("/statements/{month}")
def statement(
    page: ThisPage,
    view: params.Viewed,
    month: params.Month,
    only: params.LineFilter,
    version: params.Version = None,
) -> Response:
    versions = list(view.versions(month))
    values = in_month(month, "statements")
    values.update(versions=versions, version=version, only=only)
    report = page.unless_missing(lambda: view.statement(month, version))
    if isinstance(report, str):
        return page.render("statement", "Statement", 409, **values, lines=report)
    if version is None and versions:
        # Its lines are known, but its interest may lack a rate: that is stale too.
        values["stale"] = bool(page.unless_missing(lambda: view.unbilled(month)))
        values["waived"] = bool(view.waived(month).rows)

    def total_explained(row: dict[str, Any]) -> str | None:
        if only.q:  # an explanation cannot be narrowed to the rows that a search found
            return None
        return page.explanation(row, version=version, charge=only.charge, location=None, ref=None)

    links = {
        "participant": page.participant,
        "amount": lambda row: page.explanation(row, version=version),
        "total": total_explained,
    }
    downloads = page.downloads(f"/statements/{month}", version=version, **asdict(only))
    table = page.table(only(report), downloads, links, hidden=["month"], minor=("mw", "price"))
    return page.render("statement", "Statement", **values, lines=table, choices=choices(report))


@router.get("/explanations/{month}")
def explanation(
    page: ThisPage,
    view: params.Viewed,
    month: params.Month,
    who: params.Who,
    line: params.Line,
    version: params.Version = None,
    full: bool = False,
) -> Response:
    query = dict(zip(("charge", "location", "ref"), line, strict=True))
    return page.render(
        "explanation",
        f"Explanation for {who}",
        **in_month(month, "statements"),
        who=who,
        version=version,
        report=view.explaining.explanation(month, who, line, version, fold=not full),
        downloads=page.downloads(f"/explanations/{month}", participant=who, version=version, **query),
    )


@router.get("/diffs/{month}")
def changes(
    page: ThisPage,
    view: params.Viewed,
    month: params.Month,
    only: params.LineFilter,
    start: params.From = None,
    end: params.To = None,
) -> Response:
    versions = [f"v{row['version']}" for row in view.versions(month)]
    heading = in_month(month, "diffs")
    if not versions and not start:
        return page.render("changes", "Changes", **heading, points=None)
    if not start and not end and len(versions) > 1:
        # With nothing waiting to be resettled, the last resettlement is the change to see.
        standing = page.unless_missing(lambda: Comparison.of(view, month, None, None).lines())
        if isinstance(standing, str) or not standing.rows:
            start = f"v{len(versions) - 1}"
            end = f"v{len(versions)}"
    both = Comparison.of(view, month, start, end)
    report = both.lines()
    points = {point: point_name(point) for point in (*versions, both.start, both.end, str(view.batch))}
    # A blank end stands for the page's own batch, so the comparison follows the ledger too.
    ends = {point: name for point, name in points.items() if point != str(view.batch)}
    ends[""] = "the facts as they stand"
    return page.render(
        "changes",
        "Changes",
        **heading,
        points=points,
        ends=ends,
        both=both,
        waived=not start and not end and bool(view.waived(month).rows),
        only=only,
        choices=choices(report),
        causes=_causes_table(page, both),
        lines=_changed_lines_table(page, both, report, only),
    )


def _causes_table(page: Page, both: Comparison) -> Table:
    def history(row: dict[str, Any]) -> str:
        fact, _ = both.facts[row["fact"]]
        return page.history(fact.kind.name, fact.key)

    between = {"from": both.start, "to": both.end}
    return page.table(
        both.causes(),
        page.downloads(f"/diffs/{both.month}/causes", **between),
        {"fact": history, "batch": lambda row: page.batch(row["batch"])},
        minor=("file", "row"),
        paging="causes_page",
    )


def _changed_lines_table(page: Page, both: Comparison, report: Report, only: params.Filter) -> Table:
    """Filter the lines with their causes in full, and show them with the causes only named."""
    key_of = picking(report.fields, *(field.name for field in KEY_FIELDS))
    brief = {key_of(row): row for row in both.lines(brief=True).rows}
    between = {"from": both.start, "to": both.end}
    return page.table(
        replace(report, rows=[brief[key_of(row)] for row in only(report).rows]),
        page.downloads(f"/diffs/{both.month}", **between, **asdict(only)),
        {
            "participant": page.participant,
            "before": lambda row: _explained_at(page, row, "before", both.start),
            "after": lambda row: _explained_at(page, row, "after", both.end),
        },
        hidden=["month"],
        minor=("before", "after", "causes"),
    )


def _explained_at(page: Page, line: dict[str, Any], column: str, point: str) -> str | None:
    """Link one side of a changed line to its explanation, if it has an amount there."""
    if not line[column]:
        return None
    if point.startswith("v"):
        return page.explanation(line, version=point[1:])
    if page.view and point == str(page.view.batch):
        return page.explanation(line)
    return page.explanation(line, as_of=point)

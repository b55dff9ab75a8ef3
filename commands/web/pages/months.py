"""The months at a glance, and each month's statement, explanations and changes."""

from dataclasses import asdict, replace
from typing import Any, NamedTuple

from fastapi import APIRouter, Response

from commands.reports.statements.statement import KEY_FIELDS
from commands.reports.status import in_brief
from commands.web import parameters as p
from commands.web.pages.charts import colour, over_months
from commands.web.pages.page import Page, Pinned, choices, in_month
from commands.web.pages.records import disputes_table
from commands.web.views import summaries
from commands.web.views.changes import Comparison, point_name
from commands.web.views.view import View
from commands.writers.report import Report, picking
from ledger.areas import AREA_NAMED
from ledger.calendar import add_months

router = APIRouter()


@router.get("/")
def all_months(page: Pinned, view: p.Viewed) -> Response:
    def statement(row: dict[str, Any]) -> str:
        return page.link(f"/{'months' if page.writes else 'statements'}/{row['month']}")

    def issued(row: dict[str, Any]) -> str:
        return page.link(f"/statements/{row['month']}", version=row["version"])

    def changes(row: dict[str, Any]) -> str:
        return page.link(f"/diffs/{row['month']}")

    def findings(row: dict[str, Any]) -> str:
        return page.link(f"/findings/{row['month']}")

    links = {"month": statement, "errors": findings, "to_charge": changes, "to_credit": changes}
    links["missing"] = lambda row: page.link(f"/months/{row['month']}")
    links |= dict.fromkeys(("version", "charged", "credited", "net"), issued)
    worked = view.soon(_months_and_disputes)
    report = in_brief(worked.months if worked else summaries.outline(view))
    prices = list(summaries.prices(view))
    months = [row["month"] for row in report]
    lines = [
        (area, colour(n), {row["month"]: row["price"] for row in prices if row["area"] == area})
        for n, area in enumerate(AREA_NAMED)
    ]
    response = page.render(
        "months",
        "Months",
        section="Months",
        working=worked is None,
        stale=any(row["state"] == "stale" for row in report),
        span=f"{months[0]}..{months[-1]}" if months else None,
        behind=bool(months) and view.keeping.on_older_rules(add_months(months[-1], 1)),
        chart=over_months("Spot prices, $/kW-month", lines),
        months=page.table(
            replace(report, rows=report.rows[::-1]),
            page.downloads("/months"),
            links | {"disputes": lambda _: page.link("/disputes")},
            minor=("version", "credited", "net", "disputes", "missing"),
        ),
        disputes=disputes_table(page, worked.pending) if worked else None,
    )
    if worked is None:
        response.headers["Refresh"] = "1"
    return response


class _Worked(NamedTuple):
    months: Report
    pending: Report  # the disputes


def _months_and_disputes(view: View) -> _Worked:
    """Work out all of the first page that may take settling."""
    disputes = view.disputes.listed()
    state = picking(disputes.fields, "state")
    pending = replace(disputes, rows=[row for row in disputes.rows if state(row) == "pending"])
    return _Worked(summaries.months(view), pending)


@router.get("/statements/{month}")
def statement(
    page: Pinned, view: p.Viewed, month: p.Month, only: p.LineFilter, version: p.Version = None
) -> Response:
    values: dict[str, Any] = {"versions": list(view.versions(month)), "version": version, "only": only}
    report = page.unless_missing(lambda: view.statement(month, version))
    if isinstance(report, str):
        return page.render(
            "statement", "Statement", 409, **in_month(month, "statements"), **values, lines=report
        )
    if version is None and values["versions"]:
        # Its lines are known, but its interest may lack a rate: that is stale too.
        values["stale"] = bool(page.unless_missing(lambda: view.unbilled(month)))
    links = {
        "participant": page.participant,
        "amount": lambda row: page.explanation(row, version=version),
        "total": lambda row: None if only.q else page.explanation(row, version=version, **_all_of(only)),
    }
    downloads = page.downloads(f"/statements/{month}", version=version, **asdict(only))
    table = page.table(only(report), downloads, links, hidden=["month"], minor=("mw", "price"))
    return page.render(
        "statement",
        "Statement",
        **in_month(month, "statements"),
        **values,
        lines=table,
        choices=choices(report),
    )


@router.get("/explanations/{month}")
def explanation(
    page: Pinned,
    view: p.Viewed,
    month: p.Month,
    who: p.Who,
    line: p.Line,
    version: p.Version = None,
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
    page: Pinned, view: p.Viewed, month: p.Month, only: p.LineFilter, start: p.From = None, end: p.To = None
) -> Response:
    versions = list(view.versions(month))
    values = in_month(month, "diffs")
    if not versions and not start:
        return page.render("changes", "Changes", **values, points=None)
    if not start and not end and len(versions) > 1:
        # With nothing waiting to be resettled, the last resettlement is the change to see.
        standing = page.unless_missing(lambda: Comparison.of(view, month, None, None).lines())
        if isinstance(standing, str) or not standing.rows:
            start = f"v{len(versions) - 1}"
            end = f"v{len(versions)}"
    both = Comparison.of(view, month, start, end)
    between = {"from": both.start, "to": both.end}
    report = both.lines()
    facts = {label: page.history(fact.kind.name, fact.key) for label, (fact, _) in both.facts.items()}
    links = {
        "participant": page.participant,
        "before": lambda row: _explained_at(page, row, both.start) if row["before"] else None,
        "after": lambda row: _explained_at(page, row, both.end) if row["after"] else None,
    }
    line = picking(report.fields, *(field.name for field in KEY_FIELDS))
    brief = {line(row): row for row in both.lines(brief=True).rows}
    points = [*(f"v{v['version']}" for v in versions), both.start, both.end, str(view.batch)]
    return page.render(
        "changes",
        "Changes",
        **values,
        points={point: point_name(point) for point in points},
        both=both,
        only=only,
        choices=choices(report),
        causes=page.table(
            both.causes(),
            page.downloads(f"/diffs/{month}/causes", **between),
            {"fact": lambda row: facts[row["fact"]], "batch": lambda row: page.batch(row["batch"])},
            minor=("file", "row"),
            paging="causes_page",
        ),
        lines=page.table(
            replace(report, rows=[brief[line(row)] for row in only(report).rows]),
            page.downloads(f"/diffs/{month}", **between, **asdict(only)),
            links,
            hidden=["month"],
            minor=("before", "after", "causes"),
        ),
    )


def _all_of(only: p.Filter) -> dict[str, str | None]:
    return {"charge": only.charge, "location": None, "ref": None}


def _explained_at(page: Page, line: dict[str, Any], point: str) -> str:
    return page.explanation(line, **{"version": point[1:]} if point.startswith("v") else {"as_of": point})

"""What a participant will owe over a Capability Year, and on which assumptions."""

from collections import defaultdict
from dataclasses import replace
from decimal import Decimal
from typing import Any

from fastapi import APIRouter, Response

from commands.web import parameters as params
from commands.web.pages.charts import Bars, stacked
from commands.web.pages.page import ThisPage
from commands.web.pages.tables import Links, Table
from commands.web.views import summaries
from commands.writers.report import Report
from ledger.calendar import Span, day_of, month_of, months_from, year_of, year_span
from ledger.charges import BILATERAL
from ledger.lookup import ALWAYS
from ledger.store.batches import now

router = APIRouter()

PARTS = {
    BILATERAL: ("Bilateral", "colour-1"),
    "actual": ("ISO, actual", "colour-0"),
    "estimated": ("ISO, estimated", "colour-0 estimated"),
}


@router.get("/estimate")
def estimate(page: ThisPage, view: params.Viewed, who: params.Who, span: params.Year) -> Response:
    """Show a year's estimate: by default, the last Capability Year that the ledger has anything of."""
    years = {year_of(row["month"]) for row in summaries.months(view)}
    if span == ALWAYS:
        today = day_of(view.recorded_at or now())
        span = year_span(max(years, default=year_of(month_of(today))))
    reports = view.estimate(who, span)
    months = "..".join(span)
    year = year_of(span[0])
    if years:
        years.add(max(years) + 1)
    years.add(year)

    def table(
        report: Report,
        path: str,
        *,
        minor: tuple[str, ...],
        hidden: tuple[str, ...] = (),
        links: Links | None = None,
    ) -> Table:
        downloads = page.downloads(f"/estimates/{months}{path}", participant=who)
        hidden = ("participant", *hidden)
        return page.table(report, downloads, links, hidden=hidden, minor=minor, paging=None)

    def by_month(name: str) -> Report:
        return replace(reports[name], group="month", warnings=())

    def why(row: dict[str, Any]) -> str:
        return page.link(f"/estimate/{row['month']}", participant=who)

    costs = replace(reports["costs"], group=None)
    links = {"amount": why}
    return page.render(
        "estimate",
        f"Estimate for {who}",
        section="Participants",
        who=who,
        months=months,
        year=year,
        years=sorted(years),
        left_out=_left_out(costs, span) if view.whole else [],
        chart=_chart(reports["lines"], span),
        costs=table(costs, "/costs", minor=("load_mw", "iso", BILATERAL, "low", "high"), links=links),
        unhedged=table(
            by_month("unhedged"),
            "/unhedged",
            minor=("unhedged_mw", "price", "per_dollar_on_curve", "bid_mw", "offer_mw", "surplus_mw"),
        ),
        assumptions=table(
            by_month("assumptions"), "/assumptions", minor=("unit",), hidden=("kind", "column")
        ),
        lines=table(by_month("lines"), "", minor=("ref", "price", "basis"), links=links),
    )


def _left_out(costs: Report, span: Span) -> list[str]:
    """List the months that have no cost, if any was left out for lack of inputs."""
    if not any("left out" in text for text in costs.warnings):
        return []
    costed = {row["month"] for row in costs}
    return [month for month in months_from(*span) if month not in costed]


@router.get("/estimate/{month}")
def explained(
    page: ThisPage, view: params.Viewed, month: params.Month, who: params.Who, full: bool = False
) -> Response:
    return page.render(
        "estimate_explained",
        f"Estimate for {who}, {month}",
        section="Participants",
        back=page.link("/estimate", participant=who, year=year_of(month)),
        report=view.explaining.estimate_explained(who, month, fold=not full),
    )


def _chart(lines: Report, span: Span) -> Bars | None:
    amounts: dict[str, dict[str, Decimal]] = {part: defaultdict(Decimal) for part in PARTS}
    for line in lines:
        part = BILATERAL if line["charge"] == BILATERAL else line["basis"]
        amounts[part][line["month"]] += line["amount"]
    parts = [(name, css, amounts[part]) for part, (name, css) in PARTS.items()]
    return stacked("Cost by month", months_from(*span), parts)

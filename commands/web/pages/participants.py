"""A participant over time, and the statements that were issued to it."""

from dataclasses import replace
from functools import partial
from typing import Any

from fastapi import APIRouter, Response

from commands.web import parameters as params
from commands.web.pages.charts import Chart, colour, over_months
from commands.web.pages.page import Page, ThisPage
from commands.web.pages.tables import Table
from commands.web.views import summaries
from commands.web.views.view import View
from commands.writers.report import Report, exact_sum
from ledger.areas import AREA_NAMED
from ledger.calendar import year_of, year_span
from ledger.charges import CHARGES
from ledger.lookup import ALWAYS

router = APIRouter()


@router.get("/participants")
def participants(page: ThisPage, view: params.Viewed, q: params.Search = None) -> Response:
    only = params.Filter(q=q)
    table = page.table(
        only(view.participants()),
        page.downloads("/facts/participant", q=q),
        {"participant": page.participant},
        hidden=("batch", "file", "row"),
    )
    return page.render("participants", "Participants", section="Participants", participants=table, only=only)


@router.get("/participant")
def participant(page: ThisPage, view: params.Viewed, who: params.Who, span: params.Year) -> Response:
    """Show one Capability Year at a time: by default, that of the last closed month."""
    months = list(summaries.months(view))
    year = None
    if months:
        if span == ALWAYS:
            closed = [row for row in months if row["version"]]
            last = (closed or months)[-1]
            span = year_span(year_of(last["month"]))
        year = year_of(span[0])
    positions = summaries.positions(view, who, span)
    costs = summaries.costs(view, who, span)
    return page.render(
        "participant",
        who,
        section="Participants",
        name=_name_of(view, who),
        year=year,
        years=sorted({year_of(row["month"]) for row in months}),
        charts=_position_charts(positions),
        costs=_costs_table(page, costs, who, year),
        positions=page.table(
            positions,
            page.downloads("/obligations", participant=who, year=year),
            {"month": lambda row: page.link(f"/obligations/{row['month']}", participant=who)},
            hidden=["participant"],
            minor=("load_mw", "share", "requirement_mw"),
            paging=None,
        ),
        invoices=_invoices_table(page, summaries.invoices(view, who), who),
    )


def _position_charts(positions: Report) -> list[Chart]:
    """Chart obligation against holdings, for each area that has either."""
    charts = []
    for index, area in enumerate(AREA_NAMED):
        rows = [row for row in positions if row["area"] == area]
        lines = [
            ("Obligation", colour(index), _by_month(rows, "obligation_mw")),
            ("Held", "dashed", _by_month(rows, "held_mw")),
        ]
        chart = over_months(f"{area}, MW", lines)
        if chart:
            charts.append(chart)
    return charts


def _by_month(rows: list[dict[str, Any]], column: str) -> dict[str, Any]:
    return {row["month"]: row[column] for row in rows if row[column] is not None}


def _costs_table(page: Page, costs: Report, who: str, year: int | None) -> Table:
    def explained(row: dict[str, Any], charge: str | None = None) -> str:
        return page.explanation(row, participant=who, charge=charge, version=row["version"])

    def statement(row: dict[str, Any]) -> str:
        return page.link(f"/statements/{row['month']}", participant=who, version=row["version"])

    by_charge = {charge: partial(explained, charge=charge) for charge in CHARGES}
    has_deals = any(row["bilateral"] for row in costs)
    return page.table(
        costs,
        page.downloads("/costs", participant=who, year=year),
        {**by_charge, "amount": explained, "month": statement},
        hidden=() if has_deals else ["with_bilateral"],
        paging=None,
    )


def _invoices_table(page: Page, invoices: Report, who: str) -> Table:
    def lines(row: dict[str, Any]) -> str:
        return page.link(f"/invoices/{row['invoice_month']}", participant=who)

    downloads = page.downloads("/invoices", participant=who)
    links = {"invoice_month": lines, "amount": lines}
    return page.table(invoices, downloads, links, labels={"invoice_month": "Issued in"})


@router.get("/invoices/{month}")
def invoice(page: ThisPage, view: params.Viewed, month: params.Month, who: params.Who) -> Response:
    def why(row: dict[str, Any]) -> str:
        if row["version"] == 1:
            return page.explanation(row, version=1)
        between = {"from": f"v{row['version'] - 1}", "to": f"v{row['version']}"}
        return page.link(f"/diffs/{row['month']}", participant=who, charge=row["charge"], **between)

    report = view.invoice(month, who)
    table = page.table(
        replace(report, notes=(), warnings=()),
        page.downloads(f"/invoices/{month}", participant=who),
        {"amount": why, "invoice": lambda row: page.link("/invoice", number=row["invoice"])},
        hidden=["participant"],
        minor=("version", "location", "ref"),
        labels={"invoice_date": "Issued on"},
        paging=None,
    )
    return page.render(
        "invoice",
        f"Statements issued in {month}",
        section="Participants",
        who=who,
        name=_name_of(view, who),
        lines=table,
        due=exact_sum(row["amount"] for row in report),
        head=list(view.records.log())[-1]["hash"],
    )


def _name_of(view: View, participant: str) -> str | None:
    return next((row["name"] for row in view.participants().only([participant])), None)

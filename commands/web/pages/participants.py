"""A participant over time, and its invoices."""

from dataclasses import replace
from typing import Any

from fastapi import APIRouter, Response

from commands.web import parameters as p
from commands.web.pages.charts import colour, over_months
from commands.web.pages.page import Pinned
from commands.web.views import summaries
from commands.web.views.view import View
from commands.writers.report import exact_sum
from ledger.areas import AREA_NAMED
from ledger.calendar import year_of, year_span
from ledger.charges import CHARGES
from ledger.lookup import ALWAYS

router = APIRouter()


@router.get("/participants")
def participants(page: Pinned, view: p.Viewed, q: p.Search = None) -> Response:
    only = p.Filter(q=q)
    table = page.table(
        only(view.participants()),
        page.downloads("/facts/participant", q=q),
        {"participant": page.participant},
        hidden=("batch", "file", "row"),
    )
    return page.render("participants", "Participants", section="Participants", participants=table, only=only)


@router.get("/participant")
def participant(page: Pinned, view: p.Viewed, who: p.Who, span: p.Year) -> Response:
    """One Capability Year at a time; by default, that of the last closed month."""
    months = list(summaries.months(view))
    closed = [row for row in months if row["version"]] or months
    if span == ALWAYS and closed:
        span = year_span(year_of(closed[-1]["month"]))
    year = year_of(span[0]) if months else None
    positions = summaries.positions(view, who, span)
    costs = summaries.costs(view, who, span)
    charts = []
    for n, area in enumerate(AREA_NAMED):
        rows = [row for row in positions if row["area"] == area]
        lines = [
            (name, css, {row["month"]: row[column] for row in rows if row[column] is not None})
            for name, column, css in (
                ("Obligation", "obligation_mw", colour(n)),
                ("Held", "held_mw", "dashed"),
            )
        ]
        charts.append(over_months(f"{area}, MW", lines))

    def explained(charge: str | None) -> Any:
        return lambda row: page.explanation(row, participant=who, charge=charge, version=row["version"])

    links = {charge: explained(charge) for charge in CHARGES} | {"amount": explained(None)}
    links["month"] = lambda row: page.link(
        f"/statements/{row['month']}", participant=who, version=row["version"]
    )
    return page.render(
        "participant",
        who,
        section="Participants",
        name=_name_of(view, who),
        year=year,
        years=sorted({year_of(row["month"]) for row in months}),
        charts=list(filter(None, charts)),
        costs=page.table(
            costs,
            page.downloads("/costs", participant=who, year=year),
            links,
            hidden=() if any(row["bilateral"] for row in costs) else ["with_bilateral"],
            paging=None,
        ),
        positions=page.table(
            positions,
            page.downloads("/obligations", participant=who, year=year),
            {"month": lambda row: page.link(f"/obligations/{row['month']}", participant=who)},
            hidden=["participant"],
            minor=("load_mw", "share", "requirement_mw"),
            paging=None,
        ),
        invoices=page.table(
            summaries.invoices(view, who),
            page.downloads("/invoices", participant=who),
            dict.fromkeys(
                ("invoice_month", "amount"),
                lambda row: page.link(f"/invoices/{row['invoice_month']}", participant=who),
            ),
        ),
    )


@router.get("/invoices/{month}")
def invoice(page: Pinned, view: p.Viewed, month: p.Month, who: p.Who) -> Response:
    def why(row: dict[str, Any]) -> str:
        if row["version"] == 1:
            return page.explanation(row, version=1)
        between = {"from": f"v{row['version'] - 1}", "to": f"v{row['version']}"}
        return page.link(f"/diffs/{row['month']}", participant=who, charge=row["charge"], **between)

    report = view.invoice(month, who)
    table = page.table(
        replace(report, notes=(), warnings=()),
        page.downloads(f"/invoices/{month}", participant=who),
        {"amount": why},
        hidden=["participant"],
        minor=("version", "location", "ref"),
        paging=None,
    )
    return page.render(
        "invoice",
        f"Invoice for {month}",
        section="Participants",
        who=who,
        name=_name_of(view, who),
        lines=table,
        due=exact_sum(row["amount"] for row in report),
        head=view.records.log().rows[-1][-1],
    )


def _name_of(view: View, participant: str) -> str | None:
    return next((row["name"] for row in view.participants().only([participant])), None)

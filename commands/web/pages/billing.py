"""The numbered invoices, and one of them."""

from dataclasses import replace
from decimal import Decimal
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response

from commands.reports.billing.wording import addressee
from commands.web import parameters as params
from commands.web.api.papers import Dated
from commands.web.pages.page import ThisPage, choices
from commands.web.refusals import Refusal
from commands.writers.report import Report

router = APIRouter()


@router.get("/invoices")
def invoices(page: ThisPage, view: params.Viewed, only: params.RowFilter, dated: Dated) -> Response:
    report = only(view.billing.invoices(only.participant, dated))
    within = page.request.query_params.get("dated")
    query = {"participant": only.participant, "dated": within}
    downloads = page.downloads("/numbered-invoices", **query, q=only.q)
    if not only.q:
        downloads["All PDFs"] = page.file("/numbered-invoices/papers", **query)

    def own_page(row: dict[str, Any]) -> str:
        return page.link("/invoice", number=row["number"])

    table = page.table(
        replace(report, rows=report.rows[::-1], notes=()),
        downloads,
        {"number": own_page, "amount": own_page, "participant": page.participant},
        minor=["due"],
    )
    return page.render(
        "invoices",
        "Invoices",
        section="Invoices",
        invoices=table,
        unbilled=report.notes,
        only=only,
        within=within,
        choices=choices(view.billing.invoices()),
    )


@router.get("/invoice")
def invoice(page: ThisPage, view: params.Viewed, number: Annotated[int, Query(ge=1, lt=2**31)]) -> Response:
    found = view.billing.invoice(number)
    report = view.billing.lines(number)
    assert isinstance(report.for_people, Report)
    files = {"Workbook": page.file(f"/numbered-invoices/{number}", format="xlsx")}
    try:
        _, warnings = view.billing.pdf(number)
        files = {"PDF": page.file(f"/numbered-invoices/{number}/pdf"), **files}
    except Refusal as refusal:
        warnings = [*report.warnings, refusal.detail]
    lines = replace(report.for_people, warnings=warnings)
    heading = view.billing.heading(number)
    return page.render(
        "numbered_invoice",
        heading.title,
        section="Invoices",
        invoice=found,
        to=addressee(found),
        heading=heading,
        total=(heading.total_label, Decimal(found.amount).copy_abs()),
        lines=page.table(lines, {}, minor=("mw", "price"), paging=None),
        files=files,
        versions=sorted({(line.month, line.version) for line in found.lines}),
        head=report.notes[-1],
    )

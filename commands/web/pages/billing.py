"""The numbered invoices, and one of them."""

from dataclasses import replace
from decimal import Decimal
from typing import Annotated

from fastapi import APIRouter, Query, Response

from commands.reports.billing.invoices import addressee, total_label
from commands.web import parameters as p
from commands.web.api.papers import Dated
from commands.web.links import API
from commands.web.pages.page import Pinned, choices
from commands.web.refusals import Refusal
from commands.writers.report import Report

router = APIRouter()


@router.get("/invoices")
def invoices(page: Pinned, view: p.Viewed, only: p.RowFilter, dated: Dated) -> Response:
    report = only(view.billing.invoices(only.participant, dated))
    within = page.request.query_params.get("dated")
    query = {"participant": only.participant, "dated": within}
    downloads = page.downloads("/numbered-invoices", **query, q=only.q)
    if not only.q:
        downloads["All PDFs"] = page.link(f"{API}/numbered-invoices/papers", **query)
    links = dict.fromkeys(("number", "amount"), lambda row: page.link("/invoice", number=row["number"]))
    table = page.table(
        replace(report, rows=report.rows[::-1], notes=()),
        downloads,
        {**links, "participant": page.participant},
        minor=["due"],
    )
    values = {"only": only, "within": within, "choices": choices(view.billing.invoices())}
    return page.render(
        "invoices", "Invoices", 200, section="Invoices", invoices=table, unbilled=report.notes, **values
    )


@router.get("/invoice")
def invoice(page: Pinned, view: p.Viewed, number: Annotated[int, Query(ge=1, lt=2**31)]) -> Response:
    found = view.billing.invoice(number)
    report = view.billing.lines(number)
    assert isinstance(report.for_people, Report)
    files = {"Workbook": page.link(f"{API}/numbered-invoices/{number}", format="xlsx")}
    try:
        doubts = view.billing.pdf(number)[1]
        files = {"PDF": page.link(f"{API}/numbered-invoices/{number}/pdf"), **files}
    except Refusal as refusal:
        doubts = [refusal.detail]
    return page.render(
        "numbered_invoice",
        f"Invoice {number}",
        section="Invoices",
        invoice=found,
        to=addressee(found),
        total=(total_label(found), Decimal(found.amount).copy_abs()),
        lines=page.table(replace(report.for_people, warnings=doubts), {}, minor=("mw", "price"), paging=None),
        files=files,
        versions=sorted({(line.month, line.version) for line in found.lines}),
        head=report.notes[-1],
    )

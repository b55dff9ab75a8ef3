"""A month by subject: obligations, deficiencies and pools."""

from dataclasses import asdict, replace

from fastapi import APIRouter, Response

from commands.web import parameters as params
from commands.web.pages.page import ThisPage, choices, in_month
from commands.web.pages.records import facts_table
from commands.web.pages.tables import Table
from ledger.calendar import period_of
from ledger.facts.money import Payment, RebatePayment
from ledger.facts.trading import Procurement
from ledger.kinds import Kind

router = APIRouter()


@router.get("/obligations/{month}")
def obligations(page: ThisPage, view: params.Viewed, month: params.Month, only: params.RowFilter) -> Response:
    report = view.subjects.obligations(month)
    requirements = page.unless_missing(
        lambda: page.table(
            view.subjects.requirements(month),
            page.downloads(f"/requirements/{month}"),
            hidden=["month"],
            paging=None,
        )
    )
    table = page.table(
        only(replace(report, group=None)),
        page.downloads(f"/obligations/{month}", **asdict(only)),
        {"participant": page.participant},
        hidden=["month"],
        minor=("load_mw", "share", "requirement_mw"),
    )
    return page.render(
        "obligations",
        "Obligations",
        **in_month(month, "obligations"),
        requirements=requirements,
        obligations=table,
        only=only,
        choices=choices(report),
    )


@router.get("/deficiencies/{months}")
def deficiencies(
    page: ThisPage, view: params.Viewed, months: params.Months, only: params.LineFilter
) -> Response:
    report = view.subjects.deficiencies(months)
    is_one_month = months[5:].isdigit()
    if is_one_month:
        title = "Deficiencies"
        heading = in_month(months, "deficiencies")
        heading["period"] = period_of(months)
        hidden = ["month"]
    else:
        title = f"Deficiencies for {months}"
        heading = {"section": "Months", "period": None}
        hidden = []
    table = page.table(
        only(report),
        page.downloads(f"/deficiencies/{months}", **asdict(only)),
        {"participant": page.participant, "amount": page.explanation},
        hidden=hidden,
        minor=("location", "measure", "price", "period_charge"),
    )
    return page.render(
        "deficiencies",
        title,
        **heading,
        deficiencies=table,
        only=only,
        choices=choices(report),
    )


@router.get("/rebates/{month}")
def pools(page: ThisPage, view: params.Viewed, month: params.Month, through: params.Through) -> Response:
    def totals() -> Table:
        report = view.subjects.rebates(month, through)
        return page.table(
            report,
            page.downloads(f"/rebates/{month}", through=through),
            hidden=("month", "rebated_on", "credited_in"),
        )

    def paid(charge: str) -> Table:
        only = params.Filter(charge=charge)
        return page.table(
            only(replace(view.statement(month), group=None, warnings=())),
            page.downloads(f"/statements/{month}", charge=charge),
            {"participant": page.participant, "amount": page.explanation},
            hidden=("month", "charge"),
            paging=f"{charge}_page",
        )

    def recorded(kind: Kind) -> Table:
        return facts_table(page, view, kind, month, hidden=["month"])

    stages = {
        "Collected": recorded(Payment.kind),
        "Spent": recorded(Procurement.kind),
        "Days paid out": recorded(RebatePayment.kind),
        "Rebated": page.unless_missing(lambda: paid("rebate")),
        "Interest": page.unless_missing(lambda: paid("rebate_interest")),
    }
    pooled = page.unless_missing(totals) if view.whole else None
    return page.render(
        "pools", "Pools", **in_month(month, "rebates"), pools=pooled, stages=stages, through=through
    )

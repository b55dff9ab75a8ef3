"""A month by subject: obligations, deficiencies and pools."""

from dataclasses import asdict, replace

from fastapi import APIRouter, Response

from commands.web import parameters as p
from commands.web.pages.page import Pinned, choices, in_month
from commands.web.pages.records import facts_table
from commands.web.pages.tables import Table
from ledger.calendar import period_of
from ledger.facts.money import Payment, RebatePayment
from ledger.facts.trading import Procurement

router = APIRouter()


@router.get("/obligations/{month}")
def obligations(page: Pinned, view: p.Viewed, month: p.Month, only: p.RowFilter) -> Response:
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
    values = {"requirements": requirements, "obligations": table, "only": only, "choices": choices(report)}
    return page.render("obligations", "Obligations", 200, **in_month(month, "obligations"), **values)


@router.get("/deficiencies/{months}")
def deficiencies(page: Pinned, view: p.Viewed, months: p.Months, only: p.LineFilter) -> Response:
    report = view.subjects.deficiencies(months)
    one_month = months[5:].isdigit()
    table = page.table(
        only(report),
        page.downloads(f"/deficiencies/{months}", **asdict(only)),
        {"participant": page.participant, "amount": page.explanation},
        hidden=["month"] if one_month else [],
        minor=("location", "measure", "price", "period_charge"),
    )
    return page.render(
        "deficiencies",
        "Deficiencies" if one_month else f"Deficiencies for {months}",
        **in_month(months, "deficiencies") if one_month else {"section": "Months"},
        period=period_of(months) if one_month else None,
        deficiencies=table,
        only=only,
        choices=choices(report),
    )


@router.get("/rebates/{month}")
def pools(page: Pinned, view: p.Viewed, month: p.Month, through: p.Through) -> Response:
    def totals() -> Table:
        report = view.subjects.rebates(month, through)
        return page.table(
            report,
            page.downloads(f"/rebates/{month}", through=through),
            hidden=("month", "rebated_on", "credited_in"),
        )

    def paid(charge: str) -> Table:
        return page.table(
            p.Filter(charge=charge)(replace(view.statement(month), group=None, warnings=())),
            page.downloads(f"/statements/{month}", charge=charge),
            {"participant": page.participant, "amount": page.explanation},
            hidden=("month", "charge"),
            paging=f"{charge}_page",
        )

    kinds = {"Collected": Payment.kind, "Spent": Procurement.kind, "Days paid out": RebatePayment.kind}
    stages = {name: facts_table(page, view, kind, month, hidden=["month"]) for name, kind in kinds.items()}
    stages["Rebated"] = page.unless_missing(lambda: paid("rebate"))
    stages["Interest"] = page.unless_missing(lambda: paid("rebate_interest"))
    pooled = page.unless_missing(totals) if view.whole else None
    return page.render(
        "pools", "Pools", **in_month(month, "rebates"), pools=pooled, stages=stages, through=through
    )

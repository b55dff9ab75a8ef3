"""The writes that wait for a second person."""

from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response

from commands.web import parameters as params
from commands.web.pages.page import ThisPage
from commands.web.pages.tables import NET, Table
from commands.writers.report import Cell
from ledger.aggregates.proposal import WAITING

router = APIRouter()


@router.get("/proposals")
def proposals(page: ThisPage, view: params.Viewed) -> Response:
    report = view.keeping.proposals()
    state = report.columns.index("state")
    hidden = ("proposed_at", "proposed_in", "decided_in", "decision_reason")

    def own_page(row: dict[str, Any]) -> str:
        return page.link("/proposal", number=row["id"])

    def table(rows: list[tuple[Cell, ...]], hidden: tuple[str, ...], paging: str) -> Table:
        return page.table(
            replace(report, rows=rows[::-1], notes=()),
            page.downloads("/proposals"),
            {"id": own_page, "summary": own_page},
            hidden=hidden,
            paging=paging,
            labels=NET,
        )

    waiting = [row for row in report.rows if row[state] == WAITING]
    decided = [row for row in report.rows if row[state] != WAITING]
    return page.render(
        "proposals",
        "Proposals",
        section="Proposals",
        waiting=table(waiting, (*hidden, "state"), "page"),
        decided=table(decided, hidden, "decided_page"),
    )


@router.get("/proposal")
def proposal(page: ThisPage, view: params.Viewed, number: Annotated[int, Query(ge=1, lt=2**31)]) -> Response:
    report = view.keeping.proposal(number)
    about = next(row for row in view.keeping.proposals() if row["id"] == number)
    return page.render(
        "proposal",
        f"Proposal {number}",
        section="Proposals",
        about=about,
        own=page.request.state.viewer.is_the_person(about["actor"]),
        effect=page.effect(report, page.downloads(f"/proposals/{number}")),
        changes=page.downloads(f"/proposals/{number}/changes"),
    )

"""The writes that wait for a second person."""

from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Query, Response

from commands.web import parameters as p
from commands.web.pages.page import Pinned
from ledger.aggregates.proposal import WAITING

router = APIRouter()


@router.get("/proposals")
def proposals(page: Pinned, view: p.Viewed) -> Response:
    report = replace(view.keeping.proposals(), notes=())
    links = dict.fromkeys(("id", "summary"), lambda row: page.link("/proposal", number=row["id"]))
    waiting, decided = (
        page.table(
            replace(
                report,
                rows=[tuple(row.values()) for row in report if (row["state"] == WAITING) == waits][::-1],
            ),
            page.downloads("/proposals"),
            links,
            hidden=("proposed_at", "proposed_in", "decided_in", "decision_reason", *["state"] * waits),
            paging="page" if waits else "decided_page",
        )
        for waits in (True, False)
    )
    return page.render("proposals", "Proposals", section="Proposals", waiting=waiting, decided=decided)


@router.get("/proposal")
def proposal(page: Pinned, view: p.Viewed, number: Annotated[int, Query(ge=1, lt=2**31)]) -> Response:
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

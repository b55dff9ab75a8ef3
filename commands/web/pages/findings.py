"""A month's findings: as the facts stand, or as a version kept them."""

from fastapi import APIRouter, Response

from commands.reports.common.finding_text import MOST_FACTS_NAMED, origin, parts_of
from commands.web import parameters as p
from commands.web.pages.page import Pinned, in_month

router = APIRouter()

MOST_SHOWN = 200


@router.get("/findings/{month}")
def findings(page: Pinned, view: p.Viewed, month: p.Month, version: p.Version = None) -> Response:
    report = view.check(month, version)
    facts = {} if version else {finding.id: finding.facts for finding in view.findings(month)}
    shown = [
        row | {"parts": parts_of(row["detail"]), "facts": facts.get(row["id"], ())}
        for row, _ in zip(report, range(MOST_SHOWN), strict=False)
    ]
    return page.render(
        "findings",
        "Findings",
        **in_month(month, "findings"),
        report=report,
        findings=shown,
        version=version,
        versions=list(view.versions(month)) if view.whole else [],
        downloads=page.downloads(f"/findings/{month}", version=version),
        origin=origin,
        most_facts=MOST_FACTS_NAMED,
    )

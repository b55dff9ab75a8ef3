"""A month's findings: as the facts stand, or as a version kept them."""

from itertools import islice

from fastapi import APIRouter, Response

from commands.reports.common.finding_text import MOST_FACTS_NAMED, origin, split_detail
from commands.web import parameters as params
from commands.web.pages.page import ThisPage, in_month

router = APIRouter()

MOST_SHOWN = 200


@router.get("/findings/{month}")
def findings(
    page: ThisPage, view: params.Viewed, month: params.Month, version: params.Version = None
) -> Response:
    report = view.check(month, version)
    facts = {}
    if not version:
        facts = {finding.id: finding.facts for finding in view.findings(month)}
    shown = list(islice(report, MOST_SHOWN))
    for row in shown:
        row["parts"] = split_detail(row["detail"])
        row["facts"] = facts.get(row["id"], ())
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

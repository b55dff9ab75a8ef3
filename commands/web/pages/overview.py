"""A month's work, step by step; and the published figures that it may lack."""

import re
from dataclasses import replace
from typing import Any

from fastapi import APIRouter, Response

from commands.reports.common import arguments
from commands.reports.common.finding_text import parts_of
from commands.reports.market.published_gaps import LACKING
from commands.web import parameters as p
from commands.web.pages.page import Pinned, in_month
from commands.web.views import summaries
from commands.web.views.view import View
from ledger.calendar import year_of, year_span
from ledger.catalog import all_kinds
from ledger.facts.offers import Offer
from ledger.facts.settings import OWN, Setting, split_ids
from ledger.messages import code_of

router = APIRouter()

MOST_CAUSES = 50
MOST_FINDINGS = 3


@router.get("/months/{month}")
def overview(page: Pinned, view: p.Viewed, month: p.Month) -> Response:
    row = next((row for row in summaries.months(view) if row["month"] == month), None)
    findings = view.check(month)
    issued = view.totals(month, row["version"]) if row and row["version"] else ()
    return page.render(
        "overview",
        "Overview",
        **in_month(month, "months"),
        row=row,
        versions=list(view.versions(month)),
        unbilled=view.billing.unbilled(month),
        billed=sorted({line["participant"] for line in issued}),
        tally=findings.notes[0],
        errors=sum(finding["severity"] == "error" for finding in findings),
        findings=[f | {"what": parts_of(f["detail"]).what} for f in list(findings)[:MOST_FINDINGS]],
        year=year_of(month),
        span="..".join(year_span(year_of(month))),
        **_inputs(view, month) if view.whole else {"causes": None},
    )


@router.get("/published")
def published(page: Pinned, view: p.Viewed, months: str) -> Response:
    report = view.keeping.published(p.parsed(lambda: arguments.span(months)))
    table = page.table(
        replace(report, notes=() if report.rows else report.notes),
        page.downloads(f"/published/{months}"),
        hidden=["note"],
        minor=("basis", "source"),
    )
    lacking = sum(row["state"] == LACKING for row in report)
    return page.render(
        "published", "Published figures", section="Facts", months=months, figures=table, lacking=lacking
    )


def _inputs(view: View, month: str) -> dict[str, Any]:
    missing = view.keeping.missing(month)
    within = (month, month)
    named = (word for cause in missing.causes for word in re.findall(r"\w+", cause) if word in all_kinds())
    settings = [row for row in view.records.facts(Setting.kind, within) if row["name"] == OWN]
    return {
        "causes": missing.causes[:MOST_CAUSES],
        "more_causes": len(missing.causes[MOST_CAUSES:]),
        "hints": [hint for hint in missing.hints if code_of(hint) != "published_figure"],
        "kinds": list(dict.fromkeys(named)),
        "lacking": sum(row["state"] == LACKING for row in view.keeping.published(within)),
        "has_offers": bool(view.records.facts(Offer.kind, within)),
        "own": split_ids(settings[-1]["value"]) if settings else [],
    }

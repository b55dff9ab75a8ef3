"""A month's work, step by step; and the published figures that it may lack."""

import re
from dataclasses import replace
from itertools import islice
from typing import Any

from fastapi import APIRouter, Response

from commands.reports.common import arguments
from commands.reports.common.finding_text import split_detail
from commands.reports.market.published_gaps import LACKING
from commands.web import parameters as params
from commands.web.pages.page import ThisPage, in_month
from commands.web.views import summaries
from commands.web.views.view import View
from commands.writers.report import Report
from ledger.calendar import year_of, year_span
from ledger.catalog import all_kinds
from ledger.facts.offers import Offer
from ledger.facts.settings import OWN, Setting, split_ids
from ledger.messages import code_of

router = APIRouter()

MOST_CAUSES = 50
MOST_FINDINGS = 3


@router.get("/months/{month}")
def overview(page: ThisPage, view: params.Viewed, month: params.Month) -> Response:
    rows = {row["month"]: row for row in summaries.months(view)}
    row = rows.get(month)
    findings = view.check(month)
    first_findings = list(islice(findings, MOST_FINDINGS))
    for finding in first_findings:
        finding["what"] = split_detail(finding["detail"]).what
    billed = set()
    if row and row["version"]:
        billed = {line["participant"] for line in view.totals(month, row["version"])}
    return page.render(
        "overview",
        "Overview",
        **in_month(month, "months"),
        row=row,
        versions=list(view.versions(month)),
        unbilled=view.billing.unbilled(month),
        waived=bool(view.waived(month).rows),
        billed=sorted(billed),
        tally=findings.notes[0],
        errors=_count(findings, "severity", "error"),
        findings=first_findings,
        year=year_of(month),
        span="..".join(year_span(year_of(month))),
        **_inputs(view, month),
    )


@router.get("/published")
def published(page: ThisPage, view: params.Viewed, months: str) -> Response:
    report = view.keeping.published(params.parsed(lambda: arguments.span(months)))
    if report.rows:
        report = replace(report, notes=())
    downloads = page.downloads(f"/published/{months}")
    return page.render(
        "published",
        "Published figures",
        section="Facts",
        months=months,
        figures=page.table(report, downloads, hidden=["note"], minor=("basis", "source")),
        lacking=_count(report, "state", LACKING),
    )


def _inputs(view: View, month: str) -> dict[str, Any]:
    """Give what the page says of a month's inputs. A participant is told nothing of them."""
    if not view.whole:
        return {"causes": None}
    missing = view.keeping.missing(month)
    within = (month, month)
    words = dict.fromkeys(re.findall(r"\w+", " ".join(missing.causes)))
    settings = [row for row in view.records.facts(Setting.kind, within) if row["name"] == OWN]
    return {
        "causes": missing.causes[:MOST_CAUSES],
        "more_causes": len(missing.causes[MOST_CAUSES:]),
        "hints": [hint for hint in missing.hints if code_of(hint) != "published_figure"],
        "kinds": [word for word in words if word in all_kinds()],
        "lacking": _count(view.keeping.published(within), "state", LACKING),
        "has_offers": bool(view.records.facts(Offer.kind, within)),
        "own": split_ids(settings[-1]["value"]) if settings else [],
    }


def _count(report: Report, column: str, value: str) -> int:
    return [row[column] for row in report].count(value)

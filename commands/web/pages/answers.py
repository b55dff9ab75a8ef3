"""Where a form's work stands: under way, refused, previewed, answered or recorded."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from typing import Any, Literal

from fastapi import APIRouter, Request, Response

from commands.readers.questions import Unanswered
from commands.web.api.delivery import as_file
from commands.web.forms.inputs import Given
from commands.web.forms.jobs import Job
from commands.web.forms.performing import Outcome
from commands.web.links import address
from commands.web.pages.asked import questions_of
from commands.web.pages.fields import fields_of
from commands.web.pages.page import Page
from commands.web.pages.tables import Table
from commands.web.pages.understood import MOST_FAULTS, sheets_of
from commands.web.refusals import Refusal
from commands.web.views.view import View
from commands.writers.report import Report
from ledger import forms
from ledger.grouping import grouped
from ledger.messages import Message

router = APIRouter()

_NO_ANSWER = dict.fromkeys(("report", "effect", "lead"))


@router.get("/work/{job}")
def work(request: Request, job: str) -> Response:
    found = _found(request, job)
    if not found.done.is_set():
        response = Page(request, None, pinned=False).render("working", _title(found), 202, job=found)
        response.headers["Refresh"] = "1"
        return response
    if found.confirmed and found.outcome:
        return _recorded(_page(request), found, found.outcome)
    return form_page(request, found)


@router.get("/work/{job}/download")
def download(request: Request, job: str, format: Literal["csv", "xlsx"] = "xlsx") -> Response:
    outcome = _found(request, job).outcome
    if outcome is None:
        raise Refusal(404, Message("not_found", "this work has no table"))
    return as_file(outcome.report, outcome.report.title, format)


def form_page(request: Request, job: Job) -> Response:
    page = _page(request)
    operation = job.operation
    given = job.given
    outcome = job.outcome
    refusal = job.refusal
    if page.view is None and not operation.starts:
        raise Refusal(303, Message("redirect", ""), {"Location": "/"})
    questions = questions_of(given, is_refused=refusal is not None)
    problems = refusal.problems if refusal else ()
    unanswered = {each for each in problems if isinstance(each, Unanswered) and each.question in given.asked}
    problems = [each for each in problems if each not in unanswered]
    fields = fields_of(operation, given, page.view, refusal)
    sheets = sheets_of(operation, given, problems, questions) if operation.takes_files else None
    values = _answer(page, job, outcome, sheets.told if sheets else ()) if outcome else _NO_ANSWER
    held = grouped(given.uploads, lambda upload: upload.name.partition("/")[0])
    return page.render(
        "form",
        "Start a ledger" if page.view is None and operation.takes_files else _title(job),
        refusal.status if refusal else 200,
        section=operation.title,
        job=job,
        operation=operation,
        fields=fields,
        sheets=sheets,
        problems=problems,
        questions=questions,
        unanswered=unanswered,
        most_faults=MOST_FAULTS,
        held={name: len(uploads) for name, uploads in held.items()},
        **values,
    )


def _answer(page: Page, job: Job, outcome: Outcome, told: Collection[str]) -> dict[str, Any]:
    """Lay out a form's answer.

    Each thing is said once: with its sheet, in the effect, or else with the report.
    """
    report = outcome.report
    effect = None if outcome.idle else outcome.effect
    lead = None
    if job.operation.name == "reconcile":
        lead = report.notes[0]
    said = {lead, *told, *(() if effect is None else effect.notes)}
    notes, warnings = (
        [text for text in dict.fromkeys(texts) if text not in said]
        for texts in (report.notes, report.warnings)
    )
    if effect is not None:
        effect = replace(effect, warnings=[text for text in effect.warnings if text not in warnings])
    return {
        "report": _table(page, job, replace(report, notes=notes, warnings=warnings)),
        "effect": None if effect is None else page.effect(effect, {}),
        "lead": lead,
    }


def way_back(given: Given) -> str:
    """Give the page that the form was most likely reached from."""
    if given["proposal"].isdecimal():
        return address("/proposal", number=given["proposal"])
    return (
        address(f"/months/{given['month']}")
        if re.fullmatch(str(forms.MONTH.pattern), given["month"])
        else "/"
    )


def _found(request: Request, key: str) -> Job:
    found: Job | None = request.app.state.jobs.find(request.state.viewer, key)
    if found is None:
        raise Refusal(
            410,
            Message("expired", "the server no longer holds this work. The Log shows whether it was recorded"),
        )
    return found


def _page(request: Request) -> Page:
    """Make the page at the last batch, since that is where a write goes."""
    report_cache = request.app.state.report_cache
    exists = report_cache.store.database.exists()
    request.state.view = view = View(report_cache, request.state.viewer, None) if exists else None
    return Page(request, view, pinned=False)


def _title(job: Job) -> str:
    named = {
        name: " ".join(part for part in parts if part != "-") for name, parts in job.given.values.items()
    }
    title = job.operation.title.format_map(defaultdict(str, named))
    return re.sub(r"( (of|for|one))? *$", "", title[:200])


def _table(page: Page, job: Job, report: Report) -> Table:
    brief = report.for_people
    shown = brief if isinstance(brief, Report) else report if brief is None else replace(report, rows=[])
    said = [] if brief is None or isinstance(brief, Report) else list(brief)
    shown = replace(shown, notes=[*said, *report.notes], warnings=report.warnings)
    files = {name.upper(): f"/work/{job.key}/download?format={name}" for name in ("csv", "xlsx")}
    links = {}
    if job.confirmed and job.operation.name == "bill":
        links["number"] = lambda row: page.link("/invoice", number=row["number"])
    hidden = [*shown.implied, *(["month"] if job.given["month"] and len(shown.fields) > 3 else [])]
    hidden += (f.name for f in shown.fields if f.style == "count" and all(row[f.name] == 0 for row in shown))
    return page.table(shown, files, links, hidden=hidden, under="why")


def _recorded(page: Page, job: Job, outcome: Outcome) -> Response:
    given = job.given
    name = job.operation.name
    report = outcome.report
    onward = {}
    if outcome.proposal:
        onward[f"See proposal {outcome.proposal}"] = page.link("/proposal", number=outcome.proposal)
    elif name.startswith("dispute/") and not outcome.waits:
        onward["See the dispute"] = page.link("/dispute", id=given["id"] or next(iter(report))["id"])
    elif name == "bill" or "due" in report.columns:
        onward["See the invoices"] = page.link("/invoices")
    elif given["kind"] and not job.operation.takes_files:
        onward[f"See every {given['kind']}"] = page.link(f"/facts/{given['kind']}")
    months = (
        {given["month"]}
        if given["month"]
        else {r.get("month") for r in report}
        if not outcome.waits
        else set()
    )
    if len(months) == 1 and re.fullmatch(str(forms.MONTH.pattern), month := str(months.pop())):
        onward[f"Go to {month}"] = page.link(f"/months/{month}")
    onward["Go to the months"] = page.link("/")
    effect = report.for_people if outcome.proposal and isinstance(report.for_people, Report) else None
    table = _table(page, job, report if effect is None else replace(report, notes=report.notes[:1]))
    return page.render("recorded", _title(job), outcome=outcome, report=table, onward=onward)

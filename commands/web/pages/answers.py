"""Where a form's work stands: under way, refused, previewed, answered or recorded."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any, Literal

from fastapi import APIRouter, Request, Response

from commands.readers.questions import Unanswered
from commands.readers.sources.uploads import Upload
from commands.web.api.delivery import as_file
from commands.web.forms.inputs import Given
from commands.web.forms.jobs import Job
from commands.web.forms.operation import WebForm
from commands.web.forms.performing import Outcome
from commands.web.links import address, is_month
from commands.web.pages.fields import fields_of
from commands.web.pages.page import Page
from commands.web.pages.tables import Table
from commands.web.pages.understood import MOST_FAULTS, questions_of, sheets_of
from commands.web.refusals import Refusal
from commands.web.views.view import View
from commands.writers.report import Report
from ledger.errors import Problem
from ledger.messages import Message

router = APIRouter()

_NO_ANSWER = dict.fromkeys(("report", "effect", "lead"))


@router.get("/work/{job}")
def work(request: Request, job: str) -> Response:
    found = _job_named(request, job)
    if not found.done.is_set():
        response = Page(request, None, is_form=True).render("working", _title(found), 202, job=found)
        response.headers["Refresh"] = "1"
        return response
    if found.confirmed and found.outcome:
        return _recorded(_page(request), found, found.outcome)
    return form_page(request, found)


@router.get("/work/{job}/download")
def download(request: Request, job: str, format: Literal["csv", "xlsx"] = "xlsx") -> Response:
    outcome = _job_named(request, job).outcome
    if outcome is None:
        raise Refusal(404, Message("not_found", "this work has no table"))
    return as_file(outcome.report, outcome.report.title, format)


def form_page(request: Request, job: Job) -> Response:
    """Show a form, with the preview, answer or refusal that its job has come to."""
    page = _page(request)
    operation = _form_of(job)
    given = job.given
    outcome = job.outcome
    refusal = job.refusal
    if page.view is None and not operation.starts:
        raise Refusal(303, Message("redirect", ""), {"Location": "/"})
    status = 200
    problems: Sequence[Problem] = ()
    if refusal:
        status = refusal.status
        problems = refusal.problems
    questions = questions_of(given, is_refused=refusal is not None)
    unanswered = {problem for problem in problems if _is_open_question(problem, given)}
    problems = [problem for problem in problems if problem not in unanswered]
    fields = fields_of(operation, given, page.view, refusal)

    title = _title(job)
    sheets = None
    shown_with_sheets: Collection[str] = ()
    if operation.takes_files:
        sheets = sheets_of(operation, given, problems, questions)
        shown_with_sheets = sheets.warnings
        if page.view is None:
            title = "Start a ledger"
    answer = _answer(page, job, outcome, shown_with_sheets) if outcome else _NO_ANSWER
    return page.render(
        "form",
        title,
        status,
        section=operation.title,
        job=job,
        operation=operation,
        fields=fields,
        sheets=sheets,
        problems=problems,
        questions=questions,
        unanswered=unanswered,
        most_faults=MOST_FAULTS,
        held=dict(Counter(map(picked_name, given.uploads))),
        **answer,
    )


def _is_open_question(problem: Problem, given: Given) -> bool:
    return isinstance(problem, Unanswered) and problem.question in given.asked


def picked_name(upload: Upload) -> str:
    """Give the name of what the user picked: the file itself, or the folder that holds it."""
    return upload.name.partition("/")[0]


def _answer(page: Page, job: Job, outcome: Outcome, already_shown: Collection[str]) -> dict[str, Any]:
    """Lay out a form's answer.

    Each thing is said once: with its sheet, in the effect, or else with the report.
    """
    report = outcome.report
    effect = None if outcome.idle else outcome.effect
    lead = None
    if job.operation.name == "reconcile":
        lead = report.notes[0]
    said = {lead, *already_shown}
    if effect is not None:
        said.update(effect.notes)
    notes = [text for text in dict.fromkeys(report.notes) if text not in said]
    warnings = [text for text in dict.fromkeys(report.warnings) if text not in said]
    table = _table(page, job, replace(report, notes=notes, warnings=warnings))
    shown_effect = None
    if effect is not None:
        own_warnings = [text for text in effect.warnings if text not in warnings]
        shown_effect = page.effect(replace(effect, warnings=own_warnings), {})
    return {"report": table, "effect": shown_effect, "lead": lead}


def way_back(given: Given) -> str:
    """Give the page that the form was most likely reached from."""
    if given["proposal"].isdecimal():
        return address("/proposal", number=given["proposal"])
    if is_month(given["month"]):
        return address(f"/months/{given['month']}")
    return "/"


def _job_named(request: Request, key: str) -> Job:
    found: Job | None = request.app.state.jobs.find(request.state.viewer, key)
    if found is None:
        cause = "the server no longer holds this work. The Log shows whether it was recorded"
        raise Refusal(410, Message("expired", cause))
    return found


def _page(request: Request) -> Page:
    """Make the page at the last batch, since that is where a write goes."""
    report_cache = request.app.state.report_cache
    view = None
    if report_cache.store.database.exists():
        view = View(report_cache, request.state.viewer, None)
    request.state.view = view
    return Page(request, view, is_form=True)


def _form_of(job: Job) -> WebForm:
    """Give a job's form. A waiver is a box on the form for resettling, which must not then say Resettle."""
    if job.operation.name == "resettle" and job.given.flag("waive"):
        return replace(
            job.operation,
            title="Waive the difference in {month}",
            verb="Waive it",
            about="What resettling would bill today is not billed. The last version and the facts stand.",
        )
    return job.operation


def _title(job: Job) -> str:
    """Fill a form's title in from its fields, and drop a word that a blank one leaves hanging."""
    values: dict[str, str] = defaultdict(str)
    for name, parts in job.given.values.items():
        values[name] = " ".join(part for part in parts if part != "-")
    title = _form_of(job).title.format_map(values)
    return re.sub(r"( (of|for|in|one))? *$", "", title[:200])


def _table(page: Page, job: Job, report: Report) -> Table:
    shown = _for_people(report)
    files = {
        "CSV": f"/work/{job.key}/download?format=csv",
        "XLSX": f"/work/{job.key}/download?format=xlsx",
    }
    links = {}
    if job.confirmed and job.operation.name == "bill":
        links["number"] = lambda row: page.link("/invoice", number=row["number"])
    hidden = list(shown.implied)
    if job.given["month"] and len(shown.fields) > 3:
        hidden.append("month")
    for field in shown.fields:
        if field.style == "count" and all(row[field.name] == 0 for row in shown):
            hidden.append(field.name)
    return page.table(shown, files, links, hidden=hidden, under="why")


def _for_people(report: Report) -> Report:
    """Give a report's shorter form, where it has one. Lines of text become its first notes."""
    brief = report.for_people
    if brief is None:
        return report
    if isinstance(brief, Report):
        return replace(brief, notes=report.notes, warnings=report.warnings)
    return replace(report, rows=[], notes=[*brief, *report.notes])


def _recorded(page: Page, job: Job, outcome: Outcome) -> Response:
    onward = _link_to_result(page, job, outcome)
    month = _sole_month(job.given, outcome)
    if month:
        onward[f"Go to {month}"] = page.link(f"/months/{month}")
    onward["Go to the months"] = page.link("/")
    report = outcome.report
    if outcome.proposal and isinstance(report.for_people, Report):
        report = replace(report, notes=report.notes[:1])
    table = _table(page, job, report)
    return page.render("recorded", _title(job), outcome=outcome, report=table, onward=onward)


def _link_to_result(page: Page, job: Job, outcome: Outcome) -> dict[str, str]:
    """Give the words and address of the page that shows what a write made, if there is one."""
    given = job.given
    name = job.operation.name
    if outcome.proposal:
        address = page.link("/proposal", number=outcome.proposal)
        return {f"See proposal {outcome.proposal}": address}
    if name == "dispute/raise" or (name.startswith("dispute/") and not outcome.waits):
        dispute = given["id"] or next(iter(outcome.report))["id"]
        return {"See the dispute": page.link("/dispute", id=dispute)}
    if name == "bill" or "due" in outcome.report.columns:
        return {"See the invoices": page.link("/invoices")}
    if given["kind"] and not job.operation.takes_files:
        return {f"See every {given['kind']}": page.link(f"/facts/{given['kind']}")}
    return {}


def _sole_month(given: Given, outcome: Outcome) -> str | None:
    """Give the month that a write was about, if it was about just one."""
    month = given["month"]
    if not month and not outcome.waits:
        months = {row.get("month") for row in outcome.report}
        if len(months) == 1:
            month = str(months.pop())
    return month if is_month(month) else None

"""What the log holds: disputes, facts and their history, and the batches."""

from collections.abc import Collection
from dataclasses import asdict, replace
from typing import Any

from fastapi import APIRouter, Response

from commands.reports.common import arguments
from commands.web import parameters as params
from commands.web.pages.page import Page, ThisPage
from commands.web.pages.tables import NET, Table
from commands.web.refusals import Refusal
from commands.web.views.view import View
from commands.writers.report import Report, cell_text
from ledger.catalog import MARKET_HEADING, all_kinds, kinds_of, subjects
from ledger.kinds import Kind
from ledger.messages import Message

router = APIRouter()


def disputes_table(page: Page, report: Report) -> Table:
    links = {
        "id": lambda row: page.link("/dispute", id=row["id"]),
        "opened": lambda row: page.batch(row["opened"]),
        "resolved": lambda row: page.batch(row["resolved"]),
    }
    hidden = ("facts", "ruling", "ruled_on", "ruled_by", "parties", "credited")
    minor = ("opened", "resolved", "reason", "raised_on", "age_days")
    return page.table(
        report,
        page.downloads("/disputes"),
        links,
        hidden=hidden,
        minor=minor,
        paging="disputes_page",
        labels=NET,
    )


def facts_table(
    page: Page,
    view: View,
    kind: Kind,
    month: str | None,
    hidden: Collection[str] = (),
    only: params.Filter = params.EVERY_ROW,
) -> Table:
    def history(row: dict[str, Any]) -> str:
        key = tuple(cell_text(row[name]) or None for name in kind.key)
        return page.history(kind.name, key)

    first_shown = next(name for name in kind.key if name not in hidden)
    return page.table(
        only(view.records.facts(kind, arguments.span(month))),
        page.downloads(f"/facts/{kind.name}", month=month, **asdict(only)),
        {first_shown: history, "batch": lambda row: page.batch(row["batch"])},
        hidden=hidden,
        minor=("batch", "file", "row"),
        paging=f"{kind.name}_page",
    )


@router.get("/disputes")
def disputes(page: ThisPage, view: params.Viewed) -> Response:
    table = disputes_table(page, view.disputes.listed())
    return page.render("disputes", "Disputes", section="Disputes", disputes=table)


@router.get("/dispute")
def dispute(page: ThisPage, view: params.Viewed, id: str) -> Response:
    report = page.unless_missing(lambda: view.disputes.effect(id))
    about = next(row for row in view.disputes.listed() if row["id"] == id)
    effect = report
    proposal = []
    if not isinstance(report, str):
        # The first note repeats what the page's heading says.
        proposal = report.notes[1:] if view.whole else report.notes
        downloads = page.downloads("/disputes/effect", id=id)
        effect = page.table(
            replace(report, notes=()),
            downloads,
            {"participant": page.participant},
            minor=("before", "after", "ref"),
        )
    return page.render(
        "dispute", f"Dispute {id}", section="Disputes", about=about, proposal=proposal, effect=effect
    )


@router.get("/facts")
def kinds(page: ThisPage, view: params.Viewed) -> Response:
    counts = view.keeping.fact_counts()
    market = [kind for kind in all_kinds().values() if kind.studies_market]
    recorded = [kind for kind in all_kinds().values() if counts[kind.name] and kind not in market]
    listed = {*recorded, *market}
    rest: dict[str, list[Kind]] = {}
    for subject, heading in subjects().items():
        rest.setdefault(heading, []).extend(kind for kind in kinds_of(subject) if kind not in listed)
    return page.render(
        "kinds",
        "Facts",
        section="Facts",
        counts=counts,
        recorded=recorded,
        subjects=rest,
        market=market,
        market_heading=MARKET_HEADING,
    )


@router.get("/facts/{kind}")
def facts(
    page: ThisPage, view: params.Viewed, kind: params.KindOfFact, only: params.RowFilter, _: params.Within
) -> Response:
    within = page.request.query_params.get("month")
    table = facts_table(page, view, kind, within, only=only)
    return page.render("facts", kind.name, section="Facts", kind=kind, facts=table, only=only, within=within)


@router.get("/history/{kind}")
def history(page: ThisPage, view: params.Viewed, kind: params.KindOfFact, key: params.Key) -> Response:
    report = view.records.history(kind, key)
    constant = _constant(kind, report)
    links = {"batch": lambda row: page.batch(row["batch"])}
    downloads = page.downloads(f"/history/{kind.name}", key=key)
    *_, last = report
    standing = None
    is_one_fact = len(constant) == len(kind.key)
    if is_one_fact and last["change"] != "voided":
        standing = {f"values.{name}": cell_text(last[name]) for name in kind.names}
    return page.render(
        "history",
        report.title,
        section="Facts",
        kind=kind,
        key=key,
        versions=page.table(report, downloads, links, hidden=constant),
        standing=standing,
    )


@router.get("/log")
def log(page: ThisPage, view: params.Viewed, batch: int | None = None) -> Response:
    report = view.records.log()
    batches = list(report)
    if batch is not None and not 1 <= batch <= len(batches):
        raise Refusal(404, Message("not_found", f"there is no batch {batch} as known at batch {view.batch}"))
    table = page.table(
        replace(report, rows=report.rows[::-1], notes=()),
        page.downloads("/log"),
        {"batch": lambda row: page.batch(row["batch"])},
        hidden=("files", "true_time", "hash", "approved_by") if view.whole else (),
        minor=("actor", "action", "reason", "hash"),
    )
    chosen = batches[batch - 1] if batch else None
    return page.render("log", "Log", section="Log", batches=table, head=batches[-1]["hash"], chosen=chosen)


def _constant(kind: Kind, history: Report) -> list[str]:
    """Give the key's columns that the title already gives."""
    constant = []
    for name in kind.key:
        values = {row[name] for row in history}
        if len(values) == 1:
            constant.append(name)
    return constant

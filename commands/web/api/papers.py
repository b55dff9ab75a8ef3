"""The API's routes for numbered invoices, evidence, proposals and starter workbooks."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Path, Query, Response

from commands.reports.audit.evidence.packing import Scope
from commands.reports.billing import invoices
from commands.reports.billing.papers import file_name
from commands.reports.common import arguments
from commands.reports.facts.starters import User, starter_workbook
from commands.reports.preview import effect
from commands.web import parameters as params
from commands.web.api.delivery import MEDIA_TYPES, Deliver, attachment
from commands.web.api.reports import router as api
from commands.web.api.schemas import responses, row_of
from commands.writers.report import Field
from ledger.calendar import Span

PDF = "application/pdf"
ZIP = "application/zip"

router = APIRouter(prefix=api.prefix, dependencies=api.dependencies)


def _dated(
    dated: Annotated[str | None, Query(description="Only those dated in these months.")] = None,
) -> Span:
    return params.parsed(lambda: arguments.span(dated or None))


Dated = Annotated[Span, Depends(_dated)]
Number = Annotated[int, Path(ge=1, lt=2**31)]


def _table(path: str, fields: Sequence[Field]) -> Callable[[Any], Any]:
    """Register a route that gives a report."""
    return _route(path, responses=responses(row_of(fields)))


def _file(path: str, media: str) -> Callable[[Any], Any]:
    """Register a route that gives a file."""
    given = {
        "description": "The file",
        "content": {media: {"schema": {"type": "string", "format": "binary"}}},
    }
    return _route(path, responses=responses({}) | {200: given}, response_class=Response)


def _route(path: str, **description: Any) -> Callable[[Any], Any]:
    def register(function: Any) -> Any:
        return router.get(path, operation_id=function.__name__, **description)(function)

    return register


@_table("/numbered-invoices", invoices.FIELDS)
def get_numbered_invoices(
    view: params.Viewed, only: params.RowFilter, dated: Dated, deliver: Deliver
) -> Response:
    """The invoices that bill has issued."""
    return deliver(only(view.billing.invoices(only.participant, dated)))


@_file("/numbered-invoices/papers", ZIP)
def get_papers(view: params.Viewed, dated: Dated, participant: str | None = None) -> Response:
    """A zip with a PDF and a workbook for each of those invoices."""
    who = view.participant(participant) if participant else None
    return attachment(view.billing.papers(who, dated), f"invoices batch {view.batch}", "zip", ZIP)


@_table("/numbered-invoices/{number}", invoices.LINE_FIELDS)
def get_numbered_invoice(view: params.Viewed, number: Number, deliver: Deliver) -> Response:
    """One invoice's lines."""
    return deliver(view.billing.lines(number))


@_file("/numbered-invoices/{number}/pdf", PDF)
def get_invoice_pdf(view: params.Viewed, number: Number) -> Response:
    """One invoice, as it is sent out."""
    paper, _ = view.billing.pdf(number)
    return attachment(paper, file_name(view.billing.invoice(number)), "pdf", PDF)


@_file("/evidence/{month}", ZIP)
def get_evidence(
    view: params.Viewed,
    month: params.Month,
    who: params.Who,
    line: params.Line,
    version: Annotated[int | None, Query(ge=1, description="Default: the last.")] = None,
) -> Response:
    """An issued version's proof for one participant, with live workings. It is not signed."""
    charge, location, ref = line
    scope = Scope(version, charge=charge, location=location, ref=ref)
    pack = view.billing.evidence(month, who, scope)
    return attachment(pack, f"evidence {month} {who}", "zip", ZIP)


@_table("/proposals/{number}", effect.FIELDS)
def get_proposal(view: params.Viewed, number: Number, deliver: Deliver) -> Response:
    """A proposal's effect in dollars. For whole-ledger tokens only."""
    return deliver(view.keeping.proposal(number))


@_table("/proposals/{number}/changes", [Field("change")])
def get_proposed_changes(view: params.Viewed, number: Number, deliver: Deliver) -> Response:
    """Every fact, version and invoice in a proposal. For whole-ledger tokens only."""
    return deliver(view.keeping.proposed_changes(number))


@_file("/templates/{user}", MEDIA_TYPES["xlsx"])
def get_template(user: User) -> Response:
    """A workbook to fill in, with only this user's sheets."""
    return attachment(starter_workbook(user), f"start {user}", "xlsx")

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
from commands.web import parameters as p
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
    return p.parsed(lambda: arguments.span(dated or None))


Dated = Annotated[Span, Depends(_dated)]
Number = Annotated[int, Path(ge=1, lt=2**31)]


def _table(path: str, fields: Sequence[Field]) -> Callable[[Any], Any]:
    return lambda work: router.get(path, responses=responses(row_of(fields)), operation_id=work.__name__)(
        work
    )


def _file(path: str, media: str) -> Callable[[Any], Any]:
    given = {
        "description": "The file",
        "content": {media: {"schema": {"type": "string", "format": "binary"}}},
    }
    described = responses({}) | {200: given}
    return lambda work: router.get(
        path, responses=described, response_class=Response, operation_id=work.__name__
    )(work)


@_table("/numbered-invoices", invoices.FIELDS)
def get_numbered_invoices(view: p.Viewed, only: p.RowFilter, dated: Dated, deliver: Deliver) -> Response:
    """The invoices that bill has issued."""
    return deliver(only(view.billing.invoices(only.participant, dated)))


@_file("/numbered-invoices/papers", ZIP)
def get_papers(view: p.Viewed, dated: Dated, participant: str | None = None) -> Response:
    """A zip with a PDF and a workbook for each of those invoices."""
    who = view.participant(participant) if participant else None
    return attachment(view.billing.papers(who, dated), f"invoices batch {view.batch}", "zip", ZIP)


@_table("/numbered-invoices/{number}", invoices.LINE_FIELDS)
def get_numbered_invoice(view: p.Viewed, number: Number, deliver: Deliver) -> Response:
    """One invoice's lines."""
    return deliver(view.billing.lines(number))


@_file("/numbered-invoices/{number}/pdf", PDF)
def get_invoice_pdf(view: p.Viewed, number: Number) -> Response:
    """One invoice, as it is sent out."""
    return attachment(view.billing.pdf(number)[0], file_name(view.billing.invoice(number)), "pdf", PDF)


@_file("/evidence/{month}", ZIP)
def get_evidence(
    view: p.Viewed,
    month: p.Month,
    who: p.Who,
    line: p.Line,
    version: Annotated[int | None, Query(ge=1, description="Default: the last.")] = None,
) -> Response:
    """An issued version's proof for one participant, with live workings. It is not signed."""
    charge, location, ref = line
    pack = view.billing.evidence(month, who, Scope(version, charge=charge, location=location, ref=ref))
    return attachment(pack, f"evidence {month} {who}", "zip", ZIP)


@_table("/proposals/{number}", effect.FIELDS)
def get_proposal(view: p.Viewed, number: Number, deliver: Deliver) -> Response:
    """A proposal's effect in dollars. For whole-ledger tokens only."""
    return deliver(view.keeping.proposal(number))


@_table("/proposals/{number}/changes", [Field("change")])
def get_proposed_changes(view: p.Viewed, number: Number, deliver: Deliver) -> Response:
    """Every fact, version and invoice in a proposal. For whole-ledger tokens only."""
    return deliver(view.keeping.proposed_changes(number))


@_file("/templates/{user}", MEDIA_TYPES["xlsx"])
def get_template(user: User) -> Response:
    """A workbook to fill in, with only this user's sheets."""
    return attachment(starter_workbook(user), f"start {user}", "xlsx")

"""The API's routes for a participant's estimate."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Path, Response

from commands.reports.common import arguments
from commands.reports.estimates import tables
from commands.reports.estimates.outlook import months_in
from commands.web import parameters as params
from commands.web.api.delivery import Deliver
from commands.web.api.reports import router as api
from commands.web.api.schemas import responses, row_of
from commands.web.refusals import Refusal
from commands.writers.report import Field
from ledger.calendar import Span
from ledger.errors import UsageError

router = APIRouter(prefix=f"{api.prefix}/estimates/{{months}}", dependencies=api.dependencies)


def _table(path: str, name: str, fields: Sequence[Field]) -> Callable[[Any], Any]:
    return router.get(path, responses=responses(row_of(fields)), operation_id=name)


def _span(
    months: Annotated[str, Path(description="A month, a period, or a range like 2026-05..2027-04.")],
) -> Span:
    try:
        span = arguments.span(months)
        months_in(span)  # which refuses a span that cannot be estimated
    except UsageError as error:
        raise Refusal(400, error.message) from None
    return span


Months = Annotated[Span, Depends(_span)]


@_table("", "get_estimate", tables.FIELDS)
def get_estimate(view: params.Viewed, span: Months, who: params.Who, deliver: Deliver) -> Response:
    """A participant's lines, actual or estimated, with its bilateral deals."""
    return deliver(view.estimate(who, span)["lines"])


@_table("/costs", "get_estimated_costs", tables.COST_FIELDS)
def get_estimated_costs(view: params.Viewed, span: Months, who: params.Who, deliver: Deliver) -> Response:
    """A participant's estimated cost by month and for each kW of load, with its likely range."""
    return deliver(view.estimate(who, span)["costs"])


@_table("/unhedged", "get_unhedged", tables.UNHEDGED_FIELDS)
def get_unhedged(view: params.Viewed, span: Months, who: params.Who, deliver: Deliver) -> Response:
    """The MW that spot prices not yet known will price, the signed position, and any surplus."""
    return deliver(view.estimate(who, span)["unhedged"])


@_table("/assumptions", "get_assumptions", tables.ASSUMPTION_FIELDS)
def get_assumptions(view: params.Viewed, span: Months, who: params.Who, deliver: Deliver) -> Response:
    """What the estimate assumes, each figure with its source."""
    return deliver(view.estimate(who, span)["assumptions"])

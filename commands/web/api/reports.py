"""The routes of the reports that have a view of their own for a participant. The rest are declared."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Path, Query, Response

from commands.reports.billing import invoice
from commands.reports.checks.report import FIELDS as FINDING_FIELDS
from commands.reports.disputes.effects import LIST_FIELDS
from commands.reports.explain import diff
from commands.reports.facts.facts import LOG_FIELDS
from commands.reports.market import auction, curves
from commands.reports.statements import obligations
from commands.reports.statements.statement import CHANGE_FIELDS, LINE_FIELDS
from commands.web import parameters as params
from commands.web.api import events
from commands.web.api.delivery import Deliver, attachment, refuse_unknown_parameters
from commands.web.api.schemas import ref, responses, row_of
from commands.web.links import API
from commands.web.ranges import Issued, Over
from commands.web.views import summaries
from commands.web.views.changes import CAUSE_FIELDS, Comparison
from commands.web.views.view import VERSION_FIELDS
from commands.writers.report import Field

router = APIRouter(prefix=API, dependencies=[Depends(refuse_unknown_parameters)])


def report(path: str, row: Sequence[Field] | str) -> Callable[[Any], Any]:
    """Register a report's route. `row` is the report's fields, or the name of a schema."""

    def register(function: Any) -> Any:
        schema = ref(row) if isinstance(row, str) else row_of(row)
        name = function.__name__
        return router.get(path, responses=responses(schema), operation_id=name)(function)

    return register


@report("/months", summaries.MONTH_FIELDS)
def get_months(view: params.Viewed, deliver: Deliver) -> Response:
    """Each month's state and totals: as last issued, or computed while it is open."""
    return deliver(summaries.months(view))


@report("/prices", summaries.PRICE_FIELDS)
def get_prices(view: params.Viewed, deliver: Deliver) -> Response:
    """Spot prices by month and area, in $/kW-month."""
    return deliver(summaries.prices(view))


@report("/versions/{month}", VERSION_FIELDS)
def get_versions(view: params.Viewed, over: Over, deliver: Deliver) -> Response:
    """The months' issued versions, each with the batch that it read."""
    return deliver(over(view.versions))


@report("/statements/{month}", LINE_FIELDS)
def get_statement(
    over: Over,
    only: params.LineFilter,
    deliver: Deliver,
    version: params.Version = None,
    issued: Issued = False,
) -> Response:
    """Each month's lines. A positive amount is paid by the participant, a negative one to it."""
    return deliver(only(over.statement(version, issued=issued)))


@report("/explanations/{month}", "ExplainedLine")
def get_explanation(
    view: params.Viewed,
    month: params.Month,
    who: params.Who,
    line: params.Line,
    deliver: Deliver,
    version: params.Version = None,
) -> Response:
    """A participant's lines, each with a tree of the steps and facts behind it."""
    return deliver(view.explaining.explanation(month, who, line, version, fold=False))


@report("/diffs/{month}", diff.FIELDS)
def get_diff(
    view: params.Viewed,
    month: params.Month,
    only: params.LineFilter,
    deliver: Deliver,
    start: params.From = None,
    end: params.To = None,
) -> Response:
    """The lines that differ between two versions or batches, with their causes."""
    return deliver(only(Comparison.of(view, month, start, end).lines()))


@report("/diffs/{month}/causes", CAUSE_FIELDS)
def get_causes(
    view: params.Viewed,
    month: params.Month,
    deliver: Deliver,
    start: params.From = None,
    end: params.To = None,
) -> Response:
    """The facts that moved those lines."""
    return deliver(Comparison.of(view, month, start, end).causes())


@report("/findings/{month}", FINDING_FIELDS)
def get_findings(
    view: params.Viewed, over: Over, deliver: Deliver, version: params.Version = None
) -> Response:
    """What looks wrong in a month, and the dollars at stake; or what stood when a version was issued."""
    params.parsed(lambda: over.months.refuse_over_several(version=version))
    return deliver(over(lambda month: view.check(month, version)))


@report("/curves/{month}", curves.FIELDS)
def get_curves(view: params.Viewed, over: Over, deliver: Deliver) -> Response:
    """Each area's demand curve, in ICAP and in UCAP terms."""
    return deliver(over(view.subjects.curves))


@report("/auctions/{month}/awards", auction.AWARD_FIELDS)
def get_awards(view: params.Viewed, over: Over, held: params.Held, deliver: Deliver) -> Response:
    """Each offer, with its award in that clearing. For whole-ledger tokens only."""
    params.parsed(lambda: over.months.refuse_over_several(held=held))
    return deliver(over(lambda month: view.subjects.auction(month, held=held, awards=True)))


@report("/costs", summaries.COST_FIELDS)
def get_costs(view: params.Viewed, who: params.Who, year: params.Year, deliver: Deliver) -> Response:
    """A participant's cost by month and charge: as last issued, or computed while the month is open."""
    return deliver(summaries.costs(view, who, year))


@report("/obligations", obligations.OBLIGATION_FIELDS)
def get_obligations_over_time(
    view: params.Viewed, who: params.Who, year: params.Year, deliver: Deliver
) -> Response:
    """A participant's obligations and holdings, month by month."""
    return deliver(summaries.positions(view, who, year))


@report("/invoices", summaries.INVOICE_FIELDS)
def get_invoices(view: params.Viewed, who: params.Who, deliver: Deliver) -> Response:
    """The months in which a participant was billed."""
    return deliver(summaries.invoices(view, who))


@report("/invoices/{month}", invoice.FIELDS)
def get_invoice(view: params.Viewed, over: Over, who: params.Who, deliver: Deliver) -> Response:
    """What a participant was billed by the versions dated in a month."""
    return deliver(over(lambda month: view.invoice(month, who)))


@report("/disputes", LIST_FIELDS)
def get_disputes(view: params.Viewed, deliver: Deliver) -> Response:
    """The disputes."""
    return deliver(view.disputes.listed())


@report("/disputes/effect", CHANGE_FIELDS)
def get_dispute_effect(
    view: params.Viewed, id: Annotated[str, Query(description="The dispute's id.")], deliver: Deliver
) -> Response:
    """What upholding a dispute would change; once resolved, what that would have changed at the time."""
    return deliver(view.disputes.effect(id))


@report("/facts/{kind}", "Fact")
def get_facts(
    view: params.Viewed,
    kind: params.KindOfFact,
    span: params.Within,
    only: params.RowFilter,
    deliver: Deliver,
) -> Response:
    """The facts in force. The schema fact.KIND describes each kind."""
    return deliver(only(view.records.facts(kind, span)))


@report("/history/{kind}", "FactVersion")
def get_history(view: params.Viewed, kind: params.KindOfFact, key: params.Key, deliver: Deliver) -> Response:
    """Every version of one fact."""
    return deliver(view.records.history(kind, key))


@report("/log", LOG_FIELDS)
def get_log(view: params.Viewed, deliver: Deliver) -> Response:
    """The batches, each with the head hash at that batch."""
    return deliver(view.records.log())


_TOML = {"description": "The recipe", "content": {"application/toml": {"schema": {"type": "string"}}}}


@router.get(
    "/recipes/{batch}",
    operation_id="get_recipe",
    response_class=Response,
    responses=responses({}) | {200: _TOML},
)
def get_recipe(
    view: params.Viewed,
    batch: Annotated[int, Path(description="A batch's number.")],
    file: Annotated[str | None, Query(description="One of its files, where their recipes differ.")] = None,
) -> Response:
    """The recipe by which a batch read a file, as TOML. For whole-ledger tokens only."""
    recipe = view.records.recipe(batch, file)
    return attachment(recipe.encode(), f"recipe {batch}", "toml", "application/toml")


router.get("/events", operation_id="get_events", response_class=Response, responses=events.RESPONSES)(
    events.get_events
)

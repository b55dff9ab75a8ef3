"""An estimate as its lines, its cost by month, its unhedged MW, and its assumptions."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from operator import attrgetter

from commands.reports.common.ranges import in_runs
from commands.reports.estimates.outlook import Outlook
from commands.reports.explain.explain import Detail, explain_steps
from commands.reports.statements.statement import AMOUNT, LINE_FIELDS
from commands.writers.report import Cell, Field, Report, figure, money, named_row, price
from ledger.charges import BILATERAL
from ledger.errors import LedgerError
from ledger.exact import KW_PER_MW, ZERO, Q, dollars, plain, to_decimal, total
from ledger.grouping import grouped
from ledger.messages import Message
from projections.estimates.assumptions import Assumption
from projections.estimates.estimate import Estimate
from projections.estimates.likely import likely_range

_MONTH = Field("month", "month")
_PARTICIPANT = Field("participant")
BASIS = Field("basis")
FIELDS = (*LINE_FIELDS, BASIS)
RANGE_FIELDS = (Field("low", "money", summed=True), Field("high", "money", summed=True))
COST_FIELDS = (
    _MONTH,
    _PARTICIPANT,
    BASIS,
    Field("load_mw", "mw"),
    Field("iso", "money", summed=True),
    Field(BILATERAL, "money", summed=True),
    AMOUNT,
    Field("per_kw", "price"),
    *RANGE_FIELDS,
)
UNHEDGED_FIELDS = (
    _MONTH,
    _PARTICIPANT,
    Field("location"),
    Field("unhedged_mw", "mw"),
    Field("price", "price"),
    Field("per_dollar", "money", summed=True),
    Field("per_dollar_on_curve", "money"),
    Field("position_mw", "mw"),
    Field("bid_mw", "mw"),
    Field("offer_mw", "mw"),
    Field("surplus_mw", "mw"),
    Field("surplus_worth", "money", summed=True),
)
ASSUMPTION_FIELDS = (
    _MONTH,
    _PARTICIPANT,
    Field("figure"),
    Field("area"),
    Field("value", "number"),
    Field("unit"),
    Field("source"),
    Field("kind"),
    Field("column"),
)
Rows = Sequence[tuple[Cell, ...]]


def basis_of(estimated: bool) -> str:
    return "estimated" if estimated else "actual"


def estimate(outlook: Outlook, participants: Collection[str] = ()) -> Report:
    rows = []
    for month, of_month in outlook.estimates.items():
        for line, estimated in of_month.lines():
            figures = (figure(line.mw), price(line.price), money(line.amount))
            rows.append((month, *line.key, *figures, basis_of(estimated)))
    return _report(outlook, "Estimate", FIELDS, rows, participants)


def costs(outlook: Outlook, participants: Collection[str] = ()) -> Report:
    """Give each participant's cost by month. `per_kw` is the whole amount for each kW of load."""
    rows: list[tuple[Cell, ...]] = []
    for month, of_month in outlook.estimates.items():
        rows += _cost_rows(month, of_month)
    report = _report(outlook, "Estimated cost", COST_FIELDS, rows, participants)
    if len({row["participant"] for row in report}) > 1:
        return report
    return replace(report, notes=list(_cost_notes(report)))


def _cost_notes(report: Report) -> Iterator[str]:
    """Sum up one participant's months."""
    low = _column_total(report, "low")
    high = _column_total(report, "high")
    if low != high:
        yield f"Likely range, from the assumed prices: {dollars(low)} to {dollars(high)}."
    load = _column_total(report, "load_mw")
    if load and len(report) > 1:
        average = _per_kw(_column_total(report, "amount"), load)
        yield f"On average, ${average} a month for each kW of load."


def _cost_rows(month: str, of_month: Estimate) -> Iterator[tuple[Cell, ...]]:
    loads = of_month.loads()
    lines = grouped(of_month.lines(), lambda each: each.line.key.participant)
    for participant in sorted(loads.keys() | lines.keys()):
        own = lines.get(participant, [])
        load = loads.get(participant)
        amount = total(line.amount for line, _ in own)
        bilateral = total(line.amount for line, _ in own if line.key.charge == BILATERAL)
        is_estimated = (
            any(estimated for _, estimated in own) or participant in of_month.resting_on_assumptions()
        )
        likely = likely_range(of_month, (line for line, _ in own))
        yield named_row(
            COST_FIELDS,
            month=month,
            participant=participant,
            basis=basis_of(is_estimated),
            load_mw=figure(load),
            iso=money(amount - bilateral),
            bilateral=money(bilateral),
            amount=money(amount),
            per_kw=_per_kw(amount, load or ZERO),
            low=money(likely.low),
            high=money(likely.high),
        )


def _column_total(report: Report, column: str) -> Q:
    return total(Q(str(row[column] or 0)) for row in report)


def unhedged(outlook: Outlook, participants: Collection[str] = ()) -> Report:
    """Give for each spot price not yet known, the MW that it will price and what $1/kW-month more costs."""
    rows = []
    for month, of_month in outlook.estimates.items():
        for exposure in sorted(of_month.exposures(), key=attrgetter("participant", "location")):
            row = named_row(
                UNHEDGED_FIELDS,
                month=month,
                participant=exposure.participant,
                location=exposure.location,
                unhedged_mw=figure(exposure.unhedged_mw),
                price=price(exposure.price),
                per_dollar=money(exposure.per_dollar),
                per_dollar_on_curve=money(exposure.per_dollar_on_curve),
                position_mw=figure(exposure.position_mw),
                bid_mw=figure(exposure.bid_mw),
                offer_mw=figure(exposure.offer_mw),
                surplus_mw=figure(exposure.surplus_mw),
                surplus_worth=money(exposure.surplus_worth),
            )
            rows.append(row)
    return _report(outlook, "Unhedged MW", UNHEDGED_FIELDS, rows, participants)


def assumptions(outlook: Outlook, participants: Collection[str] = ()) -> Report:
    """List the assumptions behind these participants' lines, without any of another's load."""
    rows = []
    for month, of_month in outlook.estimates.items():
        for assumption in of_month.assumptions(participants):
            is_public = assumption.step.audience is None
            if not participants or is_public or assumption.participant in participants:
                rows.append(_assumption_row(month, assumption))
    return Report(
        title=outlook.title("Assumptions"),
        fields=ASSUMPTION_FIELDS,
        rows=sorted(rows),
        batch=outlook.snapshot.batch,
        warnings=outlook.warnings(participants),
        group="month",
        implied=("kind", "column"),
        parties=(),
    )


def _assumption_row(month: str, assumption: Assumption) -> tuple[Cell, ...]:
    step = assumption.step
    least = 2 if step.unit.startswith("$") else 0
    return named_row(
        ASSUMPTION_FIELDS,
        month=month,
        participant=assumption.participant,
        figure=assumption.figure,
        area=assumption.subject,
        value=Decimal(plain(step.value, least=least)),
        unit=step.unit,
        source=assumption.source,
        kind=assumption.kind,
        column=assumption.column,
    )


TABLES = {"lines": estimate, "costs": costs, "unhedged": unhedged, "assumptions": assumptions}


def explained(
    outlook: Outlook, participants: Collection[str], detail: Detail, charge: str | None = None
) -> Report:
    """Give each line as a tree, down to the facts and the assumptions."""
    steps = []
    for month, of_month in outlook.estimates.items():
        for line, _ in of_month.lines():
            is_theirs = not participants or line.key.participant in participants
            if is_theirs and charge in (None, line.key.charge):
                label = " ".join(filter(None, (month, *line.key)))
                steps.append(replace(line.why, label=label))
    if not steps:
        cause = f"the estimate for {in_runs(outlook.months)} has no such line"
        raise LedgerError(Message("not_found", cause))
    title = outlook.title("Explanation of the estimate")
    report = explain_steps(title, steps, outlook.snapshot, detail)
    if detail.hides:
        return report
    return replace(report, warnings=outlook.warnings(participants))


def _report(
    outlook: Outlook, what: str, fields: Sequence[Field], rows: Rows, participants: Collection[str]
) -> Report:
    title = outlook.title(what)
    warnings = outlook.warnings(participants)
    report = Report(title, fields, rows, outlook.snapshot.batch, warnings=warnings, group="participant")
    return report.only(participants)


def _per_kw(amount: Q, load_mw: Q) -> Decimal | None:
    return to_decimal(amount / (load_mw * KW_PER_MW), 4) if load_mw else None

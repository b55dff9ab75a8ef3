"""An estimate as its lines, its cost by month, its unhedged MW, and its assumptions."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from decimal import Decimal

from commands.reports.common.ranges import in_runs
from commands.reports.estimates.outlook import Outlook
from commands.reports.explain.explain import Detail, explain_steps
from commands.reports.statements.statement import AMOUNT, LINE_FIELDS
from commands.writers.report import Cell, Field, Report, figure, money, price
from ledger.charges import BILATERAL
from ledger.errors import LedgerError
from ledger.exact import KW_PER_MW, ZERO, Q, plain, to_decimal, total
from ledger.grouping import grouped
from ledger.messages import Message
from projections.estimates.estimate import EstimatedLine

_MONTH = Field("month", "month")
_PARTICIPANT = Field("participant")
BASIS = Field("basis")
FIELDS = (*LINE_FIELDS, BASIS)
COST_FIELDS = (
    *(_MONTH, _PARTICIPANT, BASIS, Field("load_mw", "mw")),
    *(Field("iso", "money", summed=True), Field(BILATERAL, "money", summed=True), AMOUNT),
    Field("per_kw", "price"),
)
UNHEDGED_FIELDS = (
    *(_MONTH, _PARTICIPANT, Field("location"), Field("unhedged_mw", "mw"), Field("price", "price")),
    *(Field("per_dollar", "money", summed=True), Field("per_dollar_on_curve", "money")),
)
ASSUMPTION_FIELDS = (
    *(_MONTH, _PARTICIPANT, Field("figure"), Field("area"), Field("value", "number"), Field("unit")),
    *(Field("source"), Field("kind"), Field("column")),
)
Rows = Sequence[tuple[Cell, ...]]


def basis_of(estimated: bool) -> str:
    return "estimated" if estimated else "actual"


def estimate(outlook: Outlook, participants: Collection[str] = ()) -> Report:
    rows = [
        (month, *line.key, figure(line.mw), price(line.price), money(line.amount), basis_of(estimated))
        for month, of_month in outlook.estimates.items()
        for line, estimated in of_month.lines()
    ]
    return _report(outlook, "Estimate", FIELDS, rows, participants)


def costs(outlook: Outlook, participants: Collection[str] = ()) -> Report:
    """`per_kw` is the month's whole amount for each kW of load."""
    rows: list[tuple[Cell, ...]] = []
    for month, of_month in outlook.estimates.items():
        loads = of_month.loads()
        lines = grouped(of_month.lines(), lambda x: x.line.key.participant)
        for participant in sorted(loads.keys() | lines.keys()):
            own = lines.get(participant, [])
            load = loads.get(participant)
            amount = total(x.line.amount for x in own)
            private = total(x.line.amount for x in own if x.line.key.charge == BILATERAL)
            basis = basis_of(
                any(x.estimated for x in own) if own else bool(of_month.assumptions([participant]))
            )
            amounts = map(money, (amount - private, private, amount))
            rows.append((month, participant, basis, figure(load), *amounts, _per_kw(amount, load or ZERO)))
    report = _report(outlook, "Estimated cost", COST_FIELDS, rows, participants)
    if len(report) < 2 or len({row["participant"] for row in report}) > 1:
        return report
    amount, load = (total(Q(str(row[name] or 0)) for row in report) for name in ("amount", "load_mw"))
    return replace(
        report, notes=[f"On average, ${_per_kw(amount, load)} a month for each kW of load."] * bool(load)
    )


def unhedged(outlook: Outlook, participants: Collection[str] = ()) -> Report:
    """Give for each spot price not yet known, the MW that it will price and what $1/kW-month more costs."""
    rows = [
        (
            *(month, x.participant, x.location, figure(x.unhedged_mw), price(x.price)),
            *(money(x.per_dollar), money(x.per_dollar_on_curve)),
        )
        for month, of_month in outlook.estimates.items()
        for x in sorted(of_month.exposures(), key=lambda x: (x.participant, x.location))
    ]
    return _report(outlook, "Unhedged MW", UNHEDGED_FIELDS, rows, participants)


def assumptions(outlook: Outlook, participants: Collection[str] = ()) -> Report:
    """List the assumptions behind these participants' lines, without any of another's load."""
    rows = sorted(
        (
            *(month, a.participant, a.figure, a.subject),
            *(_value(a.step.value, a.step.unit), a.step.unit, a.source, a.kind, a.column),
        )
        for month, of_month in outlook.estimates.items()
        for a in of_month.assumptions(participants)
        if not participants or a.step.audience is None or a.participant in participants
    )
    report = Report(outlook.title("Assumptions"), ASSUMPTION_FIELDS, rows, outlook.snapshot.batch, parties=())
    return replace(report, warnings=outlook.warnings(participants), group="month", implied=("kind", "column"))


TABLES = {"lines": estimate, "costs": costs, "unhedged": unhedged, "assumptions": assumptions}


def explained(
    outlook: Outlook, participants: Collection[str], detail: Detail, charge: str | None = None
) -> Report:
    """Give each line as a tree, down to the facts and the assumptions."""

    def wanted(x: EstimatedLine) -> bool:
        return charge in (None, x.line.key.charge) and (
            not participants or x.line.key.participant in participants
        )

    steps = [
        replace(x.line.why, label=" ".join(filter(None, (month, *x.line.key))))
        for month, of_month in outlook.estimates.items()
        for x in filter(wanted, of_month.lines())
    ]
    if not steps:
        raise LedgerError(
            Message("not_found", f"the estimate for {in_runs(outlook.months)} has no such line")
        )
    report = explain_steps(outlook.title("Explanation of the estimate"), steps, outlook.snapshot, detail)
    return report if detail.hides else replace(report, warnings=outlook.warnings(participants))


def _report(
    outlook: Outlook, what: str, fields: Sequence[Field], rows: Rows, participants: Collection[str]
) -> Report:
    warnings = outlook.warnings(participants)
    report = Report(
        outlook.title(what), fields, rows, outlook.snapshot.batch, (), warnings, group="participant"
    )
    return report.only(participants)


def _per_kw(amount: Q, load_mw: Q) -> Decimal | None:
    return to_decimal(amount / (load_mw * KW_PER_MW), 4) if load_mw else None


def _value(value: Q, unit: str) -> Decimal:
    return Decimal(plain(value, least=2 if unit.startswith("$") else 0))

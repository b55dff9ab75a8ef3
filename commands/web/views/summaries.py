"""Tables that span months. They are made from a view's reports, so they hold nothing that it withholds."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from commands.reports.statements.obligations import OBLIGATION_FIELDS
from commands.reports.statements.statement import AMOUNT
from commands.web.views.view import View
from commands.writers.report import Cell, Field, Report, exact_sum, money
from ledger.calendar import Span, month_of
from ledger.charges import BILATERAL, CHARGES
from ledger.errors import SettlementError
from ledger.exact import Q
from ledger.facts.trading import SPOT, AuctionResult
from ledger.grouping import grouped
from projections.interest.resettlement import Sides

MONTH = Field("month", "month")
VERSION = Field("version", "count")
MONTH_FIELDS = (
    MONTH,
    Field("state"),
    VERSION,
    *(Field(name, "money", summed=True) for name in ("charged", "credited", "net", "to_charge", "to_credit")),
    Field("disputes"),
    Field("missing"),
    Field("errors", "count"),
)
PRICE_FIELDS = (MONTH, Field("area"), Field("price", "price"))
# Programs may read costs by position, so charges that came after this one stand after the totals.
_CHARGES_BEFORE_TOTALS = list(CHARGES).index("resettlement_interest") + 1
_CHARGE_FIELDS = [Field(charge, "money", summed=True) for charge in CHARGES]
COST_FIELDS = (
    MONTH,
    VERSION,
    *_CHARGE_FIELDS[:_CHARGES_BEFORE_TOTALS],
    AMOUNT,
    *(Field(name, "money", summed=True) for name in (BILATERAL, "with_bilateral")),
    *_CHARGE_FIELDS[_CHARGES_BEFORE_TOTALS:],
)
INVOICE_FIELDS = (Field("invoice_month", "month"), Field("covers"), AMOUNT)
SIDES = ("charged", "credited")
UNSETTLED = "inputs are missing or at odds"


def months(view: View) -> Report:
    """List the months with their totals.

    A closed month's totals are those last issued; an open month's are computed.
    """
    status = view.status()
    priced = {row["month"] for row in prices(view)}
    rows = []
    for row in status:
        month = row["month"]
        if not view.whole and row["state"] == "stale":
            row |= _own_staleness(view, month)
        try:
            lines = list(view.totals(month, row["version"]))
        except SettlementError:
            lines = []
            row["missing"] = row["missing"] or UNSETTLED
        else:
            row["charged"] = _sum(line["charged"] for line in lines)
            row["credited"] = _sum(line["credited"] for line in lines)
            row["net"] = _sum([row["charged"], row["credited"]])
        # A month may be listed only for another participant's fact.
        if view.whole or lines or row["version"] or month in priced:
            rows.append(_cells(row, MONTH_FIELDS))
    return Report(status.title, MONTH_FIELDS, rows, view.batch, warnings=status.warnings)


def outline(view: View) -> Report:
    """List the months as `months` does, with only what the log says at once."""
    last = {row["month"]: row["version"] for row in view.versions()}
    rows = []
    for month in view.month_names():
        state = "issued" if month in last else "open"
        row = {"month": month, "state": state, "version": last.get(month)}
        rows.append(_cells(row, MONTH_FIELDS))
    return Report(f"Months, {view.known_as}", MONTH_FIELDS, rows, view.batch)


def prices(view: View) -> Report:
    results = view.records.facts(AuctionResult.kind)
    rows = [_cells(row, PRICE_FIELDS) for row in results if row["auction"] == SPOT]
    return Report(f"Spot prices, {view.known_as}", PRICE_FIELDS, rows, view.batch)


def costs(view: View, participant: str, span: Span) -> Report:
    """List a participant's cost by month and charge. `amount` is the ISO's part.

    A closed month's costs are those last issued; an open month's are computed.
    """
    rows = []
    warnings = []
    for month, version in _months_in(view, span):
        try:
            totals = view.totals(month, version)
        except SettlementError:
            warnings.append(f"{month} is left out: {UNSETTLED}")
            continue
        by_charge = {}
        for line in totals:
            if line["participant"] == participant:
                by_charge[line["charge"]] = _sum([line["charged"], line["credited"]])
        deals = [row["amount"] for row in view.bilaterals(month).only([participant])]
        if by_charge or deals:
            row: dict[str, Cell] = {
                "month": month,
                "version": version,
                **by_charge,
                "amount": _sum(by_charge.values()),
                BILATERAL: _sum(deals) if deals else None,
                "with_bilateral": _sum([*deals, *by_charge.values()]),
            }
            rows.append(_cells(row, COST_FIELDS))
    warnings += view.errors(participant, tuple(str(month) for month, *_ in rows))
    title = f"Costs of {participant}, {view.known_as}"
    return Report(title, COST_FIELDS, rows, view.batch, warnings=warnings)


def positions(view: View, participant: str, span: Span) -> Report:
    """List a participant's obligations against its holdings, month by month."""
    rows: list[tuple[Cell, ...]] = []
    warnings = []
    for month, _ in _months_in(view, span):
        try:
            rows += view.subjects.obligations(month).only([participant]).rows
        except SettlementError:
            warnings.append(f"{month} is left out: {UNSETTLED}")
    title = f"Obligations of {participant}, {view.known_as}"
    return Report(title, OBLIGATION_FIELDS, rows, view.batch, warnings=warnings)


def invoices(view: View, participant: str) -> Report:
    """List the months in which versions with a participant's lines were issued.

    Each version bills its total less that of the version before.
    """
    billed: dict[str, list[tuple[str, Decimal]]] = defaultdict(list)
    for month, versions in grouped(view.versions(), lambda version: version["month"]).items():
        before: list[Any] = []
        for version in versions:
            own = list(view.totals(month, version["version"]).only([participant]))
            if own != before:
                amounts = _amounts(own)
                amounts += [amount.copy_negate() for amount in _amounts(before)]
                covers = f"{month} v{version['version']}"
                billed[month_of(version["invoice_date"])].append((covers, _sum(amounts)))
            before = own
    rows = []
    for month, parts in sorted(billed.items()):
        covered, totals = zip(*parts, strict=True)
        rows.append((month, ", ".join(covered), _sum(totals)))
    title = f"Statements issued to {participant}, {view.known_as}"
    return Report(title, INVOICE_FIELDS, rows, view.batch)


def _amounts(totals: Iterable[dict[str, Any]]) -> list[Decimal]:
    """List what some rows of totals charge and credit."""
    amounts = []
    for row in totals:
        amounts += [row[side] for side in SIDES if row[side]]
    return amounts


def _cells(row: Mapping[str, Cell], fields: Sequence[Field]) -> tuple[Cell, ...]:
    return tuple(row.get(field.name) for field in fields)


def _months_in(view: View, span: Span) -> list[tuple[str, int | None]]:
    """List the months of a span, each with its last version."""
    first, last = span
    return [(row["month"], row["version"]) for row in months(view) if first <= row["month"] <= last]


def _own_staleness(view: View, month: str) -> dict[str, Cell]:
    """Give a month's state for a participant.

    To a participant, a month is stale only if its own lines would change.
    """
    try:
        unbilled = view.unbilled(month)
    except SettlementError:
        if view.keeping.seen_facts_changed(month):
            return {"missing": UNSETTLED}
        # The fault can only be in another's facts, so the last version stands for this participant.
        return {"state": "closed"}
    by_participant = grouped(unbilled, lambda row: row["participant"])
    if not by_participant:
        return {"state": "closed"}
    net_changes = []
    for rows in by_participant.values():
        net_change = _sum(row["change"] for row in rows)
        net_changes.append(Q(str(net_change)))
    sides = Sides.of(net_changes)
    return {"to_charge": money(sides.charged), "to_credit": money(sides.credited)}


def _sum(amounts: Any) -> Decimal:
    return Decimal(exact_sum([Decimal("0.00"), *amounts]))

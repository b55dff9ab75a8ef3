"""The differences between an ISO invoice and the statement, largest first."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

from commands.readers.options import Paths, ReadOptions
from commands.readers.questions import asking_from
from commands.readers.reader import Reading, read
from commands.reports.common.confirm_recipes import accepted_rows
from commands.reports.common.finding_text import as_warnings
from commands.reports.estimates.outlook import Outlook
from commands.reports.estimates.tables import BASIS, basis_of
from commands.reports.reconcile.comparison import Comparison, Pair
from commands.reports.reconcile.dispute_sheet import add_dispute_sheet
from commands.reports.reconcile.invoice_lines import InvoiceLine
from commands.reports.reconcile.reasons import Reasons
from commands.reports.reconcile.sides import Side
from commands.reports.statements.errors import concerning, standing_errors
from commands.reports.statements.statement import KEY_FIELDS, refuse_what_if
from commands.reports.statements.versions import (
    Row,
    issued_rows,
    rows_of,
    settlement_of,
    version_of,
    versions_of,
)
from commands.writers.report import Cell, Field, Report, figure, money, price
from ledger.charges import BILATERAL
from ledger.errors import LedgerError, SettlementError, UsageError, count, some
from ledger.exact import ZERO, Q, dollars, total
from ledger.facts.books import ChargeName
from ledger.messages import Argument, Call, Message, Using, hints_of, phrase, with_hints
from ledger.store.snapshot import Snapshot
from projections.lines import LineKey
from projections.month import Month
from projections.settlement import Settlement

FIELDS = (
    *KEY_FIELDS,
    Field("status"),
    Field("statement", "money"),
    Field("invoice", "money"),
    *(Field(name, "money", summed=True) for name in ("difference", "from_mw", "from_price", "rest")),
    *(Field("statement_mw", "mw"), Field("invoice_mw", "mw")),
    *(Field("statement_price", "price"), Field("invoice_price", "price")),
    *(Field("invoice_charge"), BASIS, Field("why")),
)
_IN_WORDS = ("statement_mw", "invoice_mw", "statement_price", "invoice_price", "invoice_charge", "basis")
_OR_ESTIMATE = phrase(
    Call("reconcile", ..., estimate=True),
    " compares the invoice with an estimate, which assumes what it can of these",
)


class Ours(NamedTuple):
    name: str
    settlement: Settlement
    rows: list[Row]
    estimated: Collection[LineKey] = ()
    warnings: Sequence[str] = ()


def reconcile(
    snapshot: Snapshot,
    month: str,
    paths: Paths,
    options: ReadOptions,
    *,
    charges: Paths = (),
    tolerance: Q = ZERO,
    version: int | None = None,
    participants: Collection[str] = (),
    estimate: bool = False,
) -> Report:
    """Compare an invoice with the statement. With `estimate`, assumptions stand in for what that lacks."""
    if estimate and version is not None:
        both = phrase(Argument("version"), " and ", Argument("estimate"))
        cause = phrase("an issued version assumes nothing, so ", both, " do not go together")
        raise UsageError(Message("conflicting_arguments", cause))
    warnings: list[str] = []
    reading = _read_invoice(Month(snapshot, month), paths, options)
    lines = _lines(month, accepted_rows(snapshot, reading, InvoiceLine.kind, options, warnings), warnings)
    given = _charge_names(snapshot, charges, options, warnings) if charges else []
    ours = _estimated(snapshot, month) if estimate else _statement(snapshot, month, version)
    compared = Comparison(Month(snapshot, month), lines, ours.rows, [*snapshot.about(ChargeName), *given])
    scope = set(participants) or _participants_to_compare(compared, ours.settlement.month, warnings)
    warnings += _unknown_charges(compared)
    pairs = [pair for pair in compared.pairs.values() if pair.key.participant in scope]
    listed = [pair for pair in pairs if abs(pair.difference) > tolerance]
    listed.sort(key=lambda pair: (-abs(pair.difference), pair.key))
    others = _other_versions(snapshot, month, version) if listed else {}
    other_sides = {name: compared.sides(rows) for name, rows in others.items()}
    reasons = Reasons(ours.settlement, compared.pairs, other_sides)
    estimated = set(map(compared.level, ours.estimated))
    rows = [(month, *_row(pair), basis_of(pair.key in estimated), reasons.of(pair)) for pair in listed]
    net = total(pair.difference for pair in pairs)
    notes = [
        f"{count(len(pairs), 'line')} compared, {len(listed):,} beyond the tolerance of "
        f"{dollars(tolerance)}. The invoice less the {ours.name} is {dollars(net)} in all.",
        *(f"'{wording}' is read as {charge}." for wording, charge in compared.plainly_read),
    ]
    warnings += as_warnings(concerning(standing_errors(snapshot, [month], assuming=estimate), scope))
    report = Report(
        title=f"Invoice against the {ours.name} for {month}",
        fields=FIELDS,
        rows=rows,
        batch=snapshot.batch,
        notes=notes,
        warnings=[*warnings, *ours.warnings],
        ok=not rows,
        group="participant",
    )
    files = sorted({line.source.file for line in lines})
    sheet = partial(add_dispute_sheet, report=report, snapshot=snapshot, files=files, version=version)
    return replace(report, implied=_IN_WORDS, more_sheets=sheet if rows else None)


def _participants_to_compare(compared: Comparison, month: Month, warnings: list[str]) -> set[str]:
    """Choose those whom the invoice names, and in one company's ledger all who have a line."""
    pairs = compared.pairs.values()
    named = {pair.key.participant for pair in pairs if pair.billed}
    with_lines = {pair.key.participant for pair in pairs if pair.ours}
    if month.own is not None:
        return named | with_lines
    left_out = sorted(with_lines - named)
    if left_out:
        warnings.append(f"not compared, as the invoice does not name them: {some(left_out)}")
    return named


def _unknown_charges(compared: Comparison) -> list[Message]:
    billed = {pair.key.charge for pair in compared.pairs.values() if pair.billed}
    unknown = sorted(billed - set(compared.names.values()))
    if not unknown:
        return []
    way = Message("name_charges", "name them with ", Using(charges="FILE"))
    return [Message("unknown_charge", f"charges that the ledger does not know: {some(unknown)}; ", way)]


def _read_invoice(month: Month, paths: Paths, options: ReadOptions) -> Reading:
    """Read an invoice. In the ledger of one company, an invoice that names nobody is that company's."""
    if options.ask:  # a second reading must not ask the same again
        options = replace(options, ask=cache(options.ask))
    reading = read(paths, options, [InvoiceLine.kind], totals_bind=True)
    if not reading.problems or options.company or not month.own or len(month.own) > 1 or "-" in paths:
        return reading
    return read(paths, replace(options, company=min(month.own)), [InvoiceLine.kind], totals_bind=True)


def _charge_names(
    snapshot: Snapshot, paths: Paths, options: ReadOptions, warnings: list[str]
) -> list[ChargeName]:
    plain = ReadOptions(ask=asking_from(options.answers, options.ask))
    return accepted_rows(snapshot, read(paths, plain, [ChargeName.kind]), ChargeName.kind, plain, warnings)


def _lines(month: str, every: list[InvoiceLine], warnings: list[str]) -> list[InvoiceLine]:
    lines = [line for line in every if line.month in (None, month)]
    if not lines:
        raise LedgerError(Message("not_found", f"the invoice has no line for {month}"))
    if len(lines) < len(every):
        warnings.append(f"{count(len(every) - len(lines), 'invoice line')} for other months passed over")
    return lines


def _statement(snapshot: Snapshot, month: str, version: int | None) -> Ours:
    if version is not None:
        refuse_what_if(snapshot)
        settlement = settlement_of(snapshot, version_of(snapshot, month, version))
        return Ours("statement", settlement, issued_rows(snapshot, month, version))
    try:
        return Ours("statement", settlement := Settlement(snapshot, month), rows_of(settlement.lines()))
    except SettlementError as error:
        causes = (with_hints(cause, _OR_ESTIMATE) if hints_of(cause) else cause for cause in error.causes)
        raise SettlementError(*causes) from None


def _estimated(snapshot: Snapshot, month: str) -> Ours:
    estimate = Outlook(snapshot, [month]).estimates[month]
    lines = [found for found in estimate.lines() if found.line.key.charge != BILATERAL]
    assumed = ", ".join(sorted({assumption.figure for assumption in estimate.assumptions()}))
    warning = Message(
        "assumption",
        f"our side rests on assumptions ({assumed}), so a difference may be ours: ",
        Call("estimate", month),
        " lists them",
    )
    keys = [line.key for line, estimated in lines if estimated]
    rows = rows_of(line for line, _ in lines)
    return Ours("estimate", estimate.settlement, rows, keys, [warning] * bool(assumed))


def _other_versions(snapshot: Snapshot, month: str, version: int | None) -> dict[str, list[Row]]:
    numbers = (issued.version for issued in versions_of(snapshot, month) if issued.version != version)
    others = {f"version {number} of the month": issued_rows(snapshot, month, number) for number in numbers}
    if version is not None:
        with suppress(SettlementError):
            others["the statement as the facts now stand"] = rows_of(Settlement(snapshot, month).lines())
    return others


def _row(pair: Pair) -> tuple[Cell, ...]:
    ours = pair.ours or Side(ZERO)
    billed = pair.billed or Side(ZERO)
    parts = pair.parts
    return (
        *(*pair.key, pair.status),
        *(money(side.amount) if side else None for side in (pair.ours, pair.billed)),
        *map(money, (pair.difference, parts.from_mw, parts.from_price, parts.rest)),
        *(figure(ours.mw), figure(billed.mw), price(ours.price), price(billed.price), pair.wording),
    )

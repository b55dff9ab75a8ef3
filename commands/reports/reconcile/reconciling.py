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
from commands.reports.common.finding_text import as_warnings, check_warnings
from commands.reports.estimates.outlook import Outlook, hinted_causes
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
from commands.writers.report import Cell, Field, Report, figure, money, named_row, price
from ledger.charges import BILATERAL
from ledger.errors import LedgerError, SettlementError, UsageError, count, some
from ledger.exact import ZERO, Q, dollars, total
from ledger.facts.books import ChargeName
from ledger.messages import Argument, Call, Message, Using, phrase
from ledger.store.snapshot import Snapshot
from projections.lines import LineKey
from projections.month import Month
from projections.settlement import Settlement

FIELDS = (
    *KEY_FIELDS,
    Field("status"),
    Field("statement", "money"),
    Field("invoice", "money"),
    Field("difference", "money", summed=True),
    Field("from_mw", "money", summed=True),
    Field("from_price", "money", summed=True),
    Field("rest", "money", summed=True),
    Field("statement_mw", "mw"),
    Field("invoice_mw", "mw"),
    Field("statement_price", "price"),
    Field("invoice_price", "price"),
    Field("invoice_charge"),
    BASIS,
    Field("why"),
)
_IN_WORDS = ("statement_mw", "invoice_mw", "statement_price", "invoice_price", "invoice_charge", "basis")
_OR_ESTIMATE = phrase(
    Call("reconcile", ..., estimate=True),
    " compares the invoice with an estimate, which assumes what it can of these",
)


class Ours(NamedTuple):
    """What an invoice is compared with: our statement, or our estimate."""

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
    every_line = accepted_rows(snapshot, reading, InvoiceLine.kind, options, warnings)
    lines = _lines(month, every_line, warnings)
    given = _charge_names(snapshot, charges, options, warnings) if charges else []
    ours = _estimated(snapshot, month) if estimate else _statement(snapshot, month, version)
    compared = Comparison(Month(snapshot, month), lines, ours.rows, [*snapshot.about(ChargeName), *given])
    scope = set(participants) or _participants_to_compare(compared, ours.settlement.month, warnings)
    warnings += _unknown_charges(compared)
    pairs = [pair for pair in compared.pairs.values() if pair.key.participant in scope]
    listed = [pair for pair in pairs if abs(pair.difference) > tolerance]
    listed.sort(key=lambda pair: (-abs(pair.difference), pair.key))
    rows = []
    if listed:
        rows = _rows(listed, compared, ours, _other_versions(snapshot, month, version))
    notes = [_summary(pairs, listed, tolerance, ours.name)]
    notes += [f"'{wording}' is read as {charge}." for wording, charge in compared.plainly_read]
    errors = standing_errors(snapshot, [month], assuming=estimate)
    warnings += as_warnings(concerning(errors, scope))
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
    sheet = None
    if rows:
        files = sorted({line.source.file for line in lines})
        sheet = partial(add_dispute_sheet, report=report, snapshot=snapshot, files=files, version=version)
    return replace(report, implied=_IN_WORDS, more_sheets=sheet)


def _summary(pairs: list[Pair], listed: list[Pair], tolerance: Q, our_name: str) -> str:
    net = total(pair.difference for pair in pairs)
    return (
        f"{count(len(pairs), 'line')} compared, {len(listed):,} beyond the tolerance of "
        f"{dollars(tolerance)}. The invoice less the {our_name} is {dollars(net)} in all."
    )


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
    if not reading.problems or options.company or "-" in paths:
        return reading
    if not month.own or len(month.own) > 1:
        return reading
    (company,) = month.own
    return read(paths, replace(options, company=company), [InvoiceLine.kind], totals_bind=True)


def _charge_names(
    snapshot: Snapshot, paths: Paths, options: ReadOptions, warnings: list[str]
) -> list[ChargeName]:
    plain = ReadOptions(ask=asking_from(options.answers, options.ask))
    reading = read(paths, plain, [ChargeName.kind])
    return accepted_rows(snapshot, reading, ChargeName.kind, plain, warnings)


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
        rows = issued_rows(snapshot, month, version)
        return Ours("statement", settlement, rows, warnings=check_warnings(settlement, "stand_in"))
    try:
        settlement = Settlement(snapshot, month)
        rows = rows_of(settlement.lines())
        return Ours("statement", settlement, rows, warnings=check_warnings(settlement, "stand_in"))
    except SettlementError as error:
        raise SettlementError(*hinted_causes(error, _OR_ESTIMATE)) from None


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
    warnings = [warning] if assumed else []
    return Ours("estimate", estimate.settlement, rows, estimated=keys, warnings=warnings)


def _other_versions(snapshot: Snapshot, month: str, version: int | None) -> dict[str, list[Row]]:
    others = {}
    for issued in versions_of(snapshot, month):
        if issued.version != version:
            others[f"version {issued.version} of the month"] = issued_rows(snapshot, month, issued.version)
    if version is not None:
        with suppress(SettlementError):
            others["the statement as the facts now stand"] = rows_of(Settlement(snapshot, month).lines())
    return others


def _rows(
    listed: list[Pair], compared: Comparison, ours: Ours, others: dict[str, list[Row]]
) -> list[tuple[Cell, ...]]:
    """Give a row for each difference, with what would explain it. `others` are the month's other versions."""
    other_sides = {name: compared.sides(rows) for name, rows in others.items()}
    reasons = Reasons(ours.settlement, compared.pairs, other_sides)
    estimated = set(map(compared.level, ours.estimated))
    month = ours.settlement.month.name
    return [_row(month, pair, basis_of(pair.key in estimated), reasons.of(pair)) for pair in listed]


def _row(month: str, pair: Pair, basis: str, why: str) -> tuple[Cell, ...]:
    ours = pair.ours or Side(ZERO)
    billed = pair.billed or Side(ZERO)
    return named_row(
        FIELDS,
        month=month,
        **pair.key._asdict(),
        status=pair.status,
        statement=money(ours.amount) if pair.ours else None,
        invoice=money(billed.amount) if pair.billed else None,
        difference=money(pair.difference),
        from_mw=money(pair.parts.from_mw),
        from_price=money(pair.parts.from_price),
        rest=money(pair.parts.rest),
        statement_mw=figure(ours.mw),
        invoice_mw=figure(billed.mw),
        statement_price=price(ours.price),
        invoice_price=price(billed.price),
        invoice_charge=pair.wording,
        basis=basis,
        why=why,
    )

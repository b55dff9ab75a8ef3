"""The differences between an ISO invoice and the statement, largest first."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

from commands.readers.options import Paths, ReadOptions
from commands.readers.questions import asking_from
from commands.readers.reader import Reading, read
from commands.reports.common.confirm_recipes import accepted_rows
from commands.reports.common.finding_text import as_warnings
from commands.reports.common.participants import Registry
from commands.reports.estimates.tables import BASIS, basis_of
from commands.reports.reconcile import summary
from commands.reports.reconcile.comparison import Pair
from commands.reports.reconcile.dispute_sheet import Reconciled, add_dispute_sheet
from commands.reports.reconcile.invoice_lines import InvoiceLine, merged, participants_of, simplified
from commands.reports.reconcile.parts import Asked, Part, charges_part
from commands.reports.reconcile.rounding import rounding_of
from commands.reports.reconcile.sides import Side
from commands.reports.reconcile.sorting import SortedInvoice, Sorter, own_version
from commands.reports.reconcile.totals import set_apart_totals
from commands.reports.reconcile.true_ups import TrueUp
from commands.reports.statements.errors import concerning, standing_errors
from commands.reports.statements.statement import KEY_FIELDS
from commands.reports.statements.versions import closed_months
from commands.writers.report import Cell, Field, Report, figure, money, named_row, price
from ledger.errors import UsageError, some
from ledger.exact import ZERO, Q
from ledger.facts.books import ChargeName
from ledger.messages import Argument, Message, phrase
from ledger.store.snapshot import Snapshot
from projections.month import Month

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
    Field("compared_with"),
    Field("rounding", "money", summed=True),
)
_IN_WORDS = (
    "statement_mw",
    "invoice_mw",
    "statement_price",
    "invoice_price",
    "invoice_charge",
    "basis",
    "compared_with",
    "rounding",
)


class Listed(NamedTuple):
    """A line that differs, with what would explain it."""

    part: Part
    pair: Pair
    why: str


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
    pass_over: Collection[str] = (),
) -> Report:
    """Compare an invoice with the statement. With `estimate`, assumptions stand in for what that lacks."""
    if estimate and version is not None:
        both = phrase(Argument("version"), " and ", Argument("estimate"))
        cause = phrase("an issued version assumes nothing, so ", both, " do not go together")
        raise UsageError(Message("conflicting_arguments", cause))
    warnings: list[str] = []
    facts = Month(snapshot, month)
    reading = _read_invoice(facts, paths, options)
    lines = accepted_rows(snapshot, reading, InvoiceLine.kind, options, warnings)
    given = _charge_names(snapshot, charges, options, warnings) if charges else []
    names = merged([*snapshot.about(ChargeName), *given])
    whose = participants_of(facts, lines, warnings)
    invoice = Sorter(month, whose, names, pass_over, closed_months(snapshot)).sorted()
    set_apart_totals(invoice)
    warnings += _names_not_met(invoice, pass_over)
    asked = Asked(snapshot, month, version, estimate, participants, names, Registry(snapshot))
    return _report(asked, invoice, tolerance, warnings)


def _report(asked: Asked, invoice: SortedInvoice, tolerance: Q, warnings: list[str]) -> Report:
    parts = _parts(asked, invoice)
    pairs = [pair for part in parts for pair in part.pairs]
    listed = _beyond(tolerance, parts)
    how_read = [note for part in parts for note in part.notes]
    how_read += summary.accounting(invoice, parts, asked.participants)
    notes = [
        summary.summary(pairs, [each.pair for each in listed], tolerance, asked.our_name),
        *how_read,
        *summary.passed_over(invoice),
        *summary.readings(parts),
    ]
    report = Report(
        title=f"Invoice against the {asked.our_name} for {asked.month}",
        fields=FIELDS,
        rows=list(map(_row, listed)),
        batch=asked.snapshot.batch,
        notes=notes,
        warnings=[*warnings, *_warnings(asked, invoice, parts)],
        ok=not listed,
        group="participant",
    )
    sheet = None
    if listed:
        files = sorted({item.line.source.file for item in invoice.every()})
        reconciled = Reconciled(asked.month, files, asked.version, how_read)
        sheet = partial(add_dispute_sheet, report=report, snapshot=asked.snapshot, reconciled=reconciled)
    return replace(report, implied=_IN_WORDS, more_sheets=sheet)


def _parts(asked: Asked, invoice: SortedInvoice) -> list[Part]:
    """Compare the month's own charges, unless the invoice is only of changes, and then each change."""
    versions = {own_version(item.line) for item in invoice.every() if item.line.month == asked.month}
    if asked.version in versions and len(versions) > 1:
        # One of our own invoices may bill several versions, and each line goes by its own.
        asked = asked._replace(version=None)
    parts = []
    if invoice.charges or not invoice.changes:
        parts.append(charges_part(asked, invoice))
    for corrected, items in invoice.changes.items():
        wanted = [
            item for item in items if not asked.participants or item.key.participant in asked.participants
        ]
        if wanted:
            parts.append(TrueUp(asked, corrected, wanted).part())
    return parts


def _beyond(tolerance: Q, parts: Sequence[Part]) -> list[Listed]:
    listed = []
    for part in parts:
        pairs = [pair for pair in part.pairs if abs(pair.difference) > tolerance]
        if pairs:
            listed += [Listed(part, pair, why) for pair, why in zip(pairs, part.explain(pairs), strict=True)]
    return sorted(listed, key=lambda each: (-abs(each.pair.difference), each.pair.key, each.part.month))


def _warnings(asked: Asked, invoice: SortedInvoice, parts: Sequence[Part]) -> list[str]:
    months = [month for part in parts for month in part.settled]
    errors = standing_errors(asked.snapshot, months, assuming=asked.estimate)
    scope = {pair.key.participant for part in parts for pair in part.pairs}
    return [
        *summary.other_months(invoice),
        *summary.unknown_charges(parts),
        *as_warnings(concerning(errors, scope or asked.participants)),
        *(warning for part in parts for warning in part.warnings),
    ]


def _names_not_met(invoice: SortedInvoice, pass_over: Collection[str]) -> list[Message]:
    met: set[str] = set()
    for item in invoice.other_markets:
        met.update(map(simplified, (item.line.charge, item.key.charge)))
    unmet = [f"'{name}'" for name in pass_over if simplified(name) not in met]
    if not unmet:
        return []
    return [Message("unused_argument", Argument("pass_over"), f": the invoice has no line {some(unmet)}")]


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


def _row(listed: Listed) -> tuple[Cell, ...]:
    part, pair, why = listed
    ours = pair.ours or Side(ZERO)
    billed = pair.billed or Side(ZERO)
    return named_row(
        FIELDS,
        month=part.month,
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
        basis=basis_of(pair.key in part.estimated),
        why=why,
        compared_with=pair.compared_with,
        rounding=money(pair.difference) if rounding_of(pair) else None,
    )

"""The facts in force, every version of one, and the batches."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from operator import itemgetter

from commands.reports.audit.controls import approvers_in, backdated, is_backdated
from commands.reports.common.keys import parse_keys
from commands.reports.statements.statement import known_as
from commands.writers.report import Cell, Field, LongField, Report, Style
from commands.writers.tables.table import for_people
from ledger.calendar import Span
from ledger.catalog import kind_named
from ledger.errors import LedgerError
from ledger.events import FactsMoved, FactsVoided
from ledger.forms import Form
from ledger.kinds import Kind, Values
from ledger.lookup import ALWAYS
from ledger.messages import Message
from ledger.store.snapshot import Snapshot

ORIGIN_FIELDS = (Field("batch", "count"), Field("file"), Field("row", "count"))
LOG_FIELDS = (
    Field("batch", "count"),
    Field("recorded_at", "time"),
    Field("actor"),
    Field("action"),
    Field("summary"),
    Field("reason"),
    Field("files"),
    Field("true_time", "time"),
    Field("hash"),
    Field("backdated"),
    Field("approved_by"),
)
_STYLES: dict[str, Style] = {
    "number": "number",
    "month": "month",
    "months": "month",
    "date": "date",
    "time": "time",
}


def style_of(form: Form) -> Style:
    return "price" if form.unit in ("$", "$/kW-month") else _STYLES.get(form.family, "text")


def fields_of(kind: Kind) -> list[Field]:
    return [LongField(column.name, style_of(column.form)) for column in kind.columns]


def cell_of(form: Form, text: str | None) -> Cell:
    """Turn a fact's stored text into a cell.

    Figures keep every stored digit, so that the report can be imported again unchanged.
    """
    if text is None or form.family not in ("number", "date", "time"):
        return text
    if form.family == "number":
        whole, _, part = text.partition(".")
        return Decimal(f"{whole}.{part:0<2}" if style_of(form) == "price" else text)
    return date.fromisoformat(text) if form.family == "date" else datetime.fromisoformat(text)


def cells_of(kind: Kind, values: Values) -> list[Cell]:
    return [cell_of(column.form, text) for column, text in zip(kind.columns, values, strict=True)]


def _added_columns_last(kind: Kind, report: Report) -> Report:
    added = [report.columns.index(name) for name in kind.after_origin]
    if not added:
        return report
    ordered = itemgetter(*(at for at in range(len(report.fields)) if at not in added), *added)
    return replace(report, fields=ordered(report.fields), rows=list(map(ordered, report.rows)))


def facts(snapshot: Snapshot, kind_name: str, months: Span = ALWAYS) -> Report:
    kind = kind_named(kind_name)
    entries = snapshot.entries(kind, snapshot.streams(kind.name, months))
    ordered = (entries[key] for key in sorted(entries, key=lambda key: [part or "" for part in key]))
    rows = [(*cells_of(kind, e.values), e.batch, e.file, e.row) for e in ordered]
    fields = [*fields_of(kind), *ORIGIN_FIELDS]
    report = Report(f"{kind.name}, {known_as(snapshot)}", fields, rows, snapshot.batch, parties=kind.parties)
    return _added_columns_last(kind, report)


def history(snapshot: Snapshot, kind_name: str, key: Sequence[str]) -> Report:
    kind = kind_named(kind_name)
    keys = parse_keys(snapshot, kind, key)
    wanted = set(keys)
    versions = []
    for stream in snapshot.streams_holding(kind, wanted):
        for batch, event in snapshot.events(stream):
            if not isinstance(event, FactsMoved):
                sheet = event.sheet(kind)
                for found, values, row in zip(sheet.keys(), sheet.values(), sheet.rows, strict=True):
                    if found in wanted:
                        versions.append((batch or snapshot.batch + 1, keys.index(found), event, values, row))
    if not versions:
        raise LedgerError(
            Message("not_found", f"{kind.label(keys[0])} was never recorded, as of batch {snapshot.batch}")
        )
    headers = {header.number: header for header, _ in snapshot.batches()}
    standing: set[int] = set()
    rows: list[tuple[Cell, ...]] = []
    text = [f"History of {kind.label(keys[0])}"]
    for batch, which, event, values, row in sorted(versions, key=lambda version: version[:2]):
        voided = isinstance(event, FactsVoided)
        header = headers.get(batch)
        change = "voided" if voided else "corrected" if which in standing else "recorded"
        (standing.discard if voided else standing.add)(which)
        stamp = (batch, header.time, header.actor, header.reason) if header else (None, None, "", "what-if")
        place = (None, None) if voided else (event.file, row)
        rows.append((stamp[0], change, *cells_of(kind, values), *place, *stamp[1:]))
        when = (
            f"in batch {batch}, {for_people(header.time, 'time')}, by {header.actor}"
            if header
            else "as a what-if"
        )
        text += ["", f"{kind.label(keys[which])} {change} {when}", f"  {kind.describe(values)}"]
        text += [] if voided else [f"  from {event.file}, row {row}"]
        text += [f"  reason: {header.reason}"] if header and header.reason else []
    # Some kinds have a reason of their own.
    reason = Field("batch_reason" if "reason" in kind.names else "reason")
    origin = (*ORIGIN_FIELDS[1:], Field("recorded_at", "time"), Field("actor"), reason)
    fields = [ORIGIN_FIELDS[0], Field("change"), *fields_of(kind), *origin]
    report = Report(text[0], fields, rows, snapshot.batch, for_people=text, parties=kind.parties)
    return _added_columns_last(kind, report)


def log(snapshot: Snapshot) -> Report:
    batches = snapshot.batches()
    approvers = approvers_in(snapshot)
    rows = [
        (
            *(b.number, b.time, b.actor, b.action, b.summary, b.reason),
            "; ".join(f"{name} {digest}" for name, digest in b.files),
            *(datetime.fromisoformat(b.true_time), head, "yes" if is_backdated(b) else ""),
            approvers.get(b.number, ""),
        )
        for b, head in batches
    ]
    brief = Report("Batches", LOG_FIELDS[:6], [row[:6] for row in rows])
    notes = [f"{said[0].upper()}{said[1:]}." for said in backdated(b for b, _ in batches)]
    notes += (f"Head hash: {head}" for _, head in batches[-1:])
    return Report("Batches", LOG_FIELDS, rows, snapshot.batch, notes, for_people=brief)

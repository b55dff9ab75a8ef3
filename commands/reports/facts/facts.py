"""The facts in force, every version of one, and the batches."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from operator import itemgetter
from typing import NamedTuple

from commands.reports.audit.controls import approvers_in, backdated, is_backdated
from commands.reports.common.keys import parse_keys
from commands.reports.statements.statement import known_as
from commands.writers.report import Cell, Field, LongField, Report, Style, named_row
from commands.writers.tables.table import for_people
from ledger.calendar import Span
from ledger.catalog import kind_named
from ledger.errors import LedgerError
from ledger.events import Batch, FactsMoved, FactsRecorded, FactsVoided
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
    if form.unit in ("$", "$/kW-month"):
        return "price"
    return _STYLES.get(form.family, "text")


def fields_of(kind: Kind) -> list[Field]:
    return [LongField(column.name, style_of(column.form)) for column in kind.columns]


def cell_of(form: Form, text: str | None) -> Cell:
    """Turn a fact's stored text into a cell.

    Figures keep every stored digit, so that the report can be imported again unchanged.
    """
    if text is None:
        return None
    family = form.family
    if family == "number":
        if style_of(form) == "price":
            whole, _, part = text.partition(".")
            text = f"{whole}.{part:0<2}"
        return Decimal(text)
    if family == "date":
        return date.fromisoformat(text)
    if family == "time":
        return datetime.fromisoformat(text)
    return text


def cells_of(kind: Kind, values: Values) -> list[Cell]:
    return [cell_of(column.form, text) for column, text in zip(kind.columns, values, strict=True)]


def _added_columns_last(kind: Kind, report: Report) -> Report:
    added = [report.columns.index(name) for name in kind.after_origin]
    if not added:
        return report
    others = [index for index in range(len(report.fields)) if index not in added]
    ordered = itemgetter(*others, *added)
    return replace(report, fields=ordered(report.fields), rows=list(map(ordered, report.rows)))


def facts(snapshot: Snapshot, kind_name: str, months: Span = ALWAYS) -> Report:
    kind = kind_named(kind_name)
    entries = snapshot.entries(kind, snapshot.streams(kind.name, months))
    keys = sorted(entries, key=lambda key: [part or "" for part in key])
    rows = []
    for key in keys:
        entry = entries[key]
        rows.append((*cells_of(kind, entry.values), entry.batch, entry.file, entry.row))
    fields = [*fields_of(kind), *ORIGIN_FIELDS]
    title = f"{kind.name}, {known_as(snapshot)}"
    report = Report(title, fields, rows, snapshot.batch, parties=kind.parties)
    return _added_columns_last(kind, report)


class _Revision(NamedTuple):
    """One recording, correction or voiding of a fact."""

    batch: int  # a what-if counts as the batch after the last
    key: Values
    event: FactsRecorded | FactsVoided
    values: Values
    row: int


def history(snapshot: Snapshot, kind_name: str, key: Sequence[str]) -> Report:
    """List every version of one fact, oldest first."""
    kind = kind_named(kind_name)
    keys = parse_keys(snapshot, kind, key)
    revisions = list(_revisions(snapshot, kind, set(keys)))
    if not revisions:
        cause = f"{kind.label(keys[0])} was never recorded, as of batch {snapshot.batch}"
        raise LedgerError(Message("not_found", cause))
    revisions.sort(key=lambda revision: (revision.batch, keys.index(revision.key)))
    headers = {header.number: header for header, _ in snapshot.batches()}
    title = f"History of {kind.label(keys[0])}"
    in_force: set[Values] = set()
    rows = []
    text = [title]
    for revision in revisions:
        if isinstance(revision.event, FactsVoided):
            change = "voided"
            in_force.discard(revision.key)
        elif revision.key in in_force:
            change = "corrected"
        else:
            change = "recorded"
            in_force.add(revision.key)
        header = headers.get(revision.batch)
        rows.append(_history_row(kind, revision, change, header))
        text += _history_text(kind, revision, change, header)
    fields = _history_fields(kind)
    report = Report(title, fields, rows, snapshot.batch, for_people=text, parties=kind.parties)
    return _added_columns_last(kind, report)


def _revisions(snapshot: Snapshot, kind: Kind, keys: set[Values]) -> Iterator[_Revision]:
    for stream in snapshot.streams_holding(kind, keys):
        for batch, event in snapshot.events(stream):
            if isinstance(event, FactsMoved):
                continue
            sheet = event.sheet(kind)
            for key, values, row in zip(sheet.keys(), sheet.values(), sheet.rows, strict=True):
                if key in keys:
                    yield _Revision(batch or snapshot.batch + 1, key, event, values, row)


def _history_fields(kind: Kind) -> list[Field]:
    # Some kinds have a reason of their own.
    reason = "batch_reason" if "reason" in kind.names else "reason"
    return [
        Field("batch", "count"),
        Field("change"),
        *fields_of(kind),
        Field("file"),
        Field("row", "count"),
        Field("recorded_at", "time"),
        Field("actor"),
        Field(reason),
    ]


def _history_row(kind: Kind, revision: _Revision, change: str, header: Batch | None) -> tuple[Cell, ...]:
    cells = cells_of(kind, revision.values)
    origin = (None, None) if change == "voided" else (revision.event.file, revision.row)
    if header is None:
        return (None, change, *cells, *origin, None, "", "what-if")
    return (revision.batch, change, *cells, *origin, header.time, header.actor, header.reason)


def _history_text(kind: Kind, revision: _Revision, change: str, header: Batch | None) -> Iterator[str]:
    when = "as a what-if"
    if header:
        when = f"in batch {revision.batch}, {for_people(header.time, 'time')}, by {header.actor}"
    yield ""
    yield f"{kind.label(revision.key)} {change} {when}"
    yield f"  {kind.describe(revision.values)}"
    if change != "voided":
        yield f"  from {revision.event.file}, row {revision.row}"
    if header and header.reason:
        yield f"  reason: {header.reason}"


def log(snapshot: Snapshot) -> Report:
    batches = snapshot.batches()
    approvers = approvers_in(snapshot)
    rows = [_log_row(batch, head, approvers.get(batch.number, "")) for batch, head in batches]
    brief = Report("Batches", LOG_FIELDS[:6], [row[:6] for row in rows])
    notes = []
    for clause in backdated(batch for batch, _ in batches):
        notes.append(f"{clause[0].upper()}{clause[1:]}.")
    if batches:
        _, head = batches[-1]
        notes.append(f"Head hash: {head}")
    return Report("Batches", LOG_FIELDS, rows, snapshot.batch, notes, for_people=brief)


def _log_row(batch: Batch, head: str, approver: str) -> tuple[Cell, ...]:
    return named_row(
        LOG_FIELDS,
        batch=batch.number,
        recorded_at=batch.time,
        actor=batch.actor,
        action=batch.action,
        summary=batch.summary,
        reason=batch.reason,
        files="; ".join(f"{name} {digest}" for name, digest in batch.files),
        true_time=datetime.fromisoformat(batch.true_time),
        hash=head,
        backdated="yes" if is_backdated(batch) else "",
        approved_by=approver,
    )

"""What each event does to the tables. Changes wait for their batch's end, so no reader sees half of one."""

from collections.abc import Callable, Mapping, Sequence
from hashlib import blake2b
from typing import Any

import orjson
from eventsourcing.persistence import Tracking
from eventsourcing.projection import Projection
from sqlalchemy import Connection, Table

from commands.actions.sync import tables
from commands.actions.sync.view import SqlView, SyncPosition
from commands.reports.common.kept_findings import kept_findings_in
from commands.reports.journal.entries import entries_in
from commands.reports.statements.versions import Row
from commands.reports.statements.waivers import waived_changes
from commands.writers.shell import for_a_shell
from ledger import events
from ledger.aggregates.invoice import Invoice
from ledger.aggregates.proceedings import Proceedings
from ledger.aggregates.proposal import WAITING, Proposal, ProposedWork
from ledger.aggregates.receipt import Receipt
from ledger.aggregates.waiver import Waiver
from ledger.catalog import all_kinds
from ledger.exact import in_cents
from ledger.store.application import Envelope

_IDS_A_QUERY = 900
# It is given the database, the event, and the event's place in the log.
Handler = Callable[[Connection, Any, Envelope], object]


def insert(connection: Connection, table: Table, rows: Sequence[dict[str, Any]]) -> None:
    if rows:
        _insert_columns(connection, table, {name: [row[name] for row in rows] for name in rows[0]})


def _insert_columns(connection: Connection, table: Table, given: Mapping[str, Sequence[Any]]) -> None:
    """Insert rows that are given column by column.

    The driver is handed plain tuples, since SQLAlchemy's work on each row takes longer than the database's.
    """
    columns = {name: given[name] for name in table.columns.keys() if name in given}  # noqa: SIM118
    for exact, figure in tables.exact_columns(table, connection.dialect).items():
        if figure in given:
            columns[exact] = given[figure]
    quote = connection.dialect.identifier_preparer.quote
    names = ", ".join(map(quote, columns))
    mark = "?" if connection.dialect.positional else "%s"
    marks = ", ".join([mark] * len(columns))
    rows = list(zip(*columns.values(), strict=True))
    if rows:
        connection.exec_driver_sql(f"INSERT INTO {quote(table.name)} ({names}) VALUES ({marks})", rows)


def _repeated(count: int, **values: object) -> dict[str, Sequence[Any]]:
    return {name: [value] * count for name, value in values.items()}


def _cents(amount: str) -> str:
    """Give the cents in a stored amount, which always has two decimals."""
    return amount.replace(".", "")


def amount_columns(amount: str) -> dict[str, str]:
    """Give an amount with its cents, which add up exactly even where the sum is taken in floats."""
    return {"amount": amount, "amount_cents": _cents(amount)}


def _attributes(event: object, *names: str) -> dict[str, Any]:
    return {name: getattr(event, name) for name in names}


def _texts(event: object, *names: str) -> dict[str, str]:
    """Give people's own words without any NUL, which PostgreSQL's text cannot hold."""
    return {name: getattr(event, name).replace("\0", "\ufffd") for name in names}


def _apply_facts(connection: Connection, event: events.FactsRecorded, envelope: Envelope) -> None:
    """Delete the rows that the event corrects or voids, and insert those that it records."""
    kind = all_kinds()[event.kind]
    table = tables.table_of(kind)
    sheet = event.sheet(kind)
    ids = [blake2b(orjson.dumps(key), digest_size=16).hexdigest() for key in sheet.tuples(kind.key)]
    # A stream's first run replaces nothing, unless a correction can move a fact there.
    if envelope.originator_version > 1 or kind.movable:
        for start in range(0, len(ids), _IDS_A_QUERY):
            some_ids = ids[start : start + _IDS_A_QUERY]
            connection.execute(table.delete().where(table.c.fact_id.in_(some_ids)))
    if not isinstance(event, events.FactsVoided):
        origin = _repeated(len(ids), batch=envelope.batch, file=sheet.file)
        # A column that is left out is NULL, and the driver is slow to bind a None.
        cells = {name: texts for name, texts in sheet.cells.items() if any(texts)}
        _insert_columns(connection, table, {**cells, **origin, "row": sheet.rows, "fact_id": ids})


def _add_version(connection: Connection, event: events.VersionIssued, envelope: Envelope) -> None:
    row = _attributes(event, "month", "version", "date", "read_batch", "rules")
    insert(connection, tables.versions, [row | {"batch": envelope.batch}])


def _add_lines(connection: Connection, event: events.LinesIssued, envelope: Envelope) -> None:
    lines = tables.lines
    superseded = lines.update().where(lines.c.month == event.month, lines.c.latest)
    connection.execute(superseded.values(latest=False))
    columns = _repeated(
        len(event.lines),
        month=event.month,
        version=envelope.originator_version,
        latest=True,
        batch=envelope.batch,
    )
    for index, name in enumerate(Row._fields):
        columns[name] = [line[index] for line in event.lines]
    columns["amount_cents"] = list(map(_cents, columns["amount"]))
    _insert_columns(connection, tables.lines, columns)


def _add_invoice(connection: Connection, event: Invoice.Issued, envelope: Envelope) -> None:
    row = _attributes(event, "number", "participant", "date", "due")
    insert(connection, tables.invoices, [row | amount_columns(event.amount) | {"batch": envelope.batch}])


def _add_cancellation(connection: Connection, event: events.InvoiceCancelled, envelope: Envelope) -> None:
    insert(
        connection, tables.cancellations, [_attributes(event, "number", "note") | {"batch": envelope.batch}]
    )


def _add_billed_elsewhere(connection: Connection, event: events.BilledElsewhere, envelope: Envelope) -> None:
    rows = []
    for participant, month, version, amount in event.amounts:
        row = {"participant": participant, "month": month, "version": version, "batch": envelope.batch}
        rows.append(row | amount_columns(amount))
    insert(connection, tables.billed_elsewhere, rows)


def _add_postings(connection: Connection, event: events.EntriesPosted, envelope: Envelope) -> None:
    rows = []
    for entry in entries_in(event):
        head = {
            "entry": entry.id,
            "date": entry.day.isoformat(),
            "month": entry.month,
            "batch": envelope.batch,
        }
        head |= _attributes(entry.subject, "version", "participant")
        for item, account, _, amount in entry.postings:
            about = _attributes(item, "memo", "unit", "counterparty")
            rows.append({**head, **about, "account": account, **amount_columns(in_cents(amount))})
    insert(connection, tables.postings, rows)


def _open_dispute(connection: Connection, event: events.DisputeOpened, envelope: Envelope) -> None:
    row = {**_texts(event, "id", "raised_by", "reason"), "state": "pending", "opened": envelope.batch}
    # An amendment opens it again, with other facts.
    existing = tables.disputes.select().where(tables.disputes.c.id == row["id"])
    if not connection.execute(existing).first():
        insert(connection, tables.disputes, [row])


def _resolve_dispute(connection: Connection, event: events.DisputeResolved, envelope: Envelope) -> None:
    texts = _texts(event, "id", "reason")
    state = "upheld" if event.upheld else "denied"
    update = tables.disputes.update().where(tables.disputes.c.id == texts["id"])
    connection.execute(update.values(state=state, ruling=texts["reason"], resolved=envelope.batch))


def _add_dispute_step(connection: Connection, event: Any, envelope: Envelope) -> None:
    """Add one row for a dispute's raising, each step after it, and its ruling."""
    row: dict[str, Any]
    if isinstance(event, Proceedings.Raised):
        row = {"step": "raised", "taken_by": event.participant, "text": None}
    elif isinstance(event, Proceedings.Ruled):
        row = {"step": "ruled", "taken_by": _texts(event, "by")["by"], "text": None}
    else:
        row = {"taken_by": _texts(event, "by")["by"], **_texts(event, "step", "text")}
    dispute = bytes.fromhex(event.stream.removeprefix(Proceedings.prefix())).decode()
    row |= {"dispute": dispute, "day": event.day, "batch": envelope.batch}
    insert(connection, tables.dispute_steps, [row])


def _add_findings(connection: Connection, event: events.FindingsKept, envelope: Envelope) -> None:
    head = {"month": event.month, "version": event.version, "batch": envelope.batch}
    rows = []
    for finding in kept_findings_in(event):
        texts = {"detail": for_a_shell(finding.detail), **_texts(finding, "accepted_by", "reason")}
        rows.append(head | finding._asdict() | texts)
    insert(connection, tables.findings, rows)


def _add_waiver(connection: Connection, event: Waiver.Granted, envelope: Envelope) -> None:
    head = _attributes(event, "month", "version", "number", "date") | _texts(event, "reason")
    rows = []
    for change in waived_changes(event.lines):
        amount = amount_columns(in_cents(change.change))
        rows.append(head | change.key._asdict() | amount | {"batch": envelope.batch})
    insert(connection, tables.waivers, rows)


def _add_recipe(connection: Connection, event: events.RecipeKept, envelope: Envelope) -> None:
    head = {"batch": envelope.batch, **_texts(event, "recipe")}
    rows = [head | {"file": name, "sha256": sha256} for name, sha256 in event.files]
    insert(connection, tables.recipes, rows)


def _add_proposal(connection: Connection, event: Proposal.Made, envelope: Envelope) -> None:
    texts = _texts(event, "actor", "action", "summary", "reason")
    row = {**texts, "id": event.number, "state": WAITING, "proposed": envelope.batch}
    insert(connection, tables.proposals, [row])


def _decide_proposal(connection: Connection, event: Proposal.Decided, envelope: Envelope) -> None:
    texts = _texts(event, "by", "reason")
    number = int(event.stream.removeprefix(Proposal.prefix()))
    row = {
        "state": event.decision,
        "decided_by": texts["by"],
        "ruling": texts["reason"],
        "decided": envelope.batch,
    }
    connection.execute(tables.proposals.update().where(tables.proposals.c.id == number).values(row))


def _add_batch(connection: Connection, event: events.Batch, envelope: Envelope) -> None:
    texts = _texts(event, "recorded_at", "actor", "action", "summary", "reason")
    insert(connection, tables.batches, [{**texts, "batch": envelope.batch, "hash": envelope.hash}])


def _ignore(connection: Connection, event: object, envelope: Envelope) -> None:
    pass


# By topic. A new event gets its entry here; tables that were synced without it then rebuild themselves.
_HANDLERS: dict[str, Handler] = {
    events.LedgerStarted.topic: _ignore,
    events.FactsRecorded.topic: _apply_facts,
    events.FactsVoided.topic: _apply_facts,
    events.FactsMoved.topic: _ignore,  # the correction in the same batch replaces the row by its key
    events.VersionIssued.topic: _add_version,
    events.LinesIssued.topic: _add_lines,
    Invoice.Issued.TOPIC: _add_invoice,
    events.InvoiceCancelled.topic: _add_cancellation,
    events.BilledElsewhere.topic: _add_billed_elsewhere,
    events.EntriesPosted.topic: _add_postings,
    events.DisputeOpened.topic: _open_dispute,
    events.DisputeResolved.topic: _resolve_dispute,
    Proceedings.Raised.TOPIC: _add_dispute_step,
    Proceedings.Stepped.TOPIC: _add_dispute_step,
    Proceedings.Ruled.TOPIC: _add_dispute_step,
    events.FindingsKept.topic: _add_findings,
    events.RecipeKept.topic: _add_recipe,
    events.ListingKept.topic: _ignore,  # only a later import asks whose list it was
    events.ResultsConfirmed.topic: _ignore,  # the facts stay as they are
    events.RulingShared.topic: _ignore,  # it bears only on what a token reads
    Waiver.Granted.TOPIC: _add_waiver,
    Proposal.Made.TOPIC: _add_proposal,
    Proposal.Decided.TOPIC: _decide_proposal,
    ProposedWork.Kept.TOPIC: _ignore,  # it changes nothing until it is approved, and then comes again
    Receipt.Given.TOPIC: _ignore,
    events.Batch.topic: _add_batch,
}


class SqlTables(Projection[SqlView]):
    """The projection of the log into the tables, a batch at a time."""

    topics = tuple(_HANDLERS)

    def __init__(self, view: SqlView) -> None:
        super().__init__(view)
        self.passed_over = 0  # events that have no table
        self._waiting: list[Envelope] = []

    def resume(self) -> None:
        """Go on from where the tables stand. A lost connection may have left a batch half read."""
        self._waiting = []
        self.view.read_place()

    def process_event(self, domain_event: Envelope, tracking: Tracking) -> None:
        event = domain_event.event
        if not isinstance(event, events.FactsRecorded) or event.kind in all_kinds():
            self._waiting.append(domain_event)
        if isinstance(event, events.Batch):
            passed_over = tracking.notification_id - self.view.reached.position - len(self._waiting)
            reached = SyncPosition(tracking.notification_id, domain_event.batch, domain_event.hash)
            self.view.apply(self._write_waiting, reached)
            self.passed_over += passed_over

    def _write_waiting(self, connection: Connection) -> None:
        waiting = self._waiting
        self._waiting = []
        for envelope in waiting:
            _HANDLERS[envelope.event.topic](connection, envelope.event, envelope)

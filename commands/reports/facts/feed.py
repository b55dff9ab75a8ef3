"""The feed: each stored event as plain records, in the log's order. Figures are text."""

from collections.abc import Callable, Collection, Iterator
from typing import Any

import orjson

from commands.reports.journal.entries import Entry
from commands.reports.statements.versions import Row
from commands.writers.kept_messages import MESSAGES
from ledger import events
from ledger.aggregates.invoice import Invoice, InvoiceLine
from ledger.aggregates.proposal import Proposal
from ledger.aggregates.waiver import LINE_COLUMNS, Waiver
from ledger.catalog import all_kinds
from ledger.errors import LedgerError
from ledger.exact import in_cents
from ledger.messages import Message
from ledger.store.chain import Link
from ledger.store.store import Store
from ledger.store.subscription import Warn, retry_until_available

Record = dict[str, Any]
Describe = Callable[[Link, Record], list[Record]]


def feed(
    store: Store,
    after: int = 0,
    *,
    follow: bool = False,
    through: int | None = None,
    warn: Warn | None = None,
) -> Iterator[list[Record]]:
    """Give the records of each event after a batch.

    Without `follow`, up to `through` or today's last batch.
    With `follow` and `warn`, it waits for a database that cannot be reached, and says so.
    """
    last = store.snapshot().batch if through is None else through
    if not 0 <= after <= last:
        cause = f"there is no batch {after}: the last is {last}, and 0 stands for the start"
        raise LedgerError(Message("not_found", cause))
    if follow:
        return _records(store, after, None, warn)
    return _records(store, after, last)


def json_lines(records: list[Record]) -> bytes:
    return b"".join(orjson.dumps(record) + b"\n" for record in records)


def _records(store: Store, after: int, last: int | None, warn: Warn | None = None) -> Iterator[list[Record]]:
    if after == last:
        return
    with store.log.recorder.subscribe(gt=store.log.recorder.end_of(after)) as subscription:
        while True:
            link = retry_until_available(subscription.__next__, warn) if warn else next(subscription)
            yield RECORDS.get(link.topic, _as_stored)(link, orjson.loads(link.state))
            if link.originator_id == events.BATCHES and link.batch == last:
                return


def _as_stored(link: Link, state: Record) -> list[Record]:
    """Give an event whole, for one that RECORDS does not know, even a newer program's."""
    place = {"topic": link.topic, "stream": link.originator_id, "version": link.originator_version}
    return [{"batch": link.batch, "type": "event", **place, "state": state}]


def _record(
    link: Link, type: str, state: Record, *, without: Collection[str] = (), **more: Any
) -> list[Record]:
    """Make a record of an event's fields, less those `without`, so that a new field appears by itself."""
    kept = {name: value for name, value in state.items() if name not in without}
    return [{"batch": link.batch, "type": type} | kept | more]


def _facts_in(packed: Record, **head: Any) -> list[Record]:
    name = packed["kind"]
    rows = packed["rows"]
    kind = all_kinds().get(name)
    columns = {}
    if kind:
        columns = {column.name: [column.default] * len(rows) for column in kind.columns}
    columns |= packed["columns"]
    records = []
    for row, *cells in zip(rows, *columns.values(), strict=True):
        values = dict(zip(columns, cells, strict=True))
        records.append({**head, "kind": name, "values": values, "file": packed["file"], "row": row})
    return records


def _facts(link: Link, state: Record) -> list[Record]:
    change = "voided" if link.topic == events.FactsVoided.topic else "recorded"
    return _facts_in(state, batch=link.batch, type="fact", change=change)


def _lines(link: Link, state: Record) -> list[Record]:
    head = {"batch": link.batch, "type": "line", "month": state["month"], "version": link.originator_version}
    return [head | Row._make(line)._asdict() for line in state["lines"]]


def _dispute(link: Link, state: Record) -> list[Record]:
    change = {None: "opened", True: "upheld", False: "denied"}[state.get("upheld")]
    facts = _facts_in_each(state["sheets"])
    voids = _facts_in_each(state["voids"])
    return _record(
        link, "dispute", state, without=("sheets", "upheld"), change=change, facts=facts, voids=voids
    )


def _facts_in_each(sheets: list[Record]) -> list[Record]:
    records = []
    for packed in sheets:
        records += _facts_in(packed)
    return records


def _invoice(link: Link, state: Record) -> list[Record]:
    lines = [InvoiceLine._make(line)._asdict() for line in state["lines"]]
    return _record(link, "invoice", state, without=["timestamp"], lines=lines)


def _entries(link: Link, state: Record) -> list[Record]:
    records = []
    for stored in state["entries"]:
        postings = []
        for posting in Entry.of_stored(stored, link.batch).postings:
            item = posting.item
            about = {"memo": item.memo, "unit": item.unit, "counterparty": item.counterparty}
            postings.append({"account": posting.account, "amount": in_cents(posting.amount), **about})
        records += _record(link, "entry", stored, books=state["books"], postings=postings)
    return records


def _billed_elsewhere(link: Link, state: Record) -> list[Record]:
    names = ("participant", "month", "version", "amount")
    head = {"batch": link.batch, "type": "billed_elsewhere"}
    return [head | dict(zip(names, cells, strict=True)) for cells in state["amounts"]]


def _waiver(link: Link, state: Record) -> list[Record]:
    lines = [dict(zip(LINE_COLUMNS, line, strict=True)) for line in state["lines"]]
    return _record(link, "waiver", state, without=["timestamp", "reads"], lines=lines)


def _proposal(link: Link, state: Record) -> list[Record]:
    number = int(str(link.originator_id).removeprefix(Proposal.prefix()))
    change = state.get("decision", "proposed")
    if "effect" in state:
        state = state | {"effect": _without_parts(state["effect"])}
    without = ("timestamp", "number", "decision")
    return _record(link, "proposal", state, without=without, id=number, change=change)


def _findings(link: Link, state: Record) -> list[Record]:
    findings = list(map(_without_parts, state["findings"]))
    return _record(link, "findings", state, without=["reads"], findings=findings)


def _without_parts(stored: Record) -> Record:
    """Leave out the parts of messages, which only say again what the texts do."""
    return {name: value for name, value in stored.items() if name != MESSAGES}


# By topic. A new event gets its entry here, and its row in docs/guides/following.md.
RECORDS: dict[str, Describe] = {
    events.LedgerStarted.topic: lambda link, state: _record(link, "start", state),
    events.FactsRecorded.topic: _facts,
    events.FactsVoided.topic: _facts,
    # Only the store's filing: the correction itself is recorded in the same batch, under the same key.
    events.FactsMoved.topic: lambda link, state: [],
    events.VersionIssued.topic: lambda link, state: _record(link, "version", state, without=["reads"]),
    events.LinesIssued.topic: _lines,
    Invoice.Issued.TOPIC: _invoice,
    events.InvoiceCancelled.topic: lambda link, state: _record(link, "cancellation", state),
    events.BilledElsewhere.topic: _billed_elsewhere,
    events.EntriesPosted.topic: _entries,
    events.DisputeOpened.topic: _dispute,
    events.DisputeResolved.topic: _dispute,
    events.RulingShared.topic: lambda link, state: _record(link, "shared_ruling", state),
    events.FindingsKept.topic: _findings,
    events.RecipeKept.topic: lambda link, state: _record(link, "recipe", state),
    events.ListingKept.topic: lambda link, state: _record(link, "listing", state),
    events.ResultsConfirmed.topic: lambda link, state: _record(link, "confirmation", state),
    Waiver.Granted.TOPIC: _waiver,
    Proposal.Made.TOPIC: _proposal,
    Proposal.Decided.TOPIC: _proposal,
    events.Batch.topic: lambda link, state: _record(link, "batch", state, without=["number"], hash=link.hash),
}

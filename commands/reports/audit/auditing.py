"""Audit: the hash chain from its start, every issued version worked out again, and the invoices."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from commands.process.progress import track
from commands.reports.audit.controls import approval_checks, audit_remarks
from commands.reports.billing.agreement import invoice_checks
from commands.reports.ranges.workers import Workers
from commands.reports.statements.interest import Replay
from commands.reports.statements.versions import (
    Row,
    StoredLine,
    closed_months,
    versions_of,
)
from commands.writers.report import Cell, Field, Report, picking
from ledger.calendar import period_of
from ledger.errors import SettlementError, UsageError, count
from ledger.events import BATCHES, VERSIONS, LinesIssued
from ledger.grouping import grouped
from ledger.messages import Argument, Message, phrase
from ledger.store.chain import GENESIS, verified
from ledger.store.indexes import IndexEntry, check_indexes
from ledger.store.snapshot import Snapshot
from ledger.store.store import AsOf, Store

SHORTEST_HASH = 16
# Starting other processes takes about a second, which only a large ledger repays.
PARALLEL_FROM_BYTES = 10_000_000
FIELDS = (Field("check"), Field("batch", "count"), Field("result"), Field("detail"))


class Chain(NamedTuple):
    heads: list[str]  # the head hash at each batch
    size: int


class Discrepancy(NamedTuple):
    batch: int
    result: str
    detail: str


def verify_chain(store: Store) -> Chain:
    """Verify the log's hashes. Raises BrokenChain, naming the first batch that is not as it was written."""
    store.require()
    heads = []
    size = 0
    log = []
    for link in verified(track(store.log.links(), "Verifying the hash chain")):
        size += len(link.state)
        log.append(IndexEntry(link.id, link.originator_id, link.originator_version, link.batch))
        if link.originator_id == BATCHES:
            heads.append(link.hash)
    check_indexes(store.database, log)
    return Chain(heads, size)


def audit(store: Store, expect: str | None = None, as_of: AsOf = None, processes: int = 1) -> Report:
    chain = verify_chain(store)
    # What this program read earlier may not be what the chain has just been verified to hold.
    snapshot = store.snapshot(len(chain.heads) or None if as_of is None else as_of).uncached()
    heads = chain.heads[: snapshot.batch]
    months = closed_months(snapshot)
    shared = processes if chain.size >= PARALLEL_FROM_BYTES else 1
    discrepancies = [found for part in _each_period(store, snapshot, months, shared) for found in part]
    versions = sum(len(versions_of(snapshot, month)) for month in months)
    failed = bool(discrepancies)
    rows: list[tuple[Cell, ...]] = [
        ("chain", snapshot.batch, "ok", f"{count(len(heads), 'batch', 'batches')} verified"),
        (
            "versions",
            snapshot.batch,
            "differ" if failed else "ok",
            f"{count(versions, 'issued version')} recomputed",
        ),
        *(("line", *discrepancy) for discrepancy in discrepancies),
    ]
    controls = [*invoice_checks(snapshot), *approval_checks(snapshot)]
    failed |= any(outcome != "ok" for _, _, outcome, _ in controls)
    remarks = audit_remarks(snapshot)
    rows += [*controls, *remarks]
    if expect is not None:
        batch = _batch_of(expect, heads)
        failed |= batch is None
        gone = "is the head hash of no batch here: the log was cut short or rewritten after it"
        verdict = f"{expect} is the head hash of batch {batch}" if batch else f"{expect} {gone}"
        rows.append(("expect", batch, "ok" if batch else "missing", verdict))
    head = heads[-1] if heads else GENESIS
    result = picking(FIELDS, "result")
    detail = picking(FIELDS, "detail")
    text = [phrase(f"{'note' if row in remarks else result(row):<10} ", detail(row)) for row in rows]
    text += ["", f"Audit {'FAILED' if failed else 'passed'}. Head hash at batch {snapshot.batch}:", head]
    rows.append(("head", snapshot.batch, "ok", head))
    return Report("Audit", FIELDS, rows, snapshot.batch, ok=not failed, for_people=text)


def _batch_of(expect: str, heads: list[str]) -> int | None:
    wanted = expect.strip().lower()
    if len(wanted) < SHORTEST_HASH:
        raise UsageError(
            Message(
                "bad_argument",
                Argument("expect"),
                f" needs a head hash, or at least its first {SHORTEST_HASH} characters",
            )
        )
    return next((number for number, head in enumerate(heads, 1) if head.startswith(wanted)), None)


def _each_period(
    store: Store, snapshot: Snapshot, months: list[str], processes: int
) -> Iterator[list[Discrepancy]]:
    """Check the months, period by period.

    A period's months read the same facts, so one process takes them together.
    """
    parts = list(grouped(months, period_of).values())
    doing = "Recomputing issued versions"
    if processes < 2 or len(parts) < 2:
        yield from track(map(partial(_check, snapshot), parts), doing, len(parts))
        return
    with Workers(store.location, snapshot, min(processes, len(parts))) as workers:
        tasks = [workers.submit(_check, part) for part in parts]
        for part, task in track(zip(parts, tasks, strict=True), doing, len(parts)):
            found = task.result()
            yield _check(snapshot, part) if found is None else found


def _check(snapshot: Snapshot, months: list[str]) -> list[Discrepancy]:
    discrepancies = []
    for month in months:
        replay = Replay(snapshot, month)
        for batch, version in snapshot.events(VERSIONS + month):
            name = f"{month} version {version.version} (batch {batch})"
            try:
                recomputed = replay.stored(version)
                # Comparing the bytes is quicker than reading the lines, which only a difference needs.
                if snapshot.holds(version.version, LinesIssued(month, recomputed)):
                    continue
                details = _differences(replay.billed.lines(version.version), recomputed)
            except SettlementError as error:
                details = list(error.causes)
            discrepancies += [
                Discrepancy(batch or 0, "differs", phrase(f"{name}: ", detail)) for detail in details
            ]
    return discrepancies


def _differences(issued: list[StoredLine], recomputed: list[StoredLine]) -> list[str]:
    """Say how the lines that a version issued differ from those worked out again."""
    if issued == recomputed:
        return []
    old = {row.key: row for row in map(Row._make, issued)}
    new = {row.key: row for row in map(Row._make, recomputed)}
    return [
        f"{' '.join(filter(None, key))}: issued {_figures(old.get(key))}, recomputed {_figures(new.get(key))}"
        for key in sorted(old.keys() | new.keys())
        if old.get(key) != new.get(key)
    ] or ["its lines are repeated or out of order"]


def _figures(row: Row | None) -> str:
    if row is None:
        return "no line"
    return f"{row.amount} ({row.mw} MW at {row.price})" if row.mw else row.amount

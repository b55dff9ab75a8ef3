"""Audit: the hash chain, every issued version worked out again, the invoices and the journal."""

from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import NamedTuple

from commands.process.progress import track
from commands.reports.audit.controls import AuditRow, approval_checks, audit_remarks
from commands.reports.audit.waivers import waiver_checks
from commands.reports.billing.agreement import invoice_checks
from commands.reports.journal.agreement import journal_checks
from commands.reports.ranges.workers import Workers
from commands.reports.statements.interest import Replay
from commands.reports.statements.versions import (
    Row,
    StoredLine,
    closed_months,
    versions_of,
)
from commands.writers.report import Field, Report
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
    verified_chain = verify_chain(store)
    if as_of is None:
        as_of = len(verified_chain.heads) or None
    # What this program read earlier may not be what the chain has just been verified to hold.
    snapshot = store.snapshot(as_of).uncached()
    heads = verified_chain.heads[: snapshot.batch]
    if verified_chain.size < PARALLEL_FROM_BYTES:
        processes = 1
    rows = [AuditRow("chain", snapshot.batch, "ok", f"{count(len(heads), 'batch', 'batches')} verified")]
    rows += _version_checks(store, snapshot, processes)
    rows += map(AuditRow._make, invoice_checks(snapshot))
    rows += map(AuditRow._make, journal_checks(snapshot))
    rows += waiver_checks(snapshot)
    rows += approval_checks(snapshot)
    remarks = audit_remarks(snapshot)
    rows += remarks
    if expect is not None:
        rows.append(_expected_head_check(expect, heads))
    ok = all(row.result == "ok" for row in rows)
    text = []
    for row in rows:
        result = "note" if row in remarks else row.result
        text.append(phrase(f"{result:<10} ", row.detail))
    head = heads[-1] if heads else GENESIS
    verdict = "passed" if ok else "FAILED"
    text += ["", f"Audit {verdict}. Head hash at batch {snapshot.batch}:", head]
    rows.append(AuditRow("head", snapshot.batch, "ok", head))
    return Report("Audit", FIELDS, list(map(tuple, rows)), snapshot.batch, ok=ok, for_people=text)


def _version_checks(store: Store, snapshot: Snapshot, processes: int) -> list[AuditRow]:
    """Work every issued version out again. Give a summary, and then each line that differs."""
    months = closed_months(snapshot)
    differences = list(chain.from_iterable(_each_period(store, snapshot, months, processes)))
    versions = sum(len(versions_of(snapshot, month)) for month in months)
    result = "differ" if differences else "ok"
    detail = f"{count(versions, 'issued version')} recomputed"
    return [AuditRow("versions", snapshot.batch, result, detail), *differences]


def _expected_head_check(expect: str, heads: list[str]) -> AuditRow:
    """Look for a head hash that was noted earlier."""
    wanted = expect.strip().lower()
    if len(wanted) < SHORTEST_HASH:
        needs = f" needs a head hash, or at least its first {SHORTEST_HASH} characters"
        raise UsageError(Message("bad_argument", Argument("expect"), needs))
    for batch, head in enumerate(heads, 1):
        if head.startswith(wanted):
            return AuditRow("expect", batch, "ok", f"{expect} is the head hash of batch {batch}")
    detail = f"{expect} is the head hash of no batch here: the log was cut short or rewritten after it"
    return AuditRow("expect", None, "missing", detail)


def _each_period(
    store: Store, snapshot: Snapshot, months: list[str], processes: int
) -> Iterator[list[AuditRow]]:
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


def _check(snapshot: Snapshot, months: list[str]) -> list[AuditRow]:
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
            for detail in details:
                discrepancies.append(AuditRow("line", batch or 0, "differs", phrase(f"{name}: ", detail)))
    return discrepancies


def _differences(issued: list[StoredLine], recomputed: list[StoredLine]) -> list[str]:
    """Say how the lines that a version issued differ from those worked out again."""
    if issued == recomputed:
        return []
    old = {row.key: row for row in map(Row._make, issued)}
    new = {row.key: row for row in map(Row._make, recomputed)}
    differences = []
    for key in sorted(old.keys() | new.keys()):
        was = old.get(key)
        now = new.get(key)
        if was != now:
            name = " ".join(filter(None, key))
            differences.append(f"{name}: issued {_figures(was)}, recomputed {_figures(now)}")
    return differences or ["its lines are repeated or out of order"]


def _figures(row: Row | None) -> str:
    if row is None:
        return "no line"
    if row.mw:
        return f"{row.amount} ({row.mw} MW at {row.price})"
    return row.amount

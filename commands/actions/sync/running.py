"""Running the projection: until it has caught up, or for good."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import cast

from eventsourcing.persistence import IntegrityError
from eventsourcing.projection import ApplicationSubscription

from commands.actions.sync.projection import SqlTables
from commands.actions.sync.view import SqlView
from commands.writers.report import Field, Report
from ledger.errors import LedgerError, UsageError, count
from ledger.messages import Argument, Call, Message
from ledger.store.application import Envelope
from ledger.store.location import means_memory, refuse_as_output
from ledger.store.opening import open_database
from ledger.store.store import Store
from ledger.store.subscription import Warn, retry_until_available

FIELDS = (Field("table"), Field("rows", "count"))
_NO_DATABASES = (".xlsx", ".xls", ".csv", ".json", ".jsonl", ".parquet", ".pbix", ".accdb", ".duckdb")
_REBUILT = "the tables were not those that this icap-ledger keeps, so they were filled again from batch 1"


def sync(
    store: Store, target: str, *, rebuild: bool = False, follow: bool = False, warn: Warn | None = None
) -> Iterator[Report]:
    """Give a report once the tables have caught up with the ledger.

    With `follow`, give another after each new batch. With `warn`, wait for a database that goes away.
    """
    store.require()
    if means_memory(target):
        cause = "tables in memory would be lost at once: sync writes a SQLite file, or to a postgresql:// URL"
        raise UsageError(Message("bad_argument", cause))
    with closing(open_database(target)) as database:
        if "://" not in target:
            _check_path(store, target)
        view = SqlView(database, store.log.name)
        warnings = []
        was_emptied = _prepare(view, rebuild, warn)
        if was_emptied:
            warnings.append(_REBUILT)
        warnings += view.leave_wal_mode()
        projection = SqlTables(view)
        report = _catch_up(store, projection, 0, warn)
        if not follow:
            report = replace(report, rows=view.counts())
        yield replace(report, warnings=[*warnings, *report.warnings])
        while follow:
            yield _catch_up(store, projection, view.reached.batch + 1, warn)


def _prepare(view: SqlView, rebuild: bool, warn: Warn | None) -> bool:
    """Make the tables ready, and say whether that emptied them unasked.

    A follower waits for a file's readers, but not for a server, whose name may be misspelled.
    """
    prepare = partial(view.prepare, SqlTables.topics, rebuild=rebuild)
    if warn and view.database.engine.dialect.name == "sqlite":
        return retry_until_available(prepare, warn)
    return prepare()


def _catch_up(store: Store, projection: SqlTables, least: int, warn: Warn | None) -> Report:
    """Add the ledger's new batches, up to batch `least` at the least, and report them."""
    view = projection.view
    start = view.reached.batch
    passed_over = projection.passed_over
    add_batches = partial(_add_batches, store, projection, least)
    if warn:
        retry_until_available(add_batches, warn)
    else:
        add_batches()
    last = view.reached.batch
    missed = projection.passed_over - passed_over
    warnings = []
    if missed:
        warning = f"no table takes {count(missed, 'event')} of these batches; see "
        warnings.append(Message("events_skipped", warning, Call("events")))
    note = f"Added {count(last - start, 'batch', 'batches')}: {view.database.name} is at batch {last}."
    return Report("Tables", FIELDS, [], batch=last, notes=[note], warnings=warnings)


def _add_batches(store: Store, projection: SqlTables, least: int) -> None:
    """Add all that the ledger holds, waiting if need be for batch `least`."""
    view = projection.view
    projection.resume()
    _require_same_log(store, view)
    last = max(least, store.snapshot().batch)
    try:
        with ApplicationSubscription(store.log, view.reached.position or None, projection.topics) as events:
            while view.reached.batch < last:
                envelope, tracking = next(events)
                projection.process_event(cast(Envelope, envelope), tracking)
    except IntegrityError:
        cause = f"another sync is writing to {view.database.name}; this one has stopped"
        raise LedgerError(Message("ledger_busy", cause)) from None


def _check_path(store: Store, target: str) -> None:
    if target.strip() in ("", "-") or Path(target).suffix.lower() in _NO_DATABASES:
        cause = f"'{target}': sync writes a SQLite file, like tables.db, or to a postgresql:// URL"
        raise UsageError(Message("bad_argument", cause))
    refuse_as_output(store.location, Path(target))


def _require_same_log(store: Store, view: SqlView) -> None:
    """Refuse tables whose last batch is not one of this ledger's."""
    snapshot = store.snapshot()
    reached = view.reached
    if not reached.batch:
        return
    if reached.batch <= snapshot.batch and snapshot.at(reached.batch).head_hash() == reached.hash:
        return
    cause = (
        f"{view.database.name} holds a batch {reached.batch} that {store.name} does not: it was "
        "filled from another ledger, or before a restore; "
    )
    raise LedgerError(Message("ledger_replaced", cause, Argument("rebuild"), " fills it again from this one"))

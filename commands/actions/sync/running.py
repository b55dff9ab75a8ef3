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
from ledger.store.location import refuse_as_output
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
    with closing(open_database(target)) as database:
        if "://" not in target:
            _check_path(store, target)
        view = SqlView(database, store.log.name)
        warnings = [_REBUILT] if _prepare(view, rebuild, warn) else []
        warnings += view.leave_wal_mode()
        projection = SqlTables(view)
        report = _catch_up(store, projection, 0, warn)
        if not follow:
            report = replace(report, rows=view.counts())
        yield replace(report, warnings=[*warnings, *report.warnings])
        while follow:
            yield _catch_up(store, projection, view.reached.batch + 1, warn)


def _prepare(view: SqlView, rebuild: bool, warn: Warn | None) -> bool:
    """Make the tables ready. A follower waits for a file's readers, but a server's name may be misspelled."""
    prepare = partial(view.prepare, SqlTables.topics, rebuild=rebuild)
    if warn and view.database.engine.dialect.name == "sqlite":
        return retry_until_available(prepare, warn)
    return prepare()


def _catch_up(store: Store, projection: SqlTables, least: int, warn: Warn | None) -> Report:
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
    warnings = (
        [
            Message(
                "events_skipped",
                f"no table takes {count(missed, 'event')} of these batches; see ",
                Call("events"),
            )
        ]
        if missed
        else []
    )
    note = f"Added {count(last - start, 'batch', 'batches')}: {view.database.name} is at batch {last}."
    return Report("Tables", FIELDS, [], last, [note], warnings)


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
        raise LedgerError(
            Message("ledger_busy", f"another sync is writing to {view.database.name}; this one has stopped")
        ) from None


def _check_path(store: Store, target: str) -> None:
    if target.strip() in ("", "-") or Path(target).suffix.lower() in _NO_DATABASES:
        raise UsageError(
            Message(
                "bad_argument",
                f"'{target}': sync writes a SQLite file, like tables.db, or to a postgresql:// URL",
            )
        )
    refuse_as_output(store.location, Path(target))


def _require_same_log(store: Store, view: SqlView) -> None:
    snapshot = store.snapshot()
    reached = view.reached
    if reached.batch and (
        reached.batch > snapshot.batch or snapshot.at(reached.batch).head_hash() != reached.hash
    ):
        raise LedgerError(
            Message(
                "ledger_replaced",
                f"{view.database.name} holds a batch {reached.batch} that {store.name} does not: it was "
                "filled from another ledger, or before a restore; ",
                Argument("rebuild"),
                " fills it again from this one",
            )
        )

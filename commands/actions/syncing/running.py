"""Running the projection: until it has caught up, or for good."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from eventsourcing.persistence import IntegrityError
from eventsourcing.projection import ApplicationSubscription

from commands.actions.syncing.projection import SqlTables
from commands.actions.syncing.view import SqlView
from commands.files.writing.report import Field, Report
from ledger.errors import LedgerError, UsageError, count
from ledger.store.location import refuse_as_output
from ledger.store.opening import open_database
from ledger.store.store import Store

FIELDS = (Field("table"), Field("rows", "count"))
_NO_DATABASES = (".xlsx", ".xls", ".csv", ".json", ".jsonl", ".parquet", ".pbix", ".accdb", ".duckdb")
_REBUILT = "the tables were not those that this icap-ledger keeps, so they were filled again from batch 1"


def sync(store: Store, target: str, *, rebuild: bool = False, follow: bool = False) -> Iterator[Report]:
    """A report each time that the tables have caught up with the ledger; without `follow`, just one."""
    store.require()
    with closing(open_database(target)) as database:
        if "://" not in target:
            _check_path(store, target)
        view = SqlView(database, store.log.name)
        warnings = [_REBUILT] if view.prepare(SqlTables.topics, rebuild=rebuild) else []
        _require_same_log(store, view)
        projection, name = SqlTables(view), store.log.name
        with ApplicationSubscription(store.log, view.max_tracking_id(name), projection.topics) as events:
            report = _catch_up(store, projection, events, view.reached.batch)
            yield replace(report, rows=view.counts(), warnings=[*warnings, *report.warnings])
            while follow:
                yield _catch_up(store, projection, events, view.reached.batch + 1)


def _catch_up(store: Store, projection: SqlTables, events: Iterator[Any], least: int) -> Report:
    """To the ledger's last batch, waiting if need be for batch `least`."""
    view, start, passed_over = projection.view, projection.view.reached.batch, projection.passed_over
    last = max(least, store.known().batch)
    try:
        while view.reached.batch < last:
            projection.process_event(*next(events))
    except IntegrityError:
        raise LedgerError(f"another sync is writing to {view.database.name}; this one has stopped") from None
    missed = projection.passed_over - passed_over
    warnings = [f"no table takes {count(missed, 'event')} of these batches; see events"] if missed else []
    note = f"Added {count(last - start, 'batch', 'batches')}: {view.database.name} is at batch {last}."
    return Report("Tables", FIELDS, [], last, [note], warnings)


def _check_path(store: Store, target: str) -> None:
    if target.strip() in ("", "-") or Path(target).suffix.lower() in _NO_DATABASES:
        raise UsageError(f"'{target}': sync writes a SQLite file, like tables.db, or to a postgresql:// URL")
    refuse_as_output(store.location, Path(target))


def _require_same_log(store: Store, view: SqlView) -> None:
    known, reached = store.known(), view.reached
    if reached.batch and (reached.batch > known.batch or known.at(reached.batch).head_hash() != reached.hash):
        raise LedgerError(
            f"{view.database.name} holds a batch {reached.batch} that {store.name} does not: it was "
            "filled from another ledger, or before a restore; --rebuild fills it again from this one"
        )

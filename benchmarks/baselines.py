"""Two other ways to store the same facts: the eventsourcing library as it comes, and raw sqlite3."""

import csv
import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager
from decimal import Decimal
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple
from uuid import UUID

import orjson
from eventsourcing.application import Application
from eventsourcing.domain import Aggregate, event

from ledger.catalog import kind_named

Row = dict[str, Any]


class Timings(NamedTuple):
    facts: int
    append: float
    replay: float


class Run(Aggregate):
    """The facts of one kind and month."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.facts: list[Row] = []

    @event("Recorded")
    def record(self, values: Row) -> None:
        self.facts.append(values)


class Clock:
    seconds = 0.0

    @contextmanager
    def running(self) -> Iterator[None]:
        started = perf_counter()
        yield
        self.seconds += perf_counter() - started


def _runs(folder: Path) -> dict[str, list[Row]]:
    """Parsed before any clock starts: the baselines neither read files, validate nor look for repeats."""
    runs: dict[str, list[Row]] = defaultdict(list)
    for path in sorted(folder.glob("*.csv")):
        kind = kind_named(path.stem)
        numbers = {column.name for column in kind.columns if column.form.family == "number"}
        with path.open(newline="") as file:
            for row in csv.DictReader(file):
                values = {name: Decimal(v) if name in numbers else v for name, v in row.items() if v}
                runs[f"{kind.name}/{row[kind.span[0]][:7] if kind.span else ''}"].append(values)
    return runs


def stock(path: Path, folders: list[Path]) -> Timings:
    """An aggregate for each kind and month, an event for each fact, and one save for each aggregate."""
    env = {"PERSISTENCE_MODULE": "eventsourcing.sqlite", "SQLITE_DBNAME": str(path)}
    appending, replaying, ids = Clock(), Clock(), list[UUID]()
    with Application[UUID](env) as app:
        for folder in folders:
            for name, rows in _runs(folder).items():
                with appending.running():
                    run = Run(name)
                    for values in rows:
                        run.record(values)
                    app.save(run)
                ids.append(run.id)
        with replaying.running():
            facts = sum(len(app.repository.get(id).facts) for id in ids)
    return Timings(facts, appending.seconds, replaying.seconds)


def raw(path: Path, folders: list[Path]) -> Timings:
    """A row for each fact, read back into dicts."""
    appending, replaying = Clock(), Clock()
    with closing(sqlite3.connect(path)) as db:
        db.executescript("PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; CREATE TABLE facts (run, state)")
        for folder in folders:
            runs = _runs(folder)
            with appending.running(), db:
                rows = ((name, orjson.dumps(row, str)) for name, found in runs.items() for row in found)
                db.executemany("INSERT INTO facts VALUES (?, ?)", rows)
        with replaying.running():
            facts = sum(bool(orjson.loads(state)) for (state,) in db.execute("SELECT state FROM facts"))
    return Timings(facts, appending.seconds, replaying.seconds)

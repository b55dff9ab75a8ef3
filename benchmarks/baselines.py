"""Two other ways to store the same facts: the eventsourcing library as it comes, and raw sqlite3."""

import csv
import sqlite3
from collections import defaultdict
from contextlib import closing
from decimal import Decimal
from pathlib import Path
from typing import Any
from uuid import UUID

import orjson
from eventsourcing.application import Application
from eventsourcing.domain import Aggregate, event

from benchmarks.timing import Cost, Failed, timing
from ledger.catalog import kind_named

Row = dict[str, Any]
Runs = dict[str, list[Row]]  # by kind and month


class Run(Aggregate):
    """The facts of one kind and month."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.facts: list[Row] = []

    @event("Recorded")
    def record(self, values: Row) -> None:
        self.facts.append(values)


def runs_in(folder: Path) -> Runs:
    """Parse the facts before any clock starts: the baselines read no files, and check nothing."""
    runs: Runs = defaultdict(list)
    for path in sorted(folder.glob("*.csv")):
        kind = kind_named(path.stem)
        numbers = {column.name for column in kind.columns if column.form.family == "number"}
        with path.open(newline="") as file:
            for row in csv.DictReader(file):
                values = {name: Decimal(v) if name in numbers else v for name, v in row.items() if v}
                runs[f"{kind.name}/{row[kind.span[0]][:7] if kind.span else ''}"].append(values)
    return runs


class Stock:
    """An aggregate for each kind and month, an event for each fact, and one save for each aggregate."""

    def __init__(self, folder: Path, runs: Runs) -> None:
        self._env = {"PERSISTENCE_MODULE": "eventsourcing.sqlite", "SQLITE_DBNAME": str(folder / "stock.db")}
        self._runs = runs
        self._ids: list[UUID] = []

    def append(self) -> Cost:
        with Application[UUID](self._env) as app, timing() as cost:
            for name, rows in self._runs.items():
                run = Run(name)
                for values in rows:
                    run.record(values)
                app.save(run)
                self._ids.append(run.id)
        return cost

    def replay(self) -> Cost:
        with Application[UUID](self._env) as app, timing() as cost:
            facts = sum(len(app.repository.get(id).facts) for id in self._ids)
        _require_all(facts, self._runs)
        return cost


class Raw:
    """A row for each fact, read back into dicts."""

    def __init__(self, folder: Path, runs: Runs) -> None:
        self._path = folder / "raw.db"
        self._runs = runs

    def append(self) -> Cost:
        rows = ((name, orjson.dumps(row, str)) for name, found in self._runs.items() for row in found)
        with closing(sqlite3.connect(self._path)) as db:
            db.executescript("PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL")
            db.execute("CREATE TABLE facts (run, state)")
            with timing() as cost, db:
                db.executemany("INSERT INTO facts VALUES (?, ?)", rows)
        return cost

    def replay(self) -> Cost:
        with closing(sqlite3.connect(self._path)) as db, timing() as cost:
            facts = sum(bool(orjson.loads(state)) for (state,) in db.execute("SELECT state FROM facts"))
        _require_all(facts, self._runs)
        return cost


def _require_all(replayed: int, runs: Runs) -> None:
    stored = sum(map(len, runs.values()))
    if replayed != stored:
        raise Failed(f"a baseline replayed {replayed:,} of {stored:,} facts")

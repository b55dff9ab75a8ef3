"""Desks whose ledger can also be reached behind the program's back, one class for each database."""

import json
import re
import sqlite3
import time
from contextlib import closing
from pathlib import Path

from tests.desk import ROOT, Desk

DATABASES = ("sqlite", "postgres")
MANUAL = (ROOT / "docs/guides/running.md").read_text(encoding="utf-8")


def adjustments(ids, month="2021-06", amount=1, reason="test"):
    rows = (f"{name},{month},CITY,{amount},{reason}" for name in ids)
    return "\n".join(["id,month,participant,amount,reason", *rows])


def sentence(result):
    """What a failed command said, which must be one line and no more."""
    assert (result.status, result.out) == (1, ""), result.err
    assert result.err.startswith("error: ") and result.err.count("\n") == 1, result.err
    return result.err.removeprefix("error: ").strip()


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


class StoreDesk(Desk):
    def head(self):
        """The head hash, from an audit that passes."""
        return self.rows("audit")[-1]["detail"]

    def says(self, result, message):
        """A failure's one line starts so, and the manual lists it. LEDGER stands for the ledger's name."""
        said = sentence(result).replace(self.name, "LEDGER")
        assert said.startswith(message), said
        assert any(said.startswith(listed) for listed in re.findall(r"^\| `(.+?)` \|", MANUAL, re.MULTILINE))

    def export(self):
        return self.run("export -").data

    def events(self):
        """What was recorded, without the times and hashes that differ from run to run."""
        records = [json.loads(line) for line in self.export().splitlines()[1:-1]]
        for record in records:
            record["state"].pop("timestamp", None)
        return [(r["batch"], r["stream"], r["stream"] == "batches" or r["state"]) for r in records]

    def story(self):
        """Five batches: facts, a close, more facts, a correction, a resettlement."""
        self.steps("worked-june", 1).run("close 2021-06")
        self.steps("worked-june", 2, 3).run("resettle 2021-06")
        return self


class SqliteDesk(StoreDesk):
    error = sqlite3.Error

    def __init__(self, folder):
        (folder / "books").mkdir()
        super().__init__(folder, folder / "books" / "ledger.db")
        self.name, self.path = self.ledger, Path(self.ledger)

    def sql(self, statement, *values):
        with closing(sqlite3.connect(self.path, isolation_level=None)) as connection:
            return connection.execute(statement, values).fetchall()

    def drop_triggers(self):
        for (name,) in self.sql("SELECT name FROM sqlite_master WHERE type = 'trigger'"):
            self.sql(f"DROP TRIGGER {name}")

    def unlist(self, index, stream):
        """Rebuilds an index without a stream's entries, and then has it pass for whole."""
        ((whole,),) = self.sql("SELECT sql FROM sqlite_master WHERE name = ?", index)
        with closing(sqlite3.connect(self.path, isolation_level=None)) as connection:
            connection.executescript(
                f"DROP INDEX {index}; {whole} WHERE stream <> '{stream}'; PRAGMA writable_schema = on"
            )
            connection.execute("UPDATE sqlite_master SET sql = ? WHERE name = ?", (whole, index))

    def traces(self):
        return sorted(path.name for path in self.path.parent.iterdir())

    def wait_for_dead_writers(self):
        """A process's locks end with it."""

    def erase(self):
        for path in self.path.parent.iterdir():
            path.unlink()


class PostgresDesk(StoreDesk):
    def __init__(self, folder, server, database, *login):
        import psycopg

        self.error, self.server, self.database = psycopg.Error, server, database
        self.login = login
        super().__init__(folder, server.url(database, *login))
        self.name = re.sub(r":[^:]*@", "@", self.ledger)

    def sql(self, statement, *values):
        with self.server.connect(self.database, *self.login) as connection:
            cursor = connection.execute(statement.replace("?", "%s", len(values)), values or None)
            return cursor.fetchall() if cursor.description else []

    def drop_triggers(self):
        self.sql("DROP FUNCTION icap_refuse CASCADE")

    def unlist(self, index, stream):
        ((whole,),) = self.sql("SELECT indexdef FROM pg_indexes WHERE indexname = ?", index)
        self.sql(f"DROP INDEX {index}; {whole} WHERE stream <> '{stream}'")
        self.sql("UPDATE pg_index SET indpred = NULL WHERE indexrelid = ?::regclass", index)
        # A table as small as a test's would be read without its indexes.
        self.sql(f"ALTER DATABASE {self.database} SET enable_seqscan = off")

    def traces(self):
        return self.sql("SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace")

    def sessions(self, condition="true"):
        query = "SELECT pid FROM pg_stat_activity WHERE application_name = 'icap-ledger' AND datname = ?"
        return self.sql(f"{query} AND {condition}", self.database)

    def wait_for_dead_writers(self):
        """The server may still be working on a dead client's COMMIT."""
        wait_until(lambda: not self.sessions())

    def erase(self):
        self.sql("DROP TABLE IF EXISTS icap_events, icap_format, icap_tokens, icap_receipts")

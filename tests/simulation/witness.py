"""What a database holds, seen past the product."""

from typing import NamedTuple

from tests.ledger.store.ledgers import SqliteDesk, wait_until

_HOLDING = """
SELECT (SELECT count(*) FROM icap_events), batch, stream, hash, (SELECT version FROM icap_format)
FROM icap_events ORDER BY position DESC LIMIT 1"""
_WRITING = """
SELECT 1 FROM pg_stat_activity
WHERE application_name = 'icap-ledger' AND datname = current_database() AND state <> 'idle'"""


class Holding(NamedTuple):
    events: int = 0
    batch: int = 0
    last_stream: str = ""
    head: str = ""
    format: int = 0


def witness_of(desk):
    return SqliteWitness(desk) if isinstance(desk, SqliteDesk) else PostgresWitness(desk)


class SqliteWitness:
    database = "sqlite"

    def __init__(self, desk):
        self.desk = desk

    def wait(self):
        """A process's locks end with it."""

    def holding(self):
        if not self.desk.path.exists() or not self.desk.sql("SELECT 1 FROM sqlite_master"):
            return Holding()
        return Holding(*self.desk.sql(_HOLDING)[0])

    def close(self):
        pass


class PostgresWitness:
    database = "postgres"

    def __init__(self, desk):
        self.desk, self.connection = desk, desk.server.connect(desk.database)

    def wait(self):
        """The server may still be working on a dead client's COMMIT."""
        wait_until(lambda: not self.connection.execute(_WRITING).fetchall())

    def holding(self):
        if not self.connection.execute("SELECT 1 FROM pg_class WHERE relname ~ '^icap_'").fetchall():
            return Holding()
        return Holding(*self.connection.execute(_HOLDING).fetchone())

    def end_session(self, pid):
        self.connection.execute("SELECT pg_terminate_backend(%s)", [pid])
        query = "SELECT 1 FROM pg_stat_activity WHERE pid = %s"
        wait_until(lambda: not self.connection.execute(query, [pid]).fetchall())

    def crash(self):
        self.close()
        self.desk.server.stop()
        self.desk.server.start()
        self.connection = self.desk.server.connect(self.desk.database)

    def close(self):
        self.connection.close()

"""A team's ledger, in a PostgreSQL database."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Connection, Engine, create_engine, text
from sqlalchemy.exc import DBAPIError, SQLAlchemyError

from ledger.errors import StoreError
from ledger.messages import Message
from ledger.store.database import Database, QueryValues, Row

_WRITE_LOCK = int.from_bytes(b"icapledg")
# A writer works out its batch while it holds the lock, and "recorded" must mean "on disk".
_FOR_THIS_WRITE = """
SELECT set_config(name, CASE name WHEN 'synchronous_commit' THEN 'on' ELSE '0' END, true) FROM pg_settings
WHERE name = 'transaction_timeout' OR (name = 'synchronous_commit' AND setting = 'off')"""
# Any role can take an advisory lock, so it counts only among those that can write.
_LOCK_IS_VOID = f"""
SELECT 1 FROM pg_class events WHERE relname = 'icap_events' AND pg_table_is_visible(events.oid) AND (
  NOT has_table_privilege(events.oid, 'INSERT') OR EXISTS (
    SELECT 1 FROM pg_locks JOIN pg_stat_activity USING (pid)
    WHERE locktype = 'advisory' AND granted AND database = datid AND datname = current_database()
      AND (classid::bigint << 32 | objid::bigint) = {_WRITE_LOCK} AND objsubid = 1
      AND NOT has_table_privilege(usesysid, events.oid, 'INSERT')))"""
_ONLY_INDEXES = "; ".join(
    f"SET LOCAL {name} = off"
    for name in ("enable_seqscan", "enable_bitmapscan", "enable_sort", "enable_incremental_sort", "jit")
)
# Without these, a server that vanishes from the network is waited for for two hours.
_KEEPALIVES = {"keepalives_idle": 30, "keepalives_interval": 10, "keepalives_count": 3}
# With any other raw @, part of a password could be taken for the host or the database, and be shown.
_ONE_READING = re.compile(r"postgresql://([^@/?]*@)?[^@]*")

# PostgreSQL's error codes.
_LOCK_NOT_AVAILABLE = "55P03"
_DISK_FULL = "53100"
_READ_ONLY = "25006"
_INSUFFICIENT_PRIVILEGE = "42501"

# The driver logs a lost connection as well as raising it, and with no handler Python would print that too.
logging.getLogger("psycopg").addHandler(logging.NullHandler())


def _parameters(url: str) -> dict[str, str]:
    """Read a URL as psql does. The parser's own messages quote it, so they are not passed on."""
    try:
        from psycopg import ProgrammingError
        from psycopg.conninfo import conninfo_to_dict
    except ImportError:
        cause = "PostgreSQL needs the postgres extra: pip install '.[postgres]'"
        raise StoreError(Message("missing_package", cause)) from None
    malformed = StoreError(
        Message(
            "bad_argument",
            "the ledger's URL is malformed; expected postgresql://user:password@host:port/database, "
            "with any @ / ? % & or space in a name or password written as %40 %2F %3F %25 %26 or %20",
        )
    )
    if not _ONE_READING.fullmatch(url):
        raise malformed
    try:
        found = {name: str(value) for name, value in conninfo_to_dict(url).items()}
    except (ProgrammingError, UnicodeError):
        raise malformed from None
    shown = " ".join(value for name, value in found.items() if "password" not in name)
    password_would_show = "password=" in shown.lower() or ":" in found.get("user", "")
    if password_would_show or not re.fullmatch(r"[0-9,]*", found.get("port", "")):
        raise malformed
    return found


def _name(parameters: dict[str, str]) -> str:
    """Give the database's URL without its password."""
    address = parameters.get("host", "").replace("/", "%2F")
    if parameters.get("user"):
        address = f"{parameters['user']}@{address}"
    if parameters.get("port"):
        address = f"{address}:{parameters['port']}"
    return f"postgresql://{address}/{parameters.get('dbname', '')}"


def _sql_state(error: DBAPIError) -> str:
    return getattr(error.orig, "sqlstate", "")


class Postgres(Database):
    bytes_type = "BYTEA"

    def __init__(self, url: str) -> None:
        super().__init__()
        given = _parameters(url)
        self.name = _name(given)
        defaults = {"connect_timeout": min(self.timeout, 10), "application_name": "icap-ledger"}
        # No prepared statements: behind PgBouncer, the next query may reach another session.
        fixed: dict[str, Any] = {"client_encoding": "utf8", "prepare_threshold": None}
        self._engine = create_engine(
            "postgresql+psycopg://",
            isolation_level="AUTOCOMMIT",
            pool_pre_ping=True,
            max_overflow=-1,
            use_native_hstore=False,
            connect_args={**defaults, **_KEEPALIVES, **given, **fixed},
        )

    @property
    def engine(self) -> Engine:
        return self._engine

    def close(self) -> None:
        self._engine.dispose()

    def _has_tables(self) -> bool:
        # Not to_regclass: its cache can miss a table made while this transaction waited for the lock.
        query = "SELECT 1 FROM pg_class WHERE relname = 'icap_format' AND pg_table_is_visible(oid)"
        with self.reading() as connection:
            return connection.exec_driver_sql(query).first() is not None

    def _lock(self, connection: Connection) -> None:
        # A stricter level would fix the snapshot before the lock is won, and miss the last writer's batch.
        connection.exec_driver_sql(
            "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = 0; "
            f"SET LOCAL lock_timeout = '{self.timeout}s'; {_FOR_THIS_WRITE}"
        )
        # Without the lock, the unique indexes still refuse the second of two batches with one number.
        if not connection.exec_driver_sql(_LOCK_IS_VOID).first():
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})")

    def clock(self) -> datetime | None:
        with self.reading() as connection:
            # As a number, which no DateStyle can spell otherwise.
            seconds = connection.exec_driver_sql("SELECT extract(epoch FROM clock_timestamp())").scalar_one()
        return datetime.fromtimestamp(int(seconds), UTC)

    def rows_by_index(self, query: str, values: QueryValues) -> list[Row]:
        with self._reading_by_index() as connection:
            return [tuple(row) for row in connection.execute(text(query), values)]

    @contextmanager
    def _reading_by_index(self) -> Iterator[Connection]:
        if self._held():
            begin = "SAVEPOINT plans"
            undo = "ROLLBACK TO plans"
        else:
            begin = "BEGIN"
            undo = "ROLLBACK"
        with self.reading() as connection:
            connection.exec_driver_sql(
                f"{begin}; SET LOCAL idle_in_transaction_session_timeout = 0; {_ONLY_INDEXES}"
            )
            try:
                yield connection
            except BaseException:
                with suppress(SQLAlchemyError):
                    connection.exec_driver_sql(undo)
                raise
            # A failure here is raised, since a write could not go on with this connection.
            connection.exec_driver_sql(undo)

    def _forbidden(self, error: DBAPIError) -> bool:
        return _sql_state(error) == _INSUFFICIENT_PRIVILEGE

    def _unavailable(self, error: DBAPIError) -> bool:
        is_locked = _sql_state(error) == _LOCK_NOT_AVAILABLE
        return error.statement is None or error.connection_invalidated or is_locked

    def _in_doubt(self, error: DBAPIError) -> bool:
        return error.connection_invalidated

    def _explain(self, error: DBAPIError) -> Message:
        name = self.name
        cause = str(error.orig).partition("\n")[0]
        if error.statement is None:
            reason = re.split("failed: |FATAL: ", cause)[-1].strip()
            return Message("ledger_unavailable", f"cannot connect to {name}: {reason}")
        if error.connection_invalidated:
            return Message("ledger_unavailable", f"the connection to {name} was lost; nothing was recorded")
        state = _sql_state(error)
        if state == _LOCK_NOT_AVAILABLE:
            return self._locked()
        if state == _DISK_FULL:
            return Message("cannot_write", f"the disk that holds {name} is full; nothing was recorded")
        if state == _READ_ONLY:
            return Message("cannot_write", f"{name} is read-only; nothing was recorded")
        if state == _INSUFFICIENT_PRIVILEGE:
            cause = f"this role lacks the rights for that on {name}; nothing was recorded"
            return Message("not_allowed", cause)
        return Message("ledger_unavailable", f"{name} cannot be used: {cause}; nothing was recorded")

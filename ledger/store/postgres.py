"""A team's ledger, in a PostgreSQL database."""

import logging
import re

from sqlalchemy import Connection, create_engine
from sqlalchemy.exc import DBAPIError

from ledger.errors import StoreError
from ledger.store.database import Database

_WRITE_LOCK = int.from_bytes(b"icapledg")
# Without these, a server that vanishes from the network is waited for for two hours.
_KEEPALIVES = {"keepalives_idle": 30, "keepalives_interval": 10, "keepalives_count": 3}
# With any other raw @, part of a password could be taken for the host or the database, and be shown.
_ONE_READING = re.compile(r"postgresql://([^@/?]*@)?[^@]*")

# The driver logs a lost connection as well as raising it, and with no handler Python would print that too.
logging.getLogger("psycopg").addHandler(logging.NullHandler())


def _parameters(url: str) -> dict[str, str]:
    """The URL as psql reads it. The parser's own messages quote it, so they are not passed on."""
    try:
        from psycopg import ProgrammingError
        from psycopg.conninfo import conninfo_to_dict
    except ImportError:
        raise StoreError("PostgreSQL needs the postgres extra: pip install '.[postgres]'") from None
    malformed = StoreError(
        "the ledger's URL is malformed; expected postgresql://user:password@host:port/database, "
        "with any @ / ? % & or space in a name or password written as %40 %2F %3F %25 %26 or %20"
    )
    if not _ONE_READING.fullmatch(url):
        raise malformed
    try:
        found = {name: str(value) for name, value in conninfo_to_dict(url).items()}
    except (ProgrammingError, UnicodeError):
        raise malformed from None
    shown = " ".join(value for name, value in found.items() if "password" not in name)
    astray = "password=" in shown.lower() or ":" in found.get("user", "")
    if astray or not re.fullmatch(r"[0-9,]*", found.get("port", "")):
        raise malformed
    return found


def _name(parameters: dict[str, str]) -> str:
    user, host, port, database = (parameters.get(name, "") for name in ("user", "host", "port", "dbname"))
    return f"postgresql://{user and user + '@'}{host.replace('/', '%2F')}{port and ':' + port}/{database}"


class Postgres(Database):
    def __init__(self, url: str) -> None:
        super().__init__()
        given = _parameters(url)
        self.name = _name(given)
        defaults = {"connect_timeout": min(self.timeout, 10), "application_name": "icap-ledger"}
        self.engine = create_engine(
            "postgresql+psycopg://",
            isolation_level="AUTOCOMMIT",
            pool_pre_ping=True,
            max_overflow=-1,
            use_native_hstore=False,
            connect_args={**defaults, **_KEEPALIVES, **given, "client_encoding": "utf8"},
        )

    def _has_tables(self) -> bool:
        # Not to_regclass: its cache can miss a table made while this transaction waited for the lock.
        query = "SELECT 1 FROM pg_class WHERE relname = 'icap_format' AND pg_table_is_visible(oid)"
        with self.reading() as connection:
            return connection.exec_driver_sql(query).first() is not None

    def _lock(self, connection: Connection) -> None:
        # A stricter level would fix the snapshot before the lock is won, and miss the last writer's batch.
        connection.exec_driver_sql("BEGIN ISOLATION LEVEL READ COMMITTED")
        connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{self.timeout}s'")
        connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})")

    def _in_doubt(self, error: DBAPIError) -> bool:
        return error.connection_invalidated

    def _explain(self, error: DBAPIError) -> str:
        cause = str(error.orig).partition("\n")[0]
        if error.statement is None:
            return f"cannot connect to {self.name}: {re.split('failed: |FATAL: ', cause)[-1].strip()}"
        if error.connection_invalidated:
            return f"the connection to {self.name} was lost; nothing was recorded"
        sentences = {
            "55P03": self._locked(),
            "53100": f"the disk that holds {self.name} is full; nothing was recorded",
            "25006": f"{self.name} is read-only; nothing was recorded",
            "42501": f"this role lacks the rights for that on {self.name}; nothing was recorded",
        }
        state = getattr(error.orig, "sqlstate", "")
        return sentences.get(state, f"{self.name} cannot be used: {cause}; nothing was recorded")

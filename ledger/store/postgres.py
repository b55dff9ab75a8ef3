"""A team's ledger, in a PostgreSQL database."""

from sqlalchemy import Connection, create_engine, make_url
from sqlalchemy.exc import ArgumentError

from ledger.errors import StoreError
from ledger.store.database import Database

_WRITE_LOCK = int.from_bytes(b"icapledg")


class Postgres(Database):
    def __init__(self, location: str) -> None:
        super().__init__()
        try:
            url = make_url(location)
        except (ArgumentError, ValueError):
            raise StoreError(
                "the ledger's URL is malformed; expected postgresql://user@host/database"
            ) from None
        self.name = url._replace(password=None).set(query={}).render_as_string()
        try:
            self.engine = create_engine(
                url.set(drivername="postgresql+psycopg"),
                isolation_level="AUTOCOMMIT",
                pool_pre_ping=True,
                connect_args={"connect_timeout": min(self.timeout, 10)},
            )
        except ImportError:
            raise StoreError("PostgreSQL needs the postgres extra: pip install '.[postgres]'") from None

    def _has_tables(self) -> bool:
        with self.reading() as connection:
            return connection.exec_driver_sql("SELECT to_regclass('icap_format')").scalar() is not None

    def _lock(self, connection: Connection) -> None:
        # A stricter level would fix the snapshot before the lock is won, and miss the last writer's batch.
        connection.exec_driver_sql("BEGIN ISOLATION LEVEL READ COMMITTED")
        connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{self.timeout}s'")
        connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})")

    def _explain(self, error: BaseException) -> str:
        sentences = {
            "55P03": self._locked(),
            "53100": f"the disk of {self.name} is full; nothing was recorded",
            "25006": f"{self.name} is read-only; nothing was recorded",
            "42501": f"this role lacks the rights for that on {self.name}; nothing was recorded",
        }
        first_line = str(error).partition("\n")[0]
        return sentences.get(getattr(error, "sqlstate", ""), f"{self.name} cannot be used: {first_line}")

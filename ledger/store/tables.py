"""The tables, and the triggers that keep the log append-only."""

from typing import Any

from eventsourcing.persistence import IntegrityError
from sqlalchemy import BigInteger, Column, Connection, Index, Integer, LargeBinary, MetaData, Table, Text, exc

from ledger.store import schema

# Streams are looked up by prefix, which needs byte order.
_Name = Text().with_variant(Text(collation="C"), "postgresql")

metadata = MetaData()
formats = Table("icap_format", metadata, Column("version", Integer, nullable=False))
events = Table(
    "icap_events",
    metadata,
    Column("position", BigInteger().with_variant(Integer, "sqlite"), primary_key=True, autoincrement=False),
    Column("batch", Integer, nullable=False),
    Column("stream", _Name, nullable=False),
    Column("version", Integer, nullable=False),
    Column("topic", Text, nullable=False),
    Column("hash", Text, nullable=False),
    Column("state", LargeBinary, nullable=False),
    Index("icap_events_version", *schema.BY_VERSION, unique=True),
    Index("icap_events_directory", *schema.DIRECTORY),
)

_REFUSAL = "'the ledger is append-only'"
_TRIGGERS = {
    "sqlite": [
        *(
            f"CREATE TRIGGER icap_no_{verb} BEFORE {verb} ON icap_events "
            f"BEGIN SELECT RAISE(ABORT, {_REFUSAL}); END"
            for verb in ("update", "delete")
        ),
        # INSERT OR REPLACE deletes rows without firing the delete trigger.
        "CREATE TRIGGER icap_no_replace BEFORE INSERT ON icap_events WHEN EXISTS (SELECT 1 FROM icap_events "
        "WHERE position = NEW.position OR (stream = NEW.stream AND version = NEW.version)) "
        f"BEGIN SELECT RAISE(ABORT, {_REFUSAL}); END",
    ],
    "postgresql": [
        "CREATE OR REPLACE FUNCTION icap_refuse() RETURNS trigger LANGUAGE plpgsql AS "
        f"$$ BEGIN RAISE EXCEPTION {_REFUSAL}; END $$",
        "CREATE TRIGGER icap_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON icap_events "
        "FOR EACH STATEMENT EXECUTE FUNCTION icap_refuse()",
    ],
}


def create(connection: Connection) -> None:
    """Create the tables and their triggers.

    Call it with the write lock held, so that two first imports cannot both create them.
    """
    metadata.create_all(connection, checkfirst=False)
    for trigger in _TRIGGERS[connection.dialect.name]:
        connection.exec_driver_sql(trigger)
    connection.execute(formats.insert().values(version=1))


def append(connection: Connection, rows: list[dict[str, Any]]) -> None:
    """Add rows to the log. A position or a version that is taken raises the library's error."""
    try:
        connection.execute(events.insert(), rows)
    except exc.IntegrityError as error:
        raise IntegrityError(str(error.orig)) from None

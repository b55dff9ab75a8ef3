"""Telling the tables that `sync` made from whatever else has one of their names."""

import re
from collections.abc import Collection, Mapping
from typing import Any

import orjson
from sqlalchemy import Connection, Table, inspect, select

from commands.actions.sync import tables
from ledger.errors import LedgerError, some
from ledger.messages import Message
from ledger.store.tables import formats

# All that is no table, and yet is found under a table's name.
_OTHER_OBJECTS = {
    "sqlite": "SELECT name FROM sqlite_master WHERE type IN ('view', 'index')",
    "postgresql": "SELECT relname FROM pg_class WHERE relkind NOT IN ('r', 'p') AND pg_table_is_visible(oid)",
}
_ATTACHED = (
    "SELECT name, sql FROM sqlite_master "
    "WHERE lower(tbl_name) = ? AND type IN ('index', 'trigger') AND sql IS NOT NULL"
)
# A column's line in a CREATE TABLE statement, as SQLAlchemy lays it out.
_COLUMN = re.compile(r'^\t"?([a-z_][a-z0-9_]*)"? ', re.MULTILINE)


def recorded_layout(connection: Connection, database: str) -> dict[str, Any] | None:
    """Read what an earlier sync noted of the tables that it made."""
    present = inspect(connection).get_table_names()
    if formats.name in present:
        cause = f"{database} holds a ledger; sync needs another database"
        raise LedgerError(Message("would_overwrite", cause))
    refuse_other_objects(connection, database)
    name = tables.tracking.name
    if name not in map(str.lower, present):
        return None
    if name not in present or not _has_columns(connection, name, tables.tracking.columns.keys()):
        _refuse_if_taken(database, "tables", [name])
    layout = connection.scalar(select(tables.tracking.c.layout))
    return orjson.loads(layout) if layout else None


def own_tables(connection: Connection, database: str, made: Mapping[str, str]) -> set[str]:
    """Find the tables that are still as the statements in `made` created them, and refuse any namesake."""
    present = set(inspect(connection).get_table_names())
    ours = set()
    for name in present.intersection(made):
        if _has_columns(connection, name, _COLUMN.findall(made[name])):
            ours.add(name)
    needed = tables.all_tables()
    _refuse_if_taken(database, "tables", [name for name in present - ours if name.lower() in needed])
    return ours


def refuse_other_objects(connection: Connection, database: str) -> None:
    """Refuse a view or the like under a name that sync needs. Rows would go through it to someone's table."""
    needed = {*tables.all_tables(), tables.tracking.name}
    names = connection.exec_driver_sql(_OTHER_OBJECTS[connection.dialect.name]).scalars().all()
    _refuse_if_taken(database, "views or other objects", [name for name in names if name.lower() in needed])


def refuse_added_columns(connection: Connection, database: str, table: str, made_by: str) -> None:
    """Refuse to drop a table to which someone has added columns since the statement `made_by` created it."""
    added = _columns_of(connection, table).difference(_COLUMN.findall(made_by))
    if added:
        cause = (
            f"sync has to make the table {table} of {database} anew, which would lose columns that it "
            f"did not make: {some(sorted(added))}; move them to a table of your own, or choose another "
            "database"
        )
        raise LedgerError(Message("would_overwrite", cause))


def attached_to(connection: Connection, table: Table) -> list[str]:
    """List the statements that made people's own indexes and triggers, which SQLite drops with a table."""
    if connection.dialect.name != "sqlite":
        return []
    ours = {index.name for index in table.indexes}
    attached = connection.exec_driver_sql(_ATTACHED, (table.name,))
    return [sql for name, sql in attached if name not in ours]


def _has_columns(connection: Connection, table: str, names: Collection[str]) -> bool:
    return _columns_of(connection, table).issuperset(names)


def _columns_of(connection: Connection, table: str) -> set[str]:
    return {column["name"] for column in inspect(connection).get_columns(table)}


def _refuse_if_taken(database: str, what: str, taken: Collection[str]) -> None:
    if taken:
        cause = (
            f"{database} has {what} that sync did not make, and will not touch: {some(sorted(taken))}; "
            "rename them, or choose another database"
        )
        raise LedgerError(Message("would_overwrite", cause))

"""The tables that `sync` keeps. Every value goes in as the log's own text, which the database converts."""

from collections.abc import Iterable
from functools import cache
from typing import Any

from sqlalchemy import BigInteger, Boolean, Column, Dialect, Index, Integer, MetaData, Table, Text
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.types import TypeEngine, UserDefinedType

from ledger.catalog import all_kinds
from ledger.kinds import Kind


class _ParsedType(UserDefinedType[str]):
    """A type that the database itself reads from text."""

    cache_ok = True

    def __init__(self, postgresql: str, sqlite: str) -> None:
        self.postgresql = postgresql
        self.sqlite = sqlite


@compiles(_ParsedType)
def _type_name(type_: _ParsedType, compiler: Any, **_: Any) -> str:
    return type_.sqlite if compiler.dialect.name == "sqlite" else type_.postgresql


# SQLite has no decimals, and compares text letter by letter. So there a figure is a float, and has a twin
# column with its exact text.
FIGURE = _ParsedType("NUMERIC", "REAL")
WHOLE = _ParsedType("NUMERIC", "BIGINT")
DATE = _ParsedType("DATE", "DATE")
TIME = _ParsedType("TIMESTAMPTZ", "TEXT")
_BY_FAMILY: dict[str, TypeEngine[Any]] = {
    "number": FIGURE,
    "date": DATE,
    "time": TIME,
    "year": _ParsedType("INTEGER", "INTEGER"),
}

metadata = MetaData()


def _texts(*names: str) -> list[Column[str]]:
    return [Column(name, Text) for name in names]


lines = Table(
    "lines",
    metadata,
    Column("month", Text),
    Column("version", Integer),
    *_texts("participant", "charge", "location", "ref"),
    Column("mw", FIGURE),
    Column("price", FIGURE),
    Column("amount", FIGURE),
    Column("amount_cents", WHOLE),
    Column("latest", Boolean),
    Column("batch", Integer),
    Index("icap_lines_month", "month", "version"),
)
versions = Table(
    "versions",
    metadata,
    Column("month", Text, primary_key=True),
    Column("version", Integer, primary_key=True),
    Column("date", DATE),
    Column("read_batch", Integer),
    Column("rules", Integer),
    Column("batch", Integer),
)
invoices = Table(
    "invoices",
    metadata,
    Column("number", Integer, primary_key=True, autoincrement=False),
    Column("participant", Text),
    Column("date", DATE),
    Column("due", DATE),
    Column("amount", FIGURE),
    Column("amount_cents", WHOLE),
    Column("batch", Integer),
)
cancellations = Table(
    "cancellations",
    metadata,
    Column("number", Integer, primary_key=True, autoincrement=False),
    Column("note", Integer),
    Column("batch", Integer),
)
billed_elsewhere = Table(
    "billed_elsewhere",
    metadata,
    *_texts("participant", "month"),
    Column("version", Integer),
    Column("amount", FIGURE),
    Column("amount_cents", WHOLE),
    Column("batch", Integer),
)
postings = Table(
    "postings",
    metadata,
    Column("entry", Text),
    Column("date", DATE),
    Column("month", Text),
    Column("version", Integer),
    *_texts("participant", "account", "memo", "unit", "counterparty"),
    Column("amount", FIGURE),
    Column("amount_cents", WHOLE),
    Column("batch", Integer),
)
disputes = Table(
    "disputes",
    metadata,
    Column("id", Text, primary_key=True),
    *_texts("state", "raised_by", "reason", "ruling"),
    Column("opened", Integer),
    Column("resolved", Integer),
)
dispute_steps = Table(
    "dispute_steps",
    metadata,
    *_texts("dispute", "step"),
    Column("day", DATE),
    *_texts("taken_by", "text"),
    Column("batch", Integer),
)
proposals = Table(
    "proposals",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    *_texts("state", "actor", "action", "summary", "reason", "decided_by", "ruling"),
    Column("proposed", Integer),
    Column("decided", Integer),
)
findings = Table(
    "findings",
    metadata,
    Column("month", Text),
    Column("version", Integer),
    *_texts("id", "finding", "severity", "participant", "location", "ref"),
    Column("amount", FIGURE),
    *_texts("section", "detail", "accepted_by", "reason"),
    Column("batch", Integer),
)
waivers = Table(
    "waivers",
    metadata,
    Column("month", Text),
    Column("version", Integer),
    Column("number", Integer),
    Column("date", DATE),
    *_texts("reason", "participant", "charge", "location", "ref"),
    Column("amount", FIGURE),
    Column("amount_cents", WHOLE),
    Column("batch", Integer),
)
recipes = Table("recipes", metadata, Column("batch", Integer), *_texts("file", "sha256", "recipe"))
batches = Table(
    "batches",
    metadata,
    Column("batch", Integer, primary_key=True, autoincrement=False),
    Column("recorded_at", TIME),
    *_texts("actor", "action", "summary", "reason", "hash"),
)
# Its one row says how far the other tables have come, and which they are.
tracking = Table(
    "icap_sync",
    MetaData(),
    Column("application", Text, primary_key=True),
    Column("position", BigInteger, nullable=False),
    Column("batch", Integer, nullable=False),
    Column("hash", Text, nullable=False),
    Column("layout", Text, nullable=False),
)


@cache
def table_of(kind: Kind) -> Table:
    return _table_of_facts(kind, metadata, with_exact=False)


def _table_of_facts(kind: Kind, schema: MetaData, *, with_exact: bool) -> Table:
    """Lay out a kind's table, so that a column added to the kind comes after all that were there before."""
    own = [Column(column.name, _BY_FAMILY.get(column.form.family, Text())) for column in kind.columns]
    first = [column for column in own if column.name not in kind.after_sql_origin]
    columns: list[Column[Any]] = [
        *first,
        Column("batch", Integer),
        Column("file", Text),
        Column("row", Integer),
        # It stands for the key, whose own columns may be blank, as a primary key's may not.
        Column("fact_id", Text, primary_key=True),
    ]
    if with_exact:
        columns += _texts(*_exact_names(first))
    for added in own[len(first) :]:
        columns.append(added)
        if with_exact:
            columns += _texts(*_exact_names([added]))
    return Table(kind.name, schema, *columns)


def all_tables() -> dict[str, Table]:
    """Give every table by its name, those of the kinds of fact included."""
    for kind in all_kinds().values():
        table_of(kind)  # adds it to the metadata
    return dict(metadata.tables)


def exact_columns(table: Table, dialect: Dialect) -> dict[str, str]:
    """Name the columns that hold figures as text in this database, each with its figure's column."""
    return _exact_names(table.columns) if _needs_exact(dialect) else {}


def _needs_exact(dialect: Dialect) -> bool:
    return dialect.name == "sqlite"


def _exact_names(columns: Iterable[Column[Any]]) -> dict[str, str]:
    return {f"{column.name}_exact": column.name for column in columns if column.type is FIGURE}


def schema_for(dialect: Dialect) -> MetaData:
    """Give the tables as this database has them, with their exact columns."""
    schema = MetaData()
    kinds = all_kinds()
    for name, table in all_tables().items():
        if name in kinds:
            _table_of_facts(kinds[name], schema, with_exact=_needs_exact(dialect))
            continue
        copy = table.to_metadata(schema)
        for exact in exact_columns(table, dialect):
            copy.append_column(Column(exact, Text))
    return schema

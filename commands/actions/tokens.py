"""Access tokens. Their hashes stand in a table beside the log, so every server of a ledger sees a change."""

import hashlib
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import JSON, Column, MetaData, Table, Text, inspect, select

from commands.files.writing.report import Field, Report
from commands.reports.asking.participants import registered
from ledger.errors import LedgerError, UsageError, did_you_mean
from ledger.facts.load import BUILT_IN
from ledger.facts.settings import join_ids
from ledger.store.batches import now, storable
from ledger.store.database import Forbidden
from ledger.store.store import Store

FIELDS = (
    Field("name"),
    Field("scope"),
    Field("participants"),
    Field("created", "time"),
    Field("revoked", "time"),
)

# A revoked token keeps its row: any row at all means that tokens are required.
_TABLE = Table(
    "icap_tokens",
    MetaData(),
    Column("digest", Text, primary_key=True),
    Column("name", Text, nullable=False),
    Column("participants", JSON, nullable=False),
    Column("created", Text, nullable=False),
    Column("revoked", Text),
)


@dataclass(frozen=True)
class Token:
    digest: str
    name: str
    participants: list[str] | None  # None: the whole ledger
    created: str
    revoked: str | None = None


def digest_of(secret: str) -> str:
    """A token is 256 random bits, so a slow hash would add nothing."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


@contextmanager
def _naming_the_grants(store: Store) -> Iterator[None]:
    try:
        yield
    except Forbidden:
        raise Forbidden(
            f"this role lacks the rights for tokens on {store.name}: the tables' owner makes the first "
            f"token, and then grants the others their rights on {_TABLE.name}"
        ) from None


def all_tokens(store: Store) -> list[Token]:
    with _naming_the_grants(store), store.database.reading() as connection:
        if not inspect(connection).has_table(_TABLE.name):
            return []
        return [Token(*row) for row in connection.execute(select(_TABLE).order_by(_TABLE.c.created))]


def live_tokens(store: Store) -> list[Token]:
    return [token for token in all_tokens(store) if not token.revoked]


def create_token(store: Store, name: str, participants: Sequence[str] | None) -> str:
    """Gives the secret, which is kept nowhere."""
    name, known = storable(name).strip(), store.known()
    if not name:
        raise UsageError("a token needs a name")
    scope = None if participants is None else sorted(set(registered(known, participants)))
    if built_in := set(scope or ()).intersection(BUILT_IN):
        raise LedgerError(f"{min(built_in)} stands for other companies, so it cannot have a token")
    secret = f"icap_{secrets.token_urlsafe(32)}"
    with _naming_the_grants(store), store.database.writing() as connection:
        if any(token.name == name for token in live_tokens(store)):
            raise LedgerError(f"there is already a token named {name}: revoke it, or choose another name")
        _TABLE.create(connection, checkfirst=True)
        row = {"digest": digest_of(secret), "name": name, "participants": scope, "created": now().isoformat()}
        connection.execute(_TABLE.insert().values(row))
    return secret


def revoke_token(store: Store, name: str) -> None:
    store.require()
    with _naming_the_grants(store), store.database.writing() as connection:
        live = {token.name: token.digest for token in live_tokens(store)}
        if name not in live:
            raise LedgerError(f"no token named {name} is in force{did_you_mean(name, live)}")
        connection.execute(
            _TABLE.update().where(_TABLE.c.digest == live[name]).values(revoked=now().isoformat())
        )


def list_tokens(store: Store) -> Report:
    store.require()
    rows = [
        (
            token.name,
            "whole ledger" if token.participants is None else "participants",
            join_ids(token.participants or ()),
            datetime.fromisoformat(token.created),
            datetime.fromisoformat(token.revoked) if token.revoked else None,
        )
        for token in all_tokens(store)
    ]
    return Report("Tokens", FIELDS, rows)

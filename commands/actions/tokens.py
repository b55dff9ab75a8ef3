"""Access tokens. Their hashes stand in a table beside the log, so every server of a ledger sees a change."""

import hashlib
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import JSON, Column, Connection, MetaData, Table, Text, inspect, select

from commands.reports.common.participants import registered
from commands.writers.report import Cell, Field, Report
from ledger.aggregates.proposal import WAITING, Proposal
from ledger.errors import LedgerError, UsageError, did_you_mean
from ledger.facts.load import BUILT_IN
from ledger.facts.settings import join_ids
from ledger.messages import Argument, Give, Message, Using
from ledger.store.approval import same_person, words_of
from ledger.store.batches import now, storable
from ledger.store.database import Forbidden
from ledger.store.snapshot import Snapshot
from ledger.store.store import Store

# Each may do what those before it may.
READER = "reader"
PREPARER = "preparer"
APPROVER = "approver"
ROLES = (READER, PREPARER, APPROVER)
_WRITING_ROLES = (PREPARER, APPROVER)
PARTICIPANT = "participant"  # of a participant's token that may raise disputes
FIELDS = (
    Field("name"),
    Field("scope"),
    Field("participants"),
    Field("created", "time"),
    Field("revoked", "time"),
    Field("role"),
    Field("person"),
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
    # A table that an older program made lacks these, and its tokens are readers.
    Column("role", Text),
    Column("person", Text),
)


@dataclass(frozen=True)
class Token:
    digest: str
    name: str
    participants: list[str] | None  # None: the whole ledger
    created: str
    revoked: str | None = None
    role: str = READER
    person: str | None = None  # None: its name


def hash_token(secret: str) -> str:
    """Hash a token. A token is 256 random bits, so a slow hash would add nothing."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


@contextmanager
def _naming_the_grants(store: Store) -> Iterator[None]:
    """Say, where the database refuses the role, which rights it needs."""
    try:
        yield
    except Forbidden:
        cause = (
            f"this role lacks the rights for tokens on {store.name}: the tables' owner makes the first "
            f"token, and then grants the others their rights on {_TABLE.name}"
        )
        raise Forbidden(Message("not_allowed", cause)) from None


def all_tokens(store: Store) -> list[Token]:
    """List the tokens, oldest first, with those that are revoked."""
    with _naming_the_grants(store), store.database.reading() as connection:
        if not inspect(connection).has_table(_TABLE.name):
            return []
        columns = _TABLE.c[_existing_columns(connection)]
        rows = connection.execute(select(*columns).order_by(_TABLE.c.created))
        return [Token(**{**row, "role": row.get("role") or READER}) for row in rows.mappings()]


def _existing_columns(connection: Connection) -> tuple[str, ...]:
    with connection.exec_driver_sql(f"SELECT * FROM {_TABLE.name} LIMIT 0") as result:
        return tuple(name for name in result.keys() if name in _TABLE.c)  # noqa: SIM118


def live_tokens(store: Store) -> list[Token]:
    return [token for token in all_tokens(store) if not token.revoked]


def create_token(
    store: Store,
    name: str,
    participants: Sequence[str] | None,
    role: str | None = None,
    person: str | None = None,
) -> str:
    """Make a token and give its secret, which is kept nowhere."""
    name = storable(name).strip()
    snapshot = store.snapshot()
    if not name:
        raise UsageError(Message("missing_argument", "a token needs a name"))
    role = _choose_role(role, whole=participants is None)
    person = storable(person or "").strip() or None
    if role != READER and not words_of(person or name):
        cause = f"'{person or name}' names nobody, and the log has to say who wrote"
        raise UsageError(Message("bad_argument", cause))
    scope = _scope(snapshot, participants)
    secret = f"icap_{secrets.token_urlsafe(32)}"
    with _naming_the_grants(store), store.database.writing() as connection:
        _refuse_taken_name(store, name)
        if role in _WRITING_ROLES:
            writers = [token for token in all_tokens(store) if token.role in _WRITING_ROLES]
            if person is None:
                _refuse_namesake(name, writers)
            else:
                _refuse_second_self(name, person, writers, snapshot)
        token = Token(
            digest=hash_token(secret),
            name=name,
            participants=scope,
            created=now().isoformat(),
            role=role,
            person=person,
        )
        _insert(connection, token)
    return secret


def _scope(snapshot: Snapshot, participants: Sequence[str] | None) -> list[str] | None:
    """Give the registered ids of the participants that a token is for, or None for the whole ledger."""
    if participants is None:
        return None
    ids = set(registered(snapshot, participants))
    built_in = ids.intersection(BUILT_IN)
    if built_in:
        cause = f"{min(built_in)} stands for other companies, so it cannot have a token"
        raise LedgerError(Message("not_allowed", cause))
    return sorted(ids)


def _refuse_taken_name(store: Store, name: str) -> None:
    if any(token.name == name for token in live_tokens(store)):
        cause = f"there is already a token named {name}: revoke it, or choose another name"
        raise LedgerError(Message("already_exists", cause))


def _insert(connection: Connection, token: Token) -> None:
    """Store a token. An older program's table gains `role` and `person` only once a token needs them."""
    _TABLE.create(connection, checkfirst=True)
    row = {
        "digest": token.digest,
        "name": token.name,
        "participants": token.participants,
        "created": token.created,
    }
    newer: dict[str, str | None] = {}
    if token.role != READER or token.person:
        newer = {"role": token.role, "person": token.person}
    for column in sorted(newer.keys() - _existing_columns(connection)):
        connection.exec_driver_sql(f"ALTER TABLE {_TABLE.name} ADD COLUMN {column} TEXT")
    connection.execute(_TABLE.insert().values(row | newer))


def _choose_role(asked: str | None, *, whole: bool) -> str:
    if asked is None:
        return READER if whole else PARTICIPANT
    if asked not in ROLES:
        raise UsageError(Message("bad_argument", f"a role is one of {', '.join(ROLES)}"))
    if asked != READER and not whole:
        cause = "a participant's token can only raise disputes, so "
        raise UsageError(
            Message("conflicting_arguments", cause, Using(role=asked), " needs ", Argument("whole_ledger"))
        )
    return asked


def _refuse_namesake(name: str, writers: Sequence[Token]) -> None:
    """Refuse a token with no person whose name begins like another writer's.

    ann-laptop and ann-phone must not become two people by oversight.
    """
    for other in writers:
        if other.name == name and not other.person:
            continue  # a revoked token, made anew
        if _begins_like(name, other.name, other.person or ""):
            cause = f"{name} may be {other.person or other.name} again: say whose it is with "
            raise LedgerError(Message("person_needed", cause, Argument("person")))


def _begins_like(name: str, *others: str) -> bool:
    """Say whether a name has the same first word as any of the others."""
    first_word = words_of(name)[:1]
    return any(words_of(other)[:1] == first_word for other in others)


def _refuse_second_self(name: str, person: str, writers: Sequence[Token], snapshot: Snapshot) -> None:
    """Refuse a token that could let one person pass for two.

    A token with no person writes under its own name, and ann-laptop is not the person ann.
    """
    waiting = {proposal.actor for proposal in snapshot.aggregates(Proposal) if proposal.state == WAITING}
    for other in writers:
        if other.person or not _begins_like(other.name, name, person) or same_person(other.name, person):
            continue
        cause = f"{name} may be {other.name} again, which would count as another person than {person}: "
        remedy = Give(person=other.name)
        if not other.revoked:
            or_else = f", or revoke {other.name} and make it anew with "
            raise LedgerError(Message("person_needed", cause, remedy, or_else, Argument("person")))
        if other.name in waiting:
            or_else = ", or first have its waiting proposals decided"
            raise LedgerError(Message("person_needed", cause, remedy, or_else))


def revoke_token(store: Store, name: str) -> None:
    store.require()
    with _naming_the_grants(store), store.database.writing() as connection:
        live = {token.name: token.digest for token in live_tokens(store)}
        if name not in live:
            cause = f"no token named {name} is in force{did_you_mean(name, live)}"
            raise LedgerError(Message("not_found", cause))
        update = _TABLE.update().where(_TABLE.c.digest == live[name])
        connection.execute(update.values(revoked=now().isoformat()))


def list_tokens(store: Store) -> Report:
    store.require()
    return Report("Tokens", FIELDS, list(map(_token_row, all_tokens(store))))


def _token_row(token: Token) -> tuple[Cell, ...]:
    cells: dict[str, Cell] = {
        "name": token.name,
        "scope": "whole ledger" if token.participants is None else "participants",
        "participants": join_ids(token.participants or ()),
        "created": datetime.fromisoformat(token.created),
        "revoked": datetime.fromisoformat(token.revoked) if token.revoked else None,
        "role": token.role,
        "person": token.person or token.name,
    }
    return tuple(cells[field.name] for field in FIELDS)

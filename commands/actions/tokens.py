"""Access tokens. Their hashes stand in a table beside the log, so every server of a ledger sees a change."""

import hashlib
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import JSON, Column, Connection, MetaData, Table, Text, inspect, select

from commands.reports.common.participants import registered
from commands.writers.report import Field, Report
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
ROLES = READER, PREPARER, APPROVER = "reader", "preparer", "approver"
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


def digest_of(secret: str) -> str:
    """Hash a token. A token is 256 random bits, so a slow hash would add nothing."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


@contextmanager
def _naming_the_grants(store: Store) -> Iterator[None]:
    try:
        yield
    except Forbidden:
        raise Forbidden(
            Message(
                "not_allowed",
                f"this role lacks the rights for tokens on {store.name}: the tables' owner makes the first "
                f"token, and then grants the others their rights on {_TABLE.name}",
            )
        ) from None


def all_tokens(store: Store) -> list[Token]:
    with _naming_the_grants(store), store.database.reading() as connection:
        if not inspect(connection).has_table(_TABLE.name):
            return []
        rows = connection.execute(select(*_TABLE.c[_columns(connection)]).order_by(_TABLE.c.created))
        return [Token(**{**row, "role": row.get("role") or READER}) for row in rows.mappings()]


def _columns(connection: Connection) -> tuple[str, ...]:
    there = connection.exec_driver_sql(f"SELECT * FROM {_TABLE.name} LIMIT 0")
    with there:
        return tuple(name for name in there.keys() if name in _TABLE.c)  # noqa: SIM118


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
    role = _role(role, whole=participants is None)
    person = storable(person or "").strip() or None
    if role != READER and not words_of(person or name):
        raise UsageError(
            Message("bad_argument", f"'{person or name}' names nobody, and the log has to say who wrote")
        )
    scope = None if participants is None else sorted(set(registered(snapshot, participants)))
    built_in = set(scope or ()).intersection(BUILT_IN)
    if built_in:
        raise LedgerError(
            Message("not_allowed", f"{min(built_in)} stands for other companies, so it cannot have a token")
        )
    secret = f"icap_{secrets.token_urlsafe(32)}"
    with _naming_the_grants(store), store.database.writing() as connection:
        if any(token.name == name for token in live_tokens(store)):
            raise LedgerError(
                Message(
                    "already_exists",
                    f"there is already a token named {name}: revoke it, or choose another name",
                )
            )
        if role in (PREPARER, APPROVER):
            writers = [token for token in all_tokens(store) if token.role in (PREPARER, APPROVER)]
            if person is None:
                _refuse_namesake(name, writers)
            else:
                _refuse_second_self(name, person, writers, snapshot)
        _TABLE.create(connection, checkfirst=True)
        added = {"role": role, "person": person} if role != READER or person else {}
        for column in sorted(added.keys() - _columns(connection)):
            connection.exec_driver_sql(f"ALTER TABLE {_TABLE.name} ADD COLUMN {column} TEXT")
        row = {"digest": digest_of(secret), "name": name, "participants": scope, "created": now().isoformat()}
        connection.execute(_TABLE.insert().values(row | added))
    return secret


def _role(asked: str | None, *, whole: bool) -> str:
    if asked is None:
        return READER if whole else PARTICIPANT
    if asked not in ROLES:
        raise UsageError(Message("bad_argument", f"a role is one of {', '.join(ROLES)}"))
    if asked != READER and not whole:
        raise UsageError(
            Message(
                "conflicting_arguments",
                "a participant's token can only raise disputes, so ",
                Using(role=asked),
                " needs ",
                Argument("whole_ledger"),
            )
        )
    return asked


def _refuse_namesake(name: str, writers: Sequence[Token]) -> None:
    """ann-laptop and ann-phone must not become two people by oversight."""
    for other in writers:
        if (other.name != name or other.person) and words_of(name)[:1] in (
            words_of(other.name)[:1],
            words_of(other.person or "")[:1],
        ):
            raise LedgerError(
                Message(
                    "person_needed",
                    f"{name} may be {other.person or other.name} again: say whose it is with ",
                    Argument("person"),
                )
            )


def _refuse_second_self(name: str, person: str, writers: Sequence[Token], snapshot: Snapshot) -> None:
    """Refuse a token that could let one person pass for two.

    A token with no person writes under its own name, and ann-laptop is not the person ann.
    """
    waiting = {proposal.actor for proposal in snapshot.aggregates(Proposal) if proposal.state == WAITING}
    for other in writers:
        alike = words_of(other.name)[:1] in (words_of(name)[:1], words_of(person)[:1])
        if other.person or not alike or same_person(other.name, person):
            continue
        cause = f"{name} may be {other.name} again, which would count as another person than {person}"
        joined = Give(person=other.name)
        if not other.revoked:
            raise LedgerError(
                Message(
                    "person_needed",
                    f"{cause}: ",
                    joined,
                    f", or revoke {other.name} and make it anew with ",
                    Argument("person"),
                )
            )
        if other.name in waiting:
            raise LedgerError(
                Message(
                    "person_needed", f"{cause}: ", joined, ", or first have its waiting proposals decided"
                )
            )


def revoke_token(store: Store, name: str) -> None:
    store.require()
    with _naming_the_grants(store), store.database.writing() as connection:
        live = {token.name: token.digest for token in live_tokens(store)}
        if name not in live:
            raise LedgerError(
                Message("not_found", f"no token named {name} is in force{did_you_mean(name, live)}")
            )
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
            token.role,
            token.person or token.name,
        )
        for token in all_tokens(store)
    ]
    return Report("Tokens", FIELDS, rows)

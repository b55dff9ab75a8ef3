"""Which database a ledger's name stands for."""

import re

from ledger.errors import StoreError
from ledger.messages import Message
from ledger.store.database import Database
from ledger.store.location import means_memory

_POSTGRES_URL = re.compile(r"postgres(?:ql)?(?:\+\w+)?://", re.IGNORECASE)
# Taken for a file's name, these would be shown in messages, password and all.
_MEANT_FOR_A_SERVER = re.compile(
    r"://|^\W*postgres(ql)?(\+\w+)?(:|//)|^\W*(host|hostaddr|dbname|user|service)\s*=|(password|pwd)\s*="
    r"|^(?![a-z]:[\\/])[^\\/]*:.*@",
    re.IGNORECASE,
)


def open_database(location: str) -> Database:
    scheme = _POSTGRES_URL.match(location)
    if scheme:
        from ledger.store.postgres import Postgres

        return Postgres(f"postgresql://{location[scheme.end() :]}")
    if means_memory(location):
        from ledger.store.memory import open_memory

        return open_memory(location)
    if _MEANT_FOR_A_SERVER.search(location):
        raise StoreError(
            Message(
                "bad_argument",
                "a ledger is a SQLite file's path or a URL like postgresql://user@host/database; "
                "the one given is neither, and is not shown as it may hold a password",
            )
        )
    from ledger.store.sqlite import Sqlite

    return Sqlite(location)

"""The log as other people's programs get it: an application of the library that only reads."""

from dataclasses import fields
from functools import cache
from typing import Any, NoReturn

from eventsourcing.application import Application
from eventsourcing.persistence import InfrastructureFactory
from eventsourcing.popo import POPOFactory
from eventsourcing.utils import Environment, EnvType, register_topic

from ledger.aggregates.base import event_classes
from ledger.errors import LedgerError, UsageError
from ledger.events import STORED
from ledger.messages import Message
from ledger.store.location import MEMORY, default_location
from ledger.store.recorder import ChainRecorder
from ledger.store.store import Store


@cache
def _register_topics() -> None:
    """Let the library's own mapper, which a stock follower uses, read our events."""
    event_classes()  # the library registers these as they are defined
    for cls in STORED:
        # That mapper fills an event's __dict__, which our slots would hide.
        unslotted: dict[str, Any] = dict.fromkeys(field.name for field in fields(cls))
        unslotted["__annotations__"] = {"originator_id": str}
        register_topic(cls.topic, type(cls.__name__, (cls,), unslotted))


class _OnlyReading(ChainRecorder):
    def insert_events(self, *_: Any, **__: Any) -> NoReturn:
        cause = "this application only reads: write to a ledger with Ledger, which checks each batch"
        raise LedgerError(Message("not_allowed", cause))


class LedgerApplication(Application[str]):
    """For `ApplicationSubscription`, a `Follower` or a `ProjectionRunner`.

    The ledger is `env["ICAP_LEDGER"]`; by default $ICAP_LEDGER, else ledger.db.
    """

    name = "IcapLedger"
    log_section_size = 500

    def __init__(self, env: EnvType | None = None) -> None:
        _register_topics()
        location = str((env or {}).get("ICAP_LEDGER") or default_location())
        if location == MEMORY:
            cause = f"{MEMORY} names a new, empty ledger: to follow one in memory, call its application()"
            raise UsageError(Message("bad_argument", cause))
        self._store = Store(location)
        self._store.require()
        super().__init__()

    def construct_env(self, name: str, env: EnvType | None = None) -> Environment:
        # The environment's settings, a cipher among them, are meant for the follower's own store.
        return Environment(name, {})

    def construct_factory(self, env: Environment) -> InfrastructureFactory:
        return POPOFactory(env)  # type: ignore[return-value]

    def construct_recorder(self) -> ChainRecorder:
        return _OnlyReading(self._store.database)

    def close(self) -> None:
        self._store.close()
        super().close()

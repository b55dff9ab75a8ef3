"""The library's aggregate, fitted to our log: text ids, topics of our own, and plain JSON."""

from dataclasses import dataclass, fields
from datetime import UTC, datetime
from functools import cache
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import Any, ClassVar, Self, TypeVar

from eventsourcing.domain import BaseAggregate, CanInitAggregate, CanMutateAggregate, MetaDomainEvent

from ledger import events

_PLACE = ("originator_id", "originator_version", "originator_topic")
_CLASSES: dict[str, type["Changed"]] = {}


@dataclass(frozen=True)
class Changed(CanMutateAggregate[str], events.Event, metaclass=MetaDomainEvent):
    """Something that happened to an aggregate. Its `TOPIC` and its fields' names are the stored format."""

    TOPIC: ClassVar[str]
    since: ClassVar[int] = 2  # 1 only where a program that passes over the event still gets all right

    originator_id: str
    originator_version: int
    timestamp: datetime

    @property
    def stream(self) -> str:
        return self.originator_id

    @property
    def format(self) -> int:
        return self.since

    def state(self) -> dict[str, Any]:
        """Give what is stored of the event. Its place is in the log's own columns."""
        state = {field.name: getattr(self, field.name) for field in fields(self) if field.name not in _PLACE}
        state["timestamp"] = self.timestamp.astimezone(UTC).isoformat()
        _require_plain(state, self.topic)
        return state

    @classmethod
    def of(cls, stream: str, version: int, state: dict[str, Any]) -> Self:
        given = {**state, "timestamp": datetime.fromisoformat(state["timestamp"])}
        if issubclass(cls, Created):
            # Never from the log: the library would import whatever module it named.
            given["originator_topic"] = cls.originator_topic
        return cls(originator_id=stream, originator_version=version, **given)


class Created(Changed, CanInitAggregate[str]):
    """An aggregate's first event. Its fields are the arguments of `__init__`."""

    originator_topic: str


class Aggregate(BaseAggregate[str]):
    """The base of our aggregates.

    Its stream, and so its `id`, is its class's `TOPIC`, a slash, and its key.
    """

    Event = Changed

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        for name, value in vars(cls).items():
            if name != "Event" and isinstance(value, type) and issubclass(value, Changed):
                value.topic = value.TOPIC
                _CLASSES[value.topic] = value
                if issubclass(value, Created):
                    value.originator_topic = vars(cls)["TOPIC"]

    def __base_init__(self, originator_id: Any, originator_version: int, timestamp: datetime) -> None:
        super().__base_init__(originator_id, originator_version, timestamp)
        self.batches: list[int] = []  # of each event that it was loaded from

    @classmethod
    def prefix(cls) -> str:
        return f"{vars(cls)['TOPIC']}/"

    @property
    def key(self) -> str:
        return self.id.removeprefix(self.prefix())


A = TypeVar("A", bound=Aggregate)


def event_classes() -> dict[str, type[Changed]]:
    """Give every aggregate's events, by topic."""
    _import_all()
    return _CLASSES


@cache
def _import_all() -> None:
    for module in iter_modules([str(Path(__file__).parent)]):
        import_module(f"{__package__}.{module.name}")


def _require_plain(value: object, topic: str) -> None:
    """Refuse a value that JSON would not give back as it is.

    A float would lose digits, and a date would come back as text.
    """
    if type(value) in (list, tuple, dict):
        parts: Any = value.values() if isinstance(value, dict) else value
        for part in parts:
            if type(part) is not str:
                _require_plain(part, topic)
    elif value is not None and type(value) not in (str, int, bool):
        raise TypeError(f"{topic} holds a {type(value).__name__}: store figures and dates as text")

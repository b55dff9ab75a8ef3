"""What a result reads, and how that differs between the ledger as it read it and the ledger now."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Generic

from ledger.kinds import F, Fact, as_text
from ledger.lookup import Facts

# By the name of each thing that is read, the values that are taken from it.
Inputs = Mapping[str, Mapping[str, object]]


class Reader(Generic[F]):
    """What one command's results read of one state of the ledger. It may raise SettlementError."""

    def __init__(self, facts: Facts, origin: str) -> None:
        self.facts = facts
        self.origin = origin
        self.subject = origin.rpartition(" ")[2]

    def inputs(self, row: F) -> Inputs:
        raise NotImplementedError

    def faults(self, row: F, then: "Reader[F]") -> Iterable[str]:
        """Say what else shows that the row no longer follows, such as the figure that it would now have."""
        return ()


def as_inputs(facts: Iterable[Fact], leaving_out: Collection[str] = ()) -> dict[str, dict[str, object]]:
    """Take every column of these facts as read."""
    inputs = {}
    for fact in facts:
        names = fact.kind.names
        inputs[str(fact)] = {name: getattr(fact, name) for name in names if name not in leaving_out}
    return inputs


def changes(then: Inputs, now: Inputs) -> Iterator[str]:
    """Put each difference between two sets of inputs in words."""
    if then == now:
        return
    for name in sorted(then.keys() | now.keys()):
        if name not in then:
            yield f"{name} is new"
        elif name not in now:
            yield f"{name} is gone"
        else:
            for column, value in now[name].items():
                old = then[name][column]
                if value != old:
                    yield f"{name} has {column} {_shown(value)}, not {_shown(old)}"


def _shown(value: object) -> str:
    return as_text(value) or "blank"

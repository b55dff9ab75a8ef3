"""The hash chain: each event's hash covers its own bytes and everything before it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from hashlib import sha256

from eventsourcing.persistence import Notification, StoredEvent

from ledger.errors import StoreError
from ledger.events import BATCHES
from ledger.messages import Message

GENESIS = "0" * 64


@dataclass(frozen=True)
class Link(Notification):
    """A stored event in its place in the chain. `id` is its position."""

    batch: int
    hash: str


class BrokenChain(StoreError):
    def __init__(self, batch: int, cause: str) -> None:
        super().__init__(batch, cause)
        self.batch = batch

    @property
    def message(self) -> Message:
        return Message("damaged_ledger", f"the hash chain is broken in batch {self.batch}: {self.args[1]}")


def replaced() -> StoreError:
    cause = "the ledger was replaced, and no longer holds the batch that was being read"
    return StoreError(Message("ledger_replaced", f"{cause}: start again from its log"))


def link_hash(previous: str, position: int, batch: int, event: StoredEvent) -> str:
    parts = (previous, position, batch, event.originator_id, event.originator_version, event.topic)
    digest = sha256("".join(f"{part}\n" for part in parts).encode())
    digest.update(event.state)
    return digest.hexdigest()


def verified(links: Iterable[Link]) -> Iterator[Link]:
    """Go through the whole log from its start, checking each link before it is given."""
    previous = GENESIS
    position = 1
    batch = 1
    unfinished = False
    for link in links:
        if link.id < position:
            raise BrokenChain(link.batch, f"an event of {link.originator_id} is repeated or out of place")
        if link.id != position:
            raise BrokenChain(batch, f"event {position} is missing")
        if link.batch != batch or link.hash != link_hash(previous, position, batch, link):
            cause = f"event {position} ({link.originator_id}) was changed, moved or replaced"
            raise BrokenChain(batch, cause)
        yield link
        unfinished = link.originator_id != BATCHES
        previous = link.hash
        position += 1
        if not unfinished:
            batch += 1
    if unfinished:
        raise BrokenChain(batch, "its last events are missing")

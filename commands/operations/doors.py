"""A Ledger and a View for the command line and the web, which open the store themselves."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from commands.operations.api import Ledger, View
from commands.operations.base import Presentation
from commands.operations.parameters import Write

if TYPE_CHECKING:
    from ledger.store.batches import Stamp
    from ledger.store.snapshot import Snapshot
    from ledger.store.store import Store


class OpenLedger(Ledger):
    """A Ledger on an open store, whose writes take the door's stamp.

    That stamp can ask for a preview, or hold an idempotency key.
    """

    def __init__(self, store: "Store", stamp: "Stamp", presentation: Presentation | None = None) -> None:
        self._store = store
        self._given_stamp = stamp
        self._presentation = presentation or Presentation()

    def exists(self) -> bool:
        return self._store.database.exists()

    def _stamp(self, write: Write) -> "Stamp":
        return self._given_stamp


class SnapshotView(View):
    """The whole ledger in a snapshot. Its answers depend on nothing else, so they can be kept."""

    def __init__(self, store: "Store", snapshot: "Snapshot", only: Sequence[str] = ()) -> None:
        self._only = only
        self._store = store
        self._snapshot = snapshot
        self._as_of = snapshot.batch
        self.batch = snapshot.batch

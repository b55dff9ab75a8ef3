"""The log up to one event, and what was worked out from it.

A restore can put other events under the same batch numbers, and a damaged index can hide some. So each
read proves, in the same query, that this event is still in the log, and counts what it got.
"""

from collections import Counter
from collections.abc import Sized
from itertools import count

from ledger.errors import StoreError
from ledger.messages import Call, Message
from ledger.store.application import Envelope, Log
from ledger.store.cache import Cache
from ledger.store.chain import Link, replaced
from ledger.store.indexes import entries_listed
from ledger.store.recorder import Extent, Tip

MOST_FACTS_CACHED = 130_000  # about what one month of the whole market reads

_WITHIN = "stream >= :low AND stream < :high AND batch <= :batch"
_VERSIONS = "stream = :stream AND version > :after AND version <= :through"
_EXTENTS = f"SELECT stream, max(version), max(batch) FROM icap_events WHERE {_WITHIN} GROUP BY stream"
_TIP = "SELECT tip.hash, 0, 0 FROM icap_events AS tip WHERE tip.position = :position AND tip.hash = :hash"
_DIRECTORY = f"{_EXTENTS} UNION ALL {_TIP}"
_STILL_THERE = f"EXISTS ({_TIP})"
_lineages = count()


def _weight(facts: Sized) -> int:
    """Count a stream's facts, up to a cap. A long list of customers would otherwise never stay."""
    return min(len(facts), MOST_FACTS_CACHED * 2 // 5)


def _under(prefix: str, batch: int) -> dict[str, object]:
    # After a slash may come any text at all, and 0 is the next character up.
    high = prefix[:-1] + "0" if prefix.endswith("/") else prefix + "~"
    return {"low": prefix, "high": high, "batch": batch}


class History:
    def __init__(self, log: Log, tip: Tip, earlier: "History | None" = None) -> None:
        """Take the log up to a tip, with the cache of `earlier` if the log has only grown since."""
        self.log = log
        self.tip = tip
        self._at_tip = {"position": tip.position, "hash": tip.hash}
        self._latest: dict[str, dict[str, Extent]] = {}  # the directories at the tip
        if earlier and earlier.tip.position and earlier.still_there():
            self.cache: Cache = earlier.cache
            self.lineage: int = earlier.lineage
        else:
            self.cache = Cache(MOST_FACTS_CACHED, _weight)
            self.lineage = next(_lineages)

    def still_there(self) -> bool:
        return bool(self.log.database.rows(_TIP, self._at_tip))

    def require_all_listed(self) -> None:
        """Refuse a ledger whose indexes leave out an event.

        A stream that a directory leaves out is never asked for. Positions have no gaps, so it is
        enough to count them.
        """
        if entries_listed(self.log.database, self.tip.position) != {self.tip.position}:
            raise self._events_missing("its log")

    def directory(self, prefix: str, batch: int) -> dict[str, Extent]:
        """List the streams whose names start so, as they were at a batch. Nobody may change the answer."""
        if prefix not in self._latest:
            self._latest[prefix] = self._directory(prefix, self.tip.batch)
        latest = self._latest[prefix]
        if all(extent.batch <= batch for extent in latest.values()):
            return latest
        return self._directory(prefix, batch)

    def _directory(self, prefix: str, batch: int) -> dict[str, Extent]:
        rows = self.log.database.rows(_DIRECTORY, _under(prefix, batch) | self._at_tip)
        found = {stream: Extent(version, last) for stream, version, last in sorted(rows)}
        if found.pop(self.tip.hash, None) is None:
            raise replaced()
        return found

    def read(self, stream: str, after: int, through: int) -> list[Envelope]:
        return list(map(self.log.envelope, self.links(stream, after, through)))

    def links(self, stream: str, after: int, through: int) -> list[Link]:
        """Read some versions of a stream as they are stored."""
        asked = {"stream": stream, "after": after, "through": through}
        links = self.log.recorder.links([_VERSIONS, _STILL_THERE], asked | self._at_tip, order="version")
        if [link.originator_version for link in links] != list(range(after + 1, through + 1)):
            raise self._events_missing(stream)
        return links

    def read_all(self, prefix: str, batch: int, extents: dict[str, Extent]) -> list[Envelope]:
        """Read every stream of a directory, in the log's order, in one query."""
        links = self.log.recorder.links([_WITHIN, _STILL_THERE], _under(prefix, batch) | self._at_tip)
        counts = Counter(link.originator_id for link in links)
        expected = {name: extent.version for name, extent in extents.items()}
        if dict(counts) != expected:
            raise self._events_missing(prefix)
        return list(map(self.log.envelope, sorted(links, key=lambda link: link.id)))

    def _events_missing(self, what: str) -> StoreError:
        if not self.still_there():
            return replaced()
        return StoreError(
            Message(
                "damaged_ledger",
                f"{self.log.database.name} is damaged: events of {what} are missing; run ",
                Call("audit"),
            )
        )

"""A decision that a closed month's difference from its last version will not be billed."""

from collections.abc import Sequence

from eventsourcing.domain import event

from ledger.aggregates.base import Aggregate, Created

# What each of a waiver's lines holds, in the stored order. The amounts are text.
LINE_COLUMNS = ("participant", "charge", "location", "ref", "before", "after")


class Waiver(Aggregate):
    TOPIC = "waiver"

    class Granted(Created):
        TOPIC = "waiver-granted.1"
        since = 3  # an older program would bill the difference
        month: str
        version: int  # the last one issued, from which the lines differ
        number: int  # among the waivers of that version, from 1
        date: str
        reason: str
        lines: Sequence[Sequence[str]]
        read_batch: int
        reads: Sequence[Sequence[str]]  # kind, first month, last month

    @classmethod
    def create_id(cls, month: str, version: int, number: int) -> str:
        return f"{cls.prefix()}{cls.start_of_key(month, version)}{number}"

    @staticmethod
    def start_of_key(month: str, version: int) -> str:
        return f"{month}.v{version}."

    @event(Granted)
    def __init__(
        self,
        month: str,
        version: int,
        number: int,
        date: str,
        reason: str,
        lines: Sequence[Sequence[str]],
        read_batch: int,
        reads: Sequence[Sequence[str]],
    ) -> None:
        self.month = month
        self.version = version
        self.number = number
        self.date = date
        self.reason = reason
        self.lines = lines
        self.read_batch = read_batch
        self.reads = reads

    @property
    def batch(self) -> int:
        return self.batches[0]

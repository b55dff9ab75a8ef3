"""From corrections as they were typed to the claim that a dispute holds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from commands.actions.pipeline.privacy import write_privately
from commands.readers.options import Paths, ReadOptions
from commands.readers.reader import Reading, read
from commands.reports.common import arguments
from commands.reports.disputes.claims import Claim
from commands.reports.import_plan.plan import Plan, plan_files
from commands.reports.import_plan.what_if import standing
from commands.writers.report import Report
from ledger.calendar import day_of
from ledger.errors import LedgerError, UsageError, some
from ledger.messages import Argument, Message, Using
from ledger.sheets import Sheet
from ledger.store.batches import Draft
from ledger.store.snapshot import Snapshot


@dataclass(frozen=True)
class Corrections:
    """Corrections and retractions as typed, and what is to be worked out again on top of those."""

    paths: Paths
    voids: Sequence[Sequence[str]]  # each a kind's name, and then its key
    auctions: Sequence[str]
    options: ReadOptions
    carry: bool = False

    def __bool__(self) -> bool:
        return bool(self.paths or self.voids or self.auctions)

    def read(self) -> "Offered":
        reading = read(self.paths, self.options) if self.paths else Reading([], [], [], [])
        return Offered(bool(self), reading, self.voids, self.auctions, self.carry)


@dataclass(frozen=True)
class Offered:
    """The same, with the files read."""

    given: bool
    reading: Reading
    voids: Sequence[Sequence[str]]
    auctions: Sequence[str]
    carry: bool

    @property
    def has_facts(self) -> bool:
        return bool(self.reading.files or self.reading.sheets or self.reading.problems or self.voids)

    def written_by(self, write: Callable[["Offered"], Report]) -> Report:
        """Do the write, without storing what the files' warnings quote of customers."""
        return write_privately(self.reading, lambda reading: write(replace(self, reading=reading)))

    def claim(self, draft: Draft) -> Claim:
        snapshot = draft.snapshot
        today = day_of(draft.true_time)
        reading = self.reading
        if any(len(words) < 2 for words in self.voids):
            raise UsageError(
                Message(
                    "bad_argument",
                    Argument("void"),
                    " takes a kind and a key, like ",
                    Using(void=[("load_shift", "LS-1")]),
                )
            )
        voids = [standing(snapshot, kind, key) for kind, *key in dict.fromkeys(map(tuple, self.voids))]
        plan = plan_files(snapshot, reading, voids, today=today)
        both = labels(reading.sheets, plan.sheets) & labels(voids)
        if both:
            raise LedgerError(
                Message("conflicting_facts", f"{some(sorted(both))} cannot be both corrected and retracted")
            )
        draft.files += reading.files
        return Claim(plan.sheets, plan.voids, sorted(set(map(arguments.month, self.auctions))), self.carry)


def planned(snapshot: Snapshot, claim: Claim) -> Plan:
    plan = claim.plan(snapshot)
    if not plan.events:
        raise LedgerError(
            Message("nothing_to_do", "these facts are already recorded, so there is nothing to dispute")
        )
    return plan


def labels(*groups: Sequence[Sheet]) -> set[str]:
    return {sheet.kind.label(key) for sheets in groups for sheet in sheets for key in sheet.keys()}  # noqa: SIM118


def left_out(before: tuple[list[Sheet], list[Sheet]], plan: Plan) -> list[str]:
    dropped = labels(*before) - labels(plan.sheets, plan.voids)
    return [f"the amendment leaves these as they are: {some(sorted(dropped))}"] if dropped else []

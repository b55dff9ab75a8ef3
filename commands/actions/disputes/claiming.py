"""From corrections as they were typed to the claim that a dispute holds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import chain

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

    def read(self) -> "ReadCorrections":
        """Read the files, if there are any."""
        reading = Reading(sheets=[], files=[], problems=[], warnings=[])
        if self.paths:
            reading = read(self.paths, self.options)
        return ReadCorrections(
            given=bool(self), reading=reading, voids=self.voids, auctions=self.auctions, carry=self.carry
        )


@dataclass(frozen=True)
class ReadCorrections:
    """Corrections whose files have been read. A proposal stores these fields."""

    given: bool
    reading: Reading
    voids: Sequence[Sequence[str]]
    auctions: Sequence[str]
    carry: bool

    @property
    def has_facts(self) -> bool:
        return bool(self.reading.files or self.reading.sheets or self.reading.problems or self.voids)

    def written_by(self, write: Callable[["ReadCorrections"], Report]) -> Report:
        """Do the write, without storing what the files' warnings quote of customers."""
        return write_privately(self.reading, lambda reading: write(replace(self, reading=reading)))

    def claim(self, draft: Draft) -> Claim:
        """Make the claim that these corrections come to, and add their files to the draft."""
        today = day_of(draft.true_time)
        voids = self._facts_to_void(draft.snapshot)
        plan = plan_files(draft.snapshot, self.reading, voids, today=today)
        both = _labels(self.reading.sheets, plan.sheets) & _labels(voids)
        if both:
            cause = f"{some(sorted(both))} cannot be both corrected and retracted"
            raise LedgerError(Message("conflicting_facts", cause))
        draft.files += self.reading.files
        months = set(map(arguments.month, self.auctions))
        return Claim(plan.sheets, plan.voids, auctions=sorted(months), carry=self.carry)

    def _facts_to_void(self, snapshot: Snapshot) -> list[Sheet]:
        if any(len(words) < 2 for words in self.voids):
            example = Using(void=[("load_shift", "LS-1")])
            raise UsageError(
                Message("bad_argument", Argument("void"), " takes a kind and a key, like ", example)
            )
        distinct = dict.fromkeys(map(tuple, self.voids))
        return [standing(snapshot, kind, key) for kind, *key in distinct]


def plan_claim(snapshot: Snapshot, claim: Claim) -> Plan:
    """Plan a claim, and refuse one that changes nothing."""
    plan = claim.plan(snapshot)
    if not plan.events:
        cause = "these facts are already recorded, so there is nothing to dispute"
        raise LedgerError(Message("nothing_to_do", cause))
    return plan


def left_out_warnings(before: tuple[list[Sheet], list[Sheet]], plan: Plan) -> list[str]:
    """Warn of the facts that a dispute held `before`, and that its amended plan no longer touches."""
    dropped = _labels(*before) - _labels(plan.sheets, plan.voids)
    if not dropped:
        return []
    return [f"the amendment leaves these as they are: {some(sorted(dropped))}"]


def _labels(*groups: Sequence[Sheet]) -> set[str]:
    labels: set[str] = set()
    for sheet in chain(*groups):
        labels.update(map(sheet.kind.label, sheet.keys()))
    return labels

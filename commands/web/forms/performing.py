"""Previewing an operation, or carrying it out, for a page and for the API alike."""

from dataclasses import dataclass
from functools import partial

from commands.actions.pipeline.confirming import Seen, confirm, preview
from commands.reports.preview import proposals
from commands.web.forms.inputs import Given, Input
from commands.web.forms.operation import WebForm
from commands.web.refusals import Refusal
from commands.writers.report import Report
from ledger.aggregates.proposal import WAITING
from ledger.messages import Message
from ledger.store.batches import Stamp
from ledger.store.store import Store

SEEN = (
    Input("seen_batch", "Batch", help="From a dry run: the batch that it was previewed at.", place="api"),
    Input("seen_digest", "Digest", help="From the same dry run. Refuses a changed effect.", place="api"),
)


@dataclass(frozen=True)
class Outcome:
    report: Report
    waits: bool = False  # for a second person
    # Of a preview:
    effect: Report | None = None
    seen: Seen | None = None
    idle: bool = False

    @property
    def proposal(self) -> int | None:
        """The number of the proposal that this write made, if it made one."""
        if self.seen or not self.waits or tuple(self.report.fields) != proposals.FIELDS:
            return None
        number: int = next(iter(self.report))["id"]
        return number


def perform(store: Store, operation: WebForm, given: Given, *, dry_run: bool, key: str | None) -> Outcome:
    given.require_sound(operation.inputs)
    write = partial(operation.work, store, given)
    stamp = Stamp(given.text("reason"), given.viewer.actor)
    if not operation.records:
        return Outcome(write(stamp))
    if dry_run:
        found = preview(write, stamp)
        effect = found.effect.report() if given.viewer.participants is None else None
        return Outcome(found.report, found.waits, effect, found.seen, found.idle)
    report = confirm(write, stamp, _seen(given), key)
    waits = "state" in report.columns and any(row["state"] == WAITING for row in report)
    return Outcome(report, waits)


def _seen(given: Given) -> Seen | None:
    batch = given["seen_batch"]
    digest = given["seen_digest"]
    if not batch and not digest:
        return None
    if not (digest and batch.isascii() and batch.isdigit() and len(batch) < 20):
        cause = "seen_batch and seen_digest go together, as a dry run gave them"
        raise Refusal(400, Message("bad_argument", cause))
    return Seen(int(batch), digest)

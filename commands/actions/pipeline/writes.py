"""The one way in which an action writes, and what every write says of itself."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import wraps
from importlib import import_module
from inspect import signature
from pkgutil import walk_packages
from typing import Concatenate, ParamSpec

import commands.actions
from commands.actions.pipeline.confirming import EffectChanged, Foreseen, Terms
from commands.actions.pipeline.proposing import already_proposed, control_warnings, propose, would_wait
from commands.actions.pipeline.receipts import Answer, Receipts
from commands.actions.pipeline.recorded import Recorded
from commands.actions.pipeline.requests import Request, arguments_for
from commands.reports.preview.effect import Effect, effect_of
from commands.writers.report import Report
from ledger.aggregates.proposal import WAITING, Proposal, ProposedWork
from ledger.errors import LedgerError, StoreError, UsageError
from ledger.messages import Message, Using
from ledger.store.application import damaged
from ledger.store.approval import needs_approval
from ledger.store.batches import Draft, Stamp
from ledger.store.snapshot import Snapshot
from ledger.store.store import Store

P = ParamSpec("P")
Prepare = Callable[[Draft], Report]

# By the name that a proposal stores.
WORKS: dict[str, Callable[..., Prepare]] = {}


def require_reason(stamp: Stamp, what: str) -> None:
    if not (stamp.reason or "").strip():
        raise UsageError(Message("reason_needed", what, " needs ", Using(reason="TEXT"), ", for the log"))


def work(name: str) -> Callable[[Callable[P, Prepare]], Callable[P, Prepare]]:
    """Register a function, so that an approval can find it.

    It takes `stamp`, and otherwise only what `Request` can store.
    """

    def register(function: Callable[P, Prepare]) -> Callable[P, Prepare]:
        assert name not in WORKS, name
        WORKS[name] = function
        return function

    return register


def done_again(draft: Draft, proposal: Proposal, dry_run: bool, kept_in: Snapshot | None = None) -> Report:
    """Fill a draft with a proposal's work, as of the day on which it was proposed."""
    kept = (kept_in or draft.snapshot).aggregate(ProposedWork, proposal.key)
    if kept is None:
        raise damaged(proposal.batches[0])
    if kept.work not in WORKS:
        for module in walk_packages(commands.actions.__path__, f"{commands.actions.__name__}."):
            import_module(module.name)
    function = WORKS.get(kept.work)
    if function is None:
        raise StoreError(
            Message(
                "newer_format",
                f"proposal {proposal.number} was made by a newer icap-ledger: upgrade to approve it",
            )
        )
    # "Today" stays the proposer's day: the dates that were shown hold, and so does the interest.
    draft.time = datetime.fromisoformat(proposal.time)
    stamp = Stamp(proposal.reason, proposal.actor, dry_run=dry_run)
    return function(stamp=stamp, **arguments_for(function, kept.arguments))(draft)


def action(
    name: str, *, logged_as: str | None = None, create: bool = False
) -> Callable[[Callable[P, Prepare]], Callable[Concatenate[Store, P], Report]]:
    """Make a write of a function that gives the way to fill a draft. The write takes the store first."""

    def decorate(function: Callable[P, Prepare]) -> Callable[Concatenate[Store, P], Report]:
        work(name)(function)

        @wraps(function)
        def run(store: Store, /, *args: P.args, **kwargs: P.kwargs) -> Report:
            arguments = dict(signature(function).bind(*args, **kwargs).arguments)
            stamp = arguments.pop("stamp")
            prepare = function(*args, **kwargs)
            request = Request(name, arguments)
            return write(store, logged_as or name, stamp, prepare, lambda _: request, create=create)

        return run

    return decorate


def write(
    store: Store,
    name: str,
    stamp: Stamp,
    prepare: Prepare,
    request: Callable[[Snapshot], Request],
    *,
    create: bool = False,
    decides: bool = False,
) -> Report:
    """Record a batch, or propose it. Only what `decides` a proposal does not wait as one itself."""
    terms = stamp if isinstance(stamp, Terms) else Terms()

    def controlled(draft: Draft) -> Answer:
        snapshot = draft.snapshot
        receipts = None
        if terms.key:
            receipts = Receipts(store.database, draft, draft.header(name, stamp).actor, terms.key)
            first = receipts.first_answer(digest)
            if first:
                return first
        report = prepare(draft)
        report = replace(report, warnings=[*report.warnings, *control_warnings(draft)])
        waits = bool(draft.events) and not decides and needs_approval(draft)
        if waits or terms.seen or terms.foreseen is not None:
            foreseen = Foreseen(snapshot.batch, effect_of(snapshot, draft.events), waits, not draft.events)
            _hold_to(terms, foreseen)
            if waits:
                report = proposed(draft, report, foreseen.effect)
        if receipts and not stamp.dry_run:
            report = receipts.keep(digest(snapshot), report)
        return Answer(report, None)

    def digest(snapshot: Snapshot) -> str:
        return request(snapshot).digest(stamp.reason)

    def proposed(draft: Draft, report: Report, effect: Effect) -> Report:
        twin = _waiting_twin(draft, name, effect)
        if stamp.dry_run:
            return would_wait(report, effect, twin)
        if twin:
            return already_proposed(draft, stamp, twin)
        return propose(draft, name, stamp, request(draft.snapshot), effect, report.warnings)

    (report, earlier), batch = store.write(name, stamp, controlled, create=create)
    return written(report, earlier or batch, stamp)


def _waiting_twin(draft: Draft, name: str, effect: Effect) -> Proposal | None:
    """Find a waiting proposal of this command that was shown with this effect, and would still have it."""
    for proposal in draft.snapshot.aggregates(Proposal):
        if proposal.state != WAITING or proposal.effect["digest"] != effect.digest:
            continue
        if proposal.action != name:
            continue  # an import of the same figures would not keep what a calculation read
        trial = Draft(draft.snapshot, draft.time, draft.true_time, draft.recorded_at)
        try:
            done_again(trial, proposal, dry_run=False)
        except LedgerError:
            continue
        if effect_of(draft.snapshot, trial.events).digest == effect.digest:
            return proposal
    return None


def _hold_to(terms: Terms, foreseen: Foreseen) -> None:
    if terms.foreseen is not None:
        terms.foreseen[:] = [foreseen]
    if terms.seen and terms.seen.digest != foreseen.digest:
        raise EffectChanged(
            Message(
                "effect_changed",
                f"the effect is no longer what the preview at batch {terms.seen.batch} showed, and nothing "
                f"was recorded: preview it again, at batch {foreseen.batch}",
            )
        )


def written(report: Report, batch: int | None, stamp: Stamp) -> Report:
    """Close a write's report with what became of it."""
    if batch:
        outcome = Message("recorded", f"Recorded as batch {batch}.")
    elif stamp.dry_run:
        outcome = Message("dry_run", "Dry run: nothing was recorded.")
    else:
        outcome = Message("nothing_changed", "Nothing changed, so no batch was made.")
    notes = [*report.notes, outcome]
    report = replace(report, batch=batch, notes=notes, warnings=[*stamp.warnings, *report.warnings])
    return Recorded(**vars(report)) if batch else report

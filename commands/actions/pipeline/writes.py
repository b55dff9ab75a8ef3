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
from commands.actions.pipeline.confirming import ConditionalStamp, EffectChanged, Forecast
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
    """Refuse a write that gives no reason. `what` is the operation or argument that needs one."""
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


def redo_proposal(draft: Draft, proposal: Proposal, dry_run: bool, kept_in: Snapshot | None = None) -> Report:
    """Fill a draft with a proposal's work, as of the day on which it was proposed."""
    snapshot = kept_in or draft.snapshot
    proposed = snapshot.aggregate(ProposedWork, proposal.key)
    if proposed is None:
        raise damaged(proposal.batches[0])
    function = _find_work(proposed.work)
    if function is None:
        cause = f"proposal {proposal.number} was made by a newer icap-ledger: upgrade to approve it"
        raise StoreError(Message("newer_format", cause))
    # "Today" stays the proposer's day: the dates that were shown hold, and so does the interest.
    draft.time = datetime.fromisoformat(proposal.time)
    stamp = Stamp(proposal.reason, proposal.actor, dry_run=dry_run)
    prepare = function(stamp=stamp, **arguments_for(function, proposed.arguments))
    return prepare(draft)


def _find_work(name: str) -> Callable[..., Prepare] | None:
    """Find a work by its name. Works register as their modules load, so it may have to load them all."""
    if name not in WORKS:
        for module in walk_packages(commands.actions.__path__, f"{commands.actions.__name__}."):
            import_module(module.name)
    return WORKS.get(name)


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
    conditions = stamp if isinstance(stamp, ConditionalStamp) else ConditionalStamp()

    def fill(draft: Draft) -> Answer:
        snapshot = draft.snapshot
        receipts = None
        if conditions.key:
            actor = draft.header(name, stamp).actor
            receipts = Receipts(store.database, draft, actor, conditions.key)
            first_answer = receipts.first_answer(digest)
            if first_answer:
                return first_answer
        report = prepare(draft)
        report = replace(report, warnings=[*report.warnings, *control_warnings(draft)])
        waits = bool(draft.events) and not decides and needs_approval(draft)
        if waits or conditions.seen or conditions.forecasts is not None:
            effect = effect_of(snapshot, draft.events)
            forecast = Forecast(batch=snapshot.batch, effect=effect, waits=waits, idle=not draft.events)
            _meet_conditions(conditions, forecast)
            if waits:
                report = as_proposal(draft, report, effect)
        if receipts and not stamp.dry_run:
            report = receipts.keep(digest(snapshot), report)
        return Answer(report, None)

    def digest(snapshot: Snapshot) -> str:
        return request(snapshot).digest(stamp.reason)

    def as_proposal(draft: Draft, report: Report, effect: Effect) -> Report:
        twin = _waiting_twin(draft, name, effect)
        if stamp.dry_run:
            return would_wait(report, effect, twin)
        if twin:
            return already_proposed(draft, stamp, twin)
        return propose(draft, name, stamp, request(draft.snapshot), effect=effect, warnings=report.warnings)

    answer, batch = store.write(name, stamp, fill, create=create)
    return _with_outcome(answer.report, answer.batch or batch, stamp)


def _waiting_twin(draft: Draft, name: str, effect: Effect) -> Proposal | None:
    """Find a waiting proposal of this command that was shown with this effect, and would still have it."""
    for proposal in draft.snapshot.aggregates(Proposal):
        if proposal.state != WAITING or proposal.effect["digest"] != effect.digest:
            continue
        if proposal.action != name:
            continue  # an import of the same figures would not keep what a calculation read
        trial = Draft(draft.snapshot, draft.time, draft.true_time, draft.recorded_at)
        try:
            redo_proposal(trial, proposal, dry_run=False)
        except LedgerError:
            continue
        if effect_of(draft.snapshot, trial.events).digest == effect.digest:
            return proposal
    return None


def _meet_conditions(conditions: ConditionalStamp, forecast: Forecast) -> None:
    """Hand the forecast to a preview that asks for it, and refuse a write that its preview did not show."""
    if conditions.forecasts is not None:
        conditions.forecasts[:] = [forecast]
    seen = conditions.seen
    if seen and seen.digest != forecast.digest:
        cause = (
            f"the effect is no longer what the preview at batch {seen.batch} showed, and nothing "
            f"was recorded: preview it again, at batch {forecast.batch}"
        )
        raise EffectChanged(Message("effect_changed", cause))


def _with_outcome(report: Report, batch: int | None, stamp: Stamp) -> Report:
    """Close a write's report with what became of it."""
    if batch:
        outcome = Message("recorded", f"Recorded as batch {batch}.")
    elif stamp.dry_run:
        outcome = Message("dry_run", "Dry run: nothing was recorded.")
    else:
        outcome = Message("nothing_changed", "Nothing changed, so no batch was made.")
    notes = [*report.notes, outcome]
    warnings = [*stamp.warnings, *report.warnings]
    report = replace(report, batch=batch, notes=notes, warnings=warnings)
    if batch:
        return Recorded(**vars(report))
    return report

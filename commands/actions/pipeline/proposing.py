"""Turning a draft into a proposal."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from commands.actions.pipeline.requests import Request
from commands.reports.preview.effect import Effect
from commands.reports.preview.proposals import FIELDS, proposal_numbered, proposal_row, shown
from commands.writers.kept_messages import kept_text
from commands.writers.report import Report
from ledger.aggregates.proposal import Proposal, ProposedWork
from ledger.calendar import day_of, month_of
from ledger.errors import UsageError, some
from ledger.events import FactsRecorded
from ledger.facts.settings import APPROVAL, TWO_PERSON, Setting
from ledger.messages import Argument, Call, Message
from ledger.store.approval import needs_approval, two_person_settings, words_of
from ledger.store.batches import Draft, Stamp, storable

PROPOSE = "propose"


def acting_person(draft: Draft, stamp: Stamp) -> str:
    """Give the write's actor, and refuse one whose name could not be told from another's."""
    actor = draft.header("", stamp).actor
    if not words_of(actor):
        cause = f" '{actor}' names nobody, and this ledger has to tell people apart"
        raise UsageError(Message("bad_argument", Argument("actor"), cause))
    return actor


def propose(
    draft: Draft, action: str, stamp: Stamp, request: Request, effect: Effect, warnings: Sequence[str]
) -> Report:
    """Turn a draft into a proposal.

    The proposal takes the place of all that the draft held. The report is its row in `proposals`.
    """
    header = draft.header(action, stamp)
    number = len(draft.snapshot.aggregate_keys(Proposal)) + 1
    proposal = Proposal(
        number=number,
        actor=acting_person(draft, stamp),
        action=action,
        summary=header.summary,
        reason=header.reason,
        time=draft.time.isoformat(),
        effect=effect.stored(warnings),
        warnings=list(map(kept_text, warnings)),
    )
    draft.events = []
    draft.summary = [f"proposal {number}: {action}, {header.summary}"]
    draft.action = PROPOSE
    draft.save(proposal, ProposedWork(number=number, work=request.work, arguments=request.stored()))
    waits = Message(
        "proposed",
        f"Nothing has changed yet. Proposal {number} waits for someone else to run: ",
        Call("approve", number),
    )
    after = draft.snapshot.overlaid(draft.events)
    return _proposal_report(proposal_numbered(after, number), waits)


def already_proposed(draft: Draft, stamp: Stamp, twin: Proposal) -> Report:
    """Empty the draft, and answer with the proposal that does the same. Sending it again approves nothing."""
    draft.events = []
    waits = Message(
        "already_proposed",
        f"{_same_effect_text(twin)}, so no new one was made. It waits for someone other than {twin.actor} to "
        "run: ",
        Call("approve", twin.number),
    )
    report = _proposal_report(twin, waits)
    if stamp.reason and storable(stamp.reason) != twin.reason:
        lost = f"this reason was not recorded: proposal {twin.number} stays as it was made"
        return replace(report, warnings=[*report.warnings, lost])
    return report


def would_wait(report: Report, effect: Effect, twin: Proposal | None) -> Report:
    """Add to a dry run's report what would become of the write."""
    outcome: str = Message("would_wait", "It would wait as a proposal, for a second person.")
    if twin:
        outcome = f"{_same_effect_text(twin)} and still waits, so no new one would be made."
    return replace(report, notes=[*report.notes, *effect.report().notes[:1], outcome])


def _same_effect_text(twin: Proposal) -> str:
    return f"Proposal {twin.number} by {twin.actor} has the same effect"


def _proposal_report(proposal: Proposal, note: str) -> Report:
    report = shown(proposal)
    return Report(
        report.title,
        FIELDS,
        [proposal_row(proposal)],
        notes=[*report.notes, note],
        warnings=report.warnings,
        for_people=replace(report, notes=(), warnings=()),
    )


def control_warnings(draft: Draft) -> Iterator[str]:
    """Say what a change of the setting `approval` comes to, which its month alone does not tell."""
    fact_events = [event for event in draft.events if isinstance(event, FactsRecorded)]
    runs = [event for event in fact_events if event.kind == Setting.kind.name]
    if not any(APPROVAL in run.columns["name"] for run in runs):
        return
    this_month = month_of(day_of(draft.true_time))
    held = two_person_settings(draft.snapshot.overlaid(runs), this_month)
    if held and needs_approval(draft):
        months = some(setting.month for setting in held)
        yield f"after this, writes still wait for a second person: {APPROVAL} is {TWO_PERSON} from {months}"
    elif held:
        yield "after this, every write waits for a second person, whatever month it is about"
    elif needs_approval(draft):
        yield "after this, writes no longer wait for a second person"

"""Turning a draft into a proposal."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from commands.actions.pipeline.requests import Request
from commands.reports.preview.effect import Effect
from commands.reports.preview.proposals import FIELDS, proposal_numbered, row_of, shown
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


def person(draft: Draft, stamp: Stamp) -> str:
    actor = draft.header("", stamp).actor
    if not words_of(actor):
        raise UsageError(
            Message(
                "bad_argument",
                Argument("actor"),
                f" '{actor}' names nobody, and this ledger has to tell people apart",
            )
        )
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
        actor=person(draft, stamp),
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
    return _report_of(proposal_numbered(draft.snapshot.overlaid(draft.events), number), waits)


def already_proposed(draft: Draft, stamp: Stamp, twin: Proposal) -> Report:
    """Empty the draft, and answer with the proposal that does the same. Sending it again approves nothing."""
    draft.events = []
    waits = Message(
        "already_proposed",
        f"{_is_the_same(twin)}, so no new one was made. It waits for someone other than {twin.actor} to "
        "run: ",
        Call("approve", twin.number),
    )
    report = _report_of(twin, waits)
    if stamp.reason and storable(stamp.reason) != twin.reason:
        lost = f"this reason was not recorded: proposal {twin.number} stays as it was made"
        return replace(report, warnings=[*report.warnings, lost])
    return report


def would_wait(report: Report, effect: Effect, twin: Proposal | None) -> Report:
    """Add to a dry run's report what would become of the write."""
    outcome: str = Message("would_wait", "It would wait as a proposal, for a second person.")
    if twin:
        outcome = f"{_is_the_same(twin)} and still waits, so no new one would be made."
    return replace(report, notes=[*report.notes, *effect.report().notes[:1], outcome])


def _is_the_same(twin: Proposal) -> str:
    return f"Proposal {twin.number} by {twin.actor} has the same effect"


def _report_of(proposal: Proposal, note: str) -> Report:
    report = shown(proposal)
    return Report(
        report.title,
        FIELDS,
        [row_of(proposal)],
        notes=[*report.notes, note],
        warnings=report.warnings,
        for_people=replace(report, notes=(), warnings=()),
    )


def control_warnings(draft: Draft) -> Iterator[str]:
    """Say what a change of the setting `approval` comes to, which its month alone does not tell."""
    runs = [e for e in draft.events if isinstance(e, FactsRecorded) and e.kind == Setting.kind.name]
    if not any(APPROVAL in run.columns["name"] for run in runs):
        return
    held = two_person_settings(draft.snapshot.overlaid(runs), month_of(day_of(draft.true_time)))
    if held and needs_approval(draft):
        months = some(setting.month for setting in held)
        yield f"after this, writes still wait for a second person: {APPROVAL} is {TWO_PERSON} from {months}"
    elif held:
        yield "after this, every write waits for a second person, whatever month it is about"
    elif needs_approval(draft):
        yield "after this, writes no longer wait for a second person"

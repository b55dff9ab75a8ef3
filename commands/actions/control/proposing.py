"""Turning a draft into a proposal."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from commands.actions.control.requests import Request
from commands.files.writing.report import Report
from commands.reports.approvals.effect import Effect
from commands.reports.approvals.proposals import FIELDS, proposal_numbered, row_of, shown
from ledger.aggregates.proposal import WAITING, Proposal, ProposedWork
from ledger.calendar import day_of, month_of
from ledger.errors import UsageError, some
from ledger.events import FactsRecorded
from ledger.facts.settings import APPROVAL, TWO_PERSON, Setting
from ledger.store.approval import holding, needs_approval, words_of
from ledger.store.batches import Draft, Stamp, storable

PROPOSE = "propose"


def person(draft: Draft, stamp: Stamp) -> str:
    actor = draft.header("", stamp).actor
    if not words_of(actor):
        raise UsageError(f"--actor '{actor}' names nobody, and this ledger has to tell people apart")
    return actor


def propose(
    draft: Draft, action: str, stamp: Stamp, request: Request, effect: Effect, warnings: Sequence[str]
) -> Report:
    """The proposal takes the place of all that the draft held. The report is its row in `proposals`."""
    header, earlier = draft.header(action, stamp), draft.known.aggregates(Proposal)
    number = len(earlier) + 1
    proposal = Proposal(
        number=number,
        actor=person(draft, stamp),
        action=action,
        summary=header.summary,
        reason=header.reason,
        time=draft.time.isoformat(),
        effect=effect.stored(),
        warnings=list(map(storable, warnings)),
    )
    draft.events, draft.summary = [], [f"proposal {number}: {action}, {header.summary}"]
    draft.action = PROPOSE
    draft.save(proposal, ProposedWork(number=number, work=request.work, arguments=request.stored()))
    report = shown(proposal)
    twins = [
        f"proposal {other.number} has the same effect and still waits; only one of them can be approved"
        for other in earlier
        if other.state == WAITING and other.effect["digest"] == effect.digest
    ]
    waits = f"Nothing has changed yet. Proposal {number} waits for someone else to run: approve {number}"
    row = row_of(proposal_numbered(draft.known.overlaid(draft.events), number))
    return Report(
        report.title,
        FIELDS,
        [row],
        notes=[*report.notes, waits],
        warnings=[*report.warnings, *twins],
        for_people=replace(report, notes=(), warnings=()),
    )


def control_warnings(draft: Draft) -> Iterator[str]:
    """What a change of the setting `approval` comes to, which its month alone does not tell."""
    runs = [e for e in draft.events if isinstance(e, FactsRecorded) and e.kind == Setting.kind.name]
    if not any(APPROVAL in run.columns["name"] for run in runs):
        return
    held = holding(draft.known.overlaid(runs), month_of(day_of(draft.true_time)))
    if held and needs_approval(draft):
        months = some(setting.month for setting in held)
        yield f"after this, writes still wait for a second person: {APPROVAL} is {TWO_PERSON} from {months}"
    elif held:
        yield "after this, every write waits for a second person, whatever month it is about"
    elif needs_approval(draft):
        yield "after this, writes no longer wait for a second person"

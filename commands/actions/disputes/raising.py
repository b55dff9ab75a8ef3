"""Opening a dispute, giving it facts and parties later, and recording the reply (5.17)."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from commands.actions.disputes.claiming import Corrections, ReadCorrections, left_out_warnings, plan_claim
from commands.actions.facts import remembered
from commands.actions.pipeline.writes import Prepare, action, require_reason
from commands.reports.common import arguments
from commands.reports.common.participants import Registry
from commands.reports.disputes.claims import IF_UPHELD, Claim
from commands.reports.disputes.record import Dispute, dispute_named, disputes_in
from commands.reports.disputes.steps import REPLY, TALKS
from commands.reports.import_plan.notices import notices
from commands.reports.import_plan.plan import Plan
from commands.writers.report import Field, Report
from ledger import forms
from ledger.aggregates.proceedings import AMENDED, REPLIED, Proceedings
from ledger.calendar import day_of
from ledger.disputed import Packed
from ledger.errors import LedgerError, UsageError, some
from ledger.events import DisputeOpened, Event
from ledger.messages import Argument, Call, Message, Using
from ledger.store.batches import Draft, Stamp, storable
from ledger.store.snapshot import Snapshot
from ledger.store.store import Store

FIELDS = (Field("fact"), Field("change"))


def open_dispute(
    store: Store,
    name: str,
    corrections: Corrections,
    stamp: Stamp,
    by: str | None,
    parties: Sequence[str] = (),
    on: date | None = None,
) -> Report:
    """Open a dispute, with or without its corrected facts. `by` raised it, `on` that day."""
    require_reason(stamp, Call("open_dispute", ...))
    name = arguments.value(forms.ID, storable(name), label="the dispute's id")
    if corrections.carry and not corrections:
        cause = " goes with the corrected or retracted load_shift that it is to carry"
        raise UsageError(Message("conflicting_arguments", Argument("carry"), cause))
    offered = corrections.read()
    report = offered.written_by(lambda facts: _open(store, name, facts, stamp, by=by, parties=parties, on=on))
    return remembered(report, offered.reading, corrections.options, stamp)


def amend(
    store: Store, name: str, corrections: Corrections, stamp: Stamp, parties: Sequence[str] = ()
) -> Report:
    """Amend a dispute.

    Facts take the place of all that it held. Parties join it, as do `carry` and `auctions` alone.
    """
    if not (corrections or corrections.carry or parties):
        raise UsageError(
            Message(
                "missing_argument",
                "give files of corrected facts, ",
                Using(void=[("KIND", "KEY")]),
                ", ",
                Argument("carry"),
                ", ",
                Using(auctions=["MONTH"]),
                " or ",
                Using(parties=["NAME"]),
            )
        )
    offered = corrections.read()
    report = offered.written_by(lambda facts: _amend(store, name, facts, stamp, parties))
    return remembered(report, offered.reading, corrections.options, stamp)


@action("dispute open")
def _open(
    name: str, offered: ReadCorrections, stamp: Stamp, by: str | None, parties: Sequence[str], on: date | None
) -> Prepare:
    def prepare(draft: Draft) -> Report:
        if name in disputes_in(draft.snapshot):
            cause = f"there is already a dispute {name}; choose another id"
            raise LedgerError(Message("already_exists", cause))
        header = draft.header("", stamp)
        day = day_of_step(draft, on)
        claim = offered.claim(draft) if offered.given else None
        warnings = [*offered.reading.warnings]
        plan, (sheets, voids) = _plan_and_pack(draft, claim, warnings)
        raised_by = header.actor
        raiser = None
        participant = None
        if by:
            (raiser,) = _party_names(draft.snapshot, [by], warnings)
            raised_by = raiser
            participant = Registry(draft.snapshot).find(by)
        others = [party for party in _party_names(draft.snapshot, parties, warnings) if party != raiser]
        draft.events.append(
            DisputeOpened(id=name, reason=header.reason, sheets=sheets, voids=voids, raised_by=raised_by)
        )
        draft.save(Proceedings(dispute=name, day=day.isoformat(), participant=participant, parties=others))
        draft.summary.append(f"dispute {name} opened")
        notes = [
            _what_next(name, plan),
            f"Talks end on {day + TALKS}, and the reply is due by {day + TALKS + REPLY}.",
        ]
        return _report(name, plan, notes, warnings)

    return prepare


@action("dispute amend")
def _amend(name: str, offered: ReadCorrections, stamp: Stamp, parties: Sequence[str]) -> Prepare:
    def prepare(draft: Draft) -> Report:
        dispute = pending_dispute(draft.snapshot, name)
        header = draft.header("", stamp)
        claim = _amended_claim(draft, dispute, offered)
        warnings = [*offered.reading.warnings]
        # As given anew, or its own facts would look like a correction made behind its back.
        plan, (sheets, voids) = _plan_and_pack(draft, claim, warnings, dispute.opened)
        present = (*dispute.parties, dispute.participant)
        named = _party_names(draft.snapshot, parties, warnings)
        joining = [party for party in named if party not in present]
        notes = [f"{party} is now a party." for party in joining]
        amended = replace(dispute.opened, sheets=sheets, voids=voids)
        # The same facts are news where those that they correct have changed since.
        is_new = bool(claim and (amended != dispute.opened or dispute.changed_meanwhile(draft.snapshot)))
        if is_new:
            # Opened again, because format 1 would pass over any other event and uphold the old facts.
            draft.events.append(amended)
            warnings += left_out_warnings(dispute.proposal, plan)
            notes.append(_what_next(name, plan))
        if is_new or joining:
            proceedings = current_proceedings(dispute)
            today = day_of(draft.time).isoformat()
            proceedings.take(AMENDED, today, header.actor, header.reason, joining)
            draft.save(proceedings)
            draft.summary.append(f"dispute {name} amended")
        return _report(name, plan, notes, warnings)

    return prepare


@action("dispute reply")
def reply(name: str, stamp: Stamp, by: str, on: date | None = None) -> Prepare:
    """Record a reply to a dispute. The reason is the reply. Whoever replies becomes a party."""
    require_reason(stamp, Call("reply_to_dispute", ...))

    def prepare(draft: Draft) -> Report:
        dispute = pending_dispute(draft.snapshot, name)
        warnings: list[str] = []
        (party,) = _party_names(draft.snapshot, [by], warnings)
        day = day_of_step(draft, on, dispute)
        if party == dispute.participant:
            cause = f"{party} raised dispute {name}, so the reply is another party's"
            raise LedgerError(Message("not_allowed", cause))
        text = storable(stamp.reason or "")
        if _has_replied(dispute, party, text, on):
            return _report(name, Plan(), [f"This reply of {party} is already recorded."], warnings)
        due = dispute.raised_on + TALKS + REPLY
        if day > due:
            warnings.append(f"the reply was due by {due}")
        proceedings = current_proceedings(dispute)
        joining = [] if party in dispute.parties else [party]
        proceedings.take(REPLIED, day.isoformat(), party, text, joining)
        draft.save(proceedings)
        draft.summary.append(f"dispute {name} answered by {party}")
        return _report(name, Plan(), [f"Dispute {name} now waits for a ruling."], warnings)

    return prepare


def _has_replied(dispute: Dispute, party: str, text: str, on: date | None) -> bool:
    """Say whether this is the party's last reply over again, with no amendment since."""
    steps = [step for step in dispute.steps if step.what == AMENDED or step.by == party]
    if not steps:
        return False
    last = steps[-1]
    is_same_day = on is None or last.day == on.isoformat()
    return last.what == REPLIED and last.text == text and is_same_day


def pending_dispute(snapshot: Snapshot, name: str) -> Dispute:
    """Find a dispute, and refuse one that has been decided."""
    dispute = dispute_named(snapshot, name)
    if dispute.resolved:
        cause = f"dispute {name} was already {dispute.state}, in batch {dispute.resolved_in}"
        raise LedgerError(Message("already_decided", cause))
    return dispute


def current_proceedings(dispute: Dispute) -> Proceedings:
    """Give a dispute's proceedings. A dispute that an older program opened has none yet."""
    if dispute.proceedings:
        return dispute.proceedings
    day = dispute.raised_on.isoformat()
    return Proceedings(dispute=dispute.opened.id, day=day, participant=dispute.participant, parties=[])


def day_of_step(draft: Draft, on: date | None, dispute: Dispute | None = None) -> date:
    """Give the day of a step: `on`, or else the batch's. It lies between the raising and the batch."""
    today = day_of(draft.time)
    if on is None:
        return today
    if on > today:
        cause = f" {on} is after {today}, the day of this batch"
        raise LedgerError(Message("bad_date", Argument("on"), cause))
    if dispute and on < dispute.raised_on:
        cause = f" {on} is before {dispute.raised_on}, when the dispute was raised"
        raise LedgerError(Message("bad_date", Argument("on"), cause))
    return on


def _party_names(snapshot: Snapshot, names: Sequence[str], warnings: list[str]) -> list[str]:
    """Name participants as they are registered, and others, like a Transmission Owner, as typed."""
    registry = Registry(snapshot)
    parties = []
    for typed in names:
        name = storable(typed).strip()
        if not name:
            raise UsageError(Message("missing_argument", "a party to a dispute needs a name"))
        participant = registry.find(name)
        if not participant:
            warnings.append(
                f"no participant's token will show it for '{name}', which {registry.unknown(name)}"
            )
        parties.append(participant or name)
    return list(dict.fromkeys(parties))


def _amended_claim(draft: Draft, dispute: Dispute, offered: ReadCorrections) -> Claim | None:
    """Give the claim as it is amended.

    The warnings about later reports and recorded results name options, which then come without facts.
    """
    if offered.has_facts:
        return offered.claim(draft)
    if not (offered.given or offered.carry):
        return None
    held = dispute.claim
    asked = offered.claim(draft)
    name = dispute.opened.id
    if offered.carry and not (held.sheets or held.voids):
        cause = f"dispute {name} has no load_shift to carry: give its file with "
        raise LedgerError(Message("nothing_to_do", cause, Argument("carry")))
    changed = dispute.changed_meanwhile(draft.snapshot)
    if changed:
        advice = f" after dispute {name} was {dispute.last_given}: give its facts again"
        raise LedgerError(Message("facts_changed", some(changed), advice))
    auctions = sorted({*held.auctions, *asked.auctions})
    return replace(held, auctions=auctions, carry=held.carry or asked.carry)


def _plan_and_pack(
    draft: Draft, claim: Claim | None, warnings: list[str], *besides: Event
) -> tuple[Plan, tuple[Packed, Packed]]:
    """Give a claim's plan, and its facts and retractions packed for the log. Adds to `warnings`."""
    if not claim:
        return Plan(), ([], [])
    plan = plan_claim(draft.snapshot, claim)
    warnings += plan.warnings
    warnings += notices(draft.snapshot, plan, day_of(draft.time), *besides, proviso=IF_UPHELD)
    return plan, claim.packed(plan)


def _what_next(name: str, plan: Plan) -> str:
    if plan.events:
        effect = Message("see_also", " For its effect: ", Call("dispute", name))
        return Message("dispute_pending", "Months settle as reported until it is upheld.", effect)
    amend = Message("see_also", " To give them: ", Call("amend_dispute", name, "PATH"))
    return Message("dispute_pending", "It has no corrected facts yet.", amend)


def _report(name: str, plan: Plan, notes: list[str], warnings: list[str]) -> Report:
    rows = plan.described()
    report = Report(f"Dispute {name}", FIELDS, rows, notes=notes, warnings=warnings)
    if not rows:
        return replace(report, for_people=[])  # the notes alone, with no empty table
    return report

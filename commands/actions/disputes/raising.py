"""Opening a dispute, giving it facts and parties later, and recording the reply (5.17)."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from commands.actions.disputes.claiming import Corrections, Offered, left_out, planned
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
    require_reason(stamp, Call("open_dispute", ...))
    name = arguments.value(forms.ID, storable(name), label="the dispute's id")
    offered = _with_facts(corrections)
    report = offered.written_by(lambda facts: _open(store, name, facts, stamp, by, parties, on))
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
    name: str, offered: Offered, stamp: Stamp, by: str | None, parties: Sequence[str], on: date | None
) -> Prepare:
    def prepare(draft: Draft) -> Report:
        if name in disputes_in(draft.snapshot):
            raise LedgerError(
                Message("already_exists", f"there is already a dispute {name}; choose another id")
            )
        header = draft.header("", stamp)
        day = day_given(draft, on)
        claim = offered.claim(draft) if offered.given else None
        warnings = [*offered.reading.warnings]
        plan, packed = _held(draft, claim, warnings)
        raiser = named(draft.snapshot, [by] if by else [], warnings)
        others = [party for party in named(draft.snapshot, parties, warnings) if party not in raiser]
        draft.events.append(DisputeOpened(name, header.reason, *packed, next(iter(raiser), header.actor)))
        participant = Registry(draft.snapshot).find(by) if by else None
        draft.save(Proceedings(dispute=name, day=day.isoformat(), participant=participant, parties=others))
        draft.summary.append(f"dispute {name} opened")
        notes = [
            _what_next(name, plan),
            f"Talks end on {day + TALKS}, and the reply is due by {day + TALKS + REPLY}.",
        ]
        return _report(name, plan, notes, warnings)

    return prepare


@action("dispute amend")
def _amend(name: str, offered: Offered, stamp: Stamp, parties: Sequence[str]) -> Prepare:
    def prepare(draft: Draft) -> Report:
        dispute = pending(draft.snapshot, name)
        header = draft.header("", stamp)
        claim = _amended(draft, dispute, offered)
        warnings = [*offered.reading.warnings]
        # As given anew, or its own facts would look like a correction made behind its back.
        plan, (sheets, voids) = _held(draft, claim, warnings, dispute.opened)
        there = (*dispute.parties, dispute.participant)
        joining = [party for party in named(draft.snapshot, parties, warnings) if party not in there]
        notes = [f"{party} is now a party." for party in joining]
        amended = replace(dispute.opened, sheets=sheets, voids=voids)
        # The same facts are news where those that they correct have changed since.
        is_new = bool(claim and (amended != dispute.opened or dispute.changed_meanwhile(draft.snapshot)))
        if is_new:
            # Opened again, because format 1 would pass over any other event and uphold the old facts.
            draft.events.append(amended)
            warnings += left_out(dispute.proposal, plan)
            notes.append(_what_next(name, plan))
        if is_new or joining:
            proceedings = proceedings_of(dispute)
            proceedings.take(AMENDED, day_of(draft.time).isoformat(), header.actor, header.reason, joining)
            draft.save(proceedings)
            draft.summary.append(f"dispute {name} amended")
        return _report(name, plan, notes, warnings)

    return prepare


@action("dispute reply")
def reply(name: str, stamp: Stamp, by: str, on: date | None = None) -> Prepare:
    """Record a reply to a dispute. The reason is the reply. Whoever replies becomes a party."""
    require_reason(stamp, Call("reply_to_dispute", ...))

    def prepare(draft: Draft) -> Report:
        dispute = pending(draft.snapshot, name)
        warnings: list[str] = []
        (party,) = named(draft.snapshot, [by], warnings)
        day = day_given(draft, on, dispute)
        if party == dispute.participant:
            raise LedgerError(
                Message("not_allowed", f"{party} raised dispute {name}, so the reply is another party's")
            )
        text = storable(stamp.reason or "")
        if _has_replied(dispute, party, text, on):
            return _report(name, Plan(), [f"This reply of {party} is already recorded."], warnings)
        if day > (due := dispute.raised_on + TALKS + REPLY):
            warnings.append(f"the reply was due by {due}")
        proceedings = proceedings_of(dispute)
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
    return last.what == REPLIED and last.text == text and (on is None or last.day == on.isoformat())


def pending(snapshot: Snapshot, name: str) -> Dispute:
    dispute = dispute_named(snapshot, name)
    if dispute.resolved:
        raise LedgerError(
            Message(
                "already_decided",
                f"dispute {name} was already {dispute.state}, in batch {dispute.resolved_in}",
            )
        )
    return dispute


def proceedings_of(dispute: Dispute) -> Proceedings:
    """Give a dispute's proceedings. A dispute that an older program opened has none yet."""
    day = dispute.raised_on.isoformat()
    return dispute.proceedings or Proceedings(
        dispute=dispute.opened.id, day=day, participant=dispute.participant, parties=[]
    )


def day_given(draft: Draft, on: date | None, dispute: Dispute | None = None) -> date:
    if on and on > day_of(draft.time):
        raise LedgerError(
            Message("bad_date", Argument("on"), f" {on} is after {day_of(draft.time)}, the day of this batch")
        )
    if on and dispute and on < dispute.raised_on:
        raise LedgerError(
            Message(
                "bad_date",
                Argument("on"),
                f" {on} is before {dispute.raised_on}, when the dispute was raised",
            )
        )
    return on or day_of(draft.time)


def named(snapshot: Snapshot, names: Sequence[str], warnings: list[str]) -> list[str]:
    """Name participants as they are registered, and others, like a Transmission Owner, as typed."""
    registry = Registry(snapshot)
    found = []
    for name in (storable(name).strip() for name in names):
        if not name:
            raise UsageError(Message("missing_argument", "a party to a dispute needs a name"))
        participant = registry.find(name)
        if not participant:
            warnings.append(
                f"no participant's token will show it for '{name}', which {registry.unknown(name)}"
            )
        found.append(participant or name)
    return list(dict.fromkeys(found))


def _with_facts(corrections: Corrections) -> Offered:
    if corrections.carry and not corrections:
        raise UsageError(
            Message(
                "conflicting_arguments",
                Argument("carry"),
                " goes with the corrected or retracted load_shift that it is to carry",
            )
        )
    return corrections.read()


def _amended(draft: Draft, dispute: Dispute, offered: Offered) -> Claim | None:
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
        raise LedgerError(
            Message(
                "nothing_to_do",
                f"dispute {name} has no load_shift to carry: give its file with ",
                Argument("carry"),
            )
        )
    changed = dispute.changed_meanwhile(draft.snapshot)
    if changed:
        raise LedgerError(
            Message(
                "facts_changed",
                some(changed),
                f" after dispute {name} was {dispute.last_given}: give its facts again",
            )
        )
    auctions = sorted({*held.auctions, *asked.auctions})
    return replace(held, auctions=auctions, carry=held.carry or asked.carry)


def _held(
    draft: Draft, claim: Claim | None, warnings: list[str], *besides: Event
) -> tuple[Plan, tuple[Packed, Packed]]:
    if not claim:
        return Plan(), ([], [])
    plan = planned(draft.snapshot, claim)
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
    return Report(f"Dispute {name}", FIELDS, rows, None, notes, warnings, for_people=None if rows else [])

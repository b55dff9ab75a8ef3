"""Upholding and denying a dispute."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

from commands.actions.disputes.claiming import Corrections, ReadCorrections, left_out_warnings, plan_claim
from commands.actions.disputes.raising import current_proceedings, day_of_step, pending_dispute
from commands.actions.facts import add_to_draft, remembered
from commands.actions.pipeline.writes import Prepare, action
from commands.actions.statements.closing import Resettling
from commands.actions.statements.strictness import AS_SET, Strictness
from commands.reports.disputes.claims import Claim
from commands.reports.disputes.own_words import is_own
from commands.reports.disputes.record import Dispute, dispute_named
from commands.reports.disputes.stakes import Nets, Stake, at_stake
from commands.reports.impact.months import impacts
from commands.reports.import_plan.plan import Plan
from commands.reports.statements.statement import changes_report
from commands.writers.report import Report
from ledger.disputed import Packed
from ledger.errors import LedgerError, some
from ledger.events import DisputeResolved, RulingShared
from ledger.messages import Argument, Call, Message
from ledger.store.batches import Draft, Stamp, storable
from ledger.store.snapshot import Snapshot
from ledger.store.store import Store


@dataclass(frozen=True)
class Ruled:
    """Who made the ruling, and when. By default the actor, today."""

    by: str | None = None
    on: date | None = None


_BY_THE_ACTOR = Ruled()


@action("dispute deny", logged_as="dispute resolve")
def deny(name: str, stamp: Stamp, ruled: Ruled = _BY_THE_ACTOR) -> Prepare:
    """Deny a dispute. No fact changes, and the ruling keeps the dollars that were at stake."""

    def prepare(draft: Draft) -> Report:
        dispute = pending_dispute(draft.snapshot, name)
        nets = None
        with suppress(LedgerError):  # facts that no longer fit must not stop a denial
            nets = at_stake(draft.snapshot, dispute).nets_to_keep()
        ruling = storable(stamp.reason or "")
        draft.events.append(DisputeResolved(id=name, reason=ruling, sheets=[], voids=[], upheld=False))
        _record_ruling(draft, dispute, stamp, ruled, nets)
        _share_ruling(draft, dispute, ruling)
        draft.summary.append(f"dispute {name} denied")
        report = changes_report(f"Dispute {name}", [])
        return replace(report, notes=[f"Dispute {name} is denied. No fact changed."], for_people=[])

    return prepare


def uphold(
    store: Store,
    name: str,
    amended: Corrections,
    stamp: Stamp,
    invoice_date: date | None,
    interest: bool,
    ruled: Ruled = _BY_THE_ACTOR,
    strictness: Strictness = AS_SET,
) -> Report:
    """Record the facts and resettle every closed month that they change. Amendments replace the proposal."""
    strictness.require_sound(stamp)  # before the opener's reason stands in: it is no ground to accept
    offered = amended.read()
    ruling = storable(stamp.reason or "")
    if not stamp.reason:
        stamp = replace(stamp, reason=dispute_named(store.snapshot(), name).opened.reason)

    def write(corrections: ReadCorrections) -> Report:
        return _uphold(
            store,
            name=name,
            amended=corrections,
            stamp=stamp,
            invoice_date=invoice_date,
            interest=interest,
            ruling=ruling,
            ruled=ruled,
            strictness=strictness,
        )

    report = offered.written_by(write)
    return remembered(report, offered.reading, amended.options, stamp)


@action("dispute uphold", logged_as="dispute resolve")
def _uphold(
    name: str,
    amended: ReadCorrections,
    stamp: Stamp,
    invoice_date: date | None,
    interest: bool,
    ruling: str,
    ruled: Ruled,
    strictness: Strictness = AS_SET,
) -> Prepare:
    def prepare(draft: Draft) -> Report:
        snapshot = draft.snapshot
        dispute = pending_dispute(snapshot, name)
        _require_unchanged_facts(snapshot, dispute)
        warnings = list(amended.reading.warnings)
        if amended.given:
            claim = _replacing_claim(draft, name, amended)
            plan = plan_claim(snapshot, claim)
            warnings += left_out_warnings(dispute.proposal, plan)
        else:
            claim = _held_claim(dispute, carry=amended.carry)
            plan = claim.plan(snapshot)
        sheets, voids = _facts_for_ruling(claim, plan, is_amended=amended.given)
        resolution = DisputeResolved(id=name, reason=ruling, sheets=sheets, voids=voids, upheld=True)
        draft.summary.append(f"dispute {name} upheld")
        warnings += add_to_draft(draft, plan, resolution)
        draft.events.append(resolution)
        after = snapshot.overlaid([*plan.events, resolution])
        resettling = Resettling(draft, after, stamp, invoice_date, interest=interest, strictness=strictness)
        stake = _resettle_changed_months(resettling, snapshot, after)
        report = resettling.finish()
        warnings += stake.apart
        _record_ruling(draft, dispute, stamp, ruled, stake.nets_to_keep())
        _share_ruling(draft, dispute, ruling)
        warnings += report.warnings
        return replace(report, title=f"Dispute {name} upheld", warnings=list(dict.fromkeys(warnings)))

    return prepare


def _require_unchanged_facts(snapshot: Snapshot, dispute: Dispute) -> None:
    """Refuse to uphold a dispute whose facts have been changed since it was given them."""
    changed = dispute.changed_meanwhile(snapshot)
    if changed:
        refusal = f"dispute {dispute.opened.id} cannot be upheld, because "
        advice = f" after it was {dispute.last_given}: amend it on the facts as they stand, or deny it"
        raise LedgerError(Message("facts_changed", refusal, some(changed), advice))


def _held_claim(dispute: Dispute, *, carry: bool) -> Claim:
    """Give the claim that the dispute holds, with `carry` added if the ruling asks for it."""
    if not any(dispute.proposal):
        cause = f"dispute {dispute.opened.id} has no corrected facts to uphold: give them here, or by "
        raise LedgerError(Message("nothing_to_do", cause, Call("amend_dispute", ...)))
    claim = dispute.claim
    return replace(claim, carry=claim.carry or carry)


def _replacing_claim(draft: Draft, name: str, amended: ReadCorrections) -> Claim:
    """Give the claim that a ruling's own corrections put in place of the dispute's."""
    claim = amended.claim(draft)
    has_only_auctions = amended.auctions and not amended.has_facts
    if has_only_auctions and not claim.plan(draft.snapshot).events:
        cause = (
            f" given here takes the place of all that dispute {name} holds, and alone it changes "
            "nothing; to add it, run "
        )
        remedy = Call("amend_dispute", name, auctions=[claim.auctions[0]])
        raise LedgerError(Message("nothing_to_do", Argument("auctions"), cause, remedy))
    return claim


def _facts_for_ruling(claim: Claim, plan: Plan, *, is_amended: bool) -> tuple[Packed, Packed]:
    """Pack the facts that a ruling records and retracts. One that upholds them as opened holds none."""
    if is_amended or claim.auctions or claim.carry:
        return claim.packed(plan)
    return [], []


def _resettle_changed_months(resettling: Resettling, before: Snapshot, after: Snapshot) -> Stake:
    """Issue a version of each closed month that the ruling changes, and give all that it moves."""
    stake = Stake()
    for impact in impacts(before, after):
        version = None
        if impact.after and impact.is_to_resettle:
            version = resettling.issue(impact.after)
        stake.add(impact, version)
    return stake


def _record_ruling(draft: Draft, dispute: Dispute, stamp: Stamp, ruled: Ruled, nets: Nets | None) -> None:
    proceedings = current_proceedings(dispute)
    by = storable(ruled.by or "").strip()
    day = day_of_step(draft, ruled.on, dispute)
    proceedings.rule(day.isoformat(), by or draft.header("", stamp).actor, nets)
    draft.save(proceedings)


def _share_ruling(draft: Draft, dispute: Dispute, ruling: str) -> None:
    """Mark a ruling as one that may be read, if a participant raised the dispute itself."""
    opened = dispute.opened
    if is_own(opened.id, dispute.participant, opened.reason):
        draft.shared.append(RulingShared(opened.id, ruling))

"""Upholding and denying a dispute."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

from commands.actions.disputes.claiming import Corrections, Offered, left_out, planned
from commands.actions.disputes.raising import day_given, pending, proceedings_of
from commands.actions.facts import add_to_draft, remembered
from commands.actions.pipeline.writes import Prepare, action
from commands.actions.statements.closing import Resettling
from commands.actions.statements.strictness import AS_SET, Strictness
from commands.reports.disputes.record import Dispute, dispute_named
from commands.reports.disputes.stakes import Nets, Stake, at_stake
from commands.reports.impact.months import impacts
from commands.reports.statements.statement import changes_report
from commands.writers.report import Report
from ledger.errors import LedgerError, some
from ledger.events import DisputeResolved
from ledger.messages import Argument, Call, Message
from ledger.store.batches import Draft, Stamp, storable
from ledger.store.store import Store


@dataclass(frozen=True)
class Ruled:
    """Who made the ruling, and when. By default the actor, today."""

    by: str | None = None
    on: date | None = None


_BY_THE_ACTOR = Ruled()


@action("dispute deny", logged_as="dispute resolve")
def deny(name: str, stamp: Stamp, ruled: Ruled = _BY_THE_ACTOR) -> Prepare:
    def prepare(draft: Draft) -> Report:
        dispute = pending(draft.snapshot, name)
        nets = None
        with suppress(LedgerError):  # facts that no longer fit must not stop a denial
            nets = at_stake(draft.snapshot, dispute).nets_to_keep()
        draft.events.append(DisputeResolved(name, storable(stamp.reason or ""), [], [], upheld=False))
        _rule(draft, dispute, stamp, ruled, nets)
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
    report = offered.written_by(
        lambda facts: _uphold(store, name, facts, stamp, invoice_date, interest, ruling, ruled, strictness)
    )
    return remembered(report, offered.reading, amended.options, stamp)


@action("dispute uphold", logged_as="dispute resolve")
def _uphold(
    name: str,
    amended: Offered,
    stamp: Stamp,
    invoice_date: date | None,
    interest: bool,
    ruling: str,
    ruled: Ruled,
    strictness: Strictness = AS_SET,
) -> Prepare:
    def prepare(draft: Draft) -> Report:
        snapshot = draft.snapshot
        dispute = pending(snapshot, name)
        warnings = list(amended.reading.warnings)
        changed = dispute.changed_meanwhile(snapshot)
        if changed:
            raise LedgerError(
                Message(
                    "facts_changed",
                    f"dispute {name} cannot be upheld, because ",
                    some(changed),
                    f" after it was {dispute.last_given}: amend it on the facts as they stand, or deny it",
                )
            )
        if not amended.given and not any(dispute.proposal):
            raise LedgerError(
                Message(
                    "nothing_to_do",
                    f"dispute {name} has no corrected facts to uphold: give them here, or by ",
                    Call("amend_dispute", ...),
                )
            )
        opened = dispute.claim
        claim = (
            amended.claim(draft) if amended.given else replace(opened, carry=opened.carry or amended.carry)
        )
        if amended.auctions and not amended.has_facts and not claim.plan(snapshot).events:
            raise LedgerError(
                Message(
                    "nothing_to_do",
                    Argument("auctions"),
                    f" given here takes the place of all that dispute {name} holds, and alone it changes "
                    "nothing; to add it, run ",
                    Call("amend_dispute", name, auctions=[claim.auctions[0]]),
                )
            )
        plan = planned(snapshot, claim) if amended.given else claim.plan(snapshot)
        as_opened = not (amended.given or claim.auctions or claim.carry)
        sheets, retracted = ([], []) if as_opened else claim.packed(plan)
        resolution = DisputeResolved(name, ruling, sheets, retracted, upheld=True)
        warnings += left_out(dispute.proposal, plan) if amended.given else []
        draft.summary.append(f"dispute {name} upheld")
        warnings += add_to_draft(draft, plan, resolution)
        draft.events.append(resolution)
        after = snapshot.overlaid([*plan.events, resolution])
        resettling = Resettling(draft, after, stamp, invoice_date, interest=interest, strictness=strictness)
        stake = Stake()
        for impact in impacts(snapshot, after):
            version = resettling.issue(impact.after) if impact.after and impact.is_to_resettle else None
            stake.add(impact, version)
        report = resettling.finish()
        warnings += stake.apart
        _rule(draft, dispute, stamp, ruled, stake.nets_to_keep())
        return replace(
            report, title=f"Dispute {name} upheld", warnings=[*dict.fromkeys([*warnings, *report.warnings])]
        )

    return prepare


def _rule(draft: Draft, dispute: Dispute, stamp: Stamp, ruled: Ruled, nets: Nets | None) -> None:
    proceedings = proceedings_of(dispute)
    by = storable(ruled.by or "").strip()
    day = day_given(draft, ruled.on, dispute)
    proceedings.rule(day.isoformat(), by or draft.header("", stamp).actor, nets)
    draft.save(proceedings)

"""Opening, upholding and denying a dispute."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from commands.actions.issuing.closing import reissue
from commands.actions.recording.importing import add_to_draft
from commands.actions.writes import require_reason, written
from commands.files.options import Paths, ReadOptions
from commands.files.reader import Reading, read
from commands.files.writing.report import Field, Report
from commands.reports.asking import arguments
from commands.reports.disputes.claims import Claim
from commands.reports.disputes.effects import months_moved
from commands.reports.disputes.record import Dispute, dispute_named, disputes_in
from commands.reports.planning.notices import notices
from commands.reports.planning.plan import Plan, plan_changes
from commands.reports.planning.what_if import standing
from commands.reports.statements.statement import changes_report
from ledger import forms
from ledger.calendar import day_of
from ledger.errors import LedgerError, UsageError, some
from ledger.events import DisputeOpened, DisputeResolved
from ledger.sheets import Sheet
from ledger.store.batches import Draft, Stamp, storable
from ledger.store.known import Known
from ledger.store.store import Store


@dataclass(frozen=True)
class Proposal:
    """Corrections and retractions as typed, and what is to be worked out again on top of those."""

    paths: Paths
    voids: Sequence[Sequence[str]]  # each a kind's name, and then its key
    auctions: Sequence[str]
    options: ReadOptions
    carry: bool = False

    def __bool__(self) -> bool:
        return bool(self.paths or self.voids or self.auctions)

    def reading(self) -> Reading:
        return read(self.paths, self.options) if self.paths else Reading([], [], [], [])


def open_dispute(store: Store, name: str, proposal: Proposal, stamp: Stamp, by: str | None) -> Report:
    require_reason(stamp, "dispute open")
    if not proposal:
        raise UsageError("a dispute needs files of corrected facts, or --void 'KIND KEY'")
    name = arguments.value(forms.ID, storable(name), "the dispute's id")
    reading = proposal.reading()

    def prepare(draft: Draft) -> Report:
        if name in disputes_in(draft.known):
            raise LedgerError(f"there is already a dispute {name}; choose another id")
        claim = _claimed(draft, proposal, reading)
        plan = _planned(draft.known, claim)
        header = draft.header("", stamp)
        raised_by = storable(by) if by else header.actor
        draft.events.append(DisputeOpened(name, header.reason, *claim.packed(plan), raised_by))
        draft.summary.append(f"dispute {name} opened")
        notes = [
            f"Months settle as reported until it is upheld. For its effect: dispute show {shlex.quote(name)}"
        ]
        warnings = [*reading.warnings, *notices(draft.known, plan, day_of(draft.time))]
        return Report(
            f"Dispute {name}", (Field("fact"), Field("change")), plan.described(), None, notes, warnings
        )

    return written(*store.write("dispute open", stamp, prepare), stamp)


def deny(store: Store, name: str, stamp: Stamp) -> Report:
    def prepare(draft: Draft) -> Report:
        _pending(draft.known, name)
        draft.events.append(DisputeResolved(name, storable(stamp.reason or ""), [], [], upheld=False))
        draft.summary.append(f"dispute {name} denied")
        report = changes_report(f"Dispute {name}", [])
        return replace(report, notes=[f"Dispute {name} is denied. No fact changed."], for_people=[])

    return written(*store.write("dispute resolve", stamp, prepare), stamp)


def uphold(
    store: Store, name: str, amended: Proposal, stamp: Stamp, invoice_date: date | None, interest: bool
) -> Report:
    """Record the facts and resettle every closed month that they change. Amendments replace the proposal."""
    reading, ruling = amended.reading(), storable(stamp.reason or "")

    def prepare(draft: Draft) -> Report:
        known = draft.known
        dispute, warnings = _pending(known, name), list(reading.warnings)
        if changed := dispute.changed_meanwhile(known):
            raise LedgerError(
                f"dispute {name} cannot be upheld, because {some(changed)} after it was opened: "
                "deny it, and open a new one on the facts as they stand"
            )
        opened = dispute.claim
        claim = (
            _claimed(draft, amended, reading)
            if amended
            else replace(opened, carry=opened.carry or amended.carry)
        )
        plan = _planned(known, claim) if amended else claim.plan(known)
        as_opened = not (amended or claim.auctions or claim.carry)
        sheets, retracted = ([], []) if as_opened else claim.packed(plan)
        resolution = DisputeResolved(name, ruling, sheets, retracted, upheld=True)
        if amended and (dropped := _labels(*dispute.proposal) - _labels(plan.sheets, plan.voids)):
            warnings.append(f"the amendment leaves these as they are: {some(sorted(dropped))}")
        draft.summary.append(f"dispute {name} upheld")
        warnings += add_to_draft(draft, plan, resolution)
        draft.events.append(resolution)
        after = known.overlaid([*plan.events, resolution])
        report = reissue(draft, after, months_moved(known, after, warnings), invoice_date, interest)
        return replace(
            report, title=f"Dispute {name} upheld", warnings=[*dict.fromkeys([*warnings, *report.warnings])]
        )

    if not stamp.reason:
        stamp = replace(stamp, reason=dispute_named(store.known(), name).opened.reason)
    return written(*store.write("dispute resolve", stamp, prepare), stamp)


def _pending(known: Known, name: str) -> Dispute:
    dispute = dispute_named(known, name)
    if dispute.resolved:
        raise LedgerError(f"dispute {name} was already {dispute.state}, in batch {dispute.resolved_in}")
    return dispute


def _claimed(draft: Draft, proposal: Proposal, reading: Reading) -> Claim:
    known, today = draft.known, day_of(draft.true_time)
    if any(len(words) < 2 for words in proposal.voids):
        raise UsageError("--void takes a kind and a key, like --void 'load_shift LS-1'")
    voids = [standing(known, kind, key) for kind, *key in dict.fromkeys(map(tuple, proposal.voids))]
    plan = plan_changes(known, reading.sheets, voids, today=today, problems=reading.problems)
    if both := _labels(reading.sheets) & _labels(voids):
        raise LedgerError(f"{some(sorted(both))} cannot be both corrected and retracted")
    draft.files += reading.files
    return Claim(plan.sheets, voids, sorted(set(map(arguments.month, proposal.auctions))), proposal.carry)


def _planned(known: Known, claim: Claim) -> Plan:
    plan = claim.plan(known)
    if not plan.events:
        raise LedgerError("these facts are already recorded, so there is nothing to dispute")
    return plan


def _labels(*groups: Sequence[Sheet]) -> set[str]:
    return {sheet.kind.label(key) for sheets in groups for sheet in sheets for key in sheet.keys()}  # noqa: SIM118

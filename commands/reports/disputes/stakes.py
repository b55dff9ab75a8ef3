"""What a dispute's own facts do to the statements and the deals."""

from dataclasses import dataclass, field

from commands.reports.disputes.record import Dispute
from commands.reports.impact.months import Impact, impacts
from commands.reports.impact.wording import interest_remark, restated_remark, waiting_remark
from commands.reports.import_plan.plan import Plan
from commands.reports.statements.freshness import Freshness
from commands.reports.statements.statement import change_rows
from commands.reports.statements.versions import closed_months
from commands.writers.report import Cell
from ledger.errors import LedgerError, SettlementError, StoreError, message_of
from ledger.events import VERSIONS, VersionIssued
from ledger.exact import plain
from ledger.messages import Message, phrase
from ledger.store.snapshot import Snapshot
from projections.interest.resettlement import Change, net_changes

Nets = list[list[str]]  # month, participant and net change, as a ruling stores them


@dataclass
class Stake:
    """The lines that a dispute changes, month by month, and what has to be said beside them."""

    changes: dict[str, list[Change]] = field(default_factory=dict)  # by month
    notes: list[str] = field(default_factory=list)
    apart: list[str] = field(default_factory=list)  # what else waits in the same closed months
    unsettled: list[str] = field(default_factory=list)  # why an open month's lines are missing

    def add(self, impact: Impact, version: VersionIssued | None = None) -> None:
        """Take in one month. `version` is the one that the ruling issued for it."""
        if impact.closed and impact.error:
            raise impact.error
        own = self._in_closed_month(impact, version) if impact.closed else self._in_open_month(impact)
        self.changes[impact.month] = sorted([*own, *impact.deals])

    def rows(self) -> list[tuple[Cell, ...]]:
        rows: list[tuple[Cell, ...]] = []
        for month, changes in self.changes.items():
            rows += change_rows(month, changes)
        return rows

    def nets(self) -> Nets:
        """Give the net change of each participant that has a changed line."""
        nets = []
        for month, changes in self.changes.items():
            for participant, net in net_changes(changes).items():
                nets.append([month, participant, plain(net, 2, 2)])
        return nets

    def nets_to_keep(self) -> Nets | None:
        """Give the nets for a ruling to store, or None where a month's lines are missing from them."""
        return None if self.unsettled else self.nets()

    def _in_closed_month(self, impact: Impact, version: VersionIssued | None) -> list[Change]:
        own = impact.own(version)
        if impact.after and own:
            self.apart += waiting_remark(impact, version)
            if impact.before is None:
                self.apart.append(
                    f"{impact.month} could not be settled before, so its changes are all those since its "
                    "last version, whatever facts they come from."
                )
            if version is None:
                self.notes += interest_remark(impact.after.resettlement)
        if version is None or not version.interest:
            self.apart += restated_remark(impact)
        return own

    def _in_open_month(self, impact: Impact) -> list[Change]:
        month = impact.month
        if impact.error or (impact.after and impact.before is None):
            cause = impact.error.causes[0] if impact.error else "it cannot be settled without these facts"
            unknown = f"the effect on {month}, which is open, cannot be shown yet: "
            self.unsettled.append(Message("effect_unknown", unknown, cause))
            return []
        own = impact.own()
        if own:
            self.notes.append(f"{month} is open, so its change needs no resettlement.")
        return own


def at_stake(snapshot: Snapshot, dispute: Dispute, plan: Plan | None = None) -> Stake:
    """Work out what upholding a dispute would change or, once it is resolved, would have changed then."""
    before = before_ruling(snapshot, dispute)
    plan = plan or dispute.plan(before)
    after = before.overlaid(plan.events)
    issued = _issued_in(snapshot, dispute.resolved_in) if dispute.resolved_in else {}
    stake = Stake()
    try:
        for impact in impacts(before, after):
            stake.add(impact, issued.get(impact.month))
    except SettlementError as error:
        upheld = f"with dispute {dispute.opened.id} upheld"
        raise SettlementError(*(phrase(f"{upheld}, ", cause) for cause in error.causes)) from None
    return stake


def nets_at_stake(snapshot: Snapshot, dispute: Dispute, warnings: list[str]) -> Nets | None:
    """Give a dispute's dollars, from its ruling where that kept them. Adds to `warnings`."""
    kept = _kept_nets(snapshot, dispute)
    if kept is not None:
        return kept
    name = dispute.opened.id
    try:
        stake = at_stake(snapshot, dispute)
    except StoreError:
        raise
    except LedgerError as error:
        unknown = f"the dollars of dispute {name} cannot be told: "
        warnings.append(Message("effect_unknown", unknown, message_of(error)))
        return None
    warnings += [phrase(f"the dollars of dispute {name} are not whole: ", why) for why in stake.unsettled]
    if not dispute.resolved:
        warnings += [phrase(f"dispute {name}: ", remark) for remark in stake.apart]
    return stake.nets()


def before_ruling(snapshot: Snapshot, dispute: Dispute) -> Snapshot:
    """Give the ledger as it stood just before the ruling, or as it stands if there is none."""
    if dispute.resolved_in:
        return snapshot.at(dispute.resolved_in - 1)
    return snapshot


def _kept_nets(snapshot: Snapshot, dispute: Dispute) -> Nets | None:
    """Give the dollars that the ruling kept, unless they may hold other facts' changes."""
    ruling = dispute.proceedings.ruling if dispute.proceedings else None
    if ruling is None or ruling.nets is None:
        return None
    # Format 2's release kept all that a stale month had to bill.
    before = before_ruling(snapshot, dispute)
    closed = {month for month, _, _ in ruling.nets}.intersection(closed_months(before))
    if any(map(Freshness(before).is_stale, closed)):
        return None
    return ruling.nets


def _issued_in(snapshot: Snapshot, batch: int) -> dict[str, VersionIssued]:
    """Give the versions that one batch issued, by month."""
    versions = {}
    for month in closed_months(snapshot):
        for issued_in, version in snapshot.events(VERSIONS + month):
            if issued_in == batch:
                versions[month] = version
    return versions

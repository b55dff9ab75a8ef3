"""The participants whom each dispute concerns."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from commands.reports.disputes.own_words import is_own
from commands.reports.disputes.record import Dispute, disputes_in
from commands.reports.disputes.stakes import nets_at_stake
from ledger.disputed import unpacked
from ledger.events import SHARED_RULINGS, RulingShared
from ledger.sheets import Sheet
from ledger.store.snapshot import Snapshot


class Audience(NamedTuple):
    parties: frozenset[str]  # whoever raised it among them
    changed: frozenset[str]  # those whose bills its upholding changed
    author: str | None  # the participant that raised it itself, in its own words
    sheets: Sequence[Sheet]  # the facts that it holds, and any that its ruling put in their place
    is_ruling_shared: bool  # whether it has a ruling that was written for the author to read


def audiences(snapshot: Snapshot) -> dict[str, Audience]:
    """Give each dispute's audience, by its id."""
    shared = {event for _, event in snapshot.events(SHARED_RULINGS)}
    return {name: _audience(snapshot, dispute, shared) for name, dispute in disputes_in(snapshot).items()}


def _audience(snapshot: Snapshot, dispute: Dispute, shared: Collection[RulingShared]) -> Audience:
    parties = frozenset(filter(None, (dispute.participant, *dispute.parties)))
    author = None
    if is_own(dispute.opened.id, dispute.participant, dispute.opened.reason):
        author = dispute.participant
    packed = [*dispute.opened.sheets, *dispute.opened.voids]
    is_ruling_shared = False
    if dispute.resolved:
        is_ruling_shared = RulingShared(dispute.resolved.id, dispute.resolved.reason) in shared
        packed += [*dispute.resolved.sheets, *dispute.resolved.voids]
    return Audience(parties, _changed(snapshot, dispute), author, unpacked(packed), is_ruling_shared)


def _changed(snapshot: Snapshot, dispute: Dispute) -> frozenset[str]:
    if dispute.state != "upheld":
        return frozenset()
    nets = nets_at_stake(snapshot, dispute, warnings=[]) or ()
    return frozenset(participant for _, participant, _ in nets)

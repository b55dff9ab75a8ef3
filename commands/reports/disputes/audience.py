"""The participants whom each dispute concerns."""

from typing import NamedTuple

from commands.reports.disputes.record import Dispute, disputes_in
from commands.reports.disputes.stakes import nets_at_stake
from ledger.store.snapshot import Snapshot


class Audience(NamedTuple):
    parties: frozenset[str]  # whoever raised it among them
    changed: frozenset[str]  # those whose bills its upholding changed


def audiences(snapshot: Snapshot) -> dict[str, Audience]:
    """Give each dispute's audience, by its id."""
    return {name: _audience(snapshot, dispute) for name, dispute in disputes_in(snapshot).items()}


def _audience(snapshot: Snapshot, dispute: Dispute) -> Audience:
    parties = frozenset(filter(None, (dispute.participant, *dispute.parties)))
    if dispute.state != "upheld":
        return Audience(parties, changed=frozenset())
    nets = nets_at_stake(snapshot, dispute, warnings=[]) or ()
    return Audience(parties, changed=frozenset(participant for _, participant, _ in nets))

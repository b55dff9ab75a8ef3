"""The participants whom each dispute concerns."""

from typing import NamedTuple

from commands.reports.disputes.record import disputes_in
from commands.reports.disputes.stakes import nets_at_stake
from ledger.store.snapshot import Snapshot


class Audience(NamedTuple):
    parties: frozenset[str]  # whoever raised it among them
    changed: frozenset[str]  # those whose bills its upholding changed


def audiences(snapshot: Snapshot) -> dict[str, Audience]:
    return {
        name: Audience(
            frozenset(filter(None, (d.participant, *d.parties))),
            frozenset(
                who for _, who, _ in (nets_at_stake(snapshot, d, []) if d.state == "upheld" else None) or ()
            ),
        )
        for name, d in disputes_in(snapshot).items()
    }

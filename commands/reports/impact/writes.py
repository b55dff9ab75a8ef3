"""What a write's unrecorded events do in dollars, line by line."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from commands.reports.impact.months import Impact, deal_changes, impacts, months_to_compare
from commands.reports.impact.wording import forgone_remark, interest_remark, restated_remark, waiting_remark
from commands.reports.statements.resettlement import Reworked
from commands.reports.statements.versions import stored_changes, stored_lines, versions_of
from commands.reports.statements.waivers import waived_changes
from ledger.aggregates.invoice import Invoice, InvoiceLine
from ledger.aggregates.waiver import Waiver
from ledger.charges import BILATERAL
from ledger.events import Event, FactsRecorded, LinesIssued
from ledger.exact import Q
from ledger.messages import Message
from ledger.store.snapshot import Snapshot
from projections.interest.resettlement import Change
from projections.lines import LineKey

# Where a change shows: in an open month, in a closed one once it is resettled, in a version, on an invoice.
# A deal's shows in the journal alone, and its basis is BILATERAL.
OPEN = "open"
TO_RESETTLE = "to_resettle"
ISSUED = "issued"
INVOICED = "invoiced"
WAIVED = "waived"  # a change that will not be billed


class MovedLine(NamedTuple):
    month: str
    basis: str
    key: LineKey
    change: Q


class WriteImpact:
    """Every line that a write's events would move, and what has to be said beside them."""

    def __init__(self, snapshot: Snapshot, events: Sequence[Event], *, long_way: bool = False) -> None:
        self.lines = list(_invoiced(events))
        self.unsettled: dict[str, str] = {}  # the months whose change cannot be told, and why
        self.remarks: list[str] = []
        self._restated: list[str] = []
        after = snapshot.overlaid(event for event in events if isinstance(event, FactsRecorded))
        issued = {event.month: event for event in events if isinstance(event, LinesIssued)}
        for month, event in issued.items():
            self._add(month, ISSUED, _issued_changes(snapshot, event))
            self._add(month, BILATERAL, deal_changes(snapshot, after, month))
        for waiver in events:
            if isinstance(waiver, Waiver.Granted):
                self._add_waiver(snapshot, waiver)
        if after.what_if:
            others = [month for month in months_to_compare(snapshot, after) if month not in issued]
            for impact in impacts(snapshot, after, others, long_way=long_way):
                self._add_impact(impact)
        self.lines.sort()

    def warnings(self) -> list[str]:
        """Say what the lines leave out."""
        unshown = [
            Message("effect_unknown", f"the effect on {month} cannot be shown: ", why)
            for month, why in self.unsettled.items()
        ]
        return [*unshown, *self._restated]

    def _add(self, month: str, basis: str, changes: Iterable[Change]) -> None:
        self.lines += [MovedLine(month, basis, change.key, change.change) for change in changes]

    def _add_waiver(self, snapshot: Snapshot, waiver: Waiver.Granted) -> None:
        self._add(waiver.month, WAIVED, waived_changes(waiver.lines))
        resettlement = Reworked(snapshot, waiver.month).resettlement
        self.remarks += forgone_remark(resettlement, date.fromisoformat(waiver.date))

    def _add_impact(self, impact: Impact) -> None:
        month = impact.month
        own = impact.own()
        basis = TO_RESETTLE if impact.closed else OPEN
        self._add(month, basis, own)
        self._add(month, BILATERAL, impact.deals)
        self._restated += restated_remark(impact)
        if impact.error:
            self.unsettled[month] = impact.why_not
            if impact.before and (impact.closed or impact.before.changes):
                self.remarks.append(f"{month} can be settled now, and could no longer be.")
        elif impact.after and impact.before is None:
            last = len(impact.after.resettlement.issued)
            against = f"against version {last}" if last else "its whole statement"
            self.remarks.append(f"{month} could not be settled before, so its change is {against}.")
        if impact.after and impact.closed and own:
            self.remarks += interest_remark(impact.after.resettlement)
            self.remarks += waiting_remark(impact)


def _issued_changes(snapshot: Snapshot, event: LinesIssued) -> list[Change]:
    last = stored_lines(snapshot, event.month, len(versions_of(snapshot, event.month)))
    return stored_changes(last, event.lines)


def _invoiced(events: Sequence[Event]) -> Iterator[MovedLine]:
    for event in events:
        if isinstance(event, Invoice.Issued):
            for line in map(InvoiceLine._make, event.lines):
                key = LineKey(event.participant, line.charge, line.location, line.ref)
                yield MovedLine(line.month, INVOICED, key, Q(line.amount))

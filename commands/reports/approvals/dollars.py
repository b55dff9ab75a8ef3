"""What unrecorded events do in dollars, line by line."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from commands.files.progress import track
from commands.reports.asking.months import months_with_facts
from commands.reports.statements.freshness import Freshness
from commands.reports.statements.versions import (
    Row,
    amounts_in,
    closed_months,
    issued_rows,
    version_of,
    versions_of,
)
from ledger.aggregates.invoice import Invoice, InvoiceLine
from ledger.errors import SettlementError, some
from ledger.events import Event, FactsRecorded, LinesIssued
from ledger.exact import Q
from ledger.lookup import Read, Watched
from ledger.store.known import Known
from projections.lines import LineKey
from projections.money.resettlement import INTEREST, Amounts, amounts_of, changes_between
from projections.settlement import Settlement

# Where a change shows: in an open month, in a closed one once it is resettled, in a version, on an invoice.
OPEN, TO_RESETTLE, ISSUED, INVOICED = "open", "to_resettle", "issued", "invoiced"


class Moved(NamedTuple):
    month: str
    basis: str
    key: LineKey
    change: Q


class Dollars:
    def __init__(self, known: Known, events: Sequence[Event]) -> None:
        self._before = known
        self._after = known.overlaid(event for event in events if isinstance(event, FactsRecorded))
        self.unsettled: dict[str, str] = {}  # the months whose change cannot be told, and why
        self.remarks: list[str] = []
        issued = {event.month: event for event in events if isinstance(event, LinesIssued)}
        self.lines = sorted([*self._by_facts(set(issued)), *self._issued(issued), *_invoiced(events)])

    def _by_facts(self, besides: set[str]) -> Iterator[Moved]:
        before, after = self._before, self._after
        if not after.what_if:
            return
        closed, freshness = frozenset(closed_months(before)), Freshness(before)
        months = {*closed, *months_with_facts(before, closed), *months_with_facts(after, closed)}
        for month in track(
            sorted(months - besides), "Working out the effect on each month", len(months - besides)
        ):
            version = version_of(before, month) if month in closed else None
            reads = freshness.reads(version) if version else None
            if reads is not None and not after.touched(reads, after.batch):
                continue
            old, reads = _settled(before, month)
            if not after.touched(reads, after.batch):
                continue
            try:
                new = amounts_of(Settlement(after, month).lines())
            except SettlementError as error:
                self.unsettled[month] = some(error.causes, 3, "; ")
                if old:
                    self.remarks.append(f"{month} can be settled now, and could no longer be.")
                continue
            if old is None:
                rows = issued_rows(before, month, version.version) if version else []
                old = amounts_in(row for row in rows if row.charge != INTEREST)
                against = f"against version {version.version}" if version else "its whole statement"
                self.remarks.append(f"{month} could not be settled before, so its change is {against}.")
            basis = TO_RESETTLE if version else OPEN
            yield from (Moved(month, basis, c.key, c.change) for c in changes_between(old, new))

    def _issued(self, issued: dict[str, LinesIssued]) -> Iterator[Moved]:
        for month, event in issued.items():
            last = issued_rows(self._before, month, len(versions_of(self._before, month)))
            changes = changes_between(amounts_in(last), amounts_in(map(Row._make, event.lines)))
            yield from (Moved(month, ISSUED, c.key, c.change) for c in changes)


def _settled(known: Known, month: str) -> tuple[Amounts | None, list[Read]]:
    watched = Watched(known)
    try:
        return amounts_of(Settlement(watched, month).lines()), watched.reads
    except SettlementError:
        return None, watched.reads


def _invoiced(events: Sequence[Event]) -> Iterator[Moved]:
    for event in events:
        if isinstance(event, Invoice.Issued):
            for line in map(InvoiceLine._make, event.lines):
                key = LineKey(event.participant, line.charge, line.location, line.ref)
                yield Moved(line.month, INVOICED, key, Q(line.amount))

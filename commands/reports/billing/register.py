"""Which versions are billed, and on which invoices.

Each `bill` takes every version issued since the one before, and numbers its invoices in order of participant.
So an invoice's batch tells what it covers, and none need be read to know what is unbilled. Audit checks this.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from commands.reports.statements.versions import Row, issued_rows
from ledger.aggregates.invoice import Invoice, InvoiceLine
from ledger.errors import LedgerError
from ledger.events import VERSIONS, VersionIssued
from ledger.exact import Q, plain
from ledger.grouping import grouped
from ledger.messages import Message
from ledger.store.snapshot import Snapshot
from projections.lines import LineKey

_NO_LINE = Row(participant="", charge="", location="", ref="", mw=None, price=None, amount="0.00")


class Issue(NamedTuple):
    batch: int
    version: VersionIssued


def issues_after(snapshot: Snapshot, batch: int) -> list[Issue]:
    """Give the versions issued in later batches, in order of month and number."""
    extents = snapshot.directory(VERSIONS)
    streams = [name for name, extent in extents.items() if extent.batch > batch]
    issues = []
    for stream in sorted(streams):
        for issuing_batch, version in snapshot.events(stream):
            issue = Issue(issuing_batch or 0, version)
            if issue.batch > batch:
                issues.append(issue)
    return issues


def lines_to_bill(snapshot: Snapshot, versions: Iterable[VersionIssued]) -> dict[str, list[InvoiceLine]]:
    """Give the lines that these versions bill, by participant.

    They are in the order of an invoice: new months lead, and changes follow.
    """
    lines: dict[str, list[InvoiceLine]] = defaultdict(list)
    for version in sorted(versions, key=lambda v: (v.version > 1, v.month, v.version)):
        old = _by_key(snapshot, version.month, version.version - 1)
        new = _by_key(snapshot, version.month, version.version)
        for key in sorted(old.keys() | new.keys()):
            was = old.get(key, _NO_LINE)
            now = new.get(key, _NO_LINE)
            if was.amount == now.amount:
                continue
            change = now.amount
            if was is not _NO_LINE:
                change = plain(Q(now.amount) - Q(was.amount), 2, 2)
            line = InvoiceLine(
                month=version.month,
                version=version.version,
                charge=key.charge,
                location=key.location,
                ref=key.ref,
                mw=now.mw,
                price=now.price,
                amount=change,
                before_mw=was.mw,
                before_price=was.price,
                before=was.amount,
                after=now.amount,
            )
            lines[key.participant].append(line)
    return dict(sorted(lines.items()))


def _by_key(snapshot: Snapshot, month: str, number: int) -> dict[LineKey, Row]:
    return {row.key: row for row in issued_rows(snapshot, month, number)}


class Register:
    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        prefix = Invoice.prefix()
        batches = {}
        for name, extent in snapshot.directory(prefix).items():
            batches[int(name.removeprefix(prefix))] = extent.batch
        self.last_number = max(batches, default=0)
        self._runs = grouped(sorted(batches), batches.__getitem__)

    def unbilled(self) -> list[VersionIssued]:
        return [issue.version for issue in issues_after(self.snapshot, max(self._runs, default=0))]

    def numbered(self, number: int) -> Invoice:
        invoice = self.snapshot.aggregate(Invoice, str(number))
        if invoice:
            return invoice
        last = f"the last is {self.last_number}" if self.last_number else "bill issues them"
        cause = f"there is no invoice {number} as of batch {self.snapshot.batch}; {last}"
        raise LedgerError(Message("not_found", cause))

    def covering(self, participant: str, month: str, version: int) -> Invoice | None:
        """Give the invoice that billed what a version changed for the participant, if one has."""
        issued = next(batch for batch, _ in self.snapshot.events(VERSIONS + month, version)) or 0
        run = next((numbers for batch, numbers in self._runs.items() if batch > issued), [])
        at = bisect_left(run, participant, key=lambda number: self.numbered(number).participant)
        for invoice in map(self.numbered, run[at : at + 1]):
            covered = {(line.month, line.version) for line in invoice.lines}
            if invoice.participant == participant and (month, version) in covered:
                return invoice
        return None

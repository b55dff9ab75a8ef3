"""Which versions are billed, and on which invoices.

Each run of `bill` takes all that waits, and numbers its invoices in order of participant. What waits is every
version issued since the run before, and the lines of each invoice cancelled since, less what was marked as
billed elsewhere. So the batches tell what is unbilled, and no run's invoices need be read. Audit checks this.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from commands.reports.statements.versions import Row, issued_rows
from ledger.aggregates.invoice import Invoice, InvoiceLine
from ledger.errors import LedgerError
from ledger.events import CANCELLATIONS, ELSEWHERE, VERSIONS, BilledElsewhere, InvoiceCancelled, VersionIssued
from ledger.exact import Q, plain, total
from ledger.grouping import grouped
from ledger.messages import Message
from ledger.store.snapshot import Snapshot
from projections.lines import LineKey
from projections.once import once

_NO_LINE = Row(participant="", charge="", location="", ref="", mw=None, price=None, amount="0.00")

LinesToBill = dict[str, list[InvoiceLine]]  # by participant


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


def _lines_of_versions(snapshot: Snapshot, versions: Iterable[VersionIssued]) -> LinesToBill:
    lines: LinesToBill = defaultdict(list)
    for version in versions:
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
    return lines


def _by_key(snapshot: Snapshot, month: str, number: int) -> dict[LineKey, Row]:
    return {row.key: row for row in issued_rows(snapshot, month, number)}


def _place_on_invoice(line: InvoiceLine) -> tuple[bool, str, int]:
    """New months lead, and changes follow."""
    return line.version > 1, line.month, line.version


def sum_of_lines(lines: Iterable[InvoiceLine]) -> str:
    return plain(total(Q(line.amount) for line in lines), 2, 2)


def taken_back(invoice: Invoice) -> list[InvoiceLine]:
    """Give the lines of the note that cancels an invoice: each of its own, the other way round."""
    lines = []
    for line in invoice.lines:
        reversed_line = line._replace(
            mw=line.before_mw,
            price=line.before_price,
            amount=plain(-Q(line.amount), 2, 2),
            before_mw=line.mw,
            before_price=line.price,
            before=line.after,
            after=line.before,
        )
        lines.append(reversed_line)
    return lines


def amounts_through(lines: LinesToBill, through: str) -> list[tuple[str, str, int, str]]:
    """Sum the lines of the months up to one, by participant and version, as `BilledElsewhere` keeps them."""
    amounts = []
    for participant, own in lines.items():
        for (month, version), of_version in grouped(own, lambda line: (line.month, line.version)).items():
            if month <= through:
                amounts.append((participant, month, version, sum_of_lines(of_version)))
    return amounts


class Register:
    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        prefix = Invoice.prefix()
        batches = {}
        for name, extent in snapshot.directory(prefix).items():
            batches[int(name.removeprefix(prefix))] = extent.batch
        self.last_number = max(batches, default=0)
        self._batches = batches
        self.cancellations: list[InvoiceCancelled] = [event for _, event in snapshot.events(CANCELLATIONS)]
        self.cancelled_by = {each.number: each.note for each in self.cancellations}
        self.cancels = {each.note: each.number for each in self.cancellations}
        in_runs = sorted(batches.keys() - self.cancels.keys())
        self.runs = grouped(in_runs, batches.__getitem__)  # the invoices' numbers, by batch

    @cached_property
    def elsewhere(self) -> list[tuple[int, BilledElsewhere]]:
        """Each marking, with its batch."""
        return [(batch or 0, event) for batch, event in self.snapshot.events(ELSEWHERE)]

    def unbilled(self, before: int | None = None) -> list[VersionIssued]:
        """Give the versions that no run has taken: now, or just before a batch."""
        before = before or self.snapshot.batch + 1
        versions = []
        for batch, version in issues_after(self.snapshot, self._last_run(before)):
            if batch < before and not self._went_elsewhere(version.month, batch, before):
                versions.append(version)
        return versions

    def freed(self, before: int | None = None) -> list[tuple[Invoice, list[InvoiceLine]]]:
        """Give the cancelled invoices whose lines wait to be billed again, with those lines."""
        before = before or self.snapshot.batch + 1
        last_run = self._last_run(before)
        freed = []
        for cancellation in self.cancellations:
            batch = self._batches[cancellation.note]
            if last_run < batch < before:
                invoice = self.numbered(cancellation.number)
                lines = [
                    line for line in invoice.lines if not self._went_elsewhere(line.month, batch, before)
                ]
                if lines:
                    freed.append((invoice, lines))
        return freed

    def lines_to_bill(self, before: int | None = None) -> LinesToBill:
        """Give all that waits, by participant, in the order of an invoice."""
        lines = _lines_of_versions(self.snapshot, self.unbilled(before))
        for invoice, freed in self.freed(before):
            lines[invoice.participant] += freed
        return {
            participant: sorted(lines[participant], key=_place_on_invoice) for participant in sorted(lines)
        }

    def _last_run(self, before: int) -> int:
        return max((batch for batch in self.runs if batch < before), default=0)

    def _went_elsewhere(self, month: str, waiting_since: int, before: int) -> bool:
        return any(waiting_since < batch < before and month <= mark.through for batch, mark in self.elsewhere)

    @once
    def numbered(self, number: int) -> Invoice:
        invoice = self.snapshot.aggregate(Invoice, str(number))
        if invoice:
            return invoice
        last = f"the last is {self.last_number}" if self.last_number else "bill issues them"
        cause = f"there is no invoice {number} as of batch {self.snapshot.batch}; {last}"
        raise LedgerError(Message("not_found", cause))

    def covering(self, participant: str, month: str, version: int) -> Invoice | None:
        """Give the invoice that bills what a version changed for the participant, unless it is cancelled."""
        invoices = self.all_covering(participant, month, version)
        if invoices and invoices[-1].number not in self.cancelled_by:
            return invoices[-1]
        return None

    def all_covering(self, participant: str, month: str, version: int) -> list[Invoice]:
        """List the invoices that have billed it, in order. All but the last are cancelled."""
        waiting_since = self._issued_in(month, version)
        invoices = []
        while invoice := self._next_invoice(participant, waiting_since):
            if (month, version) not in self._versions_on(invoice.number):
                break
            invoices.append(invoice)
            if invoice.number not in self.cancelled_by:
                break
            waiting_since = self._batches[self.cancelled_by[invoice.number]]
        return invoices

    def is_billed_elsewhere(self, participant: str, month: str, version: int) -> bool:
        return (participant, month, version) in self._marked

    @cached_property
    def _marked(self) -> set[tuple[str, str, int]]:
        marked: set[tuple[str, str, int]] = set()
        for _, mark in self.elsewhere:
            marked.update((participant, month, version) for participant, month, version, _ in mark.amounts)
        return marked

    @once
    def _issued_in(self, month: str, version: int) -> int:
        return next(batch for batch, _ in self.snapshot.events(VERSIONS + month, version)) or 0

    @once
    def _versions_on(self, number: int) -> set[tuple[str, int]]:
        return {(line.month, line.version) for line in self.numbered(number).lines}

    def _next_invoice(self, participant: str, after: int) -> Invoice | None:
        """Give the participant's invoice in the first run after a batch, if it got one."""
        run = next((numbers for batch, numbers in self.runs.items() if batch > after), [])
        at = bisect_left(run, participant, key=lambda number: self.numbered(number).participant)
        for invoice in map(self.numbered, run[at : at + 1]):
            if invoice.participant == participant:
                return invoice
        return None

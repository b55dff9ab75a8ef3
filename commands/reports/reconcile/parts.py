"""The parts of an invoice that are compared each by itself: the month's charges, and each month's true-up."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from commands.readers.values.billed_days import Stretch
from commands.reports.common.participants import Registry
from commands.reports.reconcile.comparison import Comparison, Pair
from commands.reports.reconcile.ours import Ours, estimated, other_versions, statement
from commands.reports.reconcile.reasons import Reasons
from commands.reports.reconcile.shares import Shares
from commands.reports.reconcile.sorting import SortedInvoice, months_touched, own_version
from commands.reports.statements.versions import versions_of
from ledger.errors import some
from ledger.store.snapshot import Snapshot
from projections.lines import LineKey


class Asked(NamedTuple):
    """What `reconcile` was asked, and what every part needs."""

    snapshot: Snapshot
    month: str
    version: int | None
    estimate: bool
    participants: Collection[str]
    names: Mapping[str, str]
    registry: Registry

    @property
    def our_name(self) -> str:
        return "estimate" if self.estimate else "statement"

    def ours(self, month: str, version: int | None = None) -> Ours:
        if self.estimate:
            return estimated(self.snapshot, month)
        return statement(self.snapshot, month, version)

    def version_for(self, month: str, named: int | None) -> int | None:
        """Choose the version to compare with: the one that was asked for, or else the invoice's own."""
        if month == self.month and self.version is not None:
            return self.version
        if not named or self.estimate or self.snapshot.what_if:
            return None
        return named if named <= len(versions_of(self.snapshot, month)) else None


class Part(NamedTuple):
    """Some lines of the invoice, each beside ours."""

    month: str
    compared: Comparison
    pairs: list[Pair]
    explain: Callable[[Sequence[Pair]], list[str]]  # called only for lines that differ, since it is slow
    settled: Collection[str] = ()  # the months whose facts our side rests on
    estimated: Collection[LineKey] = ()
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()


def charges_part(asked: Asked, invoice: SortedInvoice) -> Part:
    """Compare the invoice's charges for the month itself."""
    items = invoice.charges
    month = asked.month
    named = {own_version(item.line) for item in items}
    is_own = named == {1}
    # Beside its own later changes, a first version is not the month as it now stands.
    is_superseded = is_own and any(corrected.month == month for corrected in invoice.changes)
    version = asked.version_for(month, 1 if is_superseded else None)
    period = _period(invoice, month)
    months = sorted(months_touched(items) or period.months)
    ours = {each: asked.ours(each, version if each == month else None) for each in months}
    keys = [row.key for own in ours.values() for row in own.rows]
    compared = Comparison(items, keys, asked.names, asked.registry)
    name = f"statement (version {version})" if version and len(months) == 1 else asked.our_name
    shares = Shares(compared, period, name)
    pairs = shares.pairs({each: own.rows for each, own in ours.items()})
    warnings: list[str] = []
    scope = set(asked.participants)
    if not scope:
        scope = {item.key.participant for item in items or invoice.every()}
        if not is_own:
            scope |= _others_to_compare(ours[month], scope, warnings)

    def explain(listed: Sequence[Pair]) -> list[str]:
        others = other_versions(asked.snapshot, month, version)
        sides = {name: shares.sides(month, rows) for name, rows in others.items()}
        if any(pair.share < 1 for pair in listed):
            sides["our line for the whole month"] = compared.sides(ours[month].rows)
        return list(map(Reasons(ours[month].settlement, pairs, sides).of, listed))

    assumed: set[LineKey] = set()
    for own in ours.values():
        assumed.update(map(compared.level, own.estimated))
        warnings += own.warnings
    notes = shares.notes()
    if version and asked.version is None:
        notes.append(f"The invoice bills version {version} of {month}, and is compared with that.")
    in_scope = [pair for pair in pairs.values() if pair.key.participant in scope]
    return Part(month, compared, in_scope, explain, months, assumed, notes, warnings)


def _period(invoice: SortedInvoice, month: str) -> Stretch:
    """Give the days of the month that an invoice with no capacity on it covers."""
    whole = Stretch.of_months(month)
    stretches = (item.days.within(whole) for item in invoice.other_markets)
    return next(filter(None, stretches), whole)


def _others_to_compare(ours: Ours, named: set[str], warnings: list[str]) -> set[str]:
    """In one company's ledger, give all who have a line. In a market's, warn of them instead."""
    left_out = {row.participant for row in ours.rows} - named
    if ours.settlement.month.own is not None:
        return left_out
    if left_out:
        warnings.append(f"not compared, as the invoice does not name them: {some(sorted(left_out))}")
    return set()

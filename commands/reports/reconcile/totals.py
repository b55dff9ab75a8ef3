"""A consolidated invoice's line for all capacity, where the detail behind it is given too."""

from collections.abc import Collection, Sequence

from commands.readers.values.billed_days import Stretch
from commands.reports.reconcile.invoice_lines import is_all_capacity
from commands.reports.reconcile.sorting import Item, SortedInvoice
from ledger.exact import Q, total
from ledger.grouping import grouped


def set_apart_totals(invoice: SortedInvoice) -> None:
    """Move to `totals` each line for all capacity that only adds up the lines of other sheets."""
    if len({item.line.source.file for item in invoice.charges}) < 2:
        return
    changes = grouped([item for items in invoice.changes.values() for item in items], _participant)
    for participant, charges in grouped(invoice.charges, _participant).items():
        detail = [item for item in charges if not _is_for_all(item)]
        for item in filter(_is_for_all, charges):
            if _adds_up(item, detail, changes.get(participant, ())):
                invoice.totals.append(item)
                break  # a second such line bills the same again
    totals = set(invoice.totals)
    invoice.charges = [item for item in invoice.charges if item not in totals]


def _participant(item: Item) -> str:
    return item.key.participant


def _is_for_all(item: Item) -> bool:
    return is_all_capacity(item.key.charge) and not item.key.location


def _adds_up(whole: Item, detail: Sequence[Item], changes: Sequence[Item]) -> bool:
    """Say whether a line is the sum of other sheets' lines for its days, with or without their true-ups."""
    sheet = whole.line.source.file
    behind = [item for item in detail if item.line.source.file != sheet and item.days.within(whole.days)]
    if not behind or _span(behind) != whole.days:
        return False
    true_ups = [item for item in changes if item.line.source.file != sheet]
    return whole.line.amount in (_sum(behind), _sum([*behind, *true_ups]))


def _span(items: Collection[Item]) -> Stretch:
    return Stretch(min(item.days.first for item in items), max(item.days.last for item in items))


def _sum(items: Collection[Item]) -> Q:
    return total(item.line.amount for item in items)

"""What a reconciliation comes to, in sentences that account for every dollar of the invoice."""

from collections.abc import Callable, Collection, Sequence

from commands.reports.reconcile.comparison import ALL_CAPACITY, Pair
from commands.reports.reconcile.parts import Part
from commands.reports.reconcile.rounding import rounding_of
from commands.reports.reconcile.sides import amount_of
from commands.reports.reconcile.sorting import Item, SortedInvoice
from ledger.errors import count, some
from ledger.exact import Q, dollars, total
from ledger.grouping import grouped
from ledger.messages import Message, Using, phrase


def summary(pairs: Sequence[Pair], listed: Sequence[Pair], tolerance: Q, our_name: str) -> str:
    """Give the net difference, and how much of it is only rounding or could not be checked."""
    net = total(pair.difference for pair in pairs)
    compared = count(len(pairs), "line")
    sentences = [
        f"{compared} compared, {len(listed):,} beyond the tolerance of {dollars(tolerance)}.",
        f"The invoice less the {our_name} is {dollars(net)} in all.",
    ]
    apart = {
        "is only rounding": [pair for pair in pairs if rounding_of(pair)],
        "could not be checked": [pair for pair in pairs if not pair.compared_with],
    }
    clauses = []
    for what, those in apart.items():
        if those:
            amount = dollars(total(pair.difference for pair in those))
            clauses.append(f"{amount} in {count(len(those), 'line')} {what}")
    if clauses:
        sentences.append(f"Of that, {' and '.join(clauses)}.")
    return " ".join(sentences)


def accounting(invoice: SortedInvoice, parts: Sequence[Part], participants: Collection[str]) -> list[str]:
    """Say where the invoice's money went, unless all of it was compared as the month's own charges."""
    amounts = {}
    compared = [item for items in (invoice.charges, *invoice.changes.values()) for item in items]
    pairs = [pair for part in parts for pair in part.pairs if pair.billed]
    groups = {
        "compared": [amount_of(pair.billed) for pair in pairs if pair.compared_with],
        "not checked": [amount_of(pair.billed) for pair in pairs if not pair.compared_with],
        "repeated as a total of the detail": _amounts(invoice.totals),
        "not for capacity": _amounts(invoice.other_markets),
        "to settle the account": _amounts(invoice.of_the_account),
        "for other months": _amounts(invoice.other_months),
        "for other participants": _amounts(
            [item for item in compared if participants and item.key.participant not in participants]
        ),
    }
    for what, each in groups.items():
        if each:
            amounts[what] = total(each)
    if list(amounts) == ["compared"]:
        return []
    listed = ", ".join(f"{dollars(amount)} {what}" for what, amount in amounts.items())
    return [f"The invoice's lines come to {dollars(total(_amounts(invoice.every())))}: {listed}."]


def passed_over(invoice: SortedInvoice) -> list[str]:
    """List by name, with their sums, the lines of other markets and those that only settle the account."""
    groups = {"not for capacity": invoice.other_markets, "only settling the account": invoice.of_the_account}
    notes = []
    for why, items in groups.items():
        if items:
            notes.append(f"Passed over, as {why}: {_sums(items, lambda item: item.line.charge)}.")
    return notes


def other_months(invoice: SortedInvoice) -> list[str]:
    """Warn of capacity that is billed for other months."""
    items = sorted(invoice.other_months, key=lambda item: item.days)
    if not items:
        return []
    sums = _sums(items, lambda item: str(item.days))
    return [f"{count(len(items), 'invoice line')} for other months passed over: {sums}"]


def _amounts(items: Sequence[Item]) -> list[Q]:
    return [item.line.amount for item in items]


def _sums(items: Sequence[Item], name_of: Callable[[Item], str]) -> str:
    groups = grouped(items, name_of)
    return "; ".join(f"{name} {dollars(total(_amounts(own)))}" for name, own in groups.items())


def readings(parts: Sequence[Part]) -> list[str]:
    """Say how each name in the market's usual words was read."""
    notes = []
    for part in parts:
        for wording, charge in part.compared.plainly_read:
            meaning = (
                "every charge that the invoice does not name apart" if charge == ALL_CAPACITY else charge
            )
            notes.append(f"'{wording}' is read as {meaning}.")
    return list(dict.fromkeys(notes))


def unknown_charges(parts: Sequence[Part]) -> list[Message]:
    unknown = sorted({charge for part in parts for charge in part.compared.unknown_charges()})
    if not unknown:
        return []
    name = Message("name_charges", "name them with ", Using(charges="FILE"))
    way = phrase(name, ", or any that is not for capacity with ", Using(pass_over="NAME"))
    return [Message("unknown_charge", f"charges that the ledger does not know: {some(unknown)}; ", way)]

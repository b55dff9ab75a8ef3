"""What happened between two positions of a ledger, in dollars. No preview has a part in it."""

from collections import Counter
from fractions import Fraction

from tests.model.versions import changes
from tests.stateful.market import MONTHS


def summed(pairs):
    """{key: total}, without the totals that are zero."""
    totals = Counter()
    for key, amount in pairs:
        totals[key] += Fraction(amount)
    return {key: total for key, total in totals.items() if total}


def nets(lines):
    return summed((key.participant, amount) for key, amount in lines.items())


def sides(amounts):
    """(what is charged, what is credited)"""
    amounts = list(amounts)
    return sum(amount for amount in amounts if amount > 0), -sum(amount for amount in amounts if amount < 0)


def months_issued(before, after):
    return [month for month in MONTHS if len(after.versions[month]) > len(before.versions[month])]


def issued(before, after, month):
    return changes(before.last_lines(month), after.last_lines(month))


def newly_outstanding(before, after, month):
    """The change in what a month has yet to bill. One that can no longer be settled has none to show."""
    if after.outstanding(month) is None:
        return {}
    earlier = before.outstanding(month)
    later = after.outstanding(month)
    if earlier is None:
        earlier = before.changed_lines(month)
    if month in before.closed and (before.changed_lines(month) or after.changed_lines(month)):
        # Edition 2 then leaves its restated interest out, and previews tell of it apart.
        if before.waits_to_be_asked_for_interest(month):
            earlier = {}
        if after.waits_to_be_asked_for_interest(month):
            later = {}
    return changes(earlier, later)


def effect(before, after):
    """{(month, participant, basis): change}, as a preview or a proposal has to show it."""
    moved = {}
    for month in MONTHS:
        if month in months_issued(before, after):
            moved[month, "issued"] = issued(before, after, month)
        else:
            basis = "to_resettle" if month in before.closed else "open"
            moved[month, basis] = newly_outstanding(before, after, month)
        moved[month, "bilateral"] = changes(before.deals[month], after.deals[month])
    found = []
    for (month, basis), lines in moved.items():
        found += [((month, key.participant, basis), change) for key, change in lines.items()]
    for invoice in after.invoices[len(before.invoices) :]:
        for row in after.view.invoices(invoice["number"]):
            found.append(((row["month"], row["participant"], "invoiced"), row["amount"]))
    return summed(found)


def by_a_ruling(before, after, interest):
    """{(month, participant, charge): change}, for the facts that were upheld between the two positions.

    A version holds other facts' changes too: what `resettle` would have billed that day without the ruling.
    """
    found = []
    for month in MONTHS:
        if month in months_issued(before, after):
            others = before.would_bill(month, after.days_issued(month)[-1], interest)
            own = changes(
                before.changed_lines(month) if others is None else others, issued(before, after, month)
            )
        elif month in before.closed or before.statements[month] is not None:
            own = newly_outstanding(before, after, month)
        else:
            own = {}
        own |= changes(before.deals[month], after.deals[month])
        found += [((month, key.participant, key.charge), change) for key, change in own.items()]
    return summed(found)

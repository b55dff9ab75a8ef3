"""What holds of the journal and the cash at any point. Each check yields the cases that it met."""

from dataclasses import replace
from fractions import Fraction

from tests.stateful.agreement import agree
from tests.stateful.happened import nets, summed
from tests.stateful.writes import call, proposal_made


def posted_rows(journal):
    """Without the invoice, which is looked up."""
    return [row | {"invoice": None} for row in journal if row["posted"]]


def no_posted_entry_changes(before, after):
    earlier = posted_rows(before.journal)
    later = posted_rows(after.journal)
    assert later[: len(earlier)] == earlier, "a posted entry has changed"
    assert all(row["posted"] > before.batch for row in later[len(earlier) :]), (
        "an entry is posted in the past"
    )
    if earlier and len(later) < len(after.journal):
        yield "posted entries, and drafts"


def the_books_close(position, elsewhere):
    """Bill and post everything on a copy. `elsewhere` is what the life's writes marked, by participant."""
    with position.copy() as ledger:
        for write in (call("bill"), call("post_journal", books="participant")):
            write = replace(write, actor="auditor", day=position.bench.today)
            if proposal := proposal_made(write.send(ledger)):
                replace(call("approve", proposal), actor="controller", day=write.day).send(ledger)
        view = ledger.view()
        journal = list(view.journal(books="participant"))
        invoiced = [(row["participant"], row["amount"]) for row in view.invoices()]
        still_open = [(row["participant"], row["open"]) for row in view.receivables(on="2100-01-01")]
    assert all(row["posted"] for row in journal), "a draft is left after posting"
    remitted = [(row["participant"], -row["amount"]) for row in position.remittances]
    owed = [row for row in journal if row["account"].startswith("Liabilities:ISO:")]
    agree(
        "each participant's receivable",
        journal=summed((row["participant"], row["credit"] - row["debit"]) for row in owed),
        invoices_elsewhere_and_cash=summed([*invoiced, *elsewhere, *remitted]),
    )
    agree("what is open", receivables=summed(still_open), invoices_and_cash=summed([*invoiced, *remitted]))
    yield from each_month_is_counted_once(position, journal)
    if remitted and invoiced:
        yield "books closed, with cash"


def each_month_is_counted_once(position, journal):
    costs = [row for row in journal if row["account"].startswith(("Expenses:", "Income:"))]
    expected = []
    for month in position.closed:
        for lines in (position.last_lines(month), position.deals[month]):
            expected += [((month, name), amount) for name, amount in nets(lines).items()]
    booked = [((row["month"], row["participant"]), Fraction(row["debit"] - row["credit"])) for row in costs]
    agree("each month's expense", journal=summed(booked), versions_and_deals=summed(expected))
    # By date too: an accrued month that is closed later must not bear its deals twice.
    for month in position.closed:
        accrued = [row for row in costs if row["month"] == month and "-accrual" in row["entry"]]
        if accrued:
            within = [row for row in costs if row["month"] == month and f"{row['date']:%Y-%m}" == month]
            assert all(row in accrued for row in within), f"{month} bears more than its accrual"
            yield "an accrued month that was closed later"

"""The due dates of the periodic review and the yearly postings, as notes for `status`."""

from datetime import date

from ledger.lookup import Facts
from projections.market.review import open_deadlines


def deadline_notes(facts: Facts, today: date) -> list[str]:
    notes = []
    for deadline in open_deadlines(facts, today):
        lead = "Overdue since" if deadline.due < today else "Next due"
        source = f"milestone {deadline.milestone}, {deadline.section}"
        notes.append(f"{lead} {deadline.due}: {deadline.what} for {deadline.year} ({source}).")
    return notes

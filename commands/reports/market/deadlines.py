"""The due dates of the periodic review and the yearly postings, as notes for `status`."""

from datetime import date

from ledger.lookup import Facts
from projections.market.review import open_deadlines


def deadline_notes(facts: Facts, today: date) -> list[str]:
    return [
        f"{'Overdue since' if d.due < today else 'Next due'} {d.due}: {d.what} for {d.year} "
        f"(milestone {d.milestone}, {d.section})."
        for d in open_deadlines(facts, today)
    ]

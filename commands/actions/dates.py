"""Guarding a date that is recorded for good."""

from datetime import date

from ledger.calendar import day_of
from ledger.errors import LedgerError
from ledger.messages import Argument, Message
from ledger.store.batches import Draft

USUAL_DAYS_AHEAD = 31
MOST_DAYS_AHEAD = 366


def check_date_ahead(draft: Draft, day: date, name: str) -> list[str]:
    """Warn of a date that is well ahead, as a mistyped year is. Refuse one that is over a year ahead."""
    ahead = (day - day_of(draft.true_time)).days
    if ahead > MOST_DAYS_AHEAD:
        raise LedgerError(Message("bad_date", Argument("date"), f" {day} is more than a year from now"))
    if ahead > USUAL_DAYS_AHEAD:
        return [f"{name} {day} is {ahead} days from now"]
    return []

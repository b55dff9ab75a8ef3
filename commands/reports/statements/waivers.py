"""Reading waivers back, and telling of them."""

from collections.abc import Iterable, Sequence

from ledger.aggregates.waiver import Waiver
from ledger.errors import count
from ledger.exact import Q, dollars, in_cents
from ledger.store.snapshot import Snapshot
from projections.interest.resettlement import Change, sides_of
from projections.lines import LineKey


def last_waiver(snapshot: Snapshot, month: str, version: int) -> Waiver | None:
    """Give the last waiver of a version, whether or not it stands. It takes the place of any before it."""
    start = Waiver.start_of_key(month, version)
    number = sum(key.startswith(start) for key in snapshot.aggregate_keys(Waiver))
    if not number:
        return None
    return snapshot.aggregate(Waiver, f"{start}{number}")


def as_waived(changes: Iterable[Change]) -> list[list[str]]:
    """Give changes as a waiver stores them."""
    return [[*change.key, in_cents(change.before), in_cents(change.after)] for change in changes]


def waived_changes(lines: Iterable[Sequence[str]]) -> list[Change]:
    """Read a waiver's lines."""
    return [Change(LineKey._make(key), Q(before), Q(after)) for *key, before, after in lines]


def in_words(changes: Sequence[Change]) -> str:
    sides = sides_of(changes)
    amounts = f"charge {dollars(sides.charged)} and credit {dollars(sides.credited)}"
    return f"{count(len(changes), 'line')}, to {amounts}"


def what_was_waived(waiver: Waiver) -> str:
    """Give a clause with the waiver's day, dollars and reason."""
    changes = in_words(waived_changes(waiver.lines))
    return f"a difference of {changes}, was waived on {waiver.date} ({waiver.reason})"


def standing_note(waiver: Waiver) -> str:
    return f"{waiver.month} is left at version {waiver.version}: {what_was_waived(waiver)}."

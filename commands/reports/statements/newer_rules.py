"""What the latest edition of the rules would change in months that are settled under an earlier one."""

from collections.abc import Iterable

from commands.reports.statements.checked import CheckedMonths
from commands.reports.statements.interest import interest_wanted
from commands.reports.statements.resettlement import Reworked
from commands.reports.statements.versions import versions_of
from ledger.editions import LATEST, Difference
from ledger.errors import SettlementError, some
from ledger.messages import Call, Message
from ledger.store.snapshot import Snapshot
from projections.month import Month


def newer_rules_notes(snapshot: Snapshot, months: Iterable[str]) -> list[str]:
    checked = CheckedMonths(snapshot)
    moved = []
    for month in months:
        if _may_differ(snapshot, month) and _would_change(snapshot, checked, month):
            moved.append(month)
    if not moved:
        return []
    return [
        Message(
            "older_rules",
            f"Edition {LATEST.number} of the rules would change figures in {some(moved, 12)}.",
            Message("see_also", " To see how: ", Call("upgrade", from_month=moved[0], dry_run=True)),
        )
    ]


def _may_differ(snapshot: Snapshot, name: str) -> bool:
    """Say whether the month's edition lacks a rule that can bear on it."""
    month = Month(snapshot, name)
    lacking = LATEST.differences - month.edition.differences
    if not interest_wanted(month, versions_of(snapshot, name)):
        lacking -= {Difference.INTEREST_FOR_EVERYONE}
    return bool(lacking)


def _would_change(snapshot: Snapshot, checked: CheckedMonths, month: str) -> bool:
    name = f"{month}.v{len(versions_of(snapshot, month))}.edition{LATEST.number}"
    note = checked.holding(name)
    if note:
        return note.differs
    now = Reworked(snapshot, month)
    upgraded = Reworked(snapshot, month, LATEST)
    try:
        differs = now.resettlement.difference != upgraded.resettlement.difference
    except SettlementError:
        return True  # it settles today, so the newer edition needs something more
    checked.put(name, [*now.reads, *upgraded.reads], differs=differs)
    return differs

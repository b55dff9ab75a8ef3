"""What the latest edition of the rules would change in months that are settled under an earlier one."""

from collections.abc import Iterable

from commands.reports.statements.checked import Checked
from commands.reports.statements.freshness import Reworked
from commands.reports.statements.versions import versions_of
from ledger.editions import LATEST
from ledger.errors import SettlementError, some
from ledger.lookup import Read
from ledger.store.known import Known
from projections.money.resettlement import Change, amounts_of, changes_between
from projections.month import Month


def upgrade_changes(known: Known, month: str) -> tuple[list[Change], list[Read]]:
    """The lines that the edition alone would move, the interest that it would restate, and what was read."""
    last = next(reversed(versions_of(known, month)), None)
    now, then = Reworked(known, month, None), Reworked(known, month, last, LATEST)
    changes = changes_between(amounts_of(now.settlement.lines()), amounts_of(then.settlement.lines()))
    return [*changes, *then.restated], [*now.reads, *then.reads]


def newer_rules_notes(known: Known, months: Iterable[str]) -> list[str]:
    checked = Checked(known)
    older = (month for month in months if Month(known, month).edition != LATEST)
    if not (moved := [month for month in older if _would_change(known, checked, month)]):
        return []
    return [
        f"Edition {LATEST.number} of the rules would change figures in {some(moved, 12)}. "
        f"To see how: upgrade --from {moved[0]} --dry-run"
    ]


def _would_change(known: Known, checked: Checked, month: str) -> bool:
    name = f"{month}.v{len(versions_of(known, month))}.edition{LATEST.number}"
    if (note := checked.get(name)) and not known.touched(note.reads, note.batch):
        return note.differs
    try:
        changes, reads = upgrade_changes(known, month)
    except SettlementError:
        return True  # it settles today, so the newer edition needs something more
    checked.put(name, reads, differs=bool(changes))
    return bool(changes)

"""The setting `confirm_recipes`, under which a new recipe is used only once someone has confirmed it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from commands.reports.common.sheets import facts_of_kind
from ledger.calendar import day_of, month_of
from ledger.errors import InputError, Problem
from ledger.facts.settings import CONFIRM_RECIPES, Setting
from ledger.kinds import Kind
from ledger.store.batches import now
from ledger.store.snapshot import Snapshot

if TYPE_CHECKING:
    from commands.readers.options import ReadOptions
    from commands.readers.questions import Unanswered
    from commands.readers.reader import Reading


def require_confirmed(
    snapshot: Snapshot, unconfirmed: Sequence[Unanswered], besides: Sequence[Problem] = ()
) -> None:
    """Refuse unconfirmed recipes, if the ledger says so. The refusal also lists the files' other faults."""
    if unconfirmed and _must_confirm(snapshot):
        raise InputError([*unconfirmed, *besides])


def accepted_rows(
    snapshot: Snapshot, reading: Reading, kind: Kind, options: ReadOptions, warnings: list[str]
) -> list[Any]:
    """Give the rows of a kind that is never recorded, or refuse their files. Adds to the warnings."""
    require_confirmed(snapshot, reading.unconfirmed, reading.problems)
    if reading.problems:
        raise InputError(reading.problems)
    warnings += [*reading.warnings, *reading.remember(options)]
    return facts_of_kind(reading.sheets, kind)


def _must_confirm(snapshot: Snapshot) -> bool:
    """Say whether the setting is on in the clock's month: it is about the reading, not about the facts."""
    this_month = month_of(day_of(now()))
    settings = [setting for setting in snapshot.about(Setting, this_month) if setting.name == CONFIRM_RECIPES]
    if not settings:
        return False
    latest = max(settings, key=lambda setting: setting.month)
    return latest.value == "yes"

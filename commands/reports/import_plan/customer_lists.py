"""A list of customers against the ledger: an account's rows take the place of its recorded spells."""

from collections.abc import Container, Iterable, Iterator, Sequence
from datetime import date
from itertools import chain, pairwise
from typing import NamedTuple

from commands.reports.common.sheets import keys_in
from commands.reports.import_plan.listing import (
    MOST_NAMED,
    ListChanges,
    WholeList,
    origin_of,
    partial_list_warning,
)
from ledger import origins
from ledger.calendar import DAY, month_of, year_of
from ledger.errors import Problem, count, some
from ledger.facts.customers import Customer
from ledger.grouping import grouped
from ledger.kinds import Values
from ledger.messages import Add, Message
from ledger.sheets import Sheet
from ledger.store.snapshot import Entry, Snapshot

_KIND = Customer.kind
_ACCOUNT_YEAR = ("account", "district", "year")


class Spell(NamedTuple):
    """A customer as stored text, in which days sort as they should, and where it came from."""

    account: str
    district: str
    year: str
    start: str | None
    lse: str
    zone: str
    tag_kw: str
    end: str | None
    entry: Entry

    @property
    def account_year(self) -> Values:
        return self.account, self.district, self.year

    @property
    def values(self) -> Values:
        named = (*self.account_year, self.start, self.lse, self.zone, self.tag_kw, self.end)
        return (*named, *self.entry.values[_NAMED_COLUMNS:])

    def ends_before(self, day: str | None) -> bool:
        """Say whether the spell ends before a day. A blank day is a start that lies before every other."""
        return self.end is not None and day is not None and self.end < day

    def __str__(self) -> str:
        start = f"from {self.start}" if self.start else "with no start"
        end = f"to {self.end}" if self.end else "with no end"
        return f"the spell {start} {end}"


# Any column after these goes along unchanged.
_NAMED_COLUMNS = Spell._fields.index("entry")


def _spell(entry: Entry) -> Spell:
    return Spell._make((*entry.values[:_NAMED_COLUMNS], entry))


def _spells_in(sheet: Sheet, account_years: Container[Values]) -> Iterator[Spell]:
    for values, row in zip(sheet.values(), sheet.rows, strict=True):
        if values[: len(_ACCOUNT_YEAR)] in account_years:
            yield _spell(Entry(values, None, sheet.file, row))


def _as_sheet(file: str, spells: Iterable[Spell]) -> Sheet:
    return Sheet.of(_KIND, file, [(spell.entry.row, spell.values) for spell in spells])


def plan_customers(snapshot: Snapshot, changes: ListChanges, whole: WholeList | None) -> None:
    """Work out which recorded spells the lists retract or end."""
    lists = [sheet for sheet in changes.sheets if sheet.kind is _KIND and len(sheet)]
    if not lists:
        return
    recorded = snapshot.entries(_KIND, snapshot.streams(_KIND.name))
    if not recorded:
        return
    given = keys_in(lists)
    changes.faults += _respelled_accounts(lists, recorded)
    _replace_spells(lists, recorded, given, changes)
    unlisted = [_spell(entry) for key, entry in recorded.items() if key not in given]
    if whole and unlisted:
        _end_lacking(lists, unlisted, whole, changes)


def _respelled_accounts(lists: Sequence[Sheet], recorded: dict[Values, Entry]) -> Iterator[Problem]:
    """Find the new accounts that differ from a recorded one of their district only by leading zeros."""
    accounts = {(account or "", district) for account, district, *_ in recorded}
    unpadded = {(account.lstrip("0"), district): account for account, district in sorted(accounts)}
    for sheet in lists:
        for index, (account, district) in enumerate(sheet.tuples(("account", "district"))):
            if not account or (account, district) in accounts:
                continue
            old = unpadded.get((account.lstrip("0"), district))
            if old:
                cause = Message(
                    "bad_value",
                    f"differs only by leading zeros from the recorded account {old} ({district}); "
                    "write it as recorded, in a column of text, since a spreadsheet drops a number's zeros",
                )
                yield sheet.problem(index, "account", cause)


def _replace_spells(
    lists: Sequence[Sheet], recorded: dict[Values, Entry], given: set[Values], changes: ListChanges
) -> None:
    """Retract the recorded spells whose place their account's rows take.

    Only the accounts whose starts differ are compared. The others' rows need only go by their keys.
    """
    changed = {key[: len(_ACCOUNT_YEAR)] for key in given ^ recorded.keys()}
    if not changed:
        return
    old = (_spell(entry) for key, entry in recorded.items() if key[: len(_ACCOUNT_YEAR)] in changed)
    before = grouped(old, lambda spell: spell.account_year)
    rows = chain.from_iterable(_spells_in(sheet, before) for sheet in lists)
    retracted = []
    for account_year, spells in grouped(rows, lambda spell: spell.account_year).items():
        retracted += _retracted_spells(spells, before[account_year], changes)
    if retracted:
        changes.voids.append(_as_sheet("", retracted))
        labels = [_KIND.label(_KIND.key_of(spell.entry.values)) for spell in retracted]
        named = some(labels, MOST_NAMED)
        changes.notes.append(f"Retracted, since the account's rows take their place: {named}")


def _retracted_spells(rows: list[Spell], recorded: list[Spell], changes: ListChanges) -> list[Spell]:
    """Find the spells of one account that its rows retract. Another LSE's are never among them."""
    lses = {row.lse for row in rows}
    own = [old for old in recorded if old.lse in lses]
    # A spell with no row of its own is retracted, unless it ended before the rows begin.
    starts = {row.start for row in rows}
    first_start = min(start or "" for start in starts)
    retracted = [old for old in own if old.start not in starts and not old.ends_before(first_start)]
    recorded_starts = {old.start for old in recorded}
    new = [row for row in rows if row.start not in recorded_starts]
    if retracted or _any_starts_earlier(new, own):
        changes.needing_correct.append(_needs_correcting(new or rows, retracted or own))
    return retracted


def _any_starts_earlier(new: Sequence[Spell], recorded: Sequence[Spell]) -> bool:
    last_start = max((old.start or "" for old in recorded), default="")
    return any((row.start or "") < last_start for row in new)


def _needs_correcting(rows: Sequence[Spell], recorded: Sequence[Spell]) -> Problem:
    """Ask for `correct`, with the first of the rows and of the recorded spells as the example."""
    row = rows[0]
    old = recorded[0]
    differs = f"account {row.account} has {row} here, but {old} in {origin_of(old.entry)}"
    remedy = Add(correct=True, reason="TEXT")
    cause = Message("correction_needed", f"{differs}; to replace its spells, ", remedy)
    return Problem(row.entry.file, cause, row.entry.row)


def _end_lacking(
    lists: Sequence[Sheet], unlisted: list[Spell], whole: WholeList, changes: ListChanges
) -> None:
    """End the accounts that a whole list lacks, or else warn of them."""
    day = whole.day_for(lists)
    lacking = _lacking_spells(lists, unlisted, day)
    for lse, spells in sorted(grouped(lacking, lambda spell: spell.lse).items()):
        accounts = sorted({f"{spell.account} ({spell.district})" for spell in spells})
        lack = f"the files lack {count(len(accounts), 'account')} of {lse}"
        named = some(accounts, MOST_NAMED)
        if whole.replace:
            changes.notes.append(f"Ended on {day - DAY}, since {lack}: {named}")
            _end_spells(spells, day, changes)
        else:
            warning = f"{lack}, still served in the ledger: {named}; "
            changes.warnings.append(partial_list_warning(warning, f" to end on {day - DAY}"))


def _lacking_spells(lists: Sequence[Sheet], unlisted: list[Spell], day: date) -> list[Spell]:
    """Find the spells that the lists' LSEs serve on or after a day, of accounts that the lists lack."""
    years = {year_of(month_of(day))}
    lses: set[str | None] = set()
    held: set[Values] = set()
    for sheet in lists:
        years.update(int(year or 0) for year in set(sheet.cells["year"]))
        lses.update(sheet.cells["lse"])
        held.update(sheet.tuples(("lse", "account", "district")))
    first_year = min(years)
    first_day = day.isoformat()
    lacking = []
    for spell in unlisted:
        if spell.lse not in lses or (spell.lse, spell.account, spell.district) in held:
            continue
        if int(spell.year) >= first_year and not spell.ends_before(first_day):
            lacking.append(spell)
    return lacking


def _end_spells(spells: list[Spell], day: date, changes: ListChanges) -> None:
    """End spells on the day before. One that has not begun by then is retracted."""
    last_day = (day - DAY).isoformat()
    begun = [spell._replace(end=last_day) for spell in spells if (spell.start or "") <= last_day]
    unbegun = [spell for spell in spells if (spell.start or "") > last_day]
    if begun:
        changes.sheets.append(_as_sheet(origins.ENDED, begun))
    if unbegun:
        changes.voids.append(_as_sheet("", unbegun))
        named = some(sorted({spell.account for spell in unbegun}), MOST_NAMED)
        changes.notes.append(f"Retracted, since they would start after {last_day}: spells of {named}")


def overlapping_spells(after: Snapshot, sheets: Sequence[Sheet]) -> Iterator[Problem]:
    """Find the new or corrected spells that would share a day with another of their account."""
    changed = [sheet for sheet in sheets if sheet.kind is _KIND]
    if not changed:
        return
    years: set[Values] = set()
    numbers: set[str | None] = set()
    for sheet in changed:
        years.update((year,) for year in set(sheet.cells["year"]))
        numbers.update(sheet.cells["account"])
    entries = after.entries(_KIND, after.streams_dated(_KIND, years), where=("account", numbers))
    accounts = grouped(entries.values(), lambda entry: entry.values[: len(_ACCOUNT_YEAR)])
    for account_entries in accounts.values():
        if len(account_entries) > 1:
            spells = sorted(map(_spell, account_entries), key=lambda spell: spell.start or "")
            for earlier, later in pairwise(spells):
                if not earlier.ends_before(later.start):
                    yield _overlap(earlier, later)


def _overlap(earlier: Spell, later: Spell) -> Problem:
    """Refuse the one of two overlapping spells that is not recorded yet."""
    if later.entry.batch is None:
        new = later
        other = earlier
    else:
        new = earlier
        other = later
    cause = f"account {new.account} has {new} here, and it overlaps {other} in {origin_of(other.entry)}"
    if other.lse != new.lse:
        cause += f", which is {other.lse}'s"
    return Problem(new.entry.file, Message("conflicting_facts", cause), new.entry.row)

"""What an import refuses once it can see the ledger: names that point at nothing, and a few clashes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from commands.reports.common.participants import Registry
from commands.reports.common.sheets import facts_of_kind, keys_in, texts_in_column
from ledger import forms
from ledger.catalog import all_kinds
from ledger.errors import MOST_HINTS, LedgerError, Problem, did_you_mean
from ledger.facts.load import Participant
from ledger.facts.scr import ScrDeadline, ScrEnrollment, ScrPerformance
from ledger.facts.settings import OWN, Setting, join_ids, split_ids
from ledger.kinds import Kind, Values
from ledger.messages import Message
from ledger.sheets import Sheet
from ledger.store.snapshot import Snapshot


def _problems(sheet: Sheet, column: str, code: str, causes: dict[str, str]) -> Iterator[Problem]:
    """Give a problem for each cell of a column whose text has a cause."""
    if causes:
        for index, text in enumerate(sheet.cells[column]):
            if text in causes:
                yield sheet.problem(index, column, Message(code, causes[text]))


def spell_participants(snapshot: Snapshot, sheets: Sequence[Sheet]) -> tuple[list[Sheet], list[Problem]]:
    """Give the sheets with each participant as it is registered, and the rows that name a stranger."""
    registry = Registry(snapshot, facts_of_kind(sheets, Participant.kind))
    spelled: list[Sheet] = []
    problems: list[Problem] = []
    for sheet in sheets:
        cells = dict(sheet.cells)
        for column in sheet.kind.parties:
            cells[column] = _spelled_column(sheet, column, registry, problems)
        if sheet.kind is Setting.kind:
            cells["value"] = _spelled_settings(sheet, registry, problems)
        spelled.append(replace(sheet, cells=cells))
    return spelled, problems


def _spelled_column(
    sheet: Sheet, column: str, registry: Registry, problems: list[Problem]
) -> list[str | None]:
    find = registry.find_id if sheet.kind is Participant.kind else registry.find
    texts = sheet.cells[column]
    spellings: dict[str | None, str] = {}
    unknown = {}
    for text in filter(None, set(texts)):
        registered = find(text)
        if registered is None:
            unknown[text] = registry.unknown(text)
        elif registered != text:
            spellings[text] = registered
    problems += _problems(sheet, column, "unknown_participant", unknown)
    if not spellings:
        return texts
    return [spellings.get(text, text) for text in texts]


def _spelled_settings(sheet: Sheet, registry: Registry, problems: list[Problem]) -> list[str | None]:
    """Give the settings' values, with the ids in the setting own as they are registered."""
    values = list(sheet.cells["value"])
    for index, setting in enumerate(sheet.facts()):
        if setting.name != OWN:
            continue
        ids = {name: registry.find(name) for name in split_ids(setting.value)}
        values[index] = join_ids(found or name for name, found in ids.items())
        quotes = " (put an id that has a space in double quotes)" if len(ids) > 1 else ""
        for name, found in ids.items():
            if found is None:
                cause = Message("unknown_participant", registry.unknown(name) + quotes)
                problems.append(Problem(sheet.file, cause, setting.row, "value", name))
    return values


def unknown_scrs(snapshot: Snapshot, sheets: Sequence[Sheet]) -> Iterator[Problem]:
    """Refuse the rows that name an SCR which neither the sheets nor the ledger enroll."""
    scr_columns = _scr_columns(sheets)
    kind = ScrEnrollment.kind
    enrolled = texts_in_column(sheets, kind, "scr")
    strangers: set[str] = set()
    for sheet, column in scr_columns:
        strangers.update(filter(None, sheet.cells[column]))
    strangers -= enrolled
    for stream in reversed(snapshot.streams(kind.name)):
        if not strangers:
            break
        enrolled |= {scr for _, scr, _ in snapshot.entries(kind, [stream]) if scr}
        strangers -= enrolled
    hints = {scr: did_you_mean(scr, enrolled) for scr in sorted(strangers)[:MOST_HINTS]}
    causes = {}
    for scr in strangers:
        advice = hints.get(scr) or "; add its scr_enrollment"
        causes[scr] = f"is not an enrolled SCR{advice}"
    for sheet, column in scr_columns:
        yield from _problems(sheet, column, "unknown_scr", causes)


def _scr_columns(sheets: Sequence[Sheet]) -> list[tuple[Sheet, str]]:
    """List the columns that name an SCR, each with its sheet."""
    columns = []
    for sheet in sheets:
        for column in sheet.kind.columns:
            if column.form is forms.SCR:
                columns.append((sheet, column.name))
    return columns


def future_deadlines(sheets: Sequence[Sheet], today: date) -> Iterator[Problem]:
    """Refuse a deadline that is said to have passed on a day still to come."""
    for sheet in sheets:
        if sheet.kind is ScrDeadline.kind:
            later = (text for text in sheet.cells["passed"] if text and text > today.isoformat())
            cause = "is in the future; record a deadline once it has passed"
            yield from _problems(sheet, "passed", "bad_value", dict.fromkeys(later, cause))


def mixed_performance(after: Snapshot, sheets: Sequence[Sheet]) -> Iterator[Problem]:
    """Refuse an hour that has both a total and SCRs' rows.

    An hour's total beside its SCRs' rows would be counted twice.
    """
    kind = ScrPerformance.kind
    sheets = [sheet for sheet in sheets if sheet.kind is kind]
    keys = keys_in(sheets)
    if not keys:
        return
    standing = after.entries_near(kind, keys)
    totals = {(rip, zone, hour) for rip, zone, hour, scr in standing if scr is None}
    mixed = totals & {(rip, zone, hour) for rip, zone, hour, scr in standing if scr}
    if not mixed:
        return
    cause = "this RIP, zone and hour has both a total and rows for SCRs; keep one or the other"
    for sheet in sheets:
        for index, hour in enumerate(sheet.tuples(("rip", "zone", "hour"))):
            if hour in mixed:
                yield sheet.problem(index, None, Message("conflicting_facts", cause))


def refuse_orphans(after: Snapshot, voided: Sequence[Sheet]) -> None:
    """Refuse to void a participant that is still named.

    A participant stays registered for as long as a fact in force names it.
    """
    gone = texts_in_column(voided, Participant.kind, "participant")
    if not gone:
        return
    for kind in all_kinds().values():
        for stream in after.streams(kind.name):
            for key, entry in after.entries(kind, [stream]).items():
                named = gone.intersection(_named_in(kind, entry.values))
                if named:
                    cause = f"{min(named)} cannot be voided while {kind.label(key)} names it"
                    raise LedgerError(Message("conflicting_facts", cause))


def _named_in(kind: Kind, values: Values) -> list[str | None]:
    row = dict(zip(kind.names, values, strict=True))
    if kind is Setting.kind and row["name"] == OWN:
        return [*split_ids(row["value"] or "")]
    return [row[name] for name in kind.parties]

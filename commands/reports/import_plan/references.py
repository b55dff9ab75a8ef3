"""What an import refuses once it can see the ledger: names that point at nothing, and a few clashes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from commands.reports.common.participants import Registry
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


def _texts(sheets: Sequence[Sheet], kind: Kind, column: str) -> set[str]:
    return {text for sheet in sheets if sheet.kind is kind for text in sheet.cells[column] if text}


def _problems(sheet: Sheet, column: str, code: str, causes: dict[str, str]) -> Iterator[Problem]:
    if causes:
        for index, text in enumerate(sheet.cells[column]):
            if text in causes:
                yield sheet.problem(index, column, Message(code, causes[text]))


def spell_participants(snapshot: Snapshot, sheets: Sequence[Sheet]) -> tuple[list[Sheet], list[Problem]]:
    """Give the sheets with each participant as it is registered, and the rows that name a stranger."""
    joining: list[Participant] = []
    for sheet in sheets:
        if sheet.kind is Participant.kind:
            joining += sheet.facts()
    registry = Registry(snapshot, joining)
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
    kind = ScrEnrollment.kind
    naming = [(s, c.name) for s in sheets for c in s.kind.columns if c.form is forms.SCR]
    enrolled = _texts(sheets, kind, "scr")
    strangers = {text for sheet, column in naming for text in set(sheet.cells[column]) if text} - enrolled
    for stream in reversed(snapshot.streams(kind.name)):
        if strangers:
            enrolled |= {scr for _, scr, _ in snapshot.entries(kind, [stream]) if scr}
            strangers -= enrolled
    hints = {scr: did_you_mean(scr, enrolled) for scr in sorted(strangers)[:MOST_HINTS]}
    causes = {
        scr: f"is not an enrolled SCR{hints.get(scr) or '; add its scr_enrollment'}" for scr in strangers
    }
    for sheet, column in naming:
        yield from _problems(sheet, column, "unknown_scr", causes)


def future_deadlines(sheets: Sequence[Sheet], today: date) -> Iterator[Problem]:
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
    keys = {key for sheet in sheets for key in sheet.keys()}  # noqa: SIM118
    standing = after.entries_near(kind, keys) if keys else {}
    totals = {(rip, zone, hour) for rip, zone, hour, scr in standing if scr is None}
    mixed = totals & {(rip, zone, hour) for rip, zone, hour, scr in standing if scr}
    cause = Message(
        "conflicting_facts",
        "this RIP, zone and hour has both a total and rows for SCRs; keep one or the other",
    )
    for sheet in sheets if mixed else ():
        yield from (
            sheet.problem(i, None, cause)
            for i, hour in enumerate(sheet.tuples(("rip", "zone", "hour")))
            if hour in mixed
        )


def refuse_orphans(after: Snapshot, voided: Sequence[Sheet]) -> None:
    """Refuse to void a participant that is still named.

    A participant stays registered for as long as a fact in force names it.
    """
    gone = _texts(voided, Participant.kind, "participant")
    for kind in all_kinds().values() if gone else ():
        for stream in after.streams(kind.name):
            for key, entry in after.entries(kind, [stream]).items():
                named = gone.intersection(_named_in(kind, entry.values))
                if named:
                    raise LedgerError(
                        Message(
                            "conflicting_facts",
                            f"{min(named)} cannot be voided while {kind.label(key)} names it",
                        )
                    )


def _named_in(kind: Kind, values: Values) -> list[str | None]:
    row = dict(zip(kind.names, values, strict=True))
    if kind is Setting.kind and row["name"] == OWN:
        return [*split_ids(row["value"] or "")]
    return [row[name] for name in kind.parties]

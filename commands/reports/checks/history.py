"""The two findings that need the ledger's history, and not only the facts in force."""

from collections.abc import Iterator
from datetime import date
from itertools import chain

from commands.reports.statements.freshness import moved
from commands.reports.statements.versions import (
    changes_in,
    changes_since,
    issued_rows,
    version_of,
    versions_of,
)
from ledger.calendar import add_months, days_in, first_day, month_of, overlap
from ledger.disputed import as_given, unpacked
from ledger.errors import count
from ledger.events import DISPUTES, DisputeOpened
from ledger.facts.settings import FINAL_AFTER_MONTHS
from ledger.kinds import Kind, Source, Values
from ledger.store.known import Entry, Known
from projections.checks.finding import Finding, Found, Subject
from projections.checks.stakes import if_known
from projections.month import Month
from projections.settlement import Settlement

DISPUTED_FACT = Subject("disputed_fact", "warning", "")
RESETTLEMENT_LATE = Subject("resettlement_late", "error", "")
OF_HISTORY = (DISPUTED_FACT, RESETTLEMENT_LATE)


def corrections_under_dispute(known: Known, month: str) -> Iterator[Finding]:
    # From the events themselves, since the reports on disputes tell of findings in their turn.
    last = {event.id: (batch, event) for batch, event in known.events(DISPUTES)}
    for name, (batch, event) in last.items():
        if not (batch and isinstance(event, DisputeOpened)):
            continue
        for sheet in chain(*as_given(unpacked(event.sheets), unpacked(event.voids))):
            kind, keys = sheet.kind, set(sheet.keys())
            streams = known.streams_holding(kind, keys)
            then, now = known.at(batch).entries(kind, streams), known.entries(kind, streams)
            for key in keys:
                old, new = then.get(key), now.get(key)
                changed = (old and old.values) != (new and new.values)
                if changed and any(_is_about(kind, entry, month) for entry in (old, new) if entry):
                    yield DISPUTED_FACT.finding(month, _changed(name, kind, key, new))


def _is_about(kind: Kind, entry: Entry, month: str) -> bool:
    named = dict(zip(kind.names, entry.values, strict=True))
    return overlap(kind.span_of(tuple(named[column] for column in kind.span)), (month, month))


def _changed(dispute: str, kind: Kind, key: Values, now: Entry | None) -> Found:
    facts = []
    if now:
        cells = {column: [value] for column, value in zip(kind.names, now.values, strict=True)}
        facts = kind.load(Source(now.batch, now.file), [now.row], cells)
    return Found(
        f"{kind.label(key)} is under dispute {dispute}, and is {'changed' if now else 'voided'} since that "
        "was given its facts, so the dispute cannot be upheld as it is",
        f"undo the change, amend {dispute} on the facts as they stand, or deny it",
        facts,
        ref=f"{dispute} {kind.label(key)}",
    )


def final_day(known: Known, month: str) -> date | None:
    """The last day on which a closed month may be resettled, where the setting gives one."""
    setting, versions = Month(known, month).setting(FINAL_AFTER_MONTHS), versions_of(known, month)
    if not (setting and versions):
        return None
    billed = date.fromisoformat(versions[0].date)
    last = add_months(month_of(billed), int(setting[0].value))
    return first_day(last).replace(day=min(billed.day, days_in(last)))


def late_resettlements(known: Known, settlement: Settlement, day: date) -> Iterator[Finding]:
    """`day` is the invoice date that the next version would have."""
    month = settlement.month.name
    if (final := final_day(known, month)) is None:
        return
    setting, versions = settlement.month.setting(FINAL_AFTER_MONTHS), versions_of(known, month)
    since = (
        f"{month} became final on {final}, {count(int(setting[0].value), 'month')} after its first invoice"
    )
    for v in versions[1:]:
        if date.fromisoformat(v.date) > final:
            what, amount = (
                f"{since}, but version {v.version} is dated {v.date}",
                max(moved(changes_in(known, month, v.version))),
            )
            found = Found(
                what, "keep the grounds for it", setting, amount, ref=f"v{v.version}", severity="note"
            )
            yield RESETTLEMENT_LATE.finding(month, found)
    lines = if_known(settlement.lines) if day > final else None
    if lines is not None and (changes := changes_since(issued_rows(known, month, len(versions)), lines)):
        what = f"{since}, but resettling it on {day} would change {count(len(changes), 'line')}"
        advice = "leave the month as it was billed, or accept this with the grounds for reopening it"
        yield RESETTLEMENT_LATE.finding(month, Found(what, advice, setting, max(moved(changes))))


def dated_before_final(known: Known, settlement: Settlement, day: date, today: date) -> Iterator[Finding]:
    """An earlier invoice date must not hide a late resettlement. It may be history, so it is no error."""
    month = settlement.month.name
    if (final := final_day(known, month)) is None or not day <= final < today:
        return
    issued = issued_rows(known, month, version_of(known, month).version)
    found = Found(
        f"{month} became final on {final}, and this version is made on {today}, though it is dated {day}",
        "give it its true date, or load history with --recorded-at",
        settlement.month.setting(FINAL_AFTER_MONTHS),
        max(moved(changes_since(issued, settlement.lines()))),
        severity="warning",
    )
    yield RESETTLEMENT_LATE.finding(month, found)

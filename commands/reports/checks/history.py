"""The findings that need the ledger's history, and not only the facts in force."""

from collections.abc import Iterator
from datetime import date
from itertools import chain

from commands.reports.checks.unsettled_interest import INTEREST_UNSETTLED, unsettled_interest
from commands.reports.statements.resettlement import Resettlement, Reworked
from commands.reports.statements.versions import changes_in, versions_of
from commands.reports.statements.waivers import in_words, last_waiver, waived_changes, what_was_waived
from ledger.calendar import add_months, days_in, first_day, month_of, overlap
from ledger.disputed import as_given, unpacked
from ledger.errors import count
from ledger.events import DISPUTES, DisputeOpened, VersionIssued
from ledger.facts.settings import FINAL_AFTER_MONTHS
from ledger.kinds import Kind, Source, Values
from ledger.messages import Argument, phrase
from ledger.store.snapshot import Entry, Snapshot
from projections.checks.finding import Finding, Observation, Subject
from projections.checks.stakes import if_known
from projections.interest.resettlement import Change, sides_of
from projections.month import Month
from projections.settlement import Settlement

DISPUTED_FACT = Subject("disputed_fact", "warning", "")
RESETTLEMENT_LATE = Subject("resettlement_late", "error", "")
WAIVER_LAPSED = Subject("waiver_lapsed", "error", "")
OF_HISTORY = (DISPUTED_FACT, RESETTLEMENT_LATE, INTEREST_UNSETTLED, WAIVER_LAPSED)


class History:
    """One month's findings from its versions and disputes."""

    def __init__(self, snapshot: Snapshot, settlement: Settlement) -> None:
        self._snapshot = snapshot
        self._settlement = settlement
        self._month = settlement.month
        self._versions = versions_of(snapshot, self._month.name)
        self._final = final_day(snapshot, self._month.name)

    def standing(self, today: date) -> list[Finding]:
        """Find what stands against the month, were it resettled today."""
        findings = self._past_findings()
        is_late = self._final is not None and today > self._final
        resettlement = None
        if is_late or last_waiver(self._snapshot, self._month.name, len(self._versions)):
            resettlement = if_known(self._resettlement)
        findings += unsettled_interest(self._snapshot, self._month)
        if resettlement:
            findings += _lapse(resettlement)
            if is_late and resettlement.unbilled:
                findings.append(self._late(today, resettlement.unbilled))
        return findings

    def _resettlement(self) -> Resettlement:
        resettlement = Resettlement.of(self._snapshot, self._settlement)
        _ = resettlement.unbilled  # its interest may lack a rate
        return resettlement

    def on_issuing(self, reworked: Reworked, version: VersionIssued, today: date) -> list[Finding]:
        """Find what stands against a version that is about to be issued."""
        findings = self._past_findings()
        if not self._versions:
            return [*findings, *unsettled_interest(self._snapshot, self._month)]
        day = date.fromisoformat(version.date)
        resettlement = reworked.resettlement
        findings += _lapse(resettlement)
        findings += unsettled_interest(self._snapshot, self._month, resettlement.changes, version)
        if self._final and max(day, today) > self._final:
            billed = resettlement.billed_on(day, asked=version.interest)
            if day > self._final:
                findings.append(self._late(day, billed))
            else:
                findings.append(self._backdated(day, today, billed))
        return findings

    def _past_findings(self) -> list[Finding]:
        findings = list(corrections_under_dispute(self._snapshot, self._month.name))
        for version in self._versions[1:]:
            if self._final and date.fromisoformat(version.date) > self._final:
                findings.append(self._reopened(version))
        return findings

    def _reopened(self, version: VersionIssued) -> Finding:
        what = f"{self._final_since()}, but version {version.version} is dated {version.date}"
        found = Observation(what, "keep the grounds for it", ref=f"v{version.version}", severity="note")
        return self._finality_finding(found, changes_in(self._snapshot, version.month, version.version))

    def _late(self, day: date, changes: list[Change]) -> Finding:
        lines = count(len(changes), "line")
        what = f"{self._final_since()}, but resettling it on {day} would change {lines}"
        advice = "leave the month as it was billed, or accept this with the grounds for reopening it"
        return self._finality_finding(Observation(what, advice), changes)

    def _backdated(self, day: date, today: date, changes: list[Change]) -> Finding:
        """Warn of an earlier invoice date that hides a late resettlement. It may be history being loaded."""
        what = (
            f"{self._month.name} became final on {self._final}, and this version is made on {today}, "
            f"though it is dated {day}"
        )
        advice = phrase("give it its true date, or load history with ", Argument("recorded_at"))
        return self._finality_finding(Observation(what, advice, severity="warning"), changes)

    def _final_since(self) -> str:
        months = count(int(self._month.setting(FINAL_AFTER_MONTHS)[0].value), "month")
        return f"{self._month.name} became final on {self._final}, {months} after its first invoice"

    def _finality_finding(self, found: Observation, changes: list[Change]) -> Finding:
        setting = self._month.setting(FINAL_AFTER_MONTHS)
        found = found._replace(facts=setting, amount=max(sides_of(changes)))
        return RESETTLEMENT_LATE.finding(self._month.name, found)


def _lapse(resettlement: Resettlement) -> list[Finding]:
    """Find a waiver whose difference has changed. The id names the month, so that each is accepted apart."""
    waiver = resettlement.lapsed_waiver
    if waiver is None:
        return []
    found = Observation(
        f"in {waiver.month}, {what_was_waived(waiver)}; it has changed since, so the next version bills "
        f"the whole difference of {in_words(resettlement.difference)}",
        "accept this to bill it all, or waive the new difference",
        amount=max(sides_of(waived_changes(waiver.lines))),
        ref=waiver.month,
    )
    return [WAIVER_LAPSED.finding(waiver.month, found)]


def corrections_under_dispute(snapshot: Snapshot, month: str) -> Iterator[Finding]:
    # From the events themselves, since the reports on disputes tell of findings in their turn.
    last = {event.id: (batch, event) for batch, event in snapshot.events(DISPUTES)}
    for name, (batch, event) in last.items():
        if not (batch and isinstance(event, DisputeOpened)):
            continue
        for sheet in chain(*as_given(unpacked(event.sheets), unpacked(event.voids))):
            kind = sheet.kind
            keys = set(sheet.keys())
            streams = snapshot.streams_holding(kind, keys)
            then = snapshot.at(batch).entries(kind, streams)
            now = snapshot.entries(kind, streams)
            for key in keys:
                old = then.get(key)
                new = now.get(key)
                changed = (old and old.values) != (new and new.values)
                if changed and any(_is_about(kind, entry, month) for entry in (old, new) if entry):
                    yield DISPUTED_FACT.finding(month, _changed(name, kind, key, new))


def _is_about(kind: Kind, entry: Entry, month: str) -> bool:
    named = dict(zip(kind.names, entry.values, strict=True))
    return overlap(kind.span_of(tuple(named[column] for column in kind.span)), (month, month))


def _changed(dispute: str, kind: Kind, key: Values, now: Entry | None) -> Observation:
    facts = []
    if now:
        cells = {column: [value] for column, value in zip(kind.names, now.values, strict=True)}
        facts = kind.load(Source(now.batch, now.file), [now.row], cells)
    change = "changed" if now else "voided"
    return Observation(
        f"{kind.label(key)} is under dispute {dispute}, and is {change} since that "
        "was given its facts, so the dispute cannot be upheld as it is",
        f"undo the change, amend {dispute} on the facts as they stand, or deny it",
        facts,
        ref=f"{dispute} {kind.label(key)}",
    )


def final_day(snapshot: Snapshot, month: str) -> date | None:
    """Give the last day on which a closed month may be resettled, where the setting gives one."""
    setting = Month(snapshot, month).setting(FINAL_AFTER_MONTHS)
    versions = versions_of(snapshot, month)
    if not (setting and versions):
        return None
    billed = date.fromisoformat(versions[0].date)
    last = add_months(month_of(billed), int(setting[0].value))
    return first_day(last).replace(day=min(billed.day, days_in(last)))

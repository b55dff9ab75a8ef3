"""What changed between two points, and the facts that moved each line."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from commands.reports.common import arguments
from commands.reports.import_plan.plan import Correction
from commands.reports.statements.errors import error_warnings
from commands.reports.statements.freshness import waived_in
from commands.reports.statements.statement import CHANGE_FIELDS, change_rows, known_as, unbilled
from commands.reports.statements.versions import amounts_in, issued_rows, version_of
from commands.reports.statements.waivers import standing_note
from commands.writers.report import Field, Report
from ledger.catalog import kind_named
from ledger.editions import Difference, Edition, edition_numbered
from ledger.errors import SettlementError, some
from ledger.exact import ZERO
from ledger.facts.settings import RULES, Setting
from ledger.kinds import Kind, Values
from ledger.lookup import Read, WatchedFacts
from ledger.messages import Call, Message
from ledger.store.snapshot import Entry, Snapshot
from ledger.store.store import Store
from projections.causes import Causes, FactId
from projections.checks.stakes import if_known
from projections.interest.resettlement import INTEREST, Amounts, Change, amounts_of, changes_between
from projections.lines import Line, LineKey
from projections.rule_causes import differences_behind
from projections.settlement import Settlement
from projections.trace import Step

FIELDS = (*CHANGE_FIELDS, Field("causes"))


@dataclass(frozen=True)
class Point:
    """A month's statement at one point: an issued version, or the facts as known at a batch."""

    name: str
    month: str
    edition: Edition
    snapshot: Snapshot
    amounts: Amounts
    lines: dict[LineKey, Line]
    reads: list[Read]
    issued: bool = False


@dataclass(frozen=True)
class FactChange:
    kind: Kind
    before: Entry | None
    after: Entry | None

    @property
    def entry(self) -> Entry:
        entry = self.after or self.before
        assert entry is not None
        return entry

    @property
    def key(self) -> Values:
        return self.kind.key_of(self.entry.values)

    # Cached, since one fact can be the cause of thousands of lines.
    @cached_property
    def label(self) -> str:
        return self.kind.label(self.key)

    @cached_property
    def change(self) -> str:
        if self.after is None:
            return "no longer in force"
        if self.before is None:
            return "added"
        return Correction(self.kind, self.before, self.after).change()

    def __str__(self) -> str:
        entry = self.after
        if entry is None:
            return f"{self.label}: {self.change}"
        batch = f"batch {entry.batch}" if entry.batch else "not recorded"
        return f"{self.label}: {self.change} ({batch}, {entry.file}, row {entry.row})"


def point(store: Store, now: Snapshot, month: str, given: str | int | None, name: str) -> Point:
    """Settle a month at a point: `v2` is a version, None is `now`, and anything else is an as-of point."""
    number = re.fullmatch(r"[vV]([0-9]{1,9})", str(given).strip())
    version = None
    edition = None
    if number:
        version = version_of(now, month, int(number[1]))
        snapshot = now.at(version.read_batch)
        edition = edition_numbered(version.rules)
    elif given is None:
        snapshot = now
    else:
        snapshot = store.snapshot(arguments.as_of(given, name))
    watched = WatchedFacts(snapshot)
    settlement = Settlement(watched, month, edition)
    lines = {line.key: line for line in settlement.worked()}
    if version is None:
        name = known_as(snapshot).removeprefix("as known at ")
        amounts = amounts_of(lines.values())
    else:
        name = f"version {version.version}"
        amounts = amounts_in(issued_rows(now, month, version.version))
    return Point(
        name=name,
        month=month,
        edition=settlement.month.edition,
        snapshot=snapshot,
        amounts=amounts,
        lines=lines,
        reads=watched.reads,
        issued=version is not None,
    )


def diff(store: Store, now: Snapshot, month: str, start: str | int | None, end: str | int | None) -> Report:
    """Compare a month at two points: by default, from the last issued version to the facts as they stand."""
    is_default = start is None and end is None
    if start is None:
        start = f"v{version_of(now, month).version}"
    first = point(store, now, month, start, "start")
    second = point(store, now, month, end, "end")
    rows = []
    for change, facts, why in changes_with_causes(first, second):
        (cells,) = change_rows(month, [change])
        causes = (some(map(str, facts), 10, "; "), why)
        rows.append((*cells, "; ".join(filter(None, causes))))
    title = f"Changes to {month}, from {first.name} to {second.name}"
    notes = _interest_notes(now, month) if is_default else []
    waived = waived_in(now, month) if is_default else None
    if waived:
        notes.append(standing_note(waived.waiver))
    warnings = error_warnings(now, [month])
    return Report(title, FIELDS, rows, now.batch, notes=notes, warnings=warnings, group="participant")


def _interest_notes(snapshot: Snapshot, month: str) -> list[str]:
    """Say that interest waits too. No fact gives it, so it is in no row."""
    waiting = if_known(unbilled, snapshot, month) or ()
    if not any(row["charge"] == INTEREST for row in waiting):
        return []
    return [
        Message(
            "stale_interest",
            "Interest is to be billed too, and is not in these rows: ",
            Call("resettle", month, dry_run=True),
            " shows it.",
        )
    ]


def changes_with_causes(first: Point, second: Point) -> Iterator[tuple[Change, list[FactChange], str]]:
    """Give each change with the facts that moved it, and in words whatever else did."""
    attribution = _Attribution(first, second)
    for change in changes_between(first.amounts, second.amounts):
        if change.key.charge != INTEREST:
            yield change, *attribution.of(change)
        elif first.issued and second.issued:  # no fact gives these lines, so only versions differ in them
            yield change, [], "interest on a resettlement"


class _Attribution:
    """Tells which changed facts, and which changed rules, moved each line between two points."""

    def __init__(self, first: Point, second: Point) -> None:
        self._first = first
        self._second = second
        self._changed = _changed_facts(first, second)
        self._causes = Causes(self._changed)
        self._upgrades: set[FactId] = set()
        self._others: dict[FactId, FactChange] = {}
        for fact, change in self._changed.items():
            if _is_upgrade(change):
                self._upgrades.add(fact)
            else:
                self._others[fact] = change
        # The second point's facts under the first's rules tell the two kinds of cause apart.
        self._by_old_rules = second.lines
        self._differences: Mapping[LineKey, Collection[Difference]] = {}
        if first.edition != second.edition:
            editions = (first.edition, second.edition)
            self._differences = differences_behind(second.snapshot, second.month, editions)
            with suppress(SettlementError):
                lines = Settlement(second.snapshot, second.month, first.edition).worked()
                self._by_old_rules = {line.key: line for line in lines}

    def of(self, change: Change) -> tuple[list[FactChange], str]:
        line = self._by_old_rules.get(change.key)
        by_facts_alone = line.amount if line else ZERO
        facts: frozenset[FactId] = frozenset()
        if by_facts_alone != change.before:
            facts = self._facts_behind(change.key)
        why = ""
        rules_differ = self._first.edition != self._second.edition
        if rules_differ and (by_facts_alone != change.after or change.key in self._differences):
            why = self._rules_behind(change.key)
            facts |= self._upgrades
        # The participant's own facts lead, since a long list is cut short.
        participant = change.key.participant
        changes = [self._changed[fact] for fact in facts]
        changes.sort(key=lambda each: (participant not in each.entry.values, str(each)))
        return changes, why

    def _facts_behind(self, key: LineKey) -> frozenset[FactId]:
        before = _step_of(self._first.lines.get(key))
        after = _step_of(self._by_old_rules.get(key))
        found = self._causes.between(before, after)
        # A fact can act by taking a line away, and so be in neither explanation.
        return found or _naming(key.participant, self._others) or frozenset(self._others)

    def _rules_behind(self, key: LineKey) -> str:
        behind = self._differences.get(key, ())
        rules = ", and ".join(difference.about for difference in behind)
        newer = max(self._first.edition.number, self._second.edition.number)
        since = max((difference.since for difference in behind), default=newer)
        return f"in edition {since}, {rules or 'the rules differ'}"


def _step_of(line: Line | None) -> Step | None:
    return line.why if line else None


def _is_upgrade(change: FactChange) -> bool:
    return change.kind is Setting.kind and RULES in change.key


def _naming(participant: str, changed: dict[FactId, FactChange]) -> frozenset[FactId]:
    """Give the changed facts that name the participant, or nobody."""
    facts = set()
    for fact, change in changed.items():
        if participant in change.entry.values or not change.kind.parties:
            facts.add(fact)
    return frozenset(facts)


def _changed_facts(first: Point, second: Point) -> dict[FactId, FactChange]:
    earlier, later = sorted(
        (first.snapshot, second.snapshot), key=lambda snapshot: (snapshot.batch, snapshot.what_if)
    )
    reads = first.reads + second.reads
    touched = {*later.touched(reads, earlier.batch), *earlier.touched(reads, earlier.batch)}
    changed = {}
    for name in {kind for kind, _ in touched}:
        kind = kind_named(name)
        streams = [stream for of, stream in touched if of == name]
        # A corrected fact may have come from a stream that this month never reads.
        before = first.snapshot.entries(kind, streams)
        after = second.snapshot.entries(kind, streams)
        if kind.movable:
            one_sided = before.keys() ^ after.keys()
            if one_sided:
                more = later.streams_holding(kind, one_sided)
                before |= _only(first.snapshot.entries(kind, more), one_sided)
                after |= _only(second.snapshot.entries(kind, more), one_sided)
        for key in before.keys() | after.keys():
            old = before.get(key)
            new = after.get(key)
            if (old and old.values) != (new and new.values):
                changed[name, key] = FactChange(kind, old, new)
    return changed


def _only(entries: Mapping[Values, Entry], keys: Collection[Values]) -> dict[Values, Entry]:
    return {key: entry for key, entry in entries.items() if key in keys}

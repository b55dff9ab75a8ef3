"""From sheets of facts to the events that would record them: what is new, repeated or corrected."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

from commands.reports.common.confirm_recipes import require_confirmed
from commands.reports.common.sheets import keys_in
from commands.reports.import_plan import award_prices, blanks, references, stand_ins
from commands.reports.import_plan.aggregations import empty_aggregations
from commands.reports.import_plan.carried_rows import keeping_carries
from commands.reports.import_plan.companies import with_companies
from commands.reports.import_plan.customer_lists import overlapping_spells, plan_customers
from commands.reports.import_plan.deal_lists import plan_deals
from commands.reports.import_plan.listing import ListChanges, WholeList
from commands.reports.import_plan.locating import locate_deals
from commands.reports.import_plan.spelling import keep_former_ids, spell_districts
from ledger.calendar import Span
from ledger.errors import InputError, Problem
from ledger.events import FactsMoved, FactsRecorded, FactsVoided, ResultsConfirmed, pack
from ledger.facts.load import Participant, Requirement
from ledger.facts.trading import AuctionResult, Award
from ledger.forms import Form
from ledger.grouping import grouped
from ledger.kinds import Kind, Values
from ledger.messages import Add, Message, phrase
from ledger.origins import ENDED, is_award_price
from ledger.sheets import Sheet, surely_distinct
from ledger.store.snapshot import Entry, Snapshot

if TYPE_CHECKING:
    from commands.readers.reader import Reading

FACTS_AN_EVENT = 5000


class Correction(NamedTuple):
    """A fact in force, and the row that takes its place."""

    kind: Kind
    old: Entry
    new: Entry

    def label(self) -> str:
        return self.kind.label(self.kind.key_of(self.new.values))

    def differences(self) -> list[tuple[str, str | None, str | None]]:
        """List the columns that differ, each with its old value and its new one."""
        columns = zip(self.kind.names, self.old.values, self.new.values, strict=True)
        return [(name, old, new) for name, old, new in columns if old != new]

    def change(self) -> str:
        if self.old.values == self.new.values:
            return "confirmed"
        return ", ".join(
            f"{name} {old or 'blank'} -> {new or 'blank'}" for name, old, new in self.differences()
        )

    def __str__(self) -> str:
        return f"{self.label()}: {self.change()}"


@dataclass
class Plan:
    """The events that would record some sheets, and what they come to."""

    events: list[FactsRecorded] = field(default_factory=list)
    sheets: list[Sheet] = field(default_factory=list)  # the new and corrected rows
    voids: list[Sheet] = field(default_factory=list)
    corrections: list[Correction] = field(default_factory=list)
    repeated: Counter[str] = field(default_factory=Counter)
    warnings: list[str] = field(default_factory=list)  # of what was assumed, or left out
    notes: list[str] = field(default_factory=list)  # of what lists retract or end
    listed: dict[str, set[Values]] = field(default_factory=dict)  # keys of certifications, by company
    confirmed: list[ResultsConfirmed] = field(default_factory=list)

    def described(self) -> list[tuple[str, str]]:
        """Give each fact, and what becomes of it."""
        changes = {}
        for sheet in self.sheets:
            for fact in sheet.facts():
                changes[str(fact)] = f"added, {fact.kind.describe(fact.values())}"
        for sheet in self.voids:
            for fact in sheet.facts():
                changes[str(fact)] = "retracted"
        for correction in self.corrections:
            changes[correction.label()] = correction.change()
        return sorted(changes.items())


def plan_changes(
    snapshot: Snapshot,
    sheets: Sequence[Sheet],
    voids: Sequence[Sheet] = (),
    *,
    correct: bool = True,
    today: date | None = None,
    problems: Sequence[Problem] = (),
    from_files: bool = False,
) -> Plan:
    """Plan rows that go by their keys. Raises every fault at once, with the `problems` of their files."""
    changes = _as_the_ledger_spells(snapshot, sheets, problems)
    if from_files:
        changes.sheets = keeping_carries(snapshot, changes.sheets, changes.warnings)
    return _make_plan(snapshot, changes, voids, correct=correct, today=today)


def plan_files(
    snapshot: Snapshot,
    reading: "Reading",
    voids: Sequence[Sheet] = (),
    *,
    correct: bool = True,
    today: date | None = None,
    whole: WholeList | None = None,
) -> Plan:
    """Plan what files hold. The rows of one deal or account replace all that it gave before."""
    require_confirmed(snapshot, reading.unconfirmed, reading.problems)
    changes = _as_the_ledger_spells(snapshot, reading.sheets, reading.problems)
    changes.sheets = keeping_carries(snapshot, changes.sheets, changes.warnings)
    locate_deals(snapshot, changes)
    is_sound = not changes.faults
    plan_deals(snapshot, changes, whole)
    plan_customers(snapshot, changes, whole)
    # A faulty row is left out, which would look like a deal or a spell that has changed.
    if is_sound and not correct:
        changes.faults += changes.needing_correct
    return _make_plan(snapshot, changes, voids, correct=correct, today=today)


def _as_the_ledger_spells(
    snapshot: Snapshot, sheets: Sequence[Sheet], problems: Sequence[Problem]
) -> ListChanges:
    """Put the ledger's own names of participants, ids and districts in the sheets."""
    warnings: list[str] = []
    sheets, unowned = with_companies(snapshot, sheets, warnings)
    sheets = keep_former_ids(snapshot, sheets, warnings)
    sheets = spell_districts(snapshot, sorted(sheets, key=lambda sheet: sheet.file))
    sheets, faults = references.spell_participants(snapshot, sheets)
    participant_files = {sheet.file for sheet in sheets if sheet.kind is Participant.kind}
    faulty = participant_files.intersection(problem.file for problem in problems)
    if faulty:
        doubt = f" (or its row in {min(faulty)} is faulty)"
        faults = [replace(fault, cause=phrase(fault.cause, doubt)) for fault in faults]
    faults += [*problems, *unowned, *references.unknown_scrs(snapshot, sheets)]
    return ListChanges(sheets, faults=faults, warnings=warnings)


def _make_plan(
    snapshot: Snapshot, changes: ListChanges, voids: Sequence[Sheet], *, correct: bool, today: date | None
) -> Plan:
    """Plan sheets that are ready to go by their keys, or raise all their faults."""
    plan = Plan(warnings=list(dict.fromkeys(changes.warnings)), notes=changes.notes, listed=changes.listed)
    plan.voids = _as_given([*voids, *_without_facts_of(changes.voids, voids)])
    sheets = _as_given(changes.sheets)
    faults = list(changes.faults)
    if today:
        faults += references.future_deadlines(sheets, today)
    for sheet in plan.voids:
        plan.events += _events_for(FactsVoided, sheet)
    by_kind = grouped(sheets, lambda sheet: sheet.kind)
    for kind in sorted(by_kind, key=lambda kind: kind.name):
        rows = blanks.completed(snapshot, kind, by_kind[kind], plan.warnings)
        rows = _once_each(plan, rows, faults)
        rows = blanks.keeping_published(snapshot, rows, correct=correct)
        if kind is Award.kind:
            rows = award_prices.without_prices_of_cleared(snapshot, rows)
        if kind is Requirement.kind:
            rows = stand_ins.keeping_stand_ins(snapshot.overlaid(plan.events), rows)
        _plan_kind(plan, snapshot, kind, rows, correct)
    if not correct:
        for correction in plan.corrections:
            if not _is_allowed(correction):
                faults.append(_needs_correcting(correction))
    _plan_month_rows(plan, snapshot)
    after = snapshot.overlaid(plan.events)
    faults += overlapping_spells(after, plan.sheets)
    faults += references.mixed_performance(after, plan.sheets)
    if not changes.faults:
        # A table or a row that was not read may hold the enrollments.
        faults += empty_aggregations(after, plan.sheets)
    if faults:
        raise InputError(faults)
    references.refuse_orphans(after, voids)
    _plan_award_prices(plan, snapshot, after, award_prices.priced_awards(sheets))
    return plan


def _as_given(sheets: Sequence[Sheet]) -> list[Sheet]:
    """Leave out the prices that an earlier plan took from awards, since they are worked out again."""
    return [sheet for sheet in sheets if not is_award_price(sheet.file)]


def _plan_award_prices(plan: Plan, before: Snapshot, after: Snapshot, given: list[Award]) -> None:
    """Add the results that follow from awards' own prices, and warn of those prices that differ."""
    corrected = [(old.row, old.values) for kind, old, _ in plan.corrections if kind is Award.kind]
    withdrawn = award_prices.priced_awards([*plan.voids, Sheet.of(Award.kind, "", corrected)])
    prices = award_prices.own_prices(after, [*given, *withdrawn])
    for sheet in award_prices.sheets_of_results(prices.retracted):
        plan.voids.append(sheet)
        plan.events += _events_for(FactsVoided, sheet)
    if prices.recorded:
        results = award_prices.sheets_of_results(prices.recorded)
        _plan_kind(plan, before, AuctionResult.kind, results, correct=True)
    if prices.recorded or prices.retracted:
        after = before.overlaid(plan.events)
    plan.warnings += prices.warnings()
    plan.warnings += award_prices.differences(before, after, given, plan.sheets)


def _plan_month_rows(plan: Plan, snapshot: Snapshot) -> None:
    """Add what the new and retracted rows of periods do to the months' requirements that were published."""
    following = stand_ins.month_rows_following(snapshot, plan.sheets, plan.voids)
    for sheet in _without_facts_of(following.voided, plan.voids):
        plan.voids.append(sheet)
        plan.events += _events_for(FactsVoided, sheet)
    changed = list(_without_facts_of(following.changed, plan.voids))
    if changed:
        _plan_kind(plan, snapshot, Requirement.kind, changed, correct=True)


def _without_facts_of(sheets: Sequence[Sheet], others: Sequence[Sheet]) -> Iterator[Sheet]:
    """Leave out of the sheets the facts that the others have."""
    for sheet in sheets:
        held = keys_in(other for other in others if other.kind is sheet.kind)
        rest = sheet.without({index for index, key in enumerate(sheet.keys()) if key in held})
        if rest:
            yield rest


def _once_each(plan: Plan, sheets: list[Sheet], faults: list[Problem]) -> list[Sheet]:
    """Leave out the rows that repeat an earlier row's key. Those that disagree with it go to `faults`.

    Two files may repeat a fact, but not disagree: neither could be said to come later.
    """
    keys = chain.from_iterable(sheet.keys() for sheet in sheets)
    if surely_distinct(keys, sum(map(len, sheets))):
        return sheets
    first: dict[Values, Entry] = {}
    kept = []
    for sheet in sheets:
        repeats = set()
        for index, (key, values) in enumerate(zip(sheet.keys(), sheet.values(), strict=True)):
            entry = Entry(values, None, sheet.file, sheet.rows[index])
            earlier = first.setdefault(key, entry)
            if earlier is entry:
                continue
            repeats.add(index)
            if earlier.values != values:
                clash = Correction(sheet.kind, earlier, entry)
                cause = f"differs from {earlier.file}, row {earlier.row} of this import ({clash})"
                faults.append(sheet.problem(index, None, Message("conflicting_rows", cause)))
        plan.repeated[sheet.kind.name] += len(repeats)
        kept.append(sheet.without(repeats))
    return kept


def _plan_kind(plan: Plan, snapshot: Snapshot, kind: Kind, sheets: list[Sheet], correct: bool) -> None:
    """Add the new and corrected rows of one kind to the plan, and count those that are repeated."""
    recorded = _recorded_near(snapshot, kind, sheets)
    for sheet in sheets:
        if recorded and not correct:
            sheet = blanks.keeping_recorded(sheet, recorded)
        repeats, corrections = _compare(sheet, recorded)
        plan.corrections += corrections
        plan.repeated[kind.name] += len(repeats)
        fresh = sheet.without(repeats)
        if fresh:
            plan.sheets.append(fresh)
            plan.events += _events_for(FactsMoved, _moved_facts(kind, sheet.file, corrections))
            plan.events += _events_for(FactsRecorded, fresh)


def _recorded_near(snapshot: Snapshot, kind: Kind, sheets: list[Sheet]) -> dict[Values, Entry]:
    """Give the facts in force in every stream that could hold one of the sheets' keys."""
    if not snapshot.streams(kind.name):
        return {}
    if kind.movable:
        return snapshot.entries(kind, snapshot.streams_holding(kind, keys_in(sheets)))
    # Where the key fixes the stream, the span columns alone find it.
    dates: set[Values] = set()
    for sheet in sheets:
        dates.update(sheet.tuples(kind.span))
    return snapshot.entries(kind, snapshot.streams_dated(kind, dates))


def _compare(sheet: Sheet, recorded: dict[Values, Entry]) -> tuple[set[int], list[Correction]]:
    """Give the indexes of the rows that repeat a recorded fact, and the corrections that others make."""
    repeats: set[int] = set()
    corrections: list[Correction] = []
    if not recorded:
        return repeats, corrections
    for index, (key, values) in enumerate(zip(sheet.keys(), sheet.values(), strict=True)):
        old = recorded.get(key)
        if old is None:
            continue
        # A posted price takes the place of an award's even if they agree, so that it no longer follows it.
        if old.values == values and not is_award_price(old.file):
            repeats.add(index)
        else:
            new = Entry(values, None, sheet.file, sheet.rows[index])
            corrections.append(Correction(sheet.kind, old, new))
    return repeats, corrections


def _moved_facts(kind: Kind, file: str, corrections: list[Correction]) -> Sheet:
    """Give the old rows of the facts that these corrections move to another stream."""
    places = [kind.names.index(name) for name in kind.span]
    moved = []
    for _, old, new in corrections:
        old_span = kind.span_of(tuple(old.values[place] for place in places))
        new_span = kind.span_of(tuple(new.values[place] for place in places))
        if old_span != new_span:
            moved.append((new.row, old.values))
    return Sheet.of(kind, file, moved)


def _events_for(event: type[FactsRecorded], sheet: Sheet) -> Iterator[FactsRecorded]:
    """Give one event for each stream, or several where a stream gets many facts."""
    for (first, last), indexes in sorted(_rows_by_stream(sheet).items()):
        for start in range(0, len(indexes), FACTS_AN_EVENT):
            chunk = indexes[start : start + FACTS_AN_EVENT]
            part = sheet if len(chunk) == len(sheet) else sheet.take(chunk)
            yield event(first=first, last=last, **pack(part))


def _rows_by_stream(sheet: Sheet) -> dict[Span, list[int]]:
    """Give the indexes of a sheet's rows, by the span of the stream that they go to."""
    kind = sheet.kind
    dates = [_one_for_each_span(kind.column(name).form, sheet.cells[name]) for name in kind.span]
    if not dates:
        return {kind.span_of(()): list(range(len(sheet)))}
    # Most kinds have one such column, whose texts are quicker to group by than tuples are.
    is_one = len(dates) == 1
    row_dates = dates[0] if is_one else zip(*dates, strict=True)
    rows_by_dates: dict[Any, list[int]] = defaultdict(list)
    for index, values in enumerate(row_dates):
        rows_by_dates[values].append(index)
    rows: dict[Span, list[int]] = defaultdict(list)
    for dated, indexes in rows_by_dates.items():
        if is_one:
            dated = (dated,)
        rows[kind.span_of(dated)] += indexes
    return {span: sorted(indexes) for span, indexes in rows.items()}


def _one_for_each_span(form: Form, texts: list[str | None]) -> list[str | None]:
    """Let one day or hour stand for all of its month, so that few spans need to be worked out."""
    if form.family not in ("date", "time"):
        return texts
    days = set(filter(None, texts))
    of_month = {day[:7]: day for day in days}
    standing_for: dict[str | None, str] = {day: of_month[day[:7]] for day in days}
    return list(map(standing_for.get, texts))


def _is_allowed(correction: Correction) -> bool:
    """Tell whether a correction goes through without `correct`."""
    return correction.new.file == ENDED or blanks.only_fills(*correction) or blanks.gives_way(*correction)


def _needs_correcting(correction: Correction) -> Problem:
    old = correction.old
    new = correction.new
    differences = correction.differences()
    recorded = ", ".join(f"{name} {value or 'blank'}" for name, value, _ in differences)
    offered = ", ".join(f"{name} {value or 'blank'}" for name, _, value in differences)
    cause = Message(
        "correction_needed",
        f"{correction.label()} has {offered} here, but {recorded} in batch {old.batch} ({old.file}, row "
        f"{old.row}); to replace it, ",
        Add(correct=True, reason="TEXT"),
    )
    return Problem(new.file, cause, new.row)

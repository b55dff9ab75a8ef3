"""The effect of a write: what a person is shown before agreeing to it, and a digest that holds it fast."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from decimal import Decimal
from hashlib import sha256
from itertools import islice
from typing import Any, NamedTuple, Self

import orjson

from commands.reports.impact.writes import WAIVED, WriteImpact
from commands.reports.import_plan.plan import Correction
from commands.reports.journal.entries import entries_in
from commands.writers.kept_messages import kept_parts, kept_text, revived
from commands.writers.report import Field, Report
from ledger.aggregates.invoice import Invoice
from ledger.aggregates.waiver import Waiver
from ledger.catalog import kind_named
from ledger.disputed import unpacked
from ledger.errors import count, some
from ledger.events import (
    BilledElsewhere,
    BooksEvent,
    DisputeOpened,
    EntriesPosted,
    Event,
    FactsMoved,
    FactsRecorded,
    FactsVoided,
    FindingsKept,
    InvoiceCancelled,
    VersionIssued,
)
from ledger.exact import ZERO, Q, dollars, plain, total
from ledger.grouping import grouped
from ledger.kinds import Values
from ledger.messages import Message, phrase
from ledger.store.snapshot import Entry, Snapshot
from projections.interest.resettlement import Sides

FIELDS = (Field("month", "month"), Field("participant"), Field("basis"), Field("change", "money"))
MOST_DETAILS = 50
# These say when the work was done, from what file, and what stood at the time: not what it does.
_INCIDENTAL = ("read_batch", "reads", "timestamp", "file", "nets")

ReplacedFacts = dict[str, dict[Values, Entry]]


class Net(NamedTuple):
    """One participant's net change in a month, on one basis. The order of the fields is the stored format."""

    month: str
    participant: str
    basis: str
    change: str


@dataclass(frozen=True)
class Effect:
    """What a write does, in dollars and in words, with the digest that a confirmation is held to."""

    digest: str
    nets: Sequence[Net]
    details: Sequence[str]
    warnings: Sequence[str]

    def stored(self, besides: Sequence[str] = ()) -> dict[str, Any]:
        """Give it as a proposal keeps it, with the remedies of the proposal's warnings `besides`."""
        return {
            "digest": self.digest,
            "nets": list(map(list, self.nets)),
            "details": list(map(kept_text, self.details)),
            "warnings": list(map(kept_text, self.warnings)),
            **kept_parts([*self.details, *self.warnings, *besides]),
        }

    @classmethod
    def of_stored(cls, stored: dict[str, Any]) -> Self:
        details = [revived(text, stored) for text in stored["details"]]
        warnings = [revived(text, stored) for text in stored["warnings"]]
        return cls(stored["digest"], list(map(Net._make, stored["nets"])), details, warnings)

    def by_party(self) -> dict[tuple[str, str], Q]:
        """Give each participant's net change in each month, whatever its basis."""
        groups = grouped(self.nets, lambda net: (net.month, net.participant))
        totals = {}
        for key, nets in groups.items():
            totals[key] = total(Q(net.change) for net in nets)
        return totals

    def moved(self) -> Sides:
        return Sides.of(self.by_party().values())

    def report(self, title: str = "Effect in dollars") -> Report:
        rows = [(net.month, net.participant, net.basis, Decimal(net.change)) for net in self.nets]
        notes = [self._headline(), *self.details]
        return Report(title, FIELDS, rows, notes=notes, warnings=self.warnings)

    def _headline(self) -> str:
        if self.nets:
            sides = self.moved()
            if all(net.basis == WAIVED for net in self.nets):
                return (
                    f"It waives charges of {dollars(sides.charged)} and credits of {dollars(sides.credited)}."
                )
            return f"It charges {dollars(sides.charged)} and credits {dollars(sides.credited)}."
        if self.warnings:
            return "It changes no amount that can be worked out."
        return "It changes no amount."

    def unlike(self, shown: "Effect") -> str:
        """Say how it differs from what was shown: in its amounts, or else in its details."""
        differences = self._amounts_unlike(shown) or self._details_unlike(shown)
        return some(differences, 4, "; ") or "it would record other lines or facts"

    def _amounts_unlike(self, shown: "Effect") -> list[str]:
        old = shown.by_party()
        new = self.by_party()
        differences = []
        for key in sorted(old.keys() | new.keys()):
            was = old.get(key, ZERO)
            now = new.get(key, ZERO)
            if was != now:
                differences.append(f"{' '.join(key)} was {dollars(was)} and is now {dollars(now)}")
        return differences

    def _details_unlike(self, shown: "Effect") -> list[str]:
        # An older program stored the command line's wording alone, so that is what is compared.
        old = {kept_text(line): line for line in (*shown.details, *shown.warnings)}
        new = {kept_text(line): line for line in (*self.details, *self.warnings)}
        added = [phrase("now ", line) for text, line in new.items() if text not in old]
        gone = [phrase("no longer ", line) for text, line in old.items() if text not in new]
        return [*added, *gone]


def effect_of(snapshot: Snapshot, events: Sequence[Event], *, long_way: bool = False) -> Effect:
    """Give the effect of events not yet recorded.

    The digest is of changes, so a batch about something else leaves it be.
    """
    impact = WriteImpact(snapshot, events, long_way=long_way)
    replaced = _replaced_facts(snapshot, events)
    details = list(islice(_details(events, replaced), MOST_DETAILS + 1))
    if len(details) > MOST_DETAILS:
        details[-1] = f"... and more: these are the first {count(MOST_DETAILS, 'change')}."
    return Effect(
        digest=_digest(events, replaced, impact),
        nets=_nets(impact),
        details=[*impact.remarks, *details],
        warnings=impact.warnings(),
    )


def _digest(events: Sequence[Event], replaced: ReplacedFacts, impact: WriteImpact) -> str:
    """Digest the events, the facts that they replace, and the lines that they move."""
    digest = sha256()
    for event in events:
        digest.update(orjson.dumps([event.topic, _substance(event)], option=orjson.OPT_SORT_KEYS))
    former = []
    for _, entries in sorted(replaced.items()):
        values = [entry.values for entry in entries.values()]
        former.append(sorted(values, key=repr))
    lines = [(line.month, line.basis, *line.key, plain(line.change)) for line in impact.lines]
    digest.update(orjson.dumps([former, lines, sorted(impact.unsettled)]))
    return digest.hexdigest()


def _substance(event: Event) -> dict[str, Any]:
    """Give the parts of an event that bear on the decision to record it."""
    if isinstance(event, FindingsKept):
        # An error bears on it; warnings come and go by the day.
        return {"errors": [[error["id"], error["accepted_by"]] for error in _errors_in(event)]}
    names = [field.name for field in fields(event) if field.name not in _INCIDENTAL]
    return {name: getattr(event, name) for name in names}


def _errors_in(event: FindingsKept) -> list[dict[str, Any]]:
    return [finding for finding in event.findings if finding["severity"] == "error"]


def _nets(impact: WriteImpact) -> list[Net]:
    groups = grouped(impact.lines, lambda line: (line.month, line.key.participant, line.basis))
    nets = []
    for (month, participant, basis), lines in sorted(groups.items()):
        change = total(line.change for line in lines)
        nets.append(Net(month, participant, basis, plain(change, 2, 2)))
    return nets


def all_details(snapshot: Snapshot, events: Sequence[Event]) -> Iterator[str]:
    """Describe all that the events record. An `Effect` keeps only the first few of these."""
    return _details(events, _replaced_facts(snapshot, events))


def _replaced_facts(snapshot: Snapshot, events: Iterable[Event]) -> ReplacedFacts:
    """Give, by kind, the facts in force that these events correct or retract."""
    replaced: ReplacedFacts = {}
    fact_events = [event for event in events if isinstance(event, FactsRecorded)]
    for name, runs in grouped(fact_events, lambda event: event.kind).items():
        kind = kind_named(name)
        standing = snapshot.entries(kind, sorted({run.stream for run in runs}))
        replaced[name] = {}
        if not standing:
            continue  # without unpacking the events
        for run in runs:
            keys = run.sheet(kind).keys()
            replaced[name] |= {key: standing[key] for key in keys if key in standing}
    return replaced


def _details(events: Sequence[Event], replaced: ReplacedFacts) -> Iterator[str]:
    """Describe each event. Settings come first, so that a long file cannot push them out of sight."""
    settings = []
    others = []
    for event in events:
        if not isinstance(event, FactsRecorded) or isinstance(event, FactsMoved):
            continue
        if event.kind == "setting":
            settings.append(event)
        else:
            others.append(event)
    yield from _describe_facts(settings, replaced)
    for event in events:
        yield from _describe_event(event)
    corrections_first = sorted(others, key=lambda event: not replaced[event.kind])
    yield from _describe_facts(corrections_first, replaced)


def _describe_event(event: Event) -> Iterator[str]:
    """Describe an event that records no fact, if an approver needs to know of it."""
    if isinstance(event, VersionIssued):
        interest = ", with interest" if event.interest else ""
        yield f"{event.month} version {event.version}: invoice date {event.date}{interest}"
    elif isinstance(event, FindingsKept):
        for error in _errors_in(event):
            accepted = f", accepted by {error['accepted_by']}" if error["accepted_by"] else ""
            detail = revived(error["detail"], error)
            yield Message("finding", f"{event.month} has an error{accepted}: ", detail)
    elif isinstance(event, Invoice.Issued):
        sent = f"from {event.issuer} to {event.participant}, {dollars(Q(event.amount))}"
        yield f"invoice {event.number}: {sent}, dated {event.date}, due {event.due}"
    elif isinstance(event, BooksEvent):
        yield from _describe_books(event)
    elif isinstance(event, Waiver.Granted):
        lines = count(len(event.lines), "changed line")
        yield f"{event.month} stays at version {event.version}: {lines} waived"
    elif isinstance(event, DisputeOpened):
        for verb, packed in (("record", event.sheets), ("retract", event.voids)):
            for sheet in unpacked(packed):
                for fact in sheet.facts():
                    yield f"if upheld, {verb} {fact}: {fact.kind.describe(fact.values())}"


def _describe_books(event: BooksEvent) -> Iterator[str]:
    if isinstance(event, InvoiceCancelled):
        yield f"note {event.note} cancels invoice {event.number}, whose lines then wait to be billed again"
    elif isinstance(event, BilledElsewhere):
        for participant, month, version, amount in event.amounts:
            yield f"{month} version {version}: {dollars(Q(amount))} was billed elsewhere to {participant}"
    elif isinstance(event, EntriesPosted):
        for entry in entries_in(event):
            debits = total(posting.amount for posting in entry.postings if posting.amount > 0)
            yield f"post {entry.id}, dated {entry.day}: debits and credits of {dollars(debits)}"


def _describe_facts(events: Iterable[FactsRecorded], replaced: ReplacedFacts) -> Iterator[str]:
    for event in events:
        kind = kind_named(event.kind)
        sheet = event.sheet(kind)
        for key, values, row in zip(sheet.keys(), sheet.values(), sheet.rows, strict=True):
            if isinstance(event, FactsVoided):
                yield f"{kind.label(key)}: retracted"
            elif key in replaced[event.kind]:
                old = replaced[event.kind][key]
                yield str(Correction(kind, old, Entry(values, None, event.file, row)))
            else:
                yield f"{kind.label(key)}: added, {kind.describe(values)}"

"""The effect of a write: what a person is shown before agreeing to it, and a digest that holds it fast."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from decimal import Decimal
from hashlib import sha256
from itertools import islice
from typing import Any, NamedTuple, Self

import orjson

from commands.reports.impact.writes import WriteImpact
from commands.reports.import_plan.plan import Correction
from commands.writers.kept_messages import kept_parts, kept_text, revived
from commands.writers.report import Field, Report
from ledger.aggregates.invoice import Invoice
from ledger.catalog import kind_named
from ledger.disputed import unpacked
from ledger.errors import count, some
from ledger.events import (
    DisputeOpened,
    Event,
    FactsMoved,
    FactsRecorded,
    FactsVoided,
    FindingsKept,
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

Replaced = dict[str, dict[Values, Entry]]


class Net(NamedTuple):
    """The order of the fields is the stored format."""

    month: str
    participant: str
    basis: str
    change: str


@dataclass(frozen=True)
class Effect:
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
        return {key: total(Q(net.change) for net in found) for key, found in groups.items()}

    def moved(self) -> Sides:
        return Sides.of(self.by_party().values())

    def report(self, title: str = "Effect in dollars") -> Report:
        rows = [(net.month, net.participant, net.basis, Decimal(net.change)) for net in self.nets]
        charged, credited = map(dollars, self.moved())
        summed = f"It charges {charged} and credits {credited}."
        idle = "It changes no amount that can be worked out." if self.warnings else "It changes no amount."
        return Report(
            title, FIELDS, rows, notes=[summed if rows else idle, *self.details], warnings=self.warnings
        )

    def unlike(self, shown: "Effect") -> str:
        """How it differs from what was shown."""
        old = shown.by_party()
        new = self.by_party()
        amounts = [
            f"{' '.join(key)} was {dollars(old.get(key, ZERO))} and is now {dollars(new.get(key, ZERO))}"
            for key in sorted(old.keys() | new.keys())
            if old.get(key, ZERO) != new.get(key, ZERO)
        ]
        # An older program stored the command line's wording alone, so that is what is compared.
        told = {kept_text(line): line for line in (*shown.details, *shown.warnings)}
        telling = {kept_text(line): line for line in (*self.details, *self.warnings)}
        details = [phrase("now ", line) for text, line in telling.items() if text not in told]
        details += (phrase("no longer ", line) for text, line in told.items() if text not in telling)
        return some(amounts or details, 4, "; ") or "it would record other lines or facts"


def effect_of(snapshot: Snapshot, events: Sequence[Event], *, long_way: bool = False) -> Effect:
    """Give the effect of events not yet recorded.

    The digest is of changes, so a batch about something else leaves it be.
    """
    moved = WriteImpact(snapshot, events, long_way=long_way)
    replaced = _replaced(snapshot, events)
    digest = sha256()
    for event in events:
        state = {f.name: getattr(event, f.name) for f in fields(event) if f.name not in _INCIDENTAL}
        if isinstance(event, FindingsKept):  # an error bears on the decision; warnings come and go by the day
            state = {
                "errors": [[f["id"], f["accepted_by"]] for f in event.findings if f["severity"] == "error"]
            }
        digest.update(orjson.dumps([event.topic, state], option=orjson.OPT_SORT_KEYS))
    former = [sorted((e.values for e in found.values()), key=repr) for _, found in sorted(replaced.items())]
    lines = [(line.month, line.basis, *line.key, plain(line.change)) for line in moved.lines]
    digest.update(orjson.dumps([former, lines, sorted(moved.unsettled)]))
    nets = [
        Net(*key, plain(total(line.change for line in found), 2, 2))
        for key, found in sorted(
            grouped(moved.lines, lambda m: (m.month, m.key.participant, m.basis)).items()
        )
    ]
    details = list(islice(_details(events, replaced), MOST_DETAILS + 1))
    if len(details) > MOST_DETAILS:
        details[-1] = f"... and more: these are the first {count(MOST_DETAILS, 'change')}."
    return Effect(digest.hexdigest(), nets, [*moved.remarks, *details], moved.warnings())


def all_details(snapshot: Snapshot, events: Sequence[Event]) -> Iterator[str]:
    return _details(events, _replaced(snapshot, events))


def _replaced(snapshot: Snapshot, events: Iterable[Event]) -> Replaced:
    """Give, by kind, the facts in force that these events correct or retract."""
    replaced: Replaced = {}
    for name, runs in grouped((e for e in events if isinstance(e, FactsRecorded)), lambda e: e.kind).items():
        kind = kind_named(name)
        standing = snapshot.entries(kind, sorted({run.stream for run in runs}))
        keys = (key for run in runs for key in run.sheet(kind).keys()) if standing else ()  # noqa: SIM118
        replaced[name] = {key: standing[key] for key in keys if key in standing}
    return replaced


def _details(events: Sequence[Event], replaced: Replaced) -> Iterator[str]:
    """Describe each event. Settings come first, so that a long file cannot push them out of sight."""
    facts = [e for e in events if isinstance(e, FactsRecorded) and not isinstance(e, FactsMoved)]
    settings = [event for event in facts if event.kind == "setting"]
    others = [event for event in facts if event.kind != "setting"]
    yield from _facts(settings, replaced)
    for event in events:
        yield from _described(event)
    yield from _facts(sorted(others, key=lambda event: not replaced[event.kind]), replaced)


def _described(event: Event) -> Iterator[str]:
    """Describe an event that records no fact, if an approver needs to know of it."""
    if isinstance(event, VersionIssued):
        interest = ", with interest" if event.interest else ""
        yield f"{event.month} version {event.version}: invoice date {event.date}{interest}"
    elif isinstance(event, FindingsKept):
        for finding in event.findings:
            if finding["severity"] == "error":
                accepted = f", accepted by {finding['accepted_by']}" if finding["accepted_by"] else ""
                detail = revived(finding["detail"], finding)
                yield Message("finding", f"{event.month} has an error{accepted}: ", detail)
    elif isinstance(event, Invoice.Issued):
        sent = f"from {event.issuer} to {event.participant}, {dollars(Q(event.amount))}"
        yield f"invoice {event.number}: {sent}, dated {event.date}, due {event.due}"
    elif isinstance(event, DisputeOpened):
        for verb, packed in (("record", event.sheets), ("retract", event.voids)):
            for sheet in unpacked(packed):
                for fact in sheet.facts():
                    yield f"if upheld, {verb} {fact}: {fact.kind.describe(fact.values())}"


def _facts(events: Iterable[FactsRecorded], replaced: Replaced) -> Iterator[str]:
    for event in events:
        kind = kind_named(event.kind)
        sheet = event.sheet(kind)
        for key, values, row in zip(sheet.keys(), sheet.values(), sheet.rows, strict=True):
            if isinstance(event, FactsVoided):
                yield f"{kind.label(key)}: retracted"
            elif old := replaced[event.kind].get(key):
                yield str(Correction(kind, old, Entry(values, None, event.file, row)))
            else:
                yield f"{kind.label(key)}: added, {kind.describe(values)}"

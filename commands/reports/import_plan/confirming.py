"""Outdated results that were worked out again, and came out the same."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from ledger.calendar import Span
from ledger.events import ResultsConfirmed
from ledger.kinds import Fact, Values
from ledger.results import results_in
from ledger.sheets import Sheet
from ledger.store.results import FIGURES
from ledger.store.snapshot import Snapshot


def confirmations_of(after: Snapshot, given: Sequence[Sheet]) -> list[ResultsConfirmed]:
    """Confirm each row that a command gave, and that its new facts alone would leave outdated."""
    from projections.outdated.results import changed

    outdated: list[tuple[str, Fact]] = []
    for sheet in given:
        if sheet.kind.name not in FIGURES or not sheet:
            continue
        keys = set(sheet.keys())
        spans = list(map(sheet.kind.span_of, set(sheet.tuples(sheet.kind.span))))
        results = []
        for result in results_in(after, sheet.kind.cls, covering_span(spans)):
            if result.origin == sheet.file and result.fact.key() in keys:
                results.append(result)
        outdated += ((sheet.file, change.result.fact) for change in changed(after, results))
    return confirming(outdated)


def confirming(rows: Iterable[tuple[str, Fact]]) -> list[ResultsConfirmed]:
    """Make the events for these origins and facts: one for each origin in each stream."""
    keys: dict[tuple[str, str, Span], list[Values]] = defaultdict(list)
    for origin, fact in rows:
        kind = fact.kind
        values = dict(zip(kind.names, fact.values(), strict=True))
        span = kind.span_of(tuple(values[name] for name in kind.span))
        keys[origin, kind.name, span].append(fact.key())
    events = []
    for (origin, kind_name, (first, last)), confirmed in sorted(keys.items()):
        events.append(ResultsConfirmed(origin=origin, kind=kind_name, first=first, last=last, keys=confirmed))
    return events


def covering_span(spans: Sequence[Span]) -> Span:
    """Give the shortest span that holds all of these."""
    firsts, lasts = zip(*spans, strict=True)
    return min(firsts), max(lasts)

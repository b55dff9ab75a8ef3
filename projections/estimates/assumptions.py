"""Assumed figures, the facts that carry them into a settlement, and their place in its explanations."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from ledger.facts.load import LseLoad, Requirement
from ledger.facts.trading import AuctionResult
from ledger.kinds import F, Fact, Source
from projections.load.accounts import Place
from projections.trace import PUBLIC, Figure, Step, Term, passed_on

ASSUMED = Source(None, "assumed")
# The columns that can be assumed, in words.
FIGURES = {
    "price": "price",
    "excess_mw": "excess",
    "cleared_mw": "cleared MW",
    "peak_load_mw": "peak load",
    "coincident_load_mw": "coincident load",
    "derating_factor": "derating factor",
    "ucap_mw": "UCAP requirement",
    "load_mw": "load",
}


class Assumption(NamedTuple):
    figure: str  # like "spot price"
    subject: str  # an area, or a district and zone
    step: Step
    source: str
    participant: str = ""  # blank for a figure of the market
    kind: str = ""  # the kind of fact, and its column, that overrule it
    column: str = ""


def taken(figure: str, subject: str, source: str, of: Step, participant: str = "") -> Assumption:
    """Another figure as it stands. `source` holds no user's text, since it becomes a formula's words."""
    label = (
        f"assumed {figure} of {participant} in {subject}" if participant else f"assumed {subject} {figure}"
    )
    step = passed_on("", of.unit, source)(label, (participant,) if participant else PUBLIC, figure=of)
    return Assumption(figure, subject, step, source, participant)


def _is_what_if(fact: Fact) -> bool:
    return fact.source.batch is None and fact.source is not ASSUMED


def _given(fact: Fact, step: Step) -> Assumption | None:
    """A figure of a what-if is an assumption too: the user's own."""
    column = getattr(step.terms[0], "column", "")
    if column not in FIGURES or not isinstance(fact, AuctionResult | Requirement | LseLoad):
        return None
    figure, source = FIGURES[column], f"given in {fact.source.file}"
    if isinstance(fact, LseLoad):
        place = str(Place(fact.district, fact.zone))
        return Assumption(figure, place, step, source, fact.lse, fact.kind.name, column)
    if isinstance(fact, AuctionResult) and column == "price":
        figure = f"{fact.auction} price"
    return Assumption(figure, fact.area, step, source, "", fact.kind.name, column)


class StandIns:
    """A settlement reads only facts, so an assumption reaches it as a column of a fact that stands in.

    `traced` then puts the assumption's own steps where the explanation would have cited that fact.
    """

    def __init__(self) -> None:
        self.columns: dict[Fact, dict[str, Assumption]] = {}
        self._recorded: dict[Fact, Fact] = {}
        self._traced: dict[Step, Step] = {}
        self._assumptions: dict[Step, Assumption] = {}

    def filled(self, fact: F, **assumed: Assumption) -> F:
        """A copy of a recorded fact, or of one made from `ASSUMED`, with these columns assumed."""
        if not assumed:
            return fact
        values: dict[str, Any] = {name: assumption.step.value for name, assumption in assumed.items()}
        copy = replace(fact, **values)
        self.columns[copy] = {c: a._replace(kind=fact.kind.name, column=c) for c, a in assumed.items()}
        if fact.source is not ASSUMED:
            self._recorded[copy] = fact
        return copy

    def traced(self, step: Step) -> Step:
        """The same step where it rests on no assumption, and otherwise a copy that shows each."""
        if step not in self._traced:
            self._traced[step] = self._trace(step)
        return self._traced[step]

    def is_estimated(self, step: Step) -> bool:
        return self.traced(step) is not step

    def behind(self, steps: Iterable[Step]) -> Iterator[Assumption]:
        """The assumptions that these steps rest on. Those behind an assumption are in its explanation."""
        waiting, seen = [self.traced(step) for step in steps if self.is_estimated(step)], set()
        while waiting:
            if (step := waiting.pop()) not in seen:
                seen.add(step)
                if step in self._assumptions:
                    yield self._assumptions[step]
                else:
                    waiting += (part for part in step.parts() if isinstance(part, Step))

    def _trace(self, step: Step) -> Step:
        terms = tuple(map(self._term, step.terms))
        assumed = [new for old, new in zip(step.terms, terms, strict=True) if type(old) is not type(new)]
        if len(terms) == 1 and assumed and isinstance(only := terms[0], Step) and only.value == step.value:
            return only
        steps = [part for part in step.basis if isinstance(part, Step)]
        given = [part for part in step.basis if isinstance(part, Fact) and _is_what_if(part)]
        if terms == step.terms and not given and not any(map(self.is_estimated, steps)):
            return step
        cited = (self.traced(part) if isinstance(part, Step) else self._cited(part) for part in step.basis)
        copy = replace(step, terms=terms, basis=list(filter(None, cited)))
        if len(given) == len(terms) == 1 and (overruling := _given(given[0], copy)):
            self._assumptions[copy] = overruling
        return copy

    def _cited(self, fact: Fact) -> Fact | None:
        return None if fact.source is ASSUMED else self._recorded.get(fact, fact)

    def _term(self, term: Term) -> Term:
        if isinstance(term, Step):
            return self.traced(term)
        if not isinstance(term, Figure):
            return term
        if len(term.parts) == 1 and isinstance(fact := term.parts[0], Fact):
            if not (assumption := self.columns.get(fact, {}).get(term.column)):
                return term
            step = self.traced(assumption.step)
            self._assumptions[step] = assumption._replace(step=step)
            return step
        parts = [self.traced(part) if isinstance(part, Step) else part for part in term.parts]
        return term if parts == list(term.parts) else replace(term, parts=parts)

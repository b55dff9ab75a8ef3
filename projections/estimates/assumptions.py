"""Assumed figures, the facts that carry them into a settlement, and their place in its explanations."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from ledger.facts.load import LseLoad, Requirement
from ledger.facts.trading import AuctionResult
from ledger.kinds import F, Fact, Source
from projections.estimates.prices import Spread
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
    spread: Spread | None = None  # of a price


def assume_same(figure: str, subject: str, source: str, original: Step, participant: str = "") -> Assumption:
    """Assume that a figure is the same as another.

    `source` holds no user's text, since it becomes a formula's words.
    """
    label = f"assumed {subject} {figure}"
    audience = PUBLIC
    if participant:
        label = f"assumed {figure} of {participant} in {subject}"
        audience = (participant,)
    step = passed_on("", original.unit, source)(label, audience, figure=original)
    return Assumption(figure, subject, step, source, participant)


def _is_what_if(fact: Fact) -> bool:
    return fact.source.batch is None and fact.source is not ASSUMED


def _what_if_assumption(fact: Fact, step: Step) -> Assumption | None:
    """Describe a figure of a what-if, which is an assumption too: the user's own."""
    column = getattr(step.terms[0], "column", "")
    if column not in FIGURES or not isinstance(fact, AuctionResult | Requirement | LseLoad):
        return None
    figure = FIGURES[column]
    if isinstance(fact, AuctionResult) and column == "price":
        figure = f"{fact.auction} price"
    if isinstance(fact, LseLoad):
        subject = str(Place(fact.district, fact.zone))
        participant = fact.lse
    else:
        subject = fact.area
        participant = ""
    return Assumption(
        figure=figure,
        subject=subject,
        step=step,
        source=f"given in {fact.source.file}",
        participant=participant,
        kind=fact.kind.name,
        column=column,
    )


class StandIns:
    """The facts that stand in for missing ones, and the assumptions that they carry.

    A settlement reads only facts, so an assumption reaches it as a column of such a fact. `traced`
    then puts the assumption's own steps where the explanation would have cited that fact.
    """

    def __init__(self) -> None:
        self.columns: dict[Fact, dict[str, Assumption]] = {}
        self._recorded: dict[Fact, Fact] = {}
        self._traced: dict[Step, Step] = {}
        self._assumptions: dict[Step, Assumption] = {}
        self._spreads: dict[Step, dict[str, Spread]] = {}

    def filled(self, fact: F, **assumed: Assumption) -> F:
        """Copy a recorded fact, or one made from `ASSUMED`, with these columns assumed."""
        if not assumed:
            return fact
        values: dict[str, Any] = {name: assumption.step.value for name, assumption in assumed.items()}
        copy = replace(fact, **values)
        self.columns[copy] = {
            column: assumption._replace(kind=fact.kind.name, column=column)
            for column, assumption in assumed.items()
        }
        if fact.source is not ASSUMED:
            self._recorded[copy] = fact
        return copy

    def traced(self, step: Step) -> Step:
        """Give the same step if it rests on no assumption, and otherwise a copy that shows each."""
        if step not in self._traced:
            self._traced[step] = self._trace(step)
        return self._traced[step]

    def is_estimated(self, step: Step) -> bool:
        return self.traced(step) is not step

    def behind(self, steps: Iterable[Step]) -> Iterator[Assumption]:
        """Give the assumptions that these steps rest on. Those behind one are in its explanation."""
        waiting = [self.traced(step) for step in steps if self.is_estimated(step)]
        seen = set()
        while waiting:
            step = waiting.pop()
            if step in seen:
                continue
            seen.add(step)
            if step in self._assumptions:
                yield self._assumptions[step]
            else:
                waiting += [part for part in step.parts() if isinstance(part, Step)]

    def spreads_behind(self, traced: Step) -> dict[str, Spread]:
        """Give, by area, the spread of each assumed price that a traced step rests on."""
        if traced not in self._spreads:
            self._spreads[traced] = self._find_spreads(traced)
        return self._spreads[traced]

    def _find_spreads(self, traced: Step) -> dict[str, Spread]:
        assumption = self._assumptions.get(traced)
        if assumption:
            return {assumption.subject: assumption.spread} if assumption.spread else {}
        spreads = {}
        for part in traced.parts():
            if isinstance(part, Step):
                spreads.update(self.spreads_behind(part))
        return spreads

    def _trace(self, step: Step) -> Step:
        terms = tuple(map(self._traced_term, step.terms))
        if len(terms) == 1:
            only = terms[0]
            # A step that merely passed on an assumed column gives way to the assumption.
            if isinstance(only, Step) and not isinstance(step.terms[0], Step) and only.value == step.value:
                return only
        steps = [part for part in step.basis if isinstance(part, Step)]
        what_ifs = [part for part in step.basis if isinstance(part, Fact) and _is_what_if(part)]
        if terms == step.terms and not what_ifs and not any(map(self.is_estimated, steps)):
            return step
        copy = replace(step, terms=terms, basis=self._traced_basis(step))
        if len(what_ifs) == 1 and len(terms) == 1:
            assumption = _what_if_assumption(what_ifs[0], copy)
            if assumption:
                self._assumptions[copy] = assumption
        return copy

    def _traced_basis(self, step: Step) -> list[Step | Fact]:
        """Give what a step rests on, with each fact as it was recorded and none that is assumed."""
        basis: list[Step | Fact] = []
        for part in step.basis:
            if isinstance(part, Step):
                basis.append(self.traced(part))
            elif part.source is not ASSUMED:
                basis.append(self._recorded.get(part, part))
        return basis

    def _traced_term(self, term: Term) -> Term:
        if isinstance(term, Step):
            return self.traced(term)
        if not isinstance(term, Figure):
            return term
        if len(term.parts) == 1 and isinstance(term.parts[0], Fact):
            assumption = self.columns.get(term.parts[0], {}).get(term.column)
            if assumption is None:
                return term
            step = self.traced(assumption.step)
            self._assumptions[step] = assumption._replace(step=step)
            return step
        parts = [self.traced(part) if isinstance(part, Step) else part for part in term.parts]
        if parts == list(term.parts):
            return term
        return replace(term, parts=parts)

"""Which published figures a ledger lacks. None may replace or outrank what the user has recorded."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from ledger.areas import AREA_NAMED, Area
from ledger.errors import SettlementError
from ledger.facts.load import Requirement
from ledger.facts.trading import AuctionResult
from ledger.grouping import grouped
from ledger.kinds import Fact, Values
from ledger.lookup import Facts
from ledger.origins import is_award_price
from ledger.published.figures import PublishedFigure
from projections.inputs.requirements import Requirements
from projections.month import Month

RECORDED = "recorded"
LACKING = "lacking"
DIFFERS = "differs"
NOT_NEEDED = "not needed"
WAITING = "waiting"


class Row(NamedTuple):
    """A fact to record: published figures, over the recorded fact whose blanks they fill."""

    base: Fact | None
    values: dict[str, str | None]
    figures: Sequence[PublishedFigure]


class Gaps:
    def __init__(self, facts: Facts, figures: Sequence[PublishedFigure]) -> None:
        self.facts = facts
        self.states: dict[PublishedFigure, str] = {}
        self._rows: dict[tuple[str, Values], Row] = {}
        for of_one_fact in grouped(figures, lambda figure: (figure.kind, figure.key)).values():
            self._compare(of_one_fact)
        for figure in figures:
            if figure.column == "price_factor":
                self._fill_months(figure)

    @property
    def rows(self) -> list[Row]:
        return list(self._rows.values())

    def _compare(self, figures: list[PublishedFigure]) -> None:
        """Find the state of each published figure of one fact, and add a row for those that are lacking."""
        first = figures[0]
        near = self.facts.about(first.kind.cls, first.months)
        base = _with_key(near, first.key)
        if base and is_award_price(base.source.file) and any(each.column == "price" for each in figures):
            base = None  # an award's own price gives way
        if base is None and first.kind is Requirement.kind and first.named["month"]:
            if self._follows(Requirements.ucap, first):
                self.states |= dict.fromkeys(figures, NOT_NEEDED)
                return
            if not self._follows(Requirements.peak_load, first):
                self.states |= dict.fromkeys(figures, WAITING)
                return
            # A month's row starts as a copy of the period's, which it replaces whole.
            base = _with_key(near, (*first.key[:-1], None))
        self.states |= self._states_against(base, figures)
        self._add(first.key, base, [figure for figure in figures if self.states[figure] == LACKING])

    def _states_against(
        self, base: Fact | None, figures: list[PublishedFigure]
    ) -> dict[PublishedFigure, str]:
        states = {figure: _against(base, figure) for figure in figures}
        row_differs = DIFFERS in states.values()
        for figure, state in states.items():
            # A row that differs is about something else. Only the price factor does not depend on the rest.
            at_odds = row_differs and figure.column != "price_factor"
            if state == LACKING and (at_odds or self._would_outrank(figure, base)):
                states[figure] = NOT_NEEDED
        return states

    def _would_outrank(self, figure: PublishedFigure, base: Fact | None) -> bool:
        """Say whether the blank stands for something that the user's own facts give."""
        if figure.column == "held":
            results = self.facts.about(AuctionResult, figure.months)
            return any(r.held for r in results if r.auction == figure.named["auction"])
        if figure.column == "excess_mw":
            return isinstance(base, AuctionResult) and base.cleared_mw is not None
        if figure.kind is not Requirement.kind or base is None:
            return False
        if figure.column == "ucap_mw":
            return self._follows(Requirements.derating, figure) or bool(getattr(base, "exchange_mw", None))
        ways = {"peak_load_mw": Requirements.peak_load, "derating_factor": Requirements.derating}
        return figure.column in ways and self._follows(ways[figure.column], figure)

    def _follows(self, work: Callable[[Requirements, Area], object], figure: PublishedFigure) -> bool:
        with suppress(SettlementError):
            work(Requirements(Month(self.facts, figure.months[0])), AREA_NAMED[figure.named["area"] or ""])
            return True
        return False

    def _fill_months(self, factor: PublishedFigure) -> None:
        """Put the period's price factor into the rows that replace the period's for one month."""
        if self.states[factor] == DIFFERS:
            return
        months: dict[Values, Fact | None] = {}
        for recorded in self.facts.about(Requirement, factor.months):
            if recorded.month and recorded.price_factor is None:
                months[recorded.key()] = recorded
        for (kind, key), row in self._rows.items():
            if kind == factor.kind.name:
                months[key] = row.base
        for key, base in months.items():
            if key[:-1] == factor.key[:-1] and key[-1] and base and _against(base, factor) == LACKING:
                self._add(key, base, [factor])
                self.states[factor] = LACKING

    def _add(self, key: Values, base: Fact | None, figures: list[PublishedFigure]) -> None:
        if not figures:
            return
        kind = figures[0].kind
        earlier = self._rows.get((kind.name, key))
        if earlier:
            figures = [*earlier.figures, *figures]
        values: dict[str, str | None] = {}
        if base:
            values.update(zip(kind.names, base.values(), strict=True))
        values.update(zip(kind.key, key, strict=True))
        values.update((figure.column, figure.value) for figure in figures)
        self._rows[kind.name, key] = Row(base, values, figures)


def _with_key(facts: Sequence[Fact], key: Values) -> Fact | None:
    return next((fact for fact in facts if fact.key() == key), None)


def _against(base: Fact | None, figure: PublishedFigure) -> str:
    """Say whether a recorded fact lacks a published figure, has it, or has another."""
    if base is None:
        return LACKING
    own = getattr(base, figure.column)
    if own is None:
        return LACKING
    if own == figure.kind.column(figure.column).form.load(figure.value):
        return RECORDED
    return DIFFERS

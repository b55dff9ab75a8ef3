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
        first = figures[0]
        near = self.facts.about(first.kind.cls, first.months)
        base = next((fact for fact in near if fact.key() == first.key), None)
        if base is None and first.kind is Requirement.kind and first.named["month"]:
            # A month's row starts as a copy of the period's, which it replaces whole.
            base = next((fact for fact in near if fact.key() == (*first.key[:-1], None)), None)
            known = self._follows(Requirements.ucap, first)
            if known or not self._follows(Requirements.peak_load, first):
                self.states |= dict.fromkeys(figures, NOT_NEEDED if known else WAITING)
                return
        states = {figure: _against(base, figure) for figure in figures}
        for figure, state in states.items():
            # A row that differs is about something else. Only the price factor does not depend on the rest.
            at_odds = DIFFERS in states.values() and figure.column != "price_factor"
            idle = state == LACKING and (at_odds or self._would_outrank(figure, base))
            self.states[figure] = NOT_NEEDED if idle else state
        self._add(first.key, base, [figure for figure in figures if self.states[figure] == LACKING])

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
        rows = [r for r in self.facts.about(Requirement, factor.months) if r.month and r.price_factor is None]
        months: dict[Values, Fact | None] = {row.key(): row for row in rows}
        months |= {key: row.base for (kind, key), row in self._rows.items() if kind == factor.kind.name}
        for key, base in months.items():
            if key[:-1] == factor.key[:-1] and key[-1] and base and _against(base, factor) == LACKING:
                self._add(key, base, [factor])
                self.states[factor] = LACKING

    def _add(self, key: Values, base: Fact | None, figures: list[PublishedFigure]) -> None:
        if figures:
            kind = figures[0].kind
            earlier = self._rows.get((kind.name, key))
            if earlier:
                figures = [*earlier.figures, *figures]
            values = dict(zip(kind.names, base.values(), strict=True)) if base else {}
            values |= dict(zip(kind.key, key, strict=True)) | {f.column: f.value for f in figures}
            self._rows[kind.name, key] = Row(base, values, figures)


def _against(base: Fact | None, figure: PublishedFigure) -> str:
    if base is None or (own := getattr(base, figure.column)) is None:
        return LACKING
    return RECORDED if own == figure.kind.column(figure.column).form.load(figure.value) else DIFFERS

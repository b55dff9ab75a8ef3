"""Which published figures a ledger lacks. None may replace or outrank what the user has recorded."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from ledger.areas import AREA_NAMED, Area
from ledger.errors import SettlementError
from ledger.facts.load import DistrictForecast, Requirement
from ledger.facts.trading import AuctionResult
from ledger.grouping import grouped
from ledger.kinds import Fact, Values
from ledger.lookup import Facts
from ledger.origins import is_award_price
from ledger.published.figures import PublishedFigure, figures_of
from ledger.published.stand_ins import period_key
from projections.inputs.requirements import Requirements
from projections.month import Month

RECORDED = "recorded"
LACKING = "lacking"
DIFFERS = "differs"
NOT_NEEDED = "not needed"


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
        # A month's requirement starts from its period's, so those come first.
        in_order = sorted(figures, key=_is_months_requirement)
        for of_one_fact in grouped(in_order, lambda figure: (figure.kind, figure.key)).values():
            self._compare(of_one_fact)
        for figure in figures:
            if figure.column == "price_factor" and not _is_months_requirement(figure):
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
        if base is None and _is_months_requirement(first):
            self._copy_period(_with_key(near, period_key(first.key)), figures)
            return
        self.states |= self._states_against(base, figures)
        self._add(first.key, base, self._lacking(figures))

    def _lacking(self, figures: list[PublishedFigure]) -> list[PublishedFigure]:
        return [figure for figure in figures if self.states[figure] == LACKING]

    def _copy_period(self, period: Fact | None, figures: list[PublishedFigure]) -> None:
        """Start a month's row as a copy of the period's, which it replaces whole."""
        for figure in figures:
            self.states[figure] = self._state_in_month(period, figure)
        lacking = self._lacking(figures)
        if not lacking:
            return
        key = figures[0].key
        filled = self._rows.get((Requirement.kind.name, period_key(key)))
        of_period = filled.figures if filled else ()
        self._add(key, period, [*of_period, *lacking])

    def _state_in_month(self, period: Fact | None, figure: PublishedFigure) -> str:
        """Say whether a month's own figure may take the place of the period's."""
        if period is None:
            return LACKING
        if _against(period, figure) == RECORDED:
            return RECORDED
        if _has_users_own(period, figure.column):
            return NOT_NEEDED
        if figure.column == "price_factor":
            return LACKING
        # Where the user's figures give the UCAP requirement, a statement may rest on them already.
        if self._follows(Requirements.ucap, figure) or self._follows(Requirements.derating, figure):
            return NOT_NEEDED if figure.source.stands_in else DIFFERS
        return LACKING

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
        if figure.kind is not Requirement.kind:
            return False
        if figure.source.stands_in and figure.column == "peak_load_mw" and self._has_forecasts(figure):
            return True
        if base is None:
            return False
        if figure.column == "coincident_load_mw":
            # It would take the place of the user's own peak load, as the base of the shares.
            return isinstance(base, Requirement) and base.peak_load_mw is not None
        if figure.column == "ucap_mw":
            return self._follows(Requirements.derating, figure) or bool(getattr(base, "exchange_mw", None))
        ways = {"peak_load_mw": Requirements.peak_load, "derating_factor": Requirements.derating}
        return figure.column in ways and self._follows(ways[figure.column], figure)

    def _has_forecasts(self, figure: PublishedFigure) -> bool:
        """Say whether the figure is NYCA's, in a year that has district forecasts."""
        is_root = AREA_NAMED[figure.named["area"] or ""].inside is None
        return is_root and bool(self.facts.about(DistrictForecast, figure.months))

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
                if row.values.get("price_factor"):
                    del months[key]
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


def _is_months_requirement(figure: PublishedFigure) -> bool:
    return figure.kind is Requirement.kind and figure.named["month"] is not None


def _has_users_own(period: Fact, column: str) -> bool:
    """Say whether a period's row has another figure in a column than the one that ships for it."""
    shipped = [figure for figure in figures_of(period.kind, period.key()) if figure.column == column]
    return any(_against(period, figure) == DIFFERS for figure in shipped)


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
    return NOT_NEEDED if figure.source.stands_in else DIFFERS

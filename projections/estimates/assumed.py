"""The ledger's facts, with assumptions in the gaps."""

from collections.abc import Sequence
from itertools import chain
from typing import Any, cast

from ledger.calendar import Span, months_from, year_of
from ledger.facts.customers import Customer
from ledger.facts.load import DistrictForecast, LoadShift, LseLoad, Requirement
from ledger.facts.trading import AuctionResult
from ledger.kinds import F
from ledger.lookup import ALWAYS, Facts
from projections.estimates.assumptions import StandIns
from projections.estimates.loads import CarriedLoads
from projections.estimates.requirements import AssumedRequirements
from projections.estimates.results import AssumedResults
from projections.inputs.requirements import Requirements
from projections.month import Month
from projections.once import once


class AssumedFacts:
    """The ledger's facts, with an assumption in place of each figure that they lack.

    Nothing is assumed of a figure that the facts give, so unrecorded facts overrule assumptions too.
    """

    def __init__(self, facts: Facts) -> None:
        self.actual = facts
        self.first_edition = facts.first_edition
        self.stand_ins = StandIns()
        self._requirements = AssumedRequirements(facts, self.stand_ins)
        self._results = AssumedResults(facts, self.stand_ins, self._month_requirements)
        self.loads = CarriedLoads(facts, self.stand_ins, self._month_requirements)

    def about(self, cls: type[F], months: str | Span = ALWAYS) -> Sequence[F]:
        first, last = (months, months) if isinstance(months, str) else months
        if first == ALWAYS[0] or last == ALWAYS[1]:
            return self.actual.about(cls, months)
        facts: Sequence[Any]
        if cls.kind is Requirement.kind and first == last:
            facts = self._requirements.rows(first)
        elif cls.kind is AuctionResult.kind:
            facts = list(chain.from_iterable(map(self._results.rows, months_from(first, last))))
        elif cls.kind is LseLoad.kind:
            facts = [*self.loads.reports(last), *self.actual.about(cls, months)]
        elif cls.kind is LoadShift.kind:
            facts = [*self.loads.shifts((first, last)), *self.actual.about(cls, months)]
        elif cls.kind is Customer.kind:
            facts = self.loads.customers(year_of(last))
        elif cls.kind is DistrictForecast.kind:
            facts = self.actual.about(cls, months) or self.loads.forecasts(last)
        else:
            facts = self.actual.about(cls, months)
        return cast(Sequence[F], facts)

    @once
    def _month_requirements(self, month: str) -> Requirements:
        rows = self._requirements.rows(month)
        facts = Replaced(self.actual, Requirement, month, rows)
        return Requirements(Month(facts, month))


class Replaced:
    """Facts in which one month's rows of one kind are others."""

    def __init__(self, facts: Facts, cls: type[F], month: str, rows: Sequence[F]) -> None:
        self.first_edition = facts.first_edition
        self._facts = facts
        self._asked = (cls.kind, month)
        self._rows: Sequence[Any] = rows

    def about(self, cls: type[F], months: str | Span = ALWAYS) -> Sequence[F]:
        if (cls.kind, months) == self._asked:
            return self._rows
        return self._facts.about(cls, months)

"""Suppliers' shortfalls and their charges (5.14.2.1, 5.14.2.2)."""

from collections.abc import Iterator
from datetime import timedelta
from math import ceil, floor

from ledger import tariff
from ledger.calendar import add_months, first_day, midnight
from ledger.errors import SettlementError
from ledger.exact import KW_PER_MW, ZERO, Q
from ledger.facts.load import ResourceRating
from ledger.facts.shortfalls import ExternalShortfall, Shortfall
from ledger.facts.trading import SPOT
from ledger.kinds import Fact
from projections.lines import Line, line, priced
from projections.missing import MissingInputs
from projections.month import Month
from projections.once import once
from projections.posted.auction_results import Cleared
from projections.trace import Step

MULTIPLIER = Q(tariff.table("rules")["deficiency_multiplier"]["value"])
STEP_MW = Q(tariff.table("rules")["shortfall_step_mw"]["value"])
_TICK = timedelta(microseconds=1)


def in_steps(month: Month, mw: Step) -> Step:
    """5.14.2.1: shortfalls are measured in increments of 0.1 MW."""
    reading, steps = month.reading("shortfall_rounding"), mw.value / STEP_MW
    whole = ceil(steps) if reading == "up" else floor(steps + Q(1, 2) if reading == "nearest" else steps)
    formula = f"{{}} in steps of {{}} ({reading})"
    setting = month.setting("shortfall_rounding")
    return Step(
        "shortfall MW", whole * STEP_MW, "MW", mw.audience, "5.14.2.1", formula, (mw, STEP_MW), setting
    )


class Shortfalls:
    def __init__(self, month: Month, cleared: Cleared) -> None:
        self.month = month
        self.cleared = cleared
        self.auctions = cleared.auctions

    def lines(self, missing: MissingInputs) -> Iterator[Line]:
        month = self.month
        for finding in month.facts.about(Shortfall, month.name):
            if month.gets_lines(finding.supplier):
                with missing:
                    yield from self._supplier_line(finding)
        for failure in month.facts.about(ExternalShortfall, month.name):
            if month.gets_lines(failure.supplier):
                with missing:
                    yield from self._external_line(failure)

    def ucap(self, finding: Shortfall) -> Step:
        """5.14.2.1: a shortfall in ICAP is converted to its UCAP equivalent. Cover is not yet taken off."""
        label, audience, mw = f"UCAP found short in {finding.id}", (finding.supplier,), finding.mw

        def step(value: Q, formula: str, *terms: Step | Q, rating: Fact | None = None) -> Step:
            basis = [finding, rating] if rating else [finding]
            return Step(label, value, "MW", audience, "5.14.2.1", formula, terms, basis)

        if finding.basis == "ucap" or not mw:
            return step(mw, "as found")
        if finding.derating_factor is not None:
            return step(mw * (1 - finding.derating_factor), "{} x (1 - {})", mw, finding.derating_factor)
        rating = self.ratings().get((finding.supplier, finding.resource or ""))
        if rating and rating.icap_mw:
            value = mw * rating.ucap_mw / rating.icap_mw
            return step(value, "{} x {} / {}", mw, rating.ucap_mw, rating.icap_mw, rating=rating)
        derating = self.cleared.requirements.derating(self.month.areas.of_location(finding.location))
        return step(mw * (1 - derating.value), "{} x (1 - {})", mw, derating)

    @once
    def ratings(self) -> dict[tuple[str, str], ResourceRating]:
        """By supplier and resource: the month's rating, else the period's."""
        rows = self.month.facts.about(ResourceRating, self.month.name)
        return {
            (r.supplier, r.resource): r for month in (None, self.month.name) for r in rows if r.month == month
        }

    def _found_in_advance(self, finding: Shortfall) -> bool:
        if held := self.auctions.held(SPOT):
            return finding.found <= held
        if first_day(add_months(self.month.name, -1)) <= finding.found < first_day(self.month.name):
            raise SettlementError(
                f"{finding} was found on {finding.found}, so its charge depends on the day of the "
                f"{self.month.name} spot auction: record held on its auction_result"
            )
        return finding.found < first_day(self.month.name)

    def _supplier_line(self, finding: Shortfall) -> Iterator[Line]:
        """5.14.2.1: the spot price where found in advance; 1.5 times that where found afterwards."""
        short = self.ucap(finding)
        if cover := finding.covered_mw:
            value, formula = max(ZERO, short.value - cover), "max(0, {} - covered {})"
            short = Step(
                "not covered", value, "MW", short.audience, "5.14.2.1", formula, (short, cover), [finding]
            )
        mw, location = in_steps(self.month, short), self.month.areas.line_location(finding.location)
        if not mw.value or not (price := self.auctions.price(SPOT, location)).value:
            return
        basis: list[Step | Fact] = [finding, *self.auctions.rows_giving_day(SPOT)]
        if not self._found_in_advance(finding):
            yield priced(
                (finding.supplier, "retro_deficiency", location, finding.id), mw, price, MULTIPLIER, basis
            )
            return
        excess = self.cleared.excess(self.month.areas.of_location(location))
        charge = "deficiency" if excess.value < 0 else "shortfall_purchase"
        yield priced((finding.supplier, charge, location, finding.id), mw, price, 1, [*basis, excess])

    def _external_line(self, failure: ExternalShortfall) -> Iterator[Line]:
        """5.14.2.2: 1.5 times the spot price, prorated for the hours short in the month."""
        month, audience = self.month, (failure.supplier,)
        opens, closes = midnight(first_day(month.name)), midnight(first_day(add_months(month.name, 1)))
        start, end = max(opens, failure.last_delivery or opens), min(closes, failure.next_delivery or closes)
        found = Step("UCAP not delivered", failure.mw, "MW", audience, "5.14.2.2", "as found", (), [failure])
        mw = in_steps(month, found)
        if end <= start or not mw.value:
            return
        formula = "elapsed time in the month between the last delivery and the next"
        hours = Step(
            "hours short", _hours(end - start), "hours", audience, "5.14.2.2", formula, (), [failure]
        )
        location, whole = month.areas.line_location(failure.location), _hours(closes - opens)
        price = self.auctions.price(SPOT, location)
        exact = MULTIPLIER * mw.value * KW_PER_MW * price.value * hours.value / whole
        formula = "{} x {} x 1,000 x {} x {} / {} hours"
        if month.reading("external_proration") == "literal":
            exact, formula = exact / 12, formula + " / 12"
        key = (failure.supplier, "external_deficiency", location, failure.id)
        terms = (MULTIPLIER, mw, price, hours, whole)
        yield line(key, exact, formula, terms, month.setting("external_proration"), mw.value, price.value)


def _hours(time: timedelta) -> Q:
    return Q(time // _TICK, timedelta(hours=1) // _TICK)

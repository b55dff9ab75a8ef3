"""Suppliers' shortfalls and their charges (5.14.2.1, 5.14.2.2)."""

from collections.abc import Iterator
from datetime import timedelta

from ledger.calendar import add_months, first_day, midnight
from ledger.editions import Difference
from ledger.errors import SettlementError
from ledger.exact import Q
from ledger.facts.load import ResourceRating
from ledger.facts.shortfalls import ExternalShortfall, Shortfall
from ledger.facts.trading import SPOT
from ledger.kinds import Fact
from ledger.messages import Message
from projections.inputs.auction_results import Cleared
from projections.lines import Line, LineKey, line, priced
from projections.missing import MissingInputs
from projections.month import Month
from projections.once import once
from projections.trace import Step, cell, passed_on, rule

SECTION = "5.14.2.1"
AS_FOUND = passed_on(SECTION, "MW", "as found")
DERATED = rule(SECTION, "MW", "{icap} x (1 - {derating})")
AS_RATED = rule(SECTION, "MW", "{icap} x {rated_ucap} / {rated_icap}")
NOT_COVERED = rule(SECTION, "MW", "max(0, {short} - covered {covered})")
# 5.14.2.2: 1.5 times the spot price, prorated for the hours short in the month.
EXTERNAL = "{multiplier} x {mw} x 1,000 x {price} x {hours_short} / {hours_in_month} hours"
HOURS_SHORT = passed_on(
    "5.14.2.2", "hours", "elapsed time in the month between the last delivery and the next"
)
_TICK = timedelta(microseconds=1)


def multiplier(month: Month) -> Q:
    return month.edition.figure("deficiency_multiplier")


def in_steps(month: Month, mw: Step, *, portfolio: bool = False) -> Step:
    """5.14.2.1: shortfalls are measured in increments of 0.1 MW; before May 2014, only a portfolio's."""
    exact = month.edition.has(Difference.EXACT_SHORTFALLS_BEFORE_2014) and not portfolio
    if exact and not month.in_force("every_shortfall_in_steps"):
        return mw
    stepped = rule(SECTION, "MW", f"{{mw}} in steps of {{step}} ({month.reading('shortfall_rounding')})")
    step = month.edition.figure("shortfall_step_mw")
    return stepped("shortfall MW", mw.audience, month.setting("shortfall_rounding"), mw=mw, step=step)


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
        label, audience, mw = f"UCAP found short in {finding.id}", (finding.supplier,), cell(finding, "mw")
        if finding.basis == "ucap" or not mw.value:
            return AS_FOUND(label, audience, [finding], figure=mw)
        if finding.derating_factor is not None:
            return DERATED(label, audience, [finding], icap=mw, derating=cell(finding, "derating_factor"))
        rating = self.ratings().get((finding.supplier, finding.resource or ""))
        if rating and rating.icap_mw:
            ucap, icap = cell(rating, "ucap_mw"), cell(rating, "icap_mw")
            return AS_RATED(label, audience, [finding, rating], icap=mw, rated_ucap=ucap, rated_icap=icap)
        derating = self.cleared.requirements.derating(self.month.areas.of_location(finding.location))
        return DERATED(label, audience, [finding], icap=mw, derating=derating)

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
                Message(
                    "missing_fact",
                    f"{finding} was found on {finding.found}, so its charge depends on the day of the "
                    f"{self.month.name} spot auction: record held on its auction_result",
                )
            )
        return finding.found < first_day(self.month.name)

    def _supplier_line(self, finding: Shortfall) -> Iterator[Line]:
        """5.14.2.1: the spot price where found in advance; 1.5 times that where found afterwards."""
        short = self.ucap(finding)
        if finding.covered_mw:
            short = NOT_COVERED(
                "not covered", short.audience, [finding], short=short, covered=cell(finding, "covered_mw")
            )
        mw, location = in_steps(self.month, short), self.month.areas.line_location(finding.location)
        if not mw.value or not (price := self.auctions.price(SPOT, location)).value:
            return
        basis: list[Step | Fact] = [finding, *self.auctions.rows_giving_day(SPOT)]
        if not self._found_in_advance(finding):
            key = LineKey(finding.supplier, "retro_deficiency", location, finding.id)
            yield priced(key, mw, price, multiplier(self.month), basis)
            return
        excess = self.cleared.excess(self.month.areas.of_location(location))
        charge = "deficiency" if excess.value < 0 else "shortfall_purchase"
        yield priced(LineKey(finding.supplier, charge, location, finding.id), mw, price, 1, [*basis, excess])

    def _external_line(self, failure: ExternalShortfall) -> Iterator[Line]:
        month, audience = self.month, (failure.supplier,)
        opens, closes = midnight(first_day(month.name)), midnight(first_day(add_months(month.name, 1)))
        start, end = max(opens, failure.last_delivery or opens), min(closes, failure.next_delivery or closes)
        found = passed_on("5.14.2.2", "MW", "as found")(
            "UCAP not delivered", audience, [failure], figure=cell(failure, "mw")
        )
        mw = in_steps(month, found)
        if end <= start or not mw.value:
            return
        location = month.areas.line_location(failure.location)
        price = self.auctions.price(SPOT, location)
        yield line(
            LineKey(failure.supplier, "external_deficiency", location, failure.id),
            f"{EXTERNAL} / 12" if month.reading("external_proration") == "literal" else EXTERNAL,
            month.setting("external_proration"),
            mw.value,
            price.value,
            multiplier=multiplier(month),
            mw=mw,
            price=price,
            hours_short=HOURS_SHORT("hours short", audience, [failure], figure=_hours(end - start)),
            hours_in_month=_hours(closes - opens),
        )


def _hours(time: timedelta) -> Q:
    return Q(time // _TICK, timedelta(hours=1) // _TICK)

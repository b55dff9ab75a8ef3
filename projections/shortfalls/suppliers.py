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
NOT_DELIVERED = passed_on("5.14.2.2", "MW", "as found")
HOURS_SHORT = passed_on(
    "5.14.2.2", "hours", "elapsed time in the month between the last delivery and the next"
)
_TICK = timedelta(microseconds=1)


def multiplier(month: Month) -> Q:
    return month.edition.figure("deficiency_multiplier")


def in_steps(month: Month, mw: Step, *, portfolio: bool = False) -> Step:
    """Round a shortfall to increments of 0.1 MW; before May 2014, only a portfolio's (5.14.2.1)."""
    exact = month.edition.has(Difference.EXACT_SHORTFALLS_BEFORE_2014) and not portfolio
    if exact and not month.in_force("every_shortfall_in_steps"):
        return mw
    direction = month.reading("shortfall_rounding")
    stepped = rule(SECTION, "MW", f"{{mw}} in steps of {{step}} ({direction})")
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

    def lines_of(self, finding: Shortfall | ExternalShortfall) -> list[Line]:
        """Give one finding's line, or none if it costs nothing."""
        if isinstance(finding, Shortfall):
            return list(self._supplier_line(finding))
        return list(self._external_line(finding))

    def ucap(self, finding: Shortfall) -> Step:
        """Give a shortfall in UCAP, converting one in ICAP (5.14.2.1). Cover is not yet taken off."""
        label = f"UCAP found short in {finding.id}"
        audience = (finding.supplier,)
        mw = cell(finding, "mw")
        if finding.basis == "ucap" or not mw.value:
            return AS_FOUND(label, audience, [finding], figure=mw)
        if finding.derating_factor is not None:
            return DERATED(label, audience, [finding], icap=mw, derating=cell(finding, "derating_factor"))
        rating = self.ratings().get((finding.supplier, finding.resource or ""))
        if rating and rating.icap_mw:
            ucap = cell(rating, "ucap_mw")
            icap = cell(rating, "icap_mw")
            return AS_RATED(label, audience, [finding, rating], icap=mw, rated_ucap=ucap, rated_icap=icap)
        derating = self.cleared.requirements.derating(self.month.areas.of_location(finding.location))
        return DERATED(label, audience, [finding], icap=mw, derating=derating)

    @once
    def ratings(self) -> dict[tuple[str, str], ResourceRating]:
        """Give the ratings by supplier and resource: the month's, else the period's."""
        rows = self.month.facts.about(ResourceRating, self.month.name)
        for_period = {(row.supplier, row.resource): row for row in rows if row.month is None}
        for_month = {(row.supplier, row.resource): row for row in rows if row.month == self.month.name}
        return for_period | for_month

    def _found_in_advance(self, finding: Shortfall) -> bool:
        """Say whether a shortfall was found by the day of the spot auction."""
        held = self.auctions.held(SPOT)
        if held:
            return finding.found <= held
        month = self.month.name
        if first_day(add_months(month, -1)) <= finding.found < first_day(month):
            cause = (
                f"{finding} was found on {finding.found}, so its charge depends on the day of the "
                f"{month} spot auction: record held on its auction_result"
            )
            raise SettlementError(Message("missing_fact", cause))
        return finding.found < first_day(month)

    def _supplier_line(self, finding: Shortfall) -> Iterator[Line]:
        """Charge the spot price for a shortfall found in advance, and else 1.5 times that (5.14.2.1)."""
        short = self.ucap(finding)
        if finding.covered_mw:
            covered = cell(finding, "covered_mw")
            short = NOT_COVERED("not covered", short.audience, [finding], short=short, covered=covered)
        mw = in_steps(self.month, short)
        if not mw.value:
            return
        location = self.month.areas.line_location(finding.location)
        price = self.auctions.price(SPOT, location)
        if not price.value:
            return
        basis: list[Step | Fact] = [finding, *self.auctions.rows_giving_day(SPOT)]
        if not self._found_in_advance(finding):
            key = LineKey(finding.supplier, "retro_deficiency", location, finding.id)
            yield priced(key, mw, price, times=multiplier(self.month), basis=basis)
            return
        excess = self.cleared.excess(self.month.areas.of_location(location))
        charge = "deficiency" if excess.value < 0 else "shortfall_purchase"
        key = LineKey(finding.supplier, charge, location, finding.id)
        yield priced(key, mw, price, basis=[*basis, excess])

    def _external_line(self, failure: ExternalShortfall) -> Iterator[Line]:
        """Charge an external supplier for the month's hours without delivery (5.14.2.2)."""
        month = self.month
        audience = (failure.supplier,)
        opens = midnight(first_day(month.name))
        closes = midnight(first_day(add_months(month.name, 1)))
        start = max(opens, failure.last_delivery or opens)
        end = min(closes, failure.next_delivery or closes)
        found = NOT_DELIVERED("UCAP not delivered", audience, [failure], figure=cell(failure, "mw"))
        mw = in_steps(month, found)
        if end <= start or not mw.value:
            return
        location = month.areas.line_location(failure.location)
        price = self.auctions.price(SPOT, location)
        formula = EXTERNAL
        if month.reading("external_proration") == "literal":
            formula += " / 12"
        yield line(
            LineKey(failure.supplier, "external_deficiency", location, failure.id),
            formula,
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

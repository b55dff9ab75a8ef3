"""The estimates of some months, worked out once for all the reports on them."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property

from commands.reports.common.finding_text import as_warnings
from commands.reports.common.ranges import in_runs
from commands.reports.import_plan.plan import plan_changes
from commands.reports.statements.errors import concerning, standing_errors
from commands.reports.statements.statement import known_as
from ledger.calendar import Span, months_from, period_of
from ledger.errors import SettlementError, UsageError, count, some
from ledger.exact import KW_PER_MW, dollars, plain
from ledger.facts.offers import AWARD_STEP_MW
from ledger.facts.trading import SPOT
from ledger.messages import Argument, Call, Message, hints_of, phrase, with_hints
from ledger.published.figures import ESTIMABLE_FROM
from ledger.sheets import Sheet
from ledger.store.snapshot import Snapshot
from projections.checks.finding import Finding
from projections.estimates.assumed import AssumedFacts
from projections.estimates.bilateral import unpriced
from projections.estimates.estimate import Estimate
from projections.lines import LineKey

MOST_MONTHS = 120


def months_in(span: Span) -> list[str]:
    months = months_from(*span)
    if len(months) > MOST_MONTHS:
        cause = f"an estimate covers at most {MOST_MONTHS} months, not {len(months):,}"
        raise UsageError(Message("over_limit", cause))
    return months


class Outlook:
    def __init__(
        self,
        snapshot: Snapshot,
        months: Sequence[str],
        overrides: Sequence[Sheet] = (),
        *,
        partial: bool = False,
    ) -> None:
        """`overrides` are facts laid on top. With `partial`, a month that cannot be estimated is left out."""
        if overrides:
            snapshot = snapshot.overlaid(plan_changes(snapshot, overrides).events)
        self.snapshot = snapshot
        self.months = months
        self.estimates: dict[str, Estimate] = {}
        self.failed: dict[str, SettlementError] = {}
        facts = AssumedFacts(self.snapshot)
        for month in months:
            try:
                estimate = Estimate(facts, month)
                estimate.lines()  # so that a month which lacks something fails here
                self.estimates[month] = estimate
            except SettlementError as error:
                self.failed[month] = error
        if self.failed and not partial:
            raise self._refusal()

    def title(self, what: str) -> str:
        return f"{what} for {in_runs(self.months)}, {known_as(self.snapshot)}"

    @cached_property
    def errors(self) -> list[Finding]:
        """The errors that stand in the estimated months' facts."""
        return standing_errors(self.snapshot, self.estimates, assuming=True)

    def warnings(self, participants: Collection[str] = ()) -> list[str]:
        return [*as_warnings(concerning(self.errors, participants)), *self.doubts(participants)]

    def doubts(self, participants: Collection[str]) -> list[str]:
        """Say what the amounts leave out, or rest on against reason, naming no one beyond `participants`."""
        found: dict[str, list[str]] = {}
        for month, estimate in self.estimates.items():
            for text in _doubts(estimate, participants):
                found.setdefault(text, []).append(month)
        if self.failed:
            found["left out, as inputs are missing or at odds"] = list(self.failed)
        return [phrase(f"{in_runs(months)}: ", text) for text, months in found.items()]

    def _refusal(self) -> SettlementError:
        """Give one month's causes, since the others' are mostly the same again."""
        (month, error), *rest = self.failed.items()
        causes = hinted_causes(error, self._why_not_assumed(month))
        if rest:
            others = f"{count(len(rest), 'month')} cannot be estimated: {in_runs(dict(rest))}"
            causes.append(Message("missing_fact", f"besides {month}, {others}"))
        return SettlementError(*causes)

    def _why_not_assumed(self, month: str) -> str:
        """Say why nothing could be assumed of a month's missing figures, and where to get them."""
        from commands.reports.market.published import would_add

        period = period_of(month)
        lacks = (
            f"an estimate takes what {period} lacks from another period, and none that is recorded has these"
        )
        if month >= ESTIMABLE_FROM and would_add(self.snapshot, (self.months[0], self.months[-1])):
            record = Call("record_published", in_runs(self.months))
            return Message("published_figure", f"{lacks}: ", record, " records all that it needs")
        if month < ESTIMABLE_FROM:
            lacks += f", and the published figures are enough only from {period_of(ESTIMABLE_FROM)}"
        return phrase(f"{lacks}: record those of {period}, or give them with ", Argument("what_if"))


def hinted_causes(error: SettlementError, hint: str) -> list[str]:
    """Give an error's causes, with this hint on each that has any."""
    return [with_hints(cause, hint) if hints_of(cause) else cause for cause in error.causes]


def _doubts(estimate: Estimate, participants: Collection[str]) -> Iterator[str]:
    """Say what an estimate leaves out for these participants, or for everyone."""

    def is_wanted(participant: str) -> bool:
        return not participants or participant in participants

    month = estimate.month
    keys = [line.key for line, _ in estimate.lines() if is_wanted(line.key.participant)]
    if not keys:
        yield "no fact gives a line, which takes a load, an award or a priced certification"
    deals = sorted({deal.id for party, deal in unpriced(month) if is_wanted(party)})
    if deals:
        yield f"no price is recorded for certification {some(deals)}, so the amounts leave it out"
    yield from _prices_out_of_order(estimate, {key.location for key in keys})
    yield from _surpluses(estimate, participants)
    sellers = sorted({seller for seller, _ in estimate.unsold() if is_wanted(seller)})
    if sellers:
        unsold = f"no sale is assumed of the unsold UCAP of {some(sellers)}: give an award with "
        yield Message("assumption", unsold, Argument("what_if"))
    elif not participants and _lacks_spot_sales(estimate, keys):
        yield "no spot sale is recorded and none is assumed, so the amounts lack what sellers will be paid"


def _surpluses(estimate: Estimate, participants: Collection[str]) -> Iterator[str]:
    for (holder, area), mw in estimate.surplus().items():
        if mw < AWARD_STEP_MW or (participants and holder not in participants):
            continue
        held = f"{holder} holds {plain(mw, 3)} MW at {area.location}"
        text = f"{held} beyond its obligation, which earn nothing unless sold"
        result = estimate.settlement.auctions.results.get((SPOT, area.name))
        if result:
            which = "the assumed" if estimate.is_open(area) else "the spot price of"
            text += f": {dollars(mw * KW_PER_MW * result.price)} at {which} {dollars(result.price)}"
        yield text


def _prices_out_of_order(estimate: Estimate, billed_locations: Collection[str]) -> Iterator[str]:
    """Name each open area whose spot price is below that of the area around it."""
    results = estimate.settlement.auctions.results
    for area, outer in estimate.month.areas.parent.items():
        inner = results.get((SPOT, area.name))
        around = results.get((SPOT, outer.name))
        if area.location not in billed_locations or not inner or not around:
            continue
        if inner.price < around.price and estimate.is_open(area):
            yield (
                f"{area.name}'s spot price is below {outer.name}'s {dollars(around.price)}, which no auction "
                f"gives: overrule {area.name}'s too"
            )


def _lacks_spot_sales(estimate: Estimate, keys: Sequence[LineKey]) -> bool:
    """Say whether a whole market's open month has lines, but none of a sale in the spot auction."""
    month = estimate.month
    if month.own is not None or not keys or not estimate.is_open(month.areas.root):
        return False
    return not any(key.charge == "auction_sale" and key.ref == SPOT for key in keys)

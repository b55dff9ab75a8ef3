"""Bills that rest on a published figure which only stands in for the real one (5.11.1, 5.11.2)."""

from collections.abc import Iterable, Iterator
from datetime import timedelta

from ledger import origins
from ledger.errors import some
from ledger.facts.trading import SPOT, AuctionResult, Certification
from ledger.grouping import grouped
from ledger.kinds import Fact
from projections.checks.finding import Observation, check
from projections.checks.stakes import in_mw, spot_value
from projections.inputs.stand_ins import stand_ins_of
from projections.settlement import Settlement
from projections.trace import Figure, Step

# In the calendars that we found, the spot auction closed about four days before its results were posted.
DAYS_BEFORE_POSTING = 5
PAGE_SUFFIXES = (".html", ".htm")


@check("stand_in", "warning", "5.10, 5.11.1", quick=True)
def lines_on_stand_ins(settlement: Settlement) -> Iterator[Observation]:
    month = settlement.month
    rows = settlement.requirements.recorded().values()
    stand_ins = {}
    for row in rows:
        for column, figure in stand_ins_of(month, row).items():
            stand_ins[row, column] = figure
    if not stand_ins:
        return
    read = _cells_behind(line.why for line in settlement.parts().lines)
    used = [cell for cell in stand_ins if cell in read]
    if not used:
        return
    named = []
    for (column, source), cells in grouped(used, lambda cell: (cell[1], stand_ins[cell].source.name)).items():
        named.append(f"{column} of {some(sorted(row.area for row, _ in cells))}, from {source}")
    yield Observation(
        f"the amounts rest on stand-ins, and so will differ from the ISO's: {'; '.join(sorted(named))}",
        f"import the requirement that NYISO posted for {month.period}, which replaces them",
        facts=[row for row, _ in used],
    )


def _cells_behind(steps: Iterable[Step]) -> set[tuple[Fact, str]]:
    """Give each fact and column that these steps were worked out from."""
    cells = set()
    seen = set()
    waiting = list(steps)
    while waiting:
        step = waiting.pop()
        if step in seen:
            continue
        seen.add(step)
        waiting += [part for part in step.parts() if isinstance(part, Step)]
        for term in step.terms:
            if isinstance(term, Figure):
                cells.update((part, term.column) for part in term.parts if isinstance(part, Fact))
    return cells


@check("possibly_late", "warning", "5.11.2", personal=True)
def certifications_just_before_posting(settlement: Settlement) -> Iterator[Observation]:
    """Find the certifications that count only because a posted date stands for the auction's day."""
    month = settlement.month
    dated = settlement.auctions.rows_giving_day(SPOT)
    if not dated or not _has_posted_date(dated[0]):
        return
    posted = settlement.auctions.spot_day()
    earliest = posted - timedelta(days=DAYS_BEFORE_POSTING)
    for deal in month.facts.about(Certification, month.name):
        is_ours = month.gets_lines(deal.buyer) or month.gets_lines(deal.seller)
        if is_ours and deal.ucap_mw and deal.certified and earliest <= deal.certified <= posted:
            yield Observation(
                f"{deal} was certified on {deal.certified}, and its {in_mw(deal.ucap_mw)} count, but it may "
                f"be late: {posted} is the day on which the spot results were posted, and the auction "
                "closes some days before that",
                "look up the auction's day in NYISO's calendar, and record it as held",
                facts=[deal, *dated],
                amount=spot_value(settlement, deal.location, deal.ucap_mw),
                participant=deal.buyer,
                location=deal.location,
                ref=deal.id,
            )


def _has_posted_date(result: AuctionResult) -> bool:
    """Say whether a result's day is from a saved page of NYISO's, or is the posted date that ships."""
    from ledger.published.figures import figures_of

    if origins.before_filling(result.source.file).lower().endswith(PAGE_SUFFIXES):
        return True
    shipped = figures_of(result.kind, result.key())
    return any(figure.column == "held" and figure.value == str(result.held) for figure in shipped)

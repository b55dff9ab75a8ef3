"""Each area's requirement, and each LSE's part of it."""

from collections.abc import Callable, Iterator

from commands.reports.common.finding_text import check_warnings
from commands.reports.statements.statement import known_as
from commands.writers.report import Cell, Field, Report, figure, named_row
from ledger.areas import AREA_NAMED, Area
from ledger.errors import SettlementError
from ledger.exact import Q, total
from ledger.facts.trading import SPOT, AuctionResult
from ledger.messages import Message
from ledger.store.snapshot import Snapshot
from projections.missing import MissingInputs
from projections.settlement import Settlement
from projections.trace import Step

REQUIREMENT_FIELDS = (
    Field("month", "month"),
    Field("area"),
    Field("peak_load_mw", "mw"),
    Field("icap_mw", "mw"),
    Field("derating_factor", "ratio"),
    Field("ucap_mw", "mw"),
)
OBLIGATION_FIELDS = (
    Field("month", "month"),
    Field("participant"),
    Field("area"),
    Field("load_mw", "mw"),
    Field("share", "ratio"),
    Field("requirement_mw", "mw"),
    Field("obligation_mw", "mw"),
    Field("held_mw", "mw"),
)


def requirements(snapshot: Snapshot, month: str) -> Report:
    """Give each area's requirement.

    A posted UCAP requirement needs none of the other figures, so those may be blank.
    """
    required = Settlement(snapshot, month).requirements
    if not required.recorded():
        cause = f"no requirement is recorded for {required.month.period}"
        raise SettlementError(Message("missing_fact", cause))
    missing = MissingInputs()
    rows = []
    for area in required.month.areas.outer_first:
        if area.name not in required.recorded():
            continue
        with missing:
            row = named_row(
                REQUIREMENT_FIELDS,
                month=month,
                area=area.name,
                peak_load_mw=figure(_if_known(required.peak_load, area)),
                icap_mw=figure(_if_known(required.icap, area)),
                derating_factor=figure(_if_known(required.derating, area)),
                ucap_mw=figure(required.ucap(area).value),
            )
            rows.append(row)
    missing.check()
    title = f"Requirements for {month}, {known_as(snapshot)}"
    return Report(title, REQUIREMENT_FIELDS, rows, snapshot.batch)


def obligations(snapshot: Snapshot, month: str) -> Report:
    settlement = Settlement(snapshot, month)
    missing = MissingInputs()
    shares = settlement.shares()
    holdings = settlement.holdings()

    def row(lse: str, area: Area, load: Step) -> tuple[Cell, ...]:
        result = settlement.auctions.results.get((SPOT, area.name))
        buys_spot = settlement.month.buys_spot(lse)
        share = shares.of_area(area)[lse].value
        requirement = shares.requirement(lse, area).value
        obligation = None
        if result and _gives_mw(result):
            obligation = shares.obligation(lse, area).value
        held = None
        if buys_spot:
            held = total(holding.value for holding in holdings.within(lse, area))
        return named_row(
            OBLIGATION_FIELDS,
            month=month,
            participant=lse,
            area=area.name,
            load_mw=figure(load.value),
            share=figure(share),
            requirement_mw=figure(requirement),
            obligation_mw=figure(obligation),
            held_mw=figure(held),
        )

    rows = []
    for lse in filter(settlement.month.gets_lines, shares.lses):
        for area in settlement.month.areas.outer_first:
            load = shares.loads_in(area).get(lse)
            if load:
                with missing:
                    rows.append(row(lse, area, load))
    missing.check()
    warnings = check_warnings(settlement, "load_missing", "district_spelling")
    warnings += _blank_obligation_warnings(settlement)
    if not rows:
        warnings.append(f"no LSE has load in {month} as of batch {snapshot.batch}")
    title = f"Obligations for {month}, {known_as(snapshot)}"
    return Report(title, OBLIGATION_FIELDS, rows, snapshot.batch, warnings=warnings, group="participant")


def _gives_mw(result: AuctionResult) -> bool:
    return result.cleared_mw is not None or result.excess_mw is not None


def _blank_obligation_warnings(settlement: Settlement) -> Iterator[str]:
    for (auction, area), result in sorted(settlement.auctions.results.items()):
        if auction == SPOT and area in AREA_NAMED and not _gives_mw(result):
            yield f"{result} has neither cleared_mw nor excess_mw, so obligation_mw is blank there"


def _if_known(work: Callable[[Area], Step], area: Area) -> Q | None:
    try:
        return work(area).value
    except SettlementError:
        return None

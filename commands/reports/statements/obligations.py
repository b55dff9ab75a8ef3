"""Each area's requirement, and each LSE's part of it."""

from collections.abc import Callable

from commands.reports.common.finding_text import warnings_of
from commands.reports.statements.statement import known_as
from commands.writers.report import Cell, Field, Report, figure
from ledger.areas import AREA_NAMED, Area
from ledger.errors import SettlementError
from ledger.exact import Q, total
from ledger.facts.trading import SPOT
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
    r = Settlement(snapshot, month).requirements
    missing = MissingInputs()
    rows: list[tuple[Cell, ...]] = []
    if not r.recorded():
        raise SettlementError(Message("missing_fact", f"no requirement is recorded for {r.month.period}"))
    for area in r.month.areas.outer_first:
        if area.name in r.recorded():
            with missing:
                figures = [_if_known(work, area) for work in (r.peak_load, r.icap, r.derating)]
                rows.append((month, area.name, *map(figure, figures), figure(r.ucap(area).value)))
    missing.check()
    return Report(f"Requirements for {month}, {known_as(snapshot)}", REQUIREMENT_FIELDS, rows, snapshot.batch)


def obligations(snapshot: Snapshot, month: str) -> Report:
    settlement = Settlement(snapshot, month)
    missing = MissingInputs()
    shares = settlement.shares()
    holdings = settlement.holdings()
    rows: list[tuple[Cell, ...]] = []
    for lse in filter(settlement.month.gets_lines, shares.lses):
        for area in settlement.month.areas.outer_first:
            load = shares.loads_in(area).get(lse)
            if load:
                with missing:
                    result = settlement.auctions.results.get((SPOT, area.name))
                    cleared = result and (result.cleared_mw, result.excess_mw) != (None, None)
                    billed = settlement.month.buys_spot(lse)
                    figures = (
                        load.value,
                        shares.of_area(area)[lse].value,
                        shares.requirement(lse, area).value,
                        shares.obligation(lse, area).value if cleared else None,
                        total(held.value for held in holdings.within(lse, area)) if billed else None,
                    )
                    rows.append((month, lse, area.name, *map(figure, figures)))
    missing.check()
    warnings = warnings_of(settlement, "load_missing", "district_spelling")
    for (auction, area_name), result in sorted(settlement.auctions.results.items()):
        if (
            auction == SPOT
            and area_name in AREA_NAMED
            and (result.cleared_mw, result.excess_mw) == (None, None)
        ):
            warnings.append(f"{result} has neither cleared_mw nor excess_mw, so obligation_mw is blank there")
    if not rows:
        warnings.append(f"no LSE has load in {month} as of batch {snapshot.batch}")
    title = f"Obligations for {month}, {known_as(snapshot)}"
    return Report(title, OBLIGATION_FIELDS, rows, snapshot.batch, warnings=warnings, group="participant")


def _if_known(work: Callable[[Area], Step], area: Area) -> Q | None:
    try:
        return work(area).value
    except SettlementError:
        return None

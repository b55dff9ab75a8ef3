"""Results that a command worked out and recorded, and that no longer follow from the facts in force."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from ledger import origins
from ledger.calendar import overlap, period_span
from ledger.errors import SettlementError, some
from ledger.exact import ZERO, Q, dollars, plain, rounded
from ledger.facts.load import Requirement
from ledger.facts.offers import DemandCurve
from ledger.facts.trading import SPOT, AuctionResult, Award
from ledger.forms import DECIMAL_DIGITS
from ledger.lookup import Facts
from ledger.published.figures import published_figures
from projections.market.curves import Curves, curve_in_force
from projections.market.exchange import MW_PLACES, exchange_mw
from projections.market.offset import outdated_revenues
from projections.market.spot import spot_auction
from projections.market.update import Update
from projections.month import Month

_AGAIN = "--record --correct --reason TEXT"


class Outdated(NamedTuple):
    kind: str  # of the recorded facts
    detail: str
    command: str  # what mends it

    def __str__(self) -> str:
        return f"{self.detail}; to mend it, run {self.command}"


def outdated_results(facts: Facts, month: str) -> list[Outdated]:
    """In the order in which to mend them, since each feeds the next. Imported results are never outdated."""
    this = Month(facts, month)
    return [*_revenues(this), *_curves(this), *_exchange(this), *_month_rows(this), *_auction(this)]


def _compared(kind: str, origin: str, differences: Callable[[], Iterator[str]]) -> Iterator[Outdated]:
    """The origin of a recorded result is also the command that made it."""
    lead, command = f"what {origin} recorded", f"{origin} {_AGAIN}"
    try:
        if found := list(differences()):
            yield Outdated(kind, f"{lead} no longer follows from the facts: {some(found, 6, '; ')}", command)
    except SettlementError as error:
        yield Outdated(kind, f"{lead} can no longer be worked out: {some(error.causes, 3, '; ')}", command)


def _revenues(month: Month) -> Iterator[Outdated]:
    if rows := outdated_revenues(month.facts, month.name):
        detail = f"facts behind {some(map(str, rows))} have changed since the model ran"
        yield Outdated(rows[0].kind.name, detail, f"curve revenue {month.year} PATH... {_AGAIN}")


def _curves(month: Month) -> Iterator[Outdated]:
    origin = origins.of_update(month.year)
    in_force = (curve_in_force(month, area.name) for area in month.areas.outer_first)
    recorded = [c for c in in_force if c and c.fact and origins.came_from(c.fact, origin)]

    def differences() -> Iterator[str]:
        curves = Update(month.facts, month.year).curves()
        now = {c.plant.area: c.points for c in curves if overlap(c.months, (month.name, month.name))}
        for curve in recorded:
            if curve.area not in now:
                yield f"{curve.area} would have no curve for {month.name}"
            elif now[curve.area] != curve.points:
                new, old = (" / ".join(map(plain, points)) for points in (now[curve.area], curve.points))
                yield f"the {curve.area} maximum / reference / zero crossing would be {new}, not {old}"

    if recorded:
        yield from _compared(DemandCurve.kind.name, origin, differences)


def _exchange(month: Month) -> Iterator[Outdated]:
    origin, rows = origins.of_exchange(month.name), month.facts.about(Requirement, month.name)
    recorded = [row for row in rows if origins.came_from(row, origin)]

    def differences() -> Iterator[str]:
        now = {
            area: rounded(mw.value, MW_PLACES) for area, mw in exchange_mw(month.facts, month.name).items()
        }
        for row in recorded:
            if (new := now.get(row.area, ZERO)) != (old := row.exchange_mw or ZERO):
                yield f"{row.area} would have {plain(new)} Locality Exchange MW, not {plain(old)}"

    if recorded:
        yield from _compared(Requirement.kind.name, origin, differences)


def _month_rows(month: Month) -> Iterator[Outdated]:
    """A month's row that began as a copy of the period's hides every later correction of that."""
    rows, by_exchange = month.facts.about(Requirement, month.name), origins.of_exchange(month.name)
    periods = {row.area: row for row in rows if row.month is None}
    for row in rows:
        if row.month != month.name or row.area not in periods:
            continue
        if origins.came_from(row, by_exchange):
            origin, added = by_exchange, "exchange_mw"
        elif origins.published_sources(row.source.file) and _has_published_ucap(row):
            origin, added = f"{origins.PUBLISHED} {month.name}", "ucap_mw"
        else:
            continue
        if columns := _corrected_since(row, periods[row.area], added):
            detail = (
                f"{periods[row.area]} has another {some(columns)} since {origin} copied it for that month"
            )
            void = f"void requirement {row.period} {row.area} {row.month} --reason TEXT"
            yield Outdated(row.kind.name, detail, f"{void}, and then {origin} --record")


def _has_published_ucap(row: Requirement) -> bool:
    figures = published_figures(period_span(row.period))
    return any((f.key, f.column) == (row.key(), "ucap_mw") and Q(f.value) == row.ucap_mw for f in figures)


def _corrected_since(copy: Requirement, period: Requirement, added: str) -> list[str]:
    copied, written = copy.source.batch, period.source.batch
    if copied is None or (written is not None and written <= copied):
        return []
    own = ("month", added) if added == "exchange_mw" or period.ucap_mw is None else ("month",)
    columns = (name for name in copy.kind.names if name not in own)
    return [name for name in columns if getattr(copy, name) != getattr(period, name)]


def _auction(month: Month) -> Iterator[Outdated]:
    origin, facts = origins.of_auction(month.name), month.facts
    results = {r.area: r for r in facts.about(AuctionResult, month.name) if origins.came_from(r, origin)}

    def differences() -> Iterator[str]:
        spot = spot_auction(facts, month.name)
        for area, point in spot.clearing.points.items():
            if (old := results.get(area.name)) and old.price != point.price:
                yield f"{area.name} would clear at {dollars(point.price)}, not {dollars(old.price)}"
            elif old and (mw := old.cleared_mw or ZERO) != rounded(point.cleared_mw, DECIMAL_DIGITS):
                yield f"{area.name} would clear {plain(point.cleared_mw)} MW, not {plain(mw)}"
        awards = (a for a in facts.about(Award, month.name) if a.auction == SPOT)
        recorded, now = (
            {(a.participant, a.location, a.resource, a.id): a.ucap_mw for a in awards},
            spot.award_mw(),
        )
        if moved := {key[-1] or key[0] for key, _ in recorded.items() ^ now.items()}:
            yield f"the awards of {some(sorted(moved))} would change"
        curves = Curves(spot.settlement.requirements)
        for area in spot.curves:
            if withdrawn := curves.withdrawn(area):
                yield f"{withdrawn}: first void that demand_curve, or import the right one"
                break

    if results:
        yield from _compared(AuctionResult.kind.name, origin, differences)

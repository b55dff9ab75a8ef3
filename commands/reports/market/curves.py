"""The demand curves of a month, and the annual update that makes a year's."""

from collections.abc import Iterator
from dataclasses import replace

from commands.reports.explain.explain import Detail, explain_steps
from commands.reports.market.outcome import Calculation, Outcome
from commands.reports.statements.statement import known_as
from commands.writers.report import Cell, Field, Report, figure, money, named_row, price
from ledger import origins
from ledger.areas import Area
from ledger.errors import SettlementError
from ledger.exact import dollars
from ledger.facts.curve_update import NetRevenue
from ledger.facts.offers import DemandCurve, TariffFigure
from ledger.kinds import Fact
from ledger.messages import Call, Message, phrase
from ledger.results import results_in
from ledger.sheets import Sheet
from ledger.store.snapshot import Snapshot
from ledger.validation import sheet_of
from projections.market.auction.result_checks import results_off_curve
from projections.market.curves.in_force import POINTS, Curve, Curves, is_copy, shipped_curve, why_none_ships
from projections.market.curves.update import Update, UpdatedCurve
from projections.missing import MissingInputs
from projections.month import Month
from projections.outdated.results import changed
from projections.settlement import Settlement
from projections.trace import Step

_POINTS = (
    Field("max_price", "price"),
    Field("reference_price", "price"),
    Field("zero_crossing_pct", "number"),
)
FIELDS = (
    Field("month", "month"),
    Field("area"),
    *_POINTS,
    Field("price_factor", "ratio"),
    Field("ucap_max_price", "price"),
    Field("ucap_reference_price", "price"),
    Field("requirement_mw", "mw"),
    Field("zero_crossing_mw", "mw"),
    Field("section"),
    Field("source"),
)
_UCAP_TERMS = ("price_factor", "ucap_max_price", "ucap_reference_price", "requirement_mw", "zero_crossing_mw")
UPDATE_FIELDS = (
    Field("year"),
    Field("area"),
    *_POINTS,
    Field("gross_cost", "money"),
    Field("revenue_offset", "money"),
    Field("winter_to_summer", "ratio"),
    Field("uncollared_price", "price"),
    Field("first_month", "month"),
    Field("last_month", "month"),
)


def show_curves(snapshot: Snapshot, month: str) -> Report:
    """Give a month's curves. UCAP terms are blank where the requirement does not give them."""
    settlement = Settlement(snapshot, month)
    curves = Curves(settlement.requirements)
    absent = MissingInputs()
    unknown = MissingInputs()
    areas = []
    for area in curves.month.areas.outer_first:
        with absent:
            curves.icap(area)
            areas.append(area)
    if not areas:
        raise SettlementError(
            Message(
                "missing_fact",
                f"no demand curve is known for {month}: import a demand_curve for each area (",
                Call("template", "demand_curve"),
                " gives the columns), or work them out with ",
                Call("curve_update", ...),
                why_none_ships(curves.month),
            )
        )
    rows = [_curve_row(curves, area, unknown) for area in areas]
    off_curve = (off.detail for off in results_off_curve(settlement))
    warnings = [*absent.causes, *curves.warnings(areas), *off_curve]
    notes = [phrase("UCAP terms are left blank: ", cause, ".") for cause in unknown.causes]
    title = f"Demand curves for {month}, {known_as(snapshot)}"
    brief = _brief(title, rows)
    return Report(title, FIELDS, rows, snapshot.batch, notes=notes, warnings=warnings, for_people=brief)


def _curve_row(curves: Curves, area: Area, unknown: MissingInputs) -> tuple[Cell, ...]:
    """Give an area's row. What its UCAP terms lack is noted in `unknown`."""
    curve = curves.icap(area)
    ucap: dict[str, Cell] = dict.fromkeys(_UCAP_TERMS)
    with unknown:
        factor = curves.factor(area)
        max_price, reference_price = curves.ucap_prices(area)
        ucap["price_factor"] = figure(factor.value)
        ucap["ucap_max_price"] = money(max_price.value)
        ucap["ucap_reference_price"] = money(reference_price.value)
        demand = curves.ucap(area).demand
        ucap["requirement_mw"] = figure(demand.requirement_mw)
        ucap["zero_crossing_mw"] = figure(demand.zero_mw)
    return named_row(
        FIELDS,
        month=curves.month.name,
        area=area.name,
        max_price=price(curve.max_price),
        reference_price=price(curve.reference_price),
        zero_crossing_pct=figure(curve.zero_crossing_pct),
        **ucap,
        section=curve.section,
        source=curve.source,
    )


def _brief(title: str, rows: list[tuple[Cell, ...]]) -> Report:
    """Shorten the headings, so that a curve fits on one line."""
    names = ("month", "area", "max", "reference", "zero_pct", "factor", "ucap_max", "ucap_ref")
    fields = [Field(name, field.style) for name, field in zip(names, FIELDS, strict=False)]
    return Report(title, [*fields, FIELDS[-1]], [(*row[: len(names)], row[-1]) for row in rows])


def update_curves(snapshot: Snapshot, year: int, detail: Detail | None = None) -> Outcome:
    update = Update(snapshot, year)
    curves = update.curves()
    title = f"Demand curves for {curves[0].months[0]} to {curves[-1].months[1]}, {known_as(snapshot)}"
    is_divided = len({curve.months for curve in curves}) > 1
    if detail is None:
        implied = ["year", "zero_crossing_pct", "last_month"]
        if not is_divided:
            implied.append("first_month")
        if not any(map(_collared, curves)):
            implied.append("uncollared_price")
        rows = [_update_row(year, curve) for curve in curves]
        report = Report(title, UPDATE_FIELDS, rows, snapshot.batch, implied=implied)
    else:
        report = explain_steps(title, list(_price_steps(curves, is_divided)), snapshot, detail)
    warnings = [*update.warnings(), *_outdated_revenues(update)]
    warnings += [*_against_shipped(snapshot, curves), *_against_recorded(snapshot, curves)]
    return Outcome(
        replace(report, warnings=warnings),
        lambda: _sheets(update),
        list(_replaced(update)),
        asked=Calculation(str(year)),
    )


def _price_steps(curves: list[UpdatedCurve], is_divided: bool) -> Iterator[Step]:
    """Give each curve's prices. In a year that has several curves for an area, each names its first month."""
    for curve in curves:
        for step in (curve.reference_price, curve.max_price):
            if is_divided:
                step = replace(step, label=f"{step.label}, from {curve.months[0]}")
            yield step


def _sheets(update: Update) -> list[Sheet]:
    """Give the curves, and the shipped figures that they were worked out from."""
    curves = []
    for curve in update.curves():
        first, last = curve.months
        points = dict(zip(POINTS, curve.points, strict=True))
        curves.append({"area": curve.plant.area, "first_month": first, "last_month": last, **points})
    figures = [
        {"year": update.year, "area": area, "figure": name, "value_used": value, "taken_from": source}
        for (area, name), (value, source) in sorted(update.shipped.used.items())
    ]
    origin = origins.of_update(update.year)
    return [sheet_of(DemandCurve.kind, origin, curves), sheet_of(TariffFigure.kind, origin, figures)]


def _replaced(update: Update) -> Iterator[Fact]:
    """Give what an earlier run of this update recorded, and this one does not."""
    origin = origins.of_update(update.year)
    starts = {(curve.plant.area, curve.months[0]) for curve in update.curves()}
    for curve in update.facts.about(DemandCurve, update.months):
        if origins.came_from(curve, origin) and (curve.area, curve.first_month) not in starts:
            yield curve
    for used in update.facts.about(TariffFigure, update.months):
        if origins.came_from(used, origin) and (used.area, used.figure) not in update.shipped.used:
            yield used


def _outdated_revenues(update: Update) -> Iterator[str]:
    for change in changed(update.facts, results_in(update.facts, NetRevenue, update.months)):
        yield Message(
            "result_outdated",
            f"facts behind {change.result.fact} have changed since the model ran: run ",
            Call("revenue", ...),
            " again",
        )


def _collared(curve: UpdatedCurve) -> bool:
    return curve.reference_price.value != curve.uncollared_price.value


def _update_row(year: int, curve: UpdatedCurve) -> tuple[Cell, ...]:
    ratio = curve.winter_to_summer.value if curve.winter_to_summer else None
    return named_row(
        UPDATE_FIELDS,
        year=str(year),
        area=curve.plant.area,
        max_price=price(curve.max_price.value),
        reference_price=price(curve.reference_price.value),
        zero_crossing_pct=figure(curve.plant.zero_crossing_pct),
        gross_cost=price(curve.gross_cost.value),
        revenue_offset=price(curve.revenue_offset.value),
        winter_to_summer=figure(ratio),
        uncollared_price=price(curve.uncollared_price.value),
        first_month=curve.months[0],
        last_month=curve.months[1],
    )


def _prices_differ(old: Curve | DemandCurve, new: UpdatedCurve) -> bool:
    return old.max_price != new.max_price.value or old.reference_price != new.reference_price.value


def _against_shipped(snapshot: Snapshot, curves: list[UpdatedCurve]) -> Iterator[str]:
    for curve in curves:
        old = shipped_curve(Month(snapshot, curve.months[0]), curve.plant.area)
        if old and _prices_differ(old, curve):
            yield (
                f"{old.area} differs from the published curve, with maximum {dollars(old.max_price)} and "
                f"reference {dollars(old.reference_price)} ({old.source}); a recorded curve replaces that"
            )


def _against_recorded(snapshot: Snapshot, curves: list[UpdatedCurve]) -> Iterator[str]:
    for curve in curves:
        recorded = snapshot.about(DemandCurve, curve.months[0])
        rows = [row for row in recorded if row.area == curve.plant.area and not is_copy(row)]
        old = max(rows, key=lambda row: row.first_month, default=None)
        if old and _prices_differ(old, curve):
            yield (
                f"{old.area} differs from the curve on record, with maximum {dollars(old.max_price)} and "
                f"reference {dollars(old.reference_price)} (batch {old.source.batch})"
            )

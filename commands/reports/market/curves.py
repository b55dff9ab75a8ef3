"""The demand curves of a month, and the annual update that makes a year's."""

from collections.abc import Iterator
from dataclasses import replace

from commands.reports.explain.explain import Detail, explain_steps
from commands.reports.market.outcome import Calculation, Outcome
from commands.reports.statements.statement import known_as
from commands.writers.report import Cell, Field, Report, figure, money, price
from ledger import origins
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
from projections.market.curves.in_force import POINTS, Curves, is_copy, shipped_curve, why_none_ships
from projections.market.curves.update import Update, UpdatedCurve
from projections.missing import MissingInputs
from projections.month import Month
from projections.outdated.results import changed
from projections.settlement import Settlement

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
    """UCAP terms are blank where the requirement does not give them."""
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
    rows: list[tuple[Cell, ...]] = []
    for area in areas:
        curve = curves.icap(area)
        prices = list[Cell]([None] * 3)
        sizes = list[Cell]([None] * 2)
        with unknown:
            prices = [figure(curves.factor(area).value), *(money(s.value) for s in curves.ucap_prices(area))]
            demand = curves.ucap(area).demand
            sizes = [figure(demand.requirement_mw), figure(demand.zero_mw)]
        points = (price(curve.max_price), price(curve.reference_price), figure(curve.zero_crossing_pct))
        rows.append((month, area.name, *points, *prices, *sizes, curve.section, curve.source))
    off_curve = (off.detail for off in results_off_curve(settlement))
    warnings = [*absent.causes, *curves.warnings(areas), *off_curve]
    notes = [phrase("UCAP terms are left blank: ", cause, ".") for cause in unknown.causes]
    title = f"Demand curves for {month}, {known_as(snapshot)}"
    return Report(title, FIELDS, rows, snapshot.batch, notes, warnings, for_people=_brief(title, rows))


def _brief(title: str, rows: list[tuple[Cell, ...]]) -> Report:
    """Shorter headings, so that a curve fits on one line."""
    names = ("month", "area", "max", "reference", "zero_pct", "factor", "ucap_max", "ucap_ref")
    fields = [Field(name, field.style) for name, field in zip(names, FIELDS, strict=False)]
    return Report(title, [*fields, FIELDS[-1]], [(*row[: len(names)], row[-1]) for row in rows])


def update_curves(snapshot: Snapshot, year: int, detail: Detail | None = None) -> Outcome:
    update = Update(snapshot, year)
    curves = update.curves()
    title = f"Demand curves for {curves[0].months[0]} to {curves[-1].months[1]}, {known_as(snapshot)}"
    divided = len({c.months for c in curves}) > 1
    if detail is None:
        implied = ["year", "zero_crossing_pct", "last_month", *(() if divided else ["first_month"])]
        implied += () if any(map(_collared, curves)) else ["uncollared_price"]
        report = Report(
            title, UPDATE_FIELDS, [_row(year, c) for c in curves], snapshot.batch, implied=implied
        )
    else:
        steps = [
            replace(step, label=f"{step.label}, from {c.months[0]}") if divided else step
            for c in curves
            for step in (c.reference_price, c.max_price)
        ]
        report = explain_steps(title, steps, snapshot, detail)
    warnings = [*update.warnings(), *_outdated_revenues(update)]
    warnings += [*_against_shipped(snapshot, curves), *_against_recorded(snapshot, curves)]
    return Outcome(
        replace(report, warnings=warnings),
        lambda: _sheets(update),
        list(_replaced(update)),
        asked=Calculation(str(year)),
    )


def _sheets(update: Update) -> list[Sheet]:
    """Give the curves, and the shipped figures that they were worked out from."""
    curves = [
        {"area": c.plant.area, "first_month": c.months[0], "last_month": c.months[1]}
        | dict(zip(POINTS, c.points, strict=True))
        for c in update.curves()
    ]
    figures = [
        {"year": update.year, "area": area, "figure": name, "value_used": value, "taken_from": source}
        for (area, name), (value, source) in sorted(update.shipped.used.items())
    ]
    origin = origins.of_update(update.year)
    return [sheet_of(DemandCurve.kind, origin, curves), sheet_of(TariffFigure.kind, origin, figures)]


def _replaced(update: Update) -> Iterator[Fact]:
    """Give what an earlier run of this update recorded, and this one does not."""
    origin = origins.of_update(update.year)
    starts = {(c.plant.area, c.months[0]) for c in update.curves()}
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


def _row(year: int, c: UpdatedCurve) -> tuple[Cell, ...]:
    points = (price(c.max_price.value), price(c.reference_price.value), figure(c.plant.zero_crossing_pct))
    ratio = figure(c.winter_to_summer.value) if c.winter_to_summer else None
    inputs = (price(c.gross_cost.value), price(c.revenue_offset.value), ratio)
    return (str(year), c.plant.area, *points, *inputs, price(c.uncollared_price.value), *c.months)


def _against_shipped(snapshot: Snapshot, curves: list[UpdatedCurve]) -> Iterator[str]:
    for c in curves:
        old = shipped_curve(Month(snapshot, c.months[0]), c.plant.area)
        if old and (old.max_price, old.reference_price) != (c.max_price.value, c.reference_price.value):
            yield (
                f"{old.area} differs from the published curve, with maximum {dollars(old.max_price)} and "
                f"reference {dollars(old.reference_price)} ({old.source}); a recorded curve replaces that"
            )


def _against_recorded(snapshot: Snapshot, curves: list[UpdatedCurve]) -> Iterator[str]:
    for c in curves:
        rows = [
            r for r in snapshot.about(DemandCurve, c.months[0]) if r.area == c.plant.area and not is_copy(r)
        ]
        old = max(rows, key=lambda row: row.first_month, default=None)
        if old and (old.max_price, old.reference_price) != (c.max_price.value, c.reference_price.value):
            yield (
                f"{old.area} differs from the curve on record, with maximum {dollars(old.max_price)} and "
                f"reference {dollars(old.reference_price)} (batch {old.source.batch})"
            )

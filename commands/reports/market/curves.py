"""The demand curves of a month, and the annual update that makes a year's."""

from collections.abc import Iterator
from dataclasses import replace

from commands.files.writing.report import Cell, Field, Report, figure, money, price
from commands.reports.explaining.explain import Detail, explain_steps
from commands.reports.market.outcome import Outcome
from commands.reports.statements.statement import known_as
from ledger.errors import SettlementError
from ledger.exact import dollars
from ledger.facts.offers import DemandCurve
from ledger.store.known import Known
from ledger.validation import sheet_of
from projections.market.curves import Curves, shipped_curve
from projections.market.update import Update, Updated
from projections.missing import MissingInputs
from projections.month import Month
from projections.posted.requirements import Requirements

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
)


def show_curves(known: Known, month: str) -> Report:
    """UCAP terms are blank where the requirement does not give them."""
    curves = Curves(Requirements(Month(known, month)))
    absent, unknown, areas = MissingInputs(), MissingInputs(), []
    for area in curves.month.areas.outer_first:
        with absent:
            curves.icap(area)
            areas.append(area)
    if not areas:
        raise SettlementError(
            f"no demand curve is known for {month}: import a demand_curve for each area "
            "(template demand_curve gives the columns), or work them out with curve update"
        )
    rows: list[tuple[Cell, ...]] = []
    for area in areas:
        curve, prices, sizes = curves.icap(area), list[Cell]([None] * 3), list[Cell]([None] * 2)
        with unknown:
            prices = [figure(curves.factor(area).value), *(money(s.value) for s in curves.ucap_prices(area))]
            demand = curves.ucap(area).demand
            sizes = [figure(demand.requirement_mw), figure(demand.zero_mw)]
        points = (price(curve.max_price), price(curve.reference_price), figure(curve.zero_crossing_pct))
        rows.append((month, area.name, *points, *prices, *sizes, curve.section, curve.source))
    warnings = [*absent.causes, *curves.warnings(areas)]
    notes = [f"UCAP terms are left blank: {cause}." for cause in unknown.causes]
    title = f"Demand curves for {month}, {known_as(known)}"
    return Report(title, FIELDS, rows, known.batch, notes, warnings, for_people=_brief(title, rows))


def _brief(title: str, rows: list[tuple[Cell, ...]]) -> Report:
    """Shorter headings, so that a curve fits on one line."""
    names = ("month", "area", "max", "reference", "zero_pct", "factor", "ucap_max", "ucap_ref")
    fields = [Field(name, field.style) for name, field in zip(names, FIELDS, strict=False)]
    return Report(title, [*fields, FIELDS[-1]], [(*row[: len(names)], row[-1]) for row in rows])


def update_curves(known: Known, year: int, detail: Detail | None = None) -> Outcome:
    update = Update(known, year)
    curves, (first, last) = update.curves(), update.months
    title = f"Demand curves for {first} to {last}, {known_as(known)}"
    if detail is None:
        implied = (
            "year",
            "zero_crossing_pct",
            *(() if any(map(_collared, curves)) else ("uncollared_price",)),
        )
        report = Report(title, UPDATE_FIELDS, [_row(year, c) for c in curves], known.batch, implied=implied)
    else:
        report = explain_steps(
            title, [s for c in curves for s in (c.reference_price, c.max_price)], known, detail
        )
    records = [
        {"area": c.plant.area, "first_month": first, "last_month": last}
        | {"max_price": c.max_price.value, "reference_price": c.reference_price.value}
        | {"zero_crossing_pct": c.plant.zero_crossing_pct}
        for c in curves
    ]
    report = replace(
        report,
        warnings=[
            *update.warnings(),
            *_against_shipped(curves, first),
            *_against_recorded(known, curves, first),
        ],
    )
    return Outcome(report, lambda: [sheet_of(DemandCurve.kind, f"curve update {year}", records)])


def _collared(curve: Updated) -> bool:
    return curve.reference_price.value != curve.uncollared_price.value


def _row(year: int, c: Updated) -> tuple[Cell, ...]:
    points = (price(c.max_price.value), price(c.reference_price.value), figure(c.plant.zero_crossing_pct))
    inputs = (price(c.gross_cost.value), price(c.revenue_offset.value), figure(c.winter_to_summer.value))
    return (str(year), c.plant.area, *points, *inputs, price(c.uncollared_price.value))


def _against_shipped(curves: list[Updated], month: str) -> Iterator[str]:
    for c in curves:
        known = shipped_curve(c.plant.area, month)
        if known and (known.max_price, known.reference_price) != (c.max_price.value, c.reference_price.value):
            yield (
                f"{known.area} differs from the published curve, with maximum {dollars(known.max_price)} and "
                f"reference {dollars(known.reference_price)} ({known.source}); a recorded curve replaces that"
            )


def _against_recorded(known: Known, curves: list[Updated], month: str) -> Iterator[str]:
    recorded = {c.area: c for c in sorted(known.about(DemandCurve, month), key=lambda c: c.first_month)}
    for c in curves:
        old = recorded.get(c.plant.area)
        if old and (old.max_price, old.reference_price) != (c.max_price.value, c.reference_price.value):
            yield (
                f"{old.area} differs from the curve on record, with maximum {dollars(old.max_price)} and "
                f"reference {dollars(old.reference_price)} (batch {old.source.batch})"
            )

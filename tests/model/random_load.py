"""Random loads and requirements."""

from collections import Counter
from decimal import Decimal

from tests.model.dates import add_days, add_months, first_day, months_of, period_of, year_of
from tests.model.month import ZONES
from tests.model.sketch import LSES, PLACES, SUPPLIERS


def areas_in(month):
    return [area for area in ZONES if area != "G-J" or month >= "2014-05"]


def report(s, month, **columns):
    s.add("lse_load", month=month, **columns, filed=s.maybe(s.day(month), 0.3))


def draw_loads(s):
    """Gives each place's total, which the reports keep close to."""
    totals, opens_late = {}, {district: s.chance(0.5) for district, _ in PLACES}
    reporting = [lse for lse in LSES if not s.own or lse in s.own]
    for district, zone in PLACES:
        lses = s.sample(reporting, min(len(reporting), s.choice((1, 4, 4) if s.even else (1, 2, 3, 4))))
        lses += ["others"] * s.chance(0.85 if s.own else 0.4)
        loads = {lse: Decimal(100) if s.even else s.figure(30, 300, 3) for lse in lses}
        if len(lses) > 1 and s.chance(0.15):
            loads[lses[-1]] = s.choice((0, 2))
        totals[district, zone] = sum(loads.values()) or 100
        for year in sorted(set(map(year_of, s.months))):
            months = [month for month in s.months if year_of(month) == year]
            starts = (f"{year}-05", months[0])
            start = starts[opens_late[district]]
            for lse, mw in loads.items():
                row = {"lse": s.spelt([lse]), "district": district, "zone": zone}
                # A report that starts late lies outside its district's constant total.
                report(s, s.choice(starts) if s.chance(0.02) else start, **row, load_mw=mw)
                if s.chance(0.03 if s.even else 0.2):
                    report(s, s.choice(months), **row, load_mw=mw + s.figure(0, 1))
    return totals


def draw_shifts(s):
    for _ in s.several(5):
        known = s.choice(s.tables["lse_load"] or [{"district": "CONED", "zone": "J", "lse": "CITY"}])
        loser = s.spelt([*LSES, "others"]) if s.own and s.chance(0.4) else known["lse"]
        gainers = [lse for lse in (*LSES, "others") if lse.lower() != loser.lower()]
        s.add(
            "load_shift",
            id=s.new_id("load_shift"),
            effective=s.day(add_months(s.month(), s.choice((0, 0, 0, -1, -13)))),
            reported=s.maybe(s.choice((s.day(s.month()), s.auction_day())), 0.75),
            district=known["district"],
            zone=known["zone"],
            from_lse=loser,
            to_lse=s.maybe(s.spelt(gainers), 0.55),
            load_mw=s.choice((100, 350)) if s.chance(0.08) else s.figure(0, 9, 3),
        )


def draw_overlaps(s):
    """Shifts reported after a month's cut-off, around the day that a report for that month was filed."""
    reports = [row for row in s.tables["lse_load"] if row["month"] in s.months]
    for row in s.sample(reports, min(len(reports), s.choice((0, 1, 2)))):
        reported = add_days(first_day(row["month"]), s.choice((-3, 0, 9, 35)))
        row["filed"] = add_days(reported, s.choice((-1, 0, 0, 1, 20)))
        other = s.choice([lse for lse in (*LSES, "others") if lse.lower() != row["lse"].lower()])
        loser, gainer = s.choice(((row["lse"], ""), (row["lse"], other), (other, row["lse"])))
        s.add(
            "load_shift",
            id=s.new_id("load_shift"),
            effective=add_days(first_day(row["month"]), -s.choice((0, 12))),
            reported=reported,
            district=row["district"],
            zone=row["zone"],
            from_lse=loser,
            to_lse=gainer,
            load_mw=s.figure(0, 3, 3),
        )


def draw_forecasts(s, totals):
    """Gives the years whose forecasts cover every district."""
    districts, complete = Counter(), []
    for (district, _), mw in totals.items():
        districts[district] += mw
    for year in sorted(set(map(year_of, s.months))):
        chosen = s.choice(([], [], list(districts), list(districts), ["LIPA"]))
        complete += [year] * (len(chosen) > 1)
        for district in chosen:
            gap = s.choice((s.figure(0.88, 1.12), 1, 1, 1, s.figure(0.98, 1.02))) if len(chosen) > 1 else 1
            mw = districts[district] * gap
            s.add(
                "district_forecast",
                year=year,
                district=district,
                adjusted_load_mw=mw,
                growth_pct=s.figure(-0.5, 1),
                substituted_mw=s.maybe(mw + 1, 0.2),
            )
    return complete


def draw_requirements(s, totals, forecast_years):
    """Gives each area's rough UCAP requirement."""
    # Where NYC's requirement is the higher, its load has a negative layer at GHI.
    rough, bounds = {}, s.choice(({}, {"NYC": (90, 110), "G-J": (70, 90)}))
    for area, zones in ZONES.items():
        peak = sum(mw for (_, zone), mw in totals.items() if zone in zones) + (60 if s.own else 0)
        percent = s.figure(110, 120, 1) if area == "NYCA" else s.figure(75, 125 if s.chance(0.2) else 100, 1)
        percent = s.figure(*bounds[area], 1) if area in bounds else percent
        rough[area] = round(peak * percent * Decimal("0.0092"), 1)
        for period in s.periods:
            if area not in areas_in(months_of(period)[0]):
                continue
            summed = area == "NYCA" and period[:4] in forecast_years
            for month in ["", *(m for m in s.months if period_of(m) == period and s.chance(0.1))]:
                s.add(
                    "requirement",
                    period=period,
                    area=area,
                    month=month,
                    peak_load_mw="" if summed else peak,
                    coincident_load_mw=s.maybe(peak - s.figure(0, 20), 0.8 if summed else 0.4),
                    requirement_pct=percent,
                    derating_factor=s.maybe(s.figure(0.04, 0.12, 4), 0.97 if s.own else 0.6),
                    exchange_mw=s.maybe(s.figure(0, 9), 0.2 * (area != "NYCA")),
                    ucap_mw=s.maybe(rough[area], 0.25),
                )
    return rough


def draw_ratings(s):
    for period in s.periods:
        for zone in "AGJK":
            for month in ["", *(m for m in s.months if period_of(m) == period and s.chance(0.15))]:
                s.add(
                    "resource_rating",
                    period=period,
                    resource=f"UNIT-{zone}",
                    supplier=SUPPLIERS[zone == "A"],
                    month=month,
                    zone=zone,
                    icap_mw=500,
                    adjusted_icap_mw=s.maybe(s.figure(480, 500)),
                    ucap_mw=s.figure(430, 480),
                )

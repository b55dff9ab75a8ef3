"""Random loads, requirements and trading."""

from collections import Counter
from decimal import Decimal

from tests.model.dates import add_days, add_months, first_day, months_of, period_of, year_of
from tests.model.month import ZONES
from tests.model.sketch import LOCATIONS, LSES, PLACES, SUPPLIERS


def areas_in(month):
    return [area for area in ZONES if area != "G-J" or month >= "2014-05"]


def draw_loads(s):
    """Gives each place's total, which the reports keep close to."""
    totals = {}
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
            for lse, mw in loads.items():
                row = {"lse": s.spelt([lse]), "district": district, "zone": zone}
                s.add("lse_load", month=s.choice((f"{year}-05", months[0])), **row, load_mw=mw)
                if s.chance(0.03 if s.even else 0.2):
                    s.add("lse_load", month=s.choice(months), **row, load_mw=mw + s.figure(0, 1))
    return totals


def draw_shifts(s):
    for _ in s.several(5):
        report = s.choice(s.tables["lse_load"] or [{"district": "CONED", "zone": "J", "lse": "CITY"}])
        loser = s.spelt([*LSES, "others"]) if s.own and s.chance(0.4) else report["lse"]
        gainers = [lse for lse in (*LSES, "others") if lse.lower() != loser.lower()]
        s.add(
            "load_shift",
            id=s.new_id("load_shift"),
            effective=s.day(add_months(s.month(), s.choice((0, 0, 0, -1, -13)))),
            reported=s.maybe(s.choice((s.day(s.month()), s.auction_day())), 0.75),
            district=report["district"],
            zone=report["zone"],
            from_lse=loser,
            to_lse=s.maybe(s.spelt(gainers), 0.55),
            load_mw=s.choice((100, 350)) if s.chance(0.08) else s.figure(0, 9, 3),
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
    rough = {}
    for area, zones in ZONES.items():
        peak = sum(mw for (_, zone), mw in totals.items() if zone in zones) + (60 if s.own else 0)
        percent = s.figure(110, 120, 1) if area == "NYCA" else s.figure(75, 125 if s.chance(0.2) else 100, 1)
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


def draw_results(s, rough):
    for month in s.months:
        spot, monthly = (add_days(first_day(month), -s.randint(*days)) for days in ((1, 6), (10, 20)))
        s.held[month] = [spot, monthly]
        dated, flat = s.chance(0.6), s.maybe(4, 0.3)
        for area in [*areas_in(month), *["HQ"] * s.chance(0.5)]:
            excess = s.choice((0, s.figure(-30, -1, 1), s.figure(-30, 40, 1)))
            given = s.choice(("cleared", "excess", "both")) if area in rough else ""
            row = {"month": month, "area": area}
            s.add(
                "auction_result",
                **row,
                auction="spot",
                price=0 if s.chance(0.04) else flat or s.figure(1, 20),
                cleared_mw=max(rough[area] + excess, 0) if given in ("cleared", "both") else "",
                excess_mw={"excess": excess, "both": -excess}.get(given, ""),
                held=s.maybe(add_days(spot, s.chance(0.2)), 0.7),
            )
            held = add_days(monthly, s.chance(0.2)) if dated else ""
            name = s.choice(("monthly", f"monthly-{month}"))
            s.add("auction_result", **row, auction=name, price=s.figure(1, 20), held=held)
            s.add("auction_result", **row, auction=f"monthly-{add_months(s.months[0], -1)}", price=7)
    for period in s.periods:
        for area in [*areas_in(months_of(period)[0]), *["PJM"] * s.chance(0.5)]:
            s.add("auction_result", month=period, auction="strip", area=area, price=s.figure(1, 20))


def certify(s, **columns):
    s.add("certification", id=s.new_id("certification"), **columns)


def draw_trades(s):
    auctions = ("strip", "monthly", f"monthly-{add_months(s.months[0], -1)}")
    for _ in s.several(6):
        lse, mw = s.spelt(LSES), s.figure(1, s.choice((30, 400)), 1)
        where = {"month": s.month(), "location": s.choice(LOCATIONS)}
        if s.chance(0.5):
            certify(s, **where, seller=s.spelt([*SUPPLIERS, lse]), buyer=lse, ucap_mw=mw, resource="UNIT-J")
        else:
            s.add("award", **where, auction=s.choice(auctions), participant=lse, side="buy", ucap_mw=mw)
        resold = s.choice((mw + 1, mw, mw, *[s.figure(0, float(mw), 1)] * 7))
        if s.chance(0.25):
            buyers = [name for name in (*LSES, "export", "others") if name.lower() != lse.lower()]
            certify(s, **where, seller=lse, buyer=s.choice(buyers), ucap_mw=resold)
        elif s.chance(0.3):
            auction = s.choice(("spot", *auctions))
            s.add("award", **where, auction=auction, participant=lse, side="sell", ucap_mw=resold)
    for _ in s.several(2):
        sale = {"location": s.choice(LOCATIONS), "resource": "UNIT-A", "ucap_mw": s.figure(1, 99, 1)}
        certify(s, month=s.span(), seller="Hydro", buyer=s.spelt([*LSES, "export"]), **sale)
        seller, auction = s.spelt([*SUPPLIERS, "CITY"]), s.choice(("spot", *auctions))
        month = s.span() if auction == "strip" else s.month()
        s.add("award", month=month, auction=auction, participant=seller, side="sell", **sale)

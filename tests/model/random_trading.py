"""Random auction results and trades."""

from tests.model.dates import add_days, add_months, first_day, months_of
from tests.model.random_load import areas_in
from tests.model.sketch import LOCATIONS, LSES, SUPPLIERS


def buyer_price(s, area):
    return s.maybe(s.figure(0, 4), 0.4 * (area == "NYCA"))


def draw_results(s, rough):
    for month in s.months:
        spot, monthly = (add_days(first_day(month), -s.randint(*days)) for days in ((1, 6), (10, 20)))
        # Rarely, a month's cut-off comes before that of the month before.
        monthly = add_days(monthly, -45 * s.chance(0.15))
        s.held[month] = [spot, monthly]
        dated, flat = s.chance(0.6), s.maybe(4, 0.3)
        for area in [*areas_in(month), *(name for name in ("HQ", "PJM") if s.chance(0.6))]:
            excess = s.choice((0, s.figure(-30, -1, 1), s.figure(-30, 40, 1)))
            given = s.choice(("cleared", "excess", "both")) if area in rough else ""
            row = {"month": month, "area": area}
            s.add(
                "auction_result",
                **row,
                auction="spot",
                price=0 if s.chance(0.04 if area in rough else 0.6) else flat or s.figure(1, 20),
                buyer_price=buyer_price(s, area),
                cleared_mw=max(rough[area] + excess, 0) if given in ("cleared", "both") else "",
                excess_mw={"excess": excess, "both": -excess}.get(given, ""),
                held=s.maybe(add_days(spot, s.chance(0.2)), 0.7),
            )
            held = add_days(monthly, s.chance(0.2)) if dated else ""
            name = s.choice(("monthly", f"monthly-{month}"))
            prices = {"price": s.maybe(s.figure(1, 20), 0.9) or 0, "buyer_price": buyer_price(s, area)}
            s.add("auction_result", **row, auction=name, **prices, held=held)
            s.add("auction_result", **row, auction=f"monthly-{add_months(s.months[0], -1)}", price=7)
    for period in s.periods:
        for area in [*areas_in(months_of(period)[0]), *["PJM"] * s.chance(0.5)]:
            prices = {"price": s.figure(1, 20), "buyer_price": buyer_price(s, area)}
            s.add("auction_result", month=period, auction="strip", area=area, **prices)


def certify(s, dated=0.3, **columns):
    near = columns["month"] if columns["month"] in s.months else s.month()
    certified = add_days(s.choice((s.held[near][0], first_day(near))), s.choice((-1, 0, 1)))
    private = s.maybe(s.figure(1, 20), 0.2)
    s.add(
        "certification",
        id=s.new_id("certification"),
        **columns,
        certified=s.maybe(certified, dated),
        price=private,
    )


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
        certify(s, dated=0.6, month=s.span(), seller="Hydro", buyer=s.spelt([*LSES, "export"]), **sale)
        seller, auction = s.spelt([*SUPPLIERS, "CITY"]), s.choice(("spot", *auctions))
        month = s.span() if auction == "strip" else s.month()
        s.add("award", month=month, auction=auction, participant=seller, side="sell", **sale)

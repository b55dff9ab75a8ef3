"""Random findings, SCRs and pools."""

from tests.model.dates import add_days, add_months, first_day, last_day, months_of, period_of
from tests.model.random_trading import certify
from tests.model.sketch import LOCATIONS, LSES, RIPS, SUPPLIERS

CLOCK_CHANGES = {
    "2013-11": "2013-11-03T01:30-05:00",
    "2014-03": "2014-03-09T03:00",
    "2020-03": "2020-03-08T01:59",
    "2021-11": "2021-11-07T01:30-04:00",
    "2024-03": "2024-03-10T07:30+00:00",
}


def draw_findings(s):
    for _ in s.several(3):
        first, supplier, location = s.month(), s.spelt([*SUPPLIERS, *SUPPLIERS, "CITY"]), s.choice(LOCATIONS)
        last, cover = s.maybe(add_months(first, s.randint(0, 2))), s.maybe(s.figure(0, 12), 0.4)
        icap = s.chance(0.5)
        s.add(
            "shortfall",
            id=s.new_id("shortfall"),
            supplier=supplier,
            resource=s.maybe(f"UNIT-{s.choice('AGJK')}"),
            location=location,
            first_month=first,
            last_month=last,
            mw=s.choice((s.figure(0, 20), s.figure(0, 20), "0.05", "7.25")),
            basis="icap" if icap else s.maybe("ucap"),
            derating_factor=s.maybe(s.figure(0, 0.2), 0.3 * icap),
            covered_mw=cover,
            found=s.day(s.choice((first, s.month()))),
        )
        if cover and s.chance(0.85):
            for period in s.periods:
                bought = {"location": location, "ucap_mw": cover, "resource": "SPARE"}
                certify(s, dated=0.05, month=period, seller="RIP1", buyer=supplier, **bought)


def draw_external_findings(s):
    for _ in s.several(2):
        first, last = sorted((s.month(), s.month()))
        times = [f"{s.day(month)}T{s.choice(('00:00', '09:20', '23:00'))}" for month in (first, last)]
        times[s.chance(0.5)] = CLOCK_CHANGES.get(first, f"{first}-15T12:00")
        times.sort()
        s.add(
            "external_shortfall",
            id=s.new_id("external_shortfall"),
            supplier=s.spelt(SUPPLIERS),
            location=s.choice((*LOCATIONS, "HQ", "PJM")),
            mw=s.figure(0, 50),
            first_month=first,
            last_month=last,
            last_delivery=s.maybe(times[0], 0.7),
            next_delivery=s.maybe(times[1], 0.7 * (times[0][:10] != times[1][:10])),
        )


def kw(s, low, high):
    """Often round, so that measures tie."""
    return s.randint(low, high) * 500 + s.choice((0, 0, s.randint(0, 499)))


def draw_scr(s, scr):
    for period in s.periods:
        inside = [month for month in s.months if period_of(month) == period]
        for month in ["", *(month for month in inside if s.chance(0.3))]:
            s.add(
                "scr_enrollment",
                period=period,
                scr=scr,
                month=month,
                rip=s.spelt([*RIPS, "RIP1"]),
                zone=s.choice("JJJGA"),
                acl_kw=kw(s, 4, 6),
                provisional=s.choice(("yes", "yes", "no", "")),
                incremental_kw=s.maybe(s.choice((0, 500, 1000)), 0.7),
                ucap_factor=s.choice((1, s.figure(0.7, 1.1, 4))),
            )
        if s.chance(0.4):
            s.add("scr_verification", period=period, scr=scr, verified_acl_kw=kw(s, 1, 6))
        for month in s.sample(months_of(period), s.choice((0, 1, 2, 4, 5, 6))):
            s.add("scr_monthly_acl", month=month, scr=scr, acl_kw=kw(s, 3, 8))
        if s.chance(0.3):
            sold = add_days(first_day(months_of(period)[0]), -30)
            s.add("scr_sale", month=period, scr=scr, id="strip", icap_kw=kw(s, 0, 2), sold=sold)
        for month in months_of(period):
            s.add("scr_metering", month=month, scr=scr, max_load_kw=kw(s, 1, 6), demand_kw=kw(s, 0, 5))
    for month in s.months:
        if s.chance(0.85):
            sold = s.maybe(s.choice(s.held[month]), 0.9)
            s.add("scr_sale", month=month, scr=scr, icap_kw=kw(s, 0, 5), sold=sold)
    for _ in s.several(3):
        start, end = sorted((s.day(s.month()), s.day(s.month())))
        sales = [row["sold"] for row in s.tables["scr_sale"] if row["scr"] == scr]
        reported = s.maybe(s.choice([s.day(s.month()), s.day(s.month()), *sales]), 0.75)
        change = {"start": start, "end": s.maybe(end), "reported": reported}
        change["reduction_kw"] = s.maybe(kw(s, 1, 3), 1 if reported else 0.5)
        s.add("scr_status_change", id=s.new_id("scr_status_change"), scr=scr, **change)


def draw_scrs(s):
    scrs = [f"SCR{number}" for number in range(s.choice((0, 1, 2, 3)))]
    for scr in scrs:
        draw_scr(s, scr)
    if not scrs:
        return
    for period in s.periods:
        for _ in s.several(4):
            passed = s.maybe(add_days(last_day(months_of(period)[-1]), 75), 0.8)
            data, rip = s.maybe(s.choice(("verification", "performance"))), s.maybe(s.spelt(RIPS), 0.4)
            s.add("scr_deadline", period=period, data=data, rip=rip, passed=passed)
    for number in s.several(5):
        hour = f"{s.day(s.month())}T{(23, 0, 14, 15, 20)[number]:02}:00"
        where = {"rip": s.spelt(RIPS), "zone": s.choice("JJGA"), "hour": hour}
        for scr in s.choice(([""], scrs)):
            s.add("scr_performance", **where, scr=scr, reduction_kw=kw(s, -1, 3))


def draw_zone_sales(s):
    for row in list(s.tables["scr_enrollment"]):
        if s.chance(0.6):
            continue
        name = f"ZONE-{row['zone']}"
        s.add("scr_aggregation", period=row["period"], rip=row["rip"], aggregation=name, zone=row["zone"])
        for _ in s.several(4):
            sale = {"month": s.month(), "location": {"J": "NYC", "G": "GHI", "A": "ROS"}[row["zone"]]}
            sale["resource"] = s.choice((name, name, name, row["scr"]))
            sale["ucap_mw"] = s.maybe(s.figure(0.1, 4, 1), 0.9) or 0
            if s.chance(0.6):
                s.add("award", **sale, auction="spot", participant=row["rip"], side="sell")
            else:
                certify(s, dated=0.6, **sale, seller=row["rip"], buyer="others")


def posted_totals(s, odds):
    if not s.chance(odds):
        return {"principal": "", "interest": ""}
    return {
        "principal": s.maybe(s.figure(0, 90000), 0.9) or 0,
        "interest": s.maybe(s.figure(0, 900), 0.8) or 0,
    }


def draw_pool(s, month):
    location = s.choice((*LOCATIONS, "NYC", "LI"))
    pool = {"month": month, "location": location}
    days = [s.day(add_months(month, s.randint(2, 9))) for _ in range(4)]
    for _ in range(s.choice((0, 1, 1, 2, 3, 4))):
        payer, amount = (
            s.spelt([*LSES, "GEN", "others", "others"]),
            s.figure(0.01, s.choice((1, 90000, 90000))),
        )
        s.add(
            "payment", id=s.new_id("payment"), **pool, date=s.choice(days), participant=payer, amount=amount
        )
        if s.chance(0.25):
            refund = s.choice((amount, s.figure(0.01, float(amount) * 1.1)))
            row = {"date": s.choice(days), "participant": payer, "amount": -refund}
            s.add("payment", id=s.new_id("payment"), **pool, **row)
    for _ in s.several(4):
        paid = add_days(s.choice(days), s.choice((0, 1, 40, 100)))
        s.add("rebate_payment", id=s.new_id("rebate_payment"), **pool, paid=paid, **posted_totals(s, 0.3))
    for _ in s.several(2):
        s.add(
            "procurement",
            id=s.new_id("procurement"),
            month=month,
            supplier=s.spelt(SUPPLIERS),
            location=s.choice((location, location, "ROS")),
            ucap_mw=s.figure(0.1, 9, 1),
            price=s.figure(1, 20),
            start=s.maybe(f"{month}-{s.randint(1, 28):02}"),
            price_cap=s.maybe(s.figure(1, 9), 0.3),
        )


def draw_money(s):
    for _ in s.several(4):
        draw_pool(s, s.month())
    for offset in range(0, 48, 3):
        month = add_months(s.months[0], offset)
        s.add("interest_rate", quarter=f"{month[:4]}Q{(int(month[5:]) + 2) // 3}", annual_pct=s.figure(3, 9))
    for _ in s.several(1):
        s.add(
            "adjustment",
            id=s.new_id("adjustment"),
            month=s.month(),
            participant=s.spelt([*LSES, *RIPS]),
            amount=s.figure(-999, 999),
            reason="Agreed",
            charge=s.maybe("energy_recovery"),
        )

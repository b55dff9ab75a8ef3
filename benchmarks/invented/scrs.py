"""A period's Special Case Resources."""

from collections import defaultdict
from datetime import timedelta
from fractions import Fraction

from benchmarks.invented.rows import ZONES, Rows, fixed
from ledger.calendar import first_day, months_of


def add_scrs(year: Rows, period: str) -> dict[tuple[str, str], int]:
    """Gives the tenths of a MW of UCAP that each RIP sells at each location, in each month."""
    ucap_kw: dict[tuple[str, str], Fraction] = defaultdict(Fraction)
    pick, months = year.random, months_of(period)
    sold: dict[tuple[str, str], int] = defaultdict(int)
    for number in range(year.size.scrs):
        scr, rip, zone = f"SCR{number:05}", year.rips[number % len(year.rips)], pick.choice(list(ZONES))
        acl, provisional, increment = pick.randint(100, 900), pick.random() < 0.1, pick.random() < 0.05
        row = {
            "provisional": "yes" if provisional else "no",
            "incremental_kw": acl // 4 if increment else "",
        }
        factor = fixed(pick.randint(7000, 10200), 4)
        year.add(
            "scr_enrollment",
            period=period,
            scr=scr,
            rip=rip,
            zone=zone,
            acl_kw=acl,
            ucap_factor=factor,
            **row,
        )
        sold[rip, zone] += acl // 2
        ucap_kw[rip, ZONES[zone][1]] += acl // 2 * Fraction(factor)
        if (provisional or increment) and pick.random() < 0.9:
            year.add(
                "scr_verification",
                period=period,
                scr=scr,
                verified_acl_kw=pick.randint(acl // 2, acl + 99),
            )
        if pick.random() < 0.05:
            start = year.day(pick.choice(months[:4]))
            row = {
                "start": start,
                "end": start + timedelta(pick.randint(10, 55)),
                "reduction_kw": acl // 3,
            }
            reported = "" if pick.random() < 0.3 else start + timedelta(pick.randint(-40, 20))
            year.add("scr_status_change", id=f"ST-{period}-{number}", scr=scr, reported=reported, **row)
        for month in months:
            year.add("scr_sale", month=month, scr=scr, icap_kw=acl // 2, sold=first_day(month) - timedelta(4))
            year.add("scr_metering", month=month, scr=scr, max_load_kw=pick.randint(acl // 3, acl))
    for (rip, zone), kw in sorted(sold.items()):
        for month in months[2:4]:
            reduction = pick.randint(kw * 7 // 10, kw * 11 // 10)
            year.add("scr_performance", rip=rip, zone=zone, hour=f"{month}-15T15:00", reduction_kw=reduction)
    year.add("scr_deadline", period=period, passed=year.day(months[-1], 100, 100))
    return {position: kw // 100 for position, kw in sorted(ucap_kw.items())}

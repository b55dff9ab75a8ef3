"""Special Case Resources (5.14.2.3)."""

from collections import Counter
from fractions import Fraction

from tests.model.dates import first_day, last_day, month_at, months_of, period_of, seconds
from tests.model.figures import Missing, Unsettled, greatest, is_zero, known, least, number
from tests.model.month import Month
from tests.model.purchases import certified_in_time
from tests.model.shortfalls import PENALTY

MEASURES = ("provisional", "incremental", "status")


def has_passed(m, data, rip):
    for for_rip, for_data in (rip, data), (rip, ""), ("", data), ("", ""):
        if row := m.book.row("scr_deadline", period=m.period, rip=for_rip, data=for_data):
            return bool(row["passed"])
    return False


def enrollment(m, scr):
    return m.book.latest("scr_enrollment", m.month, period=m.period, scr=scr)


def own_kw(m, scr):
    return sum(number(row, "icap_kw") for row in m.book.rows("scr_sale", month=m.month, scr=scr))


def members(m, rip, zone):
    rows = (enrollment(m, scr) for scr in sorted({row["scr"] for row in m.book.rows("scr_enrollment")}))
    return [row for row in rows if row and (row["rip"], row["zone"]) == (rip, zone)]


def zone_kw(m, rip, zone):
    """The UCAP traded from a zone, or None if no trade of the month names an aggregation there."""
    names = {
        row["aggregation"] for row in m.book.rows("scr_aggregation", period=m.period, rip=rip, zone=zone)
    }
    awards = m.book.rows("award", month=m.month, participant=rip, side="sell")
    offered = awards + m.book.rows("certification", month=m.month, seller=rip)
    if not any(row["resource"] in names for row in offered):
        return None
    names |= {row["scr"] for row in members(m, rip, zone)}
    counted = awards + certified_in_time(m, seller=rip)
    return 1000 * sum(number(row, "ucap_mw") for row in counted if row["resource"] in names)


def sold_kw(m, scr):
    """In ICAP: its share of what its zone traded, or else its own sales."""
    row = enrollment(m, scr)
    traded = zone_kw(m, row["rip"], row["zone"]) if row else None
    if traded is None:
        return own_kw(m, scr)
    rows = members(m, row["rip"], row["zone"])
    weights = {each["scr"]: own_kw(m, each["scr"]) for each in rows}
    if not any(weights.values()):
        weights = {each["scr"]: number(each, "acl_kw") for each in rows}
    return traded * weights[scr] / sum(weights[each["scr"]] * number(each, "ucap_factor") for each in rows)


def changes(m, scr):
    """Of the changes in effect: the kW of each reported in time, of each late, and if any is unreported."""
    dates = [row["sold"] for row in m.book.rows("scr_sale", month=m.month, scr=scr) if row["sold"]]
    in_time, late, unreported = [], [], False
    for row in m.book.rows("scr_status_change", scr=scr):
        if row["start"] > last_day(m.month) or (row["end"] and row["end"] < first_day(m.month)):
            continue
        kw = number(row, "reduction_kw")
        if not row["reported"] or row["reported"] > last_day(months_of(m.period)[-1]):
            unreported = True
        elif row["reported"] >= min(dates, default=first_day(m.month)):
            late.append(kw)
        elif dates:
            in_time.append(kw)
        else:
            in_time.append(kw * Missing("sold"))
            late.append(kw * Missing("sold"))
    return in_time, late, unreported


def from_monthly_acls(m, scr):
    """The verified ACL of an SCR that has no verification."""
    months = months_of(m.period)
    enrolled = [
        month for month in months if number(enrollment(Month(m.book, month), scr), "incremental_kw", 0)
    ]
    rows = [row for row in m.book.rows("scr_monthly_acl", scr=scr) if row["month"] in months]
    if not (enrolled and rows):
        return 0
    highest = sorted(number(row, "acl_kw") for row in rows)[-2:]
    unreported = set(enrolled) - {row["month"] for row in rows}
    return sum(highest) / (len(highest) + len(unreported))


def measures(m, scr):
    """kW of UCAP for each measure that applies in the month."""
    row, icap = enrollment(m, scr), sold_kw(m, scr)
    acl, factor = number(row, "acl_kw"), number(row, "ucap_factor")
    overdue = has_passed(m, "verification", row["rip"])
    verification = m.book.row("scr_verification", period=m.period, scr=scr)
    verified = number(verification, "verified_acl_kw", from_monthly_acls(m, scr))
    metering = m.book.row("scr_metering", month=m.month, scr=scr)
    provisional = row["provisional"] == "yes" and (verification or overdue)
    if m.month < "2014-05":
        kw = icap * factor + number(metering, "demand_kw") - verified
        return {"provisional": greatest(0, kw)} if provisional else {}
    found = {}
    in_time, late, unreported = changes(m, scr)
    if provisional:
        found["provisional"] = acl - verified
    if number(row, "incremental_kw", 0) > 0 and (verification or overdue):
        found["incremental"] = acl + number(row, "incremental_kw") - sum(in_time) - verified
    if late:
        found["status"] = sum(late)
    if unreported and overdue:
        found["status"] = greatest(sum(late), acl - number(metering, "max_load_kw"))
    return {name: least(greatest(0, kw), icap) * factor for name, kw in found.items()}


def counted_kw(m, scr, rip):
    """The month's kW under the measure with the period's greatest charge."""
    now, charges = measures(m, scr), Counter()
    if all(map(is_zero, now.values())):
        return 0
    for month in months_of(m.period):
        other = Month(m.book, month)
        row = enrollment(other, scr)
        if sold_kw(other, scr) and row and row["rip"] == rip:
            location = other.location_of(row["zone"])
            for name, kw in measures(other, scr).items():
                charges[name] += other.worth(kw, location) if known(other.price(location)) else 0
    rivals = [name for name in MEASURES if name in charges]
    if len({now.get(name, 0) for name in rivals}) == 1:
        return now[rivals[0]]
    if not known(m.price(m.location_of(enrollment(m, scr)["zone"]))):
        raise Unsettled("missing: the month's own price, which may change the measure")
    return now.get(max(rivals, key=charges.get), 0)


def best_hour_kw(m, rip, zone):
    hours = Counter()
    for row in m.book.rows("scr_performance", rip=rip, zone=zone):
        if period_of(month_at(row["hour"])) == m.period:
            hours[seconds(row["hour"])] += number(row, "reduction_kw")
    # An hour in which load rose achieved no reduction.
    return max([0, *hours.values()])


def scr_lines(m):
    short, sold = Counter(), Counter()
    if not all(enrollment(m, row["scr"]) for row in m.book.rows("scr_sale", month=m.month)):
        raise Unsettled("missing: the enrollment of an SCR that was sold")
    for row in m.book.rows("scr_aggregation", period=m.period):
        place = row["rip"], row["zone"]
        if m.gets_lines(row["rip"]) and zone_kw(m, *place) and not members(m, *place):
            raise Unsettled("missing: an enrollment in a zone that was sold")
    for scr in sorted({row["scr"] for row in m.book.rows("scr_enrollment")}):
        row = enrollment(m, scr)
        if row and m.gets_lines(row["rip"]) and sold_kw(m, scr):
            short[row["rip"], row["zone"]] += counted_kw(m, scr, row["rip"])
            sold[row["rip"], row["zone"]] += sold_kw(m, scr) * number(row, "ucap_factor")
    for rip, zone in sold:
        found = {"scr_deficiency": short[rip, zone]}
        if has_passed(m, "performance", rip):
            found["portfolio_deficiency"] = sold[rip, zone] - best_hour_kw(m, rip, zone)
        for charge, kw in found.items():
            location = m.location_of(zone)
            mw = m.in_steps(kw * Fraction(1, 1000), portfolio=charge == "portfolio_deficiency")
            yield rip, charge, location, zone, PENALTY * m.worth(mw, location)

"""Auction charges and load-shift payments (5.11.2, 5.11.3, 5.14.1).

Here and in the other charges, a line is (participant, charge, location, ref, exact amount).
"""

from collections import Counter
from fractions import Fraction

from tests.model.dates import days_from, days_in
from tests.model.figures import Unsettled, greatest, number
from tests.model.loads import OTHERS
from tests.model.month import LOCATION
from tests.model.pools import rebate_on_one_mw
from tests.model.shortfalls import findings


def award_lines(m):
    for row in m.book.rows("award", month=m.month):
        price = m.purchase_price if row["side"] == "buy" else m.award_price
        amount = number(row, "ucap_mw") * 1000 * price(row["location"], row["auction"])
        charge, sign = ("auction_purchase", 1) if row["side"] == "buy" else ("auction_sale", -1)
        yield row["participant"], charge, m.shown(row["location"]), row["auction"], sign * amount


def certified_in_time(m, **where):
    rows = m.book.rows("certification", month=m.month, **where)
    return [row for row in rows if row["certified"] <= m.cut_off("spot")]


def holdings(m, lse):
    """At each area's own location."""
    held = Counter()
    for row in certified_in_time(m, buyer=lse):
        held[m.area_of(row["location"])] += number(row, "ucap_mw")
    for row in m.book.rows("award", month=m.month, participant=lse, side="buy"):
        held[m.area_of(row["location"])] += number(row, "ucap_mw")
    resales = certified_in_time(m, seller=lse, resource="")
    resales += m.book.rows("award", month=m.month, participant=lse, side="sell", resource="")
    for row in resales:
        held[m.area_of(row["location"])] -= number(row, "ucap_mw")
    for row in findings(m):
        if row["supplier"] == lse:
            held[m.area_of(row["location"])] -= number(row, "covered_mw", 0)
    if any(mw < 0 for mw in held.values()):
        raise Unsettled("holdings below zero")
    return held


def cascade(m, shares, total_mw, held, credited=False):
    found = {}
    for area in m.areas:
        if shares[area] == 0:
            found[area] = 0
            continue
        have = held[area] + sum(held[inner] + found[inner] for inner in m.inside(area))
        target = shares[area] * total_mw(area)
        layer = target - sum(shares[inner] * total_mw(inner) for inner in m.directly_inside(area))
        floor = -greatest(0, -layer) if credited else 0
        found[area] = greatest(floor, target - have)
    return found


def spot_mw(m, shares, held):
    return cascade(m, shares, m.cleared_mw, held, credited=m.has("negative layers"))


def spot_lines(m, loads):
    for lse in loads.lses():
        shares, held = loads.shares(lse), holdings(m, lse)
        spot = spot_mw(m, shares, held)
        fee = cascade(m, shares, m.ucap_mw, {area: held[area] + spot[area] for area in m.areas})
        for area in m.areas:
            yield lse, "spot_purchase", LOCATION[area], "", m.cost(spot[area], LOCATION[area])
            yield lse, "supplemental_fee", LOCATION[area], "", m.worth(fee[area], LOCATION[area])


def moves(loads, shift):
    """(gainer, MW) for a pending shift."""
    mw = number(shift, "load_mw") * loads.scale.get(shift["district"], 1)
    if shift["to_lse"]:
        return [(shift["to_lse"], mw)]
    place, loser = (shift["district"], shift["zone"]), loads.holder(shift["from_lse"])
    there = loads.mw[place]
    gainers = [lse for lse in there if lse != loser]
    if gainers or loser != OTHERS:
        loads.check_departure(place, there[OTHERS] - mw if loser == OTHERS else 0)
    total = there.total() - min(mw, there[loser])
    return [(lse, mw * there[lse] / total) for lse in gainers]


def shift_lines(m, loads):
    for shift in loads.pending:
        loser, location = shift["from_lse"], m.location_of(shift["zone"])
        part = Fraction(days_from(shift["effective"], m.month), days_in(m.month))
        for gainer, mw in moves(loads, shift):
            if not (m.gets_lines(gainer) or m.gets_lines(loser)):
                continue
            shares = loads.shares_of_one_mw(shift["zone"])
            spot = spot_mw(m, shares, Counter())
            cost = sum(m.cost(spot[area], LOCATION[area]) for area in m.areas)
            rebate = rebate_on_one_mw(m, loads, shares)
            for charge, rate in ("load_shift", cost), ("load_shift_rebate", -rebate):
                yield gainer, charge, location, loser, mw * rate * part
                yield loser, charge, location, gainer, -mw * rate * part

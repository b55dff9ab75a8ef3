"""Supplier shortfalls (5.14.2.1, 5.14.2.2)."""

from fractions import Fraction

from tests.model.dates import add_months, first_day, seconds
from tests.model.figures import is_zero, known, number

PENALTY = Fraction(3, 2)


def findings(m, kind="shortfall"):
    return [
        row
        for row in m.book.rows(kind)
        if row["first_month"] <= m.month <= (row["last_month"] or row["first_month"])
        and m.gets_lines(row["supplier"])
    ]


def to_ucap(m, finding):
    if finding["basis"] != "icap":
        return 1
    if finding["derating_factor"]:
        return 1 - number(finding, "derating_factor")
    if rating := m.for_month("resource_rating", resource=finding["resource"], supplier=finding["supplier"]):
        return number(rating, "ucap_mw") / number(rating, "icap_mw")
    return 1 - m.derating(m.area_of(finding["location"]))


def is_in_advance(m, found):
    held = m.held("spot")
    if known(held) or found[:7] == add_months(m.month, -1):
        return found <= held
    return found < first_day(m.month)


def shortfall_lines(m):
    for row in findings(m):
        mw = m.in_steps(number(row, "mw") * to_ucap(m, row) - number(row, "covered_mw", 0))
        amount = m.worth(mw, row["location"])
        if is_zero(amount):
            continue
        if not is_in_advance(m, row["found"]):
            charge, amount = "retro_deficiency", PENALTY * amount
        else:
            charge = "deficiency" if m.is_short(m.area_of(row["location"])) else "shortfall_purchase"
        yield row["supplier"], charge, m.shown(row["location"]), row["id"], amount


def external_lines(m):
    opens, closes = seconds(first_day(m.month)), seconds(first_day(add_months(m.month, 1)))
    for row in findings(m, "external_shortfall"):
        start = max(opens, seconds(row["last_delivery"])) if row["last_delivery"] else opens
        end = min(closes, seconds(row["next_delivery"])) if row["next_delivery"] else closes
        part = Fraction(max(end - start, 0), closes - opens)
        if m.setting("external_proration", "monthly") == "literal":
            part /= 12
        amount = PENALTY * m.in_steps(number(row, "mw")) * 1000 * m.price(row["location"]) * part
        yield row["supplier"], "external_deficiency", m.shown(row["location"]), row["id"], amount

"""Pools, rebates and interest (5.14.1.3, 5.14.3)."""

from calendar import isleap
from collections import defaultdict
from fractions import Fraction
from math import floor

from tests.model.dates import add_days, days_from, days_in
from tests.model.figures import Unsettled, greatest, is_zero, least, number, rounded
from tests.model.loads import OTHERS
from tests.model.month import LOCATION


def procured(m, row):
    price = least(
        number(row, "price"), m.price(row["location"]), number(row, "price_cap", number(row, "price"))
    )
    return number(row, "ucap_mw") * 1000 * price * days_from(row["start"], m.month) / days_in(m.month)


def procurement_lines(m):
    for row in m.book.rows("procurement", month=m.month):
        yield row["supplier"], "procurement", m.shown(row["location"]), row["id"], -procured(m, row)


def of_pool(m, kind, area):
    return [row for row in m.book.rows(kind, month=m.month) if m.area_of(row["location"]) == area]


def use_up(collections, amount):
    """Takes an amount off [day, amount] pairs in their order, and gives what they could not meet."""
    for collection in collections:
        taken = min(amount, collection[1])
        collection[1] -= taken
        amount -= taken
    return amount


def after_refunds(m, area):
    payments, collections = of_pool(m, "payment", area), []
    for payer in {row["participant"] for row in payments}:
        paid = [[row["date"], number(row, "amount")] for row in payments if row["participant"] == payer]
        kept = sorted((pair for pair in paid if pair[1] > 0), reverse=True)
        if use_up(kept, -sum(amount for _, amount in paid if amount < 0)):
            raise Unsettled("a refund above the collections")
        collections += kept
    return sorted(collections)


def is_rebated(m, area):
    return m.setting("rebate_trigger", "area_short") == "always" or m.is_short(area)


def posted(m, area, column):
    """{day paid: the pool's posted principal, or interest}"""
    found = defaultdict(int)
    for row in of_pool(m, "rebate_payment", area):
        if row[column]:
            found[row["paid"]] += number(row, column)
    return found


def payouts(m, area):
    """{day paid: [(day collected, amount)]}, for the days with no posted totals."""
    collections, found = after_refunds(m, area), defaultdict(list)
    days = sorted(row["paid"] for row in of_pool(m, "rebate_payment", area))
    collections = [pair for pair in collections if pair[1] and days and pair[0] <= days[-1]]
    paid_on = {collected: next(day for day in days if day >= collected) for collected, _ in collections}
    unposted = set(paid_on.values()) - set(posted(m, area, "principal"))
    if not unposted or is_rebated(m, area) is False:
        return {}
    use_up(collections, sum(rounded(procured(m, row)) for row in of_pool(m, "procurement", area)))
    for collected, amount in collections:
        if amount and paid_on[collected] in unposted and is_rebated(m, area):
            found[paid_on[collected]].append((collected, amount))
    if found and m.own and all(row["participant"] in m.own for row in of_pool(m, "payment", area)):
        raise Unsettled("missing: the rest of the market's payments")
    return found


def interest(m, principal, collected, paid):
    balance, accrued, day = principal, 0, collected
    while principal and day < paid:
        day = add_days(day, 1)
        quarter = f"{day[:4]}Q{(int(day[5:7]) + 2) // 3}"
        annual = number(m.book.row("interest_rate", quarter=quarter), "annual_pct") / 100
        daily = annual / (366 if isleap(int(day[:4])) else 365)
        if m.setting("interest_method", "daily") == "monthly_rate":
            daily = rounded(daily * days_in(day), 4) / days_in(day)
        accrued += balance * daily
        if day[5:] in ("03-31", "06-30", "09-30", "12-31"):
            balance, accrued = balance + accrued, 0
    return balance + accrued - principal


def paid_out(m, area, column):
    """{day paid: the principal, or the interest}, without those of zero."""
    found = {day: total for day, total in posted(m, area, column).items() if total and is_rebated(m, area)}
    for paid, parts in payouts(m, area).items():
        if column == "principal":
            found[paid] = sum(amount for _, amount in parts)
        else:
            found[paid] = rounded(sum(interest(m, amount, collected, paid) for collected, amount in parts))
    return {day: total for day, total in found.items() if total}


def weight(m, area, shares):
    if area != "NYCA":
        return shares[area]
    inner = m.directly_inside(area)
    return greatest(0, shares[area] * m.icap_mw(area) - sum(shares[name] * m.icap_mw(name) for name in inner))


def weights(m, loads, area):
    return {lse: weight(m, area, loads.shares(lse)) for lse in [*loads.lses(), OTHERS]}


def total_of(by_lse):
    if not (total := sum(by_lse.values())):
        raise Unsettled("nobody has a weight in the pool")
    return total


def shared(amount, by_lse):
    exact = {lse: amount * 100 * part / total_of(by_lse) for lse, part in by_lse.items()}
    cents = {lse: floor(share) for lse, share in exact.items()}
    by_remainder = sorted(exact, key=lambda lse: (cents[lse] - exact[lse], lse.lower()))
    for lse in by_remainder[: int(amount * 100) - sum(cents.values())]:
        cents[lse] += 1
    return {lse: Fraction(count, 100) for lse, count in cents.items()}


def rebate_lines(m, loads):
    for area in m.areas:
        after_refunds(m, area)
        by_lse = weights(m, loads, area)
        if m.own and all(is_zero(by_lse.get(lse, 0)) for lse in m.own):
            continue
        for charge, column in ("rebate", "principal"), ("rebate_interest", "interest"):
            for paid, total in paid_out(m, area, column).items():
                for lse, amount in shared(total, by_lse).items():
                    yield lse, charge, LOCATION[area], paid, -amount


def rebate_on_one_mw(m, loads, shares):
    total = 0
    for area in m.areas:
        part = weight(m, area, shares)
        if not is_zero(part) and (principal := sum(paid_out(m, area, "principal").values())):
            total += principal * part / total_of(weights(m, loads, area))
    return total

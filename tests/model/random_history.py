"""Seeded histories of one closed month: corrections, upgrades and resettlements."""

from collections import defaultdict
from random import Random

from tests.model.book import Book, key_of
from tests.model.comparison import by_model
from tests.model.dates import add_days, last_day
from tests.model.random_deficiencies import draw_pool, posted_totals
from tests.model.random_market import draw_market
from tests.model.sketch import LOCATIONS, LSES, SUPPLIERS


def settled_market(seed):
    """(sketch, month): the first of this seed's markets with a month that settles. Most have a rebate."""
    dice = Random(seed)
    while True:
        s = draw_market(dice.random())
        month = s.month()
        s.tables["setting"] = [row for row in s.tables["setting"] if row["name"] != "rules"]
        if s.chance(0.45):
            s.add("setting", name="rules", month="2012-05", value=1)
        s.add("setting", name="rebate_trigger", month=month, value="always")
        draw_pool(s, month)
        if isinstance(by_model(Book(s.tables), month), dict):
            return s, month


def one_of(s, kind, **where):
    rows = [row for row in s.tables[kind] if all(row[column] == v for column, v in where.items())]
    return s.choice(rows) if rows else None


def corrected(s, kind, where, **columns):
    row = one_of(s, kind, **where)
    return row and ("record", kind, row | columns)


def voided(s, kind, **where):
    row = one_of(s, kind, **where)
    return row and ("void", kind, row)


def draw_change(s, month, today):
    """("record" or "void", kind, row), or None where there is nothing of the kind drawn."""
    this, id = {"month": month}, f"NEW-{s.randint(1, 9999)}"
    near = add_days(today, s.randint(-120, 30))
    paid = one_of(s, "rebate_payment", **this) or one_of(s, "payment", **this) or {"location": "NYC"}
    pool = {"id": id, "month": month, "location": paid["location"]}
    load = one_of(s, "lse_load")
    finding = {"supplier": s.choice(SUPPLIERS), "location": s.choice(LOCATIONS), "mw": s.figure(1, 30)}
    collected = {"date": add_days(last_day(month), s.randint(0, 90)), "amount": s.figure(1, 90000)}
    adjustment = {
        "participant": s.choice(s.own or LSES),
        "amount": s.figure(-90000, 90000),
        "reason": "Agreed",
    }
    method = {"name": "interest_method", "month": month, "value": s.choice(("daily", "monthly_rate"))}
    quarter = f"{near[:4]}Q{(int(near[5:7]) + 2) // 3}"
    return s.choice(
        (
            corrected(s, "auction_result", {**this, "auction": "spot"}, price=s.figure(1, 20)),
            (
                "record",
                "lse_load",
                load | {"load_mw": f"{s.figure(0, 2) + int(load['load_mw'].split('.')[0])}"},
            ),
            ("record", "shortfall", {"id": id, **finding, "first_month": month, "found": today}),
            voided(s, "shortfall", first_month=month),
            ("record", "adjustment", {"id": id, **this, **adjustment}),
            ("record", "adjustment", {"id": "NEW", **this, **adjustment}),
            voided(s, "adjustment", **this),
            ("record", "payment", {**pool, "participant": "others", **collected}),
            corrected(s, "payment", this, amount=s.figure(1, 90000)),
            ("record", "rebate_payment", {**pool, "paid": near, **posted_totals(s, 0.25)}),
            voided(s, "rebate_payment", **this),
            corrected(s, "rebate_payment", this, paid=near),
            corrected(s, "rebate_payment", this, **posted_totals(s, 0.8)),
            corrected(s, "interest_rate", {"quarter": quarter}, annual_pct=s.figure(3, 12)),
            corrected(s, "interest_rate", {"quarter": quarter}, annual_pct=s.figure(3, 12)),
            ("record", "setting", method),
        )
    )


def changed(tables, action, kind, row):
    rows = [other for other in tables.get(kind, []) if key_of(kind, other) != key_of(kind, row)]
    return {**tables, kind: rows + [row] * (action == "record")}


def random_history(seed):
    """(month, steps). A step is (action, its arguments, the facts in force after it)."""
    s, month = settled_market(seed)
    today = add_days(last_day(month), s.choice((0, 20, 150, 330)))
    steps = [("close", (today,), dict(s.tables))]
    edition_1 = bool(one_of(s, "setting", name="rules"))

    def take(action, arguments, tables):
        s.tables = defaultdict(list, tables)
        steps.append((action, arguments, tables))

    for turn in range(s.randint(2, 5)):
        today = add_days(today, s.choice((0, 1, 30, s.randint(2, 150), s.randint(2, 150))))
        for _ in range(s.choice((0, 1, 1, 2, 3)) if turn else 3):
            if not (change := draw_change(s, month, today)):
                continue
            action, kind, row = change
            row = {column: str(value) for column, value in row.items()}
            tables = changed(s.tables, action, kind, row)
            is_news = action == "void" or row not in s.tables[kind]
            if is_news and isinstance(by_model(Book(tables), month), dict):
                take(action, (kind, row), tables)
        if edition_1 and s.chance(0.5 if turn else 0.1):
            edition_1, row = False, {"name": "rules", "month": month, "value": "2"}
            take("upgrade", (), changed(s.tables, "record", "setting", row))
        take("resettle", (today, s.chance(0.7)), dict(s.tables))
    return month, steps

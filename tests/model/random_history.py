"""Seeded histories of one closed month: corrections, upgrades and resettlements."""

from collections import defaultdict
from random import Random

from tests.model.book import Book, key_of
from tests.model.comparison import by_model
from tests.model.dates import add_days, add_months, last_day
from tests.model.month import LATEST_EDITION, Month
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


def setting(name, month, value):
    return {"name": name, "month": month, "value": str(value)}


class History:
    """A history being drawn. A step is (action, its arguments, the facts in force after it)."""

    def __init__(self, seed):
        self.s, self.month = settled_market(seed)
        self.today = add_days(last_day(self.month), self.s.choice((0, 20, 150, 330)))
        self.steps = []
        if self.s.chance(0.4):
            self.s.add("setting", **setting("rules", "2012-05", 2))
        if self.s.chance(0.15):
            self.s.add("setting", **setting("resettlement_interest", "2012-05", "always"))
        self.take("close", (self.today,), dict(self.s.tables))

    def take(self, action, arguments, tables):
        self.s.tables = defaultdict(list, tables)
        self.steps.append((action, arguments, tables))

    def change(self, action, kind, row):
        """Take the step, if it is news and the month can still be settled."""
        row = {column: str(value) for column, value in row.items()}
        tables = changed(self.s.tables, action, kind, row)
        is_news = action == "void" or row not in self.s.tables[kind]
        if is_news and isinstance(by_model(Book(tables), self.month), dict):
            self.take(action, (kind, row), tables)

    def correct_facts(self, count):
        for _ in range(count):
            if change := draw_change(self.s, self.month, self.today):
                self.change(*change)

    def change_edition(self):
        """Upgrade, to edition 2 or to the latest, or take an upgrade back."""
        edition = Month(Book(self.s.tables), self.month).edition
        upgraded = one_of(self.s, "setting", name="rules", month=self.month)
        if upgraded and self.s.chance(0.4):
            self.change("void", "setting", upgraded)
        elif edition == 1 and self.s.chance(0.5):
            self.change("record", "setting", setting("rules", self.month, 2))
        elif edition < LATEST_EDITION:
            row = setting("rules", self.month, LATEST_EDITION)
            self.take("upgrade", (), changed(self.s.tables, "record", "setting", row))

    def change_when_interest_is_due(self):
        """A setting from the month after has no bearing on this one."""
        start = self.s.choice((self.month, self.month, add_months(self.month, 1)))
        now = Month(Book(self.s.tables), self.month).setting("resettlement_interest", "when_asked")
        value = "when_asked" if now == "always" else "always"
        self.change("record", "setting", setting("resettlement_interest", start, value))

    def resettle(self, odds_of_interest):
        action = self.s.choice(("resettle", "resettle", "resettle --all"))
        self.take(action, (self.today, self.s.chance(odds_of_interest)), dict(self.s.tables))


def random_history(seed):
    """(month, steps)"""
    history = History(seed)
    s = history.s
    odds_of_interest = s.choice((0.1, 0.5, 0.8))
    for turn in range(s.randint(3, 6)):
        history.today = add_days(history.today, s.choice((0, 1, 30, s.randint(2, 150), s.randint(2, 150))))
        history.correct_facts(s.choice((0, 1, 1, 2, 3)) if turn else 3)
        if s.chance(0.45 if turn else 0.1):
            history.change_edition()
        if s.chance(0.3):
            history.change_when_interest_is_due()
        history.resettle(odds_of_interest)
    return history.month, history.steps

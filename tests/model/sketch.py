"""A market being drawn: its dice, its months, its participants and its rows."""

import random
from collections import defaultdict
from decimal import Decimal

from tests.model.book import key_of
from tests.model.dates import add_days, add_months, first_day, last_day, period_of

# Three months from each: the birth of G-J, the end of adjusted ICAP, new periods and years, clock changes.
STARTS = ("2013-10", "2014-03", "2014-04", "2020-02", "2021-04", "2021-06", "2021-10", "2024-03", "2024-04")
PLACES = (("CONED", "J"), ("CONED", "H"), ("LIPA", "K"), ("NYSEG", "G"), ("NYSEG", "A"))
# Invented companies. Their order changes with case.
LSES = ("alpha", "Beta", "CITY", "delta")
SUPPLIERS = ("GEN", "Hydro")
RIPS = ("RIP1", "rip2")
LOCATIONS = ("NYC", "LI", "GHI", "ROS", "HQ", "PJM")


class Sketch(random.Random):
    def __init__(self, seed):
        super().__init__(seed)
        self.tables = defaultdict(list)
        start = self.choice(STARTS)
        self.months = [add_months(start, n) for n in range(3)]
        self.periods = sorted(set(map(period_of, self.months)))
        self.own = self.sample([*LSES, *SUPPLIERS, *RIPS], self.randint(2, 5)) if self.chance(0.4) else []
        self.held = {}
        # Equal loads make a rebate's remainders tie.
        self.even = self.chance(0.4)

    def add(self, kind, **columns):
        """A row whose key is taken is dropped."""
        row = {column: str(value) for column, value in columns.items()}
        key = key_of(kind, row)
        if all(key != key_of(kind, other) for other in self.tables[kind]):
            self.tables[kind].append(row)

    def new_id(self, kind):
        return f"{kind[:2].upper()}-{len(self.tables[kind]) + 1}"

    def chance(self, odds):
        return self.random() < odds

    def maybe(self, value, odds=0.5):
        return value if self.chance(odds) else ""

    def several(self, most):
        return range(self.randint(0, most))

    def figure(self, low, high, places=2):
        return Decimal(self.randint(round(low * 10**places), round(high * 10**places))).scaleb(-places)

    def spelt(self, names):
        name = self.choice(names)
        return name.swapcase() if self.chance(0.1) else name

    def month(self):
        return self.choice(self.months)

    def span(self):
        return self.choice(self.periods) if self.chance(0.3) else self.month()

    def auction_day(self):
        return self.choice(self.held[self.month()])

    def day(self, month):
        """In or near a month, and often on a day that a rule turns on."""
        edges = [first_day(month), last_day(month), *self.held.get(month, [])]
        if self.chance(0.6):
            return add_days(self.choice(edges), self.choice((-1, 0, 0, 1)))
        return add_days(first_day(month), self.randint(-45, 45))

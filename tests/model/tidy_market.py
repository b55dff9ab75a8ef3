"""Seeded whole markets that must balance. The companies and figures are invented."""

from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from random import Random

MONTH = "2021-06"
# Each location, with its area and a zone of its own.
PLACES = {"NYC": ("NYC", "J"), "LI": ("LI", "K"), "GHI": ("G-J", "G"), "ROS": ("NYCA", "A")}
WITHIN = {"NYC": ("NYC",), "LI": ("LI",), "GHI": ("GHI", "NYC"), "ROS": ("ROS", "GHI", "NYC", "LI")}
DIRECTLY_INSIDE = {"NYC": (), "LI": (), "GHI": ("NYC",), "ROS": ("GHI", "LI")}
LSES = ("CITY", "METRO", "HUD", "UP")


class Market:
    """A whole market whose LSEs hold no more than their layers, and whose spot sales are all the rest."""

    def __init__(self, seed):
        self.dice = dice = Random(seed)
        self.loads = {(lse, at): dice.randint(20, 150) for at in PLACES for lse in dice.sample(LSES[1:], 2)}
        self.loads["CITY", "NYC"] = 400
        # NYC's load owes more in NYC than in G-J in about half of the markets.
        ratios = {"NYC": (70, 100), "LI": (80, 100), "GHI": (84, 90), "ROS": (105, 120)}
        self.cleared = {at: self.load(at) * dice.randint(*ratios[at]) // 100 for at in PLACES}
        self.prices = {at: Decimal(dice.randint(100, 2000)) / 100 for at in PLACES}
        self.held = {
            (lse, at): int(self.layer(lse, at) * dice.choice((0, Fraction(1, 3), 1)))
            for lse in LSES
            for at in PLACES
            if self.layer(lse, at) > 0
        }
        # What is certified at a location is part of what cleared there.
        for at in PLACES:
            if self.sold(at) < 0:
                self.held = {(lse, where): mw for (lse, where), mw in self.held.items() if where != at}

    def load(self, at, lses=LSES):
        return sum(self.loads.get((lse, inner), 0) for lse in lses for inner in WITHIN[at])

    def obligation(self, lse, at):
        return Fraction(self.load(at, [lse]), self.load(at)) * self.cleared[at]

    def layer(self, lse, at):
        return self.obligation(lse, at) - sum(self.obligation(lse, inner) for inner in DIRECTLY_INSIDE[at])

    def sold(self, at):
        certified = sum(self.held.get((lse, at), 0) for lse in LSES)
        return self.cleared[at] - sum(self.cleared[inner] for inner in DIRECTLY_INSIDE[at]) - certified

    def tables(self):
        sale = {"month": MONTH, "resource": "UNIT"}
        spot = {"month": MONTH, "auction": "spot"}
        terms = {"period": "2021-summer", "requirement_pct": 100, "derating_factor": "0.1"}
        return {
            "participant": [{"participant": name} for name in (*LSES, "GEN")],
            "requirement": [{**terms, "area": PLACES[at][0], "peak_load_mw": self.load(at)} for at in PLACES],
            "lse_load": [
                {"month": "2021-05", "lse": lse, "district": at, "zone": PLACES[at][1], "load_mw": mw}
                for (lse, at), mw in self.loads.items()
            ],
            "auction_result": [
                {**spot, "area": PLACES[at][0], "price": self.prices[at], "cleared_mw": self.cleared[at]}
                for at in PLACES
            ],
            "certification": [
                {**sale, "id": f"{lse}-{at}", "seller": "GEN", "buyer": lse, "location": at, "ucap_mw": mw}
                for (lse, at), mw in self.held.items()
                if mw
            ],
            "award": [
                {**sale, **spot, "participant": "GEN", "side": "sell", "location": at, "ucap_mw": mw}
                for at in PLACES
                if (mw := self.sold(at))
            ],
            "interest_rate": [self.rate(f"{year}Q{n}") for year in (2021, 2022, 2023) for n in (1, 2, 3, 4)],
        }

    def rate(self, quarter):
        return {"quarter": quarter, "annual_pct": Decimal(self.dice.randint(300, 900)) / 100}

    def new_price(self):
        return {
            **self.dice.choice(self.tables()["auction_result"]),
            "price": self.dice.randint(2100, 9900) / Decimal(100),
        }

    def later(self, day):
        return day + timedelta(self.dice.randint(1, 120))

    def has_negative_layer(self):
        return self.layer("CITY", "GHI") < 0


def markets(count):
    """NYC cannot clear more than G-J, which holds it."""
    return [seed for seed in range(3 * count) if Market(seed).sold("GHI") >= 0][:count]

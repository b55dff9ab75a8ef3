"""A month's areas, settings, requirements and prices (5.10, 5.11.5)."""

from functools import cache

from tests.model.dates import add_days, first_day, period_of, year_of
from tests.model.figures import Missing, greatest, in_steps, is_zero, known, number

ZONES = {"NYC": "J", "LI": "K", "G-J": "GHIJ", "NYCA": "ABCDEFGHIJK"}  # innermost first
LOCATION = {"NYC": "NYC", "LI": "LI", "G-J": "GHI", "NYCA": "ROS"}
AREA = {location: area for area, location in LOCATION.items()}
LATEST_EDITION = 3
SINCE_EDITION = {
    "negative layers": 2,
    "external prices of zero": 2,
    "constant district totals": 2,
    "exact MW before May 2014": 2,
    "undoing without a filing day": 2,
    "interest as an account": 2,
    "interest borne by the month": 3,
    "interest struck on every version's date": 3,
}


class Month:
    def __init__(self, book, month):
        self.book, self.month, self.period = book, month, period_of(month)
        self.areas = [area for area in ZONES if area != "G-J" or month >= "2014-05"]
        self.edition = int(self.setting("rules", LATEST_EDITION))
        self.own = [book.name(word) for word in self.setting("own", "").split()]
        self.ucap_mw, self.icap_mw = cache(self.ucap_mw), cache(self.icap_mw)

    def setting(self, name, default):
        row = self.book.latest("setting", self.month, name=name)
        return row["value"] if row else default

    def has(self, difference):
        return self.edition >= SINCE_EDITION[difference] and difference not in self.book.without

    def in_steps(self, mw, portfolio=False):
        if self.month < "2014-05" and not portfolio and self.has("exact MW before May 2014"):
            return greatest(0, mw)
        return in_steps(mw, self.setting("shortfall_rounding", "down"))

    def gets_lines(self, participant):
        return not self.own or participant in self.own

    def shown(self, location):
        return "ROS" if location == "GHI" and "G-J" not in self.areas else location

    def area_of(self, location):
        return AREA.get(self.shown(location), "NYCA")

    def location_of(self, zone):
        return next(LOCATION[area] for area in self.areas if zone in ZONES[area])

    def inside(self, area):
        return [other for other in self.areas if set(ZONES[other]) < set(ZONES[area])]

    def directly_inside(self, area):
        inside = self.inside(area)
        return [inner for inner in inside if not any(inner in self.inside(other) for other in inside)]

    def for_month(self, kind, **where):
        """The month's row, else the period's."""
        where["period"] = self.period
        return self.book.row(kind, month=self.month, **where) or self.book.row(kind, month="", **where)

    def requirement(self, area):
        return self.for_month("requirement", area=area)

    def forecasts(self):
        return {
            row["district"]: number(row, "substituted_mw", number(row, "adjusted_load_mw"))
            * (1 + number(row, "growth_pct") / 100)
            for row in self.book.rows("district_forecast", year=year_of(self.month))
        }

    def peak_mw(self, area):
        row, forecasts = self.requirement(area), self.forecasts()
        summed = sum(forecasts.values()) if row and area == "NYCA" and forecasts else None
        return number(row, "peak_load_mw", summed)

    def icap_mw(self, area):
        return self.peak_mw(area) * number(self.requirement(area), "requirement_pct") / 100

    def derating(self, area):
        ratings = self.book.rows("resource_rating", period=self.period, month="")
        ratings = [row for row in ratings if row["zone"] in ZONES[area]]
        adjusted = "adjusted_icap_mw" if self.month < "2024-05" else "icap_mw"
        icap = sum(number(row, adjusted, number(row, "icap_mw")) for row in ratings)
        rated = 1 - sum(number(row, "ucap_mw") for row in ratings) / icap if icap and not self.own else None
        row = self.requirement(area)
        return number(row, "derating_factor", rated if row else None)

    def ucap_mw(self, area):
        row = self.requirement(area)
        formula = (self.icap_mw(area) - number(row, "exchange_mw", 0)) * (1 - self.derating(area))
        return number(row, "ucap_mw", formula)

    def result(self, area, auction="spot"):
        return self.book.row("auction_result", month=self.month, auction=auction, area=area)

    def award_price(self, location, auction):
        external = None if location in AREA else self.result(location, auction)
        return number(external or self.result(self.area_of(location), auction), "price")

    def purchase_price(self, location, auction="spot"):
        price = self.award_price(location, auction)
        return (
            number(self.result("NYCA", auction), "buyer_price", price)
            if self.shown(location) == "ROS"
            else price
        )

    def price(self, location):
        """The spot price, for anything but an award or a purchase."""
        price = self.award_price(location, "spot")
        if location not in AREA and is_zero(price) and self.has("external prices of zero"):
            return self.price("ROS")
        return price

    def cost(self, mw, location):
        """Of a spot purchase."""
        return mw * 1000 * self.purchase_price(location) if known(mw) else mw

    def worth(self, mw, location):
        """At the spot price. A price of zero does not excuse MW that are missing."""
        return mw * 1000 * self.price(location) if known(mw) else mw

    def cleared_mw(self, area):
        row = self.result(area)
        return number(row, "cleared_mw", self.ucap_mw(area) + number(row, "excess_mw"))

    def is_short(self, area):
        row = self.result(area)
        if row and not row["cleared_mw"]:
            excess = number(row, "excess_mw")
        else:
            excess = self.cleared_mw(area) - self.ucap_mw(area)
        return excess < 0 if known(excess) else excess

    def held(self, auction):
        rows = self.book.rows("auction_result", month=self.month, auction=auction)
        return min((row["held"] for row in rows if row["held"]), default=Missing("held"))

    def cut_off(self, auction):
        held = self.held(auction)
        return held if known(held) else add_days(first_day(self.month), -1)

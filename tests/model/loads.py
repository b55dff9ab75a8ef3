"""Loads and shares (5.11.1, 5.11.3)."""

from collections import Counter
from fractions import Fraction
from functools import cache

from tests.model.dates import first_day, last_day, year_of
from tests.model.figures import Missing, Unsettled, known, number
from tests.model.month import ZONES, Month

OTHERS = "others"


def is_reflected(book, shift, month, filed=""):
    """With the day that a report for the month was filed: whether that report holds the shift."""
    cut_off = filed or Month(book, month).cut_off("monthly")
    return shift["effective"] <= first_day(month) and shift["reported"] <= cut_off


class Loads:
    """`mw` is {(district, zone): {lse: MW}}, after shifts, departures and scaling."""

    def __init__(self, month):
        self.m, book = month, month.book
        self.may = f"{year_of(month.month)}-05"
        self.reports = [row for row in book.rows("lse_load") if self.may <= row["month"] <= month.month]
        shifts = [row for row in book.rows("load_shift") if row["effective"] <= last_day(month.month)]
        self.reflected = [row for row in shifts if is_reflected(book, row, month.month)]
        self.pending = [row for row in shifts if not is_reflected(book, row, month.month)]
        places = {(row["district"], row["zone"]) for row in self.reports + shifts}
        self.undone = []
        self.mw = {place: self._loads_at(place) for place in sorted(places)}
        self.scale = {}
        if month.own:
            self._check_company()
        elif self.reports or any(self.mw.values()):
            self._scale_market()
        self.in_area, self.base = cache(self.in_area), cache(self.base)

    def holder(self, lse):
        """Whose load a shift moves."""
        return lse if not lse or self.m.gets_lines(lse) else OTHERS

    def _loads_at(self, place):
        reports = [row for row in self.reports if (row["district"], row["zone"]) == place]
        shifts = [row for row in self.reflected + self.pending if (row["district"], row["zone"]) == place]
        names = {row["lse"] for row in reports}
        names |= {self.holder(row[side]) for row in shifts for side in ("from_lse", "to_lse") if row[side]}
        loads, departed = Counter(), Counter()
        for lse in sorted(names):
            report = max((r for r in reports if r["lse"] == lse), key=lambda r: r["month"], default=None)
            loads[lse] = number(report, "load_mw", Fraction(0))
            as_of = (report["month"], report["filed"]) if report else (self.may,)
            for shift in shifts:
                # 1 applies the shift, and -1 undoes it.
                way = (shift in self.reflected) - is_reflected(self.m.book, shift, *as_of)
                # Only cut-offs out of order can do this, and edition 1 left such a shift in the report.
                if (
                    way < 0
                    and not (report and report["filed"])
                    and not self.m.has("undoing without a filing day")
                ):
                    continue
                mw = way * number(shift, "load_mw")
                if mw < 0 and lse in (self.holder(shift["from_lse"]), self.holder(shift["to_lse"])):
                    self.undone.append(shift)
                if self.holder(shift["to_lse"]) == lse:
                    loads[lse] += mw
                if self.holder(shift["from_lse"]) == lse:
                    loads[lse] -= mw
                    departed[lse] += 0 if shift["to_lse"] else mw
        if departed.total() and any(loads[lse] or departed[lse] for lse in names - {OTHERS}):
            self.check_departure(place, loads[OTHERS])
        if any(mw < 0 for lse, mw in loads.items() if lse != OTHERS):
            raise Unsettled("a load below zero")
        # The total stays constant, so what `others` did not have is not spread back.
        if departed[OTHERS] > 0:
            departed[OTHERS] = max(0, departed[OTHERS] + min(loads[OTHERS], 0))
        loads = +loads
        if not loads:
            return +departed
        return +Counter({lse: mw + departed.total() * mw / loads.total() for lse, mw in loads.items()})

    def check_departure(self, place, others_left_mw):
        reported = any((row["district"], row["zone"], row["lse"]) == (*place, OTHERS) for row in self.reports)
        if self.m.own and (not reported or others_left_mw < 0):
            raise Unsettled("missing: the load of others, for a departure")

    def _first_total(self, district):
        reports = [row for row in self.reports if row["district"] == district]
        first = min((row["month"] for row in reports), default=None)
        return sum(number(row, "load_mw") for row in reports if row["month"] == first)

    def _scale_market(self):
        forecasts = self.m.forecasts()
        for district in {*forecasts, *(name for name, _ in self.mw)}:
            places = [loads for (name, _), loads in self.mw.items() if name == district]
            total = sum(loads.total() for loads in places)
            if district in forecasts:
                target = forecasts[district]
                if abs(total - target) > target / 10:
                    raise Unsettled("a district's loads are far from its forecast")
            else:
                target = self._first_total(district) if self.m.has("constant district totals") else 0
            self.scale[district] = target / total if target and total else 1
            for loads in places:
                for lse in loads:
                    loads[lse] *= self.scale[district]
        peak = self.m.peak_mw("NYCA")
        if abs(self.in_area("NYCA").total() - peak) > peak / 100:
            raise Unsettled("the loads are far from the peak load")

    def _check_company(self):
        reporting = {row["lse"] for row in self.reports}
        if reporting - {*self.m.own, OTHERS}:
            raise Unsettled("a load report from outside the company")
        if any(self.m.book.rows("lse_load", lse=lse) for lse in set(self.m.own) - reporting):
            raise Unsettled("missing: this year's load report")

    def in_area(self, area):
        return sum((loads for (_, zone), loads in self.mw.items() if zone in ZONES[area]), Counter())

    def lses(self):
        return sorted(self.in_area("NYCA").keys() - {OTHERS})

    def base(self, area):
        total = self.in_area(area).total()
        if not self.m.own:
            return total or Missing("the area's loads")
        base = number(self.m.requirement(area), "coincident_load_mw", self.m.peak_mw(area))
        return Missing("a base that holds the loads") if known(base) and total > base else base

    def shares(self, lse):
        if lse == OTHERS and self.m.own:
            named = [self.shares(name) for name in self.lses()]
            return {area: 1 - sum(shares[area] for shares in named) for area in self.m.areas}
        return {area: self.in_area(area)[lse] / self.base(area) for area in self.m.areas}

    def shares_of_one_mw(self, zone):
        return {area: Fraction(zone in ZONES[area]) / self.base(area) for area in self.m.areas}

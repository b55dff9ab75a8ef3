"""A Capability Year's requirements, loads, trades and payments."""

from collections import defaultdict
from datetime import date, timedelta
from fractions import Fraction
from random import Random

from benchmarks.invented.rows import AREAS, LOCATIONS, NEW_YORK, UNITS, ZONES, Rows, Size, fixed
from benchmarks.invented.scrs import add_scrs
from ledger.calendar import add_months, first_day, months_from, period_of, year_span


def _held(month: str, auction: str) -> date:
    return first_day(month) - timedelta(4 if auction == "spot" else 18)


class Year(Rows):
    """One Capability Year's facts. They agree with each other, so `check` finds no error or warning."""

    def __init__(self, year: int, size: Size = NEW_YORK) -> None:
        super().__init__(year, size)
        zones = list(ZONES)
        self.zones_of = {
            lse: [zones[n % 11], zones[(n + 1 + n // 11 % 10) % 11]] for n, lse in enumerate(self.lses)
        }
        self.serving = {zone: [lse for lse in self.lses if zone in self.zones_of[lse]] for zone in zones}
        self.loads = self._first_loads()
        # By the first month that reflects them: an LSE, a zone, and what it gains there.
        self.moves: dict[str, list[tuple[str, str, int]]] = defaultdict(list)
        self.required: dict[tuple[str, str], Fraction] = {}
        self.scr_tenths: dict[str, dict[tuple[str, str], int]] = {}
        self._annual()
        for period in (f"{year}-summer", f"{year}-winter"):
            self._requirements(period)
            self.scr_tenths[period] = add_scrs(self, period)
        for month in months_from(*year_span(year)):
            self._load(month)
            self._trading(month)
            self._money(month)

    def _annual(self) -> None:
        for name in (*self.lses, *self.suppliers, *self.rips):
            self.add("participant", participant=name, name=f"{name} (invented)")
        for district in sorted({district for district, _, _ in ZONES.values()}):
            load = sum(mw for name, _, mw in ZONES.values() if name == district)
            growth = fixed(self.random.randint(-50, 150), 2)
            self.add(
                "district_forecast",
                year=self.year,
                district=district,
                adjusted_load_mw=load,
                growth_pct=growth,
            )
        for year in (self.year, self.year + 1):
            for quarter in range(1, 5):
                self.add(
                    "interest_rate", quarter=f"{year}Q{quarter}", annual_pct=fixed(325 + year % 7 * 50, 2)
                )

    def _requirements(self, period: str) -> None:
        for area, (zones, percent, _) in AREAS.items():
            peak = "" if area == "NYCA" else sum(ZONES[zone][2] for zone in zones)
            derating = fixed(self.random.randint(400, 900), 4)
            row = {"peak_load_mw": peak, "requirement_pct": percent, "derating_factor": derating}
            load = sum(ZONES[zone][2] for zone in zones)
            self.required[period, area] = load * Fraction(percent, 100) * (1 - Fraction(derating))
            self.add("requirement", period=period, area=area, **row)

    def _first_loads(self) -> dict[tuple[str, str], int]:
        """An LSE is of about the same size in every year."""
        sizes, loads = Random(0), {}
        for zone, (_, _, mw) in ZONES.items():
            weights = {
                lse: sizes.randint(20, 200) * self.random.randint(95, 105) for lse in self.serving[zone]
            }
            whole = sum(weights.values())
            loads |= {(lse, zone): mw * UNITS * weight // whole for lse, weight in weights.items()}
        return loads

    def _load(self, month: str) -> None:
        for lse, zone, gain in self.moves[month]:
            self.loads[lse, zone] += gain
        for (lse, zone), load in self.loads.items():
            self.add(
                "lse_load", month=month, lse=lse, district=ZONES[zone][0], zone=zone, load_mw=fixed(load, 5)
            )
        pick = self.random
        for number in range(self.size.shifts):
            # April's are all in time for May, so that no shift reaches into the next year's reports.
            zone, effective = pick.choice(list(ZONES)), self.day(month, 1, 7 if month.endswith("04") else 27)
            loser, gainer = pick.sample(self.serving[zone], 2)
            reported, gainer = (
                effective + timedelta(pick.randint(-10, 4)),
                "" if number < self.size.departures else gainer,
            )
            load = pick.randint(100, 9000) * NEW_YORK.lses // self.size.lses + 1
            row = {"id": f"LS-{month}-{number}", "effective": effective, "reported": reported, "zone": zone}
            self.add(
                "load_shift",
                district=ZONES[zone][0],
                from_lse=loser,
                to_lse=gainer,
                load_mw=fixed(load, 5),
                **row,
            )
            after = add_months(month, 1)
            reflected = after if reported <= _held(after, "monthly") else add_months(after, 1)
            self.moves[reflected] += [
                (lse, zone, gain) for lse, gain in ((loser, -load), (gainer, load)) if lse
            ]

    def _results(self, month: str) -> dict[str, int]:
        """Gives the tenths of a MW that cleared at each location."""
        pick, cleared = self.random, {}
        for area, (_, _, price) in AREAS.items():
            excess = pick.randint(*{"NYC": (-150, -10), "LI": (50, 200)}.get(area, (100, 900)))
            cleared[area] = int((self.required[period_of(month), area] + excess) * 10)
            for auction, more in (("spot", {"cleared_mw": fixed(cleared[area], 1)}), ("monthly", {})):
                row = {"price": fixed(price + pick.randint(0, 200), 2), "held": _held(month, auction), **more}
                self.add("auction_result", month=month, auction=auction, area=area, **row)
        rest = cleared["NYCA"] - cleared["G-J"] - cleared["LI"]
        return {
            "ROS": rest,
            "GHI": cleared["G-J"] - cleared["NYC"],
            "NYC": cleared["NYC"],
            "LI": cleared["LI"],
        }

    def _trading(self, month: str) -> None:
        pick, unsold = self.random, self._results(month)
        for number, lse in enumerate(self.lses):
            seller, zone = pick.choice(self.suppliers), self.zones_of[lse][0]
            location, tenths = ZONES[zone][1], self.loads[lse, zone] * pick.randint(5, 30) // (10 * UNITS)
            row = {"month": month, "location": location, "ucap_mw": fixed(tenths, 1)}
            resource = f"{seller}-{location}"
            self.add("certification", id=f"C-{number}", seller=seller, buyer=lse, resource=resource, **row)
            unsold[location] -= tenths
            if number % 10 == 0:
                self.add("award", auction="monthly", participant=lse, side="buy", **row)
                self.add(
                    "award",
                    auction="monthly",
                    participant=seller,
                    side="sell",
                    resource=resource,
                    id=lse,
                    **row,
                )
                unsold[location] -= tenths
        self._spot_sales(month, unsold)

    def _spot_sales(self, month: str, unsold: dict[str, int]) -> None:
        """RIPs sell their SCRs, and suppliers share the rest of what cleared."""
        pick = self.random
        for (rip, location), tenths in self.scr_tenths[period_of(month)].items():
            row = {"location": location, "resource": f"{rip}-{location}", "ucap_mw": fixed(tenths, 1)}
            self.add("award", month=month, auction="spot", participant=rip, side="sell", **row)
            unsold[location] -= tenths
        for number, supplier in enumerate(self.suppliers):
            location, sellers_left = LOCATIONS[number % 4], len(self.suppliers[number::4])
            tenths = (
                unsold[location]
                * (100 if sellers_left == 1 else pick.randint(60, 140))
                // (100 * sellers_left)
            )
            unsold[location] -= tenths
            row = {"location": location, "resource": f"{supplier}-{location}"}
            self.add(
                "award",
                month=month,
                auction="spot",
                participant=supplier,
                side="sell",
                ucap_mw=fixed(tenths, 1),
                **row,
            )
            if number % 20 == 2:
                row |= {"first_month": month, "mw": fixed(pick.randint(1000, 5000), 2)}
                self.add(
                    "shortfall", id=f"SF-{month}-{number}", supplier=supplier, found=self.day(month), **row
                )

    def _money(self, month: str) -> None:
        for number in range(2, self.size.suppliers, 20):
            row = {"month": month, "location": "NYC", "amount": fixed(self.random.randint(10**6, 10**7), 2)}
            day = self.day(month, 40, 70)
            self.add(
                "payment", id=f"PAY-{month}-{number}", date=day, participant=self.suppliers[number], **row
            )
        self.add(
            "rebate_payment", id=f"RB-{month}", month=month, location="NYC", paid=self.day(month, 120, 150)
        )

"""Invented markets that honestly change from month to month, and are not shaped like the benchmark's."""

from collections import defaultdict
from random import Random

import pytest

from ledger.calendar import months_of
from tests.checking import alarms, tables

MONTHS = months_of("2023-summer")
# Each area's location, peak, percentage and usual price.
AREAS = {"NYCA": ("ROS", 1000, 115, 4), "G-J": ("GHI", 500, 90, 6), "NYC": ("NYC", 400, 80, 17)}
AREAS["LI"] = ("LI", 100, 100, 6)
CLEARED = {"NYCA": 1100, "G-J": 430, "NYC": 300, "LI": 95}


def _public(pick):
    """Prices wander, so that G-J's and LI's change places now and then."""
    rows = defaultdict(list)
    for area, (_, peak, pct, price) in AREAS.items():
        rows["requirement"].append(f"2023-summer,{area},{peak},{pct},0.1")
        for month in MONTHS:
            for auction, mw in (("spot", CLEARED[area]), ("monthly", "")):
                paid = price * pick.uniform(0.85, 1.15)
                rows["auction_result"].append(f"{month},{auction},{area},{paid:.2f},{mw}")
        rows["auction_result"].append(f"2023-summer,strip,{area},{price}")
    return rows


def retailer(pick):
    """It grows, its contracts start, end and step, and it tops up wherever and whenever its bids clear."""
    rows, load = _public(pick), 200
    rows["setting"].append("own,2023-05,A")
    rows["award"].append("2023-summer,strip,A,buy,ROS,,20")
    for n, month in enumerate(MONTHS):
        rows["lse_load"].append(f"{month},A,NYSEG,C,{load + pick.uniform(-1, 1):.2f}")
        rows["load_shift"].append(f"S{n},{month}-05,,NYSEG,C,B,A,{(gain := pick.randint(5, 70))}")
        load += gain
        for location in ("ROS", "HQ"):
            if pick.random() < 0.8:
                rows["award"].append(f"{month},monthly,A,buy,{location},,{pick.uniform(1, 40):.1f}")
        rows["certification"].append(f"SHAPED,{month},G,A,ROS,{pick.choice((10, 15, 25, 40))},U1")
        rows["certification"].append(f"DEAL{n},{month},B,A,ROS,{pick.choice((0.5, 5, 50))},U3")
    for first in pick.sample(range(5), 3):
        term, mw = MONTHS[first : first + pick.randint(2, 6)], pick.choice((2, 5, 20))
        rows["certification"] += (f"K{first},{month},G,A,ROS,{mw},U2" for month in term)
    return rows


def generator(pick):
    """It splits its units between a contract and the auctions as it likes, and has outages of any size."""
    rows = _public(pick)
    rows["setting"].append("own,2023-05,G")
    for unit, zone, location in (("U1", "C", "ROS"), ("U2", "J", "NYC")):
        rows["resource_rating"].append(f"2023-summer,{unit},G,{zone},110,100")
        for n, month in enumerate(MONTHS):
            ahead = pick.choice((0, 5, 20, 40, 68))
            rows["certification"].append(f"K{unit},{month},G,{'A' if n < 3 else 'B'},{location},30,{unit}")
            rows["award"].append(f"{month},spot,G,sell,{location},{unit},{70 - ahead}")
            rows["award"] += [f"{month},monthly,G,sell,{location},{unit},{ahead}"] if ahead else []
            if pick.random() < 0.5:
                mw = pick.lognormvariate(1, 0.8)
                rows["shortfall"].append(f"F{unit}{n},G,{unit},{location},{month},{mw:.1f},,{month}-20")
    return rows


def recorded(desk, rows):
    desk.record(participant="participant\nA\nB\nG", **tables(**{k: ";".join(v) for k, v in rows.items()}))
    return desk


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("market", [retailer, generator])
def test_honest_change_raises_no_alarm(desk, market, seed):
    assert alarms(recorded(desk, market(Random(seed))), "2023-summer") == []

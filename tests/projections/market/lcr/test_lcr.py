"""Invented systems, held against a grid of every posted point and against paper arithmetic."""

import random
import subprocess
import sys
from itertools import product

import numpy as np
import pytest

from tests.desk import ROOT, Desk

AREAS = ("G-J", "NYC", "LI")
LOADS = {"NYCA": 32000, "G-J": 15000, "NYC": 11000, "LI": 5000}
MIDDLE = (82, 80, 105)
LIMIT = "year,area,udrs,load_forecast_mw,transmission_limit_mw,derating_factor,scr_mw,floor_pct\n"
FLAT = {"NYCA": [(120, 50)], "G-J": [(80, 70)], "NYC": [(80, 150)], "LI": [(105, 100)]}


def plane(gj, nyc, li):
    """The logarithm of the LOLE."""
    return -1 - 0.02 * (gj - 82) - 0.02 * (nyc - 80) - 0.01 * (li - 105)


def runs(surface, udrs="with", reach=6):
    points = product(*((at - reach, at, at + reach) for at in MIDDLE))
    rows = (
        f"2024,R{n},{udrs},{a},{b},{c},{10 ** surface(a, b, c):.13f}" for n, (a, b, c) in enumerate(points)
    )
    return "\n".join(["year,run,udrs,G-J %,NYC %,LI %,LOLE", *rows])


def system(folder, surface=plane, floors=(78, 78, 103), curves=FLAT):
    desk = Desk(folder)
    desk.record(
        requirement="period,area,peak_load_mw,requirement_pct\n2024-summer,NYCA,32000,120",
        lcr_run=runs(surface),
        lcr_limit=LIMIT
        + "\n".join(f"2024,{a},,{LOADS[a]},,,,{f}" for a, f in zip(AREAS, floors, strict=True)),
        lcr_excess="year,area,plant_mw\n" + "\n".join(f"2024,{area},200" for area in LOADS),
        lcr_cost="year,area,requirement_pct,net_cost\n"
        + "\n".join(f"2024,{area},{pct},{cost}" for area, curve in curves.items() for pct, cost in curve),
    )
    return desk


def answer(desk, *columns):
    return [
        " ".join(row[c] for c in columns or ("requirement_pct", "set_by")) for row in desk.rows("lcr 2024")
    ]


def by_grid(surface, floors, curves):
    tenths = (np.arange(round(f * 10), at * 10 + 61) / 10 for f, at in zip(floors, MIDDLE, strict=True))
    gj, nyc, li = np.meshgrid(*tenths)
    pcts = {"NYCA": 120, "G-J": gj, "NYC": nyc, "LI": li}
    mw = {area: LOADS[area] * pct / 100 + 200 for area, pct in pcts.items()}
    price = {area: np.interp(pct, *zip(*curves[area], strict=True)) for area, pct in pcts.items()}
    cost = (
        mw["NYC"] * price["NYC"]
        + mw["LI"] * price["LI"]
        + (mw["G-J"] - mw["NYC"]) * price["G-J"]
        + (mw["NYCA"] - mw["G-J"] - mw["LI"]) * price["NYCA"]
    )
    best = np.where(surface(gj, nyc, li) <= -1 + 1e-12, cost, np.inf).argmin()
    return [f"{axis.flat[best]:.1f}" for axis in (gj, nyc, li)]


def seeded(seed, every_floor):
    """Each Locality helps less the more it has. Curves rise, with kinks."""
    rng = random.Random(seed)
    slopes = [round(rng.uniform(0.8, 1.2) * s, 4) for s in (0.016, 0.035, 0.014)]
    bends, cross = [round(s / rng.uniform(11, 14), 5) for s in slopes], round(rng.uniform(0, 0.0004), 5)

    def surface(*pcts):
        away = [pct - at for pct, at in zip(pcts, MIDDLE, strict=True)]
        bowl = sum(b * x * x - s * x for x, s, b in zip(away, slopes, bends, strict=True))
        return -1 + bowl + cross * away[0] * away[1]

    floors = [round(at + (rng.uniform(0.1, 3) if every_floor else rng.uniform(-5, 1)), 1) for at in MIDDLE]
    curves = {"NYCA": [(110, 45), (130, 55)]}
    for area, at, cost in zip(AREAS, MIDDLE, (75, 125, 100), strict=True):
        curves[area] = [(at + x, cost := round(cost + rng.uniform(0, 3), 2)) for x in (-8, -2, 1, 8)]
    return surface, floors, curves


@pytest.mark.parametrize("seed", range(12))
def test_the_optimum_is_that_of_a_brute_force_grid(tmp_path, seed):
    case = seeded(seed, every_floor=seed % 4 == 0)
    rows = system(tmp_path, *case).rows("lcr 2024")
    assert [row["requirement_pct"] for row in rows] == by_grid(*case)
    if seed % 4 == 0:
        assert [(row["requirement_pct"], row["set_by"]) for row in rows] == [
            (f"{floor:.1f}", "transmission_security") for floor in case[1]
        ]


def test_on_paper(tmp_path):
    # A point costs 150 MW x $20, 110 MW x $80 and 50 MW x $50, so G-J buys reliability most cheaply.
    # With the others at their floors, 0.02 x 2 + 0.01 x 2 is made up by 3 points of G-J.
    desk = system(tmp_path)
    assert answer(desk, "requirement_pct", "set_by", "cost_per_point") == [
        "85.0 reliability 3000000.00",
        "78.0 transmission_security 8800000.00",
        "103.0 transmission_security 2500000.00",
    ]
    # 8,780 MW x $150 + 5,350 x $100 + 4,170 x $70 + 20,300 x $50
    said = " ".join(desk.run("lcr 2024").out.split())
    assert "the floor of NYC, the floor of LI, the LOLE. The LOLE is 0.1 days" in said
    assert "$3,158,900,000.00 a year" in said and "linear, to 27 runs, with R squared 1.0000" in said
    values = [node["value"] for node in desk.json("lcr 2024 --explain")]
    assert list(map(float, values[:5])) == [85, 78, 103, -1, 3158900000]


def test_a_rounded_answer_still_meets_the_lole(tmp_path):
    # 85.02 would do, and 85.0 would not. A tenth more of LI is cheaper than a tenth more of G-J.
    desk = system(tmp_path, lambda *pcts: plane(*pcts) + 0.0004)
    assert answer(desk, "requirement_pct") == ["85.0", "78.0", "103.1"]


def test_the_floor_of_nyc_in_2024_and_further_terms(tmp_path):
    desk = system(tmp_path)
    desk.record(lcr_limit=LIMIT + "2024,NYC,,11171,2875,0.0289,442.4,")
    assert answer(desk, "floor_pct")[1] == "80.4"
    # (8,296 + 300) / 0.9711 + 442.4 - 100 = 9,194.2 MW, which is 82.30% of 11,171.
    desk.record(
        lcr_limit_term="year,area,term,basis,term_mw\n2024,NYC,flow,ucap,300\n2024,NYC,wind,icap,-100"
    )
    assert answer(desk, "floor_pct", "requirement_pct")[1] == "82.3 82.3"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"floors": (70, 70, 90)}, "the least cost lies outside the lcr_run rows of 2024"),
        ({"floors": (78, 90, 103)}, "NYC 90.0%"),
        ({"surface": lambda *pcts: plane(*pcts) + 1}, "add runs with more capacity"),
        ({"curves": FLAT | {"G-J": [(80, 70), (84, 70)]}}, "the lcr_cost of G-J does not reach 85%"),
    ],
)
def test_an_answer_beyond_the_inputs_is_refused(tmp_path, change, cause):
    assert cause in system(tmp_path, **change).refused("lcr 2024")


def test_an_answer_within_each_range_but_outside_the_runs_is_refused(tmp_path):
    desk = system(tmp_path)
    for n, (gj, nyc, li) in enumerate(product((-1, 0, 1), repeat=3)):
        if gj == 1 and min(nyc, li) < 0:
            desk.run(f"void lcr_run 2024 R{n} with --reason test")
    desk.record(lcr_limit=LIMIT + "2024,NYC,,11000,,,,77")
    assert "toward G-J 86.0%, NYC 77.0%, LI 103.0%" in desk.refused("lcr 2024")


def test_missing_inputs_are_all_named(tmp_path):
    said = system(tmp_path).refused("lcr 2025")
    for cause in ("no requirement is recorded for NYCA", "no lcr_limit is recorded for LI", "no lcr_cost is"):
        assert cause in said
    assert "nor a peaking_plant is recorded for G-J" in said and "needs at least 5 of the lcr_run" in said


def test_a_poor_fit_is_warned_of(tmp_path):
    desk = system(tmp_path)
    desk.record(lcr_run="year,run,g_j_pct,nyc_pct,li_pct,lole\n2024,typo,86,80,105,0.15")
    said = " ".join(desk.run("lcr 2024").err.split())
    assert "the fit misses lcr_run 2024 typo" in said and "has a LOLE above 0.1: typo" in said


def requirements(desk):
    rows = desk.rows("facts requirement")
    return {
        f"{r['period']} {r['month']}".strip(): (r["requirement_pct"], r["peak_load_mw"], r["exchange_mw"])
        for r in rows
        if r["area"] == "G-J"
    }


def test_recording_reaches_both_periods_and_a_months_own_row(tmp_path):
    desk = system(tmp_path)
    desk.record(requirement="period,area,month,requirement_pct,exchange_mw\n2024-summer,G-J,2024-07,90,40")
    assert "has peak_load_mw 15000, requirement_pct 85 here" in desk.refused("lcr 2024 --record")
    desk.run("lcr 2024 --record --correct --reason study")
    assert requirements(desk) == {
        "2024-summer": ("85", "15000", ""),
        "2024-summer 2024-07": ("85", "15000", "40"),
        "2024-winter": ("85", "15000", ""),
    }
    assert "Nothing changed" in desk.run("lcr 2024 --record").out


def test_an_election_gives_may_a_requirement_of_its_own(tmp_path):
    desk = system(tmp_path)
    election = "line,holder,year,area,udr_mw\nLINK,GEN,{},NYC,500"
    desk.record(participant="participant\nGEN", udr_election=election.format(2024))
    assert "lcr_run rows of 2024 with udrs without" in desk.refused("lcr 2024")
    desk.record(
        lcr_run=runs(lambda *pcts: plane(*pcts) - 0.04, "without"),
        lcr_limit=LIMIT + "2024,NYC,without,11000,,,,77",
    )
    assert answer(desk, "first_month", "last_month", "requirement_pct") == [
        *(f"2024-05 2024-05 {pct}" for pct in ("84.0", "77.0", "103.0")),
        *(f"2024-06 2025-04 {pct}" for pct in ("85.0", "78.0", "103.0")),
    ]
    desk.run("lcr 2024 --record")
    assert {key: row[0] for key, row in requirements(desk).items()} == {
        "2024-summer": "85",
        "2024-summer 2024-05": "84",
        "2024-winter": "85",
    }
    assert "add --correct" in desk.refused("import", desk.files(udr_election=election.format(2025)))


def test_without_the_solver(tmp_path, monkeypatch):
    desk = system(tmp_path)
    monkeypatch.setitem(sys.modules, "scipy", None)
    assert "pip install '.[solver]'" in desk.refused("lcr 2024")


def test_only_solving_loads_the_solver():
    code = "import sys, icap_ledger, commands.reports.market.lcr; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0

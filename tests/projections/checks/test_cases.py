"""Each case gives its finding, with the dollars worked out for it; sound markets give none."""

from random import Random

import pytest

from benchmarks import slips
from benchmarks.invented.year import Year
from ledger.store.store import Store
from projections.checks.registry import every_check
from tests.checking import alarms, findings, load, tables
from tests.desk import CASES, ROOT

EXPECTED = {
    "shift-counted-twice": ("load_jump:METRO:NYC:CONED J", "warning", "168200.00", "hold load_shift LS-1"),
    "shift-dropped": ("load_jump:METRO:NYC:CONED J", "warning", "168200.00", "lack load_shift LS-1"),
    "departure-twice": ("load_missing:others:ROS:NIMO C", "warning", "133333.33", "D-1, a departure"),
    "locality-sum-unchecked": ("locality_load:NYC", "warning", "4318000.00", "differ by $3,150,000.00"),
    "own-locality-base": ("coincident_load:CITY:NYC", "warning", "76829.27", "an estimate"),
    "price-above-maximum": ("price_range:NYC:spot", "error", "54000000.00", "at most $29.17"),
    "wrong-locality-certified": ("wrong_location:GEN:NYC:LAKE-1", "error", "1652000.00", "zone C"),
    "resale-of-nothing": ("resale_unbacked:TRADER:NYC", "error", "2000000.00", "bought 0 MW"),
    "late-certification": ("auction_imbalance:CITY:NYC:spot", "error", "2000000.00", "recorded after"),
    "short-month-surplus": ("auction_imbalance:CITY:NYC:spot", "error", "84000.00", "6 MW beyond"),
    "cover-never-bought": ("cover_unbacked:GEN:NYC:SF-1", "error", "300000.00", "10 MW as covered"),
    "oversale-not-deemed": (
        "oversale:GEN:NYC:HARBOR-1",
        "error",
        "1485000.00",
        "$990,000.00 if found before",
    ),
    "derating-not-frozen": ("rated_twice:NYC:A", "warning", "", "GEN and TRADER"),
    "export-not-applied": ("exchange_unrecorded:GHI", "error", "60000.00", "20 MW of Locality Exchange"),
    "deadline-never-recorded": ("waiting:FLEX:NYC:J", "note", "117000.00", "3.9 MW short"),
    "portfolio-ignores-awards": ("scr_sales:FLEX:NYC", "error", "105000.00", "come to 1.5 MW"),
    "scr-charged-twice": ("charged_twice:FLEX:NYC:S1", "warning", "45000.00", "provisional measure"),
    "found-years-later": ("finding_late:GEN:NYC:SF-1", "note", "300000.00", "open to argument"),
    "deficiency-spent-twice": ("payment_spent:GEN:NYC", "error", "200000.00", "bought in its stead"),
    "own-rebate": ("rebate_unfunded:METRO:NYC", "warning", "40806.58", "makes no line"),
    # 100 MW at $9.28 - $1.65
    "copied-prices": ("copied:spot auction_result price", "warning", "763000.00", "none is as published"),
}
MONTHS = {
    "shift-counted-twice": "2021-07",
    "shift-dropped": "2021-07",
    "departure-twice": "2021-07",
    "copied-prices": "2021-11",
}


@pytest.mark.parametrize("case", sorted({path.name for path in (CASES / "checks").iterdir()} - {"base"}))
def test_a_case_gives_its_finding(desk, case):
    name, severity, amount, words = EXPECTED[case]
    found = findings(load(desk, case), MONTHS.get(case, "2021-06"))[name]
    assert (found["severity"], found["amount"]) == (severity, amount)
    for part in (words, "To do: ", f"Tariff {found['section']}", ".csv, row "):
        assert part in found["detail"]


@pytest.mark.parametrize(
    ("case", "city", "metro", "filed"),
    [("shift-counted-twice", 290, 110, "2021-06-25"), ("shift-dropped", 300, 100, "2021-06-05")],
)
def test_the_day_filed_mends_a_jump(desk, case, city, metro, filed):
    load(desk, case, lse_load=f"2021-07,CITY,CONED,J,{city},{filed}; 2021-07,METRO,CONED,J,{metro},{filed}")
    assert alarms(desk, "2021-07..2021-08") == []


def test_the_base_has_no_finding(desk):
    assert findings(load(desk, "base")) == {}


@pytest.mark.parametrize("steps", [(1,), (1, 2)])
def test_october_2026_has_no_false_alarm(desk, steps):
    assert alarms(desk.steps("real-october-2026", *steps), "2026-10") == []


def test_october_2026_does_not_balance_on_edition_1(desk):
    (found,) = findings(desk.steps("real-october-2026", 1).on_edition(1), "2026-10").values()
    assert (found["finding"], found["location"]) == ("auction_imbalance", "GHI")
    assert "upgrade --from 2026-10" in found["detail"]


def test_published_prices_raise_no_alarm(desk):
    desk.run("published --record")
    found = desk.call("check 2017-05..2026-10 --format csv").rows
    assert {row["finding"] for row in found if row["severity"] != "note"} == {"missing_input"}


def test_the_demo_has_no_false_alarm(desk):
    desk.run("demo", desk.folder / "demo")
    (desk.ledger,) = map(str, (desk.folder / "demo").glob("*.db"))
    assert alarms(desk, "2021-summer") == []


def test_the_benchmarks_market_has_no_false_alarm_and_its_slips_are_found(desk):
    for year in (2021, 2022):
        Year(year, slips.SMALL).write(desk.folder / str(year))
        desk.run("import", desk.folder / str(year))
    assert alarms(desk, "2022-03..2022-07") == []
    with Store(desk.ledger) as store:
        outcomes = [trial.outcome for trial in slips.trials(store.snapshot(), "2021-08", 40, Random(1))]
    assert outcomes.count("caught") > 2 * outcomes.count("missed")


def test_a_wrong_zone_on_edition_1(desk):
    load(desk, "locality-sum-unchecked").record(**tables(setting="rules,2021-05,1"))
    # On edition 1 METRO pays 300 MW x $20, and should pay 100 MW x $16,820.
    assert findings(desk)["locality_load:NYC"]["amount"] == "4318000.00"


def test_the_manual_lists_every_finding():
    manual = (ROOT / "docs/reference/findings.md").read_text("utf-8")
    assert [c.name for c in every_check() if f"| `{c.name}` | {c.severity}" not in manual] == []

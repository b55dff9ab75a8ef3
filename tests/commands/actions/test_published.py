from decimal import Decimal
from pathlib import Path

import pytest

from ledger.store.store import Store
from projections.outdated.results import outdated_results

REQUIREMENT = "period,area,peak_load_mw,requirement_pct,derating_factor\n"
RESULT = "month,auction,area,price,cleared_mw,held\n"


def fact(desk, kind, **key):
    (row,) = (row for row in desk.rows(f"facts {kind}") if key.items() <= row.items())
    return row


def listed(desk, months):
    rows = desk.rows(f"published {months}")
    return {" ".join(filter(None, (r["when"], r["auction"], r["area"], r["column"]))): r for r in rows}


@pytest.mark.parametrize(
    ("months", "figure", "value", "basis"),
    [
        ("2021-06", "2021-06 spot LI price", "9.34", "posted"),
        ("2023-04", "2023-04 strip NYC price", "1.66", "posted"),
        ("2026-06", "2026-06 monthly NYC price", "32.24", "posted"),
        ("2026-winter", "2027-01 monthly-2026-11 NYC price", "9.75", "posted"),
        ("2026-10", "2026-10 spot NYCA excess_mw", "1647.9", "posted"),
        ("2021-12", "2021-winter NYCA requirement_pct", "120.7", "second-hand"),
        ("2021-06", "2021-summer NYCA ucap_mw", "35604", "second-hand"),
        ("2025-07", "2025-summer NYC price_factor", "0.633165", "derived"),  # 0.6494 x 0.975
        ("2026-07", "2026-07 spot NYC price", "12.41", "second-hand"),
        ("2023-06", "2023-summer NYCA derating_factor", "0.1014", "derived"),
        ("2024-06", "2024-summer NYCA ucap_mw", "33397", "second-hand"),
        ("2026-winter", "2026-winter NYC coincident_load_mw", "10790", "stand-in"),
        ("2026-winter", "2026-winter LI price_factor", "0.537225", "derived"),  # 0.551 x 0.975
        ("2026-05", "2026-05 NYC requirement_pct", "82.6", "second-hand"),
        ("2026-06", "2026-06 NYC requirement_pct", "82.6", "derived"),
        ("2027-03", "2027Q1 annual_pct", "6.96", "derived"),
        ("2024-12", "2024Q4 annual_pct", "8.50", "derived"),
        ("2025-01", "2025Q1 annual_pct", "8.04", "posted"),
    ],
)
def test_listing_needs_no_ledger_and_makes_none(desk, months, figure, value, basis):
    row = listed(desk, months)[figure]
    assert (row["value"], row["basis"], row["state"]) == (value, basis, "lacking")
    assert row["source"]
    assert not Path(desk.ledger).exists()


def test_recording_starts_a_ledger_and_a_second_run_adds_nothing(desk):
    assert "May and June have 82.6" in " ".join(desk.run("published --record").err.split())
    assert "no batch was made" in desk.run("published --record").out
    assert {row["state"] for row in desk.rows("published")} == {"recorded"}
    assert "Table V-3 (second-hand)" in fact(desk, "requirement", period="2010-winter", area="LI")["file"]
    desk.run("audit")


def test_other_months_give_only_what_an_estimate_needs_and_no_figure_is_used_before(desk):
    sale = "month,auction,participant,side,location,resource,ucap_mw\n2026-11,strip,GEN,sell,NYC,R,10"
    desk.record(participant="participant\nGEN", award=sale)
    assert "no strip auction_result is recorded for NYC" in desk.refused("statement 2026-11")
    desk.run("published 2026-11 --record")
    assert desk.lines("statement 2026-11") == {"GEN auction_sale NYC strip": "-80200.00"}
    others = [row for row in desk.rows("facts auction_result") if row["month"] != "2026-11"]
    assert {(row["auction"], row["held"]) for row in others} == {("spot", "")}
    assert min(row["month"] for row in others) == "2025-05"


def test_the_users_figures_stand(june):
    before = june.lines("statement 2021-06")
    assert (
        "which stand, than these published ones: requirement 2021-summer"
        in june.run("published --record").err
    )
    assert listed(june, "2021-06")["2021-06 spot NYC price"]["state"] == "differs"
    assert june.lines("statement 2021-06") == before
    assert fact(june, "requirement", period="2021-summer", area="NYCA")["ucap_mw"] == ""


def test_a_blank_is_filled_unless_the_users_own_facts_give_it(desk):
    desk.record(
        requirement=REQUIREMENT + "2021-summer,NYCA,,120.7,0.0877\n2022-summer,NYCA,31767,119.6,",
        district_forecast="year,district,adjusted_load_mw,growth_pct\n2021,CONED,32000,1",
        auction_result=RESULT + "2026-10,spot,NYC,12.6,9333,2026-09-28\n2026-10,spot,LI,10.13,,",
    )
    desk.run("published --record")
    own, filled = (fact(desk, "requirement", period=f"{y}-summer", area="NYCA") for y in (2021, 2022))
    assert (own["peak_load_mw"], own["ucap_mw"]) == ("", "")
    assert (filled["derating_factor"], filled["ucap_mw"]) == ("0.0978", "34277")
    assert "requirement.csv + published: NYSRC" in filled["file"]
    spot = {r["area"]: r for r in desk.rows("facts auction_result --month 2026-10") if r["auction"] == "spot"}
    assert (spot["NYC"]["excess_mw"], spot["LI"]["excess_mw"]) == ("", "276.8")
    assert {row["held"] for row in spot.values()} == {"", "2026-09-28"}


def test_the_price_factor_reaches_a_months_own_row(desk):
    desk.record(
        requirement="period,area,month,requirement_pct,derating_factor\n"
        "2025-summer,NYC,,78.5,0.05\n2025-summer,NYC,2025-07,80,0.05"
    )
    assert "published 2025-07 --record has the real one for NYC" in desk.run("curve show 2025-07").err
    desk.run("published 2025-07 --record")
    assert desk.rows("curve show 2025-07")[2]["ucap_reference_price"] == "27.43"


def test_octobers_derived_requirement_yields_to_the_posted_one(desk):
    desk.record(requirement=REQUIREMENT + "2026-summer,NYCA,31000,124.5,\n2026-summer,LI,5000,110.3,0.1")
    desk.run("published 2026-10 --record")
    row = fact(desk, "requirement", month="2026-10", area="NYCA")
    assert (row["area"], row["peak_load_mw"], row["price_factor"]) == ("NYCA", "31000", "0.6303375")
    assert abs(Decimal(row["ucap_mw"]) - Decimal("1647.9") / Decimal("0.0506")) < 1
    assert "NYCA spot result" not in desk.run("curve show 2026-10").err
    desk.record(requirement=REQUIREMENT + "2026-summer,NYCA,31000,124.5,0.15")
    with Store(desk.ledger) as store:
        assert outdated_results(store.snapshot(), "2026-10") == []
    assert {row["area"] for row in desk.rows("facts requirement") if row["month"] == "2026-10"} == {
        "G-J",
        "NYC",
    }


def test_a_dry_run_makes_no_ledger(desk):
    assert "Dry run" in desk.run("published 2026-summer --record --dry-run").out
    assert not Path(desk.ledger).exists()


@pytest.mark.parametrize("flags", ["--record --as-of 1", "--dry-run", "2026-13"])
def test_arguments_that_are_refused(desk, flags):
    desk.refused(f"published {flags}", status=2)

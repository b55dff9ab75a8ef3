"""A company that types no public figure, and what becomes of the stand-ins when it has the real ones."""

from decimal import Decimal
from fractions import Fraction as F

import pytest

from commands.reports.market import published
from ledger.published.figures import published_figures

LOADS = {
    "participant": "participant\nUS\nGEN",
    "setting": "name,month,value\nown,2020-05,US",
    "lse_load": """
        month,lse,district,zone,load_mw
        2025-05,US,CONED,J,10
        2025-05,US,CHGE,G,2
        2025-05,US,LIPA,K,3
        2025-05,US,NGRID,A,5
        2026-05,US,CONED,J,10
        2026-05,US,CHGE,G,2
        2026-05,US,LIPA,K,3
        2026-05,US,NGRID,A,5
    """,
}
HEAD = "period,area,peak_load_mw,requirement_pct,ucap_mw\n"
POSTED = HEAD + (
    "2026-summer,NYCA,32000,124.5,32600\n2026-summer,G-J,15300,82.5,10700\n"
    "2026-summer,NYC,11000,86.4,8500\n2026-summer,LI,5000,110.3,4950"
)
PEAKS = HEAD + "2026-summer,NYCA,32000,124.5,\n2026-summer,NYC,11000,86.4,"


@pytest.fixture
def loads(desk):
    desk.record(**LOADS)
    return desk


def requirements(desk, period, area):
    """An area's rows by month, without their origins."""
    rows = [row for row in desk.rows("facts requirement") if (row["period"], row["area"]) == (period, area)]
    return {row["month"]: list(row.values())[3:10] for row in rows}


def nyc_mw(desk, line):
    return F(desk.lines(line, "mw")["US spot_purchase NYC"])


def is_near(mw, expected):
    return abs(mw - expected) < F(1, 10**6)


@pytest.mark.parametrize(
    "months", ["2025-summer", "2025-09", "2025-winter", "2026-05", "2026-winter", "2027-05..2028-04"]
)
def test_loads_alone_give_the_cost_whichever_months_were_recorded(loads, months):
    assert f"published {months[:4]}" in loads.refused(f"estimate {months}")
    loads.run(f"published {months} --record")
    result = loads.run(f"estimate {months} --show costs --format csv")
    assert "warning" not in result.err
    assert all(2 < Decimal(row["per_kw"]) < 25 for row in result.rows)
    loads.run("published --record")
    assert loads.rows(f"estimate {months} --show costs") == result.rows


def test_may_has_its_own_lcr_and_price_factor(loads):
    loads.run("published 2026-summer --record")
    for month, lcr, factor, price in [("05", "82.6", "0.5447", "32.59"), ("07", "86.4", "0.62205", "12.41")]:
        cleared = 8478 * F(lcr) / F("86.4") * (1 + F("0.18") * (1 - F(price) * F(factor) / F("17.81")))
        assert is_near(nyc_mw(loads, f"estimate 2026-{month}"), cleared * 10 / 10790)


def test_before_the_figures_are_enough_the_error_names_the_period(loads):
    loads.record(lse_load="month,lse,district,zone,load_mw\n2024-05,US,CONED,J,10")
    loads.run("published 2024-winter --record")
    error = loads.refused("estimate 2024-winter")
    assert "requirement 2024-winter NYC has no peak_load_mw" in error
    assert "enough only from 2025-summer: record those of 2024-winter" in error


def test_an_estimate_lists_a_stand_in_and_a_bill_warns_of_it(loads):
    loads.run("published 2026-10 --record")
    sources = {row["source"] for row in loads.rows("estimate 2026-10 --show assumptions")}
    assert "a stand-in, from the 2025 Gold Book's forecast" in sources
    assert "recorded" in loads.run("estimate 2026-10 --explain --full").out
    bill = loads.files(bill="participant,charge,amount\nUS,spot_purchase,1") / "bill.csv"
    for line in ("statement 2026-10", f"reconcile 2026-10 {bill}", "close 2026-10"):
        assert "coincident_load_mw of G-J, LI, NYC" in " ".join(loads.call(line).err.split())


def test_posted_figures_replace_the_stand_ins_with_no_correction(loads):
    loads.run("published 2026-summer --record")
    assert "loses its" not in loads.run("import", loads.files(requirement=POSTED)).err
    origins = [row["file"] for row in loads.rows("facts requirement --month 2026-10")]
    assert not any("stand-in" in origin for origin in origins)
    result = loads.run("statement 2026-10")
    assert not result.err
    assert is_near(nyc_mw(loads, "statement 2026-10"), (8500 + F("854.6")) * 10 / 11000)
    rows = requirements(loads, "2026-summer", "NYC")
    assert {month: row[-1] for month, row in rows.items()} == {
        "": "0.62205",
        "2026-05": "0.5447",
        "2026-06": "0.5447",
    }
    # The winter's stand-in gives way to the summer's real peak.
    assumed = loads.rows("estimate 2026-12 --show assumptions")
    assert {row["source"] for row in assumed if row["figure"] == "peak load"} == {"that of 2026-summer"}


@pytest.mark.parametrize(
    "own",
    [
        POSTED,
        PEAKS,
        HEAD + "2026-summer,NYC,,86.4,8500",
        "period,area,coincident_load_mw,requirement_pct,derating_factor\n2026-summer,NYC,10700,86.4,0.1",
        HEAD + "2026-winter,NYC,11100,82.6,8618.5",
    ],
)
def test_the_order_of_import_and_published_makes_no_difference(tmp_path, desk, own):
    ends = []
    for name in ("first", "last"):
        desk.ledger = str(tmp_path / f"{name}.db")
        steps = [f"import {desk.files(requirement=own)}", "published 2026-05..2027-04 --record"]
        for step in steps if name == "first" else reversed(steps):
            desk.run(step)
        assert all("no batch was made" in desk.run(step).out for step in steps)
        ends.append([list(row.values())[:10] for row in desk.rows("facts requirement")])
    assert ends[0] == ends[1]


def test_a_stand_in_stays_one_in_a_users_row_until_it_is_replaced(loads):
    loads.run("published 2026-10 --record")
    loads.run("import", loads.files(requirement=HEAD + "2026-summer,G-J,,82.5,10700"))
    assert "coincident_load_mw of G-J, LI, NYC" in " ".join(loads.run("statement 2026-10").err.split())
    loads.run("import", loads.files(requirement=HEAD + "2026-summer,G-J,15300,82.5,10700"))
    assert "coincident_load_mw of LI, NYC" in " ".join(loads.run("statement 2026-10").err.split())
    loads.refused("import", loads.files(requirement=HEAD + "2026-summer,G-J,15400,82.5,10700"))


def test_recording_changes_no_statement(loads):
    rows = POSTED.replace("ucap_mw", "derating_factor").splitlines()
    loads.record(
        requirement="\n".join([rows[0], *(row.rpartition(",")[0] + ",0.1" for row in rows[1:])]),
        auction_result="month,auction,area,price,excess_mw\n"
        + "\n".join(f"2026-summer,spot,{area},9,100" for area in ("NYCA", "G-J", "NYC", "LI")),
    )
    before = loads.rows("statement 2026-summer")
    assert "2026-summer NYC 2026-05 requirement_pct 82.6" in " ".join(
        loads.run("published --record").err.split()
    )
    result = loads.run("statement 2026-summer --format csv")
    assert result.rows == before
    assert "stand_in" not in result.err


def test_a_ledger_that_has_fewer_figures_gains_the_rest(loads, monkeypatch):
    def fewer(months):
        for figure in published_figures(months):
            is_new = figure.named.get("month") in ("2026-05", "2026-06") or figure.column == "price_factor"
            if not is_new and "forecast" not in figure.source.name:
                yield figure

    loads.record(requirement=PEAKS + "\n2026-summer,G-J,15300,82.5,\n2026-summer,LI,5000,110.3,")
    with monkeypatch.context() as patch:
        patch.setattr(published, "published_figures", lambda months: list(fewer(months)))
        loads.run("published --record")
    loads.run("close 2026-10")
    assert "other figures" not in loads.run("published --record").err
    assert "no batch was made" in loads.run("published --record").out
    assert {row["state"] for row in loads.rows("status") if row["month"] == "2026-10"} == {"closed"}
    assert "result_outdated" not in loads.call("check 2026-summer").out
    assert requirements(loads, "2026-summer", "NYC")["2026-05"] == ["11000", "", "82.6", "", "", "", "0.5447"]


@pytest.mark.parametrize(
    ("certified", "held", "found"),
    [
        ("2026-09-23", "", set()),
        ("2026-09-24", "", {"possibly_late"}),
        ("2026-09-29", "", {"possibly_late"}),
        ("2026-09-30", "", {"certified_late"}),
        ("2026-09-24", "2026-09-25", set()),
    ],
)
def test_a_certification_just_before_the_posted_date_may_be_late(loads, certified, held, found):
    loads.record(
        certification="id,month,seller,buyer,location,ucap_mw,resource,certified\n"
        f"C-1,2026-10,GEN,US,NYC,2,UNIT,{certified}",
        auction_result=f"month,auction,area,price,held\n2026-10,spot,NYCA,6,{held}",
    )
    loads.run("published 2026-10 --record")
    names = {row["finding"] for row in loads.call("check 2026-10 --format csv").rows}
    assert names & {"possibly_late", "certified_late"} == found


def test_the_curves_give_octobers_posted_prices(desk):
    desk.run("published 2026-10 --record")
    curves = {row["area"]: row for row in desk.rows("curve show 2026-10")}
    for area, excess_mw, posted in [
        ("NYCA", "1647.9", "6.00"),
        ("NYC", "854.6", "12.60"),
        ("LI", "276.8", "10.13"),
    ]:
        curve = curves[area]
        sloping_mw = F(curve["zero_crossing_mw"]) - F(curve["requirement_mw"])
        price = F(curve["ucap_reference_price"]) * (1 - F(excess_mw) / sloping_mw)
        assert abs(round(price, 2) - F(posted)) <= F("0.01")
    assert "lies off" not in desk.run("curve show 2026-10").err


@pytest.mark.parametrize(("year", "is_warned"), [(2024, False), (2025, True)])
def test_a_blank_price_factor_is_warned_of_from_2025(desk, year, is_warned):
    desk.record(requirement=f"period,area,requirement_pct,derating_factor\n{year}-summer,NYC,80,0.05")
    assert ("no price_factor" in " ".join(desk.run(f"curve show {year}-07").err.split())) == is_warned


def test_district_forecasts_outrank_the_stand_in_for_nycas_peak(desk):
    desk.run("published 2026-winter --record")
    own = desk.files(
        requirement=HEAD + "2026-winter,NYCA,,124.5,33000",
        district_forecast="year,district,adjusted_load_mw,growth_pct\n2026,CONED,32000,1",
    )
    desk.run("import", own)
    desk.run("published 2026-winter --record")
    assert requirements(desk, "2026-winter", "NYCA")[""][0] == ""


def test_a_date_that_comes_as_on_nyisos_page_is_a_posted_one(loads):
    rows = [f"2026-11,spot,{area},6.5,100,2026-10-29" for area in ("NYCA", "G-J", "NYC", "LI")]
    loads.record(auction_result="\n".join(["month,auction,area,price,excess_mw,held", *rows]))
    loads.record(
        certification="id,month,seller,buyer,location,ucap_mw,resource,certified\n"
        "C-1,2026-11,GEN,US,NYC,2,UNIT,2026-10-27"
    )
    found = loads.call("check 2026-11 --format csv").rows
    assert [row["amount"] for row in found if row["finding"] == "possibly_late"] == ["13000.00"]
    loads.record(
        auction_result="month,auction,area,price,excess_mw,held\n2026-11,spot,NYCA,6.5,100,2026-10-28"
    )
    assert "possibly_late" not in loads.call("check 2026-11").out


def ucap_by_month(desk):
    return {month: row[5] for month, row in requirements(desk, "2026-summer", "NYC").items()}


@pytest.fixture
def copied(desk):
    """May's and June's rows repeat the user's row for the summer, to hold their own price factor."""
    desk.record(requirement=POSTED)
    desk.run("published 2026-winter --record")
    return desk


def test_a_copy_follows_the_periods_row_from_file_to_file(copied):
    copied.record(requirement=POSTED)
    copied.record(requirement=POSTED.replace("8500", "8000"))
    assert ucap_by_month(copied) == {"": "8000", "2026-05": "8000", "2026-06": "8000"}


def test_a_copy_is_retracted_with_the_periods_row(copied):
    copied.run("void requirement 2026-summer NYC --reason test")
    assert ucap_by_month(copied) == {}


def test_a_months_own_row_replaces_the_copy_and_then_stands(copied):
    may = "period,area,month,peak_load_mw,requirement_pct,ucap_mw\n2026-summer,NYC,2026-05,11000,82.6,8100"
    copied.run("import", copied.files(requirement=may))
    assert requirements(copied, "2026-summer", "NYC")["2026-05"][-1] == "0.5447"
    copied.record(requirement=POSTED.replace("8500", "8000"))
    assert ucap_by_month(copied) == {"": "8000", "2026-05": "8100", "2026-06": "8000"}
    copied.refused("import", copied.files(requirement=may.replace("8100", "8200")))


def test_an_awards_own_price_stands_until_its_month_is_asked_for(desk):
    desk.record(
        participant="participant\nGEN",
        award="month,auction,participant,side,location,resource,ucap_mw,price\n2026-07,spot,GEN,sell,GHI,U,30,6.4",
        setting="name,month,value\nown,2020-05,GEN",
    )
    desk.run("published 2026-winter --record")
    assert desk.lines("statement 2026-07") == {"GEN auction_sale GHI spot": "-192000.00"}
    assert "$67,800.00 less" in " ".join(desk.run("published 2026-07 --record").err.split())


def test_a_figure_of_another_month_comes_with_its_caution(desk):
    assert "May and June have 82.6" in " ".join(desk.run("published 2026-winter --record").err.split())

import hashlib
import json
from pathlib import Path

import pytest

from ledger.catalog import all_kinds
from tests.desk import JUNE

SHIFT = "id,effective,district,zone,from_lse,to_lse,load_mw\n"
LOAD = "month,lse,district,zone,load_mw\n"


def test_importing_again_adds_nothing_however_numbers_and_ids_are_spelled(june):
    assert "no batch was made" in june.run("import", JUNE / "step-1").out
    june.run("import", june.files(load_shift=SHIFT + "LS-1,2021-06-16,coned,J,city,Metro,1.00E1"))
    june.run("import", june.files(participant="participant,name\ncity,City Power"))
    assert june.batches() == 1


def test_json_and_json_lines(june):
    folder = june.files()
    row = {"id": "A", "month": "2021-06", "participant": "GEN", "amount": "0.1", "reason": "r"}
    (folder / "adjustment.json").write_text(json.dumps([row]))
    (folder / "more.jsonl").write_text(json.dumps(row | {"id": "B"}).replace('"0.1"', "123456789012345.67"))
    june.run("import", folder)
    assert [row["amount"] for row in june.rows("facts adjustment")] == ["0.10", "123456789012345.67"]


def test_a_changed_row_is_refused_showing_both_unless_it_is_a_correction(june):
    assert (
        "step-3/load_shift.csv, row 2: load_shift LS-1 has effective 2021-06-21 here, but effective "
        "2021-06-16 in batch 1 (step-1/load_shift.csv, row 2); to replace it, add --correct --reason TEXT"
    ) in june.refused("import", JUNE / "step-3")
    assert "--correct needs --reason" in june.refused("import --correct", JUNE / "step-3", status=2)
    june.run("import --correct --reason 'Meter re-read'", JUNE / "step-3")
    june.run("void load_shift LS-1 --reason Twice")
    june.run("import", JUNE / "step-3")
    assert [
        (r["batch"], r["change"], r["effective"], r["reason"]) for r in june.rows("history load_shift LS-1")
    ] == [
        ("1", "recorded", "2021-06-16", "test"),
        ("2", "corrected", "2021-06-21", "Meter re-read"),
        ("3", "voided", "2021-06-21", "Twice"),
        ("4", "recorded", "2021-06-21", ""),
    ]
    assert [len(june.rows(f"facts load_shift --as-of {batch}")) for batch in (1, 2, 3, 4)] == [1, 1, 0, 1]


def test_a_correction_can_move_a_fact_to_another_month_and_back(june):
    for month in ("2021-06", "2023-01", "2021-06"):
        june.record(adjustment=f"id,month,participant,amount,reason\nA,{month},GEN,5,why")
        assert [row["month"] for row in june.rows("facts adjustment")] == [month]
        assert ("GEN adjustment A" in june.lines("statement 2021-06")) == (month == "2021-06")
        assert ("GEN adjustment A" in june.lines("statement 2023-01")) == (month == "2023-01")


def test_every_fault_is_reported_and_nothing_is_recorded(june):
    folder = june.files(
        lse_load=LOAD + "2021-07,CITY,CONED,J,1\n2021-13,CITY,CONED,Z,-1\n2021-07,CITTY,CONED,J,1\n"
        "2021-07,city,CONED,J,2\n2021-07,METRO,CONED,J,",
        requirement="period,area,requirement_pct\n2021-winter,NYCA,20.7",
    )
    error = june.refused("import", folder)
    for fault in (
        "lse_load.csv, row 3, column month: '2021-13': expected a month, like 2021-06",
        "row 3, column zone: 'Z': expected a zone, A to K",
        "row 3, column load_mw: '-1': expected MW, a number not below zero",
        "row 4, column lse: 'CITTY': is not a registered participant; did you mean CITY?",
        "row 5: lse_load 2021-07 city CONED J repeats the key of row 2",
        "row 6, column load_mw: is blank",
        "requirement.csv, row 2, column requirement_pct: '20.7': expected 100 + IRM",
    ):
        assert fault in error
    assert june.batches() == 1


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        (
            "award",
            "month,auction,participant,side,location,ucap_mw\n2021-06,spot,CITY,buy,NYC,1",
            "are computed",
        ),
        (
            "certification",
            "id,month,seller,buyer,location,ucap_mw\nC,2021-06,CITY,city,NYC,1",
            "must name its resource",
        ),
        ("requirement", "period,area,requirement_pct\n2013-winter,G-J,90", "G-J exists only from 2014-05"),
        (
            "requirement",
            "period,area,month,requirement_pct\n2021-winter,LI,2021-06,90",
            "a month of 2021-winter",
        ),
        (
            "auction_result",
            "month,auction,area,price\n2021-06,monthly-2021-07,LI,1",
            "first delivers in 2021-07",
        ),
        ("setting", "name,month,value\nown,2021-05,CITY METOR", "'METOR': is not a registered participant"),
        (
            "setting",
            "name,month,value\ninterest_method,2021-05,weekly",
            "expected one of daily, monthly_rate",
        ),
        ("load_shift", SHIFT + "X,2021-06-31,CONED,J,CITY,METRO,1", "'2021-06-31'"),
        (
            "payment",
            "id,date,participant,month,location,amount\nP,2021-07-01,GEN,2021-06,LI,1.005",
            "whole cents",
        ),
    ],
)
def test_refusals(june, kind, text, message):
    assert message in june.refused("import", june.files(**{kind: text}))


def test_two_files_may_repeat_a_fact_but_not_disagree(june):
    one, same, other = (june.files(lse_load=LOAD + f"2021-07,CITY,CONED,J,{mw}") for mw in ("5", "5.0", "6"))
    assert "of this import (lse_load 2021-07 CITY CONED J: load_mw 5 -> 6)" in june.refused(
        "import", one, other
    )
    assert [(r["added"], r["unchanged"]) for r in june.rows("import", one, same)] == [("1", "1")]


def test_a_period_stands_for_its_six_months(june):
    june.record(
        certification="id,month,seller,buyer,location,ucap_mw,resource\nW,2021-winter,GEN,CITY,NYC,1,H"
    )
    months = [row["month"] for row in june.rows("facts certification --month 2021-winter")]
    assert months == ["2021-11", "2021-12", "2022-01", "2022-02", "2022-03", "2022-04"]
    june.run("void certification W month=2021-winter --reason Cancelled")
    assert len(june.rows("facts certification")) == 1


def test_a_dry_run_shows_the_effect_and_records_nothing(june):
    june.run("close 2021-06")
    shown = " ".join(june.run("import --dry-run --correct --reason r", JUNE / "step-3").out.split())
    assert "load_shift LS-1: effective 2021-06-16 -> 2021-06-21" in shown
    assert "resettling would change 2 lines, to charge $27,266.67 and credit $27,266.67" in shown
    assert june.batches() == 2


def test_neither_reading_nor_a_dry_run_creates_a_ledger(desk):
    desk.run("import --dry-run", JUNE / "step-1")
    assert "there is no ledger at" in desk.refused("statement 2021-06")
    assert not Path(desk.ledger).exists()


def test_the_log_keeps_who_why_and_from_what(desk):
    file = JUNE / "step-1" / "participant.csv"
    desk.run("import --actor Ops --reason Start --recorded-at 2021-05-03T09:30", file)
    (row,) = desk.rows("log")
    assert (row["recorded_at"], row["actor"], row["reason"]) == ("2021-05-03T09:30:00-04:00", "Ops", "Start")
    assert row["files"] == f"participant.csv {hashlib.sha256(file.read_bytes()).hexdigest()}"
    assert row["true_time"] > "2025"


def test_as_of_dates_and_times_are_new_yorks(desk):
    desk.run("import --recorded-at 2021-07-01T23:30", JUNE / "step-1")
    desk.run("import --correct --reason r --recorded-at 2021-07-02", JUNE / "step-3")
    for point, day in (
        ("2021-07-01", 16),
        ("2021-07-02T03:59Z", 16),
        ("2021-07-02T04:00Z", 21),
        ("7/2/2021", 21),
    ):
        assert desk.rows(f"facts load_shift --as-of {point}")[0]["effective"] == f"2021-06-{day}"
    assert "nothing had been recorded by 2021-06-30" in desk.refused("log --as-of 2021-06-30")
    assert "there is no batch 3" in desk.refused("log --as-of 3")
    assert "is before batch 2" in desk.refused("import --recorded-at 2021-07-01", JUNE / "step-2")
    assert "is in the future" in desk.refused("import --recorded-at 2099-07-01", JUNE / "step-2")


def test_correcting_a_requirement_under_excess_mw_warns(june):
    june.record(auction_result="month,auction,area,price,excess_mw\n2021-06,spot,LI,6,9")
    result = june.record(
        requirement="period,area,peak_load_mw,requirement_pct,derating_factor\n2021-summer,LI,100,101,0.1"
    )
    assert "the LI spot result of 2021-06 gives only excess_mw, so its cleared MW move" in result.err


def test_correcting_a_shift_lists_the_later_reports_that_contain_it(june):
    june.record(
        lse_load=LOAD + "2021-06,CITY,CONED,J,300\n2021-07,CITY,CONED,J,290\n2021-07,METRO,CENHUD,G,100"
    )
    # A new day in June leaves July's report right; new MW do not.
    assert "LS-1" not in june.run("import --correct --reason r", JUNE / "step-3").err
    shift = "id,effective,district,zone,from_lse,to_lse,load_mw\nLS-1,2021-06-21,CONED,J,CITY,METRO,12"
    warnings = june.record(load_shift=shift).err
    assert "LS-1 as it was, and may need correcting too: lse_load 2021-07 CITY CONED J; --carry" in warnings


def test_void_refusals(june):
    assert "load_shift LS-2 is not in force; did you mean load_shift LS-1?" in june.refused(
        "void load_shift LS-2 --reason r"
    )
    assert "void needs --reason" in june.refused("void load_shift LS-1", status=2)
    assert "the key of lse_load is: month lse district zone" in june.refused(
        "void lse_load 2021-05 --reason r", status=2
    )
    assert "ISLAND cannot be voided while lse_load" in june.refused("void participant island --reason r")
    june.run("void participant PEAKER --reason Unused")


@pytest.mark.parametrize("format", ["csv", "json"])
def test_every_template_imports_as_it_is(desk, format):
    folder = desk.files(more_participant="participant\nGEN\nMETRO\nPEAKER\nFLEX")
    for kind in all_kinds():
        (folder / f"{kind}.{format}").write_bytes(desk.run(f"template {kind} --format {format}").data)
    assert {row["kind"] for row in desk.rows("import", folder) if row["added"] != "0"} == set(all_kinds())


def test_nyisos_names_for_where_a_trade_is_priced(june):
    result = june.record(
        award="month,auction,participant,side,location,ucap_mw\n2021-06,strip,CITY,buy,G-J Locality,1",
        auction_result="month,auction,area,price\n2021-06,strip,Rest of State,2",
    )
    assert "location 'G-J Locality' is read as GHI" in result.err
    assert [row["location"] for row in june.rows("facts award") if row["auction"] == "strip"] == ["GHI"]
    assert [row["area"] for row in june.rows("facts auction_result") if row["auction"] == "strip"] == ["NYCA"]
    cleared = june.files(auction_result="month,auction,area,price,cleared_mw\n2021-07,spot,Rest of State,2,5")
    assert "ROS is a location, and only a part of an area" in june.refused("import", cleared)


def test_a_price_table_leaves_cleared_mw_and_dates_as_they_are(june):
    def table(nyc):
        return june.files(prices=f"month,NYCA,GHIJ,NYC,LI\n2021-06,4,8,{nyc},6")

    june.run("import --set auction=spot", table(20))
    assert june.batches() == 1
    june.run("import --set auction=spot --correct --reason r", table(21))
    assert june.lines("statement 2021-06")["CITY spot_purchase NYC"] == "2310000.00"
    assert {row["held"] for row in june.rows("facts auction_result")} == {"2021-05-26"}


def test_lookalike_districts_and_ids_warn(june):
    loads = LOAD + "2021-06,CITY,East Grid,J,1\n2021-06,CITY,EASTGRID,J,1"
    assert "EAST GRID and EASTGRID count as separate districts" in june.record(lse_load=loads).err
    shift = SHIFT + "ls-1,2021-06-21,CONED,J,CITY,METRO,10"
    assert "load_shift LS-1 and load_shift ls-1 differ only in case" in june.record(load_shift=shift).err


def test_an_own_participant_with_a_space_is_quoted(june):
    june.record(participant="participant\nBig Co")
    unquoted = june.files(setting="name,month,value\nown,2022-05,Big Co")
    assert "in double quotes" in june.refused("import", unquoted)
    june.record(setting='name,month,value\nown,2022-05,"""big co"" gen"')
    assert june.rows("facts setting")[0]["value"] == '"Big Co" GEN'


def test_a_row_of_units_may_have_dashes(june):
    june.record(lse_load="month,lse,district,zone,load\n-,-,,,kW\n2021-07,CITY,CONED,J,1500")
    assert june.rows("facts lse_load --month 2021-07")[0]["load_mw"] == "1.5"

"""Whose loads a file holds, and how an SCR's meters add up."""

import pytest

from commands.writers.shell import for_a_shell
from tests.commands.readers.meter.sites import (
    DAYS,
    GAP_AT_15,
    RIGHT,
    event_loads,
    in_hour_15,
    kw,
    starts,
    table,
    warned,
    workbook,
)

ACCOUNTS = {"S1": ("0448-817-203", "5550001"), "S2": ("77120934",)}


def download(load=kw, above=(), **options):
    return table("Start,kW", lambda t: f"{t},{load(t)}", above=[*above, ""], **options)


def rest(start):
    return kw(start) - 200


@pytest.mark.parametrize(
    "files",
    [
        {"a.csv": download(above=["Account Number,00448817203"])},
        {"a.csv": download(above=["Acct #: 448 817 203"])},
        {"usage_0448817203_20260720.csv": download()},
        {"a.csv": table("Account,Start,kW", lambda t: f"448817203,{t},{kw(t)}")},
        {"a.csv": table("Ref,Start,kW", lambda t: f"'04-48817203,{t},{kw(t)}")},
        {"a.csv": table("Start,Acct 448817203 (kW),77120934 kW,123456 kW", lambda t: f"{t},{kw(t)},5,6")},
        {
            "a.xlsx": workbook(
                {
                    "About": [["Account", "448817203"]],
                    "Data": [["Start", "kW"], *([t, kw(t)] for t in starts())],
                }
            )
        },
    ],
)
def test_a_download_is_matched_by_its_account(reader, files):
    found = reader.read(files, scr=None, accounts=ACCOUNTS)
    assert event_loads(found) == RIGHT
    assert "no file is of its account 5550001" in warned(found)


@pytest.mark.parametrize("days", [DAYS, DAYS[1:2]])
def test_downloads_that_are_pasted_together_keep_their_accounts(reader, days):
    parts = [
        download(load, [f"Name,SITE {account}", f"Account Number,{account}"], days=days)
        for account, load in (("77120934", lambda t: 500), ("999999", lambda t: 1), ("448817203", kw))
    ]
    found = reader.read("".join(parts), scr=None, accounts=ACCOUNTS)
    assert (event_loads(found), event_loads(found, "S2")) == (RIGHT, [500] * 4)
    assert "not enrolled in 2026-summer: '999999'" in warned(found)


def test_an_account_that_two_scrs_claim_is_an_error(reader):
    problem = reader.problem(download(), accounts={"S1": ("0012-345",), "S2": ("12345",)})
    assert str(problem) == "scr_site: both S1 and S2 have the account 12345; correct one of them"


def test_a_file_that_names_nobody_is_a_question(reader):
    assert "--set scr=S1" in for_a_shell(reader.problem(download(), scr=None).cause)
    assert "import scr_site" in reader.problem(download(above=["Account,123456"]), scr=None).cause


def test_set_scr_does_not_add_up_several_sites(reader):
    text = table("Site,Start,kW", lambda t: f"North,{t},{rest(t)}\nSouth,{t},200")
    assert '--map "Site=meter"' in for_a_shell(reader.problem(text).cause)
    assert reader.loads(text, renames={"Site": "meter"}) == RIGHT
    assert reader.loads(table("SCR,Start,kW", lambda t: f"S1,{t},{kw(t)}\nS9,{t},200")) == RIGHT


@pytest.mark.parametrize("label", ["Account", "Meter"])
def test_meters_in_several_files_add_up(reader, label):
    files = {
        "a.csv": download(rest, [f"{label},448817203"]),
        "b.csv": download(lambda t: 200, [f"{label},5550001"]),
    }
    assert reader.loads(files, scr=None, accounts=ACCOUNTS) == RIGHT
    assert reader.loads(files | {"total.csv": download()}) == RIGHT
    assert reader.loads(files | {"again.csv": files["a.csv"]}) == RIGHT


def test_equal_meters_add_up_even_where_their_column_is_passed_over(reader):
    text = table("Meter,Start,kW", lambda t: f"A,{t},{kw(t) / 2}\nB,{t},{kw(t) / 2}")
    assert reader.loads(text) == reader.loads(text, renames={"Meter": ""}) == RIGHT


def test_one_meter_given_in_two_ways_counts_once(reader):
    by_number = table("Meter,Start,kWh", lambda t: f"71,{t},{kw(t, 60)}", 60)
    assert reader.loads({"a.csv": download(above=["Account,448817203"]), "b.csv": by_number}) == RIGHT
    twins = {"a.csv": download(above=["Meter,M-0071X"]), "b.csv": by_number}
    assert reader.question(twins) == "same-meter"
    assert reader.loads(twins, answers={"same-meter": "yes"}) == RIGHT


def test_files_that_disagree_and_name_no_meter_are_a_question(reader):
    files = {"north.csv": download(rest), "south.csv": download(lambda t: 200)}
    assert reader.question(files) == "files-are-meters"
    assert reader.loads(files, answers={"files-are-meters": "yes"}) == RIGHT
    assert reader.loads(files, ask=lambda question: "yes") == RIGHT


def test_an_hour_needs_every_meter(reader):
    def second(start):
        return "" if in_hour_15(start) else 200

    def total(start):
        return rest(start) if in_hour_15(start) else kw(start)

    assert (
        reader.loads(
            table("Start,Meter 1 kW,Meter 2 kW,Total kW", lambda t: f"{t},{rest(t)},{second(t)},{total(t)}")
        )
        == GAP_AT_15
    )
    assert (
        reader.loads(
            table("Start,Meter,kW", lambda t: f"{t},1,{rest(t)}\n{t},2,{second(t)}\n{t},Total,{total(t)}")
        )
        == GAP_AT_15
    )
    short = {
        "a.csv": download(rest, ["Meter,1"]),
        "b.csv": download(lambda t: 200, ["Meter,2"], days=DAYS[:1]),
    }
    assert reader.loads(short) == [None] * 4


def test_a_meter_with_no_reading_at_all_leaves_gaps(reader):
    text = table("Start,Meter,kW,Status", lambda t: f"{t},1,{rest(t)},OK\n{t},2,0,Missing")
    assert reader.loads(text) == [None] * 4

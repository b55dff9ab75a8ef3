"""Ledgers as each release stored them. The files are never made again: they must open as they are."""

import shutil

import pytest

from ledger.aggregates.base import event_classes
from ledger.events import STORED
from ledger.store.schema import FORMAT
from tests.desk import ROOT, expected_lines
from tests.strangers import saved, unusual

FORMATS = ROOT / "tests" / "formats"
SECOND_HEAD = "cb9cc1c747c9d0f6713688b99c0d51478a3c4f32af32cb734bdca190ab1ffb3b"
THIRD_HEAD = "e7b4b6996bfc9b39f3a1de57c31919fc5e36faf7c429d559fcdf47ab9a724609"
HEAD = "ed81695d47b6d2abf131c8327be2e2c645f30fc8799fdab50fc36c07983e8d35"


@pytest.fixture(params=["db", "jsonl"])
def first_format(request, desk):
    """worked-june, closed, resettled with interest and disputed; then one fact of every kind."""
    if request.param == "db":
        shutil.copy(FORMATS / "format-1.db", desk.ledger)
    else:
        desk.run("restore", FORMATS / "format-1.jsonl")
    return desk


def test_format_1_opens_whole(first_format):
    desk = first_format
    desk.run("audit --expect", HEAD)
    for (step, month), expected in expected_lines("worked-june").items():
        issued = desk.lines(f"statement {month} --version {step}")
        assert {key: amount for key, amount in issued.items() if "resettlement" not in key} == expected
        assert desk.lines(f"statement {month} --as-of {2 * step}") == expected
    assert [(r["id"], r["month"], r["reason"]) for r in desk.rows("facts adjustment")] == [
        ("ADJ-1", "2021-06", "Metering error"),
        ("MOVED", "2022-02", "Crédit"),
    ]
    assert [row["state"] for row in desk.rows("dispute list")] == ["upheld", "denied", "pending"]
    for line in (FORMATS / "format-1.jsonl").read_text("utf-8").splitlines():
        if '"stream":"fact/' in line:
            assert desk.rows("facts", line.partition('"stream":"fact/')[2].partition("/")[0])


def test_format_1_can_be_written_to_and_still_knows_its_facts(first_format):
    first_format.steps("worked-june", 2).run("dispute resolve D-3 --upheld")
    assert first_format.batches() == 14
    first_format.run("audit --expect", HEAD)


def test_todays_format_and_every_event_have_a_fixture():
    export = "".join(path.read_text("utf-8") for path in FORMATS.glob("*.jsonl"))
    topics = [
        *(cls.topic for cls in STORED),
        *(t for t, cls in event_classes().items() if cls.__module__.startswith("ledger.")),
    ]
    assert (FORMATS / f"format-{FORMAT}.db").exists()
    assert [topic for topic in topics if f'"topic":"{topic}"' not in export] == []


def test_a_recorded_recipe_still_reads_its_file(desk):
    desk.run("restore", FORMATS / "format-2-recipes.jsonl")
    desk.run("recipe 1 --output", desk.folder / "book.toml")
    rows = desk.rows("import --recipe", desk.folder / "book.toml", saved(desk, unusual()))
    assert [(row["added"], row["unchanged"]) for row in rows if row["kind"] == "lse_load"] == [("0", "2")]


def test_a_recorded_listing_still_says_whose_a_deal_is(desk):
    """GEN's list gave deal 2, a sale to ACME."""
    desk.run("restore", FORMATS / "format-2-listings.jsonl")
    blotter = desk.files(
        blotter="id,counterparty,side,location,month,ucap_mw\n2,HYDRO,buy,NYC,2027-01,2",
    )
    desk.run("import --company ACME --correct --replace --from 2027-01-01 --reason list", blotter)
    sellers = {row["id"]: row["seller"] for row in desk.rows("facts certification")}
    assert sellers == {"2": "GEN", "2~2": "HYDRO"}


def test_recorded_books_still_stand(desk):
    """June's $1,000 was billed elsewhere. July's $400 is on invoice 1, which is cancelled. A paid $150."""
    desk.run("restore", FORMATS / "format-3-books.jsonl")
    desk.run("audit")
    assert {row["posted"] for row in desk.rows("journal")} == {"7"}
    assert [(row["number"], row["amount"]) for row in desk.rows("bill")] == [("3", "400.00")]
    assert [row["open"] for row in desk.rows("receivables")] == ["250.00"]


def test_format_1_audits_clean_through_an_upgrade(first_format):
    for line in ("upgrade --from 2021-05", "resettle --all --interest --date 2021-12-31"):
        first_format.run(line)
        first_format.run("audit --expect", HEAD)


@pytest.mark.parametrize("form", ["db", "jsonl"])
def test_format_2_opens_whole_and_can_be_written_to(desk, form):
    """worked-june and real-october-2026, closed and billed; a fact of every kind; and two proposals."""
    if form == "db":
        shutil.copy(FORMATS / "format-2.db", desk.ledger)
    else:
        desk.run("restore", FORMATS / "format-2.jsonl")
    desk.run("audit --expect", SECOND_HEAD)
    for (step, month), expected in expected_lines("worked-june").items():
        issued = desk.lines(f"statement {month} --version {step}")
        assert {key: amount for key, amount in issued.items() if "resettlement" not in key} == expected
    assert desk.lines("statement 2026-10 --version 1") == expected_lines("real-october-2026")[2, "2026-10"]
    assert [(row["state"], row["raised_by"]) for row in desk.rows("dispute list")] == [("upheld", "METRO")]
    assert [row["number"] for row in desk.rows("invoices")] == list("1234567")
    assert [row["state"] for row in desk.rows("proposals")] == ["approved", "waiting"]
    desk.run("approve 2 --actor manager")
    assert [row["id"] for row in desk.rows("facts adjustment --month 2022-03")] == ["OK", "WAITS"]
    desk.run("audit --expect", SECOND_HEAD)


@pytest.mark.parametrize("form", ["db", "jsonl"])
def test_format_3_opens_whole_and_can_be_written_to(desk, form):
    """Format 2's ledger, then three spells, and a waiting proposal to end an account that a list lacks."""
    if form == "db":
        shutil.copy(FORMATS / "format-3.db", desk.ledger)
    else:
        desk.run("restore", FORMATS / "format-3.jsonl")
    desk.run("audit --expect", THIRD_HEAD)
    desk.run("approve 4 --actor manager")
    assert {(row["account"], row["start"], row["end"]) for row in desk.rows("facts customer")} == {
        ("0042", "2020-03-01", "2021-06-15"),
        ("0042", "2021-09-01", ""),
        ("0077", "", "2021-09-30"),
    }
    desk.run("audit --expect", THIRD_HEAD)


def test_deals_that_format_2_proposed_without_their_dollars_are_not_approved_unseen(desk):
    """That release took B-1's two rows by their keys, and showed nothing for 1 MW more at $6."""
    desk.run("restore", FORMATS / "format-2-deals.jsonl")
    said = desk.refused("approve 1 --actor bo")
    assert (
        "(2026-11 ACME was $0.00 and is now $6,000.00; 2026-12 ACME was $0.00 and is now $6,000.00)" in said
    )


def test_deals_that_format_2_recorded_are_known_again(desk):
    """It took S-1 for a bilateral with a company called NYISO Strip. The deals with no id are unchanged."""
    desk.run("restore", FORMATS / "format-2-deals.jsonl")
    blotter = desk.files(
        blotter="""
        Deal #,Counterparty,Type,Buy/Sell,Locality,Start,End,MW,Price ($/kW-mo)
        B-1,Mohawk Hydro (invented),Bilateral,Buy,ROS,2026-11-01,2027-04-30,8,6
        S-1,NYISO Strip,,Buy,ROS,2026-11-01,2027-04-30,5,3
        ,Mohawk Hydro (invented),Bilateral,Buy,NYC,2026-12-01,2026-12-31,2,7
        ,NYISO,Monthly,Buy,ROS,2026-12-01,2026-12-31,1,"""
    )
    rows = desk.rows("import --correct --replace --from 2026-11-01 --reason list --dry-run", blotter)
    assert {
        row["kind"]: (row["added"], row["corrected"], row["voided"], row["unchanged"]) for row in rows
    } == {
        "auction_result": ("6", "0", "0", "0"),
        "award": ("6", "0", "0", "1"),
        "certification": ("0", "0", "6", "7"),
    }

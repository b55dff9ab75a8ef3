"""The bridge from last month. The companies are invented, and the figures are worked on paper."""

from decimal import Decimal

import pytest

from commands.reports.bridge.ends import End
from commands.reports.bridge.steps import Steps, steps_between
from icap_ledger import Ledger
from ledger.exact import Q
from tests.commands.web.visits import rows_in, token_for, visitor

AWARD = "month,auction,participant,side,location,ucap_mw\n"
RESULT = "month,auction,area,price\n"
STEPS = ("before", "from_price", "from_mw", "from_corrections", "rest", "after")


def walks(desk, line):
    """{"CITY auction_purchase": (before, price, MW, corrections, rest, after)}"""
    found = {}
    for row in desk.rows(line):
        steps = tuple(Decimal(row[name]) for name in STEPS)
        assert sum(steps[:-1]) == steps[-1] == steps[0] + Decimal(row["change"])
        found[f"{row['participant']} {row['charge']}".strip()] = steps
    return found


def said(desk, line):
    return " ".join(desk.run(line).out.split())


@pytest.fixture
def two_months(desk):
    """CITY buys 10 MW at $4 and then 12 at $5. GEN sells them."""
    desk.record(
        participant="participant\nCITY\nGEN",
        award=AWARD
        + "2026-06,monthly,CITY,buy,ROS,10\n2026-06,monthly,GEN,sell,ROS,10\n"
        + "2026-07,monthly,CITY,buy,ROS,12\n2026-07,monthly,GEN,sell,ROS,12",
        auction_result=RESULT + "2026-06,monthly,NYCA,4\n2026-07,monthly,NYCA,5",
        adjustment="id,month,participant,amount,reason\nA-1,2026-06,CITY,250,Fee",
    )
    return desk


def test_open_months_differ_by_price_mw_and_the_rest(two_months):
    assert walks(two_months, "bridge 2026-07") == {
        "CITY adjustment": (250, 0, 0, 0, -250, 0),
        "CITY auction_purchase": (40000, 12000, 8000, 0, 0, 60000),
        "GEN auction_sale": (-40000, -12000, -8000, 0, 0, -60000),
    }
    assert walks(two_months, "bridge 2026-07 --by participant")["CITY"] == (
        40250,
        12000,
        8000,
        0,
        -250,
        60000,
    )
    assert walks(two_months, "bridge 2026-07 --by month") == {"": (250, 0, 0, 0, -250, 0)}
    assert list(walks(two_months, "bridge 2026-07 --by charge --participant GEN")) == ["GEN auction_sale"]
    assert "Bridge for 2026-07 (open) from 2026-06 (open)" in said(two_months, "bridge 2026-07")


def test_corrections_of_either_month_count_whether_billed_or_not_unless_waived(two_months):
    def purchase():
        return walks(two_months, "bridge 2026-07")["CITY auction_purchase"]

    two_months.run("close 2026-06")
    two_months.run("close 2026-07")
    two_months.record(award=AWARD + "2026-06,monthly,CITY,buy,ROS,11")
    assert purchase() == (44000, 12000, 8000, -4000, 0, 60000)
    assert "from 2026-06 (version 1 and unbilled changes)" in said(two_months, "bridge 2026-07")
    assert "billed" not in said(two_months, "bridge 2026-07 --participant GEN")
    two_months.run("resettle 2026-06")
    assert purchase() == (44000, 12000, 8000, -4000, 0, 60000)
    two_months.record(auction_result=RESULT + "2026-07,monthly,NYCA,5.5")
    assert purchase() == (44000, 12000, 8000, 2000, 0, 66000)
    two_months.run("resettle 2026-07 --waive --reason Agreed")
    assert purchase() == (44000, 12000, 8000, -4000, 0, 60000)
    text = said(two_months, "bridge 2026-07")
    assert "Bridge for 2026-07 (version 1) from 2026-06 (version 2)" in text
    assert "Waived, and not counted: 2 lines, to charge $6,000.00 and credit $6,000.00" in text


def test_the_interest_on_resettling_is_a_correction(two_months):
    two_months.record(interest_rate="quarter,rate_pct\n2026-Q3,7.3")
    two_months.run("close 2026-06 --date 2026-07-01")
    two_months.record(award=AWARD + "2026-06,monthly,CITY,buy,ROS,11")
    two_months.run("resettle 2026-06 --interest --date 2026-07-11")
    interest = Decimal("8.00")  # 4,000 x 7.3% x 10 / 365
    assert walks(two_months, "bridge 2026-07")["CITY resettlement_interest"] == (
        interest,
        0,
        0,
        -interest,
        0,
        0,
    )


@pytest.mark.parametrize(
    ("charge", "before", "after", "from_price", "from_mw", "rest"),
    [
        # The example of `reconcile`.
        ("spot_purchase", ["NYC,,3.6,10,36000"], ["NYC,,4,11,44000"], 4000, 4000, 0),
        # One line goes, and another comes.
        ("spot_purchase", ["NYC,,2,10,20000"], ["LI,,1,7,7000"], 0, -13000, 0),
        # A third of a MW, whose rounding is no change of MW.
        ("spot_purchase", ["LI,,0.333333,30,10000"], ["LI,,0.333333,60,20000"], 10000, 0, 0),
        ("auction_sale", ["LI,monthly,2,5,-10000"], ["LI,monthly-2026-06,2,6,-12000"], -2000, 0, 0),
        ("auction_sale", ["LI,strip,2,5,-10000"], ["LI,spot,2,6,-12000"], 0, -2000, 0),
        # At 1.5 times the price, and under a new id.
        ("retro_deficiency", ["LI,S-1,2,4,12000"], ["LI,S-2,3,6,27000"], 9000, 6000, 0),
        # Half a month, and then a whole one.
        ("procurement", ["LI,P,10,5,-25000"], ["LI,P,10,5,-50000"], 0, -25000, 0),
        # Gains and losses that cancel, and then a loss of 2 MW.
        ("load_shift", ["LI,A,1,4,4000", "LI,B,1,4,-4000"], ["LI,C,2,5,-10000"], -2000, -8000, 0),
        ("load_shift_rebate", [], ["LI,A,1,0.5,-500"], 0, 0, -500),
    ],
)
def test_how_lines_are_compared(charge, before, after, from_price, from_mw, rest):
    def end(lines):
        return End("", [["CITY", charge, *line.split(",")] for line in lines], warnings=())

    def amount(lines):
        return sum(Q(line.rpartition(",")[2]) for line in lines)

    (steps,) = steps_between(end(before), end(after)).values()
    assert steps == Steps(amount(before), from_price, from_mw, 0, rest, amount(after))


def test_a_first_month_and_one_that_cannot_be_settled_are_refused(two_months):
    assert "a bridge cannot start from 2026-05: no fact gives 2026-05 a line" in two_months.refused(
        "bridge 2026-06"
    )
    assert "no fact gives 2026-08 a line" in two_months.refused("bridge 2026-08")
    two_months.record(award=AWARD + "2026-08,monthly,CITY,buy,ROS,1")
    assert "auction_result" in two_months.refused("bridge 2026-08")
    assert [row["month"] for row in two_months.rows("bridge 2026-summer --by month --partial")] == ["2026-07"]


def test_published_prices_alone_are_no_month_to_start_from(desk):
    desk.run("published 2026-09..2026-10 --record")
    desk.record(participant="participant\nGEN", award=AWARD + "2026-10,spot,GEN,sell,NYC,1")
    assert "cannot start from 2026-09" in desk.refused("bridge 2026-10")


def test_the_terminal_gives_a_long_table_by_charge(two_months):
    names = [f"P{number}" for number in range(40)]
    awards = [f"2026-07,monthly,{name},buy,ROS,1" for name in names]
    two_months.record(participant="\n".join(["participant", *names]), award=AWARD + "\n".join(awards))
    text = said(two_months, "bridge 2026-07")
    assert "auction_purchase 40,000.00 12,000.00 208,000.00 260,000.00" in text
    assert "P39" not in text
    assert len(two_months.rows("bridge 2026-07")) == 43


def test_every_door_gives_the_same_and_a_token_only_its_own(two_months):
    two_months.run("close 2026-06")
    two_months.record(award=AWARD + "2026-06,monthly,CITY,buy,ROS,11")
    answer = visitor(two_months.ledger, token_for(two_months, "GEN")).get("/api/v1/bridge/2026-07?by=month")
    assert rows_in(answer) == two_months.json("bridge 2026-07 --by month --participant GEN")
    assert [row["from_price"] for row in rows_in(answer)] == ["-12000.00"]
    assert "from 2026-06 (version 1)," in answer.json()["title"]
    with Ledger(two_months.ledger) as ledger:
        report = ledger.view().bridge("2026-07", by="participant")
    assert [row["change"] for row in report] == [15750, -20000]


def test_what_a_token_is_told_does_not_move_with_anothers_bill(two_months):
    two_months.run("close 2026-06")
    gen = visitor(two_months.ledger, token_for(two_months, "GEN"))

    def told():
        answers = [gen.get(f"/api/v1/bridge/2026-07{query}") for query in ("", "?by=charge", "?by=month")]
        return [(rows_in(each), each.json()["title"].partition(", as known")[0]) for each in answers]

    before = told()
    two_months.record(award=AWARD + "2026-06,monthly,CITY,buy,ROS,11\n2026-07,monthly,CITY,sell,ROS,3")
    assert told() == before


def test_the_api_refuses_to_pick_rows_by_a_column_that_the_totals_leave_blank(two_months):
    client = visitor(two_months.ledger)
    refused = client.get("/api/v1/bridge/2026-07?by=charge&participant=CITY")
    assert (refused.status_code, refused.json()["code"]) == (400, "conflicting_arguments")
    rows = rows_in(client.get("/api/v1/bridge/2026-07?by=participant&participant=CITY"))
    assert [row["change"] for row in rows] == ["19750.00"]

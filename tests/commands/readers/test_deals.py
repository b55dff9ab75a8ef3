"""What each row of a list of deals is taken for. Every company is invented."""

import pytest

HEADER = "id,counterparty,type,side,location,month,ucap_mw,status\n"


@pytest.fixture
def read_deal(load):
    def read(counterparty, deal_type="", status=""):
        row = f"1,{counterparty},{deal_type},buy,ROS,2026-12,5,{status}\n"
        return load("a.csv", HEADER + row, company="ACME")

    return read


@pytest.mark.parametrize(
    ("counterparty", "deal_type", "auction"),
    [
        ("NYISO Strip", "", "strip"),
        ("NYISO Strip", "bilateral", "strip"),
        ("NYISO - Monthly Auction", "", "monthly"),
        ("Strip auction", "", "strip"),
        ("New York ISO (Winter 2026/27 Capability Period Auction)", "", "strip"),
        ("ISO", "monthly", "monthly"),
        ("", "strip", "strip"),
    ],
)
def test_an_auction_makes_an_award(read_deal, counterparty, deal_type, auction):
    assert read_deal(counterparty, deal_type).facts[1:] == [f"2026-12,{auction},ACME,buy,ROS,,1,5,"]


@pytest.mark.parametrize("company", ["Spot Energy LLC", "ISO New England", "Summer Capacity Inc", "others"])
def test_a_company_that_sounds_like_the_market_is_a_company(read_deal, company):
    assert f"1,2026-12,{company},ACME,ROS,5,," in read_deal(company).facts


@pytest.mark.parametrize(
    ("counterparty", "deal_type", "cause"),
    [
        ("NYISO ICAP Market", "", "row 2: a deal with NYISO needs a Type"),
        ("N.Y.I.S.O.", "", "row 2: a deal with NYISO needs a Type"),
        ("New York Independent System Operator Inc.", "bilateral", "row 2: a deal with NYISO needs a Type"),
        ("NYISO Strip", "monthly", "names another auction than the type, monthly"),
        ("", "bilateral", "row 2, column counterparty: is blank"),
    ],
)
def test_a_deal_of_no_clear_sort_is_refused(read_deal, counterparty, deal_type, cause):
    assert cause in read_deal(counterparty, deal_type).problem


def test_a_status_is_firm_or_cancelled(read_deal):
    assert "certification" in read_deal("GEN", status="Confirmed").kinds
    cancelled = read_deal("GEN", status="CANCELED")
    assert cancelled.kinds == ["participant", "cancelled_deal"]
    assert any("row 2 not recorded: cancelled" in warning for warning in cancelled.warnings)
    assert "row 2, column status: 'Pending'" in read_deal("GEN", status="Pending").problem


def test_a_cancelled_row_that_names_no_deal_is_told_and_is_no_fault(load):
    outcome = load("a.csv", f"{HEADER}1,GEN,,buy,ROS,2026-12,5,\n,GEN,,,,,?,cancelled\n", company="ACME")
    assert outcome.problems == []
    assert any("row 3 cannot retract anything" in warning for warning in outcome.warnings)


def test_the_kind_deal_can_be_asked_for(load):
    awards = "id,type,side,location,month,ucap_mw\n1,strip,buy,ROS,2026-12,5\n"
    assert load("a.csv", awards, company="ACME", kind="deal").facts[1:] == [
        "2026-12,strip,ACME,buy,ROS,,1,5,"
    ]

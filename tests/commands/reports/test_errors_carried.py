"""Every report that shows a month's money carries that month's errors. The companies are invented."""

import pytest

from tests.commands.web.visits import token_for, visitor, words_in

RATING = "period,resource,supplier,zone,icap_mw,ucap_mw\n2026-summer,CT1,TERN,G,200,"
AT_STAKE = "$277,875.00 at stake"  # (190 - 161.5) MW x 1,000 x $6.50 x 1.5


@pytest.fixture
def sold(desk):
    desk.record(
        participant="participant\nTERN\nWREN",
        setting="name,month,value\nown,2026-05,TERN WREN",
        auction_result="month,auction,area,price\n2026-08,spot,G-J,6.50",
        award="id,month,auction,participant,location,side,ucap_mw,resource\nS-1,2026-08,spot,TERN,GHI,sell,190,CT1",
        adjustment="id,month,participant,amount,reason\n1,2026-08,WREN,5,x",
        resource_rating=f"{RATING}190",
    )
    return desk


def derate(desk):
    desk.record(resource_rating=f"{RATING}161.5")


def warned(desk, line, *more):
    return " ".join(desk.call(line, *more).err.split())


@pytest.mark.parametrize(
    "line",
    [
        "statement 2026-08",
        "estimate 2026-08",
        "estimate 2026-08 --show costs",
        "estimate 2026-08 --explain",
        "journal 2026-08 --accrue",
        "journal 2026-08 --accrue --format beancount",
        "deficiencies 2026-08",
        "rebates 2026-08",
        "explain 2026-08 TERN",
    ],
)
def test_an_open_months_reports(sold, line):
    assert "oversale" not in warned(sold, line)
    derate(sold)
    assert AT_STAKE in warned(sold, line)


@pytest.mark.parametrize(
    "line",
    [
        "statement 2026-08 --version 1",
        "statement 2026-summer --issued",
        "explain 2026-08 TERN --version 1",
        "journal",
        "invoice 2026-09 TERN",
        "diff 2026-08",
        "bill --dry-run",
    ],
)
def test_a_closed_months_reports_carry_an_error_that_came_after_the_close(sold, line):
    sold.run("close 2026-08 --date 2026-09-08")
    assert "oversale" not in warned(sold, line)
    derate(sold)
    assert AT_STAKE in warned(sold, line)


@pytest.mark.parametrize("which", ["--version 1", "--issued"])
def test_one_participants_issued_statement_holds_no_error_of_another(sold, which):
    """Its workbook keeps the warnings, and may be sent to that participant."""
    sold.run("close 2026-08 --date 2026-09-08")
    derate(sold)
    assert AT_STAKE in warned(sold, f"statement 2026-08 {which} --participant TERN")
    assert "TERN" not in warned(sold, f"statement 2026-08 {which} --participant WREN")


def test_the_list_of_invoices_carries_errors_but_not_to_a_participants_token(sold):
    sold.run("close 2026-08 --date 2026-09-08")
    sold.run("bill")
    derate(sold)
    assert AT_STAKE in warned(sold, "invoices")
    with visitor(sold.ledger) as site:
        assert AT_STAKE in words_in(site.get("/invoices"))
    with visitor(sold.ledger, token_for(sold, "TERN")) as site:
        page = words_in(site.get("/invoices"))
    assert "1,235,000.00" in page
    assert AT_STAKE not in page


def test_a_reconciliation_that_agrees(sold):
    invoice = sold.files(invoice="participant,charge,amount\nTERN,auction_sale,-1235000\nWREN,adjustment,5")
    derate(sold)
    assert AT_STAKE in warned(sold, "reconcile 2026-08", invoice)


def test_an_accepted_error_is_not_told_again_until_its_dollars_change(sold):
    derate(sold)
    sold.run("close 2026-08 --date 2026-09-08 --accept oversale --reason agreed")
    assert "oversale" not in warned(sold, "journal")
    sold.record(resource_rating=f"{RATING}150")
    assert "$390,000.00 at stake" in warned(sold, "journal")


def test_a_dispute_carries_an_error_only_until_its_ruling_mends_it(sold):
    derate(sold)
    sold.run("close 2026-08 --date 2026-09-08")
    sale = (
        "id,month,auction,participant,location,side,ucap_mw,resource\nS-1,2026-08,spot,TERN,GHI,sell,160,CT1"
    )
    sold.run("dispute open D --by TERN --reason test", sold.files(award=sale))
    assert AT_STAKE in warned(sold, "dispute show D")
    sold.run("dispute resolve D --upheld")
    assert "oversale" not in warned(sold, "dispute show D")


def test_an_estimate_is_not_told_of_the_inputs_that_it_assumes(sold):
    sold.record(award="id,month,auction,participant,location,side,ucap_mw\nS-2,2026-09,spot,TERN,GHI,sell,10")
    assert "missing_input" in sold.call("check 2026-09").out
    assert "missing_input" not in " ".join(sold.run("estimate 2026-09").err.split())


@pytest.mark.parametrize("path", ["/estimate", "/participant"])
def test_a_participants_token_sees_only_its_own_error(sold, path):
    derate(sold)
    for participant, sees in (("TERN", True), ("WREN", False)):
        with visitor(sold.ledger, token_for(sold, participant)) as site:
            page = words_in(site.get(f"{path}?participant={participant}&year=2026"))
        assert ("277,875.00" in page) == sees


def test_an_estimate_does_not_wait_for_a_suppliers_load_report(desk):
    """120 MW x 110% x 1,000 x $10. Last year's 300 MW of others must not be carried on top."""
    desk.record(
        participant="participant\nA\nGEN",
        setting="name,month,value\nown,2021-01,A GEN",
        lse_load="month,lse,district,zone,load_mw\n"
        "2021-05,A,NGRID,A,100\n2021-05,others,NGRID,A,300\n2022-05,A,NGRID,A,120",
        requirement="period,area,peak_load_mw,requirement_pct,derating_factor\n2022-summer,NYCA,400,120,0.1",
        auction_result="month,auction,area,price,cleared_mw\n2022-06,spot,NYCA,10,440",
    )
    assert (
        desk.lines("estimate 2022-06")
        == desk.lines("statement 2022-06")
        == {"A spot_purchase ROS": "1320000.00"}
    )

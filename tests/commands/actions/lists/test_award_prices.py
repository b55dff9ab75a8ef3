"""An award's own price, as its auction's. The companies are invented."""

import pytest

DEALS = "Deal #,Counterparty,Type,Buy/Sell,Locality,Month,MW,Price,Status\n"
RESULT = "month,auction,area,price\n"


def imported(desk, *rows, more=""):
    return desk.run(f"import --company GEN {more}", desk.files(deals=DEALS + "\n".join(rows))).err


def corrected(desk, *rows):
    return imported(desk, *rows, more="--correct --reason test")


def strip(price, deal="A", side="Sell", location="NYC", status=""):
    return f"{deal},NYISO,Strip,{side},{location},2026-11,10,{price},{status}"


def prices(desk):
    return [(row["area"], row["price"], row["buyer_price"]) for row in desk.rows("facts auction_result")]


def test_it_is_recorded_once_with_a_warning_and_names_its_row(desk):
    assert "is taken as its auction's" in imported(desk, strip("6.25"))
    assert desk.lines("statement 2026-11") == {"GEN auction_sale NYC strip": "-62500.00"}
    (result,) = desk.rows("facts auction_result")
    assert result["file"].endswith("deals.csv + the award's own price")
    assert result["row"] == "2"
    assert "auction's" not in imported(desk, strip("6.25"))
    assert desk.batches() == 1


def test_a_plain_table_of_awards_gives_its_price_too(desk):
    desk.record(
        participant="participant\nGEN",
        award="month,auction,participant,side,location,ucap_mw,price\n2026-11,spot,GEN,sell,GHI,1,4.5",
    )
    assert prices(desk) == [("G-J", "4.50", "")]


@pytest.mark.parametrize(("posted", "warned"), [("6.50", True), ("6.25", False)])
def test_a_posted_price_replaces_it_for_good(desk, posted, warned):
    imported(desk, strip("6.25"))
    told = desk.run("import", desk.files(auction_result=f"{RESULT}2026-11,strip,NYC,{posted}")).err
    assert ("$6.25, but settles at the recorded $6.50, which comes to $2,500.00 more" in told) == warned
    assert "has a price of $7.00, but settles at the recorded" in corrected(desk, strip("7"))
    assert prices(desk) == [("NYC", posted, "")]


def test_a_published_price_replaces_it(desk):
    imported(desk, strip("3.10", side="Buy", location="ROS"))
    told = desk.run("published 2026-11 --record").err
    assert "$3.10, but settles at the recorded $3.50, which comes to $4,000.00 more" in told
    assert "buyer_price" in told
    imported(desk, strip("3.10", side="Buy", location="ROS"))
    assert desk.batches() == 2


def test_it_follows_its_award_and_goes_with_it(desk):
    imported(desk, strip("6.25"))
    corrected(desk, strip("6.3"))
    assert prices(desk) == [("NYC", "6.30", "")]
    corrected(desk, strip("6.3", location="LI"))
    assert prices(desk) == [("LI", "6.30", "")]
    assert "no award gives its price any longer" in corrected(desk, strip("", status="Cancelled"))
    assert prices(desk) == []


@pytest.mark.parametrize(
    ("rows", "why"), [((strip("6"), strip("7", "B")), "its awards disagree"), ((strip("0"),), "of zero")]
)
def test_no_price_is_guessed(desk, rows, why):
    assert why in imported(desk, *rows)
    assert prices(desk) == []


def test_a_later_award_at_another_price_is_reported(desk):
    imported(desk, strip("6"))
    assert "$7.00, but settles at the recorded $6.00" in imported(desk, strip("6"), strip("7", "B"))
    assert prices(desk) == [("NYC", "6.00", "")]


def test_a_purchase_at_ros_may_be_at_the_buyers_price(desk):
    purchase = strip("2.9", side="Buy", location="ROS")
    assert "may be at the buyers' price" in imported(desk, purchase)
    assert "settles at" not in imported(desk, purchase, strip("3", "B", location="ROS"))
    assert prices(desk) == [("NYCA", "3.00", "2.90")]
    posted = "month,auction,area,price,buyer_price\n2026-11,strip,NYCA,3,2.9"
    assert "settles at" not in desk.run("import", desk.files(auction_result=posted)).err


def test_a_spot_purchase_that_is_left_out_gives_no_price(desk):
    imported(desk, strip("6"), "B,NYISO,Spot,Buy,LI,2026-11,10,9,", more="--answer spot=skip")
    assert prices(desk) == [("NYC", "6.00", "")]


def test_a_dispute_does_not_put_it_over_a_price_that_was_posted_meanwhile(desk):
    imported(desk, strip("6"))
    desk.run("dispute open D-1 --reason Missed", desk.files(deals=DEALS + strip("5", "B", location="LI")))
    desk.record(auction_result=RESULT + "2026-11,strip,LI,4")
    desk.run("dispute resolve D-1 --upheld --reason Agreed")
    assert ("LI", "4.00", "") in prices(desk)


def test_a_whole_markets_statement_warns_of_a_price_that_only_an_award_gives(desk):
    award = "month,auction,participant,side,location,ucap_mw,price\n2021-06,strip,GEN,sell,NYC,1,99"
    desk.record(participant="participant\nGEN", award=award)
    assert "price_from_award" in desk.run("statement 2021-06").err
    desk.record(auction_result="month,auction,area,price\n2021-06,strip,NYC,9")
    assert "price_from_award" not in desk.run("statement 2021-06").err

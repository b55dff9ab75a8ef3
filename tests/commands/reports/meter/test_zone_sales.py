"""An invented RIP that sells by zone. The expected figures are worked on paper, in the comments.

In zone J, A and B declared 500 and 1,000 kW at a factor of 0.9, and C 750 kW at 0.6: 450, 900 and 450 kW of
UCAP. They delivered 200, 400 and 650 kW. D and E are alone in zones C and F.
"""

import pytest

from icap_ledger import Ledger
from tests.desk import Desk

ENROLLMENT = "period,scr,rip,zone,acl_kw,ucap_factor,provisional\n"
AWARD = "month,auction,participant,side,location,resource,ucap_mw\n"
CERTIFICATION = "id,month,seller,buyer,location,ucap_mw,resource,certified,price\n"
PRICE = "month,auction,area,price\n"
SALES = "Zone,Auction,Jul-26,Aug-26\n"
PASSED = "period,passed\n2026-summer,2020-01-01"


@pytest.fixture
def rip(tmp_path):
    desk = Desk(tmp_path)
    sites = (
        "A,FLEX,J,1000,0.9",
        "B,FLEX,J,2000,0.9",
        "C,FLEX,J,3000,0.6",
        "D,FLEX,C,900,1",
        "E,FLEX,F,900,1",
    )
    reductions = (f"FLEX,J,2026-07-21T15:00,{scr}" for scr in ("A,200", "B,400", "C,650"))
    desk.record(
        participant="participant\nFLEX",
        setting="name,month,value\nown,2026-05,FLEX",
        scr_enrollment=ENROLLMENT + "\n".join(f"2026-summer,{site}," for site in sites),
        scr_sale="month,scr,icap_kw\n2026-07,A,500\n2026-07,B,1000\n2026-07,C,750",
        scr_performance="\n".join(["rip,zone,hour,scr,reduction_kw", *reductions]),
        auction_result=PRICE + "2026-07,spot,NYC,10\n2026-08,spot,NYC,10\n2026-07,strip,NYC,8",
    )
    return desk


def sell(desk, text, options=""):
    return desk.run(f"import --company FLEX {options}", desk.files(sales=text))


def by_site(desk, months, *columns):
    return {row["scr"]: tuple(row[name] for name in columns) for row in desk.rows(f"sites {months}")}


def warnings_of(desk, months):
    with Ledger(desk.ledger) as ledger:
        return {warning.code: str(warning) for warning in ledger.view().sites(months).warnings}


def test_they_are_the_revenue_and_take_the_place_of_the_sites_own_sales(rip):
    sell(rip, SALES + "J,Spot,1.0,0\nJ,Strip,0.6,0")
    # 1,600 sold, not 1,800 or 3,400, less 1,250 is 0.3 MW: 1.5 x 300 x $10, shared 200 to 400.
    # The revenue is $10,000 and $4,800, shared 1 to 2 to 1.
    assert list(by_site(rip, "2026-07", "delivered_pct", "sold_kw", "exposed", "revenue").items()) == [
        ("A", ("40.0", "400", "1500.00", "3700.00")),
        ("B", ("40.0", "800", "3000.00", "7400.00")),
        ("C", ("86.7", "400", "0.00", "3700.00")),
        ("D", ("", "", "0.00", "0.00")),
        ("E", ("", "", "0.00", "0.00")),
    ]
    assert "That is our reading" in rip.run("sites 2026-07 --format csv").err
    assert [row["at_stake"] for row in rip.rows("deficiencies 2026-07")] == ["4500.00"]
    rip.record(scr_deadline=PASSED)
    assert rip.lines("statement 2026-07") == {
        "FLEX auction_sale NYC spot": "-10000.00",
        "FLEX auction_sale NYC strip": "-4800.00",
        "FLEX portfolio_deficiency NYC J": "4500.00",
    }
    assert "awarded or certified 1.6 x 1,000" in rip.run("explain 2026-07 FLEX --full").out
    assert rip.lines("statement 2026-08") == {}


def test_with_no_sales_of_their_own_the_sites_share_by_acl(rip):
    sell(rip, SALES + "J,Spot,1.6,0.9")
    # ACL x factor is 900, 1,800 and 1,800.
    found = by_site(rip, "2026-08", "declared_kw", "sold_kw", "revenue")
    assert [found[scr] for scr in "ABC"] == [
        ("", "180", "1800.00"),
        ("", "360", "3600.00"),
        ("", "360", "3600.00"),
    ]
    assert "by ACL x ucap_factor" in rip.run("sites 2026-08 --format csv").err


def test_a_sites_own_measure_is_capped_at_its_share(rip):
    rip.record(scr_enrollment=ENROLLMENT + "2026-summer,B,FLEX,J,2000,0.9,yes", scr_deadline=PASSED)
    sell(rip, SALES + "J,Spot,1.2,0")
    # Nothing is verified, so all of B's half of 1.2 MW is short: 1.5 x 600 x $10.
    assert rip.lines("statement 2026-07")["FLEX scr_deficiency NYC J"] == "9000.00"
    assert "as our reading shares" in " ".join(
        rip.run("explain 2026-07 FLEX --full").out.replace("|", "").split()
    )


def test_the_cents_add_up_to_a_line_that_two_zones_share(rip):
    rip.record(auction_result=PRICE + "2026-07,spot,NYCA,1.00005")
    sell(rip, SALES + "C,Spot,0.1,0\nF,Spot,0.1,0\nJ,Spot,0,0")
    # Each zone earns $100.005, and the line is $200.01.
    assert rip.lines("statement 2026-07") == {"FLEX auction_sale ROS spot": "-200.01"}
    found = by_site(rip, "2026-07", "revenue")
    assert (found["D"], found["E"]) == (("100.01",), ("100.00",))


def test_a_bilateral_counts_unless_it_is_late_and_one_that_names_a_site_is_that_sites(rip):
    sell(rip, "Month,Zone,Type,UCAP (kW),Price\n2026-07,J,Bilateral,1200,5")
    rip.record(
        certification=CERTIFICATION + "L,2026-07,FLEX,others,NYC,9,Zone J SCRs,2026-07-02,5",
        award=AWARD + "2026-07,spot,FLEX,sell,NYC,C,0.4",
    )
    # $6,000 is shared 1 to 2 to 1, and C has $4,000 besides.
    found = by_site(rip, "2026-07", "sold_kw", "revenue")
    assert [found[scr] for scr in "ABC"] == [("400", "1500.00"), ("800", "3000.00"), ("400", "5500.00")]


def test_an_awards_own_price_serves_until_one_is_posted(rip):
    told = sell(rip, "Month,Zone,Type,MW,Price ($/kW-mo)\n2026-09,J,Spot,1.2,7").err
    assert "is taken as its auction's" in told
    assert rip.lines("statement 2026-09") == {"FLEX auction_sale NYC spot": "-8400.00"}  # 1,200 x $7
    rip.run("import", rip.files(auction_result=PRICE + "2026-09,spot,NYC,8"))
    assert rip.lines("statement 2026-09") == {"FLEX auction_sale NYC spot": "-9600.00"}


def test_a_price_that_stands_in_makes_no_certification_late(rip):
    sell(rip, "Month,Zone,Type,MW\n2026-09,J,Spot,0")
    rip.record(
        auction_result="month,auction,area,price,held\n2026-09,strip,NYC,8,2026-03-30",
        certification=CERTIFICATION + "B,2026-09,FLEX,others,NYC,1.5,Zone J SCRs,2026-08-10,5",
    )
    # 1,500 less 1,250 is 0.2 MW: 1.5 x 200 x $8.
    assert sum(float(exposed) for (exposed,) in by_site(rip, "2026-09", "exposed").values()) == 2400


def test_revenue_that_is_not_known_is_blank_and_says_why(rip):
    result = rip.run("sites 2026-07 --format csv")
    assert [row["revenue"] for row in result.rows] == ["", "", "", "0.00", "0.00"]
    assert "Revenue is blank for 3 SCRs" in result.err
    sell(rip, SALES + "J,Spot,1.0,0\nJ,Monthly,0.2,0")
    assert by_site(rip, "2026-07", "revenue")["A"] == ("",)
    assert "no monthly auction_result is recorded for NYC" in warnings_of(rip, "2026-07")["missing_fact"]


def test_a_month_that_the_sales_leave_out_is_named(rip):
    sell(rip, "Month,Zone,Type,MW\n2026-08,J,Spot,1")
    assert by_site(rip, "2026-07", "sold_kw")["B"] == ("900",)
    assert "no sale for zone J as a whole in 2026-07" in warnings_of(rip, "2026-summer")["missing_fact"]


def test_the_same_sale_under_another_name_is_found(rip):
    sell(rip, SALES + "J,Spot,1.2,0")
    assert rip.rows("check 2026-07") == []
    rip.record(award=AWARD + "2026-07,spot,FLEX,sell,NYC,9001,1.2")
    assert "sold 2.4 MW at NYC" in " ".join(rip.call("check 2026-07").out.split())


def test_a_changed_sale_is_a_correction_and_a_moved_one_is_named(rip):
    sell(rip, SALES + "J,Spot,1.2,0")
    assert "add --correct" in rip.refused("import --company FLEX", rip.files(sales=SALES + "J,Spot,1.3,0"))
    sell(rip, SALES + "J,Spot,1.3,0", "--correct --reason typo")
    assert rip.lines("statement 2026-07") == {"FLEX auction_sale NYC spot": "-13000.00"}
    assert "still in the ledger" in sell(rip, SALES + "J,Strip,1.3,0", "--dry-run").err
    sell(rip, SALES + "J,Strip,1.3,0", "--replace --from 2026-05-01 --reason moved")
    assert rip.lines("statement 2026-07") == {"FLEX auction_sale NYC strip": "-10400.00"}


@pytest.mark.parametrize(
    "text",
    [
        "Zone,Auction,Jul-26,Aug-26\nZone J,Spot,1.2,0.5\nTotal,,1.2,0.5",
        'SCR sales in kW\n\nLoad Zone,Auction,Jul-26,Aug-26\nJ,spot,"1,200",500',
        "Month,Zone,Auction,UCAP sold (MW)\nJuly 2026,J,Spot,1.2\nAugust 2026,J,Spot,0.5",
        "Aggregation ID,Zone,Auction,Jul-26,Aug-26\n9001,J,Spot,1.2,0.5",
        "SCR spot sales (MW)\n\nMonth,Zone J\n2026-07,1.2\n2026-08,0.5",
    ],
)
def test_layouts(rip, text):
    sell(rip, text)
    awards = [(r["month"], r["auction"], r["location"], r["ucap_mw"]) for r in rip.rows("facts award")]
    assert awards == [("2026-07", "spot", "NYC", "1.2"), ("2026-08", "spot", "NYC", "0.5")]
    assert [row["zone"] for row in rip.rows("facts scr_aggregation")] == ["J"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (SALES + "J,Spot,1200,500", "in kW or MW?"),
        (SALES + "K,Spot,1.2,0.5", "FLEX has no SCR enrolled in zone K for 2026-summer"),
        ("Zone,Jul-26,Aug-26\nJ,1.2,0.5", "What is the type?"),
        (SALES + "J,Spot,1,1\nC,Swap,1,1\nF,Swap,1,1", "row 3"),
        (SALES + "J,Spot,-1.2,0.5", "not below zero"),
    ],
)
def test_refusals(rip, text, cause):
    assert cause in rip.refused("import --company FLEX", rip.files(sales=text))


def test_sites_are_of_one_period_with_enrollments(rip):
    assert "one Capability Period" in rip.refused("sites 2026-10..2026-11", status=2)
    assert "no scr_enrollment is recorded for 2026-winter" in rip.refused("sites 2026-winter")

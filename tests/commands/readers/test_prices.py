"""The figures are from NYISO's ICAP Market Report."""

from datetime import date

from tests.commands.readers import books

SPOT = "month,NYCA,GHIJ,NYC,LI\n2017-05,1.72,10.28,10.57,6.71\n"


def test_a_column_for_each_area(load):
    assert load("spot_prices.csv", SPOT, constants={"auction": "Spot"}).facts == [
        "2017-05,spot,NYCA,1.72,,,",
        "2017-05,spot,G-J,10.28,,,",
        "2017-05,spot,NYC,10.57,,,",
        "2017-05,spot,LI,6.71,,,",
    ]
    assert len(load("spot_prices.csv", SPOT).facts) == 4
    assert load("prices.csv", SPOT).problem.count("give --set auction=spot") == 1


def test_a_column_for_each_area_and_auction(load):
    outcome = load(
        "a.csv", "month,NYCA_Strip,NYCA_Monthly,GHIJ_Spot\n2017-05,3.00,3.15,$10.28\n2017-06,3.00,,\n"
    )
    assert outcome.facts == [
        "2017-05,strip,NYCA,3,,,",
        "2017-05,monthly,NYCA,3.15,,,",
        "2017-05,spot,G-J,10.28,,,",
        "2017-06,strip,NYCA,3,,,",
    ]


def test_a_price_out_of_its_column_is_refused(load):
    outcome = load("a.csv", SPOT + "2017-06,3,89,10.01,10.24,6.69\n", constants={"auction": "spot"})
    assert outcome.problem.startswith("a.csv, row 3: has 6 cells where the header has 5")


def test_the_market_reports_mcp_table(load):
    areas = [None, "NYCA", None, None, "GHIJ", None, None]
    auctions = [None, *["Strip", "Monthly", "Spot"] * 2]
    sheets = {
        "MCP Table": [
            areas,
            [*auctions, "Spot"],
            [date(2017, 6, 1), 3, 2.41, None, 10.5, 10.25, None, 99, "x"],
            [date(2017, 5, 1), 3, 3.15, 1.72, 10.5, 10.5, 10.28],
        ],
        "MW Table": [areas, auctions, [date(2017, 5, 1), *[1500] * 6]],
    }
    outcome = load("report.xlsx", books.xlsx(sheets, merged=[(0, 0, 1, 3), (0, 0, 4, 6)]))
    assert [fact.removesuffix(",,,") for fact in outcome.facts] == [
        "2017-06,strip,NYCA,3",
        "2017-06,monthly,NYCA,2.41",
        "2017-06,strip,G-J,10.5",
        "2017-06,monthly,G-J,10.25",
        "2017-05,strip,NYCA,3",
        "2017-05,monthly,NYCA,3.15",
        "2017-05,spot,NYCA,1.72",
        "2017-05,strip,G-J,10.5",
        "2017-05,monthly,G-J,10.5",
        "2017-05,spot,G-J,10.28",
    ]
    assert outcome.warnings == [
        "report.xlsx[MW Table]: not used: of a Market Report, only MCP Table and Summary Table are read",
        "report.xlsx[MCP Table]: 2 columns not used by auction_result: 'GHIJ / Spot #2', I (no heading)",
    ]

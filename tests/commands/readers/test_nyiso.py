"""NYISO's result pages and Market Report, in markup of our own. The figures of October 2026 are NYISO's."""

import quopri
from datetime import date

import pytest

from tests.commands.readers import books

SPOT_HEADING = [
    "Summer 2026\xa0Capability Period",
    "10/2026\xa0Spot Market Auction Results - UCAP",
    "Posted Date:\xa009/29/2026 10:42 AM",
]
OCTOBER = {
    "G-J Locality": ("1,602.900", "$6.00"),
    "LI": ("276.800", "$10.13"),
    "NYC": ("854.600", "$12.60"),
    "NYCA": ("1,647.900", "$6.00"),
}
RESULTS = [
    "2026-10,spot,G-J,6,,1602.9,2026-09-29",
    "2026-10,spot,LI,10.13,,276.8,2026-09-29",
    "2026-10,spot,NYC,12.6,,854.6,2026-09-29",
    "2026-10,spot,NYCA,6,,1647.9,2026-09-29",
]


def spot(buyers="$6.000", imported=("0.000", "$0.00")):
    rows = [["10/2026"]]
    for area, (excess, price) in OCTOBER.items():
        rows += [[area], ["Awarded Deficiency (MW)", "1,000.0"], ["Awarded Excess (MW)", excess]]
        rows += [["% Excess Above Requirement", "5.06"], ["Price ($/kW-M)", price], [""]]
    rows += [["HQ"], ["Awarded as part of NYCA Def./Exc. (MW)", imported[0]], ["Price ($/kW-M)", imported[1]]]
    return [*rows, ["Total Awarded (MW)", "12,688.600"], ["*ROS Price Paid By LSE's (Weighted Avg.)", buyers]]


def forward(auction, first, months):
    heading = [
        "Winter 2026-2027",
        f"{auction} Auction Results for UCAP, Auction Starting\n {first}",
        "Posted Date: 10/02/2026 10:02 AM",
    ]
    prices = [f"${n}.50" for n in range(1, len(months) + 1)] or ["$3.50"]
    rows = [["\xa0", *months]]
    for area in OCTOBER:
        rows += [[area], ["Awarded (MW)", *["10.0"] * len(prices)], ["\xa0Price ($/kW - Month)", *prices]]
    return heading, [*rows, ["ROS Price Paid By Bidders (Weighted Avg.)", *prices]]


def html(heading, rows):
    body = "".join(
        "<tr>" + "".join(f"<td>\n <img src=a.gif>{cell}\n</td>" for cell in row) + "</tr>" for row in rows
    )
    return (
        "<!-- saved from a browser -->\n<html><head><script>var a = 'NYC';</script></head><body>"
        f"<select><option>Summer 2025</select><table><tr><th>{'<br>'.join(heading)}</th></tr>"
        f"<tr><td><table>{body}</table></td></tr><tr><td>Footnotes:</td></tr></table></body></html>"
    )


def pasted(heading, rows, between="\t"):
    return "\n".join(["View Spot Auction Summary", *heading, *map(between.join, rows), "Footnotes:"])


def single_file(heading, rows):
    page = quopri.encodestring(html(heading, rows).encode()).decode()
    return (
        'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="b"\n\n--b\nContent-Type: text/html\n'
        f"Content-Transfer-Encoding: quoted-printable\n\n{page}\n--b--\n"
    )


@pytest.mark.parametrize(
    "saved",
    [
        html,
        single_file,
        pasted,
        lambda heading, rows: pasted(heading, rows, " "),
        lambda heading, rows: pasted(heading, rows, "\n"),
        lambda heading, rows: pasted(heading, [[f'"{cell}"' for cell in row] for row in rows], ","),
        lambda heading, rows: books.xlsx({"Sheet1": [*([line] for line in heading), *rows]}),
    ],
)
def test_a_spot_page(load, saved):
    outcome = load("page", saved(SPOT_HEADING, spot()))
    assert (outcome.facts, outcome.warnings) == (RESULTS, [])


def test_imports_that_clear_lower(load):
    facts = load("a.html", html(SPOT_HEADING, spot("$5.875", ("100.0", "$4.00")))).facts
    assert facts[-2:] == [f"{RESULTS[-1]},5.875", "2026-10,spot,HQ,4,,,2026-09-29"]


def test_a_strip_page_is_for_six_months(load):
    facts = [fact for fact in load("a.html", html(*forward("Strip", "11/2026", []))).facts if "NYCA" in fact]
    assert (len(facts), facts[-1]) == (6, "2027-04,strip,NYCA,3.5,,,2026-10-02")


@pytest.mark.parametrize("saved", [html, pasted])
def test_a_monthly_page_runs_into_the_next_year(load, saved):
    page = saved(*forward("Monthly", "12/2026", ["Dec", "Jan", "Feb", "Mar", "Apr"]))
    assert [fact for fact in load("page", page).facts if ",LI," in fact][:2] == [
        "2026-12,monthly,LI,1.5,,,2026-10-02",
        "2027-01,monthly-2026-12,LI,2.5,,,2026-10-02",
    ]


def test_two_pages_in_one_paste(load):
    text = pasted(SPOT_HEADING, spot()) + "\n" + pasted(*forward("Strip", "11/2026", []))
    assert len(load("a.txt", text).facts) == 4 + 24


@pytest.mark.parametrize(
    ("page", "cause"),
    [
        (
            "<html><div>View Spot Auction Summary<br></div>No data matches your filter criteria.",
            "has not posted yet",
        ),
        (pasted(SPOT_HEADING, spot()[:12]), "lacks the price of NYCA"),
        (pasted(SPOT_HEADING, spot()[:-1]), "lacks its last row"),
        (pasted(SPOT_HEADING, spot()).replace("\nLI\n", "\nNew Zone\n"), "is not under the name of an area"),
        (html(*forward("Monthly", "12/2026", ["Nov", "Dec"])), "its columns are not the months from 2026-12"),
        ("<html>" + "<div>" * 30_000 + "Auction Results", "the limit of 20,000 tags"),
    ],
    ids=range(6),
)
def test_a_page_at_fault(load, page, cause):
    assert cause in load("page", page).problem


def test_the_mw_arrive_after_the_price(desk, save):
    prices = desk.files(auction_result="month,auction,area,price\n2026-10,spot,NYC,12.6")
    desk.run("import", prices)
    desk.run("import", save("page.html", html(SPOT_HEADING, spot())))
    desk.run(
        "import", desk.files(auction_result="month,auction,area,price,cleared_mw\n2026-10,spot,NYC,12.6,9000")
    )
    assert "no batch was made" in desk.run("import", prices).out
    [nyc] = [row for row in desk.rows("facts auction_result") if row["area"] == "NYC"]
    assert (nyc["cleared_mw"], nyc["excess_mw"], nyc["held"]) == ("9000", "854.6", "2026-09-29")
    other = desk.files(auction_result="month,auction,area,price,cleared_mw\n2026-10,spot,NYC,12.6,9001")
    assert "add --correct" in desk.refused("import", other)


def test_the_market_reports_summary_table(desk, save):
    months = [date(2024, 7, 1), date(2024, 6, 1), date(2024, 5, 1)]
    sheets = {
        "MCP Table": [[None, "NYCA", None, None, "NYC"], [None, *["Strip", "Monthly", "Spot"] * 2]]
        + [[month, 3, 3, 4, 10, 11, 14] for month in months[1:]],
        "Summary Table": [
            [None, "NYCA", None, None, "NYC"],
            [None, *["Unsold", "MW Cleared", "Requirements"] * 2, "MW Cleared"],
        ]
        + [[month, 1, 36000, 33000, 2, 9000, 8000 + month.month // 7, 5] for month in months],
    }
    desk.record(requirement="period,area,requirement_pct,peak_load_mw\n2024-summer,NYC,80.4,11000")
    report = save("ICAP-Market-Report-July-2024.xlsx", books.xlsx(sheets))
    said = " ".join(desk.run("import", report).err.split())
    assert (
        "no spot price is recorded or given: 2024-07" in said
        and "requirements not used for 2024-summer" in said
    )
    spots = [r for r in desk.rows("facts auction_result --month 2024-06") if r["auction"] == "spot"]
    assert [(r["area"], r["price"], r["cleared_mw"]) for r in spots] == [
        ("NYC", "14.00", "9000"),
        ("NYCA", "4.00", "36000"),
    ]
    assert {(r["month"], r["requirement_pct"], r["ucap_mw"]) for r in desk.rows("facts requirement")} == {
        ("", "80.4", "8000"),
        ("2024-07", "80.4", "8001"),
    }
    assert "no batch was made" in desk.run("import", report).out

from fractions import Fraction as F

from benchmarks import price_assumption
from tests.commands.reports.estimates.company import fill
from tests.desk import ROOT
from tests.manual import blocks, follow, reader_of

PAGE = "guides/company.md"
# NYCA, G-J and NYC: the strip's prices for May, the spot's for October, and else the Monthly Auctions'.
PRICES = """5.35 5.35 19.28, 7.70 7.70 32.24, 6.26 6.50 30.16, 4.95 5.29 16.10, 4.90 4.90 15.50, 6 6 12.60,
    2.72 2.73 2.73, 4.04 4.04 8.24, 4.75 4.85 9.75, 4.75 4.85 9.75, 2.97 2.97 5.21, 2.30 2.33 4.56"""


def on_paper():
    """Each month's cost. Every month clears October's MW, and each tag grows 40 kW a month until January."""
    for month, prices in enumerate(PRICES.split(",")):
        grown, strip_mw = F("0.04") * min(month, 8), 5 * (month >= 6)
        nyc = (F("18.4") + grown) / 11100 * (8478 + F("854.6"))
        g_j = (22 + 3 * grown) / 15300 * (10693 + F("1602.9"))
        nyca = (F("34.05") + 6 * grown) / 31600 * (32567 + F("1647.9"))
        spot = zip((nyca - g_j - strip_mw, g_j - nyc, nyc - 8), map(F, prices.split()), strict=True)
        yield sum(round(mw * 1000 * price, 2) for mw, price in spot) + strip_mw * 3500 + 8 * 11250


def test_from_no_ledger_to_the_answer_in_five_commands(tmp_path, monkeypatch):
    desk = reader_of(PAGE, tmp_path, monkeypatch)
    typed = []

    def fill_in_the_template(line):
        typed.append(line)
        if line.startswith("template"):
            fill("start.xlsx", dict(blocks(PAGE, "csv")))

    follow(PAGE, desk, fill_in_the_template)
    assert len(typed) == 5
    costs = desk.rows("estimate 2026-05..2027-04 --show costs")
    assert [F(row["amount"]) for row in costs] == list(on_paper())
    rows = desk.call("reconcile 2026-11 'Invented invoice Nov 2026.xlsx' --estimate --format csv").rows
    # 7.1 x (6.50 - 2.73), 15 x (3.40 - 2.72), 4 x (3.40 - 2.73) and 5 x (3.10 - 3.50), in thousands.
    assert [row["from_price"] for row in rows] == ["26767.00", "10200.00", "2680.00", "-2000.00"]
    # 7.1 x 2,730 - 20,944.67, 15 x 2,720 - 41,256.38, and 4 x 2,730 - 7,062.42.
    assert [row["from_mw"] for row in rows] == ["-1561.67", "-456.38", "3857.58", "0.00"]


def test_the_docs_give_the_measured_error_of_the_price():
    assert "\n".join(price_assumption.table()) in (ROOT / "docs/reference/estimates.md").read_text("utf-8")

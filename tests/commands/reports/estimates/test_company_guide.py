from fractions import Fraction as F

from tests.manual import follow, reader_of

PAGE = "guides/company.md"
# NYCA, G-J and NYC: the spot prices to October, and then the Monthly Auction's.
PRICES = """7.92 7.92 32.59, 7.87 7.87 32.53, 4.14 4.14 12.41, 4.53 4.53 12.35, 5.97 5.97 12.39, 6 6 12.60,
    2.72 2.73 2.73, 4.04 4.04 8.24, 4.75 4.85 9.75, 4.75 4.85 9.75, 2.97 2.97 5.21, 2.30 2.33 4.56"""


def cleared_mw(month, nyca_price, nyc_price):
    """NYCA's and NYC's: from the curves until September, and then October's."""
    if month >= 5:
        return 32567 + F("1647.9"), 8478 + F("854.6")
    lcr, factor = (F("82.6"), F("0.5447")) if month < 2 else (F("86.4"), F("0.638") * F("0.975"))
    nyca = 32567 * (1 + F("0.12") * (1 - nyca_price * F("0.6465") * F("0.975") / F("6.53")))
    nyc = 8478 * lcr / F("86.4") * (1 + F("0.18") * (1 - nyc_price * factor / F("17.81")))
    return nyca, nyc


def on_paper():
    """Each month's cost. Each tag grows 40 kW a month until January."""
    for month, text in enumerate(PRICES.split(",")):
        prices = list(map(F, text.split()))
        grown, strip_mw = F("0.04") * min(month, 8), 5 * (month >= 6)
        in_nyca, in_nyc = cleared_mw(month, prices[0], prices[2])
        nyc = (F("18.4") + grown) / 10790 * in_nyc
        g_j = (22 + 3 * grown) / 15034 * (10693 + F("1602.9"))
        nyca = (F("34.05") + 6 * grown) / 31990 * in_nyca
        spot = zip((nyca - g_j - strip_mw, g_j - nyc, nyc - 8), prices, strict=True)
        yield sum(round(mw * 1000 * price, 2) for mw, price in spot) + strip_mw * 3500 + 8 * 11250


def test_from_no_ledger_to_the_years_cost_in_three_commands(tmp_path, monkeypatch):
    desk = reader_of(PAGE, tmp_path, monkeypatch)
    typed = []
    follow(PAGE, desk, typed.append)
    assert [line.split()[0] for line in typed] == ["import", "published", "estimate", "reconcile"]
    costs = desk.rows("estimate 2026-05..2027-04 --show costs")
    assert [F(row["amount"]) for row in costs] == list(on_paper())
    rows = desk.call("reconcile 2026-11 'Invented invoice Nov 2026.xlsx' --estimate --format csv").rows
    # 7.1 x (6.50 - 2.73), 15 x (3.40 - 2.72), 4 x (3.40 - 2.73) and 5 x (3.10 - 3.50), in thousands.
    assert [row["from_price"] for row in rows] == ["26767.00", "10200.00", "2680.00", "-2000.00"]
    # 7.1 x 2,730 - 22,173.89, 15 x 2,720 - 39,103.41, and 4 x 2,730 - 6,715.16.
    assert [row["from_mw"] for row in rows] == ["-2790.89", "1696.59", "4204.84", "0.00"]

from decimal import Decimal
from pathlib import Path

from icap_ledger import Ledger
from tests.desk import GUIDE_FILES, Desk
from tests.manual import blocks

RIP = GUIDE_FILES / "rip"


def test_meter(tmp_path):
    desk = Desk(tmp_path)
    desk.run("import --company FLEX", RIP / "SCR portfolio S26.xlsx")
    desk.run("published 2026-summer --record")
    with Ledger(desk.ledger) as ledger:
        report = ledger.view().meter("2026-summer", RIP / "meter.csv", by="zone")
        # 1.5 x (600 kW x $114.87 + 400 kW x $36.43), the sums of the summer's spot prices in NYC and NYCA.
        assert sum(row["exposed"] for row in report) == Decimal("125241.00")
        assert [ledger.record_meter("2026-summer", RIP / "meter.csv").batch for _ in range(2)] == [3, None]


def test_lcr(tmp_path):
    desk = Desk(tmp_path)
    desk.record(**{Path(name).stem: table for name, table in blocks("reference/market/lcr.md", "csv")})
    with Ledger(desk.ledger) as ledger:
        assert [str(row["requirement_pct"]) for row in ledger.view().lcr(2024)] == ["86.6", "80.4", "104.0"]
        assert [ledger.record_lcr(2024).batch for _ in range(2)] == [2, None]

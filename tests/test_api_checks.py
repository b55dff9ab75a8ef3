import pytest

from icap_ledger import Ledger, LedgerError
from tests.checking import load


def test_checking_and_strict_closing_from_python(desk):
    with Ledger(load(desk, "late-certification").ledger) as ledger:
        report = ledger.view().check("2021-06")
        assert not report.ok and [row["amount"] for row in report] == [2_000_000]
        with pytest.raises(LedgerError, match="1 error standing"):
            ledger.close("2021-06", strict=True)
        ledger.close("2021-06", strict=True, accept=["auction_imbalance"], reason="Agreed")
        assert [row["reason"] for row in ledger.view().check("2021-06", version=1)] == ["Agreed"]

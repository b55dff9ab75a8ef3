import pytest

from icap_ledger import Ledger, LedgerError
from tests.checking import load, tables


def test_a_strict_ruling_from_python(desk):
    late = desk.files(**tables(certification="C-1,2021-06,GEN,CITY,NYC,100,HARBOR-1"))
    with Ledger(load(desk, "base").ledger) as ledger:
        ledger.close("2021-06")
        ledger.open_dispute("D-1", late, reason="Left out")
        with pytest.raises(LedgerError, match="1 error standing"):
            ledger.uphold_dispute("D-1", strict=True)
        ledger.uphold_dispute("D-1", strict=True, accept=["auction_imbalance"], reason="So ruled")
        assert [row["reason"] for row in ledger.view().check("2021-06", version=2)] == ["So ruled"]

from decimal import Decimal

from icap_ledger import Ledger
from tests.commands.reports.estimates.company import COMPANY


def test_estimates_are_open_to_python(desk):
    desk.record(**COMPANY)
    bill = desk.files(bill="participant,charge,amount\nUS,spot_purchase,69500") / "bill.csv"
    with Ledger(desk.ledger) as ledger:
        view = ledger.view()
        assert [row["amount"] for row in view.estimate("2021-08", "costs")] == [Decimal(69480)]
        assert "assumed NYC spot price" in {row["item"] for row in view.explain_estimate("2021-08")}
        assert [row["difference"] for row in view.reconcile("2021-08", bill, estimate=True)] == [Decimal(20)]
        assert sum(row["debit"] for row in view.journal("2021-08", accrue=True)) == 2 * 69480

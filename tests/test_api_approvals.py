from icap_ledger import Ledger
from tests.commands.approvals.people import turn_on
from tests.desk import JUNE

STEP_3 = JUNE / "step-3"


def test_a_dispute_and_its_approvals_in_python(june):
    turn_on(june)
    with Ledger(june.ledger) as ledger:
        writes = (
            lambda: ledger.open_dispute("D", by="METRO", parties="CITY", reason="test"),
            lambda: ledger.amend_dispute("D", STEP_3),
            lambda: ledger.reply_to_dispute("D", by="CITY", reason="No"),
            lambda: ledger.uphold_dispute("D", by="Panel"),
        )
        for write in writes:
            (waiting,) = write()
            ledger.approve(waiting["id"], actor="bo")
        (waiting,) = ledger.close("2021-06")
        ledger.reject(waiting["id"], actor="bo", reason="Too soon")
        view = ledger.view(participant="METRO")
        assert [row["state"] for row in view.proposals()] == ["approved"] * 4 + ["rejected"]
        assert [str(row["change"]) for row in view.proposal(4)] == ["-27266.67"]
        assert [(row["parties"], row["ruled_by"]) for row in view.disputes()] == [("CITY", "Panel")]

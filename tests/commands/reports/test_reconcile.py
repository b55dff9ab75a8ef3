import pytest

from tests.desk import JUNE

CITY = """
    Participant,Charge,Amount
    city,Spot Purchase,"$2,908,000.03"
    CITY,load_shift,"(81,800.00)"
    CITY,Admin fee,500
"""


def differences(desk, options, file):
    result = desk.call(f"reconcile 2021-06 --format csv {options}", file)
    assert result.status == (1 if result.rows else 0), result.err
    return [(row["charge"], row["status"], row["difference"]) for row in result.rows]


@pytest.mark.parametrize("format", ["csv", "json", "xlsx"])
def test_our_own_statement_reconciles(june, format):
    file = june.folder / f"invoice.{format}"
    june.run("statement 2021-06 --output", file)
    assert differences(june, "", file) == []
    june.run("close 2021-06")
    june.run("import --correct --reason r", JUNE / "step-3")
    assert differences(june, "--participant CITY", file) == [("load_shift", "differs", "-27266.67")]
    assert differences(june, "--version 1", file) == []


def test_a_summary_invoice_is_compared_at_its_own_level_largest_first(june):
    invoice = june.files(bill=CITY) / "bill.csv"
    large = [("supplemental_fee", "missing", "-120000.00"), ("Admin fee", "extra", "500.00")]
    assert differences(june, "", invoice) == [*large, ("spot_purchase", "differs", "0.03")]
    assert differences(june, "--tolerance 0.03", invoice) == large
    assert (
        "not compared, as the invoice does not name them: GEN," in june.call("reconcile 2021-06", invoice).err
    )


def test_one_name_can_cover_several_charges(june):
    folder = june.files(
        bill="participant,charge,amount\nCITY,ICAP,3028000\nCITY,Switching,-81000\nCITY,True-up,-800",
        names="""
            invoice_charge,charge
            ICAP,spot_purchase
            ICAP,supplemental_fee
            Switching,load_shift
            True-up,load_shift
        """,
    )
    assert differences(june, f"--charges {folder / 'names.csv'}", folder / "bill.csv") == []


def test_a_faulty_invoice_is_refused(june):
    invoice = june.files(bill="participant,charge,amount\nCITTY,spot_purchase,1") / "bill.csv"
    assert "bill.csv, row 2, column participant: 'CITTY'" in june.refused("reconcile 2021-06", invoice)


def test_a_participants_subtotal_is_no_charge(june):
    bill = "participant,charge,amount\nISLAND,spot_purchase,658000\nISLAND,Total,658000"
    assert differences(june, "", june.files(bill=bill) / "bill.csv") == []

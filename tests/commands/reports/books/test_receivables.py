"""Remittances against invoices."""

import pytest

from tests.commands.reports.books.books import ADJUSTMENT, company, market, remit, said


def open_items(desk, more=""):
    rows = desk.rows(f"receivables --on 2021-12-31 --participant A {more}")
    return {row["number"] or row["remittance"]: int(row["open"].removesuffix(".00")) for row in rows}


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["W,A,2021-07-15,600,"], {"1": 400, "3": 400}),
        (["W,A,2021-08-15,1100,"], {"3": 300}),
        (["W,A,2021-07-01,1100,"], {"3": 300}),
        (["W,A,2021-08-15,1500,"], {"W": -100}),
        (["W,A,2021-08-15,400,3"], {"1": 1000}),
        (["W,A,2021-08-15,400,INV-000003"], {"1": 1000}),
        (["W,A,2021-08-15,400,invoice-000003-A1"], {"1": 1000}),
        (["W,A,2021-08-15,400,Paid Inv-000003 on 8/1 for July 2021"], {"1": 1000}),
        (["W,A,2021-08-15,900,/RFB/INV-000003 INV-000001"], {"1": 500}),
        (['W,A,2021-08-15,400,"INV 3, 8/1/2021"'], {"1": 1000}),
        (["W,A,2021-08-15,900,Invoices 3 and 1"], {"1": 500}),
        (['W,A,2021-08-15,900,"3, 1"'], {"1": 500}),
        # Too much for the invoice that it names pays no other.
        (["W,A,2021-08-15,450,3"], {"1": 1000, "W": -50}),
        (["W,A,2021-08-15,450,3", "X,A,2021-08-16,-50,3"], {"1": 1000}),
        (["W,A,2021-08-15,450,3", "X,A,2021-08-16,-50,"], {"1": 1000}),
        # A refund of too much leaves nothing for a later invoice.
        (["W,A,2021-07-15,1100,", "X,A,2021-07-20,-100,"], {"3": 400}),
        # A returned payment opens its invoice again.
        (["W,A,2021-07-15,1000,1", "X,A,2021-07-20,-1000,1"], {"1": 1000, "3": 400}),
        (["W,A,2021-07-15,1000,", "X,A,2021-07-20,-1000,1"], {"1": 1000, "3": 400}),
        (["W,A,2021-07-15,1000,", "X,A,2021-07-20,-1000,1", "Y,A,2021-08-20,1000,"], {"3": 400}),
        (["W,A,2021-07-15,1100,", "X,A,2021-07-20,-100,1"], {"3": 400}),
        (["W,A,2021-07-15,-70,"], {"1": 1000, "3": 400, "W": 70}),
        (["W,A,2021-07-15,400,", "X,A,2021-07-20,1000,1"], {}),
    ],
)
def test_where_a_remittance_goes(desk, rows, expected):
    remit(market(desk), *rows)
    assert open_items(desk) == expected


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ('700,"1, 4"', {"3": 400}),
        ('700,"4, 1"', {"3": 400}),
        ('600,"1, 4"', {"1": 100, "3": 400}),
        ('900,"1, 4"', {"3": 400, "4": -200}),
        ('1000,"1, 4"', {"3": 400, "4": -300}),
    ],
)
def test_a_payment_net_of_a_credit_settles_both(desk, row, expected):
    market(desk).record(adjustment=ADJUSTMENT + "1,2021-06,A,700,x")
    desk.run("resettle 2021-06 --date 2021-09-08")
    desk.run("bill --date 2021-09-08")
    remit(desk, f"W,A,2021-09-15,{row}")
    assert open_items(desk) == expected


def test_cancelling_an_invoice_of_a_mistyped_year_frees_its_cash_at_once(desk, clock):
    clock("2021-08-10")
    market(desk, billed=False).run("bill --date 2022-08-09")
    remit(desk, "W,A,2021-08-10,1400,1")
    desk.run("bill --cancel 1")
    desk.run("bill")
    assert open_items(desk) == {}


@pytest.mark.parametrize("named", ["2", "99", "June", "July 3 capacity", "Invoice 03/2021"])
def test_cash_for_an_invoice_that_is_not_its_own_is_unapplied_and_said_so(desk, named):
    remit(market(desk), f"W,A,2021-07-15,300,{named}")
    assert open_items(desk) == {"1": 1000, "3": 400, "W": -300}
    assert f"names '{named}', which is no invoice of A" in said(desk.run("receivables"))


def test_what_is_open_on_a_day_as_known_at_a_batch(desk):
    remit(market(desk), "W,A,2021-07-25,600,1")
    (row,) = desk.rows("receivables --on 2021-07-28 --participant A")
    assert list(row.values())[:9] == [
        *("1", "A", "2021-07-08", "2021-07-18"),
        *("1000.00", "600.00", "400.00", "10", "0.00"),
    ]
    for earlier in ("--on 2021-07-24", "--on 2021-07-28 --as-of 5"):
        assert [row["open"] for row in desk.rows(f"receivables {earlier}")] == ["1000.00", "-300.00"]
    assert "left out: 1 invoice and 1 remittance" in said(desk.run("receivables --on 2021-07-24"))


def test_ageing(desk):
    remit(market(desk), "W,A,2021-07-25,50,77")
    # Invoice 1 is 31 days overdue, and invoice 3 falls due that day.
    row = desk.rows("receivables --on 2021-08-18 --by participant")[0]
    assert {name: cell for name, cell in row.items() if cell != "0.00"} == {
        "participant": "A",
        "not_due": "400.00",
        "days_31_60": "1000.00",
        "unapplied": "-50.00",
        "open": "1350.00",
    }


def test_cancelling_frees_what_was_paid(desk):
    remit(market(desk), "W,A,2021-07-15,1000,1")
    desk.run("bill --cancel 1 --date 2021-09-01")
    assert open_items(desk) == {"W": -600}
    assert [row["number"] for row in desk.rows("receivables --on 2021-08-31 --participant A")] == ["3"]
    desk.run("bill --date 2021-09-02")
    assert open_items(desk) == {"5": 400}
    states = [row["state"] for row in desk.rows("receivables --all --participant A")]
    assert states == ["cancelled", "paid", "note", "overdue"]


def test_a_pending_dispute_is_shown_on_its_invoice(desk):
    claim = market(desk).files(adjustment=ADJUSTMENT + "1,2021-06,A,750,x")
    desk.run("dispute open D-1 --by A --reason wrong", claim)
    assert [row["disputed"] for row in desk.rows("receivables")] == ["250.00", "0.00", "0.00"]
    assert {row["disputed"] for row in desk.rows("receivables --on 2021-12-31")} == {"0.00"}
    remit(desk, "W,A,2021-07-15,1000,1")
    assert "dispute D-1 would charge $0.00 and credit $250.00" in said(desk.run("receivables"))
    desk.run("dispute resolve D-1 --denied --reason no")
    assert "D-1" not in said(desk.run("receivables"))


def test_a_company_sees_what_it_owes(desk):
    company(desk).run("close 2021-06 --date 2021-07-08")
    assert "Not yet billed: 1 invoice, to charge $100.00" in said(desk.run("receivables"))
    desk.run("bill --date 2021-07-08")
    remit(desk, "W,B,2021-07-15,60,")
    assert "Owed to the ISO" in desk.run("receivables").out
    assert [row["open"] for row in desk.rows("receivables")] == ["40.00"]


def test_check_holds_a_pools_payment_against_the_cash(june):
    def unremitted():
        rows = june.call("check 2021-06 --format csv").rows
        return [row["amount"] for row in rows if row["id"] == "payment_unremitted:CITY"]

    june.record(payment="id,date,participant,month,location,amount\nP,2021-07-15,CITY,2021-06,NYC,120000")
    assert unremitted() == []
    remit(june, "W,CITY,2021-07-20,100000,")
    assert unremitted() == ["20000.00"]
    remit(june, "X,CITY,2021-07-21,20000,")
    assert unremitted() == []


@pytest.mark.parametrize(("whose", "amounts"), [("iso", ["1000", "-300"]), ("participant", ["-1000", "300"])])
def test_a_banks_debits_and_credits_are_read_only_once_it_is_known_whose_they_are(desk, whose, amounts):
    wires = market(desk).files(
        wires="""
            Post Date,Fed Reference,Originator,Debit,Credit,Payment Details
            07/15/2021,F1,A,,"1,000.00",INV-000001
            07/16/2021,F2,B,300.00,,
        """
    )
    assert "Whose bank account is it?" in desk.refused("import", wires)
    desk.run(f"import --answer bank={whose}", wires)
    assert [row["amount"].removesuffix(".00") for row in desk.rows("facts remittance")] == amounts

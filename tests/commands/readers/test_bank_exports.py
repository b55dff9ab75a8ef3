"""A bank's export as remittances: which way its cash went, and the files that only look like one."""

import pytest


@pytest.fixture
def desk(desk):
    desk.record(participant="participant\nA")
    return desk


def wires(desk, headings, *rows):
    lines = [f"07/15/2021,F{number},A,{row}" for number, row in enumerate(rows)]
    return desk.files(wires="\n".join([f"Post Date,Reference,Originator,{headings}", *lines])) / "wires.csv"


def amounts(desk, kind="remittance"):
    return [row["amount"].removesuffix(".00") for row in desk.rows("facts", kind)]


@pytest.mark.parametrize(
    ("table", "answer", "read"),
    [
        (["Debit", "300"], "bank=iso", ["-300"]),
        (["Credit", "300"], "bank=iso", ["300"]),
        (["Amount,Type", "300,Debit"], "bank=participant", ["300"]),
        (["Amount", "1000 CR", "300 DR"], "bank=participant", ["-1000", "300"]),
        (["Amount", "-1000", "300"], "positive=received", ["1000", "-300"]),
        (["Amount", "-1000", "300"], "positive=paid", ["-1000", "300"]),
        (["Debit,Credit,Type", "300,,Wire Debit"], "bank=participant", ["300"]),
    ],
)
def test_the_way_that_cash_went_is_asked(desk, table, answer, read):
    file = wires(desk, *table)
    assert f"--answer {answer}" in desk.refused("import", file)
    desk.run(f"import --answer {answer}", file)
    assert amounts(desk) == read


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (["Debit,Credit", "-300,"], "reversal"),
        (["Amount,Direction", "1000,Incoming", "300,Outgoing"], "no amount has a minus"),
        (["Amount,Type", "1000,Wire Credit", "300,Wire Debit"], "no amount has a minus"),
    ],
)
def test_a_sign_in_doubt_is_refused(desk, table, cause):
    assert cause in desk.refused("import --answer bank=participant", wires(desk, *table))


def test_a_kept_profile_reverses_no_sign(desk):
    desk.run("import --answer bank=participant --save-profile own", wires(desk, "Amount,Type", "300,Debit"))
    later = wires(desk, "Amount,Type", "300,Debit", "50,Credit")
    assert "--no-profile" in desk.refused("import --answer bank=iso", later)
    desk.run("import", later)
    assert amounts(desk) == ["300", "-50"]


@pytest.mark.parametrize(
    ("kind", "headings", "cells"),
    [("payment", "month,location,invoice", "2021-06,NYC,3"), ("adjustment", "month,reason", "2021-06,Meter")],
)
def test_payments_and_adjustments_keep_their_files(desk, kind, headings, cells):
    desk.run("import", desk.files(x=f"id,date,participant,amount,{headings}\n1,2021-07-15,A,100,{cells}"))
    assert amounts(desk, kind) == ["100"]


@pytest.mark.parametrize(
    ("name", "heading"), [("x", "Reason"), ("x", "Due Date"), ("billing_adjustments", "Note")]
)
def test_charges_are_not_taken_for_cash(desk, name, heading):
    files = desk.files(**{name: f"Ref,Date,Customer,Amount,{heading}\n1,2021-07-15,A,100,2021-08-15"})
    assert "say which with --kind" in desk.refused("import", files / f"{name}.csv")

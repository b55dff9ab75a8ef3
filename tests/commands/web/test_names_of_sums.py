"""Sums that differ have different names."""

from tests.commands.web.visits import links_in, visitor, words_in


def test_a_months_lines_are_gross_and_its_proposal_is_net(june):
    fees = "id,month,participant,amount,reason\nA-1,2023-03,CITY,100,Fee\nA-2,2023-03,CITY,-30,Refund"
    june.record(adjustment=fees, setting="name,month,value\napproval,2021-05,two_person")
    june.run("close 2023-03")
    client = visitor(june.ledger)
    months = words_in(client.get("/"))
    proposals = words_in(client.get("/proposals"))
    assert "Gross charges Gross credits" in months and "2023-03 open 100.00 -30.00 70.00" in months
    assert "Net charges Net credits" in proposals and "version 1 70.00 0.00" in proposals
    assert "gross charges of $100.00" in words_in(client.get("/months/2023-03"))
    assert "Charged" not in months + proposals


def test_only_a_numbered_invoice_is_called_an_invoice(june):
    june.run("close 2021-06 --date 2021-07-08")
    june.run("bill --date 2021-09-01 --issuer ISO")
    client = visitor(june.ledger)
    company = client.get("/participant?participant=CITY")
    assert "<h2>Invoices" not in company.text and "<h2>Statements, by month of issue" in company.text
    assert "/invoices?participant=CITY" in links_in(company)
    issued = client.get("/invoices/2021-07?participant=CITY")
    assert "<h1>Statements issued in 2021-07" in issued.text and "Due" not in words_in(issued)
    assert "/invoice?number=1" in links_in(issued)
    assert f"Head hash: {june.rows('log')[-1]['hash']}" in words_in(issued)

"""Small ledgers of invented companies, whose bills are adjustments that can be added up on paper."""

from collections import Counter
from decimal import Decimal

ADJUSTMENT = "id,month,participant,amount,reason\n"
REMITTANCE = "id,participant,date,amount,invoice\n"
DEAL = "id,month,seller,buyer,location,ucap_mw,resource,price\nC,2021-06,A,B,NYC,100,U,"


def company(desk):
    """B buys 100 MW from A at $15, and the ISO bills it $100."""
    desk.record(
        participant="participant\nA\nB\nC",
        setting="name,month,value\nown,2021-01,B",
        certification=DEAL + "15",
        adjustment=ADJUSTMENT + "1,2021-06,B,100,x",
    )
    return desk


def market(desk, *, billed=True):
    """A owes $1,000 for June and $400 for July, and B is owed $300 for June. Invoices fall due in 10 days.

    Billed, they are invoices 1 (A) and 2 (B) of 8 July, and 3 (A) of 8 August.
    """
    desk.record(
        participant="participant\nA\nB",
        setting="""
            name,month,value
            issuer,2021-01,Grid
            payment_days,2021-01,10
            payment_terms,2021-01,By wire.
        """,
        adjustment=ADJUSTMENT + "1,2021-06,A,1000,x\n2,2021-06,B,-300,x\n3,2021-07,A,400,x",
    )
    for month, day in (("2021-06", "2021-07-08"), ("2021-07", "2021-08-08")):
        desk.run(f"close {month} --date {day}")
        if billed:
            desk.run(f"bill --date {day}")
    return desk


def remit(desk, *rows):
    return desk.record(remittance=REMITTANCE + "\n".join(rows))


def balances(rows, key=lambda row: row["account"]):
    """Debits less credits, without the balances that are zero."""
    totals = Counter()
    for row in rows:
        totals[key(row)] += Decimal(row["debit"]) - Decimal(row["credit"])
    return {name: total for name, total in totals.items() if total}


def said(result):
    return " ".join((result.out + result.err).split())

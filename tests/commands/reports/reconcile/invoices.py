"""Reconciling an invented invoice in Python, where the notes are at hand."""

from icap_ledger import Ledger


def reconciled(desk, month, text, **more):
    file = desk.files(bill=text) / "bill.csv"
    with Ledger(desk.ledger) as ledger:
        return ledger.view().reconcile(month, file, **more)


def differences(report):
    return [(row["month"], row["charge"], row["status"], str(row["difference"])) for row in report]


def said(report):
    return " ".join([*report.notes, *report.warnings])

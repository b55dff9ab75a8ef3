"""Issued versions as balanced double entries, for a general ledger or for Beancount."""

import re
from collections.abc import Iterator
from datetime import date
from hashlib import sha256
from itertools import groupby
from typing import Literal

from commands.files.writing.report import Cell, Field, Report, money
from commands.files.writing.terminal import inert
from commands.reports.billing.invoice import issued_in
from commands.reports.statements.versions import changes_in
from ledger.exact import ZERO, Q, total
from ledger.grouping import grouped
from ledger.store.known import Known
from projections.month import Month

Books = Literal["iso", "participant"]

FIELDS = (
    Field("entry"),
    Field("date", "date"),
    Field("month", "month"),
    Field("version", "count"),
    Field("participant"),
    Field("account"),
    Field("memo"),
    Field("debit", "money", summed=True),
    Field("credit", "money", summed=True),
)


def journal(known: Known, month: str | None = None, books: Books | None = None) -> Report:
    """One entry for each version and participant. By default, in the books of whoever's ledger it is."""
    rows: list[tuple[Cell, ...]] = []
    for version in issued_in(known, None):
        if month not in (None, version.month):
            continue
        own = Month(known.at(version.read_batch), version.month).own is not None
        as_iso = books == "iso" if books else not own
        changes = changes_in(known, version.month, version.version)
        for participant, found in grouped(changes, lambda change: change.key.participant).items():
            postings: list[tuple[str, str, Q]] = []
            for c in found:
                charge = c.key.charge.title().replace("_", "")
                account = f"Income:ICAP:{charge}" if as_iso else f"Expenses:ICAP:{charge}"
                postings.append(
                    (
                        account,
                        " ".join(filter(None, (c.key.location, c.key.ref))),
                        -c.change if as_iso else c.change,
                    )
                )
            side = "Assets:Receivable" if as_iso else "Liabilities:ISO"
            if balance := -total(amount for _, _, amount in postings):
                postings.append((f"{side}:{_component(participant)}", "", balance))
            entry = f"{version.month}-v{version.version}-{participant}"
            head = (entry, date.fromisoformat(version.date), version.month, version.version, participant)
            rows += ((*head, a, memo, money(max(v, ZERO)), money(max(-v, ZERO))) for a, memo, v in postings)
    brief = Report(
        "Journal",
        (FIELDS[0], *FIELDS[4:]),
        [(f"{r[1]} {r[0]}", *r[4:]) for r in rows],
        group="entry",
        implied=("participant",),
    )
    return Report("Journal", FIELDS, rows, known.batch, for_people=brief)


def beancount(report: Report) -> Iterator[str]:
    opened: dict[str, date] = {}
    for row in report:
        opened.setdefault(row["account"], row["date"])
    yield 'option "operating_currency" "USD"\n'
    yield from (f"{day} open {account} USD" for account, day in sorted(opened.items()))
    for _, entry in groupby(report, lambda row: row["entry"]):
        postings = list(entry)
        head = postings[0]
        narration = f"ICAP {head['month']}, version {head['version']}"
        yield f"\n{head['date']} * {_quoted(head['participant'])} {_quoted(narration)}"
        for row in postings:
            amount = row["debit"] or row["credit"].copy_negate()
            yield f"  {row['account']:<48} {amount:>18f} USD"
            if row["memo"]:
                yield f"    memo: {_quoted(row['memo'])}"


def _component(participant: str) -> str:
    """Beancount's account names take few characters; a digest keeps two altered ids apart."""
    if re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9-]*", participant):
        return participant[0].upper() + participant[1:]
    letters = re.sub(r"[^A-Za-z0-9]+", "-", participant).strip("-")
    return f"{letters}-{sha256(participant.encode()).hexdigest()[:8]}".lstrip("-").upper()


def _quoted(text: str) -> str:
    return '"' + inert(text).replace("\\", "\\\\").replace('"', '\\"') + '"'

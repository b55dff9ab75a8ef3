"""The product's reports against the model's books."""

from collections import Counter
from fractions import Fraction
from itertools import pairwise

from icap_ledger import SettlementError
from tests.model.book import key_of
from tests.model.comparison import lines_of
from tests.model.figures import Unsettled
from tests.model.statement import Key
from tests.simulation.facts import plain
from tests.simulation.writes import words

KINDS = ("adjustment", "load_shift", "lse_load", "setting", "shortfall", "payment", "scr_enrollment")


def same(product, model, what):
    if isinstance(product, dict) and isinstance(model, dict):
        keys = [key for key in product | model if product.get(key) != model.get(key)]
        product, model = ({key: side.get(key) for key in keys} for side in (product, model))
    assert product == model, f"{what}: the product has {product}, and the model {model}"


def amounts(report):
    return {key: amount for key, amount in lines_of(report).items() if amount}


def check_whole_or_absent(hit, changed, batch, what):
    """`changed` is what the database holds after a strike, or None if that is as it was."""
    if changed:
        assert (changed.batch, changed.last_stream) == (batch, "batches"), f"{what}: half a batch, {changed}"
        assert hit.stage in ("committing", "committed", None), f"{what}: recorded before the commit"
        assert "nothing was recorded" not in hit.said, f"{what}: recorded all the same"
    else:
        assert hit.stage not in ("committed", None), f"{what}: the batch was lost"


def check_statements(view, books, month, who, dice):
    def own(lines):
        return {key: amount for key, amount in lines.items() if who in (None, key.participant)}

    try:
        found = amounts(view.statement(month))
    except SettlementError:
        found = None
    same(found, own(books.facts.lines(month)) if books.facts.settles([month]) else None, month)
    if last := len(books.issued.get(month, ())):
        for number in {last, dice.randint(1, last)}:
            found = amounts(view.statement(month, version=number))
            same(found, own(books.statement(month, number)), f"{month} version {number}")


def check_status(view, books):
    rows = {row["month"]: row for row in view.status() if row["version"]}
    same(
        {m: row["version"] for m, row in rows.items()}, {m: len(v) for m, v in books.issued.items()}, "closed"
    )
    for month, row in rows.items():
        try:
            state = "stale" if books.is_stale(month) else "closed"
        except Unsettled:
            assert row["missing"], row
            continue
        same(row["state"], state, month)
        nets = Counter()
        for key, change in books.unbilled(month).items() if state == "stale" else ():
            nets[key.participant] += change
        if nets:
            found = Fraction(row["to_charge"]), Fraction(row["to_credit"])
            same(found, ((+nets).total(), (-nets).total()), f"unbilled in {month}")


def check_invoices(view, books, dice):
    same(
        [(r["number"], r["participant"], str(r["date"]), Fraction(r["amount"])) for r in view.invoices()],
        [(n, i.participant, i.day, sum(i.lines.values())) for n, i in enumerate(books.invoices, 1)],
        "invoices",
    )
    if last := len(books.invoices):
        for number in {last, dice.randint(1, last)}:
            found = {
                (row["month"], row["version"], *(row[c] or "" for c in Key._fields[1:])): Fraction(
                    row["amount"]
                )
                for row in view.invoices(number)
            }
            same(found, books.invoices[number - 1].lines, f"invoice {number}")


def check_facts(view, books, kind):
    rows = {key_of(kind, row): row for row in books.facts.tables.get(kind, [])}
    found = {key_of(kind, {c: str(cell or "") for c, cell in row.items()}): row for row in view.facts(kind)}
    same(sorted(found), sorted(rows), kind)
    for key, row in rows.items():
        same(plain({column: found[key][column] for column in plain(row)}), plain(row), kind)


def check_history(view, life, dice):
    kind = dice.choice(("adjustment", "load_shift", "lse_load"))
    if rows := dice.choice(life[1:]).facts.tables.get(kind):
        row = rows[-1]  # the latest to change
        states = pairwise(plain(books.facts.standing(kind, row)) for books in life)
        expected = [
            (batch, "voided" if not new else "corrected" if old else "recorded")
            for batch, (old, new) in enumerate(states, 1)
            if old != new
        ]
        same([(r["batch"], r["change"]) for r in view.history(kind, *words(kind, row))], expected, row)


def check_issue(report, before, books):
    """What a write that resettles says it has billed."""
    expected = {
        (month, *key): change
        for month, versions in books.issued.items()
        if len(versions) > len(before.issued[month])
        for key, change in books.news_in(month, len(versions)).items()
    }
    found = {(r["month"], *(r[c] or "" for c in Key._fields)): Fraction(r["change"]) for r in report}
    same(found, expected, "the changes billed")


def check_all(view_for, life, months, dice):
    """`life` is the books at each batch, up to the one viewed."""
    books, view = life[-1], view_for(())
    same(view.batch, books.batch, "the batch")
    same([row["action"] for row in view.log()], [each.action for each in life[1:]], "the log")
    same(
        {r["id"]: r["state"] for r in view.disputes()},
        {n: d.state for n, d in books.disputes.items()},
        "disputes",
    )
    same([row["state"] for row in view.proposals()], [p.state for p in books.proposals], "proposals")
    for month in months:
        who = dice.choice(books.facts.tables["participant"])["participant"] if dice.random() < 0.2 else None
        check_statements(view_for(who) if who else view, books, month, who, dice)
    for kind in KINDS:
        check_facts(view, books, kind)
    check_history(view, life, dice)
    check_invoices(view, books, dice)
    check_status(view, books)

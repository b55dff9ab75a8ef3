"""Which rules the random markets and histories really reach."""

from itertools import pairwise

from tests.model.book import Book
from tests.model.comparison import by_model
from tests.model.loads import Loads
from tests.model.month import SINCE_EDITION, Month
from tests.model.versions import REBATES, changes

DIFFERENCES = [name for name in SINCE_EDITION if name != "interest as an account"]
COLUMNS = {
    "buyers' prices": ("auction_result", "buyer_price"),
    "filed reports": ("lse_load", "filed"),
    "late certifications": ("certification", "certified"),
    "posted totals": ("rebate_payment", "principal", "interest"),
}
RULES = {
    *DIFFERENCES,
    *COLUMNS,
    *("Monthly ACLs", "shifts undone", "departures undone", "posted totals, for a company"),
    *("edition 1", "edition 2"),
}


def reached(tables, month, lines):
    """The rules without which the month's lines would differ."""
    m = Month(Book(tables), month)
    books = {name: Book(tables, without=[name]) for name in DIFFERENCES}
    books["Monthly ACLs"] = Book({**tables, "scr_monthly_acl": []})
    for name, (kind, *columns) in COLUMNS.items():
        blanked = [row | dict.fromkeys(columns, "") for row in tables.get(kind, [])]
        books[name] = Book({**tables, kind: blanked})
    found = {name for name, book in books.items() if by_model(book, month) != lines}
    if m.own and "posted totals" in found:
        found ^= {"posted totals", "posted totals, for a company"}
    if "filed reports" in found:
        found |= {"shifts undone" if shift["to_lse"] else "departures undone" for shift in Loads(m).undone}
    return found | {f"edition {m.setting('rules', '2')}"}


TURNS = {
    *("interest, edition 1", "interest, edition 2", "interest alone", "interest restated by an upgrade"),
    *(
        "interest on a version issued without",
        "interest after a rebate change",
        "interest after new payment dates",
    ),
}


def turns_taken(versions):
    """What kinds of version billed interest."""
    issued = versions.issued
    for number, (before, version) in enumerate(pairwise(issued), 1):
        if not version.billed:
            continue
        was, edition = (
            Month(Book(v.tables), versions.month).setting("rules", "2") for v in (before, version)
        )
        yield f"interest, edition {edition}"
        rebates = any(key.charge in REBATES for key in changes(before.lines, version.lines))
        dates = [{row["paid"] for row in v.tables.get("rebate_payment", [])} for v in (before, version)]
        taken = {
            "interest alone": version.lines == before.lines,
            "interest restated by an upgrade": was == "1" and before.billed,
            "interest on a version issued without": number > 1 and not before.with_interest,
            "interest after a rebate change": rebates and dates[0] == dates[1],
            "interest after new payment dates": rebates and dates[0] != dates[1],
        }
        yield from (turn for turn in taken if taken[turn] and edition == "2")

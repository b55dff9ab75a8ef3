"""The facts in force, and changes to them. A change is ("record" or "void", kind, row)."""

from collections import Counter
from decimal import Decimal, InvalidOperation
from functools import cache, cached_property

from tests.model.book import TAKE_PERIODS, Book, key_of
from tests.model.comparison import by_model
from tests.model.dates import months_of, year_of
from tests.model.figures import Unsettled
from tests.model.loads import OTHERS, is_reflected
from tests.model.month import Month
from tests.model.random_history import changed


class Refused(Exception):
    """Holds a pattern that the product's refusal must match."""


def plain(row):
    """Equal for two rows that say the same."""

    def value(text):
        try:
            return Decimal(text)
        except InvalidOperation:
            return sorted(text.lower().split())  # a list of names is stored in order

    return row and {column: value(str(cell)) for column, cell in row.items() if cell not in ("", None)}


class Facts:
    """Never changed, so each month is settled once."""

    def __init__(self, tables):
        self.tables = tables
        self.outcome = cache(lambda month: by_model(self.book, month))

    @cached_property
    def book(self):
        return Book(self.tables)

    def lines(self, month):
        if isinstance(outcome := self.outcome(month), str):
            raise Unsettled(outcome)
        return outcome

    def settles(self, months):
        return all(isinstance(self.outcome(month), dict) for month in months)

    def standing(self, kind, row):
        """The row in force under this one's key."""
        key = key_of(kind, row)
        return next((other for other in self.tables.get(kind, []) if key_of(kind, other) == key), None)

    def news(self, changes):
        if any(action == "void" and not self.standing(kind, row) for action, kind, row in changes):
            raise Refused("is not in force")
        return [
            (action, kind, row)
            for action, kind, row in changes
            if action == "void" or plain(self.standing(kind, row)) != plain(row)
        ]

    def after(self, changes, carry=False):
        changes, tables = self.news(changes), self.tables
        for change in changes:
            tables = changed(tables, *change)
        facts = Facts(tables) if changes else self
        return facts.after(list(self._carried(changes, facts.book))) if carry else facts

    def _carried(self, changes, book):
        """Each load report gives up what it held of the old shifts, and takes what it holds of the new."""
        shifts, given = Counter(), {key_of(kind, row) for _, kind, row in changes if kind == "lse_load"}
        moved = [(action, row) for action, kind, row in changes if kind == "load_shift"]
        for report in self.tables["lse_load"]:
            key = key_of("lse_load", report)
            for action, shift in moved if key not in given else ():
                shifts[key] -= held(book, report, self.standing("load_shift", shift))
                shifts[key] += held(book, report, shift) if action == "record" else 0
            if shifts[key]:
                if (mw := Decimal(report["load_mw"]) + shifts[key]) < 0:
                    raise Refused("correct that report yourself")
                yield "record", "lse_load", report | {"load_mw": str(mw)}


def held(book, report, shift):
    """The MW that a shift has put into a load report (5.11.3)."""
    if not shift or (shift["district"], shift["zone"]) != (report["district"], report["zone"]):
        return 0
    month = report["month"]
    this_year = year_of(month) <= year_of(max(shift["effective"], shift["reported"])[:7])
    if not (this_year and is_reflected(book, shift, month, report["filed"])):
        return 0

    def is_its(name):
        holder = book.name(name) if Month(book, month).gets_lines(book.name(name)) else OTHERS
        return bool(name) and holder == book.name(report["lse"])

    return Decimal(shift["load_mw"]) * (is_its(shift["to_lse"]) - is_its(shift["from_lse"]))


def trimmed(facts, months):
    """Without what other months traded or paid, since a write checks every month that has facts."""
    for kind in (*TAKE_PERIODS, "adjustment", "payment", "rebate_payment", "procurement"):
        rows = [
            row | {"month": month}
            for row in facts.tables.get(kind, [])
            for month in months_of(row["month"])
            if month in months
        ]
        fewer = Facts(facts.tables | {kind: rows})
        if all(fewer.outcome(month) == facts.outcome(month) for month in months):
            facts = fewer
    return facts

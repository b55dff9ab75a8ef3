"""The facts in force, and changes to them. A change is ("record" or "void", kind, row)."""

from decimal import Decimal, InvalidOperation
from functools import cache, cached_property
from typing import NamedTuple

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


class Holds(NamedTuple):
    """What the load reports hold of the shifts that changed after they were given."""

    original: dict  # by report and shift, the shift as the report held it
    taken: dict  # by the same, the MW that were carried
    given: dict  # by report, its row before each carry
    retracted: set

    def without(self, reports):
        return Holds(
            {pair: shift for pair, shift in self.original.items() if pair[0] not in reports},
            {pair: mw for pair, mw in self.taken.items() if pair[0] not in reports},
            {key: row for key, row in self.given.items() if key not in reports},
            set(self.retracted),
        )


class Facts:
    """Never changed, so each month is settled once."""

    def __init__(self, tables, holds=None):
        self.tables = tables
        self.holds = holds or Holds({}, {}, {}, set())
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
        named = {row["id"] for _, kind, row in changes if kind == "load_shift" and carry}
        changes, tables = (
            self.news([c for c in changes if not self._is_spent(c, changes, carry)]),
            self.tables,
        )
        for change in changes:
            tables = changed(tables, *change)
        facts = Facts(tables, self._holds_after(changes, carry)) if changes else self
        return facts._carried(named)

    def _is_spent(self, change, changes, carry):
        """A report as it was before a carry changes nothing, nor does a shift retracted again to carry it."""
        action, kind, row = change
        if (action, kind) == ("void", "load_shift"):
            return carry and not self.standing(kind, row) and row["id"] in self.holds.retracted
        key = key_of(kind, row)
        earlier = list(map(plain, self.holds.given.get(key, ())))
        if (action, kind) != ("record", "lse_load") or plain(row) not in earlier:
            return False
        if plain(row) != earlier[0]:
            return True
        offered = {r["id"]: plain(r) for do, k, r in changes if (do, k) == ("record", "load_shift")}
        carried = [name for report, name in self.holds.taken if report == key]
        return any(offered.get(name, "") != plain(self.holds.original[key, name]) for name in carried)

    def _holds_after(self, changes, carry):
        given = {key_of(kind, row) for _, kind, row in changes if kind == "lse_load"}
        holds = self.holds.without(given)
        for action, _, shift in (change for change in changes if change[1] == "load_shift"):
            if action == "void":
                holds.retracted.add(shift["id"])
            # A new shift is in the reports already, unless it is carried.
            original = self.standing("load_shift", shift) or (None if carry else shift)
            for key in {key_of("lse_load", report) for report in self.tables["lse_load"]} - given:
                holds.original.setdefault((key, shift["id"]), original)
        return holds

    def _carried(self, named):
        """Each load report gives up what it held of these shifts, and takes what it holds of them now."""
        tables, holds = self.tables, self.holds.without(())
        for report in self.tables["lse_load"] if named else ():
            key, gap = key_of("lse_load", report), 0
            for name in (name for name in named if (key, name) in holds.original):
                now = held(self.book, report, self.standing("load_shift", {"id": name}))
                owed = now - held(self.book, report, holds.original[key, name])
                gap += owed - holds.taken.get((key, name), 0)
                if owed or (key, name) in holds.taken:
                    holds.taken[key, name] = owed
            if gap:
                if (mw := Decimal(report["load_mw"]) + gap) < 0:
                    raise Refused("correct that report yourself")
                holds.given[key] = [*holds.given.get(key, ()), report]
                tables = changed(tables, "record", "lse_load", report | {"load_mw": str(mw)})
        return self if holds == self.holds else Facts(tables, holds)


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

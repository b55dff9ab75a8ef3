"""A month's issued versions, and interest on resettlement."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from tests.model.book import Book
from tests.model.figures import rounded
from tests.model.loads import Loads
from tests.model.month import Month
from tests.model.pools import interest, rebate_lines
from tests.model.statement import Key, statement, summed

INTEREST = "resettlement_interest"
REBATES = ("rebate", "rebate_interest")


@dataclass
class Version:
    """`lines` come from the facts in `tables`. `billed` is {participant: interest new in this version}.

    `with_interest` says that it was issued with --interest, and `settled` names the accounts that it settled.
    """

    day: str
    tables: dict
    lines: dict
    with_interest: bool
    billed: dict
    settled: frozenset = frozenset()


def changes(before, after):
    found = {key: after.get(key, 0) - before.get(key, 0) for key in before | after}
    return {key: change for key, change in found.items() if change}


def with_dates_of(before, tables):
    """The facts, with the rebate payments that stood before: each on its old date, with its totals as now."""

    def pool(row):
        return row["month"], Month(Book(), row["month"]).area_of(row["location"])

    now = {(row["id"], pool(row)): row for row in tables.get("rebate_payment", [])}
    kept = [
        {**now.get((row["id"], pool(row)), row), "paid": row["paid"]}
        for row in before.get("rebate_payment", [])
    ]
    return {**tables, "rebate_payment": kept}


class Versions:
    """Every method takes the facts then in force, and raises Unsettled before it issues anything."""

    def __init__(self, month):
        self.month, self.issued = month, []

    def close(self, tables, day):
        self.issued.append(Version(day, tables, statement(Book(tables), self.month), False, {}))

    def resettle(self, tables, day, with_interest):
        m, last = Month(Book(tables), self.month), self.issued[-1]
        new = Version(day, tables, statement(m.book, self.month), with_interest, {})
        versions = [*self.issued, new]
        if m.has("interest borne by the month"):
            if with_interest or self.bears_interest(m):
                new.settled = ever_changed(versions)
        elif with_interest:
            new.settled = changed_or_settled(versions)
        if m.has("interest as an account"):
            owed = self._balances(m, versions, new.settled)
        else:
            owed = self._on_net_changes(m, new) if with_interest else {}
        new.billed = {participant: amount for participant, amount in owed.items() if amount}
        if new.lines != last.lines or new.billed:
            self.issued.append(new)

    def resettle_if_stale(self, tables, day, with_interest):
        """What `resettle --all` does to this month."""
        if self.is_stale(tables):
            self.resettle(tables, day, with_interest)

    def bears_interest(self, m):
        """Under edition 3. The version that was issued with --interest may be of any edition.

        Once the setting has given a version interest, every later one has it too, even if the setting ends.
        """
        has_begun = any(version.with_interest or version.settled for version in self.issued)
        return has_begun or m.setting("resettlement_interest", "when_asked") == "always"

    def is_stale(self, tables):
        m = Month(Book(tables), self.month)
        if statement(m.book, self.month) != self.issued[-1].lines:
            return True
        return any(self._balances(m, self.issued, self._kept_square(m)).values())

    def _kept_square(self, m):
        """The accounts that make the month stale if they are not square."""
        if m.has("interest borne by the month"):
            return ever_changed(self.issued) if self.bears_interest(m) else ()
        return self.issued[-1].settled if m.has("interest as an account") else ()

    def last_statement(self):
        billed = {
            Key(participant, INTEREST, "", f"v{number}"): amount
            for number, version in enumerate(self.issued, 1)
            for participant, amount in version.billed.items()
        }
        return self.issued[-1].lines | billed

    def _on_net_changes(self, m, new):
        net = Counter()
        for key, change in changes(self.issued[-1].lines, new.lines).items():
            net[key.participant] += 0 if key.charge in REBATES else change
        return {name: rounded(interest(m, net[name], self.issued[0].day, new.day)) for name in net}

    def _rebate_changes(self, before, version):
        m = Month(Book(with_dates_of(before.tables, version.tables)), self.month)
        rebated = {key: amount for key, amount in before.lines.items() if key.charge in REBATES}
        return changes(rebated, summed(m, rebate_lines(m, Loads(m))))

    def _entries(self, versions):
        """(participant, day, amount): what is due is positive, and what is paid negative."""
        for before, version in pairwise(versions):
            for key, change in changes(before.lines, version.lines).items():
                if key.charge not in (*REBATES, "load_shift_rebate"):
                    yield key.participant, versions[0].day, change
                    yield key.participant, version.day, -change
            for key, change in self._rebate_changes(before, version).items():
                yield key.participant, min(key.ref, version.day), change
                yield key.participant, version.day, -change
            for participant, amount in version.billed.items():
                yield participant, version.day, -amount

    def _balances(self, m, versions, names):
        """Of these participants' accounts, on the date of the last of these versions."""
        accounts = {name: Counter() for name in names}
        for participant, day, amount in self._entries(versions) if names else ():
            if participant in names:
                accounts[participant][day] += amount
        struck = {v.day for v in versions} if m.has("interest struck on every version's date") else set()
        return {name: balance(m, by_day, struck, versions[-1].day) for name, by_day in accounts.items()}


def ever_changed(versions):
    """Whose accounts edition 3 settles: everyone who has had a changed line in any version."""
    names = set()
    for before, version in pairwise(versions):
        names.update(key.participant for key in changes(before.lines, version.lines))
        names.update(version.billed)
    return frozenset(names)


def changed_or_settled(versions):
    """Whose accounts the last of these versions settles before edition 3, if it is issued with interest.

    Those that the version before settled are among them: one that was square and unbilled can make the month
    stale once a rate is corrected, and no version could then mend it.
    """
    *_, before, last = versions
    names = {key.participant for key in changes(before.lines, last.lines)}
    names |= {participant for version in versions for participant in version.billed}
    return before.settled | names


def balance(m, by_day, struck, through):
    """Interest joins the balance on each day with a net entry, and on the days `struck`."""
    total = 0
    days = sorted(struck | {day for day, amount in by_day.items() if amount})
    for day, following in pairwise([*days, through]):
        total += by_day[day]
        total += rounded(interest(m, total, day, following))
    return total

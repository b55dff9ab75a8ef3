"""A ledger as a list of snapshots, which shares no code with the real one.

It knows three kinds of fact, all priced by multiplication:

    ("adjustment", id)                  -> (month, participant, amount)
    ("auction_result", month)           -> price, of the strip auction in NYC
    ("award", month, participant, side) -> MW, in that auction
"""

from copy import deepcopy
from dataclasses import dataclass, field
from decimal import Decimal


class Refused(Exception):
    """Holds words that the real refusal must have."""


def month_of(key, value):
    return value[0] if key[0] == "adjustment" else key[1]


@dataclass
class Snapshot:
    batch: int = 0
    action: str = ""
    facts: dict = field(default_factory=dict)
    history: dict = field(default_factory=dict)  # key: [(batch, change, value)]
    versions: dict = field(default_factory=dict)  # month: [lines]
    disputes: dict = field(default_factory=dict)  # id: state
    proposals: dict = field(default_factory=dict)  # id: {key: (value then, value proposed)}

    def months(self):
        return sorted({month_of(*fact) for fact in self.facts.items()} | set(self.versions))

    def lines(self, month):
        """{(participant, charge, ref): amount}"""
        lines = {}
        for key, value in self.facts.items():
            if month_of(key, value) != month:
                continue
            if key[0] == "adjustment":
                lines[value[1], "adjustment", key[1]] = value[2]
            elif key[0] == "award":
                charge, sign = ("auction_purchase", 1) if key[3] == "buy" else ("auction_sale", -1)
                lines[key[2], charge, "strip"] = sign * value * 1000 * self.facts["auction_result", month]
        return lines

    def unbilled(self, month):
        """{line: change} since the month's last version."""
        old, new = self.versions[month][-1], self.lines(month)
        return {k: new.get(k, 0) - old.get(k, 0) for k in old.keys() | new.keys() if old.get(k) != new.get(k)}

    def status(self, month):
        """State, version, to charge, to credit."""
        if month not in self.versions:
            return "open", None, None, None
        if not (changes := self.unbilled(month)):
            return "closed", len(self.versions[month]), None, None
        nets = [sum(c for k, c in changes.items() if k[0] == who) for who in {k[0] for k in changes}]
        sides = sum(n for n in nets if n > 0), -sum(n for n in nets if n < 0)
        return "stale", len(self.versions[month]), *map(Decimal, sides)

    def differing(self, facts):
        """In `facts`, None retracts."""
        if any(value is None and key not in self.facts for key, value in facts.items()):
            raise Refused("is not in force")
        return {key: value for key, value in facts.items() if self.facts.get(key) != value}

    def put(self, facts):
        for key, value in facts.items():
            change = "voided" if value is None else "corrected" if key in self.facts else "recorded"
            old = self.facts.pop(key, None)
            self.history.setdefault(key, []).append((self.batch, change, value or old))
            if value is not None:
                self.facts[key] = value

    def reissue(self, months):
        changes = {(month, *k): c for month in months for k, c in self.unbilled(month).items()}
        for month in {key[0] for key in changes}:
            self.versions[month].append(self.lines(month))
        return changes

    # The commands. Those that resettle give the changes billed.

    def import_(self, facts, correct):
        facts = self.differing(facts)
        if not correct and facts.keys() & self.facts.keys():
            raise Refused("add --correct")
        self.put(facts)

    def void(self, key):
        self.put(self.differing({key: None}))

    def close(self, month):
        if month in self.versions:
            raise Refused("already closed")
        if not any(month_of(*fact) == month for fact in self.facts.items()):
            raise Refused("nothing to close")
        self.versions[month] = [self.lines(month)]

    def resettle(self, month):
        if month and month not in self.versions:
            raise Refused("is not closed")
        return self.reissue([month] if month else self.versions)

    def open(self, name, facts):
        if name in self.disputes:
            raise Refused("already a dispute")
        if not (facts := self.differing(facts)):
            raise Refused("nothing to dispute")
        self.disputes[name] = "pending"
        self.proposals[name] = {key: (self.facts.get(key), value) for key, value in facts.items()}

    def resolve(self, name, upheld):
        if self.disputes.get(name) != "pending":
            raise Refused("was already" if name in self.disputes else "there is no dispute")
        self.disputes[name] = "upheld" if upheld else "denied"
        if not upheld:
            return {}
        if any(self.facts.get(key) != then for key, (then, _) in self.proposals[name].items()):
            raise Refused("cannot be upheld")
        before = {month: self.lines(month) for month in self.versions}
        self.put({key: value for key, (_, value) in self.proposals[name].items()})
        return self.reissue([month for month in before if self.lines(month) != before[month]])


class Model:
    def __init__(self):
        self.at = [Snapshot()]

    def write(self, action, command, *arguments, dry_run=False):
        """Gives the batch made, if any, and what the command gave."""
        last = self.at[-1]
        draft = deepcopy(last)
        draft.batch, draft.action = last.batch + 1, action
        result = command(draft, *arguments)
        idle = (draft.history, draft.versions, draft.disputes) == (last.history, last.versions, last.disputes)
        if idle or dry_run:
            return None, result
        self.at.append(draft)
        return draft.batch, result

"""Resettlement: what should have been billed, less what was, and the interest on it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from datetime import date
from typing import NamedTuple

from ledger.charges import REBATES
from ledger.exact import ZERO, Q, total
from projections.interest.rates import Interest
from projections.lines import Line, LineKey, line
from projections.month import Month
from projections.trace import PUBLIC, passed_on

INTEREST = "resettlement_interest"

Amounts = Mapping[LineKey, Q]


class Change(NamedTuple):
    key: LineKey
    before: Q
    after: Q

    @property
    def change(self) -> Q:
        return self.after - self.before


class Sides(NamedTuple):
    """What participants would pay, and what they would be paid."""

    charged: Q
    credited: Q

    @classmethod
    def of(cls, nets: Collection[Q]) -> "Sides":
        charged = total(net for net in nets if net > 0)
        credited = -total(net for net in nets if net < 0)
        return cls(charged, credited)


def amounts_of(lines: Iterable[Line]) -> Amounts:
    return {line.key: line.amount for line in lines}


def changes_between(before: Amounts, after: Amounts) -> list[Change]:
    keys = before.keys() | after.keys()
    changed = sorted(key for key in keys if before.get(key, ZERO) != after.get(key, ZERO))
    return [Change(key, before.get(key, ZERO), after.get(key, ZERO)) for key in changed]


def changes_beyond(first: Collection[Change], second: Collection[Change]) -> list[Change]:
    """Give the changes from where the first leave a statement to where the second leave the same one."""
    start = {change.key: change.before for change in (*first, *second)}
    return changes_between(
        start | {change.key: change.after for change in first},
        start | {change.key: change.after for change in second},
    )


def net_changes(changes: Iterable[Change]) -> dict[str, Q]:
    net: dict[str, Q] = defaultdict(Q)
    for change in changes:
        net[change.key.participant] += change.change
    return dict(net)


def sides_of(changes: Iterable[Change]) -> Sides:
    """Add up the changes, taking each participant's net."""
    return Sides.of(net_changes(changes).values())


def interest_on_changes(
    month: Month, changes: Iterable[Change], version: int, first: date, now: date
) -> list[Line]:
    """Bill interest on each participant's net change, as edition 1 does.

    It runs from the first invoice date to the new one.
    """
    interest = Interest(month, PUBLIC)
    lines = []
    rebates_aside = [change for change in changes if change.key.charge not in REBATES]
    for participant, net in net_changes(rebates_aside).items():
        if net:
            says = f"version {version} less version {version - 1}, rebates aside"
            change = passed_on("", "$", says)("net change", (participant,), figure=net)
            key = LineKey(participant, INTEREST, "", f"v{version}")
            rate = interest.on_one_dollar(first, now)
            lines.append(line(key, "{change} x {rate}", change=change, rate=rate))
    return [line for line in lines if line.amount]

"""A true-up, or an invoice of changes, beside the change in our own statement of that month."""

from collections.abc import Sequence
from typing import NamedTuple

from commands.reports.reconcile.comparison import Comparison, Pair
from commands.reports.reconcile.ours import Ours, statement
from commands.reports.reconcile.parts import Asked, Part
from commands.reports.reconcile.rounding import rounding_of
from commands.reports.reconcile.sides import Side, Split, added, amount_of
from commands.reports.reconcile.sorting import Corrected, Item
from commands.reports.statements.statement import refuse_what_if
from commands.reports.statements.versions import Row, amounts_in, issued_rows, version_of, versions_of
from ledger.errors import SettlementError
from ledger.exact import ZERO, Q, dollars, total
from ledger.messages import Call, Give, Message, join, phrase
from projections.interest.resettlement import INTEREST
from projections.lines import LineKey

_IF_WHOLE = Message(
    "assumption",
    "The invoice's amount is that whole line. If only a title calls a whole bill a true-up, ",
    Give(constants={"section": "whole"}),
    ".",
)


class Change(NamedTuple):
    """Our lines for a month, before and after."""

    name: str
    before: list[Row]
    after: list[Row]

    def moves_anything(self) -> bool:
        return amounts_in(self.before) != amounts_in(self.after)


class TrueUp:
    """The invoice's changes to one month."""

    def __init__(self, asked: Asked, corrected: Corrected, items: Sequence[Item]) -> None:
        self._asked = asked
        self._corrected = corrected
        self._month = corrected.month or asked.month
        self._items = items
        self._named = {item.key.participant for item in items}
        self._versions = len(versions_of(asked.snapshot, self._month))

    def part(self) -> Part:
        if not self._corrected.month:
            return self._unchecked("It is a true-up that names no single month, so we cannot check it.")
        version = self._asked.version_for(self._month, self._corrected.version)
        if version is not None:
            refuse_what_if(self._asked.snapshot)
            version_of(self._asked.snapshot, self._month, version)  # refuses one that was never issued
            return self._checked(self._issued(version))
        try:
            if any(item.line.before is not None for item in self._items):
                return self._restated()
            return self._against_latest_change()
        except SettlementError as error:
            cause = f"It is a true-up for {self._month}, which the ledger cannot settle: "
            see = phrase(". ", Call("statement", self._month), " says what it needs.")
            return self._unchecked(Message("missing_fact", cause, _first_of(error), see))

    def _own(self, rows: Sequence[Row]) -> list[Row]:
        return [row for row in rows if row.participant in self._named]

    def _rows(self, version: int) -> list[Row]:
        return self._own(issued_rows(self._asked.snapshot, self._month, version))

    def _issued(self, version: int) -> Change:
        name = f"version {version} of {self._month}"
        if version > 1:
            name += f" less version {version - 1}"
        return Change(name, self._rows(version - 1), self._rows(version))

    def _with_interest(self, ours: Ours) -> list[Row]:
        """Give today's lines. Interest that was billed stays billed."""
        interest = [row for row in self._rows(self._versions) if row.charge == INTEREST]
        return self._own(ours.rows) + interest

    def _against_latest_change(self) -> Part:
        """Compare with the change since the last version, or else with the last version that had one."""
        month = self._month
        changes = [self._issued(version) for version in range(2, self._versions + 1)]
        changes = [change for change in changes if change.moves_anything()]
        try:
            now = self._with_interest(statement(self._asked.snapshot, month))
        except SettlementError:
            if not changes:
                raise
            return self._checked(changes[-1], changes[:-1])
        if not self._versions:
            cause = (
                f"It is a true-up for {month}, which was never closed, so we have no change to check it by."
            )
            return self._unchecked(cause, now)
        name = f"the change in {month} since version {self._versions}"
        pending = Change(name, self._rows(self._versions), now)
        if pending.moves_anything() or not changes:
            changes.append(pending)
        return self._checked(changes[-1], changes[:-1])

    def _restated(self) -> Part:
        """Compare lines that say what was billed before with our lines less that."""
        ours = self._asked.ours(self._month)
        now = self._with_interest(ours)
        name = f"the {self._asked.our_name} for {self._month} less what was billed before"
        # A line that the invoice leaves out stands as we last issued it.
        before = self._rows(self._versions) if self._versions else now
        part = self._checked(Change(name, before, now), is_restated=True)
        warnings = list(ours.warnings)
        unnamed = [side for key, side in part.compared.sides(now).items() if key not in part.compared.billed]
        if unnamed and not self._versions:
            amount = dollars(total(side.amount for side in unnamed))
            warnings.append(f"not compared: {amount} of our lines for {self._month}, which the invoice omits")
        return part._replace(estimated=set(map(part.compared.level, ours.estimated)), warnings=warnings)

    def _comparison(self, rows: Sequence[Row]) -> Comparison:
        return Comparison(self._items, [row.key for row in rows], self._asked.names, self._asked.registry)

    def _checked(self, change: Change, earlier: Sequence[Change] = (), *, is_restated: bool = False) -> Part:
        compared = self._comparison([*change.before, *change.after])
        before = _amounts(compared, change.before)
        after = _amounts(compared, change.after)
        if is_restated:
            for key, items in compared.billed.items():
                before[key] = total(item.line.before or ZERO for item in items)
        pairs = []
        for key in sorted({*compared.billed, *before, *after}):
            moved = after.get(key, ZERO) - before.get(key, ZERO)
            if moved or key in compared.billed:
                pairs.append(_pair(compared, key, Side(moved) if moved else None, change.name))

        def why(pair: Pair) -> str:
            was = before.get(pair.key, ZERO)
            now = after.get(pair.key, ZERO)
            ours = f"went from {dollars(was)} to {dollars(now)}" if pair.ours else f"stays at {dollars(now)}"
            found = [rounding_of(pair), f"It is compared with {change.name}, in which our line {ours}."]
            agreeing = [other.name for other in earlier if _agrees(compared, pair, other)]
            if agreeing:
                found.append(f"The invoice agrees with {agreeing[-1]}.")
            if was and now == amount_of(pair.billed) and pair.billed:
                found.append(_IF_WHOLE)
            return join(" ", filter(None, found))

        billed = dollars(total(item.line.amount for item in self._items))
        note = f"The invoice's {billed} for {self._month} is compared with {change.name}."
        return Part(
            self._month, compared, pairs, lambda listed: list(map(why, listed)), [self._month], notes=[note]
        )

    def _unchecked(self, cause: str, rows: Sequence[Row] = ()) -> Part:
        """List the lines with the reason. `rows` are our whole statement, if we have one."""
        compared = self._comparison(rows)
        whole = _amounts(compared, rows)
        pairs = [_pair(compared, key, None, "") for key in sorted(compared.billed)]

        def why(pair: Pair) -> str:
            if pair.key not in whole:
                return cause
            found = [cause, f"Our line for the whole month is {dollars(whole[pair.key])}."]
            if whole[pair.key] == amount_of(pair.billed):
                found.append(_IF_WHOLE)
            return join(" ", found)

        return Part(self._month, compared, pairs, lambda listed: list(map(why, listed)))


def _first_of(error: SettlementError) -> str:
    first, *others = error.causes
    return phrase(first, f", and {len(others)} more") if others else first


def _amounts(compared: Comparison, rows: Sequence[Row]) -> dict[LineKey, Q]:
    return {key: side.amount for key, side in compared.sides(rows).items()}


def _pair(compared: Comparison, key: LineKey, ours: Side | None, compared_with: str) -> Pair:
    """Pair two changes by their amounts alone, since their MW may be the change's or the whole line's."""
    lines = [item.line for item in compared.billed.get(key, ())]
    billed = added([Side.of(line.amount, line.mw, line.price) for line in lines]) if lines else None
    parts = Split(from_mw=None, from_price=None, rest=amount_of(billed) - amount_of(ours))
    return Pair(key, ours, billed, parts, compared.wording(key), compared_with)


def _agrees(compared: Comparison, pair: Pair, change: Change) -> bool:
    was = _amounts(compared, change.before).get(pair.key, ZERO)
    now = _amounts(compared, change.after).get(pair.key, ZERO)
    return pair.billed is not None and now - was == pair.billed.amount

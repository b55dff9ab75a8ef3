"""An invoice's lines beside ours, at the invoice's own level of detail."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from commands.reports.common.participants import Registry
from commands.reports.reconcile.invoice_lines import (
    InvoiceLine,
    auction_named,
    located,
    merged,
    participants_of,
    plain_meaning,
    simplified,
)
from commands.reports.reconcile.sides import Side, Split, added, amount_of, split
from commands.reports.statements.versions import Row
from ledger.charges import IN_AUCTIONS
from ledger.exact import Q
from ledger.facts.books import ChargeName
from projections.lines import LineKey
from projections.month import Month


class Pair(NamedTuple):
    """One line as we have it and as the invoice has it. Either may lack it."""

    key: LineKey
    ours: Side | None
    billed: Side | None
    parts: Split
    wording: str  # the invoice's own

    @property
    def difference(self) -> Q:
        return amount_of(self.billed) - amount_of(self.ours)

    @property
    def status(self) -> str:
        if not self.ours:
            return "extra"
        if not self.billed:
            return "missing"
        return "differs"

    @property
    def more_mw(self) -> Q | None:
        """The invoice's MW less ours."""
        if self.parts.mw is None:
            return None
        if self.ours and self.ours.mw:
            return self.parts.mw - self.ours.mw
        return self.parts.mw


class Comparison:
    def __init__(
        self, month: Month, lines: Sequence[InvoiceLine], rows: Sequence[Row], names: Sequence[ChargeName]
    ) -> None:
        self.names = merged(names)
        self.plainly_read: dict[tuple[str, str], None] = {}
        lines = list(map(self._located, lines))
        self._by_location = any(line.location for line in lines)
        self._by_ref = any(line.ref for line in lines)
        keys = self._keys(month, lines, [row.key for row in rows])
        self._by_auction = not self._by_ref and _names_its_auctions(keys)
        self.pairs = self._pairs(keys, rows)

    def _located(self, line: InvoiceLine) -> InvoiceLine:
        """Take a location off the end of a line's name, unless the user has given the whole a meaning."""
        if simplified(line.charge) in self.names:
            return line
        return located(line)

    def _pairs(self, keys: dict[InvoiceLine, LineKey], rows: Sequence[Row]) -> dict[LineKey, Pair]:
        billed = defaultdict(list)
        wordings = defaultdict(set)
        for line, key in keys.items():
            if self._by_auction:
                key = key._replace(ref=auction_named(line.charge))
            key = self.level(key)
            billed[key].append(Side.of(line.amount, line.mw, line.price))
            wordings[key].add(line.charge)
        our_sides = self.sides(rows)
        billed_sides = {key: added(sides) for key, sides in billed.items()}
        has_figures = any(line.mw is not None or line.price is not None for line in keys)
        pairs = {}
        for key in sorted(our_sides.keys() | billed_sides.keys()):
            ours = our_sides.get(key)
            theirs = billed_sides.get(key)
            comparable = ours
            if ours and not has_figures:
                comparable = Side(ours.amount)
            parts = split(comparable, theirs)
            pairs[key] = Pair(key, ours, theirs, parts, wording=", ".join(sorted(wordings[key])))
        return pairs

    def level(self, key: LineKey) -> LineKey:
        """Give the key under which a line is compared."""
        charge = self.names.get(simplified(key.charge), key.charge)
        ref = key.ref if self._by_ref else ""
        if self._by_auction and charge in IN_AUCTIONS:
            ref = key.ref.partition("-")[0]
        location = key.location if self._by_location else ""
        return LineKey(key.participant, charge, location, ref)

    def sides(self, rows: Iterable[Row]) -> dict[LineKey, Side]:
        found = defaultdict(list)
        for row in rows:
            mw = Q(row.mw) if row.mw else None
            price = Q(row.price) if row.price else None
            found[self.level(row.key)].append(Side.of(Q(row.amount), mw, price))
        return {key: added(sides) for key, sides in found.items()}

    def _keys(
        self, month: Month, lines: Sequence[InvoiceLine], ours: list[LineKey]
    ) -> dict[InvoiceLine, LineKey]:
        registry = Registry(month.facts)
        keys = {}
        for line, participant in participants_of(month, lines).items():
            charge = self.names.get(simplified(line.charge))
            if not charge:
                charge = plain_meaning(line, participant, ours)
                if charge:
                    self.plainly_read[line.charge, charge] = None
            charge = charge or line.charge
            ref = line.ref or ""
            if ref and "shift" in charge.lower():
                # A counterparty as ref matches without regard to case, like any participant.
                ref = registry.find(ref) or ref
            keys[line] = LineKey(participant, charge, line.location or "", ref)
        return keys


def _names_its_auctions(keys: dict[InvoiceLine, LineKey]) -> bool:
    """Say whether names like `ICAP Strip Auction` tell an invoice's auctions apart, as refs would."""
    auctions = [auction_named(line.charge) for line, key in keys.items() if key.charge in IN_AUCTIONS]
    return bool(auctions) and all(auctions)

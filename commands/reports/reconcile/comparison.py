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
from commands.reports.reconcile.sides import Side, Split, added, split
from commands.reports.statements.versions import Row
from ledger.charges import IN_AUCTIONS
from ledger.exact import ZERO, Q
from ledger.facts.books import ChargeName
from projections.lines import LineKey
from projections.month import Month


class Pair(NamedTuple):
    key: LineKey
    ours: Side | None
    billed: Side | None
    parts: Split
    wording: str  # the invoice's own

    @property
    def difference(self) -> Q:
        return (self.billed.amount if self.billed else ZERO) - (self.ours.amount if self.ours else ZERO)

    @property
    def status(self) -> str:
        return "extra" if not self.ours else "missing" if not self.billed else "differs"

    @property
    def more_mw(self) -> Q | None:
        """The invoice's less ours."""
        return None if self.parts.mw is None else self.parts.mw - ((self.ours and self.ours.mw) or ZERO)


class Comparison:
    def __init__(
        self, month: Month, lines: Sequence[InvoiceLine], rows: Sequence[Row], names: Sequence[ChargeName]
    ) -> None:
        self.names = merged(names)
        # A name that the user has given a meaning is taken whole.
        lines = [line if simplified(line.charge) in self.names else located(line) for line in lines]
        self.plainly_read: dict[tuple[str, str], None] = {}
        self._by_location = any(x.location for x in lines)
        self._by_ref = any(x.ref for x in lines)
        keys = self._keys(month, lines, [row.key for row in rows])
        auctions = [auction_named(x.charge) for x in lines if keys[x].charge in IN_AUCTIONS]
        # Names like `ICAP Strip Auction` tell the auctions apart, though the invoice has no refs.
        self._by_auction = not self._by_ref and bool(auctions) and all(auctions)
        billed = defaultdict(list)
        wordings = defaultdict(set)
        for line, key in keys.items():
            key = self.level(key._replace(ref=auction_named(line.charge)) if self._by_auction else key)
            billed[key].append(Side.of(line.amount, line.mw, line.price))
            wordings[key].add(line.charge)
        ours = self.sides(rows)
        has_figures = any(x.mw is not None or x.price is not None for x in lines)
        self.pairs: dict[LineKey, Pair] = {}
        for key in sorted(ours.keys() | billed.keys()):
            our = ours.get(key)
            its = added(billed[key]) if key in billed else None
            parts = split(our if has_figures or not our else Side(our.amount), its)
            self.pairs[key] = Pair(key, our, its, parts, ", ".join(sorted(wordings[key])))

    def level(self, key: LineKey) -> LineKey:
        """Give the key under which a line is compared."""
        charge = self.names.get(simplified(key.charge), key.charge)
        ref = key.ref if self._by_ref else ""
        if self._by_auction and charge in IN_AUCTIONS:
            ref = key.ref.partition("-")[0]
        return LineKey(key.participant, charge, key.location if self._by_location else "", ref)

    def sides(self, rows: Iterable[Row]) -> dict[LineKey, Side]:
        found = defaultdict(list)
        for row in rows:
            mw, price = (Q(text) if text else None for text in (row.mw, row.price))
            found[self.level(row.key)].append(Side.of(Q(row.amount), mw, price))
        return {key: added(sides) for key, sides in found.items()}

    def _keys(
        self, month: Month, lines: Sequence[InvoiceLine], ours: list[LineKey]
    ) -> dict[InvoiceLine, LineKey]:
        registry = Registry(month.facts)
        keys = {}
        for line, participant in participants_of(month, lines).items():
            charge = self.names.get(simplified(line.charge))
            if not charge and (charge := plain_meaning(line, participant, ours)):
                self.plainly_read[line.charge, charge] = None
            charge = charge or line.charge
            # A counterparty as ref matches without regard to case, like any participant.
            ref = (line.ref and "shift" in charge.lower() and registry.find(line.ref)) or line.ref or ""
            keys[line] = LineKey(participant, charge, line.location or "", ref)
        return keys

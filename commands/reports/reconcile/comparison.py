"""An invoice's lines beside ours, at the invoice's own level of detail."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from commands.reports.common.participants import Registry
from commands.reports.reconcile.invoice_lines import auction_named, is_all_capacity, plain_meaning, simplified
from commands.reports.reconcile.sides import Side, Split, added, amount_of
from commands.reports.reconcile.sorting import Item
from commands.reports.statements.versions import Row
from ledger.charges import IN_AUCTIONS
from ledger.exact import ONE, Q
from projections.lines import LineKey

# The charge of a line like `Installed Capacity`. It covers all that the invoice does not name apart.
ALL_CAPACITY = "installed_capacity"


class Pair(NamedTuple):
    """One line as we have it and as the invoice has it. Either may lack it."""

    key: LineKey
    ours: Side | None
    billed: Side | None
    parts: Split
    wording: str  # the invoice's own
    compared_with: str  # blank where we have nothing to check it by
    share: Q = ONE  # of a month

    @property
    def difference(self) -> Q:
        return amount_of(self.billed) - amount_of(self.ours)

    @property
    def status(self) -> str:
        if not self.compared_with:
            return "unchecked"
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
    """The keys under which some lines of an invoice, and ours, are compared."""

    def __init__(
        self, items: Sequence[Item], ours: Collection[LineKey], names: Mapping[str, str], registry: Registry
    ) -> None:
        """`names` map any name to the charge that it is compared under."""
        self._names = names
        self.plainly_read: dict[tuple[str, str], None] = {}
        keys = {item: self._key(item, ours, registry) for item in items}
        self._by_location = any(key.location for key in keys.values())
        self._by_ref = any(key.ref for key in keys.values())
        self._by_auction = not self._by_ref and _names_its_auctions(keys)
        self._named = {(key.participant, self._charge(key)) for key in keys.values()}
        located = {self._charge(key) for key in keys.values() if key.location}
        self._unlocated = {charge for _, charge in self._named} - located
        self.billed: dict[LineKey, list[Item]] = defaultdict(list)
        for item, key in keys.items():
            if self._by_auction:
                key = key._replace(ref=auction_named(item.key.charge))
            self.billed[self.level(key)].append(item)

    def _key(self, item: Item, ours: Collection[LineKey], registry: Registry) -> LineKey:
        """Put a line's name and ref in the ledger's terms."""
        written = item.key
        charge = self._names.get(simplified(written.charge))
        if not charge:
            charge = plain_meaning(written, item.line.amount, ours)
            if not charge and is_all_capacity(written.charge):
                charge = ALL_CAPACITY
            if charge:
                self.plainly_read[written.charge, charge] = None
        charge = charge or written.charge
        ref = written.ref
        if ref and "shift" in charge.lower():
            # A counterparty as ref matches without regard to case, like any participant.
            ref = registry.find(ref) or ref
        return written._replace(charge=charge, ref=ref)

    def _charge(self, key: LineKey) -> str:
        return self._names.get(simplified(key.charge), key.charge)

    def level(self, key: LineKey) -> LineKey:
        """Give the key under which a line is compared."""
        charge = self._charge(key)
        if (key.participant, ALL_CAPACITY) in self._named and (key.participant, charge) not in self._named:
            charge = ALL_CAPACITY
        ref = key.ref if self._by_ref and charge != ALL_CAPACITY else ""
        if self._by_auction and charge in IN_AUCTIONS:
            ref = key.ref.partition("-")[0]
        location = key.location if self._by_location and charge not in self._unlocated else ""
        return LineKey(key.participant, charge, location, ref)

    def sides(self, rows: Iterable[Row]) -> dict[LineKey, Side]:
        """Add up our lines under their keys."""
        found = defaultdict(list)
        for row in rows:
            mw = Q(row.mw) if row.mw else None
            price = Q(row.price) if row.price else None
            found[self.level(row.key)].append(Side.of(Q(row.amount), mw, price))
        return {key: added(sides) for key, sides in found.items()}

    def wording(self, key: LineKey) -> str:
        """Give the invoice's own names for a key's lines."""
        return ", ".join(sorted({item.line.charge for item in self.billed.get(key, ())}))

    def unknown_charges(self) -> set[str]:
        return {key.charge for key in self.billed} - {ALL_CAPACITY, *self._names.values()}


def _names_its_auctions(keys: dict[Item, LineKey]) -> bool:
    """Say whether names like `ICAP Strip Auction` tell an invoice's auctions apart, as refs would."""
    auctions = [auction_named(item.key.charge) for item, key in keys.items() if key.charge in IN_AUCTIONS]
    return bool(auctions) and all(auctions)

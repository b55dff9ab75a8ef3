"""What should stand in the books for a version, a month's deals, an estimate or a remittance."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from commands.reports.journal.entries import Books, Item
from commands.reports.statements.versions import changes_in, versions_of
from ledger.charges import BILATERAL
from ledger.events import VersionIssued
from ledger.exact import Q
from ledger.facts.books import ACCRUED, BANK, BILLED, COUNTERPARTY
from ledger.facts.money import Remittance
from ledger.facts.trading import Certification
from ledger.lookup import Facts
from ledger.store.snapshot import Snapshot
from projections.estimates.bilateral import bilateral_lines
from projections.estimates.estimate import Estimate
from projections.lines import Line, LineKey
from projections.month import Month
from projections.trading.units import AUCTION_SALE, UnitSales

ISO = "NYISO"
_SALES = (AUCTION_SALE, "procurement")

Debits = dict[Item, Q]  # a credit is below zero
Debit = tuple[str, Item, Q]  # with its participant


def of_version(snapshot: Snapshot, version: VersionIssued, books: Books) -> dict[str, Debits]:
    """Give what a version changed for each participant."""
    changes = changes_in(snapshot, version.month, version.version)
    debits: list[Debit] = []
    if books == "iso":
        debits += [_for_the_iso(change.key, change.change) for change in changes]
        return _balanced(debits, BILLED)
    # A unit's part of a change is its part of this version, less that of the one before.
    earlier = versions_of(snapshot, version.month)[max(version.version - 2, 0)]
    units_now = UnitSales(Month(snapshot.at(version.read_batch), version.month))
    units_before = UnitSales(Month(snapshot.at(earlier.read_batch), version.month))
    for key, before, after in changes:
        item = _item(key, ISO, is_income=key.charge in _SALES)
        for share in units_now.shares(key, after):
            debits.append((key.participant, item._replace(unit=share.unit), share.amount))
        for share in units_before.shares(key, before):
            debits.append((key.participant, item._replace(unit=share.unit), -share.amount))
    return _balanced(debits, BILLED)


def of_deals(facts: Facts, month: str, books: Books) -> dict[str, Debits]:
    """Give what a month's deals cost and earn. The ISO's books hold none."""
    if books == "iso":
        return {}
    known = Month(facts, month)
    lines = sorted(bilateral_lines(known), key=lambda line: line.key)
    return _balanced(_for_a_company(known, lines), COUNTERPARTY)


def of_estimate(estimate: Estimate, books: Books) -> dict[str, Debits]:
    lines = [line for line, _ in estimate.lines()]
    if books == "participant":
        return _balanced(_for_a_company(estimate.month, lines), ACCRUED)
    billed = [line for line in lines if line.key.charge != BILATERAL]
    return _balanced([_for_the_iso(line.key, line.amount) for line in billed], ACCRUED)


def of_remittance(remittance: Remittance, books: Books) -> Debits:
    """Give the cash that came from a participant, and what it takes off its account."""
    if books == "iso":
        counterparty = remittance.participant
        into_the_bank = remittance.amount
    else:
        counterparty = ISO
        into_the_bank = -remittance.amount
    return {
        Item(BANK, counterparty, ref=remittance.id): into_the_bank,
        Item(BILLED, counterparty): -into_the_bank,
    }


def _item(key: LineKey, counterparty: str, *, is_income: bool) -> Item:
    return Item(key.charge, counterparty, key.location, key.ref, is_income=is_income)


def _for_the_iso(key: LineKey, amount: Q) -> Debit:
    return key.participant, _item(key, key.participant, is_income=True), -amount


def _for_a_company(month: Month, lines: Iterable[Line]) -> Iterator[Debit]:
    units = UnitSales(month)
    deals = {deal.id: deal for deal in month.facts.about(Certification, month.name)}
    for line in lines:
        key = line.key
        if key.charge == BILATERAL:
            deal = deals[key.ref]
            is_seller = key.participant == deal.seller
            item = _item(key, deal.buyer if is_seller else deal.seller, is_income=is_seller)
        else:
            item = _item(key, ISO, is_income=key.charge in _SALES)
        for share in units.shares(key, line.amount):
            yield key.participant, item._replace(unit=share.unit), share.amount


def _balanced(debits: Iterable[Debit], side: str) -> dict[str, Debits]:
    """Sum each participant's debits, and balance them on one side: with each counterparty, unless accrued."""
    lines: dict[str, Debits] = defaultdict(lambda: defaultdict(Q))
    sides: dict[str, Debits] = defaultdict(lambda: defaultdict(Q))
    for participant, item, amount in debits:
        lines[participant][item] += amount
        counterparty = "" if side == ACCRUED else item.counterparty
        sides[participant][Item(side, counterparty)] -= amount
    return {participant: {**own, **sides[participant]} for participant, own in lines.items()}

"""Choosing purchases after the spot auction, out of a pool (5.14.1.3)."""

from commands.readers.options import Paths, ReadOptions
from commands.readers.reader import read
from commands.reports.common.confirm_recipes import accepted_rows
from commands.reports.statements.errors import error_warnings
from commands.reports.statements.statement import known_as
from commands.writers.report import Cell, Field, Report, figure, money, named_row, price
from ledger.exact import Q, dollars, plain, total
from ledger.facts.trading import SPOT
from ledger.store.snapshot import Snapshot
from projections.pools.procurement import Candidate, Choice, choose
from projections.settlement import Settlement

FIELDS = (
    Field("rank", "count"),
    Field("id"),
    Field("supplier"),
    Field("qualified"),
    Field("offered_mw", "mw"),
    Field("offered_price", "price"),
    Field("price", "price"),
    Field("ucap_mw", "mw", summed=True),
    Field("cost", "money", summed=True),
)


def procure(
    snapshot: Snapshot,
    month: str,
    location: str,
    paths: Paths,
    options: ReadOptions,
    most_mw: Q | None = None,
) -> Report:
    warnings: list[str] = []
    reading = read(paths, options, [Candidate.kind])
    candidates = accepted_rows(snapshot, reading, Candidate.kind, options, warnings)
    settlement = Settlement(snapshot, month)
    area = settlement.month.areas.of_location(location)
    funds = total(left.value for left in settlement.pools.pool(area).left.values())
    spot = settlement.auctions.price(SPOT, location)
    choices = choose(candidates, settlement.month, spot, funds, most_mw)
    rows = [_row(rank, choice) for rank, choice in enumerate(choices, 1)]
    left = funds - total(choice.cost for choice in choices)
    notes = [
        f"The pool holds {dollars(funds)} after recorded procurement; these would leave {dollars(left)}.",
        "Nothing is recorded: import the purchases made as procurement facts.",
    ]
    for choice in choices:
        if choice.price < choice.offer.price:
            asked = plain(choice.offer.price, least=2)
            allowed = plain(choice.price, least=2)
            warnings.append(f"{choice.offer.id} asks {asked}, but may be paid only {allowed}")
    warnings += error_warnings(snapshot, [month])
    title = f"Offers for the {area.location} pool of {month}, {known_as(snapshot)}"
    return Report(title, FIELDS, rows, snapshot.batch, notes=notes, warnings=warnings, parties=("supplier",))


def _row(rank: int, choice: Choice) -> tuple[Cell, ...]:
    offer = choice.offer
    return named_row(
        FIELDS,
        rank=rank,
        id=offer.id,
        supplier=offer.supplier,
        qualified="yes" if offer.qualified else "no",
        offered_mw=figure(offer.ucap_mw),
        offered_price=price(offer.price),
        price=price(choice.price),
        ucap_mw=figure(choice.mw),
        cost=money(choice.cost),
    )

"""Choosing purchases after the spot auction, out of a pool (5.14.1.3)."""

from commands.readers.options import Paths, ReadOptions
from commands.readers.reader import read
from commands.reports.common.confirm_recipes import accepted_rows
from commands.reports.statements.errors import error_warnings
from commands.reports.statements.statement import known_as
from commands.writers.report import Field, Report, figure, money, price
from ledger.exact import Q, dollars, plain, total
from ledger.facts.trading import SPOT
from ledger.store.snapshot import Snapshot
from projections.pools.procurement import Candidate, choose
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
    rows = [
        (
            *(rank, c.offer.id, c.offer.supplier, "yes" if c.offer.qualified else "no"),
            *(figure(c.offer.ucap_mw), price(c.offer.price), price(c.price), figure(c.mw), money(c.cost)),
        )
        for rank, c in enumerate(choices, 1)
    ]
    left = funds - total(choice.cost for choice in choices)
    notes = [
        f"The pool holds {dollars(funds)} after recorded procurement; these would leave {dollars(left)}.",
        "Nothing is recorded: import the purchases made as procurement facts.",
    ]
    warnings += [
        f"{c.offer.id} asks {plain(c.offer.price, least=2)}, but may be paid only {plain(c.price, least=2)}"
        for c in choices
        if c.price < c.offer.price
    ]
    warnings += error_warnings(snapshot, [month])
    title = f"Offers for the {area.location} pool of {month}, {known_as(snapshot)}"
    return Report(title, FIELDS, rows, snapshot.batch, notes, warnings, parties=("supplier",))

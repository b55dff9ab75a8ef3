"""Each pool, from what was assessed to where the money went."""

from collections.abc import Collection
from datetime import date

from commands.reports.common.finding_text import money_warnings
from commands.reports.statements.statement import known_as
from commands.writers.report import Cell, Field, Report, money, picking
from ledger.areas import Area
from ledger.exact import ZERO, dollars, total
from ledger.grouping import grouped
from ledger.messages import Add, Message
from ledger.store.snapshot import Snapshot
from projections.missing import MissingInputs
from projections.settlement import Settlement

_AMOUNTS = ("assessed", "collected", "refunded", "spent", "rebated", "accruing", "credited", "interest")
FIELDS = (
    Field("month", "month"),
    Field("location"),
    *(Field(name, "money", summed=True) for name in (*_AMOUNTS, "accrued_interest")),
    Field("rebated_on"),
    Field("credited_in"),
)


def rebates(
    snapshot: Snapshot, month: str, through: date | None = None, participants: Collection[str] = ()
) -> Report:
    """Follow each pool of a month.

    With `through`, what was not yet paid by that day is accruing, with its interest to that day.
    """
    settlement = Settlement(snapshot, month)
    missing = MissingInputs()
    areas = settlement.month.areas
    pools = settlement.pools
    assessed = grouped(settlement.assessed(), lambda line: areas.of_location(line.key.location))
    rows = []
    notes: list[str] = []
    for area in areas.outer_first:
        posted = any(row.principal is not None for row in settlement.rebates.paydays.get(area, ()))
        if not (posted or area in assessed or area in pools.payments or area in pools.purchases):
            continue
        involved = {
            *(line.key.participant for line in assessed.get(area, ())),
            *(payment.participant for payment in pools.payments.get(area, ())),
            *(purchase.supplier for purchase in pools.purchases.get(area, ())),
            *settlement.shares().loads_in(area),
        }
        if not participants or not involved.isdisjoint(participants):
            with missing:
                charged = money(total(line.amount for line in assessed.get(area, ())))
                rows.append((month, area.location, charged, *_disposal(settlement, area, through, notes)))
    missing.check()
    warnings = money_warnings(
        settlement, "payment_spent", "payment_excess", "pool_overspent", "rebate_not_due", "rebate_unfunded"
    )
    title = f"Pools for {month}, {known_as(snapshot)}"
    return Report(title, FIELDS, rows, snapshot.batch, notes, warnings, for_people=_turned(title, rows))


def _disposal(settlement: Settlement, area: Area, through: date | None, notes: list[str]) -> tuple[Cell, ...]:
    pool = settlement.pools.pool(area)
    work = settlement.rebates
    paid = [payout for payout in work.payouts(area) if through is None or payout.paid <= through]
    credits = work.credits(area)
    done = {day for day in pool.left if any(day <= payout.paid for payout in paid)}
    accruing = {} if credits else {day: left for day, left in pool.left.items() if day not in done}
    interest = [work.interest_on(payout).value for payout in paid]
    for payout, earned in zip(paid, interest, strict=True):
        principal = dollars(payout.principal.value)
        notes.append(
            f"{area.location}: {principal} rebated on {payout.paid}, with {dollars(earned)} of interest."
        )
    notes += (f"{area.location}: {dollars(v)} reduces Rate Schedule 1 in {m}." for m, v in credits.items())
    if accruing and through is None:
        notes.append(
            Message("day_needed", f"{area.location}: ", Add(through="DATE"), " for the interest accrued.")
        )
    amounts = (
        *(pool.collected, pool.refunded, pool.spent),
        total(payout.principal.value for payout in paid),
        total(left.value for left in accruing.values()),
        *(total(credits.values()), total(interest)),
        work.accrued(accruing, through).value if through else None if accruing else ZERO,
    )
    return (*map(money, amounts), " ".join(str(payout.paid) for payout in paid), " ".join(credits))


def _turned(title: str, rows: list[tuple[Cell, ...]]) -> Report:
    """Few pools and many figures read best with a column for each pool."""
    fields = [
        Field("pool"),
        *(Field(location, "money") for location in map(picking(FIELDS, "location"), rows)),
    ]
    figures = [(f.name, *(row[i] for row in rows)) for i, f in enumerate(FIELDS) if f.summed]
    return Report(title, fields, figures if rows else [])

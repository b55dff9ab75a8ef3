"""Each pool, from what was assessed to where the money went."""

from collections.abc import Collection, Sequence
from datetime import date

from commands.reports.common.finding_text import money_warnings
from commands.reports.statements.statement import known_as
from commands.writers.report import Cell, Field, Report, money, named_row, picking
from ledger.areas import Area
from ledger.exact import ZERO, Q, dollars, total
from ledger.grouping import grouped
from ledger.messages import Add, Message
from ledger.store.snapshot import Snapshot
from projections.lines import Line
from projections.missing import MissingInputs
from projections.settlement import Settlement
from projections.trace import Step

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
        has_money = area in assessed or area in pools.payments or area in pools.purchases
        if not _has_posted_rebate(settlement, area) and not has_money:
            continue
        lines = assessed.get(area, [])
        involved = _involved(settlement, area, lines)
        if not participants or not involved.isdisjoint(participants):
            with missing:
                rows.append(_pool_row(settlement, area, lines, through, notes))
    missing.check()
    warnings = money_warnings(
        settlement, "payment_spent", "payment_excess", "pool_overspent", "rebate_not_due", "rebate_unfunded"
    )
    title = f"Pools for {month}, {known_as(snapshot)}"
    return Report(
        title=title,
        fields=FIELDS,
        rows=rows,
        batch=snapshot.batch,
        notes=notes,
        warnings=warnings,
        for_people=_pools_side_by_side(title, rows),
    )


def _has_posted_rebate(settlement: Settlement, area: Area) -> bool:
    paydays = settlement.rebates.paydays.get(area, ())
    return any(payday.principal is not None for payday in paydays)


def _involved(settlement: Settlement, area: Area, assessed: Sequence[Line]) -> set[str]:
    """Name those who owe a pool, have paid into it, were paid from it, or have load in its area."""
    pools = settlement.pools
    involved = {line.key.participant for line in assessed}
    involved.update(payment.participant for payment in pools.payments.get(area, ()))
    involved.update(purchase.supplier for purchase in pools.purchases.get(area, ()))
    involved.update(settlement.shares().loads_in(area))
    return involved


def _pool_row(
    settlement: Settlement, area: Area, assessed: Sequence[Line], through: date | None, notes: list[str]
) -> tuple[Cell, ...]:
    """Give a pool's row, and add to `notes` where its money went."""
    pool = settlement.pools.pool(area)
    work = settlement.rebates
    paid = [payout for payout in work.payouts(area) if through is None or payout.paid <= through]
    paydays = [payout.paid for payout in paid]
    credits = work.credits(area)
    accruing = {} if credits else _not_yet_rebated(pool.left, paydays)
    interest = [work.interest_on(payout).value for payout in paid]
    for payout, earned in zip(paid, interest, strict=True):
        rebated = f"{dollars(payout.principal.value)} rebated on {payout.paid}"
        notes.append(f"{area.location}: {rebated}, with {dollars(earned)} of interest.")
    for month, credit in credits.items():
        notes.append(f"{area.location}: {dollars(credit)} reduces Rate Schedule 1 in {month}.")
    accrued: Q | None = ZERO
    if through:
        accrued = work.accrued(accruing, through).value
    elif accruing:
        accrued = None
        remedy = Add(through="DATE")
        notes.append(Message("day_needed", f"{area.location}: ", remedy, " for the interest accrued."))
    return named_row(
        FIELDS,
        month=settlement.month.name,
        location=area.location,
        assessed=money(total(line.amount for line in assessed)),
        collected=money(pool.collected),
        refunded=money(pool.refunded),
        spent=money(pool.spent),
        rebated=money(total(payout.principal.value for payout in paid)),
        accruing=money(total(left.value for left in accruing.values())),
        credited=money(total(credits.values())),
        interest=money(total(interest)),
        accrued_interest=money(accrued),
        rebated_on=" ".join(map(str, paydays)),
        credited_in=" ".join(credits),
    )


def _not_yet_rebated(left: dict[date, Step], paydays: Sequence[date]) -> dict[date, Step]:
    """Keep what a pool collected after the last of these paydays."""
    if not paydays:
        return dict(left)
    return {day: amount for day, amount in left.items() if day > max(paydays)}


def _pools_side_by_side(title: str, rows: list[tuple[Cell, ...]]) -> Report:
    """Give each pool a column, since few pools and many figures read best so."""
    locations = map(picking(FIELDS, "location"), rows)
    fields = [Field("pool"), *(Field(location, "money") for location in locations)]
    figures = []
    for index, field in enumerate(FIELDS):
        if rows and field.summed:
            figures.append((field.name, *(row[index] for row in rows)))
    return Report(title, fields, figures)

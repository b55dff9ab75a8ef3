"""Each shortfall with its measure, MW and charge; for SCRs, the measures that lost as well."""

from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from commands.reports.common.finding_text import money_warnings
from commands.reports.common.joining import over_months
from commands.reports.common.ranges import months_named
from commands.reports.statements.statement import AMOUNT, KEY_FIELDS, known_as
from commands.writers.report import Cell, Field, Report, figure, money, named_row, price
from ledger.charges import CHARGES
from ledger.exact import KW_PER_MW
from ledger.store.snapshot import Snapshot
from projections.settlement import Settlement
from projections.shortfalls.scr_waiting import waiting_charges

FIELDS = (
    *KEY_FIELDS,
    Field("scr"),
    Field("measure"),
    Field("status"),
    Field("mw", "mw"),
    Field("price", "price"),
    Field("period_charge", "money"),
    AMOUNT,
    Field("at_stake", "money", summed=True),
)
BRIEF_FIELDS = (
    Field("month", "month"),
    Field("participant"),
    Field("shortfall"),
    Field("mw", "mw"),
    Field("period_charge", "money"),
    AMOUNT,
    Field("at_stake", "money", summed=True),
)
_SCR_NOTE = (
    "An SCR's rows are parts of its zone's scr_deficiency. Where measures compete, the one with the "
    "greatest period_charge is counted."
)
_WAITING_NOTE = (
    "A waiting row is not charged yet: at_stake is what it would add if its deadline passed with no more "
    "data. Record the data, or the scr_deadline once it has passed."
)


class _Row(NamedTuple):
    """The cells of `FIELDS`."""

    month: str
    participant: str
    charge: str
    location: str
    ref: str
    scr: str
    measure: str
    status: str
    mw: Decimal | None
    price: Decimal | None = None
    period_charge: Decimal | None = None
    amount: Decimal | None = None
    at_stake: Decimal | None = None


def deficiencies(snapshot: Snapshot, month_or_period: str) -> Report:
    return over_months(months_named(month_or_period), partial(_month_report, snapshot))


def _month_report(snapshot: Snapshot, month: str) -> Report:
    settlement = Settlement(snapshot, month)
    rows = [*_charged(settlement), *_measures_of_scrs(settlement), *_waiting(settlement)]
    rows.sort(key=lambda row: (row.participant, row.charge, row.location, row.ref, row.scr))
    notes = []
    if any(row.scr for row in rows):
        notes.append(_SCR_NOTE)
    if any(row.status == "waiting" for row in rows):
        notes.append(_WAITING_NOTE)
    title = f"Deficiencies for {month}, {known_as(snapshot)}"
    return Report(
        title=title,
        fields=FIELDS,
        rows=[tuple(row) for row in rows],
        batch=snapshot.batch,
        notes=notes,
        warnings=money_warnings(settlement, "oversale", "finding_unsold", "charged_twice"),
        for_people=Report(title, BRIEF_FIELDS, [_brief(row) for row in rows], group="participant"),
        group="participant",
    )


def _brief(row: _Row) -> tuple[Cell, ...]:
    item = f"{row.charge} {row.location} {row.ref}"
    if row.scr:
        item = f"  {row.scr} {row.measure}: {row.status}"
    elif row.status == "waiting":
        item += ": waiting"
    return named_row(
        BRIEF_FIELDS,
        month=row.month,
        participant=row.participant,
        shortfall=item,
        mw=row.mw,
        period_charge=row.period_charge,
        amount=row.amount,
        at_stake=row.at_stake,
    )


def _charged(settlement: Settlement) -> Iterator[_Row]:
    for line in settlement.deficiencies():
        yield _Row(
            month=settlement.month.name,
            participant=line.key.participant,
            charge=line.key.charge,
            location=line.key.location,
            ref=line.key.ref,
            scr="",
            measure=CHARGES[line.key.charge].measure,
            status="charged",
            mw=figure(line.mw),
            price=price(line.price),
            amount=money(line.amount),
        )


def _measures_of_scrs(settlement: Settlement) -> Iterator[_Row]:
    month = settlement.month
    for assessment in settlement.scrs.assessments():
        enrollment = assessment.enrollment
        for name in dict.fromkeys([*assessment.period_charges, *assessment.measures]):
            kw = assessment.measures.get(name)
            charge = assessment.period_charges.get(name)
            if charge or (kw and kw.value):
                yield _Row(
                    month=month.name,
                    participant=enrollment.rip,
                    charge="scr_deficiency",
                    location=month.areas.of_zone(enrollment.zone).location,
                    ref=enrollment.zone,
                    scr=enrollment.scr,
                    measure=name,
                    status="counted" if name == assessment.counted else "lost",
                    mw=figure(kw.value / KW_PER_MW) if kw else None,
                    period_charge=money(charge.value) if charge else None,
                )


def _waiting(settlement: Settlement) -> Iterator[_Row]:
    month = settlement.month
    for waiting in waiting_charges(settlement.scrs):
        yield _Row(
            month=month.name,
            participant=waiting.rip,
            charge="scr_deficiency" if waiting.scr else "portfolio_deficiency",
            location=month.areas.of_zone(waiting.zone).location,
            ref=waiting.zone,
            scr=waiting.scr,
            measure=waiting.measure,
            status="waiting",
            mw=figure(waiting.mw),
            price=price(waiting.price),
            at_stake=money(waiting.amount),
        )

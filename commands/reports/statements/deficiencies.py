"""Each shortfall with its measure, MW and charge; for SCRs, the measures that lost as well."""

from collections.abc import Iterator
from functools import partial

from commands.reports.common.finding_text import money_warnings
from commands.reports.common.joining import over_months
from commands.reports.common.ranges import months_named
from commands.reports.statements.statement import AMOUNT, KEY_FIELDS, known_as
from commands.writers.report import Cell, Field, Report, figure, money, picking, price
from ledger.charges import CHARGES
from ledger.exact import KW_PER_MW
from ledger.store.snapshot import Snapshot
from projections.lines import LineKey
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
_ORDER = picking(FIELDS, *LineKey._fields, "scr")
_SCR, _STATUS = picking(FIELDS, "scr"), picking(FIELDS, "status")
BRIEF_FIELDS = (*KEY_FIELDS[:2], Field("shortfall"), Field("mw", "mw"), *FIELDS[-3:])
_SCR_NOTE = (
    "An SCR's rows are parts of its zone's scr_deficiency. Where measures compete, the one with the "
    "greatest period_charge is counted."
)
_WAITING_NOTE = (
    "A waiting row is not charged yet: at_stake is what it would add if its deadline passed with no more "
    "data. Record the data, or the scr_deadline once it has passed."
)


def deficiencies(snapshot: Snapshot, month_or_period: str) -> Report:
    return over_months(months_named(month_or_period), partial(_of_month, snapshot))


def _of_month(snapshot: Snapshot, month: str) -> Report:
    settlement = Settlement(snapshot, month)
    rows = sorted(_rows(settlement), key=lambda row: [str(cell) for cell in _ORDER(row)])
    warnings = money_warnings(settlement, "oversale", "finding_unsold", "charged_twice")
    notes = [_SCR_NOTE] if any(map(_SCR, rows)) else []
    notes += [_WAITING_NOTE] if "waiting" in map(_STATUS, rows) else []
    title = f"Deficiencies for {month}, {known_as(snapshot)}"
    brief = Report(title, BRIEF_FIELDS, list(map(_brief, rows)), group="participant")
    return Report(title, FIELDS, rows, snapshot.batch, notes, warnings, for_people=brief, group="participant")


def _brief(row: tuple[Cell, ...]) -> tuple[Cell, ...]:
    month, participant, charge, location, ref, scr, measure, status, mw, _, *dollars = row
    item = f"  {scr} {measure}: {status}" if scr else f"{charge} {location} {ref}"
    if status == "waiting" and not scr:
        item += ": waiting"
    return (month, participant, item, mw, *dollars)


def _rows(settlement: Settlement) -> Iterator[tuple[Cell, ...]]:
    month = settlement.month
    for line in settlement.deficiencies():
        figures = (figure(line.mw), price(line.price), None, money(line.amount), None)
        yield (month.name, *line.key, "", CHARGES[line.key.charge].measure, "charged", *figures)
    for a in settlement.scrs.assessments():
        e = a.enrollment
        key = (month.name, e.rip, "scr_deficiency", month.areas.of_zone(e.zone).location, e.zone, e.scr)
        for name in dict.fromkeys([*a.period_charges, *a.measures]):
            kw, charge = a.measures.get(name), a.period_charges.get(name)
            if charge or (kw and kw.value):
                status = "counted" if name == a.counted else "lost"
                mw = figure(kw.value / KW_PER_MW) if kw else None
                yield (*key, name, status, mw, None, money(charge.value) if charge else None, None, None)
    for w in waiting_charges(settlement.scrs):
        item = (
            "scr_deficiency" if w.scr else "portfolio_deficiency",
            month.areas.of_zone(w.zone).location,
            w.zone,
        )
        waiting = (figure(w.mw), price(w.price), None, None, money(w.amount))
        yield (month.name, w.rip, *item, w.scr, w.measure, "waiting", *waiting)

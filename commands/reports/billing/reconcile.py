"""An ISO invoice against the statement, at the invoice's own level of detail."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable

from commands.files.options import Paths, ReadOptions
from commands.files.reader import read_rows
from commands.files.writing.report import Field, Report, money
from commands.reports.asking.participants import Registry
from commands.reports.statements.statement import KEY_FIELDS, refuse_what_if
from commands.reports.statements.versions import amounts_in, issued_rows, version_of
from ledger import forms as f
from ledger.errors import InputError, LedgerError, Problem, count, some
from ledger.exact import ZERO, Q, dollars, total
from ledger.kinds import Fact, column, fact
from ledger.store.known import Known
from projections.lines import SECTIONS, LineKey
from projections.money.resettlement import Amounts, amounts_of
from projections.month import Month
from projections.settlement import Settlement

FIELDS = (
    *KEY_FIELDS,
    Field("status"),
    Field("statement", "money"),
    Field("invoice", "money"),
    Field("difference", "money", summed=True),
)
_RATE = f.number("rate", "$/kW-month, a number", unit="$/kW-month")


@fact("invoice", "")
class InvoiceLine(Fact):
    """A line of the ISO's invoice. Read by `reconcile`, and never recorded."""

    month: str | None = column(f.MONTH, "2021-06")
    participant: str = column(f.PARTICIPANT, "CITY")
    charge: str = column(f.ID, "spot_purchase")
    location: str | None = column(f.LOCATION, "NYC")
    ref: str | None = column(f.ID, "")
    mw: Q | None = column(f.SIGNED_MW, "110", "Not compared")
    price: Q | None = column(_RATE, "20", "Not compared")
    amount: Q = column(f.CASH, "2200000", "Positive: the participant pays")


@fact("charge_name", "")
class ChargeName(Fact):
    """The invoice's name for a charge. One name may cover several charges, and several names one."""

    invoice_charge: str = column(f.ID, "ICAP Spot Market", key=True)
    charge: str = column(f.choice(*SECTIONS), "spot_purchase", key=True)


def reconcile(
    known: Known,
    month: str,
    paths: Paths,
    options: ReadOptions,
    *,
    charges: Paths = (),
    tolerance: Q = ZERO,
    version: int | None = None,
    participants: Collection[str] = (),
) -> Report:
    warnings: list[str] = []
    every: list[InvoiceLine] = read_rows(InvoiceLine.kind, paths, options, warnings, totals_bind=True)
    lines = [line for line in every if line.month in (None, month)]
    if not lines:
        raise LedgerError(f"the invoice has no line for {month}")
    if len(lines) < len(every):
        warnings.append(f"{count(len(every) - len(lines), 'invoice line')} for other months passed over")
    names = _merged(read_rows(ChargeName.kind, charges, ReadOptions(), warnings) if charges else [])
    by_location, by_ref = any(line.location for line in lines), any(line.ref for line in lines)

    def at_its_level(pairs: Iterable[tuple[LineKey, Q]]) -> dict[LineKey, Q]:
        sums: dict[LineKey, Q] = defaultdict(Q)
        for (participant, charge, location, ref), amount in pairs:
            name = names.get(_simplified(charge), charge)
            sums[LineKey(participant, name, location if by_location else "", ref if by_ref else "")] += amount
        return sums

    billed = at_its_level(_keyed(known, lines))
    ours = at_its_level(_statement(known, month, version).items())
    everyone = {key.participant for key in ours}
    whole_market = Month(known, month).own is None
    scope = set(participants) or {key.participant for key in billed} | (set() if whole_market else everyone)
    if not participants and everyone - scope:
        warnings.append(f"not compared, as the invoice does not name them: {some(sorted(everyone - scope))}")
    keys = [key for key in ours.keys() | billed.keys() if key.participant in scope]
    gaps = {key: billed.get(key, ZERO) - ours.get(key, ZERO) for key in keys}
    listed = sorted(
        (key for key in keys if abs(gaps[key]) > tolerance), key=lambda key: (-abs(gaps[key]), key)
    )
    rows = [
        (
            *(month, *key, "extra" if key not in ours else "missing" if key not in billed else "differs"),
            *(money(ours.get(key)), money(billed.get(key)), money(gaps[key])),
        )
        for key in listed
    ]
    notes = [
        f"{count(len(keys), 'line')} compared, {len(listed):,} beyond the tolerance of {dollars(tolerance)}. "
        f"The invoice less the statement is {dollars(total(gaps.values()))} in all."
    ]
    if strange := sorted({key.charge for key in billed} - {*names.values()}):
        warnings.append(
            f"charges that the ledger does not know: {some(strange)}; name them with --charges FILE"
        )
    return Report(
        f"Invoice against the statement for {month}",
        FIELDS,
        rows,
        known.batch,
        notes,
        warnings,
        not rows,
        group="participant",
    )


def _keyed(known: Known, lines: list[InvoiceLine]) -> list[tuple[LineKey, Q]]:
    registry = Registry(known)
    if strangers := [line for line in lines if registry.find(line.participant) is None]:
        raise InputError(
            Problem(x.source.file, registry.unknown(x.participant), x.row, "participant", x.participant)
            for x in strangers
        )
    # A counterparty as ref matches without regard to case, like any participant.
    refs = {x: (x.ref and "shift" in x.charge.lower() and registry.find(x.ref)) or x.ref or "" for x in lines}
    return [
        (LineKey(registry.named(x.participant), x.charge, x.location or "", refs[x]), x.amount) for x in lines
    ]


def _statement(known: Known, month: str, version: int | None) -> Amounts:
    if version is None:
        return amounts_of(Settlement(known, month).lines())
    refuse_what_if(known)
    return amounts_in(issued_rows(known, month, version_of(known, month, version).version))


def _simplified(name: str) -> str:
    return re.sub(r"[\W_]+", "_", name.casefold()).strip("_")


def _merged(pairs: list[ChargeName]) -> dict[str, str]:
    """From any name to the charge it is compared under: `a+b` where one name covers both."""
    groups = {charge: {charge} for charge in SECTIONS}
    for pair in pairs:
        name = _simplified(pair.invoice_charge)
        joined = groups[pair.charge] | groups.get(name, {name})
        groups |= dict.fromkeys(joined, joined)
    return {name: "+".join(sorted(group & SECTIONS.keys())) for name, group in groups.items()}

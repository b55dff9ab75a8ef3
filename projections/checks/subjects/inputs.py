"""Inputs that are missing, that seem to be recorded twice, or that are billed to nobody."""

from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

from ledger.calendar import period_span
from ledger.catalog import billed_kinds
from ledger.errors import SettlementError, count, some
from ledger.facts.load import BUILT_IN, LoadShift
from ledger.facts.money import Adjustment, Payment, RebatePayment
from ledger.facts.scr import ScrStatusChange
from ledger.facts.shortfalls import ExternalShortfall, Shortfall
from ledger.facts.trading import Award, Certification, Procurement
from ledger.grouping import grouped
from ledger.kinds import Fact
from ledger.messages import Call, phrase
from projections.checks.finding import Observation, check
from projections.checks.rows import about_row, row_party, row_worth, rows_in
from projections.checks.series import must_balance
from projections.settlement import Settlement

MOST_CAUSES = 3


@check("missing_input", "error", "")
def missing_inputs(settlement: Settlement) -> Iterator[Observation]:
    month = settlement.month.name
    try:
        if settlement.is_blank():
            what = f"{month} has no lines and no auction_result"
            yield Observation(what, "check the month, or import its facts")
    except SettlementError as error:
        what = phrase(f"{month} cannot be settled: ", some(error.causes, MOST_CAUSES, "; "))
        advice = "record or correct those facts"
        if len(error.causes) > MOST_CAUSES:
            advice = phrase(advice, phrase("; ", Call("statement", month), " lists every cause"))
        yield Observation(what, advice)


class Twins(NamedTuple):
    """A kind whose rows have ids, so that import cannot tell when one comes again."""

    cls: type[Fact]
    size: str  # a row in which this is zero or blank does no harm
    incidental: tuple[str, ...] = ()  # what may differ when the same thing is entered again


TERM = ("first_month", "last_month")
TWINS = (
    Twins(LoadShift, "load_mw", ("reported",)),
    Twins(Certification, "ucap_mw"),
    Twins(Award, "ucap_mw"),
    Twins(Shortfall, "mw", (*TERM, "resource", "basis", "derating_factor", "covered_mw", "found")),
    Twins(ExternalShortfall, "mw", (*TERM, "next_delivery")),
    Twins(Procurement, "ucap_mw", ("price_cap",)),
    Twins(ScrStatusChange, "scr", ("end", "reported")),
    Twins(Payment, "amount"),
    Twins(RebatePayment, "principal"),
    Twins(Adjustment, "amount", ("reason", "charge")),
)


def _every_twins() -> list[Twins]:
    """Add each billed kind that has no entry above. Its twins are alike in all but the id."""
    listed = {twins.cls for twins in TWINS}
    others = [kind for kind in billed_kinds() if kind.cls not in listed]
    return [*TWINS, *(Twins(kind.cls, "id") for kind in others)]


def _have_own_terms(settlement: Settlement, alike: Sequence[Certification]) -> bool:
    """Say whether contracts each run for several months, and not the same ones. Such are no copies."""
    month = settlement.month
    in_period = month.facts.about(Certification, period_span(month.period))
    contracts = grouped(in_period, lambda deal: deal.id)
    terms = set()
    for deal in alike:
        terms.add(frozenset(row.month for row in contracts[deal.id]))
    return len(terms) == len(alike) and all(len(term) > 1 for term in terms)


@check("duplicate", "warning", "")
def duplicates(settlement: Settlement) -> Iterator[Observation]:
    # Equal blocks are common, and where the sellers are recorded a doubled one unbalances the auction.
    balanced = must_balance(settlement)
    for twins in _every_twins():
        if twins.cls is Award and balanced:
            continue
        for alike in _sets_of_twins(settlement, twins):
            found = _entered_twice(settlement, alike)
            if twins.cls is Certification and (balanced or _have_own_terms(settlement, alike)):
                found = found._replace(severity="note")
            yield found


def _sets_of_twins(settlement: Settlement, twins: Twins) -> Iterator[list[Any]]:
    may_differ = ("id", *twins.incidental)
    compared = [name for name in twins.cls.kind.names if name not in may_differ]
    rows = rows_in(settlement, twins.cls, settlement.month.name)
    for alike in grouped(rows, attrgetter(*compared)).values():
        if len(alike) == 1 or not getattr(alike[0], twins.size):
            continue
        parts = _by_resource(alike) if "resource" in twins.incidental else [alike]
        for part in parts:
            if len(part) > 1:
                yield sorted(part, key=str)


def _by_resource(rows: list[Any]) -> list[list[Any]]:
    """Part rows that name different resources. One that names none goes with the first that does."""
    first = min((row.resource for row in rows if row.resource), default=None)
    return list(grouped(rows, lambda row: row.resource or first).values())


def _entered_twice(settlement: Settlement, alike: list[Any]) -> Observation:
    first, *copies = alike
    differing = ["the id"]
    for name in first.kind.names:
        if name != "id" and any(getattr(row, name) != getattr(first, name) for row in copies):
            differing.append(name)
    what = (
        f"{first} has {count(len(copies), 'twin')}, alike in all but {' and '.join(differing)}: "
        f"{some(row.id or 'blank' for row in copies)}"
    )
    amount = row_worth(settlement, copies[0])
    if amount:
        amount *= len(copies)
    found = about_row(settlement, alike, what, "void any that was entered twice", amount)
    # The location is part of the id, which scripts give to `accept`, and a shift's has never had one.
    if isinstance(first, LoadShift):
        return found._replace(location="")
    return found


@check("billed_to_nobody", "warning", "")
def charges_that_no_company_gets(settlement: Settlement) -> Iterator[Observation]:
    """Find what is charged or paid to a name that stands for no one company, or that gets no line."""
    month = settlement.month
    for kind in billed_kinds():
        # One company may record the rest of the market's findings and procurement, which bear on the pools.
        if month.own and kind.cls in (Shortfall, ExternalShortfall, Procurement):
            continue
        for row in rows_in(settlement, kind.cls, month.name):
            party = row_party(row)
            if not month.gets_lines(party):
                what = f"{row} is for {party}, whose bill this ledger does not keep, so it makes no line"
            elif party in BUILT_IN:
                what = f"{row} is for {party}, which is no company that can pay or be paid"
            else:
                continue
            amount = row_worth(settlement, row)
            yield about_row(settlement, [row], what, "name the participant that it is for", amount)

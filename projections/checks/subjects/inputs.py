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
from projections.checks.finding import Found, check
from projections.checks.rows import about_row, party_of, rows_in, worth_of
from projections.checks.series import must_balance
from projections.settlement import Settlement

MOST_CAUSES = 3


@check("missing_input", "error", "")
def missing_inputs(s: Settlement) -> Iterator[Found]:
    month = s.month.name
    try:
        if s.is_blank():
            yield Found(f"{month} has no lines and no auction_result", "check the month, or import its facts")
    except SettlementError as error:
        what = phrase(f"{month} cannot be settled: ", some(error.causes, MOST_CAUSES, "; "))
        listed = (
            phrase("; ", Call("statement", month), " lists every cause")
            if len(error.causes) > MOST_CAUSES
            else ""
        )
        yield Found(what, phrase("record or correct those facts", listed))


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


def _own_terms(s: Settlement, alike: Sequence[Certification]) -> bool:
    """Contracts that each run for several months, and not the same ones, are not copies of each other."""
    rows = grouped(s.month.facts.about(Certification, period_span(s.month.period)), lambda c: c.id)
    terms = {frozenset(row.month for row in rows[c.id]) for c in alike}
    return len(terms) == len(alike) and all(len(term) > 1 for term in terms)


@check("duplicate", "warning", "")
def duplicates(s: Settlement) -> Iterator[Found]:
    # Equal blocks are common, and where the sellers are recorded a doubled one unbalances the auction.
    balanced = must_balance(s)
    for twins in _every_twins():
        if twins.cls is Award and balanced:
            continue
        for alike in _sets_of_twins(s, twins):
            found = _entered_twice(s, alike)
            if twins.cls is Certification and (balanced or _own_terms(s, alike)):
                found = found._replace(severity="note")
            yield found


def _sets_of_twins(s: Settlement, twins: Twins) -> Iterator[list[Any]]:
    essence = attrgetter(*(name for name in twins.cls.kind.names if name not in ("id", *twins.incidental)))
    for alike in grouped(rows_in(s, twins.cls, s.month.name), essence).values():
        if len(alike) > 1 and getattr(alike[0], twins.size):
            parts = _by_resource(alike) if "resource" in twins.incidental else [alike]
            yield from (sorted(part, key=str) for part in parts if len(part) > 1)


def _by_resource(rows: list[Any]) -> list[list[Any]]:
    """Part rows that name different resources. One that names none goes with the first that does."""
    first = min((row.resource for row in rows if row.resource), default=None)
    return list(grouped(rows, lambda row: row.resource or first).values())


def _entered_twice(s: Settlement, alike: list[Any]) -> Found:
    first, *more = alike
    names = (name for name in first.kind.names if name != "id")
    differing = [name for name in names if any(getattr(row, name) != getattr(first, name) for row in more)]
    what = (
        f"{first} has {count(len(more), 'twin')}, alike in all but {' and '.join(['the id', *differing])}: "
        f"{some(row.id or 'blank' for row in more)}"
    )
    each = worth_of(s, more[0])
    found = about_row(s, alike, what, "void any that was entered twice", each and each * len(more))
    # The location is part of the id, which scripts give to `accept`, and a shift's has never had one.
    return found._replace(location="") if isinstance(first, LoadShift) else found


@check("billed_to_nobody", "warning", "")
def charges_that_no_company_gets(s: Settlement) -> Iterator[Found]:
    """Find what is charged or paid to a name that stands for no one company, or that gets no line."""
    month = s.month
    for kind in billed_kinds():
        # One company may record the rest of the market's findings and procurement, which bear on the pools.
        if month.own and kind.cls in (Shortfall, ExternalShortfall, Procurement):
            continue
        for row in rows_in(s, kind.cls, month.name):
            party = party_of(row)
            if not month.gets_lines(party):
                what = f"{row} is for {party}, whose bill this ledger does not keep, so it makes no line"
            elif party in BUILT_IN:
                what = f"{row} is for {party}, which is no company that can pay or be paid"
            else:
                continue
            yield about_row(s, [row], what, "name the participant that it is for", worth_of(s, row))

"""Inputs that are missing, and rows that seem to be recorded twice."""

from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

from ledger.calendar import days_from, days_in, month_of, period_span
from ledger.errors import SettlementError, count, some
from ledger.exact import Q
from ledger.facts.load import LoadShift
from ledger.facts.money import Adjustment, Payment
from ledger.facts.scr import ScrStatusChange
from ledger.facts.shortfalls import ExternalShortfall, Shortfall
from ledger.facts.trading import Award, Certification, Procurement
from ledger.grouping import grouped
from ledger.kinds import Fact
from projections.checks.finding import Found, check
from projections.checks.series import must_balance
from projections.checks.stakes import at_spot, if_known, of_load
from projections.settlement import Settlement

MOST_CAUSES = 3


@check("missing_input", "error", "")
def missing_inputs(s: Settlement) -> Iterator[Found]:
    month = s.month.name
    try:
        if not s.lines() and not s.auctions.results:
            yield Found(f"{month} has no lines and no auction_result", "check the month, or import its facts")
    except SettlementError as error:
        what = f"{month} cannot be settled: {some(error.causes, MOST_CAUSES, '; ')}"
        listed = f"; statement {month} lists every cause" if len(error.causes) > MOST_CAUSES else ""
        yield Found(what, f"record or correct those facts{listed}")


def _billed(s: Settlement, fact: Any) -> Q | None:
    lines = if_known(s.lines) or ()
    return next((n.amount for n in lines if (n.key.participant, n.key.ref) == (fact.supplier, fact.id)), None)


def _shifted(s: Settlement, shift: LoadShift) -> Q | None:
    month = s.month.name
    return of_load(s, shift.zone, shift.load_mw * days_from(shift.effective, month) / days_in(month))


class Twins(NamedTuple):
    """A kind whose rows only an id tells apart."""

    cls: type[Fact]
    party: str
    size: str  # a row in which this is zero does no harm
    stake: Callable[[Settlement, Any], Q | None]


TWINS = (
    Twins(LoadShift, "from_lse", "load_mw", _shifted),
    Twins(Certification, "buyer", "ucap_mw", lambda s, c: at_spot(s, c.location, c.ucap_mw)),
    Twins(Award, "participant", "ucap_mw", lambda s, a: at_spot(s, a.location, a.ucap_mw)),
    Twins(Shortfall, "supplier", "mw", _billed),
    Twins(ExternalShortfall, "supplier", "mw", _billed),
    Twins(Procurement, "supplier", "ucap_mw", _billed),
    Twins(ScrStatusChange, "", "scr", lambda *_: None),
    Twins(Payment, "participant", "amount", lambda _, payment: payment.amount),
    Twins(Adjustment, "participant", "amount", lambda _, adjustment: adjustment.amount),
)


def _own_terms(s: Settlement, alike: Sequence[Certification]) -> bool:
    """Contracts that each run for several months, and not the same ones, are not copies of each other."""
    rows = grouped(s.month.facts.about(Certification, period_span(s.month.period)), lambda c: c.id)
    terms = {frozenset(row.month for row in rows[c.id]) for c in alike}
    return len(terms) == len(alike) and all(len(term) > 1 for term in terms)


@check("duplicate", "warning", "")
def duplicates(s: Settlement) -> Iterator[Found]:
    month = s.month
    # Equal blocks are common, and where the sellers are recorded a doubled one unbalances the auction.
    balanced = must_balance(s)
    for twins in TWINS:
        facts: Sequence[Any] = month.facts.about(twins.cls, month.name)
        if twins.cls is LoadShift:
            facts = [shift for shift in facts if month_of(shift.effective) == month.name]
        elif twins.cls is Award and balanced:
            continue
        columns = attrgetter(*(name for name in twins.cls.kind.names if name != "id"))
        for alike in grouped(facts, columns).values():
            if len(alike) > 1 and getattr(alike[0], twins.size):
                first, *more = sorted(alike, key=str)
                each = twins.stake(s, more[0])
                yield Found(
                    f"{first} has {count(len(more), 'twin')}, alike in all but the id: "
                    f"{some(f.id or 'blank' for f in more)}",
                    "void any that was entered twice",
                    [first, *more],
                    each and each * len(more),
                    getattr(first, twins.party, ""),
                    getattr(first, "location", ""),
                    str(first),
                    "note" if twins.cls is Certification and (balanced or _own_terms(s, alike)) else None,
                )

"""The transmission security floors (5.11.4(c)). The formula is second-hand, from NYISO's reports."""

from ledger.calendar import Span, add_months, year_span
from ledger.errors import SettlementError
from ledger.exact import Q
from ledger.facts.lcr import WITH, WITHOUT, LcrLimit, LcrLimitTerm, UdrElection
from ledger.lookup import Facts
from ledger.messages import Message
from projections.trace import PUBLIC, Step, cell, passed_on, rule, sum_of

SECTION = "5.11.4"
# NYISO posts its floors and LCRs to a tenth of a point.
STEP_PCT = Q(1, 10)

_floor_mw = rule(
    SECTION,
    "MW",
    "(load {load} - transmission limit {limit} + further UCAP {ucap}) / (1 - {derating}) + SCRs {scrs} "
    "+ further ICAP {icap}",
)
_share = rule(SECTION, "%", "max(0, {mw}) / {load} x 100")
_as_posted = rule(SECTION, "%", "{share} in steps of {step} (nearest)")


def cases_of(facts: Facts, year: int) -> dict[str, Span]:
    """Give the months with the UDRs; and first, under an election, May without them."""
    may, april = year_span(year)
    if facts.about(UdrElection, (may, april)):
        return {WITHOUT: (may, may), WITH: (add_months(may, 1), april)}
    return {WITH: (may, april)}


def limit_of(facts: Facts, year: int, area: str, udrs: str) -> LcrLimit:
    """The limit with the UDRs also serves without them, unless there is one for that case."""
    rows = {row.udrs: row for row in facts.about(LcrLimit, year_span(year)) if row.area == area}
    if limit := rows.get(udrs) or rows.get(WITH):
        return limit
    raise SettlementError(Message("missing_fact", f"no lcr_limit is recorded for {area} in {year}"))


def terms_of(facts: Facts, limit: LcrLimit, udrs: str) -> list[LcrLimitTerm]:
    """A term for the one case takes the place of that of the same name for both."""
    rows = [row for row in facts.about(LcrLimitTerm, year_span(limit.year)) if row.area == limit.area]
    return list({row.term: row for case in (None, udrs) for row in rows if row.udrs == case}.values())


def floor_of(facts: Facts, limit: LcrLimit, udrs: str) -> Step:
    label, load = f"{limit.area} transmission security floor", cell(limit, "load_forecast_mw")
    if limit.floor_pct is not None:
        return passed_on(SECTION, "%", "as posted")(label, PUBLIC, [limit], figure=cell(limit, "floor_pct"))
    terms = terms_of(facts, limit, udrs)
    mw = _floor_mw(
        f"{limit.area} ICAP needed for transmission security",
        PUBLIC,
        [limit, *terms],
        load=load,
        limit=cell(limit, "transmission_limit_mw"),
        derating=cell(limit, "derating_factor"),
        scrs=cell(limit, "scr_mw"),
        ucap=sum_of([term for term in terms if term.basis == "ucap"], "term_mw"),
        icap=sum_of([term for term in terms if term.basis == "icap"], "term_mw"),
    )
    return _as_posted(
        label, PUBLIC, share=_share("as a share of the load", PUBLIC, mw=mw, load=load), step=STEP_PCT
    )

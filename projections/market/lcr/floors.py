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


def udr_cases(facts: Facts, year: int) -> dict[str, Span]:
    """Give the months with the UDRs; and first, under an election, May without them."""
    may, april = year_span(year)
    if facts.about(UdrElection, (may, april)):
        return {WITHOUT: (may, may), WITH: (add_months(may, 1), april)}
    return {WITH: (may, april)}


def find_limit(facts: Facts, year: int, area: str, udrs: str) -> LcrLimit:
    """Give an area's limit. That with the UDRs also serves without them, unless that case has one."""
    rows = {row.udrs: row for row in facts.about(LcrLimit, year_span(year)) if row.area == area}
    limit = rows.get(udrs) or rows.get(WITH)
    if limit is None:
        cause = f"no lcr_limit is recorded for {area} in {year}"
        raise SettlementError(Message("missing_fact", cause))
    return limit


def limit_terms(facts: Facts, limit: LcrLimit, udrs: str) -> list[LcrLimitTerm]:
    """Give a limit's further terms. One for this case replaces that of the same name for both."""
    rows = [row for row in facts.about(LcrLimitTerm, year_span(limit.year)) if row.area == limit.area]
    terms = {row.term: row for row in rows if row.udrs is None}
    terms |= {row.term: row for row in rows if row.udrs == udrs}
    return list(terms.values())


def security_floor(facts: Facts, limit: LcrLimit, udrs: str) -> Step:
    label = f"{limit.area} transmission security floor"
    if limit.floor_pct is not None:
        posted = passed_on(SECTION, "%", "as posted")
        return posted(label, PUBLIC, [limit], figure=cell(limit, "floor_pct"))
    load = cell(limit, "load_forecast_mw")
    terms = limit_terms(facts, limit, udrs)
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
    share = _share("as a share of the load", PUBLIC, mw=mw, load=load)
    return _as_posted(label, PUBLIC, share=share, step=STEP_PCT)

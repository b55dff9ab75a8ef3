"""Certifications, held against the other months of the same contract (5.11.2)."""

from collections.abc import Iterator

from ledger.calendar import add_months
from ledger.exact import Q
from ledger.facts.trading import Certification
from projections.checks.finding import Found, check
from projections.checks.series import (
    ENOUGH_MONTHS,
    SHIFTED_POINT,
    Series,
    crosswise,
    must_balance,
    outlier,
    series_of,
)
from projections.checks.stakes import at_spot, in_mw
from projections.settlement import Settlement

ADVICE = "check it against the contract"


def _contracts(s: Settlement) -> list[Series[Certification]]:
    return series_of(s.month, Certification, lambda c: (c.id, c.buyer))


@check("certification_gap", "warning", "5.11.2")
def breaks_in_certifications(s: Settlement) -> Iterator[Found]:
    """Where no auction has to balance, only a contract's other months can show that one of them is wrong."""
    month = s.month.name
    for contract in () if must_balance(s) else _contracts(s):
        near = [c for step in (-1, 1) for c in contract.others.get(add_months(month, step), ())]
        c = contract.now[0] if contract.now else None
        if c is None and len(near) == 2:
            c, mw = near[0], near[0].ucap_mw
            what = f"certification {c.id} is recorded for the months before and after, but not for {month}"
        elif c and c.ucap_mw and near and all(row.ucap_mw / c.ucap_mw in SHIFTED_POINT for row in near):
            what = f"{c} is for {in_mw(c.ucap_mw)}, but for {in_mw(near[0].ucap_mw)} in {near[0].month}"
            mw = near[0].ucap_mw - c.ucap_mw
        elif c and (odd := outlier(c.ucap_mw, [row.ucap_mw for row in contract.other_rows])):
            what, mw, near = f"{c} is for {odd}", odd.mw - odd.meant, contract.other_rows
        else:
            continue
        yield Found(what, ADVICE, contract.now + near, at_spot(s, c.location, mw), c.buyer, c.location, c.id)


@check("certification_moved", "warning", "5.11.2")
def certifications_at_another_location(s: Settlement) -> Iterator[Found]:
    area_of = s.month.areas.of_location
    for contract in () if must_balance(s) else _contracts(s):
        others = contract.other_rows
        if not contract.now or len({area_of(row.location) for row in others}) != 1:
            continue
        c, usual = contract.now[0], others[0].location
        # One resource cannot move at all. A contract may turn to another, so more months must agree.
        same_resource = c.resource and any(row.resource == c.resource for row in others)
        if area_of(c.location) is not area_of(usual) and (same_resource or len(others) > ENOUGH_MONTHS):
            here, there = (at_spot(s, place, c.ucap_mw) for place in (c.location, usual))
            what = f"{c} is at {c.location}, but at {usual} in the period's other months"
            amount = None if here is None or there is None else here - there
            yield Found(what, ADVICE, [c, *others], amount, c.buyer, c.location, c.id)


@check("certification_swapped", "warning", "5.11.2")
def swapped_certifications(s: Settlement) -> Iterator[Found]:
    if not s.month.facts.about(Certification, s.month.name):
        return
    steady: list[tuple[Series[Certification], Q, Q]] = []
    for contract in series_of(s.month, Certification, lambda c: c.id):
        if not contract.now:
            continue
        c, others = contract.now[0], contract.other_rows
        if len(others) > 1 and {(o.buyer, o.ucap_mw) for o in others} == {(c.buyer, others[0].ucap_mw)}:
            steady.append((contract, c.ucap_mw, others[0].ucap_mw))
        if len(others) > 1 and all(c.buyer != row.buyer == c.seller != row.seller for row in others):
            yield Found(
                f"{c} has {c.seller} selling to {c.buyer}, but {c.seller} is its buyer in the period's other "
                "months",
                "check whether seller and buyer are swapped",
                *([c, *others], at_spot(s, c.location, c.ucap_mw), c.seller, c.location, c.id),
            )
    for one, other in crosswise(steady):
        a, b = one.now[0], other.now[0]
        if (a.buyer, a.location) != (b.buyer, b.location):
            yield Found(
                f"{a} is for {in_mw(a.ucap_mw)} and {b} for {in_mw(b.ucap_mw)}, but in the period's other "
                "months it is the other way round",
                "check both against the contracts",
                [a, b, *one.other_rows, *other.other_rows],
                at_spot(s, a.location, a.ucap_mw - b.ucap_mw),
                *(a.buyer, a.location, f"{a.id} {b.id}"),
            )


@check("certification_party", "warning", "5.11.2")
def certifications_to_another_buyer(s: Settlement) -> Iterator[Found]:
    """A contract may be assigned to another buyer, but hardly for one month."""
    for contract in series_of(s.month, Certification, lambda c: (c.id, c.seller, c.location, c.ucap_mw)):
        buyers = {row.buyer for row in contract.other_rows}
        if contract.now and len(buyers) == 1 and (around := contract.around(s.month.name)):
            c, usual = contract.now[0], around[0].buyer
            if c.buyer != usual and c.ucap_mw:
                what = f"{c} is bought by {c.buyer}, but by {usual} in the months before and after"
                amount = at_spot(s, c.location, c.ucap_mw)
                yield Found(what, ADVICE, [c, *around], amount, c.buyer, c.location, c.id)

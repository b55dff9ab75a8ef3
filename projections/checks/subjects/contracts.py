"""Certifications, held against the other months of the same contract (5.11.2)."""

from collections.abc import Iterator, Sequence
from operator import attrgetter

from ledger.calendar import add_months
from ledger.exact import Q
from ledger.facts.trading import Certification
from projections.checks.finding import Observation, check
from projections.checks.series import (
    ENOUGH_MONTHS,
    SHIFTED_POINT,
    Series,
    find_outlier,
    must_balance,
    period_series,
    swapped_pairs,
)
from projections.checks.stakes import in_mw, spot_premium, spot_value
from projections.settlement import Settlement

Contract = Series[Certification]


def _contracts(settlement: Settlement) -> list[Contract]:
    """Give the period's contracts, unless a wrong one would unbalance an auction."""
    if must_balance(settlement):
        return []
    return period_series(settlement.month, Certification, lambda deal: (deal.id, deal.buyer))


def _about_deal(
    deal: Certification, what: str, facts: Sequence[Certification], amount: Q | None
) -> Observation:
    return Observation(
        what,
        "check it against the contract",
        facts=facts,
        amount=amount,
        participant=deal.buyer,
        location=deal.location,
        ref=deal.id,
    )


@check("certification_gap", "warning", "5.11.2")
def breaks_in_certifications(settlement: Settlement) -> Iterator[Observation]:
    """Find a month that is missing from a contract, or whose MW are out of line.

    Where no auction has to balance, only a contract's other months can show that one is wrong.
    """
    month = settlement.month.name
    for contract in _contracts(settlement):
        neighbours = [
            *contract.others.get(add_months(month, -1), ()),
            *contract.others.get(add_months(month, 1), ()),
        ]
        if contract.now:
            yield from _mistyped_mw(settlement, contract, neighbours)
        elif len(neighbours) == 2:
            deal = neighbours[0]
            what = f"certification {deal.id} is recorded for the months before and after, but not for {month}"
            amount = spot_value(settlement, deal.location, deal.ucap_mw)
            yield _about_deal(deal, what, neighbours, amount)


def _mistyped_mw(
    settlement: Settlement, contract: Contract, neighbours: list[Certification]
) -> Iterator[Observation]:
    deal = contract.now[0]
    mw = deal.ucap_mw
    if mw and neighbours and all(row.ucap_mw / mw in SHIFTED_POINT for row in neighbours):
        usual = neighbours[0]
        what = f"{deal} is for {in_mw(mw)}, but for {in_mw(usual.ucap_mw)} in {usual.month}"
        amount = spot_value(settlement, deal.location, usual.ucap_mw - mw)
        yield _about_deal(deal, what, contract.now + neighbours, amount)
        return
    others = contract.other_rows
    outlier = find_outlier(mw, [row.ucap_mw for row in others])
    if outlier:
        amount = spot_value(settlement, deal.location, outlier.mw - outlier.meant)
        yield _about_deal(deal, f"{deal} is for {outlier}", contract.now + others, amount)


@check("certification_moved", "warning", "5.11.2")
def certifications_at_another_location(settlement: Settlement) -> Iterator[Observation]:
    area_at = settlement.month.areas.of_location
    for contract in _contracts(settlement):
        others = contract.other_rows
        if not contract.now or len({area_at(row.location) for row in others}) != 1:
            continue
        deal = contract.now[0]
        usual = others[0].location
        if area_at(deal.location) is area_at(usual):
            continue
        # One resource cannot move at all. A contract may turn to another, so more months must agree.
        same_resource = deal.resource and any(row.resource == deal.resource for row in others)
        if same_resource or len(others) > ENOUGH_MONTHS:
            what = f"{deal} is at {deal.location}, but at {usual} in the period's other months"
            amount = spot_premium(settlement, deal.location, usual, deal.ucap_mw)
            yield _about_deal(deal, what, [deal, *others], amount)


@check("certification_swapped", "warning", "5.11.2")
def swapped_certifications(settlement: Settlement) -> Iterator[Observation]:
    """Find a contract whose parties have changed places, and two whose MW have."""
    month = settlement.month
    if not month.facts.about(Certification, month.name):
        return
    steady: list[tuple[Contract, Q, Q]] = []
    for contract in period_series(month, Certification, lambda deal: deal.id):
        others = contract.other_rows
        if not contract.now or len(others) < 2:
            continue
        deal = contract.now[0]
        usual_mw = others[0].ucap_mw
        if all(row.buyer == deal.buyer and row.ucap_mw == usual_mw for row in others):
            steady.append((contract, deal.ucap_mw, usual_mw))
        if all(_has_seller_as_buyer(deal, row) for row in others):
            yield _swapped_parties(settlement, deal, others)
    for one, other in swapped_pairs(steady):
        yield from _swapped_mw(settlement, one, other)


def _has_seller_as_buyer(deal: Certification, other: Certification) -> bool:
    """Say whether a deal's seller is the buyer in another month, and only there."""
    return deal.seller == other.buyer and deal.seller not in (deal.buyer, other.seller)


def _swapped_parties(settlement: Settlement, deal: Certification, others: list[Certification]) -> Observation:
    return Observation(
        f"{deal} has {deal.seller} selling to {deal.buyer}, but {deal.seller} is its buyer in the "
        "period's other months",
        "check whether seller and buyer are swapped",
        facts=[deal, *others],
        amount=spot_value(settlement, deal.location, deal.ucap_mw),
        participant=deal.seller,
        location=deal.location,
        ref=deal.id,
    )


def _swapped_mw(settlement: Settlement, one: Contract, other: Contract) -> Iterator[Observation]:
    first = one.now[0]
    second = other.now[0]
    if (first.buyer, first.location) == (second.buyer, second.location):
        return
    yield Observation(
        f"{first} is for {in_mw(first.ucap_mw)} and {second} for {in_mw(second.ucap_mw)}, but in "
        "the period's other months it is the other way round",
        "check both against the contracts",
        facts=[first, second, *one.other_rows, *other.other_rows],
        amount=spot_value(settlement, first.location, first.ucap_mw - second.ucap_mw),
        participant=first.buyer,
        location=first.location,
        ref=f"{first.id} {second.id}",
    )


@check("certification_party", "warning", "5.11.2")
def certifications_to_another_buyer(settlement: Settlement) -> Iterator[Observation]:
    """Find a contract with another buyer for one month. It may be assigned, but hardly so briefly."""
    terms = attrgetter("id", "seller", "location", "ucap_mw")
    for contract in period_series(settlement.month, Certification, terms):
        buyers = {row.buyer for row in contract.other_rows}
        if not contract.now or len(buyers) != 1:
            continue
        deal = contract.now[0]
        (usual,) = buyers
        around = contract.around(settlement.month.name)
        if around and deal.buyer != usual and deal.ucap_mw:
            what = f"{deal} is bought by {deal.buyer}, but by {usual} in the months before and after"
            amount = spot_value(settlement, deal.location, deal.ucap_mw)
            yield _about_deal(deal, what, [deal, *around], amount)

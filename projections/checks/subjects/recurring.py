"""Awards and shortfalls that come month after month, held against their other months (5.14.1, 5.14.2)."""

from collections import Counter
from collections.abc import Iterator, Sequence
from operator import attrgetter

from ledger.exact import KW_PER_MW, ZERO, Q, total
from ledger.facts.shortfalls import Shortfall
from ledger.facts.trading import Award
from projections.checks.finding import Observation, check, note_if
from projections.checks.series import ENOUGH_MONTHS, FIT, Series, find_outlier, must_balance, period_series
from projections.checks.stakes import deficiency_cost, if_known, in_mw, net_holdings, obligations, spot_value
from projections.settlement import Settlement

STRIP = "strip"

# One trader's awards at one location, through a Capability Period.
Position = Series[Award]


def _mw(awards: Sequence[Award]) -> Q:
    return total(award.ucap_mw for award in awards)


def _other_months_mw(position: Position) -> list[Q]:
    return [_mw(awards) for awards in position.others.values()]


def _positions(settlement: Settlement) -> list[Position]:
    """Give the ledger's positions, unless the auctions must balance: a wrong award shows there."""
    if must_balance(settlement):
        return []
    positions = []
    for position in period_series(settlement.month, Award, lambda award: (*_trader(award), award.location)):
        awards = position.now or position.other_rows
        if settlement.month.gets_lines(awards[0].participant):
            positions.append(position)
    return positions


def _trader(award: Award) -> tuple[str, str, str, str | None]:
    return award.participant, award.auction, award.side, award.resource


def _describe(award: Award) -> str:
    source = f" from {award.resource}" if award.resource else ""
    return f"{award.participant} {award.side}s{source} at {award.location} in the {award.auction} auction"


def _worth(settlement: Settlement, award: Award, mw: Q) -> Q | None:
    """Price some MW as an award is priced, or else at spot."""
    price = if_known(settlement.auctions.price, award.auction, award.location)
    if price is None:
        return spot_value(settlement, award.location, mw)
    return mw * KW_PER_MW * price.value


def _about_award(
    award: Award, what: str, rows: Sequence[Award], amount: Q | None, *, is_sure: bool = True
) -> Observation:
    return Observation(
        what,
        "check it against the auction's award notice",
        facts=rows,
        amount=amount,
        participant=award.participant,
        location=award.location,
        ref=" ".join(filter(None, (award.auction, award.side, award.resource))),
        severity=note_if(not is_sure),
    )


@check("award_jump", "warning", "5.14.1.1")
def awards_out_of_line(settlement: Settlement) -> Iterator[Observation]:
    for position in _positions(settlement):
        if not position.now:
            continue
        if position.now[0].auction == STRIP:
            yield from _uneven_strip(settlement, position)
        else:
            yield from _outlying_award(settlement, position)


def _uneven_strip(settlement: Settlement, position: Position) -> Iterator[Observation]:
    award = position.now[0]
    mw = _mw(position.now)
    others = _other_months_mw(position)
    if len(others) > 1 and len(set(others)) == 1 and mw != others[0]:
        what = (
            f"{_describe(award)} {in_mw(mw)}, but {in_mw(others[0])} in the period's other months, "
            "and a strip is the same in all six"
        )
        amount = _worth(settlement, award, mw - others[0])
        yield _about_award(award, what, position.now + position.other_rows, amount)


def _outlying_award(settlement: Settlement, position: Position) -> Iterator[Observation]:
    award = position.now[0]
    mw = _mw(position.now)
    outlier = find_outlier(mw, _other_months_mw(position))
    if outlier:
        # Bids and offers do vary that much, and clear in part, so it takes a second sign.
        is_sure = mw > outlier.meant and _buys_beyond_its_need(settlement, award)
        rows = position.now + position.other_rows
        amount = _worth(settlement, award, mw - outlier.meant)
        yield _about_award(award, f"{_describe(award)} {outlier}", rows, amount, is_sure=is_sure)


def _buys_beyond_its_need(settlement: Settlement, award: Award) -> bool:
    area = settlement.month.areas.of_location(award.location)
    owed = if_known(obligations, settlement, award.participant) or {}
    if award.side != "buy" or area not in owed:
        return False
    held = net_holdings(settlement, award.participant)
    return held.get(area, ZERO) > owed[area] * FIT


@check("award_gap", "warning", "5.14.1.1")
def awards_missing_or_moved(settlement: Settlement) -> Iterator[Observation]:
    positions = _positions(settlement)
    usual_places = Counter(_trader(each.other_rows[0]) for each in positions if each.others)
    new_awards = {_trader(each.now[0]): each.now for each in positions if not each.others}
    for position in positions:
        if position.now:
            continue
        trader = _trader(position.other_rows[0])
        elsewhere = new_awards.get(trader)
        if elsewhere and _has_moved(position, elsewhere, usual_places[trader]):
            yield _moved_award(settlement, position, elsewhere)
        else:
            yield from _missing_award(settlement, position)


def _has_moved(position: Position, elsewhere: list[Award], usual_places: int) -> bool:
    """Say whether awards at a new location seem to be the ones that a position lacks."""
    # A resource cannot move at all. A buyer may turn elsewhere, so more must agree.
    if position.other_rows[0].resource:
        return True
    sizes = _other_months_mw(position)
    is_settled = len(sizes) > ENOUGH_MONTHS and usual_places == 1
    return is_settled and min(sizes) / 2 <= _mw(elsewhere) <= max(sizes) * 2


def _moved_award(settlement: Settlement, position: Position, moved: list[Award]) -> Observation:
    award = moved[0]
    usual = position.other_rows[0]
    here = _worth(settlement, award, _mw(moved))
    there = _worth(settlement, usual, _mw(moved))
    # A worth that is zero or unknown stands for the difference.
    if not here:
        amount = here
    elif not there:
        amount = there
    else:
        amount = here - there
    what = f"{_describe(award)}, but at {usual.location} in the period's other months"
    return _about_award(award, what, moved + position.other_rows, amount)


def _missing_award(settlement: Settlement, position: Position) -> Iterator[Observation]:
    month = settlement.month.name
    usual = position.other_rows[0]
    around = position.around(month)
    is_strip = usual.auction == STRIP
    if around and (is_strip or len(position.others) > ENOUGH_MONTHS):
        what = f"{_describe(usual)} for the months before and after, but not for {month}"
        amount = _worth(settlement, usual, _mw(around) / 2)
        # In any other auction, the month's bid or offer may not have cleared.
        yield _about_award(usual, what, around, amount, is_sure=is_strip)


@check("shortfall_jump", "note", "5.14.2.1", personal=True)
def shortfalls_out_of_line(settlement: Settlement) -> Iterator[Observation]:
    """Find a shortfall unlike the resource's others. Outages come in any size, so it is only a note."""
    month = settlement.month
    if not month.facts.about(Shortfall, month.name):
        return
    same_subject = attrgetter("supplier", "resource", "location", "basis")
    for series in period_series(month, Shortfall, same_subject):
        if len(series.now) != 1 or not month.gets_lines(series.now[0].supplier):
            continue
        shortfall = series.now[0]
        # A finding that runs for several months is one figure, and shows nothing of what is usual.
        others = {row.id: row for row in series.other_rows}.values()
        outlier = find_outlier(shortfall.mw, [row.mw for row in others])
        if outlier is None:
            continue
        price = deficiency_cost if shortfall.found > settlement.auctions.spot_day() else spot_value
        mistyped_mw = settlement.shortfalls.ucap(shortfall).value * (1 - outlier.meant / outlier.mw)
        yield Observation(
            f"{shortfall} finds {shortfall.supplier} short by {outlier}",
            "check it against the ISO's notice",
            facts=[shortfall, *others],
            amount=price(settlement, shortfall.location, mistyped_mw),
            participant=shortfall.supplier,
            location=shortfall.location,
            ref=shortfall.id,
        )

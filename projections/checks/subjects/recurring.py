"""Awards and shortfalls that come month after month, held against their other months (5.14.1, 5.14.2)."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ledger.exact import KW_PER_MW, ZERO, Q, total
from ledger.facts.shortfalls import Shortfall
from ledger.facts.trading import Award
from projections.checks.finding import Found, check
from projections.checks.series import ENOUGH_MONTHS, FIT, Series, must_balance, outlier, series_of
from projections.checks.stakes import as_deficiency, at_spot, held_by, if_known, in_mw, obligations_of
from projections.settlement import Settlement

STRIP = "strip"
ADVICE = "check it against the auction's award notice"


def _mw(awards: Sequence[Award]) -> Q:
    return total(award.ucap_mw for award in awards)


def _positions(s: Settlement) -> list[Series[Award]]:
    """Where the auctions must balance, a wrong award shows there."""
    if must_balance(s):
        return []
    found = series_of(s.month, Award, lambda a: (*_trader(a), a.location))
    return [p for p in found if s.month.gets_lines((p.now or p.other_rows)[0].participant)]


def _trader(a: Award) -> tuple[str, str, str, str | None]:
    return a.participant, a.auction, a.side, a.resource


def _trades(a: Award) -> str:
    source = f" from {a.resource}" if a.resource else ""
    return f"{a.participant} {a.side}s{source} at {a.location} in the {a.auction} auction"


def _worth(s: Settlement, a: Award, mw: Q) -> Q | None:
    price = if_known(s.auctions.price, a.auction, a.location)
    return mw * KW_PER_MW * price.value if price else at_spot(s, a.location, mw)


def _found(a: Award, what: str, rows: Sequence[Award], amount: Q | None, *, sure: bool = True) -> Found:
    ref = " ".join(filter(None, (a.auction, a.side, a.resource)))
    return Found(what, ADVICE, rows, amount, a.participant, a.location, ref, None if sure else "note")


def _beyond_its_need(s: Settlement, a: Award) -> bool:
    area = s.month.areas.of_location(a.location)
    owed = (if_known(obligations_of, s, a.participant) or {}).get(area)
    return a.side == "buy" and owed is not None and held_by(s, a.participant).get(area, ZERO) > owed * FIT


@check("award_jump", "warning", "5.14.1.1")
def awards_out_of_line(s: Settlement) -> Iterator[Found]:
    for position in (p for p in _positions(s) if p.now):
        a, mw, others = position.now[0], _mw(position.now), [_mw(r) for r in position.others.values()]
        rows = position.now + position.other_rows
        if a.auction == STRIP:
            if len(others) > 1 and len(set(others)) == 1 and mw != others[0]:
                what = (
                    f"{_trades(a)} {in_mw(mw)}, but {in_mw(others[0])} in the period's other months, "
                    "and a strip is the same in all six"
                )
                yield _found(a, what, rows, _worth(s, a, mw - others[0]))
        elif odd := outlier(mw, others):
            # Bids and offers do vary that much, and clear in part, so it takes a second sign.
            sure = mw > odd.meant and _beyond_its_need(s, a)
            yield _found(a, f"{_trades(a)} {odd}", rows, _worth(s, a, mw - odd.meant), sure=sure)


@check("award_gap", "warning", "5.14.1.1")
def awards_missing_or_moved(s: Settlement) -> Iterator[Found]:
    positions, month = _positions(s), s.month.name
    places = Counter(_trader(p.other_rows[0]) for p in positions if p.others)
    new = {_trader(p.now[0]): p.now for p in positions if not p.others}
    for position in (p for p in positions if not p.now):
        usual, sizes = position.other_rows[0], [_mw(rows) for rows in position.others.values()]
        moved, around = new.get(_trader(usual)), position.around(month)
        # A resource cannot move at all. A buyer may turn elsewhere, so more must agree.
        settled = len(sizes) > ENOUGH_MONTHS and places[_trader(usual)] == 1
        if moved and (usual.resource or (settled and min(sizes) / 2 <= _mw(moved) <= max(sizes) * 2)):
            a = moved[0]
            here, there = (_worth(s, row, _mw(moved)) for row in (a, usual))
            what = f"{_trades(a)}, but at {usual.location} in the period's other months"
            yield _found(a, what, moved + position.other_rows, here and there and here - there)
        elif around and (usual.auction == STRIP or len(sizes) > ENOUGH_MONTHS):
            what = f"{_trades(usual)} for the months before and after, but not for {month}"
            # In any other auction, the month's bid or offer may not have cleared.
            yield _found(usual, what, around, _worth(s, usual, _mw(around) / 2), sure=usual.auction == STRIP)


@check("shortfall_jump", "note", "5.14.2.1", personal=True)
def shortfalls_out_of_line(s: Settlement) -> Iterator[Found]:
    """Outages come in any size, so this is only worth a look."""
    if not s.month.facts.about(Shortfall, s.month.name):
        return
    for series in series_of(s.month, Shortfall, lambda f: (f.supplier, f.resource, f.location, f.basis)):
        if len(series.now) != 1 or not s.month.gets_lines((f := series.now[0]).supplier):
            continue
        # A finding that runs for several months is one figure, and shows nothing of what is usual.
        others = list({row.id: row for row in series.other_rows}.values())
        if odd := outlier(f.mw, [row.mw for row in others]):
            priced = as_deficiency if f.found > s.auctions.spot_day() else at_spot
            ucap = s.shortfalls.ucap(f).value
            yield Found(
                f"{f} finds {f.supplier} short by {odd}",
                "check it against the ISO's notice",
                [f, *others],
                priced(s, f.location, ucap * (1 - odd.meant / odd.mw)),
                *(f.supplier, f.location, f.id),
            )

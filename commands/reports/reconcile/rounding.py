"""Whether a difference is only rounding: of the MW, of the rate, or of the amount itself."""

from commands.reports.reconcile.comparison import Pair
from commands.reports.reconcile.sides import MW_GRAIN, Side
from ledger.exact import KW_PER_MW, Q, dollars, plain, rounded

_CENT = Q(1, 100)
_MW_PLACES = range(1, 6)
_RATE_PLACES = range(2, 5)


def rounding_of(pair: Pair) -> str:
    """Say what was rounded, if that is the whole of a difference. Otherwise the text is blank."""
    ours = pair.ours
    billed = pair.billed
    if not ours or not billed or not pair.difference:
        return ""
    causes = _of_amount(ours, billed) or _of_figures(pair, ours, billed)
    if not causes:
        return ""
    return " ".join([f"The {dollars(pair.difference)} is only rounding.", *causes])


def _of_amount(ours: Side, billed: Side) -> list[str]:
    if abs(billed.amount - ours.amount) <= _CENT * max(ours.lines, billed.lines):
        return ["Each side rounds its lines to the cent."]
    if billed.amount == rounded(ours.amount, 0):
        return ["The invoice has our amount in whole dollars."]
    return []


def _of_figures(pair: Pair, ours: Side, billed: Side) -> list[str]:
    """Name the MW and the rate that were rounded, unless anything else differs too."""
    parts = pair.parts
    is_in_dollars = billed.amount == rounded(billed.amount - parts.rest, 0)
    if abs(parts.rest) > _CENT * billed.lines and not is_in_dollars:
        return []
    causes = []
    if parts.from_mw:
        causes.append(mw_rounding(pair))
    if parts.from_price:
        causes.append(_rate_rounding(ours, billed))
    return causes if all(causes) else []


def mw_rounding(pair: Pair) -> str:
    """Say so if the invoice's MW are ours, rounded either way. Otherwise the text is blank."""
    theirs = pair.parts.mw
    if not pair.ours or not pair.ours.mw or not pair.billed or theirs is None:
        return ""
    ours = pair.ours.mw
    slack = MW_GRAIN
    if pair.billed.mw is None and pair.parts.price:
        # MW that an amount implies are no more exact than its cents.
        slack += _CENT / (KW_PER_MW * pair.parts.price * pair.share)
    for places in _MW_PLACES:
        step = Q(1, 10**places)
        if abs(theirs - rounded(theirs, places)) <= slack and abs(theirs - ours) < step:
            our_mw = plain(abs(ours), places + 2, commas=True)
            their_mw = plain(abs(theirs), places, commas=True)
            return f"Rounding to {plain(step)} MW makes our {our_mw} MW the invoice's {their_mw} MW."
    return ""


def _rate_rounding(ours: Side, billed: Side) -> str:
    if ours.price is None or billed.price is None:
        return ""
    if all(rounded(ours.price, places) != billed.price for places in _RATE_PLACES):
        return ""
    return f"Its rate of ${plain(billed.price, 4, 2)} is our ${plain(ours.price, 6, 2)}, rounded."

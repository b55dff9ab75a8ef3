"""Ranking offers of UCAP after the spot auction, and how far a pool goes (5.14.1.3)."""

from collections.abc import Iterable
from datetime import date
from math import floor
from typing import NamedTuple

from ledger import forms as f
from ledger.calendar import days_from, days_in
from ledger.errors import InputError, Problem
from ledger.exact import KW_PER_MW, Q, cents
from ledger.facts.trading import start_too_late
from ledger.kinds import Fact, column, fact
from ledger.messages import Message
from projections.month import Month
from projections.pools.pools import price_paid
from projections.trace import CONFIDENTIAL, Step


@fact("candidate", "5.14.1.3")
class Candidate(Fact):
    """An offer to supply UCAP after the spot auction. Read by `procure`, and never recorded."""

    id: str = column(f.ID, "OF-1", key=True)
    supplier: str = column(f.ID, "PEAKER")
    ucap_mw: Q = column(f.MW, "3")
    price: Q = column(f.PRICE, "18")
    qualified: bool = column(f.YES_NO, "no", "Whether the supplier was qualified before the spot auction")
    start: date | None = column(f.DATE, "", "The first day supplied; blank: the 1st")
    price_cap: Q | None = column(f.PRICE, "", "The mitigated price cap of In-City generation")


class Choice(NamedTuple):
    offer: Candidate
    price: Q  # what may be paid
    mw: Q
    cost: Q


def choose(
    offers: Iterable[Candidate], month: Month, spot: Step, funds: Q, most_mw: Q | None
) -> list[Choice]:
    """Buy from the offers, cheapest first, as far as the funds and `most_mw` go.

    At one price, suppliers that were not qualified before the auction come first.
    """
    ranked = sorted(offers, key=lambda offer: (offer.price, offer.qualified, offer.id))
    _refuse_late_starts(ranked, month.name)
    step = month.edition.figure("shortfall_step_mw")
    choices = []
    for offer in ranked:
        price = price_paid(offer, spot, CONFIDENTIAL).value
        per_mw = KW_PER_MW * price * days_from(offer.start, month.name) / days_in(month.name)
        mw = offer.ucap_mw if most_mw is None else min(offer.ucap_mw, most_mw)
        if cents(mw * per_mw) > funds:
            mw = floor(funds / per_mw / step) * step
        cost = cents(mw * per_mw)
        choices.append(Choice(offer, price, mw, cost))
        funds -= cost
        if most_mw is not None:
            most_mw -= mw
    return choices


def _refuse_late_starts(offers: list[Candidate], month: str) -> None:
    problems = []
    for offer in offers:
        for name, cause in start_too_late(offer.start, month):
            message = Message("bad_value", cause)
            problems.append(Problem(offer.source.file, message, row=offer.row, column=name))
    if problems:
        raise InputError(problems)

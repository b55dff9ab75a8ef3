"""Statement lines. A positive amount is paid by the participant, a negative one to it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ledger.exact import KW_PER_MW, Q, cents
from ledger.kinds import Fact
from projections.trace import Step


class LineKey(NamedTuple):
    participant: str
    charge: str
    location: str
    ref: str

    @property
    def item(self) -> tuple[str, str, str]:
        """What tells the line from the participant's others."""
        return self.charge, self.location, self.ref


SECTIONS = {
    "auction_purchase": "5.11.2",
    "auction_sale": "5.11.2, 5.14.1.1",
    "spot_purchase": "5.14.1.1",
    "supplemental_fee": "5.14.1.3",
    "load_shift": "5.11.3",
    "load_shift_rebate": "5.11.3",
    "shortfall_purchase": "5.14.2.1",
    "deficiency": "5.14.2.1",
    "retro_deficiency": "5.14.2.1",
    "external_deficiency": "5.14.2.2",
    "scr_deficiency": "5.14.2.3",
    "portfolio_deficiency": "5.14.2.3.4",
    "procurement": "5.14.1.3",
    "rebate": "5.14.3.2",
    "rebate_interest": "5.14.3.2",
    "adjustment": "",
    "energy_recovery": "5.14.2.3",
    "resettlement_interest": "",
}

# The charges whose collection fills a pool (5.14.3).
POOLED = frozenset(charge for charge in SECTIONS if charge.endswith(("deficiency", "fee")))


@dataclass(slots=True, eq=False)
class Line:
    key: LineKey
    why: Step  # its value is the amount
    mw: Q | None = None
    price: Q | None = None

    @property
    def amount(self) -> Q:
        return self.why.value


def line(
    key: tuple[str, str, str, str],
    exact: Q,
    formula: str,
    terms: tuple[Step | Q | int, ...] = (),
    basis: Sequence[Step | Fact] = (),
    mw: Q | None = None,
    price: Q | None = None,
) -> Line:
    """The one place where a line is rounded."""
    named = LineKey(*key)
    why = Step(
        named.charge, cents(exact), "$", (named.participant,), SECTIONS[named.charge], formula, terms, basis
    )
    return Line(named, why, mw, price)


def priced(
    key: tuple[str, str, str, str],
    mw: Step,
    price: Step,
    times: Q | int = 1,
    basis: Sequence[Step | Fact] = (),
) -> Line:
    """times x MW x 1,000 x price"""
    exact = times * mw.value * KW_PER_MW * price.value
    if times == 1:
        return line(key, exact, "{} x 1,000 x {}", (mw, price), basis, mw.value, price.value)
    return line(key, exact, "{} x {} x 1,000 x {}", (times, mw, price), basis, mw.value, price.value)

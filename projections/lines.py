"""Statement lines. A positive amount is paid by the participant, a negative one to it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ledger.charges import section_of
from ledger.exact import Q
from ledger.kinds import Fact
from projections.trace import Step, Term, rule


class LineKey(NamedTuple):
    participant: str
    charge: str
    location: str
    ref: str

    @property
    def item(self) -> tuple[str, str, str]:
        """What tells the line from the participant's others."""
        return self.charge, self.location, self.ref


Basis = Sequence[Step | Fact]


@dataclass(slots=True, eq=False)
class Line:
    """One line of a statement."""

    key: LineKey
    amount: Q
    mw: Q | None
    price: Q | None
    # The step whose value is the amount, or what makes that step when someone asks for it.
    working: Step | Callable[[LineKey], Step]

    @classmethod
    def of(cls, key: LineKey, why: Step, mw: Q | None = None, price: Q | None = None) -> "Line":
        return cls(key, why.value, mw, price, why)

    @property
    def why(self) -> Step:
        if isinstance(self.working, Step):
            return self.working
        step = self.working(self.key)
        if step.value != self.amount:
            raise AssertionError(f"the steps of {self.key} give {step.value}, and not {self.amount}")
        self.working = step
        return step


@dataclass(frozen=True)
class Transfers:
    """Payments of one charge at one location, each between two participants.

    They are most of a market's statement, so they stay a table of figures until someone asks for lines.
    """

    charge: str
    location: str
    price: Q
    payments: list[tuple[str, str, Q, Q]]  # two participants, the MW, and what the first pays the second
    own: frozenset[str] | None  # those who get lines; None for everyone
    working: Callable[[LineKey], Step]

    def lines(self) -> list[Line]:
        lines = []
        for one, other, mw, amount in self.payments:
            for participant, ref, paid in ((one, other, amount), (other, one, -amount)):
                if self.own is None or participant in self.own:
                    key = LineKey(participant, self.charge, self.location, ref)
                    lines.append(Line(key, paid, mw, self.price, self.working))
        return lines


def line(
    key: LineKey,
    formula: str,
    basis: Basis = (),
    mw: Q | None = None,
    price: Q | None = None,
    /,
    **terms: Term,
) -> Line:
    """Make a line from a formula and its terms. This is the one place where a line is rounded."""
    amount = rule(section_of(key.charge), "$", formula, to_the_cent=True)
    return Line.of(key, amount(key.charge, (key.participant,), basis, **terms), mw, price)


def priced(key: LineKey, mw: Step, price: Step, times: Q | int = 1, basis: Basis = ()) -> Line:
    """Make a line for some MW at a price in $/kW-month."""
    if times == 1:
        return line(key, "{mw} x 1,000 x {price}", basis, mw.value, price.value, mw=mw, price=price)
    formula = "{times} x {mw} x 1,000 x {price}"
    return line(key, formula, basis, mw.value, price.value, times=times, mw=mw, price=price)


def line_as_given(key: LineKey, says: str, amount: Term, basis: Basis = ()) -> Line:
    """Make a line that takes its amount as it stands."""
    taken = rule(section_of(key.charge), "$", "{amount}", says, to_the_cent=True)
    return Line.of(key, taken(key.charge, (key.participant,), basis, amount=amount))

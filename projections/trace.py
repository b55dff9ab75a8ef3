"""Figures that carry their own explanation.

Every value that a line rests on is a `Step`. A step only points at what it was made from; no text is
filled in until someone asks.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from ledger.exact import Q, total
from ledger.kinds import Fact

Unit = Literal["$", "$/kW-month", "$/kW-year", "MW", "kW", "MW-days", "hours", "%", ""]

# The participants who may see a step, besides those who may see the whole ledger.
Audience = tuple[str, ...] | None
PUBLIC: Audience = None
CONFIDENTIAL: Audience = ()


@dataclass(slots=True, eq=False)
class Step:
    """`label` names the figure without giving values, so that two runs can be compared step by step."""

    label: str
    value: Q
    unit: Unit
    audience: Audience
    section: str
    formula: str  # with {} for each term; never holds users' text
    terms: tuple["Step | Q | int", ...] = ()
    basis: Sequence["Step | Fact"] = ()  # what else it rests on

    def parts(self) -> Iterator["Step | Fact"]:
        yield from (term for term in self.terms if isinstance(term, Step))
        yield from self.basis


def summed(label: str, parts: Sequence[Step], unit: Unit, audience: Audience, section: str) -> Step:
    """The sum of steps; a lone step stands for itself."""
    if len(parts) == 1 and parts[0].audience == audience:
        return parts[0]
    return Step(label, total(p.value for p in parts), unit, audience, section, "the sum of these", (), parts)


def facts_behind(parts: Iterable[Step | Fact]) -> Iterator[Fact]:
    """Every fact under these steps, once."""
    seen: set[int] = set()
    waiting = list(parts)
    while waiting:
        part = waiting.pop()
        if id(part) not in seen:
            seen.add(id(part))
            if isinstance(part, Step):
                waiting.extend(part.parts())
            else:
                yield part

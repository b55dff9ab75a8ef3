"""Figures that carry their own explanation.

Every value that a line rests on is a `Step`, and a `rule` makes it from its formula. A step only points at
what it was made from; no text is filled in until someone asks.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from operator import attrgetter
from typing import Literal, Protocol

from ledger.exact import ZERO, Q
from ledger.kinds import Fact
from projections.formulas import Formula

Unit = Literal["$", "$/kW-month", "$/kW-year", "MW", "kW", "MW-days", "hours", "%", ""]

# The participants who may see a step, besides those who may see the whole ledger.
Audience = tuple[str, ...] | None
PUBLIC: Audience = None
CONFIDENTIAL: Audience = ()


@dataclass(slots=True, eq=False)
class Step:
    """A figure, with the formula and the terms that gave it.

    `label` names the figure without giving values, so that two runs can be compared step by step.
    """

    label: str
    value: Q
    unit: Unit
    audience: Audience
    section: str
    formula: Formula  # never holds users' text
    terms: tuple["Term", ...] = ()  # in the order of the formula's names
    basis: Sequence["Step | Fact"] = ()  # what else it rests on

    def parts(self) -> Iterator["Step | Fact"]:
        yield from (term for term in self.terms if isinstance(term, Step))
        yield from self.basis


@dataclass(slots=True, eq=False)
class Figure:
    """A term with no step of its own: the sum of some steps, or of one column of some facts."""

    value: Q
    parts: Sequence[Step | Fact]
    column: str = "value"
    times: tuple[Sequence[Fact], str] | None = None  # a fact for each part, and the column that multiplies it


Term = Step | Figure | Q | int


def cell(fact: Fact, column: str) -> Figure:
    """Give one column of one fact, as a term."""
    return Figure(getattr(fact, column), (fact,), column)


def sum_of(parts: Sequence[Step | Fact], column: str = "value") -> Figure:
    """Give the sum of some steps, or of one column of some facts, as a term."""
    # Most sums have one part or none.
    if not parts:
        return Figure(ZERO, parts, column)
    if len(parts) == 1:
        return Figure(getattr(parts[0], column), parts, column)
    return Figure(sum(map(attrgetter(column), parts), ZERO), parts, column)


def value_of(term: Term) -> Q:
    return term.value if isinstance(term, Step | Figure) else Q(term)


# `value_of`, as code for a compiled rule.
_VALUE_OF_A_TERM = "({0}.value if {0}.__class__ in _valued else {0} if {0}.__class__ is Q else Q({0}))"


class Rule(Protocol):
    def __call__(
        self, label: str, audience: Audience, basis: Sequence[Step | Fact] = (), /, **terms: Term
    ) -> Step: ...


@cache
def rule(section: str, unit: Unit, text: str, says: str | None = None, *, to_the_cent: bool = False) -> Rule:
    """Give the function that makes a step from a formula's terms.

    It is compiled, so as to be as quick as plain code.
    """
    formula = Formula(text, says, to_the_cent=to_the_cent)
    value, names = formula.python(_VALUE_OF_A_TERM)
    terms = "".join(f"{name}, " for name in formula.names)
    step = f"Step(_label, {value}, {unit!r}, _audience, {section!r}, _formula, ({terms}), _basis)"
    names |= {"Step": Step, "_valued": (Step, Figure), "_formula": formula}
    parameters = "_label, _audience, _basis=(), /, "
    if terms:
        parameters += f"*, {terms}"
    compiled: Rule = eval(f"lambda {parameters}: {step}", names)
    return compiled


def passed_on(section: str, unit: Unit, says: str) -> Rule:
    """Give a rule with no arithmetic, whose one term is `figure`."""
    return rule(section, unit, "{figure}", says)


def summed(label: str, parts: Sequence[Step], unit: Unit, audience: Audience, section: str) -> Step:
    """Give the sum of steps; a lone step stands for itself."""
    if len(parts) == 1 and parts[0].audience == audience:
        return parts[0]
    sum_of_these = passed_on(section, unit, "the sum of these")
    return sum_of_these(label, audience, parts, figure=sum_of(parts))


def facts_behind(parts: Iterable[Step | Fact]) -> Iterator[Fact]:
    """Give every fact under these steps, once."""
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


def recorded(label: str, fact: Fact, column: str, unit: Unit, audience: Audience, section: str) -> Step:
    """Make a step that passes on one column of a fact."""
    as_recorded = passed_on(section, unit, "as recorded")
    return as_recorded(label, audience, [fact], figure=cell(fact, column))

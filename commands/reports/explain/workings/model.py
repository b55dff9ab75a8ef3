"""Workings as plain data. The names of the fields are those of an evidence pack's `evidence.json`."""

from dataclasses import dataclass, field
from typing import Literal

from commands.reports.explain.workings.arithmetic import Unworkable, number, work
from ledger.exact import Q, plain

STEP_PLACES = 12


@dataclass
class FactRow:
    id: str
    kind: str
    name: str
    values: dict[str, str]
    batch: int | None
    file: str | None  # None where it is withheld, as is the row
    row: int | None
    sha256: str | None  # None for a fact that came from no file


@dataclass
class Input:
    """One figure of a fact; one that the ledger gives, such as a count of days; or the result of a step
    that uses figures which the reader may not see."""

    id: str
    label: str
    value: str  # exact: a decimal or a fraction
    origin: Literal["fact", "given", "withheld"]
    fact: str | None = None
    column: str | None = None


@dataclass
class StepRow:
    id: str
    label: str
    formula: str  # over the ids, in braces, of inputs and earlier steps
    unit: str
    section: str
    words: str
    rests_on: list[str]  # facts and steps that decided it without entering its arithmetic
    value: str = ""  # for reading only, to STEP_PLACES: later steps use the exact result


@dataclass
class LineRow:
    participant: str
    charge: str
    location: str
    ref: str
    mw: str | None
    price: str | None
    amount: str
    step: str


@dataclass
class Workings:
    lines: list[LineRow] = field(default_factory=list)
    steps: list[StepRow] = field(default_factory=list)
    inputs: list[Input] = field(default_factory=list)
    facts: list[FactRow] = field(default_factory=list)

    def worked(self) -> dict[str, Q]:
        """Give the exact value under each id, from the inputs and the formulas alone."""
        values: dict[str, Q] = {}
        rows: list[Input | StepRow] = [*self.inputs, *self.steps]
        for row in rows:
            try:
                if row.id in values:
                    raise Unworkable("its id is used twice")
                if isinstance(row, Input):
                    values[row.id] = number(row.value)
                else:
                    values[row.id] = work(row.formula, values)
            except Unworkable as error:
                raise Unworkable(f"{row.id}, {row.label}: {error}") from None
        return values

    def count_withheld(self) -> int:
        """Count the inputs that are made from figures which the reader may not see."""
        return [given.origin for given in self.inputs].count("withheld")


def step_text(value: Q) -> str:
    return plain(value, STEP_PLACES)

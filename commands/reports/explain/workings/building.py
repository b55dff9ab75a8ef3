"""Lines and their steps, turned into workings. What an explanation's tree withholds is withheld here too."""

from collections.abc import Callable, Sequence

from commands.reports.explain.withholding import SOME_WITHHELD, WITHHELD, Hides, Withholding, places_shown
from commands.reports.explain.workings.arithmetic import Unworkable, exact_text
from commands.reports.explain.workings.model import FactRow, Input, LineRow, StepRow, Workings, step_text
from commands.reports.statements.versions import rows_of
from ledger.errors import LedgerError
from ledger.exact import Q, rounded
from ledger.kinds import Fact, Source
from ledger.messages import Message
from projections.lines import Line
from projections.trace import Figure, Step, Term, value_of

# A longer sum gets a step of its own, and then subtotals: a spreadsheet's formula holds 8,192 characters.
MOST_IN_PLACE = 6
MOST_IN_A_STEP = 200
# The exact fraction of a figure made from withheld ones would give those away. So it has the decimals that
# an explanation shows, and more only where an amount would otherwise miss its cent. None is the fraction.
_MORE_PLACES = (0, 1, 2, 3, 4, 6, 9, None)


def workings_of(
    lines: Sequence[Line],
    hides: Hides | None = None,
    *,
    origins: bool = False,
    hash_of: Callable[[Source], str | None] = lambda _: None,
) -> Workings:
    """Turn lines into workings. With `origins`, facts name their files and rows whoever the reader is."""
    builder = _Builder(Withholding(hides), origins, hash_of)
    builder.add(lines)
    workings = builder.workings
    for more in _MORE_PLACES:
        for given, value, places in builder.blurred:
            if more is not None:
                value = rounded(value, places + more)
            given.value = exact_text(value)
        try:
            values = workings.worked()
        except Unworkable:
            continue
        if all(values[line.step] == Q(line.amount) for line in workings.lines):
            for step in workings.steps:
                step.value = step_text(values[step.id])
            return workings
    cause = "the steps do not work out to their amounts: this is a fault in icap-ledger"
    raise LedgerError(Message("internal_fault", cause))


class _Builder:
    def __init__(
        self, withholding: Withholding, origins: bool, hash_of: Callable[[Source], str | None]
    ) -> None:
        self.withholding = withholding
        self.origins = origins or withholding.shows_origins
        self.hash_of = hash_of
        self.workings = Workings()
        # Each withheld input, with its exact value and the decimals that are shown.
        self.blurred: list[tuple[Input, Q, int]] = []
        self._ids: dict[object, str] = {}
        self._labels: dict[Step, str] = {}

    def add(self, lines: Sequence[Line]) -> None:
        self._labels = {line.why: " ".join(filter(None, line.key.item)) for line in lines}
        for line, row in zip(lines, rows_of(lines), strict=True):
            self.workings.lines.append(LineRow(*row, step=self.step(line.why)))

    def step(self, step: Step) -> str:
        if step not in self._ids:
            self._ids[step] = self._step(step)
        return self._ids[step]

    def _step(self, step: Step) -> str:
        seen = self.withholding.terms_shown(step)
        used: set[Step | Fact] = set()
        label = self._labels.get(step, step.label)
        terms = []
        if all(seen):
            for name, term in zip(step.formula.names, step.terms, strict=True):
                terms.append(self._term(step, name, term, used))
            formula = step.formula.arithmetic(terms)
            words = step.formula.format(*terms)
        else:
            formula = self._withheld(label, step.value, places_shown(step.unit))
            for term, is_shown in zip(step.terms, seen, strict=True):
                if isinstance(term, Step) and is_shown:
                    terms.append(self.step(term))
                else:
                    terms.append(WITHHELD)
            words = f"{step.formula.format(*terms)} {SOME_WITHHELD}"
        row = StepRow(
            id="",
            label=label,
            formula=formula,
            unit=step.unit,
            section=step.section,
            words=words.replace("{", "").replace("}", ""),
            rests_on=self._rests_on(step, used),
        )
        return self._add(row)

    def _rests_on(self, step: Step, used: set[Step | Fact]) -> list[str]:
        """Give the ids of a step's parts that its arithmetic has not used, less those withheld."""
        ids = []
        for part in dict.fromkeys(step.parts()):
            if part in used or not self.withholding.shows(part):
                continue
            if isinstance(part, Step):
                ids.append(self.step(part))
            else:
                ids.append(self._fact(part))
        return ids

    def _add(self, row: StepRow) -> str:
        self.workings.steps.append(row)
        row.id = f"S{len(self.workings.steps)}"
        return row.id

    def _term(self, step: Step, name: str, term: Term, used: set[Step | Fact]) -> str:
        if isinstance(term, Step):
            used.add(term)
            return _braced(self.step(term))
        label = self._labels.get(step, step.label)
        if name != "figure":
            label = f"{name.replace('_', ' ')}, for {label}"
        if not isinstance(term, Figure):
            return _braced(self._input(Input("", label, exact_text(value_of(term)), "given")).id)
        factors, column = term.times or ((), "")
        parts: list[Step | Fact] = [*term.parts, *factors]
        if not all(map(self.withholding.shows, parts)):
            return self._withheld(label, term.value, places_shown(""))
        used.update(parts)
        addends = [self._figure(part, term.column) for part in term.parts]
        if factors:
            pairs = zip(addends, factors, strict=True)
            addends = [f"{addend} x {self._figure(factor, column)}" for addend, factor in pairs]
        while len(addends) > MOST_IN_PLACE:
            addends = self._subtotals(addends, label, step.section)
        text = " + ".join(addends) or "0"
        return f"({text})" if " " in text else text

    def _subtotals(self, addends: list[str], label: str, section: str) -> list[str]:
        """Give each run of addends a step of its own, and give those steps as addends."""
        subtotals = []
        for at in range(0, len(addends), MOST_IN_A_STEP):
            row = StepRow(
                id="",
                label=f"sum within {label}",
                formula=" + ".join(addends[at : at + MOST_IN_A_STEP]),
                unit="",
                section=section,
                words="the sum of these",
                rests_on=[],
            )
            subtotals.append(_braced(self._add(row)))
        return subtotals

    def _figure(self, part: Step | Fact, column: str) -> str:
        if isinstance(part, Step):
            return _braced(self.step(part))
        fact = self._fact(part)
        if (fact, column) not in self._ids:
            value = exact_text(Q(getattr(part, column)))
            given = Input(
                id="", label=f"{part}: {column}", value=value, origin="fact", fact=fact, column=column
            )
            self._ids[fact, column] = self._input(given).id
        return _braced(self._ids[fact, column])

    def _withheld(self, label: str, value: Q, places: int) -> str:
        given = self._input(Input("", label, "", "withheld"))
        self.blurred.append((given, value, places))
        return _braced(given.id)

    def _input(self, given: Input) -> Input:
        self.workings.inputs.append(given)
        given.id = f"I{len(self.workings.inputs)}"
        return given

    def _fact(self, fact: Fact) -> str:
        # By its text: interest of an earlier version reads the same fact again, at that version's batch.
        kind = fact.kind
        texts = fact.values()
        source = fact.source
        key = (kind.name, texts, source.batch)
        if key in self._ids:
            return self._ids[key]
        named = zip(kind.names, texts, strict=True)
        row = FactRow(
            id=f"F{len(self.workings.facts) + 1}",
            kind=kind.name,
            name=str(fact),
            values={name: text for name, text in named if text is not None},
            batch=source.batch,
            file=None,
            row=None,
            sha256=self.hash_of(source),
        )
        if self.origins:
            row.file = source.file
            row.row = fact.row
        self.workings.facts.append(row)
        self._ids[key] = row.id
        return row.id


def _braced(id: str) -> str:
    return f"{{{id}}}"

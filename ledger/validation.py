"""From clean text to a sheet of well-formed facts, with every fault found on the way."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from decimal import Decimal
from functools import cache
from itertools import filterfalse
from typing import Annotated, Any, Literal, cast

from pydantic import AfterValidator, Field, StringConstraints, TypeAdapter, ValidationError

from ledger import forms
from ledger.calendar import is_period, months_of
from ledger.errors import InputError, Problem
from ledger.forms import DECIMAL_DIGITS, WHOLE_DIGITS, Form
from ledger.kinds import Cells, Column, Fact, Kind, Values, as_text
from ledger.messages import Message
from ledger.sheets import Sheet, surely_distinct

Texts = Sequence[str | None]
Distinct = Set[str | None]
Causes = dict[str | None, str]

_FEW_ROWS = 50


def validate(
    kind: Kind,
    file: str,
    rows: Sequence[int],
    cells: Mapping[str, Texts],
    written: Mapping[str, Texts] | None = None,
    shared: Mapping[str, Distinct] | None = None,
) -> tuple[Sheet, list[Problem]]:
    """The sound rows, and the faults of the others.

    `cells` holds trimmed text in the clean spelling, and None for a blank. A fault quotes the value from
    `written`, the text as the file has it, where that is given. `shared` has the different texts of those
    columns whose equal cells are already one object, which spares two passes over each.
    """
    absent = [c.name for c in kind.columns if not c.optional and c.name not in cells]
    if absent:
        return Sheet.of(kind, file, []), [
            Problem(file, Message("missing_column", f"{kind.name} needs a column {n}")) for n in absent
        ]
    problems: list[Problem] = []
    faulty: set[int] = set()
    stored: Cells = {}
    for column in kind.columns:
        texts = cells.get(column.name)
        if texts is None:
            stored[column.name] = [column.default] * len(rows)
            continue
        stored[column.name], causes = _checked(column, texts, (shared or {}).get(column.name))
        if causes:
            shown = (written or {}).get(column.name, texts)
            for index, text in enumerate(texts):
                if text in causes:
                    faulty.add(index)
                    problems.append(
                        Problem(
                            file,
                            Message("bad_value", causes[text]),
                            rows[index],
                            column.name,
                            text and shown[index],
                        )
                    )
    sheet = _by_month(Sheet(kind, file, list(rows), stored).without(faulty))
    kind.cls.tidy(sheet.cells)
    found = [*_row_faults(sheet), *_repeated_keys(sheet)]
    problems += [problem for _, problem in found]
    return sheet.without({index for index, _ in found}), list(dict.fromkeys(problems))


def _checked(column: Column, texts: Texts, shared: Distinct | None) -> tuple[list[str | None], Causes]:
    """Give a column as it is stored, and the cause of each faulty text."""
    form = column.form
    distinct = set(texts) if shared is None else shared
    filled = cast("Set[str]", distinct - {None} if None in distinct else distinct)
    doubtful = filterfalse(form.as_stored.fullmatch, filled) if form.as_stored else filled
    canonical, causes = check_values(form, list(doubtful))
    if None in distinct:
        canonical[None] = column.default
        if not column.optional:
            causes[None] = f"is blank; expected {form.expected}"
    changed = {text: stored for text, stored in canonical.items() if text != stored}
    # Even where no spelling changes, equal cells are to share one text, which saves memory and time.
    spellings = changed if shared else dict(zip(distinct, distinct, strict=True)) | changed
    return list(map(spellings.get, texts, texts) if spellings else texts), causes


def sheet_of(kind: Kind, origin: str, records: Iterable[Mapping[str, object]]) -> Sheet:
    """A sheet of facts that the program worked out itself. `origin` stands for the file's name."""
    listed = list(records)
    cells = {name: [as_text(record.get(name)) for record in listed] for name in kind.names}
    sheet, problems = validate(kind, origin, range(1, len(listed) + 1), cells)
    if problems:
        raise InputError(problems)
    return sheet


def check_values(form: Form, texts: list[str]) -> tuple[dict[str | None, str | None], Causes]:
    """Each sound text's stored spelling, and each other one's cause."""
    causes: Causes = {}
    if not texts:
        return {}, causes  # without the cost of making a validator
    try:
        canonical = _adapter(form).validate_python(texts)
    except ValidationError as error:
        for fault in error.errors(include_url=False, include_input=False):
            own = fault["type"] == "value_error"
            cause = str(fault["ctx"]["error"]) if own else f"expected {form.expected}"
            causes[texts[int(fault["loc"][0])]] = cause
        texts = [text for text in texts if text not in causes]
        canonical = _adapter(form).validate_python(texts)
    return dict(zip(texts, canonical, strict=True)), causes


def annotation(form: Form) -> Any:
    """The form as a pydantic type that gives canonical text."""
    if form.family == "number":
        bounds = Field(ge=form.at_least, gt=form.above, lt=form.below, allow_inf_nan=False)
        return Annotated[Decimal, bounds, AfterValidator(lambda value: _decimal_text(form, value))]
    if form.choices:
        return Literal[form.choices]
    text = StringConstraints(pattern=form.pattern, min_length=1, max_length=form.max_length)
    return Annotated[str, text, AfterValidator(form.canonical or str)]


@cache
def _adapter(form: Form) -> TypeAdapter[list[str]]:
    return TypeAdapter(list[annotation(form)])  # type: ignore[arg-type, misc]


def _decimal_text(form: Form, value: Decimal) -> str:
    if not value:
        return "0"
    # The exponent is checked first, so that 1e999999 is never written out.
    if -DECIMAL_DIGITS <= value.adjusted() < WHOLE_DIGITS:
        whole, _, part = format(value, "f").partition(".")
        part = part.rstrip("0")
        if form.places is not None and len(part) > form.places:
            raise ValueError(f"expected {form.expected}")
        if len(part) <= DECIMAL_DIGITS:
            return f"{whole}.{part}" if part else whole
    raise ValueError(f"expected at most {WHOLE_DIGITS} digits before the point and {DECIMAL_DIGITS} after it")


def _by_month(sheet: Sheet) -> Sheet:
    """A period in a month column stands for each of its six months."""
    for column in sheet.kind.columns:
        texts = sheet.cells[column.name]
        if column.form is forms.MONTHS and any(text and is_period(text) for text in set(texts)):
            spread = [(i, month) for i, text in enumerate(texts) for month in months_of(text or "")]
            sheet = sheet.take([index for index, _ in spread])
            sheet.cells[column.name] = [month for _, month in spread]
    return sheet


def _row_faults(sheet: Sheet) -> Iterable[tuple[int, Problem]]:
    suspects = _faulty_rows(sheet)
    for index, fact in zip(suspects, sheet.take(suspects).facts(), strict=True):
        for column, cause in fact.faults():
            yield index, sheet.problem(index, column, Message("bad_value", cause))


def _faulty_rows(sheet: Sheet) -> list[int]:
    """Find the rows whose values do not go together, judging alike all that agree in what `faults` reads.

    Those columns are found by trial: `faults` is given a fact that lacks all the others.
    """
    if sheet.kind.cls.faults is Fact.faults:
        return []
    names: list[str] = []
    # A few rows show most of those columns, and each trial of the whole sheet is slow.
    _faulty_by_trial(sheet.take(range(min(len(sheet), _FEW_ROWS))), names)
    faulty = _faulty_by_trial(sheet, names)
    if not faulty:
        return []
    return [index for index, texts in enumerate(sheet.tuples(names)) if texts in faulty]


def _faulty_by_trial(sheet: Sheet, names: list[str]) -> set[Values]:
    """Give the faulty combinations of some columns, adding to `names` each other one that is needed."""
    while True:
        try:
            return set(_faulty_values(sheet, names))
        except AttributeError as error:
            if error.name not in sheet.kind.names or error.name in names:
                raise
            names.append(error.name)


def _faulty_values(sheet: Sheet, names: Sequence[str]) -> Iterator[Values]:
    """Go through the faulty combinations of some columns. Raises AttributeError if another is needed."""
    kind = sheet.kind
    fact = object.__new__(kind.cls)
    loaded = {name: _loaded(kind.column(name).form, sheet.cells[name]) for name in names}
    for texts in set(sheet.tuples(names)):
        for name, text in zip(names, texts, strict=True):
            setattr(fact, name, loaded[name][text])
        if any(fact.faults()):
            yield texts


def _loaded(form: Form, texts: Texts) -> dict[str | None, Any]:
    return {text: None if text is None else form.load(text) for text in set(texts)}


def _folded(texts: Texts) -> Texts:
    folded = {text: text and text.casefold() for text in set(texts)}
    return list(map(folded.get, texts))


def _repeated_keys(sheet: Sheet) -> Iterable[tuple[int, Problem]]:
    kind = sheet.kind
    if not kind.key:
        return
    columns = [_folded(sheet.cells[name]) if name in kind.parties else sheet.cells[name] for name in kind.key]
    if surely_distinct(zip(*columns, strict=True), len(sheet)):
        return
    keys = zip(*columns, strict=True)
    first: dict[Values, int] = {}
    for index, (key, shown) in enumerate(zip(keys, sheet.keys(), strict=True)):
        if (earlier := first.setdefault(key, index)) != index:
            cause = Message(
                "conflicting_rows",
                f"{kind.label(shown)} repeats the key of row {sheet.rows[earlier]} ({', '.join(kind.key)})",
            )
            yield index, sheet.problem(index, None, cause)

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
from ledger.kinds import Cells, Column, Fact, Kind, Values, as_text, load_distinct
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
    """Give a sheet of the sound rows, and the faults of the others.

    `cells` holds trimmed text in the clean spelling, and None for a blank. A fault quotes the value from
    `written`, the text as the file has it, where that is given. `shared` has the different texts of those
    columns whose equal cells are already one object, which spares two passes over each.
    """
    problems = list(_missing_columns(kind, file, cells))
    if problems:
        return Sheet.of(kind, file, []), problems
    written = written or {}
    shared = shared or {}
    faulty: set[int] = set()
    stored: Cells = {}
    for column in kind.columns:
        texts = cells.get(column.name)
        if texts is None:
            stored[column.name] = [column.default] * len(rows)
            continue
        stored[column.name], causes = _checked(column, texts, shared.get(column.name))
        if not causes:
            continue
        as_written = written.get(column.name, texts)
        for index, text in enumerate(texts):
            if text in causes:
                faulty.add(index)
                cause = Message("bad_value", causes[text])
                value = as_written[index] if text else text
                problems.append(Problem(file, cause, row=rows[index], column=column.name, value=value))
    well_formed = Sheet(kind, file, list(rows), stored).without(faulty)
    sheet, row_problems = _check_rows(well_formed)
    return sheet, list(dict.fromkeys(problems + row_problems))


def _missing_columns(kind: Kind, file: str, cells: Mapping[str, Texts]) -> Iterator[Problem]:
    for column in kind.columns:
        if not column.optional and column.name not in cells:
            cause = f"{kind.name} needs a column {column.name}"
            yield Problem(file, Message("missing_column", cause))


def _check_rows(sheet: Sheet) -> tuple[Sheet, list[Problem]]:
    """Give the rows whose values go together and whose keys are new, and the faults of the others."""
    sheet = _by_month(sheet)
    sheet.kind.cls.tidy(sheet.cells)
    faults = [*_row_faults(sheet), *_repeated_keys(sheet)]
    sound = sheet.without({index for index, _ in faults})
    return sound, [problem for _, problem in faults]


def _checked(column: Column, texts: Texts, shared: Distinct | None) -> tuple[list[str | None], Causes]:
    """Give a column as it is stored, and the cause of each faulty text."""
    form = column.form
    distinct = set(texts) if shared is None else shared
    filled = cast("Set[str]", distinct)
    if None in distinct:
        filled = filled - {None}
    doubtful = filterfalse(form.as_stored.fullmatch, filled) if form.as_stored else filled
    canonical, causes = check_values(form, list(doubtful))
    if None in distinct:
        canonical[None] = column.default
        if not column.optional:
            causes[None] = f"is blank; expected {form.expected}"
    spellings = {text: stored for text, stored in canonical.items() if text != stored}
    if not shared:
        # Even where no spelling changes, equal cells are to share one text, which saves memory and time.
        spellings = dict(zip(distinct, distinct, strict=True)) | spellings
    if not spellings:
        return list(texts), causes
    return list(map(spellings.get, texts, texts)), causes


def sheet_of(kind: Kind, origin: str, records: Iterable[Mapping[str, object]]) -> Sheet:
    """Give a sheet of facts that the program worked out itself. `origin` stands for the file's name."""
    listed = list(records)
    cells = {}
    for name in kind.names:
        cells[name] = [as_text(record.get(name)) for record in listed]
    sheet, problems = validate(kind, origin, range(1, len(listed) + 1), cells)
    if problems:
        raise InputError(problems)
    return sheet


def check_values(form: Form, texts: list[str]) -> tuple[dict[str | None, str | None], Causes]:
    """Give each sound text's stored spelling, and each other one's cause."""
    causes: Causes = {}
    if not texts:
        return {}, causes  # without the cost of making a validator
    try:
        canonical = _adapter(form).validate_python(texts)
    except ValidationError as error:
        for fault in error.errors(include_url=False, include_input=False):
            faulty_text = texts[int(fault["loc"][0])]
            if fault["type"] == "value_error":  # raised by one of our own validators
                causes[faulty_text] = str(fault["ctx"]["error"])
            else:
                causes[faulty_text] = f"expected {form.expected}"
        texts = [text for text in texts if text not in causes]
        canonical = _adapter(form).validate_python(texts)
    return dict(zip(texts, canonical, strict=True)), causes


def annotation(form: Form) -> Any:
    """Give the form as a pydantic type that gives canonical text."""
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
    """Turn each row with a period in a month column into one for each of its six months."""
    for column in sheet.kind.columns:
        if column.form is not forms.MONTHS:
            continue
        texts = sheet.cells[column.name]
        if not any(text and is_period(text) for text in set(texts)):
            continue
        indexes = []
        months: list[str | None] = []
        for index, text in enumerate(texts):
            for month in months_of(text or ""):
                indexes.append(index)
                months.append(month)
        sheet = sheet.take(indexes)
        sheet.cells[column.name] = months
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
    loaded = {name: load_distinct(kind.column(name).form, sheet.cells[name]) for name in names}
    for texts in set(sheet.tuples(names)):
        for name, text in zip(names, texts, strict=True):
            setattr(fact, name, loaded[name][text])
        if any(fact.faults()):
            yield texts


def _folded(texts: Texts) -> Texts:
    folded: dict[str | None, str] = {text: text.casefold() for text in set(texts) if text is not None}
    return list(map(folded.get, texts))


def _repeated_keys(sheet: Sheet) -> Iterable[tuple[int, Problem]]:
    """Find the rows that repeat an earlier one's key. Participants match without regard to case."""
    kind = sheet.kind
    if not kind.key:
        return
    columns: list[Texts] = []
    for name in kind.key:
        if name in kind.parties:
            columns.append(_folded(sheet.cells[name]))
        else:
            columns.append(sheet.cells[name])
    if surely_distinct(zip(*columns, strict=True), len(sheet)):
        return
    keys = zip(*columns, strict=True)
    key_names = ", ".join(kind.key)
    first: dict[Values, int] = {}
    for index, (key, shown) in enumerate(zip(keys, sheet.keys(), strict=True)):
        earlier = first.setdefault(key, index)
        if earlier != index:
            cause = f"{kind.label(shown)} repeats the key of row {sheet.rows[earlier]} ({key_names})"
            yield index, sheet.problem(index, None, Message("conflicting_rows", cause))

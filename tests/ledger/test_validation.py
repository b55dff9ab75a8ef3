"""Validation's shortcuts, against checking every cell and every row."""

from dataclasses import replace
from random import Random

import pytest

from commands.readers.deals import Deal
from commands.readers.portfolios import Portfolio
from ledger import forms, validation
from ledger.catalog import all_kinds
from ledger.facts.load import LoadShift, LseLoad
from ledger.validation import check_values, validate

KINDS = [*all_kinds().values(), Deal.kind, Portfolio.kind]
FORMS_WITH_A_SHORTCUT = list(
    dict.fromkeys(c.form for kind in KINDS for c in kind.columns if c.form.as_stored)
)
TEXTS = {
    "number": ["0", "0.50", "0.25", "1", "1.5", "007", "120", "120.0"],
    "text": ["A", "a", "B", "export", "own", "e\u0301"],
    "month": ["2013-06", "2021-06", "2021-12"],
    "months": ["2013-06", "2021-06", "2021-winter"],
    "period": ["2013-summer", "2021-summer", "2021-winter"],
    "year": ["2013", "2021"],
    "date": ["2021-06-01", "2021-06-16", "2021-07-02"],
    "time": ["2021-07-15T14:00", "2021-07-15T16:00"],
    "auction": ["spot", "strip", "monthly-2021-12"],
}


def random_cells(random, kind, size):
    cells = {}
    for column in kind.columns:
        texts = list(column.form.choices or TEXTS.get(column.form.family) or [column.example])
        texts += [column.example or texts[0]] * len(texts)
        if column.optional:
            texts.append(None)
        cells[column.name] = random.choices(texts, k=size)
        cells[column.name][random.randrange(size)] = random.choice([None, "?\0"])
    return cells


def random_text(random, form):
    if form.family == "text":
        length = random.choice([0, 1, 3, form.max_length - 1, form.max_length])
        return "a" * length + random.choice(["", " ", "~", "\n", "\0", "e\u0301", "\ud800"])
    whole = "".join(random.choices("0019", k=random.choice([0, 1, 1, 2, 15, 16])))
    part = "".join(random.choices("0019", k=random.choice([0, 1, 2, 3, 20, 21])))
    return random.choice(["", "", "", "-"]) + whole + random.choice(["", f".{part}"])


@pytest.mark.parametrize("form", FORMS_WITH_A_SHORTCUT, ids=lambda form: form.name)
def test_a_text_that_looks_stored_is_sound_and_keeps_its_spelling(form):
    random = Random(1)
    texts = sorted({random_text(random, form) for _ in range(3000)})
    passed = [text for text in texts if form.as_stored.fullmatch(text)]
    assert 0 < len(passed) < len(texts)
    assert check_values(form, passed) == (dict(zip(passed, passed, strict=True)), {})


@pytest.mark.parametrize("bounds", [{"at_least": 1}, {"above": 1}, {"below": 1}, {"places": 2}])
def test_a_form_that_refuses_some_positive_number_checks_them_all(bounds):
    assert forms.number("n", "a number", **bounds).as_stored is None


def checked_cell_by_cell(column, texts, _shared):
    canonical, causes = check_values(column.form, [text for text in texts if text is not None])
    if None in texts and not column.optional:
        causes[None] = f"is blank; expected {column.form.expected}"
    return [column.default if text is None else canonical.get(text) for text in texts], causes


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)
def test_the_shortcuts_give_the_facts_and_faults_of_the_long_way(kind, monkeypatch):
    random = Random(kind.name)
    rows = range(2, 152)
    cells = random_cells(random, kind, len(rows))
    quick = validate(kind, "a.csv", rows, cells)
    shared = {name: set(texts) for name, texts in cells.items()}
    assert validate(kind, "a.csv", rows, cells, shared=shared) == quick
    monkeypatch.setattr(validation, "_checked", checked_cell_by_cell)
    monkeypatch.setattr(validation, "_faulty_rows", lambda sheet: list(range(len(sheet))))
    monkeypatch.setattr(validation, "surely_distinct", lambda *_: False)
    assert validate(kind, "a.csv", rows, cells) == quick


def test_one_repeated_key_among_many_is_found_whatever_its_case():
    lses = [*(f"L{number}" for number in range(99)), "l7"]
    constants = {"month": "2021-06", "district": "CONED", "zone": "J", "load_mw": "1"}
    cells = {name: [text] * len(lses) for name, text in constants.items()} | {"lse": lses}
    sheet, [problem] = validate(LseLoad.kind, "a.csv", range(100), cells)
    assert len(sheet) == 99
    assert problem.row == 99
    assert "repeats the key of row 7" in problem.cause


def test_a_slip_in_a_kinds_own_check_is_not_taken_for_a_column():
    class Slipped(LoadShift):
        def faults(self):
            return self.no_such_column

    kind = replace(LoadShift.kind, cls=Slipped)
    with pytest.raises(AttributeError, match="no_such_column"):
        validate(kind, "a.csv", range(50), random_cells(Random(1), kind, 50))

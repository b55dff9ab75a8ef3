"""Text that is split without a parser gives the cells that the csv module finds in it."""

import csv
import io
from itertools import product
from random import Random

import pytest

from commands.readers.formats import delimited
from commands.readers.formats.delimited import read_delimited


def rows_of(grid):
    return [list(row) for row in zip(*grid.columns, strict=True)]


def parsed(text, delimiter):
    return [row or [""] for row in csv.reader(io.StringIO(text), delimiter=delimiter, strict=True)]


def test_every_short_text_that_is_split_is_split_as_the_parser_would():
    quoted = 0
    for length in range(1, 9):
        for text in map("".join, product('a,"\n', repeat=length)):
            if grid := delimited._split(text, ","):
                assert rows_of(grid) == parsed(text, ","), text
                quoted += '"' in text
    assert quoted > 1000


@pytest.mark.parametrize("quoting", [csv.QUOTE_ALL, csv.QUOTE_MINIMAL])
def test_a_table_comes_back_as_it_was_written(quoting, monkeypatch):
    monkeypatch.setattr(delimited, "_LINES_AT_ONCE", 3)
    random = Random(1)
    was_split = set()
    for _ in range(500):
        delimiter = random.choice(delimited.DELIMITERS)
        pieces = ["a", "12", "é", *random.sample([delimiter, '"', "\n", "x y", "-"], 2)]
        width = random.randint(2, 4)
        cells = ["".join(random.choices(pieces, k=random.randint(0, 3))) for _ in range(5)]
        rows = [random.choices(cells, k=width) for _ in range(random.randint(1, 10))]
        out = io.StringIO()
        csv.writer(out, delimiter=delimiter, quoting=quoting, lineterminator="\n").writerows(rows)
        grid = read_delimited(f"sep={delimiter}\n{out.getvalue()}", len)
        assert rows_of(grid) == rows
        assert list(grid.rows) == list(range(1, len(rows) + 1))
        for column in grid.columns:
            assert len(set(map(id, column))) == len(set(column))
        was_split.add(grid.widths is None)
    assert was_split == {True, False}

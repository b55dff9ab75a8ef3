"""Whether each total is the sum of its rows."""

import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import accumulate

from commands.files.grids.grid import text_of
from commands.files.remarks import Remarks
from commands.files.tables.table import Table
from commands.files.words import key

Texts = Mapping[str, Sequence[str | None]]

_NUMBER = re.compile(r"-?[0-9]{1,20}(?:\.[0-9]{1,30})?")
_MOST_SOUGHT = 200  # totals whose rows lie scattered: each takes a pass over the table


def figures(texts: Sequence[str | None]) -> list[Decimal]:
    return [Decimal(text) if text and _NUMBER.fullmatch(text) else Decimal(0) for text in texts]


def rounding(text: str | None) -> Decimal:
    """A total is often shown with fewer decimals than its parts."""
    return Decimal(5).scaleb(-1 - len((text or "").partition(".")[2]))


def check_totals(table: Table, cleaned: Texts, labels: Mapping[int, str], remarks: Remarks) -> None:
    """`labels` has the rows of totals, by index."""
    order = sorted(labels)
    for name in table.cells:
        unit, texts = table.kind.column(name).form.unit, cleaned[name]
        if unit not in ("MW", "kW", "$"):
            continue
        values = figures(texts)
        parts = [Decimal(0) if index in labels else value for index, value in enumerate(values)]
        sums, latest, sought = [Decimal(0), *accumulate(parts)], dict[str, int](), 0
        for earlier, index, later in zip([-1, *order], order, [*order[1:], len(parts)], strict=False):
            alike, latest[labels[index]] = latest.get(labels[index], -1), index
            if not texts[index]:
                continue
            runs = [sums[index] - sums[start + 1] for start in (earlier, alike, -1) if start + 1 < index]
            if order[0] == 0:
                runs = [*runs, sums[later] - sums[index], sums[-1]]
            slack = min(rounding(texts[index]), Decimal("0.005") if unit == "$" else Decimal(1))
            if any(abs(values[index] - run) <= slack for run in runs):
                continue
            groups = _groups(table, index, labels[index]) if (sought := sought + 1) <= _MOST_SOUGHT else ()
            if not any(abs(values[index] - sum(parts[i] for i in group)) <= slack for group in groups):
                style = ",.2f" if unit == "$" else ",f"
                total, found = format(values[index], style), format(runs[0], style)
                cause = f"the total of {name} is {total}, but its rows sum to {found}"
                remarks.wrong_total(table.name, cause, table.rows[index], is_money=unit == "$")


def _groups(table: Table, index: int, label: str) -> Iterator[list[int]]:
    """The rows that share this total's other cells, and those that its label names: `NYC total`."""
    naming = [cells for name, cells in table.cells.items() if table.kind.column(name).form.family != "number"]
    filled = [cells for cells in naming if text_of(cells[index]) not in ("", label)]
    every = range(len(table.rows))
    if filled:
        yield [i for i in every if all(cells[i] == cells[index] for cells in filled)]
    if subject := key(re.sub(r"(?i)\b(?:sub-?)?totals?\b|\bfor\b", "", label)):
        yield [i for i in every if any(key(text_of(cells[i])) == subject for cells in naming)]

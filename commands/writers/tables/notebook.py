"""A report as a notebook or a Python prompt shows it: the terminal's table, cut short, with its warnings."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from html import escape

from commands.writers.report import NUMERIC, Report
from commands.writers.tables.layout import Column
from commands.writers.tables.plain_names import names_in
from commands.writers.tables.table import Table, table_lines
from commands.writers.tables.terminal import inert, inert_lines, page_width, wrapped
from ledger.errors import count

MOST_ROWS = 60
MOST_LINES = 200  # of a report that is text, such as an explanation
MOST_REMARKS = 20  # of the notes, and of the warnings

# Without these classes, Jupyter sets whatever lies between two dollar signs as mathematics.
_FRAME = '<div class="tex2jax_ignore mathjax_ignore">'
_NOTE = "white-space: pre-wrap"
_WARNING = "white-space: pre-wrap; border-left: 3px solid #d97706; padding-left: 0.5em"


def as_text(report: Report) -> str:
    """Give a report as plain text, for `repr` and `print`."""
    short = _shortened(report)
    page = page_width()
    lines = list(table_lines(short, page, MOST_ROWS))
    for warning in short.warnings:
        first, *rest = inert_lines(warning).split("\n")
        lines += wrapped(first, page, "warning: ")
        lines += [f"  {line}" for line in rest]
    return "\n".join(lines)


def as_html(report: Report) -> str:
    """Give a report as HTML, in which nothing that a user typed can act."""
    short = _shortened(report)
    parts = [_FRAME, *_body(short)]
    for note in short.notes:
        parts.append(f'<p style="{_NOTE}">{_escaped(note)}</p>')
    for warning in short.warnings:
        parts.append(f'<p style="{_WARNING}"><strong>Warning:</strong> {_escaped(warning)}</p>')
    parts.append("</div>")
    return "\n".join(parts)


def _shortened(report: Report) -> Report:
    """Cut all but the rows short. Those stay, for the totals."""
    brief = report.for_people
    if brief is not None and not isinstance(brief, Report):
        brief = _first(brief, MOST_LINES, "line")
    notes = _first(report.notes, MOST_REMARKS, "note")
    warnings = _first(report.warnings, MOST_REMARKS, "warning")
    return replace(report, for_people=brief, notes=notes, warnings=warnings)


def _first(texts: Sequence[str], most: int, noun: str) -> list[str]:
    if len(texts) <= most:
        return list(texts)
    return [*texts[:most], f"... and {count(len(texts) - most, f'more {noun}')}"]


def _escaped(text: str) -> str:
    return escape(inert_lines(text))


def _body(report: Report) -> Iterator[str]:
    brief = report if report.for_people is None else report.for_people
    if isinstance(brief, Report):
        yield f"<p><strong>{escape(inert(brief.title))}</strong></p>"
        yield from _table(brief, names_in(report))
    elif brief:
        text = "\n".join(map(inert, brief))
        yield f"<pre>{escape(text)}</pre>"
        if report.rows:
            yield f"<details><summary>{escape(inert(report.title))}, as a table</summary>"
            yield from _table(report, names_in(report))
            yield "</details>"


def _table(report: Report, names: Mapping[str, str]) -> Iterator[str]:
    if not report.rows:
        yield "<p>(no rows)</p>"
        return
    table = Table(report, MOST_ROWS)
    table.name_charges(names, page=sys.maxsize)
    columns = table.columns
    yield f"<table><thead>{_row(columns, table.headings, 'th')}</thead><tbody>"
    for section in table.sections():
        if section.heading is not None:
            yield _across(columns, section.heading, "th")
        for texts in section.rows:
            yield _row(columns, texts, "td")
        if section.total:
            yield _row(columns, section.total, "th")
    if table.left_out:
        yield _across(columns, table.left_out, "td")
    yield "</tbody>"
    if table.total:
        yield f"<tfoot>{_row(columns, table.total, 'th')}</tfoot>"
    yield "</table>"


def _row(columns: Iterable[Column], texts: Sequence[str], tag: str) -> str:
    cells = []
    for column in columns:
        side = "right" if column.field.style in NUMERIC else "left"
        cells.append(f'<{tag} style="text-align: {side}">{escape(texts[column.index])}</{tag}>')
    return f"<tr>{''.join(cells)}</tr>"


def _across(columns: Sequence[Column], text: str, tag: str) -> str:
    return f'<tr><{tag} colspan="{len(columns)}" style="text-align: left">{escape(text)}</{tag}></tr>'

"""From paths to sheets of sound facts, with every fault of every file."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from hashlib import sha256
from itertools import compress
from typing import Any, TypeVar

from commands.files.grids.formats import SUFFIXES
from commands.files.grids.grid import text_of
from commands.files.options import ReadOptions
from commands.files.progress import track
from commands.files.remarks import Remarks
from commands.files.sources.paths import File, walk_each
from commands.files.tables.columns import Cleaned, clean_column, constant_column
from commands.files.tables.detection import NoTable, kinds_named
from commands.files.tables.headings import column_named, vocabulary
from commands.files.tables.styles import style_of
from commands.files.tables.survey import Survey
from commands.files.tables.table import Table
from commands.files.tables.totals import total_rows
from commands.files.values.spelling import Style
from commands.files.words import key
from ledger.catalog import all_kinds
from ledger.errors import InputError, Problem, did_you_mean
from ledger.kinds import Kind
from ledger.sheets import Sheet, SourceFile
from ledger.validation import validate

T = TypeVar("T")

_NO_OPTIONS = ReadOptions()


@dataclass
class Reading:
    sheets: list[Sheet]
    files: list[SourceFile]
    problems: list[Problem]
    warnings: list[str]


def read(
    paths: Sequence[str | os.PathLike[str]],
    options: ReadOptions = _NO_OPTIONS,
    kinds: Sequence[Kind] | None = None,
) -> Reading:
    """Read files, folders, zips and standard input ("-") as facts of `kinds`, or of the catalog.

    Bad input raises nothing: its faults are in `problems`, and the sound rows are still in `sheets`.
    """
    remarks = Remarks()
    reading = Reading([], [], remarks.problems, remarks.warnings)
    kinds = _chosen(list(all_kinds().values()) if kinds is None else kinds, options, remarks)
    if remarks.problems:
        return reading
    survey = Survey(kinds, options, remarks)
    for path, files in walk_each(paths, SUFFIXES, remarks):
        before = len(reading.files), len(remarks.problems)
        for file in track(files, f"Reading {path}"):
            with remarks.about(file.name):
                try:
                    _read_file(file, survey, reading)
                except NoTable as error:
                    if file.name == path:
                        raise
                    remarks.warn(file.name, f"not used: {error.cause}")
        if before == (len(reading.files), len(remarks.problems)):
            remarks.refuse(
                path, "holds no table of facts; expected CSV, TSV, XLSX, XLS, ODS, JSON or JSON Lines"
            )
    if not remarks.problems:
        _check_options_used(survey, reading)
    reading.warnings = list(dict.fromkeys(remarks.warnings))
    return reading


def read_rows(
    kind: Kind, paths: Sequence[str | os.PathLike[str]], options: ReadOptions, warnings: list[str]
) -> list[Any]:
    """The rows of a kind that is never recorded, so that nothing else need be checked before refusing."""
    reading = read(paths, options, [kind])
    if reading.problems:
        raise InputError(reading.problems)
    warnings += reading.warnings
    return [row for sheet in reading.sheets for row in sheet.facts()]


def _chosen(kinds: Sequence[Kind], options: ReadOptions, remarks: Remarks) -> Sequence[Kind]:
    """The kinds that the options leave, once the options are known to be sound."""
    if options.kind is not None:
        if not (kind := kinds_named(options.kind, kinds)[0]):
            names = [kind.name for kind in kinds]
            hint = did_you_mean(options.kind, names) or f"; the kinds are {', '.join(names)}"
            remarks.refuse("--kind", f"is not a kind of fact{hint}", value=options.kind)
            return []
        kinds = [kind]
    columns = {name for kind in kinds for name in kind.names}
    owner = kinds[0].name if len(kinds) == 1 else "any kind"
    targets = [("--set", name) for name in options.constants if not any(column_named(k, name) for k in kinds)]
    for target in options.renames.values():
        if target.strip() and not any(key(target) in vocabulary(kind) for kind in kinds):
            targets.append(("--map", target))
    for option, name in targets:
        remarks.refuse(option, f"is not a column of {owner}{did_you_mean(name, columns)}", value=name)
    return kinds


def _check_options_used(survey: Survey, reading: Reading) -> None:
    """An option that met nothing is a slip, and what it was meant to supply is missing."""
    if not reading.sheets:
        return
    kinds = {sheet.kind for sheet in reading.sheets}
    for heading, target in survey.options.renames.items():
        if key(heading) not in survey.headings_met:
            survey.remarks.refuse("--map", "no table has this heading", value=heading)
        elif target.strip() and not any(key(target) in vocabulary(kind) for kind in kinds):
            survey.remarks.refuse("--map", "no kind that was read has this column", value=target)
    for name in survey.options.constants:
        if not any(column_named(kind, name) for kind in kinds):
            survey.remarks.refuse("--set", "no kind that was read has this column", value=name)


def _read_file(file: File, survey: Survey, reading: Reading) -> None:
    tables = survey.tables(file)
    reading.files.append(SourceFile(file.name, sha256(file.data).hexdigest()))
    style = style_of(tables, survey.options, survey.remarks)
    reading.sheets += [_sheet(table, style, survey.remarks) for table in tables]


def _sheet(table: Table, style: Style, remarks: Remarks) -> Sheet:
    kind = table.kind
    columns: dict[str, Cleaned] = {}
    for name in track(table.cells, f"Checking {table.name}", len(table.cells)):
        columns[name] = clean_column(table, kind.column(name), style, remarks)
    left_out = total_rows(table, {name: column.texts for name, column in columns.items()}, remarks)
    for name in table.constants:
        columns[name] = constant_column(table, kind.column(name), columns.get(name), remarks)

    # A cell that cannot be read goes on as a blank, so that the other faults of its row are found too.
    unread: set[tuple[int | None, str | None]] = set()
    for name, column in columns.items():
        for index, cell in enumerate(table.cells[name] if column.causes else ()):
            if cell in column.causes and index not in left_out:
                unread.add((table.rows[index], name))
                remarks.refuse(table.name, column.causes[cell], table.rows[index], name, text_of(cell))
    kept = [index not in left_out for index in range(len(table.rows))] if left_out else None

    def of_facts(values: Sequence[T]) -> Sequence[T]:
        return list(compress(values, kept)) if kept else values

    cells = {name: of_facts(column.texts) for name, column in columns.items()}
    written = {name: of_facts(column.written) for name, column in columns.items()}
    sheet, problems = validate(kind, table.name, of_facts(table.rows), cells, written)
    # A fault of --set is told once, not for every row.
    supplied = set(table.constants) - set(table.cells)
    remarks.problems += dict.fromkeys(
        replace(problem, file="--set", row=None) if problem.column in supplied else problem
        for problem in problems
        if (problem.row, problem.column) not in unread
    )
    sheet = replace(sheet, silent=table.silent)
    unread_rows = {row for row, _ in unread}
    return sheet.without({i for i, row in enumerate(sheet.rows) if row in unread_rows}) if unread else sheet

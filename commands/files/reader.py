"""From paths to sheets of sound facts, with every fault of every file."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from hashlib import sha256
from typing import Any

from commands.files import profiles
from commands.files.company import UNNAMED, Company, company_given, is_all_of
from commands.files.deals import Deal, read_deals, usual_side
from commands.files.grids import web_pages
from commands.files.grids.formats import SUFFIXES
from commands.files.options import Paths, ReadOptions
from commands.files.profiles import Understood
from commands.files.progress import track
from commands.files.questions import Unanswered
from commands.files.remarks import Remarks
from commands.files.run_date import run_date, with_run_date
from commands.files.sources.paths import File, walk_each
from commands.files.survey import Survey
from commands.files.tables.checking import sheet_of
from commands.files.tables.detection import NoTable, kinds_named
from commands.files.tables.styles import style_of
from commands.files.tables.vocabulary import column_named, vocabulary
from commands.files.understanding import check_options_used
from commands.files.words import key
from ledger import forms
from ledger.catalog import all_kinds
from ledger.errors import InputError, Problem, did_you_mean
from ledger.facts.load import LseLoad, Participant
from ledger.facts.our_company import OurCompany, as_facts
from ledger.kinds import Kind
from ledger.sheets import Sheet, SourceFile

_NO_OPTIONS = ReadOptions()


@dataclass
class Reading:
    sheets: list[Sheet]
    files: list[SourceFile]
    problems: list[Problem]
    warnings: list[str]
    tables: list[Understood] = field(default_factory=list)  # faulty and unknown ones too
    unconfirmed: list[Unanswered] = field(default_factory=list)  # new recipes that nobody has confirmed

    def remember(self, options: ReadOptions) -> list[str]:
        """Save the profile that the options ask for, once the files are accepted. Gives notes."""
        layouts = [table.layout for table in self.tables if table.kind and table.layout.headings]
        return [profiles.save(options.save_profile, layouts)] if options.save_profile else []


def read(
    paths: Paths,
    options: ReadOptions = _NO_OPTIONS,
    kinds: Sequence[Kind] | None = None,
    *,
    totals_bind: bool = False,
) -> Reading:
    """Read files, folders, zips and standard input ("-") as facts of `kinds`, or of the catalog.

    Bad input raises nothing: its faults are in `problems`, and the sound rows are still in `sheets`.
    With `totals_bind`, a total of dollars that is not the sum of its rows is a fault, and not a warning.
    """
    if options.save_profile is not None:
        profiles.check_name(options.save_profile)
    remarks = Remarks(totals_bind=totals_bind)
    kinds = _chosen([*all_kinds().values(), OurCompany.kind] if kinds is None else kinds, options, remarks)
    survey = Survey(kinds, options, remarks)
    reading = Reading([], [], remarks.problems, remarks.warnings, survey.understood)
    if remarks.problems:
        return reading
    read_kinds: list[Kind] = []
    for path, files in walk_each(paths, SUFFIXES, remarks):
        before = len(reading.files), len(remarks.problems)
        for file in track(files, f"Reading {path}"):
            with remarks.about(file.name):
                try:
                    read_kinds += _read_file(file, survey, reading)
                except (NoTable, web_pages.WebPage) as error:
                    is_table = (
                        error.has_figures
                        if isinstance(error, NoTable)
                        else not file.name.lower().endswith(web_pages.SUFFIXES)
                    )
                    if file.name == path or is_table:
                        raise
                    remarks.warn(file.name, f"not used: {error.cause}")
        if before == (len(reading.files), len(remarks.problems)):
            remarks.refuse(
                path, "holds no table of facts; expected CSV, TSV, XLSX, XLS, ODS, JSON or JSON Lines"
            )
    check_options_used(options, reading.tables, read_kinds, remarks)
    reading.problems = list(dict.fromkeys(remarks.problems))
    reading.warnings = list(dict.fromkeys(remarks.warnings))
    return reading


def read_rows(
    kind: Kind, paths: Paths, options: ReadOptions, warnings: list[str], *, totals_bind: bool = False
) -> list[Any]:
    """The rows of a kind that is never recorded, so that nothing else need be checked before refusing."""
    reading = read(paths, options, [kind], totals_bind=totals_bind)
    if reading.problems:
        raise InputError(reading.problems)
    warnings += [*reading.warnings, *reading.remember(options)]
    return [row for sheet in reading.sheets if sheet.kind is kind for row in sheet.facts()]


def _chosen(kinds: Sequence[Kind], options: ReadOptions, remarks: Remarks) -> Sequence[Kind]:
    """The kinds that the options leave, once the options are known to be sound."""
    if options.kind is not None:
        kinds = [*kinds, *[Deal.kind] * Survey(kinds, options, remarks).takes_deals]
        if not (kind := kinds_named(options.kind, kinds)[0]):
            names = [kind.name for kind in kinds]
            hint = did_you_mean(options.kind, names) or f"; the kinds are {', '.join(names)}"
            remarks.refuse("--kind", f"is not a kind of fact{hint}", value=options.kind)
            return []
        kinds = [kind]
    every = [*kinds, *[Deal.kind] * Survey(kinds, options, remarks).takes_deals]
    columns = {name for kind in every for name in kind.names}
    owner = kinds[0].name if len(kinds) == 1 else "any kind"
    targets = [("--set", name) for name in options.constants if not any(column_named(k, name) for k in every)]
    for target in options.renames.values():
        if target.strip() and not any(key(target) in vocabulary(kind) for kind in every):
            targets.append(("--map", target))
    for option, name in targets:
        remarks.refuse(option, f"is not a column of {owner}{did_you_mean(name, columns)}", value=name)
    if len(options.company or "") > forms.ID_LENGTH:
        remarks.refuse("--company", f"is longer than the limit of {forms.ID_LENGTH} characters")
    return kinds


def _read_file(file: File, survey: Survey, reading: Reading) -> list[Kind]:
    """Gives the kinds of its tables."""
    found, remarks = survey.tables(file), survey.remarks
    reading.files.append(SourceFile(file.name, sha256(file.data).hexdigest()))
    tables = [each.table for each in found]
    dates = next((each.options.dates for each in found if each.options.dates), None)
    decimal = next((each.options.decimal for each in found if each.options.decimal), None)
    style = style_of(tables, replace(survey.options, dates=dates, decimal=decimal), remarks)
    name = next((table.company_name for table in tables if table.company_name), "")
    for table, options, caption in found:
        company = company_given(options)
        if table.lacks_company:
            table.constants[table.lacks_company] = company or UNNAMED + name
        if table.kind is Deal.kind:
            side = usual_side(options, caption, has_load=any(t.kind is LseLoad.kind for t in tables))
            sheet, sheets = read_deals(table, style, survey.kinds, remarks, side)
        else:
            sheet = sheet_of(table, style, remarks)
            sheets = as_facts(sheet) if table.kind is OurCompany.kind else [sheet]
        if (
            company
            and table.rows
            and (table.lacks_company or (options.company and is_all_of(sheet, company)))
        ):
            named = [(table.rows[0], (company, name or None))]
            reading.sheets.append(Company.of(Participant.kind, table.name, named))
        drawn = run_date(caption.titles, caption.file, style.dates or "month-first")
        reading.sheets += with_run_date(sheets, drawn)
    return [table.kind for table in tables]

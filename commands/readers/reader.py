"""From paths to sheets of sound facts, with every fault of every file."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from hashlib import sha256

from commands.process.progress import track
from commands.readers.formats import web_pages
from commands.readers.formats.formats import SUFFIXES
from commands.readers.guessing.detection import NoTable, kinds_named
from commands.readers.guessing.guesser import METER_DATA, lists_of
from commands.readers.one_file import FileReading
from commands.readers.options import Layout, Paths, ReadOptions
from commands.readers.questions import Unanswered
from commands.readers.recipes import profiles
from commands.readers.recipes.cookbook import Cookbook, FollowedRecipe, remember
from commands.readers.remarks import Remarks
from commands.readers.sources.paths import File, walk_each
from commands.readers.survey import Survey
from commands.readers.tables.vocabulary import column_named, vocabulary
from commands.readers.understanding import Understood, check_options_used
from commands.readers.words import key
from ledger import forms
from ledger.catalog import all_kinds
from ledger.errors import Problem, count, did_you_mean, some
from ledger.facts.our_company import OurCompany
from ledger.kinds import Kind
from ledger.messages import Argument, Call, Message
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
    followed: list[FollowedRecipe] = field(default_factory=list)

    def remember(self, options: ReadOptions) -> list[str]:
        """Keep the recipes that were asked for or confirmed, once the files are accepted. Gives notes."""
        return remember(self.followed, options)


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
    cookbook = Cookbook(options, remarks, [kind.name for kind in (*kinds, *lists_of(kinds))])
    survey = Survey(kinds, cookbook)
    reading = Reading(
        sheets=[],
        files=[],
        problems=remarks.problems,
        warnings=remarks.warnings,
        unconfirmed=cookbook.unconfirmed,
        followed=cookbook.followed,
    )
    if remarks.problems:
        return reading
    read_kinds: list[Kind] = []
    for path, files in walk_each(paths, SUFFIXES, remarks):
        before = len(reading.files), len(remarks.problems)
        meter_files = []
        for file in track(files, f"Reading {path}"):
            with remarks.about(file.name):
                try:
                    read_kinds += _read_file(file, survey, reading)
                except (NoTable, web_pages.WebPage) as error:
                    if file.name == path or _seems_a_table(file, error):
                        raise
                    if error.cause.code == METER_DATA:
                        meter_files.append(file.name)
                    else:
                        remarks.warn(file.name, Message("not_used", "not used: ", error.cause))
        is_fruitless = before == (len(reading.files), len(remarks.problems))
        if meter_files and is_fruitless:
            remarks.refuse(path, _left_for_meter(meter_files))
        elif meter_files:
            remarks.warn(path, _left_for_meter(meter_files))
        elif is_fruitless:
            remarks.refuse(
                path,
                Message(
                    "no_table",
                    "holds no table of facts; expected CSV, TSV, XLSX, XLS, ODS, JSON or JSON Lines",
                ),
            )
    check_options_used(options, reading.tables, read_kinds, remarks)
    cookbook.close()
    reading.problems = list(dict.fromkeys(remarks.problems))
    reading.warnings = list(dict.fromkeys(remarks.warnings))
    return reading


def _left_for_meter(names: Sequence[str]) -> Message:
    files = count(len(names), "file")
    reads = Call("meter", ...)
    return Message(METER_DATA, f"not used: {files} of meter data, which ", reads, f" reads: {some(names, 2)}")


def _seems_a_table(file: File, error: NoTable | web_pages.WebPage) -> bool:
    """Say whether a file that gave no facts is too like a table to be passed over."""
    if isinstance(error, NoTable):
        return error.has_figures
    return not file.name.lower().endswith(web_pages.SUFFIXES)


def _chosen(kinds: Sequence[Kind], options: ReadOptions, remarks: Remarks) -> Sequence[Kind]:
    """Give the kinds that the options leave, and refuse any option that is unsound."""
    if options.kind is not None:
        kinds = [*kinds, *lists_of(kinds)]
        if not (kind := kinds_named(options.kind, kinds)[0]):
            names = [kind.name for kind in kinds]
            hint = did_you_mean(options.kind, names) or f"; the kinds are {', '.join(names)}"
            remarks.refuse(
                Argument("kind"), Message("unknown_kind", f"is not a kind of fact{hint}"), value=options.kind
            )
            return []
        kinds = [kind]
    _check_column_names(kinds, options, remarks)
    if len(options.company or "") > forms.ID_LENGTH:
        cause = Message("bad_argument", f"is longer than the limit of {forms.ID_LENGTH} characters")
        remarks.refuse(Argument("company"), cause)
    return kinds


def _check_column_names(kinds: Sequence[Kind], options: ReadOptions, remarks: Remarks) -> None:
    """Refuse each constant and rename that names no column of these kinds."""
    every = [*kinds, *lists_of(kinds)]
    columns = {name for kind in every for name in kind.names}
    owner = kinds[0].name if len(kinds) == 1 else "any kind"
    targets = [
        (Argument("constants"), name)
        for name in options.constants
        if not any(column_named(k, name) for k in every)
    ]
    for target in options.renames.values():
        if target.strip() and not any(key(target) in vocabulary(kind) for kind in every):
            targets.append((Argument("renames"), target))
    for option, name in targets:
        remarks.refuse(
            option,
            Message("unknown_column", f"is not a column of {owner}{did_you_mean(name, columns)}"),
            value=name,
        )


def _read_file(file: File, survey: Survey, reading: Reading) -> list[Kind]:
    """Add one file's facts to a reading, and give the kinds of its tables."""
    one = FileReading(file, survey)
    try:
        one.read()
    except NoTable:
        if survey.options.save_recipe:
            one.skeleton()
        raise
    finally:
        reading.tables += [Understood(t.name, t.kind.name, {}, Layout(())) for t in one.contents.published]
        reading.tables += [found.understood() for found in one.contents.found]
    reading.files.append(SourceFile(file.name, sha256(file.data).hexdigest(), one.recipe_text))
    reading.sheets += one.sheets
    return one.kinds

"""The groups of options that commands share."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

from ledger.messages import Message

if TYPE_CHECKING:
    from commands.readers.options import ReadOptions
    from commands.readers.questions import Question as ReadersQuestion
    from commands.reports.explain.explain import Detail
    from commands.writers.report import Report
    from ledger.store.batches import Stamp
    from ledger.store.snapshot import Snapshot
    from ledger.store.store import Store

# --ledger given before the command's name.
chosen_ledger: list[str] = []

LEDGER_HELP = "A SQLite file or a PostgreSQL URL. Default: $ICAP_LEDGER, else ledger.db."
LedgerOption = Annotated[str | None, Option("--ledger", metavar="PATH|URL", help=LEDGER_HELP)]
OutputOption = Annotated[
    Path | None, Option("--output", "-o", help="Write to this file; its ending sets the format.")
]
ParticipantArgument = Annotated[
    str | None, Argument(metavar="PARTICIPANT", help="A participant's id, like CITY.")
]
MonthArgument = Annotated[str, Argument(metavar="MONTH", help="Like 2021-06.")]
KindArgument = Annotated[str, Argument(metavar="KIND", help="A kind of fact, like load_shift.")]
VersionOption = Annotated[
    int | None, Option("--version", metavar="N", help="Use this issued version, not today's facts.")
]
DateOption = Annotated[str | None, Option("--date", metavar="DATE", help="The invoice date. Default: today.")]
AsOfOption = Annotated[
    str | None, Option("--as-of", metavar="BATCH|WHEN", help="As known at a batch, date or time.")
]
FullOption = Annotated[bool, Option("--full", help="Do not fold long lists. Only tables fold them.")]
DepthOption = Annotated[
    int | None, Option("--depth", metavar="N", min=0, help="Stop each tree so many steps down.")
]
InterestOption = Annotated[
    bool, Option("--interest", help="Start interest on the changes, from when each was due.")
]


def _text(flag: str, metavar: str, help: str) -> Any:
    return Option(flag, metavar=metavar, help=help)


@dataclass
class Place:
    ledger: LedgerOption = None

    def location(self) -> str:
        from ledger.store.location import default_location

        return self.ledger or next(iter(chosen_ledger), "") or default_location()

    def store(self) -> "Store":
        from ledger.store.store import Store

        return Store(self.location())


@dataclass
class Output(Place):
    format: Annotated[
        Literal["table", "csv", "json", "xlsx", "parquet"] | None, Option("--format", help="Default: table.")
    ] = None
    output: OutputOption = None

    def __post_init__(self) -> None:
        if str(self.output) == "-":
            self.output = None

    def store(self) -> "Store":
        from commands.cli.printing import check_destination
        from ledger.store.location import refuse_as_output

        refuse_as_output(self.location(), self.output)
        check_destination(self.format, self.output)
        return super().store()

    def show(self, report: "Report") -> None:
        from commands.cli.printing import show

        show(report, self.format, self.output)


def _is_at_terminal() -> bool:
    """Say whether a person can be asked. Data on standard input comes from a pipe or a file, so not then."""
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stderr))


def _ask(question: "ReadersQuestion") -> str | None:
    from commands.cli.prompts import ask

    return ask(question)


@dataclass
class Files:
    kind: Annotated[str | None, _text("--kind", "KIND", "The kind of fact, where a file does not say.")] = (
        None
    )
    map: Annotated[
        list[str] | None,
        _text("--map", "HEADING=COLUMN", "Say which column a heading is; HEADING= passes it over."),
    ] = None
    set: Annotated[
        list[str] | None,
        _text("--set", "COLUMN=VALUE", "Supply a column that the file lacks, or fill its blanks."),
    ] = None
    sheet: Annotated[str | None, _text("--sheet", "NAME", "Read only this sheet of a workbook.")] = None
    encoding: Annotated[str | None, _text("--encoding", "NAME", "The text encoding, like cp1252.")] = None
    dates: Annotated[Literal["month-first", "day-first"] | None, Option(help="How to read 6/7/2021.")] = None
    decimal: Annotated[Literal["point", "comma"] | None, Option(help="The decimal mark.")] = None
    company: Annotated[
        str | None, _text("--company", "ID", "Whose rows they are, where a file does not say.")
    ] = None
    save_profile: Annotated[
        str | None, _text("--save-profile", "NAME", "Keep these options for files with the same header.")
    ] = None
    no_profile: Annotated[bool, Option("--no-profile", help="Use no saved profile.")] = False
    recipe: Annotated[str | None, _text("--recipe", "FILE", "Read by this recipe, with no guessing.")] = None
    save_recipe: Annotated[
        str | None, _text("--save-recipe", "FILE", "Write the recipe to this .toml file, to change or keep.")
    ] = None
    answer: Annotated[
        list[str] | None, _text("--answer", "ID=CHOICE", "Answer a question about a file; repeatable.")
    ] = None

    def options(self) -> "ReadOptions":
        from commands.readers.options import ReadOptions
        from ledger.errors import UsageError

        for flag, pairs in (("--map", self.map), ("--set", self.set), ("--answer", self.answer)):
            if wrong := [pair for pair in pairs or () if "=" not in pair]:
                raise UsageError(
                    Message("bad_argument", f"{flag} '{wrong[0]}': expected two parts with = between")
                )
        renames = dict(pair.rsplit("=", 1) for pair in self.map or ())
        constants = dict(pair.split("=", 1) for pair in self.set or ())
        return ReadOptions(
            self.kind,
            renames,
            constants,
            self.encoding,
            self.dates,
            self.decimal,
            self.sheet,
            self.company,
            self.save_profile,
            not self.no_profile,
            recipe=self.recipe,
            save_recipe=self.save_recipe,
            answers=dict(pair.split("=", 1) for pair in self.answer or ()),
            ask=_ask if _is_at_terminal() else None,
        )

    def options_for_others(self) -> "ReadOptions":
        """Give the options for a command's other files, which share only the answers."""
        from commands.readers.options import ReadOptions
        from commands.readers.questions import asking_from

        own = self.options()
        return ReadOptions(ask=asking_from(own.answers, own.ask))


@dataclass
class Write(Output):
    reason: Annotated[str | None, _text("--reason", "TEXT", "Why, for the log.")] = None
    actor: Annotated[
        str | None, _text("--actor", "NAME", "Who is writing. Default: $ICAP_LEDGER_ACTOR, else your login.")
    ] = None
    recorded_at: Annotated[
        str | None, _text("--recorded-at", "WHEN", "Record it under an earlier date, to load history.")
    ] = None
    dry_run: Annotated[bool, Option("--dry-run", help="Show what would change, and record nothing.")] = False

    def stamp(self) -> "Stamp":
        from commands.reports.common import arguments
        from ledger.store.batches import Stamp

        return Stamp(self.reason, self.actor, arguments.moment(self.recorded_at, "recorded_at"), self.dry_run)


@dataclass
class Question(Files, Output):
    as_of: AsOfOption = None
    participant: Annotated[
        list[str] | None, _text("--participant", "ID", "Only this participant; repeatable.")
    ] = None
    what_if: Annotated[
        list[str] | None, _text("--with", "PATH...", "Try the facts in these files, without recording them.")
    ] = None

    def sole_participant(self, argument: str | None) -> str:
        from ledger.errors import UsageError

        named = {name.casefold(): name for name in (argument, *(self.participant or ())) if name}
        if len(named) != 1:
            raise UsageError(Message("bad_argument", "name one participant"))
        return named.popitem()[1]

    def detail(self, full: bool, depth: int | None) -> "Detail":
        from commands.cli.printing import format_for
        from commands.reports.explain.explain import Detail
        from commands.writers.tables.terminal import PAGE_WIDTH, page_width

        fold = not full and format_for(self.format, self.output) == "table"
        return Detail(fold, depth, PAGE_WIDTH if self.output else page_width())

    @contextmanager
    def opened(self, files: Files | None = None) -> Iterator["Opened"]:
        """Open the ledger. The answers given for a command's own `files` serve those of --with too."""
        from commands.reports.common import arguments
        from commands.reports.common.participants import registered

        as_of, warnings = arguments.as_of(self.as_of), list[str]()
        with self.store() as store:
            snapshot = store.snapshot(as_of)
            if self.what_if:
                from commands.reports.import_plan.what_if import what_if

                options = files.options_for_others() if files else self.options()
                snapshot, warnings = what_if(snapshot, self.what_if, options)
            yield Opened(self, store, snapshot, registered(snapshot, self.participant or ()), warnings)


@dataclass
class Opened:
    """A ledger opened for a report."""

    question: Question
    store: "Store"
    snapshot: "Snapshot"
    participants: list[str]
    warnings: list[str]

    def narrowed(self, report: "Report") -> "Report":
        return replace(report.only(self.participants), warnings=[*self.warnings, *report.warnings])

    def show(self, report: "Report") -> None:
        self.question.show(self.narrowed(report))

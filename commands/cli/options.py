"""The groups of options that commands share."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

from commands.operations.base import Presentation
from commands.operations.declaring import About
from commands.operations.doors import OpenLedger
from commands.operations.parameters import PLAIN, READING, VIEWING, WRITING
from commands.readers.options import DateOrder, DecimalMark, ReadOptions
from ledger.errors import UsageError
from ledger.messages import Message

if TYPE_CHECKING:
    from commands.cli.viewing import CommandView
    from commands.readers.questions import Question as ReadersQuestion
    from commands.writers.report import Report
    from ledger.store.batches import Stamp
    from ledger.store.store import Store

LEDGER = About("A SQLite file or a PostgreSQL URL. Default: $ICAP_LEDGER, else ledger.db.", "PATH|URL")
LedgerOption = Annotated[str | None, Option("--ledger", metavar=LEDGER.metavar, help=LEDGER.help)]
OutputOption = Annotated[
    Path | None, Option("--output", "-o", help="Write to this file; its ending sets the format.")
]


@dataclass(eq=False, repr=False)
class Place:
    """The option that names the ledger."""

    ledger: Annotated[str | None, LEDGER] = None

    def location(self) -> str:
        from ledger.store.location import default_location

        return self.ledger or default_location()

    def store(self) -> "Store":
        from ledger.store.location import means_memory
        from ledger.store.store import Store

        if means_memory(self.location()):
            cause = (
                "a ledger in memory would be lost when this command ends, so only Python can have one; "
                "name a file with --ledger or ICAP_LEDGER"
            )
            raise UsageError(Message("bad_argument", cause))
        return Store(self.location())

    @contextmanager
    def opened(self, stamp: "Stamp | None" = None) -> Iterator[OpenLedger]:
        from ledger.store.batches import Stamp

        with self.store() as store:
            yield OpenLedger(store, stamp or Stamp(), Presentation(may_start_processes=True))


@dataclass(eq=False, repr=False)
class Output(Place):
    """The options that say where a report goes, and in which format."""

    format: Annotated[Literal["table", "csv", "json", "xlsx", "parquet"] | None, About("Default: table.")] = (
        None
    )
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

    def is_table(self) -> bool:
        from commands.cli.printing import format_for

        return format_for(self.format, self.output) == "table"

    def show(self, report: "Report") -> None:
        from commands.cli.printing import show

        show(report, self.format, self.output)


@dataclass(eq=False, repr=False)
class Files:
    """The options for reading files."""

    kind: Annotated[str | None, READING["kind"]] = None
    renames: Annotated[Sequence[str] | None, READING["renames"]] = None
    constants: Annotated[Sequence[str] | None, READING["constants"]] = None
    sheet: Annotated[str | None, READING["sheet"]] = None
    encoding: Annotated[str | None, READING["encoding"]] = None
    dates: Annotated[DateOrder | None, READING["dates"]] = None
    decimal: Annotated[DecimalMark | None, READING["decimal"]] = None
    company: Annotated[str | None, READING["company"]] = None
    save_profile: Annotated[str | None, READING["save_profile"]] = None
    no_profile: Annotated[bool, READING["profiles"]] = False
    recipe: Annotated[str | None, READING["recipe"]] = None
    save_recipe: Annotated[str | None, READING["save_recipe"]] = None
    answers: Annotated[Sequence[str] | None, READING["answers"]] = None

    def options(self) -> ReadOptions:
        return ReadOptions(
            kind=self.kind,
            renames=dict(pair.rsplit("=", 1) for pair in self._pairs("renames")),
            constants=dict(pair.split("=", 1) for pair in self._pairs("constants")),
            encoding=self.encoding,
            dates=self.dates,
            decimal=self.decimal,
            sheet=self.sheet,
            company=self.company,
            save_profile=self.save_profile,
            profiles=not self.no_profile,
            recipe=self.recipe,
            save_recipe=self.save_recipe,
            answers=dict(pair.split("=", 1) for pair in self._pairs("answers")),
            ask=_ask if _is_at_terminal() else None,
        )

    def options_for_others(self) -> ReadOptions:
        """Give the options for a command's other files, which share only the answers."""
        from commands.readers.questions import asking_from

        own = self.options()
        return ReadOptions(ask=asking_from(own.answers, own.ask))

    def _pairs(self, name: str) -> Sequence[str]:
        pairs = getattr(self, name) or ()
        for pair in pairs:
            if "=" not in pair:
                cause = f"{READING[name].flag} '{pair}': expected two parts with = between"
                raise UsageError(Message("bad_argument", cause))
        return pairs


def _is_at_terminal() -> bool:
    """Say whether a person can be asked. Data on standard input comes from a pipe or a file, so not then."""
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stderr))


def _ask(question: "ReadersQuestion") -> str | None:
    from commands.cli.prompts import ask

    return ask(question)


@dataclass(eq=False, repr=False)
class Write(Output):
    """The options of every write."""

    reason: Annotated[str | None, WRITING["reason"]] = None
    actor: Annotated[str | None, WRITING["actor"]] = None
    recorded_at: Annotated[str | None, WRITING["recorded_at"]] = None
    dry_run: Annotated[bool, WRITING["dry_run"]] = False

    def stamp(self) -> "Stamp":
        from commands.reports.common import arguments
        from ledger.store.batches import Stamp

        recorded_at = arguments.moment(self.recorded_at, "recorded_at")
        return Stamp(self.reason, self.actor, recorded_at, self.dry_run)


@dataclass
class Tree:
    """How much of an explanation is shown."""

    full: Annotated[bool, About("Do not fold long lists. Only tables fold them.")] = False
    depth: Annotated[
        int | None, Option("--depth", metavar="N", min=0, help="Stop each tree so many steps down.")
    ] = None

    def is_given(self) -> bool:
        return self.full or self.depth is not None

    def require_explained(self, explain: bool) -> None:
        if self.is_given() and not explain:
            raise UsageError(Message("conflicting_arguments", "--full and --depth go with --explain"))


@dataclass(eq=False, repr=False)
class Question(Files, Output):
    """The options of every report."""

    as_of: Annotated[str | None, VIEWING["as_of"]] = None
    participant: Annotated[Sequence[str] | None, VIEWING["participant"]] = None
    what_if: Annotated[Sequence[str] | None, VIEWING["what_if"]] = None

    def sole_participant(self, argument: str | None) -> str:
        """Give the one participant that the argument and --participant name between them."""
        names = [argument, *(self.participant or ())]
        named = {name.casefold(): name for name in names if name}
        if len(named) != 1:
            raise UsageError(Message("bad_argument", "name one participant"))
        return named.popitem()[1]

    @contextmanager
    def view(self, tree: Tree | None = None, *, has_own_files: bool = False) -> Iterator["CommandView"]:
        """Open the ledger. Where a command has files of its own, those of --with share only the answers."""
        from commands.cli.viewing import CommandView
        from commands.reports.common import arguments

        as_of = arguments.as_of(self.as_of, "as_of")
        with self.store() as store:
            options = PLAIN
            if self.what_if and has_own_files:
                options = self.options_for_others()
            elif self.what_if:
                options = self.options()
            view = CommandView(store, as_of, self.participant or (), self.what_if or (), options)
            view.present(self._presentation(tree or Tree()))
            yield view

    def _presentation(self, tree: Tree) -> Presentation:
        from commands.writers.tables.terminal import PAGE_WIDTH, page_width

        return Presentation(
            fold=self.is_table() and not tree.full,
            depth=tree.depth,
            width=PAGE_WIDTH if self.output else page_width(),
            may_start_processes=True,
        )

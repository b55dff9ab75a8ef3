"""Commands that put facts in, and show them again."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from commands.cli.app import command
from commands.cli.options import Files, KindArgument, Place, Question, Write

CarryOption = Annotated[
    bool, Option("--carry", help="Take a shift's change into the later load reports that hold it.")
]
KeyArgument = Annotated[
    list[str], Argument(metavar="KEY...", help="The key's values in order, or column=value; - is a blank.")
]


@command("demo", "demo")
def demo(
    folder: Annotated[Path, Argument(metavar="[FOLDER]", help="Where to leave the example's files.")] = Path(
        "icap-demo"
    ),
) -> None:
    """Walk through an example ledger."""
    from commands.cli.demo.story import tell
    from commands.cli.running import run

    tell(folder, run)


@command(
    "import",
    "import june/",
    "import load_shift.csv --correct --reason 'Meter re-read'",
    "import blotter.xlsx --correct --replace --reason 'December list'",
)
def import_(
    paths: Annotated[
        list[str], Argument(metavar="PATH...", help="Files, folders or zips; - is standard input.")
    ],
    *,
    correct: Annotated[
        bool, Option("--correct", help="Let rows replace recorded ones; needs --reason.")
    ] = False,
    replace: Annotated[
        bool,
        Option("--replace", help="End the deals and accounts that the files lack; needs --reason."),
    ] = False,
    as_of: Annotated[
        str | None,
        Option("--from", metavar="DAY", help="The day of --replace. Default: the run date, or today."),
    ] = None,
    carry: CarryOption = False,
    write: Write,
    files: Files,
) -> None:
    """Record files as one batch.

    Rows already recorded are skipped. If any row is faulty, nothing is recorded.
    """
    from commands.actions.facts import import_files
    from commands.reports.common import arguments

    day = arguments.day(as_of, "from_day")
    with write.store() as store:
        report = import_files(
            store,
            paths,
            write.stamp(),
            files.options(),
            correct=correct,
            carry=carry,
            replace=replace,
            as_of=day,
        )
        write.show(report)


@command("void", "void load_shift LS-1 --reason 'Entered twice'")
def void(kind: KindArgument, key: KeyArgument, *, carry: CarryOption = False, write: Write) -> None:
    """Retract a fact. It stays in the log."""
    from commands.actions import facts as importing

    with write.store() as store:
        write.show(importing.void(store, kind, key, write.stamp(), carry=carry))


@command("facts", "facts lse_load --month 2021-05")
def facts(
    kind: KindArgument,
    *,
    month: Annotated[
        str | None, Option(metavar="MONTH", help="Only facts about this month or period.")
    ] = None,
    question: Question,
) -> None:
    """List the facts in force."""
    from commands.reports.common import arguments
    from commands.reports.facts.facts import facts

    with question.opened() as v:
        v.show(facts(v.snapshot, kind, arguments.span(month)))


@command("history", "history load_shift LS-1")
def history(kind: KindArgument, key: KeyArgument, question: Question) -> None:
    """Show every version of one fact."""
    from commands.reports.facts.facts import history

    with question.opened() as v:
        v.show(history(v.snapshot, kind, key))


@command("log", "log --format csv")
def log(question: Question) -> None:
    """List the batches.

    CSV, JSON and XLSX add each batch's source files, true time and hash.
    """
    from commands.reports.facts.facts import log

    with question.opened() as v:
        v.show(log(v.snapshot))


@command("recipe", "recipe 3", "recipe 3 tags.xlsx --output tags.toml")
def recipe(
    batch: Annotated[int, Argument(metavar="BATCH", help="A batch's number, as log lists it.")],
    file: Annotated[
        str | None, Argument(metavar="[FILE]", help="One of its files, where their recipes differ.")
    ] = None,
    *,
    output: Annotated[Path | None, Option("--output", "-o", help="Write to this file.")] = None,
    place: Place,
) -> None:
    """Show how a recorded file was read.

    The recipe comes as TOML. Given with --recipe, it reads the same file to the same facts.
    """
    from commands.cli.printing import emit
    from commands.reports.facts.recipes import recorded_recipe
    from ledger.store.location import refuse_as_output

    output = None if str(output) == "-" else output
    refuse_as_output(place.location(), output)
    with place.store() as store:
        emit(recorded_recipe(store.snapshot(), batch, file).encode(), output)

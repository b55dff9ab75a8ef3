"""The Typer application. Building every command is slow, so a command line gets only what it needs."""

import re
from collections.abc import Callable, Iterable
from functools import cache
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import Annotated, Any

import typer

from commands.cli.app import BY_HAND, Command
from commands.cli.callbacks import callback_of, worded
from commands.cli.help import ByTask
from commands.cli.options import LedgerOption
from commands.cli.parsing import QuickCommand
from commands.cli.regular import regular_command
from commands.operations.catalog import every_operation
from commands.operations.declaring import GROUPS, Operation, Task

_PLAIN: dict[str, Any] = {
    "rich_markup_mode": None,
    "pretty_exceptions_enable": False,
    "no_args_is_help": True,
    # Left at None, an absent --help would be converted, which loads pydantic.
    "context_settings": {"help_option_names": ["-h", "--help"], "default_map": {"help": False}},
}


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        from ledger.store.schema import FORMAT
        from ledger.tariff import LATEST_EDITION

        print(f"icap-ledger {version('icap-ledger')}")
        print(f"stored format {FORMAT}")
        print(f"rules edition {LATEST_EDITION}")
        raise typer.Exit


def _before_any_command(
    ledger: LedgerOption = None,
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_show_version,
            is_eager=True,
            help="Show the version, the stored format and the edition of the rules.",
        ),
    ] = False,
) -> None:
    """A settlement ledger for New York's installed capacity market."""


def _nothing() -> None:
    pass


@cache
def every_command() -> Any:
    """Build the whole tree. Each command's `rich_help_panel` is its task."""
    return _built(_root(_before_any_command), _declared().values(), _in_full)


@cache
def built_for(first_word: str) -> Any:
    """Build what a command line that starts with this word needs."""
    if first_word in ("--help", "-h"):
        return _built(_root(_before_any_command), _declared().values(), _only_listed)
    chosen = [each for words, each in _declared().items() if words.split()[0] == first_word]
    if not chosen:  # an option, or a slip that gets a "did you mean"
        return every_command()
    return _built(_root(_nothing, add_completion=False), chosen, _in_full)


def commands_by_task() -> dict[str, list[str]]:
    """Give the first words of the commands, under the headings of --help and in its order."""
    tasks: dict[str, list[str]] = {task.value: [] for task in Task}
    for name, command in every_command().commands.items():
        tasks[command.rich_help_panel].append(name)
    return tasks


@cache
def _declared() -> dict[str, Command | Operation]:
    """Give what each command is made from, by its words and in order of rank."""
    for module in iter_modules([str(Path(__file__).with_name("subcommands"))]):
        import_module(f"{__package__}.subcommands.{module.name}")
    found: dict[str, Command | Operation] = {}
    for operation in every_operation().values():
        if operation.command == operation.words:  # or else it is a flag of another's command
            found[operation.words] = operation
    found.update(BY_HAND)
    return dict(sorted(found.items(), key=lambda item: item[1].rank))


def _root(callback: Callable[..., None], *, add_completion: bool = True) -> typer.Typer:
    return typer.Typer(
        name="icap-ledger",
        cls=ByTask,
        callback=callback,
        epilog="New here? Try: icap-ledger demo",
        add_completion=add_completion,
        **_PLAIN,
    )


def _built(
    root: typer.Typer,
    declared: Iterable[Command | Operation],
    add: Callable[[typer.Typer, str, Command | Operation], None],
) -> Any:
    groups: dict[str, typer.Typer] = {}
    first_words = []
    for each in declared:
        first, _, second = each.words.partition(" ")
        first_words.append(first)
        if not second:
            add(root, first, each)
            continue
        if first not in groups:
            groups[first] = typer.Typer(help=GROUPS.get(first), **_PLAIN)
            root.add_typer(groups[first], name=first, rich_help_panel=each.task.value)
        add(groups[first], second, each)
    tree: Any = typer.main.get_command(root)
    tree.commands = {name: tree.commands[name] for name in first_words}  # Typer puts the groups last
    return tree


def _in_full(parent: typer.Typer, name: str, declared: Command | Operation) -> None:
    command = declared if isinstance(declared, Command) else regular_command(declared)
    examples = "\n".join(f"  icap-ledger {example}" for example in command.examples)
    register = parent.command(
        name,
        cls=QuickCommand,
        help=worded(command.help, command),
        epilog=f"\b\nExample:\n{examples}",
        rich_help_panel=command.task.value,
    )
    register(callback_of(command))


def _only_listed(parent: typer.Typer, name: str, declared: Command | Operation) -> None:
    command = declared if isinstance(declared, Command) else Command.of([declared], _nothing)
    summary = re.split(r"(?<=\.)\s", command.help)[0]
    if "`" in summary:
        summary = worded(summary, command)
    parent.command(name, help=summary, rich_help_panel=command.task.value)(_nothing)

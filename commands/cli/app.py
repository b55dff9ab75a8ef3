"""The Typer application, and commands that share groups of options."""

import dataclasses
import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar

import typer

from commands.cli.help import ByTask, FileOptionsApart, Group
from ledger.errors import LedgerError
from ledger.messages import Message

Command = TypeVar("Command", bound=Callable[..., None])

# The parameters that name files or folders to read.
_INPUTS = ("paths", "file", "charges", "what_if", "recipe")
_PLAIN: dict[str, Any] = {
    "rich_markup_mode": None,
    "pretty_exceptions_enable": False,
    "no_args_is_help": True,
}
app = typer.Typer(
    name="icap-ledger", cls=ByTask, context_settings={"help_option_names": ["-h", "--help"]}, **_PLAIN
)


def group(name: str, about: str) -> typer.Typer:
    commands = typer.Typer(cls=Group, help=about, **_PLAIN)
    app.add_typer(commands, name=name)
    return commands


def _refuse_replacing_input(given: dict[str, Any]) -> None:
    output = given.get("output")
    if output and output.is_file():
        from commands.readers.sources.paths import expanded

        named = [given.get(name) or [] for name in _INPUTS]
        for path in (path for paths in named for path in (paths if isinstance(paths, list) else [paths])):
            if any(output.resolve().is_relative_to(Path(found).resolve()) for found in expanded(str(path))):
                raise LedgerError(
                    Message(
                        "would_overwrite",
                        f"{output} is one of the files to be read; choose another for --output",
                    )
                )


def command(name: str, *examples: str, parent: typer.Typer = app) -> Callable[[Command], Command]:
    """Register a command. A parameter whose type is a dataclass stands for that dataclass's options.

    Where two groups have an option of one name, the first gets it and the second keeps its default.
    """

    def register(function: Command) -> Command:
        flat: dict[str, inspect.Parameter] = {}
        groups: dict[str, tuple[Any, list[str]]] = {}
        for parameter in inspect.signature(function).parameters.values():
            if dataclasses.is_dataclass(cls := parameter.annotation):
                fields = [field for field in dataclasses.fields(cls) if field.name not in flat]
                groups[parameter.name] = (cls, [field.name for field in fields])
                for f in fields:
                    flat[f.name] = inspect.Parameter(
                        f.name, parameter.KEYWORD_ONLY, default=f.default, annotation=f.type
                    )
            else:
                flat[parameter.name] = parameter.replace(kind=parameter.KEYWORD_ONLY)

        @wraps(function)
        def run(**given: Any) -> None:
            _refuse_replacing_input(given)
            made = {name: cls(**{f: given.pop(f) for f in fields}) for name, (cls, fields) in groups.items()}
            function(**given, **made)

        run.__signature__ = inspect.Signature(list(flat.values()))  # type: ignore[attr-defined]
        run.__annotations__ = {name: parameter.annotation for name, parameter in flat.items()}
        epilog = "\b\nExample:\n" + "\n".join(f"  icap-ledger {example}" for example in examples)
        parent.command(name, cls=FileOptionsApart, epilog=epilog)(run)
        return function

    return register

"""A command as Typer wants it: one function, with an annotated parameter for each argument and option."""

import dataclasses
import inspect
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from commands.cli.app import Call, Command
from commands.cli.help import FOR_WHAT_IF, READING_FILES
from commands.cli.options import Files, Tree
from commands.operations.catalog import command_for, flag_for
from commands.operations.declaring import Parameter, about_in, described
from ledger.errors import LedgerError
from ledger.messages import Message

_FILE_OPTIONS = {field.name for field in dataclasses.fields(Files)}
_UNGUARDED = ("output", "target", "font")  # paths that --output could not replace unnoticed


def worded(text: str, command: Command) -> str:
    """Put a flag or a command in place of each Python name in backquotes."""
    own: dict[str, Parameter] = {}
    for operation in command.operations:
        own.update(operation.parameters)

    def word(found: re.Match[str]) -> str:
        name = found[1]
        if name in own:
            return own[name].about.metavar if own[name].is_positional else own[name].flag
        words = command_for(name)
        if words and words != command.words:
            return words.removeprefix(f"{command.words} ")
        flag = flag_for(name)
        if flag and flag.flag:
            return flag.flag
        return name

    return re.sub(r"`(\w+)`", word, text)


def callback_of(command: Command) -> Callable[..., None]:
    layout = _Layout(command)

    def callback(context: typer.Context, **given: Any) -> None:
        if "ledger" in given:  # which may also come before the command's name
            given["ledger"] = given["ledger"] or context.find_root().params.get("ledger")
        _refuse_replacing_input(given.get("output"), layout.paths_read(given))
        command.function(**layout.arguments(context, given))

    parameters = [_keyword("context", typer.Context), *layout.parameters.values()]
    callback.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    callback.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return callback


class _Layout:
    """A command's parameters laid out flat. It also gathers what was typed for them again."""

    def __init__(self, command: Command) -> None:
        self._command = command
        self._own = inspect.signature(command.function).parameters
        self._declared: list[str] = []
        self._in_groups: list[str] = []
        self._paths = ["what_if", "recipe"]
        self.parameters: dict[str, inspect.Parameter] = {}
        for operation in command.operations:
            for parameter in operation.parameters.values():
                self._add_declared(parameter)
        for own in self._own.values():
            if own.annotation in (Call, typer.Context):
                continue
            if dataclasses.is_dataclass(own.annotation):
                self._add_group(own.annotation)
            else:
                self._add(own)

    def _add_declared(self, parameter: Parameter) -> None:
        is_taken = parameter.name in self.parameters or parameter.name in self._own
        if not is_taken and parameter.name not in self._command.without and parameter.shape != "reading":
            self._declared.append(parameter.name)
            self._add_described(parameter)

    def _add_group(self, group: Any) -> None:
        if group is Tree and not self._command.has_trees:
            return
        reads_files = any(operation.reads_files for operation in self._command.operations)
        for field in dataclasses.fields(group):
            if field.name not in self.parameters:  # or else it keeps its default
                panel = None
                if field.name in _FILE_OPTIONS:
                    panel = READING_FILES if reads_files else FOR_WHAT_IF
                self._in_groups.append(field.name)
                self._add(_keyword(field.name, field.type, field.default), panel)

    def _add(self, given: inspect.Parameter, panel: str | None = None) -> None:
        if about_in(given.annotation):
            self._add_described(described(given), panel)
        else:  # it is written for Typer already
            self.parameters[given.name] = given.replace(kind=given.KEYWORD_ONLY)

    def _add_described(self, parameter: Parameter, panel: str | None = None) -> None:
        if parameter.shape == "path" and parameter.name not in _UNGUARDED:
            self._paths.append(parameter.name)
        help = worded(parameter.about.help, self._command)
        annotation = Annotated[_type_of(parameter), _typer_info(parameter, help, panel)]  # type: ignore[valid-type]
        self.parameters[parameter.name] = _keyword(parameter.name, annotation, _default_of(parameter))

    def paths_read(self, given: dict[str, Any]) -> Iterator[str]:
        for name in self._paths:
            value = given.get(name)
            if isinstance(value, list):
                yield from value
            elif value:
                yield value

    def arguments(self, context: typer.Context, given: dict[str, Any]) -> dict[str, Any]:
        """Give what the command's function takes."""
        arguments: dict[str, Any] = {}
        for name, own in self._own.items():
            if own.annotation is Call:
                arguments[name] = self._call(given)
            elif own.annotation is typer.Context:
                arguments[name] = context
            elif dataclasses.is_dataclass(own.annotation):
                arguments[name] = self._group(own.annotation, given)
            else:
                arguments[name] = given[name]
        return arguments

    def _call(self, given: dict[str, Any]) -> Call:
        typed = {name: given[name] for name in self._declared if given[name] is not None}
        self._command.operations[0].parsed(typed)  # so that a slip is told before the ledger is opened
        return Call(self._command.operations, typed)

    def _group(self, group: Any, given: dict[str, Any]) -> Any:
        names = [field.name for field in dataclasses.fields(group)]
        return group(**{name: given[name] for name in names if name in self._in_groups})


def _keyword(name: str, annotation: Any, default: Any = inspect.Parameter.empty) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _type_of(parameter: Parameter) -> Any:
    """Give the type for Typer. Most values stay text, which the operation's own parsers then read."""
    if parameter.is_list:
        return list[str]
    if parameter.shape == "choice":
        return Literal[parameter.choices]
    return {"switch": bool, "number": int}.get(parameter.shape, str)


def _default_of(parameter: Parameter) -> Any:
    if parameter.is_required:
        return inspect.Parameter.empty
    if parameter.is_list or parameter.default is None:
        return None
    return str(parameter.default) if parameter.shape == "text" else parameter.default


def _typer_info(parameter: Parameter, help: str, panel: str | None) -> Any:
    metavar = parameter.about.metavar or None
    if parameter.is_positional:
        metavar = metavar or parameter.name.upper()
        if not parameter.is_required:
            metavar = f"[{metavar}]"
        return typer.Argument(metavar=metavar, help=help)
    flag = parameter.flag
    if parameter.shape == "switch" and parameter.default is None:
        flag = f"{flag}/--no-{flag.removeprefix('--')}"
    return typer.Option(flag, metavar=metavar, help=help, case_sensitive=False, rich_help_panel=panel)


def _refuse_replacing_input(output: Path | None, inputs: Iterator[str]) -> None:
    if not (output and output.is_file()):
        return
    from commands.readers.sources.paths import expanded

    for path in inputs:
        if any(output.resolve().is_relative_to(Path(found).resolve()) for found in expanded(path)):
            cause = f"{output} is one of the files to be read; choose another for --output"
            raise LedgerError(Message("would_overwrite", cause))

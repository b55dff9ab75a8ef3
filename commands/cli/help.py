"""How --help is laid out: the commands by task, and the options for reading files apart."""

from typing import Any

from typer.core import TyperCommand, TyperGroup

from commands.operations.declaring import Task

# The panels of the options for reading files: a command's own files, or only those given to --with.
READING_FILES = "Reading files"
FOR_WHAT_IF = "Reading the files of --with"


class ByTask(TyperGroup):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        _section(formatter, "Options", _records(ctx, self.get_params(ctx)))
        width = max(map(len, self.commands))
        room = formatter.width - width - 6
        for task in Task:
            listed = []
            for name, command in self.commands.items():
                if _panel_of(command) == task.value:
                    listed.append((name.ljust(width), command.get_short_help_str(room)))
            _section(formatter, task.value, listed)


class FileOptionsApart(TyperCommand):
    """A command whose help lists the options for reading files apart.

    A report reads files only for --with, so there those options are only named.
    """

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        # Typer would double the brackets of an optional argument, and put the others in braces.
        return ["[OPTIONS]", *(str(each.metavar) for each in self._arguments())]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        arguments = [(each.metavar, each.help or "") for each in self._arguments()]
        _section(formatter, "Arguments", arguments)
        _section(formatter, "Options", _records(ctx, self._options(ctx, None)))
        _section(formatter, READING_FILES, _records(ctx, self._options(ctx, READING_FILES)))
        flags = ", ".join(each.opts[0] for each in self._options(ctx, FOR_WHAT_IF))
        if flags:
            formatter.write_paragraph()
            formatter.write_text(f"Files given to --with are read as by import, which explains {flags}.")

    def _arguments(self) -> list[Any]:
        return [each for each in self.params if each.param_type_name == "argument"]

    def _options(self, ctx: Any, panel: str | None) -> list[Any]:
        options = [each for each in self.get_params(ctx) if each.param_type_name == "option"]
        return [each for each in options if _panel_of(each) == panel]


def _records(ctx: Any, options: list[Any]) -> list[Any]:
    return [option.get_help_record(ctx) for option in options]


def _panel_of(part: Any) -> str | None:
    panel: str | None = part.rich_help_panel
    return panel


def _section(formatter: Any, title: str, records: list[Any]) -> None:
    shown = [record for record in records if record]
    if shown:
        with formatter.section(title):
            formatter.write_dl(shown)
